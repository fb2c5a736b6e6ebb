"""What each line is a QSO of, once its partner is known."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from contestlib.core.columns import Column, Words, look_up, order_by
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.records import NO_TIME
from contestlib.core.verdicts import BIT
from contestlib.engine.crosscheck.comparing import Comparison
from contestlib.engine.crosscheck.lines import Lines
from contestlib.engine.crosscheck.tours import numberings, tours_of
from contestlib.engine.entries.entry import Entry
from contestlib.geography.countries import RUSSIA, Countries
from contestlib.geography.subjects import SUBJECTS, subject_of_call, subject_of_code
from contestlib.regulation import Regulation


def as_times(minutes: Column) -> pd.DatetimeIndex:
    moments = np.where(minutes == NO_TIME, np.datetime64("NaT", "m"), minutes.astype("datetime64[m]"))
    return pd.DatetimeIndex(moments.astype("datetime64[s]")).tz_localize("UTC")


def as_texts(ids: Column, texts: list[str]) -> Any:
    return pd.Categorical.from_codes(
        ids, dtype=pd.CategoricalDtype(pd.Index(texts, dtype="str")), validate=False
    )


@dataclass
class Qsos:
    """A miscopied call or field is replaced by the partner's own here: if the line counts, it counts as that."""

    subjects: ClassVar[Words] = Words(SUBJECTS)

    lines: Lines  # as logged, with the judge's corrections
    partner: Column  # the other log's line of the same QSO, or -1
    comparison: Comparison  # what the two lines disagree in
    entries: list[Entry]
    regulation: Regulation
    countries: Countries

    def __post_init__(self) -> None:
        lines = self.lines
        self.paired = self.partner >= 0
        # The partner, or the line itself where it has none: always safe as an index.
        self.other = other = np.where(self.paired, self.partner, np.arange(len(lines)))
        # The station really worked, in `lines.calls`; and the band, mode and time that the QSO counts with.
        self.worked = np.where(self.paired, lines.station[other], lines.call)
        self.band = np.where((lines.band == 0) & lines.unreadable, lines.band[other], lines.band)
        self.mode = np.where(lines.family == 0, lines.family[other], lines.family)
        self.time = lines.time.copy()
        off, clocks = np.flatnonzero(self.comparison.off_clock), self.comparison.clocks
        # Where the partner's time is wrong as well, only the clocks can tell.
        doubtful = self.comparison.off_clock[other[off]] | (self.comparison.failed[off] & BIT["TIME"] > 0)
        self.time[off] = np.where(doubtful, clocks.when[off], lines.time[other[off]])
        # All lines, entry after entry, each in order of time.
        self.by_time = order_by(lines.entry, self.time)
        # An id for each stretch of a log that is numbered from 001.
        self.numbering = numberings(lines, self.comparison, self.regulation)
        # Tours count from 1; `inside` is false for a line outside them all.
        tour, self.inside = tours_of(lines, self.time, self.by_time, self.numbering, self.regulation)
        self.tour = np.where(~self.inside & self.inside[other], tour[other], tour)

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
