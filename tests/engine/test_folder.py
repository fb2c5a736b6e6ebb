import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from contestlib import Contest, ContestError
from tests.engine.tiny import DFO, A, B, files, round_robin
from tests.helpers import column, result


@pytest.fixture
def contest(tmp_path):
    contest = Contest.create(tmp_path / "Чемпионат ДФО", DFO)
    contest.add_logs(files(round_robin()))
    return contest


def test_two_notebooks_lose_nothing_of_each_other(contest):
    other = Contest(contest.folder)
    contest.void(0)
    other.void(1)
    contest.configure(place="Here")
    other.configure(approved_by="Them")
    again = Contest(contest.folder)
    assert column(again, A, "credited") == [0, 0, 1, 1, 1, 1]
    assert (again.settings.place, again.settings.approved_by) == ("Here", "Them")


def test_every_acknowledged_ruling_survives_a_kill(contest):
    script = (
        f"import contestlib\nc = contestlib.Contest('.')\nwhile True: print(c.penalise({A!r}, 1), flush=True)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=contest.folder, stdout=subprocess.PIPE
    ) as child:
        acknowledged = [child.stdout.readline().decode().strip() for _ in range(25)]
        child.kill()
        acknowledged += child.stdout.read().decode().split("\n")[:-1]
    again = Contest(contest.folder)
    assert again.journal["id"].tolist()[: len(acknowledged)] == [each.strip() for each in acknowledged]
    assert again.void(0) in Contest(contest.folder).journal["id"].tolist()


def test_a_torn_last_line_is_reported_and_set_aside(contest):
    contest.void(0)
    with (contest.folder / "rulings.jsonl").open("ab") as file:
        file.write(b'{"kind":"void","id":"cu')
    again = Contest(contest.folder)
    assert "torn_ruling" in again.findings["code"].tolist()
    again.void(1)
    assert len(Contest(contest.folder).journal) == 2
    assert (contest.folder / "rulings.torn").read_bytes() == b'{"kind":"void","id":"cu\n'


def test_a_damaged_line_inside_the_journal_is_named(contest):
    (contest.folder / "rulings.jsonl").write_bytes(b"\n{}\n")
    with pytest.raises(ContestError, match=r"rulings\.jsonl, line 2"):
        Contest(contest.folder)


def test_a_newer_folder_is_refused_untouched(contest):
    (contest.folder / "contest.toml").write_text("format = 2\nnovelty = true", encoding="utf-8")
    before = {path: path.read_bytes() for path in contest.folder.rglob("*") if path.is_file()}
    with pytest.raises(ContestError, match="newer contestlib"):
        Contest(contest.folder)
    assert {path: path.read_bytes() for path in contest.folder.rglob("*") if path.is_file()} == before


def test_a_file_name_can_neither_leave_the_folder_nor_replace_a_log(contest):
    names = contest.add_logs({"../../up.log": b"1", "..\\0.log": b"2", "NUL.txt": b"3", "a:b": b"4"})
    assert names == ["up.log", "0 (2).log", "_NUL.txt", "a_b"]


def test_the_name_that_a_log_is_stored_under_is_the_name_that_the_tables_give_it(contest):
    (name,) = contest.add_logs({"a #1.log": b"START-OF-LOG: 3.0\nCALLSIGN: R0ZZZ\nEND-OF-LOG:"})
    assert name in set(contest.logs["file"])


@pytest.mark.parametrize(("prefer", "first", "penalty"), [("ours", 0, 1), ("theirs", 1, 2)])
def test_journals_merge_with_conflicts_shown(contest, tmp_path, prefer, first, penalty):
    other = Contest(shutil.copytree(contest.folder, tmp_path / "copy"))
    contest.void(0)
    contest.penalise(B, 1)
    other.credit(0)
    other.penalise(B, 2)
    other.void(2)
    assert len(contest.merge(other.folder)) == 2
    assert len(contest.journal) == 2
    contest.merge(other.folder, prefer)
    assert column(contest, A, "credited")[:3] == [first, 1, 0]
    assert result(contest, B)["penalty"] == penalty
    assert contest.merge(other.folder).empty


def test_a_folder_of_format_1_opens_with_the_same_results():
    """Never save this folder again: it stands for those that judges already have."""
    contest = Contest(Path(__file__).parents[1] / "data" / "format-1")
    assert contest.journal["kind"].nunique() == 19
    assert "stale_ruling" not in contest.findings["code"].tolist()
    # R0CA: five QSOs and three districts, less 2. The others: two QSOs and one district.
    assert contest.results[
        ["category", "station", "status", "score", "rank_fulfilled"]
    ].to_numpy().tolist() == [
        ["SOAB", "R0CA", "scored", 5 + 12 - 2, "1"],
        ["SOAB", "R0FD", "scored", 6, ""],
        ["SOAB", "R0LC", "removed", 6, ""],
        ["SO-DX-DFO", "R0JB", "scored", 6, ""],
    ]
