"""The text of DOCX, ODT and RTF documents, with tabs between a table's cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from contestlib.core.i18n import Message
from contestlib.intake import limits
from contestlib.intake.draft import refusing
from contestlib.intake.web_pages import row_text

DAMAGED = Message("The document is damaged. Ask for the log as plain text.")
# Both formats' names for the same things.
_ROWS, _CELLS = {"tr", "table-row"}, {"tc", "table-cell", "covered-table-cell"}
_MARKS = {"tab": "\t", "br": "\n", "cr": "\n", "line-break": "\n", "s": " ", "noBreakHyphen": "-"}
_UNSEEN = {"pPr", "del", "moveFrom", "instrText", "Fallback", "drawing", "tracked-changes", "annotation"}


def office_text(data: bytes, part: str) -> str:
    """`part` is the member of the package that holds the text."""
    with refusing(DAMAGED), zipfile.ZipFile(io.BytesIO(data)) as package:
        return "\n".join(_lines(ElementTree.fromstring(package.read(part))))


def local_name(name: str) -> str:
    return name.rpartition("}")[2]


def attribute(element: Element, name: str) -> str:
    return next((value for key, value in element.items() if local_name(key) == name), "")


def _lines(parent: Element) -> Iterator[str]:
    for element in parent:
        name = local_name(element.tag)
        if name in ("p", "h"):
            yield "".join(_words(element))
        elif name in _ROWS:
            yield row_text(
                [text for cell in element if local_name(cell.tag) in _CELLS for text in _cell(cell)]
            )
        elif name not in _UNSEEN:
            yield from _lines(element)


def _cell(cell: Element) -> list[str]:
    """A cell's text, and an empty one for each further column that it spans."""
    spans = (attribute(each, "val") for each in cell.iterfind("{*}tcPr/{*}gridSpan"))
    return ["\n".join(_lines(cell)), *[""] * (min(int(next(spans, "1")), limits.COLUMNS) - 1)]


def _words(element: Element) -> Iterator[str]:
    # ODT has text anywhere in a paragraph; in DOCX all that stands outside <w:t> is layout.
    anywhere = "opendocument" in element.tag
    name = local_name(element.tag)
    yield _MARKS.get(name) or ((element.text or "") if anywhere or name == "t" else "")
    for child in element:
        if local_name(child.tag) not in _UNSEEN:
            yield from _words(child)
        yield (child.tail or "") if anywhere else ""


def rtf_text(source: str) -> str:
    from striprtf.striprtf import rtf_to_text

    with refusing(DAMAGED):
        text = rtf_to_text(source, encoding="cp1251", errors="replace")
    return re.sub(r"\|$", "", text, flags=re.MULTILINE).replace("|", "\t")  # its mark for a cell's end
