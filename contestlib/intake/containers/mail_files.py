"""The logs in e-mails: saved ones (.eml), mailboxes (mbox), and those fetched from the panel's mailbox.

Mail programs wrap an e-mail's text, quote the one before it, and forward it; that is undone here.

A fetched e-mail is stored byte for byte, so the server's time of arrival stands in its file's name, in UTC:
`mail-20250301-101500-5d41402a.eml`. Nobody chose it, as one chooses an e-mail to save, so it may be a newsletter.
"""

import base64
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time, timedelta, timezone
from email import message_from_bytes, policy
from email.message import Message as Part
from email.utils import parsedate_to_datetime
from typing import Any

from contestlib.core.i18n import Message
from contestlib.core.radio import latin
from contestlib.core.records import EMAIL, Finding
from contestlib.intake import limits
from contestlib.intake.formats.decoding import decode, decode_verbatim
from contestlib.intake.formats.headings import has_table
from contestlib.intake.formats.recognising import PICTURE, bears_marks_of_a_log, is_audio
from contestlib.intake.formats.text_documents import page_text
from contestlib.intake.log_draft import Post, Source, finding_of, refusing
from contestlib.intake.qso_lines import spellings

_MARKS = re.compile(r"(?m)^[ \t]*(?:> ?)+")  # of a quoted line
_LOG_LINE = re.compile(r"[A-Z][A-Z-]{2,}:")
_FORWARDED = re.compile(
    r"(?im)^\W*(?:(?:begin )?forwarded message|(?:пересылаемое|пересланное|перенаправленное) сообщение"
    r"|начало переадресованного (?:сообщения|письма))\W*$"
)
# Outlook marks no line of the letter before: all that follows this heading is that letter.
_ORIGINAL = re.compile(
    r"(?im)^\W*(?:original message|исходное сообщение)\W*$|^\W*(?=(?:from|от|от кого):.*\n\W*(?:sent|отправлено):)"
)
_FORWARD_SUBJECT = re.compile(r"(?i)\s*(?:fwd?|пересл\w*)\b")
# 01.03.2025, 1 марта 2025, Mar 1, 2025
_DAY = re.compile(
    r"[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{2,4}|[0-9]{1,2} [^\W\d]{3,9}\.?,? [0-9]{4}|[A-Za-z]{3,9} [0-9]{1,2}, [0-9]{4}"
)
# 10:15, 10:15:30 PM, 10:15 +03:00, 10:15 GMT
_CLOCK = re.compile(
    r"([0-9]{1,2}:[0-9]{2})(?::[0-9]{2})?\s*([AP]M)?\s*(?:(?:GMT|UTC)?([+-])([01]?[0-9]):?([0-5][0-9])?\b|(GMT|UTC))?"
)
_TRAPPINGS = re.compile(r"\.(?:p7s|asc|sig|vcf|ics)$", re.IGNORECASE)  # signatures and cards
_WHOLE_LOG = re.compile(r"(?im)^\W{0,9}(?:START.OF.LOG|CALLSIGN *:|PCall *=)|<eor>")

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
    text_lost: bool = False

    @contextmanager
    def reading_text(self) -> Iterator[None]:
        """A text that cannot be decoded never costs the attachments, however its decoding fails."""
        try:
            yield
        except Exception:
            self.text_lost = True


@dataclass(frozen=True)
class Forward:
    """The heading of a letter that is forwarded inside another's text."""

    dated: datetime | None
    subject: str
    sender: str


def holds_log(text: str) -> bool:
    return bears_marks_of_a_log(text) or has_table(text)


def logs_in(letter: Letter, outer: Post | None, name: str, findings: list[Finding]) -> list[Source]:
    """Attachments, and logs pasted into the text. `outer` tells of the letter that this one came in, if any."""
    notes: list[Finding] = []
    found = list(_contents(letter, outer or Post(), notes))
    if not found:
        message = Message("The e-mail holds no log. Ask for the log as an attachment.")
        notes.append(Finding("not_a_log", "error", message, sender=_first_sender(letter, outer or Post())))
    elif not all(source.post and source.post.received for source in found):
        message = Message("The e-mail has no readable date, so the time of receipt is unknown.")
        notes.append(Finding("mail_date", "warning", message))
    findings += [replace(note, file=name) for note in notes]
    return found


def _first_sender(letter: Letter, outer: Post) -> str:
    """The address of whoever wrote the letter, and not of one who only forwarded it."""
    post = _post(letter, [], outer)
    if letter.forwarded:
        return _first_sender(letter.forwarded[0], post)
    forward = forward_in("\n".join(letter.texts), letter.subject, letter.dated)
    return (_post(forward, [], post) if forward else post).sender


def _post(letter: Letter | Forward, dates: list[datetime | None], outer: Post) -> Post:
    """What a letter says of itself, and where it is silent, what the letter around it says."""
    known = [moment.astimezone(UTC) for moment in (*dates, outer.received, *outer.other_dates) if moment]
    sender = EMAIL.search(letter.sender)
    return Post(
        received=known[0] if known else None,
        other_dates=tuple(dict.fromkeys(moment for moment in known if moment != known[0])),
        subject=letter.subject or outer.subject,
        sender=sender[0] if sender else outer.sender,
    )


