"""Step 1: the regulation, the date, the panel, the readings and the judge's lists."""

import ipywidgets as widgets

from contestlib.core.i18n import Message, _
from contestlib.core.records import RANKS
from contestlib.core.resources import bundled_regulations
from contestlib.workbook import markup
from contestlib.workbook.panel import Panel, field, folded, offer, row

_ROLES = {
    "chief": Message("Chief judge"),
    "secretary": Message("Chief secretary"),
    "deputy": Message("Deputy chief judge"),
    "judge": Message("Judge"),
}


class SetupPanel(Panel):
    def build(self) -> list[widgets.Widget]:
        contest, settings = self.contest, self.contest.settings
        self.summary, self.readings, self.norms = widgets.HTML(), widgets.VBox(), widgets.HTML()
        own = [*contest.folder.glob("*.toml")] if contest.folder else []
        choices = [
            (path.name, str(path)) for path in own if path.name not in ("contest.toml", "regulation.toml")
        ]
        self.regulation = field(
            widgets.Dropdown,
            _("Regulation"),
            options=[*((name, name) for name in bundled_regulations()), *choices],
        )
        self.regulation.value = settings.regulation if settings.regulation in bundled_regulations() else None
        self.start = field(widgets.Text, _("Start, UTC"), 250)
        self.language = field(
            widgets.Dropdown,
            "Язык · Language",
            options=[("Русский", "ru"), ("English", "en")],
            value=contest.language,
        )
        self.place = field(widgets.Text, _("Venue"), 380, value=settings.place)
        self.approved = field(widgets.Text, _("Approved by"), 480, value=settings.approved_by)
        known = [member.model_dump() for member in settings.panel]
        blank = [
            {"role": role}
            for role in (*_ROLES, "judge")
            if role == "judge" or role not in [each["role"] for each in known]
        ]
        self.members = [
            (
                member["role"],
                {
                    "name": field(
                        widgets.Text, f"{_ROLES[member['role']]}", 440, value=member.get("name", "")
                    ),
                    "category": field(
                        widgets.Text, _("Judging category"), 240, value=member.get("category", "")
                    ),
                    "town": field(widgets.Text, _("Town"), 220, value=member.get("town", "")),
                },
            )
            for member in (*known, *blank)
        ]
        ranks = [(str(name), rank) for rank, name in RANKS.items()]
        self.norm = {
            "category": field(widgets.Dropdown, _("Category")),
            "rank": field(widgets.Dropdown, _("Rank"), options=ranks[1:]),
            "places": field(widgets.IntText, _("Place, at worst"), 190),
            "share": field(widgets.FloatText, _("% of the leader"), 190),
            "min_qsos": field(widgets.IntText, _("QSOs, at least"), 190),
            "min_rivals": field(widgets.IntText, _("Rivals, at least"), 220),
            "rival_rank": field(widgets.Dropdown, _("of rank"), options=ranks),
        }
        return [
            widgets.HTML(_("Check the regulation and the start, name the panel, and press Save.")),
            self.summary,
            row(self.regulation, self.start, self.language),
            row(self.place, self.approved),
            *(row(*fields.values()) for _role, fields in self.members),
            row(self.button(_("Save"), self.save, "primary")),
            self.message,
            folded(
                {
                    _("Readings"): [self.readings],
                    _("RDA list and country file"): [
                        row(
                            self.uploader(
                                _("Load the RDA list"),
                                lambda files: contest.configure(rda_list=next(iter(files.values()))),
                            ),
                            self.uploader(
                                _("Load cty.dat"),
                                lambda files: contest.configure(country_file=next(iter(files.values()))),
                            ),
                        )
                    ],
                    _("Rank norms"): [
                        widgets.HTML(_("Leave a condition at 0 if the norm does not have it.")),
                        row(*self.norm.values()),
                        row(
                            self.button(_("Add the norm"), self.add_norm),
                            self.button(
                                _("Delete the last norm"),
                                lambda: contest.configure(norms=contest.settings.norms[:-1]),
                            ),
                        ),
                        self.norms,
                    ],
                }
            ),
        ]

    def refresh(self) -> None:
        regulation, settings = self.contest.regulation, self.contest.settings
        self.summary.value = markup.heading(regulation.title)
        self.start.value = f"{regulation.period.start_utc:%Y-%m-%d %H:%M}"
        offer(self.norm["category"], [category.id for category in regulation.categories])
        self.norms.value = "<br>".join(
            markup.text(
                "; ".join(
                    f"{self.norm[key].description}: {RANKS[value] if key.endswith('rank') else value}"
                    for key, value in norm.model_dump(exclude_defaults=True).items()
                )
            )
            for norm in settings.norms
        )
        if getattr(self, "_shown", None) is not regulation:
            self._shown = regulation
            self.readings.children = [
                part for reading in regulation.readings for part in self._reading(reading.id)
            ]

    def _reading(self, name: str) -> list[widgets.Widget]:
        contest = self.contest
        reading = next(each for each in contest.regulation.readings if each.id == name)
        options = [(str(choice.text), choice.id) for choice in reading.choices]
        choice = field(
            widgets.Dropdown,
            "",
            700,
            options=options,
            value=contest.settings.readings.get(name, options[0][1]),
            disabled=len(options) == 1,
        )
        choice.observe(
            lambda _change: self.act(
                lambda: contest.configure(readings=contest.settings.readings | {name: choice.value})
            ),
            "value",
        )
        return [widgets.HTML(markup.text(f"{reading.clause}. {reading.question}")), choice]

    def save(self) -> str:
        contest = self.contest
        members = (
            {"role": role, **{key: box.value.strip() for key, box in fields.items()}}
            for role, fields in self.members
        )
        settings = {
            "panel": [each for each in members if each["name"]],
            "place": self.place.value,
            "approved_by": self.approved.value,
        }
        if self.regulation.value not in (None, contest.settings.regulation):
            settings["regulation"] = self.regulation.value
        if self.start.value != f"{contest.regulation.period.start_utc:%Y-%m-%d %H:%M}":
            settings["start"] = self.start.value
        other_language = self.language.value != contest.language
        contest.configure(language=self.language.value, **settings)
        self.judge.value = self.judge.value or next((each.name for each in contest.settings.panel), "")
        return _("Saved. Run all cells again to change the language.") if other_language else _("Saved.")

    def add_norm(self) -> None:
        norm = {key: box.value for key, box in self.norm.items() if box.value}
        self.contest.configure(norms=[*self.contest.settings.norms, norm])
