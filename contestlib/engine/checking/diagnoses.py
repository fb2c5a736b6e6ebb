"""Faults of a whole log, each as one finding with the ruling that would mend it. Nothing is corrected here.

As a safety net, a log that loses most of its lines in one way gets one finding, whatever the cause.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np

from contestlib.core.columns import Column, most_common
from contestlib.core.i18n import Message
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.records import NO_TIME, Finding, Intake, Proposal
from contestlib.core.verdicts import BIT, VERDICT_NAMES, VERDICTS, first_verdict
from contestlib.engine.checking.clock_proposals import clock_findings
from contestlib.engine.checking.crediting import Marks
from contestlib.intake.qso_lines.grammar import Listing
from contestlib.regulation import Regulation
from contestlib.rules.records.checked import Checked
from contestlib.rules.records.qsos import Qsos

_LEAST_LINES = 3


def diagnose(checked: Checked, marks: Marks, regulation: Regulation) -> Iterator[Finding]:
    qsos, lines = checked.qsos, checked.qsos.lines
    fields = qsos.regulation.exchange.identifying
    # The whole exchange, or one field alone: EDI keeps the own locator in the header, where it cannot be swapped.
    swapped = {None: fields} | {name: [name] for name in fields}
    in_period = qsos.inside | (lines.time == NO_TIME)
    # Where most logs lie outside the period it is the period that is wrong, and that has its own finding.
    inside = np.bincount(lines.entry[in_period], minlength=len(qsos.entries))
    period_fits = (inside * 5 < np.diff(lines.bounds)).sum() * 2 <= len(qsos.entries)
    yield from clock_findings(checked, marks, regulation)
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
    fields = qsos.regulation.exchange.identifying
    # After the judge's ruling only unpaired lines lack it, and they are no reason to ask again.
    judged = own[qsos.paired[own]] if qsos.paired[own].any() else own
    if any((lines.sent[name][judged] == 0).sum() * 2 > len(judged) for name in fields):
        message = Message("The log lacks the exchange that the station sent, or a part of it.")
        yield entry.finding(
            "no_sent_exchange", "warning", message, Proposal("accept_sent", {"station": entry.name})
        )


LEAST_LINES = 3  # where the partners' lines show the fault
LEAST_UNEXPLAINED = 6  # where only the verdicts do
_MOST_FIELDS = 5  # more have too many orders to try
_NO_FAULT_OF_THE_FILE = ("OK", "X_QSO", "NO_LOG", "INELIGIBLE", "SYSTEMATIC")


def losses(checked: Checked, intake: Intake, diagnosed: Sequence[Finding]) -> Iterator[Finding]:
    """`diagnosed` are the findings that already name a whole log's fault; they are not said again."""
    qsos = checked.qsos
    told: dict[str, set[str]] = {}
    for finding in diagnosed:
        told.setdefault(finding.file, set()).add(finding.code)
    verdicts = first_verdict(checked.failed & ~checked.excused)
    for number in _worth_a_look(checked):
        entry = qsos.entries[number]
        if not entry.listener:
            log, codes = _Log(checked, intake, number), told.get(entry.file, set())
            found = [*log.bands(), *log.modes(), *log.exchange(codes)]
            for file in entry.log_numbers if len(entry.logs) > 1 and not (found or codes) else ():
                # A ruling would reach the entry's other files too, so none is proposed.
                found += [
                    replace(each, proposal=None)
                    for each in _Log(checked, intake, number, file).exchange(codes)
                ]
            yield from found if found or codes else log.verdict(verdicts[log.own])


def _worth_a_look(checked: Checked) -> list[int]:
    """Entries that fail on most of their lines, or on most paired lines of one file, band or mode."""
    lines, paired = checked.qsos.lines, checked.qsos.paired
    failing = np.flatnonzero(checked.failed & ~BIT["NO_LOG"])
    checkable = (checked.failed & ~checked.excused & BIT["NO_LOG"]) == 0
    found: set[int] = set()
    entry = lines.entry
    for group, among in (
        (entry, checkable),
        (entry, paired),
        (lines.log, paired),
        (entry * len(BAND_NAMES) + lines.band, paired),
        (entry * len(MODE_NAMES) + lines.family, paired),
    ):
        own = failing if among is checkable else failing[paired[failing]]
        total = np.bincount(group)
        total -= np.bincount(group[~among], minlength=len(total))
        count = np.bincount(group[own], minlength=len(total))
        found.update(entry[own[((count >= LEAST_LINES) & (count * 2 > total))[group[own]]]].tolist())
    return sorted(found)


