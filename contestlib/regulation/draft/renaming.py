"""Keeps the rest of a regulation in step when a category, a band, a mode or a field is renamed or removed."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.radio import MODE_FAMILIES
from contestlib.regulation.draft.toml_text import Data
from contestlib.rules.sections.references import named_by

Names = Callable[[list[Any]], list[Any]]  # what some names become

# The keys that hold each sort of name: one, a list of them, or a table with them for keys.
_CATEGORIES = {"categories", "added_to"}
_OF_AIR = {"bands": {"bands", "by_band", "band"}, "modes": {"modes", "by_mode", "mode"}}
_FIELDS = {"of", "field", "from", "fields", "same", "differs", "own", "partner"}
_FREE = {"settings", "tags", "map", "zones", "readings"}  # tables whose keys are not the regulation's
# A rule stands without these. Without any other it would apply to everything, so it goes.
_OPTIONAL = {"by_band", "by_mode", "fields", "cases", "unless"}


class _Lost(Exception):
    """The table has nothing left to apply to."""


def _spelt(text: str, grid: Data) -> list[str]:
    """A text with `{axis}` in it, for each cell of a grid."""
    texts = [text]
    for axis, steps in grid.items():
        names = [step["id"] if isinstance(step, dict) else step for step in steps]
        texts = [each.replace(f"{{{axis}}}", name) for each in texts for name in names]
    return texts


def ids_of(category: Data) -> list[str]:
    """Its id, or those of its grid."""
    return _spelt(category["id"], category.get("grid", {}))


def category_ids(data: Data) -> list[str]:
    return [name for category in data.get("categories", ()) for name in ids_of(category)]


def field_names(data: Data) -> list[str]:
    """Of the exchange's fields, their alternatives, and the values made from them."""
    parts = (part for each in data["exchange"]["fields"] for part in (each, *each.get("one_of", ())))
    return [each["name"] for each in (*parts, *data.get("values", ()))]


def rename_category(data: Data, category: Data, name: str) -> None:
    before, old, template = category_ids(data), ids_of(category), category["id"]
    category["id"] = name
    _follow_categories(data, before, {template: name, **dict(zip(old, ids_of(category), strict=True))})
    _rename_in_readings(data, "categories", template, name)


def rename_field(data: Data, field: Data, name: str) -> None:
    old, field["name"] = field["name"], name
    _follow(data, _FIELDS, lambda names: [name if each == old else each for each in names])
    _rename_in_readings(data, "exchange.fields", old, name)


def set_air(data: Data, key: str, chosen: list[str]) -> None:
    """`key` is bands or modes. A category that asked for all of them still does."""
    old, data["air"][key] = data["air"][key], chosen
    gone = set(old) - set(chosen)
    if key == "modes":
        # A family's name and its only mode mean the same.
        families = {MODE_FAMILIES[mode] for mode in chosen}
        alone = {
            mode for mode in gone if sum(MODE_FAMILIES[each] == MODE_FAMILIES[mode] for each in old) == 1
        }
        gone -= {mode for mode in alone if MODE_FAMILIES[mode] in families}
    narrowed = []
    for category in data["categories"]:
        when = category.get("when", {})
        if len(old) > 1 and set(when.get(key, ())) == set(old):
            for table in (each for each in (when, category) if set(each.get(key, ())) == set(old)):
                table[key] = list(chosen)
        elif gone & set(when.get(key, ())):
            narrowed.append(category)
    _follow(data, _OF_AIR[key], lambda names: [each for each in names if each not in gone])
    # "40 and 160 m" without 160 m would take the entries of "40 m".
    others = [each.get("when") for each in data["categories"] if each not in narrowed]
    data["categories"][:] = [
        each for each in data["categories"] if each not in narrowed or each["when"] not in others
    ]


