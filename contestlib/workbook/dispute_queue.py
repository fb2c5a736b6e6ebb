"""The disputes in the order of their weight. A ruling keeps the order, since ranking takes too long for a key press."""

import numpy as np
import pandas as pd

from contestlib.contest import Contest
from contestlib.core.i18n import Message

_MARKS = ("credit", "void", "confirm")
GROUPS = {
    "medals": Message("Decide medals"),
    "places": Message("Change places"),
    "rest": Message("Other disputes"),
    "letter": Message("Settled by the regulation"),
    "reviewed": Message("Reviewed"),
}


class Queue:
    def __init__(self, contest: Contest) -> None:
        self._contest = contest
        self._ranked: pd.DataFrame | None = None
        self._current: pd.DataFrame | None = None
        self._rulings = 0  # in the journal when it was ranked
        self._numbering: object = None
        self.is_old = False
        self.is_held = False  # rows are ticked, and must not move
        contest.observe(self._changed)

    @property
    def is_at_hand(self) -> bool:
        """Whether `table` needs no ranking."""
        return self._current is not None

    @property
    def table(self) -> pd.DataFrame:
        """`contest.disputes` as last ranked, with the `group` that each now belongs to."""
        if self._current is None:
            if self._ranked is None or not self._only_marked():
                self._rank()
            self._current = self._grouped()
        return self._current

    def rank_again(self) -> None:
        """At the next use of `table`."""
        if self.is_old and not self.is_held:
            self.is_old, self._ranked, self._current = False, None, None

    def _changed(self) -> None:
        self._current, self.is_old = None, self._ranked is not None

    def _rank(self) -> None:
        contest = self._contest
        self._ranked, self.is_old = contest.disputes, False
        self._rulings, self._numbering = len(contest.journal), numbering(contest)

    def _only_marked(self) -> bool:
        """Whether all that happened since the ranking is that disputes were credited, voided or confirmed."""
        contest = self._contest
        return numbering(contest) is self._numbering and bool(
            contest.journal["kind"].iloc[self._rulings :].isin(_MARKS).all()
        )

    def _grouped(self) -> pd.DataFrame:
        assert self._ranked is not None
        table, ruling = self._ranked, self._contest.qsos["ruling"]
        marked = np.append(ruling.isin(_MARKS).to_numpy(), False)
        reviewed = marked[table.index] | marked[table["partner"].fillna(-1).to_numpy(int)]
        moves = table[["moves_removal", "moves_place", "moves_team"]].any(axis=1)
        group = np.select(
            [reviewed, table["bears_on_medal"], ~table["arguable"] & (table["straddles"] == 0), moves],
            ["reviewed", "medals", "letter", "places"],
            "rest",
        )
        return table.assign(group=pd.Categorical(group, list(GROUPS)))


def numbering(contest: Contest) -> object:
    """Another object whenever the QSOs are numbered anew, so that an old index would name another line."""
    return contest.judgement.names
