"""A clip lies where it should. The recordings tell their own time; see sounds.py."""

import io
import zipfile
from email.message import EmailMessage
from functools import cache

import numpy as np
import pytest

from contestlib import Contest, ContestError
from contestlib.contest.audio import holdings
from contestlib.recordings.decoder import as_wav
from tests.recordings.conftest import SECOND_TOUR, championship, in_folder, qso
from tests.recordings.sounds import CYCLE, RATE, RIGHT, clock, decoded, encoded, pitch, told


@cache
def wav(seconds, first=0, channels=1):
    return as_wav(clock(seconds, first, channels, rate=8000), 8000)


@cache
def mp3():
    return encoded(clock(40, channels=1), "mp3")


def middle(contest, number, station="R3AAA"):
    """The second of the clock that sounds just after the middle of a QSO's minute."""
    return told(contest.clip(qso(contest, number, station), 4), 2)


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize("form", ["mp3", "aac", "wma", "wav"])
def test_a_clip_is_centred_on_its_minute_with_each_radio_on_its_channel(contest, tmp_path, form):
    # The hiss at the start takes so many bytes that a seek by the mean bit rate would miss.
    (file := tmp_path / f"r3aaa.{form}").write_bytes(encoded(clock(125, noisy=40), form))
    assert contest.add_recording("R3AAA", [file]) == [file.name]
    assert (contest.folder / "recordings" / "R3AAA" / file.name).read_bytes() == file.read_bytes()
    clip = Contest(contest.folder).clip(qso(contest, 6))  # 17:01, so seconds 60 to 120
    samples, rate = decoded(clip)
    assert (samples.shape, rate) == ((60 * RATE, 2), RATE)
    assert [told(clip, second) for second in range(60)] == [second % CYCLE for second in range(60, 120)]
    assert pitch(clip, 30, channel=1) == RIGHT
    assert middle(contest, 1) == 30


def test_fragments_follow_on_by_their_numbers_and_a_clip_runs_across_them(contest):
    contest.add_recording(
        "R3AAA", {"r3aaa-10.wav": wav(50, 90), "r3aaa-1.wav": wav(45), "r3aaa-2.wav": wav(45, 45)}
    )
    clip = contest.clip(qso(contest, 6), 20)
    assert [told(clip, second) for second in range(20)] == [second % CYCLE for second in range(80, 100)]


def test_files_named_by_the_time_of_day_keep_the_order_given(contest):
    contest.add_recording("R3AAA", {"r3aaa-1700.wav": wav(45), "r3aaa-0500.wav": wav(45, 5)})
    assert middle(contest, 1) == 30


@pytest.mark.parametrize("stated", [0, 16_000, 2**32 - 1])
def test_a_wav_whose_header_has_a_wrong_length_is_whole(contest, stated):
    size, whole = stated.to_bytes(4, "little"), wav(100)
    contest.add_recording("R3AAA", {"a.wav": whole[:4] + size + whole[8:40] + size + whole[44:]})
    assert middle(contest, 6) == 90 % CYCLE
    assert list(holdings(contest).faults("R3AAA")) == []


def test_fragments_may_differ_in_format_rate_and_channels(contest):
    contest.add_recording("R3AAA", {"a.wav": wav(28), "b.wma": encoded(clock(10, 28), "wma")})
    clip = contest.clip(qso(contest, 1), 10)
    assert [told(clip, second) for second in range(10)] == list(range(25, 35))


def test_what_the_recording_lacks_of_a_clip_is_silence_and_a_clip_with_nothing_is_refused(contest):
    contest.add_recording("R3AAA", {"a.wav": wav(20)}, "15.04.2023 17:01")
    clip = contest.clip(qso(contest, 6), 80)
    assert [told(clip, second) for second in (9, 10, 29, 30)] == [None, 0, 19, None]
    with pytest.raises(ContestError, match=r"R3AAA does not cover 15\.04\.2023 17:00"):
        contest.clip(qso(contest, 1))
    with pytest.raises(ContestError, match="no recording of R3BBB"):
        contest.clip(qso(contest, 1, "R3BBB"))
    with pytest.raises(ContestError, match="longer than nothing"):
        contest.clip(qso(contest, 6), 0)


@pytest.mark.parametrize("files", [{"a.wav": (160, 0)}, {"a-1.wav": (60, 0), "a-2.wav": (100, 60)}])
def test_the_break_between_tours_is_skipped(contest, files):
    contest.add_recording("R3AAA", {name: wav(*what) for name, what in files.items()}, "15.04.2023 20:59")
    assert [middle(contest, number) for number in (8, 9, 10)] == [30, 90 % CYCLE, 150 % CYCLE]
    covered = holdings(contest).coverage("R3AAA")
    assert (covered.minutes, covered.of_minutes, covered.qsos, covered.of_qsos) == (3, 480, 3, 10)