class _Log:
    def __init__(self, checked: Checked, intake: Intake, number: int, file: int | None = None) -> None:
        """The lines of an entry, or of one of its files."""
        self.checked, self.intake, self.qsos, self.lines = checked, intake, checked.qsos, checked.qsos.lines
        self.entry = self.qsos.entries[number]
        self.own = np.arange(self.lines.bounds[number], self.lines.bounds[number + 1])
        self.own = self.own if file is None else self.own[self.lines.log[self.own] == file]
        self.paired = self.own[self.qsos.paired[self.own]]

    def _mostly(self, faulty: Column, among: Column) -> bool:
        """One correspondent is not enough to say whose fault it is."""
        most = len(faulty) >= LEAST_LINES and len(faulty) * 2 > len(among)
        return most and len(np.unique(self.qsos.worked[faulty])) > 1

    def _failing(self, verdict: str) -> Column:
        return self.paired[(self.checked.failed[self.paired] & BIT[verdict]) > 0]

    def _disagreeing(self, column: Column, failing: Column) -> Iterator[tuple[int, int, Column, Column]]:
        """Each value of the log that most partners logged as one other: both values, those lines, and all with it."""
        for value in np.flatnonzero(np.bincount(column[failing]) >= LEAST_LINES).tolist():
            among, faulty = (each[column[each] == value] for each in (self.paired, failing))
            theirs = column[self.qsos.other[faulty]]
            usual = most_common(theirs)
            if usual and self._mostly(faulty[theirs == usual], among):
                yield value, usual, faulty[theirs == usual], among

    def bands(self) -> Iterator[Finding]:
        unread = (self.lines.band[self.paired] == 0) & self.lines.unreadable[self.paired]
        failing = self.paired[unread | (self.checked.failed[self.paired] & BIT["BAND"] > 0)]
        for own, usual, faulty, among in self._disagreeing(self.lines.band, failing):
            what = Message(
                "The log gives the band as {own}, its partners as {usual}.",
                own=BAND_NAMES[own] or "?",
                usual=BAND_NAMES[usual],
            )
            proposal = self._proposal("set_band", band=BAND_NAMES[usual], instead_of=BAND_NAMES[own])
            yield self._finding("lost_band", what, faulty, among, proposal)

    def modes(self) -> Iterator[Finding]:
        for own, usual, faulty, among in self._disagreeing(self.lines.family, self._failing("MODE")):
            mode = MODE_NAMES[most_common(self.lines.mode[self.qsos.other[faulty]])]
            written = MODE_NAMES[most_common(self.lines.mode[faulty])]
            what = Message(
                "The log gives the mode as {own}, its partners as {usual}.",
                own=MODE_NAMES[own],
                usual=MODE_NAMES[usual],
            )
            yield self._finding(
                "lost_mode", what, faulty, among, self._proposal("set_mode", mode=mode, instead_of=written)
            )

    def exchange(self, told: set[str]) -> Iterator[Finding]:
        failing = self._failing("EXCH")
        if "swapped_columns" in told or not self._mostly(failing, self.paired):
            return
        lost = {side: self._lost_fields(side, failing) for side in ("sent", "rcvd")}
        orders = {side: order for side in lost if lost[side] and (order := self._order(side))}
        if len(orders) == 2 and orders["sent"] == orders["rcvd"]:
            lost, orders = {"both": lost["sent"]}, {"both": orders["sent"]}
        proposal: Proposal | None
        for side, fields in lost.items():
            if side in orders:
                what = Message(
                    "The exchange seems to be written in another order: {fields}.",
                    fields=self._as_written(orders[side]),
                )
                proposal = self._proposal("reorder_fields", side=side, fields=orders[side])
                yield self._finding("lost_field", what, next(iter(fields.values())), self.paired, proposal)
                continue
            for name, faulty in fields.items():
                if side == "rcvd":
                    what = Message(
                        "In the received exchange “{field}” is missing, or is not what the partners sent.",
                        field=self._title(name),
                    )
                    # Values that are wrong each in its own way, beside right ones, are plain miscopies.
                    alike = np.bincount(self.lines.rcvd[name][faulty]).max() * 2 > len(faulty)
                    whole = alike or len(faulty) == len(self.paired)
                    proposal = self._proposal("drop_column", side=side, field=name) if whole else None
                elif "no_sent_exchange" in told and not self.lines.sent[name][faulty].any():
                    continue
                else:
                    what = Message(
                        "In the sent exchange “{field}” is not what the partners received.",
                        field=self._title(name),
                    )
                    proposal = self._proposal("accept_sent", field=name)
                yield self._finding("lost_field", what, faulty, self.paired, proposal)

    def _lost_fields(self, side: str, failing: Column) -> dict[str, Column]:
        lost = {}
        for name, miscopied in self.qsos.comparison.miscopied.items():
            if side == "rcvd":
                lost[name] = failing[miscopied[failing]]
            else:  # a partner that copied nothing says nothing of what was sent
                other = self.qsos.other[failing]
                lost[name] = failing[miscopied[other] & (self.lines.rcvd[name][other] > 0)]
        return {name: faulty for name, faulty in lost.items() if self._mostly(faulty, self.paired)}

    def _order(self, side: str) -> list[str] | None:
        """For each field, the field whose column holds it, if some order agrees with most partners."""
        lines, names = self.lines, list(self.lines.sent)
        own, theirs = (lines.sent, lines.rcvd) if side == "sent" else (lines.rcvd, lines.sent)

        def texts(columns: dict[str, Column], rows: Column) -> dict[str, Column]:
            # Each column was tidied as its own kind of field, so zeros and hyphens do not count.
            return {
                name: np.array(
                    [lines.values[name][code].replace("-", "").lstrip("0") for code in columns[name][rows]]
                )
                for name in names
            }

        ours, partners = texts(own, self.paired), texts(theirs, self.qsos.other[self.paired])

        def agreeing(order: Iterable[str]) -> int:
            same = [
                (ours[held] == partners[name]) | (partners[name] == "")
                for name, held in zip(names, order, strict=True)
            ]
            return int(np.all(same, axis=0).sum())

        best = list(max(permutations(names), key=agreeing)) if len(names) <= _MOST_FIELDS else names
        return best if best != names and agreeing(best) * 2 > len(self.paired) else None

    def _title(self, name: str) -> Message | str:
        return next(field.title for field in self.qsos.regulation.exchange.fields if field.name == name)

    def _as_written(self, order: list[str]) -> Listing:
        names = list(self.lines.sent)
        return Listing([self._title(names[order.index(column)]) for column in names])

    def verdict(self, verdicts: Column) -> Iterator[Finding]:
        """No ruling is known to mend this, but the judge should look."""
        checkable = verdicts != VERDICT_NAMES.index("NO_LOG")
        usual = most_common(verdicts[checkable])
        faulty = self.own[verdicts == usual]
        at_fault = VERDICT_NAMES[usual] not in _NO_FAULT_OF_THE_FILE
        if at_fault and len(faulty) >= LEAST_UNEXPLAINED and len(faulty) * 2 > checkable.sum():
            what = Message(
                "Most of the log is lost in one way: “{verdict}”.", verdict=VERDICTS[VERDICT_NAMES[usual]]
            )
            yield self._finding("lost_lines", what, faulty, self.own[checkable], None)

    def _proposal(self, action: str, **arguments: Any) -> Proposal:
        return Proposal(action, {"station": self.entry.name, **arguments})

    def _finding(
        self, code: str, what: Message, faulty: Column, among: Column, proposal: Proposal | None
    ) -> Finding:
        line, table = int(faulty[0]), self.intake.lines
        own, other = (
            " ".join(table["text"].iloc[self.lines.row[each]].split())[:300]
            for each in (line, self.qsos.other[line])
        )
        example = Message("For example, “{own}”.", own=own)
        if self.qsos.paired[line]:
            partner = self.lines.calls[self.qsos.worked[line]]
            example = Message(
                "For example, “{own}”, where {partner} has “{other}”.", own=own, partner=partner, other=other
            )
        message = Message(
            "{what} QSOs: {count} of {total}. {example}",
            what=what,
            count=len(faulty),
            total=len(among),
            example=example,
        )
        file, number = (
            self.intake.logs[self.lines.log[line]].file,
            int(table["line"].iloc[self.lines.row[line]]),
        )
        return Finding(code, "warning", message, file, number, self.entry.station, proposal)
