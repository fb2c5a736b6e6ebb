"""The standings, the teams and the awards, as the protocol and the site show them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from contestlib.core.i18n import _
from contestlib.core.records import Operator
from contestlib.engine.judging import Judgement
from contestlib.engine.scoring.standings import Prize, Team, ranks_fulfilled
from contestlib.engine.scoring.tally import columns
from contestlib.reports.content import Block, Cell, Link, Table, Text, section
from contestlib.reports.wording import (
    STATUS_NAMES,
    category_title,
    count_titles,
    holder_of,
    part_title,
    person_in_full,
    public_name,
    rank_name,
    subject_name,
    whereabouts,
)
from contestlib.rules.entry import Entry
from contestlib.rules.families import Member, TeamRule

_MEMBERS_IN_A_COLUMN = 10
_EMPTY_NAMED = 12  # categories


def diploma_link(holder: str, diplomas: Mapping[str, str]) -> Cell:
    return Link("PDF", diplomas[holder]) if holder in diplomas else ""


def teams_section(judgement: Judgement, diplomas: Mapping[str, str]) -> Iterator[Block]:
    """The teams' standings, then the further tables, such as those of clubs and regions."""
    standings = judgement.standings
    if rule := judgement.regulation.teams:
        yield from section(
            _("Team standings"), _teams(judgement, rule, standings.teams, diplomas), _("Teams")
        )
    for rule, teams in standings.tables:
        title = str(rule.title or _("Team standings"))
        yield from section(title, _teams(judgement, rule, teams, {}), title)


def _teams(judgement: Judgement, rule: TeamRule, teams: list[Team], diplomas: Mapping[str, str]) -> Table:
    rows = (
        (
            team.place,
            team.name,
            ("\n" if len(team.members) <= _MEMBERS_IN_A_COLUMN else "; ").join(
                _member(judgement, member, rule.by_places) for member in team.members
            ),
            team.score,
            diploma_link(f"team {team.subject}", diplomas),
        )
        for team in teams
    )
    header = (
        _("Place"),
        _("Team"),
        _("Who counted"),
        _("Sum of places") if rule.by_places else _("Total"),
        _("Diploma"),
    )
    return Table(header, rows, brief=[*header[:2], *header[3:]])


def _member(judgement: Judgement, member: Member, by_places: bool) -> str:
    if member.entry is None:
        return _(
            "{category}: no entrant, counted as place {place}", category=member.category, place=member.brings
        )
    brings = _("place {place}", place=member.brings) if by_places else _("score {score}", score=member.brings)
    entry = judgement.entries[member.entry]
    names = ", ".join(filter(None, map(public_name, entry.operators)))
    who = f"{entry.station} ({names})" if names else entry.station
    return ": ".join(filter(None, (member.category, f"{who}, {brings}")))


def awards_section(judgement: Judgement) -> Iterator[Block]:
    """A row per holder of a place's award; what goes to everybody is a list of calls."""
    held: dict[str, list[Prize]] = defaultdict(list)
    common: dict[str, dict[str, None]] = defaultdict(dict)
    for prize in judgement.prizes:
        if prize.award.to in ("places", "teams"):
            held[holder_of(prize, judgement)].append(prize)
        else:
            common[_award(prize)][holder_of(prize, judgement)] = None
    order = {category.id: number for number, category in enumerate(judgement.regulation.categories)}

    def position(prize: Prize) -> tuple[bool, int, int]:
        return prize.entry is None, order.get(prize.category, len(order)), prize.place or 0

    rows = [
        _row(judgement, sorted(own, key=position))
        for own in sorted(held.values(), key=lambda own: min(map(position, own)))
    ]
    if rows or common:
        yield Text(_("Titles and awards"), "heading", _("Awards"))
    if rows:
        header = _("Awarded to"), _("Operators"), _("For what, and with what")
        yield Table(header, rows, brief=header[::2])
    for award, calls in common.items():
        yield Text(f"{award}: {', '.join(calls)}.", "item")


def _award(prize: Prize) -> str:
    return _("{text} (clause {clause})", text=prize.award.title, clause=prize.award.clause)


