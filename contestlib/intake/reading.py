"""From files to logs, lines and findings."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd
import pyarrow as pa

from contestlib.core.i18n import Message
from contestlib.core.radio import latin
from contestlib.core.records import Finding, Intake, Log
from contestlib.intake.containers.sources import files_at, unpack
from contestlib.intake.formats.recognising import read_drafts
from contestlib.intake.log_draft import Draft, RefusedError, Source
from contestlib.intake.people.operators import crew_of
from contestlib.intake.qso_lines.grammar import NAMES, Listing, Repair
from contestlib.intake.qso_lines.line_grammars import Grammars
from contestlib.intake.qso_lines.spellings import CALL, LISTENER_CALL, clean, squeeze
from contestlib.intake.qso_lines.splitting import Cells, Cutter, Meanings, read_call
from contestlib.regulation import Regulation

_LISTENER = re.compile(rf"(?<![A-Z])SWL(?![A-Z])|{latin('НАБЛЮДАТЕЛ')}")


def read_files(files: Mapping[str, bytes], regulation: Regulation) -> Intake:
    """Read logs, archives and saved mail, given by their relative names."""
    return _read(sorted(files.items()), regulation)


def read_path(path: Path, regulation: Regulation) -> Intake:
    """Read a folder with its subfolders, an archive or a single file."""
    return _read(files_at(Path(path)), regulation)


@dataclass
class _Pending:
    """A log whose lines are not yet interpreted; they are held compactly, as there may be millions."""

    log: Log
    draft: Draft
    numbers: np.ndarray
    texts: pa.Array


def _read(files: Iterable[tuple[str, bytes | RefusedError]], regulation: Regulation) -> Intake:
    findings: list[Finding] = []
    with ThreadPoolExecutor(1) as pool:
        cutter, pending = Cutter[_Pending](pool), []
        for each in _drafted(files, regulation, findings):
            pending.append(each)
            if each.draft.bodies is not None:
                cutter.add(each, each.draft.bodies, each.log.listener)
        pending.sort(key=lambda each: each.log.file)
        spans = [
            range(*ends) for ends in pairwise(accumulate((len(each.numbers) for each in pending), initial=0))
        ]
        for each, span in zip(pending, spans, strict=True):
            each.log = replace(each.log, rows=span)
        cells = _fill_cells(pending, cutter, regulation)
    own_calls = [read_call(word) for word in cells.words["own"]]
    for each in pending:
        rows = slice(each.log.rows.start, each.log.rows.stop)
        _name_station(each, cells.codes["own"][rows], own_calls)
        _keep_swapped_calls(each.log, cells, own_calls)
        _name_people(each, regulation)
    listener = np.repeat(np.array([each.log.listener for each in pending], bool), list(map(len, spans)))
    meanings = Meanings(cells, spans, listener)
    for each in pending:
        _note_repairs(each, cells.repairs[each.log.rows.start : each.log.rows.stop])
        _note_unreadable(each, meanings)
        findings += [
            replace(note, file=each.log.file, station=each.log.station) for note in each.draft.findings
        ]
    findings.sort(key=lambda finding: (finding.file, finding.line or 0))
    pa.default_memory_pool().release_unused()
    return Intake(tuple(each.log for each in pending), _frame(pending, meanings), tuple(findings))


def _drafted(
    files: Iterable[tuple[str, bytes | RefusedError]], regulation: Regulation, findings: list[Finding]
) -> Iterator[_Pending]:
    for source in unpack(files, findings):
        try:
            drafts = read_drafts(source, regulation)
        except RefusedError as refusal:
            findings.append(replace(refusal.finding, file=source.file))
        else:
            digest = hashlib.sha256(source.data).hexdigest()
            yield from (_hold(source, digest, draft, part) for part, draft in enumerate(drafts, 1))


def _hold(source: Source, digest: str, draft: Draft, part: int) -> _Pending:
    suffix = f"#{part}" * (part > 1)
    categories = " ".join(
        " ".join(texts) for name, texts in draft.tags.items() if name.startswith("CATEGORY")
    )
    log = Log(
        file=source.file + suffix,
        digest=hashlib.sha256((digest + suffix).encode()).hexdigest() if suffix else digest,
        format=draft.format,
        station="",
        rows=range(0),
        tags=draft.tags,
        listener=bool(_LISTENER.search(latin(categories))),
        received=source.post.received,
        other_dates=source.post.other_dates,
        mail_subject=source.post.subject,
        sender=source.post.sender,
        quoted=source.post.quoted,
    )
    as_written = draft.bodies is not None and not draft.rewritten
    texts = draft.bodies if as_written else pa.array(draft.texts, pa.large_string())
    numbers = np.asarray(draft.numbers or np.arange(draft.span.start, draft.span.stop), np.int32)
    draft.numbers, draft.texts = [], []
    return _Pending(log, draft, numbers, texts)


def _fill_cells(pending: list[_Pending], cutter: Cutter[_Pending], regulation: Regulation) -> Cells:
    cells = Cells(sum(len(each.numbers) for each in pending), regulation)
    grammars = Grammars(regulation)
    for each in pending:
        for row, record in enumerate(each.draft.records, each.log.rows.start):
            cells.put_record(row, record, grammars)
        for position in each.draft.mended_tags:
            cells.repairs[each.log.rows[position]] |= int(Repair.TAG)
        for position in each.draft.wrapped:
            cells.repairs[each.log.rows[position]] |= int(Repair.WRAPPED)
    cutter.fill(cells, grammars, lambda each: each.log.rows)
    return cells


def _frame(pending: list[_Pending], meanings: Meanings) -> pd.DataFrame:
    x_qso = np.zeros(len(meanings.unreadable), bool)
    x_qso[[each.log.rows[position] for each in pending for position in each.draft.x_qsos]] = True
    texts = pa.chunked_array([each.texts for each in pending], pa.large_string()).combine_chunks()
    columns = {
        "line": np.concatenate([np.zeros(0, np.int32), *(each.numbers for each in pending)]),
        "text": pd.array(texts, dtype="str"),
        **meanings.columns,
        "x_qso": x_qso,
        "unreadable": meanings.unreadable,
    }
    return pd.DataFrame(columns, copy=False)


def _name_station(pending: _Pending, own: np.ndarray, own_calls: list[str]) -> None:
    log, draft = pending.log, pending.draft
    counts = np.bincount(own)
    signed = sorted((-counts[code], own_calls[code], code) for code in counts.nonzero()[0].tolist())
    signed = [each for each in signed if each[1]]
    declared = next(iter(log.tags.get("CALLSIGN", ())), "")
    station = read_call(clean(declared)) or _call_in(declared) or read_call(squeeze(declared))
    if not station:
        station = signed[0][1] if signed else _call_in(PurePosixPath(log.file).stem)
        if station:
            message = Message("The header has no call; the log is taken as that of {call}.", call=station)
            draft.note("no_callsign", "warning", message)
        else:
            draft.note("no_station", "error", Message("Nothing in the file says whose log it is."))
    if others := [each for each in signed if each[1] != station]:
        message = Message(
            "The log is that of {station}, but its QSO lines give the own call as {calls}. Lines: {count}.",
            station=station,
            calls=", ".join(call for _count, call, _code in others[:5]),
            count=-int(sum(count for count, _call, _code in others)),
        )
        first = np.isin(own, [code for _count, _call, code in others]).argmax()
        draft.note("own_call", "warning", message, int(pending.numbers[first]))
    pending.log = replace(log, station=station)


def _name_people(pending: _Pending, regulation: Regulation) -> None:
    log = pending.log
    crew = crew_of(log, pending.draft.people, regulation.year)
    pending.log = replace(
        log, operators=tuple(crew.found), unplaced=tuple(crew.unplaced), doubts=tuple(crew.doubts)
    )


def _keep_swapped_calls(log: Log, cells: Cells, own_calls: list[str]) -> None:
    """Where a station seems to work itself, the own call's column may hold the correspondent: keep it."""
    if log.station and not log.listener:
        called = cells.codes["call"][log.rows.start : log.rows.stop]
        for row in (
            np.flatnonzero(called == cells.words["call"].get(log.station, -1)) + log.rows.start
        ).tolist():
            cells.codes["call2"][row] = cells.code("call2", own_calls[cells.codes["own"][row]])


