"""Tiny contests written inline, and the real ones where they are at hand."""

from pathlib import Path

import pytest

import contestlib

SHARED = Path(__file__).parents[2] / "shared"


def shared(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"other people's data is not part of the project: ../shared/{name} is absent")
    return path


def log(call, *qsos, **tags):
    """A Cabrillo log. A QSO is a line without its `QSO:`; a tag's value may be a list of lines."""
    lines = ["START-OF-LOG: 3.0", f"CALLSIGN: {call}"]
    for tag, values in tags.items():
        name = tag.upper().replace("_", "-")
        lines += [f"{name}: {value}" for value in ([values] if isinstance(values, str) else values)]
    lines += [qso if qso.startswith("X-QSO") else f"QSO: {qso}" for qso in qsos]
    return "\n".join([*lines, "END-OF-LOG:", ""])


def judge(regulation, *logs, **options):
    """A contest in memory, from log texts."""
    files = {f"{number:03}.log": text.encode() for number, text in enumerate(logs, 1)}
    return contestlib.Contest.from_logs(files, regulation, **options)


def column(contest, station, name="verdict"):
    qsos = contest.qsos
    return qsos.loc[qsos["station"] == station, name].tolist()


def result(contest, station):
    """The station's first row of the results."""
    results = contest.results
    return results[results["station"] == station].iloc[0]
