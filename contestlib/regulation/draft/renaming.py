"""Keeps the rest of a regulation in step when a category, a band, a mode or a field is renamed or removed.

A file names each of these in many places. If the category SOAB is removed,

    [[awards]]  categories = ["SOAB", "MOAB"]    keeps MOAB;
    [[awards]]  categories = ["SOAB"]            goes, since with no list it would be an award for everybody;
    [[awards]]  unless = ["that award"]          loses that name in turn.

All of this is one walk over the file's plain data, `_follow`. It is told which keys hold such names, and what each
name becomes: another name, several, or none.
"""

from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from typing import Any

from contestlib.core.errors import ContestError
from contestlib.core.i18n import NO_CLAUSE, _
from contestlib.core.radio import MODE_FAMILIES, latin
from contestlib.regulation.draft.fields import Path, at, start_of, store
from contestlib.regulation.draft.toml_text import Data
from contestlib.rules import formula_syntax
from contestlib.rules.sections.conditions import OF_ANY_STATION
from contestlib.rules.sections.keys import named_by

Becomes = Callable[[str], list[str]]  # what stands in place of a name

# The keys that hold each sort of name: one name, a list of them, or a table with them for keys.
_HOLD_CATEGORIES = {"categories", "added_to"}
_HOLD_AIR = {"bands": {"bands", "by_band", "by_band_and_mode", "band"}, "modes": {"modes", "by_mode", "mode"}}
_HOLD_FIELDS = {"of", "field", "from", "fields", "same", "differs", "own", "partner", "unless_changed"}
_HOLD_FORMULAS = {"points", "factor", "by_band", "by_mode", "by_band_and_mode", "cases"}
# Tables whose keys are the judge's own words, and sections that define names and do not use them.
_FREE_TABLES = {"settings", "tags", "map", "zones", "readings"}
_DEFINING = ("period", "air", "exchange")
# A rule stands without these keys. Without any other it would apply to everything, so it goes.
_DISPENSABLE = {"by_band", "by_mode", "by_band_and_mode", "fields", "cases", "unless", "unless_changed"}
# All the tests under these keys must hold, so leaving one out would widen the rule.
_ALL_MUST_HOLD = ("own", "partner", "same", "differs")


class _NothingLeft(Exception):
    """The table has nothing left to apply to."""


def ids_of(category: Data) -> list[str]:
    """Return a category's id, or all those of its grid."""
    return _for_each_cell(category["id"], category.get("grid", {}))


def category_ids(data: Data) -> list[str]:
    return [name for category in data.get("categories", ()) for name in ids_of(category)]


def field_names(data: Data) -> list[str]:
    """Return the names of the exchange's fields, of their alternatives, and of the values made from them."""
    parts = (part for field in data["exchange"]["fields"] for part in (field, *field.get("one_of", ())))
    return [table["name"] for table in (*parts, *data.get("values", ()))]


def writer_of(path: Path) -> Callable[[Data, Any], None] | None:
    """Return what writes a key that other keys must follow; None for any other key."""
    match path:
        case ("air", "bands" | "modes" as key):
            return partial(_set_air, str(key))
        case ("period", "timezone"):
            return _set_zone
        case ("exchange" | "values", *_within, "name"):
            return partial(_rename_field, path[:-1])
        case ("categories", int(), "id") | ("categories", int(), "grid", str(), int(), "id"):
            return partial(_rename_category, path)
        case ("categories", int(), "when", "operators"):
            return partial(_set_operators, path)
        case ("categories", int(), "when", "bands" | "modes" as key):
            return partial(_declare, path[:2], str(key))
        case ("awards", int(), "id"):
            return partial(_rename_award, path[:-1])
    return None


def mend(data: Data, before: Data) -> None:
    """Take out whatever refers to something that is gone since `before`, and then what refers to that."""
    categories, fields = category_ids(before), set(field_names(before))
    last_round = None
    while repr(data) != last_round:
        last_round = repr(data)
        _follow(data, _HOLD_FIELDS, _without(fields - set(field_names(data))))
        _follow_categories(data, categories, {})
        categories = list(dict.fromkeys([*categories, *category_ids(data)]))
        _mend_awards(data, before)


def _mend_awards(data: Data, before: Data) -> None:
    awards = data.get("awards", [])
    if "teams" in before and "teams" not in data:
        awards[:] = [award for award in awards if award.get("to") != "teams"]
    gone = {award["id"] for award in before.get("awards", ())} - {award["id"] for award in awards}
    for award in awards:
        if gone.intersection(award.get("unless", ())):
            store(award, ("unless",), [name for name in award["unless"] if name not in gone] or None)


