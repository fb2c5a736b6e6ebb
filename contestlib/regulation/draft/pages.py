"""The form's pages, built from what the regulation's keys say of themselves.

A key's type decides its field, and its annotation gives the label. A table becomes a card, and a list of tables a row
of cards with an offer of one more. So a new kind of rule, or a new key, is in the form with no code here.
"""

import re
import tomllib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property, partial
from itertools import combinations, count, product
from textwrap import shorten
from typing import Any

from pydantic import TypeAdapter, ValidationError

from contestlib.core.errors import ContestError
from contestlib.core.i18n import NO_CLAUSE, Message, _
from contestlib.core.radio import BANDS, MODE_FAMILIES
from contestlib.core.sections import Choices, Rule, Section, Text, once
from contestlib.regulation.draft import fields, renaming
from contestlib.regulation.draft.draft import FILE, Draft, kind_of, sentence_of
from contestlib.regulation.draft.fields import Field, One, Path, Several, at, start_of
from contestlib.regulation.draft.toml_text import Data
from contestlib.regulation.schema import Regulation, expected_by
from contestlib.rules.formulas import OrFormula
from contestlib.rules.sections.categories import Category
from contestlib.rules.sections.conditions import Condition, Match, title_of
from contestlib.rules.sections.event import Air, Period
from contestlib.rules.sections.exchange import Exchange, ExchangeField
from contestlib.rules.sections.keys import Key, Refers, Shape, keys_of

_PAGES = {
    "event": (Message("Title and tours"), "title language period protocol"),
    "air": (Message("Bands and exchange"), "air exchange values"),
    "checking": (Message("Repeats and checks"), "crosscheck checks removals"),
    "scoring": (Message("Points and bonuses"), "scoring listeners"),
    "categories": (Message("Categories"), "categories"),
    "places": (Message("Places and teams"), "standings teams tables recording validity"),
    "awards": (Message("Awards"), "awards"),
    "deadlines": (Message("Deadlines"), "logs calendar"),
    "readings": (Message("Interpretations"), "readings examples"),
}
TITLES = {name: title for name, (title, _keys) in _PAGES.items()}
_HINTS = {
    "scoring": Message(
        "Points and bonuses add up. Multipliers are summed, and multiply the points and the bonuses above them."
    ),
    "categories": Message(
        "An entry stands in the first category that it fits. One that fits none is a check log."
    ),
    "deadlines": Message(
        "Days are counted from the contest's last day, until 23:59 UTC. An empty field sets no limit."
    ),
}
_ON_FORMULAS = Message(
    "A formula is written as in a spreadsheet: round(distance) * if(band = 160, 2, 1) + partner.age. "
    "It may also name mode, tour and own.NAME."
)
# Of the sections that have many keys, those that are always in sight. The rest are offered in a list.
_IN_SIGHT = {
    "Tours": "count break_minutes",
    "ExchangeField": "kind optional",
    "Alternative": "",
    "Category": "when added_to bands modes",
    "Step": "when to",
    "Award": "to categories places document medal",
    "Condition": "",
    "QsoCondition": "",
}
_OF_A_CATEGORY = "operators power bands modes"  # the conditions that are in sight there
_USUAL = {
    "bands": ("160M", "80M", "40M", "20M", "15M", "10M", "2M", "70CM"),
    "modes": ("CW", "PH", "SSB", "FM", "RY"),
}
_MODES = {
    "CW": Message("CW (telegraphy)"),
    "PH": Message("phone of any kind"),
    "RY": "RTTY",
    "DG": Message("digital"),
}
_AXES = {
    "band": Message("band"),
    "mode": Message("mode"),
    "power": Message("power"),
    "group": Message("groups of your own"),
}
# Russia's zones, from UTC+2 on.
_ZONES = (
    "Europe/Kaliningrad Europe/Moscow Europe/Samara Asia/Yekaterinburg Asia/Omsk Asia/Krasnoyarsk Asia/Irkutsk "
    "Asia/Yakutsk Asia/Vladivostok Asia/Magadan Asia/Kamchatka"
)
_MOST_TICKS = 8  # with more options than this, only those that are chosen are in sight
_LONGEST = 240  # a mistake may list a hundred categories


@dataclass
class Offer:
    """Tables that may be added, by their words. Each has its path, which ends with -1 in a list."""

    tables: dict[str, tuple[Path, Any]]
    title: str = ""


