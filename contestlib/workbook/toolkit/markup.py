"""What a screen is made of: a tree of tags, with buttons and fields among them.

All text is escaped on the way out, so a log's words stay words.

An action changes the contest: it runs once however fast the second click, only from the screen as it now
is, and always answers. A look changes only what is shown.
"""

import re
import webbrowser
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _

Handler = Callable[..., Any]

STATIC = Path(__file__).parents[1] / "static"
_WITHOUT_CHILDREN = {"input", "img"}
_INLINE = {"a", "b", "code", "mark", "small", "span", "kbd"}
_ROWS_IN_TEXT = 20

Options = Mapping[str, object]  # each value with its words


@dataclass
class Tag:
    """An HTML element. Make one with `tag`."""

    name: str
    attributes: dict[str, Any]
    children: list["Tag | str"]
    do: Handler | None = None  # what a click on it calls
    preview: Callable[[], AbstractContextManager[object]] | None = None  # see `action`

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


class UnfilledError(ContestError):
    """A field must be filled in first. The page puts the cursor there."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


def action(
    label: object,
    do: Handler,
    style: str = "",
    key: str = "",
    disabled: bool = False,
    preview: Callable[[], AbstractContextManager[object]] | None = None,
) -> Tag:
    """Return a button that changes the contest. `style` is primary, danger or small.

    `key` is the keyboard's code, such as Digit1, which no layout changes. A digit may be the start of a call, so it
    acts only after a short pause with no further typing. Meanwhile the screen is drawn inside the context `preview`,
    which can show what will come next.
    """
    digit = key.startswith("Digit") and tag("kbd", key[-1], aria_hidden="true")
    button = tag(
        f"button.{style}", digit, label, do=do, data_act=True, data_press=key or None, disabled=disabled
    )
    button.preview = preview
    return button


def look(label: object, do: Handler, style: str = "", key: str = "", title: object = None) -> Tag:
    """Return a button that changes only what is shown. `title` is its tooltip."""
    return tag(f"button.{style}", label, do=do, data_press=key or None, title=title)


def folder_button(folder: Path) -> Tag:
    """Return a button that shows the folder. The kernel runs on the judge's own computer, so it can open it there."""
    return look(_("Open the folder"), partial(webbrowser.open, folder.as_uri()), "small.opens-folder")


def on_key(key: str, do: Handler) -> Tag:
    """Return a look that has a key and no button."""
    return tag("button", do=do, data_press=key, hidden=True)


def upload(label: object, take: Handler, style: str = "", multiple: bool = False) -> Tag:
    """Return an action that is given `{name: bytes}`. With `multiple`, files may also be dropped on the screen."""
    return tag(f"button.{style}", label, do=take, data_act=True, data_upload="many" if multiple else "one")


def live(control: Tag, then: Handler) -> Tag:
    """Make every field in `control` call `then` at each change, with no button to press."""
    for inner in control.walk():
        if "name" in inner.attributes:
            inner.do, inner.attributes["data-live"] = then, True
    return control


