"""What surrounds every screen: the title, who is working, the search, the step bar, the answer and the question."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.records import Finding
from contestlib.workbook.steps.card import Protest
from contestlib.workbook.steps.journal_screen import Journal
from contestlib.workbook.toolkit.answers import Answer, Question
from contestlib.workbook.toolkit.markup import Handler, Tag, action, look, notice, row, tag
from contestlib.workbook.toolkit.screen import Badge, Desk, Screen, spellings

ASIDE = (Protest, Journal)  # at the right of the step bar; they open over any step
_MOST_FOUND = 8
# The codes of the findings about the folder that stand above every step.
_NOTICED = ("judged_differently", "journal_shrunk", "second_journal", "second_settings")
_MOST_PLACES = 100  # that the browser's Back can return to


class Frame:
    """Where the judge is in one panel: the step, the screens opened over it, and the question being asked.

    At the desk one frame has all the steps. In an ordinary notebook each cell has a frame with one.
    """

    def __init__(self, desk: Desk, first: type[Screen]) -> None:
        self.desk = desk
        self.steps: list[Screen] = [desk.kept(first)]
        self.screens = self.steps[:]  # the present step, then what is opened over it
        self.question: Question | None = None
        self.sought = ""  # in the search for a station
        self.notices: list[Finding] = []
        self._hidden: set[str] = set()  # the texts of the notices that the judge has put away
        self._places: dict[str, list[Screen]] = {}

    def add_step(self, kind: type[Screen]) -> None:
        """Put a step into the bar, and go to it if the judge was there when the contest was last closed."""
        if (step := self.desk.kept(kind)) not in self.steps:
            self.steps.append(step)
            if self.desk.memory.recall("step") == kind.__name__:
                self.screens = [step]

    def open(self, screen: Screen) -> None:
        """Go to a step, or open any other screen over the present one."""
        self.sought = ""
        if screen in self.steps:
            self.screens = [screen]
        elif isinstance(screen, ASIDE):
            self.screens = [self.screens[0], screen]
        elif screen in self.screens:
            del self.screens[self.screens.index(screen) + 1 :]
        else:
            self.screens.append(screen)

    def place(self) -> str:
        """Return a name for where the judge is now, by which `return_to` comes back here."""
        name = "-".join(str(id(screen)) for screen in self.screens)
        self._places[name] = self.screens[:]
        if len(self._places) > _MOST_PLACES:
            del self._places[next(iter(self._places))]
        return name

    def return_to(self, place: str) -> None:
        self.screens, self.question = self._places.get(place, self.screens)[:], None

    def look_for_notices(self) -> None:
        found = self.desk.contest._folder_findings()
        self.notices = [
            finding for finding in found if finding.code in _NOTICED and finding.severity != "info"
        ]

    def ask_who_is_working(self, then: Handler) -> Question:
        """Return the question that comes before the first ruling. `then` makes that ruling once there is a name."""
        desk = self.desk

        def sign(name: str = "") -> object:
            desk.judge_name = name or desk.judge_name
            return then()

        members = [action(member.name, partial(sign, member.name)) for member in desk.contest.settings.panel]
        typed = tag("input", name="@who", placeholder=_("Surname and initials"), autocomplete="off")
        details = (_("The journal and the protocol name the judge who made each ruling."),)
        return Question(_("Who is working now?"), _("Go on"), sign, details, [row(members), typed])

    def draw(self, body: Tag, shows_answer: bool) -> Tag:
        """Return the whole panel, with `body`, the drawing of the top screen, in the middle."""
        desk, top = self.desk, self.screens[-1]
        over = None
        if len(self.screens) > 1:
            back = look(["← ", self.screens[-2].title], self._close_top, "back", "Escape", _("Back (Esc)"))
            over = tag("div.over", back, tag("h2", top.title), self._subtitle())
        return tag(
            "div.frame",
            self._header(),
            tag("nav.steps", desk.fills_page and self._step_bar(), self._aside(), aria_label=_("Steps")),
            tag(
                "div.notices",
                desk.remark and notice(desk.remark, kind="warning"),
                map(self._notice, self.notices),
            ),
            tag("main", over, body, data_key=id(top)),
            self._footer(desk.answer if shows_answer else None),
            self.question and _dialog(self.question),
        )

    def _notice(self, finding: Finding) -> Tag | None:
        """Return a finding about the folder: its first line, the rest folded, and the button that it proposes."""
        if (text := str(finding.message)) in self._hidden:
            return None
        first, _break, rest = text.partition("\n")
        said = tag("details", tag("summary", first), rest) if rest else tag("p", first)
        journal = finding.proposal and finding.proposal.arguments.get("journal")
        merge = journal and action(_("Take in a journal"), partial(self._merge, Path(str(journal))), "small")
        return notice(
            said, merge, look(_("Hide"), partial(self._hidden.add, text), "small"), kind=finding.severity
        )

    def _merge(self, path: Path) -> Answer:
        answer = self.desk.kept(Journal).merge(path.read_bytes())
        self.open(self.desk.kept(Journal))
        return answer

    def _subtitle(self) -> object:
        # What fails here has failed in the screen's own drawing too, and is told there.
        with suppress(ContestError):
            return self.screens[-1].subtitle()
        return None

    def _close_top(self) -> None:
        del self.screens[max(1, len(self.screens) - 1) :]

    def _header(self) -> Tag:
        """Return the top line: the way to all contests, the title, the judge's name and the search."""
        desk, regulation = self.desk, self.desk.contest.regulation
        judge = tag(
            "input",
            name="@judge",
            value=desk.judge_name,
            autocomplete="off",
            placeholder=_("who is working?"),
        )
        return tag(
            "header",
            desk.start_screen and tag("a.home", "☰", href=desk.start_screen, title=_("All contests")),
            tag("h1", regulation.title, title=regulation.title),
            tag("span.day", f"{regulation.period.start_utc:%d.%m.%Y}"),
            tag("label.judge", _("Judge"), judge, title=_("Rulings are signed with this name")),
            self._search(),
        )

    def _search(self) -> Tag:
        """Return the search box with what it has found. Enter opens the card of the first."""

        def first_card() -> Screen | None:
            return next((self.desk.card(name) for name, _people in self._found()), None)

        words = _("Find a call or a name")
        box = tag(
            "input.search",
            name="@station",
            value=self.sought,
            placeholder=words,
            aria_label=words,
            autocomplete="off",
            do=lambda: None,
            data_live=True,
        )
        found = [
            look([tag("b", name), people], partial(self.desk.card, name)) for name, people in self._found()
        ]
        listed = self.sought.strip() and tag("div.found", found or tag("p", _("No such entrant.")))
        return tag("div.finder", box, tag("button", do=first_card, hidden=True, data_enter=True), listed)

    def _found(self) -> list[tuple[str, str]]:
        """Return the name and the operators of the entries that fit the search: the exact call, then those it begins."""
        if not self.sought.strip():
            return []
        words, found = spellings(self.sought), []
        with suppress(ContestError):
            for name, people in self.desk.contest.entries[["entry", "operators"]].itertuples(index=False):
                if any(word in f"{name} {people}".upper() for word in words):
                    found.append((name not in words, not name.startswith(tuple(words)), name, people))
        return [(name, people) for *_closeness, name, people in sorted(found)[:_MOST_FOUND]]

    def _step_bar(self) -> Iterator[Tag]:
        is_aside = any(isinstance(screen, ASIDE) for screen in self.screens[1:])
        for number, step in enumerate(self.steps, 1):
            is_here = step is self.screens[0] and not is_aside
            yield self._link(type(step), "step" if is_here else None, tag("span.number", number))

    def _aside(self) -> Tag:
        opened = [type(screen) for screen in self.screens]
        links = (
            self._link(kind, "page" if kind in opened else None) for kind in ASIDE if kind is not opened[0]
        )
        return tag("div.aside", links)

    def _link(self, kind: type[Screen], current: str | None, number: Tag | None = None) -> Tag:
        badge = _badge(self.desk.badges.get(kind))
        return tag(
            "button.step", number, kind.title, badge, do=partial(self.desk.kept, kind), aria_current=current
        )

    def _footer(self, answer: Answer | None) -> Tag:
        """Return the bottom strip: the answer, and the button that undoes the last action that can be undone."""
        said = answer.text if answer else _("Every ruling is saved at once, and can be undone.")
        undo = None
        if self.desk.undoable:
            last = self.desk.undoable[-1]
            label = _("Undo") if last is answer else _("Undo the previous action")
            keys = tag("kbd", "Ctrl+Z", aria_hidden="true")
            undo = action(
                [label, keys],
                partial(self._ask_to_undo, last),
                "" if last is answer else "earlier",
                key="Ctrl+KeyZ",
            )
            undo.attributes["title"] = last.deed or last.text
        return tag(
            f"footer.{answer.kind if answer else ''}",
            tag("span.said", said, role="status"),
            undo,
            tag("span.working", _("Working…"), tag("progress")),
        )

    def _ask_to_undo(self, answer: Answer) -> Question | Answer:
        if answer.ask:
            return Question(answer.ask, _("Yes, undo"), partial(self._undo, answer))
        return self._undo(answer)

    def _undo(self, answer: Answer) -> Answer:
        """Take back the last action that can be, and say which it was. The one before it is then the next."""
        assert answer.undo
        outcome = answer.undo()
        self.desk.undoable.pop()
        if answer.after_undo:
            answer.after_undo()
        if isinstance(outcome, Answer):
            return Answer(outcome.text)
        return Answer(_("Undone: “{deed}”.", deed=(answer.deed or answer.text).rstrip(".")))


def _badge(badge: Badge | None) -> Tag | None:
    return tag(f"span.badge.{badge.kind}", badge.text, title=badge.meaning) if badge and badge.text else None


def _dialog(question: Question) -> Tag:
    details = tag("ul", (tag("li", detail) for detail in question.details)) if question.details else None
    buttons = row(
        look(_("Cancel"), lambda: None, key="Escape"), action(question.yes, question.then, "primary")
    )
    box = tag("div.question", tag("h2", question.text), details, question.body, buttons, role="alertdialog")
    return tag("div.veil", box, data_key=id(question))
