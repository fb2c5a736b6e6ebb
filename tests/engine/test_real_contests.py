import pandas as pd

from contestlib import Contest
from contestlib.cli import main
from tests.helpers import shared


def test_lz_field_day_gives_the_official_counts(tmp_path):
    folder = shared("real-logs/lz-field-day-2017")
    assert main(["judge", str(folder / "logs"), "--regulation", folder.name, "--out", str(tmp_path)]) == 0
    ours = pd.read_csv(tmp_path / "results.csv").drop_duplicates("station").set_index("station")
    official = pd.read_csv(folder / "official.csv").set_index("station")
    assert len(official) == 47
    assert ours["confirmed_qsos"].to_dict() == official["confirmed_qsos"].to_dict()


def test_nrau_baltic_agrees_with_the_organiser():
    folder = shared("real-logs/nrau-baltic-2022-cw")
    ours = Contest.from_logs(folder / "logs", folder.name).qsos.astype({"file": "str"})
    both = pd.read_csv(folder / "official_qsos.csv").merge(ours, on=["file", "line"])
    assert len(both) == len(ours) == 18_509
    assert (both["points_x"] == both["points_y"]).mean() >= 0.996
