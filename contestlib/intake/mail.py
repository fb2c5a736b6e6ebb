"""Saved letters (.eml) and mailboxes (mbox)."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from email import message_from_bytes, policy
from email.message import Message as Letter
from email.utils import parsedate_to_datetime

from contestlib.core.i18n import Message
from contestlib.core.records import Finding
from contestlib.intake.decoding import decode, decode_verbatim
from contestlib.intake.draft import Source
from contestlib.intake.formats import text_format


def attachments(source: Source, findings: list[Finding]) -> Iterator[Source]:
    """Attachments, and logs pasted into the text, named relative to the letter or mailbox."""
    data = source.data.removeprefix(b"\xef\xbb\xbf")
    mailbox = data.startswith(b"From ")
    letters = re.split(rb"(?m)^From [^\n]*\n(?=[!-9;-~]+:)", data)[1:] if mailbox else [data]
    for number, letter in enumerate(letters, 1):
        folder = f"{number}/" * mailbox
        name = f"{source.file}/{folder}".rstrip("/")
        try:
            found = _contents(message_from_bytes(letter, policy=policy.default))
        except Exception:  # the email package fails on malformed headers in many ways
            findings.append(
                Finding("broken", "error", Message("The letter is damaged. Save it again."), name)
            )
            continue
        if not found:
            message = Message("The letter holds no log. Ask for the log as an attachment.")
            findings.append(Finding("not_a_log", "error", message, name))
        elif found[0].received is None:
            message = Message("The letter has no readable date, so the time of receipt is unknown.")
            findings.append(Finding("mail_date", "warning", message, name))
        yield from (replace(each, file=folder + each.file) for each in found)


def _contents(letter: Letter) -> list[Source]:
    received, subject = _date(letter), _subject(letter)
    found = []
    for part in letter.walk():
        data = part.get_payload(decode=True)
        if not isinstance(data, bytes):
            continue
        name = part.get_filename()
        if not name and part.get_content_maintype() == "text":
            with suppress(LookupError, ValueError):
                data = data.decode(part.get_content_charset() or "utf-8").encode()
            if part.get_content_subtype() == "html" or not text_format(decode(data)[0]):
                continue
        found.append(Source(name or "letter.txt", data, received, subject))
    return found


def _subject(letter: Letter) -> str:
    raw = next((text for name, text in letter.raw_items() if name.lower() == "subject"), "")
    if raw.isascii():
        return str(letter.get("Subject", "")).encode("utf-8", "replace").decode()
    return " ".join(decode_verbatim(raw.encode("utf-8", "surrogateescape"))[0].split())


def _date(letter: Letter) -> datetime | None:
    with suppress(ValueError, TypeError, OverflowError):
        moment = parsedate_to_datetime(str(letter.get("Date", "")))
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    return None
