"""Which of the files received count, and which of them make one entry."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.i18n import Message
from contestlib.core.records import DAY, NO_TIME, Finding, Intake, Log, Proposal, Severity, from_minute
from contestlib.core.rulings import Rename, Ruling, SetLog, Withdraw, stale
from contestlib.engine.entries.categorising import Headers, part_of
from contestlib.engine.entries.rivals import Claim, Columns, why_it_beats
from contestlib.regulation import Regulation
from contestlib.rules.entry import Entry
from contestlib.rules.sections.event import Period

_STEP = 30  # minutes, by which a contest's start is tried earlier and later
# A start that is only some hours off leaves most QSOs inside, so it takes this much to show.
_LEAST_LOGS, _LEAST_SHARE = 5, 0.15
_CHECK_LOG = "CHECKLOG"
USES: dict[str, Message] = {
    "used": Message("in use"),
    "copy": Message("identical copy"),
    "superseded": Message("replaced by another log"),
    "refused": Message("refused as late"),
    "set_aside": Message("set aside by the judge"),
    "no_call": Message("names no station"),
}


@dataclass
class Received:
    """A log file, with what the judge has said of it."""

    number: int
    log: Log
    station: str
    received: datetime | None
    category: str | None = None
    chosen: int = 0  # the later the judge chose it, the higher
    use: str = "used"

    def drop(self, use: str, severity: Severity, why: Message, proposal: Proposal | None = None) -> Finding:
        self.use = use
        return Finding(f"log_{use}", severity, why, self.log.file, None, self.station, proposal)


def select(
    intake: Intake,
    regulation: Regulation,
    headers: Headers,
    rulings: Sequence[Ruling],
    findings: list[Finding],
) -> tuple[list[Entry], list[Received]]:
    """The entries in order of their calls, and every file with what became of it."""
    files = [Received(number, log, log.station, log.received) for number, log in enumerate(intake.logs)]
    columns = Columns(intake)
    _apply_rulings(files, columns, rulings, findings)
    _drop_copies(files, intake, findings)
    groups: dict[tuple[str, str], list[Received]] = defaultdict(list)
    for file in files:
        if file.use == "used" and not file.station:
            file.use = "no_call"
        if file.use == "used" and not _refused(file, regulation, findings):
            groups[file.station, _part(file, regulation, headers)].append(file)
    entries = [
        _entry(station, part or aside, counting, columns)
        for (station, part), group in sorted(groups.items())
        for aside, counting in _by_purpose(_counting(group, columns, regulation, findings), part, headers)
    ]
    parts = defaultdict(list)
    for entry in entries:
        parts[entry.station].append(entry.part)
    for entry in entries:
        shared = len(parts[entry.station]) > 1
        entry.name = f"{entry.station} {entry.part}".strip() if shared else entry.station
        excluded = shared and not entry.part and set(parts[entry.station]) - {"", "SWL", _CHECK_LOG}
        # A check log claims no category, so it may stand beside any entry.
        if excluded and not headers.of(entry.logs).check_log:
            message = Message(
                "This call has logs in categories that exclude each other. Set one of them aside."
            )
            findings.append(entry.finding("several_entries", "error", message))
    return entries, files


def _apply_rulings(
    files: list[Received], columns: Columns, rulings: Sequence[Ruling], findings: list[Finding]
) -> None:
    """Enter what the judge has said of the files. The rulings are taken in order, so a later one stands."""
    by_digest = defaultdict(list)
    for file in files:
        by_digest[file.log.digest].append(file)
    for position, ruling in enumerate(rulings, 1):
        if isinstance(ruling, Rename):
            renamed = list(_renamed(ruling, files, columns, findings))
            findings += [] if renamed else [stale(ruling, ruling.station)]
            for file in renamed:
                file.station = ruling.call
        elif isinstance(ruling, SetLog):
            named = [file for digest in ruling.digests for file in by_digest[digest]]
            findings += [] if named else [stale(ruling, ruling.file or ruling.station)]
            for file in named:
                file.station = ruling.call or file.station
                file.received = ruling.received or file.received
                file.category = ruling.category or file.category
                if ruling.use is not None:
                    file.use, file.chosen = ("used", position) if ruling.use else ("set_aside", 0)


def _renamed(
    ruling: Rename, files: list[Received], columns: Columns, findings: list[Finding]
) -> Iterator[Received]:
    """A later log with the old call and other QSOs may be that of the call's true owner."""
    ruled = [
        columns.calls_and_minutes(file.log.rows)
        for file in files
        if file.log.digest in (ruling.digests or ())
    ]
    for file in (file for file in files if file.station == ruling.station):
        own = columns.calls_and_minutes(file.log.rows)
        if not ruled or any(2 * len(own & its) >= min(len(own), len(its)) for its in ruled):
            yield file
        else:
            message = Message(
                "This log came after {old} was given the call {new}, and has other QSOs, so it keeps its call. "
                "If it is the same station's, change its call too.",
                old=ruling.station,
                new=ruling.call,
            )
            findings.append(Finding("rename_in_doubt", "error", message, file.log.file, None, file.station))


