"""Saved e-mails (.eml) and mailboxes (mbox), and the e-mails that were fetched from the panel's mailbox.

A fetched e-mail is stored byte for byte, so the server's time of arrival stands in its file's name, in UTC:
`mail-20250301-101500-5d41402a.eml`. Nobody chose it, as one chooses an e-mail to save, so it may be a newsletter.
"""

import base64
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from email import message_from_bytes, policy
from email.message import Message as Part
from email.utils import parsedate_to_datetime
from typing import Any

from contestlib.core.i18n import Message
from contestlib.core.radio import latin
from contestlib.core.records import EMAIL, Finding
from contestlib.intake import limits
from contestlib.intake.containers.mail_text import Attachment, Letter, holds_log, logs_in, unflowed
from contestlib.intake.formats.decoding import decode, decode_verbatim
from contestlib.intake.formats.headings import has_table
from contestlib.intake.formats.text_documents import page_text
from contestlib.intake.log_draft import Source, finding_of, refusing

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

DAMAGED = Message("The e-mail is damaged. Save it again.")


def file_name(arrival: datetime, digest: str) -> str:
    return f"mail-{arrival:{_ARRIVAL}}-{digest[:8]}.eml"


def note_if_fetched(source: Source, headers: Part, letter: Letter, findings: list[Finding]) -> None:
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


def _looks_like_an_entrants(headers: Part, letter: Letter) -> bool:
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


def _is_automatic(headers: Part, letter: Letter) -> bool:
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


def attachments(source: Source, depth: int, findings: list[Finding]) -> Iterator[Source]:
    """The logs of a letter or a mailbox, named relative to it."""
    data = source.data.removeprefix(b"\xef\xbb\xbf")
    mailbox = data.startswith(b"From ")
    letters = re.split(rb"(?m)^From [^\n]*\n(?=[!-9;-~]+:)", data)[1:] if mailbox else [data]
    for number, saved in enumerate(letters, 1):
        folder = f"{number}/" * mailbox
        name = f"{source.file}/{folder}".rstrip("/")
        try:
            with refusing(DAMAGED):  # the email package fails on malformed headers in many ways
                message = message_from_bytes(saved, policy=policy.default)
                letter = _letter(message, depth)
            note_if_fetched(source, message, letter, findings)
            found = logs_in(letter, source.post, name, findings)
        except Exception as error:
            findings.append(finding_of(error, name, source.post))
        else:
            yield from (replace(log, file=folder + log.file) for log in found)


def headed(headers: Part) -> Letter:
    """A letter with what its headers say, and nothing in it yet."""
    # Each server adds its stamp on top. Some stamps have no date.
    stamps = (_date(text.rpartition(";")[2]) for text in _raw(headers, "received"))
    return Letter(
        taken=next(filter(None, stamps), None),
        dated=next(map(_date, _raw(headers, "date")), None),
        subject=_subject(headers),
        sender=" ".join(_raw(headers, "from")),
    )


def best_text(forms: list[str]) -> list[str]:
    """Of one text's plain and HTML forms, the one to read. Only HTML keeps a table's cells apart."""
    return sorted(forms, key=lambda text: (not has_table(text), not holds_log(text)))[:1]


def _letter(message: Part, depth: int) -> Letter:
    if depth >= limits.NESTING:
        raise limits.too_deep()
    letter = headed(message)
    letter.texts = _gather(message, letter, depth)
    return letter


def _gather(part: Part, letter: Letter, depth: int) -> list[str]:
    """Put a part's files and letters into `letter`, and return its texts."""
    payload: Any = part.get_payload()
    if part.get_content_type() == "message/rfc822":
        inner = payload[0]
        if "base64" in "".join(_raw(part, "content-transfer-encoding")).lower():  # forbidden, and done
            inner = message_from_bytes(base64.b64decode(inner.get_payload() + "=="), policy=policy.default)
        letter.forwarded.append(_letter(inner, depth + 1))
        return []
    if part.is_multipart():
        texts = [text for inner in payload for text in _gather(inner, letter, depth)]
        return best_text(texts) if part.get_content_subtype() == "alternative" else texts
    data, name = part.get_payload(decode=True), part.get_filename()
    attached = part.get_content_disposition() == "attachment"
    if not isinstance(data, bytes) or part.get_content_subtype().endswith("-signature"):
        return []
    if name or attached or part.get_content_maintype() != "text":
        inline = not attached and (bool(part.get_content_disposition()) or "content-id" in part)
        letter.attachments.append(Attachment(name or "attachment", data, inline))
        return []
    with letter.reading_text():
        return [_text(part, data)]
    return []


def _text(part: Part, data: bytes) -> str:
    with suppress(LookupError, ValueError):  # the encoding is then guessed
        data = data.decode(part.get_content_charset() or "utf-8").encode()
    text = decode(data)[0]
    if str(part.get_param("format", "")).lower() == "flowed":
        text = unflowed(text, str(part.get_param("delsp", "")).lower() == "yes")
    return page_text(text) if part.get_content_subtype() == "html" else text


def _raw(headers: Part, name: str) -> list[str]:
    return [str(text) for header, text in headers.raw_items() if header.lower() == name]


def _subject(headers: Part) -> str:
    raw = next(iter(_raw(headers, "subject")), "")
    if raw.isascii():
        with suppress(Exception):  # a garbled subject must not cost the log
            return str(headers.get("Subject", "")).encode("utf-8", "replace").decode()
    return " ".join(decode_verbatim(raw.encode("utf-8", "surrogateescape"))[0].split())


def _date(text: str) -> datetime | None:
    with suppress(ValueError, TypeError, OverflowError):
        moment = parsedate_to_datetime(" ".join(text.split()))
        if 1970 < moment.year < 2200:
            return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return None
