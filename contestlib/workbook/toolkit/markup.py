"""What a screen shows, as a tree of tags. All text is escaped on the way out, so a log's words stay words."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

Handler = Callable[..., Any]
_EMPTY = {"input", "img"}
_INLINE = {"a", "b", "code", "mark", "small", "span", "kbd"}
_ROWS_IN_TEXT = 20


@dataclass
class Tag:
    name: str
    attributes: dict[str, Any]
    children: list["Tag | str"]
    do: Handler | None = None  # what a click on it calls

    @property
    def classes(self) -> list[str]:
        return str(self.attributes.get("class", "")).split()

    @property
    def words(self) -> str:
        return "".join(each if isinstance(each, str) else each.words for each in self.children)

    def walk(self) -> Iterator["Tag"]:
        yield self
        for child in self.children:
            if isinstance(child, Tag):
                yield from child.walk()


def tag(selector: str, *children: Any, do: Handler | None = None, **attributes: Any) -> Tag:
    """`tag("div.row", ...)`. Children are tags, texts or lists of them; None, False and "" are left out."""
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
    """Tags that answer to a click are appended to `handlers`, and carry their number there."""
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
    if node.name in _EMPTY:
        return f"<{node.name}{attributes}>"
    return (
        f"<{node.name}{attributes}>{''.join(as_html(each, handlers) for each in node.children)}</{node.name}>"
    )


def as_text(node: Tag | str) -> Iterator[str]:
    """What a screen says, in lines, for a reader without a kernel. Controls, and what is `mute`, are left out."""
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
    elif all(isinstance(each, str) or each.name in _INLINE for each in node.children):
        yield from filter(None, [_line(node)])
    else:
        for child in node.children:
            yield from as_text(child)


def _line(node: Tag) -> str:
    parts = (
        each if isinstance(each, str) else f" {each.words}" if each.name == "small" else each.words
        for each in node.children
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
    """A white sheet that scrolls by itself, over a `foot` that stays in sight. `width`: wider, wide, half, side or narrow.

    With another `key` it is scrolled back to its top.
    """
    body = tag("div.inside", *children, data_key=key)
    return tag(f"section.pane.{width}", body, foot and tag("div.foot", foot))


def panes(*children: Any) -> Tag:
    """Panes side by side, as tall as the page."""
    return tag("div.panes", *children)
