"""The panel's mailbox on its server, reached by IMAP (RFC 3501) over TLS.

Nothing here can change an e-mail: a folder is opened by EXAMINE, which is read-only (6.3.2), and e-mails are read by
BODY.PEEK, which does not mark them as read (6.4.5). The only command that writes is APPEND, for a draft.
No UID outlives its connection, so a new UIDVALIDITY (2.3.1.1) changes nothing.
"""

import re
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy
from email.message import Message as Headers
from typing import Any

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _

INBOX = "INBOX"
_INBOX_NAMES = ("inbox", "входящие")  # as the mail pages call it
# A special folder is known by its attribute (RFC 6154), and on older servers by its name.
SPAM = ("\\junk", "\\spam", "spam", "спам", "junk", "junk e-mail", "нежелательная почта")
DRAFTS = ("\\drafts", "drafts", "черновики")
SENT = ("\\sent", "sent", "sent items", "отправленные")

_DOMAINS_OF = {
    "imap.mail.ru": ("mail.ru", "bk.ru", "inbox.ru", "list.ru", "internet.ru"),
    "imap.yandex.ru": ("yandex.ru", "ya.ru", "yandex.com", "yandex.by", "yandex.kz", "narod.ru"),
    "imap.rambler.ru": ("rambler.ru", "lenta.ru", "autorambler.ru", "myrambler.ru", "ro.ru"),
    "imap.gmail.com": ("gmail.com", "googlemail.com"),
    "imap.mail.yahoo.com": ("yahoo.com",),
}
_SERVER = re.compile(r"((?:[\w-]{1,63}\.)*[\w-]{1,63})(?::([0-9]{1,5}))?")
_TLS_PORT, _LAST_PORT = 993, 65535
_PATIENCE = 30  # seconds of silence, after which the connection counts as broken
_AT_ONCE = 100  # e-mails whose headers are asked for in one command


def usual_server(address: str) -> str:
    """Return the server of a well-known provider's address, or an empty text. Nothing is looked up or guessed."""
    domain = address.strip().lower().partition("@")[2]
    return next((server for server, domains in _DOMAINS_OF.items() if domain in domains), "")


class PasswordError(ContestError):
    """The password is missing, or the server has refused it."""


class _CommandError(ContestError):
    """The server has refused one command, and the connection goes on."""


@dataclass(frozen=True)
class Account:
    server: str  # `host` or `host:port`
    user: str
    password: str = field(repr=False)


@dataclass(frozen=True)
class Listed:
    """An e-mail of the open folder, before it is downloaded."""

    uid: int
    arrival: datetime  # the server's INTERNALDATE, in UTC
    size: int
    header: bytes

    @property
    def headers(self) -> Headers:
        return message_from_bytes(self.header, policy=policy.default)


