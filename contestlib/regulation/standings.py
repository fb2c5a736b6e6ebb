"""The sections about places and awards."""

from typing import Annotated, Literal

from pydantic import Field

from contestlib.core.sections import Count, Rule, Text
from contestlib.rules.conditions import Condition
from contestlib.rules.references import CategoryId


class Standings(Rule):
    tie_break: Literal["ratio", "none"] = "none"  # ratio: of credited to claimed QSOs
    skip_places: bool = True  # after a shared place: 1, 1, 3; otherwise 1, 1, 2
    min_entries: Count = 1  # scored entries that a category needs for places


class Award(Rule):
    id: Annotated[str, Field(min_length=1)]
    title: Text
    # places: those in `places`; placed: all with a place; scored: all scored entries, once each;
    # entrants: all who sent a log and are not disqualified, once each; teams: teams in `places`
    to: Literal["places", "placed", "scored", "entrants", "teams"] = "places"
    categories: tuple[CategoryId, ...] = ()  # none: all; `*` in a name stands for any letters
    places: tuple[Count, ...] = (1, 2, 3)
    # With either of the next two the award has a ranking of its own: a special list.
    together: bool = False  # one ranking over all its categories
    when: Condition | None = None  # among these entries only
    min_entries: Count = 1
    places_if_fewer: tuple[Count, ...] = ()  # what is given below `min_entries`
    unless: tuple[str, ...] = ()  # not to holders of these awards, written above; nor is it passed down
    medal: bool = False
    document: Literal["diploma", "certificate"] | None = None
