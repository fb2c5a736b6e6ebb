"""The panel's mailbox: new e-mails come from it into `logs/`, and drafts go into its Drafts folder. Nothing is sent."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from email import message_from_bytes
from email.header import decode_header, make_header
from email.message import Message as Mail
from email.policy import compat32
from email.utils import formatdate
from functools import cached_property
from pathlib import Path

from contestlib.contest import paperwork
from contestlib.contest.state import State, choose, in_own_language
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.intake import limits, read_files
from contestlib.intake.containers.imap import DRAFTS, INBOX, SENT, SPAM, Account, Listed, Mailbox
from contestlib.intake.containers.mail_files import OTHER_MAIL, address_of, file_name, headed
from contestlib.storage.folder import digest
from contestlib.storage.writing import locked

Progress = Callable[[int, int], None]  # is told the e-mails done, and how many there are

DRAFT_KINDS = ["receipts", "requests", "results"]
LARGEST_MAIL = 50 * limits.MB  # 25 MB of attachments, the usual providers' limit, take 35 MB in an e-mail
# In the contest folder: the Message-ID of each draft that was put there.
_DRAFTS_PUT = "drafts-in-mailbox.txt"


@in_own_language
def fetch_mail(self: State, server: str, user: str, password: str, folder: str = INBOX) -> list[str]:
    """Add the new e-mails that have arrived since the contest's start. Returns their names in `logs/`.

    The mailbox is left as it was. A warning tells of logs in the spam folder, and of an e-mail that was not taken.
    If the connection breaks, what has arrived is kept, and the next call goes on from there.

    Parameters
    ----------
    server
        `host` or `host:port` of an IMAP server with TLS, whose certificate the system trusts.
    user, password
        The mailbox's address and its application password. Neither is saved.
    folder
        Of the mailbox. From the spam folder only the e-mails with logs are taken.

    Examples
    --------
    >>> from getpass import getpass
    >>> contest.fetch_mail("imap.example.org", "panel@example.org", getpass())  # doctest: +SKIP
    ['mail-20250301-101500-5d41402a.eml']
    """
    fetched = fetch(self, Account(server, user, password), folder)
    for warning in filter(None, (*fetched.left_out, fetched.spam_notice)):
        warnings.warn(warning, stacklevel=3)
    return fetched.names


@in_own_language
def put_drafts(self: State, server: str, user: str, password: str, kind: str = "receipts") -> list[Path]:
    """Put e-mails to entrants into the mailbox's Drafts folder, once each. Returns the files of those put there now.

    Parameters
    ----------
    server, user, password
        As for `fetch_mail`.
    kind
        `receipts` or `requests` for missing logs, which are written anew; or the `results` of the export in `out/`,
        which must still follow from the folder.

    Examples
    --------
    >>> from getpass import getpass
    >>> files = contest.put_drafts("imap.example.org", "panel@example.org", getpass())  # doctest: +SKIP
    """
    return put(self, Account(server, user, password), kind).files


@dataclass
class Fetched:
    """What came of one visit to the mailbox."""

    names: list[str] = field(default_factory=list)  # in `logs/`
    left_out: list[str] = field(default_factory=list)  # a sentence on each e-mail that could not be taken
    spam_folder: str = ""
    logs_in_spam: list[str] = field(default_factory=list)  # whose they are, an item for each e-mail

    @property
    def spam_notice(self) -> str:
        if not self.logs_in_spam:
            return ""
        return _(
            "The folder “{folder}” holds {count} {count:e-mail|e-mails} with logs, not yet taken: {calls}.",
            folder=self.spam_folder,
            count=len(self.logs_in_spam),
            calls=", ".join(dict.fromkeys(self.logs_in_spam)),
        )

    def summary(self, contest: State) -> str:
        """Return how many e-mails came, how many brought a log, and how many are entrants' that brought none."""
        if not self.names:
            return _(
                "There are no new e-mails. Only those since the contest's start are taken: {start} UTC.",
                start=f"{contest.regulation.period.start_utc:%d.%m.%Y %H:%M}",
            )
        intake, new = contest.judgement.intake, set(self.names)
        with_logs = new & {log.file.partition("/")[0] for log in intake.logs}
        others = new & {finding.file for finding in intake.findings if finding.code == OTHER_MAIL}
        text = _(
            "{count} new {count:e-mail|e-mails}, {logs} with a log.", count=len(new), logs=len(with_logs)
        )
        if unread := len(new - with_logs - others):
            text += " " + _(
                "{count} {count:looks|look} like an entrant's, but no log was read: see the findings.",
                count=unread,
            )
        return text


