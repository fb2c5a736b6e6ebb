"""Step 4: the queue of disputes at the left, ordered and grouped as the judge takes them; the chosen one at the right."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from contestlib.contest import Contest
from contestlib.core.i18n import Message, _
from contestlib.core.verdicts import VERDICTS
from contestlib.workbook.steps.qso_pane import QsoRulings
from contestlib.workbook.toolkit.answers import Answer, Question
from contestlib.workbook.toolkit.labels import BRIEF_VERDICTS
from contestlib.workbook.toolkit.markup import (
    Form,
    Handler,
    Options,
    Tag,
    heading,
    hint,
    look,
    nothing,
    on_key,
    pane,
    panes,
    pill,
    row,
    tag,
)
from contestlib.workbook.toolkit.screen import Badge, Desk, numbering, spellings
from contestlib.workbook.toolkit.table import Table, call_link, records

MARKS = ("credit", "void", "confirm")  # the rulings that say whether a QSO counts
# The weightiest first.
GROUPS = {
    "medals": Message("Decide medals"),
    "places": Message("Change places"),
    "rest": Message("Other disputes"),
    "settled": Message("Settled by the regulation"),
    "reviewed": Message("Reviewed"),
}
_LISTS = ("verdict", "band", "tour")  # the filter's, named after the columns that they look at

_PAGE = 50  # rows of the queue that the page gets at a time
_DECISIONS = {
    "credit": (Message("credited"), "good"),
    "void": (Message("voided"), "error"),
    "confirm": (Message("left as is"), "info"),
}
_ASKED_OF_MANY = {
    "credit": Message("Credit {count} {count:QSO|QSOs}?"),
    "void": Message("Void {count} {count:QSO|QSOs}?"),
    "confirm": Message("Leave {count} {count:QSO|QSOs} as the computer judged?"),
}


class Queue:
    """The contest's disputes, ranked.

    Ranking takes too long to follow a key press. So while disputes are only being marked, the old order is kept and
    the marked ones move to "reviewed"; the Disputes step has them ranked again when the judge is idle.
    """

    def __init__(self, contest: Contest) -> None:
        self._contest = contest
        self._ranked: pd.DataFrame | None = None
        self._grouped: pd.DataFrame | None = None
        self._rulings_then = 0  # in the journal when it was ranked
        self._numbering_then: object = None
        self.is_old = False
        contest.observe(self._contest_changed)

    @property
    def table(self) -> pd.DataFrame:
        """`contest.disputes` as last ranked, with each row's present `group` and `decision`, which is a mark or empty."""
        if self._grouped is None:
            if self._ranked is None or not self._were_only_marked():
                self._ranked, self.is_old = self._contest.disputes, False
                self._rulings_then, self._numbering_then = (
                    len(self._contest.journal),
                    numbering(self._contest),
                )
            self._grouped = self._with_groups(self._ranked)
        return self._grouped

    def forget_ranking(self) -> None:
        """Have the next use of `table` rank again, if anything has changed."""
        if self.is_old:
            self.is_old, self._ranked, self._grouped = False, None, None

    def _contest_changed(self) -> None:
        self._grouped, self.is_old = None, self._ranked is not None

    def _were_only_marked(self) -> bool:
        since = self._contest.journal["kind"].iloc[self._rulings_then :]
        return numbering(self._contest) is self._numbering_then and bool(since.isin(MARKS).all())

    def _with_groups(self, ranked: pd.DataFrame) -> pd.DataFrame:
        """Return the ranked disputes with their groups. A mark on either line of a QSO makes it reviewed."""
        rulings = self._contest.qsos["ruling"]
        lines = ranked.index.to_numpy()
        partners = ranked["partner"].fillna(ranked.index.to_series()).to_numpy(int)
        own, partners_own = (rulings.iloc[side].to_numpy(object) for side in (lines, partners))
        decision = np.select([np.isin(own, MARKS), np.isin(partners_own, MARKS)], [own, partners_own], "")
        # With no mark of its own: by the panel's approval of the whole check.
        is_approved = ranked["reviewed"]
        follows_from_the_text = ~ranked["arguable"] & (ranked["straddles"] == 0)
        moves_a_place = ranked[["moves_removal", "moves_place", "moves_team"]].any(axis=1)
        group = np.select(
            [decision != "", is_approved, ranked["bears_on_medal"], follows_from_the_text, moves_a_place],
            ["reviewed", "settled", "medals", "settled", "places"],
            "rest",
        )
        return ranked.assign(group=pd.Categorical(group, list(GROUPS)), decision=decision)


