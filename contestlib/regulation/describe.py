"""A regulation explained in words."""

from collections.abc import Iterable, Iterator

from contestlib.core.i18n import Message, _
from contestlib.core.records import RANKS, from_minute
from contestlib.core.sections import Rule
from contestlib.regulation import checks, scoring
from contestlib.regulation.schema import Regulation
from contestlib.regulation.standings import Award, BestScores, Category
from contestlib.rules.conditions import Condition

Row = tuple[str, str]  # a clause, and what it comes to

_WORDS = {
    "band": Message("band"),
    "mode": Message("mode"),
    "tour": Message("tour"),
    "time": Message("time"),
    "date": Message("date"),
    "single": Message("one operator"),
    "multi": Message("several operators"),
    "listener": Message("a listener"),
    "both": Message("both sides lose the QSO"),
    "erring": Message("only the side that erred loses"),
    "neither": Message("credited to both sides"),
    "operator_data": Message("an operator's data is incomplete"),
    "sent_age": Message("the age sent is wrong"),
    "places": Message("places"),
    "placed": Message("all who have a place"),
    "scored": Message("all scored entries"),
    "entrants": Message("all who sent a log"),
    "teams": Message("teams in places"),
}
_CONDITIONS = {
    "power": Message("power"),
    "bands": Message("bands"),
    "overlay": Message("overlay"),
    "named": Message("named in the log"),
    "min_operators": Message("operators, at least"),
    "max_operators": Message("operators, at most"),
    "min_age": Message("age, at least"),
    "max_age": Message("age, at most"),
    "min_rank": Message("rank, at least"),
    "below_rank": Message("rank below"),
    "licence": Message("licence category"),
    "subjects": Message("subjects"),
    "federal_districts": Message("federal districts"),
    "foreign": Message("foreign"),
}


def describe(regulation: Regulation) -> list[tuple[str, list[Row]]]:
    """Headings, each with its clauses, in the current language."""
    sections = [
        (_("The contest"), list(_contest(regulation))),
        (_("Which QSOs count"), [(rule.clause, _check(rule)) for rule in regulation.checks]),
        (
            _("The score"),
            [(rule.clause, _score(rule)) for rule in (*regulation.scoring, *regulation.removals)],
        ),
        (_("Categories"), [(each.clause, _category(each)) for each in regulation.categories]),
        (_("Places and awards"), list(_standings(regulation))),
        (
            _("Readings"),
            [(each.clause, f"{each.question} — {each.choices[0].text}") for each in regulation.readings],
        ),
    ]
    return [section for section in sections if section[1]]


def _list(values: Iterable[object]) -> str:
    return ", ".join(str(_WORDS.get(str(value), value)) for value in values)


def _once(per: Iterable[str]) -> str:
    return _("once per {scope}", scope=_list(per)) if per else _("once in the contest")


def _sentence(*parts: object) -> str:
    return "; ".join(str(part) for part in parts if part) + "."


def _contest(regulation: Regulation) -> Iterator[Row]:
    period, air, logs = regulation.period, regulation.air, regulation.logs
    tours = ", ".join(
        f"{from_minute(start):%H:%M}–{from_minute(end - 1):%H:%M}" for start, end in period.spans
    )
    yield period.clause, _("Starts on {day}. Tours (UTC): {tours}.", day=period.start_utc.date(), tours=tours)
    segments = (f"{low:g}–{high:g}" for low, high in air.segments)
    yield air.clause, _sentence(_list(air.bands), _list(air.modes), _list(segments))
    fields = _list(field.title for field in regulation.exchange.fields)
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
        yield rule.clause, _sentence(points, _once(rule.per))


def _check(rule: Rule) -> str:
    match rule:
        case checks.Mismatch():
            kept = rule.points is not None and _("points kept: {points}", points=rule.points)
            return _sentence(f"{_list(rule.verdicts)}: {_WORDS[rule.loses]}", kept)
        case checks.NoLog() if rule.credited_from:
            return _(
                "A station without a log counts if it is logged this often: {count}.",
                count=rule.credited_from,
            )
        case checks.NoLog():
            return _("A QSO with a station that sent no log is void.")
        case checks.NotInLog():
            return _("A QSO that is not in the correspondent's log is void.")
        case checks.Systematic():
            errors = _list((*rule.errors, *rule.fields))
            run = _(
                "The same error ({errors}) is systematic from {count} in a row",
                errors=errors,
                count=rule.in_a_row,
            )
            return _sentence(run, _WORDS["neither" if rule.credited else "erring"])
        case checks.Repeat():
            gap = rule.gap_minutes and _(
                "not sooner than {minutes} min after the last", minutes=rule.gap_minutes
            )
            return _sentence(_("QSOs with one station"), rule.per is not None and _once(rule.per), gap)
        case checks.RepeatedSerial():
            return _("A QSO with a serial that was sent before is void.")
        case checks.BandChanges():
            return _sentence(_("Band changes allowed: {limit}", limit=rule.limit), _condition(rule.when))
        case checks.ForbiddenSegment():
            return _("QSOs from {low:g} to {high:g} kHz are void.", low=rule.from_khz, high=rule.to_khz)
        case checks.EligiblePartners():
            places = _list((*rule.federal_districts, *rule.subjects)) or _("Russia")
            return _sentence(
                _("QSOs count only with: {places}", places=places), rule.foreign and _CONDITIONS["foreign"]
            )
        case checks.ZoneOfSubject():
            return _("A zone that does not fit the station's subject is reported.")
        case checks.SerialOrder():
            return _("Serials out of order are reported.")
        case checks.ExactFrequency():
            return _("A band given instead of a frequency is reported.")
    return _("Decided by the Python function {name}.", name=getattr(rule, "function", ""))


