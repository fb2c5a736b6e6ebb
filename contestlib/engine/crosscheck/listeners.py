"""Listeners' observations, checked against the logs of the stations heard."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from contestlib.engine.crosscheck.pairing import identifying_fields
from contestlib.engine.crosscheck.qsos import Qsos


@dataclass(frozen=True)
class Observation:
    right: tuple[int, ...]  # the calls whose number a log bears out
    logged: tuple[int, ...]  # the calls whose number the listener wrote down
    verdict: str  # with a call in `right` it is credited all the same
    witness: int  # a line of the QSO heard, or -1


def observe(qsos: Qsos) -> dict[int, Observation]:
    """By the listener's line."""
    listening = np.flatnonzero(qsos.lines.listening)
    if not len(listening):
        return {}
    witnesses = _Witnesses(qsos)
    return {line: witnesses.judge(line) for line in listening.tolist()}


class _Witnesses:
    def __init__(self, qsos: Qsos) -> None:
        self._qsos = qsos
        lines = qsos.lines
        self._sent, self._rcvd = lines.exchanges(identifying_fields(qsos.regulation))
        self._logged: dict[tuple[int, int], list[int]] = defaultdict(list)
        heard = np.union1d(lines.call[lines.listening], lines.call2[lines.listening])
        order = np.flatnonzero(~lines.listening & np.isin(lines.station, heard))
        order = order[np.argsort(qsos.time[order], kind="stable")]
        stations = zip(lines.station[order].tolist(), qsos.worked[order].tolist(), strict=True)
        for line, key in zip(order.tolist(), stations, strict=True):
            self._logged[key].append(line)

    def judge(self, line: int) -> Observation:
        qsos, lines = self._qsos, self._qsos.lines
        one, other = int(lines.call[line]), int(lines.call2[line])
        numbers = [(one, other, self._sent[line]), (other, one, self._rcvd[line])]
        numbers = [each for each in numbers if each[2] >= 0]
        right, wrong, witness = [], False, -1
        for call, partner, number in numbers:
            # The sender's own log decides; only without it does the partner's copy.
            own = [each for each in self._near(call, partner, line) if self._sent[each] >= 0]
            said = {self._sent[each]: each for each in own} or {
                self._rcvd[each]: each for each in self._near(partner, call, line) if self._rcvd[each] >= 0
            }
            if number in said:
                right.append(call)
                witness = said[number] if witness < 0 else witness
            elif said:
                wrong, witness = True, next(iter(said.values()))
        logged = tuple(call for call, _partner, _number in numbers)
        if right or wrong:
            return Observation(tuple(right), logged, "EXCH" if wrong else "OK", witness)
        if not numbers:
            return Observation((), logged, "EXCH", -1)
        for call, partner, number in numbers:
            for each in self._logged.get((call, partner), ()):
                if self._sent[each] == number:
                    return Observation(
                        (), logged, "BAND" if qsos.band[each] != lines.band[line] else "TIME", each
                    )
        return Observation((), logged, "NIL" if qsos.has_log[[one, other]].any() else "NO_LOG", -1)

    def _near(self, station: int, call: int, line: int) -> list[int]:
        qsos = self._qsos
        tolerance = qsos.regulation.crosscheck.tolerance_minutes
        logged = self._logged.get((station, call), [])
        first = bisect_left(logged, qsos.time[line] - tolerance, key=qsos.time.__getitem__)
        last = bisect_right(logged, qsos.time[line] + tolerance, key=qsos.time.__getitem__)
        return [each for each in logged[first:last] if qsos.band[each] == qsos.band[line]]