class QueueFilter:
    """A call, a verdict, a band and a tour. Its fields are in the form of the Disputes step."""

    def __init__(self, desk: Desk, form: Form, queue: Queue) -> None:
        self._desk, self._form, self._queue = desk, form, queue

    @property
    def is_set(self) -> bool:
        return any(self._form[name] for name in ("station", *_LISTS))

    @property
    def station(self) -> str:
        """The station that the queue is filtered by, once its whole call is typed."""
        return next((call for call in spellings(self._form["station"]) if call in self._desk.stations), "")

    def draw(self, changed: Handler) -> Tag:
        """Return the fields; `changed` follows each change. A list is offered only if the disputes differ in it."""
        table, regulation = self._queue.table, self._desk.contest.regulation
        tours = range(1, len(regulation.period.spans) + 1)
        lists: dict[str, tuple[str, Options]] = {
            "verdict": (_("Verdict"), VERDICTS),
            "band": (_("Band"), {band: band for band in regulation.air.bands}),
            "tour": (_("Tour"), {str(tour): tour for tour in tours}),
        }
        fields = [self._form.search("station", _("Call"), changed)]
        for name, (title, options) in lists.items():
            occurring = {*map(str, table[name].unique()), self._form[name]}
            offered = {value: words for value, words in options.items() if value in occurring}
            if len(offered) > 1 or self._form[name]:
                fields.append(self._form.choice(name, "", {"": title, **offered}, then=changed))
        return tag("div.row.filters", fields)

    def disputes(self) -> pd.DataFrame:
        """Return the rows of the queue that fit. Those that the regulation settles show only when they are sought."""
        table, form = self._queue.table, self._form
        if not self.is_set:
            return table[table["group"] != "settled"]
        for name in _LISTS:
            table = table[table[name].astype("str") == form[name]] if form[name] else table
        if form["station"]:
            starts, exact = tuple(spellings(form["station"])), self.station
            sides = (table[side].astype("str") for side in ("station", "partner_station"))
            own, other = (calls == exact if exact else calls.str.startswith(starts) for calls in sides)
            table = table[own | other]
        return table