class Form:
    """A screen's fields. It keeps only what the judge has typed; the rest shows the contest as it is.

    `form.text("place", _("Venue"), given="Amursk")` draws a field, and `form["place"]` is then "Amursk" until the
    judge types something else.
    """

    def __init__(self) -> None:
        self.typed: dict[str, str] = {}
        self._given: dict[str, str] = {}

    def __getitem__(self, name: str) -> str:
        return self.typed.get(name, self._given.get(name, "")).strip()

    def __setitem__(self, name: str, value: str) -> None:
        self.typed[name] = value

    def has_changes(self, *names: str) -> bool:
        """Return whether any of these fields holds something other than what the contest has."""
        return any(map(self.changed, names))

    def changed(self, name: str) -> bool:
        return self[name] != self._given.get(name, "").strip()

    def clear(self, *names: str) -> None:
        """Forget what was typed into these fields, or into all."""
        self.typed = {name: value for name, value in self.typed.items() if names and name not in names}

    def require(self, name: str, label: object) -> None:
        if not self[name]:
            raise UnfilledError(name, _("Fill in the field “{field}”.", field=label))

    def number(self, name: str) -> float:
        """Return the field as a number, with a comma or a point; 0 if it is empty."""
        text = self[name].replace(",", ".").replace("−", "-")
        if text and not re.fullmatch(r"[+-]?\d{1,15}(\.\d*)?", text):
            raise ContestError(_("“{text}” is not a number.", text=self[name]))
        return float(text or 0)

    def whole(self, name: str) -> int:
        if (number := self.number(name)) % 1:
            raise ContestError(_("“{text}” is not a whole number.", text=self[name]))
        return int(number)

    def _value(self, name: str, given: object) -> str:
        self._given[name] = str(given)
        return self.typed.get(name, str(given))

    def text(self, name: str, label: object, given: object = "", size: str = "", **more: Any) -> Tag:
        """Return a field of one line. `size` is short, long or full; `more` are the input's attributes, such as `placeholder`."""
        value = self._value(name, given)
        return _labelled(label, size, value, tag("input", name=name, value=value, autocomplete="off", **more))

    def lines(self, name: str, label: object, given: str = "", rows: int = 3, **more: Any) -> Tag:
        value = self._value(name, given)
        # A parser drops one line break at the start of a textarea.
        return _labelled(label, "full", "", tag("textarea", "\n" + value, name=name, rows=rows, **more))

    def date(
        self, name: str, label: object, given: str = "", placeholder: str = "", timed: bool = True
    ) -> Tag:
        """Return a field for a date, typed as people write it or picked from a calendar; `timed` adds the hour."""
        value = self._value(name, given)
        typed = tag("input", name=name, value=value, placeholder=placeholder, autocomplete="off")
        picker = tag(
            "input.picker",
            type="datetime-local" if timed else "date",
            tabindex=-1,
            title=_("Pick from a calendar"),
        )
        return _labelled(label, "date", value, tag("span.dated", typed, picker))

    def choice(
        self,
        name: str,
        label: object,
        options: Options,
        given: str = "",
        size: str = "",
        then: Handler | None = None,
        spoken: str = "",
    ) -> Tag:
        """Return a list to choose from. `then` is a look that follows each change.

        `spoken` names it for screen readers where it has no label in sight.

        With one option there is nothing to choose: it is shown as text under its label, or not at all without one.
        """
        if self.typed.get(name, given) not in options:
            self.clear(name)
        value = self._value(name, given if given in options else next(iter(options), ""))
        if len(options) < 2:
            words = str(options.get(value, "—"))
            return (
                _labelled(label, size, words, tag("span.only", words)) if label else tag("span", hidden=True)
            )
        items = (tag("option", words, value=key, selected=key == value) for key, words in options.items())
        aria_label = label or spoken or None
        select = tag("select", items, name=name, do=then, data_live=bool(then), aria_label=aria_label)
        return _labelled(label, size, str(options[value]) if value and label else "", select)

    def tick(self, name: str, label: object, given: bool = False) -> Tag:
        box = tag("input", type="checkbox", name=name, checked=bool(self._value(name, "1" * given)))
        return tag("label.tick", box, tag("span", label))

    def search(self, name: str, placeholder: object, then: Handler, **more: Any) -> Tag:
        """Return a search box. `then` is a look that follows each pause in the typing."""
        return tag(
            "input.search",
            name=name,
            value=self._value(name, ""),
            placeholder=placeholder,
            aria_label=placeholder,
            autocomplete="off",
            do=then,
            data_live=True,
            **more,
        )

    def tabs(self, name: str, titles: Options) -> Tag:
        """Return a bar of tabs. The chosen tab is `form[name]`."""
        if self.typed.get(name) not in titles:
            self.clear(name)
        chosen = self._value(name, next(iter(titles)))
        buttons = (
            tag(
                "button",
                title,
                do=partial(self.__setitem__, name, key),
                role="tab",
                aria_selected=str(key == chosen).lower(),
            )
            for key, title in titles.items()
        )
        return tag("nav.tabs", buttons, role="tablist")


def suggestions(name: str, texts: Iterable[object]) -> Tag:
    """Return the texts as chips. A click puts one into the field of this name."""
    return tag("div.chips.mute", (tag("button.chip", text, data_fill=name) for text in texts))


def _labelled(label: object, size: str, says: str, control: Tag) -> Tag:
    """Return a control under its label. `says` is its value for a reader of the saved notebook."""
    return tag(f"label.field.{size}", tag("span", label), control, data_says=says or None)
