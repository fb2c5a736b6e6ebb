"""What was issued stays as it was. The scores are those that `cup.py` works out; the credit gives R0CB and R0LC/P 48."""

import errno
import json
import os
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest

import contestlib
from contestlib import Contest, ContestError
from contestlib.reports.changes import file_digest, read_manifest
from tests.helpers import log
from tests.reports.cup import PANEL, contents, cup, miscopied, page, rows, words

GAIN = ["R0CB", "ALL", "1 → 2", "12 → 48"]
RELEASED = Path(__file__).parents[1] / "data" / "release-0.1.0"


@pytest.fixture(scope="module")
def drafted(tmp_path_factory):
    contest = cup(tmp_path_factory.mktemp("drafted"))
    contest.export(language="en")
    return contest.folder


@pytest.fixture
def contest(drafted, tmp_path):
    return Contest(shutil.copytree(drafted, tmp_path / "contest"))


@pytest.fixture
def published(contest):
    contest.configure(published="2025-03-15")
    return contest


@pytest.fixture
def released(tmp_path):
    return shutil.copytree(RELEASED, tmp_path / "released")


def issue(contest):
    contest.export(final=True, despite_disputes=True, language="en")
    return contest.folder / "out" / "protocol.docx"


def decision(contest, protest, tmp_path):
    (path := tmp_path / "decision.html").write_bytes(contest.written_decision(protest, "html", "en"))
    return path


def test_a_draft_is_no_edition_until_it_is_published(contest):
    assert contest.editions.empty
    for _click in range(2):
        contest.configure(published="2025-03-15")
    assert contest._still_holds(read_manifest(contest.folder / "out"))
    (edition,) = contest.editions.itertuples()
    assert (edition.final, edition.day, edition.version) == (False, date(2025, 3, 15), contestlib.__version__)
    assert file_digest(Path(edition.folder, "protocol.pdf")) == file_digest(
        contest.folder / "out/protocol.pdf"
    )
    assert Path(edition.folder) == contest.folder / "editions/01-preliminary-2025-03-15"


def test_later_exports_change_no_edition_and_a_correction_says_what_it_corrects(published):
    published.credit(miscopied(published))
    assert not published._still_holds(read_manifest(published.folder / "out"))
    published.export()
    assert GAIN in rows(issue(published))
    kept = contents(published.folder / "editions")
    published.export()
    assert "corrects" not in words(issue(published))
    assert contents(published.folder / "editions") == kept
    published.penalise("R0AA", points=8)
    corrected = issue(published)
    assert (
        f"replaces the final protocol of {date.today():%d.%m.%Y} (edition 2). Changed since then: rulings."
        in words(corrected)
    )
    assert (rows(corrected).count(GAIN), rows(corrected).count(["R0AA", "ALL", "78 → 70"])) == (1, 2)
    assert published.editions["final"].tolist() == [False, True, True]
    assert kept.items() <= contents(published.folder / "editions").items()
    with pytest.raises(ContestError, match="never written over"):
        published.export(published.editions["folder"][0])


def test_without_a_publication_a_draft_after_the_final_protocol_moves_nothing(contest):
    contest.credit(miscopied(contest))
    issue(contest)
    contest.export()
    assert GAIN in rows(issue(contest))


@pytest.mark.parametrize("order", ["the day first", "exported elsewhere"])
def test_the_published_export_is_found(order, tmp_path):
    contest = cup(tmp_path)
    if order == "exported elsewhere":
        contest.export(tmp_path / "for the site")
    contest.configure(published="2025-03-15")
    if order == "the day first":
        contest.export()
    contest.credit(miscopied(contest))
    contest.export()
    assert GAIN in rows(issue(contest))


def test_a_final_protocol_that_could_not_be_copied_is_not_written_over(contest, monkeypatch):
    def full(source, target):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(shutil, "copyfile", full)
    with pytest.raises(ContestError, match="could not be kept as an edition"):
        issue(contest)
    with pytest.raises(ContestError, match="No space"):
        contest.export()
    assert read_manifest(contest.folder / "out").final


def test_a_decision_shows_what_its_protest_changed_for_ever(published, tmp_path):
    published.penalise("R0AA", points=8, reason="Wide signal")
    published.credit(miscopied(published), reason="Heard on tape")
    protest = published.decide_protest("R0CB", "The serial was copied", "Upheld")
    published.penalise("R0CB", points=1, reason="Late")
    path = decision(published, protest, tmp_path)
    assert [row for row in rows(path) if row[:1] == ["R0CB"]] == [
        ["R0CB", "Preliminary results", "ALL", "in the standings", "3", "1", "12"],
        ["R0CB", "After the decision", "ALL", "in the standings", "3", "2", "48"],
    ]
    assert [reason in words(path) for reason in ("Heard on tape", "Wide signal", "Late")] == [
        True,
        False,
        False,
    ]
    assert len(page(path)(class_="signature")) == 2
    given = published.written_decision(protest, "docx"), path.read_bytes()
    published.configure(panel=PANEL, title="Another title")
    published.add_logs({"late.log": log("R0ZZ").encode()})
    again = Contest(published.folder)
    assert (again.written_decision(protest, "docx"), again.written_decision(protest, "html", "en")) == given


