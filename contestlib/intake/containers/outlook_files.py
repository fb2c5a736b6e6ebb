"""Letters saved by Outlook (.msg): a storage of properties, by [MS-OXMSG]."""

import io
import re
import struct
from contextlib import suppress
from datetime import datetime
from email import message_from_string, policy

from olefile import OleFileIO
from oxmsg.domain import constants as ids
from oxmsg.domain.encodings import encoding_from_codepage
from oxmsg.properties import Int32Property, TimeProperty
from oxmsg.storage import Storage

from contestlib.intake import limits
from contestlib.intake.containers.mail_files import DAMAGED, Attachment, Letter, best_text, headed
from contestlib.intake.formats.decoding import decode, decode_verbatim, plain
from contestlib.intake.formats.text_documents import page_text, rtf_text
from contestlib.intake.log_draft import refusing

_PROPERTIES = "__properties_version1.0"
# The bytes before the properties of a letter, of a letter inside another, and of an attachment.
_OUTER, _INNER, _ATTACHED = 32, 24, 8
_COMPRESSED_RTF = 0x1009
# Compressed RTF refers back into a ring of the latest bytes, which starts out with this text ([MS-OXRTFCP]).
_RING_BYTES = 4096
_RING_START = (
    rb"{\rtf1\ansi\mac\deff0\deftab720{\fonttbl;}{\f0\fnil \froman \fswiss \fmodern \fscript \fdecor MS Sans SerifSymbol"
    rb"ArialTimes New RomanCourier{\colortbl\red0\green0\blue0"
    b"\r\n"
    rb"\par \pard\plain\f0\fs20\b\i\u\tab\tx"
)
# HTML kept in RTF has each tag as {\*\htmltag64 <p>}, and what only RTF should show between \htmlrtf and \htmlrtf0.
_HTML_TAG = re.compile(r"\\\*\\htmltag[0-9]* ?")
_RTF_ONLY = re.compile(r"\\htmlrtf1?(?![0-9a-z]).*?(?:\\htmlrtf0 ?|\Z)", re.DOTALL)
_GROUP_OR_FONT = re.compile(r"(?<!\\)[{}]|\\f[0-9]+")  # a font says which code page the text is in


def read_msg(data: bytes, depth: int) -> Letter:
    with refusing(DAMAGED), OleFileIO(io.BytesIO(data)) as file:
        return _letter(Storage.from_ole(file), _OUTER, depth)


class _Properties:
    """Those of a letter or an attachment.

    oxmsg's own class decodes a text by the code page that the letter travelled in. Outlook's non-Unicode form keeps
    its texts in the computer's code page instead.
    """

    def __init__(self, storage: Storage, offset: int, encoding: str = "") -> None:
        self._streams = {stream.name.upper(): stream.bytes_ for stream in storage.streams}
        table = self._streams.get(_PROPERTIES.upper(), b"")
        records = (table[at : at + 16] for at in range(offset, len(table) - 15, 16))
        self._records = {int.from_bytes(record[2:4], "little"): record for record in records}
        self.encoding = encoding
        with suppress(Exception):  # none is stated, or an unknown one
            self.encoding = encoding_from_codepage(
                Int32Property(self._records[ids.PID_MESSAGE_CODEPAGE]).value
            )

    def binary(self, property_id: int, kind: int = ids.PTYP_BINARY) -> bytes:
        return self._streams.get(f"__SUBSTG1.0_{property_id:04X}{kind:04X}", b"")

    def text(self, property_id: int) -> str:
        if wide := self.binary(property_id, ids.PTYP_STRING):
            return wide.decode("utf-16-le", "replace").rstrip("\0")
        narrow = self.binary(property_id, ids.PTYP_STRING8).rstrip(b"\0")
        with suppress(LookupError, ValueError):
            return narrow.decode(self.encoding)
        return decode_verbatim(narrow)[0]

    def time(self, property_id: int) -> datetime | None:
        with suppress(KeyError, OverflowError):
            return TimeProperty(self._records[property_id]).value
        return None


def _letter(storage: Storage, offset: int, depth: int) -> Letter:
    """oxmsg's own Message does not open a letter inside another, so its storages are walked here."""
    if depth >= limits.NESTING:
        raise limits.too_deep()
    facts = _Properties(storage, offset)
    letter = headed(message_from_string(facts.text(ids.PID_TRANSPORT_MESSAGE_HEADERS), policy=policy.default))
    letter.taken = letter.taken or facts.time(ids.PID_MESSAGE_DELIVERY_TIME)
    letter.dated = letter.dated or facts.time(ids.PID_CLIENT_SUBMIT_TIME)
    letter.subject = facts.text(ids.PID_SUBJECT) or letter.subject
    letter.sender = (
        letter.sender or facts.text(ids.PID_SENDER_SMTP_ADDRESS) or facts.text(ids.PID_SENDER_EMAIL_ADDRESS)
    )
    forms = [plain(facts.text(ids.PID_BODY))]
    with letter.reading_text():
        page = decode(facts.binary(ids.PID_HTML))[0] or facts.text(ids.PID_BODY_HTML)
        forms.append(page_text(page) if page else _rtf_body(facts.binary(_COMPRESSED_RTF)))
    letter.texts = best_text(list(filter(None, forms)))
    for attached in storage.iter_attachment_storages():
        if inner := next(filter(_is_letter, attached.storages), None):
            letter.forwarded.append(_letter(inner, _INNER, depth + 1))
            continue
        own = _Properties(attached, _ATTACHED, facts.encoding)
        name = own.text(ids.PID_ATTACH_LONG_FILENAME) or own.text(ids.PID_ATTACH_FILENAME) or "attachment"
        inline = bool(own.text(ids.PID_ATTACH_CONTENT_ID))
        letter.attachments.append(Attachment(name, own.binary(ids.PID_ATTACH_DATA_BINARY), inline))
    return letter


def _is_letter(storage: Storage) -> bool:
    return any(stream.name == _PROPERTIES for stream in storage.streams)


def _rtf_body(compressed: bytes) -> str:
    """The text of a body that Outlook kept as RTF, which may be only a wrapping of the HTML that was sent."""
    if not compressed:
        return ""
    source = _uncompressed(compressed).decode("latin-1")
    if "\\fromhtml" not in source[:1000]:
        return plain(rtf_text(source))
    source = _RTF_ONLY.sub(lambda hidden: "".join(_GROUP_OR_FONT.findall(hidden[0])) + "{}", source)
    return page_text(rtf_text(_HTML_TAG.sub("", source)))


def _uncompressed(data: bytes) -> bytes:
    """Each control byte tells of the next eight items, by its bits: a plain byte, or a reference back into the ring."""
    size, method = struct.unpack_from("<4xI4s", data)
    if method == b"MELA":  # not compressed
        return data[16:]
    if method != b"LZFu" or size > limits.FILE_BYTES:
        raise ValueError("not compressed RTF of a size that is read")
    text, at = bytearray(_RING_START), 16
    while len(text) < len(_RING_START) + size:
        control, at = data[at], at + 1
        for item in range(8):
            if not control >> item & 1:
                text += data[at : at + 1]
                at += 1
                continue
            place, length = divmod(int.from_bytes(data[at : at + 2], "big"), 16)
            back, at = (len(text) - place) % _RING_BYTES, at + 2
            if not back:  # a reference to the ring's end closes the text
                return bytes(text[len(_RING_START) :])
            for _byte in range(length + 2):
                text.append(text[-back])
    return bytes(text[len(_RING_START) :])
