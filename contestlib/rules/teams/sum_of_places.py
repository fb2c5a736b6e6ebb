"""A subject's best place in each category, or its number of entries + 1; the lowest sum wins."""

from collections.abc import Mapping
from typing import Annotated, Literal

from contestlib.core.i18n import Message, _
from contestlib.core.sections import listed, sentence
from contestlib.rules.families import Member, Qso, Rankings, TeamRule, Worked
from contestlib.rules.sections.keys import CategoryId


class SumOfPlaces(TeamRule):
    by_places = True

    kind: Annotated[Literal["sum_of_places"], Message("by the sum of places")]
    categories: Annotated[tuple[CategoryId, ...], Message("Categories")]
    small_categories: Annotated[bool, Message("A category too small for places counts by its order")] = True

    worked = Worked(
        'categories = ["ALL", "QRP"]',
        [Qso("R3AB", 5), Qso("R9CC", 10)],
        score=1 + (0 + 1),  # the first place, and a category with no entries
        beside='[[categories]]\nid = "QRP"\nclause = "1"\ntitle = "QRP"\nadded_to = ["ALL"]\nwhen = { power = ["QRP"] }',
    )

    def members(self, scores: Mapping[int, int], rankings: Rankings) -> list[Member]:
        members = []
        for name in self.categories:
            order = rankings.orders[name]
            if self.small_categories or name not in rankings.too_small:
                own = (Member(number, name, order[number]) for number in scores if number in order)
                members.append(
                    min(own, key=lambda member: member.brings, default=Member(None, name, len(order) + 1))
                )
        return members if any(member.entry is not None for member in members) else []

    def describe(self) -> str:
        return sentence(
            self.title,
            _("A team's score is the sum of its best places; the lowest wins"),
            listed(self.categories),
        )
