"""Rulings that change what a line says before it is checked, and how rulings name their lines.

A line is named by its content. The logs themselves are never edited.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from contestlib.core.columns import Column, look_up, most_common
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.records import NO_TIME, Finding, Intake
from contestlib.core.rulings import (
    CorrectField,
    Correction,
    DropColumn,
    LogCorrection,
    QsoName,
    ReorderFields,
    Ruling,
    SetColumn,
    ShiftClock,
    SwapColumns,
    VoidQso,
    stale,
)
from contestlib.intake.formats import adif
from contestlib.rules.entry import Entry
from contestlib.rules.records.qsos import Lines
from contestlib.rules.sections.base import BaseRegulation

_Key = tuple[str, int]
_SHOWN = 3


class Names:
    """Names come from the lines as they were read, so a correction does not rename its own line.

    An ADIF line is also found under the time at which its QSO began, which is how release 0.1.0 named it.
    """

    def __init__(self, intake: Intake, entries: list[Entry], regulation: BaseRegulation) -> None:
        self._intake = intake
        # RST is left out: a log saved again with or without it says the same.
        fields = [field.name for field in regulation.exchange.fields if field.kind != "rst"]
        self._columns = [
            "band",
            *(f"sent_{name}" for name in fields),
            "call",
            *(f"rcvd_{name}" for name in fields),
        ]
        # A log's number, its first line, and which of its rows are the entry's.
        self._logs: dict[str, list[tuple[int, int, Sequence[int]]]] = defaultdict(list)
        self._owners: list[str] = []
        self._firsts: list[int] = []
        first = 0
        for entry in entries:
            for number, log in zip(entry.log_numbers, entry.logs, strict=True):
                owner = log.station or entry.station
                own: Sequence[int] = range(len(log.rows))
                if entry.leaves:
                    bands = intake.lines["band"].iloc[log.rows.start : log.rows.stop]
                    own = np.flatnonzero(~bands.isin(entry.leaves)).tolist()
                self._logs[owner].append((number, first, own))
                self._owners.append(owner)
                self._firsts.append(first)
                first += len(own)
        self._lines: dict[str, dict[_Key, int]] = {}
        self._keys: dict[int, _Key] = {}
        self._texts: dict[str, tuple[Column, Column]] = {}

    def name(self, line: int) -> QsoName:
        station = self._owners[int(np.searchsorted(self._firsts, line, side="right")) - 1]
        self._index(station)
        content, nth = self._keys[line]
        return QsoName(station=station, content=content, nth=nth)

    def find(self, ruling: Ruling, findings: list[Finding]) -> list[tuple[int, QsoName]]:
        """The lines that a ruling names; those that are gone become one finding."""
        lines = [(self._index(name.station).get((name.content, name.nth)), name) for name in ruling.qsos]
        if gone := [f"{name.station}: {name.content}" for line, name in lines if line is None]:
            findings.append(stale(ruling, "; ".join(gone[:_SHOWN]) + "; …" * (len(gone) > _SHOWN)))
        return [(line, name) for line, name in lines if line is not None]

    def _index(self, station: str) -> dict[_Key, int]:
        if station not in self._lines:
            lines = dict(self._keyed(station, by_start=False))
            self._keys |= {line: key for key, line in lines.items()}
            logs = (self._intake.logs[number] for number, _first, _own in self._logs.get(station, ()))
            has_adif = any(log.format == "adif" for log in logs)
            self._lines[station] = dict(self._keyed(station, by_start=True)) | lines if has_adif else lines
        return self._lines[station]

    def _keyed(self, station: str, by_start: bool) -> Iterator[tuple[_Key, int]]:
        seen: Counter[str] = Counter()
        for number, first, own in self._logs.get(station, ()):
            contents = self._contents(number, by_start)
            for line, content in enumerate((contents[at] for at in own), first):
                yield (content, seen[content]), line
                seen[content] += 1

    def minutes_taken(self, number: int, rows: Iterable[int]) -> Column:
        """For these rows of one log: how long before its time each QSO began. Only ADIF tells that."""
        is_adif, texts = self._intake.logs[number].format == "adif", self._intake.lines["text"]
        return np.array([adif.minutes_taken(texts.iat[row]) if is_adif else 0 for row in rows], np.int64)

    def _contents(self, number: int, by_start: bool) -> list[str]:
        """Return the name of each line of a log, such as `2025-02-28T13:04 80M 1 HK06 R0JB 1 AM13`."""
        log, table = self._intake.logs[number], self._intake.lines
        rows = slice(log.rows.start, log.rows.stop)
        times = table["time"].to_numpy()[rows]
        if by_start:
            times = times - self.minutes_taken(number, log.rows) * (times != NO_TIME)
        columns = [
            np.where(times == NO_TIME, "-", np.datetime_as_string(times.astype("datetime64[m]"))).tolist()
        ]
        for name in [*self._columns, "call2"] if log.listener else self._columns:
            if name not in self._texts:
                column = table[name].cat
                texts = np.array([text or "-" for text in column.categories.tolist()], object)
                self._texts[name] = texts, column.codes.to_numpy()
            texts, codes = self._texts[name]
            columns.append(texts[codes[rows]].tolist())
        contents = [" ".join(parts) for parts in zip(*columns, strict=True)]
        for position in np.flatnonzero(table["unreadable"].to_numpy()[rows]):
            contents[position] = " ".join(table["text"].iloc[rows.start + position].split())
        return contents


def follow_resent(ruling: Ruling, names: Names, partner: Column) -> Ruling:
    """A struck QSO stays struck when it returns, changed, in a log sent again and pairs with the same line as before."""
    if not isinstance(ruling, VoidQso):
        return ruling
    there = {name: line for line, name in names.find(ruling, [])}
    if len(there) == len(ruling.qsos):
        return ruling
    witnesses = names.find(ruling.model_copy(update={"qsos": (*there, *(ruling.partners or ()))}), [])
    answering = (int(partner[line]) for line, _name in witnesses)
    returned = [names.name(line) for line in answering if line >= 0 and line not in there.values()]
    followed = []
    for name in ruling.qsos:
        # Only the line of a station whose struck line is gone, and one for each that is gone.
        heir = None if name in there else next((new for new in returned if new.station == name.station), None)
        returned = [new for new in returned if new is not heir]
        followed.append(heir.model_copy(update={"returned": True}) if heir else name)
    return ruling.model_copy(update={"qsos": tuple(followed)})


class Gap(NamedTuple):
    """A column of some lines' exchange whose empty cells the judge lets the correspondents' logs fill."""

    lines: Column
    side: str
    field: str


def correct(
    lines: Lines,
    names: Names,
    rulings: Sequence[Correction],
    regulation: BaseRegulation,
    findings: list[Finding],
) -> Column:
    """Apply corrections in place, and say which lines they touched."""
    touched, logged = np.zeros(len(lines), bool), lines.time.copy()
    # Clocks first: a time that the judge has set is the true one, and is never shifted.
    for ruling in sorted(rulings, key=lambda ruling: not isinstance(ruling, ShiftClock)):
        found = [line for line, _name in names.find(ruling, findings)]
        if not found or (len(found) < len(ruling.qsos) and not isinstance(ruling, CorrectField)):
            continue
        if isinstance(ruling, ShiftClock):
            reached = _shift(ruling, lines, found, logged, names)
        else:
            reached = _apply(ruling, lines, found, regulation)
        if reached is None:
            findings.append(stale(ruling, ruling.station))
        else:
            touched[reached] = True
    return touched


def reached_by(ruling: Correction, lines: Lines, named: list[int]) -> Column:
    """The lines that a ruling on a log's column is for: those that it names, or the whole log of the one named."""
    if isinstance(ruling, LogCorrection) and ruling.only:
        return np.array(named)
    return np.arange(*lines.of(lines.entry[named[0]]).indices(len(lines)))


