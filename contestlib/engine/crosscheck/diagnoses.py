"""Faults of a whole log, each as one finding with the ruling that would mend it. Nothing is corrected here."""

from collections.abc import Iterator

import numpy as np

from contestlib.core.columns import Column, most_common
from contestlib.core.i18n import Message
from contestlib.core.records import NO_TIME, Finding, Proposal
from contestlib.engine.clocks.proposals import clock_findings
from contestlib.engine.crosscheck.checking import Checked
from contestlib.engine.crosscheck.marks import Marks
from contestlib.engine.crosscheck.pairing import identifying_fields
from contestlib.engine.crosscheck.qsos import Qsos

_LEAST_LINES = 3


def diagnose(checked: Checked, marks: Marks) -> Iterator[Finding]:
    qsos, lines = checked.qsos, checked.qsos.lines
    fields = identifying_fields(qsos.regulation)
    # The whole exchange, or one field alone: EDI keeps the own locator in the header, where it cannot be swapped.
    swapped = {None: fields} | {name: [name] for name in fields}
    in_period = qsos.inside | (lines.time == NO_TIME)
    # Where most logs lie outside the period it is the period that is wrong, and that has its own finding.
    inside = np.bincount(lines.entry[in_period], minlength=len(qsos.entries))
    period_fits = (inside * 5 < np.diff(lines.bounds)).sum() * 2 <= len(qsos.entries)
    yield from clock_findings(checked, marks)
    # Each of the other faults spoils most of a log.
    spoilt = np.bincount(lines.entry[checked.failed > 0], minlength=len(qsos.entries)) * 2
    for number in np.flatnonzero(spoilt >= np.diff(lines.bounds)).tolist():
        entry = qsos.entries[number]
        own = np.arange(lines.bounds[number], lines.bounds[number + 1])
        if entry.listener or not len(own):
            continue
        paired = own[qsos.paired[own]]
        yield from _other_call(qsos, number, paired)
        yield from _no_sent_exchange(qsos, number, own)
        calls_swapped = (lines.call[own] == lines.station[own]).sum() * 2 > len(own)
        parts = [
            name for name, names in swapped.items() if _mostly(qsos, _swapped(qsos, names, paired), paired)
        ]
        if calls_swapped or parts:
            message = Message("The sent and the received columns seem to have changed places.")
            yield entry.finding(
                "swapped_columns",
                "warning",
                message,
                Proposal("swap_columns", {"station": entry.name, "field": next(iter(parts), None)}),
            )
        elif period_fits and max(len(paired), inside[number]) * 5 < len(own):
            message = Message(
                "Nearly all QSOs are outside the contest's time and in no other log. Is this a log of another contest?"
            )
            yield entry.finding(
                "other_contest", "warning", message, Proposal("set_log", {"file": entry.file, "use": False})
            )


def _swapped(qsos: Qsos, fields: list[str], paired: Column) -> Column:
    """Those of the lines that have, in these fields, the partner's columns as their own."""
    like, differ, other = np.ones(len(paired), bool), np.zeros(len(paired), bool), qsos.other[paired]
    for name in fields:
        sent, rcvd = qsos.lines.sent[name], qsos.lines.rcvd[name]
        like &= (sent[paired] == sent[other]) & (rcvd[paired] == rcvd[other])
        differ |= sent[paired] != rcvd[paired]
    return paired[like & differ]


def _mostly(qsos: Qsos, faulty: Column, paired: Column) -> bool:
    """Whether most pairs show the fault, and more than one correspondent bears it out."""
    return (
        len(faulty) >= _LEAST_LINES
        and len(faulty) * 2 > len(paired)
        and len(set(qsos.worked[faulty].tolist())) > 1
    )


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
