"""The text of a web page or an HTML letter: a line for each line shown, with tabs between a table's cells."""

import re
from collections.abc import Sequence
from html.parser import HTMLParser

from contestlib.intake import limits

_PAGE = re.compile(r"<(?:!doctype html|html|body|table|pre|div|p)(?:\s[^<>]*)?>", re.IGNORECASE)
_BREAK = re.compile(r"</?br ?/?>[ \t]*\n?", re.IGNORECASE)
_INLINE = re.compile(r"</?(?:b|i|u|em|strong|font|span|a)(?:\s[^<>\n]*)?>", re.IGNORECASE)
_BLOCKS = {"p", "div", "br", "pre", "li", "blockquote", "table", "caption", "hr", "h1", "h2", "h3", "h4"}
_UNSEEN = {"style", "script", "title"}
# A browser would join the source's lines, but one that starts as a log's line was meant to be a line.
_WRAP = re.compile(r"\n(?![ \t]*(?:[A-Za-z-]{3,}:|\w+=|\[[A-Z]|[0-9]{6,8};))")


def is_web_page(text: str) -> bool:
    return "<" in text and bool(_PAGE.search(text)) and text[:12].upper() != "START-OF-LOG"


def without_markup(text: str) -> str:
    """Plain text without the `<br>`, `<b>` and `&nbsp;` that a web form leaves in it."""
    text = _BREAK.sub("\n", text) if "<" in text else text
    # Markup has its closing tags; a lone <b> is something that the entrant typed.
    text = _INLINE.sub("", text) if "</" in text else text
    return text.replace("&nbsp;", " ") if "&" in text else text


def row_text(cells: Sequence[str]) -> str:
    """A row of any document's table. A lone cell keeps its lines, as it may hold a whole pasted log."""
    filled = [cell for cell in cells if cell.strip()]
    if len(filled) == 1 and "\n" in filled[0].strip():
        return filled[0]
    return "\t".join(" ".join(cell.split()) for cell in cells)


def page_text(page: str) -> str:
    """Quoted lines start with `>`, as in a plain letter."""
    reader = _Reader()
    reader.feed(page.replace("\r", ""))
    reader.close()
    while reader.tables:
        reader.handle_endtag("table")
    return "\n".join(line.strip(" ") for line in "".join(reader.parts).split("\n") if line.strip("> \t"))


class _Reader(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self.tables: list[list[list[list[str]]]] = []  # those open, each as rows of cells of parts
        self.open = dict.fromkeys(("pre", "blockquote", *_UNSEEN), 0)
        self.span = 1

    def _write(self, text: str) -> None:
        rows = self.tables[-1] if self.tables else []
        (rows[-1][-1] if rows and rows[-1] else self.parts).append(text)

    def _break(self) -> None:
        self._write("\n" + "> " * (bool(self.open["blockquote"]) and not self.tables))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in self.open:
            self.open[tag] += 1
        if tag in _BLOCKS:
            self._break()
        if tag == "table":
            self.tables.append([])
        elif self.tables and tag in ("tr", "td", "th"):
            rows = self.tables[-1]
            if tag == "tr" or not rows:
                rows.append([])
                self.span = 1
            if tag != "tr":
                rows[-1] += [[] for _cell in range(self.span)]  # the cell before may have spanned several
                span = dict(attrs).get("colspan") or ""
                self.span = min(int(span[:3]), limits.COLUMNS) or 1 if span.isdecimal() else 1

    def handle_endtag(self, tag: str) -> None:
        if self.open.get(tag):
            self.open[tag] -= 1
        if tag == "table" and self.tables:
            for row in self.tables.pop():
                for line in row_text(["".join(cell) for cell in row]).split("\n"):
                    self._break()
                    self._write(line)
        if tag in _BLOCKS:
            self._break()

    def handle_data(self, data: str) -> None:
        if not any(self.open[tag] for tag in _UNSEEN):
            first, *others = (
                (data if self.open["pre"] else _WRAP.sub(" ", data)).replace("\xa0", " ").split("\n")
            )
            self._write(first if self.open["pre"] else first.replace("\t", " "))
            for line in others:
                self._break()
                self._write(line)
