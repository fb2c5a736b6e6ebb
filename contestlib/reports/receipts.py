"""Letters while logs are coming in. They tell a station nothing that only the other logs show."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from contestlib.core.i18n import _
from contestlib.core.records import NO_TIME, Finding, Log
from contestlib.core.verdicts import BIT
from contestlib.engine.entries.entry import Entry
from contestlib.engine.entries.selection import USES, Received
from contestlib.engine.judging import Judgement
from contestlib.reports.letters import Drafts
from contestlib.reports.wording import file_stems, moment
from contestlib.storage.settings import Settings

_MOST_FINDINGS = 50
_LEAST_LOGS = 2  # a call that only one log has is likely miscopied


def acknowledgements(
    judgement: Judgement, settings: Settings, calls: Sequence[str] | None
) -> dict[str, bytes]:
    """A letter per station, about all its files. Without `calls`, also one per file that names no station."""
    drafts = Drafts(judgement, settings)
    findings: dict[str, list[Finding]] = defaultdict(list)
    for each in (*judgement.intake.findings, *judgement.entrants.findings):
        if each.file and each.severity != "info":
            findings[each.file].append(each)
    senders: dict[str, list[Received]] = defaultdict(list)
    for file in sorted(judgement.entrants.files, key=lambda each: each.use != "used"):
        senders[file.station or file.log.file].append(file)
    letters = {}
    for name in senders if calls is None else calls:
        files = senders[name]
        paragraphs = [
            f"{drafts.event}.\n" + _("The panel has received your log."),
            *("\n".join(_about(judgement, file, findings[file.log.file])) for file in files),
            *(_entered(entry) for entry in judgement.entries if entry.station == name),
            _("This confirms receipt only. The QSOs will be checked against the other logs."),
        ]
        subject = _("{call}: log received", call=files[0].station or _own_name(name))
        letters[name] = drafts.letter([file.log for file in files], subject, paragraphs)
    read = {
        str(part) for log in judgement.intake.logs for part in (log.file, *PurePosixPath(log.file).parents)
    }
    for name, found in findings.items() if calls is None else ():
        if name not in read and any(each.severity == "error" for each in found):
            paragraphs = [
                f"{drafts.event}.\n"
                + _("The panel has received {file} and could not read a log in it.", file=_own_name(name)),
                "\n".join(_listed(found)),
                _("Please send the log again."),
            ]
            letters[name] = drafts.letter([], _("Your log could not be read"), paragraphs)
    stems = file_stems(letters)
    return {f"letters/received/{stems[name]}.eml": letter for name, letter in letters.items()}


def _own_name(file: str) -> str:
    return PurePosixPath(file).name


def _about(judgement: Judgement, file: Received, findings: list[Finding]) -> Iterator[str]:
    yield _("File {file}. QSO lines: {lines}.", file=_own_name(file.log.file), lines=len(file.log.rows))
    if file.received:
        yield _("Received on {time} UTC.", time=moment(file.received))
    if file.use != "used":
        yield _("This file is not used: {why}.", why=USES[file.use])
    if outside := _outside(judgement, file.log):
        yield _(
            "Lines outside the contest's time: {count}. Check the date, and that times are in UTC.",
            count=outside,
        )
    if findings:
        yield _("Remarks:")
        yield from _listed(findings)
    elif not outside:
        yield _("There are no remarks on its form.")


def _outside(judgement: Judgement, log: Log) -> int:
    times = judgement.intake.lines["time"].to_numpy()[log.rows.start : log.rows.stop]
    period = judgement.regulation.period
    inside = np.any(
        [(start <= times) & (times < end + period.shared_boundary) for start, end in period.spans], axis=0
    )
    return int((~inside & (times != NO_TIME)).sum())


def _listed(findings: list[Finding]) -> Iterator[str]:
    for each in sorted(findings, key=lambda each: each.line or 0)[:_MOST_FINDINGS]:
        yield "— " + (
            _("Line {line}: {text}", line=each.line, text=each.message) if each.line else str(each.message)
        )
    if len(findings) > _MOST_FINDINGS:
        yield _("Remarks in all: {count}.", count=len(findings))


def _entered(entry: Entry) -> str:
    if entry.check_reason:
        return _("The log is taken as a check log: {why}", why=entry.check_reason).rstrip(".") + "."
    return _("Category: {names}.", names=", ".join(entry.categories) or _("not established"))


def log_requests(judgement: Judgement, settings: Settings, count: int) -> dict[str, bytes]:
    """The costliest first: by the points that the others lose, then by their QSOs."""
    drafts, lines = Drafts(judgement, settings), judgement.lines
    missing = (
        ((judgement.checked.failed & BIT["NO_LOG"]) > 0) & ~lines.listening & ~lines.x_qso & (lines.call > 0)
    )
    lost = missing & ~judgement.credit.credited
    worked = pd.DataFrame(
        {"call": lines.call, "by": lines.station, "lost": lost, "points": judgement.sheet.full_points * lost}
    )[missing]
    costs = worked.groupby("call").agg(
        logs=("by", "nunique"), qsos=("by", "size"), lost=("lost", "sum"), points=("points", "sum")
    )
    costs.index = pd.Index([lines.calls[call] for call in costs.index])
    sent = {file.station for file in judgement.entrants.files}
    costs = costs[(costs["logs"] >= _LEAST_LOGS) & ~costs.index.isin(sent)].sort_index()
    costs = costs.sort_values(["points", "lost", "qsos"], ascending=False, kind="stable").head(max(0, count))
    deadlines = "\n".join(
        f"{row['title']}: {row['day']:%d.%m.%Y}, {row['note']}."
        for event, row in drafts.days.items()
        if event in ("logs", "check_logs")
    )
    letters, stems = {}, file_stems(costs.index)
    for call, cost in zip(costs.index, costs.to_dict("records"), strict=True):
        paragraphs = [
            f"{drafts.event}.\n"
            + _(
                "The panel has no log from {call}. Entrants who logged this call: {logs}.",
                call=call,
                logs=cost["logs"],
            ),
            _("QSOs that they lose without your log: {count}.", count=cost["lost"]) if cost["lost"] else "",
            _("Please send your log as the regulation says, if only as a check log."),
            deadlines,
        ]
        letters[f"letters/missing/{stems[call]}.eml"] = drafts.letter(
            [], _("{call}: please send your log", call=call), paragraphs
        )
    return letters
