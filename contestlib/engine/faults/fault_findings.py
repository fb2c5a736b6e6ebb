"""A log's fault in words: what it is, where in the log, what it costs whom, and an example."""

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.i18n import Message
from contestlib.core.records import NO_TIME, Finding, Intake, from_minute
from contestlib.core.verdicts import BIT
from contestlib.engine.faults.inquiry import LogFault
from contestlib.rules.checks.systematic import Systematic
from contestlib.rules.records.checked import Credit
from contestlib.rules.records.qsos import Qsos
from contestlib.rules.records.sheet import ScoreSheet

_LONGEST_QUOTE = 300  # characters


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
