"""A letter, whatever file it was saved in, and the logs in it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

from contestlib.core.i18n import Message
from contestlib.core.records import EMAIL, Finding
from contestlib.intake.draft import Post, Source
from contestlib.intake.formats import PICTURE, text_format
from contestlib.intake.headings import has_table
from contestlib.intake.letter_text import Forward, forward_in, own_and_quoted

_TRAPPINGS = re.compile(r"\.(?:p7s|asc|sig|vcf|ics)$", re.IGNORECASE)  # signatures and cards
_WHOLE_LOG = re.compile(r"(?im)^\W{0,9}(?:START.OF.LOG|CALLSIGN *:|PCall *=)|<eor>")


@dataclass
class Attachment:
    name: str
    data: bytes
    inline: bool = False  # shown in the text, as a logo is


@dataclass
class Letter:
    taken: datetime | None = None  # by the receiving server
    dated: datetime | None = None  # by the sender's clock, in the sender's zone
    subject: str = ""
    sender: str = ""
    texts: list[str] = field(default_factory=list)
    attachments: list[Attachment] = field(default_factory=list)
    forwarded: list["Letter"] = field(default_factory=list)


def holds_log(text: str) -> bool:
    return bool(text_format(text)) or has_table(text)


def logs_in(letter: Letter, outer: Post, name: str, findings: list[Finding]) -> list[Source]:
    """Attachments, and logs pasted into the text. `outer` tells of the letter that this one came in, if any."""
    notes: list[Finding] = []
    found = list(_contents(letter, outer, notes))
    if not found:
        message = Message("The letter holds no log. Ask for the log as an attachment.")
        notes.append(Finding("not_a_log", "error", message))
    elif any(each.post.received is None for each in found):
        message = Message("The letter has no readable date, so the time of receipt is unknown.")
        notes.append(Finding("mail_date", "warning", message))
    findings += [replace(each, file=name) for each in notes]
    return found


def _post(letter: Letter | Forward, dates: list[datetime | None], outer: Post) -> Post:
    known = [each.astimezone(UTC) for each in (*dates, outer.received, *outer.other_dates) if each]
    sender = EMAIL.search(letter.sender)
    return Post(
        received=known[0] if known else None,
        other_dates=tuple(dict.fromkeys(each for each in known if each != known[0])),
        subject=letter.subject or outer.subject,
        sender=sender[0] if sender else outer.sender,
    )


def _contents(letter: Letter, outer: Post, notes: list[Finding]) -> Iterator[Source]:
    post = _post(letter, [letter.taken, letter.dated], outer)
    inner = [each for forwarded in letter.forwarded for each in _contents(forwarded, post, notes)]
    forward = None if inner else forward_in("\n".join(letter.texts), letter.subject, letter.dated)
    if forward:
        post = _post(forward, [forward.dated], post)
        if not forward.dated:
            message = Message(
                "The forwarded letter's date cannot be read, so that of the forwarding is taken."
            )
            notes.append(Finding("mail_date", "warning", message))
    files = [each for each in letter.attachments if not _TRAPPINGS.search(each.name)]
    pictures = [each for each in files if PICTURE.match(each.data)]
    found = [Source(each.name, each.data, post) for each in files if not PICTURE.match(each.data)] + inner
    attached = bool(found)
    for text in letter.texts:
        own, quoted = own_and_quoted(text, forwarded=bool(forward))
        for part, name in ((own, "letter.txt"), (quoted, "quotation.txt")):
            if not holds_log(part):
                continue
            if _WHOLE_LOG.search(part) or has_table(part) or not (attached or part is quoted):
                found.append(Source(name, part.encode(), replace(post, quoted=part is quoted)))
            else:
                message = Message(
                    "The letter's text mentions QSO lines. They are not taken as a log; read it."
                )
                notes.append(Finding("mail_text", "info", message))
    photographs = [each for each in pictures if not each.inline]
    if not found:  # perhaps of a paper log, so each gets its own refusal
        found = [Source(each.name, each.data, post) for each in photographs]
    elif photographs:
        names = ", ".join(each.name for each in photographs)
        notes.append(
            Finding(
                "mail_text", "info", Message("Pictures in the letter are not read: {names}.", names=names)
            )
        )
    yield from found
