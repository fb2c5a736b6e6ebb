"""Step 7: the standings, and the export."""

import ipywidgets as widgets

from contestlib.core.i18n import _
from contestlib.workbook import markup
from contestlib.workbook.panel import Panel, field, folded, offer, row, title
from contestlib.workbook.table import Table

_LARGEST_LINK = 8_000_000  # a larger file is taken from the folder


class StandingsPanel(Panel):
    def build(self) -> list[widgets.Widget]:
        self.category = field(widgets.Dropdown, _("Category"))
        self.watch(self._list, self.category)
        self.results, self.teams, self.awards = (
            Table(self, self.open_score, size=15),
            Table(self),
            Table(self),
        )
        self.parts, self.links = widgets.HTML(), widgets.HTML()
        languages = [(_("of the regulation"), ""), ("Русский", "ru"), ("English", "en")]
        self.language = field(widgets.Dropdown, _("Documents' language"), options=languages)
        self.final = field(widgets.Checkbox, _("final results"), indent=False)
        self.despite = field(widgets.Checkbox, _("despite open disputes"), indent=False)
        self.progress = widgets.IntProgress(layout={"display": "none"})
        return [
            widgets.HTML(
                _(
                    "Press ▶ to open a score into its parts. When the standings are right, export the protocol."
                )
            ),
            row(self.category),
            self.results,
            self.parts,
            folded({_("Teams"): [self.teams], _("Awards"): [self.awards]}),
            title(_("Protocol and reports")),
            row(
                self.language,
                self.final,
                self.despite,
                self.button(_("Export"), self.export, "primary"),
                self.progress,
            ),
            self.message,
            self.links,
        ]

    def refresh(self) -> None:
        contest = self.contest
        offer(
            self.category,
            [
                (_("all"), ""),
                *((f"{each.id} — {each.title}", each.id) for each in contest.regulation.categories),
            ],
        )
        self.teams.show(contest.teams, "place name score members")
        awards = contest.awards
        self.awards.show(
            awards.assign(station=awards["station"] + awards["team"]), "title category place station clause"
        )
        self.links.value = ""
        self._list()

    def _list(self) -> None:
        results = self.contest.results
        results = results.set_index(results["entry"].rename(None))
        shown = results[results["category"] == self.category.value] if self.category.value else results
        self.results.show(
            shown,
            "category place entry subject status claimed_qsos confirmed_qsos claimed_score score reason",
        )
        self.open_score(self.results.chosen)

    def open_score(self, station: str | None) -> None:
        self.parts.value = ""
        if station is not None and station in self.stations():
            self.parts.value = markup.heading(station) + markup.table(
                self.contest.score_parts(station).drop(columns="kind")
            )

    def export(self) -> str:
        def advance(done: int, total: int) -> None:
            self.progress.max, self.progress.value = total, done

        self.progress.value, self.progress.layout.display = 0, None
        try:
            files = self.contest.export(
                final=self.final.value,
                language=self.language.value or None,
                progress=advance,
                despite_disputes=self.despite.value,
            )
        finally:
            self.progress.layout.display = "none"
        out = min((file.parent for file in files), key=lambda folder: len(folder.parts))
        linked = (
            file
            for file in sorted(files)
            if file.parent == out and file.suffix != ".json" and file.stat().st_size < _LARGEST_LINK
        )
        self.links.value = "".join(markup.download(file.name, file.read_bytes()) for file in linked)
        return _("Everything, with the entrants' reports and the site, is in {folder}", folder=out)
