"""The categories that an entry stands in."""

from collections.abc import Iterator
from datetime import timedelta

from contestlib.core.i18n import Message
from contestlib.core.records import Finding
from contestlib.engine.entries.attributes import facts_of
from contestlib.engine.entries.declarations import doubts
from contestlib.engine.entries.entry import Entry
from contestlib.engine.entries.header import Header
from contestlib.regulation import Regulation
from contestlib.regulation.categories import Category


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


def _categories(
    entry: Entry, named: list[Category], assigned: list[Category], regulation: Regulation
) -> tuple[str, ...]:
    ids = {category.id for category in named}

    def fits(category: Category) -> bool:
        when = category.when
        return when.holds_for(entry, category.id in ids) and (when.operators == "listener") == entry.listener

    mains = [each for each in regulation.categories if not each.added_to and fits(each)]
    main = _main(entry, mains, named, assigned, regulation)
    if main is None:
        return ()
    added = [each for each in assigned if each.added_to]
    # A list of several categories from the judge is complete as it is.
    if len(assigned) < 2:
        open_to = (each for each in regulation.categories if main.id in each.added_to)
        added += [each for each in open_to if fits(each) and each not in added]
    return main.id, *(category.id for category in added)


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
    entry.bands = frozenset([entry.part]) if entry.leaves else entry.bands
    entry.modes = frozenset(implied("modes")) or header.modes or frozenset(regulation.air.modes)
    entry.transmitters = header.transmitters or next(iter(implied("transmitters")), "ONE")
    entry.assisted = any(each.when.assisted for each in named) if header.assisted is None else header.assisted
    entry.overlays = header.overlays | set(implied("overlay"))


def _main(
    entry: Entry,
    mains: list[Category],
    named: list[Category],
    assigned: list[Category],
    regulation: Regulation,
) -> Category | None:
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
