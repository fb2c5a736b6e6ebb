"""A document as DOCX."""

from copy import deepcopy
from functools import cache
from io import BytesIO
from typing import Any

import docx
from docx.document import Document as Word
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH as ALIGN
from docx.enum.text import WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph

from contestlib.reports.content import Blank, Document, Letterhead, Signatures, Table, Text, shown

# A4 in millimetres, by whether it is upright: the width, the height and the left margin.
_PAGES = {True: (210, 297, 20), False: (297, 210, 15)}
_MARGIN = 15  # at the top and at the right
_LETTER_MM = 1.59  # the breadth of a character in a table
_CLOSING = 3  # last paragraphs, which stay on the page of the signatures
_UNSPLIT = 400  # characters in a cell
_TABLE_STYLE = "Table Grid"
# Word's name for the style, size, bold, alignment, space before and after.
_STYLES = {
    "plain": ("Normal", 11, False, ALIGN.LEFT, 0, 2),
    "approval": ("Approval", 11, False, ALIGN.LEFT, 0, 10),
    "title": ("Protocol Title", 15, True, ALIGN.CENTER, 0, 2),
    "subtitle": ("Protocol Stage", 13, False, ALIGN.CENTER, 0, 10),
    "heading": ("Heading 1", 12, True, ALIGN.LEFT, 10, 4),
    "organiser": ("Organiser", 12, True, ALIGN.CENTER, 0, 6),
    "item": ("Minute", 11, False, ALIGN.LEFT, 4, 2),
    "blank": ("Remarks", 11, False, ALIGN.LEFT, 8, 0),
    "small": ("Note", 9, False, ALIGN.LEFT, 4, 2),
    "signature": ("Signature Line", 11, False, ALIGN.LEFT, 20, 0),
    "words": ("Cell", 9, False, ALIGN.LEFT, 1, 1),
    "figures": ("Cell Centred", 9, False, ALIGN.CENTER, 1, 1),
    "footer": ("Footer", 8, False, ALIGN.RIGHT, 0, 0),
}


def as_docx(document: Document) -> bytes:
    word = docx.Document(BytesIO(_blank(document.language, document.portrait)))
    properties = word.core_properties
    properties.title, properties.author, properties.comments = document.title[:255], "", ""
    _number_pages(word, document.title)
    room = _room(document.portrait)
    name = ""
    for number, block in enumerate(document.blocks, 1):
        coming = document.blocks[number : number + 2]
        following = next(iter(coming), None)
        match block:
            case Text(style="heading") if isinstance(following, Table) and not following.short:
                name = block.text
                _paragraph(word, "words")  # or Word would join it to the table above
            case Text():
                paragraph = _paragraph(word, block.style, block.text)
                closing = len(document.blocks) - number <= _CLOSING
                paragraph.paragraph_format.keep_with_next = (
                    isinstance(following, Table | Signatures) or closing or block.text.endswith(":") or None
                )
            case Table():
                _table(word, block, document.language, room, name)
                name = ""
                # Signatures never stand alone on a page, and a note on the next page would seem another table's.
                has_note = isinstance(following, Text) and following.style == "small"
                if has_note or any(isinstance(later, Signatures) for later in coming):
                    word.tables[-1].rows[-1].cells[0].paragraphs[0].paragraph_format.keep_with_next = True
            case Signatures():
                for role, signer in block.lines:
                    _paragraph(word, "signature", f"{role}\t{'_' * 24}  {signer}")
            case Letterhead():
                if block.emblem:
                    run = _paragraph(word, "organiser").add_run()
                    run.add_picture(BytesIO(block.emblem), height=Mm(18))
                if block.organiser:
                    _paragraph(word, "organiser", block.organiser)
            case Blank():
                for _line in range(block.lines):
                    _paragraph(word, "blank", "\t").paragraph_format.keep_with_next = True
    return _saved(word)


def _saved(word: Word) -> bytes:
    file = BytesIO()
    word.save(file)
    return file.getvalue()


@cache
def _blank(language: str, portrait: bool) -> bytes:
    """Return a document with its page and its styles set, and nothing written."""
    word = docx.Document()
    page = word.sections[0]
    page.orientation = WD_ORIENT.PORTRAIT if portrait else WD_ORIENT.LANDSCAPE
    width, height, left = _PAGES[portrait]
    page.page_width, page.page_height = Mm(width), Mm(height)
    page.left_margin, page.right_margin, page.top_margin = Mm(left), Mm(_MARGIN), Mm(_MARGIN)
    page.bottom_margin, page.footer_distance = Mm(18), Mm(9)
    _add_styles(word, language, _room(portrait))
    _drop_unused_styles(word)
    return _saved(word)


