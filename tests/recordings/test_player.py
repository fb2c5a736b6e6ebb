"""The player, the card's tab and the spot check: first by the page's messages, then in a real browser."""

import io
import re
from base64 import b64decode
from itertools import groupby

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from contestlib import Contest
from contestlib.contest.audio import holdings
from contestlib.recordings.decoder import as_wav
from contestlib.recordings.spectrogram import spectrogram
from contestlib.simulation.morse import keying
from contestlib.workbook import Workbook
from contestlib.workbook.launcher.contests import demo_contest
from tests.recordings.conftest import championship, in_folder, qso
from tests.recordings.sounds import LOWEST, RIGHT, STEP, clock, decoded, encoded, told
from tests.workbook.browser import served
from tests.workbook.hand import Hand

SOUND = as_wav(clock(200, rate=8000), 8000)


def disputed():
    """R3AAA's eleventh QSO, at 17:01, has a miscopied number."""
    return championship().qso("R3AAA", "R3DDD", 1, 14020, copied="2099")


@pytest.fixture
def hand(tmp_path):
    in_folder(disputed(), tmp_path)
    return Hand(Workbook(tmp_path, language="en").disputes())


def sounding(hand):
    """The clock's second at the start of the minute that the page has just been sent."""
    return told(b64decode(re.search(r' sound="([^"]+)"', hand.html)[1]), 0)


def test_a_qso_is_played_from_either_recording_and_earlier_and_later(hand):
    contest = hand.panel.desk.contest
    assert "F2" not in hand.html
    contest.add_recording("R3AAA", {"a.wav": SOUND})
    contest.add_recording("R3DDD", {"d.wav": SOUND}, "2023-04-15T16:59:50")
    hand.key("F2")
    assert sounding(hand) == 60
    hand.key("ArrowLeft")
    assert sounding(hand) == 30
    hand.click("Left radio")
    assert ' sound="' not in hand.html and 'channel="left"' in hand.html  # the sound is sent only once
    hand.key("F4")
    assert sounding(hand) == 70 - 61
    answers = [hand.key("ArrowRight") for _press in range(5)]
    assert answers == [""] * 4 + ["The recording goes no further."]


def test_a_line_in_a_table_is_played_by_the_button_beside_it(hand):
    hand.panel.desk.contest.add_recording("R3AAA", {"a.wav": SOUND})
    hand.card("R3AAA")
    assert "F2" not in hand.html  # a key could not tell the rows apart
    hand.click("▶ R3AAA", nth=-1)
    assert sounding(hand) == 60


def test_the_judge_places_a_recording_by_a_number_and_can_undo_it(hand):
    contest = hand.panel.desk.contest
    contest.add_recording("R3AAA", {"a.wav": SOUND})
    hand.key("F2")
    assert "no QSO number 77" in hand.type(number="77").click("Place it")
    # QSO 7 is alone in 17:02, and is heard 100 seconds into the file: so the file began at 17:00:50.
    assert "with R3CCC at 17:02 UTC, is at 0:01:40" in hand.type(number="7", heard_at="40").click("Place it")
    assert sounding(hand) == 10
    hand.click("Undo")
    assert sounding(hand) == 60


def test_the_card_takes_files_and_shows_what_they_cover(hand):
    hand.card("R3AAA").tab("Audio recording")
    assert "owes an audio recording by 17.04.2023" in hand.text
    assert "a.mp3 is damaged" in hand.upload("Add a recording", {"a.mp3": b"no"})
    files = {"r3aaa-2.wav": SOUND, "r3aaa-1.wav": as_wav(clock(30, channels=1, rate=8000), 8000)}
    assert hand.upload("Add a recording", files) == "The recording of R3AAA covers 8 of 11 QSOs."
    assert "It covers 4 of the contest's 480 min" in hand.text
    assert "(clause 11.2, 11.5, 11.6)" in hand.text and "one operating position: r3aaa-1.wav." in hand.text
    hand.click("Undo")
    assert "There is no recording yet" in hand.text


def test_audio_dropped_among_the_logs_is_answered_for(hand):
    hand = Hand(Workbook(hand.panel.desk.contest.folder, language="en").upload())
    control = hand.aim(lambda control: control.attributes.get("data-upload") == "many")
    with pytest.warns(UserWarning):
        answer = hand.send(control | {"files": ["r3aaa.wav", "whose.wav"]}, [SOUND, SOUND])
    assert "R3AAA covers 8 of 11 QSOs" in answer and "whose.wav has no entrant's call" in answer


def test_the_agenda_asks_once_for_all_recordings_and_drafts_the_requests(hand):
    contest = hand.panel.desk.contest
    contest.add_recording("R3BBB", {"a.wav": SOUND})
    hand = Hand(Workbook(contest.folder, language="en").crosscheck())
    hand.row("Audio recordings")
    assert "R3BBB | by 17.04.2023 (clause 9.6, 9.9) | files received" in hand.text
    assert hand.click("Draft requests for recordings").startswith("2 draft requests are in ")
    hand.click("Provided", nth=1)
    assert hand.panel.desk.contest.agenda.query("code == 'recording'")["station"].tolist() == ["R3AAA, R3CCC"]


