"""What stands beside the form: the mistakes, the regulation in words, the trial, and what it has inherited."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from contestlib.core.i18n import _
from contestlib.regulation import Regulation
from contestlib.regulation.describe import describe
from contestlib.regulation.draft.doubts import doubts
from contestlib.regulation.draft.draft import Draft
from contestlib.regulation.draft.fields import NO_CLAUSE, words_of
from contestlib.regulation.draft.inherited import Inherited, inherited, origin_of
from contestlib.regulation.draft.pages import problems
from contestlib.tables.of_calendar import calendar
from contestlib.workbook.controls import action, look
from contestlib.workbook.markup import Tag, heading, hint, nothing, notice, pane, tag
from contestlib.workbook.regulation.trial import Trial, tried
from contestlib.workbook.table import Table

if TYPE_CHECKING:
    from contestlib.workbook.regulation.editor import RegulationEditor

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
