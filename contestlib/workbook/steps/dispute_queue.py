"""The disputes in the order and the groups in which the judge takes them, and the filter above that queue."""

import numpy as np
import pandas as pd

from contestlib.contest import Contest
from contestlib.core.i18n import Message, _
from contestlib.core.verdicts import VERDICTS
from contestlib.workbook.toolkit.controls import Form, Options
from contestlib.workbook.toolkit.markup import Handler, Tag, tag
from contestlib.workbook.toolkit.screen import Desk, numbering, spellings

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
