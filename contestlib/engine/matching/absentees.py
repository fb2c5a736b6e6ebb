"""Real stations that sent no log, which must not be taken for miscopies of the calls that did.

Where a third of the stations send no log, lines like these meet by chance all the time::

    14036 1314 DL1AAA 599 28  DL2BBX 599 28
    14017 1314 DL2BBB 599 28  DL1AAY 599 28

They look like one QSO in which both miscopied the call. But ten other logs have DL2BBX and DL1AAY, everybody sends
28, and the frequencies differ. They are two QSOs with stations that sent no log.
"""

import numpy as np

from contestlib.core.columns import Column, LineNumbers, Mask, Minutes, group_ids
from contestlib.engine.matching.gathering import serials_sent
from contestlib.engine.matching.weighing import SAME_FREQUENCY
from contestlib.rules.records.qsos import Lines
from contestlib.rules.sections.base import BaseRegulation

_LOGS_OF_A_REAL_STATION = 3  # that have its call in lines which no miscopy explains
_FIRST_SERIALS = 3  # every station sends them, whenever it begins
# An exchange is common if such a share of the lines within so many minutes send it.
_COMMON_SHARE, _AROUND = 0.03, 5
_UNUSUAL_SHARE = 0.25  # of the lines that name a station; fewer than that received a zone that is not its own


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
