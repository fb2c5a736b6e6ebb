import subprocess
import sys

import pandas as pd
import pytest

from contestlib import Contest
from contestlib.cli import main
from tests.engine.tiny import DFO, A, files, round_robin

COLUMNS = {
    "qsos": "file line station time band call verdict fault credited points partner_file partner_line clause",
    "results": "category place station status claimed_qsos confirmed_qsos score",
    "teams": "place team score",
    "findings": "file line station severity code message",
}


def write(folder, logs):
    folder.mkdir()
    for name, data in files(logs).items():
        (folder / name).write_bytes(data)
    return str(folder)


def test_another_edition_gives_just_the_four_files(tmp_path):
    logs = write(tmp_path / "logs", [text.replace("2025-02-28", "2026-02-27") for text in round_robin()])
    out = tmp_path / "out"
    options = ["--regulation", DFO, "--out", str(out), "--start", "2026-02-27T12:00", "--tables-only"]
    assert main(["judge", logs, *options]) == 0
    assert {path.stem for path in out.iterdir()} == COLUMNS.keys()
    for name, columns in COLUMNS.items():
        assert list(pd.read_csv(out / f"{name}.csv"))[: len(columns.split())] == columns.split()
    assert pd.read_csv(out / "results.csv").iloc[0, :7].tolist() == ["SOAB", 1, A, "scored", 6, 6, 18]


def test_a_folder_is_judged_with_its_rulings_and_verified(tmp_path, capsys):
    assert main(["new", str(tmp_path), "--regulation", DFO]) == 0
    contest = Contest(tmp_path)
    contest.add_logs(files(round_robin()))
    contest.penalise(A, 3)
    assert main(["judge", str(tmp_path)]) == 0
    assert pd.read_csv(tmp_path / "out" / "results.csv")["score"][0] == 15
    assert main(["verify", str(tmp_path)]) == 0
    contest.undo()
    capsys.readouterr()
    assert main(["verify", str(tmp_path)]) == 1
    assert A in capsys.readouterr().out


def test_a_formula_stays_text_in_a_spreadsheet(tmp_path):
    Contest.from_logs({"=1+1": round_robin()[0].encode()}, DFO).export(tmp_path, tables_only=True)
    assert set(pd.read_csv(tmp_path / "qsos.csv")["file"]) == {"'=1+1"}


def test_check_gives_the_claimed_score(tmp_path, capsys):
    folder = write(tmp_path / "logs", round_robin())
    assert main(["check", f"{folder}/0.log", "--regulation", DFO, "--language", "ru"]) == 0
    assert "Заявленный результат: 18" in capsys.readouterr().out


@pytest.mark.parametrize(
    "arguments",
    [
        ["judge", "absent", "--regulation", DFO, "--out", "x"],
        ["new", "x", "--regulation", "absent"],
        ["open", "."],
    ],
)
def test_a_failure_is_one_plain_line(arguments, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(arguments) == 1
    assert len(capsys.readouterr().err.splitlines()) == 1
    assert not list(tmp_path.iterdir())


def test_listing_regulations_does_not_load_the_engine():
    script = "import sys, contestlib.cli as c; c.main(['regulations']); sys.exit('pandas' in sys.modules)"
    assert DFO.encode() in subprocess.check_output([sys.executable, "-c", script])
