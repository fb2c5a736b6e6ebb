"""The sections about categories, places and awards."""

from typing import Annotated, Literal

from pydantic import Field

from contestlib.core.sections import Count, Rule, Text
from contestlib.rules.conditions import Condition
from contestlib.rules.references import CategoryId, ContestBand


class Category(Rule):
    """An entry stands in the first main category that it fits, and in every added one that it fits."""

    id: Annotated[str, Field(min_length=1)]
    title: Text
    when: Condition = Field(default_factory=Condition)
    aliases: tuple[str, ...] = ()  # other names for it in a header; several categories may share one
    added_to: tuple[str, ...] = ()  # makes it an added category, open to these main ones
    may_be_declared: bool = False  # declared by name, bands or overlay, it comes before the first fit
    bands: tuple[ContestBand, ...] = ()  # a main category's lines on other bands are CATEGORY
    tours: tuple[Count, ...] = ()  # and in other tours
    separate_entry: bool = False  # a call may send a log for each such category
    places: bool = True
    min_entries: Count | None = None  # overrides `standings.min_entries`
    out_of_competition: bool = False  # marked so; it fulfils no rank, and gets a medal only by being named


class Standings(Rule):
    tie_break: Literal["ratio", "none"] = "none"  # ratio: of credited to claimed QSOs
    min_entries: Count = 1  # scored entries that a category needs for places


class Award(Rule):
    id: Annotated[str, Field(min_length=1)]
    title: Text
    # places: those in `places`; placed: all with a place; scored: all scored entries, once each;
    # entrants: all who sent a log and are not disqualified, once each; teams: teams in `places`
    to: Literal["places", "placed", "scored", "entrants", "teams"] = "places"
    categories: tuple[CategoryId, ...] = ()  # none: all
    places: tuple[Count, ...] = (1, 2, 3)
    # With either of the next two the award has a ranking of its own: a special list.
    together: bool = False  # one ranking over all its categories
    when: Condition | None = None  # among these entries only
    min_entries: Count = 1
    places_if_fewer: tuple[Count, ...] = ()  # what is given below `min_entries`
    unless: tuple[str, ...] = ()  # not to holders of these awards, written above; nor is it passed down
    medal: bool = False
    document: Literal["diploma", "certificate"] | None = None
