"""A search for each kind of fault: in the exchange, a wrong band or mode, another own call, and lines that a log lacks.

These are the faults of an exchange. In each line the correspondent logged `005 HK06` and sent `012 AM13`:

===================  ============================================
This log has         Fault
===================  ============================================
012 AM13  005 HK06   The sent and received columns are swapped
HK06 005  AM13 012   The fields are in another order
-   -     012 AM13   What the station sent is missing
006 HK06  012 AM13   The sent serial is wrong
005 HK06  012 -      The received district is missing, or wrong
===================  ============================================
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from itertools import permutations

import numpy as np
import pandas as pd

from contestlib.core.columns import Column, LineNumbers, Mask, most_common, order_by
from contestlib.core.i18n import Message
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.records import NO_TIME, Proposal
from contestlib.core.verdicts import BIT
from contestlib.engine.faults.inquiry import (
    ANY_RESPECT,
    LEAST_LINES,
    LEAST_UNEXPLAINED,
    Disagreements,
    Inquiry,
    LogFault,
    Order,
    Search,
    Stretch,
    stretches,
)
from contestlib.engine.matching.weighing import neighbours
from contestlib.intake.qso_lines.grammar import Listing
from contestlib.rules.sections.exchange import ExchangeField

_MOST_FIELDS = 5  # more have too many orders to try
_OTHER_SIDE = {"sent": "rcvd", "rcvd": "sent"}
_NO_DIFFERENCE = -(2**40)  # far below that of any two numbers


def find_wrong_exchanges(inquiry: Inquiry) -> None:
    """Search each field that is compared, as sent and as received."""
    disputed = inquiry.having(inquiry.disputed, "EXCH", "SYSTEMATIC")
    for field in inquiry.qsos.regulation.exchange.fields:
        if field.name in inquiry.qsos.comparison.miscopied:
            columns = [_Column(inquiry, side, field) for side in _OTHER_SIDE]
            searches = [Search(column.disagreements(disputed), column.name) for column in columns]
            inquiry.settle(respect_of(field), searches, inquiry.paired_orders)


def respect_of(field: ExchangeField) -> str:
    return f"field {field.name}"


def no_sent_exchange(inquiry: Inquiry, own: LineNumbers) -> LogFault:
    what = Message("The log lacks the exchange that the station sent, or a part of it.")
    return inquiry.fault("no_sent_exchange", what, own, inquiry.ruling("accept_sent", own, whole_log=True))


def swapped_columns(inquiry: Inquiry, own: LineNumbers, whole_log: bool, field: str | None) -> LogFault:
    what = Message("The sent and the received columns seem to have changed places.")
    ruling = inquiry.ruling("swap_columns", own, whole_log, field=field)
    return inquiry.fault("swapped_columns", what, own, ruling)


def _both_logs(inquiry: Inquiry, side: str, field: str, own: LineNumbers) -> tuple[Column, Column]:
    """Return what these lines have in a field, and what their correspondents have for it."""
    ours, theirs = (getattr(inquiry.lines, name)[field] for name in (side, _OTHER_SIDE[side]))
    return ours[own], theirs[inquiry.qsos.other[own]]


@dataclass
class _Column:
    """One field of the exchange, as sent or as received, in all logs."""

    inquiry: Inquiry
    side: str
    field: ExchangeField

    def values(self, own: LineNumbers) -> tuple[Column, Column]:
        return _both_logs(self.inquiry, self.side, self.field.name, own)

    def disagreements(self, own: LineNumbers) -> Disagreements:
        """Lines err alike where they are off by one amount, or where a value that should vary does not."""
        qsos, field, (ours, theirs) = self.inquiry.qsos, self.field, self.values(own)
        is_owed = (field.name in qsos.regulation.exchange.identifying) & ~qsos.lines.unreadable[own]
        # A correspondent that has nothing there says nothing against this log.
        differ = (ours != theirs) & (theirs > 0) & ((ours > 0) | is_owed)
        own, ours, theirs = own[differ], ours[differ], theirs[differ]
        if field.kind in ("serial", "number"):
            our_number, their_number = qsos.lines.values[field.name].numbers[[ours, theirs]]
            unlike_any_other = _NO_DIFFERENCE - np.arange(len(own))
            off_by = np.where(
                (our_number < 0) | (their_number < 0), unlike_any_other, our_number - their_number
            )
            ways = [off_by, ours if self.side == "rcvd" or field.kind == "serial" else theirs]
        else:
            ways = [ours if self.side == "rcvd" else theirs]
        return Disagreements(own, qsos.worked[own], ways, telling=ours == 0)

    def name(self, stretch: Stretch) -> LogFault | None:
        """Return the first fault of this module's table that fits the stretch."""
        inquiry, own = self.inquiry, stretch.lines
        fields, paired = inquiry.qsos.regulation.exchange.fields, inquiry.paired_in_log(own)
        never_agrees = not np.equal(*self.values(paired)).any()
        # A column in the wrong place agrees by chance now and then, as when both stations send 001.
        spans_the_log = max((paired < own.min()).sum(), (paired > own.max()).sum()) < LEAST_LINES
        whole_log = bool(len(own) * 2 > len(paired) and (never_agrees or spans_the_log))
        if fault := self._swapped(own, whole_log) or self._reordered(own, whole_log):
            for field in fields:
                inquiry.explain(fault, respect_of(field))
            return fault
        if self.side == "sent" and whole_log and not self.values(own)[0].any():
            for field in fields:
                inquiry.explained[respect_of(field)][own[inquiry.lines.sent[field.name][own] == 0]] = True
            return no_sent_exchange(inquiry, own)
        if self.side == "sent" and self._easily_misheard(own, paired):
            return None
        # Values that are wrong each in its own way, beside right ones, may be plain miscopies.
        return self._wrong(stretch, whole_log and bool(stretch.alike.mean() > 0.5 or never_agrees))

    def _wrong(self, stretch: Stretch, whole_log: bool) -> LogFault:
        """In a part of a log the ruling is only for the lines that err alike, if there are enough of them."""
        inquiry, name, title = self.inquiry, self.field.name, self.field.title
        errs_alike = bool(stretch.alike.sum() >= LEAST_LINES)
        own = stretch.lines[stretch.alike] if errs_alike and not whole_log else stretch.lines
        if self.side == "sent":
            what = Message("In the sent exchange “{field}” is not what the partners received.", field=title)
            return inquiry.fault(
                "lost_field", what, own, inquiry.ruling("accept_sent", own, whole_log, field=name)
            )
        what = Message(
            "In the received exchange “{field}” is missing, or is not what the partners sent.", field=title
        )
        ruling = inquiry.ruling("drop_column", own, whole_log, side=self.side, field=name)
        return inquiry.fault("lost_field", what, own, ruling if whole_log or errs_alike else None)

    def _easily_misheard(self, own: LineNumbers, paired: LineNumbers) -> bool:
        """In Morse, HR is often copied as SR, so there correspondents do err alike.

        That is what happened where the log keeps to the value that most of them confirm, and the other value turns up
        only a few times in a row, or elsewhere in the log too.
        """
        ours, theirs = self.values(paired)
        within = np.isin(paired, own)
        confirmed = (ours[within] == most_common(theirs)).all()
        elsewhere = (theirs[~within] == most_common(theirs[within])).any()
        return bool(confirmed and (elsewhere or len(own) < LEAST_UNEXPLAINED))

    def _swapped(self, own: LineNumbers, whole_log: bool) -> LogFault | None:
        """Where most lines have the correspondent's columns as their own: all of the exchange, or this field.

        EDI keeps the own locator in the header, where it cannot be swapped.
        """
        qsos, name = self.inquiry.qsos, self.field.name
        for field, names in ((None, qsos.regulation.exchange.identifying), (name, [name])):
            columns = [side[swapped] for swapped in names for side in (qsos.lines.sent, qsos.lines.rcvd)]
            like_theirs = np.all([column[own] == column[qsos.other[own]] for column in columns], axis=0)
            if columns and like_theirs.mean() > 0.5:
                return swapped_columns(self.inquiry, own if whole_log else own[like_theirs], whole_log, field)
        return None

    def _reordered(self, own: LineNumbers, whole_log: bool) -> LogFault | None:
        inquiry, fields = self.inquiry, self.inquiry.qsos.regulation.exchange.fields
        if not (order := _field_order(inquiry, self.side, own)):
            return None
        written = Listing([fields[order.index(column.name)].title for column in fields])
        what = Message("The exchange seems to be written in another order: {fields}.", fields=written)
        side = "both" if _field_order(inquiry, _OTHER_SIDE[self.side], own) == order else self.side
        ruling = inquiry.ruling("reorder_fields", own, whole_log, side=side, fields=order)
        return inquiry.fault("lost_field", what, own, ruling)