@pytest.mark.parametrize(
    ("earlier_protest", "answer"),
    [(True, "See the minutes"), (False, "Rejected"), (False, "Оставить без удовлетворения")],
)
def test_a_protest_takes_no_credit_for_another_ruling(published, tmp_path, earlier_protest, answer):
    published.credit(miscopied(published), reason="Heard on tape")
    if earlier_protest:
        published.decide_protest("R0LC/P", "The serial was copied", "Upheld")
    said = words(
        decision(published, published.decide_protest("R0CB", "The other QSO took place", answer), tmp_path)
    )
    assert "changes no score or place" in said and "Heard on tape" not in said


def test_a_protest_may_revoke_a_ruling_or_be_against_another_station(contest, tmp_path):
    penalty = contest.penalise("R0CB", points=2)
    contest.export()
    contest.configure(published="2025-03-15")
    contest.undo(penalty)
    contest.disqualify("R0AA", reason="Two signals")
    said = words(
        decision(
            contest,
            contest.decide_protest("R0CB", "I was on time, and R0AA had two signals", "Upheld in part"),
            tmp_path,
        )
    )
    assert "Revoke the ruling: Impose on R0CB a penalty of 2 points." in said
    assert "R0AA After the decision ALL disqualified" in said


def test_a_folder_of_the_first_release_opens_whole_and_untouched(released):
    """Never save this folder again: it stands for those that judges already have. Its logs and people are invented."""
    before, contest = contents(released), Contest(released)
    assert contest.journal["kind"].nunique() == 24
    # R0CA: five QSOs and three districts, less 2. R0FD and R0JB: two QSOs and a district. R0LC: one of each.
    assert contest.results[["station", "status", "score"]].to_numpy().tolist() == [
        ["R0CA", "scored", 5 + 12 - 2],
        ["R0FD", "scored", 6],
        ["R0JB", "scored", 6],
        ["R0LC", "removed", 5],
    ]
    assert not {"stale_ruling", "other_years_rulings", "judged_differently", "journal_shrunk"} & set(
        contest.findings["code"]
    )
    assert contest.editions[["edition", "day", "version"]].to_numpy().tolist() == [
        [1, date(2025, 3, 15), "0.1.0"]
    ]
    assert contents(released) == before


def test_the_export_of_a_released_folder_is_its_first_edition(released, tmp_path):
    contest, protocol = Contest(released), (released / "out/protocol.pdf").read_bytes()
    contest.export()
    assert (released / "editions/01-preliminary-2025-03-15/protocol.pdf").read_bytes() == protocol
    assert ["R0CA", "SOAB", "4 → 5", "14 → 15"] in rows(issue(contest))
    said = rows(decision(contest, contest.journal["id"].iloc[-1], tmp_path))
    assert [row[-1] for row in said if row[:1] == ["R0CA"]] == ["14", "15"]


def test_another_versions_results_are_compared_under_the_rulings_that_it_had(released):
    manifest = json.loads((released / "out/manifest.json").read_bytes())
    manifest["standings"][0]["score"] = 13
    (released / "out/manifest.json").write_text(json.dumps(manifest), encoding="utf-8")
    contest = Contest(released, "en")
    (message,) = contest.findings.query("code == 'judged_differently'")["message"]
    assert "contestlib 0.1.0" in message and message.splitlines()[1:] == ["R0CA SOAB: total 13 → 14"]
    issue(contest)
    assert "judged_differently" not in set(contest.findings["code"])


# It issues a final protocol in each folder, and dies at a random one of the operations on that folder's files.
KILLER = """
import os, random, sys, contestlib, contestlib.reports.export.exporting

def issue(folder, dies_at):
    operations = []
    def count(event, arguments):
        if event in ("open", "os.rename", "os.mkdir", "os.remove") and folder in str(arguments[0]):
            operations.append(event)
            if len(operations) == dies_at:
                os._exit(0)
    contest = contestlib.Contest(folder)
    contest.results
    sys.addaudithook(count)
    contest.export(final=True, despite_disputes=True, language="en")
    os.write(writing, str(len(operations)).encode())
    os._exit(0)

def in_a_child(folder, dies_at):
    if not os.fork():
        issue(folder, dies_at)
    assert os.wait()[1] == 0

reading, writing = os.pipe()
whole, *folders = sys.argv[1:]
in_a_child(whole, 0)
total, chance = int(os.read(reading, 9)), random.Random(1)
for number, folder in enumerate(folders):
    in_a_child(folder, 1 + int(total * (number + chance.random()) / len(folders)))
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it starts its processes by fork")
def test_kills_at_random_moments_of_an_issue_lose_nothing(released, tmp_path):
    """Set CONTESTLIB_KILLS for more of them. Both the released export and the new protocol are being kept."""
    folders = [
        shutil.copytree(released, tmp_path / f"kill-{number}")
        for number in range(int(os.environ.get("CONTESTLIB_KILLS", 8)))
    ]
    subprocess.run([sys.executable, "-c", KILLER, released, *folders], check=True)
    first, outcomes = read_manifest(RELEASED / "out").files, set()
    for folder in folders:
        editions = Contest(folder).editions
        assert not [*folder.glob("out/.*"), *folder.glob("editions/.*")]
        for path in map(Path, [*editions["folder"], folder / "out"]):
            files = {
                name: digest
                for name, digest in read_manifest(path).files.items()
                if not name.startswith("letters/")
            }
            assert {name: file_digest(path / name) for name in files} == files
        assert read_manifest(Path(editions["folder"][0])).files == first
        assert editions["final"].tolist() == [False] + [True] * read_manifest(folder / "out").final
        outcomes.add(len(editions))
    assert outcomes == {1, 2}
