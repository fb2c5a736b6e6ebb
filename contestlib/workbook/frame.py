"""What surrounds every screen: the title, the search for a station, the step bar, the answer and the question."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.workbook.controls import action, look
from contestlib.workbook.disputes import Disputes
from contestlib.workbook.journal import Journal
from contestlib.workbook.markup import Tag, notice, row, tag
from contestlib.workbook.outcomes import Answer, Question
from contestlib.workbook.protest import Protest
from contestlib.workbook.screen import Badge, Screen
from contestlib.workbook.state import spellings

if TYPE_CHECKING:
    from contestlib.workbook.panel import Panel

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
