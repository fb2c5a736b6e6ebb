"""The form's screen. Every field is live: what the judge types or presses changes the draft at once."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.regulation.draft.doubts import Inherited, doubts, inherited, with_own_id
from contestlib.regulation.draft.draft import FILE, Draft
from contestlib.regulation.draft.fields import Field, Flag, Lines, One, Path, Several, Start, at
from contestlib.regulation.draft.pages import TITLES, Card, Offer, Page, fields_in, pages_of, problems
from contestlib.workbook.form.aside import SAMPLE, Aside
from contestlib.workbook.form.session import BLANK, Session
from contestlib.workbook.launcher.contests import regulation_titles
from contestlib.workbook.toolkit.answers import (
    Answer,
    Download,
    Question,
    ask_to_change_regulation,
    configured,
)
from contestlib.workbook.toolkit.markup import (
    Handler,
    Tag,
    action,
    heading,
    hint,
    live,
    look,
    nothing,
    pane,
    panes,
    pill,
    row,
    tag,
)
from contestlib.workbook.toolkit.screen import Desk, Screen

_OF_THE_SCREEN = ("page", "aside", "logs", "source", "results")  # controls that are no part of the regulation

# Between a field's name and that of its tick; with nothing after it, the list of further options.
_OPTION = "/"
_MORE = "more:"  # before the name of a card's list of further fields


def _is_of_the_screen(name: str) -> bool:
    return name in _OF_THE_SCREEN or name.startswith(SAMPLE)


class RegulationEditor(Screen):
    title = Message("Regulation")

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.session = Session(self.contest)
        self._aside = Aside(self, self.session, self.show, self.drop)
        self.opened: Path | None = None  # the card of a list that is unfolded
        self.refused: dict[str, str] = {}  # by field: why what is typed there is not in the draft
        self.asked_for: set[str] = set()  # rare fields that are in sight though they are empty
        self.pages: dict[str, Page] = {}
        self.mistakes: list[str] = []
        self._read: object = None  # what those two were made from
        self._heard: dict[str, str] = {}  # typed texts stay as typed, or a trailing space would vanish
        self._last = ""  # the field that made the last change

    def do_chores(self) -> None:
        self.has_chores = False
        self._aside.try_again()

    def draw(self) -> Tag:
        if self.session.follow_contest():
            self._forget_typing()
        # A tab or another step may have brought the last letters.
        self.hear()
        session, form = self.session, self.form
        tabs, name = form.tabs("page", {**TITLES, "text": _("The file's text")}), form["page"]
        if name == "text":
            body: object = _numbered_text(self)
        elif self.pages:
            body = _page(self, self.pages[name])
        else:
            body = nothing(_("The fields will return once the text is fixed."))
        sources = {
            "": _("Start from…"),
            "own": _("the regulation in force"),
            BLANK: _("a blank regulation"),
            **regulation_titles(),
        }
        buttons = row(
            action(_("Adopt it for this contest"), self._ask, "primary", "Ctrl+KeyS"),
            form.choice("source", "", sources, then=self._ask_to_start),
            action(_("Step back"), self._go_back, disabled=not session.can_go_back),
            look("⬇ " + _("File"), self._download, title=FILE),
        )
        aside, self.has_chores = self._aside.draw(problems(self.mistakes, self.pages)), self._aside.is_old
        state = (
            pill(_("Draft: not in force"), "warning") if session.is_changed else pill(_("In force"), "good")
        )
        return tag(
            "div.tabbed.regulation",
            tag("div.pagebar", tabs, state),
            panes(pane(body, foot=buttons, key=name, width="wider"), aside),
        )

    def hear(self) -> Question | None:
        """Write into the draft what has been typed or ticked since the last time."""
        question = None
        self._read_draft()
        for name, text in list(self.form.typed.items()):
            if name == "text" and self._heard.get(name) != text:
                self.session.take(Draft(text), same_step=self._last == name)
                self._forget_typing()
                self.form[name] = self._heard[name] = text
                self._last = name
            elif name.startswith(_MORE):
                self.asked_for.add(text)
                self.form.clear(name)
            elif name in self.form.typed and not _is_of_the_screen(name) and self._heard.get(name) != text:
                question = self._put(name, text) or question
            self._read_draft()
        return question

    def _put(self, name: str, text: str) -> Question | None:
        key, is_option, option = name.partition(_OPTION)
        field, draft = fields_in(self.pages).get(key), self.session.draft
        is_typed = not (field is None or isinstance(field, Several | Flag | One))
        if is_typed:
            self._heard[name] = text
        else:
            self.form.clear(name)
        if field is None:
            return None
        if is_option:
            chosen = set(field.shown(draft.data).splitlines())
            text = "\n".join(chosen - {option} if option and not text else chosen | ({option or text} - {""}))
        self.refused.pop(key, None)
        self.asked_for.add(key)  # so that a field does not vanish under the hand when it is emptied
        try:
            changed = draft.put(field, text)
        except ContestError as error:
            if is_typed:
                self.refused[key] = str(error)
            else:
                self.desk.answer = Answer(f"{field.label}: {error}", kind="error")
            return None
        if changed is not draft and changed.lost and isinstance(field, Several):
            return self._asked(_("Change “{field}”?", field=field.label), _("Change"), changed)
        self._take_field(field, changed, is_typed)
        return None

    def _take_field(self, field: Field, changed: Draft, is_typed: bool) -> None:
        if changed is self.session.draft:
            return
        again = is_typed and self._last == field.name
        self.session.take(changed, same_step=again)
        self._last = field.name
        self.form.clear("text")
        self._heard.pop("text", None)
        if changed.lost:
            gone = _("Taken out, as you have settled it: {parts}", parts="; ".join(changed.lost))
            self.desk.answer = Answer(gone, self._go_back, kind="warning")
        elif not again:
            self.desk.answer = None

    def _read_draft(self) -> None:
        draft = self.session.draft
        if self._read != (draft.text, self.contest.language):
            self._read = draft.text, self.contest.language
            self.pages, self.mistakes = pages_of(draft), draft.mistakes()

    def _forget_typing(self) -> None:
        self.form.typed = {name: text for name, text in self.form.typed.items() if _is_of_the_screen(name)}
        self._heard, self.refused, self.asked_for, self._last = {}, {}, set(), ""

    def _draft(self) -> Draft:
        self.hear()
        return self.session.draft

    def _take(self, draft: Draft, said: str, opened: Path | None = None) -> Answer:
        undo = self._go_back if draft.text != self.session.draft.text else None
        self.session.take(draft)
        self._forget_typing()
        self.opened = opened
        return Answer(said, undo)

    def _asked(self, text: str, yes: str, draft: Draft) -> Question:
        details = _("These refer to it, and will go too:"), *draft.lost
        return Question(text, yes, partial(self._take, draft, _("The draft is changed.")), details)

    def _go_back(self) -> str:
        self.session.go_back()
        self._forget_typing()
        return _("The last change of the draft is taken back.")

    def _card_of(self, path: Path) -> Path | None:
        """What stays unfolded when a table within a card comes or goes."""
        return self.opened if self.opened and path[: len(self.opened)] == self.opened != path else None

    def fold(self, path: Path) -> None:
        self.opened = None if self.opened == path else path

    def show(self, page: str, card: Path) -> None:
        self.form["page"], self.opened = page, card

    def add(self, path: Path, table: Any) -> Answer:
        draft = self._draft().added(path, table)
        new = (*path[:-1], len(at(draft.data, path[:-1])) - 1) if path[-1] == -1 else path
        return self._take(draft, _("Added to the draft."), self._card_of(new) or new)

    def remove(self, card: Card) -> Answer | Question:
        draft = self._draft().removed(card.path)
        if draft.lost:
            return self._asked(_("Remove “{title}”?", title=card.title), _("Remove"), draft)
        return self._take(draft, _("Removed from the draft."), self._card_of(card.path))

    def move_up(self, path: Path) -> Answer:
        return self._take(self._draft().moved_up(path), _("Moved up."), self._card_of(path))

    def drop(self, other: Inherited) -> Answer:
        draft = self._draft().changed(other.drop)
        return self._take(draft, "; ".join([_("Dropped: {title}", title=other.title), *draft.lost]))

    def _ask_to_start(self) -> Question | None:
        name = self.form["source"]
        self.form.clear("source")
        start = partial(self._start_from, "" if name == "own" else name)
        self.hear()
        if name and self.session.is_changed:
            return Question(_("Start anew? The draft will be replaced."), _("Start anew"), start)
        self.desk.answer = start() if name else None
        return None

    def _start_from(self, name: str) -> Answer:
        said = _("The draft has this contest's date. Nothing changes until you adopt it.")
        return self._take(self.session.started_from(name), said)

    def _sound(self) -> Draft:
        draft = self._draft()
        for page, parts in self.pages.items():
            for card in (part for part in parts if isinstance(part, Card)):
                for name, field in fields_in({page: [card]}).items():
                    if name in self.refused:
                        self.show(page, card.path)
                        raise ContestError(f"{field.label}: {self.refused[name]}")
        self.mistakes = draft.mistakes(every_choice=True)
        if self.mistakes:
            raise ContestError(_("The draft has mistakes. They are listed on the right."))
        return draft

    def _download(self) -> Download:
        draft = self._draft()
        return Download(FILE, (with_own_id(draft) if draft.regulation else draft).text.encode())

    def _ask(self) -> Question | str:
        draft = self._sound()
        if not (self.session.is_changed and draft.regulation):
            return _("This regulation is already in force.")
        self._aside.try_again()
        question = ask_to_change_regulation(self.contest, self._adopt)
        others = ", ".join(kept.title for kept in inherited(draft)) if self.session.is_borrowed else ""
        chosen = self.contest.settings.readings.keys() - self.session.readings().keys()
        readings = "; ".join(
            str(reading.question) for reading in self.contest.regulation.readings if reading.id in chosen
        )
        details = (
            f"{draft.regulation.title}, {draft.regulation.period.start_utc:%d.%m.%Y %H:%M} UTC",
            question.details[0],
            others and _("Still as in the other contest: {parts}.", parts=others),
            readings
            and _("Your choice of these interpretations will no longer hold: {readings}", readings=readings),
            *doubts(draft.regulation),
            *self._aside.trial.warnings,
        )
        question.details = tuple(filter(None, details))
        return question

    def _adopt(self) -> Answer:
        with self.session.adopting() as settings:
            answer = configured(self.contest, _("The regulation is changed."), **settings)
        self._forget_typing()
        return answer


def _page(editor: RegulationEditor, parts: Page) -> Iterator[Tag]:
    for part in parts:
        if isinstance(part, str):
            yield hint(part)
        elif isinstance(part, Card):
            yield _card(editor, part)
        elif part.tables:
            yield _offer(editor, part)


def _numbered_text(editor: RegulationEditor) -> Tag:
    text = editor.session.draft.text.replace("\r\n", "\n")
    count = text.count("\n") + 1
    as_code = {"data_code": True, "wrap": "off", "spellcheck": "false"}
    area = editor.form.lines("text", "", text, count + 1, aria_label=_("The file's text"), **as_code)
    numbers = tag("pre.mute", "\n".join(map(str, range(1, count + 1))), aria_hidden="true")
    return tag("div.numbered", numbers, live(area, editor.hear))


def _offer(editor: RegulationEditor, offer: Offer) -> Tag:
    buttons = []
    for words, new in offer.tables.items():
        begins_with_a_plain_word = words[1:2].islower()  # and not with "QSO"
        label = words[:1].lower() + words[1:] if begins_with_a_plain_word else words
        buttons.append(action(f"+ {label}", partial(editor.add, *new), "small"))
    return tag("div.offer", offer.title and tag("span.mute", f"{offer.title}:"), buttons)


def _card(editor: RegulationEditor, card: Card, within: bool = False) -> Tag:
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


def _contents(editor: RegulationEditor, card: Card, key: str) -> Iterator[Tag]:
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
            editor.form.choice(_MORE + key, "", options, size="more", then=editor.hear, spoken=invitation)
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


def _field(editor: RegulationEditor, field: Field) -> Tag:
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


def _several(editor: RegulationEditor, field: Several) -> Tag:
    form, data = editor.form, editor.session.draft.data
    options, chosen = field.choices(data), field.shown(data).split("\n")
    in_sight = [
        option for option in options if field.usual is None or option in field.usual or option in chosen
    ]
    further = {option: words for option, words in options.items() if option not in in_sight}
    invitation = {"": _("add…"), **further}
    adding = form.choice(field.name + _OPTION, "", invitation, spoken=field.label) if further else None
    ticks = (form.tick(field.name + _OPTION + own, options[own], own in chosen) for own in in_sight)
    selector = "div.several.many" if len(in_sight) > 3 else "div.several"
    parts = tag("span", field.label), tag("div", ticks, adding)
    return tag(selector, parts, role="group", aria_label=field.label)
