"""A document as one self-contained web page, or as plain text."""

from functools import cache
from itertools import zip_longest

import jinja2

from contestlib.reports.content import Document, Table, Text, shown

_WIDEST = 70  # a longer cell does not widen its whole column


@cache
def _page() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("contestlib.reports"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    return environment.get_template(
        "page.html", globals={"shown": shown, "kind": lambda block: type(block).__name__}
    )


def as_html(document: Document) -> bytes:
    return _page().render(document=document).encode()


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
