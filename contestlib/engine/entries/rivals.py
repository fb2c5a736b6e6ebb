"""Two files of one entry: whether both can count, and which is the better.

Files that repeat each other's QSOs are rivals, and one of them counts. Files for different bands or tours, and the parts
of a log that was continued in a second file, are not rivals: all of them count.
"""

from collections import Counter
from collections.abc import Hashable, Sequence, Set
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.i18n import Message
from contestlib.core.records import DAY, NO_TIME, Intake, Log
from contestlib.regulation import Regulation

_SAME_SHARE = 0.9  # of the calls, for two files that came together to be one log in two formats
_LEAST_PART = 3  # QSOs in each file, for their times alone to show that one continues the other


class Rank(NamedTuple):
    """What decides between rival files, in order. The lower, the better."""

    not_chosen: int
    empty: bool
    stray: bool
    late: bool
    quoted: bool
    in_other_format: bool
    says_less: bool
    earliness: float
    fewer_in_period: int
    fewer_lines: int
    digest: str


# Why one file beats another, in the order of `Rank`.
_REASONS = (
    Message("the judge chose it"),
    Message("the other has no QSOs"),
    Message("the other has no QSOs of this contest"),
    Message("the other came after the deadline"),
    Message("the other is only quoted in an e-mail"),
    Message("the QSOs are the same, and it is in the format that the regulation asks for"),
    Message("the QSOs are the same, and it says more about the entrant"),
    Message("it was received later"),
    Message("it has more QSO lines in the contest's time, and which came later is unknown"),
    Message("it has more QSO lines, and which came later is unknown"),
    Message("nothing tells them apart but the checksum"),
)


class Columns(dict[str, Column]):
    """The columns of `Intake.lines` as plain arrays, a text as its code. They are far quicker to cut up than the table."""

    def __init__(self, intake: Intake) -> None:
        self._lines = intake.lines

    def __missing__(self, name: str) -> Column:
        column = self._lines[name]
        return self.setdefault(name, (column.cat.codes if column.dtype == "category" else column).to_numpy())

    def calls_and_minutes(self, rows: range | Column) -> set[tuple[int, int]]:
        """What a log's QSOs are known by when it is sent again, perhaps with the hours mended."""
        return set(zip(self["call"][rows].tolist(), (self["time"][rows] % 60).tolist(), strict=True))