def _apply(ruling: Correction, lines: Lines, found: list[int], regulation: BaseRegulation) -> Column | None:
    """The lines changed; None where the ruling no longer fits."""
    own = reached_by(ruling, lines, found)
    match ruling:
        case CorrectField():
            return (
                np.array(found)
                if all(_set_field(lines, line, ruling.field, ruling.value) for line in found)
                else None
            )
        case SwapColumns():
            _swap(lines, own, ruling.field)
        case ReorderFields():
            if sorted(ruling.fields) != sorted(lines.values):
                return None
            for side in ("sent", "rcvd") if ruling.side == "both" else (ruling.side,):
                _reorder(lines, getattr(lines, side), own, ruling.fields)
        case DropColumn():
            if ruling.field not in lines.values:
                return None
            getattr(lines, ruling.side)[ruling.field][own] = 0
        case SetColumn():
            if ruling.instead_of is not None:
                known = BAND_NAMES if ruling.field == "band" else MODE_NAMES
                own = own[look_up(known, getattr(lines, ruling.field)[own], object) == ruling.instead_of]
            if ruling.without_rst and ruling.value in MODE_NAMES:
                _forget_reports(lines, own, ruling.value, regulation)
            return (
                own
                if all(_set_field(lines, line, ruling.field, ruling.value) for line in own.tolist())
                else None
            )
        case _:
            raise NotImplementedError(ruling.kind)
    return own


def _forget_reports(lines: Lines, own: Column, mode: str, regulation: BaseRegulation) -> None:
    """A logger that was left on CW wrote 599 where 59 was said. That is no second error."""
    changed = own[lines.counts_as[lines.mode[own]] != lines.counts_as[MODE_NAMES.index(mode)]]
    for field in regulation.exchange.fields:
        if field.kind == "rst":
            lines.sent[field.name][changed] = lines.rcvd[field.name][changed] = 0


