"""Drafts go into the mailbox's Drafts folder, once each."""

import shutil
from email import message_from_bytes, policy

import pytest

from contestlib import Contest, ContestError
from tests.engine.tiny import A, B, C, D, entry, qso, round_robin
from tests.mailbox.dovecot import PASSWORD, Line, with_log

DRAFTS = "Неотправленное"  # known only by its attribute
LOGS = round_robin()


@pytest.fixture
def contest(contest, box):
    box.deliver(*map(with_log, LOGS))
    box.deliver(folder=DRAFTS)
    contest.fetch_mail(*box.account)
    return contest


def drafts(box):
    return [message_from_bytes(data, policy=policy.default) for _flags, data in box.contents(DRAFTS).values()]


def put(contest, box, kind="receipts"):
    return sorted(file.stem for file in contest.put_drafts(*box.account, kind))


def test_receipts_are_drafts_ready_to_send(box, contest):
    files = contest.put_drafts(*box.account)
    assert all(b"\\Draft" in flags for flags, _data in box.contents(DRAFTS).values())
    assert sorted(draft["To"] for draft in drafts(box)) == sorted(
        f"{call.lower()}@example.org" for call in (A, B, C, D)
    )
    for draft, file in zip(drafts(box), files, strict=True):
        written = message_from_bytes(file.read_bytes(), policy=policy.default)
        assert (draft["Subject"], draft.get_content()) == (written["Subject"], written.get_content())
        assert draft["From"] == box.user and "X-Unsent" not in draft


def test_a_receipt_comes_again_only_for_a_new_file(box, contest):
    assert len(put(contest, box)) == 4
    box.empty(DRAFTS)
    contest.configure(panel=[{"role": "chief", "name": "Образцов И. И."}])
    assert put(contest, box) == []
    box.deliver(with_log(LOGS[1].replace("1205", "1206")))
    contest.fetch_mail(*box.account)
    assert put(contest, box) == [B]
    assert len(drafts(box)) == 1


@pytest.mark.parametrize("is_sent", [False, True])
def test_another_copy_of_the_folder_puts_none_again(box, contest, tmp_path, is_sent):
    other = Contest(shutil.copytree(contest.folder, tmp_path / "other"))
    put(contest, box)
    if is_sent:
        box.empty(DRAFTS, into="Отправленные")
    assert put(other, box) == []


def test_a_cut_connection_leaves_no_draft_twice(box, contest, tmp_path):
    whole = Line(box.dovecot)
    Contest(shutil.copytree(contest.folder, tmp_path / "trial")).put_drafts(whole.server, box.user, PASSWORD)
    box.empty(DRAFTS)
    with pytest.raises(ContestError, match="broke"):
        contest.put_drafts(Line(box.dovecot, whole.carried - 350).server, box.user, PASSWORD)
    assert drafts(box)
    put(contest, box)
    assert len(drafts(box)) == 4


def test_a_missing_log_is_asked_for_once_however_its_figures_change(box, contest):
    def worked_by(*calls):
        return {
            f"{call}.log": entry(call, *(qso(call, f"13{n}0", n, "R0ZZ", n) for n in range(1, 6))).encode()
            for call in calls
        }

    with pytest.raises(ContestError, match="nobody to write to"):
        put(contest, box, "requests")
    contest.add_logs(worked_by(B, C))
    contest.withdraw([file for file in contest.logs["file"] if file.startswith("mail-")])
    assert put(contest, box, "requests") == ["R0ZZ"]
    contest.add_logs(worked_by(D))
    assert put(contest, box, "requests") == []


def test_results_are_put_only_from_an_export_that_still_holds(box, contest):
    with pytest.raises(ContestError, match="Export the results first"):
        put(contest, box, "results")
    contest.export()
    assert put(contest, box, "results") == sorted([A, B, C, D])
    assert all(list(draft.iter_attachments()) for draft in drafts(box))
    contest.penalise(A, points=1, reason="A trial")
    with pytest.raises(ContestError, match="Export the results first"):
        put(contest, box, "results")
    contest.export()
    assert put(contest, box, "results") == [A]


def test_a_mailbox_without_a_drafts_folder_gets_none_made(box, contest):
    box.page.delete_folder(DRAFTS)
    with pytest.raises(ContestError, match="no folder for drafts"):
        put(contest, box)
    assert [name for *_marks, name in box.page.list_folders()] == ["INBOX"]
