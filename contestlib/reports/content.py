"""What a document says and shows, apart from its form. Every writer prints these strings as plain text."""

import re
from base64 import b64encode
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from io import BytesIO
from pathlib import Path
from typing import Literal, NamedTuple, Self

from PIL import Image, ImageOps

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _

Kind = Literal["emblem", "diploma_background"]
_FILES: dict[Kind, str] = {"emblem": "emblem.png", "diploma_background": "diploma-background.jpg"}
# The longer side in pixels: an emblem of 25 mm, and an A4 sheet at 300 and at 120 to the inch.
_EMBLEM, _FOR_PRINT, _FOR_SCREEN = 400, 3508, 1403
# Control characters break XML; direction overrides would reorder the cells around them.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_LONGEST_WORD, _LONGEST_LINE = 18, 60
_HEADING_LINES = 4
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
    def _lines(self) -> list[set[str]]:
        """The distinct lines of text in each column."""
        return [
            {line for row in self.rows for line in shown(row[column]).splitlines()}
            for column in range(len(self.header))
        ]

    @cached_property
    def _needs(self) -> tuple[list[float], list[float]]:
        """The characters that each column needs for whole words, and for whole lines."""
        least, wanted = [], []
        for title, lines in zip(self.header, self._lines, strict=True):
            words = {word for line in lines for word in line.split()}
            # A heading's words get a little to spare, and a long heading must not become a tower of them.
            heading = max(
                len(title) / _HEADING_LINES, *(1.06 * _breadth(word) for word in title.split() or [""])
            )
            least.append(min(max(1, heading, *map(_breadth, words)), _LONGEST_WORD) + 2)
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
        longest = [max(map(_breadth, lines), default=0) + 2 for lines in self._lines]
        for _character in range(int(spare)):
            # What is left when every column has what it wants goes to those that still wrap.
            for limits in (wanted, longest):
                if narrow := [column for column, width in enumerate(widths) if width < limits[column]]:
                    widths[max(narrow, key=lambda column: excess[column] / widths[column])] += 1
                    break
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


class Pictures(NamedTuple):
    """Each is empty where the judge has given none."""

    emblem: bytes = b""  # PNG
    diploma_background: bytes = b""  # JPEG

    @classmethod
    def of(cls, folder: Path | None) -> Self:
        def read(kind: Kind) -> bytes:
            path = folder / _FILES[kind] if folder else None
            return picture_file(kind, path.read_bytes())[1] if path and path.is_file() else b""

        return cls(read("emblem"), read("diploma_background"))


def picture_file(kind: Kind, data: bytes) -> tuple[str, bytes]:
    """Its name in the folder, and the picture upright and no larger than print needs. Empty data stays empty."""
    form, side = ("PNG", _EMBLEM) if kind == "emblem" else ("JPEG", _FOR_PRINT)
    try:
        return _FILES[kind], data and _fitted(data, form, side)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise ContestError(
            _("{file}: the file is not a picture, or is damaged. Choose a PNG or a JPEG.", file=_FILES[kind])
        ) from None


def for_screen(background: bytes) -> bytes:
    """A lighter copy, since every entrant's file and letter carries its own."""
    return background and _fitted(background, "JPEG", _FOR_SCREEN)


def _fitted(data: bytes, form: str, side: int) -> bytes:
    opened = Image.open(BytesIO(data), formats=("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP"))
    opened.load()
    if opened.format == form and max(opened.size) <= side and opened.mode != "CMYK" and not opened.getexif():
        return data
    picture = ImageOps.exif_transpose(opened).convert("RGBA")
    picture.thumbnail((side, side))
    if form == "JPEG":
        picture = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB")
    file = BytesIO()
    picture.save(file, form, quality=85)
    return file.getvalue()


def size_of(picture: bytes) -> tuple[int, int]:
    return Image.open(BytesIO(picture)).size


def as_uri(picture: bytes) -> str:
    kind = Image.open(BytesIO(picture)).get_format_mimetype()
    return f"data:{kind};base64,{b64encode(picture).decode()}"


def as_svg(picture: bytes) -> str:
    """Typst takes only text as input, and an SVG is text that can hold a picture."""
    if not picture:
        return ""
    size = 'width="{}" height="{}"'.format(*size_of(picture))
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} href="{as_uri(picture)}"/></svg>'
