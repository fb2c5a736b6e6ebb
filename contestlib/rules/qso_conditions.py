"""What a QSO must be for a rule to apply to it."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from contestlib.core.columns import Column, look_up
from contestlib.core.i18n import _
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.sections import Section
from contestlib.rules.records.facts import Facts
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.conditions import Attribute, OfStation, described, misspelt, title_of
from contestlib.rules.sections.references import (
    CategoryPattern,
    ContestBand,
    ContestMode,
    Mistake,
    Refers,
    named_by,
)
from contestlib.rules.words import listed


class QsoCondition(Section):
    """Every key that is given must hold."""

    bands: tuple[ContestBand, ...] = ()
    modes: tuple[ContestMode, ...] = ()
    tours: tuple[
        Annotated[int, Refers(lambda regulation: range(1, len(regulation.period.spans) + 1))], ...
    ] = ()
    categories: tuple[CategoryPattern, ...] = ()  # the own entry stands in one of them
    own: OfStation = Field(default_factory=dict)  # a field here is what was sent
    partner: OfStation = Field(default_factory=dict)  # and here what was received
    same: tuple[Attribute, ...] = ()  # both stations have it, and it is equal
    differs: tuple[Attribute, ...] = ()  # both have it, and it is not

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

    when: QsoCondition | None = None
    unless: QsoCondition | None = None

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
