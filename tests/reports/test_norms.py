import pytest

import contestlib
from contestlib.core.errors import ContestError
from tests.helpers import judge, log
from tests.reports.cup import cup


def ranks(contest, **conditions):
    contest.configure(norms=[{"category": "ALL", "rank": "1", "places": 2} | conditions])
    return list(contest.results.query("rank_fulfilled != ''")["station"])


def test_a_norm_may_ask_for_a_number_of_scored_entrants(tmp_path):
    contest = cup(tmp_path)
    assert ranks(contest, min_entrants=3) == ["R0AA", "R0LC/P"]
    assert ranks(contest, min_entrants=4) == []


def test_a_norms_least_age_holds_for_the_youngest_and_an_unknown_age_is_reported(tmp_path):
    contest = cup(tmp_path)  # R0AA was born in 2011, and R0LC/P names nobody
    assert ranks(contest, min_age=14) == ["R0AA"]
    assert list(contest.findings.query("code == 'norm_age_unknown'")["station"]) == ["R0LC/P"]
    assert ranks(contest, min_age=15) == []
    contest.set_entry(
        "R0AA", operators=["Образцов, Пётр, Ильич, 1980, КМС", "Образцов, Илья, Петрович, 2012, 1"]
    )
    assert ranks(contest, min_age=14) == []


def test_no_rank_is_fulfilled_in_a_category_too_small_for_places():
    tags = {"category_operator": "SINGLE-OP", "location": "MA"}
    logs = (
        log(ours, f"3520 CW 2023-04-15 1701 {ours} 2001 {theirs} 2001", **tags)
        for ours, theirs in (("R3AA", "R3AB"), ("R3AB", "R3AA"))
    )
    contest = judge("russia-cw-2023", *logs)
    contest.configure(norms=[{"category": "SOAB", "rank": "KMS", "share": 75}])
    assert (
        contest.results[["category", "confirmed_qsos", "rank_fulfilled"]].values.tolist()
        == [["SOAB", 1, ""]] * 2
    )


def test_a_norm_of_an_unknown_category_is_refused_but_a_saved_one_opens(tmp_path):
    contest = cup(tmp_path)
    with pytest.raises(ContestError, match=r"SOAB.*one of: ALL"):
        ranks(contest, category="SOAB")
    assert contest.settings.norms == ()
    with (contest.folder / "contest.toml").open("a", encoding="utf-8") as file:
        file.write('\n[[norms]]\ncategory = "SOAB"\nrank = "1"\nplaces = 1\n')
    saved = contestlib.Contest(contest.folder)
    saved.configure(place="Chita")
    assert "unknown_norm_category" in set(saved.findings["code"])