def _drop_copies(files: list[Received], intake: Intake, findings: list[Finding]) -> None:
    """Of files that say just the same, whatever their line ends and encodings, keep one."""
    alike: dict[tuple[str, str | None, int, int], list[Received]] = defaultdict(list)
    texts = intake.lines["text"]

    def content(log: Log) -> object:
        return log.format, [text.split() for text in texts.iloc[log.rows.start : log.rows.stop].tolist()]

    def is_copy(log: Log, other: Log) -> bool:
        return log.digest == other.digest or (log.tags == other.tags and content(log) == content(other))

    # The earliest copy stays, unless the judge chose another: sending the same log again must not make it late.
    in_use = (file for file in files if file.use == "used")
    for file in sorted(
        in_use, key=lambda file: (-file.chosen, file.received.timestamp() if file.received else -np.inf)
    ):
        kept = alike[file.station, file.category, len(file.log.rows), len(file.log.tags)]
        if first := next((other for other in kept if is_copy(file.log, other.log)), None):
            if first.log.digest == file.log.digest:
                message = Message("An identical copy of {file}; ignored.", file=first.log.file)
            else:
                message = Message(
                    "The same log as {file}, only saved in another way; ignored.", file=first.log.file
                )
            findings.append(file.drop("copy", "info", message))
        else:
            kept.append(file)


def _refused(file: Received, regulation: Regulation, findings: list[Finding]) -> bool:
    days = regulation.logs.accepted_days
    if file.chosen or days is None or not file.received or file.received <= regulation.period.day_after(days):
        return False
    message = Message(
        "Received on {day} UTC, after the last day for logs ({clause}); it counts as not sent.",
        day=f"{file.received:%d.%m.%Y %H:%M}",
        clause=regulation.logs.clause,
    )
    findings.append(file.drop("refused", "warning", message))
    return True


def _part(file: Received, regulation: Regulation, headers: Headers) -> str:
    if file.log.listener:
        return "SWL"
    if file.category:
        named = (category for category in regulation.categories if category.id == file.category)
        return next((part_of(category, regulation) for category in named), "")
    may_be_separate = any(category.separate_entry for category in regulation.categories)
    return headers.of([file.log]).separate_category if may_be_separate else ""


def _counting(
    group: list[Received], columns: Columns, regulation: Regulation, findings: list[Finding]
) -> list[Received]:
    """Those of one entry's files that count: each that no better file is a rival of. The others get a finding."""
    if len(group) == 1:
        return group
    files = {Claim(file.log, file.received, file.chosen, columns, regulation): file for file in group}
    ranks = {claim: claim.rank(among=list(files)) for claim in files}
    kept: list[Claim] = []
    for claim in sorted(files, key=ranks.__getitem__):
        file = files[claim]
        if rival := next(filter(claim.rivals, kept), None):
            message = Message(
                "This call sent another log. {file} counts, because {why}.",
                file=rival.log.file,
                why=why_it_beats(ranks[rival], ranks[claim]),
            )
            worth_trying = not rival.chosen and claim.offers_more_than(rival)
            proposal = Proposal("set_log", {"file": file.log.file, "use": True}) if worth_trying else None
            findings.append(file.drop("superseded", "warning", message, proposal))
            findings += _other_sender(files[rival], file)
            continue
        if part := next(filter(claim.continues, kept), None):
            message = Message("This file and {file} are parts of one log; both count.", file=part.log.file)
            findings.append(Finding("log_continued", "info", message, file.log.file, None, file.station))
            findings += _part_from_other_sender(file, files[part])
        kept.append(claim)
    return [files[claim] for claim in kept]


def _other_sender(counting: Received, replaced: Received) -> Iterator[Finding]:
    """Anybody can send a log under another's call, and a later log replaces an earlier one."""
    came_first = counting.received and replaced.received and counting.received < replaced.received
    if _senders_differ(counting, replaced) and not came_first and not counting.chosen:
        message = Message(
            "This log came from {new}, and replaces {file}, which came from {old}. Check that the entrant sent both.",
            new=counting.log.sender,
            old=replaced.log.sender,
            file=replaced.log.file,
        )
        proposal = (
            Proposal("set_log", {"file": replaced.log.file, "use": True}) if replaced.log.rows else None
        )
        yield Finding("other_sender", "warning", message, counting.log.file, None, counting.station, proposal)


def _part_from_other_sender(part: Received, other: Received) -> Iterator[Finding]:
    if _senders_differ(part, other) and not (part.chosen or other.chosen):
        message = Message(
            "This part of the log came from {new}, and {file} from {old}. Check that the entrant sent both.",
            new=part.log.sender,
            old=other.log.sender,
            file=other.log.file,
        )
        yield Finding("other_sender", "warning", message, part.log.file, None, part.station)


