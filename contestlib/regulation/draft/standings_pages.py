"""The pages about categories, places, teams and awards."""

from contextlib import suppress
from functools import partial
from typing import Any

from pydantic import ValidationError

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.radio import latin
from contestlib.core.records import RANKS
from contestlib.regulation.draft.cards import (
    Card,
    Offer,
    Page,
    districts,
    new_rule,
    numbered,
    of_air,
    regions,
    section_clause,
    unused,
)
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
    words_of,
)
from contestlib.regulation.draft.renaming import category_ids, ids_of, rename_category
from contestlib.regulation.draft.rule_pages import rule_card
from contestlib.regulation.draft.toml_text import Data
from contestlib.rules.sections.conditions import Condition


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


def _some_categories(data: Data, path: Path, label: str, required: bool = False) -> Several:
    options = {each: each for each in category_ids(data)}
    return Several(
        (*path, "categories"), label, options, None if len(options) <= 12 else (), required=required
    )


def places(data: Data) -> Page:
    ties = [("none", _("ties share the place")), ("ratio", _("ties go to the higher share of credited QSOs"))]
    first = category_ids(data)[:1]
    new = {
        _("teams by the sum of best scores"): new_rule(
            "best_scores", groups=[{"categories": first, "best": 3}]
        ),
        _("teams by the sum of places"): new_rule("sum_of_places", categories=first),
        _("teams by the sum of all scores"): new_rule("sum_of_scores"),
    }
    page: Page = [
        Card(
            ("standings",),
            "",
            [
                One(("standings", "tie_break"), _("With equal scores"), ties, default="none", size="long"),
                Whole(("standings", "min_entries"), _("Entries needed for places"), 1, default=1),
                *section_clause(data, "standings"),
            ],
        )
    ]
    page += [
        _teams(data, path, each)
        for path, each in [(("teams",), data.get("teams")), *numbered(data, "tables")]
        if each
    ]
    if "recording" in data:
        page.append(
            rule_card(
                ("recording",),
                data["recording"],
                [_some_categories(data, ("recording",), _("Categories"), True)],
            )
        )
    if "validity" in data:
        least = Whole(("validity", "min_municipalities"), _("Municipalities, at least"), 1, required=True)
        page.append(rule_card(("validity",), data["validity"], [least]))
    return [
        *page,
        Offer({} if "teams" in data else {words: (("teams",), rule) for words, rule in new.items()}),
    ]


def _teams(data: Data, path: Path, table: Data) -> Card:
    teams = [("subject", _("a subject of Russia")), ("club", _("a club"))]
    teams += [
        (each["name"], _("an RDA district"))
        for each in data["exchange"]["fields"]
        if each.get("kind") == "district"
    ]
    fields: list[Field] = [One((*path, "of"), _("A team is"), teams, default="subject")]
    if table["kind"] == "sum_of_places":
        fields.append(_some_categories(data, path, _("Categories"), True))
    if table["kind"] != "best_scores":
        return rule_card(path, table, fields)
    card = rule_card(path, table, [*fields, districts(path)])
    card.note = ""
    for number in range(len(table["groups"])):
        group = (*path, "groups", number)
        best = Whole((*group, "best"), _("Best scores"), 1, required=True, size="short")
        card.parts.append(
            Card(
                group,
                "",
                [_some_categories(data, group, _("Categories"), True), best],
                removable=len(table["groups"]) > 1,
            )
        )
    new = {"categories": category_ids(data)[:1], "best": 1}
    card.parts.append(Offer({_("a group of categories"): ((*path, "groups", -1), new)}))
    return card


def awards(data: Data) -> Page:
    blocks = numbered(data, "awards")
    new = {
        "id": unused("award", (each["id"] for _path, each in blocks)),
        "title": _("Diploma"),
        "clause": NO_CLAUSE,
    }
    return [
        *(_award(data, path, each) for path, each in blocks),
        Offer({_("an award"): (("awards", -1), new | {"document": "diploma"})}),
    ]


def _award(data: Data, path: Path, table: Data) -> Card:
    to = {
        "places": _("places"),
        "placed": _("all who have a place"),
        "scored": _("all scored entries"),
        "entrants": _("all who sent a log"),
    }
    if "teams" in data or table.get("to") == "teams":
        to["teams"] = _("teams in places")
    documents = [(None, _("none")), ("diploma", _("Diploma")), ("certificate", _("Certificate"))]
    above = {each["id"]: _award_words(each) for each in data["awards"][: int(path[-1])]}
    kind = table.get("to", "places")
    taken = Wholes((*path, "places"), _("Places"), default=[1, 2, 3], size="short")
    by_places = kind in ("places", "teams")
    fields = [
        Words((*path, "title"), _("What is awarded"), required=True, size="long"),
        One((*path, "to"), _("To whom"), list(to.items()), default="places"),
        *([taken] if by_places else []),
        _some_categories(data, path, _("Categories (none ticked: all)")),
        Whole((*path, "min_entries"), _("Entries needed"), 1, default=1),
        Wholes((*path, "places_if_fewer"), _("Places if there are fewer")),
        One((*path, "document"), _("Document to print"), documents),
        *([Several((*path, "unless"), _("Not to holders of"), above, ())] if above else []),
        Flag((*path, "medal"), _("It is a medal")),
        Flag((*path, "together"), _("One ranking over its categories")),
    ]
    card = rule_card(path, table, fields)
    card.title = (
        f"{_award_words(table)}: {to.get(kind, kind)} {taken.shown(data) if by_places else ''}".strip()
    )
    return card


def _award_words(award: Data) -> str:
    names = ", ".join(award.get("categories", ()))
    return words_of(award["title"]) + (f" ({names})" if names else "")
