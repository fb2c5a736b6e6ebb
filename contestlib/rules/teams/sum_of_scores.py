"""The scores of all of a club's or a region's entries; the highest sum wins."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import Field

from contestlib.core.i18n import Message, _
from contestlib.core.sections import Count, sentence
from contestlib.rules.entry import Entry
from contestlib.rules.families import Member, Qso, Rankings, TeamRule, Worked
from contestlib.rules.sections.conditions import Condition


class SumOfScores(TeamRule):
    kind: Annotated[Literal["sum_of_scores"], Message("by the sum of all scores")]
    when: Annotated[Condition, Message("Only for entries")] = Field(default_factory=Condition)
    # With fewer the team does not stand.
    min_entries: Annotated[Count, Message("Entries needed")] = 1

    # R3AA has 2 points and R3AB, of the same subject, 1.
    worked = Worked("min_entries = 2", [Qso("R3AB", 5), Qso("R9CC", 10)], score=2 + 1)

    def team_of(self, entry: Entry) -> str:
        return super().team_of(entry) if self.when.holds_for(entry) else ""

    def members(self, scores: Mapping[int, int], rankings: Rankings) -> list[Member]:
        best_first = sorted(scores, key=lambda number: (-scores[number], number))
        members = [
            Member(number, next(iter(rankings.entries[number].categories), ""), scores[number])
            for number in best_first
        ]
        return (
            members
            if len({rankings.entries[number].station for number in scores}) >= self.min_entries
            else []
        )

    def describe(self) -> str:
        least = self.min_entries > 1 and _("entries needed: {count}", count=self.min_entries)
        return sentence(
            self.title, _("A team's score is the sum of all its entries' scores"), self.when.describe(), least
        )
