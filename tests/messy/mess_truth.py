"""What each line of a messy contest deserves, from what was planted and the regulation. The engine has no say."""

from collections import defaultdict
from collections.abc import Callable
from itertools import groupby

from contestlib.regulation import Regulation
from contestlib.rules.checks.band_changes import BandChanges
from contestlib.rules.checks.mismatch import Mismatch
from contestlib.rules.checks.no_log import NoLog
from contestlib.rules.checks.repeat import Repeat
from contestlib.rules.checks.systematic import Systematic
from contestlib.simulation.stations import Station
from tests.messy.mess_faults import Written


def settle(regulation: Regulation, books: dict[Station, list[Written]]) -> None:
    truth = _Truth(regulation, books)
    for station, book in books.items():
        for each in book:
            each.credited = truth.confirmed(each) and truth.within_limits(each)
        in_time = sorted(book, key=truth.minute)
        truth.band_changes(station, in_time)
        truth.repeats(in_time)


class _Truth:
    def __init__(self, regulation: Regulation, books: dict[Station, list[Written]]) -> None:
        self._regulation, self._rule = regulation, regulation.rule(Systematic)
        self._senders = {station.call for station in books}
        self._tolerance = tolerance = regulation.crosscheck.tolerance_minutes
        self._errs: dict[str, Callable[[Written], bool]] = {
            "TIME": lambda each: abs(each.late) > tolerance,
            "BAND": lambda each: each.line.band != each.true.band,
            "SENT": lambda each: each.line.sent != each.true.sent,
        }
        self._runs: dict[str, set[Written]] = defaultdict(set)
        if rule := self._rule:
            known = {"TIME": "time" in rule.errors, "BAND": "band" in rule.errors, "SENT": bool(rule.fields)}
            for kind in filter(known.get, known):
                for book in books.values():
                    for wrong, lines in groupby((each for each in book if each.partner), self._errs[kind]):
                        run = list(lines)
                        if (
                            wrong
                            and len(run) >= rule.in_a_row
                            and len({each.worked for each in run}) >= rule.partners
                        ):
                            self._runs[kind].update(run)

    def _disagreements(self, own: Written, other: Written) -> dict[str, bool]:
        """Those that this line causes or shares in, and whether a run takes each off the pair."""
        found = {}
        if own.line.call != other.station.call:
            found["CALL"] = False
        if own.line.received != other.line.sent:
            found["EXCH"] = other in self._runs["SENT"] and own.line.received == other.true.sent
        if own.line.mode != other.line.mode:
            found["MODE"] = False
        apart = abs(own.line.minute - other.line.minute) > self._tolerance
        for kind, differ in (("TIME", apart), ("BAND", own.line.band != other.line.band)):
            erring = [each for each in (own, other) if self._errs[kind](each)]
            if differ:
                found[kind] = bool(erring) and self._runs[kind].issuperset(erring)
        return found

    def confirmed(self, own: Written) -> bool:
        if (other := own.partner) is None:
            absent_count = any(rule.credited_from == 1 for rule in self._regulation.rules(NoLog))
            return absent_count and own.qso >= 0 and own.line.call not in self._senders
        mine, theirs = self._disagreements(own, other), self._disagreements(other, own)
        left = {kind for found in (mine, theirs) for kind, taken in found.items() if not taken}
        shown = {"TIME": "TIME" in mine, "BAND": "BAND" in mine, "SENT": "EXCH" in theirs}
        systematic = any(own in self._runs[kind] and shown[kind] for kind in shown)
        own.faults = len(mine) + len(theirs.keys() & {"CALL", "EXCH"})
        own.causes = left | ({"SYSTEMATIC"} if systematic else set())
        own.open = any(own in run and other in run for run in self._runs.values())
        for rule in self._regulation.rules(Mismatch):
            if rule.loses == "neither" and not (rule.single_band_loses and len(own.station.bands) == 1):
                left -= set(rule.verdicts)
        return not left and (not systematic or bool(self._rule and self._rule.credited))

    def minute(self, own: Written) -> int:
        """The time that the line counts with."""
        systematic = own.partner and own in self._runs["TIME"] and "SYSTEMATIC" in own.causes
        return own.partner.line.minute if own.partner and systematic else own.line.minute

    def _tour(self, own: Written) -> int | None:
        period, minute = self._regulation.period, self.minute(own)
        start, end = period.spans[own.true.tour]
        within = period.spans[0][0] <= minute < period.spans[-1][1] + period.shared_boundary
        # Where serials restart, they show the tour of a line near its edge.
        if (
            self._regulation.exchange.serials_per_tour
            and within
            and start - self._tolerance <= minute <= end + self._tolerance
        ):
            return own.true.tour
        tours = [
            tour
            for tour, (start, end) in enumerate(period.spans)
            if start <= minute < end + period.shared_boundary
        ]
        return tours[-1] if tours else None

    def within_limits(self, own: Written) -> bool:
        on_air = own.line.mode in self._regulation.air.modes and own.line.band in own.station.bands
        return on_air and self._tour(own) in own.station.tours and own.worked.admitted

    def band_changes(self, station: Station, book: list[Written]) -> None:
        for rule in self._regulation.rules(BandChanges):
            if rule.when.operators in (None, station.when.operators):
                inside = (each for each in book if self._tour(each) is not None)
                for changes, (_band, lines) in enumerate(groupby(inside, lambda each: each.line.band)):
                    for each in lines:
                        each.credited &= changes <= rule.limit

    def repeats(self, book: list[Written]) -> None:
        if (rule := self._regulation.rule(Repeat)) is None:
            return
        used: set[tuple[object, ...]] = set()
        last: dict[tuple[object, ...], int] = {}
        for own in book:
            if own.partner is None:
                continue
            scope = {"tour": self._tour(own), "mode": own.line.mode, "band": own.line.band}
            theirs = scope | {"band": own.partner.line.band} if "BAND" in own.causes else scope
            slots = {
                (side, own.worked.call, *(each[name] for name in rule.per or ()))
                for side, each in enumerate((scope, theirs))
            }
            gap_slot = own.worked.call, *(scope[name] for name in rule.gap_per)
            too_soon = gap_slot in last and self.minute(own) - last[gap_slot] < rule.gap_minutes
            own.credited &= not (too_soon or (rule.per is not None and slots <= used))
            if own.credited:
                used |= slots
                last[gap_slot] = self.minute(own)
