"""A format is a reader and a row of a table, and no reader can stop a contest."""

import pytest

from contestlib import Contest
from contestlib.intake import reading
from contestlib.intake.containers import mail_files, sources
from contestlib.intake.formats import recognising
from contestlib.intake.formats.recognising import Format
from contestlib.intake.log_draft import Draft
from tests.engine.test_entries import letter
from tests.engine.tiny import DFO, A, B, C, entry, qso
from tests.intake.support import zipped

TOY = f"TOY {A}\n3630,2025-02-28,1210,{B},001 HK06,001 AM13\n"
PARTNER = {"b.log": entry(B, qso(B, "1210", 1, A, 1)).encode()}


def is_toy(text):
    return text.startswith("TOY ")


def read_toy(text, _regulation):
    title, *lines = text.splitlines()
    draft = Draft("toy")
    draft.add_tag("CALLSIGN", title.removeprefix("TOY "))
    for number, line in enumerate(lines, 2):
        columns = ("freq", "date", "time", "call", "sent", "rcvd")
        draft.add_record(number, line, dict(zip(columns, line.split(","), strict=True)))
    return [draft]


@pytest.fixture
def toy_format(monkeypatch):
    monkeypatch.setattr(recognising, "FORMATS", [Format(is_toy, read_toy), *recognising.FORMATS])


def failures(contest):
    return contest.findings.query("code == 'reader_failed'")[["file", "severity"]].to_numpy().tolist()


@pytest.mark.parametrize(
    "pack",
    [str.encode, lambda text: zipped({"a": text}), lambda text: letter(text, "1 Mar 2025 10:00 +0000")],
)
def test_a_new_format_takes_a_reader_and_a_row(toy_format, pack):
    contest = Contest.from_logs({"a": pack(TOY), **PARTNER}, DFO)
    assert contest.logs["format"].tolist() == ["toy", "cabrillo"]
    assert contest.qsos["verdict"].tolist() == ["OK", "OK"]


def test_a_reader_that_raises_costs_only_its_file(toy_format):
    files = {"mail.zip": zipped({"bad": f"TOY {C}\ntoo,few", "good": TOY}), **PARTNER}
    contest = Contest.from_logs(files, DFO, language="en")
    assert failures(contest) == [["mail.zip/bad", "error"]]
    assert "ValueError" in " ".join(contest.findings["message"])
    assert contest.qsos["verdict"].tolist() == ["OK", "OK"]


@pytest.mark.parametrize(
    ("module", "function", "stations"),
    [(sources, "members_of", []), (mail_files, "logs_in", [B]), (reading, "crew_of", [A, B])],
)
def test_nor_does_a_fault_in_a_container_or_among_the_people_stop_the_contest(
    monkeypatch, module, function, stations
):
    monkeypatch.setattr(module, function, lambda *_arguments, **_named: 1 / 0)
    contest = Contest.from_logs({"a.eml": letter(entry(A), "1 Mar 2025 10:00 +0000"), **PARTNER}, DFO)
    assert any(file.startswith("a.eml") or file == "b.log" for file, _severity in failures(contest))
    assert contest.logs["station"].tolist() == stations
