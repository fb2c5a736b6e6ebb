"""A contest knows its own rulings, and loses none when its files move. A scores 6 QSOs + 3 districts × 4 = 18."""

import errno
import json
import os
import shutil
import warnings
from pathlib import Path

import pytest

from contestlib import Contest, ContestError
from contestlib.storage import writing
from tests.engine.tiny import DFO, A, B, files, round_robin
from tests.helpers import result
from tests.reports.cup import PANEL, contents, picture

NEXT_START = "27.02.2026 12:00"
NEXT_LOGS = files(text.replace("2025-02-28", "2026-02-27") for text in round_robin())


def journal(contest):
    return contest.folder / "rulings.jsonl"


def as_released(contest):
    """Take the contest's name out of the journal, as version 0.1.0 wrote none."""
    lines = [json.loads(line) | {"contest": None} for line in journal(contest).read_bytes().splitlines()]
    journal(contest).write_text("".join(json.dumps(line) + "\n" for line in lines), encoding="utf-8")


def found(contest, code):
    return contest.findings[contest.findings["code"] == code]


def test_next_years_contest_has_the_set_up_and_none_of_the_work(contest, tmp_path):
    kept = {
        "panel": PANEL,
        "norms": [{"category": "SOAB", "rank": "1", "places": 1}],
        "readings": {"serial": "all"},
    }
    contest.configure(
        title="Cup 2025", published="2025-03-15", calendar_number="7", emblem=picture(9, 9), **kept
    )
    contest.disqualify(A)
    following = contest.new_like(tmp_path / "next", NEXT_START)
    assert all(getattr(following.settings, key) == getattr(contest.settings, key) for key in kept)
    assert (following.settings.title, following.settings.published, following.settings.calendar_number) == (
        "Cup 2026",
        None,
        "",
    )
    assert (following.folder / "emblem.png").read_bytes() == picture(9, 9)
    assert following.logs.empty and following.journal.empty
    with pytest.raises(ContestError, match="already holds"):
        contest.new_like(following.folder, NEXT_START)


@pytest.mark.parametrize(("old_logs", "released"), [("kept", False), ("deleted", False), ("kept", True)])
def test_last_years_sanctions_stay_behind_when_the_date_is_moved(contest, old_logs, released):
    contest.penalise(A, points=5)
    contest.disqualify(B)
    if released:
        as_released(contest)
    with pytest.warns(UserWarning, match="make a new one like this one"):
        contest.configure(start=NEXT_START)
    if old_logs == "deleted":
        shutil.rmtree(contest.folder / "logs")
    contest.add_logs(NEXT_LOGS)
    assert (result(contest, A)["score"], result(contest, B)["status"]) == (18, "scored")
    assert found(contest, "other_years_rulings")["station"].tolist() == [A, B]


def test_correcting_a_wrong_date_keeps_the_rulings_without_a_warning(tmp_path):
    contest = Contest.create(tmp_path / "wrong date", DFO)
    contest.add_logs(NEXT_LOGS)
    contest.penalise(A, points=5)
    with warnings.catch_warnings(action="error"):
        contest.configure(start=NEXT_START)
    assert result(contest, A)["score"] == 13


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize(
    "rule", [lambda it: it.disqualify(B), lambda it: it.void(0), lambda it: it.rename(B, "R0JBB")]
)
def test_a_bare_journal_is_taken_by_its_own_contest_only(contest, copy, tmp_path, rule, released):
    rule(copy)
    if released:
        as_released(copy)
    mailed = shutil.copy(journal(copy), tmp_path)
    following = contest.new_like(tmp_path / "next", NEXT_START)
    following.add_logs(NEXT_LOGS)
    with pytest.raises(ContestError, match="another contest"):
        following.merge(mailed)
    contest.merge(mailed)
    assert (len(following.journal), len(contest.journal)) == (0, 1)