@in_own_language
def fetch(contest: State, account: Account, folder: str, progress: Progress | None = None) -> Fetched:
    """Store each new e-mail of a folder as it comes, and then look for logs in the spam folder."""
    contest._catch_up()
    place, fetched = contest._writable(), Fetched()
    try:
        with Mailbox(account) as mailbox:
            new = _NewMail(mailbox, place.logs, contest.regulation.period.start_utc, progress)
            folder, spam = mailbox.folder(folder), mailbox.special_folder(SPAM)
            for name, data in new.of(folder, fetched.left_out):
                if folder != spam or read_files({name: data}, contest.regulation).logs:
                    fetched.names += contest._writable().add_logs({name: data})
            if spam and spam != folder:
                fetched.spam_folder = spam
                for name, data in new.of(spam, fetched.left_out):
                    if logs := read_files({name: data}, contest.regulation).logs:
                        fetched.logs_in_spam.append(logs[0].station or "?")
    except ContestError as error:
        if not fetched.names:
            raise
        kept = _(
            "{count} {count:e-mail has|e-mails have} been kept, and the next try goes on from there.",
            count=len(fetched.names),
        )
        raise ContestError(f"{error} {kept}") from None
    finally:
        contest._catch_up()
    return fetched


@dataclass
class _NewMail:
    """Finds the e-mails that `logs/` lacks. The files there are the only record, so any copy of the folder agrees.

    An e-mail's name follows from its arrival, header and size, so a stored one is known without downloading it. The
    same e-mail under another name (saved by hand, or moved and dated anew by the server) is known by its bytes.
    """

    mailbox: Mailbox
    logs: Path
    since: datetime
    progress: Progress | None

    @cached_property
    def _known_contents(self) -> set[str]:
        return {_contents(path.read_bytes()) for path in self.logs.rglob("*.eml") if path.is_file()}

    def of(self, folder: str, left_out: list[str]) -> Iterator[tuple[str, bytes]]:
        """Yield the name and the bytes of each new e-mail. Why one cannot be had is added to `left_out`."""
        listed = self.mailbox.open(folder, self.since)
        names = [file_name(mail.arrival, digest(mail.header, str(mail.size))) for mail in listed]
        stored, uses = {path.name for path in self.logs.rglob("*.eml")}, Counter(names)
        # E-mails that share a name may still differ in their text.
        wanted = [
            (name, mail)
            for name, mail in zip(names, listed, strict=True)
            if name not in stored or uses[name] > 1
        ]
        for done, (name, mail) in enumerate(wanted, 1):
            data = self.mailbox.download(mail) if mail.size <= LARGEST_MAIL else None
            if data is None:
                left_out.append(_why_left_out(mail, folder))
            elif (contents := _contents(data)) not in self._known_contents:
                self._known_contents.add(contents)
                yield name, data
            if self.progress:
                self.progress(done, len(wanted))


def _contents(mail: bytes) -> str:
    """A digest that does not depend on the line ends, which a mail page may change when it saves an e-mail."""
    return digest(mail.replace(b"\r\n", b"\n").rstrip())


