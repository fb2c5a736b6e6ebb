"""The lines of the logs in use as columns of numbers, and the order in which each entry's QSOs were made.

That order need not be the file's: a file may be sorted by band, and its times may be wrong.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from contestlib.core.columns import Column, LineNumbers, Mask, Words, expand, look_up
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.records import Intake
from contestlib.rules.entry import Entry
from contestlib.rules.records.qsos import Lines
from contestlib.rules.sections.base import BaseRegulation

_MOSTLY_DISTINCT = 0.7  # a log with a smaller share of distinct serials is not ordered by them


def gather(intake: Intake, entries: list[Entry], regulation: BaseRegulation, extra: set[str]) -> Lines:
    """The entries' lines; `extra` are texts that the judge's corrections will need."""
    files = [(number, log) for number, entry in enumerate(entries) for log in entry.log_numbers]
    owners, logs = np.array(files, np.int32).reshape(-1, 2).T
    ranges = [intake.logs[log].rows for log in logs]
    file, row = expand(np.array([rows.start for rows in ranges], int), np.array(list(map(len, ranges)), int))
    table = intake.lines
    if any(entry.leaves for entry in entries):
        bands = table["band"].cat
        left = np.array([[band in entry.leaves for band in bands.categories.tolist()] for entry in entries])
        own = ~left[owners[file], bands.codes.to_numpy()[row]]
        file, row = file[own], row[own]
    owner = owners[file]

    def known(*names: str) -> list[str]:
        return [text for name in names for text in table[name].cat.categories.tolist()]

    def coded(name: str, ids: dict[str, int], dtype: type = np.int32) -> Column:
        column: pd.Series = table[name]
        return look_up((ids[text] for text in known(name)), column.cat.codes.to_numpy().take(row), dtype)

    calls = Words([*known("call", "call2"), *(entry.station for entry in entries), *extra])
    fields = [field.name for field in regulation.exchange.fields]
    values = {name: Words([*known(f"sent_{name}", f"rcvd_{name}"), *extra]) for name in fields}
    return Lines(
        row=row,
        entry=owner,
        log=logs[file],
        station=look_up((calls.ids[entry.station] for entry in entries), owner, np.int32),
        call=coded("call", calls.ids),
        call2=coded("call2", calls.ids),
        time=table["time"].to_numpy()[row],
        khz=table["khz"].to_numpy()[row],
        band=coded("band", {name: number for number, name in enumerate(BAND_NAMES)}, np.int8),
        mode=coded("mode", {name: number for number, name in enumerate(MODE_NAMES)}, np.int8),
        sent={name: coded(f"sent_{name}", values[name].ids) for name in fields},
        rcvd={name: coded(f"rcvd_{name}", values[name].ids) for name in fields},
        x_qso=table["x_qso"].to_numpy()[row],
        unreadable=table["unreadable"].to_numpy()[row],
        listening=look_up((entry.listener for entry in entries), owner, bool),
        transmitter=table["transmitter"].to_numpy()[row],
        counts_as=np.array([MODE_NAMES.index(regulation.air.mode_of(mode)) for mode in MODE_NAMES], np.int8),
        calls=calls,
        values=values,
        bounds=np.searchsorted(owner, np.arange(len(entries) + 1)),
        filed_by_band=np.array([_is_filed_by_band(entry, regulation) for entry in entries], bool),
    )


def _is_filed_by_band(entry: Entry, regulation: BaseRegulation) -> bool:
    by_band = regulation.logs.file_per == "band" or all(log.format == "edi" for log in entry.logs)
    return by_band and len(regulation.air.bands) > 1


def serials_sent(lines: Lines, regulation: BaseRegulation) -> Column:
    """By line; -1 where there is none."""
    name = regulation.exchange.named("serial")
    return lines.values[name].numbers[lines.sent[name]] if name else np.full(len(lines), -1)


def numbered_by_band(lines: Lines, regulation: BaseRegulation) -> Mask:
    """By entry: each of its bands is numbered from 001.

    Where the regulation does not ask for that, a station with a file per band may still do so. It does, if most
    of the numbers outside its main band are sent on another band too.
    """
    restarts = np.full(len(lines.filed_by_band), regulation.exchange.serials_per_band)
    if len(undecided := np.flatnonzero(lines.filed_by_band & ~restarts)):
        serials = serials_sent(lines, regulation)
        for entry in undecided.tolist():
            own = lines.of(entry)
            sent = set(zip(lines.band[own].tolist(), serials[own].tolist(), strict=True))
            sent_again = len(sent) - len({serial for _band, serial in sent})
            on_main_band = np.bincount([band for band, _serial in sent], minlength=1).max()
            restarts[entry] = sent_again * 2 > len(sent) - on_main_band
    return restarts


def order_made(lines: Lines, regulation: BaseRegulation) -> LineNumbers:
    """All lines, entry after entry: by serial where one numbering runs through the log, else as filed or timed."""
    order, serial = np.arange(len(lines)), serials_sent(lines, regulation)
    numbered = bool(regulation.exchange.named("serial")) and not regulation.exchange.serials_per_tour
    through = numbered & ~numbered_by_band(lines, regulation)
    by_serial = through[lines.entry]
    known = np.flatnonzero((serial > 0) | ~by_serial)
    key, owner = np.where(by_serial, serial, lines.time)[known], lines.entry[known]
    shuffled = np.bincount(owner, minlength=len(lines.bounds) - 1) * 2 < np.diff(lines.bounds)
    shuffled[owner[1:][(key[1:] < key[:-1]) & (owner[1:] == owner[:-1])]] = True
    for entry in np.flatnonzero(shuffled).tolist():
        own = lines.of(entry)
        numbers = serial[own]
        if through[entry] and len(np.unique(numbers[numbers > 0])) > _MOSTLY_DISTINCT * len(numbers):
            order[own] = own.start + np.argsort(_mended(numbers), kind="stable")
        elif not _filed_as_made(lines, own):
            order[own] = own.start + np.argsort(lines.time[own], kind="stable")
    return order


def _mended(serials: Column) -> Column:
    """A line whose serial is missing, or mistyped between two that leave room for it, keeps its place."""
    known = np.maximum.accumulate(np.where(serials > 0, np.arange(len(serials)), 0))
    mended = serials[known]
    before, after = mended[:-2], mended[2:]
    vacant = (after - before == 2) & ~np.isin(before + 1, serials)
    mended[1:-1] = np.where(vacant, before + 1, mended[1:-1])
    return mended


def _filed_as_made(lines: Lines, own: slice) -> bool:
    """Whether the times fall only where a slip or a reset clock would make them."""
    falls = np.diff(lines.time[own]) < 0
    band, log = lines.band[own], lines.log[own]
    by_band = 0 < np.count_nonzero(np.diff(band)) < len(np.unique(band))
    return not by_band and log[0] == log[-1] and falls.sum() <= 1 + len(falls) // 5
