"""What a file is, told by its content, and which reader takes it.

A document or a workbook is first opened by its row of `_IN_ZIP` or `_IN_OLE`, which gives a text or sheets. Any text
then goes to the first row of `FORMATS` that knows it.
"""

import io
import re
import zipfile
from collections.abc import Callable
from typing import NamedTuple

from contestlib.core.i18n import Message
from contestlib.intake import limits
from contestlib.intake.formats import adif, cabrillo, edi, sheet_logs, spreadsheets
from contestlib.intake.formats import text_documents as documents
from contestlib.intake.formats.decoding import decode, plain
from contestlib.intake.formats.spreadsheets import Sheets
from contestlib.intake.log_draft import Draft, RefusedError, refusing
from contestlib.regulation import Regulation


class Format(NamedTuple):
    """A format of logs."""

    knows: Callable[[str], bool] | None  # whether a text bears its marks; None for a format that has none
    # A draft per log in the text; with none, the next row is tried.
    read: Callable[[str, Regulation], list[Draft]]


# The surer marks come first: a remark in a Cabrillo log may quote ADIF, and `CALLSIGN:` may stand above a table.
FORMATS = [
    Format(cabrillo.opens_as_cabrillo, cabrillo.read_cabrillo),
    Format(edi.is_edi, edi.read_edi),
    Format(adif.is_adif, adif.read_adif),
    Format(cabrillo.is_surely_cabrillo, cabrillo.read_cabrillo),
    Format(None, sheet_logs.read_csv),
    Format(cabrillo.may_be_cabrillo, cabrillo.read_cabrillo),
]

Opener = Callable[[bytes], str | Sheets]
# Office files that are a ZIP inside, by a member's name or by the type that they state.
_IN_ZIP: dict[str, Opener] = {
    "xl/workbook.xml": spreadsheets.xlsx_sheets,
    "xl/workbook.bin": spreadsheets.xlsb_sheets,
    "opendocument.spreadsheet": spreadsheets.ods_sheets,
    "word/document.xml": documents.docx_text,
    "opendocument.text": documents.odt_text,
}
# Older office files, and any with a password, by a stream's name.
_IN_OLE: dict[str, Opener] = {
    "WordDocument": documents.doc_text,
    "EncryptedPackage": documents.refuse_as_locked,
    "Workbook": spreadsheets.xls_sheets,
    "Book": spreadsheets.xls_sheets,
}

OLE = b"\xd0\xcf\x11\xe0"  # the container of DOC, XLS and MSG
_ZIP = b"PK\x03\x04"
_ODF_MANIFEST = "META-INF/manifest.xml"
PICTURE = re.compile(rb"\xff\xd8\xff|\x89PNG|GIF8|II\*\0|MM\0\*|RIFF|BM....\0\0|....ftyp", re.DOTALL)
_AUDIO = re.compile(rb"ID3[\x02-\x04]|(?:RIFF|RF64)....WAVE|\x30\x26\xb2\x75|....ftypM4A", re.DOTALL)
_AUDIO_NAMES = (".mp3", ".aac", ".m4a", ".wma", ".wav", ".ogg", ".flac")
_NEVER_READ = {
    re.compile(rb"%PDF"): Message(
        "This is a PDF document. Ask for the logger's own file, or type the log in."
    ),
    PICTURE: Message("This is a picture or a recording. Ask for the logger's own file, or type the log in."),
    re.compile(rb"\x1f\x8b|BZh[1-9]|\xfd7zXZ|.{257}ustar", re.DOTALL): Message(
        "This archive is not ZIP, 7z or RAR. Unpack it, or ask for a ZIP."
    ),
}
_OTHER_DOCUMENT = Message("This office file is neither a text nor a workbook. Ask for the log as plain text.")
_ERMAK_ENCODING = "cp1251"


def is_audio(name: str, start: bytes) -> bool:
    """Whether a file is a recording, by its first bytes or by its name: a bare MP3 frame looks like Russian text."""
    return name.lower().endswith(_AUDIO_NAMES) or bool(_AUDIO.match(start))


