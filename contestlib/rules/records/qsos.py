"""The QSO lines as columns of numbers, how the two lines of each pair compare, and what each line is a QSO of."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from contestlib.core.columns import Column, LineNumbers, Mask, Words, group_ids, look_up
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.records import NO_TIME
from contestlib.geography.countries import RUSSIA, Countries
from contestlib.geography.subjects import SUBJECTS, subject_of_call, subject_of_code
from contestlib.rules.entry import Entry
from contestlib.rules.sections.base import BaseRegulation


def as_times(minutes: Column) -> pd.DatetimeIndex:
    moments = np.where(minutes == NO_TIME, np.datetime64("NaT", "m"), minutes.astype("datetime64[m]"))
    return pd.DatetimeIndex(moments.astype("datetime64[s]")).tz_localize("UTC")


def as_texts(ids: Column, texts: list[str]) -> Any:
    """Return a column for pandas that has `texts[id]` for every id, and takes no more room than the ids."""
    return pd.Categorical.from_codes(ids, dtype=_type_of(tuple(texts)), validate=False)


@lru_cache(maxsize=64)  # making one takes longer than a small contest's whole column
def _type_of(texts: tuple[str, ...]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(pd.Index(list(texts), dtype="str"))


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
    filed_by_band: Mask  # by entry: it sends a file for each band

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


@dataclass
class Clocks:
    """By line, in minutes."""

    error: Column  # how far its log's clock was ahead when the QSO was made
    exact: Column  # the same, with its fraction of a minute
    ahead: Column  # its time less the partner's, once the partner's clock is allowed for; 0 without a pair
    blame: Column  # where no clock explains a pair: 1 if this line slipped, -1 if the other; else 0
    when: Column  # the best guess at when the QSO was really made
    creeps: Column  # the clock drifts, and is known better than this line's own minute shows it

    def usual(self, lines: Lines) -> Column:
        """By entry: the median error of its clock."""
        usual = np.zeros(len(lines.bounds) - 1, np.int64)
        for entry in np.unique(lines.entry[self.error != 0]).tolist():
            usual[entry] = round(np.median(self.error[lines.of(entry)]))
        return usual


class Run(NamedTuple):
    """QSOs in a row in which one log has the same kind of error."""

    error: str  # TIME, BAND, or the name of a sent field
    lines: LineNumbers  # in the order made
    partners: int  # how many stations they are with


@dataclass
class Comparison:
    """Sets of verdicts are numbers, with the bits of `verdicts.BIT`."""

    failed: Column  # what the two lines disagree in
    erred: Column  # CALL and EXCH, where this line is the wrong one
    offset: Column  # this line's time less its partner's, in minutes
    miscopied: dict[str, Column]  # by field: what this line received is not what was sent
    off_clock: Column  # in a systematic run of time errors
    order: Column  # all lines, entry after entry, each in the order in which its QSOs were made
    clocks: Clocks  # how far each log's clock was off
    original: Column  # of a line entered twice; else -1
    runs: list[Run]  # of systematic errors

    @cached_property
    def runs_by_line(self) -> dict[int, list[Run]]:
        found: dict[int, list[Run]] = {}
        for run in self.runs:
            for line in run.lines.tolist():
                found.setdefault(line, []).append(run)
        return found


@dataclass
class Qsos:
    """A miscopied call or field is replaced by the partner's own here: if the line counts, it counts as that."""

    subjects: ClassVar[Words] = Words(SUBJECTS)

    lines: Lines  # as logged, with the judge's corrections
    partner: Column  # the other log's line of the same QSO, or -1
    comparison: Comparison  # what the two lines disagree in
    entries: list[Entry]
    regulation: BaseRegulation
    countries: Countries
    time: Column  # that the QSO counts at: as logged, but the partner's in a systematic run of wrong times
    by_time: Column  # all lines, entry after entry, each in order of that time
    numbering: Column  # an id for each stretch of a log that is numbered from 001
    tour: Column  # from 1
    inside: Column  # false for a line outside all tours
    stray: Mask  # no part of this contest: a trial line, or one left from another contest

    def __post_init__(self) -> None:
        lines = self.lines
        self.paired = self.partner >= 0
        # The partner, or the line itself where it has none: always safe as an index.
        self.other = other = np.where(self.paired, self.partner, np.arange(len(lines)))
        # The station really worked, in `lines.calls`; and the band and mode that the QSO counts with.
        self.worked = np.where(self.paired, lines.station[other], lines.call)
        self.band = np.where((lines.band == 0) & lines.unreadable, lines.band[other], lines.band)
        self.mode = np.where(lines.family == 0, lines.family[other], lines.family)

    def scope(self, per: tuple[str, ...]) -> list[Column]:
        return [getattr(self, name) for name in per]

    def of_entry(self, values: list[bool]) -> Column:
        return look_up(values, self.lines.entry, bool)

    @cached_property
    def transmits(self) -> Column:
        """By entry: it is no listener."""
        return np.array([not entry.listener for entry in self.entries], bool)

    @cached_property
    def serial_copied(self) -> Column:
        """The line was entered twice under one serial, which was sent only once."""
        original, name = self.comparison.original, self.regulation.exchange.named("serial")
        return (original >= 0) & (name is None or self.lines.sent[name] == self.lines.sent[name][original])

    @cached_property
    def in_base(self) -> Mask:
        """The claimed lines that a removal is a share of: not those entered twice, nor stray ones."""
        return ~self.lines.x_qso & ~self.stray & (self.comparison.original < 0)

    @cached_property
    def base(self) -> Column:
        """By entry: how many of its lines are `in_base`."""
        return np.bincount(self.lines.entry[self.in_base], minlength=len(self.entries))

    def own(self, field: str) -> Column:
        """What was sent; where the log leaves it out, what the partner copied."""
        sent = self.lines.sent[field]
        return np.where((sent == 0) & self.paired, self.lines.rcvd[field][self.other], sent)

    def received(self, field: str) -> Column:
        copy, original = self.lines.rcvd[field], self.lines.sent[field][self.other]
        wrong = self.comparison.miscopied.get(field, False) | (self.paired & (copy == 0))
        return np.where(wrong & (original > 0), original, copy)

    @cached_property
    def senders(self) -> dict[int, Entry]:
        """The entries of transmitting stations, by the number of their call."""
        return {self.lines.calls.ids[entry.station]: entry for entry in self.entries if not entry.listener}

    @cached_property
    def has_log(self) -> Column:
        """By the number of a call."""
        return np.isin(np.arange(len(self.lines.calls)), list(self.senders))

    @cached_property
    def country_names(self) -> list[str]:
        """By the number of a call."""
        return [
            self.senders[number].country if number in self.senders else self.countries.country_of(call)
            for number, call in enumerate(self.lines.calls.texts)
        ]

    @cached_property
    def foreign(self) -> Column:
        return look_up((name not in (RUSSIA, "") for name in self.country_names), self.worked, bool)

    @cached_property
    def subject(self) -> Column:
        """The correspondent's subject, as a number in `subjects`."""
        codes = (
            self.senders[number].subject if number in self.senders else subject_of_call(call)
            for number, call in enumerate(self.lines.calls.texts)
        )
        subject = look_up((self.subjects.ids[code] for code in codes), self.worked, np.int16)
        if field := self.regulation.exchange.named("district"):
            codes = (subject_of_code(district) for district in self.lines.values[field].texts)
            told = look_up((self.subjects.ids[code] for code in codes), self.lines.rcvd[field], np.int16)
            subject = np.where(~self.has_log[self.worked] & ~self.foreign & (told > 0), told, subject)
        return subject

    def table(self) -> pd.DataFrame:
        """What a function registered in Python is given."""
        lines = self.lines
        columns = {
            "station": as_texts(lines.station, lines.calls.texts),
            "time": as_times(self.time),
            "tour": self.tour,
            "khz": lines.khz,
            "band": as_texts(self.band, BAND_NAMES),
            "mode": as_texts(self.mode, MODE_NAMES),
            "call": as_texts(self.worked, lines.calls.texts),
            "subject": as_texts(self.subject, self.subjects.texts),
            "country": look_up(self.country_names, self.worked, object),
        }
        for name, words in lines.values.items():
            columns[f"sent_{name}"] = as_texts(lines.sent[name], words.texts)
            columns[f"rcvd_{name}"] = as_texts(self.received(name), words.texts)
        table = pd.DataFrame(columns)
        return table.astype(dict.fromkeys(table.select_dtypes("category"), "str"))
