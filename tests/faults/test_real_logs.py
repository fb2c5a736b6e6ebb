"""Faults planted in a tenth of a real log are named, and the logs as they came raise few false warnings."""

from pathlib import Path
from random import Random

import pytest

from contestlib import Contest
from tests.faults.planting import FAULTS, assert_every_proposal_helps, planted, warned
from tests.helpers import shared

LAYOUTS = {"lz-field-day-2017": {"sent": 6, "rcvd": 9}, "nrau-baltic-2022-cw": {"sent": 7, "rcvd": 11}}
OF_LOGS = "code.str.match('lost_|lacks_qsos|other_call|other_contest|swapped_columns|no_sent_exchange')"


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_fault_in_a_tenth_of_a_log_is_named_with_its_station(name):
    files = {path.name: path.read_bytes() for path in shared(f"real-logs/{name}/logs").iterdir()}
    clean = Contest.from_logs(files, name)
    quiet = clean.logs[~clean.logs["station"].isin([station for station, _code in warned(clean)])]
    large = quiet.query("lines >= 60 and use == 'used'").set_index("file")["station"]
    for seed in range(2):
        victims = dict(zip(Random(seed).sample(list(large.index), len(FAULTS)), FAULTS, strict=True))
        spoilt = {file: planted(files[file], fault, LAYOUTS[name]) for file, fault in victims.items()}
        new = warned(Contest.from_logs(files | spoilt, name)) - warned(clean)
        assert sorted(station for station, _code in new) == sorted(large[list(victims)]), (victims, new)


def test_the_logs_as_they_came_raise_few_false_warnings_and_no_harmful_proposal():
    """The numbers are of faults that both logs' lines bear out (model-labelled)."""
    true_faults = {
        "lz-field-day-2017": 1,
        "nrau-baltic-2022-cw": 4,
        "napoca-vhf-2016": 12,
        "yr20rro-2024": 18,
    }
    raised = {}
    for name in true_faults:
        folder, own = shared(f"real-logs/{name}"), Path(__file__).parents[1] / "intake" / f"{name}.toml"
        contest = Contest.from_logs(*((folder, own) if own.exists() else (folder / "logs", name)))
        raised[name] = len(contest.findings.query(OF_LOGS))
        assert raised[name] >= true_faults[name], name
        assert contest.agenda["is_open"].sum() <= 25, name
        if name == "napoca-vhf-2016":
            assert "set_mode" in assert_every_proposal_helps(contest)
    assert sum(true_faults.values()) >= 0.9 * sum(raised.values()), raised
