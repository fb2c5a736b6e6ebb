"""Lines by their content, which is how rulings name them."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.records import NO_TIME, Finding, Intake
from contestlib.core.rulings import QsoName, Ruling, stale
from contestlib.engine.entries.entry import Entry
from contestlib.regulation import Regulation

_Key = tuple[str, int]
_SHOWN = 3


class Names:
    """Names come from the lines as they were read, so a correction does not rename its own line."""

    def __init__(self, intake: Intake, entries: list[Entry], regulation: Regulation) -> None:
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
            lines = self._lines[station] = {}
            seen: Counter[str] = Counter()
            for number, first, own in self._logs.get(station, ()):
                contents = self._contents(number)
                for line, content in enumerate((contents[at] for at in own), first):
                    self._keys[line] = key = (content, seen[content])
                    lines[key] = line
                    seen[content] += 1
        return self._lines[station]

    def _contents(self, number: int) -> list[str]:
        log, table = self._intake.logs[number], self._intake.lines
        rows = slice(log.rows.start, log.rows.stop)
        times = table["time"].to_numpy()[rows]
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
