"""The pages about which QSOs count and what they bring. A kind that has no fields here is shown as its sentence."""

from itertools import combinations

from contestlib.core.i18n import _
from contestlib.regulation.draft.cards import (
    Card,
    Offer,
    Page,
    clause,
    new_rule,
    numbered,
    of_air,
    regions,
    sentence_of,
)
from contestlib.regulation.draft.contest_pages import FIELD_KINDS
from contestlib.regulation.draft.fields import Field, Flag, Matrix, Number, One, Path, Several, Whole, Words
from contestlib.regulation.draft.renaming import field_names
from contestlib.regulation.draft.toml_text import Data
from contestlib.rules.checks.mismatch import LOSERS
from contestlib.rules.sections.conditions import OF_ANY_STATION
from contestlib.rules.words import listed, once

_SCOPES = [list(each) for size in range(4) for each in combinations(("band", "mode", "tour"), size)]


def rule_card(path: Path, table: Data, fields: list[Field], movable: bool = False) -> Card:
    shown = {field.path[len(path)] for field in fields} | {"kind", "id", "clause"}
    note = _("The rest of this rule is kept as it is, and can be changed in the text.")
    return Card(
        path,
        sentence_of(str(path[0]), table),
        [*fields, clause(path)],
        folded=True,
        removable=True,
        movable=movable,
        note=note if table.keys() - shown else "",
    )


def checking(data: Data) -> Page:
    kinds = {each["kind"] for each in data.get("checks", ())}
    new = {
        _("repeated QSOs"): new_rule("repeat", per=["band"]),
        _("who loses a miscopied QSO"): new_rule("mismatch", verdicts=["CALL", "EXCH"]),
        _("stations that sent no log"): new_rule("no_log"),
        _("repeated serials"): new_rule("repeated_serial"),
        _("admitted correspondents"): new_rule("eligible_partners"),
        _("a limit of band changes"): new_rule("band_changes", limit=30),
    }
    if all(each.get("kind") != "serial" for each in data["exchange"]["fields"]):
        del new[_("repeated serials")]
    tolerance = Whole(("crosscheck", "tolerance_minutes"), _("Times may differ by, min"), required=True)
    return [
        Card(("crosscheck",), "", [tolerance, clause(("crosscheck",))]),
        *(rule_card(path, each, _of_check(path, each["kind"])) for path, each in numbered(data, "checks")),
        *(
            rule_card(path, each, [Number((*path, "percent"), _("Per cent"), required=True)])
            for path, each in numbered(data, "removals")
        ),
        Offer(
            {
                words: (("checks", -1), rule)
                for words, rule in new.items()
                if rule["kind"] not in kinds or rule["kind"] == "mismatch"
            }
        ),
    ]


def _of_check(path: Path, kind: str) -> list[Field]:
    match kind:
        case "repeat":
            scopes = [*((each, once(each)) for each in _SCOPES), (None, _("any number, with the gap"))]
            after = [("credited", _("a credited QSO")), ("logged", _("any logged QSO"))]
            gap_per = {each: listed([each]) for each in ("band", "mode")}
            return [
                One((*path, "per"), _("QSOs with one station"), scopes, size="long"),
                One((*path, "after"), _("A repeat is one after"), after, default="credited"),
                Whole((*path, "gap_minutes"), _("Gap, min"), default=0, size="short"),
                Several((*path, "gap_per"), _("The gap holds within one"), gap_per),
            ]
        case "mismatch":
            errors = {
                "CALL": _("call"),
                "EXCH": _("exchange"),
                "TIME": _("time"),
                "BAND": _("band"),
                "MODE": _("mode"),
            }
            return [
                Several((*path, "verdicts"), _("The logs differ in"), errors, required=True),
                One((*path, "loses"), _("Who loses"), list(LOSERS.items()), default="both"),
            ]
        case "no_log":
            counted = [("logs", _("different logs")), ("lines", _("lines of logs"))]
            return [
                Whole((*path, "credited_from"), _("Credited if logged so many times"), 1),
                One((*path, "count"), _("What is counted"), counted, default="logs"),
                Whole((*path, "points"), _("Points, if not the usual")),
            ]
        case "repeated_serial":
            voids = [("later", _("all but the first")), ("all", _("all of them"))]
            return [One((*path, "voids"), _("Void are"), voids, default="later")]
        case "eligible_partners":
            return [*regions(path), Flag((*path, "foreign"), _("And foreign stations"))]
        case "band_changes":
            per = [("contest", _("the contest")), ("hour", _("an hour of the clock"))]
            return [
                Whole((*path, "limit"), _("Band changes, at most"), required=True),
                One((*path, "per"), _("Within"), per, default="contest"),
            ]
        case "forbidden_segment":
            return [
                Number((*path, "from_khz"), _("From, kHz"), required=True),
                Number((*path, "to_khz"), _("To, kHz"), required=True),
            ]
    return []


