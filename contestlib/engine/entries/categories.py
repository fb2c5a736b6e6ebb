"""The categories that an entry stands in."""

from collections.abc import Iterator
from datetime import timedelta

from contestlib.core.i18n import Message
from contestlib.core.records import Finding
from contestlib.engine.entries.entry import Entry
from contestlib.engine.entries.header import Header
from contestlib.regulation import Regulation
from contestlib.regulation.standings import Category


def classify(
    entry: Entry, regulation: Regulation, assigned: list[Category], scored: bool
) -> Iterator[Finding]:
    """Fill in what the entry declares, and its categories. `assigned` and `scored` are the judge's word."""
    header = Header(entry.logs, regulation)
    named = assigned or header.named
    _declare(entry, header, named, regulation)
    if header.check_log and not (assigned or scored):
        entry.check_reason = Message("Sent as a check log")
        return
    fitting = [
        category
        for category in regulation.categories
        if category.when.holds_for(entry, category in named)
        and (category.when.operators == "listener") == entry.listener
    ]
    main = _main(entry, fitting, named, assigned, regulation)
    if main is None:
        entry.check_reason = Message("Fits no category")
        entry.check_clause = regulation.categories[0].clause
        message = Message("The log fits no category, so it is a check log. Assign one if that is wrong.")
        yield entry.finding("no_category", "warning", message)
    else:
        added = [each for each in regulation.categories if each.added_to and each in assigned]
        # A list of several categories from the judge is complete as it is.
        if len(assigned) < 2:
            added += [each for each in fitting if main.id in each.added_to and each not in added]
        entry.categories = (main.id, *(category.id for category in added))
    if not assigned:
        yield from _doubts(entry, header, named, regulation)


def _declare(entry: Entry, header: Header, named: list[Category], regulation: Regulation) -> None:
    def implied(key: str) -> tuple[str, ...]:
        """What the named categories agree on."""
        values = {getattr(category.when, key) or () for category in named}
        value = values.pop() if len(values) == 1 else ()
        return (value,) if isinstance(value, str) else value

    by_count = {0: "", 1: "single"}.get(len(entry.operators), "multi")
    entry.kind = "listener" if entry.listener else header.kind or next(iter(implied("operators")), by_count)
    entry.power = header.power or next(iter(implied("power")), "HIGH")
    entry.bands = frozenset(implied("bands")) or header.bands or frozenset(regulation.air.bands)
    entry.overlays = header.overlays | set(implied("overlay"))


def _main(
    entry: Entry,
    fitting: list[Category],
    named: list[Category],
    assigned: list[Category],
    regulation: Regulation,
) -> Category | None:
    mains = [category for category in fitting if not category.added_to]
    if assigned:
        own = [category for category in assigned if not category.added_to]
        hosts = assigned[0].added_to
        open_to = own or [each for each in mains if each.id in hosts]
        return open_to[0] if open_to else regulation.category(hosts[0])
    hours = regulation.logs.declare_hours
    in_time = (
        hours is None
        or entry.received is None
        or entry.received <= regulation.period.end_utc + timedelta(hours=hours)
    )
    declared = [
        each
        for each in mains
        if each.may_be_declared and in_time and (each in named or each.when.bands or each.when.overlay)
    ]
    return next(iter([each for each in declared if each.separate_entry] or declared or mains), None)


def _doubts(entry: Entry, header: Header, named: list[Category], regulation: Regulation) -> Iterator[Finding]:
    conditions = [category.when for category in regulation.categories]
    if named and entry.categories and not any(category.id in entry.categories for category in named):
        message = Message(
            "The log names the category {named}, but by the regulation it stands in {category}.",
            named=named[0].id,
            category=entry.categories[0],
        )
        yield entry.finding("category_differs", "warning", message)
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
    several = len(entry.operators) > 1
    if any(when.operators for when in conditions) and entry.operators and several != (entry.kind == "multi"):
        message = Message(
            "The declared category does not agree with the number of operators listed ({count}).",
            count=len(entry.operators),
        )
        yield entry.finding("operator_count", "warning", message)