class Disputes(QsoRulings):
    """One group of the queue is open, and one of its disputes is chosen. After a ruling the next one is."""

    title = Message("Disputes")

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.queue = Queue(self.contest)
        self.group = ""
        self.chosen: int | None = None
        self.ticked: set[int] = set()
        self._position = 0  # in its group, of the row that was chosen: the next dispute comes up there
        self._former_group = ""  # that the chosen dispute was in when it was chosen, if it has left it since
        self._numbering: object = None
        self._filter = QueueFilter(desk, self.form, self.queue)
        self._ticked_table = Table(self, "ticked")
        self.contest.observe(partial(setattr, self, "has_chores", True))

    def badge(self) -> Badge:
        counts = self.queue.table["group"].value_counts()
        if counts["medals"]:
            return Badge(str(counts["medals"]), "warning", _("Open disputes that decide medals"))
        if counts["places"]:
            return Badge(str(counts["places"]), "info", _("Open disputes that change places"))
        return Badge("✓" * bool(self.desk.stations), "good")

    def do_chores(self) -> None:
        self.has_chores = False
        if not self.ticked:  # ticked rows must not move
            self.queue.forget_ranking()

    # Drawing.

    def draw(self) -> Tag:
        """Return the queue beside the ticked disputes, or the chosen one, or the reason why there is none."""
        filters = self._filter.draw(self._start_over)
        found = self._filter.disputes()
        listed = self._open_group(found)
        self.has_chores = self.queue.is_old and not self.ticked
        # The other steps' badges wait until the judge is idle; this one follows each ruling.
        self.desk.badges[Disputes] = self.badge()
        counts = found["group"].value_counts()
        summary = "; ".join(f"{title}: {counts[name]}" for name, title in GROUPS.items() if counts[name])
        left = pane(
            filters,
            tag("p", summary, hidden=True),  # for a reader of the saved notebook
            tag("div.queue", (self._group(name, counts[name], listed) for name in GROUPS if counts[name])),
            self.chosen is not None and self._keys(listed),
            width="side",
        )
        if self.ticked:
            return panes(left, self._ticked_pane(listed[listed.index.isin(self.ticked)]))
        if self.chosen is None:
            return panes(left, pane(nothing(self._why_none())))
        return panes(left, self.qso_pane(self.chosen))

    def _why_none(self) -> str:
        if not self.desk.stations:
            return _("There are no logs yet. Add them in step 2.")
        if self._filter.is_set:
            return _("No open dispute fits the filter.")
        return _(
            "No dispute is open. Go on to the results. "
            "To see QSOs that the regulation settles, such as repeats, choose a call or a verdict at the left."
        )

    def _group(self, name: str, count: int, listed: pd.DataFrame) -> list[Any]:
        is_open = name == self.group
        title = tag(
            "button.group",
            GROUPS[name],
            tag("b", count),
            do=partial(self._start_over, name),
            aria_expanded=str(is_open).lower(),
        )
        return [title, is_open and self._rows(listed)]

    def _rows(self, listed: pd.DataFrame) -> Tag:
        """Return the page of the open group that holds the chosen dispute, with links to the pages beside it."""
        first = listed.index.tolist().index(self.chosen) // _PAGE * _PAGE
        columns = ["station", "partner_station", "verdict", "decision", "gain", "partner_gain"]
        shown = records(listed.iloc[first : first + _PAGE][columns])

        def link(label: str, position: int) -> Tag | None:
            if not 0 <= position < len(listed):
                return None
            return look(label, partial(self._choose, int(listed.index[position]), position), "small.chip")

        return tag(
            "div.rows",
            link(_("Earlier disputes"), first - 1),
            tag("table", tag("tbody", (self._row(dispute, at) for at, dispute in enumerate(shown, first)))),
            link(_("Further disputes"), first + _PAGE),
            data_key=f"{self.group} {first}",
        )

    def _row(self, dispute: Any, position: int) -> Tag:
        """Return a dispute's row: its calls, then its verdict and the points at stake, or else the judge's decision."""
        qso, calls = dispute.Index, (dispute.station, dispute.partner_station)
        box = tag("input", type="checkbox", checked=qso in self.ticked, tabindex=-1, aria_label=_("Tick"))
        verdict = VERDICTS[dispute.verdict]
        if dispute.decision:
            state = [tag("td", pill(*_DECISIONS[dispute.decision]), title=verdict, colspan=2)]
        else:
            gains = dispute.gain, dispute.partner_gain
            of_each = ", ".join(f"{call} {gain:+}" for call, gain in zip(calls, gains, strict=True))
            state = [
                tag("td", BRIEF_VERDICTS.get(dispute.verdict, verdict), title=verdict),
                tag("td.number", f"{max(gains, key=abs):+}", title=of_each),
            ]
        return tag(
            "tr",
            tag("td.box.mute.again", box, do=partial(self._tick, qso)),
            # A first click anywhere on a row chooses it; only then do its calls lead away.
            (tag("td.who", call_link(self.desk, call) if qso == self.chosen else call) for call in calls),
            state,
            do=partial(self._choose, qso, position),
            data_row=qso,
            aria_selected="true" if qso == self.chosen else None,
        )

    def _keys(self, listed: pd.DataFrame) -> Tag:
        tick_all = partial(self.ticked.update, listed.index.tolist())
        return tag(
            "div.bar.mute",
            hint(_("↑ ↓ choose, Space ticks")),
            tag("span.gap"),
            len(listed) > 1 and look(_("Tick all {count}", count=len(listed)), tick_all, "small"),
            on_key("ArrowUp", partial(self._move, -1)),
            on_key("ArrowDown", partial(self._move, 1)),
            on_key("Space", lambda: self._tick(self.chosen)),
        )

    def _ticked_pane(self, ticked: pd.DataFrame) -> Tag:
        """Return the pane that rules on all the ticked QSOs. With a call in the filter, that may be for one side."""
        sides = {"both": _("in both logs")}
        if station := self._filter.station:
            sides["own"] = _("only for {station}", station=station)
            sides["partner"] = _("only for the correspondents")
        title = row(
            heading(_("{count} {count:QSO is|QSOs are} ticked", count=len(ticked))),
            look(_("Untick all"), self.ticked.clear, "small", "Escape"),
        )
        table = self._ticked_table.draw(ticked, "station partner_station time band verdict", title=title)
        lines = self.contest.qsos.iloc[[*ticked.index, *ticked["partner"].dropna()]]
        buttons = self.verdict_buttons(lines, partial(self._ask_of_many, ticked), sides)
        return pane(table, foot=self.foot(buttons))

    # Ruling.

    def _ask_of_many(self, ticked: pd.DataFrame, kind: str) -> Question:
        self.why(required=kind != "confirm")
        lines, sides = ticked.index.tolist(), self.form["sides"]
        if sides != "both":
            is_wanted = (ticked["station"] == self._filter.station) == (sides == "own")
            lines = [*ticked.index[is_wanted], *ticked.loc[~is_wanted, "partner"].dropna()]
        return Question(
            _(_ASKED_OF_MANY[kind].text, count=len(lines)),
            _("Yes, all {count}", count=len(lines)),
            partial(self.rule_on, lines, kind, both=sides == "both"),
        )

    def rule_on(self, lines: list[int], kind: str, both: bool) -> Answer:
        answer = super().rule_on(lines, kind, both)
        answer.after_undo = partial(self._choose, self.chosen, self._position)
        self.group = self._former_group or self.group
        self._position += self.group == "reviewed"  # there the dispute stays in its row
        self.chosen = None
        self.ticked.clear()
        return answer

    @contextmanager
    def showing_next(self) -> Iterator[None]:
        listed = self._open_group(self._filter.disputes()).index.tolist()
        before = self.chosen, self._position, dict(self.form.typed)
        if self.chosen in listed and not self._former_group:
            self.chosen = listed[(listed.index(self.chosen) + 1) % len(listed)]
            self.forget_qso()
        try:
            yield
        finally:
            self.chosen, self._position, self.form.typed = before

    # Choosing.

    def _open_group(self, found: pd.DataFrame) -> pd.DataFrame:
        """Return the rows of the open group, having made sure that what is chosen or ticked is among them.

        The open group follows the chosen dispute. With none chosen it stays open while it has rows, and then the
        weightiest group with open disputes takes its place.
        """
        if self._numbering is not numbering(self.contest):
            self._numbering = numbering(self.contest)
            self._start_over()
        groups, order = found["group"], list(GROUPS)
        if self.chosen is not None and self.chosen in found.index:
            # A new ranking may put the chosen dispute into a lighter group. The judge then goes on in the old one.
            if self.group and order.index(groups[self.chosen]) > order.index(self.group):
                self._former_group = self._former_group or self.group
            self.group = groups[self.chosen]
        else:
            self.chosen = None
            if not (groups == self.group).any():
                self.group = next(
                    (name for name in order if name != "reviewed" and (groups == name).any()), ""
                )
                self._position = 0
        listed = found[groups == self.group]
        if self.chosen is None and len(listed):
            position = self._position % len(listed)
            self._choose(int(listed.index[position]), position)
        if self.ticked:
            self.ticked &= set(listed.index)
        return listed

    def _choose(self, qso: int | None, position: int) -> None:
        if qso != self.chosen:
            self.forget_qso()
        self.chosen, self._position, self._former_group = qso, position, ""

    def _move(self, by: int) -> None:
        listed = self._open_group(self._filter.disputes()).index.tolist()
        if self.chosen is not None and 0 <= (position := listed.index(self.chosen) + by) < len(listed):
            self._choose(listed[position], position)

    def _tick(self, qso: int | None) -> None:
        self.ticked ^= {qso} if qso is not None else set()

    def _start_over(self, group: str = "") -> None:
        self.group = group
        self.ticked.clear()
        self._choose(None, 0)
