"""E-mails come from a real server into the contest: each once, whole, and with the server's time."""

import shutil
from datetime import UTC, datetime, timedelta, timezone

import pandas as pd
import pytest

from contestlib import Contest, ContestError
from contestlib.contest.mailbox import fetch
from contestlib.intake.containers.imap import Account
from contestlib.simulation import simulate
from tests.engine.tiny import DFO, A, B, C, D, round_robin
from tests.mailbox.dovecot import EVENING, PASSWORD, Line, mail, with_log

LOGS = dict(zip((A, B, C, D), round_robin(), strict=True))
MAILS = {call: with_log(log) for call, log in LOGS.items()}
NEWSLETTER = mail("Скидки на FT991A", sender="shop@example.org", List_Unsubscribe="<mailto:no@example.org>")


def stored(contest):
    return {path.name: path.read_bytes() for path in (contest.folder / "logs").iterdir()}


def stations(contest):
    return sorted(contest.logs["station"])


def bulky(count):
    return [mail(f"News {number}", "word " * 4000, Precedence="bulk") for number in range(count)]


def test_each_e_mail_is_stored_whole_and_once(box, contest):
    box.deliver(MAILS[A], MAILS[B])
    names = contest.fetch_mail(*box.account)
    assert stored(contest) == dict(zip(names, (MAILS[A], MAILS[B]), strict=True))
    assert contest.fetch_mail(*box.account) == []
    box.deliver(MAILS[C])
    assert len(contest.fetch_mail(*box.account)) == 1
    assert stations(contest) == [A, B, C]


def test_every_copy_of_the_folder_agrees(box, contest, tmp_path):
    early = Contest(shutil.copytree(contest.folder, tmp_path / "early"))
    box.deliver(*MAILS.values())
    contest.fetch_mail(*box.account)
    assert Contest(shutil.copytree(contest.folder, tmp_path / "late")).fetch_mail(*box.account) == []
    early.fetch_mail(*box.account)
    assert stored(early) == stored(contest)


def test_what_is_stored_is_not_downloaded_again(box, contest):
    box.deliver(*bulky(10))
    first, second = Line(box.dovecot), Line(box.dovecot)
    for line in first, second:
        contest.fetch_mail(line.server, box.user, PASSWORD)
    assert second.carried < 20_000 < 200_000 < first.carried


def test_an_e_mail_saved_by_hand_or_delivered_twice_is_not_stored_again(box, contest):
    contest.add_logs({"saved.eml": MAILS[A].replace(b"\r\n", b"\n")})
    box.deliver(MAILS[B], at=EVENING + timedelta(days=1))
    box.deliver(MAILS[A], MAILS[B])
    (name,) = contest.fetch_mail(*box.account)
    assert name.startswith("mail-20250228-180000-")


def test_e_mails_that_differ_only_in_their_text_are_both_kept(box, contest):
    twins = [mail(A, files={"log.txt": LOGS[A].replace("1205", time)}) for time in ("1205", "1206")]
    for twin in twins:
        box.deliver(twin)
        assert len(contest.fetch_mail(*box.account)) == 1
    assert contest.fetch_mail(*box.account) == []
    assert sorted(stored(contest).values()) == sorted(twins)


def test_only_e_mails_since_the_start_are_taken_whatever_the_servers_zone(box, contest):
    start = contest.regulation.period.start_utc
    box.deliver(MAILS[A], at=start - timedelta(days=365))
    box.deliver(MAILS[B], at=(start - timedelta(seconds=1)).astimezone(timezone(timedelta(hours=12))))
    box.deliver(MAILS[C], at=start.astimezone(timezone(timedelta(hours=-12, minutes=-30))))
    contest.fetch_mail(*box.account)
    assert stations(contest) == [C]


def test_the_servers_time_of_arrival_is_the_time_of_receipt(box, contest):
    late = datetime(2025, 4, 20, 9, 30, 15, tzinfo=UTC)
    backdated = with_log(LOGS[A], Received="by mx.example.org; Fri, 28 Feb 2025 18:00:00 +0000")
    box.deliver(backdated, at=late.astimezone(timezone(timedelta(hours=10))))
    box.deliver(MAILS[B])
    contest.fetch_mail(*box.account)
    logs = Contest(contest.folder).logs.set_index("station")
    assert logs["received"].to_dict() == {A: late, B: EVENING}
    assert logs.loc[A, "use"] != "used"