def _row(judgement: Judgement, prizes: list[Prize]) -> tuple[Cell, ...]:
    """Return one holder's row of the awards, with a line for each place or nomination."""
    won: dict[str, list[str]] = defaultdict(list)
    special = []  # a place in a list of its own must not read as a place in the category
    for prize in prizes:
        place = _("place {place}", place=prize.place)
        if prize.award.when and not prize.award.together:
            said = {"award": _award(prize), "place": place, "name": prize.category}
            special.append(_("{award}: {place} in this nomination, among the entrants of {name}", **said))
        elif prize.award.together:
            special.append(_("{award}: {place} in this nomination", award=_award(prize), place=place))
        else:
            where = _("Team standings") if prize.entry is None else prize.category
            won[f"{where}, {place}"].append(_award(prize))
    awards = "\n".join([*(f"{what}: {'; '.join(titles)}" for what, titles in won.items()), *special])
    if prizes[0].entry is None:
        return subject_name(prizes[0].team), "", awards
    entry = judgement.entries[prizes[0].entry]
    return entry.name, "\n".join(filter(None, map(public_name, entry.operators))), awards


class Links(NamedTuple):
    """Paths within the site."""

    reports: dict[str, str]  # by an entry's name
    diplomas: dict[str, str]  # by holder


class ResultTables:
    """With `links` they are for publication: no years of birth, coaches or clubs."""

    def __init__(self, judgement: Judgement, links: Links | None = None) -> None:
        self._judgement, self._links, self._public = judgement, links or Links({}, {}), links is not None
        self._ranks = ranks_fulfilled(judgement.standings, judgement.norms)
        self._where = (
            _("Federal subject or country")
            if any(entry.foreign for entry in judgement.entries)
            else _("Federal subject")
        )
        # Where the event's validity turns on the municipalities, they say more than a subject that nearly all share.
        # The site goes on showing subjects, since a municipality may come from a home address.
        self._by_municipality = bool(judgement.regulation.validity) and not self._public
        subjects = Counter(judgement.entries[number].subject for number in judgement.standings.merits)
        self._home = max(subjects, key=subjects.__getitem__, default="")

    def blocks(self) -> list[Block]:
        return [
            *self._categories(),
            *teams_section(self._judgement, self._links.diplomas),
            *awards_section(self._judgement),
            *self.removed(),
            *self._unscored(_("Check logs"), "check"),
        ]

    def removed(self) -> list[Block]:
        return self._unscored(_("Removed stations"), "removed", "disqualified")

    def _categories(self) -> Iterator[Block]:
        """Yield each category's table, with a note wherever places are withheld or an entry was moved down."""
        regulation, standings = self._judgement.regulation, self._judgement.standings
        if standings.void and regulation.validity:
            yield Text(str(regulation.validity.why_void))
        if regulation.validity and self._by_municipality:
            yield Text(
                _(
                    "Municipalities represented, as the logs show: {names}. At least {least} are required (clause {clause}).",
                    names=", ".join(standings.municipalities) or _("not established"),
                    clause=regulation.validity.clause,
                    least=regulation.validity.min_municipalities,
                )
            )
        ladders = standings.ladders.of_category
        if empty := [name for name, ladder in ladders.items() if not standings.orders[ladder]]:
            named = _("Categories with no scored entries: {names}.", names=", ".join(empty))
            counted = _("The number of categories with no scored entries: {count}.", count=len(empty))
            yield Text(named if len(empty) <= _EMPTY_NAMED else counted, "small")
        for name, ladder in ladders.items():
            order = list(standings.orders[ladder])
            if not order:
                continue
            # A station takes one place in a table, so its weaker entry follows the others without one.
            weaker = [
                number
                for number in ladder.members
                if number in standings.merits and number not in standings.orders[ladder]
            ]
            yield from section(category_title(regulation, name), self._category(name, order + weaker), name)
            yield from (Text(note, "small") for note in self._notes_on_places(name, weaker))

    def _notes_on_places(self, name: str, weaker: list[int]) -> Iterator[str]:
        """Yield a sentence for each reason why a place in this category is not the one that the score suggests."""
        regulation, standings = self._judgement.regulation, self._judgement.standings
        ladder = standings.ladders.of_category[name]
        order, places, merits = standings.orders[ladder], standings.places[name], standings.merits_in(ladder)

        def calls(numbers: Iterable[int]) -> str:
            return ", ".join(standings.entries[number].name for number in numbers)

        if not regulation.category(name).places:
            yield _("No places are given in this category.")
        elif len(order) < ladder.least:
            yield _(
                "No places are given: entries needed {least}, scored {count}.",
                least=ladder.least,
                count=len(order),
            )
        elif not standings.void and (without_qsos := [number for number in order if number not in places]):
            yield _("No QSO was credited, so no place is given: {stations}.", stations=calls(without_qsos))
        if weaker:
            yield _(
                "A station takes one place, with its better entry. Left without one: {stations}.",
                stations=calls(weaker),
            )
        placed = [merits[number] for number in places]
        if len(set(placed)) > len({merit.score for merit in placed}):
            yield _(
                "With equal scores, the higher share of credited QSOs takes the higher place (clause {clause}).",
                clause=regulation.standings.clause,
            )
        if regulation.recording and (demoted := [number for number in order if number in ladder.demoted]):
            yield _(
                "Gave no audio recording, so placed below place {place} ({clause}): {stations}.",
                place=ladder.below,
                clause=regulation.recording.clause,
                stations=calls(demoted),
            )

    def _category(self, name: str, order: list[int]) -> Table:
        rows = [self._row(name, number, self._all_listen(order)) for number in order]
        kept = [_("Place")] if self._public else [_("Place"), _("Rank fulfilled")]
        _claimed, credited = count_titles(self._all_listen(order))
        brief = _("Place"), _("Call"), credited, _("Total"), _("Diploma")
        return Table(
            [title for title, _cell in rows[0]], ([cell for _title, cell in row] for row in rows), kept, brief
        )

    def _all_listen(self, numbers: list[int]) -> bool:
        return all(self._judgement.entries[number].listener for number in numbers)

    def _row(self, category: str, number: int, of_listeners: bool) -> list[tuple[str, Cell]]:
        """Return an entry's cells with their headings. A column that is empty in every row is left out later."""
        judgement = self._judgement
        entry, outcome = judgement.entries[number], judgement.outcomes[number].of(category)
        protocol, private = judgement.regulation.protocol, not self._public
        parts = columns(judgement.tally.terms, judgement.tally.parts(number, category))
        people = "\n".join(filter(None, map(person_in_full if private else _in_public, entry.operators)))
        return [
            (_("Place"), judgement.standings.places.get(category, {}).get(number)),
            (_("Call"), self._call(entry)),
            (_("Operators, year of birth, rank") if private else _("Operators"), people),
            (
                self._where,
                "" if self._by_municipality and entry.subject == self._home else whereabouts(entry),
            ),
            (_("Municipality"), entry.municipality if self._by_municipality else ""),
            (
                _("Coach"),
                "\n".join(coach.full_name for coach in entry.coaches if private and protocol.show_coach),
            ),
            (_("Club"), entry.tag("CLUB") if private and protocol.show_club else ""),
            *zip(count_titles(of_listeners), (outcome.claimed, outcome.confirmed), strict=True),
            ("%", _percent(outcome.confirmed, outcome.claimed) if outcome.claimed else None),
            *((part_title(heading, of_listeners), value) for heading, value in parts),
            (_("Total"), outcome.score),
            (_("Rank fulfilled"), rank_name(self._ranks.get((category, number), ""))),
            (_("Diploma"), diploma_link(entry.name, self._links.diplomas)),
        ]

    def _call(self, entry: Entry) -> str:
        return Link(entry.name, self._links.reports[entry.name]) if self._public else entry.name

    def _unscored(self, title: str, *codes: str) -> list[Block]:
        """Return the section on the entries that have one of these statuses."""
        numbers = [
            number for number, outcome in enumerate(self._judgement.outcomes) if outcome.status.code in codes
        ]
        header = (
            _("Call"),
            _("Category"),
            *count_titles(self._all_listen(numbers)),
            _("Decision"),
            _("Reason"),
            _("Clause"),
            _("Diploma"),
        )
        rows = (
            (
                self._call(entry),
                ", ".join(entry.categories),
                outcome.claimed,
                outcome.confirmed,
                "" if outcome.status.code == "check" else str(STATUS_NAMES[outcome.status.code]),
                str(outcome.status.reason),
                outcome.status.clause,
                diploma_link(entry.name, self._links.diplomas),
            )
            for entry, outcome in zip(self._judgement.entries, self._judgement.outcomes, strict=True)
            if outcome.status.code in codes
        )
        return section(title, Table(header, rows, brief=(_("Call"), _("Reason"), _("Diploma"))), title)


def _percent(part: int, whole: int) -> float:
    """To a tenth, with a half rounded up as at school: 13 of 16 is 81.3, where Python's `round` gives 81.2."""
    return (2000 * part + whole) // (2 * whole) / 10


def _in_public(person: Operator) -> str:
    return ", ".join(filter(None, (public_name(person) or person.call, rank_name(person.rank))))
