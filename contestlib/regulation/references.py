"""Mistakes that span sections of a regulation."""

from collections import Counter
from collections.abc import Iterator

from contestlib.core.i18n import _
from contestlib.regulation.schema import Regulation
from contestlib.rules.references import Mistake, mistakes_in, unknown


def mistakes(regulation: Regulation) -> Iterator[Mistake]:
    for key, names in (
        ("exchange.fields", [*regulation.exchange.names, *(value.name for value in regulation.values)]),
        ("tables", [table.id for table in regulation.tables]),
        ("checks", [rule.kind for rule in regulation.kinds if rule.only_one]),
        ("categories", [category.id for category in regulation.categories]),
        ("awards", [award.id for award in regulation.awards]),
        ("readings", [reading.id for reading in regulation.readings]),
    ):
        for name in (name for name, count in Counter(names).items() if count > 1):
            yield Mistake(key, _("expected different names, but {name} stands twice", name=name))
    yield from mistakes_in(regulation, regulation)
    yield from _in_standings(regulation)


def _in_standings(regulation: Regulation) -> Iterator[Mistake]:
    main = [category.id for category in regulation.categories if not category.added_to]
    tours = range(1, len(regulation.period.spans) + 1)
    for category in regulation.categories:
        key = f"categories[{category.written_at}]"
        yield from unknown(f"{key}.added_to", category.added_to, main)
        yield from unknown(f"{key}.tours", category.tours, tours)
        if category.added_to and (
            category.bands or category.modes or category.tours or category.separate_entry
        ):
            yield Mistake(key, _("expected bands, tours and separate_entry in a main category only"))
        if category.when.categories:
            yield Mistake(f"{key}.when.categories", _("expected added_to in its place"))
        if category.when.operators == "listener" and regulation.listeners is None:
            yield Mistake(key, _("expected a section [{section}]", section="listeners"))
    for number, table in enumerate(regulation.tables, 1):
        if not (table.id and table.title):
            yield Mistake(f"tables[{number}]", _("expected an id and a title"))
    for number, award in enumerate(regulation.awards, 1):
        above = [other.id for other in regulation.awards[: number - 1]]
        yield from unknown(f"awards[{number}].unless", award.unless, above)
        if award.to == "teams" and regulation.teams is None:
            yield Mistake(f"awards[{number}]", _("expected a section [{section}]", section="teams"))
