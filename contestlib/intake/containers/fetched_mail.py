"""E-mails that were fetched from the panel's mailbox: when they arrived, and which are no entrant's.

Such an e-mail is stored byte for byte, so the server's time of arrival stands in its file's name, in UTC:
`mail-20250301-101500-5d41402a.eml`. Nobody chose it, as one chooses an e-mail to save, so it may be a newsletter.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from email.message import Message as Headers

from contestlib.core.i18n import Message
from contestlib.core.radio import latin
from contestlib.core.records import EMAIL, Finding
from contestlib.intake.containers.mail_text import Letter
from contestlib.intake.log_draft import Source

OTHER_MAIL = "other_mail"  # the code of the finding that lists an e-mail which is no entrant's
_ARRIVAL = "%Y%m%d-%H%M%S"
_FILE_NAME = re.compile(r"(?:^|/)mail-([0-9]{8}-[0-9]{6})-[0-9a-f]{8}[^/]*\.eml$")
_LOG_FILE = re.compile(r"(?i)\.(?:log|cbr|cab|edi|adif?|adx|erm)$")
_LOG_WORD = re.compile(
    r"(?i)\b(?:logs?\b(?![ -](?:in|on|out))|cabrillo|ermak|qsos?\b|ермак|отч[её]т|лог[аи]?\b|позывн)"
)
_CALL = re.compile(r"(?<![^\W_])(?:[A-Z]{1,2}|[0-9][A-Z]|[A-Z][0-9])[0-9]{1,3}[A-Z]{1,4}(?![^\W_])")
_LINK = re.compile(r"(?:https?://|www\.)\S+")
_ROBOT = re.compile(r"(?i)no.?reply|mailer-daemon|postmaster")
_MOST_TEXT = 2000  # characters that are looked through; an entrant comes to the point sooner


def file_name(arrival: datetime, digest: str) -> str:
    return f"mail-{arrival:{_ARRIVAL}}-{digest[:8]}.eml"


def note_if_fetched(source: Source, headers: Headers, letter: Letter, findings: list[Finding]) -> None:
    """Give a fetched e-mail its time of arrival, and note it for `quieted` unless it looks like an entrant's."""
    # An attachment's name is the sender's to choose, so it proves nothing.
    if source.post or not (named := _FILE_NAME.search(source.file)):
        return
    with suppress(ValueError):
        letter.taken = datetime.strptime(named[1], _ARRIVAL).replace(tzinfo=UTC)
    if not _looks_like_an_entrants(headers, letter):
        message = Message(
            "An e-mail with no log, from {sender}: “{subject}”.",
            sender=address_of(letter),
            subject=letter.subject,
        )
        findings.append(Finding(OTHER_MAIL, "info", message, source.file))


def address_of(letter: Letter) -> str:
    found = EMAIL.search(letter.sender)
    return found[0] if found else "?"


def _looks_like_an_entrants(headers: Headers, letter: Letter) -> bool:
    """Whether a logger's file is attached, or a person (and not a mailing robot) names a call or speaks of a log."""
    files = [file.name for file in letter.attachments if not file.inline]
    if any(map(_LOG_FILE.search, files)):
        return True
    if _is_automatic(headers, letter):
        return False
    # The addresses and links in a text are full of what looks like a call.
    texts = [EMAIL.sub("", _LINK.sub("", text)[:_MOST_TEXT]) for text in letter.texts]
    words = " ".join([letter.subject, address_of(letter).partition("@")[0], *files, *texts])
    return bool(_LOG_WORD.search(words) or _CALL.search(latin(words))) or any(
        _looks_like_an_entrants(headers, forwarded) for forwarded in letter.forwarded
    )


def _is_automatic(headers: Headers, letter: Letter) -> bool:
    said = {name.lower(): str(text).strip().lower() for name, text in headers.raw_items()}
    return (
        bool(said.keys() & {"list-unsubscribe", "list-id"})
        or said.get("precedence") in ("bulk", "list", "junk")
        or said.get("auto-submitted", "no") != "no"
        or bool(_ROBOT.search(address_of(letter)))
    )


def quieted(findings: list[Finding], log_files: Iterable[str]) -> list[Finding]:
    """Return the findings with one quiet line, and no error, for each noted e-mail that has brought no log."""
    noted = {finding.file for finding in findings if finding.code == OTHER_MAIL}
    if not noted:
        return findings

    def mail_of(file: str) -> set[str]:
        parts = file.split("/")
        return noted & {"/".join(parts[:end]) for end in range(1, len(parts) + 1)}

    without_logs = noted.difference(*map(mail_of, log_files))
    return [
        finding
        for finding in findings
        if (finding.code == OTHER_MAIL) == bool(mail_of(finding.file) & without_logs)
    ]
