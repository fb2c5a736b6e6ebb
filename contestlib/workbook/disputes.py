"""Step 4: the queue of disputes at the left, the chosen one at the right."""

from functools import partial
from typing import Any

import pandas as pd

from contestlib.core.i18n import Message, _
from contestlib.core.verdicts import VERDICTS
from contestlib.workbook.controls import look, on_key
from contestlib.workbook.dispute_queue import GROUPS, numbering
from contestlib.workbook.labels import BRIEF_VERDICTS
from contestlib.workbook.markup import Tag, hint, nothing, pane, panes, tag
from contestlib.workbook.outcomes import Answer
from contestlib.workbook.qso_rulings import QsoRulings
from contestlib.workbook.queue_filter import QueueFilter
from contestlib.workbook.screen import Badge
from contestlib.workbook.state import Desk
from contestlib.workbook.table import Table, call_link
from contestlib.workbook.ticked import ticked_pane

_PAGE = 50


class Disputes(QsoRulings):
    title = Message("Disputes")

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.group = ""
        self.chosen: int | None = None
        self.ticked: set[int] = set()
        self._position = 0  # in its group, of the row that was chosen: the next dispute comes up there
        self._left = ""  # the group that the chosen dispute was in when it was chosen, if it has left it
        self._numbering: object = None
        self._filter = QueueFilter(desk, self.form)
        self._ticked_table = Table(self, "ticked")

    def badge(self) -> Badge:
        counts = self.desk.queue.table["group"].value_counts()
        if counts["medals"]:
            return Badge(str(counts["medals"]), "warning", _("Open disputes that decide medals"))
        if counts["places"]:
            return Badge(str(counts["places"]), "info", _("Open disputes that change places"))
        return Badge("✓" * bool(self.desk.stations), "good")

    def draw(self) -> Tag:
        filters = self._filter.draw(self._restart)
        found = self._filter.disputes()
        listed = self._settle(found)
        self.desk.queue.is_held = bool(self.ticked)
        counts = found["group"].value_counts()
        groups = (
            [
                tag(
                    "button.group",
                    title,
                    tag("b", counts[name]),
                    do=partial(self._open, name),
                    aria_expanded=str(name == self.group).lower(),
                ),
                name == self.group and self._rows(listed),
            ]
            for name, title in GROUPS.items()
            if counts[name]
        )
        left = pane(
            filters,
            tag("p", self._summary(counts), hidden=True),
            tag("div.queue", groups),
            self._keys(listed),
            width="side",
        )
        if self.ticked:
            ticked = listed[listed.index.isin(self.ticked)]
            return panes(
                left, ticked_pane(self, self._ticked_table, ticked, self._filter.station(), self.ticked.clear)
            )
        return panes(
            left, pane(nothing(self._lack(found))) if self.chosen is None else self.qso_pane(self.chosen)
        )

    def _summary(self, counts: pd.Series) -> str:
        return "; ".join(f"{title}: {counts[name]}" for name, title in GROUPS.items())

    def _lack(self, found: pd.DataFrame) -> str:
        if not self.desk.stations:
            return _("There are no logs yet. Add them in step 2.")
        if len(found) < len(self.desk.queue.table):
            return _("No open dispute fits the filter.")
        return _("No dispute is open. Go on to the results.")

    def _settle(self, found: pd.DataFrame) -> pd.DataFrame:
        """The open group's rows. What is chosen or ticked is always among them."""
        if self._numbering is not numbering(self.contest):
            self._numbering = numbering(self.contest)
            self._restart()
        groups = found["group"]
        if self.chosen is not None and self.chosen in found.index:
            # A new ranking may put the chosen dispute into a lighter group. The judge then goes on in the old one.
            if self.group and list(GROUPS).index(groups[self.chosen]) > list(GROUPS).index(self.group):
                self._left = self._left or self.group
            self.group = groups[self.chosen]
        else:
            self.chosen = None
            if not (groups == self.group).any():
                self.group = next(
                    (name for name in GROUPS if name != "reviewed" and (groups == name).any()), ""
                )
                self._position = 0
        listed = found[groups == self.group]
        if self.chosen is None and len(listed):
            self._choose(int(listed.index[self._position % len(listed)]), self._position % len(listed))
        self.ticked &= set(listed.index) if self.ticked else set()
        return listed

    def _rows(self, listed: pd.DataFrame) -> Tag:
        assert self.chosen is not None
        first = listed.index.tolist().index(self.chosen) // _PAGE * _PAGE
        columns = ["station", "partner_station", "verdict", "gain", "partner_gain"]
        rows = (
            self._row(at, *each)
            for at, each in enumerate(listed.iloc[first : first + _PAGE][columns].itertuples(), first)
        )

        def more(label: str, at: int) -> Tag | None:
            return (
                look(label, partial(self._choose, int(listed.index[at]), at), "small.chip")
                if 0 <= at < len(listed)
                else None
            )

        table = tag("table", tag("tbody", rows))
        return tag(
            "div.rows",
            more(_("Earlier disputes"), first - 1),
            table,
            more(_("Further disputes"), first + _PAGE),
            data_key=f"{self.group} {first}",
        )

    def _row(
        self, at: int, qso: int, station: str, other: str, verdict: str, gain: int, other_gain: int
    ) -> Tag:
        chosen = qso == self.chosen
        box = tag("input", type="checkbox", checked=qso in self.ticked, tabindex=-1, aria_label=_("Tick"))
        return tag(
            "tr",
            tag("td.box.mute.again", box, do=partial(self._tick, qso)),
            # A first click anywhere on a row chooses it; only then do its calls lead away.
            (tag("td.who", call_link(self.desk, call) if chosen else call) for call in (station, other)),
            tag("td", BRIEF_VERDICTS.get(verdict, VERDICTS[verdict]), title=VERDICTS[verdict]),
            tag(
                "td.number",
                f"{max(gain, other_gain, key=abs):+}",
                title=f"{station} {gain:+}, {other} {other_gain:+}",
            ),
            do=partial(self._choose, qso, at),
            data_row=qso,
            aria_selected="true" if chosen else None,
        )

    def _keys(self, listed: pd.DataFrame) -> Any:
        return self.chosen is not None and tag(
            "div.bar.mute",
            hint(_("↑ ↓ choose, Space ticks")),
            tag("span.gap"),
            look(
                _("Tick all {count}", count=len(listed)),
                partial(self.ticked.update, listed.index.tolist()),
                "small",
            ),
            on_key("ArrowUp", partial(self._move, -1)),
            on_key("ArrowDown", partial(self._move, 1)),
            on_key("Space", lambda: self._tick(self.chosen)),
        )

    def rule_on(self, qsos: list[int], kind: str) -> Answer:
        answer = super().rule_on(qsos, kind)
        answer.after_undo = partial(self._choose, self.chosen, self._position)
        self.group = self._left or self.group
        self._position += self.group == "reviewed"
        self.chosen = None
        self.ticked.clear()
        return answer

    def _choose(self, qso: int | None, position: int) -> None:
        if qso != self.chosen:
            self.forget_qso()
        self.chosen, self._position, self._left = qso, position, ""

    def _move(self, by: int) -> None:
        listed = self._settle(self._filter.disputes())
        if self.chosen is not None and 0 <= (at := listed.index.tolist().index(self.chosen) + by) < len(
            listed
        ):
            self._choose(int(listed.index[at]), at)

    def _tick(self, qso: int | None) -> None:
        self.ticked ^= {qso} if qso is not None else set()

    def _open(self, group: str) -> None:
        self._restart()
        self.group = group

    def _restart(self) -> None:
        self.group = ""
        self.ticked.clear()
        self._choose(None, 0)
