"""Step 4: the queue of disputes at the left, the chosen one at the right."""

from functools import partial
from typing import Any

import pandas as pd

from contestlib.core.i18n import Message, _
from contestlib.core.verdicts import VERDICTS
from contestlib.workbook.steps.qso_pane import QsoRulings
from contestlib.workbook.toolkit.answers import Answer, Question
from contestlib.workbook.toolkit.controls import Form, Options, look, on_key
from contestlib.workbook.toolkit.labels import BRIEF_VERDICTS
from contestlib.workbook.toolkit.markup import Handler, Tag, heading, hint, nothing, pane, panes, row, tag
from contestlib.workbook.toolkit.screen import GROUPS, Badge, Desk, numbering, spellings
from contestlib.workbook.toolkit.table import Table, call_link


class QueueFilter:
    def __init__(self, desk: Desk, form: Form) -> None:
        self.desk, self.form = desk, form

    def draw(self, changed: Handler) -> Tag:
        regulation, form = self.desk.contest.regulation, self.form
        tours = range(1, len(regulation.period.spans) + 1)
        choices: dict[str, Options] = {
            "verdict": {
                "": _("Verdict"),
                **{code: words for code, words in VERDICTS.items() if code != "X_QSO"},
            },
            "band": {"": _("Band"), **{band: band for band in regulation.air.bands}},
            "tour": {"": _("Tour"), **{str(tour): str(tour) for tour in tours}},
        }
        return tag(
            "div.row.filters",
            form.search("station", _("Call"), changed),
            (
                form.choice(name, "", options, then=changed)
                for name, options in choices.items()
                if len(options) > 2
            ),
        )

    def disputes(self) -> pd.DataFrame:
        table, form = self.desk.queue.table, self.form
        for name in ("verdict", "band", "tour"):
            table = table[table[name].astype("str") == form[name]] if form[name] else table
        if form["station"]:
            words, exact = tuple(spellings(form["station"])), self.station()
            calls = (table[side].astype("str") for side in ("station", "partner_station"))
            own, other = (each == exact if exact else each.str.startswith(words) for each in calls)
            table = table[own | other]
        return table

    def station(self) -> str:
        """The station that the queue is filtered by, once its whole call is typed."""
        return next((each for each in spellings(self.form["station"]) if each in self.desk.stations), "")


_ASKED = {
    "credit": Message("Credit these QSOs? There are {count}."),
    "void": Message("Void these QSOs? There are {count}."),
    "confirm": Message("Leave these QSOs as the computer judged them? There are {count}."),
}


def ticked_pane(screen: QsoRulings, table: Table, ticked: pd.DataFrame, station: str, untick: Handler) -> Tag:
    """`station` is the one that the queue is filtered by: a ruling may be for its side alone."""
    sides = {"both": _("in both logs")}
    if station:
        sides |= {
            "own": _("only for {station}", station=station),
            "partner": _("only for the correspondents"),
        }
    title = row(
        heading(_("Ticked QSOs: {count}", count=len(ticked))),
        look(_("Untick all"), untick, "small", "Escape"),
    )
    rows = table.draw(ticked, "station partner_station time band verdict", title=title)
    return screen.many_pane(rows, partial(_ask, screen, ticked, station), sides)


def _ask(screen: QsoRulings, ticked: pd.DataFrame, station: str, kind: str) -> Question:
    qsos = ticked.index.tolist()
    if screen.form["sides"] != "both":
        mine = (ticked["station"] == station) == (screen.form["sides"] == "own")
        qsos = [*ticked.index[mine], *ticked.loc[~mine, "partner"].dropna()]

    def rule() -> Answer:
        # The lines of the wanted side are already picked out.
        if screen.form["sides"] != "both":
            screen.form["sides"] = "own"
        return screen.rule_on(qsos, kind)

    return Question(_(_ASKED[kind].text, count=len(qsos)), _("Yes, all {count}", count=len(qsos)), rule)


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
