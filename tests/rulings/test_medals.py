"""A medal that is called safe is safe, and the queue of disputes agrees."""

import random
from datetime import UTC, datetime, timedelta

import pytest

from contestlib import Contest
from contestlib.core.resources import SAMPLE_LOGS, bundled_regulations
from contestlib.simulation import simulate
from tests.engine.tiny import DFO
from tests.helpers import judge
from tests.regulations.scene import Scene, calls, person


def held(contest, only_safe=False):
    medals = contest.medals.query("safe") if only_safe else contest.awards.query("medal")
    return set(zip(medals["award"], medals["category"], medals["place"], medals["station"], strict=True))


def scene(regulation):
    if regulation == DFO:
        return Scene(DFO, "{n:03} {x}", "HK06", 3650, location="HK06")
    return Scene(regulation, "{x}{n:03}", "15", 7080, operators=person(2002))


def close_contest(regulation, chance):
    """Few QSOs, so that one decides; with repeats, and slips of three kinds."""
    written, stations = scene(regulation), calls("R0C", 9)
    for station in stations if regulation == DFO else ():
        district = f"HK0{chance.randint(1, 4)}"
        written.station(station, district, location=district, category_power=chance.choice(["HIGH", "LOW"]))
    for minute in range(70):
        one, other = chance.choices(stations, range(9, 0, -1))[0], chance.choice(stations)
        slip = chance.choice([{"nil": True}, {"late": 4}, {"sent": "HK09" if regulation == DFO else "16"}])
        if one != other:
            written.qso(one, other, minute, **slip if chance.random() < 0.12 else {})
    return written.judge()


@pytest.mark.parametrize("regulation", [DFO, "snezhinka-2017"])
def test_no_set_of_rulings_moves_a_safe_medal(regulation):
    safe_seen = unsafe_moved = 0
    for seed in range(8):
        chance = random.Random(seed)
        contest = close_contest(regulation, chance)
        disputes = contest.disputes.query("arguable")
        lines = [*disputes.index, *disputes["partner"].dropna()]
        before, safe, stopped = (
            held(contest),
            held(contest, only_safe=True),
            contest.before_signing["stops"].any(),
        )
        assert stopped == disputes["bears_on_medal"].any()
        safe_seen += len(safe)
        for _attempt in range(8):
            chosen = chance.sample(lines, chance.randint(1, len(lines)))
            split = chance.randint(0, len(chosen))
            parts = (contest.credit, chosen[:split]), (contest.void, chosen[split:])
            rulings = [rule(part, both=False) for rule, part in parts if part]
            assert safe <= held(contest)
            assert stopped or held(contest) == before
            unsafe_moved += held(contest) != before
            for ruling in rulings:
                contest.undo(ruling)
    assert safe_seen and unsafe_moved


def test_the_list_of_disputes_ends():
    contest = Contest.from_logs(SAMPLE_LOGS / DFO / "logs", DFO)
    unsafe, disputes = contest.medals.query("not safe"), contest.disputes
    listed = {line for own in unsafe["disputes"] for line in own}
    assert listed and listed <= set(disputes.query("bears_on_medal").index) < set(
        disputes.query("arguable").index
    )
    contest.confirm(disputes.query("bears_on_medal"))
    assert contest.medals["safe"].all()


def podium():
    """Six, five and two QSOs: 10, 9 and 6 points with the district."""
    written, partners = scene(DFO), calls("R0CZ", 7)
    for partner in partners:
        written.station(partner, category_operator="CHECKLOG")
    for station, count in (("R0CA", 6), ("R0CB", 5), ("R0CC", 2)):
        for partner in partners[:count]:
            written.qso(station, partner, 1)
    return written, partners


def test_a_silver_whose_holder_could_take_gold_is_not_safe():
    written, partners = podium()
    written.station(partners[6], "HK01", location="HK01")
    contest = written.qso("R0CB", partners[5], 2, late=5).qso("R0CB", partners[6], 3, late=5).judge()
    medals = contest.medals.set_index("station")
    assert medals["safe"].to_dict() == {"R0CA": False, "R0CB": False, "R0CC": True}
    assert medals.loc["R0CB", ["threats", "margin"]].tolist() == ["R0CA", 1]
    # The one that brings a new district comes first.
    assert contest.disputes.loc[list(medals.loc["R0CB", "disputes"]), "gain"].tolist() == [5, 1]


def test_a_missing_log_matters_only_while_logs_are_accepted():
    written, partners = podium()
    logs = written.qso("R0CB", partners[5], 2).qso("R0CB", partners[6], 3).logs(without=partners[6:])
    assert not judge(DFO, *logs).medals["awaits_logs"].any()
    day = f"{datetime.now(UTC) - timedelta(days=1):%Y-%m-%d}"
    contest = judge(DFO, *(log.replace("2025-02-28", day) for log in logs), start=f"{day}T12:00")
    assert contest.medals.set_index("station").loc["R0CA", ["safe", "awaits_logs"]].tolist() == [True, True]
    assert not contest.before_signing.set_index("code").loc["missing_logs", "stops"]


def test_the_stake_of_one_qso_has_the_places():
    written, partners = podium()
    contest = written.qso("R0CB", partners[5], 2, late=5).qso("R0CB", partners[6], 3).judge()
    own = contest.stake(contest.qsos.query("station == 'R0CB' and verdict == 'TIME'").index[0]).iloc[0]
    assert own[["entry", "action", "score", "new_score", "place", "new_place"]].tolist() == [
        "R0CB",
        "credit",
        10,
        11,
        2,
        1,
    ]


@pytest.mark.parametrize(("lost", "stops"), [(1, False), (2, True)])
def test_disputes_that_together_decide_a_teams_medal_stop_the_export(tmp_path, lost, stops):
    text = bundled_regulations()[DFO].read_text(encoding="utf-8").replace("medal = true", "")
    path = tmp_path / "teams.toml"
    path.write_text(text.replace('to = "teams"', 'to = "teams"\nmedal = true'), encoding="utf-8")
    written, partners = podium()
    written.station("R0CB", location="AM13").station("R0CC", location="PK01")
    written.qso("R0CA", partners[6], 2)
    for partner in partners[5 : 5 + lost]:
        written.qso("R0CB", partner, 3, late=5)
    # 11 points against 9, and each dispute is worth one.
    contest = judge(path, *written.logs())
    assert (
        ("team_medals" in set(contest.before_signing["code"]))
        == stops
        == contest.disputes["bears_on_medal"].any()
    )


@pytest.mark.parametrize("regulation", ["russian-160-2025", "russian-ww-digital-2026", "popov-cup-2026"])
def test_a_safe_medal_outlasts_its_holders_worst_case_with_penalties_and_multipliers(regulation):
    contest = Contest.from_logs(simulate(regulation, 10, 120, seed=3).files, regulation)
    safe, disputes = held(contest, only_safe=True), contest.disputes.query("arguable").index
    # A listener's `partner` is only the line that was heard, and is no side of the dispute.
    sides = contest.qsos.loc[sorted({*disputes, *contest.judgement.qsos.partner[disputes]} - {-1})]
    assert safe and len(sides)
    for station in {medal[-1] for medal in safe}:
        own = sides["entry"] == station
        parts = (contest.void, sides[own]), (contest.credit, sides[~own])
        rulings = [rule(part, both=False) for rule, part in parts if len(part)]
        assert safe <= held(contest)
        for ruling in rulings:
            contest.undo(ruling)
