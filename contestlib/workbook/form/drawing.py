"""The form's pages as tags. Every field is live: a change is heard at once."""

from collections.abc import Iterator
from functools import partial
from typing import Any, Protocol

from contestlib.core.i18n import _
from contestlib.regulation.draft.fields import Field, Flag, Lines, One, Path, Several, Start
from contestlib.regulation.draft.pages import Card, Offer, Page
from contestlib.workbook.form.session import Session
from contestlib.workbook.toolkit.markup import Form, Handler, Tag, action, heading, hint, tag

# Between a field's name and that of its tick; with nothing after it, the list of further options.
OPTION = "/"
MORE = "more:"  # before the name of a card's list of further fields


class Editing(Protocol):
    """What the pages show, and what their controls call."""

    form: Form
    session: Session
    opened: Path | None
    refused: dict[str, str]
    asked_for: set[str]

    def hear(self) -> object: ...
    def fold(self, path: Path) -> None: ...
    def add(self, path: Path, table: Any) -> object: ...
    def remove(self, card: Card) -> object: ...
    def move_up(self, path: Path) -> object: ...


def live(control: Tag, then: Handler) -> Tag:
    for inner in control.walk():
        if "name" in inner.attributes:
            inner.do, inner.attributes["data-live"] = then, True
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
    as_code = {"data_code": True, "wrap": "off", "spellcheck": "false"}
    area = editor.form.lines("text", "", text, count + 1, aria_label=_("The file's text"), **as_code)
    numbers = tag("pre.mute", "\n".join(map(str, range(1, count + 1))), aria_hidden="true")
    return tag("div.numbered", numbers, live(area, editor.hear))


def _offer(editor: Editing, offer: Offer) -> Tag:
    buttons = []
    for words, new in offer.tables.items():
        begins_with_a_plain_word = words[1:2].islower()  # and not with "QSO"
        label = words[:1].lower() + words[1:] if begins_with_a_plain_word else words
        buttons.append(action(f"+ {label}", partial(editor.add, *new), "small"))
    return tag("div.offer", offer.title and tag("span.mute", f"{offer.title}:"), buttons)


def _card(editor: Editing, card: Card, within: bool = False) -> Tag:
    buttons = tag(
        "div.tools",
        card.movable and _tool("↑", _("Move up"), partial(editor.move_up, card.path)),
        card.removable and _tool("✕", _("Remove"), partial(editor.remove, card)),
    )
    key, is_open = ".".join(map(str, card.path)), not card.folded or editor.opened == card.path
    if within:
        body = tag("div.body", _contents(editor, card, key))
        selector = "div.part.item" if isinstance(card.path[-1], int) else "div.part"
        inner = card.title and tag("b", card.title), body, buttons.children and buttons
        return tag(selector, inner, data_key=key, role="group", aria_label=card.title or None)
    title = card.title and heading(card.title)
    if card.folded:
        words, fold = (card.title, card.about and tag("small", card.about)), partial(editor.fold, card.path)
        title = tag("div.fold", words, do=fold, role="button", aria_expanded=str(is_open).lower())
    parts = title and tag("div.top", title, buttons), is_open and _contents(editor, card, key)
    return tag("div.card.folded" if card.folded else "div.card", parts, data_key=key)


def _contents(editor: Editing, card: Card, key: str) -> Iterator[Tag]:
    """A card's fields, with a list of those that are out of sight, and then the tables within it."""
    data = editor.session.draft.data
    further = {
        field.name: field.label
        for field in card.fields
        if field.rare and not field.is_set(data) and field.name not in editor.asked_for
    }
    controls = [_field(editor, field) for field in card.fields if field.name not in further]
    if further:
        is_condition = card.path[-1] in ("when", "unless", "qsos")
        invitation = _("add a condition…") if is_condition else _("more…")
        options = {"": invitation, **further}
        controls.append(
            editor.form.choice(MORE + key, "", options, size="more", then=editor.hear, spoken=invitation)
        )
    if controls:
        yield tag("div.row", controls)
    for part in card.parts:
        if isinstance(part, Card):
            yield _card(editor, part, within=True)
        elif part.tables:
            yield _offer(editor, part)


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
        control = form.lines(name, label, shown, min(shown.count("\n") + 2, 12))
    else:
        control = form.text(name, label, shown, field.size, placeholder=field.example or None)
    if refusal := editor.refused.get(name):
        control.attributes["data-refused"] = True
        control.children.append(tag("small.refusal", refusal, role="alert"))
    return live(control, editor.hear)


def _several(editor: Editing, field: Several) -> Tag:
    form, data = editor.form, editor.session.draft.data
    options, chosen = field.choices(data), field.shown(data).split("\n")
    in_sight = [
        option for option in options if field.usual is None or option in field.usual or option in chosen
    ]
    further = {option: words for option, words in options.items() if option not in in_sight}
    invitation = {"": _("add…"), **further}
    adding = form.choice(field.name + OPTION, "", invitation, spoken=field.label) if further else None
    ticks = (form.tick(field.name + OPTION + own, options[own], own in chosen) for own in in_sight)
    selector = "div.several.many" if len(in_sight) > 3 else "div.several"
    parts = tag("span", field.label), tag("div", ticks, adding)
    return tag(selector, parts, role="group", aria_label=field.label)