def test_an_attachment_cannot_name_its_own_time_of_arrival(box, contest):
    box.deliver(mail(A, files={"mail-20250228-150000-00000000.eml": MAILS[A]}))
    contest.fetch_mail(*box.account)
    assert contest.logs["received"].tolist() == [EVENING]


def test_the_mailbox_is_left_as_it_was(box, contest):
    box.deliver(MAILS[A], NEWSLETTER)
    box.page.append("INBOX", MAILS[B], [b"\\Deleted"], EVENING)
    box.deliver(MAILS[C], folder="Спам")
    before = {name: box.contents(name) for *_marks, name in box.page.list_folders()}
    assert all(b"\\Recent" in flags and b"\\Seen" not in flags for flags, _data in before["Спам"].values())
    with pytest.warns(UserWarning):
        contest.fetch_mail(*box.account)
    contest.fetch_mail(*box.account, "Спам")
    assert stations(contest) == [A, B, C]
    assert {name: box.contents(name) for *_marks, name in box.page.list_folders()} == before


@pytest.mark.parametrize("typed", ["Судейство/Отчёты & ДФО", "судейство/отчёты & дфо", " отчёты & ДФО "])
def test_a_folder_may_have_a_russian_name(box, contest, typed):
    box.deliver(MAILS[A], folder="Судейство/Отчёты & ДФО")
    box.deliver(MAILS[B])
    contest.fetch_mail(*box.account, typed)
    assert stations(contest) == [A]
    contest.fetch_mail(*box.account, "Входящие")
    assert stations(contest) == [A, B]


def test_a_wrong_folder_is_answered_with_the_right_ones(box, contest):
    box.deliver(folder="Отчёты")
    with pytest.raises(ContestError, match=r"no folder “Логи”. Its folders are: INBOX, Отчёты"):
        contest.fetch_mail(*box.account, "Логи")


def test_a_changed_uidvalidity_loses_nothing_and_doubles_nothing(box, contest):
    box.deliver(MAILS[A], MAILS[B], folder="Отчёты")
    contest.fetch_mail(*box.account, "Отчёты")
    validity = box.page.folder_status("Отчёты", ["UIDVALIDITY"])
    box.page.delete_folder("Отчёты")
    # The first UID now means a new e-mail, and one of the old ones has been dated anew.
    box.deliver(MAILS[C], MAILS[A], folder="Отчёты")
    box.deliver(MAILS[B], folder="Отчёты", at=EVENING + timedelta(days=2))
    assert box.page.folder_status("Отчёты", ["UIDVALIDITY"]) != validity
    assert len(contest.fetch_mail(*box.account, "Отчёты")) == 1
    assert stations(contest) == [A, B, C]


def test_a_connection_cut_midway_keeps_what_has_arrived(box, contest):
    mails = [MAILS[A], *bulky(10), MAILS[B]]
    box.deliver(*mails)
    with pytest.raises(ContestError, match=r"connection to .* broke.* \d e-mails have been kept"):
        contest.fetch_mail(Line(box.dovecot, limit=120_000).server, box.user, PASSWORD)
    kept = stored(contest)
    assert stations(contest) == [A] and set(kept.values()) == set(mails[: len(kept)])
    assert len(contest.fetch_mail(*box.account)) == len(mails) - len(kept)
    assert sorted(stored(contest).values()) == sorted(mails)


def test_a_cut_at_any_moment_is_never_taken_for_a_wrong_password(box, contest):
    box.deliver(MAILS[A])
    whole = Line(box.dovecot)
    contest.fetch_mail(whole.server, box.user, PASSWORD)
    for limit in range(1, whole.carried - 300, 250):
        for path in (contest.folder / "logs").iterdir():
            path.unlink()
        with pytest.raises(ContestError, match="broke"):
            contest.fetch_mail(Line(box.dovecot, limit).server, box.user, PASSWORD)


def test_an_oversized_e_mail_is_named_and_the_rest_are_taken(box, contest, monkeypatch):
    monkeypatch.setattr("contestlib.contest.mailbox.LARGEST_MAIL", 2**20)
    box.deliver(mail("Фото антенны", files={"a.jpg": bytes(2**20)}), MAILS[A])
    with pytest.warns(UserWarning, match=r"“Фото антенны” from lev@example.org .* larger than 1 MB"):
        contest.fetch_mail(*box.account)
    assert list(stored(contest).values()) == [MAILS[A]]