class Claim:
    """One file's claim to count."""

    def __init__(
        self, log: Log, received: datetime | None, chosen: int, columns: Columns, regulation: Regulation
    ) -> None:
        """`chosen` is 0 unless the judge chose the file; the later the choice, the higher it is."""
        self.log, self.received, self.chosen = log, received, chosen
        self._columns, self._regulation = columns, regulation
        time = columns["time"][log.rows.start : log.rows.stop]
        self._rows = np.flatnonzero(time != NO_TIME) + log.rows.start  # those that have a time
        self._times = time = time[time != NO_TIME]
        spans, days = regulation.period.spans, regulation.logs.scored_days
        self._lines_in_period = int(
            sum(np.count_nonzero((time >= start) & (time < end)) for start, end in spans)
        )
        self._in_period = self._lines_in_period * 2 > len(time)
        # A log in local time, or dated a day off, is still of this contest.
        near = int(np.count_nonzero((time >= spans[0][0] - DAY) & (time < spans[-1][1] + DAY)))
        self._stray = not self._lines_in_period and near * 2 <= len(time)
        self._late = bool(received and days is not None and received > regulation.period.day_after(days))
        self._per_band = regulation.logs.file_per == "band" or log.format == "edi"
        self._bands: list[int] = columns["band"][log.rows.start : log.rows.stop].tolist()

    def rank(self, among: Sequence["Claim"]) -> Rank:
        """Its rank among all the entry's files. Times of receipt count only if all of them have one."""
        twins = [other for other in among if other._standing <= self._standing and self._is_twin_of(other)]
        asked = self._regulation.logs.formats
        dated = all(other.received for other in among)
        return Rank(
            -self.chosen,
            *self._standing,
            in_other_format=self.log.format not in asked and any(twin.log.format in asked for twin in twins),
            says_less=any(
                twin._facts_stated > self._facts_stated
                and (twin.log.format in asked) >= (self.log.format in asked)
                for twin in twins
            ),
            earliness=-self.received.timestamp() if dated and self.received else 0,
            fewer_in_period=-self._lines_in_period,
            fewer_lines=-len(self.log.rows),
            digest=self.log.digest,
        )

    def rivals(self, other: "Claim") -> bool:
        """Whether only one of the two files can count."""
        if self._repeats(other):
            return True
        return self._covers_the_same(other) and not self._follows_on(other)

    def continues(self, other: "Claim") -> bool:
        """Whether the two files are parts of one log that was cut within a band and a tour."""
        return not self._repeats(other) and self._covers_the_same(other) and self._follows_on(other)

    def offers_more_than(self, other: "Claim") -> bool:
        """Whether using this file in the other's place could gain anything: a QSO, or a fact about the entrant."""
        if not len(self._rows) or (self._stray and not other._stray):
            return False
        names = ("time", "mode", *self._what_was_worked)
        return (
            bool(set(self._values(*names)) - set(other._values(*names)))
            or self._facts_stated > other._facts_stated
        )

    def _values(self, *names: str) -> list[tuple[int, ...]]:
        return list(zip(*(self._columns[name][self._rows].tolist() for name in names), strict=True))

    @property
    def _standing(self) -> tuple[bool, bool, bool, bool]:
        """The faults of `Rank` that a file has on its own. A summary sheet is empty."""
        return not len(self._rows), self._stray, self._late, self.log.quoted

    @property
    def _what_was_worked(self) -> list[str]:
        fields = self._regulation.exchange.identifying
        return ["call", "band", *(f"{side}_{name}" for side in ("sent", "rcvd") for name in fields)]

    @cached_property
    def _facts_stated(self) -> int:
        """How much the header says of the entrant: the category, the place and the people."""
        tags = sum(name.startswith("CATEGORY") or name == "LOCATION" for name in self.log.tags)
        return tags + sum(bool(fact) for person in self.log.operators for fact in vars(person).values())

    def _is_twin_of(self, other: "Claim") -> bool:
        """Whether the two hold the same QSOs in two formats. A file that came later may be a correction instead."""
        if self.log.format == other.log.format:
            return False
        came_later = self.received and other.received and self.received > other.received
        names, share = (self._what_was_worked, 1) if came_later else (["call", "band"], _SAME_SHARE)
        own, its = Counter(self._values(*names)), Counter(other._values(*names))
        return (own & its).total() >= share * max(own.total(), its.total())

    @cached_property
    def _qso_keys(self) -> list[set[tuple[int, ...]]]:
        """Two ways to know its QSOs: a log sent again may have its band mended, or its clock."""
        exchange = self._regulation.exchange
        keys = [set(self._values(*["band"] * self._per_band, "time", "call"))]
        if (serial := exchange.named("serial")) and not exchange.serials_per_tour:
            keys.append(set(self._values("band", "call", f"sent_{serial}", f"rcvd_{serial}")))
        return keys

    def _repeats(self, other: "Claim") -> bool:
        return any(map(_mostly_shared, self._qso_keys, other._qso_keys))

    def _covers_the_same(self, other: "Claim") -> bool:
        """Whether the two files are of the same band and the same tour."""
        per_band = self._per_band and other._per_band and len(self._regulation.air.bands) > 1
        if per_band and not _mainly(self._bands) & _mainly(other._bands):
            return False
        if self._stray or other._stray:
            return True
        both_in_period = self._in_period and other._in_period
        if self._regulation.logs.file_per == "tour":
            if both_in_period:
                return bool(_mainly(self._tours) & _mainly(other._tours))
            # Times outside the contest show no tour.
            own, its = (self._columns.calls_and_minutes(claim._rows) for claim in (self, other))
            return self._overlaps(other) or (self._in_period != other._in_period and _mostly_shared(own, its))
        # Where the regulation expects no such files, they must have nothing in common.
        if set(self._bands).isdisjoint(other._bands):
            return False
        if both_in_period:
            return not set(self._tours).isdisjoint(other._tours)
        return self._overlaps(other) or not self._share_out_serials(self._rows, other._rows)

    def _follows_on(self, other: "Claim") -> bool:
        """Whether one file takes up where the other stops, as after a restart of the logger.

        The second file may begin with the first one's last few QSOs, and may number from 001 again. A late part
        counts only by the judge's word, as it makes a check log of the whole.
        """
        one_is_late = self._late != other._late and not (self if self._late else other).chosen
        if self._stray or other._stray or one_is_late or self._in_period != other._in_period:
            return False
        own, its = self._rows_not_in(other), other._rows_not_in(self)
        if not (len(own) and len(its)):
            return False
        time, slack = self._columns["time"], self._regulation.crosscheck.tolerance_minutes
        overlap = min(time[own].max() - time[its].min(), time[its].max() - time[own].min())  # minutes
        if self._share_out_serials(own, its):
            return bool(overlap <= slack)
        # The same calls in the same order are the same QSOs, sent again with the clock mended.
        own_order, its_order = (set(pairwise(self._columns["call"][rows].tolist())) for rows in (own, its))
        return (
            overlap <= 0
            and min(len(own), len(its)) >= _LEAST_PART
            and not _mostly_shared(own_order, its_order)
        )

    def _rows_not_in(self, other: "Claim") -> Column:
        known = set(other._values("time", "call"))
        return self._rows[[qso not in known for qso in self._values("time", "call")]]

    def _share_out_serials(self, own: Column, its: Column) -> bool:
        """Whether these rows of two files have no sent serial in common."""
        if not (serial := self._regulation.exchange.named("serial")):
            return False
        sent = self._columns[f"sent_{serial}"]
        return not np.isin(sent[own], sent[its]).any()

    def _overlaps(self, other: "Claim") -> bool:
        """Whether most of one file was logged while the other was kept."""
        return any(
            np.count_nonzero((inner >= outer.min()) & (inner <= outer.max())) * 2 > len(inner)
            for inner, outer in ((self._times, other._times), (other._times, self._times))
        )

    @cached_property
    def _tours(self) -> list[int]:
        """Of its lines, but for those at the boundary of two tours, which may be of either."""
        slack, period = self._regulation.crosscheck.tolerance_minutes, self._regulation.period
        early, tours, late = (period.tour_at(self._times + step) for step in (-slack - 1, 0, slack))
        return (tours[early == late] if (early == late).any() else tours).tolist()


def why_it_beats(better: Rank, worse: Rank) -> Message:
    differing = (why for why, own, its in zip(_REASONS, better, worse, strict=True) if own != its)
    return next(differing, _REASONS[-1])


def _mostly_shared(one: Set[Hashable], other: Set[Hashable]) -> bool:
    """Whether most of the smaller set is in the other."""
    return len(one & other) * 2 > min(len(one), len(other))


def _mainly(ids: list[int]) -> set[int]:
    """A stray line in another tour or on a mistyped band does not make the file a log of that one."""
    counts = Counter(ids)
    most = max(counts.values(), default=0)
    commonest = sorted(key for key, count in counts.items() if count == most)[:1]
    return {*commonest, *(key for key, count in counts.items() if count > 2 and count * 4 > most)}
