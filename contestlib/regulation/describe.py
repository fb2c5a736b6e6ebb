"""A regulation explained in words. Whatever a file sets is said: a key that no sentence mentions follows by its label."""

from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any, TypeVar

from contestlib.core.i18n import NO_CLAUSE, _
from contestlib.core.records import from_minute
from contestlib.core.sections import Section, listed, once, sentence, some
from contestlib.regulation.schema import Regulation
from contestlib.rules.checks.as_logged import AsLogged
from contestlib.rules.sections.categories import Award, Category, Standings
from contestlib.rules.sections.event import Air, Listeners, Logs, Period
from contestlib.rules.sections.exchange import Exchange, Part
from contestlib.rules.sections.keys import keys_of

Row = tuple[str, str]  # a clause, and what it comes to
S = TypeVar("S", bound=Section)


def describe(regulation: Regulation) -> list[tuple[str, list[Row]]]:
    """Return headings, each with its clauses, in the current language."""
    scoring = (*regulation.values, *regulation.scoring, *regulation.removals)
    readings = [
        (reading.clause, f"{reading.question} — {reading.choices[0].text}") for reading in regulation.readings
    ]
    sections = [
        (_("The contest"), [row for row in _contest(regulation) if row[1]]),
        (_("Which QSOs count"), [_row(rule) for rule in regulation.checks]),
        (_("The score"), [_row(rule) for rule in scoring]),
        (_("Categories"), [_row(category, _category) for category in regulation.categories]),
        (_("Places and awards"), list(_standings(regulation))),
        (_("Interpretations"), readings),
    ]
    return [section for section in sections if section[1]]


def _unsaid(section: S, say: Callable[[S], str]) -> list[str]:
    """Return the keys that the section sets and its sentence leaves out: without them it would read the same."""
    text = say(section)
    return [
        key.said(value)
        for key in keys_of(type(section))
        if key.name != "id" and not key.required and (value := getattr(section, key.name)) != key.default
        if say(section.model_copy(update={key.name: key.default})) == text
    ]


def _row(section: S, say: Callable[[Any], str] = lambda rule: rule.describe()) -> Row:
    text, unsaid = say(section), _unsaid(section, say)
    whole = sentence(text.removesuffix("."), *unsaid) if unsaid else text
    if not text:
        whole = whole[:1].upper() + whole[1:]  # the first label begins the sentence
    return getattr(section, "clause", NO_CLAUSE), whole


def _day(moment: datetime) -> str:
    return f"{moment:%d.%m.%Y}"


def _contest(regulation: Regulation) -> Iterator[Row]:
    yield _row(regulation.period, _period)
    yield _row(regulation.air, _air)
    yield _row(regulation.exchange, _exchange)
    if not regulation.rule(AsLogged):
        crosscheck = regulation.crosscheck
        yield crosscheck.clause, _("Times may differ by {minutes} min.", minutes=crosscheck.tolerance_minutes)
    yield _row(regulation.logs, lambda logs: " ".join(_deadlines(logs, regulation.period)))
    if regulation.listeners:
        yield _row(regulation.listeners, _listeners)
    yield _row(regulation.protocol, lambda _protocol: "")


def _period(period: Period) -> str:
    def moment(minute: int) -> str:
        """With its date where that is not the first day."""
        time = from_minute(minute)
        return f"{time:%H:%M}" + ("" if time.date() == period.start_utc.date() else f" ({_day(time)})")

    tours = (
        " ".join([f"{moment(start)}–{moment(end - 1)}", *tour.bands, *tour.modes])
        for (start, end), tour in zip(period.spans, period.each_tour, strict=True)
    )
    return _("Starts on {day}. Tours (UTC): {tours}.", day=_day(period.start_utc), tours=", ".join(tours))


def _air(air: Air) -> str:
    return sentence(
        listed(air.bands), listed(air.modes), listed(f"{low:g}–{high:g}" for low, high in air.segments)
    )


def _exchange(exchange: Exchange) -> str:
    return _("Exchange: {fields}.", fields=listed(map(_part, exchange.fields)))


def _part(part: Part) -> str:
    def title(part: Any) -> str:
        alternatives = getattr(part, "one_of", ())
        return " / ".join(map(_part, alternatives)) or str(part.title)

    # The pattern of a field with alternatives is made from theirs.
    own = (
        part.model_copy(update={"pattern": Part.model_fields["pattern"].default})
        if getattr(part, "one_of", ())
        else part
    )
    unsaid = _unsaid(own, title)
    return f"{title(part)} ({'; '.join(unsaid)})" if unsaid else title(part)


def _deadlines(logs: Logs, period: Period) -> Iterator[str]:
    if logs.scored_days is not None:
        yield _("Logs received after {day} are check logs.", day=_day(period.day_after(logs.scored_days)))
    if logs.accepted_days is not None:
        yield _("Logs received after {day} are refused.", day=_day(period.day_after(logs.accepted_days)))


def _listeners(rule: Listeners) -> str:
    points = _(
        "A listener's points: two-way {two}, one-way {one}", two=rule.two_way_points, one=rule.one_way_points
    )
    return sentence(points, once(rule.per))


def _category(category: Category) -> str:
    return sentence(
        f"{category.id} ({category.title})",
        category.when.describe(),
        category.added_to and _("in addition to {categories}", categories=some(category.added_to)),
        category.bands and _("bands that count: {bands}", bands=listed(category.bands)),
        category.modes and _("modes that count: {modes}", modes=listed(category.modes)),
        category.tours and _("tours that count: {tours}", tours=listed(category.tours)),
        not category.places and _("no places"),
    )


def _standings(regulation: Regulation) -> Iterator[Row]:
    def award_with_bars(award: Award) -> str:
        above = [other.title for other in regulation.awards if other.id in award.unless]
        bars = above and _("not to holders of {awards}", awards=listed(above))
        return sentence(award.describe().removesuffix("."), bars)

    yield _row(regulation.standings, _places)
    rules = (regulation.recording, regulation.validity, regulation.teams, *regulation.tables)
    yield from (_row(rule) for rule in rules if rule)
    yield from (_row(award, award_with_bars) for award in regulation.awards)


def _places(rule: Standings) -> str:
    by_ratio = rule.tie_break == "ratio"
    return sentence(
        _("Scored entries needed for places: {count}", count=rule.min_entries),
        _("ties go to the higher share of credited QSOs") if by_ratio else _("ties share the place"),
        not rule.skip_places and _("no place is skipped after a shared one"),
    )
