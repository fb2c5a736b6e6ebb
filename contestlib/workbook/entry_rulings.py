"""Step 5: the entrants, and rulings on a whole entry."""

from contestlib.core.i18n import Message, _
from contestlib.workbook import sanctions
from contestlib.workbook.controls import action
from contestlib.workbook.markup import Tag, heading, hint, nothing, pane, panes, row, tag
from contestlib.workbook.outcomes import Answer
from contestlib.workbook.screen import Badge, Screen
from contestlib.workbook.state import Desk
from contestlib.workbook.table import Table, call_link


class Entrants(Screen):
    title = Message("Entrants")

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.table = Table(self, "entries", searched=lambda: self._choose(None))
        self.chosen: str | None = None

    def badge(self) -> Badge | None:
        if (self.contest.findings["code"] == "municipalities").any():
            return Badge("⚠", "warning", _("Confirm the number of municipalities"))
        return None

    def draw(self) -> Tag:
        entries = self.contest.entries
        table = self.table.draw(
            entries.set_index(entries["entry"].rename(None)),
            "entry operators categories status confirmed_qsos score",
            title=heading(_("Entrants: {count}", count=len(entries))),
            pick=self._choose,
            chosen=self.chosen,
            empty=_("There are no logs yet. Add them in step 2."),
        )
        if self.chosen in self.desk.stations:
            station = self.chosen or ""
            side = [
                tag("h2", _("Ruling on"), " ", call_link(self.desk, station)),
                sanctions.sanctions(self, station),
            ]
        else:
            side = [nothing(_("Click an entrant's row to rule on it, or its call to open its card."))]
        return panes(
            pane(table), pane(side, width="side", foot=self.contest.regulation.validity and self._validity())
        )

    def _choose(self, station: str | None) -> None:
        self.chosen = station
        self.form.clear(*sanctions.FIELDS)

    def _validity(self) -> list[Tag]:
        findings = self.contest.findings
        asked = findings.loc[findings["code"].isin(("municipalities", "event_void")), "message"]
        return [
            *map(hint, asked),
            row(self.form.text("count", _("Municipalities")), action(_("Confirm the number"), self._count)),
        ]

    def _count(self) -> Answer:
        # An empty field must not pass for 0, which would void the event.
        self.form.require("count", _("Municipalities"))
        return self.rule(self.contest.count_municipalities, self.form.whole("count"))