def _score(rule: Rule) -> str:
    match rule:
        case scoring.Points():
            special = (f"{name}: {points}" for name, points in (rule.by_band | rule.by_mode).items())
            return _sentence(_("QSO points"), _list(special), rule.points)
        case scoring.PointsByZones():
            rows = (f"{zone}: {_list(row)}" for zone, row in enumerate(rule.table, 1))
            return _sentence(_("Points by the zones sent and received"), *rows)
        case scoring.PointsByDistance():
            same = rule.same_locator is not None and _(
                "in the same locator: {points}", points=rule.same_locator
            )
            return _sentence(_("A point per km between the locators"), same)
        case scoring.Bonus():
            return _sentence(f"{rule.title}: +{rule.points}", _once(rule.per))
        case scoring.Multiplier():
            return _sentence(_("{title}: each adds 1 to the multiplier", title=rule.title), _once(rule.per))
        case scoring.ZonePairBonus():
            how = _("instead of the usual bonus") if rule.counts == "instead" else _once(())
            return _sentence(
                f"{rule.title}: {rule.points}", _list(rule.bands), " ↔ ".join(map(_list, rule.between)), how
            )
        case scoring.Penalty():
            return _sentence(_("Penalty of {percent:g}%", percent=rule.percent), _list(rule.causes))
        case scoring.VoidShare():
            verdicts = _list(rule.verdicts)
            return _(
                "Removed with over {percent:g}% of QSOs void as {verdicts}.",
                percent=rule.percent,
                verdicts=verdicts,
            )
        case scoring.SerialShare():
            return _("Removed with over {percent:g}% of serials skipped or repeated.", percent=rule.percent)
    return _check(rule)


def _condition(when: Condition) -> str:
    parts = [_list([when.operators])] if when.operators else []
    for key, value in when.model_dump(exclude_defaults=True, exclude={"operators"}).items():
        if isinstance(value, bool):
            value = _("yes") if value else _("no")
        shown = _list(value) if isinstance(value, tuple) else RANKS[value] if key.endswith("rank") else value
        parts.append(f"{_CONDITIONS[key]}: {shown}")
    return "; ".join(parts)


def _category(category: Category) -> str:
    return _sentence(
        f"{category.id} ({category.title})",
        _condition(category.when),
        category.added_to and _("in addition to {categories}", categories=_list(category.added_to)),
        category.tours and _("tours that count: {tours}", tours=_list(category.tours)),
        not category.places and _("no places"),
    )


def _standings(regulation: Regulation) -> Iterator[Row]:
    rule = regulation.standings
    ties = (
        _("ties go to the higher share of credited QSOs")
        if rule.tie_break == "ratio"
        else _("ties share the place")
    )
    yield rule.clause, _sentence(_("Scored entries needed for places: {count}", count=rule.min_entries), ties)
    if recording := regulation.recording:
        text = _("Without a recording an entry drops below place {place}", place=recording.below_place)
        yield recording.clause, _sentence(text, _list(recording.categories))
    if validity := regulation.validity:
        yield (
            validity.clause,
            _("Municipalities needed for the event to stand: {count}.", count=validity.min_municipalities),
        )
    if isinstance(teams := regulation.teams, BestScores):
        groups = (f"{group.best} × {_list(group.categories)}" for group in teams.groups)
        yield teams.clause, _sentence(_("A team's score is the sum of its best scores"), *groups)
    elif teams:
        yield (
            teams.clause,
            _sentence(
                _("A team's score is the sum of its best places; the lowest wins"), _list(teams.categories)
            ),
        )
    yield from ((award.clause, _award(award)) for award in regulation.awards)


def _award(award: Award) -> str:
    places = f" {_list(award.places)}" if award.to in ("places", "teams") else ""
    return _sentence(
        f"{award.title}: {_WORDS[award.to]}{places}",
        _list(award.categories),
        award.when and _condition(award.when),
        award.min_entries > 1 and _("entries needed: {count}", count=award.min_entries),
        award.unless and _("not to holders of {awards}", awards=_list(award.unless)),
    )
