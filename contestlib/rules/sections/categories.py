"""`[[categories]]`, with the grids that stand for many of them, and the sections about places and awards."""

from collections.abc import Iterator
from itertools import product
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from contestlib.core.columns import Column
from contestlib.core.i18n import Message, _
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.sections import Amount, Choices, Count, Rule, Section, Text, listed, sentence, some
from contestlib.rules.sections.conditions import Condition
from contestlib.rules.sections.event import Air
from contestlib.rules.sections.keys import CategoryId, ContestBand, ContestMode, keys_of, named_by


class Step(Section):
    """One value along a grid's axis. It adds its keys to those of the block."""

    id: Annotated[str, Message("Short name")]
    title: Annotated[Text | None, Message("Heading in the protocol")] = None
    when: Annotated[Condition, Message("Who stands in it")] = Field(default_factory=Condition)
    bands: Annotated[tuple[ContestBand, ...], Message("Only these bands count")] = ()
    modes: Annotated[tuple[ContestMode, ...], Message("Only these modes count")] = ()
    tours: Annotated[tuple[Count, ...], Message("Only these tours count")] = ()


class Category(Rule):
    """An entry stands in the first main category that it fits, and in every added one that it fits."""

    id: Annotated[str, Field(min_length=1), Message("Name in a log")]
    title: Annotated[Text, Message("Heading in the protocol")]
    when: Annotated[Condition, Message("Who stands in it")] = Field(default_factory=Condition)
    # Other names for it in a header; several categories may share one.
    aliases: Annotated[tuple[str, ...], Message("Other names in a log")] = ()
    # Makes it an added category; with bands, modes or tours it has a score of its own.
    added_to: Annotated[tuple[str, ...], Message("A second standing for entries of")] = ()
    # Declared by name, bands or overlay, it comes before the first fit.
    may_be_declared: Annotated[bool, Message("If declared, it comes before those above")] = False
    # A main category's lines on other bands are CATEGORY.
    bands: Annotated[tuple[ContestBand, ...], Message("Only these bands count")] = ()
    modes: Annotated[tuple[ContestMode, ...], Message("Only these modes count")] = ()
    tours: Annotated[tuple[Count, ...], Message("Only these tours count")] = ()
    separate_entry: Annotated[bool, Message("A call may send a log of its own for it")] = False
    # It is for women; so is any that asks for the overlay YL.
    women: Annotated[bool, Message("It is for women")] = False
    places: Annotated[bool, Message("Places are given")] = True
    min_entries: Annotated[Count | None, Message("Entries needed for places")] = None
    # Marked so; it fulfils no rank, and gets a medal only by being named.
    out_of_competition: Annotated[bool, Message("Out of competition")] = False
    # A category for each combination; `{axis}` in the id, title and aliases stands for the step's id or title.
    # On the axes `band`, `mode` and `power` a step may be just the value, `ALL` or `MIXED`.
    grid: Annotated[
        dict[str, Annotated[tuple[Step | str, ...], Field(min_length=1)]], Message("Divided by")
    ] = Field(default_factory=dict)
    # The number of its block, once grids are spread.
    written_at: Annotated[int | None, Field(exclude=True)] = None

    @model_validator(mode="after")
    def _named_apart(self) -> Self:
        for axis in (
            axis for axis, steps in self.grid.items() if len(steps) > 1 and f"{{{axis}}}" not in self.id
        ):
            raise ValueError(_("expected {text} in the id", text=f"{{{axis}}}"))
        return self

    @property
    def for_women(self) -> bool:
        return self.women or self.when.overlay == "YL"

    @property
    def is_partial(self) -> bool:
        """Only some bands, modes or tours count in it."""
        return bool(self.bands or self.modes or self.tours)

    @property
    def has_own_score(self) -> bool:
        """It is a table beside the main one, such as that of one band, and only its own lines count in it."""
        return bool(self.added_to) and self.is_partial

    def takes_all_of(self, below: Self) -> bool:
        """Whether every entry that fits a main category further down the list would stand in this one instead."""
        if below.may_be_declared or self.when.named or below.when.operators == "listener":
            return False
        asked = self.when.model_dump(exclude_defaults=True)
        return all(getattr(below.when, key) == getattr(self.when, key) for key in asked)

    def counts(self, band: Column, mode: Column, tour: Column, air: Air) -> Column:
        """Return whether each QSO is on its bands, in its modes and in its tours. One with no mode passes."""
        inside = np.isin(BAND_NAMES, self.bands or BAND_NAMES)[band]
        if self.modes:
            inside &= np.isin(MODE_NAMES, ["", *air.modes_named(self.modes)])[mode]
        return inside & np.isin(tour, self.tours) if self.tours else inside


def spread(blocks: tuple[Category, ...], air: Air) -> tuple[Category, ...]:
    """The categories themselves, with each pattern in `added_to` spelt out."""
    categories = [
        category.model_copy(update={"written_at": number})
        for number, block in enumerate(blocks, 1)
        for category in _cells(block, air)
    ]
    categories = [
        _beside_all_bands(category, categories[:number]) for number, category in enumerate(categories)
    ]
    main = [category.id for category in categories if not category.added_to]
    return tuple(
        category.model_copy(
            update={
                "added_to": tuple(
                    name for one in category.added_to for name in named_by([one], main) or [one]
                )
            }
        )
        for category in categories
    )