@dataclass
class Card:
    """The fields of one table of the file."""

    path: Path
    title: str
    fields: list[Field] = field(default_factory=list)
    parts: list["Card | Offer"] = field(default_factory=list)  # the tables within it
    folded: bool = False  # only its title is shown until it is opened
    removable: bool = False
    movable: bool = False  # it is in a list, and not the first
    about: str = ""  # beside the title


Page = list[Card | Offer | str]  # a text is a remark between the cards


class _Builder:
    """Makes the cards of one draft. It is also what the draft defines for its keys to name, mistakes or not."""

    def __init__(self, data: Data) -> None:
        self._data = data
        self.air = Air.model_validate(data["air"])
        self.period = Period.model_validate(data["period"])
        self._known_options: dict[tuple[Shape, bool], Mapping[Any, object]] = {}
        self.category_ids = renaming.category_ids(data)
        self.value_names = [value["name"] for value in data.get("values", ())]

    @cached_property
    def exchange(self) -> Exchange:
        sound = []
        for table in self._data["exchange"]["fields"]:
            with suppress(ValidationError):
                sound.append(ExchangeField.model_validate(table))
        return Exchange.model_construct(clause=NO_CLAUSE, fields=tuple(sound))

    def page(self, name: str) -> Page:
        head, keys = Card((), ""), {key.name: key for key in keys_of(Regulation)}
        for key in _PAGES[name][1].split():
            self._add(head, keys[key])
        hints = [str(_HINTS[name])] if name in _HINTS else []
        hints += [str(_ON_FORMULAS)] if name == "scoring" else []
        return [*hints, *([Card((), "", head.fields)] if head.fields else []), *head.parts]

    def _card(self, section: type[Section], path: Path, title: str) -> Card:
        card, in_sight = Card(path, title), _IN_SIGHT.get(section.__name__)
        if section is Condition and path[0] == "categories" and len(path) == 3:
            in_sight = _OF_A_CATEGORY
        # What is required comes first and the clause last; conditions follow the rule's own parts.
        last = () if section is Category else ("when", "unless")
        keys = sorted(keys_of(section), key=lambda key: (not key.required, key.name in last))
        for key in sorted(keys, key=lambda key: key.name == "clause"):
            is_kind_of_rule = key.name == "kind" and len(key.shape.literals) == 1
            if is_kind_of_rule or (key.name in ("kind", "pattern") and at(self._data, (*path, "one_of"))):
                continue
            if key.name == "id" and not isinstance(path[-1], int) and at(self._data, (*path, "id")) is None:
                continue  # an id only tells apart the rules of one list
            needs_no_name = path[0] == "awards" or (path[0] != "tables" and not key.required)
            left_out = in_sight is not None and not key.required and key.name not in in_sight.split()
            self._add(card, key, rare=left_out or (key.name == "id" and needs_no_name))
        return card

    def _add(self, card: Card, key: Key, rare: bool = False) -> None:
        """Give a card what shows one of its table's keys: fields, or the cards of the tables within."""
        path, shape = (*card.path, key.written), key.shape
        item = shape.parts[-1] if shape.parts else shape
        is_by_names = shape.types[0] is dict
        if shape.sections:
            card.parts += self._table(key, path)
        elif shape.types[0] is tuple and item.sections:
            card.parts += self._list(key, item, path) if at(self._data, path) or not rare else []
        elif is_by_names and item.parts and item.parts[0].sections:
            card.parts += self._grid(key, item.parts[0], path)
        elif is_by_names and Match in item.types and (names := self._options(key, shape.parts[0], path)):
            for name, words in names.items():
                card.fields.append(self._field(key, item, (*path, name), f"{key.label}: {words}", rare=True))
        elif is_by_names and shape.parts[0].choices:
            card.parts += self._by_choices(key, path)
        else:
            card.fields.append(self._field(key, shape, path, key.label, rare))

    def _table(self, key: Key, path: Path) -> list[Card | Offer]:
        table, sections = at(self._data, path), key.shape.sections
        is_optional_rule = key.shape.optional and issubclass(sections[0], Rule)
        if is_optional_rule and table is None:
            return [self._offer(key, sections, path)]
        card = self._card(kind_of(sections, table or {}), path, key.label)
        card.removable = is_optional_rule
        if is_optional_rule and len(path) == 1:
            card.folded, card.title = True, sentence_of(key.name, table) or key.label
        return [card]

    def _list(self, key: Key, item: Shape, path: Path) -> list[Card | Offer]:
        tables, cards = at(self._data, path, ()), []
        for number, table in enumerate(tables):
            if isinstance(table, str):  # a grid's step may be just its value
                card = Card((*path, number), "", [Field((*path, number), _("Short name"), required=True)])
            else:
                card = self._card(kind_of(item.sections, table), (*path, number), "")
            if len(path) == 1:
                card.folded, card.title = True, sentence_of(key.name, table) or key.label
            with suppress(ValidationError):
                if path == ("categories",):
                    card.about = Condition.model_validate(table.get("when", {})).describe()
            card.removable, card.movable = len(tables) > 1 or not key.required, number > 0
            cards.append(card)
        return [*cards, self._offer(key, item.sections, (*path, -1))]

    def _grid(self, key: Key, step: Shape, path: Path) -> list[Card | Offer]:
        """A card for each axis along which a category is divided, and an offer of further axes."""
        grid = at(self._data, path, {})
        bands, modes = self.air.bands, self.air.modes
        steps = {"band": bands, "mode": modes, "power": ("HIGH", "LOW"), "group": ({"id": "A"},)}
        axes = []
        for axis, own in grid.items():
            card = Card((*path, axis), f"{{{axis}}}", removable=True)
            *cards, offer = self._list(key, step, card.path)
            if all(isinstance(value, str) for value in own):
                card.fields, cards = [fields.Names(card.path, _("Values: with commas"), required=True)], []
            assert isinstance(offer, Offer)
            card.parts = [*cards, Offer({_("a group with a condition of its own"): offer.tables[key.label]})]
            axes.append(card)
        new = {str(_AXES[axis]): ((*path, axis), list(steps[axis])) for axis in _AXES if axis not in grid}
        return [*axes, Offer(new, key.label)]

    def _by_choices(self, key: Key, path: Path) -> list[Card]:
        """A field for each band, or each mode, or each pair of them."""
        shape, axes = key.shape, []
        while shape.types[0] is dict:
            axes.append(list(self._options(key, shape.parts[0], path)))
            shape = shape.parts[1]
        # With one band or one mode there is nothing to tell apart; but whatever the file says is shown.
        offered = product(*axes) if min(map(len, axes)) > 1 else ()
        cells = dict.fromkeys([*offered, *_cells(at(self._data, path, {}))])
        own = [self._field(key, shape, (*path, *cell), " ".join(cell), size="short") for cell in cells]
        return [Card(path, key.label, own)] if own else []

    def _offer(self, key: Key, sections: list[type[Section]], path: Path) -> Offer:
        """Offer a new table of each kind that the key may hold, but those that the draft has no use for."""
        others = at(self._data, path[:-1], ()) if path[-1] == -1 else ()
        tables: dict[str, tuple[Path, Any]] = {}
        for section in sections:
            kind = next((key for key in keys_of(section) if key.name == "kind"), None)
            for name in kind.shape.literals if kind else [""]:
                words = (
                    key.label if kind is None else kind.label if len(sections) > 1 else kind.word_for(name)
                )
                taken = getattr(section, "only_one", False) and any(other["kind"] == name for other in others)
                with suppress(IndexError):  # a key of it must name something, and there is nothing to name
                    tables |= {} if taken else {words: (path, self._starter(section, name, words, path))}
        if sections == [ExchangeField]:
            either = [self._starter(ExchangeField, kind, "", path) for kind in ("locator", "district")]
            tables[_("one thing or another")] = path, {"name": self._unused("qth", path), "one_of": either}
        return Offer(tables, key.label if len(tables) > 1 else "")

    def _starter(self, section: type[Section], kind: str, words: str, path: Path) -> Data:
        """Return a new table with a first value for each key that it needs."""
        given = tomllib.loads(section.starter) | ({"kind": kind} if kind else {})
        table = {}
        for key in keys_of(section):
            if key.written in given:
                table[key.written] = given[key.written]
            elif key.name in ("id", "name") and (key.required or path[0] == "tables"):
                stem = "NEW" if path[0] == "categories" else kind or section.__name__.lower()
                table[key.name] = self._unused(stem, path)
            elif key.required or (key.name == "title" and path[0] == "tables"):
                table[key.written] = self._first_value(key, key.shape, words[:1].upper() + words[1:], path)
        return table

    def _first_value(self, key: Key, shape: Shape, words: str, path: Path) -> Any:
        if shape.types[0] is tuple:
            return [self._first_value(key, shape.parts[0], words, path)]
        if shape.sections:
            return self._starter(shape.sections[0], "", words, path)
        if shape.choices or shape.mark(Refers):
            # A report and a serial come first in the exchange, but nobody counts them.
            options = sorted(self._options(key, shape, path), key=lambda name: name in ("rst", "serial"))
            return options[0]
        firsts = {Text: words, str: NO_CLAUSE, datetime: start_of(self._data)}
        return firsts.get(shape.types[0], 1)

    def _unused(self, stem: str, path: Path) -> str:
        siblings = at(self._data, path[:-1], ())
        names = renaming.field_names(self._data)
        names += (table.get("id", "") for table in siblings if isinstance(table, dict))
        numbered = (f"{stem}{number}" if number > 1 else stem for number in count(1))
        return next(name for name in numbered if name not in names)

    def _options(self, key: Key, shape: Shape, path: Path) -> Mapping[Any, object]:
        """Return the values that a key may have in this draft, each with its words; none if it may have any."""
        if key.name == "added_to":
            others = (table for table in self._data["categories"] if table is not at(self._data, path[:-1]))
            mains = (table for table in others if not table.get("added_to"))
            return {name: name for table in mains for name in renaming.ids_of(table)}
        if path[0] == "awards" and key.name == "unless":
            above = self._data["awards"][: int(path[1])]
            return {award["id"]: sentence_of("awards", award) for award in above}
        if path == ("period", "timezone"):
            zones = enumerate(_ZONES.split(), 2)
            return {"UTC": "UTC"} | {
                name: _("UTC+{hours} (Moscow {shift:+d})", hours=hours, shift=hours - 3)
                for hours, name in zones
            }
        of_contest = path[0] != "air"
        if (shape, of_contest) not in self._known_options:
            self._known_options[shape, of_contest] = self._options_of_type(key, shape, of_contest)
        return self._known_options[shape, of_contest]

    def _options_of_type(self, key: Key, shape: Shape, of_contest: bool) -> Mapping[Any, object]:
        """With `of_contest`, a band or a mode must be one of those that the contest is held on."""
        if of_contest and (shape.choices is BANDS or shape.choices is MODE_FAMILIES):
            own = self.air.bands if shape.choices is BANDS else self.air.modes
            return {name: _MODES.get(name, name) for name in own}
        if refers := shape.mark(Refers):
            return {name: self._title(key, name) for name in refers.choices(self)}
        return {name: _MODES.get(name) or key.word_for(name) for name in shape.choices}

    @cached_property
    def _part_titles(self) -> dict[str, str]:
        """With its name, which a formula needs."""
        titles = {part.name: str(part.title) for part in self.exchange.parts}
        return {name: title if title == name else f"{title} ({name})" for name, title in titles.items()}

    def _title(self, key: Key, name: Any) -> str:
        own = key.shape.mark(Choices)
        return str((own and own.words.get(name)) or self._part_titles.get(name) or title_of(name))

    def _field(
        self, key: Key, shape: Shape, path: Path, label: str, rare: bool = False, size: str = ""
    ) -> Field:
        made = self._sort(key, shape, path)(path, label)
        if shape is key.shape:
            made.required = key.required
            made.default = list(key.default) if isinstance(key.default, tuple) else key.default
        if key.name == "clause":
            made.default, size = NO_CLAUSE, "short"
        made.rare, made.size = rare, size or made.size
        made.check, made.write = partial(_check, shape), renaming.writer_of(path)
        return made

    def _sort(self, key: Key, shape: Shape, path: Path) -> Callable[[Path, str], Field]:
        """Return the sort of field that suits a type."""
        first, item = shape.types[0], shape.parts[-1] if shape.parts else shape
        options = {} if first is dict else self._options(key, item, path)
        unset = [(None, "—")] if shape.optional else []
        if shape.mark(OrFormula):
            return partial(fields.Figure, size="full" if len(path) == 3 else "long")
        if first is bool:
            answers = [*unset, (True, _("yes")), (False, _("no"))]
            return partial(One, options=answers) if unset else fields.Flag
        if first is dict:
            # A value within a line of text cannot be ticked or picked.
            sort = fields.Names if item.types[0] is tuple else self._sort(key, item, path)
            return partial(fields.Pairs, item=sort(path, ""))
        if first is tuple and item.types[0] is int:
            return partial(fields.Wholes, least=0 if item.limit("ge") == 0 else 1)
        if first is tuple and item.parts:
            return partial(fields.Segments, size="long") if item.parts[0].types[0] is float else fields.Matrix
        if first is tuple and shape.optional:
            # No list is not the same as an empty one, and ticks could not tell them apart.
            scopes = (scope for size in range(len(options) + 1) for scope in combinations(options, size))
            limits = [(list(scope), once(scope)) for scope in scopes]
            return partial(One, options=[*limits, (None, key.word_for("none"))], size="long")
        if first is tuple and (options or key.name in ("added_to", "unless")):
            usual = _USUAL[key.name] if path[0] == "air" else () if len(options) > _MOST_TICKS else None
            return partial(Several, options=list(options.items()), usual=usual)
        if first is tuple and Text in item.types:
            return fields.Lines
        if first is tuple:
            return fields.Paragraphs if key.name == "logs" else partial(fields.Names, size="long")
        if options or shape.mark(Refers) is not None:
            return partial(One, options=[*unset, *options.items()])
        if first is int:
            return partial(fields.Whole, least=shape.limit("ge") or 0, most=shape.limit("le") or 1_000_000)
        sorts: dict[Any, Callable[[Path, str], Field]] = {
            float: fields.Number,
            datetime: fields.Start,
            Text: partial(fields.Words, size="long"),
            Match: partial(fields.Test, size="long", example=_("A, B · 18–25 · ≥ 66 · any · none")),
            str: Field,
        }
        return sorts.get(first, fields.Anything)