def mend(data: Data, before: Data) -> None:
    """Take out whatever refers to something that is gone since `before`, and then what refers to that."""
    categories, fields = category_ids(before), set(field_names(before))
    while True:
        seen = repr(data)
        gone = fields - set(field_names(data))
        _follow(data, _FIELDS, lambda names, gone=gone: [each for each in names if each not in gone])  # type: ignore[misc]
        _follow_categories(data, categories, {})
        categories = list(dict.fromkeys([*categories, *category_ids(data)]))
        if "teams" in before and "teams" not in data:
            data.get("awards", [])[:] = [each for each in data.get("awards", ()) if each.get("to") != "teams"]
        lost = _ids(before, "awards") - _ids(data, "awards")
        for award in (each for each in data.get("awards", ()) if lost & set(each.get("unless", ()))):
            award["unless"] = [each for each in award["unless"] if each not in lost]
            if not award["unless"]:
                del award["unless"]
        if repr(data) == seen:
            return


def _ids(data: Data, section: str) -> set[str]:
    return {each["id"] for each in data.get(section, ())}


def _follow_categories(data: Data, before: list[str], renamed: dict[str, str]) -> None:
    now = category_ids(data)

    def become(name: str) -> list[str]:
        if "{" in name:
            return _in_a_grid(data, name, before, renamed)
        meant = [renamed.get(each, each) for each in named_by([name], before)]
        fits = named_by([name], now)
        if not meant:
            return [renamed.get(name, name)]
        if renamed:
            # A pattern that would now fit other categories is spelt out.
            return [name] if set(fits) == set(meant) else meant
        return [name] if fits else []

    _follow(data, _CATEGORIES, lambda names: [new for name in names for new in become(name)])


def _in_a_grid(data: Data, name: str, before: list[str], renamed: dict[str, str]) -> list[str]:
    """A grid's `added_to` means other categories in each cell, so it cannot be spelt out."""
    now, new = category_ids(data), renamed.get(name, name)
    grids = [each.get("grid", {}) for each in data["categories"] if name in each.get("added_to", ())]
    cells = {pair for grid in grids for pair in zip(_spelt(name, grid), _spelt(new, grid), strict=True)}
    if not renamed:
        old = [cell for cell, _new in cells]
        return [] if named_by(old, before) and not named_by(old, now) else [name]
    for old_cell, new_cell in cells:
        if named_by([new_cell], now) != [renamed.get(each, each) for each in named_by([old_cell], before)]:
            raise ContestError(
                _("Another category refers to it as {pattern}. Change both in the text.", pattern=name)
            )
    return [new]


def _rename_in_readings(data: Data, section: str, old: str, new: str) -> None:
    for choice in (
        each for reading in data.get("readings", ()) for each in reading["choices"] if "set" in each
    ):
        choice["set"] = {
            path.replace(old + ".", new + ".", 1) if path.startswith(f"{section}.{old}.") else path: value
            for path, value in choice["set"].items()
        }


def _follow(data: Data, keys: set[str], names: Names) -> None:
    for root, section in list(data.items()):
        if root in ("air", "exchange") or not isinstance(section, dict | list):
            continue
        try:
            _within(section, keys, names)
        except _Lost:
            if isinstance(section, dict):
                del data[root]


def _within(value: Any, keys: set[str], names: Names) -> None:
    if isinstance(value, list) and value:
        kept = []
        for each in value:
            with suppress(_Lost):
                _within(each, keys, names)
                kept.append(each)
        value[:] = kept
        if not kept:
            raise _Lost
    for key in [key for key in value if key not in _FREE] if isinstance(value, dict) else ():
        try:
            # A reading's `set` has whole paths for keys.
            if key.rpartition(".")[2] in keys and value[key] and not isinstance(value[key], bool):
                value[key] = _replaced(value[key], key, names)
            _within(value[key], keys, names)
        except _Lost:
            if key not in _OPTIONAL:
                raise
            del value[key]


def _replaced(value: Any, key: str, names: Names) -> Any:
    if isinstance(value, dict):
        new: Any = {name: each for old, each in value.items() for name in names([old])}
    elif isinstance(value, list):
        new = [name for each in value for name in (names([each]) if isinstance(each, str) else [each])]
    else:
        new = next(iter(names([value])), None)
    # Tests of a station must all hold, so one that is gone cannot just be left out.
    if not new or (key in ("own", "partner", "same", "differs") and len(new) < len(value)):
        raise _Lost
    return value if new == value else new