def test_each_tour_may_have_its_own_file_and_start(contest):
    contest.add_recording("R3AAA", {"tour.wav": wav(100)}, "15.04.2023 20:59")
    contest.add_recording("R3AAA", {"tour.wav": wav(100, 7)}, "16.04.2023 04:59")
    assert [middle(contest, number) for number in (8, 9)] == [30, 97 % CYCLE]


def test_a_station_of_the_second_tour_begins_there(tmp_path):
    contest = in_folder(championship().qso("R3GGG", "R3FFF", SECOND_TOUR), tmp_path)
    contest.add_recording("R3GGG", {"a.wav": wav(45)})
    assert middle(contest, 1, "R3GGG") == 30


def test_naming_a_qso_places_its_fragment_and_those_after_it(contest):
    contest.add_recording("R3AAA", {"a-1.wav": wav(45), "a-2.wav": wav(45, 45), "a-3.wav": wav(50, 90)})
    contest.place_recording(qso(contest, 6), "a-2.wav", 10)
    assert [middle(Contest(contest.folder), number) for number in (1, 6, 7)] == [30, 55, 115 % CYCLE]
    contest.place_recording(qso(contest, 6), "a-2.wav", 5)
    assert middle(contest, 6) == 50
    with pytest.raises(ContestError, match="0:00:45 long"):
        contest.place_recording(qso(contest, 6), "a-2.wav", 46)
    with pytest.raises(ContestError, match=r"a-1\.wav, a-2\.wav, a-3\.wav"):
        contest.place_recording(qso(contest, 6), "b.wav", 1)


def test_one_file_is_placed_on_each_side_of_the_break(contest):
    contest.add_recording("R3AAA", {"a.wav": wav(160)})
    contest.place_recording(qso(contest, 8), "a.wav", 20)
    assert [middle(contest, number) for number in (8, 9)] == [20, 80 % CYCLE]
    contest.place_recording(qso(contest, 9), "a.wav", 95)
    assert [middle(contest, number) for number in (8, 9, 10)] == [20, 95 % CYCLE, 155 % CYCLE]


def test_the_last_of_five_qsos_in_a_minute_is_late_in_it(contest):
    contest.add_recording("R3AAA", {"a.wav": wav(100)})
    contest.place_recording(qso(contest, 5), "a.wav", 60)  # taken as 17:00:54
    assert middle(contest, 5) == 36


def test_a_recording_changes_no_result(contest):
    before = contest.fingerprint, contest.results, contest.agenda
    contest.add_recording("R3AAA", {"a.wav": wav(45)}, "15.04.2023 17:00")
    contest.place_recording(qso(contest, 1), "a.wav", 3)
    assert contest.fingerprint == before[0]
    assert contest.results.equals(before[1]) and contest.agenda.equals(before[2])


NO_AUDIO = {
    "empty": b"",
    "text": b"START-OF-LOG: 3.0\n" * 500,
    "noise": np.random.default_rng(0).bytes(200_000),
    "header only": wav(1)[:44],
    "picture": b"\x89PNG\r\n\x1a\n" + bytes(500),
    "playlist": b"ffconcat version 1.0\nfile good.wav\n",
}


@pytest.mark.parametrize("kind", NO_AUDIO)
def test_a_file_that_is_no_audio_is_named_and_nothing_is_added(contest, kind):
    with pytest.raises(ContestError, match=r"^r3aaa-2\.mp3 is damaged, or is no audio"):
        contest.add_recording("R3AAA", {"r3aaa-1.wav": wav(45), "r3aaa-2.mp3": NO_AUDIO[kind]})
    assert list((contest.folder / "recordings").rglob("*")) == []


def test_other_mistakes_are_told(contest, tmp_path):
    for station, files, message in [
        ("R9ZZZ", {"a.wav": wav(1)}, "no entry R9ZZZ"),
        ("R3AAA", [], "No audio file"),
        ("R3AAA", tmp_path / "gone.mp3", "no file or folder"),
        ("R3AAA", {"a.zip": zipped({"a.txt": "hello"})}, r"a\.zip: There is no audio"),
    ]:
        with pytest.raises(ContestError, match=message):
            contest.add_recording(station, files)
    contest.add_recording("R3AAA", {"../../con.wav": wav(45)})
    (contest.folder / "recordings" / "R3AAA" / "_con.wav").unlink()
    with pytest.raises(ContestError, match="is gone or has changed"):
        contest.clip(qso(contest, 1))


def test_a_file_sent_again_replaces_the_old_one_which_is_kept(contest):
    for _twice in range(2):
        contest.add_recording("R3AAA", {"a.wav": wav(45)})
    contest.add_recording("R3AAA", {"a.zip": zipped({"inside/a.wav": wav(45, 5)})})
    assert middle(contest, 1) == 35
    assert sorted(path.name for path in (contest.folder / "recordings" / "R3AAA").iterdir()) == [
        "a (2).wav",
        "a.wav",
    ]
    contest.remove_recording("R3AAA", "a.wav")
    assert holdings(contest).fragments == {}
    contest.add_recording("R3AAA", {"a.wav": wav(45)})
    assert middle(contest, 1) == 30