def _drop_unused_styles(word: Word) -> None:
    """Take out the template's hundred table styles, and its second copy of all styles. They are most of a file."""
    for style in list(word.styles):
        if style.type == WD_STYLE_TYPE.TABLE and style.name not in ("Normal Table", _TABLE_STYLE):
            style.delete()
    for name, related in list(word.part.rels.items()):
        if related.reltype.endswith("/stylesWithEffects"):
            word.part.drop_rel(name)


def _room(portrait: bool) -> int:
    """Return the millimetres between the margins."""
    width, _height, left = _PAGES[portrait]
    return width - left - _MARGIN


def _style_id(style: str) -> str:
    """Word knows a style by its name without the spaces."""
    return _STYLES[style][0].replace(" ", "")


def _paragraph(word: Word, style: str, text: str = "") -> Paragraph:
    paragraph = word.add_paragraph(text)
    # Given a style, python-docx would search all of Word's own styles for each paragraph.
    paragraph._p.style = _style_id(style)
    return paragraph


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _add_styles(word: Word, language: str, room: int) -> None:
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
    styles["approval"].paragraph_format.left_indent = Mm(room - 80)
    styles["approval"].paragraph_format.line_spacing = 1.25
    styles["signature"].paragraph_format.keep_with_next = True
    styles["signature"].paragraph_format.tab_stops.add_tab_stop(Mm(38))
    styles["blank"].paragraph_format.tab_stops.add_tab_stop(
        Mm(room), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.LINES
    )
    item = styles["item"].paragraph_format
    item.left_indent, item.first_line_indent = Mm(5), Mm(-5)


def _number_pages(word: Word, title: str) -> None:
    footer = word.sections[0].footer.paragraphs[0]
    for words, field in ((f"{title}    ", "PAGE"), (" / ", "NUMPAGES")):
        footer.add_run(words)
        footer._p.append(_element("fldSimple", instr=field))


def _table(word: Word, table: Table, language: str, room_mm: int, name: str) -> None:
    room = room_mm / _LETTER_MM
    grid = word.add_table(0, len(table.header), _TABLE_STYLE)
    grid.autofit = False
    margins = _element("tblCellMar")
    margins.extend(_element(side, w="50", type="dxa") for side in ("left", "right"))
    grid._tbl.tblPr.insert_element_before(margins, "w:tblLook")
    for column, width in zip(grid.columns, table.widths(room), strict=True):
        column.width = Mm(width * _LETTER_MM)
    half_points = int(18 * table.scale(room))
    if name:
        _name_row(grid, name)
    words, figures = _style_id("words"), _style_id("figures")

    @cache
    def empty_row(is_header: bool, unsplit: bool, held: bool) -> Any:
        """Making every row through python-docx would take a tenth of a large export, so each kind is made once."""
        row = grid.add_row()
        if unsplit:
            row._tr.get_or_add_trPr().append(_element("cantSplit"))
        if is_header:
            row._tr.get_or_add_trPr().append(_element("tblHeader"))
        for cell, numeric in zip(row.cells, table.numeric, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = figures if numeric or is_header else words
            run = paragraph.add_run()
            if half_points < 18:
                run.font.size = Pt(half_points / 2)
            if held:
                paragraph.paragraph_format.keep_with_next = True
            if is_header:
                cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", fill="EBEBEB"))
        grid._tbl.remove(row._tr)
        return row._tr

    for number, values in enumerate(table.with_header):
        texts, is_header = [shown(value, language) for value in values], number == 0
        # Word clips a row that may not split and is taller than a page.
        unsplit = max(map(len, texts)) <= _UNSPLIT
        row = deepcopy(empty_row(is_header, unsplit, is_header or (table.short and number < len(table.rows))))
        for run, text in zip(list(row.iter(qn("w:r"))), texts, strict=True):
            _fill(run, text)
        grid._tbl.append(row)


def _fill(run: Any, text: str) -> None:
    for number, line in enumerate(text.split("\n")):
        if number:
            run.append(run.makeelement(qn("w:br")))
        run.append(words := run.makeelement(qn("w:t"), {qn("xml:space"): "preserve"}))
        words.text = line


def _name_row(grid: Any, name: str) -> None:
    """A long table's heading is its first row, unruled: only a row can be repeated on the later pages."""
    row = grid.add_row()
    row._tr.get_or_add_trPr().extend((_element("cantSplit"), _element("tblHeader")))
    cell = row.cells[0].merge(row.cells[-1])
    borders = _element("tcBorders")
    borders.extend(_element(side, val="nil") for side in ("top", "left", "right"))
    cell._tc.get_or_add_tcPr().append(borders)
    cell.paragraphs[0]._p.style, cell.paragraphs[0].text = _style_id("heading"), name
    cell.paragraphs[0].paragraph_format.space_before = Pt(0)
