"""The QSO lines of the logs in use, as columns of numbers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from contestlib.core.columns import Column, Words, expand, group_ids, look_up
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.records import Intake
from contestlib.engine.entries.entry import Entry
from contestlib.regulation import Regulation


@dataclass
class Lines:
    """Entry after entry, each in file order. A position in these columns is called a line."""

    row: Column  # in `Intake.lines`
    entry: Column  # the number of its entry
    log: Column  # the number of its file in `Intake.logs`
    station: Column  # the entry's call, in `calls`
    call: Column  # the correspondent as logged, in `calls`
    call2: Column  # a listener's second station; or the own-call column, where `call` is the own
    time: Column  # minutes since 1970 UTC, or NO_TIME
    khz: Column  # NaN where the log gives the band only
    band: Column  # in `BAND_NAMES`
    mode: Column  # in `MODE_NAMES`
    sent: dict[str, Column]  # by exchange field, in that field's `values`
    rcvd: dict[str, Column]  # likewise
    x_qso: Column  # withdrawn by the entrant
    unreadable: Column  # lacks something that a QSO needs
    listening: Column  # a listener's observation
    transmitter: Column  # its number; -1 where the line has none
    counts_as: Column  # by mode: the one that it counts as under the regulation
    calls: Words  # every call of the contest
    values: dict[str, Words]  # every value of each exchange field
    bounds: Column  # entry n has the lines from bounds[n] to bounds[n + 1]

    def __len__(self) -> int:
        return len(self.row)

    def of(self, entry: int) -> slice:
        return slice(int(self.bounds[entry]), int(self.bounds[entry + 1]))

    @cached_property
    def family(self) -> Column:
        """The mode as the regulation tells modes apart."""
        return self.counts_as[self.mode]

    def exchanges(self, names: list[str]) -> tuple[Column, Column]:
        """What was sent and what was received in these fields, each as one id; -1 where a part is absent."""
        if not names:
            return np.zeros(len(self), np.int64), np.zeros(len(self), np.int64)
        sizes = [len(self.values[name]) for name in names]
        parts = [np.concatenate([self.sent[name], self.rcvd[name]]) for name in names]
        ids = np.ravel_multi_index(parts, sizes) if math.prod(sizes) < len(self) else group_ids(*parts)
        ids = np.where(np.logical_and.reduce([part > 0 for part in parts]), ids, -1)
        return ids[: len(self)], ids[len(self) :]


def gather(intake: Intake, entries: list[Entry], regulation: Regulation, extra: set[str]) -> Lines:
    """The entries' lines; `extra` are texts that the judge's corrections will need."""
    files = [(number, log) for number, entry in enumerate(entries) for log in entry.log_numbers]
    owners, logs = np.array(files, np.int32).reshape(-1, 2).T
    ranges = [intake.logs[log].rows for log in logs]
    file, row = expand(np.array([each.start for each in ranges], int), np.array(list(map(len, ranges)), int))
    table = intake.lines
    if any(each.leaves for each in entries):
        bands = table["band"].cat
        left = np.array([[band in each.leaves for band in bands.categories.tolist()] for each in entries])
        own = ~left[owners[file], bands.codes.to_numpy()[row]]
        file, row = file[own], row[own]
    entry = owners[file]

    def known(*names: str) -> list[str]:
        return [text for name in names for text in table[name].cat.categories.tolist()]

    def coded(name: str, ids: dict[str, int], dtype: type = np.int32) -> Column:
        column: pd.Series = table[name]
        return look_up((ids[text] for text in known(name)), column.cat.codes.to_numpy().take(row), dtype)

    calls = Words([*known("call", "call2"), *(each.station for each in entries), *extra])
    fields = [field.name for field in regulation.exchange.fields]
    values = {name: Words([*known(f"sent_{name}", f"rcvd_{name}"), *extra]) for name in fields}
    return Lines(
        row=row,
        entry=entry,
        log=logs[file],
        station=look_up((calls.ids[each.station] for each in entries), entry, np.int32),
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
        listening=look_up((each.listener for each in entries), entry, bool),
        transmitter=table["transmitter"].to_numpy()[row],
        counts_as=np.array([MODE_NAMES.index(regulation.air.mode_of(mode)) for mode in MODE_NAMES], np.int8),
        calls=calls,
        values=values,
        bounds=np.searchsorted(entry, np.arange(len(entries) + 1)),
    )