def _call_in(text: str) -> str:
    """The call in a header's value or a file's name."""
    text = re.sub(r"\s*/\s*", "/", latin(text))
    found = re.search(rf"(?<![A-Z0-9])(?:{CALL})(?![A-Z0-9])", text) or re.fullmatch(LISTENER_CALL, text)
    return found[0] if found else ""


def _note_repairs(pending: _Pending, repairs: np.ndarray) -> None:
    items = list(pending.draft.repairs)
    made = int(np.bitwise_or.reduce(repairs))
    for repair, name in NAMES.items() if made else ():
        if made & repair.value:
            numbers = pending.numbers[repairs & repair.value > 0]
            items.append(
                Message(
                    "{kind} (lines: {count}, first: {line})",
                    kind=name,
                    count=len(numbers),
                    line=int(numbers[0]),
                )
            )
    if items:
        pending.draft.note(
            "repaired", "info", Message("Put right on reading: {items}.", items=Listing(items))
        )


def _note_unreadable(pending: _Pending, meanings: Meanings) -> None:
    rows = pending.log.rows
    if not rows:
        pending.draft.note("no_qsos", "warning", Message("The log has no QSO lines."))
    for position in np.flatnonzero(meanings.unreadable[rows.start : rows.stop]).tolist():
        message = Message(
            "The line cannot be read: {causes}.", causes=Listing(meanings.causes(rows[position]))
        )
        pending.draft.note("unreadable", "warning", message, int(pending.numbers[position]))
