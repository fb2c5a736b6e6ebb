"""What a screen shows, as a tree of tags. All text is escaped on the way out, so a log's words stay words."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

Handler = Callable[..., Any]

STATIC = Path(__file__).parents[1] / "static"
_WITHOUT_CHILDREN = {"input", "img"}
_INLINE = {"a", "b", "code", "mark", "small", "span", "kbd"}
_ROWS_IN_TEXT = 20


@dataclass
class Tag:
    """An HTML element. Make one with `tag`."""

    name: str
    attributes: dict[str, Any]
    children: list["Tag | str"]
    do: Handler | None = None  # what a click on it calls
    preview: Callable[[], AbstractContextManager[object]] | None = None  # see `controls.action`

    @property
    def classes(self) -> list[str]:
        return str(self.attributes.get("class", "")).split()

    @property
    def words(self) -> str:
        return "".join(child if isinstance(child, str) else child.words for child in self.children)

    def walk(self) -> Iterator["Tag"]:
        yield self
        for child in self.children:
            if isinstance(child, Tag):
                yield from child.walk()


def tag(selector: str, *children: Any, do: Handler | None = None, **attributes: Any) -> Tag:
    """Return an element with the name and classes of `selector`, as in `tag("p.hint", "Text", aria_label="…")`.

    Children are tags, texts or lists of them; None, False and "" are left out. A click on it calls `do`.
    """
    name, *classes = selector.split(".")
    named = {key.replace("_", "-"): value for key, value in attributes.items()}
    return Tag(name, {"class": " ".join(filter(None, classes)) or None, **named}, list(_flat(children)), do)


def _flat(children: Iterable[Any]) -> Iterator[Tag | str]:
    for child in children:
        if isinstance(child, Tag):
            yield child
        elif isinstance(child, list | tuple | Iterator):
            yield from _flat(child)
        elif child is not None and child is not False and (text := str(child)):
            yield text


def as_html(node: Tag | str, handlers: list[Tag]) -> str:
    """Return the escaped HTML. Tags that answer to a click are appended to `handlers`, and carry their number there."""
    if isinstance(node, str):
        return escape(node)
    attributes = "".join(
        f' {key}="{"" if value is True else escape(str(value))}"'
        for key, value in node.attributes.items()
        if value is not None and value is not False
    )
    if node.do:
        attributes += f' data-do="{len(handlers)}"'
        handlers.append(node)
    if node.name in _WITHOUT_CHILDREN:
        return f"<{node.name}{attributes}>"
    return f"<{node.name}{attributes}>{''.join(as_html(child, handlers) for child in node.children)}</{node.name}>"


def as_text(node: Tag | str) -> Iterator[str]:
    """Yield what a screen says, in lines, for a reader without a kernel. Controls, and what is `mute`, are left out."""
    if isinstance(node, str):
        yield node
    elif "mute" in node.classes or node.name in ("button", "nav"):
        return
    elif node.name == "table":
        yield from _table_text(node)
    elif node.name == "img":
        yield node.attributes["alt"]
    elif node.name == "label":
        if value := node.attributes.get("data-says"):
            yield f"{node.children[0].words}: {value}"  # type: ignore[union-attr]
    elif all(isinstance(child, str) or child.name in _INLINE for child in node.children):
        yield from filter(None, [_line(node)])
    else:
        for child in node.children:
            yield from as_text(child)


def _line(node: Tag) -> str:
    parts = (
        child if isinstance(child, str) else f" {child.words}" if child.name == "small" else child.words
        for child in node.children
    )
    return " ".join("".join(parts).split())


def _table_text(table: Tag) -> Iterator[str]:
    rows = [
        [_line(cell) for cell in row.children if isinstance(cell, Tag) and "mute" not in cell.classes]
        for row in table.walk()
        if row.name == "tr"
    ]
    yield from (" | ".join(row).rstrip(" |") for row in rows[: _ROWS_IN_TEXT + 1])
    if len(rows) > _ROWS_IN_TEXT + 1:
        yield "…"


def static(*names: str) -> str:
    """Return these style sheets or scripts, joined."""
    return "\n".join((STATIC / name).read_text(encoding="utf-8") for name in names)


def row(*children: Any) -> Tag:
    return tag("div.row", *children)


def heading(*title: Any) -> Tag:
    return tag("h3", *title)


def hint(text: object) -> Tag:
    return tag("p.hint.mute", text)


def notice(*message: Any, kind: str = "good") -> Tag:
    """`kind` is good, info, warning or error."""
    return tag(f"div.notice.{kind}", *message)


def pill(text: object, kind: str = "") -> Tag:
    return tag(f"span.pill.{kind}", text)


def figures(values: Mapping[str, object]) -> Tag:
    """A few large numbers, each with what it counts."""
    return tag("div.figures", (tag("p", tag("b", value), f" {words}") for words, value in values.items()))


def nothing(text: object) -> Tag:
    return tag("div.nothing", text)


def pane(*children: Any, width: str = "wide", foot: Any = None, key: object = None) -> Tag:
    """Return a white sheet that scrolls by itself, over a `foot` that stays in sight.

    `width` is wider, wide, half, side or narrow. With another `key` the sheet is scrolled back to its top.
    """
    body = tag("div.inside", *children, data_key=key)
    return tag(f"section.pane.{width}", body, foot and tag("div.foot", foot))


def panes(*children: Any) -> Tag:
    """Panes side by side, as tall as the page."""
    return tag("div.panes", *children)