def _senders_differ(one: Received, other: Received) -> bool:
    return len({one.log.sender.casefold(), other.log.sender.casefold()} - {""}) == 2


def _by_purpose(files: list[Received], part: str, headers: Headers) -> list[tuple[str, list[Received]]]:
    """A file sent for checking only must not make a check log of the entry beside it."""
    if len(files) > 1 and not part:
        checks = [file for file in files if not file.category and headers.of([file.log]).check_log]
        if 0 < len(checks) < len(files):
            return [("", [file for file in files if file not in checks]), (_CHECK_LOG, checks)]
    return [("", files)]


def _entry(station: str, part: str, files: list[Received], columns: Columns) -> Entry:
    """Make one entry of the files that count, the one with the earliest QSO first."""
    if len(files) > 1:
        times = columns["time"]

        def begins(file: Received) -> tuple[int, str]:
            own = times[file.log.rows.start : file.log.rows.stop]
            return int(own[own != NO_TIME].min(initial=-NO_TIME)), file.log.digest

        files = sorted(files, key=begins)
    return Entry(
        station,
        part,
        tuple(file.number for file in files),
        tuple(file.log for file in files),
        received=max((file.received for file in files if file.received), default=None),
    )


def lies_in(file: str, upload: str) -> bool:
    """Whether a file is that upload, or lies in that archive or letter."""
    return file == upload or file.startswith(f"{upload}/")


def without_withdrawn(intake: Intake, rulings: Sequence[Withdraw]) -> Intake:
    """The intake as if the withdrawn uploads had never come; each leaves one finding."""
    for ruling in rulings:
        same = {log.file for log in intake.logs if log.digest in ruling.digests}
        here = {log.file for log in intake.logs if lies_in(log.file, ruling.file)}
        # In another judge's copy of the folder the name may be another file's, and this file have another name.
        uploads = {ruling.file} if here <= same and (here or not same) else (same & here or same)
        kept = [
            finding
            for finding in intake.findings
            if not any(lies_in(finding.file, upload) for upload in uploads)
        ]
        message = Message(
            "Taken out of the contest as a wrong upload. To bring it back, undo that ruling in the journal."
        )
        intake = replace(
            intake,
            logs=tuple(
                log for log in intake.logs if not any(lies_in(log.file, upload) for upload in uploads)
            ),
            findings=(*kept, *(Finding("withdrawn", "info", message, upload) for upload in sorted(uploads))),
        )
    return intake


def dates_astray(intake: Intake, period: Period) -> Iterator[Finding]:
    """A finding where most logs lie outside the contest's period, with the start that would fit them.

    Every file counts here: under last year's date all of them may have been refused as late.
    """
    column = intake.lines["time"].to_numpy()
    timed = column != NO_TIME
    rows = np.array([(log.rows.start, log.rows.stop) for log in intake.logs], np.int64).reshape(-1, 2).T
    lines, astray = (
        np.diff(np.append(0, np.cumsum(marked))[rows], axis=0)[0]
        for marked in (timed, timed & ~period.includes(column))
    )
    outside = astray[lines > 0] / lines[lines > 0]
    mostly = (outside > 0.5).sum() * 2 > len(outside)
    if not (mostly or (len(outside) >= _LEAST_LOGS and (outside > _LEAST_SHARE).sum() * 2 > len(outside))):
        return
    times = np.concatenate([column[start:stop] for start, stop in rows.T])
    minutes, counts = np.unique(times[times != NO_TIME], return_counts=True)
    middle = int(minutes[np.searchsorted(np.cumsum(counts), counts.sum() / 2)])
    shift, fits = _best_shift(minutes, counts, middle, period)
    if not shift or not (mostly or fits >= 0.95):
        return
    start = from_minute(period.starts[0] + shift)
    message = Message(
        "The logs are of {day}, but the contest is set to start on {start} UTC. Did it start on {proposed} UTC?",
        day=from_minute(middle).strftime("%d.%m.%Y"),
        start=period.start_utc.strftime("%d.%m.%Y %H:%M"),
        proposed=start.strftime("%d.%m.%Y %H:%M"),
    )
    yield Finding("wrong_period", "error", message, proposal=Proposal("configure", {"start": start}))


def _best_shift(minutes: Column, counts: Column, middle: int, period: Period) -> tuple[int, float]:
    """The move of the period that takes in most lines, and their share. Whole days are far the likeliest."""
    end = period.spans[-1][1] + period.shared_boundary
    first, last = (middle - end) // _STEP, (middle - period.starts[0]) // _STEP
    shares = {
        shift: counts[period.includes(minutes - shift)].sum() / counts.sum()
        for shift in range(last * _STEP, first * _STEP - 1, -_STEP)
    }
    best = max(shares, key=lambda shift: shares[shift] + 0.1 * (shift % DAY == 0))
    return best, shares[best]
