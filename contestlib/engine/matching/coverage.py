"""Which QSOs the logs that came can speak for.

Where a log is sent per band or per tour, a station that sent none for some band or tour has sent no log there. If
OK1BBB sent only its 432 MHz file, a QSO with it on 144 MHz is `NO_LOG`, and not `NIL`.
"""

from collections.abc import Sequence

import numpy as np

from contestlib.core.columns import Column, Mask, Minutes
from contestlib.core.radio import BAND_NAMES
from contestlib.core.records import NO_TIME
from contestlib.rules.entry import Entry
from contestlib.rules.records.qsos import Lines
from contestlib.rules.sections.base import BaseRegulation


class Coverage:
    """The bands and the tours for which each call has sent a log. `when` is the true time of each line."""

    def __init__(
        self, lines: Lines, entries: Sequence[Entry], when: Minutes, regulation: BaseRegulation
    ) -> None:
        self._lines, self._when, self._regulation = lines, when, regulation
        self._bands = np.zeros((len(lines.calls), len(BAND_NAMES)), bool)
        self._tours = np.zeros((len(lines.calls), len(regulation.period.spans) + 1), bool)
        self._tours_of_category = {
            category.id: category.tours for category in regulation.categories if category.separate_entry
        }
        for number, entry in enumerate(entries):
            if not entry.listener:
                call = lines.calls.ids[entry.station]
                self._bands[call, self._bands_of(number, entry)] = True
                self._tours[call, self._tours_of(number, entry)] = True

    def has_band(self, call: Column) -> Mask:
        """By line: the station that `call` names in it sent a log for the line's band."""
        return self._bands[call, self._lines.band]

    def has_log(self, call: Column) -> Mask:
        """By line: the station that `call` names in it sent a log for the line's band and time."""
        found = self.has_band(call)
        lacks_a_tour = np.count_nonzero(~self._tours, axis=1) > 0
        asked = np.flatnonzero(found & lacks_a_tour[call] & (self._lines.time != NO_TIME))
        earliest, latest = self._possible_tours(self._when[asked])
        found[asked] = self._tours[call[asked], earliest] | self._tours[call[asked], latest]
        return found

    def _possible_tours(self, when: Minutes) -> tuple[Column, Column]:
        period, tolerance = self._regulation.period, self._regulation.crosscheck.tolerance_minutes
        return period.tour_at(when - tolerance - 1), period.tour_at(when + tolerance)

    def _bands_of(self, number: int, entry: Entry) -> Column | slice:
        """Files per band cover the bands of their lines; one with no lines, the band that it declares."""
        if not self._lines.filed_by_band[number]:
            return slice(None)
        # No log is owed for a band outside the contest.
        covered = ~np.isin(BAND_NAMES, self._regulation.air.bands)
        covered[self._lines.band[self._lines.of(number)]] = True
        for log in entry.logs:
            if not log.rows:
                declared = log.tag("CATEGORY-BAND")
                covered |= np.isin(BAND_NAMES, [declared] if declared in BAND_NAMES else list(entry.bands))
        return covered

    def _tours_of(self, number: int, entry: Entry) -> Column | slice:
        """Files that each keep to one tour cover those tours. So does an entry that is held in certain tours."""
        held_in = self._tours_of_category.get(entry.categories[0], ()) if entry.categories else ()
        if not held_in and self._regulation.logs.file_per != "tour":
            return slice(None)
        own = self._lines.of(number)
        timed = self._lines.time[own] != NO_TIME
        when, file = self._when[own][timed], self._lines.log[own][timed]
        if held_in:
            return np.append(held_in, self._regulation.period.tour_at(when))
        earliest, latest = self._possible_tours(when)
        tours: list[int] = []
        for log in entry.log_numbers:
            in_file = file == log
            if not in_file.any() or earliest[in_file].max() > latest[in_file].min():
                return slice(None)
            tours += range(earliest[in_file].max(), latest[in_file].min() + 1)
        return np.array(tours)
