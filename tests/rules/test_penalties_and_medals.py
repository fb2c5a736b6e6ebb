"""With penalties and a limit on the drop in score, a medal that is called safe is still safe."""

import random

from tests.regulations.scene import Scene, calls
from tests.rulings.test_medals import held


def close_contest(chance):
    """Few stations on one band, so that most QSOs repeat another, and a ruling on one moves a penalty."""
    written, stations = Scene("russian-dx-2027", "599 {x}", "MA", 14020), calls("R3A", 5)
    for minute in range(0, 400, 10):
        one, other = chance.sample(stations, 2)
        slip = chance.choice([{"copied": "599 MO"}, {"copied": "599 MO"}, {"late": 4}])
        written.qso(one, other, minute, chance.choice([14020, 7020]), **slip if chance.random() < 0.2 else {})
    return written.judge()


def test_no_set_of_rulings_moves_a_safe_medal():
    safe_seen = moved = 0
    for seed in range(6):
        chance = random.Random(seed)
        contest = close_contest(chance)
        disputes = contest.disputes.query("arguable")
        lines = [*disputes.index, *disputes["partner"].dropna()]
        before, safe = held(contest), held(contest, only_safe=True)
        safe_seen += len(safe)
        for _attempt in range(5):
            chosen = chance.sample(lines, chance.randint(1, len(lines)))
            split = chance.randint(0, len(chosen))
            parts = (contest.credit, chosen[:split]), (contest.void, chosen[split:])
            rulings = [rule(part, both=False) for rule, part in parts if part]
            assert safe <= held(contest)
            moved += held(contest) != before
            for ruling in rulings:
                contest.undo(ruling)
    assert safe_seen and moved


def test_a_stake_counts_the_penalty_that_a_repeat_escapes():
    """Crediting the first miscopy makes the second a repeat, which costs nothing."""
    written = Scene("russian-dx-2027", "599 {x}", "MA", 14020)
    written.qso("R3AZZ", "R3AZY", 0, copied="599 MO").qso("R3AZZ", "R3AZY", 30, copied="599 MO")
    for other in calls("R3A", 9):
        written.qso("R3AZZ", other, 60)
    disputes = written.judge().disputes.query("entry == 'R3AZZ'").sort_index()
    # It has (9 × 2 − 4 − 4) × 2, as all are in one entity and one oblast.
    assert disputes["gain"].tolist() == [(2 + 4 + 4) * 2, (2 + 4) * 2]
