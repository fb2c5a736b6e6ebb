"""What a kind of rule must have, for each section of the file."""

from __future__ import annotations

import re
from abc import abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, NamedTuple

from pydantic import Field

from contestlib.core.columns import Column
from contestlib.core.i18n import Message, _
from contestlib.core.sections import Percent, Rule, Text
from contestlib.rules.attributes import attributes
from contestlib.rules.conditions import Condition
from contestlib.rules.measures import Measure, Totals
from contestlib.rules.qso_conditions import Conditional
from contestlib.rules.references import Mistake, Refers
from contestlib.rules.worked import Worked

if TYPE_CHECKING:
    from contestlib.engine.crosscheck.checking import Checked
    from contestlib.engine.crosscheck.facts import Facts
    from contestlib.engine.entries.entry import Entry
    from contestlib.engine.scoring.sheet import ScoreSheet
    from contestlib.engine.scoring.standings import Standings
    from contestlib.regulation import Regulation


class Kind(Rule):
    """A kind's fields are its keys."""

    worked: ClassVar[Worked]
    only_one: ClassVar[bool] = False  # a regulation may have it once

    kind: str

    @abstractmethod
    def describe(self) -> str:
        """What it comes to, in a sentence in the current language."""

    def mistakes(self, regulation: Regulation) -> Iterator[Mistake]:
        """What is wrong with it that the types of its keys cannot say."""
        yield from ()

    @property
    def attributes(self) -> Collection[str]:
        """Those of the stations that its own keys depend on, so that a missing one is reported."""
        return ()


class Check(Kind):
    """In `[[checks]]`: decides whether QSOs count, or only warns."""

    @abstractmethod
    def apply(self, checked: Checked) -> None:
        """Enter its effect, by the methods of `checked`."""

    def reprice(self, sheet: ScoreSheet) -> None:
        """Once the lines' points are known, give a share of them to the lines that it has excused."""


class Scoring(Kind):
    """In `[[scoring]]`: makes a part of the score."""

    @abstractmethod
    def apply(self, sheet: ScoreSheet) -> None:
        """Add its term to the sheet."""


class LinePoints(Scoring, Conditional):
    """Gives each QSO points. All such rules together make the sheet's first term."""

    @abstractmethod
    def points_of(self, facts: Facts) -> Column:
        """What each line is worth if it counts."""

    def apply(self, sheet: ScoreSheet) -> None:
        sheet.full_points += self.points_of(sheet.facts) * self.applies_to(sheet.facts)


@dataclass(frozen=True)
class Limit:
    """A share that an entry must not pass."""

    share: Callable[[Totals], tuple[Column, Column]]  # the count and its base, in each row
    reason: Callable[[int, int], Message]  # from those two
    measures: Sequence[Measure] = ()  # all that `share` reads


class Removal(Kind):
    """In `[[removals]]`: takes an entry out of the standings when a share is over `percent`."""

    percent: Percent
    to: Literal["removed", "check_log"] = "removed"  # what becomes of the entry
    when: Condition = Field(default_factory=Condition)  # it holds for these entries only

    @property
    def only(self) -> list[str]:
        """Those two keys, as parts of a sentence."""
        return [_("it stays as a check log") if self.to == "check_log" else "", self.when.describe()]

    @abstractmethod
    def limit(self, sheet: ScoreSheet) -> Limit: ...


class Member(NamedTuple):
    entry: int | None  # None: the team has nobody in the category
    category: str
    brings: int  # a score or a place


class TeamRule(Kind):
    """In `[teams]` and `[[tables]]`: says who counts for a team."""

    by_places: ClassVar[bool] = (
        False  # members bring places, and the lowest sum wins; otherwise scores, the highest
    )

    title: Text | None = None  # of one of `[[tables]]`
    of: Annotated[str, Refers(lambda regulation: [*attributes(regulation), "club"])] = (
        "subject"  # what a team is
    )

    @property
    def attributes(self) -> Collection[str]:
        return [self.of]

    def team_of(self, entry: Entry) -> str:
        """Empty for an entry in no team."""
        if self.of == "club":
            # One club is spelt in many ways; capitals, quotes and spaces at least must not part it.
            return " ".join(re.sub(r"[\"'«»“”„.,]", " ", entry.tag("CLUB")).upper().replace("Ё", "Е").split())
        return entry.facts[self.of]

    @abstractmethod
    def members(self, scores: Mapping[int, int], standings: Standings) -> list[Member]:
        """Who counts for one team, given the scores of its scored entries. With nobody it does not stand."""
