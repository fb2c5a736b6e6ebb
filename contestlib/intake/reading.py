"""From files to logs, lines and findings.

Each file is first read on its own, into a draft. The values of the QSO lines are then worked out for all logs at once,
since the same words recur in every log. Last come each log's station, its people and its findings.
"""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from contestlib.core.i18n import Message
from contestlib.core.radio import latin
from contestlib.core.records import Finding, Intake, Log
from contestlib.intake.containers.mail_files import quieted
from contestlib.intake.containers.sources import files_at, unpack
from contestlib.intake.formats.recognising import read_drafts
from contestlib.intake.log_draft import Draft, Post, RefusedError, Source, finding_of
from contestlib.intake.people.operators import People, crew_of
from contestlib.intake.qso_lines.grammar import NAMES, Grammars, Listing, Repair
from contestlib.intake.qso_lines.spellings import CALL, LISTENER_CALL, clean, squeeze
from contestlib.intake.qso_lines.splitting import Cells, Cutter, Meanings, NamedColumns, lines_of, read_call
from contestlib.regulation import Regulation

_LISTENER = re.compile(rf"(?<![A-Z])SWL(?![A-Z])|{latin('НАБЛЮДАТЕЛ')}")
# Mail programs name a saved file after its sender: "R0AA (lev@example.org).log", "R0AA +7 900 555-01-99.log".
_ADDRESS_OR_PHONE = re.compile(r"@|%40|(?<![0-9])(?:\+[0-9]{1,3}|[78])(?:[ ()_-]{0,2}[0-9]){10}(?![0-9])")
_NOT_MAILED = Post()


def read_files(files: Mapping[str, bytes], regulation: Regulation) -> Intake:
    """Read logs, archives and saved mail, given by their relative names."""
    return _read(sorted(files.items()), regulation)


def read_path(path: Path, regulation: Regulation) -> Intake:
    """Read a folder with its subfolders, an archive or a single file."""
    return _read(files_at(Path(path)), regulation)


class _OwnCall(NamedTuple):
    """A call that a log's QSO lines give as the station's own."""

    call: str
    lines: int
    first_line: int


@dataclass
class _Pending:
    """A log whose lines are not yet interpreted; they are held compactly, as there may be millions."""

    file: str
    digest: str
    post: Post | None
    draft: Draft
    text: bytes  # the QSO lines as written
    listener: bool
    rows: range = range(0)  # in the table of all lines
    own_calls: list[_OwnCall] = field(default_factory=list)
    station: str = ""


def _read(files: Iterable[tuple[str, bytes | RefusedError]], regulation: Regulation) -> Intake:
    """Read every file that can be read. Whatever goes wrong with one file becomes a finding on that file."""
    findings: list[Finding] = []
    pending, cells, texts = _cells_of(unpack(files, findings), regulation, findings)
    log_of_row = np.repeat(np.arange(len(pending)), [len(log.rows) for log in pending])
    numbers = np.frombuffer(bytearray().join(log.draft.numbers for log in pending), np.int32)
    _count_own_calls(pending, cells, log_of_row, numbers)
    for log in pending:
        _name_station(log)
    _keep_swapped_calls(pending, cells, log_of_row)
    listening = np.array([log.listener for log in pending], bool)[log_of_row]
    meanings = Meanings(cells, [log.rows for log in pending], listening)
    _note_repairs(pending, cells.repairs, log_of_row, numbers)
    _note_unreadable(pending, meanings, log_of_row, numbers)
    logs = tuple(_finished(log, regulation) for log in pending)
    findings += [
        replace(note, file=log.file, station=log.station) for log in pending for note in log.draft.findings
    ]
    findings = quieted(findings, (log.file for log in logs))
    findings.sort(key=lambda finding: (finding.file, finding.line or 0))
    pa.default_memory_pool().release_unused()
    return Intake(logs, _frame(pending, meanings, numbers, texts), tuple(findings))


