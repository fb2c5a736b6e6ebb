"""Rulings that change what a line says before it is checked. The logs themselves are never edited."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from contestlib.core.columns import Column, most_common
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.records import NO_TIME, Finding
from contestlib.core.rulings import CorrectField, Correction, ShiftClock, SwapColumns, stale
from contestlib.engine.crosscheck.lines import Lines
from contestlib.engine.crosscheck.naming import Names
from contestlib.regulation import Regulation


def correct(lines: Lines, names: Names, rulings: Sequence[Correction], findings: list[Finding]) -> Column:
    """Apply corrections in place, and say which lines they touched.

    A ruling on a whole log is anchored to one of its lines, so that it lapses when a mended log arrives.
    """
    touched = np.zeros(len(lines), bool)
    for ruling in rulings:
        found = [line for line, _name in names.find(ruling, findings)]
        if len(found) < len(ruling.qsos):
            continue
        span = slice(min(found), max(found) + 1)
        if isinstance(ruling, CorrectField):
            if not _set_field(lines, found[0], ruling.field, ruling.value):
                findings.append(stale(ruling, ruling.field))
                continue
        elif len(found) == 1:
            span = lines.of(lines.entry[found[0]])
        if isinstance(ruling, ShiftClock):
            times = lines.time[span]
            times[times != NO_TIME] += ruling.minutes
        elif isinstance(ruling, SwapColumns):
            _swap(lines, span, ruling.field)
        touched[span] = True
    return touched


def _set_field(lines: Lines, line: int, field: str, value: int | str) -> bool:
    side, _underscore, name = field.partition("_")
    if field == "time" and isinstance(value, int):
        lines.time[line] = value
    elif field == "band" and value in BAND_NAMES:
        lines.band[line], lines.khz[line] = BAND_NAMES.index(str(value)), np.nan
    elif field == "mode" and value in MODE_NAMES:
        lines.mode[line] = MODE_NAMES.index(str(value))
    elif field in ("call", "call2"):
        getattr(lines, field)[line] = lines.calls.ids[str(value)]
    elif side in ("sent", "rcvd") and name in lines.values:
        getattr(lines, side)[name][line] = lines.values[name].ids[str(value)]
    else:
        return False
    whole = lines.time[line] != NO_TIME and lines.call[line] and lines.band[line]
    if whole and any(column[line] for column in lines.rcvd.values()):
        lines.unreadable[line] = False
    return True


def _swap(lines: Lines, span: slice, field: str | None) -> None:
    for name in (each for each in lines.values if field in (None, each)):
        lines.sent[name][span], lines.rcvd[name][span] = (
            lines.rcvd[name][span].copy(),
            lines.sent[name][span].copy(),
        )
    # Where the calls changed places too, the correspondent stands in the own call's column.
    own = (lines.call[span] == lines.station[span]) & (lines.call2[span] > 0)
    lines.call[span] = np.where(own, lines.call2[span], lines.call[span])


def fill_sent(lines: Lines, partner: Column, entries: set[int], regulation: Regulation) -> Lines:
    """The lines, with what these entries left out of their sent exchange taken from the partners' copies."""
    if not entries:
        return lines
    sent = {name: column.copy() for name, column in lines.sent.items()}
    for entry in entries:
        own = np.arange(len(lines))[lines.of(entry)]
        own = own[partner[own] >= 0]
        for field in regulation.exchange.fields:
            absent = own[sent[field.name][own] == 0]
            copies = lines.rcvd[field.name][partner[absent]]
            # What never changes is taken from the majority, so that a miscopy of it is still caught.
            varies = field.kind in ("rst", "serial", "number")
            sent[field.name][absent] = copies if varies else most_common(copies[copies > 0])
    return replace(lines, sent=sent)
