"""Two files of one entry: whether both can count, and which is the better."""

from datetime import datetime

import numpy as np
import pandas as pd

from contestlib.core.columns import Column, most_common
from contestlib.core.i18n import Message
from contestlib.core.records import DAY, NO_TIME, Intake, Log
from contestlib.regulation import Regulation

# Why one file beats another, in the order of `Claim.rank`.
_REASONS = (
    Message("the judge chose it"),
    Message("the other has no QSOs of this contest"),
    Message("the other came after the deadline"),
    Message("the other is only quoted in a letter"),
    Message("it was received later"),
    Message("it has more QSO lines in the contest's time, and which came later is unknown"),
    Message("it has more QSO lines, and which came later is unknown"),
    Message("nothing tells them apart but the checksum"),
)


class Claim:
    """One file's claim to count. `dated`: the time of receipt is known for all the entry's files."""

    def __init__(
        self,
        log: Log,
        received: datetime | None,
        chosen: int,
        dated: bool,
        intake: Intake,
        regulation: Regulation,
    ) -> None:
        self.log, self.chosen, self._regulation = log, chosen, regulation
        lines, spans = intake.lines.iloc[log.rows.start : log.rows.stop], regulation.period.spans
        time = lines["time"].to_numpy()
        self._lines, time = lines[time != NO_TIME], time[time != NO_TIME]
        in_period = sum(int(((time >= start) & (time < end)).sum()) for start, end in spans)
        # A log in local time, or dated a day off, is still of this contest.
        near = (time >= spans[0][0] - DAY) & (time < spans[-1][1] + DAY)
        self._stray = not in_period and near.sum() * 2 <= len(time)
        days = regulation.logs.scored_days
        late = bool(received and days is not None and received > regulation.period.day_after(days))
        when = received.timestamp() if dated and received else 0
        # The lower, the better.
        self.rank = (-chosen, self._stray, late, log.quoted, -when, -in_period, -len(log.rows), log.digest)
        self._per_band = regulation.logs.file_per == "band" or log.format == "edi"
        self._bands = lines["band"].cat.codes.to_numpy()
        self._tours = _tours(time, regulation)
        self._in_period = in_period * 2 > len(time)
        # A log sent again may have its band mended, or its clock.
        band = ["band"] if self._per_band else []
        self._keys = [set(lines[[*band, "time", "call"]].itertuples(index=False))]
        if (serial := regulation.exchange.named("serial")) and not regulation.exchange.serials_per_tour:
            names = ["band", "call", f"sent_{serial}", f"rcvd_{serial}"]
            self._keys.append(set(lines[names].itertuples(index=False)))

    def beats_because(self, other: "Claim") -> Message:
        differing = (why for why, own, its in zip(_REASONS, self.rank, other.rank, strict=True) if own != its)
        return next(differing, _REASONS[-1])

    def rivals(self, other: "Claim") -> bool:
        """Files for different bands or tours all count, unless they repeat each other's QSOs."""
        for own, its in zip(self._keys, other._keys, strict=True):
            if len(own & its) * 2 > min(len(own), len(its)):
                return True
        per_band = self._per_band and other._per_band and len(self._regulation.air.bands) > 1
        if per_band and not _mainly(self._bands) & _mainly(other._bands):
            return False
        if self._stray or other._stray:
            return True
        if self._regulation.logs.file_per == "tour":
            if self._in_period and other._in_period:
                return bool(_mainly(self._tours) & _mainly(other._tours))
            # Times outside the contest show no tour.
            return self._overlaps(other) or (self._in_period != other._in_period and self._retimed(other))
        # Where the regulation expects no such files, they must have nothing in common.
        if self._in_period and other._in_period:
            same_tours = bool(np.isin(self._tours, other._tours).any())
        else:
            same_tours = not self._goes_on(other)
        return bool(same_tours and np.isin(self._bands, other._bands).any())

    def _overlaps(self, other: "Claim") -> bool:
        """Whether most of one file was logged while the other was kept."""
        own, its = self._lines["time"], other._lines["time"]
        return any(a.between(b.min(), b.max()).sum() * 2 > len(a) for a, b in ((own, its), (its, own)))

    def _retimed(self, other: "Claim") -> bool:
        """Whether most of the shorter file is in the other, but for whole hours."""
        own, its = calls_and_minutes(self._lines), calls_and_minutes(other._lines)
        return len(own & its) * 2 > min(len(own), len(its))

    def _goes_on(self, other: "Claim") -> bool:
        """Whether the two files share out one numbering."""
        if not (serial := self._regulation.exchange.named("serial")):
            return False
        own, its = (set(each._lines[f"sent_{serial}"]) for each in (self, other))
        return not (own & its or self._overlaps(other))


def calls_and_minutes(lines: pd.DataFrame) -> set[tuple[str, int]]:
    """What a log's QSOs are known by when it is sent again, perhaps with the hours mended."""
    return set(zip(lines["call"], lines["time"] % 60, strict=True))


def _tours(time: Column, regulation: Regulation) -> Column:
    """Of these times, but for those at the boundary of two tours, which may be of either."""
    slack = regulation.crosscheck.tolerance_minutes
    early, tours, late = (regulation.period.tour_at(time + step) for step in (-slack - 1, 0, slack))
    return tours[early == late] if (early == late).any() else tours


def _mainly(ids: Column) -> set[int]:
    """A stray line in another tour or on a mistyped band does not make the file a log of that one."""
    if not len(ids):
        return set()
    counts = np.bincount(ids)
    return {most_common(ids), *np.flatnonzero((counts > 2) & (counts * 4 > counts.max())).tolist()}
