"""Faults planted in a tenth of a real log are named, and the logs as they came raise few false warnings."""

from random import Random

import pytest

from contestlib import Contest
from tests.faults.planting import FAULTS, planted, warned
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