def _beside_all_bands(category: Category, above: list[Category]) -> Category:
    """Make a table of one band out of a separate entry for that band, if nobody could ever stand in it as written.

    Below a category that takes every log, each band's file would be an entry of its own in that category. What is
    meant is one entry with all its files there, and a table for each band beside it.
    """
    if not (category.separate_entry and category.bands and not category.added_to):
        return category
    whole = [other for other in above if not (other.added_to or other.separate_entry or other.bands)]
    if not any(other.takes_all_of(category) for other in whole):
        return category
    hosts = tuple(other.id for other in whole)
    when = category.when.model_copy(update={"bands": ()})
    return category.model_copy(update={"separate_entry": False, "added_to": hosts, "when": when})


def _cells(block: Category, air: Air) -> Iterator[Category]:
    """Yield a category for each combination of a grid's steps; the block itself if it has no grid."""
    axes = [
        [(axis, _step(axis, step, air, bool(block.added_to))) for step in steps]
        for axis, steps in block.grid.items()
    ]
    for cell in product(*axes):
        keys: dict[str, Any] = {
            "id": block.id,
            "aliases": block.aliases,
            "added_to": block.added_to,
            "when": block.when,
            "grid": {},
        }
        ru, en = block.title.ru, block.title.en
        for axis, step in cell:
            mark, title = f"{{{axis}}}", step.title or Text(ru=step.id, en=step.id)
            ru, en, keys["id"] = (
                ru.replace(mark, title.ru),
                en.replace(mark, title.en),
                keys["id"].replace(mark, step.id),
            )
            keys |= {
                key: tuple(text.replace(mark, step.id) for text in keys[key])
                for key in ("aliases", "added_to")
            }
            keys |= {key: getattr(step, key) for key in ("bands", "modes", "tours") if getattr(step, key)}
            keys["when"] = keys["when"].together_with(step.when)
        yield block.model_copy(update=keys | {"title": Text(ru=ru, en=en)})


def _step(axis: str, step: Step | str, air: Air, added: bool) -> Step:
    """Return a step in full. A band or a mode of an `added` category is not declared: whoever worked it stands there."""
    if isinstance(step, Step):
        return step
    short: dict[str, dict[str, Any]] = {
        "band": {"when": {"bands": air.bands}}
        if step == "ALL"
        else {"when": {"bands": [step]}, "bands": [step]},
        "mode": {"when": {"modes": air.modes}}
        if step == "MIXED"
        else {"when": {"modes": [step]}, "modes": [step]},
        "power": {"when": {"power": [step]}},
    }
    try:
        keys = short[axis]
        return Step.model_validate({"id": step, **keys, **({"when": {}} if added and len(keys) > 1 else {})})
    except (KeyError, ValidationError):
        raise ValueError(
            _("{name} is no value of {axis}; expected a table with id and when", name=step, axis=axis)
        ) from None


class Standings(Rule):
    # ratio: of credited to claimed QSOs.
    tie_break: Annotated[
        Literal["ratio", "none"],
        Message("With equal scores"),
        Choices(
            ratio=Message("ties go to the higher share of credited QSOs"),
            none=Message("ties share the place"),
        ),
    ] = "none"
    skip_places: Annotated[bool, Message("A place is skipped after a shared one: 1, 1, 3")] = True
    # Scored entries that a category needs for places.
    min_entries: Annotated[Count, Message("Entries needed for places")] = 1


class Award(Rule):
    starter = 'document = "diploma"'

    id: Annotated[str, Field(min_length=1), Message("Short name")]
    title: Annotated[Text, Message("What is awarded")]
    # places: those in `places`; placed: all with a place; scored: all scored entries, once each;
    # entrants: all who sent a log and are not disqualified, once each; teams: teams in `places`
    to: Annotated[
        Literal["places", "placed", "scored", "entrants", "teams"],
        Message("To whom"),
        Choices(
            places=Message("places"),
            placed=Message("all who have a place"),
            scored=Message("all scored entries"),
            entrants=Message("all who sent a log"),
            teams=Message("teams in places"),
        ),
    ] = "places"
    # none: all; `*` in a name stands for any letters.
    categories: Annotated[tuple[CategoryId, ...], Message("Categories (none ticked means all)")] = ()
    places: Annotated[tuple[Count, ...], Message("Places")] = (1, 2, 3)
    # With either of the next two the award has a ranking of its own: a special list.
    together: Annotated[bool, Message("One ranking over its categories")] = False
    when: Annotated[Condition | None, Message("Only for entries")] = None
    min_entries: Annotated[Count, Message("Entries needed")] = 1
    places_if_fewer: Annotated[tuple[Count, ...], Message("Places if there are fewer")] = ()
    min_qsos: Annotated[Amount, Message("Credited QSOs, at least")] = 0
    # Not to holders of these awards, written above.
    unless: Annotated[tuple[str, ...], Message("Not to holders of")] = ()
    # A station that has won it in one category does not get it in another.
    one_each: Annotated[bool, Message("No more than one to a station")] = False
    # What the last three keys deny to one entry goes to the next.
    passes_down: Annotated[bool, Message("If denied to one, it passes to the next")] = False
    medal: Annotated[bool, Message("It is a medal")] = False
    document: Annotated[
        Literal["diploma", "certificate"] | None,
        Message("Document to print"),
        Choices(diploma=Message("Diploma"), certificate=Message("Certificate")),
    ] = None

    def describe(self) -> str:
        to = next(key for key in keys_of(Award) if key.name == "to").word_for(self.to)
        places = f" {listed(self.places) or '—'}" if self.to in ("places", "teams") else ""
        return sentence(
            f"{self.title}: {to}{places}",
            some(self.categories),
            self.when and self.when.describe(),
            self.min_entries > 1 and _("entries needed: {count}", count=self.min_entries),
        )