def _cells_of(
    sources: Iterable[Source], regulation: Regulation, findings: list[Finding]
) -> tuple[list[_Pending], Cells, pa.Array]:
    """The logs in the order of their names, the words of all their lines by column, and the lines as written."""
    pending: list[_Pending] = []
    grammars = Grammars.of(regulation.exchange)
    with ThreadPoolExecutor(1) as pool:
        cutter, named = Cutter(pool, grammars), NamedColumns(grammars)
        for log, text_to_split in _drafted(sources, regulation, findings):
            if log.draft.columns:
                named.add(len(pending), log.draft.columns)
            elif log.draft.numbers:
                cutter.add(len(pending), text_to_split, len(log.draft.numbers), log.listener)
            log.draft.texts, log.draft.columns = [], {}
            pending.append(log)
        by_name, size = sorted(pending, key=lambda log: log.file), 0
        for log in by_name:
            log.rows = range(size, size := size + len(log.draft.numbers))
        cells = Cells([log.rows for log in pending], regulation)
        cutter.finish()
        texts = pool.submit(lines_of, [log.text for log in by_name if log.rows])
        named.fill(cells)
        cutter.fill(cells)
    for log in pending:
        log.text = b""
    cells.repairs[[log.rows[at] for log in pending for at in log.draft.mended_tags]] |= int(Repair.TAG)
    cells.repairs[[log.rows[at] for log in pending for at in log.draft.wrapped]] |= int(Repair.WRAPPED)
    return by_name, cells, texts.result()


def _drafted(
    sources: Iterable[Source], regulation: Regulation, findings: list[Finding]
) -> Iterator[tuple[_Pending, bytes]]:
    for source in sources:
        try:
            drafts = read_drafts(source.data, regulation)
            digest = hashlib.sha256(source.data).hexdigest()
            held = [_hold(source, digest, draft, part) for part, draft in enumerate(drafts, 1)]
        except Exception as error:
            findings.append(finding_of(error, source.file, source.post))
        else:
            yield from held


def _hold(source: Source, digest: str, draft: Draft, part: int) -> tuple[_Pending, bytes]:
    """The file's `part`-th log, and its lines in the form in which they are split."""
    suffix = f"#{part}" * (part > 1)
    digest = hashlib.sha256((digest + suffix).encode()).hexdigest() if suffix else digest
    categories = [text for name, texts in draft.tags.items() if name.startswith("CATEGORY") for text in texts]
    listener = bool(_LISTENER.search(latin(" ".join(categories))))
    as_written = to_split = "\n".join(draft.texts).encode()
    if draft.retagged:
        lines = enumerate(as_written.decode().split("\n"))
        to_split = "\n".join(draft.retagged.get(at, line) for at, line in lines).encode()
    return _Pending(source.file + suffix, digest, source.post, draft, as_written, listener), to_split


def _count_own_calls(
    pending: list[_Pending], cells: Cells, log_of_row: np.ndarray, numbers: np.ndarray
) -> None:
    calls = [read_call(word) for word in cells.words["own"]]
    keys, firsts, counts = np.unique(
        log_of_row * len(calls) + cells.codes["own"], return_index=True, return_counts=True
    )
    for key, count, line in zip(keys.tolist(), counts.tolist(), numbers[firsts].tolist(), strict=True):
        log, code = divmod(key, len(calls))
        if calls[code]:
            pending[log].own_calls.append(_OwnCall(calls[code], count, line))


def _name_station(log: _Pending) -> None:
    """The header names the station; failing that the QSO lines do, and failing those the file's name."""
    draft, signed = log.draft, sorted(log.own_calls, key=lambda own: (-own.lines, own.call))
    declared = next(iter(draft.tags.get("CALLSIGN", ())), "")
    log.station = read_call(clean(declared)) or _call_in(declared) or read_call(squeeze(declared))
    if not log.station:
        log.station = signed[0].call if signed else _call_in(PurePosixPath(log.file).stem)
        if log.station:
            message = Message("The header has no call; the log is taken as that of {call}.", call=log.station)
            draft.note("no_callsign", "warning", message)
        else:
            draft.note("no_station", "error", Message("Nothing in the file says whose log it is."))
    if others := [own for own in signed if own.call != log.station]:
        message = Message(
            "The log is that of {station}, but {count} QSO {count:line gives|lines give} the own call as {calls}.",
            station=log.station,
            calls=", ".join(own.call for own in others[:5]),
            count=sum(own.lines for own in others),
        )
        draft.note("own_call", "warning", message, min(own.first_line for own in others))


