"""Skipped and repeated serials are counted among the lines of this contest, from restart to restart."""

import pytest

from contestlib.core.i18n import speaking
from contestlib.regulation.schema import regulation_path
from tests.crosscheck.scenes import dfo, perm, russia, snezhinka, unlike, works
from tests.helpers import column, result
from tests.regulations.scene import Scene

A, OTHERS = "R9FZ", unlike("R9F", 6)


def judged(tours, late=0):
    """Each tour is the serials sent in it, three minutes apart from its first minute."""
    scene = perm()
    for tour, serials in enumerate(tours):
        scene.serial.clear()
        for number, serial in enumerate(serials):
            scene.qso(A, OTHERS[number], 20 * tour + 3 * number, late=late, step=serial - scene.serial[A])
    return scene.judge()


@pytest.mark.parametrize("late", [-1, -3, 3, 8, -8, 20, 360])
def test_a_wrong_watch_skips_no_serial(late):
    assert result(judged([range(1, 7)] * 3, late), A)["status"] == "scored"


def test_the_serial_of_a_line_that_is_taken_for_a_copy_is_not_skipped():
    """A watch that is set back brings two tours' second QSOs, both with one station, within three minutes."""
    scene = perm()
    for number, minute in enumerate([26, 28, 29, 30]):
        scene.qso(A, OTHERS[number], minute, late=12, nil=number == 1)
    scene.serial.clear()
    for number, minute in [(4, 42), (1, 43), (2, 50)]:
        scene.qso(A, OTHERS[number], minute)
    contest = scene.judge()
    assert column(contest, A)[1] == "DUPE" and result(contest, A)["status"] == "scored"


def test_a_line_at_the_boundary_is_in_the_tour_that_its_serial_shows():
    contest = judged([[], range(1, 7), range(1, 7)], late=-2)
    assert (column(contest, A, "tour"), set(column(contest, A))) == ([2] * 6 + [3] * 6, {"OK"})


@pytest.mark.parametrize(
    ("tours", "count"),
    [
        ([[1], [1], [1], [1, 2]], 0),
        ([[1, 2, 4], [1, 2, 3]], 1),
        ([[1, 2, 2, 3], [1, 2, 3]], 1),
        ([[1, 1, 2], [1, 2, 3]], 1),
        ([[1, 2, 3, 4], [2, 3, 4]], 1),
        ([[1, 2, 3, 4], [7, 2, 3]], 1),
        ([[1, 2, 3, 1, 5, 6], [1, 2]], 1),
        ([[1, 2, 3, 4, 55, 6], [1, 2]], 1),
        ([[1, 3, 5], [1, 2, 4]], 3),
    ],
)
def test_one_skip_repeat_or_slip_counts_once(tours, count):
    contest = judged(tours)
    status = contest.judgement.outcomes[-1].status
    assert status.code == ("removed" if count else "scored")
    assert not count or f": {count} of" in str(status.reason)


@pytest.mark.parametrize(("step", "findings"), [(1, 0), (4, 1)])
def test_russia_a_log_not_numbered_from_one_is_a_finding(step, findings):
    contest = russia().qso("R3AZ", "R3DA", 1, step=step).qso("R3AZ", "R3DB", 2).judge()
    assert contest.findings["code"].tolist().count("first_serial") == findings


JUNIOR, JUNIORS = "R3AZ", unlike("R3D", 10)


