"""The categories that an entry stands in, and where its header contradicts the one that it declares."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import timedelta

import numpy as np

from contestlib.core.i18n import Message
from contestlib.core.radio import BAND_NAMES, MODE_NAMES, latin
from contestlib.core.records import Finding, Intake, Operator, Proposal
from contestlib.engine.entries.header import Header
from contestlib.geography.countries import prefix_of
from contestlib.geography.subjects import cq_zone
from contestlib.regulation import Regulation
from contestlib.rules.entry import Entry
from contestlib.rules.sections.categories import Category

# The categories of an entry that names these ones.
Placing = Callable[[Entry, list[Category]], tuple[str, ...]]
# The endings of a patronymic, and of a surname.
_WOMAN = (
    re.compile(r"(?:вна|чна|кызы|vna|chna)$"),
    re.compile(r"(?:[оеё]ва|[иы]на|[сц]кая|[oe]va|ina|skaya)$"),
)
_MAN = re.compile(r"(?:ич|оглы|vich)$"), re.compile(r"(?:[оеё]в|[сц]кий|[oe]v|skiy)$")


def classify(
    entry: Entry, header: Header, regulation: Regulation, assigned: list[Category], scored: bool
) -> Iterator[Finding]:
    """Fill in what the entry declares, and its categories. `assigned` and `scored` are the judge's word."""
    named = assigned or header.named
    _declare(entry, header, named, regulation)
    entry.facts = facts_of(entry, regulation)
    if header.check_log and not (assigned or scored):
        entry.check_reason = Message("Sent as a check log")
        return
    entry.categories = _categories(entry, named, assigned, regulation)
    if not entry.categories:
        entry.check_reason = Message("Fits no category")
        entry.check_clause = regulation.categories[0].clause
        message = Message("The log fits no category, so it is a check log. Assign one if that is wrong.")
        yield entry.finding("no_category", "warning", message)
    if not assigned:
        yield from doubts(
            entry, header, regulation, lambda other, names: _categories(other, names, [], regulation)
        )


def drop_empty_tables(entry: Entry, intake: Intake, regulation: Regulation) -> None:
    """Take the entry out of each added category on whose bands, modes and tours it has logged nothing."""
    partial = [category for category in map(regulation.category, entry.categories[1:]) if category.is_partial]
    if not partial:
        return
    lines = intake.lines.iloc[[row for log in entry.logs for row in log.rows]]
    lines = lines[~(lines["x_qso"] | lines["band"].isin(entry.leaves))]
    band = np.array([BAND_NAMES.index(name) for name in lines["band"]], int)
    mode = np.array([MODE_NAMES.index(regulation.air.mode_of(name)) for name in lines["mode"]], int)
    tour = regulation.period.tour_at(lines["time"].to_numpy())
    empty = {
        category.id for category in partial if not category.counts(band, mode, tour, regulation.air).any()
    }
    entry.categories = tuple(name for name in entry.categories if name not in empty)


def _categories(
    entry: Entry, named: list[Category], assigned: list[Category], regulation: Regulation
) -> tuple[str, ...]:
    """Return the entry's main category and those added to it; none if no main one fits."""
    ids = {category.id for category in named}

    def fits(category: Category) -> bool:
        when = category.when
        return when.holds_for(entry, category.id in ids) and (when.operators == "listener") == entry.listener

    mains = [category for category in regulation.categories if not category.added_to and fits(category)]
    main = _main(entry, mains, named, assigned, regulation)
    if main is None:
        return ()
    added = [category for category in assigned if category.added_to]
    # A list of several categories from the judge is complete as it is.
    if len(assigned) < 2:
        open_to = (category for category in regulation.categories if main.id in category.added_to)
        added += [category for category in open_to if fits(category) and category not in added]
    return main.id, *(category.id for category in added)


