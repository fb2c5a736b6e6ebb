"""Step 5: rulings on a whole entry, and the journal of all rulings."""

import ipywidgets as widgets

from contestlib.core.i18n import _
from contestlib.workbook.panel import Panel, field, offer, row, title
from contestlib.workbook.table import Table


class EntryRulingsPanel(Panel):
    def build(self) -> list[widgets.Widget]:
        contest = self.contest
        self.station = station = field(widgets.Dropdown, _("Station"))
        self.minutes = field(widgets.IntText, _("Minutes to add"), 230)
        self.points, self.percent = (
            field(widgets.IntText, _("Points"), 150),
            field(widgets.FloatText, "%", 110),
        )
        self.count = field(widgets.IntText, _("Municipalities"), 300)
        self.journal = Table(self, self.undo, _("Undo"))
        self.audio = row(
            self.ruling(_("No recording"), lambda **why: contest.recording(station.value, False, **why)),
            self.ruling(_("Recording provided"), lambda **why: contest.recording(station.value, True, **why)),
        )
        self.validity = row(
            self.count,
            self.ruling(
                _("Confirm the number"), lambda **why: contest.count_municipalities(self.count.value, **why)
            ),
        )
        return [
            widgets.HTML(
                _(
                    "Choose a station, give the reason, and rule. Every ruling is kept in the journal and can be undone."
                )
            ),
            row(station),
            self.why_row(),
            row(
                self.minutes,
                self.ruling(
                    _("Shift the clock"),
                    lambda **why: contest.shift_clock(station.value, self.minutes.value, **why),
                ),
            ),
            row(
                self.points,
                self.percent,
                self.ruling(
                    _("Impose a penalty"),
                    lambda **why: contest.penalise(
                        station.value, self.points.value, self.percent.value, **why
                    ),
                ),
            ),
            row(
                self.ruling(
                    _("Remove from the standings"),
                    lambda **why: contest.remove(station.value, **why),
                    "warning",
                ),
                self.ruling(
                    _("Disqualify"), lambda **why: contest.disqualify(station.value, **why), "danger"
                ),
                self.ruling(_("Reinstate"), lambda **why: contest.reinstate(station.value, **why)),
            ),
            self.audio,
            self.validity,
            self.message,
            title(_("Journal")),
            self.journal,
        ]

    def refresh(self) -> None:
        regulation = self.contest.regulation
        offer(self.station, self.stations() or [""])
        self.audio.layout.display = None if regulation.recording else "none"
        self.validity.layout.display = None if regulation.validity else "none"
        self.journal.chosen = None
        self.journal.show(
            self.contest.journal.set_index("id").iloc[::-1], "at station ruling in_force reason judge details"
        )

    def undo(self, ruling: str) -> None:
        self.act(lambda: self.contest.undo(ruling, **self.why()) and _("Ruling undone"))
