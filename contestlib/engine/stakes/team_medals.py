"""Whether rulings could move a medal that goes to teams."""

from collections import defaultdict
from itertools import combinations

from contestlib.engine.scoring.standings import Standings
from contestlib.engine.stakes.reach import Span


def entries_that_bear(standings: Standings, spans: list[Span]) -> set[int]:
    """Those whose outcomes could move a team's medal; it errs on caution."""
    rule, awards = standings.regulation.teams, standings.regulation.awards
    depth = max(
        (place for award in awards if award.medal and award.to == "teams" for place in award.places),
        default=0,
    )
    if rule is None or standings.void or not depth:
        return set()
    unsure = {number for number, span in enumerate(spans) if span.may_be_scored and not span.fixed}
    if rule.by_places:
        # Any change of order in any category may move a team.
        pairs = (
            pair
            for ladder in standings.ladders.of_category.values()
            for pair in combinations(ladder.members, 2)
        )
        meeting = {each for one, other in pairs if spans[one].may_meet(spans[other]) for each in (one, other)}
        return unsure & (meeting | {each for each in unsure if not spans[each].surely_placed})
    teams: dict[str, list[int]] = defaultdict(list)
    for number, entry in enumerate(standings.entries):
        if spans[number].may_be_scored and spans[number].may_have_a_qso and (name := rule.team_of(entry)):
            teams[name].append(number)

    def team_score(scores: dict[int, int]) -> int:
        """Less than nothing for a team that does not stand."""
        members = rule.members(scores, standings)
        return sum(member.brings for member in members) if members else -1

    low = {
        name: team_score({each: spans[each].worst.score for each in own if spans[each].surely_placed})
        for name, own in teams.items()
    }
    high = {name: team_score({each: spans[each].best.score for each in own}) for name, own in teams.items()}
    near = [
        name for name in teams if high[name] >= 0 and sum(each > high[name] for each in low.values()) < depth
    ]
    doubtful = {name for name in near if low[name] < 0}
    doubtful |= {
        name
        for pair in combinations(near, 2)
        if max(map(low.__getitem__, pair)) <= min(map(high.__getitem__, pair))
        for name in pair
    }
    return unsure & {each for name in doubtful if low[name] != high[name] for each in teams[name]}
