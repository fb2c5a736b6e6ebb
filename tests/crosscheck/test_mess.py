"""A quick seeded part of benchmarks/messy.py, and what must hold on any messy contest."""

import random
import runpy
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest

from contestlib import Contest
from tests.crosscheck.scenes import clock_findings
from tests.messy.likeness import LARGE_HF, NOISY, SMALL_HF, VHF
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
    pd.testing.assert_frame_equal(one, other, check_exact=True)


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


# In percent, as measured on real contests: pairs whose times are equal, and 1, 2, 3 or more minutes apart; logs
# whose clock is a minute or more off; QSOs with absent stations; lines that the partner's log lacks.
REAL = {
    "large HF": (
        "dfo-ssb-2025",
        LARGE_HF,
        [(77, 87), (13, 19), (0, 3), (0.1, 1.4), (2, 5), (0, 1.6), (0.4, 0.6)],
    ),
    "small HF": (
        "dfo-ssb-2025",
        SMALL_HF,
        [(68, 77), (20, 22), (1, 3), (0.3, 8.5), (6, 8), (0, 17), (0.5, 2.8)],
    ),
    "VHF": ("perm-vhf-2013", VHF, [(47, 64), (25, 37), (4, 8), (6, 8), (15, 19), (45, 53), (0.2, 1)]),
    "noisy": ("dfo-ssb-2025", NOISY, [(55, 60), (18, 22), (18, 22)]),
}


@pytest.mark.parametrize("kind", REAL)
def test_a_lifelike_contest_looks_like_real_ones(kind):
    regulation, like, ranges = REAL[kind]
    simulated = simulate_mess(regulation, 1000, 15_000, like=like)
    truth = simulated.truth[simulated.truth["qso"] >= 0]
    absent = ~truth["worked"].isin([Path(name).stem for name in simulated.files])
    shares = [
        *truth["apart"].clip(upper=3).value_counts(normalize=True).sort_index(),
        (truth.groupby("file")["late"].median().abs() >= 1).mean(),
        absent.mean(),
        (truth["apart"].isna() & ~absent).mean(),
    ]
    for share, (least, most) in zip(shares, ranges, strict=False):
        assert 0.9 * least <= 100 * share <= 1.1 * most, shares


def test_the_verdicts_of_lifelike_contests_are_those_planted():
    contests = [("zones", SMALL_HF), ("zones", VHF), ("perm-vhf-2013", VHF), ("russia-cw-2023", SMALL_HF)]
    total = sum((MESSY["measure"](regulation, 60, 5000, 1, like) for regulation, like in contests), Counter())
    assert total["blamed"] > 100
    assert total["invented"] == total["removed"] == 0
    assert total["wrong"] * 2000 <= total["lines"]
