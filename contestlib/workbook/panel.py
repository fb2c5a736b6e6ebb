"""The widget that a notebook's cell shows: a screen in its frame, and the judge's clicks on it.

The frame is the title, the search for a station, the step bar, the answer and the question.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import anywidget
import traitlets

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _, speaking
from contestlib.workbook.launcher.lab_page import STATIC, static
from contestlib.workbook.steps.card import Protest
from contestlib.workbook.steps.disputes import Disputes
from contestlib.workbook.steps.journal_screen import Journal
from contestlib.workbook.toolkit.answers import Answer, Before, Download, Question
from contestlib.workbook.toolkit.controls import action, look
from contestlib.workbook.toolkit.failures import explained
from contestlib.workbook.toolkit.markup import Tag, as_html, as_text, notice, row, tag
from contestlib.workbook.toolkit.screen import Badge, Desk, Screen, spellings

_MOST_FOUND = 8


def frame(panel: "Panel", body: Tag) -> Tag:
    desk, top = panel.desk, panel.screens[-1]
    back = len(panel.screens) > 1 and look(
        ["← ", panel.screens[-2].title], panel.back, "back", "Escape", _("Back (Esc)")
    )
    return tag(
        "div.frame",
        _header(panel),
        tag("nav.steps", desk.fills_page and _steps(panel), _aside(panel), aria_label=_("Steps")),
        notice(desk.remark, kind="warning") if desk.remark else None,
        tag(
            "main",
            back and tag("div.over", back, tag("h2", top.title), top.subtitle()),
            body,
            data_key=id(top),
        ),
        _answer(panel),
        panel.question and _question(panel.question),
    )


def _header(panel: "Panel") -> Tag:
    desk, regulation = panel.desk, panel.desk.contest.regulation
    judge = tag("input", name="@judge", value=desk.judge, autocomplete="off", placeholder=_("surname"))
    return tag(
        "header",
        desk.start_screen and tag("a.home", "☰", href=desk.start_screen, title=_("All contests")),
        tag("h1", regulation.title, title=regulation.title),
        tag("span.day", f"{regulation.period.start_utc:%d.%m.%Y}"),
        tag("label.judge", _("Judge"), judge, title=_("Rulings are signed with this name")),
        _search(panel),
    )


def _search(panel: "Panel") -> Tag:
    def first() -> Screen | None:
        return next((panel.desk.card(name) for name, _people in _found(panel)), None)

    box = tag(
        "input.search",
        name="@station",
        value=panel.sought,
        placeholder=_("Find a call or a name"),
        aria_label=_("Find a call or a name"),
        autocomplete="off",
        do=lambda: None,
        data_live=True,
    )
    found = [look([tag("b", name), people], partial(panel.desk.card, name)) for name, people in _found(panel)]
    listed = panel.sought.strip() and tag("div.found", found or tag("p", _("No such entrant.")))
    return tag("div.finder", box, tag("button", do=first, hidden=True, data_enter=True), listed)


def _found(panel: "Panel") -> list[tuple[str, str]]:
    if not panel.sought.strip():
        return []
    words, found = spellings(panel.sought), []
    with suppress(ContestError):
        for name, people in panel.desk.contest.entries[["entry", "operators"]].itertuples(index=False):
            if any(word in f"{name} {people}".upper() for word in words):
                found.append((name not in words, not name.startswith(tuple(words)), name, people))
    return [(name, people) for *_closeness, name, people in sorted(found)[:_MOST_FOUND]]


def _steps(panel: "Panel") -> Iterator[Tag]:
    desk = panel.desk
    for number, (kind, each) in enumerate(desk.panels.items(), 1):
        # The count of disputes follows each ruling; the other badges wait until the judge is idle.
        if kind is Disputes and desk.queue.is_at_hand:
            desk.badges[kind] = each.step.badge()
        here = each is panel and not any(isinstance(top, Protest | Journal) for top in panel.screens[1:])
        yield tag(
            "button.step",
            tag("span.number", number),
            each.step.title,
            _badge(desk.badges.get(kind)),
            do=partial(panel.go, kind),
            aria_current="step" if here else None,
        )


def _badge(badge: Badge | None) -> Tag | None:
    return tag(f"span.badge.{badge.kind}", badge.text, title=badge.meaning) if badge and badge.text else None


def _aside(panel: "Panel") -> Tag:
    def show(kind: type[Screen]) -> Screen:
        del panel.screens[1:]
        return panel.desk.kept(kind)

    return tag(
        "div.aside",
        (
            tag(
                "button.step",
                kind.title,
                _badge(panel.desk.badges.get(kind)),
                do=partial(show, kind),
                aria_current="page" if any(isinstance(top, kind) for top in panel.screens[1:]) else None,
            )
            for kind in (Protest, Journal)
            if not isinstance(panel.step, kind)
        ),
    )


def _answer(panel: "Panel") -> Tag:
    desk = panel.desk
    answer = desk.answer if desk.fills_page or desk.current is panel else None
    return tag(
        f"footer.{answer.kind if answer else ''}",
        tag(
            "span.said",
            answer.text if answer else _("Every ruling is saved at once, and can be undone."),
            role="status",
        ),
        answer
        and answer.undo
        and action(
            [_("Undo"), tag("kbd", "Ctrl+Z", aria_hidden="true")],
            partial(_ask_to_undo if answer.ask else _undo, answer),
            key="Ctrl+KeyZ",
        ),
        tag("span.working", _("Working…"), tag("progress")),
    )


def _ask_to_undo(answer: Answer) -> Question:
    return Question(answer.ask, _("Yes, undo"), partial(_undo, answer))


def _undo(answer: Answer) -> str:
    for step in filter(None, (answer.undo, answer.after_undo)):
        step()
    return _("Undone.")


def _question(question: Question) -> Tag:
    details = question.details and tag("ul", (tag("li", each) for each in question.details))
    buttons = row(
        look(_("Cancel"), lambda: None, key="Escape"), action(question.yes, question.then, "primary")
    )
    return tag(
        "div.veil",
        tag("div.question", tag("h2", question.text), details or None, buttons, role="alertdialog"),
    )


_KEPT_DRAWINGS = 8  # a click may come from a drawing that a newer one is about to replace


@dataclass
class _Drawing:
    turn: int
    screen: Screen
    handlers: list[Tag]


class Panel(anywidget.AnyWidget):
    _esm = static("fields.js", "panel.js")
    _css = static("controls.css", "desk.css", *(each.name for each in STATIC.glob("regulation*.css")))
    view = traitlets.Dict().tag(sync=True)
    shown = traitlets.Bool(True).tag(sync=True)
    # The page asks for a new drawing of an outdated panel once it is in sight.
    outdated = traitlets.Bool(False).tag(sync=True)

    def __init__(self, desk: Desk, step: Screen) -> None:
        super().__init__(shown=not (desk.fills_page and desk.current))
        self.desk, self.step = desk, step
        self.screens = [step]  # the step, and what is opened over it
        self.question: Question | None = None
        self.sought = ""  # in the search for a station
        self._drawings: dict[int, _Drawing] = {}
        self._heard = ""
        self._busy = False
        desk.panels[type(step)] = self
        desk.current = desk.current or self
        desk.badges_are_old = True
        self.on_msg(lambda _widget, event, buffers: self.hear(event, buffers))
        if self.shown:
            self.redraw()

    def body(self) -> Tag:
        with speaking(self.desk.contest.language):
            try:
                return self.screens[-1].draw()
            except Exception as error:
                return notice(explained(error), kind="error")

    def redraw(self) -> None:
        desk, number = self.desk, max(self._drawings, default=0) + 1
        self._drawings[number] = drawing = _Drawing(desk.turn, self.screens[-1], [])
        self._drawings.pop(number - _KEPT_DRAWINGS, None)
        with speaking(desk.contest.language):
            html = as_html(frame(self, self.body()), drawing.handlers)
        with self.hold_sync():
            self.outdated = False
            self.view = {
                "html": html,
                "number": number,
                "heard": self._heard,
                "language": desk.contest.language,
                "has_chores": drawing.screen.has_chores
                or (desk.queue.is_old and not desk.queue.is_held)
                or (desk.fills_page and desk.badges_are_old),
            }

    def outdate(self) -> None:
        self.question = None
        if not self._busy:
            self.outdated = True

    def go(self, step: type[Screen]) -> None:
        target = self.desk.panels[step]
        del target.screens[1:]
        self.desk.current = target

    def back(self) -> None:
        del self.screens[max(1, len(self.screens) - 1) :]

    def hear(self, event: dict[str, Any], buffers: Any = ()) -> None:
        """A click or a key, with what was typed since the last one; or the page's word that the judge is idle."""
        desk = self.desk
        with speaking(desk.contest.language):
            if event.get("idle"):
                self._chores()
            elif "drawing" in event:
                self._heard, self._busy = event["id"], True
                try:
                    self._click(event, buffers)
                finally:
                    self._busy = False
        if desk.fills_page and desk.current and desk.current is not self and "drawing" in event:
            desk.current.redraw()
            desk.current.shown, self.shown = True, False
        else:
            self.redraw()

    def _click(self, event: dict[str, Any], buffers: Any) -> None:
        desk, drawing = self.desk, self._drawings.get(event["drawing"])
        fresh = drawing is not None and drawing.turn == desk.turn
        control = drawing.handlers[event["do"]] if drawing else None
        if desk.fills_page:
            desk.turn += 1
        else:
            # Other cells stay in sight, and their buttons stay good until the contest changes.
            for each in self._drawings.values():
                each.turn = -1
        desk.current, self.question = self, None
        if desk.answer and desk.answer.kind != "good" and not desk.answer.undo:
            desk.answer = None
        typed = dict(event.get("typed", {}))
        desk.typed_judge, self.sought = (
            typed.pop("@judge", desk.typed_judge),
            typed.pop("@station", self.sought),
        )
        if drawing:
            drawing.screen.form.typed |= typed
        if not (control and control.do) or (control.attributes.get("data-act") and not fresh):
            desk.answer = Answer(
                _("Nothing was done: the screen had just changed. Look, and press again."), kind="warning"
            )
            return
        names = event.get("files", ())
        files = [
            {f"{n}/{name}": bytes(data) for n, (name, data) in enumerate(zip(names, buffers, strict=True))}
        ]
        try:
            self._run(control.do, files if names else [], bool(control.attributes.get("data-act")))
        except Exception as error:
            desk.answer = Answer(explained(error), kind="error")

    def _run(self, handler: Callable[..., Any], arguments: list[Any], acts: bool) -> None:
        screen, before = self.screens[-1], Before(self.desk.contest) if acts else None
        outcome = handler(*arguments)
        if isinstance(outcome, Question):
            self.question = outcome
        elif isinstance(outcome, Download):
            self.send({"download": outcome.name}, [outcome.data])
        elif isinstance(outcome, Screen):
            self.sought = ""
            self.screens.append(outcome)
        elif before:
            screen.forget_reason()
            self.desk.answer = before.answer(
                outcome if isinstance(outcome, Answer) else Answer(outcome or "")
            )

    def _chores(self) -> None:
        """Work that would hold up a key press."""
        desk = self.desk
        desk.badges_are_old = False
        desk.queue.rank_again()
        with suppress(ContestError):
            self.screens[-1].do_chores()
        if desk.fills_page:
            desk.count_badges(Journal)

    def __repr__(self) -> str:
        with speaking(self.desk.contest.language):
            # At the desk nothing is saved, and a step out of sight is not worth drawing.
            return str(self.step.title) if self.desk.fills_page else "\n".join(as_text(self.body()))

    def _repr_mimebundle_(self, **options: Any) -> Any:
        data, metadata = super()._repr_mimebundle_(**options) or ({}, {})
        return data | {"text/plain": repr(self)}, metadata
