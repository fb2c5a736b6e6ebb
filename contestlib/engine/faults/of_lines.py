"""Faults outside the exchange: a wrong band or mode, another own call, and lines that a log lacks."""

from collections import defaultdict
from functools import partial

import numpy as np
import pandas as pd

from contestlib.core.columns import Column, LineNumbers, Mask, most_common, order_by
from contestlib.core.i18n import Message
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.records import Proposal
from contestlib.core.verdicts import BIT
from contestlib.engine.faults.inquiry import ANY_RESPECT, Inquiry, LogFault, Search
from contestlib.engine.faults.of_exchange import respect_of
from contestlib.engine.faults.stretches import LEAST_LINES, Disagreements, Order, Stretch, stretches


def find_wrong_bands(inquiry: Inquiry) -> None:
    """A logger that was left on 40 m while the station worked on 20, say."""
    lines, own = inquiry.lines, inquiry.disputed
    theirs = lines.band[inquiry.qsos.other[own]]
    is_stated = (lines.band[own] > 0) | lines.unreadable[own] | ~np.isnan(lines.khz[own])
    _search_column(inquiry, "band", own[(lines.band[own] != theirs) & (theirs > 0) & is_stated])


def find_wrong_modes(inquiry: Inquiry) -> None:
    """SSB for FM is no mismatch, as both are phone; but it voids the line where only FM is allowed."""
    lines, failed, own = inquiry.lines, inquiry.checked.failed, inquiry.disputed
    other = inquiry.qsos.other[own]
    not_allowed = (failed[own] & ~failed[other] & BIT["FREQ"]) > 0
    not_allowed &= ~inquiry.explained["band"][own] & (lines.mode[own] != lines.mode[other])
    _search_column(inquiry, "mode", own[((failed[own] & BIT["MODE"]) > 0) | not_allowed])


def _search_column(inquiry: Inquiry, name: str, own: LineNumbers) -> None:
    """The QSOs of two bands or modes may alternate, so each one's lines are searched by themselves too."""
    lines, qsos = inquiry.lines, inquiry.qsos
    suspect = np.bincount(lines.entry[own], minlength=len(qsos.entries)) >= LEAST_LINES
    apart = Order.of(np.flatnonzero(qsos.paired & suspect[lines.entry]), lines.entry, getattr(lines, name))
    found = Disagreements(own, qsos.worked[own], telling=np.ones(len(own), bool))
    inquiry.settle(
        name, [Search(found, partial(_name_column, inquiry, name))], [*inquiry.paired_orders, apart]
    )


def _name_column(inquiry: Inquiry, name: str, stretch: Stretch) -> LogFault:
    """The ruling sets one value, so it is for the lines on which most correspondents have that one."""
    column, texts = getattr(inquiry.lines, name), BAND_NAMES if name == "band" else MODE_NAMES
    own, other = stretch.lines, inquiry.qsos.other
    usual = most_common(column[other[own]])
    fixed = own[column[other[own]] == usual]
    logged, paired = most_common(column[fixed]), inquiry.paired_in_log(own)
    whole_log = set(paired[column[paired] == logged].tolist()) == set(fixed.tolist())
    arguments = {name: texts[usual], "instead_of": texts[logged] if whole_log else None}
    values = {"own": texts[logged] or "?", "usual": texts[usual]}
    what = (
        Message("The log gives the band as {own}, its partners as {usual}.", **values)
        if name == "band"
        else Message("The log gives the mode as {own}, its partners as {usual}.", **values)
    )
    fault = inquiry.fault(
        f"lost_{name}", what, own, inquiry.ruling(f"set_{name}", fixed, whole_log, **arguments)
    )
    for field in inquiry.qsos.regulation.exchange.fields:
        if name == "mode" and field.kind == "rst":  # a logger fills in 599 or 59 by the mode
            inquiry.explain(fault, respect_of(field))
    return fault


def find_other_calls(inquiry: Inquiry) -> None:
    """The correspondents logged one other call: a near one, so that the lines are paired, or any at all."""
    lines, answer = inquiry.lines, _answers_under_another_call(inquiry)
    if len(own := np.flatnonzero(answer >= 0)) >= LEAST_LINES:
        found = Disagreements(own, lines.station[answer[own]], [lines.call[answer[own]]])
        orders = inquiry.orders(inquiry.qsos.paired | (answer >= 0))
        inquiry.settle("call", [Search(found, partial(_name_call, inquiry, answer))], orders)


