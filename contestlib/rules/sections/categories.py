"""`[[categories]]`, with the grids that stand for many of them, and the sections about places and awards."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, ValidationError, model_validator

from contestlib.core.columns import Column
from contestlib.core.i18n import _
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.sections import Count, Rule, Section, Text
from contestlib.rules.sections.conditions import Condition
from contestlib.rules.sections.event import Air
from contestlib.rules.sections.references import CategoryId, ContestBand, ContestMode, named_by


class Step(Section):
    """One value along a grid's axis. It adds its keys to those of the block."""

    id: str
    title: Text | None = None  # by default its id
    when: Condition = Field(default_factory=Condition)
    bands: tuple[ContestBand, ...] = ()
    modes: tuple[ContestMode, ...] = ()
    tours: tuple[Count, ...] = ()


class Category(Rule):
    """An entry stands in the first main category that it fits, and in every added one that it fits."""

    id: Annotated[str, Field(min_length=1)]
    title: Text
    when: Condition = Field(default_factory=Condition)
    aliases: tuple[str, ...] = ()  # other names for it in a header; several categories may share one
    added_to: tuple[str, ...] = ()  # makes it an added category, open to these main ones
    may_be_declared: bool = False  # declared by name, bands or overlay, it comes before the first fit
    bands: tuple[ContestBand, ...] = ()  # a main category's lines on other bands are CATEGORY
    modes: tuple[ContestMode, ...] = ()  # and in other modes
    tours: tuple[Count, ...] = ()  # and in other tours
    separate_entry: bool = False  # a call may send a log for each such category
    women: bool = False  # it is for women; so is any that asks for the overlay YL
    places: bool = True
    min_entries: Count | None = None  # overrides `standings.min_entries`
    out_of_competition: bool = False  # marked so; it fulfils no rank, and gets a medal only by being named
    # A category for each combination; `{axis}` in the id, title and aliases stands for the step's id or title.
    # On the axes `band`, `mode` and `power` a step may be just the value, `ALL` or `MIXED`.
    grid: dict[str, Annotated[tuple[Step | str, ...], Field(min_length=1)]] = Field(default_factory=dict)
    written_at: Annotated[int | None, Field(exclude=True)] = (
        None  # the number of its block, once grids are spread
    )

    @model_validator(mode="after")
    def _named_apart(self) -> Category:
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

    def counts(self, band: Column, mode: Column, tour: Column, air: Air) -> Column:
        """Return whether each QSO is on its bands, in its modes and in its tours. One with no mode passes."""
        inside = np.isin(BAND_NAMES, self.bands or BAND_NAMES)[band]
        if self.modes:
            inside &= np.isin(MODE_NAMES, ["", *air.modes_named(self.modes)])[mode]
        return inside & np.isin(tour, self.tours) if self.tours else inside


def spread(blocks: tuple[Category, ...], air: Air) -> tuple[Category, ...]:
    """The categories themselves, with each pattern in `added_to` spelt out."""
    categories = [
        each.model_copy(update={"written_at": number})
        for number, block in enumerate(blocks, 1)
        for each in _cells(block, air)
    ]
    main = [each.id for each in categories if not each.added_to]
    return tuple(
        each.model_copy(
            update={
                "added_to": tuple(name for one in each.added_to for name in named_by([one], main) or [one])
            }
        )
        for each in categories
    )


def _cells(block: Category, air: Air) -> Iterator[Category]:
    axes = [[(axis, _step(axis, step, air)) for step in steps] for axis, steps in block.grid.items()]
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
                key: tuple(each.replace(mark, step.id) for each in keys[key])
                for key in ("aliases", "added_to")
            }
            keys |= {key: getattr(step, key) for key in ("bands", "modes", "tours") if getattr(step, key)}
            keys["when"] = keys["when"].together_with(step.when)
        yield block.model_copy(update=keys | {"title": Text(ru=ru, en=en)})


def _step(axis: str, step: Step | str, air: Air) -> Step:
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
        return Step.model_validate({"id": step, **short[axis]})
    except (KeyError, ValidationError):
        raise ValueError(
            _("{name} is no value of {axis}; expected a table with id and when", name=step, axis=axis)
        ) from None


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