def _field_order(inquiry: Inquiry, side: str, own: LineNumbers) -> list[str] | None:
    """For each field, the field whose column holds it, if some other order agrees with most correspondents."""
    names = list(inquiry.lines.values)
    if len(names) > _MOST_FIELDS:
        return None
    ours, theirs = {}, {}
    for name in names:
        # Each column was tidied as its own kind of field, so zeros and hyphens do not count.
        texts = inquiry.lines.values[name].texts
        ours[name], theirs[name] = (
            [texts[code].replace("-", "").lstrip("0") for code in codes.tolist()]
            for codes in _both_logs(inquiry, side, name, own)
        )
    # By a field and the column that may hold it: the lines that this would agree in.
    agreeing = {
        (name, column): {at for at, text in enumerate(theirs[name]) if text in ("", ours[column][at])}
        for name in names
        for column in names
    }

    def count_agreeing(order: tuple[str, ...]) -> int:
        return len(set.intersection(*(agreeing[held] for held in zip(names, order, strict=True))))

    best = max(permutations(names), key=count_agreeing)
    return list(best) if list(best) != names and count_agreeing(best) * 2 > len(own) else None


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

    # A lone line is answered by a lone one in the log that it names, with the same band and exchanges.
    keys = [(lines.call, lines.station), (lines.band, lines.band)]
    for name in qsos.regulation.exchange.identifying:
        keys += [(lines.sent[name], lines.rcvd[name]), (lines.rcvd[name], lines.sent[name])]
    alone = inquiry.failing[~qsos.paired[inquiry.failing] & (lines.time[inquiry.failing] != NO_TIME)]
    tolerance = qsos.regulation.crosscheck.tolerance_minutes
    one, other = neighbours(inquiry.having(alone, "NIL"), alone, keys, lines.time, tolerance)
    fits = lines.call[other] != lines.station[one]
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
