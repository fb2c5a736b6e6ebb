"""Faults in a log's exchange. In each of these lines the correspondent logged `005 HK06` and sent `012 AM13`:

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

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from contestlib.core.columns import Column, LineNumbers, most_common
from contestlib.core.i18n import Message
from contestlib.engine.faults.inquiry import LEAST_UNEXPLAINED, Inquiry, LogFault, Search
from contestlib.engine.faults.stretches import LEAST_LINES, Disagreements, Stretch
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
