"""Saved letters (.eml) and mailboxes (mbox)."""

import base64
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from email import message_from_bytes, policy
from email.message import Message as Part
from email.utils import parsedate_to_datetime
from typing import Any

from contestlib.core.i18n import Message
from contestlib.core.records import Finding
from contestlib.intake import limits
from contestlib.intake.containers.fetched_mail import note_if_fetched
from contestlib.intake.containers.mail_text import Attachment, Letter, holds_log, logs_in, unflowed
from contestlib.intake.formats.decoding import decode, decode_verbatim
from contestlib.intake.formats.headings import has_table
from contestlib.intake.formats.text_documents import page_text
from contestlib.intake.log_draft import Source, finding_of, refusing

DAMAGED = Message("The e-mail is damaged. Save it again.")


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