def _contents(letter: Letter, outer: Post, notes: list[Finding]) -> Iterator[Source]:
    """All that may be a log in a letter and in those that it forwards. What the judge should know goes to `notes`."""
    post = _post(letter, [letter.taken, letter.dated], outer)
    inner = [source for forwarded in letter.forwarded for source in _contents(forwarded, post, notes)]
    forward = None if inner else forward_in("\n".join(letter.texts), letter.subject, letter.dated)
    if forward:
        post = _post(forward, [forward.dated], post)
        if not forward.dated:
            message = Message(
                "The forwarded e-mail's date cannot be read, so that of the forwarding is taken."
            )
            notes.append(Finding("mail_date", "warning", message))
    if letter.text_lost:
        message = Message(
            "The e-mail's text could not be read. Open the e-mail and see whether it holds a log."
        )
        notes.append(Finding("mail_text", "info", message))
    files = [file for file in letter.attachments if not _TRAPPINGS.search(file.name)]
    pictures = [file for file in files if PICTURE.match(file.data) and not is_audio(file.name, file.data)]
    found = [Source(file.name, file.data, post) for file in files if file not in pictures] + inner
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
                    "The e-mail's text mentions QSO lines. They are not taken as a log; read it."
                )
                notes.append(Finding("mail_text", "info", message))
    photographs = [file for file in pictures if not file.inline]
    if not found:  # perhaps of a paper log, so each gets its own refusal
        found = [Source(file.name, file.data, post) for file in photographs]
    elif photographs:
        names = ", ".join(file.name for file in photographs)
        notes.append(
            Finding(
                "mail_text", "info", Message("Pictures in the e-mail are not read: {names}.", names=names)
            )
        )
    yield from found


def unflowed(text: str, delete_space: bool) -> str:
    """Text sent as `format=flowed` (RFC 3676), where a line that ends in a space goes on in the next."""
    lines: list[str] = []
    goes_on, depth = False, 0
    for line in text.split("\n"):
        before, depth = depth, len(line) - len(line.lstrip(">"))
        content = line[depth:].removeprefix(" ")
        # Loggers pad their lines with spaces, and not every mail program trims them.
        if goes_on and depth == before and not _LOG_LINE.match(content):
            lines[-1] = lines[-1][: -1 if delete_space else None] + content
        else:
            lines.append("> " * depth + content)
        goes_on = content.endswith(" ") and content != "-- "
    return "\n".join(lines)


def own_and_quoted(text: str, forwarded: bool) -> tuple[str, str]:
    """What the letter says itself, and what it quotes. Each keeps its line numbers."""
    if forwarded:
        return _MARKS.sub("", text), ""
    original = _ORIGINAL.search(text)
    start = text.count("\n", 0, original.end()) if original else len(text)
    lines = [(at >= start or bool(_MARKS.match(line)), line) for at, line in enumerate(text.split("\n"))]
    own = "\n".join("" if quoted else line for quoted, line in lines)
    return own, "\n".join(_MARKS.sub("", line) if quoted else "" for quoted, line in lines)


def forward_in(text: str, subject: str, outer: datetime | None) -> Forward | None:
    """The innermost forwarded letter. A time without a zone is in that of the `outer` letter's date."""
    if re.match(r"(?i)\s*(?:re|отв)\b", subject):  # a reply may quote a forwarded letter
        return None
    starts = list(_FORWARDED.finditer(text))
    if not starts and _FORWARD_SUBJECT.match(subject):
        starts = list(_ORIGINAL.finditer(text))[:1]
    if not starts:
        return None
    heading = "\n".join(_MARKS.sub("", text[starts[-1].end() :][:2000]).strip().split("\n")[:8])

    def line(labels: str) -> str:
        found = re.search(rf"(?im)^\W*(?:{labels})\W*?:(.*)", heading)
        return found[1].strip() if found else ""

    first = heading.partition("\n")[0]  # Yandex writes the date and the sender there, with no labels
    dated = _moment(line("date|sent|дата|отправлено") or first, outer or datetime.now(UTC))
    return Forward(dated, line("subject|тема"), line("from|от кого|от|отправитель") or first)


def _moment(text: str, outer: datetime) -> datetime | None:
    day, clock = _DAY.search(text), _CLOCK.search(text)
    if not day or not clock:
        return None
    days = spellings.read_date(spellings.squeeze(day[0].replace(",", "")), outer.date())
    minute = spellings.read_time(clock[1] + (clock[2] or ""))
    if days is None or minute is None:
        return None
    zone = UTC if clock[6] else outer.tzinfo
    with suppress(ValueError):
        if clock[3]:
            zone = timezone(int(f"{clock[3]}1") * timedelta(hours=int(clock[4]), minutes=int(clock[5] or 0)))
    return datetime.combine(date(1970, 1, 1), time(), zone) + timedelta(days, minutes=minute)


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
