"""What is known of both stations of every QSO, and the conditions that a rule may set on it.

The facts are the stations' attributes and the distance between them. Scoring reads them too.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Annotated, Literal, NamedTuple

import maidenhead
import numpy as np
from pydantic import Field

from contestlib.core.columns import Column, Words, look_up
from contestlib.core.i18n import Message, _
from contestlib.core.radio import BAND_NAMES, MODE_NAMES, latin
from contestlib.core.sections import Section, listed
from contestlib.geography.countries import RUSSIA, Home, prefix_of
from contestlib.geography.subjects import cq_zone, federal_district
from contestlib.rules.records.qsos import Qsos
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.conditions import Attribute, OfStation, described, misspelt, title_of
from contestlib.rules.sections.keys import (
    CategoryPattern,
    ContestBand,
    ContestMode,
    Defined,
    Mistake,
    Refers,
    named_by,
)

Metric = Literal["km", "rings", "degrees"]
KM_PER_DEGREE = 111.2
_LOCATOR = re.compile(r"[A-R]{2}[0-9]{2}(?:[A-X]{2})?")
_DEGREES = re.compile(r"(\d{1,2})([NS])(\d{1,3})([EOW])")  # 57N85O: O is east too

Spot = tuple[str, str, int]  # a band, a mode as the regulation lists it, and a tour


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


class QsoCondition(Section):
    """Every key that is given must hold."""

    bands: Annotated[tuple[ContestBand, ...], Message("Bands")] = ()
    modes: Annotated[tuple[ContestMode, ...], Message("Modes")] = ()
    tours: Annotated[
        tuple[Annotated[int, Refers(lambda regulation: range(1, len(regulation.period.spans) + 1))], ...],
        Message("Tours"),
    ] = ()
    # The own entry stands in one of them.
    categories: Annotated[tuple[CategoryPattern, ...], Message("Own category")] = ()
    # A field here is what was sent.
    own: Annotated[OfStation, Message("Own station")] = Field(default_factory=dict)
    # And here what was received.
    partner: Annotated[OfStation, Message("Correspondent")] = Field(default_factory=dict)
    # Both stations have it, and it is equal.
    same: Annotated[tuple[Attribute, ...], Message("Both stations have the same")] = ()
    differs: Annotated[tuple[Attribute, ...], Message("The stations differ in")] = ()

    @property
    def attributes(self) -> set[str]:
        return {*self.own, *self.partner, *self.same, *self.differs}

    def mistakes(self, regulation: BaseRegulation) -> Iterator[Mistake]:
        yield from misspelt("own", self.own)
        yield from misspelt("partner", self.partner)

    def holds_for(self, facts: Facts) -> Column:
        """By line."""
        qsos = facts.qsos
        tests = [np.ones(len(qsos.lines), bool)]
        if self.bands:
            tests.append(np.isin(BAND_NAMES, self.bands)[qsos.band])
        if self.modes:
            tests.append(np.isin(MODE_NAMES, qsos.regulation.air.modes_named(self.modes))[qsos.mode])
        if self.tours:
            tests.append(np.isin(qsos.tour, self.tours))
        if self.categories:
            tests.append(
                qsos.of_entry([bool(named_by(self.categories, entry.categories)) for entry in qsos.entries])
            )
        for side, wanted in ((facts.own, self.own), (facts.partner, self.partner)):
            for name, match in wanted.items():
                tests.append(look_up(map(match.holds_for, side(name).words.texts), side(name).ids, bool))
        for name in (*self.same, *self.differs):
            own, partner = facts.own(name).ids, facts.partner(name).ids
            tests.append((own > 0) & (partner > 0) & ((own == partner) == (name in self.same)))
        return np.logical_and.reduce(tests)

    def spots(self, regulation: BaseRegulation) -> set[Spot]:
        """Return the contest's bands, modes and tours on which it may hold."""
        air = regulation.air
        return {
            (band, mode, number)
            for number, tour in enumerate(regulation.period.each_tour, 1)
            if number in (self.tours or [number])
            for band in air.bands
            if all(band in bands for bands in (self.bands, tour.bands) if bands)
            for mode in air.modes
            if all(air.mode_of(mode) in air.modes_named(modes) for modes in (self.modes, tour.modes) if modes)
        }

    def asks_no_more_than(self, other: "QsoCondition") -> bool:
        """Whether it holds for all stations that another condition holds for, leaving bands, modes and tours aside."""
        return (
            (not self.categories or set(other.categories or [""]) <= set(self.categories))
            and all(other.own.get(name) == match for name, match in self.own.items())
            and all(other.partner.get(name) == match for name, match in self.partner.items())
            and set(self.same) <= set(other.same)
            and set(self.differs) <= set(other.differs)
        )

    def __str__(self) -> str:
        return self.describe()

    def describe(self) -> str:
        parts = (
            listed(self.bands),
            listed(self.modes),
            self.tours and _("tours {tours}", tours=listed(self.tours)),
            listed(self.categories),
            self.own and _("own station ({tests})", tests=described(self.own)),
            self.partner and _("correspondent ({tests})", tests=described(self.partner)),
            self.same and _("the same {names}", names=listed(map(title_of, self.same))),
            self.differs and _("another {names}", names=listed(map(title_of, self.differs))),
        )
        return ", ".join(part for part in parts if part)


class Conditional(Section):
    """For kinds that may apply to some QSOs only."""

    when: Annotated[QsoCondition | None, Message("Only for QSOs")] = None
    unless: Annotated[QsoCondition | None, Message("Except for QSOs")] = None

    def applies_to(self, facts: Facts) -> Column:
        lines = self.when.holds_for(facts) if self.when else np.ones(len(facts.qsos.lines), bool)
        return lines & ~self.unless.holds_for(facts) if self.unless else lines

    @property
    def only(self) -> list[str]:
        """The conditions, as parts of a sentence."""
        return [
            *([_("only for: {condition}", condition=self.when.describe())] if self.when else []),
            *([_("except for: {condition}", condition=self.unless.describe())] if self.unless else []),
        ]
