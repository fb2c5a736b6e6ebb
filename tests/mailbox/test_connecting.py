"""Whom the password goes to, where it must never be, and what the judge is told when there is no connection."""

import base64
import imaplib
import logging
import socket
import threading
import traceback

import pytest

from contestlib import Contest, ContestError
from contestlib.cli import main
from contestlib.intake.containers.imap import usual_server
from tests.engine.tiny import round_robin
from tests.mailbox.dovecot import HOST, PASSWORD, RUSSIAN_PASSWORD, RUSSIAN_USER, SECRET, free_port, with_log

MAILS = [with_log(log) for log in round_robin()]


@pytest.fixture
def offline(monkeypatch):
    """No name resolves. The list is of the hosts and ports that were asked for."""
    asked = []

    def resolve(host, port, *_more, **_named):
        asked.append((host, port))
        raise socket.gaierror(socket.EAI_AGAIN, "Temporary failure in name resolution")

    monkeypatch.setattr("socket.getaddrinfo", resolve)
    return asked


@pytest.fixture
def passwords_sent(monkeypatch):
    sent = []
    monkeypatch.setattr("imapclient.IMAPClient.login", lambda _client, _user, password: sent.append(password))
    return sent


@pytest.mark.parametrize("wrong", ["wrong-one", "цкщтп-щту", "wrong\r\nA1 LOGOUT", "wrong\ud800"], ids=ascii)
def test_a_wrong_password_is_told_plainly_and_quoted_nowhere(box, contest, wrong):
    with pytest.raises(
        ContestError, match=r"refused the address or the password.*application password"
    ) as caught:
        contest.fetch_mail(box.server, box.user, wrong)
    assert caught.value.__context__ is None
    assert wrong not in "".join(traceback.format_exception(caught.value))


@pytest.mark.parametrize(("reply", "told"), [("[UNAVAILABLE]", "Try again"), ("Bad command", "has refused")])
def test_a_server_that_echoes_the_password_is_not_quoted(box, contest, monkeypatch, reply, told):
    def login(_client, _user, password):
        raise imaplib.IMAP4.error(f"{reply} {password}")

    monkeypatch.setattr("imaplib.IMAP4.login", login)
    with pytest.raises(ContestError, match=told) as caught:
        contest.fetch_mail(*box.account)
    assert SECRET not in "".join(traceback.format_exception(caught.value))


def test_the_password_reaches_no_file_and_no_debugging_log(box, contest, caplog):
    box.deliver(*MAILS)
    with caplog.at_level(logging.DEBUG):
        assert len(contest.fetch_mail(*box.account)) == 4
        assert contest.fetch_mail(box.server, RUSSIAN_USER, RUSSIAN_PASSWORD) == []
    assert "LOGIN" in caplog.text and "AUTHENTICATE" in caplog.text
    as_sent = base64.b64encode(f"\0{RUSSIAN_USER}\0{RUSSIAN_PASSWORD}".encode()).decode()
    written = b"".join(path.read_bytes() for path in contest.folder.rglob("*") if path.is_file())
    assert [secret for secret in (SECRET, RUSSIAN_PASSWORD, as_sent) if secret in caplog.text] == []
    assert SECRET.encode() not in written and RUSSIAN_PASSWORD.encode() not in written


def test_an_untrusted_certificate_gets_no_password(box, contest, monkeypatch, passwords_sent):
    monkeypatch.delenv("SSL_CERT_FILE")
    with pytest.raises(ContestError, match=r"certificate of .* cannot be trusted"):
        contest.fetch_mail(*box.account)
    assert passwords_sent == []


def test_a_certificate_for_another_name_gets_no_password(box, contest, monkeypatch, passwords_sent):
    resolve = socket.getaddrinfo
    monkeypatch.setattr("socket.getaddrinfo", lambda _host, *more: resolve(HOST, *more))
    with pytest.raises(ContestError, match=r"cannot be trusted.*mismatch"):
        contest.fetch_mail(f"imap.example.org:{box.dovecot.port}", box.user, PASSWORD)
    assert passwords_sent == []