def _attributes(data: Data) -> dict[str, object]:
    """What a bonus or a multiplier may count; the likeliest first."""
    kinds = {each["name"]: each.get("kind") for each in data["exchange"]["fields"]}
    own = {
        name: FIELD_KINDS.get(name, name)
        for name in field_names(data)
        if kinds.get(name) not in ("rst", "serial")
    }
    return {**own, "subject": OF_ANY_STATION["subject"], **OF_ANY_STATION}


def scoring(data: Data) -> Page:
    of = next(iter(_attributes(data)))
    new = {
        _("points for a QSO"): new_rule("points", points=1),
        _("a bonus"): new_rule("bonus", title=_("Bonus"), of=of, points=1),
        _("a multiplier"): new_rule("multiplier", title=_("Multiplier"), of=of),
    }
    for each in data["exchange"]["fields"]:
        if each.get("kind") == "locator":
            new[_("points by distance")] = new_rule("points_by_distance", field=each["name"])
        elif each.get("kind") == "zone":
            new[_("points by a table of zones")] = new_rule(
                "points_by_zones", field=each["name"], table=[[1, 2], [2, 1]]
            )
    return [
        _(
            "Points and bonuses add up. Multipliers are summed, and multiply the points and the bonuses above them."
        ),
        *(rule_card(path, each, []) for path, each in numbered(data, "values")),
        *(
            rule_card(path, each, _of_scoring(data, path, each["kind"]), movable=path[-1] != 0)
            for path, each in numbered(data, "scoring")
        ),
        *([_listeners(data)] if "listeners" in data else []),
        Offer({words: (("scoring", -1), rule) for words, rule in new.items()}),
    ]


def _of_scoring(data: Data, path: Path, kind: str) -> list[Field]:
    match kind:
        case "points":
            return [
                Whole((*path, "points"), _("Points for a QSO"), default=0),
                *(
                    Whole(
                        (*path, f"by_{key}", name),
                        _("or on {band}", band=name) if key == "band" else _("or in {mode}", mode=name),
                        size="short",
                    )
                    for key in ("band", "mode")
                    for name in of_air(data, f"{key}s")
                ),
            ]
        case "bonus" | "multiplier":
            return [
                Words((*path, "title"), _("Heading in the protocol"), required=True, size="long"),
                One((*path, "of"), _("For each new"), list(_attributes(data).items()), required=True),
                *(
                    [Whole((*path, "points"), _("Points"), required=True, size="short")]
                    if kind == "bonus"
                    else []
                ),
                One(
                    (*path, "per"),
                    _("It counts"),
                    [(each, once(each)) for each in _SCOPES],
                    default=[],
                    size="long",
                ),
                Flag((*path, "own"), _("the station's own counts too")),
            ]
        case "points_by_distance":
            rounding = [("nearest", _("to the nearest kilometre")), ("iaru", _("down, and 1 more (IARU)"))]
            return [
                Whole((*path, "same_locator"), _("Points within one locator")),
                One((*path, "rounding"), _("Rounding"), rounding, default="nearest"),
            ]
        case "points_by_zones":
            label = _("Points: a line for each zone sent, a column for each zone received")
            return [Matrix((*path, "table"), label, required=True)]
        case "zone_pair_bonus":
            return [Whole((*path, "points"), _("Points"), required=True)]
        case "penalty":
            return [Number((*path, "percent"), _("Per cent"), required=True)]
    return []


def _listeners(data: Data) -> Card:
    path = ("listeners",)
    fields = [
        Whole((*path, "two_way_points"), _("Points for a two-way observation"), default=3),
        Whole((*path, "one_way_points"), _("Points for a one-way observation"), default=1),
        clause(path),
    ]
    needed = any(each.get("when", {}).get("operators") == "listener" for each in data["categories"])
    return Card(path, _("Listeners"), fields, removable=not needed)
