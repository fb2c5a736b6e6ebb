"""Faults of a whole log, each as one finding with the ruling that would mend it. Nothing is corrected here."""

from collections.abc import Iterator

import numpy as np

from contestlib.core.columns import Column, most_common
from contestlib.core.i18n import Message
from contestlib.core.records import NO_TIME, Finding, Proposal
from contestlib.engine.crosscheck.comparing import DAY
from contestlib.engine.crosscheck.pairing import identifying_fields
from contestlib.engine.crosscheck.qsos import Qsos
from contestlib.engine.crosscheck.systematic import Runs

_LEAST_LINES = 3


def clock_offsets(qsos: Qsos) -> Column:
    """Each entry's median offset from its partners, in minutes; 0 without pairs."""
    spans = map(qsos.lines.of, range(len(qsos.entries)))
    offsets = (qsos.comparison.offset[span][qsos.paired[span]] for span in spans)
    return np.array([round(np.median(each)) if len(each) else 0 for each in offsets], np.int64)


def diagnose(qsos: Qsos) -> Iterator[Finding]:
    lines = qsos.lines
    fields = identifying_fields(qsos.regulation)
    # The whole exchange, or one field alone: EDI keeps the own locator in the header, where it cannot be swapped.
    swapped = {None: _swapped(qsos, fields)} | {name: _swapped(qsos, [name]) for name in fields}
    offsets = clock_offsets(qsos)
    off_clock = set()
    for number, entry in enumerate(qsos.entries):
        own = np.arange(lines.bounds[number], lines.bounds[number + 1])
        if entry.listener or not len(own):
            continue
        paired = own[qsos.paired[own]]
        if finding := _clock(qsos, number, paired, int(offsets[number])):
            off_clock.add(number)
            yield finding
        yield from _other_call(qsos, number, paired)
        yield from _no_sent_exchange(qsos, number, own)
        calls_swapped = (lines.call[own] == lines.station[own]).sum() * 2 > len(own)
        parts = [name for name, faulty in swapped.items() if _mostly(qsos, paired[faulty[paired]], paired)]
        if calls_swapped or parts:
            message = Message("The sent and the received columns seem to have changed places.")
            yield entry.finding(
                "swapped_columns",
                "warning",
                message,
                Proposal("swap_columns", {"station": entry.name, "field": next(iter(parts), None)}),
            )
        elif len(paired) * 5 < len(own) and (qsos.inside[own] | (lines.time[own] == NO_TIME)).sum() * 5 < len(
            own
        ):
            message = Message(
                "Nearly all QSOs are outside the contest's time and in no other log. Is this a log of another contest?"
            )
            yield entry.finding(
                "other_contest", "warning", message, Proposal("set_log", {"file": entry.file, "use": False})
            )
    yield from _clock_for_a_while(qsos, off_clock)


def _swapped(qsos: Qsos, fields: list[str]) -> Column:
    sent, rcvd = qsos.lines.exchanges(fields)
    return qsos.paired & (sent == sent[qsos.other]) & (rcvd == rcvd[qsos.other]) & (sent != rcvd)


def _mostly(qsos: Qsos, faulty: Column, paired: Column) -> bool:
    """Whether most pairs show the fault, and more than one correspondent bears it out."""
    return (
        len(faulty) >= _LEAST_LINES
        and len(faulty) * 2 > len(paired)
        and len(set(qsos.worked[faulty].tolist())) > 1
    )


def _clock(qsos: Qsos, number: int, paired: Column, offset: int) -> Finding | None:
    tolerance = qsos.regulation.crosscheck.tolerance_minutes
    offsets = qsos.comparison.offset[paired]
    steady = paired[np.abs(offsets - offset) <= tolerance]
    lost = steady[np.abs(qsos.comparison.offset[steady]) > tolerance]
    # Outside the contest's time, where its partner is inside, even one line shows whose clock is wrong.
    evident = (
        len(lost) * 2 > len(paired) and not qsos.inside[lost].any() and qsos.inside[qsos.other[lost]].all()
    )
    if not offset or not (evident or (len(lost) >= _LEAST_LINES and _mostly(qsos, steady, paired))):
        return None
    days, hours = round(offset / DAY), round(offset / 60)
    if days and abs(offset - days * DAY) <= tolerance:
        code, offset = "wrong_date", days * DAY
        message = Message("The date is wrong. Days off: {days:+d}.", days=days)
    elif 0 < abs(hours) <= 14 and abs(offset - hours * 60) <= tolerance:
        code, offset = "local_time", hours * 60
        message = Message("The times are off by {hours:+d} h: local time instead of UTC?", hours=hours)
    else:
        code, message = "clock_offset", Message("The clock is off by {minutes:+d} min.", minutes=offset)
    entry = qsos.entries[number]
    return entry.finding(
        code, "warning", message, Proposal("shift_clock", {"station": entry.name, "minutes": -offset})
    )


def _clock_for_a_while(qsos: Qsos, wholly: set[int]) -> Iterator[Finding]:
    tolerance, offset = qsos.regulation.crosscheck.tolerance_minutes, qsos.comparison.offset
    runs = Runs(qsos.lines, qsos.partner, in_a_row=5, partners=3)
    for run in runs.of_time(np.abs(offset) > tolerance, offset, tolerance):
        if qsos.lines.entry[run[0]] not in wholly:
            entry, minutes = qsos.entries[qsos.lines.entry[run[0]]], round(np.median(offset[run]))
            message = Message(
                "The clock is off by {minutes:+d} min in a part of the log. QSOs: {count}.",
                minutes=minutes,
                count=len(run),
            )
            arguments = {
                "station": entry.name,
                "minutes": -minutes,
                "first": int(run[0]),
                "last": int(run[-1]),
            }
            yield entry.finding("clock_offset", "warning", message, Proposal("shift_clock", arguments))


def _other_call(qsos: Qsos, number: int, paired: Column) -> Iterator[Finding]:
    entry, copies = qsos.entries[number], qsos.lines.call[qsos.other[paired]]
    usual = most_common(copies)
    call = qsos.lines.calls[usual]
    if call != entry.station and _mostly(qsos, paired[copies == usual], paired):
        message = Message("The correspondents logged this station as {call}.", call=call)
        yield entry.finding(
            "other_call", "warning", message, Proposal("rename", {"station": entry.station, "call": call})
        )


def _no_sent_exchange(qsos: Qsos, number: int, own: Column) -> Iterator[Finding]:
    lines, entry = qsos.lines, qsos.entries[number]
    fields = identifying_fields(qsos.regulation)
    # After the judge's ruling only unpaired lines lack it, and they are no reason to ask again.
    judged = own[qsos.paired[own]] if qsos.paired[own].any() else own
    if any((lines.sent[name][judged] == 0).sum() * 2 > len(judged) for name in fields):
        message = Message("The log lacks the exchange that the station sent, or a part of it.")
        yield entry.finding(
            "no_sent_exchange", "warning", message, Proposal("accept_sent", {"station": entry.name})
        )
