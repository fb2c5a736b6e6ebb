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
from contestlib.engine.entries.header import Headers, part_of
from contestlib.engine.entries.rivals import Claim, calls_and_minutes
from contestlib.regulation import Regulation
from contestlib.rules.entry import Entry
from contestlib.rules.sections.event import Period


def lies_in(file: str, upload: str) -> bool:
    """Whether a file is that upload, or lies in that archive or letter."""
    return file == upload or file.startswith(f"{upload}/")


def without_withdrawn(intake: Intake, rulings: Sequence[Withdraw]) -> Intake:
    for ruling in rulings:
        same = {log.file for log in intake.logs if log.digest in ruling.digests}
        here = {log.file for log in intake.logs if lies_in(log.file, ruling.file)}
        # In another judge's copy of the folder the name may be another file's, and this file have another name.
        uploads = {ruling.file} if here <= same and (here or not same) else (same & here or same)
        kept = [each for each in intake.findings if not any(lies_in(each.file, upload) for upload in uploads)]
        message = Message(
            "Withdrawn as a wrong upload. To use the file after all, undo the ruling {id}.", id=ruling.id
        )
        intake = replace(
            intake,
            logs=tuple(
                log for log in intake.logs if not any(lies_in(log.file, upload) for upload in uploads)
            ),
            findings=(*kept, *(Finding("withdrawn", "info", message, upload) for upload in sorted(uploads))),
        )
    return intake


_STEP = 30
# A start that is only some hours off leaves most QSOs inside, so it takes this much to show.
_LEAST_LOGS, _LEAST_SHARE = 5, 0.15


def dates_astray(intake: Intake, period: Period) -> Iterator[Finding]:
    """Every file counts here: under last year's date all of them may have been refused as late."""
    column = intake.lines["time"].to_numpy()
    timed = column != NO_TIME
    rows = np.array([(log.rows.start, log.rows.stop) for log in intake.logs], np.int64).reshape(-1, 2).T
    lines, astray = (
        np.diff(np.append(0, np.cumsum(each))[rows], axis=0)[0]
        for each in (timed, timed & ~period.includes(column))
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
    _apply_rulings(files, intake, rulings, findings)
    _drop_copies(files, findings)
    groups: dict[tuple[str, str], list[Received]] = defaultdict(list)
    for file in files:
        if file.use == "used" and not file.station:
            file.use = "no_call"
        if file.use == "used" and not _refused(file, regulation, findings):
            groups[file.station, _part(file, regulation, headers)].append(file)
    entries = [
        _entry(station, part or aside, counting, intake)
        for (station, part), group in sorted(groups.items())
        for aside, counting in _by_purpose(_counting(group, intake, regulation, findings), part, headers)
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
    files: list[Received], intake: Intake, rulings: Sequence[Ruling], findings: list[Finding]
) -> None:
    by_digest = defaultdict(list)
    for file in files:
        by_digest[file.log.digest].append(file)
    for position, ruling in enumerate(rulings, 1):
        if isinstance(ruling, Rename):
            renamed = list(_renamed(ruling, files, intake, findings))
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
    ruling: Rename, files: list[Received], intake: Intake, findings: list[Finding]
) -> Iterator[Received]:
    """A later log with the old call and other QSOs may be that of the call's true owner."""

    def qsos(file: Received) -> set[tuple[str, int]]:
        return calls_and_minutes(intake.lines.iloc[file.log.rows.start : file.log.rows.stop])

    ruled = [qsos(file) for file in files if file.log.digest in (ruling.digests or ())]
    for file in (each for each in files if each.station == ruling.station):
        own = qsos(file)
        if not ruled or any(2 * len(own & each) >= min(len(own), len(each)) for each in ruled):
            yield file
        else:
            message = Message(
                "This log came after {old} was given the call {new}, and has other QSOs, so it keeps its call. "
                "If it is the same station's, change its call too.",
                old=ruling.station,
                new=ruling.call,
            )
            findings.append(Finding("rename_in_doubt", "error", message, file.log.file, None, file.station))


def _drop_copies(files: list[Received], findings: list[Finding]) -> None:
    kept: dict[tuple[str, str], Received] = {}
    # The earliest copy stays: sending the same log again must not make it late.
    for file in sorted(files, key=lambda each: each.received.timestamp() if each.received else -np.inf):
        first = kept.setdefault((file.log.digest, file.station), file)
        if first is not file and file.use == "used":
            message = Message("An identical copy of {file}; ignored.", file=first.log.file)
            findings.append(file.drop("copy", "info", message))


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
    return headers.of([file.log]).separate_category


def _counting(
    group: list[Received], intake: Intake, regulation: Regulation, findings: list[Finding]
) -> list[Received]:
    """Of one entry's files the best for each band or tour, or the one best."""
    if len(group) == 1:
        return group
    dated = all(file.received for file in group)
    claims = [
        (Claim(file.log, file.received, file.chosen, dated, intake, regulation), file) for file in group
    ]
    kept: list[tuple[Claim, Received]] = []
    for claim, file in sorted(claims, key=lambda each: each[0].rank):
        rival = next((other for other, _file in kept if claim.rivals(other)), None)
        if rival is None:
            kept.append((claim, file))
            continue
        message = Message(
            "This call sent another log. {file} counts, because {why}.",
            file=rival.log.file,
            why=rival.beats_because(claim),
        )
        proposal = None if rival.chosen else Proposal("set_log", {"file": file.log.file, "use": True})
        findings.append(file.drop("superseded", "warning", message, proposal))
    return [file for _claim, file in kept]


def _by_purpose(files: list[Received], part: str, headers: Headers) -> list[tuple[str, list[Received]]]:
    """A file sent for checking only must not make a check log of the entry beside it."""
    if len(files) > 1 and not part:
        checks = [file for file in files if not file.category and headers.of([file.log]).check_log]
        if 0 < len(checks) < len(files):
            return [("", [file for file in files if file not in checks]), (_CHECK_LOG, checks)]
    return [("", files)]


def _entry(station: str, part: str, files: list[Received], intake: Intake) -> Entry:
    if len(files) > 1:
        times = intake.lines["time"].to_numpy()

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
