"""The faults of all logs, from the most particular cause to the least, and each in words. Nothing is corrected here."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from contestlib.core.columns import Column, LineNumbers, most_common
from contestlib.core.i18n import Message
from contestlib.core.records import NO_TIME, Finding, Intake, Proposal, from_minute
from contestlib.core.verdicts import BIT, VERDICT_NAMES, VERDICTS, bits, first_verdict
from contestlib.engine.faults.inquiry import (
    ANY_RESPECT,
    LEAST_UNEXPLAINED,
    Disagreements,
    Inquiry,
    LogFault,
    Search,
    Stretch,
)
from contestlib.engine.faults.searches import (
    find_gaps,
    find_other_calls,
    find_wrong_bands,
    find_wrong_exchanges,
    find_wrong_modes,
    no_sent_exchange,
    swapped_columns,
)
from contestlib.rules.checks.systematic import Systematic
from contestlib.rules.records.checked import Checked, Credit
from contestlib.rules.records.qsos import Qsos
from contestlib.rules.records.sheet import ScoreSheet

_HARDLY_ANY = 0.2  # of a log's lines
_LOST_IN_A_ROW = ("UNREADABLE", "CALL", "TIME", "NIL")
_NO_FAULT_OF_THE_FILE = ("OK", "X_QSO", "NO_LOG", "INELIGIBLE", "SYSTEMATIC")

_LONGEST_QUOTE = 300  # characters


def log_faults(checked: Checked) -> list[LogFault]:
    """Return a fault for each cause. A wrong clock is here only as QSO after QSO lost; it has a finding of its own."""
    inquiry = Inquiry(checked)
    find_wrong_bands(inquiry)
    find_wrong_modes(inquiry)
    find_wrong_exchanges(inquiry)
    find_other_calls(inquiry)
    _find_unmatched_logs(inquiry)
    find_gaps(inquiry)
    _find_unexplained_losses(inquiry)
    return list(inquiry.faults.values())


def _mostly_lost(inquiry: Inquiry) -> Iterator[LineNumbers]:
    """Yield the lines of each entry that fails on most of them, and has no fault yet."""
    lines, told = inquiry.lines, {fault.entry for fault in inquiry.faults.values()}
    failing = np.bincount(lines.entry[inquiry.failing], minlength=len(lines.bounds) - 1)
    for entry in np.flatnonzero((failing * 2 >= np.diff(lines.bounds)) & (failing > 0)).tolist():
        if entry not in told:
            yield np.arange(lines.bounds[entry], lines.bounds[entry + 1])


def _find_unmatched_logs(inquiry: Inquiry) -> None:
    """Where hardly a line of a log pairs, no correspondent can speak, and the log must show its fault by itself."""
    lines, qsos = inquiry.lines, inquiry.qsos
    inside = np.bincount(lines.entry[qsos.inside | (lines.time == NO_TIME)], minlength=len(qsos.entries))
    mostly_outside = inside < _HARDLY_ANY * np.diff(lines.bounds)
    # Where most logs lie outside the period it is the period that is wrong, and that has its own finding.
    period_fits = mostly_outside.sum() * 2 <= len(inside)
    for own in _mostly_lost(inquiry):
        entry, paired = int(lines.entry[own[0]]), own[qsos.paired[own]]
        # After the judge's ruling only unpaired lines lack what was sent, and they are no reason to ask again.
        judged = paired if len(paired) else own
        unsent = (lines.sent[name][judged] == 0 for name in qsos.regulation.exchange.identifying)
        works_itself = (lines.call[own] == lines.station[own]).mean() > 0.5
        if works_itself:
            theirs = inquiry.failing[lines.call[inquiry.failing] == lines.station[own[0]]]
            inquiry.add(replace(swapped_columns(inquiry, own, whole_log=True, field=None), theirs=theirs))
        elif any(absent.mean() > 0.5 for absent in unsent):
            inquiry.add(no_sent_exchange(inquiry, own))
        elif period_fits and mostly_outside[entry] and len(paired) < _HARDLY_ANY * len(own):
            what = Message(
                "Nearly all QSOs are outside the contest's time and in no other log. Is this a log of another contest?"
            )
            set_aside = Proposal("set_log", {"file": qsos.entries[entry].file, "use": False})
            inquiry.add(inquiry.fault("other_contest", what, own, set_aside))


def _find_unexplained_losses(inquiry: Inquiry) -> None:
    """No ruling is known to fix these, but the judge should look: QSO after QSO, or most of a log, lost in one way."""
    lines, qsos, failed, own = inquiry.lines, inquiry.qsos, inquiry.checked.failed, inquiry.failing
    verdict, explained = first_verdict(failed & ~inquiry.checked.excused), inquiry.explained[ANY_RESPECT]
    partners_miscopy = (verdict[own] == VERDICT_NAMES.index("CALL")) & (lines.call[own] == qsos.worked[own])
    of_contest = qsos.inside[own] | (lines.time[own] == NO_TIME)
    suspects, searches = own[of_contest & ~partners_miscopy & ~explained[own]], []
    for name in _LOST_IN_A_ROW:
        own = suspects[verdict[suspects] == VERDICT_NAMES.index(name)]
        # A line that cannot be read may name no station, and needs no witness.
        found = Disagreements(own, own if name == "UNREADABLE" else qsos.worked[own])
        searches.append(Search(found, partial(_name_loss, inquiry, name)))
    has_a_log_to_compare = ((failed & bits("NO_LOG", "X_QSO")) == 0) & ~lines.listening
    inquiry.settle(ANY_RESPECT, searches, inquiry.orders(has_a_log_to_compare))
    # Some QSOs on a band outside the category, say, are usual; most of a log is not.
    for own in _mostly_lost(inquiry):
        own = own[verdict[own] != VERDICT_NAMES.index("NO_LOG")]
        usual = most_common(verdict[own])
        lost, name = own[(verdict[own] == usual) & ~explained[own]], VERDICT_NAMES[usual]
        if name not in _NO_FAULT_OF_THE_FILE and len(lost) >= LEAST_UNEXPLAINED and len(lost) * 2 > len(own):
            inquiry.add(_name_loss(inquiry, name, Stretch(lost, np.zeros(len(lost), bool))))


def _name_loss(inquiry: Inquiry, verdict: str, stretch: Stretch) -> LogFault:
    what = Message("QSO after QSO is lost in one way: “{verdict}”.", verdict=VERDICTS[verdict])
    return inquiry.fault("lost_lines", what, stretch.lines)


def finding_of(fault: LogFault, sheet: ScoreSheet, credit: Credit, intake: Intake) -> Finding:
    """`credit` has the judge's rulings in it, so the cost is what the fault costs now."""
    qsos, lines = sheet.qsos, sheet.qsos.lines
    entry, shown = qsos.entries[fault.entry], fault.own if len(fault.own) else fault.theirs
    message = Message(
        "{what} {where} {cost} {example}",
        what=fault.what,
        where=_where(shown, qsos),
        cost=_cost(fault, sheet, credit),
        example=_example(fault, qsos, intake),
    )
    rule = qsos.regulation.rule(Systematic)
    if rule and fault.proposal and (sheet.checked.failed[fault.own] & BIT["SYSTEMATIC"]).any():
        message = rule.overridden(message)
    file, line = entry.file, None
    if len(fault.own):
        file = intake.logs[lines.log[shown[0]]].file
        line = int(intake.lines["line"].iat[lines.row[shown[0]]])
    return Finding(
        fault.code, "warning", message, file, line, entry.station, fault.proposal, tuple(shown.tolist())
    )


