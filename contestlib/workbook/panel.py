"""The widget that a notebook's cell shows: a screen in its frame, and the judge's clicks on it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import anywidget
import traitlets

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _, speaking
from contestlib.workbook.answers import Before
from contestlib.workbook.frame import frame
from contestlib.workbook.markup import Tag, as_html, as_text, notice
from contestlib.workbook.outcomes import Answer, Download, Question
from contestlib.workbook.page import STATIC, static
from contestlib.workbook.screen import Screen
from contestlib.workbook.state import Desk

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
                return notice(_explained(error), kind="error")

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
            desk.answer = Answer(_explained(error), kind="error")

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
            desk.count_badges()

    def __repr__(self) -> str:
        with speaking(self.desk.contest.language):
            # At the desk nothing is saved, and a step out of sight is not worth drawing.
            return str(self.step.title) if self.desk.fills_page else "\n".join(as_text(self.body()))

    def _repr_mimebundle_(self, **options: Any) -> Any:
        data, metadata = super()._repr_mimebundle_(**options) or ({}, {})
        return data | {"text/plain": repr(self)}, metadata


def _explained(error: Exception) -> str:
    """A judge can do nothing with a traceback."""
    if isinstance(error, ContestError | OSError):
        return str(error)
    return _("Something went wrong in the program; your rulings are safe. {cause}", cause=repr(error))
