import pytest

from contestlib import Contest
from tests.regulations.scene import Scene

STATIONS = ["R3AAA", "R3BBB", "R3CCC", "R3DDD", "R3EEE", "R3FFF"]
SECOND_TOUR = 720  # minutes from the start; the first tour lasts 240


def championship(**tags):
    """R3AAA wins, with QSOs 1 to 5 at 17:00, 6 at 17:01, 7 at 17:02, 8 at 20:59, 9 at 05:00 and 10 at 05:01."""
    scene = Scene("russia-cw-2023", "{x}{n:03}", "2", 7020, **tags)
    for at, station in enumerate(STATIONS):
        scene.tags[station]["operators"] = scene.tags[station]["operators"].replace("R1ZZZ", station)
        for other in STATIONS[at + 1 :]:
            scene.qso(station, other, 0)
    scene.qso("R3AAA", "R3BBB", 1, 3520).qso("R3AAA", "R3CCC", 2, 3520).qso("R3AAA", "R3BBB", 239, 14020)
    return scene.qso("R3AAA", "R3BBB", SECOND_TOUR).qso("R3AAA", "R3CCC", SECOND_TOUR + 1)


def in_folder(scene, folder, language="en"):
    contest = Contest.create(folder, scene.regulation, language=language)
    contest.add_logs(
        {f"{call}.log": text.encode() for call, text in zip(scene.lines, scene.logs(), strict=True)}
    )
    return contest


def qso(contest, number, station="R3AAA"):
    """The index of a station's QSO by its serial."""
    return int(contest.qsos.query("station == @station").index[number - 1])


@pytest.fixture
def contest(tmp_path):
    return in_folder(championship(), tmp_path / "contest")
