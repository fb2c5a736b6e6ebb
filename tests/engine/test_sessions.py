import pandas as pd

from contestlib import Contest, total
from contestlib.cli import main
from tests.engine.tiny import DFO, A, B, C, D, files, round_robin


def test_sessions_add_up_in_python_and_on_the_command_line(tmp_path):
    # A has 6 QSOs and 3 districts, 18 points; each of the others 2 QSOs and a district, 6 points.
    sessions = [Contest.create(tmp_path / name, DFO) for name in ("may", "june")]
    for session in sessions:
        session.add_logs(files(round_robin()))
    sessions[0].penalise(B, points=1)
    sessions[1].disqualify(A)
    table = total(sessions)
    assert table[["place", "station", "score"]].to_numpy().tolist() == [
        [1, A, 18],
        [2, D, 12],
        [2, C, 12],
        [4, B, 11],
    ]
    assert table["score_2"].isna().tolist() == [True, False, False, False]

    folders = [str(session.folder) for session in sessions]
    assert main(["total", *folders, "--best", "1", "--out", str(tmp_path / "year.csv")]) == 0
    assert pd.read_csv(tmp_path / "year.csv")["score"].tolist() == [18, 6, 6, 6]
