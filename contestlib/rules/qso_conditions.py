"""What a QSO must be for a rule to apply to it."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from contestlib.core.columns import Column, look_up
from contestlib.core.i18n import Message, _
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.sections import Section
from contestlib.rules.records.facts import Facts
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.conditions import Attribute, OfStation, described, misspelt, title_of
from contestlib.rules.sections.keys import (
    CategoryPattern,
    ContestBand,
    ContestMode,
    Mistake,
    Refers,
    named_by,
)
from contestlib.rules.words import listed

Spot = tuple[str, str, int]  # a band, a mode as the regulation lists it, and a tour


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
