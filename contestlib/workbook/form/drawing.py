"""The form's pages as tags. Every field is live: a change is heard at once."""

from collections.abc import Iterator
from functools import partial
from typing import Protocol

from contestlib.core.i18n import _
from contestlib.regulation.draft.cards import Card, Offer, Page
from contestlib.regulation.draft.fields import (
    Field,
    Flag,
    Lines,
    One,
    Path,
    Several,
    Start,
)
from contestlib.regulation.draft.toml_text import Data
from contestlib.workbook.form.session import Session
from contestlib.workbook.toolkit.controls import Form, action
from contestlib.workbook.toolkit.markup import Handler, Tag, heading, hint, tag

# Between a field's name and that of its tick; with nothing after it, the list of further options.
OPTION = "/"


class Editing(Protocol):
    """What the pages show, and what their controls call."""

    form: Form
    session: Session
    opened: Path | None
    refused: dict[str, str]

    def hear(self) -> object: ...
    def fold(self, path: Path) -> None: ...
    def add(self, path: Path, table: Data) -> object: ...
    def remove(self, card: Card) -> object: ...
    def move_up(self, path: Path) -> object: ...


def live(control: Tag, then: Handler) -> Tag:
    for each in control.walk():
        if "name" in each.attributes:
            each.do, each.attributes["data-live"] = then, True
    return control


def page(editor: Editing, parts: Page) -> Iterator[Tag]:
    for part in parts:
        if isinstance(part, str):
            yield hint(part)
        elif isinstance(part, Card):
            yield _card(editor, part)
        elif part.tables:
            yield _offer(editor, part)


def numbered_text(editor: Editing) -> Tag:
    text = editor.session.draft.text.replace("\r\n", "\n")
    count = text.count("\n") + 1
    area = editor.form.lines(
        "text",
        "",
        text,
        count + 1,
        data_code=True,
        wrap="off",
        spellcheck="false",
        aria_label=_("The file's text"),
    )
    numbers = tag("pre.mute", "\n".join(map(str, range(1, count + 1))), aria_hidden="true")
    return tag("div.numbered", numbers, live(area, editor.hear))


def _offer(editor: Editing, offer: Offer) -> Tag:
    buttons = (
        action(f"+ {words}", partial(editor.add, *new), "small") for words, new in offer.tables.items()
    )
    return tag("div.offer", buttons)


def _card(editor: Editing, card: Card, within: bool = False) -> Tag:
    is_open = not card.folded or editor.opened == card.path
    buttons = tag(
        "div.tools",
        card.movable and _tool("↑", _("Move up"), partial(editor.move_up, card.path)),
        card.removable and _tool("✕", _("Remove"), partial(editor.remove, card)),
    )
    fields = is_open and tag("div.row", (_field(editor, each) for each in card.fields))
    key = ".".join(map(str, card.path))
    if within:
        return tag("div.part", card.title and tag("b", card.title), fields, buttons, data_key=key)
    title = card.title and heading(card.title)
    if card.folded:
        title = tag(
            "div.fold",
            card.title,
            card.about and tag("small", card.about),
            do=partial(editor.fold, card.path),
            role="button",
            aria_expanded=str(is_open).lower(),
        )
    parts = (
        _card(editor, each, True) if isinstance(each, Card) else _offer(editor, each) for each in card.parts
    )
    return tag(
        "div.card.folded" if card.folded else "div.card",
        title and tag("div.top", title, buttons),
        is_open and [fields, parts, card.note and hint(card.note)],
        data_key=key,
    )


def _tool(sign: str, words: str, do: Handler) -> Tag:
    button = action(sign, do, "small")
    button.attributes |= {"title": words, "aria-label": words}
    return button


def _field(editor: Editing, field: Field) -> Tag:
    form, data = editor.form, editor.session.draft.data
    name, label, shown = field.name, field.label, field.shown(data)
    if isinstance(field, Several):
        control = _several(editor, field)
    elif isinstance(field, Flag):
        control = form.tick(name, label, bool(shown))
    elif isinstance(field, One):
        control = form.choice(name, label, field.choices(data), shown, field.size)
    elif isinstance(field, Start):
        control = form.date(name, label, shown)
    elif isinstance(field, Lines):
        control = form.lines(name, label, shown, shown.count("\n") + 2)
    else:
        control = form.text(name, label, shown, field.size)
    if refusal := editor.refused.get(name):
        control.attributes["data-refused"] = True
        control.children.append(tag("small.refusal", refusal, role="alert"))
    return live(control, editor.hear)


def _several(editor: Editing, field: Several) -> Tag:
    form, data = editor.form, editor.session.draft.data
    options, chosen = field.choices(data), field.shown(data).split("\n")
    in_sight = [each for each in options if field.usual is None or each in field.usual or each in chosen]
    further = {each: words for each, words in options.items() if each not in in_sight}
    adding = further and form.choice(field.name + OPTION, "", {"": _("add…"), **further})
    for select in (each for each in adding.walk() if each.name == "select") if adding else ():
        select.attributes["aria-label"] = field.label
    return tag(
        "div.several.many" if len(in_sight) > 3 else "div.several",
        tag("span", field.label),
        tag(
            "div",
            (form.tick(field.name + OPTION + each, options[each], each in chosen) for each in in_sight),
            adding or None,
        ),
        role="group",
        aria_label=field.label,
    )
