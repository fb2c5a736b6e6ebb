from pathlib import Path

import pandas as pd
import pytest

from contestlib import Contest
from contestlib.intake import read_path
from contestlib.regulation import parse_regulation
from tests.helpers import shared
from tests.intake.support import rules


def own(name):
    return parse_regulation(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"), name)


@pytest.mark.parametrize(
    ("folder", "regulation", "logs", "lines", "causes"),
    [
        ("lz-field-day-2017/logs", rules("serial number"), 47, 11_796, []),
        ("nrau-baltic-2022-cw/logs", rules("rst serial code"), 166, 18_509, []),
        ("yr20rro-2024", own("yr20rro-2024"), 86, 4_495, ["the call is missing"]),
        ("napoca-vhf-2016", own("napoca-vhf-2016"), 130, 3_500, []),
    ],
)
def test_no_file_or_line_is_lost(folder, regulation, logs, lines, causes):
    intake = read_path(shared(f"real-logs/{folder}"), regulation)
    assert (len(intake.logs), len(intake.lines)) == (logs, lines)
    assert all(log.station for log in intake.logs)
    unread = [str(each.message) for each in intake.findings if each.code == "unreadable"]
    assert all(cause in message for cause, message in zip(causes, unread, strict=True))


@pytest.mark.parametrize(("name", "lines"), [("yr20rro-2024", 4_495), ("napoca-vhf-2016", 3_500)])
def test_every_line_has_a_row_once_files_are_merged_into_entries(name, lines, tmp_path):
    contest = Contest.from_logs(shared(f"real-logs/{name}"), Path(__file__).with_name(f"{name}.toml"))
    contest.export(tmp_path, tables_only=True)
    assert len(pd.read_csv(tmp_path / "qsos.csv")) == lines
    assert contest.entries["station"].is_unique
