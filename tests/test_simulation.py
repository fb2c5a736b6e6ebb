"""The cross-check finds what the simulator planted, and the samples show what they promise."""

import runpy
from functools import cache

import pytest

from contestlib import Contest
from contestlib.core.errors import ContestError
from contestlib.core.resources import SAMPLE_LOGS, bundled_regulations
from contestlib.core.verdicts import VERDICTS
from contestlib.simulation import simulate

REGULATIONS = list(bundled_regulations())


@cache
def simulated(regulation):
    return simulate(regulation, stations=50, qsos=5000, seed=7)


@cache
def sample(regulation):
    return Contest.from_logs(SAMPLE_LOGS / regulation / "logs", regulation)


@pytest.mark.parametrize("regulation", REGULATIONS)
def test_every_line_gets_the_verdict_that_was_planted(regulation):
    contest = Contest.from_logs(simulated(regulation).files, regulation)
    found = {(qso.file, qso.line): qso for qso in contest.qsos.itertuples()}
    truth = simulated(regulation).truth
    assert len(found) == len(truth)
    for planted in truth.itertuples():
        qso = found[planted.file, planted.line]
        assert qso.verdict == planted.verdict, planted
        assert not planted.fault or qso.fault == planted.fault, planted
    # Of a grid, one category will do.
    blocks = {each.id: each.written_at for each in contest.regulation.categories}
    assert {blocks.get(name) for name in contest.results["category"]} >= set(blocks.values())


def test_every_verdict_is_planted_somewhere():
    assert {each for name in REGULATIONS for each in simulated(name).truth["verdict"]} == set(VERDICTS)


def test_the_size_is_as_asked():
    contest = simulate("russia-cw-2023", stations=30, qsos=2000)
    assert len(contest.files) == 30
    assert len(contest.truth) == pytest.approx(2000, rel=0.05)


def test_the_seed_decides_the_contest():
    first, again, other = (simulate("dfo-ssb-2025", 10, 200, seed).files for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("regulation", REGULATIONS)
def test_two_stations_are_enough(regulation):
    assert len(simulate(regulation, stations=2, qsos=10).files) >= 2


@pytest.mark.parametrize(("stations", "qsos"), [(1, 100), (10, 0), (10**6, 100)])
def test_an_impossible_size_is_refused(stations, qsos):
    with pytest.raises(ContestError, match="20000"):
        simulate("dfo-ssb-2025", stations, qsos)


def test_writing_never_replaces_another_log(tmp_path):
    contest = simulate("dfo-ssb-2025", 5, 50)
    folder = contest.write(tmp_path / "logs")
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == contest.files
    real = folder / next(iter(contest.files))
    real.write_bytes(b"a real log")
    with pytest.raises(ContestError, match=real.name):
        contest.write(folder)
    assert real.read_bytes() == b"a real log"


@pytest.mark.parametrize("regulation", REGULATIONS)
def test_a_sample_is_what_its_script_makes(regulation):
    files = {path.name: path.read_bytes() for path in (SAMPLE_LOGS / regulation / "logs").iterdir()}
    assert files == runpy.run_path(str(SAMPLE_LOGS / "make.py"))["sample"](regulation)
    assert sum(map(len, files.values())) < 400_000
    assert all(b"invented" in data for data in files.values())


@pytest.mark.parametrize("regulation", REGULATIONS)
def test_a_sample_has_a_winner_in_every_block_of_categories_with_places(regulation):
    contest = sample(regulation)
    winners = contest.results[contest.results["place"].eq(1).fillna(False)]
    blocks = {
        each.id: each.written_at
        for each in contest.regulation.categories
        if each.places and not each.out_of_competition
    }
    assert {blocks.get(name) for name in winners["category"]} >= set(blocks.values())


def test_the_samples_show_their_special_rules():
    russia = sample("russia-cw-2023").results
    assert set(russia[russia["category"] == "SOLB"]["station"]) & set(
        russia[russia["category"] == "SOHB"]["station"]
    )
    snezhinka = sample("snezhinka-2017")
    assert {"removed", "check"} <= set(snezhinka.results["status"])
    assert snezhinka.results["penalty"].any()
    assert {"BAND_CHANGES", "FREQ"} <= set(snezhinka.qsos["verdict"])
    assert {"SERIAL", "INELIGIBLE"} <= set(sample("dfo-ssb-2025").qsos["verdict"])
    assert {"CATEGORY", "SYSTEMATIC"} <= set(sample("irkutsk-ssb-2025").qsos["verdict"])
    assert "removed" in set(sample("perm-vhf-2013").results["status"])


@pytest.mark.parametrize("seed", range(10, 16))
def test_sheets_get_only_the_slips_that_they_can_show(seed):
    contest = simulate("perm-vhf-2013", seed=seed)
    found = Contest.from_logs(contest.files, "perm-vhf-2013").qsos
    both = contest.truth.merge(found, on=["file", "line"])
    assert both["verdict_x"].tolist() == both["verdict_y"].tolist()


def test_the_far_eastern_sample_has_every_error_that_its_regulation_knows():
    found = Contest.from_logs(SAMPLE_LOGS / "dfo-ssb-2025" / "logs", "dfo-ssb-2025").qsos["verdict"]
    assert VERDICTS.keys() - set(found) == {"SYSTEMATIC", "CATEGORY", "BAND_CHANGES"}


@pytest.mark.parametrize("regulation", REGULATIONS)
def test_the_people_of_a_sample_fit_their_categories(regulation):
    assert "category_by_sex" not in set(sample(regulation).findings["code"])
