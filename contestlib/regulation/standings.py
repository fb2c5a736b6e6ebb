"""The sections about categories, places, teams and awards."""

from typing import Annotated, Literal

from pydantic import Field

from contestlib.core.sections import Band, Count, Percent, Rule, Section, Text
from contestlib.rules.conditions import Condition, FederalDistrict


class Category(Rule):
    """An entry stands in the first main category that it fits, and in every added one that it fits."""

    id: Annotated[str, Field(min_length=1)]
    title: Text
    when: Condition = Field(default_factory=Condition)
    aliases: tuple[str, ...] = ()  # other names for it in a header; several categories may share one
    added_to: tuple[str, ...] = ()  # makes it an added category, open to these main ones
    may_be_declared: bool = False  # declared by name, bands or overlay, it comes before the first fit
    bands: tuple[Band, ...] = ()  # a main category's lines on other bands are CATEGORY
    tours: tuple[Count, ...] = ()  # and in other tours
    separate_entry: bool = False  # a call may send a log for each such category
    places: bool = True
    min_entries: Count | None = None  # overrides `standings.min_entries`
    out_of_competition: bool = False


class Standings(Rule):
    tie_break: Literal["ratio", "none"] = "none"  # ratio: of credited to claimed QSOs
    min_entries: Count = 1  # scored entries that a category needs for places


class TeamGroup(Section):
    categories: tuple[str, ...]
    best: Count


class BestScores(Rule):
    """A subject's best scores in each group, each call once; the highest sum wins."""

    kind: Literal["best_scores"]
    groups: tuple[TeamGroup, ...]
    federal_districts: tuple[FederalDistrict, ...] = ()


class SumOfPlaces(Rule):
    """A subject's best place in each category, or its number of entries + 1; the lowest sum wins."""

    kind: Literal["sum_of_places"]
    categories: tuple[str, ...]
    small_categories: bool = True  # whether a category too small for places counts by its order


Teams = Annotated[BestScores | SumOfPlaces, Field(discriminator="kind")]


class Award(Rule):
    id: Annotated[str, Field(min_length=1)]
    title: Text
    # places: those in `places`; placed: all with a place; scored: all scored entries, once each;
    # entrants: all who sent a log and are not disqualified, once each; teams: teams in `places`
    to: Literal["places", "placed", "scored", "entrants", "teams"] = "places"
    categories: tuple[str, ...] = ()  # none: all
    places: tuple[Count, ...] = (1, 2, 3)
    # With either of the next two the award has a ranking of its own: a special list.
    together: bool = False  # one ranking over all its categories
    when: Condition | None = None  # among these entries only
    min_entries: Count = 1
    places_if_fewer: tuple[Count, ...] = ()  # what is given below `min_entries`
    unless: tuple[str, ...] = ()  # not to holders of these awards, written above; nor is it passed down
    medal: bool = False
    document: Literal["diploma", "certificate"] | None = None


class Recording(Rule):
    """Audio recordings, which the judge rules on."""

    categories: tuple[str, ...]
    below_place: Count = 3  # an entry marked "no recording" drops below this place
    missing_percent: Percent = 5  # warn when more of its QSOs are missing from the recording


class Validity(Rule):
    """The event is void with fewer municipalities among the scored entries."""

    min_municipalities: Count
