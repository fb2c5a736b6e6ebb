"""The screen: what the judge types and presses becomes changes of the draft."""

from functools import partial
from typing import Any

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.regulation.draft.doubts import Inherited, doubts, inherited, with_own_id
from contestlib.regulation.draft.draft import FILE, Draft
from contestlib.regulation.draft.fields import Field, Flag, One, Path, Several, at
from contestlib.regulation.draft.pages import TITLES, Card, Page, fields_in, pages_of, problems
from contestlib.workbook.form import drawing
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
from contestlib.workbook.toolkit.markup import Tag, action, look, nothing, pane, panes, pill, row, tag
from contestlib.workbook.toolkit.screen import Desk, Screen

_OF_THE_SCREEN = ("page", "aside", "logs", "source", "results")  # controls that are no part of the regulation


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
            body: object = drawing.numbered_text(self)
        elif self.pages:
            body = drawing.page(self, self.pages[name])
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
            elif name.startswith(drawing.MORE):
                self.asked_for.add(text)
                self.form.clear(name)
            elif name in self.form.typed and not _is_of_the_screen(name) and self._heard.get(name) != text:
                question = self._put(name, text) or question
            self._read_draft()
        return question

    def _put(self, name: str, text: str) -> Question | None:
        key, is_option, option = name.partition(drawing.OPTION)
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
