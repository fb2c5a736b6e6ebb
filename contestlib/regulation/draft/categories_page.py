"""The page about categories."""

from contextlib import suppress
from functools import partial
from typing import Any

from pydantic import ValidationError

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.radio import latin
from contestlib.core.records import RANKS
from contestlib.regulation.draft.cards import Card, Offer, Page, numbered, of_air, regions, unused
from contestlib.regulation.draft.fields import (
    NO_CLAUSE,
    Field,
    Flag,
    Names,
    One,
    Path,
    Several,
    Whole,
    Wholes,
    Words,
    at,
    store,
)
from contestlib.regulation.draft.names import category_ids, ids_of, rename_category
from contestlib.regulation.draft.rule_pages import rule_card
from contestlib.regulation.draft.text import Data
from contestlib.rules.conditions import Condition


def categories(data: Data) -> Page:
    blocks = numbered(data, "categories")
    new = {"id": unused("NEW", category_ids(data)), "title": _("New category"), "clause": NO_CLAUSE}
    return [
        _("An entry stands in the first category that it fits. One that fits none is a check log."),
        *(_category(data, path, each, len(blocks) > 1) for path, each in blocks),
        Offer({_("a category"): (("categories", -1), new)}),
    ]


def _category(data: Data, path: Path, table: Data, removable: bool) -> Card:
    when, anything = (*path, "when"), (None, _("does not matter"))
    operators = [
        ("single", _("one operator")),
        ("multi", _("several operators")),
        ("listener", _("a listener")),
    ]
    power = {"HIGH": _("high"), "LOW": _("low"), "QRP": "QRP"}
    ranks = [anything, *((key, words) for key, words in RANKS.items() if key != "NONE")]
    main = [
        name
        for each in data["categories"]
        if each is not table and not each.get("added_to")
        for name in ids_of(each)
    ]
    declared: list[Field] = [
        Several((*when, key), label, of_air(data, key), write=partial(_declare, path, key))
        for key, label in (
            ("bands", _("Declares exactly these bands")),
            ("modes", _("Declares exactly these modes")),
        )
    ]
    fields = [
        Field((*path, "id"), _("Name in a log"), required=True, write=partial(_rename, path)),
        Words((*path, "title"), _("Heading in the protocol"), required=True, size="long"),
        One((*when, "operators"), _("Who operates"), [anything, *operators], write=partial(_operate, when)),
        Several((*when, "power"), _("Declares this power"), power),
        *declared,
        Whole((*when, "min_age"), _("Age from"), size="short"),
        Whole((*when, "max_age"), _("Age to"), size="short"),
        Whole((*when, "max_operators"), _("Operators, at most"), 1),
        *regions(when),
        One((*when, "min_rank"), _("Rank, at least"), ranks),
        One((*when, "below_rank"), _("Rank below"), ranks),
        One((*when, "foreign"), _("Country"), [anything, (False, _("Russia")), (True, _("any but Russia"))]),
        Field((*when, "overlay"), _("Overlay, such as YL")),
        Several((*path, "bands"), _("Only these bands count"), of_air(data, "bands")),
        Several((*path, "modes"), _("Only these modes count"), of_air(data, "modes")),
        Several(
            (*path, "added_to"), _("A second standing for entries of"), {each: each for each in main}, ()
        ),
        Wholes((*path, "tours"), _("Only these tours count")),
        Names((*path, "aliases"), _("Other names in a log")),
        Flag((*when, "named"), _("Only if the log names it")),
        Flag((*path, "may_be_declared"), _("If declared, it comes before those above")),
        Flag((*path, "places"), _("Places are given"), default=True),
        Flag((*path, "out_of_competition"), _("Out of competition")),
    ]
    card = rule_card(path, table, fields, movable=path[-1] != 0)
    card.removable = removable
    with suppress(ValidationError):
        card.about = Condition.model_validate(table.get("when", {})).describe()
    if "grid" in table:
        card.note = _("It stands for: {ids}. The list is changed in the text.", ids=", ".join(ids_of(table)))
    return card


def _operate(when: Path, data: Data, operators: Any) -> None:
    store(data, (*when, "operators"), operators)
    if operators == "listener":
        data.setdefault("listeners", {"clause": NO_CLAUSE})


def _declare(path: Path, key: str, data: Data, chosen: Any) -> None:
    """Who enters for one band or mode is scored in it alone, unless the file has said otherwise."""
    category = at(data, path)
    if category.get(key) == at(category, ("when", key)) and not category.get("added_to"):
        store(data, (*path, key), chosen and list(chosen))
    store(data, (*path, "when", key), chosen)


def _rename(path: Path, data: Data, name: Any) -> None:
    category = at(data, path)
    if "*" in name or len(set(ids := ids_of(category | {"id": name}))) < len(ids):
        raise ContestError(_("A name cannot hold *, and that of a grid must keep its parts in braces."))
    others = {latin(each) for each in set(category_ids(data)) - set(ids_of(category))}
    if not others.isdisjoint(map(latin, ids)):
        raise ContestError(_("The name {name} is taken.", name=name))
    rename_category(data, category, name)
