"""A document as one self-contained web page, or as plain text."""

from collections.abc import Sequence
from functools import cache
from html import escape
from itertools import zip_longest

import jinja2

from contestlib.core.i18n import _
from contestlib.reports.content import Block, Cell, Document, Link, Table, Text, as_uri, shown

_NARROW = 24  # a longer cell is not squeezed to a word a line
_WIDEST = 70  # a longer cell does not widen its whole column


@cache
def _pages() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("contestlib.reports"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.globals.update(rows_of=_rows_of, as_uri=as_uri, kind=lambda block: type(block).__name__)
    return environment


def _rows_of(table: Table, language: str, stacked: bool) -> str:
    """A table's rows as markup, with every cell escaped. Jinja takes several times as long over an export's cells."""
    titles = [f' data-title="{escape(title)}"' if stacked else "" for title in table.header]
    minor = [" minor" if is_minor else "" for is_minor in table.minor]

    def markup(cell: Cell, title: str, extra: str) -> str:
        words = escape(shown(cell, language))
        inside = f'<a href="{escape(cell.target)}">{words}</a>' if isinstance(cell, Link) else words
        return f'<td{title} class="{_look(cell)}{extra}">{inside}</td>\n'

    return "".join(f"<tr>{''.join(map(markup, row, titles, minor))}</tr>\n" for row in table.rows)


def _look(cell: Cell) -> str:
    if not isinstance(cell, str):
        return "number"
    if isinstance(cell, Link):
        return "link"
    if "\n" in cell and max(map(len, cell.splitlines())) <= _WIDEST:
        return "lines"
    return "long" if len(cell) > _NARROW else ""


def as_html(document: Document) -> bytes:
    return _pages().get_template("page.html").render(document=document).encode()


def as_site(document: Document, notes: Sequence[Block] = ()) -> bytes:
    """With a search by call, and a tab for each part; `notes` stand below every tab. Without scripts it is one long page."""
    front: list[Block] = []
    tabs: list[tuple[str, list[Block]]] = []
    for block in document.blocks:
        if isinstance(block, Text) and block.sheet:
            tabs.append((block.sheet, []))
        (tabs[-1][1] if tabs else front).append(block)
    words = {
        "search": _("Find a call"),
        "nothing": _("Nothing was found."),
        "columns": _("All columns"),
    }
    minor = any(any(block.minor) for block in document.blocks if isinstance(block, Table))
    page = _pages().get_template("site.html")
    return page.render(
        document=document, front=front, tabs=tabs, notes=notes, words=words, minor=minor
    ).encode()


def as_text(document: Document) -> bytes:
    """With a byte-order mark and CRLF, which every Notepad reads."""
    lines = []
    for block in document.blocks:
        if isinstance(block, Table):
            lines += _table(block, document.language)
        elif isinstance(block, Text) and block.style == "heading":
            lines += ["", block.text, "=" * len(block.text)]
        elif isinstance(block, Text):
            lines += block.text.split("\n")
    return "\r\n".join([*lines, ""]).encode("utf-8-sig")


def _table(table: Table, language: str) -> list[str]:
    rows = [[shown(cell, language).split("\n") for cell in row] for row in table.with_header]
    widths = [
        min(_WIDEST, max(len(line) for cell in column for line in cell)) for column in zip(*rows, strict=True)
    ]
    lines = [
        "  ".join(
            text.rjust(width) if numeric else text.ljust(width)
            for text, width, numeric in zip(line, widths, table.numeric, strict=True)
        ).rstrip()
        for row in rows
        for line in zip_longest(*row, fillvalue="")
    ]
    lines.insert(1, "  ".join("-" * width for width in widths))
    return lines
