"""A regulation explained in words."""

from collections.abc import Iterator

from contestlib.core.i18n import Message, _
from contestlib.core.records import from_minute
from contestlib.regulation.schema import Regulation
from contestlib.regulation.standings import Award, Category
from contestlib.rules.words import listed, once, sentence

Row = tuple[str, str]  # a clause, and what it comes to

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


def _contest(regulation: Regulation) -> Iterator[Row]:
    period, air, logs = regulation.period, regulation.air, regulation.logs
    tours = ", ".join(
        f"{from_minute(start):%H:%M}–{from_minute(end - 1):%H:%M}" for start, end in period.spans
    )
    yield period.clause, _("Starts on {day}. Tours (UTC): {tours}.", day=period.start_utc.date(), tours=tours)
    segments = (f"{low:g}–{high:g}" for low, high in air.segments)
    yield air.clause, sentence(listed(air.bands), listed(air.modes), listed(segments))
    fields = listed(field.title for field in regulation.exchange.fields)
    yield regulation.exchange.clause, _("Exchange: {fields}.", fields=fields)
    tolerance = regulation.crosscheck.tolerance_minutes
    yield regulation.crosscheck.clause, _("Times may differ by {minutes} min.", minutes=tolerance)
    if logs.scored_days is not None:
        yield (
            logs.clause,
            _("Logs received after {day} are check logs.", day=period.day_after(logs.scored_days).date()),
        )
    if logs.accepted_days is not None:
        yield (
            logs.clause,
            _("Logs received after {day} are refused.", day=period.day_after(logs.accepted_days).date()),
        )
    if rule := regulation.listeners:
        points = _(
            "A listener's points: two-way {two}, one-way {one}",
            two=rule.two_way_points,
            one=rule.one_way_points,
        )
        yield rule.clause, sentence(points, once(rule.per))


def _category(category: Category) -> str:
    return sentence(
        f"{category.id} ({category.title})",
        category.when.describe(),
        category.added_to and _("in addition to {categories}", categories=listed(category.added_to)),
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
    yield from ((award.clause, _award(award)) for award in regulation.awards)


def _award(award: Award) -> str:
    places = f" {listed(award.places)}" if award.to in ("places", "teams") else ""
    return sentence(
        f"{award.title}: {_AWARDED_TO[award.to]}{places}",
        listed(award.categories),
        award.when and award.when.describe(),
        award.min_entries > 1 and _("entries needed: {count}", count=award.min_entries),
        award.unless and _("not to holders of {awards}", awards=listed(award.unless)),
    )