def junior(serials):
    """A Snezhinka scene in which one station sends these serials, two minutes apart."""
    scene = snezhinka()
    for number, serial in enumerate(serials):
        minute, khz = 2 * number, (7080, 14150)[number // 10 % 2]
        scene.qso(JUNIOR, JUNIORS[number % 10], minute, khz, step=serial - scene.serial[JUNIOR])
    return scene


def removal(scene):
    """Why the station is removed; empty if it is not."""
    with speaking("en"):
        return str(scene.judge().judgement.outcomes[0].status.reason or "")


@pytest.mark.parametrize(
    ("serials", "count"),
    [
        ([1, 2, 3, 4, 5, 6, 60, 61], 53),
        ([1, 2, 60, 61, 62, 63, 64, 65], 57),
        ([11, 12, 13, 14, 15, 16, 17, 18], 10),
        ([1, 2, 3, 4, 5, 6, 7, 60], 1),
        ([1, 2, 3, 54, 55, 6, 7, 8], 2),
        ([1, 2, 5, 4, 5, 6, 7, 8], 1),
        ([1, 2, 2, 3, 4, 6, 7, 8], 2),
        ([1, 2, 3, 4, 5, 3, 4, 5], 3),
        ([1, 3, 2, 4, 5, 6, 8, 7], 0),
    ],
)
def test_a_jump_that_is_continued_skips_every_number_and_a_slip_counts_once(serials, count):
    assert removal(junior(serials)) == (
        f"Skipped or repeated serials: {count} of 8, over 5%" if count else ""
    )


def test_last_serials_that_the_partners_copied_otherwise_are_slips_of_the_pen():
    scene = junior(range(1, 41))
    for at in (38, 39):
        scene.lines[JUNIOR][at] = scene.lines[JUNIOR][at].replace(
            f"{JUNIOR} 150{at + 1}", f"{JUNIOR} 150{at + 41}"
        )
    assert removal(scene) == ""


def test_a_line_whose_serial_cannot_be_read_skips_none():
    scene = junior(range(1, 9))
    scene.lines[JUNIOR][3] = "7080 PH 2017-12-10"
    assert removal(scene) == ""


@pytest.mark.parametrize(
    "minute", [-7 * 1440, -10, -3], ids=["last week", "a trial", "a trial to the last minute"]
)
@pytest.mark.parametrize("both_logs", [False, True])
@pytest.mark.parametrize(
    ("scene", "prefix"), [(dfo, "R0C"), (snezhinka, "R3D"), (perm, "R9F"), (russia, "R3D")]
)
def test_lines_from_before_the_contest_use_up_no_number(scene, prefix, minute, both_logs):
    scene, (station, *others) = scene(), unlike(prefix, 7)
    for number, other in enumerate(others[:3]):
        scene.qso(station, other, minute + number, nil=not both_logs)
    scene.serial.clear()
    contest = works(scene, station, others[::-1], [0] * 6).judge()
    assert column(contest, station, "credited") == [0] * 3 + [1] * 6
    assert result(contest, station)["status"] == "scored"
    assert not {"serial_order", "first_serial", "clock_offset", "wrong_date"} & set(contest.findings["code"])


def test_a_numbering_begun_a_little_early_and_a_mistyped_date_skip_nothing():
    scene = snezhinka().qso(JUNIOR, JUNIORS[0], -2).qso(JUNIOR, JUNIORS[1], 1).qso(JUNIOR, "R6XYZ", 2 + 1440)
    contest = scene.qso(JUNIOR, JUNIORS[2], 3).qso(JUNIOR, JUNIORS[3], 4).judge(without=["R6XYZ"])
    assert result(contest, JUNIOR)["status"] == "scored"


@pytest.mark.parametrize("padding", ["pasted", "last week", "after the end"])
@pytest.mark.parametrize("fault", ["Void QSOs: 3 of 8", "serials: 1 of 8"])
def test_lines_that_are_no_new_qsos_do_not_dilute_a_removal(fault, padding):
    scene = junior(range(1, 9) if "Void" in fault else [1, 2, 3, 4, 6, 7, 8, 9])
    own = scene.lines[JUNIOR]
    if "Void" in fault:
        own[:3] = [line[:-3] + "099" for line in own[:3]]
    assert fault in removal(scene)
    if padding == "pasted":
        own += own[-5:] * 4
    for number in range(20 * (padding != "pasted")):
        scene.qso(
            JUNIOR, f"R6X{chr(65 + number)}", number + (240 if "end" in padding else -7 * 1440), nil=True
        )
    assert fault in removal(scene)


@pytest.mark.parametrize(
    ("setting", "second_band", "verdicts"),
    [
        ({"logs": 'file_per = "band"'}, [1, 2, 3], ["OK"] * 3),
        ({"logs": 'file_per = "band"'}, [9, 10, 11], ["OK"] * 3),
        ({"logs": 'file_per = "band"'}, [9, 8, 10], ["OK", "SERIAL", "OK"]),
        ({"exchange": "serials_per_band = true"}, [1, 2, 2], ["OK", "OK", "SERIAL"]),
        ({}, [1, 2, 3], ["SERIAL"] * 3),
    ],
)
def test_where_each_band_may_be_numbered_from_one(tmp_path, setting, second_band, verdicts):
    text = regulation_path("dfo-ssb-2025").read_text(encoding="utf-8")
    for section, line in setting.items():
        text = text.replace(f"[{section}]\n", f"[{section}]\n{line}\n")
    (tmp_path / "own.toml").write_text(text, encoding="utf-8")
    scene, others = Scene(tmp_path / "own.toml", "{n:03} {x}", "HK06", 3650), unlike("R0J", 8)
    works(scene, "R0CZ", others, [0] * 8)
    for number, serial in enumerate(second_band):
        scene.qso("R0CZ", others[number], 20 + number, 7080, step=serial - scene.serial["R0CZ"])
    assert column(scene.judge(), "R0CZ") == ["OK"] * 8 + verdicts


def test_perm_a_first_line_with_an_absent_station_entered_twice_repeats_no_serial():
    scene = perm().qso(A, OTHERS[0], 21).qso(A, OTHERS[1], 30)
    scene.serial.clear()
    scene.qso(A, OTHERS[2], 41).qso(A, OTHERS[1], 50).lines[A].insert(2, scene.lines[A][2])
    assert result(scene.judge(without=[OTHERS[2]]), A)["status"] == "scored"