def test_each_key_of_the_spot_check_plays_the_next_and_only_a_ruling_strikes(hand):
    contest = hand.panel.desk.contest
    contest.add_recording("R3AAA", {"a.wav": SOUND})
    sample, results = contest.spot_check("R3AAA").index.tolist(), contest.results
    hand.card("R3AAA").tab("Audio recording")
    hand.click("Listen to the sample")
    for key in ("Digit1", "Digit1", "Digit1", "Digit2"):
        hand.key(key)
    assert contest.spot_check("R3AAA")["heard"].dropna().to_dict() == dict(
        zip(sample, [True, True, True, False], strict=False)
    )
    assert sample[0] == qso(contest, 11) and hand.panel.screens[-1].qso == sample[4]
    assert "Not heard: 1 of 4 listened to, 25%. That is over 5%." in hand.text
    assert contest.results.equals(results)
    hand.click("Strike those not heard")
    hand.click("Strike them")
    assert contest.qsos.query("ruling == 'void'").index.tolist() == [sample[3]]
    assert "no_reason" not in set(contest.agenda["code"])


def test_the_demo_lets_a_disputed_number_be_read_in_the_spectrogram(tmp_path):
    demo_contest(tmp_path, "russia-cw-2023", "en")
    contest = Contest(tmp_path)
    line = contest.qsos.iloc[contest.disputes.query("verdict == 'EXCH'").index[0]]
    other = contest.qsos.iloc[line["partner"]]
    assert {line["station"], other["station"]} <= holdings(contest).fragments.keys()
    picture = Image.open(io.BytesIO(spectrogram(*decoded(contest.clip(line.name)), channels=(0,))))
    is_dark = np.asarray(picture.convert("L")).reshape(6, -1, picture.width).min(axis=1).ravel() < 150
    # A dot is five pixels long, and a letter's end is a gap of three dots.
    runs = ((dark, len(list(run))) for dark, run in groupby(is_dark))
    read = "".join(".-"[length > 10] if dark else " " * (length > 9) for dark, length in runs)
    digits = dict(
        enumerate(["-----", ".----", "..---", "...--", "....-", ".....", "-....", "--...", "---..", "----."])
    )
    sent = f"{other['sent_zone']}{other['sent_serial']:0>3}"
    assert " ".join(digits[int(digit)] for digit in sent) in read
    assert keying("A 1") == [1, 0, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 1, 0, *[1, 1, 1, 0] * 4, 0, 0]


# What leaves the player for the loudspeakers: the pitches that are loud in it, in Hz.
PITCHES = """async (player) => {
  const analyser = new AnalyserNode(player.context, { fftSize: 4096, smoothingTimeConstant: 0 });
  player.output.connect(analyser);
  const levels = new Float32Array(analyser.frequencyBinCount);
  const until = player.context.currentTime + 0.3;
  while (player.context.currentTime < until) await new Promise(requestAnimationFrame);
  analyser.getFloatFrequencyData(levels);
  const isPeak = (level, at) => level > -45 && level === Math.max(...levels.slice(Math.max(0, at - 20), at + 20));
  return [...levels].flatMap((level, at) => (isPeak(level, at) ? [(at * player.context.sampleRate) / 4096] : []));
}"""


def test_a_wma_recording_plays_in_the_browser(tmp_path):
    contest = in_folder(disputed(), tmp_path / "contest", "ru")
    steady = np.tile(clock(1, first=10), (130, 1))  # 700 Hz on the left
    (file := tmp_path / "r3aaa.wma").write_bytes(encoded(steady, "wma"))
    left = LOWEST + 10 * STEP
    with served(["open", contest.folder], tmp_path) as desk:
        player, keys = desk.panel.locator("sound-player"), desk.page.keyboard

        def plays(*pitches):
            desk.page.wait_for_function("document.querySelector('sound-player')?.audio.currentTime > 0.3")
            heard = (player.evaluate(PITCHES) for _try in range(10))  # a busy machine may drop some sound
            return any(found == pytest.approx(pitches, abs=25) for found in heard)

        desk.opened()
        desk.card("R3AAA")
        desk.tab("Аудиозапись")
        with desk.page.expect_file_chooser() as chooser:
            desk.button("Добавить аудиозапись").click()
        chooser.value.set_files(file)
        expect(desk.answer).to_contain_text("охватывает 7 из 11 связей")
        desk.step("Споры")
        keys.press("F2")
        assert plays(left, RIGHT)
        desk.press("Правый")
        assert plays(RIGHT)
        desk.press("Левый")
        desk.press("½×")
        assert plays(left) and player.evaluate("player => player.audio.playbackRate") == 0.5
        keys.press("Space")
        expect(desk.button("▶ Слушать")).to_be_visible()
        desk.reload()  # the sound is asked for again
        strips = player.locator(".strips")
        desk.page.wait_for_function("document.querySelector('sound-player').audio.duration === 60")
        box = strips.bounding_box()
        strips.click(position={"x": box["width"] / 10, "y": box["height"] * 3.5 / 6})  # the second 31
        player.get_by_label("Звучит связь №").fill("7")
        desk.press("Привязать")
        expect(desk.answer).to_contain_text(re.compile(r"№ 7 с R3CCC в 17:02 UTC звучит на отметке 0:01:3\d"))
