"""A quick seeded part of benchmarks/messy.py, and what must hold on any messy contest."""

import random
import runpy
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest

from contestlib import Contest
from tests.crosscheck.scenes import clock_findings
from tests.messy.mess import simulate_mess

MESSY = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "messy.py"))
every_regulation = pytest.mark.parametrize("regulation", MESSY["REGULATIONS"])


@every_regulation
def test_the_verdicts_are_those_planted(regulation):
    contests = [(6, 150, 1), (10, 400, 2), (30, 2500, 3), (60, 6000, 4)]
    total = sum((MESSY["measure"](regulation, *each) for each in contests), Counter())
    assert total["lines"] > 5000 and total["faulty"] > 50
    assert total["wrong"] * 2000 <= total["lines"]
    assert total["named"] >= 0.8 * total["faulty"]
    assert total["split"] == total["removed"] == 0


@every_regulation
def test_file_order_and_names_change_nothing(regulation):
    files = simulate_mess(regulation, 12, 800, wrong_clocks=0.4).files
    names = random.Random(1).sample(sorted(files), len(files))
    renamed = {f"{number}{Path(name).suffix}": files[name] for number, name in enumerate(names)}
    one, other = (
        Contest.from_logs(each, regulation).qsos.drop(columns=["file", "partner_file"])
        for each in (files, renamed)
    )
    pd.testing.assert_frame_equal(one, other)


@every_regulation
def test_clock_proposals_void_nothing_and_come_to_an_end(regulation):
    contest = Contest.from_logs(simulate_mess(regulation, 12, 800, wrong_clocks=0.4).files, regulation)
    proposals = len(clock_findings(contest))
    # Irkutsk credits a systematic error, so mending a clock gains nothing there.
    assert proposals >= 2 or regulation == "irkutsk-ssb-2025"
    for _proposal in range(proposals):
        before = contest.qsos["credited"]
        contest.accept(clock_findings(contest).index[0])
        assert (contest.qsos["credited"] >= before).all()
    assert clock_findings(contest).empty
