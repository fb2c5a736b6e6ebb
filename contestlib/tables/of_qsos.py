"""The table of QSO lines."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from contestlib.core.columns import Column, Words, look_up
from contestlib.core.i18n import _
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.records import from_minute
from contestlib.core.verdicts import ARGUABLE, BIT, VERDICT_NAMES, bits
from contestlib.engine.judging import Judgement
from contestlib.engine.matching.comparing import band_hints
from contestlib.rules.records.qsos import Run, as_texts, as_times

_NUMERIC = ("serial", "number", "zone", "age", "rst")
_SIDES = ["", "own", "partner"]
_SHARED = [VERDICT_NAMES.index(verdict) for verdict in ("CALL", "EXCH")]
_NOBODYS = [VERDICT_NAMES.index(verdict) for verdict in ("OK", "NIL", "NO_LOG", "TIME", "BAND", "MODE")]


def qsos(judgement: Judgement) -> pd.DataFrame:
    """A row per QSO line of every log in use. The index is what rulings take."""
    lines, columns = judgement.lines, _published(judgement)
    columns["is_credited"] = judgement.credit.credited
    for side in ("sent", "rcvd"):
        for field in judgement.regulation.exchange.fields:
            if any(part.kind in _NUMERIC for part in (field, *field.one_of)):
                number = lines.values[field.name].numbers.astype(np.int32)[getattr(lines, side)[field.name]]
                columns[f"{side}_{field.name}_number"] = pd.arrays.IntegerArray(number, number < 0)
    partner = shown_partner(judgement)
    columns["partner"] = pd.arrays.IntegerArray(partner, partner < 0)
    columns["text"] = judgement.intake.lines["text"].array.take(lines.row)
    return pd.DataFrame(columns, copy=False).rename_axis("qso")


def qsos_to_publish(judgement: Judgement) -> pd.DataFrame:
    """Without the lines as written, and the columns that are only for pandas."""
    return pd.DataFrame(_published(judgement), copy=False).rename_axis("qso")


def _published(judgement: Judgement) -> dict[str, Any]:
    """Return the columns of `qsos.csv`, in their order."""
    lines, read, credit = judgement.lines, judgement.intake.lines, judgement.credit
    partner = shown_partner(judgement)
    alone = partner < 0
    files = Words(log.file for log in judgement.intake.logs)
    file = look_up((files.ids[log.file] for log in judgement.intake.logs), lines.log, np.int32)
    line = read["line"].to_numpy()[lines.row]
    names = Words(entry.name for entry in judgement.entries)
    columns = {
        "file": as_texts(file, files.texts),
        "line": line,
        "station": as_texts(lines.station, lines.calls.texts),
        "time": as_times(lines.time),
        "band": as_texts(lines.band, BAND_NAMES),
        "call": as_texts(lines.call, lines.calls.texts),
        "verdict": as_texts(credit.verdict, VERDICT_NAMES),
        "fault": as_texts(_fault(judgement), _SIDES),
        "credited": credit.credited.astype(np.int64),
        "points": judgement.tally.points,
        "partner_file": as_texts(np.where(alone, 0, file[partner]), files.texts),
        "partner_line": pd.arrays.IntegerArray(line[partner], alone),
        "clause": _clauses(judgement),
        "ruling": _rulings(judgement),
        "lost_to": as_texts(judgement.credit.lost_to, [*VERDICT_NAMES[:-1], ""]),
        "suspect": as_texts(_suspect(judgement), _SIDES),
        "straddles": straddles(judgement).astype(np.int8),
        "entry": as_texts(
            look_up((names.ids[entry.name] for entry in judgement.entries), lines.entry), names.texts
        ),
        "tour": pd.arrays.IntegerArray(judgement.qsos.tour, ~judgement.qsos.inside),
        "khz": lines.khz,
        "mode": as_texts(lines.mode, MODE_NAMES),
        "call2": as_texts(np.where(lines.listening, lines.call2, 0), lines.calls.texts),
    }
    for side in ("sent", "rcvd"):
        columns |= {
            f"{side}_{name}": as_texts(ids, lines.values[name].texts)
            for name, ids in getattr(lines, side).items()
        }
    return columns


def shown_partner(judgement: Judgement) -> Column:
    """The partner line; for a listener, a line of the QSO heard."""
    partner = judgement.qsos.partner.copy()
    observations = judgement.checked.observations
    partner[list(observations)] = [observation.witness for observation in observations.values()]
    return partner


def straddles(judgement: Judgement) -> Column:
    """Lines whose pair agrees on the time, and yet lies in two tours."""
    qsos = judgement.qsos
    agreed = (judgement.checked.failed & bits("TIME", "SYSTEMATIC")) == 0
    return (qsos.tour != qsos.tour[qsos.other]) & agreed & agreed[qsos.other]


def systematic_reasons(judgement: Judgement, line: int) -> list[str]:
    """Say why a line is `SYSTEMATIC`, in terms that its entrant can check against the lines in the check report.

    There is a sentence for each run that the line is in, and none for a line with another verdict.
    """
    if not judgement.checked.failed[line] & BIT["SYSTEMATIC"]:
        return []
    lines, file_line = judgement.lines, judgement.intake.lines["line"].to_numpy()
    return [
        _(
            "{error} The same kind of error stands in {count} {count:QSO|QSOs} in a row with {partners} "
            "{partners:station|stations}, from line {first} to line {last} of the log.",
            error=_error_in(judgement, line, run),
            count=len(run.lines),
            partners=run.partners,
            first=int(file_line[lines.row[run.lines[0]]]),
            last=int(file_line[lines.row[run.lines[-1]]]),
        )
        for run in judgement.qsos.comparison.runs_by_line[line]
    ]


def _error_in(judgement: Judgement, line: int, run: Run) -> str:
    """Say what one line of a run has, and what its partner has."""
    lines, other = judgement.lines, judgement.qsos.other[line]
    if run.error == "BAND":
        own, theirs = (BAND_NAMES[lines.band[side]] or f"{lines.khz[side]:g}" for side in (line, other))
        return _("The log has the band {own}, and the correspondent {theirs}.", own=own, theirs=theirs)
    if run.error != "TIME":
        values = lines.values[run.error]
        return _(
            "The log says that {own} was sent, and the correspondent copied {theirs}.",
            own=values[lines.sent[run.error][line]],
            theirs=values[lines.rcvd[run.error][other]],
        )
    moments = [from_minute(int(lines.time[side])) for side in (line, other)]
    form = "%H:%M" if moments[0].date() == moments[1].date() else "%Y-%m-%d %H:%M"
    own, theirs = (moment.strftime(form) for moment in moments)
    if partners_error := int(judgement.qsos.comparison.clocks.error[other]):
        return _(
            "The log has the time {own}, and the correspondent {theirs} by a clock that was {minutes:+d} min off.",
            own=own,
            theirs=theirs,
            minutes=partners_error,
        )
    return _("The log has the time {own}, and the correspondent {theirs}.", own=own, theirs=theirs)


def _rulings(judgement: Judgement) -> pd.Categorical:
    marks, paired = judgement.marks, np.zeros(len(judgement.lines), bool)
    paired[[line for pair in judgement.paired.by_judge for line in pair]] = True
    # The first that holds.
    ruled = {
        "credit": marks.credit,
        "void": marks.void,
        "confirm": marks.ruled,
        "pair": paired,
        "correct": judgement.paired.corrected,
    }
    names = ["", "credit", "void", "confirm", "correct", "pair"]
    return as_texts(np.select(list(ruled.values()), [names.index(name) for name in ruled]), names)


def _fault(judgement: Judgement) -> Column:
    """By line, as a position in `_SIDES`: who erred. It is nobody where the two logs alone cannot show that."""
    verdict = judgement.credit.verdict
    own = ((judgement.qsos.comparison.erred >> verdict) & 1 > 0) | judgement.lines.listening
    fault = np.select([np.isin(verdict, _NOBODYS), np.isin(verdict, _SHARED) & ~own], [0, 2], 1)
    # Where several correspondents agree against one log, it is that log that erred.
    left_as_logged = ~judgement.paired.corrected
    left_as_logged &= left_as_logged[judgement.qsos.other]
    ruled_on = (
        replace(
            found, own=found.own[left_as_logged[found.own]], theirs=found.theirs[left_as_logged[found.theirs]]
        )
        for found in judgement.faults_ruled_on()
    )
    for found in (*ruled_on, *judgement.faults()):
        # A wrong band or zone does not explain a miscopied call in the same QSO.
        explained = ARGUABLE if found.code == "other_call" else ARGUABLE & ~BIT["CALL"]
        for lines, side in ((found.theirs, "partner"), (found.own, "own")):
            fault[lines[(explained >> verdict[lines].astype(np.int32)) & 1 > 0]] = _SIDES.index(side)
    return fault


def _suspect(judgement: Judgement) -> Column:
    """For TIME, BAND and MODE, which side the rest of the two logs points to. It changes no score."""
    qsos, lines, failed = judgement.qsos, judgement.lines, judgement.checked.failed
    clocks, tolerance = qsos.comparison.clocks, judgement.regulation.crosscheck.tolerance_minutes
    odd, asked = np.zeros(len(lines), np.int64), np.flatnonzero(failed & BIT["TIME"])
    error = np.abs(clocks.error[asked])
    # A slip or a clock beyond the tolerance is a wrong time; where both have one, neither is named.
    wrong = (clocks.blame[asked] > 0) | (error > tolerance)
    odd[asked] = np.where(wrong, 2 * tolerance + 2, 2 * error + ~qsos.inside[asked])
    for verdict, column in (("MODE", lines.family), ("BAND", lines.band)):
        asked = np.flatnonzero(failed & BIT[verdict])
        odd[asked] = band_hints(lines, qsos.comparison.order, column, column[qsos.other[asked]], asked)
    return np.select([odd > odd[qsos.other], odd < odd[qsos.other]], [1, 2], 0)


def _clauses(judgement: Judgement) -> pd.Categorical:
    checked, verdict, regulation = judgement.checked, judgement.credit.verdict, judgement.regulation
    usual = [checked.clause_of(code) for code in VERDICT_NAMES]
    listeners = regulation.listeners.clause if regulation.listeners else regulation.crosscheck.clause
    words = Words([*usual, listeners, *(clause for _verdict, _lines, clause in checked.faults)])
    clause = look_up((words.ids[text] for text in usual), verdict, np.int16)
    clause[judgement.lines.listening] = words.ids[listeners]
    for code, faulty, text in reversed(checked.faults):
        clause[faulty & (verdict == VERDICT_NAMES.index(code))] = words.ids[
            text or regulation.crosscheck.clause
        ]
    return as_texts(clause, words.texts)
