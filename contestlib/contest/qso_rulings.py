"""Rulings on single QSOs."""

from typing import Unpack

import numpy as np

from contestlib.contest.selecting import QsoSelection
from contestlib.contest.state import State, Why, choose, in_own_language
from contestlib.core import rulings
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.verdicts import OK, VERDICT_NAMES
from contestlib.engine.checking import crediting
from contestlib.intake import normalise


@in_own_language
def credit(self: State, qsos: QsoSelection, both: bool = True, **why: Unpack[Why]) -> str:
    """Overrule what withholds credit now. Another fault of the line, or being a repeat, still applies.

    Parameters
    ----------
    qsos
        An index of `qsos`, several, a boolean mask or rows of that table.
    both
        Whether the correspondents' lines are ruled on too.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> qso = contest.qsos.query("verdict == 'TIME'").index[0]
    >>> ruling = contest.credit(qso, reason="Heard on the recording")
    >>> contest.qsos.loc[qso, ["verdict", "ruling"]].tolist()
    ['TIME', 'credit']
    """
    judgement = self.judgement
    lines = [line for line in self._lines(qsos, both) if not judgement.lines.x_qso[line]]
    if not lines:
        raise ContestError(_("A QSO that the entrant withdrew cannot be credited."))
    lost_to = judgement.credit.lost_to
    names = [
        judgement.names.name(line).model_copy(
            update={"waives": None if lost_to[line] == OK else VERDICT_NAMES[lost_to[line]]}
        )
        for line in lines
    ]
    return self._rule(rulings.CreditQso, why, station=self._owner(lines[0]), qsos=names)


@in_own_language
def void(
    self: State, qsos: QsoSelection, both: bool = True, not_recorded: bool = False, **why: Unpack[Why]
) -> str:
    """Strike QSOs.

    Parameters
    ----------
    qsos
        An index of `qsos`, several, a boolean mask or rows of that table.
    both
        Whether the correspondents' lines are ruled on too.
    not_recorded
        They are missing from an audio recording; this strikes them in that station's log only.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> ruling = contest.void(contest.qsos["band"] == "160M", reason="Two signals at once")
    >>> int(contest.qsos.query("band == '160M'")["credited"].sum())
    0
    """
    lines = self._lines(qsos, both and not not_recorded)
    others = sorted(set(self.judgement.qsos.other[lines].tolist()) - set(lines))
    partners = [self.judgement.names.name(line) for line in others] or None
    return self._on_lines(rulings.VoidQso, lines, why, not_recorded=not_recorded or None, partners=partners)


@in_own_language
def confirm(self: State, qsos: QsoSelection, both: bool = True, **why: Unpack[Why]) -> str:
    """Let the computer's verdict stand, and mark the QSOs as reviewed. If the verdict changes they are open again.

    Parameters
    ----------
    qsos
        An index of `qsos`, several, a boolean mask or rows of that table.
    both
        Whether the correspondents' lines are ruled on too.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> ruling = contest.confirm(contest.disputes)
    >>> bool(contest.medals["safe"].all())
    True
    """
    judgement, lines = self.judgement, self._lines(qsos, both)
    marks = judgement.marks.copy()
    marks.put_confirm(np.array(lines))
    # Taking back an earlier credit or void may itself change which lines are repeats.
    took_back = (judgement.marks.credit | judgement.marks.void)[lines].any()
    verdict = (crediting.credit(judgement.checked, marks) if took_back else judgement.credit).verdict
    names = [
        judgement.names.name(line).model_copy(update={"reviewed": VERDICT_NAMES[verdict[line]]})
        for line in lines
    ]
    return self._rule(rulings.ConfirmVerdict, why, station=self._owner(lines[0]), qsos=names)


@in_own_language
def pair(self: State, qso: int, other: int, **why: Unpack[Why]) -> str:
    """Say that two lines are one QSO. They are then compared as usual.

    Parameters
    ----------
    qso, other
        Their indexes in `qsos`; `candidates` suggests the second.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> qso, other = contest.qsos.query("verdict == 'NIL'").drop_duplicates("station").index[:2]
    >>> ruling = contest.pair(qso, other)
    >>> bool(contest.qsos.loc[qso, "partner"] == other)
    True
    """
    both, lines = [self._line(qso), self._line(other)], self.judgement.lines
    if len(set(lines.station[both].tolist())) < 2 or lines.listening[both].any():
        raise ContestError(_("Only lines of two different transmitting stations can be paired."))
    return self._on_lines(rulings.PairLines, both, why)


@in_own_language
def correct(self: State, qso: QsoSelection, field: str, value: str, **why: Unpack[Why]) -> str:
    """Read one field otherwise. A time set here is not moved by any shift of the clock.

    Parameters
    ----------
    qso
        An index of `qsos`, several, a boolean mask or rows of that table.
    field
        `time`, `band`, `mode`, `call`, `call2`, `sent_NAME` or `rcvd_NAME`.
    value
        As it would stand in a log.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> ruling = contest.correct(0, "rcvd_district", "HK-06")
    >>> contest.qsos.loc[0, "rcvd_district"]
    'HK06'
    """
    regulation = self.judgement.regulation
    exchange = (f"{side}_{part.name}" for side in ("sent", "rcvd") for part in regulation.exchange.fields)
    choose(field, ["time", "band", "mode", "call", "call2", *exchange])
    return self._on_lines(
        rulings.CorrectField,
        self._lines(qso),
        why,
        field=field,
        value=normalise(field, str(value), regulation),
    )