def stretch(lines: Lines, anchors: Sequence[int], logged: Column) -> Column:
    """The timed lines that a shift covers: one anchor's whole log, or those between two."""
    span = lines.of(lines.entry[anchors[0]]) if len(anchors) == 1 else slice(min(anchors), max(anchors) + 1)
    return np.flatnonzero(logged[span] != NO_TIME) + span.start


def _shift(ruling: ShiftClock, lines: Lines, found: list[int], logged: Column, names: Names) -> Column | None:
    """Move the lines that a shift covers, and return them; None if the log's times have been fixed since."""
    if ruling.each is not None:
        lines.time[found] += ruling.each
        return np.array(found)
    covered = stretch(lines, found, logged)
    if ruling.times is not None:
        then, times = Counter(ruling.times), logged[covered]
        if then - Counter(times.tolist()):
            # The ruling may list the times at which the QSOs of an ADIF log began.
            began = times.copy()
            for file in np.unique(lines.log[covered]).tolist():
                own = lines.log[covered] == file
                began[own] -= names.minutes_taken(file, lines.row[covered[own]])
            times = max(times, began, key=lambda option: np.isin(option, ruling.times or ()).sum())
        now = Counter(times.tolist())
        # A QSO added or taken out leaves the clock as it was; one time in place of another is a mended log.
        if then - now and now - then:
            return None
        # A file that came later, for another band or tour, is not what was ruled on.
        ruled_on = np.isin(lines.log[covered], _files_ruled_on(lines.log[covered], times, then))
        covered = covered[ruled_on & ~np.isin(times, ruling.spared or ())]
    lines.time[covered] += ruling.minutes
    return covered


def _files_ruled_on(files: Column, times: Column, then: Counter[int]) -> list[int]:
    known = np.isin(times, list(then))
    return [file for file in np.unique(files).tolist() if known[files == file].mean() >= 0.5]


def _set_field(lines: Lines, line: int, field: str, value: int | str) -> bool:
    """Set one value of a line, and say whether the line has such a field. A line that is now whole can be read."""
    side, _underscore, name = field.partition("_")
    if field == "time" and isinstance(value, int):
        lines.time[line] = value
    elif field == "band" and value in BAND_NAMES:
        lines.band[line], lines.khz[line] = BAND_NAMES.index(str(value)), np.nan
    elif field == "mode" and value in MODE_NAMES:
        lines.mode[line] = MODE_NAMES.index(str(value))
    elif field in ("call", "call2"):
        getattr(lines, field)[line] = lines.calls.ids[str(value)]
    elif side in ("sent", "rcvd") and name in lines.values:
        getattr(lines, side)[name][line] = lines.values[name].ids[str(value)]
    else:
        return False
    whole = lines.time[line] != NO_TIME and lines.call[line] and lines.band[line]
    if whole and any(column[line] for column in lines.rcvd.values()):
        lines.unreadable[line] = False
    return True


def _reorder(lines: Lines, columns: dict[str, Column], own: Column, sources: Sequence[str]) -> None:
    texts = [look_up(lines.values[name].texts, columns[name][own], object) for name in sources]
    for name, moved in zip(columns, texts, strict=True):
        columns[name][own] = [lines.values[name].ids[text] for text in moved]


def _swap(lines: Lines, span: Column, field: str | None) -> None:
    for name in (name for name in lines.values if field in (None, name)):
        lines.sent[name][span], lines.rcvd[name][span] = (
            lines.rcvd[name][span].copy(),
            lines.sent[name][span].copy(),
        )
    # Where the calls changed places too, the correspondent stands in the own call's column.
    own = (lines.call[span] == lines.station[span]) & (lines.call2[span] > 0)
    lines.call[span] = np.where(own, lines.call2[span], lines.call[span])


def fill_in(lines: Lines, partner: Column, gaps: Iterable[Gap], regulation: BaseRegulation) -> Lines:
    """The lines, with these gaps filled from the correspondents' lines."""
    filled = {side: dict(getattr(lines, side)) for side in ("sent", "rcvd")}
    kinds = {field.name: field.kind for field in regulation.exchange.fields}
    for own, side, name in gaps:
        column = filled[side][name] = filled[side][name].copy()
        absent = own[(partner[own] >= 0) & (column[own] == 0)]
        theirs = (lines.rcvd if side == "sent" else lines.sent)[name][partner[absent]]
        # What a station never changes is taken from the majority, so that a miscopy of it is still caught.
        steady = side == "sent" and kinds[name] not in ("rst", "serial", "number")
        column[absent] = most_common(theirs[theirs > 0]) if steady else theirs
    return replace(lines, sent=filled["sent"], rcvd=filled["rcvd"])
