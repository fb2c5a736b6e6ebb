"""No faultless contest comes out wrong, however small.

Perm is the hard one: serials start again in every tour, so the same two stations may exchange the same numbers
twice within a minute, and a watch that is a little out puts a line in the wrong tour.
"""

from collections import Counter, defaultdict
from random import Random

import pytest

from tests.helpers import judge, log
from tests.regulations.scene import calls, person

TOUR = 20 * 60  # seconds
PREFIXES = calls("R9F", 26 * 26)


def tiny_perm_contest(seed):
    """Logs of two to five stations whose watches are within a minute. Most QSOs are near the end of a tour."""
    random = Random(seed)
    stations = [PREFIXES[seed % len(PREFIXES)] + letter for letter in "ABCDE"[: random.randint(2, 5)]]
    watch = {call: random.choice((-60, 0, 60, random.randint(-60, 60))) for call in stations}
    square = {call: "LO88E" + random.choice("AAB") for call in stations}
    seconds = [
        random.choice((random.randrange(6 * TOUR), *[boundary * TOUR + random.randint(-100, 100)] * 3))
        for boundary in random.choices(random.sample(range(1, 6), 2), k=random.randint(2, 14))
    ]
    lines, serial, worked = defaultdict(list), Counter(), set()
    for second in sorted(seconds):
        both, tour = sorted(random.sample(stations, 2)), second // TOUR
        if (*both, tour) in worked or not 60 <= second < 6 * TOUR - 60:
            continue
        worked.add((*both, tour))
        serial.update((call, tour) for call in both)
        says = {call: f"{call} 59 {serial[call, tour]:03} {square[call]}" for call in both}
        for own, other in (both, both[::-1]):
            hours, minutes = divmod((second + watch[own]) // 60, 60)
            lines[own].append(f"145300 FM 2013-06-02 {4 + hours:02}{minutes:02} {says[own]} {says[other]}")
    return [
        log(call, *qsos, category_operator="SINGLE-OP", operators=person()) for call, qsos in lines.items()
    ]


def wrong_among(seeds):
    """The seeds whose contests come out wrong. For speed they are judged as one, each under calls of its own."""
    contest = judge("perm-vhf-2013", *(file for seed in seeds for file in tiny_perm_contest(seed)))
    lost = contest.qsos.loc[~contest.qsos["is_credited"], "station"]
    removed = contest.entries.loc[contest.entries["status"] != "scored", "station"]
    wrong = {call[:-1] for call in (*lost, *removed)}
    return [seed for seed in seeds if PREFIXES[seed % len(PREFIXES)] in wrong]


def test_every_line_counts_and_nobody_is_removed():
    assert wrong_among(range(600)) == []


@pytest.mark.parametrize("seed", [3, 45, 49, 121, 198, 231, 499])
def test_a_contest_that_is_judged_by_itself(seed):
    assert wrong_among([seed]) == []
