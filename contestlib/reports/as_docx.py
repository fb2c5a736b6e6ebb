"""A document as DOCX."""

from io import BytesIO
from typing import Any

import docx
from docx.document import Document as Word
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH as ALIGN
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from contestlib.reports.content import Document, Signatures, Table, Text, shown

_ROOM, _ROOM_MM = 168, 267  # across the page
_UNSPLIT = 400  # characters in a cell
# Word's name for the style, size, bold, alignment, space before and after.
_STYLES = {
    "plain": ("Normal", 11, False, ALIGN.LEFT, 0, 2),
    "approval": ("Approval", 11, False, ALIGN.LEFT, 0, 10),
    "title": ("Protocol Title", 15, True, ALIGN.CENTER, 0, 2),
    "subtitle": ("Protocol Stage", 13, False, ALIGN.CENTER, 0, 10),
    "heading": ("Heading 1", 12, True, ALIGN.LEFT, 10, 4),
    "small": ("Note", 9, False, ALIGN.LEFT, 4, 2),
    "signature": ("Signature Line", 11, False, ALIGN.LEFT, 20, 0),
    "words": ("Cell", 9, False, ALIGN.LEFT, 1, 1),
    "figures": ("Cell Centred", 9, False, ALIGN.CENTER, 1, 1),
    "footer": ("Footer", 8, False, ALIGN.RIGHT, 0, 0),
}


def as_docx(document: Document) -> bytes:
    word = docx.Document()
    properties = word.core_properties
    properties.title, properties.author, properties.comments = document.title[:255], "", ""
    styles = _styles(word, document.language)
    _page(word, document.title)
    for number, block in enumerate(document.blocks, 1):
        coming = document.blocks[number : number + 2]
        if isinstance(block, Text):
            paragraph = word.add_paragraph(block.text, styles[block.style])
            paragraph.paragraph_format.keep_with_next = (
                any(isinstance(each, Table | Signatures) for each in coming[:1]) or None
            )
        elif isinstance(block, Table):
            _table(word, block, styles, document.language)
            # Signatures never stand alone on a page.
            if any(isinstance(each, Signatures) for each in coming):
                word.tables[-1].rows[-1].cells[0].paragraphs[0].paragraph_format.keep_with_next = True
        elif isinstance(block, Signatures):
            for role, name in block.lines:
                word.add_paragraph(f"{role}\t{'_' * 30}  {name}", styles["signature"])
    file = BytesIO()
    word.save(file)
    return file.getvalue()


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _styles(word: Word, language: str) -> dict[str, Any]:
    styles = {}
    for key, (name, size, bold, alignment, before, after) in _STYLES.items():
        style = (
            word.styles[name] if name in word.styles else word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        )
        run = style.element.get_or_add_rPr()
        run.clear()  # the theme's fonts would win over ours
        style.font.name, style.font.size, style.font.bold = "Times New Roman", Pt(size), bold
        style.font.color.rgb = RGBColor(0, 0, 0)
        run.append(_element("lang", val="ru-RU" if language == "ru" else "en-GB"))
        form = style.paragraph_format
        form.alignment, form.space_before, form.space_after, form.line_spacing = (
            alignment,
            Pt(before),
            Pt(after),
            1,
        )
        styles[key] = style
    styles["approval"].paragraph_format.left_indent = Mm(_ROOM_MM - 80)
    styles["approval"].paragraph_format.line_spacing = 1.25
    styles["signature"].paragraph_format.keep_with_next = True
    styles["signature"].paragraph_format.tab_stops.add_tab_stop(Mm(45))
    return styles


def _page(word: Word, title: str) -> None:
    page = word.sections[0]
    page.orientation, page.page_width, page.page_height = WD_ORIENT.LANDSCAPE, Mm(297), Mm(210)
    page.left_margin = page.right_margin = page.top_margin = Mm(15)
    page.bottom_margin, page.footer_distance = Mm(18), Mm(9)
    footer = page.footer.paragraphs[0]
    for words, field in ((f"{title}    ", "PAGE"), (" / ", "NUMPAGES")):
        footer.add_run(words)
        footer._p.append(_element("fldSimple", instr=field))


def _table(word: Word, table: Table, styles: dict[str, Any], language: str) -> None:
    grid = word.add_table(0, len(table.header), "Table Grid")
    grid.autofit = False
    margins = _element("tblCellMar")
    margins.extend(_element(side, w="50", type="dxa") for side in ("left", "right"))
    grid._tbl.tblPr.insert_element_before(margins, "w:tblLook")
    for column, width in zip(grid.columns, table.widths(_ROOM), strict=True):
        column.width = Mm(width * _ROOM_MM / _ROOM)
    half_points = int(18 * table.scale(_ROOM))
    words, figures = styles["words"].style_id, styles["figures"].style_id
    for number, values in enumerate(table.with_header):
        row = grid.add_row()
        # Word clips a row that may not split and is taller than a page.
        if max(len(shown(value)) for value in values) <= _UNSPLIT:
            row._tr.get_or_add_trPr().append(_element("cantSplit"))
        if not number:
            row._tr.get_or_add_trPr().append(_element("tblHeader"))
        for cell, value, numeric in zip(row.cells, values, table.numeric, strict=True):
            paragraph = cell.paragraphs[0]
            # By id: looking a style up for every cell is what makes long tables slow.
            paragraph._p.style = figures if numeric or not number else words
            run = paragraph.add_run(shown(value, language))
            if half_points < 18:
                run.font.size = Pt(half_points / 2)
            if not number:
                paragraph.paragraph_format.keep_with_next = True
                cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", fill="EBEBEB"))
