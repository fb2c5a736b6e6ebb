"""What a kind of rule must have, for each section of the file."""

import re
from abc import abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

from pydantic import Field

from contestlib.core.columns import Column
from contestlib.core.i18n import _
from contestlib.core.sections import Percent, Rule, Text
from contestlib.rules.entry import Entry
from contestlib.rules.qso_conditions import Conditional
from contestlib.rules.records.checked import Checked
from contestlib.rules.records.facts import Facts
from contestlib.rules.records.sheet import Bound, Limit, ScoreSheet
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.conditions import Condition, attributes
from contestlib.rules.sections.references import Mistake, Refers


@dataclass(frozen=True)
class Qso:
    """A line of R3AA's log. The correspondent logged the QSO as it really was."""

    call: str
    minute: int  # from the start
    khz: int = 3520
    mode: str = "CW"
    serial: int | None = None  # sent; None: the line's number
    late: int = 0  # R3AA logged it so many minutes late
    # call, serial: R3AA miscopied it. nil: the other log lacks the QSO. no_log: there is no other log.
    slip: Literal["", "call", "serial", "nil", "no_log"] = ""


@dataclass(frozen=True)
class Worked:
    """The worked example that every kind carries: a few QSOs of one station, and what they come to.

    They are made in a practice contest: two tours of an hour from 12:00, on 160, 80, 40 and 20 m, CW and phone, with a
    tolerance of 2 minutes, one category `ALL`, and a point a QSO unless the kind itself gives points. Besides a serial,
    each station sends what stands here. R3AA is the one whose score is worked out.

        call   zone  age  locator  subject
        R3AA   1     40   KO85SS   MA
        R3AB   1     40   KO85SS   MA
        R9CC   2     40   MO06HU   SV
        R0CD   3     40   PN78ML   HK
        DL1EE  1     40   JO62QM   (Germany)
    """

    keys: str  # the rule's, in TOML
    qsos: Sequence[Qso]
    score: int  # R3AA's; for a rule of teams, its team's
    status: str = "scored"
    finding: str = ""  # the code of a finding that R3AA gets
    header: Mapping[str, str] = field(default_factory=dict)  # tags of R3AA's log
    beside: str = ""  # more of the regulation, in TOML, that stands above the rule
    function: Callable[..., Any] | None = None  # registered as `worked`


class Kind(Rule):
    """A kind's fields are its keys."""

    worked: ClassVar[Worked]
    only_one: ClassVar[bool] = False  # a regulation may have it once

    kind: str

    @abstractmethod
    def describe(self) -> str:
        """What it comes to, in a sentence in the current language."""

    def mistakes(self, regulation: BaseRegulation) -> Iterator[Mistake]:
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

    def bound(self, sheet: ScoreSheet) -> Bound:
        status: Literal["removed", "check"] = "check" if self.to == "check_log" else "removed"
        return Bound(self.limit(sheet), self.percent, status, self.clause, sheet.entries_that(self.when))


class Member(NamedTuple):
    entry: int | None  # None: the team has nobody in the category
    category: str
    brings: int  # a score or a place


class Rankings(NamedTuple):
    """What a rule of teams may read of the individual standings."""

    entries: Sequence[Entry]
    orders: Mapping[str, Mapping[int, int]]  # by category, then by scored entry: its position, from 1
    too_small: Collection[str]  # the categories with too few entries for places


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
    def members(self, scores: Mapping[int, int], rankings: Rankings) -> list[Member]:
        """Who counts for one team, given the scores of its scored entries. With nobody it does not stand."""