def _where(shown: Column, qsos: Qsos) -> Message:
    times = qsos.lines.time[shown]
    times = times[times != NO_TIME]
    if not len(times):
        return Message("This concerns {count} {count:QSO|QSOs}.", count=len(shown))
    first, last = (from_minute(minute) for minute in (times.min(), times.max()))
    layout = "%H:%M" if first.date() == last.date() else "%d.%m %H:%M"
    return Message(
        "This concerns {count} {count:QSO|QSOs}, from {first} to {last}.",
        count=len(shown),
        first=first.strftime(layout),
        last=last.strftime(layout),
    )


def _cost(fault: LogFault, sheet: ScoreSheet, credit: Credit) -> Message:
    """Say how many of the fault's QSOs the log and its correspondents lose, or lose points on."""
    own, theirs = (lines[~credit.credited[lines]] for lines in (fault.own, fault.theirs))
    if not len(own) and not len(theirs):
        both = np.append(fault.own, fault.theirs)
        if cut := int((sheet.points(credit.at(both)) < sheet.full_points[both]).sum()):
            return Message("It costs points on {count} {count:QSO|QSOs}.", count=cut)
        return Message("It costs nobody a QSO now.")
    stations = len(np.unique(sheet.qsos.lines.station[theirs]))
    ours = Message("The log loses {count} {count:QSO|QSOs}.", count=len(own))
    others = Message(
        "{stations} {stations:correspondent loses|correspondents lose} {count} {count:QSO|QSOs}.",
        stations=stations,
        count=len(theirs),
    )
    if len(own) and len(theirs):
        return Message("{one} {other}", one=ours, other=others)
    return ours if len(own) else others


def _example(fault: LogFault, qsos: Qsos, intake: Intake) -> Message:
    """Quote the fault's first line, with the correspondent's line of that QSO where there is one."""

    def written(line: int) -> str:
        return " ".join(intake.lines["text"].iat[qsos.lines.row[line]].split())[:_LONGEST_QUOTE]

    if not len(fault.own):
        line = fault.theirs[0]
        partner = qsos.lines.calls[qsos.lines.station[line]]
        return Message("For example, {partner} has “{other}”.", partner=partner, other=written(line))
    line = fault.own[0]
    answers = fault.theirs[qsos.lines.station[fault.theirs] == qsos.worked[line]]
    if not len(answers):
        return Message("For example, “{own}”.", own=written(line))
    return Message(
        "For example, “{own}”, where {partner} has “{other}”.",
        own=written(line),
        partner=qsos.lines.calls[qsos.worked[line]],
        other=written(answers[0]),
    )
