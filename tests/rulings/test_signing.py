"""The check before signing."""

from itertools import pairwise

import pytest

from contestlib import Contest, ContestError
from contestlib.cli import main
from contestlib.core.resources import SAMPLE_LOGS
from tests.engine.tiny import DFO, A, B, round_robin
from tests.helpers import judge
from tests.regulations.scene import Scene, calls, person

PANEL = [{"role": "chief", "name": "Образцов И. И."}, {"role": "secretary", "name": "Образцова А. И."}]


def items(contest):
    return dict(zip(contest.before_signing["code"], contest.before_signing["stops"], strict=True))


def test_a_clean_contest_with_a_panel_has_nothing_to_see_to(contest):
    assert items(contest) == {"panel": False}
    contest.configure(panel=PANEL)
    assert items(contest) == {}


@pytest.mark.parametrize("start", ["2026-02-27T12:00", "2024-03-01T12:00", "2025-02-27T12:00"])
def test_another_editions_date_crowns_nobody_and_stops_the_export(start, tmp_path):
    contest = judge(DFO, *round_robin(), start=start)
    (finding,) = contest.findings.query("code == 'wrong_period' and severity == 'error'").itertuples()
    assert "28.02.2025 12:00" in finding.message
    assert contest.awards.empty and contest.results["place"].isna().all() and contest.teams.empty
    with pytest.raises(ContestError, match=r"28\.02\.2025"):
        contest.export(tmp_path, final=True)
    contest.accept(finding.Index)
    assert set(contest.qsos["verdict"]) == {"OK"}


def test_a_start_that_is_an_hour_off_is_noticed():
    contest = Contest.from_logs(SAMPLE_LOGS / DFO / "logs", DFO, start="2025-02-28T13:00")
    assert "28.02.2025 12:00" in contest.before_signing.set_index("code").loc["period", "message"]


def test_a_dispute_that_decides_whether_there_are_medals_stops_the_export():
    written, stations = (
        Scene("snezhinka-2017", "{x}{n:03}", "15", 7080, operators=person(2002)),
        calls("R3D", 8),
    )
    for minute, (one, other) in enumerate(pairwise(stations)):
        written.qso(one, other, minute)
    # One of two QSOs is void, which removes the eighth entrant.
    contest = written.qso(stations[-1], stations[3], 20, nil=True).judge()
    assert contest.medals.empty and items(contest)["no_medals_yet"]
    contest.confirm(contest.disputes.query("bears_on_medal"))
    assert not any(items(contest).values())


def test_a_doubtful_event_stops_the_export_until_the_judge_counts(tmp_path):
    contest = (
        Scene("irkutsk-ssb-2025", "{x}{n:03}", "2", 3650, location="IR01").qso("R0SA", "R0SB", 1).judge()
    )
    with pytest.raises(ContestError, match="unicipalities"):
        contest.export(tmp_path, final=True)
    contest.count_municipalities(4)
    assert "validity" not in items(contest)


def test_the_rest_only_warns_and_says_what_to_do(contest):
    contest.add_logs(
        {"letter.txt": b"Dear judges", "again.log": round_robin()[1].replace("КМС", "").encode()}
    )
    contest.penalise(A, points=1)
    contest.void(0)
    (contest.folder / "logs" / "0.log").write_bytes(
        round_robin(lambda lines: lines[1:])[0].replace("HK06\n", "AM01\n", 1).encode()
    )
    contest.reload()
    contest.confirm(contest.disputes)
    wanted = {"errors", "stale_ruling", "no_reason", "doubtful_medallist", "panel"}
    assert items(contest) == dict.fromkeys(wanted, False)
    assert contest.before_signing["advice"].all()


def test_a_medallist_owes_a_recording():
    written = Scene("russia-cw-2023", "{x}{n:03}", "2", 3520, location="MA")
    contest = written.ladder(calls("R3A", 5), calls("R3B", 6)).judge()
    contest.recording("R3AAA", provided=True)
    owing = set(contest.before_signing.query("code == 'recording'")["station"])
    assert owing == set(contest.medals["station"]) - {"R3AAA"} != set()


def test_the_command_line_warns_and_keeps_its_status(contest, capsys):
    contest.configure(start="2026-02-27T12:00")
    contest.disqualify(B)
    assert main(["judge", str(contest.folder), "--final", "--tables-only"]) == 0
    said = capsys.readouterr().out
    assert "28.02.2025" in said and "no reason" in said


def test_the_tables_alone_are_stopped_too_when_they_are_called_final(contest):
    contest.configure(start="2026-02-27T12:00")
    with pytest.raises(ContestError, match="not ready"):
        contest.export(tables_only=True, final=True)


def test_standings_without_a_credited_qso_are_remarked_on():
    alone = judge(DFO, round_robin()[0])
    assert not alone.before_signing.set_index("code").loc["no_results", "stops"]
