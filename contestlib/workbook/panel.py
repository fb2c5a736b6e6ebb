"""The widget that a notebook's cell shows: it sends the page a frame with a screen in it, and hears the judge's clicks.

The page (static/panel.js) sends events, and each is answered with a new drawing. An event may have:

    id       any text; the drawing repeats it, so that the page knows what has been heard
    drawing  the number of the drawing that the judge was looking at
    typed    the fields of that drawing that have changed since the last event
    do       the number of the control that was pressed, with `files` if it takes an upload
    preview  the control is only about to be pressed; see `markup.action`
    place    where the browser's Back or Forward leads
    tab      a name that a browser's tab keeps when it is reloaded, with the `last` event before the reload
    idle     the judge is idle, so that slow work may be done
    watch    look whether another window has changed the contest; draw only if it has
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import anywidget
import traitlets

from contestlib.core.i18n import _, speaking
from contestlib.workbook.frame import Frame
from contestlib.workbook.steps.journal_screen import Journal, in_words
from contestlib.workbook.toolkit.answers import Answer, Before, Download, Question, explained
from contestlib.workbook.toolkit.markup import STATIC, Tag, UnfilledError, as_html, as_text, notice, static
from contestlib.workbook.toolkit.screen import Desk, Screen, UnsignedError

Event = dict[str, Any]

_KEPT_DRAWINGS = 8  # a click may come from a drawing that a newer one is about to replace
_KEPT_TABS = 6  # each holds a judged contest, and nothing tells the kernel that a tab was closed

_panel_of_tab: dict[str, "Panel"] = {}  # the one opened last comes last


@dataclass
class _Drawing:
    screen: Screen
    controls: list[Tag] = field(default_factory=list)  # by the numbers that the page knows them by
    is_current: bool = True  # no click or change has come since; only then may its actions run


class Panel(anywidget.AnyWidget):
    """One frame on the page. Whatever fails in a screen or a handler is told to the judge, and the panel goes on."""

    _esm = static("fields.js", "keys.js", "player.js", "panel.js")
    _css = static(
        "controls.css", "desk.css", "player.css", *(path.name for path in STATIC.glob("regulation*.css"))
    )
    view = traitlets.Dict().tag(sync=True)
    # The page asks for a new drawing of an outdated panel once it is in sight.
    outdated = traitlets.Bool(True).tag(sync=True)

    def __init__(self, desk: Desk, step: type[Screen]) -> None:
        super().__init__()
        self.frame = Frame(desk, step)
        self._drawings: dict[int, _Drawing] = {}
        # The ids of the last event, and of the last that the page waits for.
        self._heard = self._answered = ""
        self._focus = ""  # the field that the next drawing puts the cursor into
        self._is_hearing = False
        self._news = Answer()  # the last word of a change made in another window
        self._changes = 0  # of the contest, counted
        desk.contest.observe(self._contest_changed)
        self.on_msg(lambda _widget, event, buffers: self.hear(event, buffers))
        # At the desk the page first says which tab it is.
        if not desk.fills_page:
            with self._failure_told():
                self.frame.look_for_notices()
            self.redraw()

    @property
    def desk(self) -> Desk:
        return self.frame.desk

    @property
    def screens(self) -> list[Screen]:
        return self.frame.screens

    @property
    def step(self) -> Screen:
        return self.frame.screens[0]

    @property
    def question(self) -> Question | None:
        return self.frame.question

    def hear(self, event: Event, buffers: Sequence[Any] = ()) -> None:
        """Carry out one event of the page, and draw the panel again. `buffers` are the uploaded files' bytes."""
        if "tab" in event:
            self._take_over(event["tab"], event.get("last"))
        desk, shown_before = self.desk, self._what_is_shown()
        self._heard = event.get("id", self._heard)
        if {"do", "place", "tab"} & event.keys():
            self._answered = self._heard
        self._is_hearing = True
        with self._failure_told():
            if event.get("watch"):
                self._follow_folder()
            elif event.get("idle"):
                self._do_chores()
            else:
                self._hear_judge(event, buffers)
        self._is_hearing = False
        if len(self.frame.steps) > 1:
            desk.memory.note("step", type(self.step).__name__)
        if not event.get("watch") or self._what_is_shown() != shown_before:
            control = self._control(event) if event.get("preview") else None
            with control.preview() if control and control.preview else nullcontext():
                self.redraw()

    def _what_is_shown(self) -> object:
        return self._changes, self.desk.answer, self.frame.notices

    def body(self) -> Tag:
        """Return the drawing of the top screen, or the message of what prevents it."""
        with speaking(self.desk.contest.language):
            try:
                return self.screens[-1].draw()
            except Exception as error:
                return notice(explained(error), kind="error")

    def redraw(self) -> None:
        """Send the page a new drawing. The last few are kept, since a click names its control by number."""
        desk, number = self.desk, max(self._drawings, default=0) + 1
        self._drawings[number] = drawing = _Drawing(self.screens[-1])
        self._drawings.pop(number - _KEPT_DRAWINGS, None)
        body, answer = self.body(), desk.answer
        if answer and answer.undo and not any(answer is known for known in desk.undoable):
            desk.undoable.append(answer)
        with speaking(desk.contest.language):
            html = as_html(self.frame.draw(body, desk.panel_in_use is self), drawing.controls)
        with self.hold_sync():
            self.outdated = False
            self.view = {
                "html": html,
                "number": number,
                "heard": self._heard,
                "answered": self._answered,
                "focus": self._focus,
                "place": self.frame.place(),
                "language": desk.contest.language,
                "has_chores": drawing.screen.has_chores or (desk.fills_page and desk.badges_are_old),
            }
        self._focus = ""

    @contextmanager
    def _failure_told(self) -> Iterator[None]:
        """Speak the contest's language, and turn any failure into the answer."""
        with speaking(self.desk.contest.language):
            try:
                yield
            except Exception as error:
                self.desk.answer, self.desk.panel_in_use = Answer(explained(error), kind="error"), self
                self._focus = error.field if isinstance(error, UnfilledError) else ""

    def _take_over(self, tab: str, last: Event | None) -> None:
        """Go on where the tab was before it was reloaded: the same screens, the same typing, the same undo."""
        if (earlier := _panel_of_tab.pop(tab, self)) is not self:
            # What a page sends as it closes may never arrive.
            if last and last["id"] != earlier._heard:
                earlier.hear(last)
            self.frame = earlier.frame
            self.desk.contest.observe(self._contest_changed)
            self.desk.panel_in_use = self
            earlier.close()
        _panel_of_tab[tab] = self
        for forgotten in list(_panel_of_tab)[:-_KEPT_TABS]:
            _panel_of_tab.pop(forgotten).close()

    def _control(self, event: Event) -> Tag | None:
        drawing = self._drawings.get(event.get("drawing", 0))
        return drawing.controls[event["do"]] if drawing and "do" in event else None

    def _hear_judge(self, event: Event, buffers: Sequence[Any]) -> None:
        drawing = self._drawings.get(event.get("drawing", 0))
        self._take_typing(event.get("typed", {}), drawing)
        if "place" in event:
            self.frame.return_to(event["place"])
            self._expire_drawings()
        elif "tab" in event:
            self._follow_folder()
        elif "do" in event and not event.get("preview"):
            self._click(event, drawing, buffers)

    def _take_typing(self, typed: dict[str, str], drawing: _Drawing | None) -> None:
        """Give the frame its own fields, whose names begin with @, and the screen the rest."""
        desk = self.desk
        desk.judge_name = typed.get("@who", typed.get("@judge", desk.judge_name))
        self.frame.sought = typed.get("@station", self.frame.sought)
        fields = {name: text for name, text in typed.items() if not name.startswith("@")}
        if fields and drawing:
            drawing.screen.form.typed |= fields
            drawing.screen.remember_typing()
            if drawing.screen.keeps_typing and desk.answer and desk.answer.kind == "good":
                desk.answer = None  # it may say "saved", which is no longer true

    def _click(self, event: Event, drawing: _Drawing | None, buffers: Sequence[Any]) -> None:
        """Run the pressed control. An action runs only if the judge saw the contest and the screen as they now are."""
        desk, control = self.desk, self._control(event)
        is_action = bool(control and control.attributes.get("data-act"))
        desk.panel_in_use, self.frame.question = self, None
        is_stale = drawing is None or (is_action and not drawing.is_current)
        if (is_action and self._follow_folder()) or is_stale:
            is_news = desk.answer is not None and desk.answer is self._news
            cause = self._news.text if is_news else _("The screen had just changed.")
            desk.answer = Answer(
                _("Nothing was done. {cause} Look, and press again.", cause=cause), kind="warning"
            )
            self._expire_drawings()
            return
        assert control and control.do
        self._expire_drawings()
        if desk.answer and desk.answer.kind != "good" and not desk.answer.undo:
            desk.answer = None
        # Files from different folders may have one name, so each is put under its number.
        uploads = enumerate(zip(event.get("files", ()), buffers, strict=True))
        files = {f"{number}/{name}": bytes(data) for number, (name, data) in uploads}
        desk.is_acting, desk.progress = True, self._report_progress
        try:
            self._run(partial(control.do, files) if files else control.do, is_action)
        finally:
            desk.is_acting = False
        if is_action and self.frame.notices:
            self.frame.look_for_notices()

    def _run(self, handler: Callable[[], Any], is_action: bool) -> None:
        """Call a handler, and do with its outcome what `Screen` promises."""
        screen, before = self.screens[-1], Before(self.desk.contest) if is_action else None
        try:
            outcome = handler()
        except UnsignedError:
            outcome = self.frame.ask_who_is_working(then=handler)
        if isinstance(outcome, Question):
            self.frame.question = outcome
        elif isinstance(outcome, Download):
            self.send({"download": outcome.name}, [outcome.data])
        elif isinstance(outcome, Screen):
            self.frame.open(outcome)
        elif before:
            answer = outcome if isinstance(outcome, Answer) else Answer(outcome or "")
            self.desk.answer = before.answer(answer)
            if answer.undo:
                screen.forget_reason()
        elif isinstance(outcome, Answer):
            self.desk.answer = outcome
        screen.remember_typing()

    def _follow_folder(self) -> bool:
        """Take in what another window or program has saved, and say so. Return whether there was anything."""
        desk, contest = self.desk, self.desk.contest
        answer, undoable = desk.answer, desk.undoable[:]
        rulings, stamp = contest._journal.rulings, contest._stamp
        contest._catch_up()
        self.frame.look_for_notices()
        if (contest._journal.rulings, contest._stamp) == (rulings, stamp):
            # The contest also tells of a change when only what is found about its folder has changed.
            desk.answer, desk.undoable = answer, undoable
            return False
        text = _("The contest was changed in another window.")
        if new := contest._journal.rulings[len(rulings) :]:
            text += f" {new[-1].judge or _('Judge')}: {in_words(contest, new[-1])}"
        desk.answer = self._news = Answer(text, kind="warning")
        desk.panel_in_use = self
        return True

    def _do_chores(self) -> None:
        """Do work that would hold up a key press: the screens' own, or else counting the badges.

        They are two turns, so that a key pressed meanwhile waits for only one.
        """
        desk = self.desk
        if busy := [
            screen for screen in dict.fromkeys([self.screens[-1], *self.frame.steps]) if screen.has_chores
        ]:
            for screen in busy:
                screen.has_chores = False  # even if they fail
                with _failure_logged():
                    screen.do_chores()
            return
        desk.badges_are_old = False
        for screen in (*self.frame.steps, desk.kept(Journal)) if desk.fills_page else ():
            with _failure_logged():
                desk.badges[type(screen)] = screen.badge()

    def _report_progress(self, done: int, total: int) -> None:
        self.send({"progress": done / max(total, 1)})

    def _expire_drawings(self) -> None:
        for drawing in self._drawings.values():
            drawing.is_current = False

    def _contest_changed(self) -> None:
        self._changes += 1
        self.frame.question = None
        self._expire_drawings()
        if not self._is_hearing:
            self.outdated = True

    def __repr__(self) -> str:
        with speaking(self.desk.contest.language):
            # At the desk nothing is saved, so the text is not worth drawing.
            return str(self.step.title) if self.desk.fills_page else "\n".join(as_text(self.body()))

    def _repr_mimebundle_(self, **options: Any) -> Any:
        data, metadata = super()._repr_mimebundle_(**options) or ({}, {})
        return data | {"text/plain": repr(self)}, metadata


@contextmanager
def _failure_logged() -> Iterator[None]:
    """What fails in the background fails again, in words, when its step is drawn."""
    try:
        yield
    except Exception as error:
        explained(error)