def _call_in(text: str) -> str:
    """The call in a header's value or a file's name."""
    text = re.sub(r"\s*/\s*", "/", latin(text))
    found = re.search(rf"(?<![A-Z0-9])(?:{CALL})(?![A-Z0-9])", text) or re.fullmatch(LISTENER_CALL, text)
    return found[0] if found else ""


def _keep_swapped_calls(pending: list[_Pending], cells: Cells, log_of_row: np.ndarray) -> None:
    """Where a station seems to work itself, the own call's column may hold the correspondent: keep it."""
    stations = [
        cells.words["call"].get(log.station, -1) if log.station and not log.listener else -1
        for log in pending
    ]
    own_words = list(cells.words["own"])
    for row in np.flatnonzero(cells.codes["call"] == np.array(stations, np.int32)[log_of_row]).tolist():
        cells.codes["call2"][row] = cells.code("call2", read_call(own_words[cells.codes["own"][row]]))


def _note_repairs(
    pending: list[_Pending], repairs: np.ndarray, log_of_row: np.ndarray, numbers: np.ndarray
) -> None:
    """One finding per log lists the kinds of repair made in it."""
    repaired = np.flatnonzero(repairs)
    for repair, name in NAMES.items():
        rows = repaired[repairs[repaired] & repair.value > 0]
        logs, firsts, counts = np.unique(log_of_row[rows], return_index=True, return_counts=True)
        for at, count, line in zip(
            logs.tolist(), counts.tolist(), numbers[rows[firsts]].tolist(), strict=True
        ):
            message = Message(
                "{kind} ({count} {count:line|lines}, from line {line})", kind=name, count=count, line=line
            )
            pending[at].draft.repairs.append(message)
    for draft in (log.draft for log in pending if log.draft.repairs):
        draft.note(
            "repaired", "info", Message("Corrected while reading: {items}.", items=Listing(draft.repairs))
        )


def _note_unreadable(
    pending: list[_Pending], meanings: Meanings, log_of_row: np.ndarray, numbers: np.ndarray
) -> None:
    for log in pending:
        if not log.rows:
            log.draft.note("no_qsos", "warning", Message("The log has no QSO lines."))
    for row in np.flatnonzero(meanings.unreadable).tolist():
        message = Message("The line cannot be read: {causes}.", causes=Listing(meanings.causes(row)))
        pending[log_of_row[row]].draft.note("unreadable", "warning", message, int(numbers[row]))


def _finished(log: _Pending, regulation: Regulation) -> Log:
    """Read the log's people, and return all that is known of it apart from its lines."""
    draft, post = log.draft, log.post or _NOT_MAILED
    try:
        crew = crew_of(draft.tags, draft.people, log.station, regulation.year, is_edi=draft.format == "edi")
    except Exception as error:  # the QSOs are still good
        crew = People()
        draft.findings.append(finding_of(error, log.file))
    return Log(
        file=log.file,
        digest=log.digest,
        format=draft.format,
        station=log.station,
        rows=log.rows,
        tags=draft.tags,
        operators=tuple(crew.found),
        listener=log.listener,
        received=post.received,
        other_dates=post.other_dates,
        mail_subject=post.subject,
        sender=post.sender,
        quoted=post.quoted,
        unplaced=tuple(crew.unplaced),
        doubts=tuple(crew.doubts),
        public_name=_public_name(log),
    )


def _public_name(log: _Pending) -> str:
    """The file's name, or one such as R0AA-5d41402a where that came with an e-mail or holds an address."""
    if log.post or _ADDRESS_OR_PHONE.search(log.file):
        return f"{log.station}-{log.digest[:8]}".lstrip("-")
    return log.file


def _frame(pending: list[_Pending], meanings: Meanings, numbers: np.ndarray, texts: pa.Array) -> pd.DataFrame:
    x_qso = np.zeros(len(numbers), bool)
    x_qso[[log.rows[at] for log in pending for at in log.draft.x_qsos]] = True
    columns = {
        "line": numbers,
        "text": pd.array(texts, dtype="str"),
        **meanings.columns,
        "x_qso": x_qso,
        "unreadable": meanings.unreadable,
    }
    return pd.DataFrame(columns, copy=False)
