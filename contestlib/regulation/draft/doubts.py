"""What a valid draft says that its author is unlikely to mean, or still has from the file that it was started from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from importlib.resources import files
from itertools import product

from contestlib.core.i18n import NO_CLAUSE, Message, _, current_language
from contestlib.core.radio import BANDS
from contestlib.core.records import RANKS
from contestlib.core.resources import bundled_regulations
from contestlib.core.sections import Section
from contestlib.geography.subjects import SUBJECTS
from contestlib.regulation.draft.draft import Draft
from contestlib.regulation.draft.fields import Path, at, start_of, store, words_of
from contestlib.regulation.draft.renaming import writer_of
from contestlib.regulation.draft.toml_text import Data, all_within
from contestlib.regulation.schema import Regulation, idle_figures, read_toml_text
from contestlib.rules.checks.repeat import Repeat
from contestlib.rules.families import LinePoints
from contestlib.rules.records.facts import QsoCondition
from contestlib.rules.scoring.points import Points
from contestlib.rules.sections.event import Air, Logs, Period, Protocol
from contestlib.rules.sections.exchange import Exchange
from contestlib.rules.sections.keys import keys_of

_REGIONS = ("subjects", "federal_districts")
_RANKS = ("min_rank", "below_rank")
# Sections whose optional keys tell of one event, and are seldom true of another.
_OF_THE_EVENT: dict[str, type[Section]] = {
    "protocol": Protocol,
    "period": Period,
    "air": Air,
    "exchange": Exchange,
    "logs": Logs,
}
_BLANK = files(__package__) / "blank.toml"
_LISTS = {
    "awards": Message("Awards"),
    "readings": Message("Interpretations"),
    "examples": Message("Worked examples"),
}


@dataclass
class Inherited:
    title: str
    value: str
    drop: Callable[[Data], object]


@cache
def bundled(name: str) -> Draft:
    return Draft(read_toml_text(bundled_regulations()[name]))


def blank() -> Draft:
    """Return the least that makes a regulation, with nothing of any other contest."""

    def translate(data: Data) -> None:
        data.update(title=_("New contest"), language=current_language())
        data["categories"][0]["title"] = _("All entrants")

    return Draft(_BLANK.read_text("utf-8")).changed(translate)


def origin_of(draft: Draft) -> Data | None:
    """The bundled regulation whose id it still bears."""
    name = draft.data.get("id")
    return bundled(name).data if isinstance(name, str) and name in bundled_regulations() else None


def is_another_contest(draft: Draft) -> bool:
    origin = origin_of(draft)
    return origin is not None and draft.data["title"] != origin["title"]


def with_own_id(draft: Draft) -> Draft:
    """Another contest must not pass for the bundled one."""
    if not is_another_contest(draft):
        return draft
    return draft.changed(lambda data: store(data, ("id",), f"own-{start_of(data):%Y-%m-%d}"))


def inherited(draft: Draft) -> Iterator[Inherited]:
    data, origin = draft.data, origin_of(draft)
    if origin is None:
        return
    for root, section in _OF_THE_EVENT.items():
        for key in keys_of(section):
            path, label = (root, key.written), key.label.partition(": ")[0]
            is_optional = not key.required and key.name != "id"
            if is_optional and at(data, path) and at(data, path) == at(origin, path):
                value = getattr(section.model_validate(origin[root]), key.name)
                yield Inherited(label, key.spelt(value), partial(_reset, path, key.default))
    for label, keys in ((_("Admitted regions"), _REGIONS), (_("Ranks asked of entrants"), _RANKS)):
        if found := _same(data, origin, keys):
            names = dict.fromkeys(name for table, key in found for name in _names_under(table, key))
            yield Inherited(label, ", ".join(names), partial(_drop_keys, origin, keys))
    if found := _same(data, origin, ("clause",)):
        numbers = ", ".join(dict.fromkeys(table["clause"] for table, _key in found))
        yield Inherited(_("Clause numbers, which verdicts cite"), numbers, partial(_drop_clauses, origin))
    for root, title in _LISTS.items():
        if tables := _same_words(data, origin, root):
            words = "; ".join(dict.fromkeys(map(_words, tables)))
            yield Inherited(str(title), words, partial(_drop_tables, origin, root))


def _names_under(table: Data, key: str) -> list[str]:
    if key in _RANKS:
        return [str(RANKS[table[key]])]
    return [SUBJECTS[code].name if code in SUBJECTS else code for code in table[key]]


def _reset(path: Path, default: object, data: Data) -> None:
    write = writer_of(path)
    write(data, default) if write else store(data, path, None)


def _same(data: Data, origin: Data, keys: tuple[str, ...]) -> list[tuple[Data, str]]:
    """Each table and key whose value the same section of the origin has too."""
    return [
        (table, key)
        for root in data
        for key in keys
        for theirs in [[holder.get(key) for holder in all_within(origin.get(root), dict)]]
        for table in all_within(data[root], dict)
        if table.get(key) and table[key] != NO_CLAUSE and table[key] in theirs
    ]


def _drop_keys(origin: Data, keys: tuple[str, ...], data: Data) -> None:
    found = _same(data, origin, keys)
    for table, key in found:
        del table[key]
    # With no region left this check would still shut out foreign stations, which nobody has asked for.
    bare = [table for table, _key in found if table.keys().isdisjoint(_REGIONS)]
    data.get("checks", [])[:] = [
        check for check in data.get("checks", ()) if check["kind"] != "eligible_partners" or check not in bare
    ]


def _drop_clauses(origin: Data, data: Data) -> None:
    for table, key in _same(data, origin, ("clause",)):
        table[key] = NO_CLAUSE


def _words(table: Data) -> str:
    return words_of(table.get("title") or table.get("question"))


def _same_words(data: Data, origin: Data, root: str) -> list[Data]:
    theirs = [(table.get("id"), _words(table)) for table in origin.get(root, ())]
    return [table for table in data.get(root, ()) if (table.get("id"), _words(table)) in theirs]


def _drop_tables(origin: Data, root: str, data: Data) -> None:
    theirs = _same_words(data, origin, root)
    data[root][:] = [table for table in data[root] if table not in theirs]


def doubts(regulation: Regulation) -> Iterator[str]:
    air, logs = regulation.air, regulation.logs
    yield from map(str, idle_figures(regulation))
    for band in air.bands if air.segments else ():
        if not any(low <= BANDS[band][1] and high >= BANDS[band][0] for low, high in air.segments):
            yield _("No segment lies in {band}, so its QSOs will be void.", band=band)
    if any(category.when.operators != "listener" for category in regulation.categories):
        if pairs := _without_points(regulation):
            yield _("QSOs bring no points on: {pairs}.", pairs=", ".join(pairs))
        if not regulation.rule(Repeat):
            yield _("There is no rule on repeats: every QSO with the same station will count.")
    main = [category for category in regulation.categories if not category.added_to]
    for number, category in enumerate(main):
        if above := next((above for above in main[:number] if above.takes_all_of(category)), None):
            yield _(
                "Nobody will stand in {category}: all who fit it go to {above}, which is above it. "
                "Move it up, or change the conditions.",
                category=category.id,
                above=above.id,
            )
    if logs.accepted_days is not None and logs.accepted_days < (logs.scored_days or 0):
        yield _("The last day for check logs comes before the last day for logs.")


def _without_points(regulation: Regulation) -> list[str]:
    """Return the bands and modes on which no rule gives any points."""
    spots = QsoCondition().spots(regulation)
    with_points = {
        (band, mode)
        for rule in regulation.rules(LinePoints)  # type: ignore[type-abstract]
        for band, mode, _tour in (rule.spots_with_points(regulation) if isinstance(rule, Points) else spots)
    }
    without = {(band, mode) for band, mode, _tour in spots} - with_points
    return [" ".join(pair) for pair in product(regulation.air.bands, regulation.air.modes) if pair in without]