def test_a_recording_follows_a_change_of_call(contest):
    contest.add_recording("r3aaa", {"a.wav": wav(45)})
    contest.rename("R3AAA", "R3AAB")
    assert middle(contest, 1, "R3AAB") == 30


def letter_with(files):
    letter = EmailMessage()
    letter["From"], letter["Subject"] = "entrant@example.org", "Audio"
    letter.set_content("Hello")
    for name, content in files.items():
        letter.add_attachment(content, "application", "octet-stream", filename=name)
    return letter.as_bytes()


@pytest.mark.parametrize(
    "upload",
    [
        lambda log: {"r3aaa-1.mp3": mp3()},
        lambda log: {"R3ААА #1.mp3": mp3()},  # in Cyrillic letters
        lambda log: {"all.zip": zipped({"r3aaa1.mp3": mp3()})},
        lambda log: {"R3AAA.zip": zipped({"rec001.mp3": mp3()})},
        lambda log: {"mail.eml": letter_with({"audio.zip": zipped({"r3aaa.mp3": mp3()})})},
        lambda log: {"mine.zip": zipped({"rec001.mp3": mp3(), "my.log": log})},
    ],
)
def test_audio_among_the_logs_goes_to_its_station(contest, upload):
    log = contest.folder / "logs" / "R3AAA.log"
    files = upload(log.read_bytes())
    if "mine.zip" in files:
        log.unlink()
    (name,) = contest.add_logs(files)
    assert middle(contest, 1) == 30
    assert contest.findings.query("severity == 'error'").empty
    if "mine.zip" not in files:
        ruling = contest.withdraw(name)
        assert holdings(contest).fragments == {}
        contest.undo(ruling)
        assert middle(contest, 1) == 30


def test_a_fragment_sent_again_among_the_logs_takes_the_old_ones_place(contest):
    contest.add_logs({"r3aaa-1.wav": wav(45), "r3aaa-2.wav": wav(50, 45)})
    contest.add_logs({"r3aaa-1.wav": wav(45, 5)})
    assert [middle(contest, number) for number in (1, 6)] == [35, 90 % CYCLE]


def test_audio_put_into_the_folder_by_hand_is_found_and_not_copied(contest):
    (contest.folder / "logs" / "audio").mkdir()
    (contest.folder / "logs" / "audio" / "r3aaa.mp3").write_bytes(mp3())
    assert middle(Contest(contest.folder), 1) == 30
    assert [path.name for path in (contest.folder / "recordings").iterdir()] == ["recordings.json"]


def test_audio_may_come_before_its_log_and_a_damaged_file_is_told_of(contest):
    with pytest.warns(UserWarning, match=r"r3ggg\.mp3 has no entrant's call"):
        contest.add_logs({"r3ggg.mp3": mp3()})
    with pytest.warns(UserWarning, match=r"r3bbb\.mp3 is damaged"):
        contest.add_logs({"r3bbb.mp3": b"nothing"})
    contest.add_logs({"late.log": championship().qso("R3GGG", "R3FFF", 0).logs()[-1].encode()})
    assert middle(contest, 1, "R3GGG") == 30
    assert list(holdings(contest).left_out()) == ["r3bbb.mp3"]


@pytest.mark.parametrize("kind", ["mp3", "aac"])
def test_a_hole_in_a_file_of_bare_frames_is_found_where_it_is(contest, kind):
    whole = encoded(clock(40, channels=1), kind)
    half = len(whole) // 2
    contest.add_recording("R3AAA", {f"a.{kind}": whole[:half] + bytes(20_000) + whole[half:]})
    contest.add_recording("R3BBB", {f"b.{kind}": whole})
    (holed,) = holdings(contest).fragments["R3AAA"]
    assert holed.sound.damaged_at == pytest.approx(20, abs=4)
    assert not list(holdings(contest).faults("R3BBB"))


def test_damage_in_a_file_is_shown(contest):
    holed = mp3()[:20_000] + bytes(20_000) + mp3()[20_000:]
    whole = encoded(clock(30, channels=1), "wma")
    contest.add_recording(
        "R3AAA", {"a-1.mp3": holed, "a-2.wma": whole[: len(whole) // 2], "a-4.wav": wav(45)[:320_044]}
    )
    first, second, third, fourth = holdings(contest).faults("R3AAA")
    assert first.startswith("a-1.mp3 is damaged or cut short at 0:00:")
    assert second.startswith("a-2.wma is damaged or cut short at 0:00:1")
    assert third.startswith("a-4.wav is damaged or cut short at 0:00:20")
    assert fourth.startswith("Fragments that are missing: 3.")
