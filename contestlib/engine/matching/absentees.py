"""Stations that sent no log: where a log is missing, and why such a station is no miscopy of one that sent a log.

Where a log is sent per band or per tour, a station that sent none for some band or tour has sent no log there. If
OK1BBB sent only its 432 MHz file, a QSO with it on 144 MHz is `NO_LOG`, and not `NIL`.

Where a third of the stations send no log, lines like these meet by chance all the time::

    14036 1314 DL1AAA 599 28  DL2BBX 599 28
    14017 1314 DL2BBB 599 28  DL1AAY 599 28

They look like one QSO in which both miscopied the call. But ten other logs have DL2BBX and DL1AAY, everybody sends
28, and the frequencies differ. They are two QSOs with stations that sent no log.
"""

from collections.abc import Sequence

import numpy as np

from contestlib.core.columns import Column, LineNumbers, Mask, Minutes, group_ids
from contestlib.core.radio import BAND_NAMES
from contestlib.core.records import NO_TIME
from contestlib.engine.matching.gathering import serials_sent
from contestlib.engine.matching.weighing import SAME_FREQUENCY
from contestlib.rules.entry import Entry
from contestlib.rules.records.qsos import Lines
from contestlib.rules.sections.base import BaseRegulation

_LOGS_OF_A_REAL_STATION = 3  # that have its call in lines which no miscopy explains
_FIRST_SERIALS = 3  # every station sends them, whenever it begins
# An exchange is common if such a share of the lines within so many minutes send it.
_COMMON_SHARE, _AROUND = 0.03, 5
_UNUSUAL_SHARE = 0.25  # of the lines that name a station; fewer than that received a zone that is not its own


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


def may_be_one_qso(
    lines: Lines,
    one: LineNumbers,
    other: LineNumbers,
    no_log: Mask,
    true_time: Minutes,
    regulation: BaseRegulation,
) -> Mask:
    """Tell which of the likely pairs `one`-`other` are not better explained as QSOs with absent stations.

    `no_log` marks the unpaired lines whose correspondent sent no log there. A pair stands if:

    ==========================================  ===================================================================
    The calls                                   And
    ==========================================  ===================================================================
    One is miscopied, into no real station's    Nothing more
    One is miscopied, into a real station's     That line has received a telling exchange
    Both are, and one at most is a real one     The frequencies agree; or, with no real one, both exchanges tell
    Both are, into real stations'               Never
    Both are right, but the bands differ        Both exchanges are right, if a log is missing for either band
    ==========================================  ===================================================================
    """
    copier, sender = np.array([one, other]), np.array([other, one])
    miscopied = lines.call[copier] != lines.station[sender]
    both_miscopied = miscopied.all(axis=0)
    answered = np.isin(sender, sender[:, ~miscopied.any(axis=0)])  # by a line with both calls right
    explained = copier[miscopied & ~both_miscopied & ~answered]
    is_real = miscopied & _name_real_stations(lines, no_log, explained)[copier]

    sent, rcvd = lines.exchanges(regulation.exchange.identifying)
    copied_rightly = (rcvd[copier] == sent[sender]) & (sent[sender] >= 0)
    telling = copied_rightly & (is_real | both_miscopied)
    telling[telling] = _is_unusual_for_its_call(lines, copier[telling], regulation) | _is_rare(
        lines, sender[telling], sent, true_time, regulation
    )

    other_frequency = np.abs(lines.khz[one] - lines.khz[other]) > SAME_FREQUENCY
    by_chance = (is_real & ~telling).any(axis=0) | is_real.all(axis=0)
    by_chance |= both_miscopied & other_frequency & (is_real | ~telling).any(axis=0)
    on_band_without_log = (lines.band[one] != lines.band[other]) & (no_log[copier] & ~miscopied).any(axis=0)
    return ~by_chance & ~(on_band_without_log & ~copied_rightly.all(axis=0))


def _name_real_stations(lines: Lines, no_log: Mask, explained: LineNumbers) -> Mask:
    """By line: its call sent no log, and is in several logs where it is no miscopy.

    A call that is mostly `explained` as a miscopy is not real however common it is: everybody may lose a `/P`.
    """
    unexplained = no_log.copy()
    unexplained[explained] = False

    def count_logs(chosen: Mask) -> Column:
        in_log = np.unique(lines.call[chosen].astype(np.int64) * len(lines.calls) + lines.station[chosen])
        return np.bincount(in_log // len(lines.calls), minlength=len(lines.calls))

    witnesses = count_logs(unexplained)
    is_real = (witnesses >= _LOGS_OF_A_REAL_STATION) & (witnesses >= count_logs(no_log & ~unexplained))
    return no_log & is_real[lines.call]


def _is_unusual_for_its_call(lines: Lines, asked: LineNumbers, regulation: BaseRegulation) -> Mask:
    """Whether each line has received another zone or district than the other logs have from that call."""
    changing = [field.name for field in regulation.exchange.fields if field.kind in ("serial", "number")]
    steady = [lines.rcvd[name] for name in regulation.exchange.identifying if name not in changing]
    naming = np.flatnonzero(np.isin(lines.call, lines.call[asked]))
    call, alike = lines.call[naming], group_ids(*(column[naming] for column in (lines.call, *steady)))
    share = np.bincount(alike)[alike] / np.bincount(call)[call]
    return share[np.searchsorted(naming, asked)] <= _UNUSUAL_SHARE


def _is_rare(
    lines: Lines, asked: LineNumbers, sent: Column, time: Minutes, regulation: BaseRegulation
) -> Mask:
    """Whether each line has sent a serial, in an exchange that few other stations were sending then."""
    if not len(asked):
        return np.zeros(0, bool)

    def count_around(key: Column, among: Column) -> Column:
        ordered = np.sort(among)
        return np.searchsorted(ordered, key + _AROUND, "right") - np.searchsorted(ordered, key - _AROUND)

    alike = np.flatnonzero(np.isin(sent, sent[asked]) & (np.abs(time) < 2**34))
    others = count_around((sent[asked] << 36) + time[asked], (sent[alike] << 36) + time[alike]) - 1
    common = (others > 1) & (others > _COMMON_SHARE * count_around(time[asked], time))
    return (serials_sent(lines, regulation)[asked] > _FIRST_SERIALS) & ~common