class Mailbox:
    """One visit to the server: `with Mailbox(account) as mailbox`. Any failure is a `ContestError` in plain words."""

    def __init__(self, account: Account) -> None:
        self._account = account
        self._marks: dict[str, set[str]] = {}  # each folder's attributes and the last part of its name

    def __enter__(self) -> "Mailbox":
        if not self._account.password:
            raise PasswordError(_("Type the mailbox's password."))
        self._client = _connect(self._account.server)
        try:
            self._log_in()
            self._list_folders()
        except BaseException:
            self._hang_up()
            raise
        return self

    def __exit__(self, kind: type[BaseException] | None, *_details: object) -> None:
        # After a failure the server may never answer.
        if kind is None:
            with suppress(Exception):
                self._client.logout()
        self._hang_up()

    def _hang_up(self) -> None:
        with suppress(OSError):
            self._client.shutdown()

    def _log_in(self) -> None:
        """The library's errors may quote the password, so none of them is passed on, not even as a cause."""
        client, user, password = self._client, self._account.user.strip(), self._account.password
        # LOGIN carries only printable ASCII (4.3). AUTHENTICATE PLAIN carries any text, but not every server has it.
        fits_login = re.fullmatch(r"[A-Za-z0-9_.@+-]+", user) and re.fullmatch(r"[ -~]+", password)
        try:
            client.login(user, password) if fits_login else client.plain_login(user, password)
            return
        except Exception as error:
            is_cut = isinstance(error, OSError) or isinstance(error.__context__, client.AbortError)
            is_busy = "[UNAVAILABLE]" in str(error)  # RFC 5530: the password may well be right
        if is_cut or is_busy:
            raise _broken(self._account.server)
        raise PasswordError(
            _(
                "{server} has refused the address or the password. Check them and the keyboard's layout. "
                "Most providers want an application password here, and IMAP turned on in the mail's settings.",
                server=self._account.server,
            )
        )

    @contextmanager
    def _failure_told(self) -> Iterator[None]:
        try:
            yield
        except (OSError, self._client.AbortError):
            raise _broken(self._account.server) from None
        except self._client.Error as error:
            raise _CommandError(
                _("{server} has refused the request: {cause}", server=self._account.server, cause=error)
            ) from None

    def _list_folders(self) -> None:
        with self._failure_told():
            folders = self._client.list_folders()
        for attributes, delimiter, name in folders:
            marks = {attribute.decode("latin-1").lower() for attribute in attributes}
            last_part = name.rpartition(delimiter.decode("latin-1"))[2] if delimiter else name
            if "\\noselect" not in marks:
                self._marks[name] = {*marks, last_part.lower()}

    def folder(self, typed: str) -> str:
        """Return the server's name of a folder. The case, and the folders that it lies in, may be left to find."""
        wanted = typed.strip().lower()
        if wanted in _INBOX_NAMES:
            return INBOX
        if typed in self._marks:
            return typed
        fitting = [name for name, marks in self._marks.items() if wanted == name.lower() or wanted in marks]
        if len(fitting) != 1:
            raise ContestError(
                _(
                    "The mailbox has no folder “{name}”. Its folders are: {folders}.",
                    name=typed,
                    folders=", ".join(sorted(self._marks)),
                )
            )
        return fitting[0]

    def special_folder(self, kind: tuple[str, ...]) -> str | None:
        """Return the name of the `SPAM`, `DRAFTS` or `SENT` folder, if there is one."""
        return next((name for mark in kind for name, marks in self._marks.items() if mark in marks), None)

    def open(self, folder: str, since: datetime) -> list[Listed]:
        """Open a folder for reading, and return its e-mails that arrived at `since` or later, the earliest first."""
        listed = []
        with self._failure_told():
            self._client.select_folder(folder, readonly=True)
            # SINCE knows only days, and no time zone (6.4.4).
            uids = self._client.search(["SINCE", (since - timedelta(days=1)).date()])
            for first in range(0, len(uids), _AT_ONCE):
                items = ["INTERNALDATE", "RFC822.SIZE", "BODY.PEEK[HEADER]"]
                for uid, told in self._client.fetch(uids[first : first + _AT_ONCE], items).items():
                    # An e-mail that is deleted at this very moment may come back with its flags alone.
                    if arrival := told.get(b"INTERNALDATE"):
                        header = told.get(b"BODY[HEADER]") or b""
                        listed.append(Listed(uid, arrival.astimezone(UTC), told[b"RFC822.SIZE"], header))
        return sorted(
            (mail for mail in listed if mail.arrival >= since), key=lambda mail: (mail.arrival, mail.uid)
        )

    def download(self, mail: Listed) -> bytes | None:
        """Return a whole e-mail of the open folder, or None if the server will not give this one."""
        with suppress(_CommandError), self._failure_told():
            return self._client.fetch([mail.uid], ["BODY.PEEK[]"]).get(mail.uid, {}).get(b"BODY[]") or None
        return None

    def add_draft(self, folder: str, draft: bytes) -> None:
        with self._failure_told():
            self._client.append(folder, draft, [b"\\Draft", b"\\Seen"])


def _broken(server: str) -> ContestError:
    return ContestError(_("The connection to {server} broke. Try again.", server=server))


def _connect(server: str) -> Any:
    """Return a client on a TLS connection. The certificate must be one that the system trusts for this very name."""
    from imapclient import IMAPClient

    named = _SERVER.fullmatch(server.strip())
    if not named or int(named[2] or 0) > _LAST_PORT:
        raise ContestError(_("Write the server as imap.example.org or imap.example.org:993."))
    host, port = named[1], int(named[2] or _TLS_PORT)
    try:
        client = IMAPClient(host, port, ssl_context=ssl.create_default_context(), timeout=_PATIENCE)
    except ssl.SSLCertVerificationError as error:
        message = _(
            "The certificate of {server} cannot be trusted, so the password was not sent. "
            "Check the server's name and the computer's date. ({cause})",
            server=server,
            cause=error.verify_message,
        )
    except (ssl.SSLEOFError, ConnectionResetError, IMAPClient.AbortError):
        raise _broken(server) from None
    except (ssl.SSLError, IMAPClient.Error):
        message = _(
            "{server} does not answer as a mail server with encryption, so the password was not sent. "
            "Check the server's name; its port is usually 993.",
            server=server,
        )
    except (OSError, UnicodeError):
        message = _(
            "{server} cannot be reached. Check the internet connection and the server's name.", server=server
        )
    else:
        client.normalise_times = False  # or times would lose their zones
        return client
    raise ContestError(message)