def _declare(entry: Entry, header: Header, named: list[Category], regulation: Regulation) -> None:
    """Fill in what the header declares. Where it is silent, the categories that it names speak for it."""

    def implied(key: str) -> tuple[str, ...]:
        """What the named categories agree on."""
        values = {getattr(category.when, key) or () for category in named}
        value = values.pop() if len(values) == 1 else ()
        return (value,) if isinstance(value, str) else value

    by_count = {0: "", 1: "single"}.get(len(entry.operators), "multi")
    entry.kind = "listener" if entry.listener else header.kind or next(iter(implied("operators")), by_count)
    entry.power = header.power or next(iter(implied("power")), "HIGH")
    entry.bands = frozenset(implied("bands")) or header.bands or frozenset(regulation.air.bands)
    entry.bands = frozenset([entry.part]) if entry.leaves else entry.bands
    entry.modes = frozenset(implied("modes")) or header.modes or frozenset(regulation.air.modes)
    entry.transmitters = header.transmitters or next(iter(implied("transmitters")), "ONE")
    entry.assisted = (
        any(category.when.assisted for category in named) if header.assisted is None else header.assisted
    )
    entry.overlays = header.overlays | set(implied("overlay"))


def _main(
    entry: Entry,
    mains: list[Category],
    named: list[Category],
    assigned: list[Category],
    regulation: Regulation,
) -> Category | None:
    """The judge's word decides; then a category that may be declared, if the log came in time; then the first fit."""
    if assigned:
        own = [category for category in assigned if not category.added_to]
        hosts = assigned[0].added_to
        open_to = own or [category for category in mains if category.id in hosts]
        return open_to[0] if open_to else regulation.category(hosts[0])
    hours = regulation.logs.declare_hours
    in_time = (
        hours is None
        or entry.received is None
        or entry.received <= regulation.period.end_utc + timedelta(hours=hours)
    )
    declared = [
        category
        for category in mains
        if category.may_be_declared
        and in_time
        and (category in named or category.when.bands or category.when.overlay)
    ]
    return next(
        iter([category for category in declared if category.separate_entry] or declared or mains), None
    )


def doubts(entry: Entry, header: Header, regulation: Regulation, placing: Placing) -> Iterator[Finding]:
    """Yield a finding for each way in which the header or the people contradict the entry's category."""
    conditions, named = [category.when for category in regulation.categories], header.named
    if entry.categories:
        yield from _named(entry, named)
    if entry.foreign or entry.listener:
        return
    ranks = [person.rank for person in entry.operators]
    if any(when.min_rank for when in conditions) and not (ranks and all(ranks)):
        message = Message("An operator's sport rank is not stated, so it counts as no rank.")
        yield entry.finding("no_rank", "warning", message)
    if any(when.power for when in conditions) and header.unknown_power:
        message = Message(
            "The power {power} is not HIGH, LOW or QRP; taken as HIGH.", power=header.unknown_power
        )
        yield entry.finding("power", "warning", message)
    count = len(entry.operators)
    kind = "multi" if count > 1 else "single"
    if (
        any(when.operators for when in conditions)
        and count
        and (kind != entry.kind or header.operators not in (None, count))
    ):
        message = Message(
            "The declared category does not agree with the number of operators listed ({count}).", count=count
        )
        yield entry.finding(
            "operator_count", "warning", message, _proposal(entry, placing(replace(entry, kind=kind), named))
        )
    if entry.categories:
        yield from _younger(entry, regulation, placing)
        yield from _sex(entry, named, regulation, placing)


def _proposal(entry: Entry, categories: tuple[str, ...]) -> Proposal | None:
    return (
        Proposal("set_entry", {"station": entry.name, "category": ",".join(categories)})
        if categories
        else None
    )