def _set_zone(data: Data, zone: str) -> None:
    if zone != at(data, ("period", "timezone"), "UTC"):
        data["period"]["start"] = start_of(data)  # a start in local time would move with the zone
    store(data, ("period", "timezone"), None if zone == "UTC" else zone)


def _set_operators(path: Path, data: Data, operators: str | None) -> None:
    store(data, path, operators)
    if operators == "listener":
        data.setdefault("listeners", {"clause": NO_CLAUSE})


def _declare(path: Path, key: str, data: Data, chosen: list[str] | None) -> None:
    """Who enters for one band or mode is scored in it alone, unless the file has said otherwise."""
    category = at(data, path)
    if category.get(key) == at(category, ("when", key)) and not category.get("added_to"):
        store(data, (*path, key), chosen and list(chosen))
    store(data, (*path, "when", key), chosen)


def _set_air(key: str, data: Data, chosen: list[str]) -> None:
    """Set the contest's bands or its modes, as `key` says. A category that asked for all of them still does."""
    old, data["air"][key] = data["air"][key], chosen
    gone = set(old) - set(chosen) - (_only_renamed(old, chosen) if key == "modes" else set())
    narrowed = []
    for category in data["categories"]:
        declared = set(at(category, ("when", key), ()))
        if len(old) > 1 and declared == set(old):
            category["when"][key] = list(chosen)
            if set(category.get(key, ())) == set(old):
                category[key] = list(chosen)
        elif gone & declared:
            narrowed.append(category)
    _follow(data, _HOLD_AIR[key], _without(gone))
    for rule in data.get("scoring", ()):
        for band, by_mode in list(rule.get("by_band_and_mode", {}).items()):
            for mode in gone.intersection(by_mode):
                store(rule, ("by_band_and_mode", band, mode), None)
    # "40 and 160 m" without 160 m would take the entries of "40 m".
    taken = [category.get("when") for category in data["categories"] if category not in narrowed]
    doubles = [category for category in narrowed if category["when"] in taken]
    data["categories"][:] = [category for category in data["categories"] if category not in doubles]


def _only_renamed(old: list[str], new: list[str]) -> set[str]:
    """Return the old modes that go on under another name of their family, as PH does when SSB is ticked instead."""
    old_families, new_families = ([MODE_FAMILIES[mode] for mode in modes] for modes in (old, new))
    alone = (mode for mode in old if old_families.count(MODE_FAMILIES[mode]) == 1)
    return {mode for mode in alone if MODE_FAMILIES[mode] in new_families}


def _refuse_taken(name: str, is_taken: bool) -> None:
    if is_taken:
        raise ContestError(_("The name {name} is taken.", name=name))


def _rename_field(path: Path, data: Data, new: str) -> None:
    _refuse_taken(new, new in (*field_names(data), *OF_ANY_STATION))
    field = at(data, path)
    old, field["name"] = field["name"], new
    _follow(data, _HOLD_FIELDS, lambda name: [new if name == old else name])
    for rule in data.get("scoring", ()):
        for key in _HOLD_FORMULAS.intersection(rule):
            rule[key] = _in_formulas(rule[key], old, new)
    _rename_in_readings(data, "exchange.fields", old, new)


def _in_formulas(value: Any, old: str, new: str) -> Any:
    """Return a figure, or a table or list of them, with an attribute renamed in each formula."""
    if isinstance(value, list):
        value[:] = [_in_formulas(case, old, new) for case in value]
    elif isinstance(value, dict):
        value |= {key: _in_formulas(figure, old, new) for key, figure in value.items() if key != "when"}
    elif isinstance(value, str):
        with suppress(formula_syntax.FormulaError):
            return formula_syntax.renamed(value, old, new)
    return value


def _rename_award(path: Path, data: Data, new: str) -> None:
    _refuse_taken(new, any(award["id"] == new for award in data["awards"]))
    old = at(data, path)["id"]
    store(data, (*path, "id"), new)
    for award in data["awards"]:
        if old in award.get("unless", ()):
            award["unless"] = [new if name == old else name for name in award["unless"]]
    _rename_in_readings(data, "awards", old, new)


def _rename_category(path: Path, data: Data, new: str) -> None:
    """`path` is that of a category's id, or of the id of a step in its grid, which renames some of its cells."""
    category, before = at(data, path[:2]), category_ids(data)
    old, old_ids = category["id"], ids_of(category)
    store(data, path, new)
    new_ids = ids_of(category)
    if "*" in new or len(set(new_ids)) < len(new_ids):
        raise ContestError(_("A name cannot hold *, and that of a grid must keep its parts in braces."))
    others = {latin(name) for name in before if name not in old_ids}
    _refuse_taken(new, not others.isdisjoint(map(latin, new_ids)))
    _follow_categories(data, before, {old: category["id"], **dict(zip(old_ids, new_ids, strict=True))})
    _rename_in_readings(data, "categories", old, category["id"])