def _cells(table: Data) -> Iterator[tuple[str, ...]]:
    for name, value in table.items():
        yield from ((name, *cell) for cell in _cells(value)) if isinstance(value, dict) else [(name,)]


def _check(shape: Shape, value: Any) -> None:
    try:
        TypeAdapter(shape.annotation).validate_python(value)
    except ValidationError as error:
        expected = expected_by(error.errors()[0])
        raise ContestError(f"{expected[:1].upper()}{expected[1:]}.") from None


def pages_of(draft: Draft) -> dict[str, Page]:
    """Return the pages by their names; none when the text is too far from a regulation for fields to show it."""
    try:
        builder = _Builder(draft.data)
        pages = {name: builder.page(name) for name in _PAGES}
        if draft.regulation is None:
            for shown in fields_in(pages).values():
                shown.shown(draft.data)
    except (ContestError, LookupError, TypeError, AttributeError, ValueError):
        if draft.regulation:
            raise
        return {}
    return pages


def cards_in(parts: Iterable[object]) -> Iterator[Card]:
    for card in parts:
        if isinstance(card, Card):
            yield card
            yield from cards_in(card.parts)


def fields_in(pages: dict[str, Page]) -> dict[str, Field]:
    return {own.name: own for page in pages.values() for card in cards_in(page) for own in card.fields}


