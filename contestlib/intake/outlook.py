"""Letters saved by Outlook (.msg)."""

import io
from email import message_from_string, policy

from olefile import OleFileIO
from oxmsg.domain import constants as ids
from oxmsg.properties import Properties
from oxmsg.storage import Storage

from contestlib.intake import limits
from contestlib.intake.decoding import decode
from contestlib.intake.draft import refusing
from contestlib.intake.letters import Attachment, Letter
from contestlib.intake.mail import DAMAGED, best_text, headed
from contestlib.intake.web_pages import page_text

# The bytes before the properties of a letter, of a letter inside another, and of an attachment.
_OUTER, _INNER, _ATTACHED = 32, 24, 8


def read_msg(data: bytes, depth: int) -> Letter:
    with refusing(DAMAGED), OleFileIO(io.BytesIO(data)) as file:
        return _letter(Storage.from_ole(file), _OUTER, depth)


def _letter(storage: Storage, offset: int, depth: int) -> Letter:
    """oxmsg's own Message does not open a letter inside another, so its storages are walked here."""
    if depth >= limits.NESTING:
        raise limits.too_deep()
    facts = Properties(storage, offset)

    def text(property_id: int) -> str:
        return _text(facts, property_id)

    letter = headed(message_from_string(text(ids.PID_TRANSPORT_MESSAGE_HEADERS), policy=policy.default))
    letter.taken = letter.taken or facts.date_prop_value(ids.PID_MESSAGE_DELIVERY_TIME)
    letter.dated = letter.dated or facts.date_prop_value(ids.PID_CLIENT_SUBMIT_TIME)
    letter.subject = text(ids.PID_SUBJECT) or letter.subject
    letter.sender = letter.sender or text(ids.PID_SENDER_SMTP_ADDRESS) or text(ids.PID_SENDER_EMAIL_ADDRESS)
    page = decode(facts.binary_prop_value(ids.PID_HTML) or b"")[0] or text(ids.PID_BODY_HTML)
    letter.texts = best_text([decode(text(ids.PID_BODY).encode())[0], page_text(page)])
    for attached in storage.iter_attachment_storages():
        own = Properties(attached, _ATTACHED)
        if inner := next((each for each in attached.storages if _is_letter(each)), None):
            letter.forwarded.append(_letter(inner, _INNER, depth + 1))
            continue
        name = _text(own, ids.PID_ATTACH_LONG_FILENAME) or _text(own, ids.PID_ATTACH_FILENAME) or "attachment"
        data = own.binary_prop_value(ids.PID_ATTACH_DATA_BINARY) or b""
        letter.attachments.append(Attachment(name, data, bool(_text(own, ids.PID_ATTACH_CONTENT_ID))))
    return letter


def _is_letter(storage: Storage) -> bool:
    return any(stream.name == "__properties_version1.0" for stream in storage.streams)


def _text(facts: Properties, property_id: int) -> str:
    return (facts.str_prop_value(property_id) or "").rstrip("\0")
