"""The judge's table of sport-rank norms. The regulations give no figures, so none are built in."""

from collections.abc import Iterator, Sequence
from typing import Self

from pydantic import model_validator

from contestlib.core.i18n import Message, _
from contestlib.core.records import RANKS, Finding, rank_level
from contestlib.core.sections import Amount, Count, Percent, Rank, Section
from contestlib.engine.scoring.standings import Standings
from contestlib.regulation import Regulation
from contestlib.rules.entry import Entry


class Norm(Section):
    """Every condition that is given must hold."""

    category: str
    rank: Rank
    places: Count | None = None  # this place or better
    share: Percent | None = None  # of the leader's score
    min_qsos: Amount = 0  # credited
    min_rivals: Amount = 0  # other scored entries of the category, of `rival_rank` or higher
    rival_rank: Rank = "NONE"
    min_age: Amount = 0  # of every operator, reached in the contest's year
    min_entrants: Amount = 0  # scored entries of the category, this one included

    @model_validator(mode="after")
    def _demands_something(self) -> Self:
        if self.places is None and self.share is None and not self.min_qsos:
            raise ValueError(_("expected places, share or min_qsos"))
        return self


def ranks_fulfilled(standings: Standings, norms: Sequence[Norm]) -> dict[tuple[str, int], str]:
    """The highest rank fulfilled, by category and entry."""
    return {
        (norm.category, number): norm.rank
        for norm in sorted(norms, key=lambda norm: rank_level(norm.rank))
        for number in _reached(standings, norm)
        if (_youngest(standings.entries[number], standings.regulation) or 0) >= norm.min_age
    }


def unknown_categories(norms: Sequence[Norm], regulation: Regulation) -> list[Message]:
    known = [category.id for category in regulation.categories]
    return [
        Message(
            "A norm names the category {name}, which the regulation does not have. Expected one of: {choices}",
            name=name,
            choices=", ".join(known),
        )
        for name in dict.fromkeys(norm.category for norm in norms)
        if name not in known
    ]


def norm_findings(standings: Standings, norms: Sequence[Norm]) -> Iterator[Finding]:
    """Norms that cannot apply, and ranks that are withheld only because an age is unknown."""
    for message in unknown_categories(norms, standings.regulation):
        yield Finding("unknown_norm_category", "error", message)
    for norm in norms:
        for number in _reached(standings, norm) if norm.min_age else ():
            entry = standings.entries[number]
            if _youngest(entry, standings.regulation) is None:
                message = Message(
                    "The result meets the norm for {rank} in {category}, but the norm has a least age and a year "
                    "of birth is missing. Set the entry's operators.",
                    rank=RANKS[norm.rank],
                    category=norm.category,
                )
                yield entry.finding("norm_age_unknown", "warning", message)


def _reached(standings: Standings, norm: Norm) -> list[int]:
    """The entries that meet all of a norm, leaving age aside."""
    ladder = standings.ladders.of_category.get(norm.category)
    if ladder is None or standings.void:
        return []
    category = standings.regulation.category(norm.category)
    scored, places = standings.orders[ladder], standings.places[norm.category]
    if category.out_of_competition or (category.places and not places) or len(scored) < norm.min_entrants:
        return []
    outcomes = {number: standings.outcomes[number].of(norm.category) for number in scored}
    leader = max((outcomes[number].score for number in scored), default=0)
    strong = {number for number in scored if _level(standings.entries[number]) >= rank_level(norm.rival_rank)}
    return [
        number
        for number in scored
        if (norm.places is None or places.get(number, norm.places + 1) <= norm.places)
        and (norm.share is None or outcomes[number].score * 100_000 >= leader * round(norm.share * 1000))
        and outcomes[number].confirmed >= max(1, norm.min_qsos)
        and len(strong) - (number in strong) >= norm.min_rivals
    ]


def _youngest(entry: Entry, regulation: Regulation) -> int | None:
    """None where anybody's year of birth is unknown."""
    years = [person.birth_year or 0 for person in entry.operators]
    return regulation.year - max(years) if years and all(years) else None


def _level(entry: Entry) -> int:
    return min((rank_level(person.rank) for person in entry.operators), default=0)