def bears_marks_of_a_log(text: str) -> bool:
    return any(format.knows(text) for format in FORMATS if format.knows)


def read_drafts(data: bytes, regulation: Regulation) -> list[Draft]:
    """The logs in a file that is neither an archive nor an e-mail. Raises `RefusedError` if it holds none."""
    if len(data) > limits.FILE_BYTES:
        raise limits.too_large(limits.FILE_BYTES)
    for signature, message in _NEVER_READ.items():
        if signature.match(data):
            raise RefusedError("not_a_log", message)
    if not data.startswith((_ZIP, OLE)):
        return _read_text_file(data, regulation)
    content = _open_office_file(data)
    return (
        _read_document(content, regulation)
        if isinstance(content, str)
        else _read_workbook(content, regulation)
    )


def _read_text_file(data: bytes, regulation: Regulation) -> list[Draft]:
    text, code_page = decode(data)
    if text.startswith("{\\rtf"):
        return _read_document(documents.rtf_text(text), regulation)
    # ADIF's own tags look like a web page's.
    if documents.is_web_page(text) and not adif.is_adif(text):
        return _read_document(documents.page_text(text), regulation)
    bare = documents.without_markup(text)
    has_markup = bare != text and not adif.is_adif(text)
    drafts = _read_text(bare if has_markup else text, regulation)
    if has_markup:
        drafts[0].repairs.append(Message("a web page's markup left out"))
    if code_page not in ("", _ERMAK_ENCODING):
        drafts[0].repairs.append(Message("the encoding taken as {encoding}", encoding=code_page))
    return drafts


def _open_office_file(data: bytes) -> str | Sheets:
    with refusing(documents.DAMAGED):
        openers, parts = (
            (_IN_OLE, _ole_streams(data)) if data.startswith(OLE) else (_IN_ZIP, _zip_parts(data))
        )
        for part, opener in openers.items():
            if part.lower() in parts:
                return opener(data)
    raise RefusedError("not_a_log", _OTHER_DOCUMENT)


def _ole_streams(data: bytes) -> set[str]:
    from olefile import OleFileIO

    with OleFileIO(io.BytesIO(data)) as file:
        return {"/".join(path).lower() for path in file.listdir()}


def _zip_parts(data: bytes) -> set[str]:
    """The names of the members, and an OpenDocument file's type."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        if any(entry.flag_bits & 1 for entry in package.infolist()):
            documents.refuse_as_locked(data)
        if sum(entry.file_size for entry in package.infolist()) > limits.DOCUMENT_BYTES:
            raise limits.unpacks_too_large(limits.DOCUMENT_BYTES)
        names = package.namelist()
        if _ODF_MANIFEST in names and b"encryption-data" in package.read(_ODF_MANIFEST):
            documents.refuse_as_locked(data)
        stated = package.read("mimetype").decode("latin-1") if "mimetype" in names else ""
    return {*map(str.lower, names), *re.findall(r"opendocument\.[a-z]+", stated)}


def _read_document(text: str, regulation: Regulation) -> list[Draft]:
    drafts = _read_text(plain(text), regulation)
    drafts[0].repairs.append(Message("the log taken out of a document or a web page"))
    return drafts


def _read_workbook(sheets: Sheets, regulation: Regulation) -> list[Draft]:
    if drafts := sheet_logs.read_sheets(sheets, regulation):
        return drafts
    if bears_marks_of_a_log(text := spreadsheets.pasted_text(sheets)):
        return _read_document(text, regulation)
    message = Message("No sheet has a row of headings with the time, the call and the exchange.")
    raise RefusedError("not_a_log", message)


def _read_text(text: str, regulation: Regulation) -> list[Draft]:
    if not text or text.isspace():
        raise RefusedError("empty", Message("The file is empty. Ask for the log again."))
    for knows, read in FORMATS:
        if (knows is None or knows(text)) and (drafts := read(text, regulation)):
            return drafts
    message = Message(
        "This is not an Ermak, Cabrillo, EDI or ADIF log, nor a table headed time, call and exchange. Ask for one of these."
    )
    raise RefusedError("not_a_log", message)
