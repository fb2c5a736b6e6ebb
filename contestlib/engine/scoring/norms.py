"""The judge's table of sport-rank norms. The regulations give no figures, so none are built in."""

from collections.abc import Sequence
from typing import Self

from pydantic import model_validator

from contestlib.core.i18n import _
from contestlib.core.records import rank_level
from contestlib.core.sections import Amount, Count, Percent, Rank, Section
from contestlib.engine.entries.entry import Entry
from contestlib.engine.scoring.standings import Standings


class Norm(Section):
    """Every condition that is given must hold."""

    category: str
    rank: Rank
    places: Count | None = None  # this place or better
    share: Percent | None = None  # of the leader's score
    min_qsos: Amount = 0  # credited
    min_rivals: Amount = 0  # other scored entries of the category, of `rival_rank` or higher
    rival_rank: Rank = "NONE"

    @model_validator(mode="after")
    def _demands_something(self) -> Self:
        if self.places is None and self.share is None and not self.min_qsos:
            raise ValueError(_("expected places, share or min_qsos"))
        return self


def ranks_fulfilled(standings: Standings, norms: Sequence[Norm]) -> dict[tuple[str, int], str]:
    """The highest rank fulfilled, by category and entry."""
    fulfilled = {}
    for norm in sorted(norms, key=lambda each: rank_level(each.rank)):
        ladder = standings.ladders.of_category.get(norm.category)
        if (
            ladder is None
            or standings.void
            or standings.regulation.category(norm.category).out_of_competition
        ):
            continue
        scored, places = standings.orders[ladder], standings.places[norm.category]
        leader = max((standings.outcomes[number].score for number in scored), default=0)
        strong = {
            number for number in scored if _level(standings.entries[number]) >= rank_level(norm.rival_rank)
        }
        for number in scored:
            outcome = standings.outcomes[number]
            if (
                (norm.places is None or places.get(number, norm.places + 1) <= norm.places)
                and (norm.share is None or outcome.score * 100_000 >= leader * round(norm.share * 1000))
                and outcome.confirmed >= norm.min_qsos
                and len(strong) - (number in strong) >= norm.min_rivals
            ):
                fulfilled[norm.category, number] = norm.rank
    return fulfilled


def _level(entry: Entry) -> int:
    return min((rank_level(person.rank) for person in entry.operators), default=0)
