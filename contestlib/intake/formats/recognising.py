"""What a file is, told by its content and never by its name."""

import io
import re
import zipfile

from contestlib.core.i18n import Message
from contestlib.intake import limits
from contestlib.intake.formats.adif import is_adif, is_adx, read_adif
from contestlib.intake.formats.cabrillo import is_cabrillo, read_cabrillo
from contestlib.intake.formats.decoding import decode, plain
from contestlib.intake.formats.edi import is_edi, read_edi
from contestlib.intake.formats.plain_logs import read_plain
from contestlib.intake.formats.sheet_logs import read_csv, read_sheets
from contestlib.intake.formats.spreadsheets import Rows, pasted_text, xls_sheets, xlsx_sheets
from contestlib.intake.formats.text_documents import (
    DAMAGED,
    LOCKED,
    doc_text,
    is_web_page,
    office_text,
    page_text,
    rtf_text,
    without_markup,
)
from contestlib.intake.log_draft import Draft, RefusedError, Source, refusing
from contestlib.regulation import Regulation

OLE = b"\xd0\xcf\x11\xe0"  # the container of DOC, XLS and MSG
PICTURE = re.compile(rb"\xff\xd8\xff|\x89PNG|GIF8|II\*\0|MM\0\*|RIFF|BM....\0\0|....ftyp", re.DOTALL)
_OTHER_FILES = {
    re.compile(rb"%PDF"): Message(
        "This is a PDF document. Ask for the logger's own file, or type the log in."
    ),
    PICTURE: Message("This is a picture or a recording. Ask for the logger's own file, or type the log in."),
    re.compile(rb"\x1f\x8b|BZh[1-9]|\xfd7zXZ|.{257}ustar", re.DOTALL): Message(
        "This archive is not ZIP, 7z or RAR. Unpack it, or ask for a ZIP."
    ),
}
_OTHER_DOCUMENT = Message("This office file is neither a text nor a workbook. Ask for the log as plain text.")


def text_format(text: str) -> str:
    if text[:12].upper() == "START-OF-LOG":
        return "cabrillo"
    if is_edi(text):
        return "edi"
    return "adif" if is_adif(text) or is_adx(text) else "cabrillo" if is_cabrillo(text) else ""


def read_drafts(source: Source, regulation: Regulation) -> list[Draft]:
    data = source.data
    if len(data) > limits.FILE_BYTES:
        raise limits.too_large(limits.FILE_BYTES)
    for signature, message in _OTHER_FILES.items():
        if signature.match(data):
            raise RefusedError("not_a_log", message)
    if data.startswith((b"PK\x03\x04", OLE)):
        content = _ole(data) if data.startswith(OLE) else _package(data)
        if isinstance(content, str):
            return _read_document(content, regulation)
        return _read_workbook(content, regulation)
    if usual := read_plain(data):
        return _guessed([usual[0]], usual[1])
    text, code_page = decode(data)
    if text.startswith("{\\rtf"):
        return _read_document(rtf_text(text), regulation)
    if is_web_page(text) and not (is_adif(text) or is_adx(text)):
        return _read_document(page_text(text), regulation)
    bare = without_markup(text)
    drafts = _read_text(text if bare is not text and is_adif(text) else bare, regulation)
    if bare != text and drafts[0].format != "adif":
        drafts[0].repairs.append(Message("a web page's markup left out"))
    return _guessed(drafts, code_page)


def _guessed(drafts: list[Draft], code_page: str) -> list[Draft]:
    if code_page not in ("", "cp1251"):  # cp1251 is Ermak's usual encoding
        drafts[0].repairs.append(Message("the encoding taken as {encoding}", encoding=code_page))
    return drafts


def _package(data: bytes) -> str | dict[str, Rows]:
    """The text or the sheets of an office file that is a ZIP inside."""
    with refusing(DAMAGED), zipfile.ZipFile(io.BytesIO(data)) as package:
        if sum(entry.file_size for entry in package.infolist()) > limits.DOCUMENT_BYTES:
            raise limits.unpacks_too_large(limits.DOCUMENT_BYTES)
        names = package.namelist()
        kind = package.read("mimetype") if "mimetype" in names else b""
    if "xl/workbook.xml" in names:
        return xlsx_sheets(data)
    if b"opendocument.spreadsheet" in kind:
        return xls_sheets(data)
    if "word/document.xml" in names or b"opendocument.text" in kind:
        return office_text(data, "content.xml" if kind else "word/document.xml")
    raise RefusedError("not_a_log", _OTHER_DOCUMENT)


def _ole(data: bytes) -> str | dict[str, Rows]:
    from olefile import OleFileIO

    with refusing(DAMAGED), OleFileIO(io.BytesIO(data)) as file:
        if file.exists("WordDocument"):
            return doc_text(file)
        if file.exists("EncryptedPackage"):
            raise RefusedError("broken", LOCKED)
        if file.exists("Workbook") or file.exists("Book"):
            return xls_sheets(data)
    raise RefusedError("not_a_log", _OTHER_DOCUMENT)


def _read_document(text: str, regulation: Regulation) -> list[Draft]:
    drafts = _read_text(plain(text), regulation)
    drafts[0].repairs.append(Message("the log taken out of a document or a web page"))
    return drafts


def _read_workbook(sheets: dict[str, Rows], regulation: Regulation) -> list[Draft]:
    if table := read_sheets(sheets, regulation):
        return [table]
    if text_format(text := pasted_text(sheets)):
        return _read_document(text, regulation)
    message = Message("No sheet has a row of headings with the time, the call and the exchange.")
    raise RefusedError("not_a_log", message)


def _read_text(text: str, regulation: Regulation) -> list[Draft]:
    if not text or text.isspace():
        raise RefusedError("empty", Message("The file is empty. Ask for the log again."))
    kind = text_format(text)
    if kind == "adif":
        return [read_adif(text, regulation)]
    lines = limits.split_lines(text)
    if kind == "edi":
        return read_edi(lines, regulation)
    if kind == "cabrillo" and re.search(r"(?im)^\W{0,9}(?:START.OF.LOG|(?:X-)?QS[OО]\b)", text):
        return read_cabrillo(lines)
    if table := read_csv(lines, regulation):
        return [table]
    if kind:
        return read_cabrillo(lines)
    message = Message(
        "This is not an Ermak, Cabrillo, EDI or ADIF log, nor a table headed time, call and exchange. Ask for one of these."
    )
    raise RefusedError("not_a_log", message)
