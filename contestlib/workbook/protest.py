"""One station's case after the preliminary results."""

import ipywidgets as widgets

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.workbook import markup
from contestlib.workbook.evidence import evidence
from contestlib.workbook.panel import Panel, field, offer, row, title
from contestlib.workbook.table import Table


class ProtestPanel(Panel):
    def build(self) -> list[widgets.Widget]:
        contest = self.contest
        self.before = contest.results[["category", "entry", "place", "score"]]
        self.station = field(widgets.Dropdown, _("Station"))
        self.watch(self.refresh, self.station)
        self.lost, self.rulings, self.standings = Table(self, self.choose), Table(self), Table(self)
        self.evidence, self.link = widgets.HTML(), widgets.HTML()
        self.claim, self.decision = (
            field(widgets.Textarea, _("The protest"), 800),
            field(widgets.Textarea, _("The decision"), 800),
        )
        self._key: object = None
        return [
            widgets.HTML(
                _("Choose the station that protests, look at its lost QSOs, rule, and write the decision.")
            ),
            row(self.station),
            self.lost,
            self.evidence,
            self.why_row(),
            row(
                self.ruling(_("Credit"), lambda **why: contest.credit(self._chosen(), **why), "success"),
                self.ruling(_("Confirm the verdict"), lambda **why: contest.confirm(self._chosen(), **why)),
                self.ruling(_("Undo the last ruling"), contest.undo),
            ),
            title(_("Rulings on this station")),
            self.rulings,
            title(_("Standings when this page was opened, and now")),
            self.standings,
            self.claim,
            self.decision,
            row(self.ruling(_("Record the decision"), self.decide, "primary"), self.link),
            self.message,
        ]

    def refresh(self) -> None:
        contest = self.contest
        offer(self.station, self.stations())
        station, qsos, results = self.station.value, contest.qsos, contest.results
        if self._key != (station, contest.judgement.names):
            self._key, self.lost.chosen, self.link.value = (station, contest.judgement.names), None, ""
        lost = qsos[(qsos["entry"] == station) & ((qsos["verdict"] != "OK") | (qsos["ruling"] != ""))]
        self.lost.show(lost, "line time band call verdict fault clause credited ruling")
        call = (station or "").split(" ")[0]
        about = [
            each.station in (station, call) or any(name.station == call for name in each.qsos)
            for each in contest.judgement.journal
        ]
        self.rulings.show(contest.journal.loc[about], "at ruling in_force reason judge details")
        both = results.merge(self.before, "left", ["category", "entry"], suffixes=("", "_before")).astype(
            {"score_before": "Int64"}
        )
        rivals = both[both["category"].isin(both.loc[both["entry"] == station, "category"])]
        self.standings.chosen = next(iter(rivals.index[rivals["entry"] == station]), None)
        self.standings.show(rivals, "category entry place_before place score_before score")
        self.choose(self.lost.chosen)

    def choose(self, qso: int | None) -> None:
        self.evidence.value = "" if qso is None else evidence(self.contest, qso)

    def _chosen(self) -> list[int]:
        return [] if self.lost.chosen is None else [self.lost.chosen]

    def decide(self, **why: str) -> None:
        station, claim, decision = (
            self.station.value or "",
            self.claim.value.strip(),
            self.decision.value.strip(),
        )
        if not (claim and decision):
            raise ContestError(_("Write both the protest and the decision."))
        self.contest.decide_protest(station, claim, decision, **why)
        own = self.standings.frame[self.standings.frame["entry"] == station]
        sections = [
            markup.heading(f"{self.contest.regulation.title}: {station}"),
            *(
                markup.heading(box.description) + f"<p>{markup.text(box.value)}</p>"
                for box in (self.claim, self.decision)
            ),
            markup.table(self.rulings.frame),
            markup.table(own),
            f"<p>{markup.text(self.judge.description)}: ______________ {markup.text(self.judge.value)}</p>",
        ]
        page = (
            f'<!doctype html><meta charset="utf-8">{markup.STYLE}<body class="contestlib">{"".join(sections)}'
        )
        self.link.value = markup.download(_("decision.html"), page.encode())
