"""The assignment that confirms the most; QSOs with two slips; lines entered twice."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from contestlib.engine.matching.pairing import assign
from tests.crosscheck.scenes import dfo, irkutsk, perm, russia, snezhinka, unlike, works
from tests.engine import tiny
from tests.engine.tiny import A, B, C, entry, qso
from tests.helpers import column, log, result
from tests.regulations.scene import Scene, person

EDGES = st.dictionaries(
    st.tuples(st.integers(0, 8), st.integers(0, 8)).filter(lambda ends: ends[0] < ends[1]), st.integers(1, 9)
)


@settings(derandomize=True, deadline=None)
@given(EDGES)
def test_the_assignment_is_worth_as_much_as_a_search_of_all_finds(edges):
    @cache
    def best(free):
        return max(
            (worth + best(free - set(ends)) for ends, worth in edges.items() if free >= set(ends)), default=0
        )

    one, other = np.array(list(edges), int).reshape(-1, 2).T
    worth = np.array(list(edges.values()), float)
    chosen = assign(one, other, worth, np.arange(9))
    assert len({*one[chosen], *other[chosen]}) == 2 * len(chosen)
    assert worth[chosen].sum() == best(frozenset(range(9)))


@pytest.mark.parametrize("third", [False, True])
def test_pairs_do_not_cross_where_the_same_numbers_come_again(third):
    scene = perm().qso("R9FA", "R9FB", 16, late=3)
    scene.serial.clear()
    scene.qso("R9FA", "R9FB", 20, late=3)
    scene.serial.clear()
    contest = (scene.qso("R9FA", "R9FB", 50, nil=True) if third else scene).judge()
    assert column(contest, "R9FB") == ["OK", "OK"]


def test_a_wrong_date_does_not_part_a_clean_pair_where_the_exchange_never_changes():
    scene = Scene("russian-160-2025", "599 {x}", "KO85", 1830)
    scene.qso("R3AA", "R3BB", 2).qso("R3AA", "R3BB", 155, late=-1440)
    contest = scene.judge()
    assert column(contest, "R3AA") == column(contest, "R3BB") == ["OK", "TIME"]


def test_a_similar_call_does_not_take_the_pair_of_a_wrong_clock():
    contest = works(irkutsk(), "R0SZ", ["R0SA", "UA0SKM", "R0SB", "RW0UTT"], [4] * 4).judge()
    assert set(contest.qsos["credited"]) == {1}


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        (qso(A, "1220", 11, B, 28), "TIME"),
        (qso(A, "1510", 11, B, 27, district="AM14"), "TIME"),
        (qso(A, "1225", 11, "R0JV", 27, district="AM13"), "CALL"),
        (qso(A, "1210", 11, B, 94, khz=7080), "BAND"),
        (qso(A, "1210", 11, "R0JV", 27, district="AM13", khz=7080), "CALL"),
        (qso(A, "1310", 11, B, 27, khz=7080), "BAND"),
    ],
)
def test_two_slips_are_still_one_qso(line, verdict):
    qsos = tiny.dfo(entry(A, line), entry(B, qso(B, "1210", 27, A, 11))).qsos
    assert (qsos["verdict"].tolist(), qsos["partner"].tolist()) == ([verdict] * 2, [1, 0])


def test_lines_that_agree_in_nothing_but_the_calls_are_two_qsos():
    contest = tiny.dfo(entry(A, qso(A, "1210", 11, B, 27)), entry(B, qso(B, "1340", 64, A, 58)))
    assert contest.qsos["verdict"].tolist() == ["NIL", "NIL"]


def test_two_slips_and_two_equal_candidates_are_left_to_the_judge():
    theirs = entry(B, qso(B, "1220", 27, A, 12), qso(B, "1221", 28, A, 11))
    contest = tiny.dfo(entry(A, qso(A, "1215", 11, B, 27)), theirs, entry(C))
    assert contest.qsos["verdict"].tolist() == ["NIL"] * 3


@pytest.mark.parametrize(
    "lines",
    [
        [qso(A, "1210", 1, B, 7), qso(A, "1210", 1, B, 7)],
        [qso(A, "1209", 1, B, 7), qso(A, "1210", 1, B, 7)],
        [qso(A, "1210", 1, B, 7), qso(A, "1211", 2, B, 7)],
        [qso(A, "1210", 1, B, 9), qso(A, "1210", 1, B, 7)],
    ],
)
def test_a_line_entered_twice_is_a_repeat_and_costs_nobody_the_qso(lines):
    contest = tiny.dfo(entry(A, *lines), entry(B, qso(B, "1210", 7, A, 1)))
    assert (sorted(column(contest, A)), column(contest, B)) == (["DUPE", "OK"], ["OK"])
    assert contest.costly_logs.empty


def test_copies_count_towards_no_removal():
    scene = works(snezhinka(), "R3AZ", unlike("R3D", 4), [0] * 4)
    scene.lines["R3AZ"] *= 2
    contest = scene.judge(repeat="logged")
    assert column(contest, "R3AZ") == ["OK"] * 4 + ["DUPE"] * 4
    assert result(contest, "R3AZ")["status"] == "scored"


def test_of_two_entries_that_both_list_every_qso_each_gets_its_own():
    scene = russia().qso("R3AZ", "R3DA", 5, 7020).qso("R3AZ", "R3DB", 730, 14020)
    both = (log("R3AZ", *scene.lines["R3AZ"], category=name, operators=person()) for name in ("SOLB", "SOHB"))
    qsos = scene.judge(*both, without=["R3AZ"]).qsos
    credited = qsos[(qsos["station"] == "R3AZ") & (qsos["credited"] == 1)]
    assert credited[["entry", "band"]].to_numpy().tolist() == [["R3AZ SOHB", "20M"], ["R3AZ SOLB", "40M"]]


def test_the_later_of_two_equal_serials_is_found_by_the_true_time():
    scene = dfo().qso("R0CZ", "R0CAAA", 1).qso("R0CZ", "R0CBBB", 3).qso("R0CZ", "R0CCCC", 5, 1850, step=0)
    scene.lines["R0CZ"].sort()
    assert column(scene.judge(), "R0CZ") == ["SERIAL", "OK", "OK"]
