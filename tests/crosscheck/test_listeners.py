"""A listener gains nothing by noting a QSO twice, and loses nothing by the stations' clocks."""

from tests.crosscheck.scenes import snezhinka, unlike, works
from tests.helpers import column
from tests.regulations.test_snezhinka import SWL, listener

A, OTHERS = "R3AZ", unlike("R3D", 4)


def test_one_qso_noted_in_two_tours_counts_once_and_a_new_one_counts():
    scene = snezhinka().qso(A, OTHERS[0], 29).qso(A, OTHERS[0], 45)
    heard = (f"{time} {A} 1500{n} {OTHERS[0]} 1500{n}" for time, n in (("0729", 1), ("0731", 1), ("0745", 2)))
    assert column(scene.judge(listener(*heard)), SWL, "points") == [3, 0, 3]


def test_a_stations_wrong_clock_costs_the_listener_nothing():
    scene = works(snezhinka(), A, OTHERS, [15] * 4)
    contest = scene.judge(listener(f"0703 {A} 15002 {OTHERS[1]} 15001"), without=[OTHERS[1]])
    assert column(contest, SWL, "points") == [3]