def _named(entry: Entry, named: list[Category]) -> Iterator[Finding]:
    """Several categories may share a name; the entry need stand in only one of them."""
    own = [category for category in named if category.id in entry.categories]
    names = {name for category in own for name in (category.id, *category.aliases)}
    # Beside a category that it does stand in, only one that its age or its crew rules out is worth a word.
    missed = [
        category
        for category in named
        if names.isdisjoint((category.id, *category.aliases))
        and (not own or category.when.max_age or category.when.min_age or category.when.max_operators)
    ]
    if missed:
        message = Message(
            "The log names the category {named}, but by the regulation it stands in {category}.",
            named=missed[0].id,
            category=", ".join(entry.categories),
        )
        yield entry.finding("category_differs", "warning", message, _proposal(entry, entry.categories))


def _younger(entry: Entry, regulation: Regulation, placing: Placing) -> Iterator[Finding]:
    """A youth in a group with no limit of age, where there is one for youths."""
    own = [regulation.category(name) for name in entry.categories]
    if any(category.when.max_age or category.for_women or category.separate_entry for category in own):
        return
    for youth in (
        category for category in regulation.categories if category.when.max_age and not category.added_to
    ):
        # Declaring it in place of what the header says would put the entry there.
        if own[0].when.named == youth.when.named and youth.id in (categories := placing(entry, [youth])):
            message = Message(
                "The entry stands in {category}, but by its age ({age}) it belongs in {other}.",
                category=own[0].id,
                age=entry.age,
                other=youth.id,
            )
            yield entry.finding("category_by_age", "warning", message, _proposal(entry, categories))
            return


def _sounds_like(person: Operator, endings: tuple[re.Pattern[str], re.Pattern[str]]) -> bool:
    """By the patronymic; without one, by the surname."""
    return bool(
        endings[0].search(person.patronymic.lower())
        if len(person.patronymic) > 3
        else endings[1].search(person.surname.lower())
    )


def _sex(entry: Entry, named: list[Category], regulation: Regulation, placing: Placing) -> Iterator[Finding]:
    """Yield a finding on a man in a women's category, or on a woman who has not declared one."""
    if not (womens := [category for category in regulation.categories if category.for_women]):
        return
    own = [category for category in womens if category.id in entry.categories]
    if own and any(_sounds_like(person, _MAN) for person in entry.operators):
        categories = placing(
            replace(entry, overlays=entry.overlays - {"YL"}),
            [category for category in named if not category.for_women],
        )
        message = Message(
            "The entry stands in the women's category {category}, but an operator's name is a man's.",
            category=own[0].id,
        )
        yield entry.finding("category_by_sex", "warning", message, _proposal(entry, categories))
    elif not own and entry.operators and all(_sounds_like(person, _WOMAN) for person in entry.operators):
        categories = placing(
            replace(entry, overlays=entry.overlays | {"YL"}),
            [*womens, *(category for category in named if category.added_to)],
        )
        if theirs := [category.id for category in womens if category.id in categories]:
            message = Message(
                "The operator's name is a woman's, but the log does not declare the women's category {category}.",
                category=theirs[0],
            )
            yield entry.finding("category_by_sex", "warning", message, _proposal(entry, categories))


def facts_of(entry: Entry, regulation: Regulation) -> dict[str, str]:
    """An entry's own attributes, for the conditions of categories, awards and teams."""
    facts = entry.home._asdict() | {
        "call": entry.station,
        "prefix": prefix_of(entry.station),
        "subject": entry.subject,
        "federal_district": entry.federal_district,
        "cq_zone": cq_zone(entry.subject) or entry.home.cq_zone,
        "country": entry.country,
        "foreign_country": entry.country if entry.foreign else "",
    }
    for field in regulation.exchange.fields:
        sent = entry.sent.get(field.name, "")
        facts |= {
            part.name: sent if sent and field.holds(sent, part) else "" for part in (field, *field.one_of)
        }
    for value in regulation.values:
        source = facts[value.source] if value.source in facts else latin(entry.tag(value.source))
        facts[value.name] = source and value.of(source)
    return facts