@pytest.mark.parametrize(
    "change",
    [
        lambda it: it.disqualify(B),
        lambda it: it.configure(place="Here"),
        lambda it: it.add_logs({"new.log": b"1"}),
        lambda it: it.export(tables_only=True),
        lambda it: it.write_log_requests(),
        lambda it: it.reload(),
    ],
)
def test_a_renamed_folder_is_not_made_anew(contest, tmp_path, change):
    assert len(contest.results)
    contest.folder.rename(tmp_path / "DFO 2025")
    with pytest.raises(ContestError, match="renamed to DFO 2025"):
        change(contest)
    assert not contest.folder.exists()


def test_no_ruling_goes_into_another_contest_that_has_taken_the_folders_name(contest, tmp_path):
    assert len(contest.results)
    (tmp_path / "archive").mkdir()
    contest.folder.rename(tmp_path / "archive" / "2025")
    Contest.create(contest.folder, DFO, NEXT_START)
    with pytest.raises(ContestError, match="no longer in"):
        contest.disqualify(B)


@pytest.mark.parametrize(
    "name", ["rulings-LAPTOP.jsonl", "rulings (conflicted copy 2025-03-02).jsonl", "Копия Rulings.jsonl"]
)
def test_a_second_journal_is_offered_for_merging(contest, copy, name):
    copy.disqualify(B)
    shutil.copy(journal(copy), contest.folder / name)
    again = Contest(contest.folder)
    (finding,) = found(again, "second_journal").itertuples()
    assert name in finding.message
    again.accept(finding.Index)
    assert result(again, B)["status"] == "disqualified" and found(again, "second_journal").empty


def test_a_second_set_up_is_reported(contest, copy):
    copy.configure(place="There")
    shutil.copy(copy.folder / "contest.toml", contest.folder / "contest-LAPTOP.toml")
    assert found(Contest(contest.folder), "second_settings")["file"].tolist() == ["contest-LAPTOP.toml"]


@pytest.mark.parametrize(
    "then", [lambda it: it.confirm(0), lambda it: it.reload(), lambda it: it.add_logs({})]
)
def test_rulings_that_vanish_under_an_open_contest_are_reported_and_can_be_had_back(contest, then):
    contest.penalise(A, points=1)
    older = journal(contest).read_bytes()
    contest.disqualify(B)
    journal(contest).write_bytes(older)
    then(contest)
    assert len(found(contest, "journal_shrunk")) == 1
    again = Contest(contest.folder)
    again.accept(found(again, "journal_shrunk").index[0])
    assert result(again, B)["status"] == "disqualified" and found(again, "journal_shrunk").empty


@pytest.mark.parametrize(
    "change", [lambda it: it.export(tables_only=True), lambda it: it.configure(place="Here")]
)
def test_a_file_that_a_scanner_holds_for_a_moment_is_waited_for(contest, monkeypatch, change):
    replace, refused = Path.replace, set()

    def busy_once(source, target):
        if source not in refused:
            refused.add(source)
            raise PermissionError(errno.EACCES, "In use", str(source))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", busy_once)
    monkeypatch.setattr(writing, "_PAUSES", (0,))
    before = contents(contest.folder)
    change(contest)
    assert refused and contents(contest.folder) != before


def test_an_identical_log_is_not_written_again(contest):
    os.utime(contest.folder / "logs/0.log", (0, 0))
    contest.add_logs(files(round_robin()))
    assert (contest.folder / "logs/0.log").stat().st_mtime == 0


def test_a_read_only_contest_is_read_and_exported_elsewhere(contest, tmp_path, monkeypatch):
    # Permissions would not hold back an administrator who runs the tests.
    monkeypatch.setattr(os, "access", lambda path, mode: not Path(path).is_relative_to(contest.folder))
    before, again = contents(contest.folder), Contest(contest.folder)
    assert result(again, A)["score"] == 18
    assert again.export(tmp_path / "elsewhere", tables_only=True)
    with pytest.raises(ContestError, match="only for reading"):
        again.void(0)
    assert contents(contest.folder) == before
