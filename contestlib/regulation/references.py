"""Mistakes that span sections of a regulation: names that point at nothing."""

from collections.abc import Collection, Iterable, Iterator

from contestlib.core.i18n import _
from contestlib.regulation.checks import BandChanges, NoLog, Repeat, RepeatedSerial, SerialOrder, Systematic
from contestlib.regulation.schema import Regulation
from contestlib.regulation.scoring import Bonus, Counted, Penalty, PointsByZones, SerialShare, ZonePairBonus
from contestlib.regulation.standings import BestScores

Mistake = tuple[str, str]  # the key, and what was expected
COUNTABLE = ("subject", "foreign_country", "country", "call")


def mistakes(regulation: Regulation) -> Iterator[Mistake]:
    for key, names in (
        ("exchange.fields", [field.name for field in regulation.exchange.fields]),
        ("categories", [category.id for category in regulation.categories]),
        ("awards", [award.id for award in regulation.awards]),
        ("readings", [reading.id for reading in regulation.readings]),
    ):
        for name in sorted({name for name in names if names.count(name) > 1}):
            yield key, _("expected different names, but {name} stands twice", name=name)
    for kind in (NoLog, Repeat, RepeatedSerial, Systematic):
        if len(rules := regulation.rules(kind)) > 1:
            yield "checks", _("expected different names, but {name} stands twice", name=rules[0].kind)  # type: ignore[attr-defined]
    yield from _in_rules(regulation)
    yield from _in_standings(regulation)


def _unknown(key: str, names: Iterable[object], known: Collection[object]) -> Iterator[Mistake]:
    for name in names:
        if name not in known:
            choices = ", ".join(map(str, known))
            yield key, _("{name} is unknown; expected one of: {choices}", name=name, choices=choices)


def _in_rules(regulation: Regulation) -> Iterator[Mistake]:
    exchange = regulation.exchange
    fields = [field.name for field in exchange.fields]
    for section in ("checks", "scoring", "removals"):
        for number, rule in enumerate(getattr(regulation, section), 1):
            key = f"{section}[{number}]"
            if hasattr(rule, "field"):
                yield from _unknown(f"{key}.field", [rule.field], fields)
            if isinstance(rule, Systematic):
                yield from _unknown(f"{key}.fields", rule.fields, fields)
            if isinstance(rule, Counted):
                yield from _unknown(f"{key}.of", [rule.of], [*fields, *COUNTABLE])
            if isinstance(rule, BandChanges):
                yield from _unknown(f"{key}.when.bands", rule.when.bands, regulation.air.bands)
            if isinstance(rule, PointsByZones) and {len(row) for row in rule.table} != {len(rule.table)}:
                yield f"{key}.table", _("expected as many columns as rows")
            if isinstance(rule, RepeatedSerial | SerialOrder | SerialShare) and not exchange.named("serial"):
                yield key, _("expected an exchange field of kind {kind}", kind="serial")
            if isinstance(rule, Penalty) and "sent_age" in rule.causes and not exchange.named("age"):
                yield key, _("expected an exchange field of kind {kind}", kind="age")
            if isinstance(rule, ZonePairBonus) and rule.counts == "instead":
                counted = [bonus.of for bonus in regulation.rules(Bonus)]
                if rule.field not in counted:
                    yield key, _("expected a bonus for {field} that this one replaces", field=rule.field)


def _in_standings(regulation: Regulation) -> Iterator[Mistake]:
    names = [category.id for category in regulation.categories]
    main = [category.id for category in regulation.categories if not category.added_to]
    tours = range(1, len(regulation.period.spans) + 1)
    for number, category in enumerate(regulation.categories, 1):
        key = f"categories[{number}]"
        yield from _unknown(f"{key}.added_to", category.added_to, main)
        yield from _unknown(f"{key}.bands", category.bands, regulation.air.bands)
        yield from _unknown(f"{key}.when.bands", category.when.bands, regulation.air.bands)
        yield from _unknown(f"{key}.tours", category.tours, tours)
        if category.added_to and (category.bands or category.tours or category.separate_entry):
            yield key, _("expected bands, tours and separate_entry in a main category only")
        if category.when.operators == "listener" and regulation.listeners is None:
            yield key, _("expected a section [{section}]", section="listeners")
    for number, award in enumerate(regulation.awards, 1):
        above = [other.id for other in regulation.awards[: number - 1]]
        yield from _unknown(f"awards[{number}].categories", award.categories, names)
        yield from _unknown(f"awards[{number}].unless", award.unless, above)
        if award.to == "teams" and regulation.teams is None:
            yield f"awards[{number}]", _("expected a section [{section}]", section="teams")
    if regulation.recording:
        yield from _unknown("recording.categories", regulation.recording.categories, names)
    if teams := regulation.teams:
        for group in teams.groups if isinstance(teams, BestScores) else [teams]:
            yield from _unknown("teams.categories", group.categories, names)
