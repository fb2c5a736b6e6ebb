"""What a file is, told by its content and never by its name."""

import re

from contestlib.core.i18n import Message
from contestlib.intake.adif import is_adif, read_adif
from contestlib.intake.cabrillo import is_cabrillo, read_cabrillo
from contestlib.intake.decoding import decode
from contestlib.intake.draft import Draft, RefusedError, Source
from contestlib.intake.edi import is_edi, read_edi
from contestlib.intake.limits import split_lines
from contestlib.regulation import Regulation

_OTHER_FILES = {
    rb"%PDF": Message("This is a PDF document. Ask for the logger's own file, or type the log in."),
    rb"\xd0\xcf\x11\xe0|\{\\rtf": Message(
        "This is a Word, Outlook or old Excel file. Ask for the log as plain text or XLSX."
    ),
    rb"\xff\xd8\xff|\x89PNG|GIF8|II\*\0|MM\0\*|RIFF|BM....\0\0|....ftyp": Message(
        "This is a picture or a recording. Ask for the logger's own file, or type the log in."
    ),
    rb"Rar!|7z\xbc\xaf|\x1f\x8b|BZh[1-9]|\xfd7zXZ|.{257}ustar": Message(
        "This is a RAR or other archive that is not ZIP. Unpack it, or ask for a ZIP."
    ),
}


def text_format(text: str) -> str:
    if text[:12].upper() == "START-OF-LOG":
        return "cabrillo"
    return "edi" if is_edi(text) else "adif" if is_adif(text) else "cabrillo" if is_cabrillo(text) else ""


def read_drafts(source: Source, regulation: Regulation) -> list[Draft]:
    for signature, message in _OTHER_FILES.items():
        if re.match(signature, source.data, re.DOTALL):
            raise RefusedError("not_a_log", message)
    if source.data.startswith(b"PK\x03\x04"):
        from contestlib.intake.tables import read_workbook

        return [read_workbook(source.data, regulation)]
    text, code_page = decode(source.data)
    if not text or text.isspace():
        raise RefusedError("empty", Message("The file is empty. Ask for the log again."))
    drafts = _read_text(text, regulation)
    if code_page not in ("", "cp1251"):  # cp1251 is Ermak's usual encoding
        drafts[0].repairs.append(Message("the encoding taken as {encoding}", encoding=code_page))
    return drafts


def _read_text(text: str, regulation: Regulation) -> list[Draft]:
    kind = text_format(text)
    if kind == "adif":
        return [read_adif(text, regulation)]
    lines = split_lines(text)
    if kind == "edi":
        return read_edi(lines, regulation)
    if kind == "cabrillo" and re.search(r"(?im)^\W{0,9}(?:START.OF.LOG|(?:X-)?QS[OО]\b)", text):
        return read_cabrillo(lines)
    from contestlib.intake.tables import read_csv

    if table := read_csv(lines, regulation):
        return [table]
    if kind:
        return read_cabrillo(lines)
    message = Message(
        "This is not an Ermak, Cabrillo, EDI or ADIF log, nor a table headed time, call and exchange. Ask for one of these."
    )
    raise RefusedError("not_a_log", message)
