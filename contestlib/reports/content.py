"""What a document says, apart from its form. Every writer prints these strings as plain text."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, Self

# Control characters break XML; direction overrides would reorder the cells around them.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_LONGEST_WORD, _LONGEST_LINE = 18, 60
_SMALLER_TYPE = 0.84
_SHORT = 12  # lines of a table that is not worth splitting between pages

Cell = str | int | float | None


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text.replace("\r\n", "\n").replace("\t", " "))


def shown(cell: Cell, language: str = "en") -> str:
    if isinstance(cell, float):
        return f"{cell:.1f}".replace(".", "," if language == "ru" else ".")
    return "" if cell is None else str(cell)


@dataclass
class Text:
    text: str
    style: Literal["plain", "approval", "title", "subtitle", "heading", "item", "small"] = "plain"
    sheet: str = ""  # it begins a sheet of this name in a spreadsheet, and a tab on the site

    def __post_init__(self) -> None:
        self.text = self.text if isinstance(self.text, Link) else printable(self.text)


class Link(str):
    """A cell that in a web page leads somewhere."""

    target: str

    def __new__(cls, text: str, target: str) -> Self:
        link = super().__new__(cls, printable(text))
        link.target = target
        return link


class Table:
    """A column that is empty in every row is left out, unless it is among `kept`.

    A phone shows only the `brief` columns, where any are named.
    """

    def __init__(
        self,
        header: Sequence[str],
        rows: Iterable[Sequence[Cell]],
        kept: Sequence[str] = (),
        brief: Sequence[str] = (),
    ) -> None:
        cells = [
            [
                printable(cell) if isinstance(cell, str) and not isinstance(cell, Link) else cell
                for cell in row
            ]
            for row in rows
        ]
        used = [
            column
            for column, title in enumerate(header)
            if title in kept or any(row[column] not in (None, "") for row in cells)
        ]
        self.header = [printable(header[column]) for column in used]
        self.rows = [[row[column] for column in used] for row in cells]
        self.numeric = [any(isinstance(row[column], int | float) for row in cells) for column in used]
        self.minor = [bool(brief) and header[column] not in brief for column in used]

    @cached_property
    def short(self) -> bool:
        lines = (1 + max(text.count("\n") + len(text) // 50 for text in map(shown, row)) for row in self.rows)
        return sum(lines) <= _SHORT

    @property
    def with_header(self) -> list[Sequence[Cell]]:
        return [self.header, *self.rows]

    @cached_property
    def _needs(self) -> tuple[list[float], list[float]]:
        """The characters that each column needs for whole words, and for whole lines."""
        least, wanted = [], []
        for column, title in enumerate(self.header):
            lines = {line for row in self.rows for line in shown(row[column]).splitlines()}
            words = {word for line in (title, *lines) for word in line.split()}
            least.append(min(max(map(_breadth, words), default=1), _LONGEST_WORD) + 2)
            wanted.append(max(least[-1], min(max(map(_breadth, lines), default=0), _LONGEST_LINE) + 2))
        return least, wanted

    def scale(self, room: float) -> float:
        """How much the type shrinks in `room` characters: a little to wrap less, more to keep words whole."""
        least, wanted = map(sum, self._needs)
        return min(1, room / least, max(_SMALLER_TYPE, 2 * room / (least + wanted)))

    def widths(self, room: float) -> list[float]:
        """Adding up to `room`: whole words first, and the rest to the columns with the most to wrap."""
        least, wanted = self._needs
        spare, widths = room / self.scale(room) - sum(least), list(least)
        excess = [
            sum(max(0, len(line) + 2 - low) for row in self.rows for line in shown(row[column]).splitlines())
            ** 0.5
            for column, low in enumerate(least)
        ]
        for _character in range(int(spare)):
            if narrow := [column for column, width in enumerate(widths) if width < wanted[column]]:
                widths[max(narrow, key=lambda column: excess[column] / widths[column])] += 1
        return [width * room / sum(widths) for width in widths]


def _breadth(text: str) -> float:
    return len(text) + 0.4 * sum(letter.isupper() or letter in "мжшщюыфmw%" for letter in text)


@dataclass
class Signatures:
    lines: list[tuple[str, str]]  # role and name

    def __post_init__(self) -> None:
        self.lines = [(role, printable(name)) for role, name in self.lines]


@dataclass
class Bars:
    """A chart, which only web pages show."""

    title: str
    legend: tuple[str, str]
    bars: list[tuple[str, int, int]]  # a label, and the two stacked counts

    @property
    def tallest(self) -> int:
        return max((lower + upper for _label, lower, upper in self.bars), default=0)


@dataclass
class Letterhead:
    organiser: str
    emblem: bytes  # PNG, or empty

    def __post_init__(self) -> None:
        self.organiser = printable(self.organiser.strip())


@dataclass
class Blank:
    """Ruled lines to write on."""

    lines: int


Block = Text | Table | Signatures | Bars | Letterhead | Blank


@dataclass
class Document:
    title: str
    language: str
    blocks: list[Block] = field(default_factory=list)
    portrait: bool = False

    def __post_init__(self) -> None:
        self.title = printable(self.title)


def section(title: str, table: Table, sheet: str = "") -> list[Block]:
    """A table under its heading; nothing when it has no rows."""
    return [Text(title, "heading", sheet), table] if table.rows else []