def _rename_in_readings(data: Data, section: str, old: str, new: str) -> None:
    """A reading sets keys by paths such as `categories.SOAB.when.max_age`."""
    old_start, new_start = f"{section}.{old}.", f"{section}.{new}."
    for reading in data.get("readings", ()):
        for choice in (choice for choice in reading["choices"] if "set" in choice):
            choice["set"] = {
                new_start + path.removeprefix(old_start) if path.startswith(old_start) else path: value
                for path, value in choice["set"].items()
            }


def _follow_categories(data: Data, before: list[str], renamed: dict[str, str]) -> None:
    """Follow the categories that were `renamed`; or, with none, drop the names of those that are gone."""
    now = category_ids(data)

    def becomes(name: str) -> list[str]:
        if "{" in name:
            return _in_a_grid(data, name, before, renamed)
        meant = [renamed.get(old, old) for old in named_by([name], before)]
        fitting = named_by([name], now)
        if not meant:
            return [renamed.get(name, name)]
        if renamed:
            # A pattern such as SO* that would now fit other categories is spelt out.
            return [name] if set(fitting) == set(meant) else meant
        return [name] if fitting else []

    _follow(data, _HOLD_CATEGORIES, becomes)


def _in_a_grid(data: Data, name: str, before: list[str], renamed: dict[str, str]) -> list[str]:
    """Return what becomes of a name such as `SO-{band}` in a grid's `added_to`.

    It means another category in each cell, so it cannot be spelt out. A renaming that it cannot follow is refused.
    """
    now, new = category_ids(data), renamed.get(name, name)
    grids = [
        category.get("grid", {}) for category in data["categories"] if name in category.get("added_to", ())
    ]
    old_cells, new_cells = (
        [cell for grid in grids for cell in _for_each_cell(text, grid)] for text in (name, new)
    )
    if not renamed:
        return [] if named_by(old_cells, before) and not named_by(old_cells, now) else [name]
    for old_cell, new_cell in set(zip(old_cells, new_cells, strict=True)):
        if named_by([new_cell], now) != [renamed.get(old, old) for old in named_by([old_cell], before)]:
            raise ContestError(
                _("Another category refers to it as {pattern}. Change both in the text.", pattern=name)
            )
    return [new]


def _for_each_cell(text: str, grid: Data) -> list[str]:
    """`SO-{band}` gives SO-80M and SO-40M."""
    texts = [text]
    for axis, steps in grid.items():
        names = [step["id"] if isinstance(step, dict) else step for step in steps]
        texts = [text.replace(f"{{{axis}}}", name) for text in texts for name in names]
    return texts


def _without(gone: Collection[str]) -> Becomes:
    return lambda name: [] if name in gone else [name]


def _follow(data: Data, keys: set[str], becomes: Becomes) -> None:
    """Replace the names under `keys` all through the file, and take out the tables that are left with none."""
    for root, section in list(data.items()):
        try:
            if root not in _DEFINING:
                _follow_within(section, keys, becomes)
        except _NothingLeft:
            if isinstance(section, dict):
                del data[root]


def _follow_within(value: Any, keys: set[str], becomes: Becomes) -> None:
    """`_NothingLeft` passes up to the nearest list or dispensable key, which drops that part and goes on."""
    if isinstance(value, list) and value:
        kept = []
        for item in value:
            with suppress(_NothingLeft):
                _follow_within(item, keys, becomes)
                kept.append(item)
        value[:] = kept
        if not kept:
            raise _NothingLeft
    elif isinstance(value, dict):
        for key in [key for key in value if key not in _FREE_TABLES]:
            # A reading's `set` has whole paths for keys; and `own = true` on a multiplier names nothing.
            holds_names = key.rpartition(".")[2] in keys and not isinstance(value[key], bool)
            try:
                if holds_names and value[key]:
                    value[key] = _replaced(value[key], key, becomes)
                _follow_within(value[key], keys, becomes)
            except _NothingLeft:
                if key not in _DISPENSABLE:
                    raise
                del value[key]


def _replaced(value: Any, key: str, becomes: Becomes) -> Any:
    """Return a name, a list of names or a table by names with each replaced; the same object if nothing changes."""
    new: Any
    if isinstance(value, dict):
        new = {name: item for old, item in value.items() for name in becomes(old)}
    elif isinstance(value, list):
        new = [name for item in value for name in (becomes(item) if isinstance(item, str) else [item])]
    else:
        new = next(iter(becomes(value)), None)
    if not new or (key in _ALL_MUST_HOLD and len(new) < len(value)):
        raise _NothingLeft
    return value if new == value else new