def test_an_e_mail_deleted_meanwhile_does_not_stop_the_rest(box, contest):
    box.deliver(MAILS[A], MAILS[B], MAILS[C])

    def delete_the_second(done, _total):
        if done == 1:
            box.page.select_folder("INBOX")
            box.page.delete_messages([2])
            box.page.close_folder()

    fetched = fetch(contest, Account(*box.account), "INBOX", delete_the_second)
    assert stations(contest) == [A, C]
    assert [B in sentence and "did not give it" in sentence for sentence in fetched.left_out] == [True]


@pytest.mark.parametrize("spam", ["Нежелательное", "Спам"], ids=["by its attribute", "by its name"])
def test_logs_in_the_spam_folder_are_offered_and_only_they_are_taken(box, contest, spam):
    box.deliver(MAILS[A])
    box.deliver(MAILS[A], MAILS[B], NEWSLETTER, folder=spam)
    with pytest.warns(UserWarning, match=f"“{spam}” holds 1 e-mail with logs, not yet taken: {B}"):
        contest.fetch_mail(*box.account)
    assert stations(contest) == [A]
    contest.fetch_mail(*box.account, spam)
    assert sorted(stored(contest).values()) == sorted([MAILS[A], MAILS[B]])
    assert fetch(contest, Account(*box.account), "INBOX").spam_notice == ""


OTHERS = [
    NEWSLETTER,
    mail("Ваш отчёт за февраль", files={"отчёт.pdf": b"%PDF-1.4"}, sender="no-reply@example.org"),
    mail("Вход с нового устройства", "Log in at https://example.org/a/R0CA", sender="security@example.org"),
    mail(
        "Дача",
        "Приезжай в субботу. Пиши на r0ca@example.org",
        {"дом.jpg": b"\xff\xd8\xff", "a.zip": b"PK\x03\x04"},
    ),
    mail(f"Re: {A}: log received", "I am away.", Auto_Submitted="auto-replied"),
]
ENTRANTS = [
    mail("R0FD"),
    mail("", "Высылаю отчёт"),
    mail("Чемпионат", files={"r0fd.pdf": b"%PDF-1.4"}),
    mail("Чемпионат", sender="ra0caa@example.org"),
    mail("RА0САА"),  # in Cyrillic look-alikes
    mail("Upload", files={"1.cbr": b""}, sender="noreply@example.org"),
]


def test_other_e_mails_are_listed_quietly_unless_they_look_like_an_entrants(box, contest):
    by_a_robot = mail("Upload", files={"1.txt": LOGS[A]}, sender="noreply@example.org")
    box.deliver(by_a_robot, *OTHERS, *ENTRANTS)
    fetched = fetch(contest, Account(*box.account), "INBOX")
    assert fetched.summary(contest).startswith("12 new e-mails, 1 with a log. 6 look like an entrant's")
    findings = contest.findings
    on_mail = {
        data: findings[findings["file"].str.startswith(name)] for name, data in stored(contest).items()
    }
    assert [on_mail[data][["code", "severity"]].to_numpy().tolist() for data in OTHERS] == [
        [["other_mail", "info"]]
    ] * 5
    assert [set(on_mail[data]["severity"]) for data in ENTRANTS] == [{"error"}] * 6
    assert "other_mail" not in set(on_mail[by_a_robot]["code"])
    assert (
        on_mail[NEWSLETTER]["message"].item()
        == "An e-mail with no log, from shop@example.org: “Скидки на FT991A”."
    )
    assert len(contest.write_acknowledgements()) == 1 + len(ENTRANTS)


def test_three_hundred_e_mails_give_the_same_results_as_their_files(box, contest):
    files = simulate(DFO, stations=300, qsos=6000).files
    assert len(files) == 300
    box.deliver(
        *(
            mail("Отчёт", files={name: data}, sender=f"{at}@example.org")
            for at, (name, data) in enumerate(files.items())
        )
    )
    steps = []
    fetched = fetch(contest, Account(*box.account), "INBOX", lambda *step: steps.append(step))
    assert fetched.summary(contest) == "300 new e-mails, 300 with a log."
    assert steps == [(done, 300) for done in range(1, 301)]
    by_files = Contest.from_logs(files, DFO)
    pd.testing.assert_frame_equal(contest.results, by_files.results, check_exact=True)
    assert contest.results["score"].sum() > 0
    lines = [
        judged.qsos[["station", "line", "verdict", "points"]].astype(str).to_numpy().tolist()
        for judged in (contest, by_files)
    ]
    assert sorted(lines[0]) == sorted(lines[1])
