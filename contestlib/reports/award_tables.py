"""The teams' standings and the awards, as the protocol and the site show them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from contestlib.core.i18n import _
from contestlib.engine.judging import Judgement
from contestlib.engine.scoring.standings import Prize
from contestlib.engine.scoring.teams import Team
from contestlib.reports.content import Block, Cell, Link, Table, Text, section
from contestlib.reports.wording import holder_of, public_name, subject_name
from contestlib.rules.families import Member, TeamRule

_MEMBERS_IN_A_COLUMN = 10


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
                _member(judgement, each, rule.by_places) for each in team.members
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
    return ": ".join(filter(None, (member.category, f"{judgement.entries[member.entry].station}, {brings}")))


def awards_section(judgement: Judgement) -> Iterator[Block]:
    """A row per holder of a place's award; what goes to everybody is a list of calls."""
    held: dict[str, list[Prize]] = defaultdict(list)
    common: dict[str, dict[str, None]] = defaultdict(dict)
    for prize in judgement.prizes:
        if prize.award.to in ("places", "teams"):
            held[holder_of(prize, judgement)].append(prize)
        else:
            common[_award(prize)][holder_of(prize, judgement)] = None
    order = {each.id: number for number, each in enumerate(judgement.regulation.categories)}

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
    clause = _("clause {clause}", clause=prize.award.clause)
    return f"{prize.award.title} ({clause})"


def _row(judgement: Judgement, prizes: list[Prize]) -> tuple[Cell, ...]:
    won: dict[str, list[str]] = defaultdict(list)
    special = []  # a place in a list of its own must not read as a place in the category
    for prize in prizes:
        place = _("place {place}", place=prize.place)
        if prize.award.together or prize.award.when:
            within = "" if prize.award.together else f"{prize.category}, "
            special.append(f"{_award(prize)}: {within}{place}")
        else:
            where = _("Team standings") if prize.entry is None else prize.category
            won[f"{where}, {place}"].append(_award(prize))
    awards = "\n".join([*(f"{what}: {'; '.join(titles)}" for what, titles in won.items()), *special])
    if prizes[0].entry is None:
        return subject_name(prizes[0].team), "", awards
    entry = judgement.entries[prizes[0].entry]
    return entry.name, "\n".join(filter(None, map(public_name, entry.operators))), awards
