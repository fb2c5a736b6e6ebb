"""Who owes a recording (Russia 9.6, 9.7), the spot check (9.8, 9.9), and what the documents say of both."""

import re
import shutil
from datetime import date
from email import message_from_bytes, policy

import pytest

from contestlib import Contest
from contestlib.recordings.decoder import as_wav
from contestlib.recordings.holdings import listened_to
from contestlib.reports.content import Pictures, Table, Text
from contestlib.reports.documents.certificates import Extracts
from contestlib.reports.documents.chief_report import chief_report
from tests.recordings.conftest import championship, in_folder, qso
from tests.recordings.sounds import clock
from tests.regulations.scene import calls, person, places

SOUND = as_wav(clock(1), 16_000)


def days(contest):
    rows = contest.calendar[contest.calendar["event"].str.startswith("recording")]
    return list(rows[["day", "clause", "note"]].itertuples(index=False, name=None))


def asked(contest):
    return contest.agenda.query("code == 'recording' and is_open")


def body(file):
    return message_from_bytes(file.read_bytes(), policy=policy.default).get_body().get_content()


def test_the_medallists_owe_one_by_monday_and_anybody_three_days_after_a_request(contest):
    assert days(contest) == [(date(2023, 4, 17), "9.6, 9.9", "until 23:59 UTC; owed by R3AAA, R3BBB, R3CCC")]
    contest.request_recording("R3FFF", "20.04.2023")
    contest.recording("R3BBB", provided=True)
    assert days(contest)[1] == (date(2023, 4, 23), "9.7", "on the panel's request")
    (question,) = asked(contest).itertuples()
    assert (question.station, question.moves_medal) == ("R3AAA, R3CCC, R3FFF", True)
    assert "R3CCC owes an audio recording by 17.04.2023" in question.message
    assert "owes it by 23.04.2023 (clause 9.7)" in question.message
    contest.disqualify("R3FFF", reason="No recording")
    assert len(days(contest)) == 1


def test_a_request_is_drafted_to_each_who_has_sent_nothing(contest):
    contest.request_recording("R3FFF", date(2023, 4, 20))
    contest.add_recording("R3BBB", {"a.wav": SOUND})
    letters = {file.stem: body(file) for file in contest.write_recording_requests(language="en")}
    assert list(letters) == ["R3AAA", "R3CCC", "R3FFF"]
    assert "by 17.04.2023" in letters["R3AAA"] and "below place 3" in letters["R3AAA"]
    assert "by 23.04.2023" in letters["R3FFF"] and "disqualified" in letters["R3FFF"]


def test_a_folder_saved_before_the_terms_were_keys_has_them_too(contest):
    file = contest.folder / "regulation.toml"
    keys = "due_days|request_days|request_clause|fragment_minutes|tour_megabytes|files_clause"
    file.write_text(re.sub(rf"(?m)^(?:{keys}) =.*\n", "", file.read_text("utf-8")), "utf-8")
    contest.reload()
    contest.request_recording("R3FFF", "20.04.2023")
    assert [row[:2] for row in days(contest)] == [(date(2023, 4, 17), "9.6, 9.9"), (date(2023, 4, 23), "")]


def test_a_womans_medal_needs_a_recording_too():
    contest = championship(category_overlay="YL", operators=person(patronymic="Ильинична")).judge()
    assert asked(contest)["station"].tolist() == ["R3AAA, R3BBB, R3CCC"]
    contest.recording("R3AAA", provided=False)
    assert places(contest, "YL-SOAB")["R3AAA"] > 3


def test_a_winner_placed_lower_is_told_why_and_no_audio_is_published(tmp_path):
    contest = in_folder(championship(email="entrant@example.org").qso("R3DDD", "R3BBB", 9, 3520), tmp_path)
    contest.add_recording("R3BBB", {"a.wav": SOUND})
    contest.add_logs({"r3ccc.wav": SOUND})
    contest.recording("R3AAA", provided=False)
    contest.recording("R3FFF", provided=False)
    contest.export(language="en")
    out = contest.folder / "out"
    why = "R3AAA handed in no audio recording, so in SOAB it has place 4, though its score is that of place 1"
    assert why in " ".join((out / "reports" / "R3AAA.txt").read_text("utf-8").split())
    assert why in body(next((out / "letters").rglob("R3AAA.eml")))
    # It would have had no medal anyway.
    assert "recording" not in (out / "reports" / "R3FFF.txt").read_text("utf-8")
    extracts = Extracts(contest.judgement, contest.settings, Pictures.of(None), True)
    for station in ("R3AAA", "R3BBB"):  # the new winner's shows a leader's score above his own
        blocks = extracts.extract(contest._number(station)).blocks
        assert sum(isinstance(block, Text) and why in block.text for block in blocks) == 1
    assert not [file for file in out.rglob("*") if file.is_file() and SOUND[44:2000] in file.read_bytes()]


@pytest.fixture
def busy(tmp_path):
    """R3AAA has 70 QSOs, and has miscopied a number in the last."""
    scene = championship()
    for minute, call in enumerate(calls("R4", 59), 730):
        scene.qso("R3AAA", call, minute)
        del scene.lines[call]  # logs with nobody else in them would put every QSO in doubt
    return in_folder(scene.qso("R3AAA", "R3DDD", 790, copied="2099"), tmp_path / "busy")


def test_the_sample_is_the_same_for_everybody_and_begins_with_what_is_doubted(busy, tmp_path):
    sample = busy.spot_check("R3AAA")
    assert len(sample) == len(set(sample.index)) == 40 and set(sample["station"]) == {"R3AAA"}
    assert sample.index[0] == qso(busy, 70) and sample["doubted"].tolist() == [True] + [False] * 39
    assert not sample.index[1:].is_monotonic_increasing
    other = Contest(shutil.copytree(busy.folder, tmp_path / "copy"))
    other.add_logs(
        {"0.log": b"START-OF-LOG: 3.0\nCALLSIGN: R1AA\nQSO: 7020 CW 2023-04-15 1705 R1AA 1001 R1BB 1001\n"}
    )
    assert other.spot_check("R3AAA", 60)["text"].tolist()[:40] == sample["text"].tolist()


def test_listening_strikes_nothing_and_the_chief_judge_reports_it(busy):
    sample, results = busy.spot_check("R3AAA"), busy.results
    busy.listened(sample, heard=True)
    busy.listened(sample.iloc[1:3], heard=False)
    assert not listened_to(busy.judgement, "R3AAA").exceeds(5)  # 2 of 40 are 5%, and no more
    busy.listened(sample.index[3], heard=False)
    assert listened_to(busy.judgement, "R3AAA").exceeds(5)
    assert busy.results.equals(results)
    assert busy.spot_check("R3AAA")["heard"].tolist() == [True, False, False, False] + [True] * 36
    busy.void(sample.index[1], not_recorded=True)
    busy.recording("R3AAA", provided=True)
    blocks = chief_report(busy.judgement, busy.settings, Pictures.of(None), True).blocks
    (table,) = (block for block in blocks if isinstance(block, Table) and "QSOs listened to" in block.header)
    assert [list(row) for row in table.rows] == [["R3AAA", "yes", 70, 40, 3, 7.5, 1]]


def test_two_judges_may_share_the_listening(contest, tmp_path):
    other = Contest(shutil.copytree(contest.folder, tmp_path / "copy"))
    contest.listened(qso(contest, 1), heard=True)
    other.listened(qso(contest, 2), heard=False)
    assert contest.merge(other.folder).empty
    assert listened_to(contest.judgement, "R3AAA")[2:4] == (2, [qso(contest, 2)])
