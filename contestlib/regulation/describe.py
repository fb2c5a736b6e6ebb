"""A regulation explained in words."""

from collections.abc import Iterator
from datetime import datetime

from contestlib.core.i18n import Message, _
from contestlib.core.records import from_minute
from contestlib.regulation.schema import Regulation
from contestlib.rules.checks.as_logged import AsLogged
from contestlib.rules.sections.categories import Award, Category
from contestlib.rules.sections.event import Period
from contestlib.rules.words import listed, once, sentence

Row = tuple[str, str]  # a clause, and what it comes to

_MOST_NAMED = 12
_AWARDED_TO = {
    "places": Message("places"),
    "placed": Message("all who have a place"),
    "scored": Message("all scored entries"),
    "entrants": Message("all who sent a log"),
    "teams": Message("teams in places"),
}


def describe(regulation: Regulation) -> list[tuple[str, list[Row]]]:
    """Headings, each with its clauses, in the current language."""
    sections = [
        (_("The contest"), list(_contest(regulation))),
        (_("Which QSOs count"), [(rule.clause, rule.describe()) for rule in regulation.checks]),
        (
            _("The score"),
            [(rule.clause, rule.describe()) for rule in regulation.values]
            + [(rule.clause, rule.describe()) for rule in (*regulation.scoring, *regulation.removals)],
        ),
        (_("Categories"), [(each.clause, _category(each)) for each in regulation.categories]),
        (_("Places and awards"), list(_standings(regulation))),
        (
            _("Readings"),
            [(each.clause, f"{each.question} — {each.choices[0].text}") for each in regulation.readings],
        ),
    ]
    return [section for section in sections if section[1]]


def _day(moment: datetime) -> str:
    return f"{moment:%d.%m.%Y}"


def _moment(minute: int, period: Period) -> str:
    """With its date where that is not the first day."""
    moment = from_minute(minute)
    return f"{moment:%H:%M}" + ("" if moment.date() == period.start_utc.date() else f" ({_day(moment)})")


def _contest(regulation: Regulation) -> Iterator[Row]:
    period, air, logs = regulation.period, regulation.air, regulation.logs
    tours = ", ".join(f"{_moment(start, period)}–{_moment(end - 1, period)}" for start, end in period.spans)
    yield period.clause, _("Starts on {day}. Tours (UTC): {tours}.", day=_day(period.start_utc), tours=tours)
    segments = (f"{low:g}–{high:g}" for low, high in air.segments)
    yield air.clause, sentence(listed(air.bands), listed(air.modes), listed(segments))
    fields = listed(field.title for field in regulation.exchange.fields)
    yield regulation.exchange.clause, _("Exchange: {fields}.", fields=fields)
    tolerance = regulation.crosscheck.tolerance_minutes
    if not regulation.rule(AsLogged):
        yield regulation.crosscheck.clause, _("Times may differ by {minutes} min.", minutes=tolerance)
    if logs.scored_days is not None:
        yield (
            logs.clause,
            _("Logs received after {day} are check logs.", day=_day(period.day_after(logs.scored_days))),
        )
    if logs.accepted_days is not None:
        yield (
            logs.clause,
            _("Logs received after {day} are refused.", day=_day(period.day_after(logs.accepted_days))),
        )
    if logs.single_band_entries > 1:
        yield (
            logs.clause,
            _("One log may enter single-band categories: {count}.", count=logs.single_band_entries),
        )
    if rule := regulation.listeners:
        points = _(
            "A listener's points: two-way {two}, one-way {one}",
            two=rule.two_way_points,
            one=rule.one_way_points,
        )
        yield rule.clause, sentence(points, once(rule.per))


def _some(names: tuple[str, ...]) -> str:
    """A pattern may stand for dozens of categories."""
    return listed(names) if len(names) <= _MOST_NAMED else f"{listed(names[:3])} … {names[-1]} ({len(names)})"


def _category(category: Category) -> str:
    return sentence(
        f"{category.id} ({category.title})",
        category.when.describe(),
        category.added_to and _("in addition to {categories}", categories=_some(category.added_to)),
        category.bands and _("bands that count: {bands}", bands=listed(category.bands)),
        category.modes and _("modes that count: {modes}", modes=listed(category.modes)),
        category.tours and _("tours that count: {tours}", tours=listed(category.tours)),
        not category.places and _("no places"),
        category.out_of_competition and _("out of competition"),
    )


def _standings(regulation: Regulation) -> Iterator[Row]:
    rule = regulation.standings
    ties = (
        _("ties go to the higher share of credited QSOs")
        if rule.tie_break == "ratio"
        else _("ties share the place")
    )
    yield (
        rule.clause,
        sentence(
            _("Scored entries needed for places: {count}", count=rule.min_entries),
            ties,
            not rule.skip_places and _("no place is skipped after a shared one"),
        ),
    )
    for each in (regulation.recording, regulation.validity, regulation.teams, *regulation.tables):
        if each:
            yield each.clause, each.describe()
    yield from ((award.clause, _award(award, regulation)) for award in regulation.awards)


def _award(award: Award, regulation: Regulation) -> str:
    above = (each.title for each in regulation.awards if each.id in award.unless)
    places = f" {listed(award.places)}" if award.to in ("places", "teams") else ""
    return sentence(
        f"{award.title}: {_AWARDED_TO[award.to]}{places}",
        _some(award.categories),
        award.when and award.when.describe(),
        award.min_entries > 1 and _("entries needed: {count}", count=award.min_entries),
        award.unless and _("not to holders of {awards}", awards=listed(above)),
    )
