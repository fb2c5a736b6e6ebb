"""The attributes of both stations of every QSO, and the distance between them, for conditions and for scoring."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import maidenhead
import numpy as np

from contestlib.core.columns import Column, Words, look_up
from contestlib.core.radio import latin
from contestlib.geography.countries import RUSSIA, Home, prefix_of
from contestlib.geography.subjects import cq_zone, federal_district
from contestlib.rules.records.qsos import Qsos
from contestlib.rules.sections.keys import Defined

Metric = Literal["km", "rings", "degrees"]
KM_PER_DEGREE = 111.2
_LOCATOR = re.compile(r"[A-R]{2}[0-9]{2}(?:[A-X]{2})?")
_DEGREES = re.compile(r"(\d{1,2})([NS])(\d{1,3})([EOW])")  # 57N85O: O is east too


class Values(NamedTuple):
    """By line."""

    ids: Column  # in `words`; 0: there is none
    words: Words  # the same for both stations
    doubtful: Column  # it comes from a miscopied field

    def turned(self, turn: Callable[[str], str]) -> "Values":
        return self.renamed([text and turn(text) for text in self.words.texts])

    def renamed(self, texts: Sequence[str]) -> "Values":
        """With a new text for each of `words`."""
        words = Words(texts)
        return Values(look_up((words.ids[text] for text in texts), self.ids, np.int32), words, self.doubtful)

    def or_else(self, other: "Values") -> "Values":
        """With another's values in the lines that have none. The words are the same for both stations, as ever."""
        words = Words([*self.words.texts, *other.words.texts])
        first, second = (
            look_up((words.ids[text] for text in one.words.texts), one.ids) for one in (self, other)
        )
        return Values(np.where(first > 0, first, second), words, self.doubtful)


class Facts:
    def __init__(self, qsos: Qsos) -> None:
        self.qsos = qsos
        self._known: dict[tuple[str, bool], Values] = {}
        self.terms: dict[object, object] = {}  # what rules have made of these facts, each under its own key
        self._sound = np.zeros(len(qsos.lines), bool)

    def own(self, name: str) -> Values:
        return self._of(name, own=True)

    def partner(self, name: str) -> Values:
        return self._of(name, own=False)

    def _of(self, name: str, own: bool) -> Values:
        if (name, own) not in self._known:
            self._known[name, own] = self._work_out(name, own)
        return self._known[name, own]

    def _work_out(self, name: str, own: bool) -> Values:
        """A name is looked for among the exchange's fields, the regulation's values, and what any station has."""
        qsos, regulation = self.qsos, self.qsos.regulation
        for field in regulation.exchange.fields:
            for part in (field, *field.one_of):
                if part.name == name:
                    doubtful = self._sound if own else qsos.comparison.miscopied.get(field.name, self._sound)
                    said = Values(
                        qsos.own(field.name) if own else qsos.received(field.name),
                        qsos.lines.values[field.name],
                        doubtful,
                    )
                    return said.renamed(
                        [text if field.holds(text, part) else "" for text in said.words.texts]
                    )
        if value := next((value for value in regulation.values if value.name == name), None):
            return self._of(value.source, own).turned(value.of)
        calls = Values(qsos.lines.station if own else qsos.worked, qsos.lines.calls, self._sound)
        match name:
            case "call":
                return calls
            case "prefix":
                return calls.turned(prefix_of)
            case "subject" if own:
                subjects = (qsos.subjects.ids[entry.subject] for entry in qsos.entries)
                return Values(look_up(subjects, qsos.lines.entry), qsos.subjects, self._sound)
            case "subject":
                return Values(qsos.subject, qsos.subjects, self._sound)
            case "federal_district":
                return self._of("subject", own).turned(
                    lambda code: federal_district(code, regulation.period.start_utc.date())
                )
            case "country":
                return calls.renamed(qsos.country_names)
            case "foreign_country":
                return self._of("country", own).turned(lambda country: "" if country == RUSSIA else country)
            case "dxcc" | "wae" | "continent" | "itu_zone":
                return calls.renamed([getattr(home, name) for home in self._homes])
            case "cq_zone":
                by_call = calls.renamed([home.cq_zone for home in self._homes])
                return self._of("subject", own).turned(cq_zone).or_else(by_call)
        # Loading lets through nothing else than a tag of the header.
        senders = qsos.senders
        return calls.renamed(
            [
                latin(senders[number].tag(name)) if number in senders else ""
                for number in range(len(calls.words))
            ]
        )

    @cached_property
    def _homes(self) -> list[Home]:
        return [self.qsos.countries.locate(call) for call in self.qsos.lines.calls.texts]


def places(regulation: Defined) -> list[str]:
    """Return the names of the fields and values that may hold a place, the locators first."""
    parts = regulation.exchange.parts
    return [
        *(part.name for kind in ("locator", "code") for part in parts if part.kind == kind),
        *regulation.value_names,
    ]


def distances(facts: Facts, name: str, metric: Metric, km_per_degree: float = KM_PER_DEGREE) -> Column:
    """Return each line's distance between the places that an attribute holds; NaN where either is missing."""
    own, other = facts.own(name), facts.partner(name)
    spots = np.array([_spot(text, metric) for text in own.words.texts])
    here, there = spots[own.ids].T, spots[other.ids].T
    north, east = np.abs(here - there)
    east = np.minimum(east, 360 - east)
    if metric != "km":
        # A square is a degree high and two wide.
        return np.round(np.maximum(north, east / 2) if metric == "rings" else north + east)
    haversine = (
        np.sin(np.radians(north) / 2) ** 2
        + np.cos(np.radians(here[0])) * np.cos(np.radians(there[0])) * np.sin(np.radians(east) / 2) ** 2
    )
    # Rounded to a millimetre, so that a distance of exactly n km is the same on every machine.
    return np.round(np.degrees(2 * np.arcsin(np.sqrt(np.minimum(haversine, 1)))) * km_per_degree, 6)


def _spot(text: str, metric: Metric) -> tuple[float, float]:
    """Return the latitude and longitude in degrees; of a locator, those of its centre."""
    if found := _DEGREES.fullmatch(text):
        latitude, north_or_south, longitude, east_or_west = found.groups()
        return int(latitude) * (-1 if north_or_south == "S" else 1), int(longitude) * (
            -1 if east_or_west == "W" else 1
        )
    if _LOCATOR.fullmatch(text):
        return maidenhead.to_location(text[:4] if metric == "rings" else text, center=True)
    return np.nan, np.nan