def _answers_under_another_call(inquiry: Inquiry) -> LineNumbers:
    """By line: the correspondent's line of the same QSO, if that has another call for this station; else -1."""
    lines, qsos, disputed = inquiry.lines, inquiry.qsos, inquiry.disputed
    answer = np.full(len(lines), -1)
    miscopied = disputed[lines.call[qsos.other[disputed]] != lines.station[disputed]]
    answer[miscopied] = qsos.other[miscopied]

    def keyed(lone: LineNumbers, station: Column, *sides: dict[str, Column]) -> pd.DataFrame:
        exchange = (side[name] for side in sides for name in qsos.regulation.exchange.identifying)
        keys = [column[lone] for column in (station, lines.band, *exchange)]
        return pd.DataFrame(dict(enumerate(keys))).assign(line=lone)

    # A lone line is answered by a lone one in the log that it names, with the same band and exchanges.
    alone = inquiry.failing[~qsos.paired[inquiry.failing]]
    ours = keyed(inquiry.having(alone, "NIL"), lines.call, lines.sent, lines.rcvd)
    both = ours.merge(keyed(alone, lines.station, lines.rcvd, lines.sent), on=list(ours.columns[:-1]))
    one, other = both["line_x"].to_numpy(), both["line_y"].to_numpy()
    fits = np.abs(lines.time[one] - lines.time[other]) <= qsos.regulation.crosscheck.tolerance_minutes
    fits &= lines.call[other] != lines.station[one]
    answer[one[fits]] = other[fits]
    return answer


def _name_call(inquiry: Inquiry, answer: LineNumbers, stretch: Stretch) -> LogFault | None:
    """Where most correspondents have the other call, the log is to be renamed; otherwise their lines corrected."""
    if len(own := stretch.lines[stretch.alike]) < LEAST_LINES:
        return None
    lines, entry = inquiry.lines, int(inquiry.lines.entry[own[0]])
    usual, station = most_common(lines.call[answer[own]]), inquiry.qsos.entries[entry].station
    own, under_own_call = own[lines.call[answer[own]] == usual], answer[inquiry.paired_in_log(own)] < 0
    if len(own) > under_own_call.sum() and not inquiry.qsos.has_log[usual]:
        proposal = Proposal("rename", {"station": station, "call": lines.calls[usual]})
    else:
        proposal = Proposal("correct", {"qso": answer[own].tolist(), "field": "call", "value": station})
    what = Message("The correspondents logged this station as {call}.", call=lines.calls[usual])
    return LogFault("other_call", entry, what, own, answer[own], proposal)


def find_gaps(inquiry: Inquiry) -> None:
    """A log has no lines of its own in a gap. So the order is that of the other logs' QSOs with it, by time."""
    lines, qsos = inquiry.lines, inquiry.qsos
    lacking = inquiry.having(inquiry.failing, "NIL")
    lacking = lacking[qsos.inside[lacking] & ~inquiry.explained[ANY_RESPECT][lacking]]
    suspect = np.bincount(lines.call[lacking], minlength=len(lines.calls)) >= LEAST_LINES
    counted = qsos.paired.copy()
    counted[lacking] = True
    with_it = np.flatnonzero(counted & suspect[qsos.worked])
    with_it = with_it[
        order_by(qsos.worked[with_it], lines.time[with_it] - qsos.comparison.clocks.error[with_it])
    ]
    found = Disagreements(lacking, lines.station[lacking], telling=_serial_is_gone(inquiry, lacking))
    gaps: dict[str, set[int]] = defaultdict(set)  # by the station that lacks these lines
    for order in (Order.of(with_it, qsos.worked), Order.of(with_it, qsos.worked, lines.band)):
        for stretch in stretches(found, order):
            gaps[lines.calls[lines.call[stretch.lines[0]]]].update(stretch.lines.tolist())
    entries: dict[str, list[int]] = defaultdict(list)
    for number, entry in enumerate(qsos.entries):
        entries[entry.station] += [number] * (not entry.listener)
    for station, gap in sorted(gaps.items()):
        theirs = np.array(sorted(gap, key=lambda line: (lines.time[line], line)))
        inquiry.add(_name_gap(inquiry, entries[station], theirs))


def _serial_is_gone(inquiry: Inquiry, lacking: LineNumbers) -> Mask:
    """The serial that the correspondent received is nowhere in the log: a line is gone, not merely unlogged."""
    lines, serial = inquiry.lines, inquiry.qsos.regulation.exchange.named("serial")
    if serial is None:
        return np.zeros(len(lacking), bool)
    size = len(lines.values[serial])
    received = lines.call[lacking].astype(np.int64) * size + lines.rcvd[serial][lacking]
    sent = lines.station.astype(np.int64) * size + lines.sent[serial]
    # Looking the many up among the few first spares a table of all that was sent.
    return ~np.isin(received, sent[pd.Index(sent).isin(received)])


def _name_gap(inquiry: Inquiry, entries: list[int], theirs: LineNumbers) -> LogFault:
    """Say where the gap is in the log of the station that has these entries."""
    lines, qsos = inquiry.lines, inquiry.qsos
    times = np.concatenate([lines.time[own][qsos.paired[own]] for own in map(lines.of, entries)])
    tolerance = qsos.regulation.crosscheck.tolerance_minutes
    if len(times) and lines.time[theirs[0]] >= times.max() - tolerance:
        what = Message("The log seems to be cut short: other logs have QSOs with it after its last line.")
    elif len(times) and lines.time[theirs[-1]] <= times.min() + tolerance:
        what = Message(
            "The log seems to lack its beginning: other logs have QSOs with it before its first line."
        )
    else:
        what = Message("The log seems to lack a part: it has none of a run of QSOs that other logs have.")
    return LogFault("lacks_qsos", entries[-1], what, theirs[:0], theirs)
