"""The pages about places, teams and awards."""

from contestlib.core.i18n import _
from contestlib.regulation.draft.cards import (
    Card,
    Offer,
    Page,
    districts,
    new_rule,
    numbered,
    section_clause,
    unused,
)
from contestlib.regulation.draft.fields import (
    NO_CLAUSE,
    Field,
    Flag,
    One,
    Path,
    Several,
    Whole,
    Wholes,
    Words,
    words_of,
)
from contestlib.regulation.draft.names import category_ids
from contestlib.regulation.draft.rule_pages import rule_card
from contestlib.regulation.draft.text import Data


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