def test_a_server_without_tls_gets_no_password(contest, passwords_sent):
    with socket.create_server((HOST, 0)) as listener:

        def greet():
            with listener.accept()[0] as client:
                client.sendall(b"* OK [CAPABILITY IMAP4rev1] ready\r\n")
                client.recv(4096)

        threading.Thread(target=greet, daemon=True).start()
        with pytest.raises(ContestError, match="does not answer as a mail server with encryption"):
            contest.fetch_mail(f"{HOST}:{listener.getsockname()[1]}", "panel", PASSWORD)
    assert passwords_sent == []


def test_a_silent_server_is_given_up(contest, monkeypatch):
    monkeypatch.setattr("contestlib.intake.containers.imap._PATIENCE", 0.2)
    with socket.create_server((HOST, 0)) as listener, pytest.raises(ContestError, match="cannot be reached"):
        contest.fetch_mail(f"{HOST}:{listener.getsockname()[1]}", "panel", PASSWORD)


def test_a_closed_port_is_told_in_the_judges_language(contest):
    with pytest.raises(ContestError, match=r"Не удалось соединиться с 127.0.0.1"):
        Contest(contest.folder, "ru").fetch_mail(f"{HOST}:{free_port()}", "panel", PASSWORD)


@pytest.mark.parametrize(
    "server", ["", "panel@example.org", "https://example.org", "example.org:x", "a..b", "a:99999"]
)
def test_what_is_no_servers_name_is_never_tried(contest, offline, server):
    with pytest.raises(ContestError, match="Write the server as"):
        contest.fetch_mail(server, "panel", PASSWORD)
    assert offline == []


def test_a_server_is_filled_in_only_for_a_known_provider():
    addresses = [" Panel@BK.ru ", "a@ya.ru", "a@mail.ru.example.org", "mail.ru", ""]
    assert list(map(usual_server, addresses)) == ["imap.mail.ru", "imap.yandex.ru", "", "", ""]


def test_the_command_names_the_server_before_it_takes_the_password(contest, offline, monkeypatch, capsys):
    prompts = []
    monkeypatch.setattr("getpass.getpass", lambda prompt: prompts.append(prompt) or PASSWORD)
    assert main(["mail", str(contest.folder), "panel@example.org"]) == 1
    assert "Give --server" in capsys.readouterr().err and prompts == []
    assert main(["mail", str(contest.folder), "panel@list.ru"]) == 1
    assert prompts == ["The password of panel@list.ru, for imap.mail.ru: "]
    assert offline == [("imap.mail.ru", 993)]
    assert "imap.mail.ru cannot be reached" in capsys.readouterr().err


def test_the_command_fetches_offers_spam_and_puts_drafts(box, contest, monkeypatch, capsys):
    monkeypatch.setattr("getpass.getpass", lambda _prompt: PASSWORD)
    box.deliver(*MAILS[:3])
    box.deliver(MAILS[3], folder="Спам")
    box.deliver(folder="Черновики")

    def said(*more):
        assert main(["mail", str(contest.folder), box.user, "--server", box.server, *more]) == 0
        return "".join(capsys.readouterr())

    first = said()
    assert "3 new e-mails, 3 with a log." in first and '--mail-folder "Спам"' in first and "3/3" in first
    assert "1 new e-mail, 1 with a log." in said("--mail-folder", "Спам")
    assert "В папку «Черновики» добавлены 4 черновика." in said("--drafts", "receipts", "--language", "ru")


def test_nothing_else_connects(box, contest, request):
    box.deliver(*MAILS)
    contest.fetch_mail(*box.account)
    asked = request.getfixturevalue("offline")
    again = Contest(contest.folder)
    assert len(again.write_acknowledgements()) == 4 and again.export(tables_only=True)
    assert asked == []
