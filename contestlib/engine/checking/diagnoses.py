"""Faults of a log, in the whole of it or in a part: what its correspondents agree on against it.

Each respect in which two logs can disagree (the band, the mode, the own call, a field sent or received, a QSO that
one of them lacks) is searched for stretches, in each log's own order. A stretch is one fault, with the ruling that
would mend it. The longest are settled first, and the QSOs that they explain are held against nobody else.
Nothing is corrected here.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from contestlib.core.columns import Column, most_common, order_by
from contestlib.core.i18n import Message
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.records import NO_TIME, Proposal
from contestlib.core.verdicts import BIT, VERDICT_NAMES, VERDICTS, bits, first_verdict
from contestlib.engine.checking.stretches import LEAST_LINES, Disagreements, Order, Stretch, stretches
from contestlib.intake.qso_lines.grammar import Listing
from contestlib.rules.records.checked import Checked

_LEAST_UNEXPLAINED = 6  # lines, where no correspondent shows the fault and only the verdicts do
_MOST_FIELDS = 5  # more have too many orders to try
_NO_FAULT_OF_THE_FILE = ("OK", "X_QSO", "NO_LOG", "INELIGIBLE", "SYSTEMATIC")
_OTHER_SIDE = {"sent": "rcvd", "rcvd": "sent"}


@dataclass
class LogFault:
    """One cause for which a log loses QSOs, or its correspondents do."""

    code: str
    entry: int
    what: Message
    own: Column  # the log's lines that show it; none where the log lacks them
    theirs: Column  # the correspondents' lines of the same QSOs
    proposal: Proposal | None = None


def log_faults(checked: Checked) -> list[LogFault]:
    """The faults of all logs. A wrong clock is here only as QSO after QSO lost; it has a finding of its own."""
    return _Diagnosis(checked).faults()


def _one_for_each_cause(faults: list[LogFault]) -> list[LogFault]:
    """Join the stretches of one log that have the same cause, and the lines that their rulings name."""
    joined: dict[tuple[object, ...], LogFault] = {}
    for fault in faults:
        ruling = fault.proposal
        named = ruling.arguments.get("qsos") if ruling else None
        rest = ruling and (ruling.action, repr(ruling.arguments | {"qsos": bool(named)}))
        first = joined.setdefault((fault.entry, repr(fault.what), rest), fault)
        if first is not fault:
            first.own, first.theirs = np.append(first.own, fault.own), np.append(first.theirs, fault.theirs)
            if first.proposal and named:
                first.proposal.arguments["qsos"] += named
    return list(joined.values())


class _Diagnosis:
    def __init__(self, checked: Checked) -> None:
        self._checked, self._qsos, self._lines = checked, checked.qsos, checked.qsos.lines
        self._failed = checked.failed
        self._failing = np.flatnonzero((checked.failed > 0) & ~self._lines.listening & ~self._lines.x_qso)
        self._disputed = self._failing[self._qsos.paired[self._failing]]
        self._fields = {field.name: field for field in self._qsos.regulation.exchange.fields}
        # By respect, then by line: a fault found earlier accounts for this disagreement.
        self._explained: dict[str, Column] = defaultdict(lambda: np.zeros(len(self._lines), bool))

    def faults(self) -> list[LogFault]:
        """The more particular causes come first, so that a loss is called unexplained only when none fits."""
        found = [*self._wrong_band(), *self._wrong_mode(), *self._wrong_exchange(), *self._wrong_own_call()]
        found += self._unmatched_logs({fault.entry for fault in found})
        found += self._lacking_qsos()
        found += self._lost_stretches()
        found += self._lost_logs({fault.entry for fault in found})
        return _one_for_each_cause(found)

    # The orders in which stretches are looked for.

    @cached_property
    def _checkable(self) -> Column:
        """By line: there is a log to compare it with."""
        return ((self._failed & bits("NO_LOG", "X_QSO")) == 0) & ~self._lines.listening

    def _log_orders(self, counted: Column) -> list[Order]:
        """Each file's `counted` lines as filed, and each entry's as made where that may be another order."""
        lines, made = self._lines, self._qsos.comparison.order
        filed, made = np.flatnonzero(counted), made[counted[made]]
        orders = [Order.of(filed, lines.log[filed], len(lines))]
        if any(len(entry.logs) > 1 for entry in self._qsos.entries) or (made != filed).any():
            orders.append(Order.of(made, lines.entry[made], len(lines)))
        return orders

    @cached_property
    def _paired_orders(self) -> list[Order]:
        return self._log_orders(self._qsos.paired & ~self._lines.x_qso)

    def _apart_by(self, column: Column, suspects: Column) -> Order:
        """A row for each band or mode of the logs that have the `suspects`, since their QSOs may alternate."""
        lines = self._lines
        often = np.bincount(lines.entry[suspects], minlength=len(lines.bounds) - 1) >= LEAST_LINES
        paired = np.flatnonzero(self._qsos.paired & often[lines.entry])
        paired = paired[np.argsort(column[paired], kind="stable")]
        return Order.of(paired, lines.entry[paired].astype(np.int64) * 256 + column[paired], len(lines))

    def _settle(
        self,
        searches: Sequence[tuple[Disagreements, Callable[[Stretch], Iterator[LogFault]]]],
        orders: Sequence[Order],
        respect: str,
    ) -> Iterator[LogFault]:
        """Turn the stretches of each search into faults, the one with most witnesses first."""
        explained, worked = self._explained[respect], self._qsos.worked
        found = [
            (stretch, name_it)
            for disagreements, name_it in searches
            for order in orders
            for stretch in stretches(disagreements, order)
        ]
        found.sort(key=lambda item: (-len(set(worked[item[0].lines].tolist())), -len(item[0].lines)))
        for (lines, alike), name_it in found:
            new = ~explained[lines]
            if new.sum() >= LEAST_LINES and new.mean() > 0.5:
                for fault in name_it(Stretch(lines[new], alike[new])):
                    self._explain(fault, respect)
                    yield fault

    def _explain(self, fault: LogFault, respect: str) -> None:
        for name in (respect, "any"):
            self._explained[name][fault.own] = self._explained[name][fault.theirs] = True

    def _fault(
        self, code: str, what: Message, own: Column, action: str = "", whole: bool = True, **arguments: Any
    ) -> LogFault:
        """Unless the fault is of the `whole` log, the ruling proposed is on the lines `own` alone."""
        entry = int(self._lines.entry[own[0]])
        arguments = {"station": self._qsos.entries[entry].name, **arguments}
        proposal = Proposal(action, arguments if whole else arguments | {"qsos": own.tolist()})
        theirs = self._qsos.partner[own]
        return LogFault(code, entry, what, own, theirs[theirs >= 0], proposal if action else None)

    def _paired_in_log(self, own: Column) -> Column:
        """All paired lines of the entry that has the lines `own`."""
        span = self._lines.of(self._lines.entry[own[0]])
        return np.flatnonzero(self._qsos.paired[span]) + span.start

    # The band and the mode.

    def _wrong_band(self) -> Iterator[LogFault]:
        lines, own = self._lines, self._disputed
        theirs = lines.band[self._qsos.other[own]]
        known = (lines.band[own] > 0) | lines.unreadable[own] | ~np.isnan(lines.khz[own])
        return self._wrong_column("band", own[(lines.band[own] != theirs) & (theirs > 0) & known])

    def _wrong_mode(self) -> Iterator[LogFault]:
        """SSB for FM is no mismatch, as both are phone; but it voids the line where only FM is allowed."""
        lines, own, other = self._lines, self._disputed, self._qsos.other[self._disputed]
        not_allowed = (self._failed[own] & ~self._failed[other] & BIT["FREQ"]) > 0
        not_allowed &= ~self._explained["band"][own] & (lines.mode[own] != lines.mode[other])
        return self._wrong_column("mode", own[((self._failed[own] & BIT["MODE"]) > 0) | not_allowed])

    def _wrong_column(self, name: str, own: Column) -> Iterator[LogFault]:
        column = getattr(self._lines, name)
        found = Disagreements(own, self._qsos.worked[own], telling=np.ones(len(own), bool))
        orders = [*self._paired_orders, self._apart_by(column, own)]
        return self._settle([(found, partial(self._name_column, name))], orders, name)

    def _name_column(self, name: str, stretch: Stretch) -> Iterator[LogFault]:
        """The ruling sets one value, so it is for the lines on which most correspondents have that one."""
        column, texts = getattr(self._lines, name), BAND_NAMES if name == "band" else MODE_NAMES
        own, other = stretch.lines, self._qsos.other
        usual = most_common(column[other[own]])
        mended = own[column[other[own]] == usual]
        logged = most_common(column[mended])
        values = {"own": texts[logged] or "?", "usual": texts[usual]}
        what = (
            Message("The log gives the band as {own}, its partners as {usual}.", **values)
            if name == "band"
            else Message("The log gives the mode as {own}, its partners as {usual}.", **values)
        )
        paired = self._paired_in_log(own)
        whole = set(paired[column[paired] == logged].tolist()) == set(mended.tolist())
        arguments = {name: texts[usual], "instead_of": texts[logged] if whole else None}
        ruling = self._fault("", what, mended, f"set_{name}", whole, **arguments).proposal
        fault = self._fault(f"lost_{name}", what, own)
        fault.proposal = ruling
        for field in self._fields.values():
            if name == "mode" and field.kind == "rst":  # a logger fills in 599 or 59 by the mode
                self._explain(fault, f"field {field.name}")
        yield fault

    # The exchange.

    def _sides(self, side: str, name: str, own: Column) -> tuple[Column, Column]:
        """What these lines have in a field, and what their correspondents have for it."""
        ours, theirs = (getattr(self._lines, which)[name] for which in (side, _OTHER_SIDE[side]))
        return ours[own], theirs[self._qsos.other[own]]

    def _wrong_exchange(self) -> Iterator[LogFault]:
        exchange_failed = (self._failed[self._disputed] & bits("EXCH", "SYSTEMATIC")) > 0
        disputed = self._disputed[exchange_failed]
        for name in self._qsos.comparison.miscopied:
            searches = [
                (self._field_disagreements(side, name, disputed), partial(self._name_field, side, name))
                for side in _OTHER_SIDE
            ]
            yield from self._settle(searches, self._paired_orders, f"field {name}")

    def _field_disagreements(self, side: str, name: str, own: Column) -> Disagreements:
        """Lines err alike where they are off by one amount, or where a value that should vary does not."""
        ours, theirs = self._sides(side, name, own)
        required = name in self._qsos.regulation.exchange.identifying
        # A correspondent that has nothing there says nothing against this log.
        differ = (ours != theirs) & (theirs > 0) & ((ours > 0) | (required & ~self._lines.unreadable[own]))
        own, ours, theirs = own[differ], ours[differ], theirs[differ]
        numbers, unique = self._lines.values[name].numbers, -np.arange(1, len(own) + 1) - 2**40
        if self._fields[name].kind in ("serial", "number"):
            numeric = (numbers[ours] >= 0) & (numbers[theirs] >= 0)
            ways = [np.where(numeric, numbers[ours] - numbers[theirs], unique)]
            ways.append(ours if side == "rcvd" or self._fields[name].kind == "serial" else theirs)
        else:
            ways = [theirs if side == "sent" else ours]
        return Disagreements(own, self._qsos.worked[own], ways, telling=ours == 0)

    def _name_field(self, side: str, name: str, stretch: Stretch) -> Iterator[LogFault]:
        own, title = stretch.lines, self._fields[name].title
        paired = self._paired_in_log(own)
        agree = np.equal(*self._sides(side, name, paired))
        # A column in the wrong place agrees by chance now and then, as when both stations send 001.
        whole = len(own) * 2 > len(paired) and (not agree.any() or self._spans_log(own, paired))
        if fault := self._swapped(name, own, whole) or self._reordered(side, own, whole):
            for field in self._fields:
                self._explain(fault, f"field {field}")
            yield fault
        elif side == "sent" and whole and not self._lines.sent[name][own].any():
            for field in self._fields:
                self._explained[f"field {field}"][own[self._lines.sent[field][own] == 0]] = True
            yield self._no_sent_exchange(own)
        elif not (side == "sent" and self._easily_misheard(name, own, paired)):
            # Values that are wrong each in its own way, beside right ones, may be plain miscopies.
            whole &= bool(stretch.alike.mean() > 0.5 or not agree.any())
            mendable = whole or bool(stretch.alike.sum() >= LEAST_LINES)
            own = own if whole or not mendable else own[stretch.alike]
            if side == "sent":
                what = Message(
                    "In the sent exchange “{field}” is not what the partners received.", field=title
                )
                yield self._fault("lost_field", what, own, "accept_sent", whole, field=name)
            else:
                what = Message(
                    "In the received exchange “{field}” is missing, or is not what the partners sent.",
                    field=title,
                )
                yield self._fault(
                    "lost_field", what, own, "drop_column" if mendable else "", whole, side=side, field=name
                )

    def _easily_misheard(self, name: str, own: Column, paired: Column) -> bool:
        """In Morse, HR is often copied as SR, so there correspondents do err alike.

        That is what happened where the log keeps to the value that most of them confirm, and the other value turns up
        only a few times in a row, or elsewhere in the log too.
        """
        ours, theirs = self._sides("sent", name, paired)
        within = np.isin(paired, own)
        confirmed = (ours[within] == most_common(theirs)).all()
        elsewhere = (theirs[~within] == most_common(theirs[within])).any()
        return bool(confirmed and (elsewhere or len(own) < _LEAST_UNEXPLAINED))

    @staticmethod
    def _spans_log(own: Column, paired: Column) -> bool:
        """Whether too few lines lie before and after these to make a stretch of their own."""
        return max((paired < own.min()).sum(), (paired > own.max()).sum()) < LEAST_LINES

    def _no_sent_exchange(self, own: Column) -> LogFault:
        what = Message("The log lacks the exchange that the station sent, or a part of it.")
        return self._fault("no_sent_exchange", what, own, "accept_sent")

    def _swapped(self, name: str, own: Column, whole: bool) -> LogFault | None:
        """Where most lines have the correspondent's columns as their own: all of the exchange, or this field.

        EDI keeps the own locator in the header, where it cannot be swapped.
        """
        lines, other = self._lines, self._qsos.other[own]
        for field, names in ((None, self._qsos.regulation.exchange.identifying), (name, [name])):
            columns = [side[swapped] for swapped in names for side in (lines.sent, lines.rcvd)]
            like_theirs = np.all([column[own] == column[other] for column in columns], axis=0)
            if columns and like_theirs.mean() > 0.5:
                return self._swapped_columns(own if whole else own[like_theirs], whole, field)
        return None

    def _swapped_columns(self, own: Column, whole: bool, field: str | None = None) -> LogFault:
        what = Message("The sent and the received columns seem to have changed places.")
        return self._fault("swapped_columns", what, own, "swap_columns", whole, field=field)

    def _reordered(self, side: str, own: Column, whole: bool) -> LogFault | None:
        order = self._field_order(side, own)
        if order is None:
            return None
        names = list(self._fields)
        written = Listing([self._fields[names[order.index(column)]].title for column in names])
        what = Message("The exchange seems to be written in another order: {fields}.", fields=written)
        side = "both" if self._field_order(_OTHER_SIDE[side], own) == order else side
        return self._fault("lost_field", what, own, "reorder_fields", whole, side=side, fields=order)

    def _field_order(self, side: str, own: Column) -> list[str] | None:
        """For each field, the field whose column holds it, if some other order agrees with most correspondents."""
        names = list(self._fields)
        if len(names) > _MOST_FIELDS:
            return None
        ours, theirs = {}, {}
        for name in names:
            # Each column was tidied as its own kind of field, so zeros and hyphens do not count.
            words = self._lines.values[name]
            ours[name], theirs[name] = (
                np.array([words[code].replace("-", "").lstrip("0") for code in codes.tolist()])
                for codes in self._sides(side, name, own)
            )

        def agreeing(order: Iterable[str]) -> float:
            pairs = zip(names, order, strict=True)
            same = [(ours[held] == theirs[name]) | (theirs[name] == "") for name, held in pairs]
            return float(np.all(same, axis=0).mean())

        best = list(max(permutations(names), key=agreeing))
        return best if best != names and agreeing(best) > 0.5 else None

    # The own call.

    def _wrong_own_call(self) -> Iterator[LogFault]:
        """The correspondents logged one other call: a near one, so that the lines are paired, or any at all."""
        lines, answer = self._lines, self._answers_under_another_call()
        own = np.flatnonzero(answer >= 0)
        found = Disagreements(own, lines.station[answer[own]], [lines.call[answer[own]]])
        orders = self._log_orders(self._qsos.paired | (answer >= 0)) if len(own) >= LEAST_LINES else []
        return self._settle([(found, partial(self._name_call, answer))], orders, "call")

    def _answers_under_another_call(self) -> Column:
        """By line: the correspondent's line of the same QSO, if that has another call for this station; else -1."""
        lines, qsos = self._lines, self._qsos
        answer = np.full(len(lines), -1)
        miscopied = self._disputed[lines.call[qsos.other[self._disputed]] != lines.station[self._disputed]]
        answer[miscopied] = qsos.other[miscopied]
        alone = self._failing[~qsos.paired[self._failing]]

        def keyed(lone: Column, station: Column, sent: str, rcvd: str) -> pd.DataFrame:
            keys = {"line": lone, "station": station[lone], "band": lines.band[lone]}
            for name in qsos.regulation.exchange.identifying:
                keys |= {
                    f"one {name}": getattr(lines, sent)[name][lone],
                    f"two {name}": getattr(lines, rcvd)[name][lone],
                }
            return pd.DataFrame(keys)

        ours = keyed(alone[(self._failed[alone] & BIT["NIL"]) > 0], lines.call, "sent", "rcvd")
        theirs = keyed(alone, lines.station, "rcvd", "sent")
        both = ours.merge(theirs, on=list(ours.columns[1:]))
        one, other = both["line_x"].to_numpy(), both["line_y"].to_numpy()
        same_time = (
            np.abs(lines.time[one] - lines.time[other]) <= qsos.regulation.crosscheck.tolerance_minutes
        )
        same_time &= lines.call[other] != lines.station[one]
        answer[one[same_time]] = other[same_time]
        return answer

    def _name_call(self, answer: Column, stretch: Stretch) -> Iterator[LogFault]:
        own = stretch.lines[stretch.alike]
        if len(own) < LEAST_LINES:
            return
        lines, entry = self._lines, int(self._lines.entry[own[0]])
        usual, station = most_common(lines.call[answer[own]]), self._qsos.entries[entry].station
        own, paired = own[lines.call[answer[own]] == usual], self._paired_in_log(own)
        right = (answer[paired] < 0).sum()
        what = Message("The correspondents logged this station as {call}.", call=lines.calls[usual])
        if len(own) > right and not self._qsos.has_log[usual]:
            proposal = Proposal("rename", {"station": station, "call": lines.calls[usual]})
        else:
            proposal = Proposal("correct", {"qso": answer[own].tolist(), "field": "call", "value": station})
        yield LogFault("other_call", entry, what, own, answer[own], proposal)

    # QSOs that a log lacks.

    def _lacking_qsos(self) -> Iterator[LogFault]:
        """Here the order is that of the other logs' lines with a station, by time; and by time on each band."""
        lines, qsos = self._lines, self._qsos
        lacking = self._failing[(self._failed[self._failing] & BIT["NIL"]) > 0]
        lacking = lacking[qsos.inside[lacking] & ~self._explained["any"][lacking]]
        often = np.bincount(lines.call[lacking], minlength=len(lines.calls)) >= LEAST_LINES
        counted = qsos.paired.copy()
        counted[lacking] = True
        with_it = np.flatnonzero(counted & often[qsos.worked])
        true_time = lines.time[with_it] - qsos.comparison.clocks.error[with_it].astype(np.int64)
        with_it = with_it[order_by(qsos.worked[with_it], true_time)]
        by_band = with_it[np.argsort(lines.band[with_it], kind="stable")]
        orders = (
            Order.of(with_it, qsos.worked[with_it], len(lines)),
            Order.of(by_band, qsos.worked[by_band].astype(np.int64) * 256 + lines.band[by_band], len(lines)),
        )
        found = Disagreements(lacking, lines.station[lacking], telling=self._number_not_in_log(lacking))
        gaps: dict[int, set[int]] = defaultdict(set)
        for stretch in (stretch for order in orders for stretch in stretches(found, order)):
            gaps[int(lines.call[stretch.lines[0]])].update(stretch.lines.tolist())
        for call, gap in sorted(gaps.items()):
            theirs = np.array(sorted(gap, key=lambda line: (lines.time[line], line)))
            fault = self._name_gap(call, theirs)
            self._explain(fault, "lacking")
            yield fault

    def _number_not_in_log(self, lacking: Column) -> Column:
        """The serial that the correspondent received is nowhere in the log: a line is gone, not merely unlogged."""
        lines, serial = self._lines, self._qsos.regulation.exchange.named("serial")
        if serial is None:
            return np.zeros(len(lacking), bool)
        size = len(lines.values[serial])
        received = lines.call[lacking].astype(np.int64) * size + lines.rcvd[serial][lacking]
        return ~pd.Index(received).isin(lines.station.astype(np.int64) * size + lines.sent[serial])

    @cached_property
    def _entries_by_station(self) -> dict[str, list[int]]:
        numbers = defaultdict(list)
        for number, entry in enumerate(self._qsos.entries):
            numbers[entry.station].append(number)
        return numbers

    def _name_gap(self, call: int, theirs: Column) -> LogFault:
        lines, qsos = self._lines, self._qsos
        entries = self._entries_by_station[lines.calls[call]]
        entry = next(number for number in reversed(entries) if not qsos.entries[number].listener)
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
        return LogFault("lacks_qsos", entry, what, theirs[:0], theirs)

    # What no correspondent explains.

    def _mostly_lost(self, told: set[int]) -> Iterator[Column]:
        """The lines of each entry that fails on most of them, and has no finding yet."""
        lines = self._lines
        failing = np.bincount(lines.entry[self._failing], minlength=len(lines.bounds) - 1)
        for entry in np.flatnonzero((failing * 2 >= np.diff(lines.bounds)) & (failing > 0)).tolist():
            if entry not in told:
                yield np.arange(lines.bounds[entry], lines.bounds[entry + 1])

    def _unmatched_logs(self, told: set[int]) -> Iterator[LogFault]:
        """Faults that a log shows by itself, for which hardly a line of it pairs."""
        lines, qsos = self._lines, self._qsos
        inside = np.bincount(lines.entry[qsos.inside | (lines.time == NO_TIME)], minlength=len(qsos.entries))
        mostly_outside = inside * 5 < np.diff(lines.bounds)
        # Where most logs lie outside the period it is the period that is wrong, and that has its own finding.
        period_fits = mostly_outside.mean() <= 0.5 if len(inside) else True
        for own in self._mostly_lost(told):
            entry, paired = int(lines.entry[own[0]]), own[qsos.paired[own]]
            # After the judge's ruling only unpaired lines lack what was sent, and they are no reason to ask again.
            judged = paired if len(paired) else own
            if (lines.call[own] == lines.station[own]).mean() > 0.5:
                fault = self._swapped_columns(own, whole=True)
                fault.theirs = self._failing[lines.call[self._failing] == lines.station[own[0]]]
            elif any(
                (lines.sent[name][judged] == 0).mean() > 0.5 for name in qsos.regulation.exchange.identifying
            ):
                fault = self._no_sent_exchange(own)
            elif period_fits and mostly_outside[entry] and len(paired) * 5 < len(own):
                what = Message(
                    "Nearly all QSOs are outside the contest's time and in no other log. Is this a log of another contest?"
                )
                fault = self._fault("other_contest", what, own)
                fault.proposal = Proposal("set_log", {"file": qsos.entries[entry].file, "use": False})
            else:
                continue
            self._explain(fault, "whole")
            yield fault

    @cached_property
    def _verdict(self) -> Column:
        return first_verdict(self._failed & ~self._checked.excused)

    def _lost_stretches(self) -> Iterator[LogFault]:
        """No ruling is known to mend these, but the judge should look: QSO after QSO lost in one way."""
        lines, qsos, own = self._lines, self._qsos, self._failing
        copied_rightly = lines.call[own] == qsos.worked[own]
        partners_miscopy = (self._verdict[own] == VERDICT_NAMES.index("CALL")) & copied_rightly
        of_contest = qsos.inside[own] | (lines.time[own] == NO_TIME)
        suspects = own[of_contest & ~partners_miscopy & ~self._explained["any"][own]]
        searches = []
        for name in ("UNREADABLE", "CALL", "TIME", "NIL"):
            own = suspects[self._verdict[suspects] == VERDICT_NAMES.index(name)]
            # A line that cannot be read may name no station, and needs no witness.
            found = Disagreements(own, own if name == "UNREADABLE" else qsos.worked[own])
            searches.append((found, partial(self._name_loss, name)))
        return self._settle(searches, self._log_orders(self._checkable), "any")

    def _lost_logs(self, told: set[int]) -> Iterator[LogFault]:
        """Some QSOs on a band outside the category, say, are usual; most of a log is not."""
        for own in self._mostly_lost(told):
            own = own[self._verdict[own] != VERDICT_NAMES.index("NO_LOG")]
            usual = most_common(self._verdict[own])
            lost = own[(self._verdict[own] == usual) & ~self._explained["any"][own]]
            at_fault = VERDICT_NAMES[usual] not in _NO_FAULT_OF_THE_FILE
            if at_fault and len(lost) >= _LEAST_UNEXPLAINED and len(lost) * 2 > len(own):
                yield from self._name_loss(VERDICT_NAMES[usual], Stretch(lost, np.zeros(len(lost), bool)))

    def _name_loss(self, verdict: str, stretch: Stretch) -> Iterator[LogFault]:
        what = Message("QSO after QSO is lost in one way: “{verdict}”.", verdict=VERDICTS[verdict])
        yield self._fault("lost_lines", what, stretch.lines)
