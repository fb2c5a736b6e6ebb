"""What must hold for every regulation, tried on its sample contest."""

import random

import pandas as pd
import pytest

from contestlib import Contest
from contestlib.contest.dry_runs import run_examples
from contestlib.core.resources import SAMPLE_LOGS, bundled_regulations
from contestlib.regulation import load_regulation
from contestlib.rules.checks.as_logged import AsLogged
from tests.regulations.scene import Scene, calls, person


@pytest.fixture(params=bundled_regulations())
def name(request):
    return request.param


@pytest.fixture
def contest(name):
    return Contest.from_logs(SAMPLE_LOGS / name / "logs", name)


def test_the_worked_examples(name):
    assert load_regulation(name).examples
    assert run_examples(name) == []


def test_pairing_is_one_to_one_and_symmetric(contest):
    partner = contest.judgement.qsos.partner
    (paired,) = (partner >= 0).nonzero()
    assert bool(len(paired)) != bool(contest.regulation.rule(AsLogged))
    assert (partner[partner[paired]] == paired).all()
    assert (partner[paired] != paired).all()


def test_file_order_and_names_change_nothing(contest, name):
    paths = sorted(path for path in (SAMPLE_LOGS / name / "logs").rglob("*") if path.is_file())
    random.Random(1).shuffle(paths)
    other = Contest.from_logs({f"{n}{path.suffix}": path.read_bytes() for n, path in enumerate(paths)}, name)
    same = contest.qsos.columns.drop(["file", "partner_file"])
    pd.testing.assert_frame_equal(contest.qsos[same], other.qsos[same], check_exact=True)
    pd.testing.assert_frame_equal(contest.results, other.results, check_exact=True)


def test_the_parts_of_a_score_add_up(contest):
    for row in contest.entries.itertuples():
        assert contest.score_parts(row.entry)["points"].sum() == row.score


def test_a_ruling_and_its_undo_restore_the_tables(contest):
    before = contest.qsos, contest.results, contest.teams
    line, station = int(contest.disputes.index[0]), contest.results["entry"].iloc[0]
    for rule in (
        lambda: contest.credit(line),
        lambda: contest.correct(line, "call", "R1ZZZ"),
        lambda: contest.shift_clock(station, 45),
        lambda: contest.set_entry(station, check_log=True),
        lambda: contest.rename(station, "R1ZZZ"),
    ):
        ruling = rule()
        assert not (contest.qsos.equals(before[0]) and contest.results.equals(before[1]))
        contest.undo(ruling)
        for now, then in zip((contest.qsos, contest.results, contest.teams), before, strict=True):
            pd.testing.assert_frame_equal(now, then, check_exact=True)


def state(contest):
    standings = contest.judgement.standings
    return {
        "medal": {(p.award.id, p.category, p.place, p.entry) for p in standings.prizes() if p.award.medal},
        "removal": [outcome.status.code for outcome in standings.outcomes],
        "place": standings.places,
        "team": {team.subject: team.place for team in standings.teams},
    }


@pytest.mark.parametrize("ruled_before", [False, True])
def test_the_stakes_are_what_the_ruling_really_does(contest, ruled_before):
    if ruled_before:
        leader = contest.results["entry"].iloc[0]
        contest.recording(leader, provided=False)
        contest.penalise(leader, percent=3)
        contest.credit(contest.disputes.sample(frac=0.3, random_state=2).index)
        contest.void(contest.qsos.sample(frac=0.05, random_state=3).index, both=False)
    disputes, entry_of = contest.disputes, contest.judgement.lines.entry
    partner = contest.judgement.qsos.partner
    tried = pd.concat(
        [disputes.head(25), disputes.sample(frac=1, random_state=1).groupby(["verdict", "action"]).head(3)]
    )
    before, scores = state(contest), [each.score for each in contest.judgement.outcomes]
    for row in tried.itertuples():
        ruling = getattr(contest, row.action)(row.Index)
        gains = [each.score - old for each, old in zip(contest.judgement.outcomes, scores, strict=True)]
        assert gains[entry_of[row.Index]] == row.gain
        assert sum(gains) == row.gain + row.partner_gain
        assert partner[row.Index] >= 0 or row.partner_gain == 0
        after = state(contest)
        assert {k: after[k] != before[k] for k in before} == {k: getattr(row, f"moves_{k}") for k in before}
        contest.undo(ruling)


def test_a_dispute_that_decides_a_removal_says_so():
    written = Scene("snezhinka-2017", "{x}{n:03}", "15", 7080, operators=person(2002))
    for number, other in enumerate(calls("R3D", 10)):
        written.qso("R3AA", other, number, nil=number < 4)
    # Four void QSOs of ten remove the station; any one of them credited leaves exactly 30%.
    assert written.judge().disputes[["gain", "moves_removal"]].to_numpy().tolist() == [[1, True]] * 4
