"""The mailbox at the desk, and all the places that its password must not reach."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from contestlib.workbook import Workbook
from tests.engine.tiny import DFO, D, round_robin
from tests.mailbox.dovecot import HOST, PASSWORD, SECRET, free_port, mail, with_log
from tests.workbook.browser import served
from tests.workbook.hand import Hand

MAILS = [with_log(log) for log in round_robin()]


@pytest.fixture
def hand(contest, box):
    hand = Hand(Workbook(contest.folder, DFO, "en").upload())
    hand.click("Fetch from the mailbox")
    return hand


def fetch(hand, password=""):
    return hand.upload("Fetch new e-mails", {"password": password.encode()})


def written_under(*folders):
    files = (path for folder in folders for path in Path(folder).rglob("*") if path.is_file())
    return "\n".join(path.read_text(encoding="utf-8", errors="replace") for path in files)


def test_the_server_is_filled_in_with_a_word_on_its_passwords(hand):
    hand.choose("address", "panel@bk.ru")
    assert "IMAP server: imap.mail.ru" in hand.text and "Passwords for external applications" in hand.text
    hand.choose("address", "panel@example.org")
    assert "Type the IMAP server's name" in fetch(hand, PASSWORD)


def test_a_password_is_typed_once_and_never_follows_to_another_server_or_address(hand, box):
    box.deliver(MAILS[0])
    hand.type(address=box.user, server=box.server)
    assert "refused the address or the password" in fetch(hand, "wrong")
    assert hand.panel.view["focus"] == "password"
    assert fetch(hand) == "Type the mailbox's password."
    assert fetch(hand, PASSWORD).startswith("1 new e-mail, 1 with a log.")
    assert ({"progress": 1.0}, None) in hand.sent
    for other in {"server": f"{HOST}:{free_port()}"}, {"address": "other@example.org"}:
        assert fetch(hand.type(address=box.user, server=box.server), PASSWORD).startswith("There are no new")
        assert fetch(hand).startswith("There are no new")
        assert fetch(hand.type(**other)) == "Type the mailbox's password."


def test_the_password_is_in_no_widget_state_memory_or_error_log(hand, box, tmp_path, monkeypatch):
    log = tmp_path / "errors.txt"
    monkeypatch.setattr("contestlib.workbook.toolkit.answers.error_log", lambda: log)
    box.deliver(*MAILS)
    assert fetch(hand.type(address=box.user, server=box.server), PASSWORD).startswith("4 new e-mails")
    monkeypatch.setattr("imapclient.IMAPClient.list_folders", lambda _client: 1 / 0)
    assert "Something went wrong" in fetch(hand, PASSWORD)
    places = {
        "the widget's state": json.dumps([hand.panel.get_state()["view"], repr(hand.panel), hand.sent]),
        "the desk's memory": hand.panel.desk.memory._path.read_text(encoding="utf-8"),
    }
    assert all(box.user in text for text in places.values())
    assert "ZeroDivisionError" in log.read_text(encoding="utf-8")
    assert [place for place, text in places.items() if SECRET in text] == []
    assert SECRET not in log.read_text(encoding="utf-8")


def test_the_server_is_remembered_on_this_computer_and_never_comes_with_a_folder(hand, box, contest):
    fetch(hand.type(address=box.user, server=box.server), PASSWORD)
    again = Hand(Workbook(contest.folder, DFO, "en").upload())
    again.click("Fetch from the mailbox")
    assert box.server in again.text and fetch(again) == "Type the mailbox's password."
    assert box.server not in written_under(contest.folder)


def test_in_the_browser(contest, box, tmp_path):
    box.deliver(*MAILS[:3], mail("Скидки недели", sender="noreply@example.org"))
    box.deliver(MAILS[3], folder="Спам")
    box.deliver(folder="Черновики")
    with served(["open", contest.folder, "--language", "ru"], tmp_path) as desk:
        page, panel = desk.page, desk.panel
        desk.opened()
        desk.step("Отчёты")
        desk.press("Получить из почты")
        password = panel.get_by_label("Пароль для приложений")
        panel.get_by_label("Адрес почты").fill(box.user)
        panel.get_by_label("Сервер IMAP").fill(box.server)
        desk.settled()
        password.fill(SECRET)
        page.keyboard.press("Enter")
        expect(desk.answer).to_contain_text("не принял адрес или пароль")
        expect(password).to_be_focused()

        # The password outlasts a new drawing, and still is in nothing that the page keeps for a reload.
        password.fill(PASSWORD)
        panel.get_by_label("Папка в ящике").fill("входящие")
        page.wait_for_function("document.getElementById('contestlib-page').last?.typed.folder")
        desk.settled()
        kept = (
            "JSON.stringify([document.getElementById('contestlib-page').last, sessionStorage, localStorage])"
        )
        assert SECRET not in page.evaluate(kept)
        desk.button("Получить новые письма").dblclick()
        expect(desk.answer).to_contain_text("Получено 4 новых письма, из них с отчётом — 3.")
        expect(panel).to_contain_text("Скидки недели")
        expect(panel).to_contain_text(f"В папке «Спам» осталось 1 письмо с отчётом: {D}.")
        assert SECRET not in page.evaluate(kept) + panel.inner_html()
        page.screenshot(path=tmp_path / "mailbox.png")

        desk.reload()
        expect(password).to_have_value("")
        desk.press("Забрать")
        expect(desk.answer).to_contain_text("Получено 1 новое письмо")
        desk.press("Подтверждения приёма")
        expect(desk.answer).to_contain_text("В папку «Черновики» добавлены 4 черновика.")
    assert box.user in written_under(tmp_path / "state")
    assert SECRET not in written_under(tmp_path)
