"""The form as tags, and what stands beside it: the mistakes, the regulation in words, the trial, and what it has inherited.

Every field is live: a change is heard at once.
"""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from contestlib.core.i18n import _
from contestlib.regulation import Regulation
from contestlib.regulation.describe import describe
from contestlib.regulation.draft.cards import Card, Offer, Page
from contestlib.regulation.draft.doubts import Inherited, doubts, inherited, origin_of
from contestlib.regulation.draft.draft import Draft
from contestlib.regulation.draft.fields import NO_CLAUSE, Field, Flag, Lines, One, Several, Start, words_of
from contestlib.regulation.draft.pages import problems
from contestlib.tables.of_signing import calendar
from contestlib.workbook.form.session import Trial, tried
from contestlib.workbook.toolkit.controls import action, look
from contestlib.workbook.toolkit.markup import Handler, Tag, heading, hint, nothing, notice, pane, tag
from contestlib.workbook.toolkit.table import Table

if TYPE_CHECKING:
    from contestlib.workbook.form.editor import RegulationEditor

OPTION = (
    "/"  # between a field's name and that of its tick; with nothing after it, the list of further options
)


def live(control: Tag, then: Handler) -> Tag:
    for each in control.walk():
        if "name" in each.attributes:
            each.do, each.attributes["data-live"] = then, True
    return control


def page(editor: "RegulationEditor", parts: Page) -> Iterator[Tag]:
    for part in parts:
        if isinstance(part, str):
            yield hint(part)
        elif isinstance(part, Card):
            yield _card(editor, part)
        elif part.tables:
            yield _offer(editor, part)


def numbered_text(editor: "RegulationEditor") -> Tag:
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


def _offer(editor: "RegulationEditor", offer: Offer) -> Tag:
    buttons = (
        action(f"+ {words}", partial(editor.add, *new), "small") for words, new in offer.tables.items()
    )
    return tag("div.offer", buttons)


def _card(editor: "RegulationEditor", card: Card, within: bool = False) -> Tag:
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


def _field(editor: "RegulationEditor", field: Field) -> Tag:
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


def _several(editor: "RegulationEditor", field: Several) -> Tag:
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


_QUICK = 20_000  # lines; a larger contest is not judged after each change unless the judge asks


class Aside:
    def __init__(self, editor: "RegulationEditor") -> None:
        self._editor, self._table = editor, Table(editor, "results")
        self.trial = Trial()
        self._tried: object = None

    def _own_logs(self) -> bool:
        contest = self._editor.contest
        return self._editor.form.typed.get("logs", "own" if 0 < len(contest.qsos) <= _QUICK else "") == "own"

    def _to_try(self) -> object:
        editor = self._editor
        own = self._own_logs()
        return (
            editor.session.draft.text,
            editor.contest.language,
            own and (len(editor.contest.qsos), editor.contest.settings),
        )

    @property
    def is_old(self) -> bool:
        return self._editor.session.draft.regulation is not None and self._tried != self._to_try()

    def try_again(self) -> None:
        if self.is_old:
            session, self._tried = self._editor.session, self._to_try()
            try:
                self.trial = tried(session.draft, self._editor.contest, self._own_logs(), session.readings())
            except Exception as error:  # no click is waiting for this, so nothing else would show it
                self.trial = Trial(warnings=[_("The trial failed: {cause}", cause=repr(error))])

    def draw(self) -> Tag:
        editor = self._editor
        draft, regulation = editor.session.draft, editor.session.draft.regulation
        if regulation is None or editor.mistakes:
            return pane(heading(_("What must be mended")), self._mistakes(), width="half")
        others = list(inherited(draft)) if editor.is_borrowed else []
        titles = {"words": _("In words"), "trial": _("Trial")}
        if others:
            titles["inherited"] = _("From the other contest: {count}", count=len(others))
        tabs, tab = editor.form.tabs("aside", titles), editor.form["aside"]
        body = (
            self._trial()
            if tab == "trial"
            else self._inherited(draft, others)
            if tab == "inherited"
            else tag("div.words", _in_words(regulation))
        )
        warnings = tag("div.stack", (notice(each, kind="warning") for each in doubts(regulation)))
        return pane(tabs, warnings.children and warnings, body, width="half", key=tab, foot=self._summary())

    def _mistakes(self) -> Iterator[Tag]:
        editor = self._editor
        for each in problems(editor.mistakes, editor.pages):
            show = look(_("Show"), partial(editor.show, each.page or "text", each.card), "small")
            yield notice(each.text, " ", show, kind="error")

    def _summary(self) -> Tag:
        if self.is_old:
            return tag("p.hint.mute.summary", _("The trial is running…"))
        kind = _("Trial on this contest's logs.") if self._own_logs() else _("Trial on simulated logs.")
        warned = self.trial.warnings and tag(
            "a", " ⚠ ", _("See the warning"), do=partial(self._editor.form.__setitem__, "aside", "trial")
        )
        return tag("p.hint.mute.summary", f"{kind} {self.trial.summary}", warned or None)

    def _trial(self) -> list[object]:
        editor, results = self._editor, self.trial.results
        sources = {"simulated": _("on simulated logs")}
        if len(editor.contest.qsos):
            sources["own"] = _("on this contest's logs, without the rulings")
        choice = editor.form.choice(
            "logs", "", sources, "own" if self._own_logs() else "simulated", then=editor.hear
        )
        columns = "category place entry confirmed_qsos score" + " before" * ("before" in results)
        titles = {"before": _("Score now")}
        return [
            choice,
            [notice(each, kind="warning") for each in self.trial.warnings],
            self._table.draw(results, columns, titles=titles, searchable=False)
            if len(results)
            else nothing("…"),
        ]

    def _inherited(self, draft: Draft, others: list[Inherited]) -> list[object]:
        title = words_of((origin_of(draft) or {}).get("title"))
        return [
            hint(
                _(
                    "These come from “{title}”. Change them, drop them, or keep what is true of your contest.",
                    title=title,
                )
            ),
            [
                tag(
                    "div.inherited",
                    tag("p", tag("b", each.title), ": ", each.value),
                    action(_("Drop"), partial(self._editor.drop, each), "small"),
                )
                for each in others
            ],
        ]


def _in_words(regulation: Regulation) -> Iterator[Tag]:
    terms: list[tuple[Any, str]] = [
        (each.clause, f"{each.title}: " + ", ".join(filter(None, (_day(each.day), str(each.note)))))
        for each in calendar(regulation, None).itertuples()
    ]
    yield tag("h2", regulation.title)
    for title, rows in describe(regulation) + ([(_("Deadlines"), terms)] if terms else []):
        yield heading(title)
        for clause, text in rows:
            yield tag("p", text, clause != NO_CLAUSE and tag("small", _("cl. {clause}", clause=clause)))


def _day(day: Any) -> str:
    return "" if pd.isna(day) else f"{day:%d.%m.%Y}"
