"""What a kind of rule must have, for each section of the file."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from contestlib.core.columns import (
    Column,
)
from contestlib.core.i18n import Message
from contestlib.core.sections import (
    Percent,
    Rule,
)
from contestlib.rules.measures import Measure, Totals
from contestlib.rules.references import (
    Mistake,
)
from contestlib.rules.worked import Worked

if TYPE_CHECKING:
    from contestlib.engine.crosscheck.checking import Checked
    from contestlib.engine.crosscheck.qsos import Qsos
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
    def uses_subjects(self) -> bool:
        """Whether a station with no known subject matters to it."""
        return False


class Check(Kind):
    """In `[[checks]]`: decides whether QSOs count, or only warns."""

    @abstractmethod
    def apply(self, checked: Checked) -> None:
        """Enter its effect, by the methods of `checked`."""


class Scoring(Kind):
    """In `[[scoring]]`: makes a part of the score."""

    @abstractmethod
    def apply(self, sheet: ScoreSheet) -> None:
        """Add its term to the sheet."""


class LinePoints(Scoring):
    """Gives each QSO points. All such rules together make the sheet's first term."""

    @abstractmethod
    def points_of(self, qsos: Qsos) -> Column:
        """What each line is worth if it counts."""

    def apply(self, sheet: ScoreSheet) -> None:
        sheet.full_points += self.points_of(sheet.qsos)


@dataclass(frozen=True)
class Limit:
    """A share that an entry must not pass."""

    share: Callable[[Totals], tuple[Column, Column]]  # the count and its base, in each row
    reason: Callable[[int, int], Message]  # from those two
    measures: Sequence[Measure] = ()  # all that `share` reads


class Removal(Kind):
    """In `[[removals]]`: takes an entry out of the standings when a share is over `percent`."""

    percent: Percent

    @abstractmethod
    def limit(self, sheet: ScoreSheet) -> Limit: ...


class Member(NamedTuple):
    entry: int | None  # None: the team has nobody in the category
    category: str
    brings: int  # a score or a place


class TeamRule(Kind):
    """In `[teams]`: says who counts for a team."""

    by_places: ClassVar[bool] = (
        False  # members bring places, and the lowest sum wins; otherwise scores, the highest
    )

    @property
    def uses_subjects(self) -> bool:
        return True

    def team_of(self, entry: Entry) -> str:
        """Empty for an entry in no team."""
        return entry.subject

    @abstractmethod
    def members(self, scores: Mapping[int, int], standings: Standings) -> list[Member]:
        """Who counts for one team, given the scores of its scored entries. With nobody it does not stand."""