def _why_left_out(mail: Listed, folder: str) -> str:
    letter = headed(mail.headers)
    cause = (
        _("it is larger than {size} MB", size=LARGEST_MAIL // limits.MB)
        if mail.size > LARGEST_MAIL
        else _("the server did not give it")
    )
    return _(
        "The e-mail “{subject}” from {sender} ({folder}, {time} UTC) was not taken: {cause}. "
        "If it holds a log, save that from the mail page and add it.",
        subject=letter.subject,
        sender=address_of(letter),
        folder=folder,
        time=f"{mail.arrival:%d.%m.%Y %H:%M}",
        cause=cause,
    )


@dataclass
class Put:
    """What came of putting drafts into the mailbox."""

    folder: str
    files: list[Path] = field(default_factory=list)
    earlier: int = 0  # drafts that had been put there before
    unaddressed: int = 0  # among `files`

    def summary(self) -> str:
        sentences = [
            _(
                "{count} {count:draft is|drafts are} put into the folder “{folder}”.",
                count=len(self.files),
                folder=self.folder,
            ),
            self.earlier and _("{count} had been put there before.", count=self.earlier),
            self.unaddressed and _("{count} {count:needs|need} an address typed in.", count=self.unaddressed),
        ]
        return " ".join(sentence for sentence in sentences if sentence)


@in_own_language
def put(contest: State, account: Account, kind: str, progress: Progress | None = None) -> Put:
    """Append the drafts of this kind that were never put into the mailbox.

    The contest folder lists those that were, since a draft leaves the Drafts folder when it is sent. The server's Drafts
    and Sent folders tell of those that another copy of the contest put there, or that a broken connection left unlisted.
    """
    place, files = contest._writable(), _draft_files(contest, choose(kind, DRAFT_KINDS))
    record = place.path / _DRAFTS_PUT
    known = set(record.read_text(encoding="ascii", errors="replace").split()) if record.exists() else set()
    with Mailbox(account) as mailbox:
        if not (drafts := mailbox.special_folder(DRAFTS)):
            raise ContestError(
                _("The mailbox has no folder for drafts. Make one named Drafts on the mail page.")
            )
        on_server = {
            message_from_bytes(mail.header).get("Message-ID", "").strip()
            for folder in filter(None, (drafts, mailbox.special_folder(SENT)))
            for mail in mailbox.open(folder, contest.regulation.period.start_utc)
        }
        result = Put(drafts)
        for done, file in enumerate(files, 1):
            draft = message_from_bytes(file.read_bytes())
            message_id = _message_id(contest, kind, draft)
            if message_id in known or message_id in on_server:
                result.earlier += 1
            else:
                mailbox.add_draft(drafts, _ready_to_send(draft, message_id, account.user.strip()))
                result.files.append(file)
                result.unaddressed += "To" not in draft
            if message_id not in known:
                known.add(message_id)
                with locked(place.lock, record), record.open("a", encoding="ascii") as lines:
                    lines.write(f"{message_id}\n")
            if progress:
                progress(done, len(files))
    return result


def _draft_files(contest: State, kind: str) -> list[Path]:
    if kind == "results":
        files = sorted((contest._saved().out / "letters").glob("*.eml"))
        if not files or paperwork.verify(contest):
            raise ContestError(
                _("Export the results first: there is no export, or the contest has changed since.")
            )
        return files
    write = paperwork.write_acknowledgements if kind == "receipts" else paperwork.write_log_requests
    if not (files := write(contest)):
        raise ContestError(_("There is nobody to write to."))
    return files


def _message_id(contest: State, kind: str, draft: Mail) -> str:
    """The same for two drafts if the second would tell its reader nothing that is worth another e-mail.

    A draft's figures and remarks change whenever anyone's log arrives. So a request is made once, a receipt again only
    for a new file of that station, and results again only if the e-mail's own text (the stage, score or place) differs.
    """
    subject = str(make_header(decode_header(draft.get("Subject", ""))))
    text = next(str(part.get_payload()) for part in draft.walk() if not part.is_multipart())
    news = [] if kind == "requests" else [text]
    if kind == "receipts":
        station = subject.partition(":")[0]
        files = contest.judgement.entrants.files
        news = sorted({file.log.digest for file in files if file.station == station}) or news
    return f"<{digest(kind, draft.get('To', ''), subject, *news)[:32]}@contestlib.invalid>"


def _ready_to_send(draft: Mail, message_id: str, user: str) -> bytes:
    """A draft's file leaves these headers to the mail program that opens it; a mail page expects to find them."""
    del draft["X-Unsent"]
    draft["Message-ID"], draft["Date"] = message_id, formatdate(usegmt=True)
    if "@" in user and user.isascii():
        draft["From"] = user
    return draft.as_bytes(policy=compat32.clone(linesep="\r\n"))
