"""Real contests with a third of their logs withheld, to see whether absent stations are taken for miscopies.

With all its logs and its serials, a contest shows plainly which calls were miscopied. That is taken as the truth.
`python -m tests.messy.withheld` prints the figures.
"""

import re
from collections import Counter
from functools import cache
from pathlib import Path
from random import Random

import pandas as pd

from contestlib import Contest
from contestlib.regulation import load_regulation
from tests.helpers import SHARED

ZONES = Path(__file__).with_name("zones.toml")
CONTESTS = ("lz-field-day-2017", "nrau-baltic-2022-cw")
_ITU_ZONES = {"LZ": 28, "ES": 29, "YL": 29, "LY": 29, "TF": 17}  # the rest are in Scandinavia, zone 18


@cache
def _whole(folder: Path) -> pd.DataFrame:
    """All lines, each with the station really `worked` and whether its call was `miscopied` or `right`.

    A line that pairs with nothing is neither, as nothing shows whom it was with.
    """
    qsos = Contest.from_logs(folder / "logs", folder.name).qsos
    qsos = qsos.astype({"file": "str", "station": "str", "call": "str"})
    qsos["worked"] = qsos["partner"].map(qsos["station"]).fillna(qsos["call"])
    miscopied = qsos["worked"] != qsos["call"]
    return qsos.assign(miscopied=miscopied, right=qsos["partner"].notna() & ~miscopied)


def _with_zones(qsos: pd.DataFrame) -> dict[str, bytes]:
    """The same QSOs on the same lines of their files, with nothing exchanged but 599 and the ITU zone."""
    files = {}
    for name, log in qsos.groupby("file"):
        text = [f"CALLSIGN: {log['station'].iloc[0]}"] + [""] * log["line"].max()
        for qso in log.itertuples():
            where = re.split(r"\s+", qso.text)[1]
            sent, received = (_ITU_ZONES.get(call[:2], 18) for call in (qso.station, qso.worked))
            when = f"{qso.time:%Y-%m-%d %H%M}"
            text[qso.line - 1] = f"QSO: {where} CW {when} {qso.station} 599 {sent} {qso.call} 599 {received}"
        files[name] = "\n".join([*text, "END-OF-LOG:"]).encode()
    return files


def judge_without(folder: Path, seed: int, zones: bool) -> tuple[Contest, pd.DataFrame]:
    """Return the contest without a third of its logs, and what is true of each of its lines."""
    whole = _whole(folder)
    stations = sorted(set(whole["station"]))
    withheld = Random(seed).sample(stations, len(stations) // 3)
    left = whole[~whole["station"].isin(withheld)]
    if zones:
        start = load_regulation(folder.name).period.start_utc
        contest = Contest.from_logs(_with_zones(left), ZONES, start=start)
    else:
        files = {name: (folder / "logs" / name).read_bytes() for name in set(left["file"])}
        contest = Contest.from_logs(files, folder.name)
    truth = contest.qsos[["file", "line"]].astype({"file": "str"}).merge(left, how="left")
    return contest, truth.assign(can_be_found=truth["miscopied"] & ~truth["worked"].isin(withheld))


def measure(folder: Path, seed: int, zones: bool) -> Counter[str]:
    """Count the lines `blamed` for a miscopied call, and those of them that were `right`; the `real` miscopies
    between two logs that are left, and those of them that are still `found`."""
    contest, truth = judge_without(folder, seed, zones)
    blamed = (contest.qsos["verdict"] == "CALL") & (contest.qsos["fault"] == "own")
    return Counter(
        blamed=int(blamed.sum()),
        right=int((blamed & truth["right"]).sum()),
        real=int(truth["can_be_found"].sum()),
        found=int((blamed & truth["can_be_found"]).sum()),
    )


if __name__ == "__main__":
    for name in CONTESTS:
        for zones in (False, True):
            total = sum(
                (measure(SHARED / "real-logs" / name, seed, zones) for seed in range(21, 31)), Counter()
            )
            print(
                f"{name}{', zones' * zones}: {total['right']} of {total['blamed']} blamed lines are right; "
                f"{total['found']} of {total['real']} real miscopies are found"
            )