@dataclass
class Problem:
    text: str
    page: str = ""  # where the form can mend it; empty if only the text can
    card: Path = ()


def problems(mistakes: Iterable[str], pages: dict[str, Page]) -> list[Problem]:
    """Return the loader's mistakes, each told by the page, the card and the label that the judge sees."""
    return [_located(mistake.removeprefix(f"{FILE}: "), pages) for mistake in mistakes]


def _located(mistake: str, pages: dict[str, Page]) -> Problem:
    key, _colon, expected = mistake.partition(": ")
    path = tuple(
        int(number) - 1 if number else name for number, name in re.findall(r"\[(\d+)\]|([^.\[]+)", key)
    )
    page = next((name for name in pages if path and path[0] in _PAGES[name][1].split()), None)
    if page is None:
        return Problem(mistake)
    cards = [card for card in cards_in(pages[page]) if card.path and path[: len(card.path)] == card.path]
    on_page = fields_in({page: pages[page]}).values()
    own = next((own for own in on_page if path[: len(own.path)] == own.path), None)
    if own is None and not (cards and cards[-1].path == path) and len(path) > 2:
        return Problem(mistake)  # a key that the form does not have, so it was typed in the text
    if isinstance(own, One | Several):
        expected = _in_words(expected, own.options)
    titles = (shorten(card.title.rstrip("."), 70, placeholder="…") for card in cards)
    where = " → ".join(filter(None, (str(TITLES[page]), *titles, own.label if own else "")))
    expected = shorten(expected, _LONGEST, placeholder=" …")
    return Problem(f"{where}: {expected}", page, cards[0].path if cards else ())


def _in_words(expected: str, options: Collection[tuple[Any, object]]) -> str:
    """Put the words that a list shows in place of the values that a mistake names."""
    words = {str(value): str(shown) for value, shown in options}
    text, colon, choices = expected.rpartition(": ")
    return text + colon + ", ".join(words.get(choice.strip("'"), choice) for choice in choices.split(", "))
