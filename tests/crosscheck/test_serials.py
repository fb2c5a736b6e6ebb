"""Serials that restart with each tour are counted from restart to restart."""

import pytest

from tests.crosscheck.scenes import perm, russia, unlike
from tests.helpers import column, result

A, OTHERS = "R9FZ", unlike("R9F", 6)


def judged(tours, late=0):
    """Each tour is the serials sent in it, three minutes apart from its first minute."""
    scene = perm()
    for tour, serials in enumerate(tours):
        scene.serial.clear()
        for number, serial in enumerate(serials):
            scene.qso(A, OTHERS[number], 20 * tour + 3 * number, late=late, step=serial - scene.serial[A])
    return scene.judge()


@pytest.mark.parametrize("late", [-1, -3, 3, 8, -8, 20, 360])
def test_a_wrong_watch_skips_no_serial(late):
    assert result(judged([range(1, 7)] * 3, late), A)["status"] == "scored"


def test_a_line_at_the_boundary_is_in_the_tour_that_its_serial_shows():
    contest = judged([[], range(1, 7), range(1, 7)], late=-2)
    assert (column(contest, A, "tour"), set(column(contest, A))) == ([2] * 6 + [3] * 6, {"OK"})


@pytest.mark.parametrize(
    ("tours", "count"),
    [
        ([[1], [1], [1], [1, 2]], 0),
        ([[1, 2, 4], [1, 2, 3]], 1),
        ([[1, 2, 2, 3], [1, 2, 3]], 1),
        ([[1, 1, 2], [1, 2, 3]], 1),
        ([[1, 2, 3, 4], [2, 3, 4]], 1),
        ([[1, 2, 3, 4], [7, 2, 3]], 1),
        ([[1, 2, 3, 1, 5, 6], [1, 2]], 1),
        ([[1, 2, 3, 4, 55, 6], [1, 2]], 1),
        ([[1, 3, 5], [1, 2, 4]], 2),
    ],
)
def test_one_skip_repeat_or_slip_counts_once(tours, count):
    contest = judged(tours)
    status = contest.judgement.outcomes[-1].status
    assert status.code == ("removed" if count else "scored")
    assert not count or f": {count} of" in str(status.reason)


@pytest.mark.parametrize(("step", "findings"), [(1, 0), (4, 1)])
def test_russia_a_log_not_numbered_from_one_is_a_finding(step, findings):
    contest = russia().qso("R3AZ", "R3DA", 1, step=step).qso("R3AZ", "R3DB", 2).judge()
    assert contest.findings["code"].tolist().count("first_serial") == findings
