"""What stands beside the form: the mistakes, the regulation in words, the trial, and what the draft has inherited."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd

from contestlib.core.i18n import NO_CLAUSE, _
from contestlib.regulation import Regulation
from contestlib.regulation.describe import describe
from contestlib.regulation.draft.doubts import Inherited, doubts, inherited, origin_of
from contestlib.regulation.draft.draft import Draft
from contestlib.regulation.draft.fields import words_of
from contestlib.regulation.draft.pages import Problem
from contestlib.tables.of_signing import calendar
from contestlib.workbook.form.sample_qsos import SampleQsos
from contestlib.workbook.form.session import Session, Trial, tried
from contestlib.workbook.toolkit.controls import action, look
from contestlib.workbook.toolkit.markup import Handler, Tag, heading, hint, nothing, notice, pane, tag
from contestlib.workbook.toolkit.screen import Screen
from contestlib.workbook.toolkit.table import Table

_QUICK = 20_000  # lines; a larger contest is not judged after each change unless the judge asks


class Aside:
    """`show` opens a page of the form at a card, and `drop` takes something inherited out of the draft."""

    def __init__(self, screen: Screen, session: Session, show: Handler, drop: Handler) -> None:
        self._contest, self._form, self._session = screen.contest, screen.form, session
        self._show, self._drop, self._table = show, drop, Table(screen, "results")
        self._sample = SampleQsos(screen)
        self.trial = Trial()
        self._tried: object = None

    def _own_logs(self) -> bool:
        contest = self._contest
        return self._form.typed.get("logs", "own" if 0 < len(contest.qsos) <= _QUICK else "") == "own"

    def _to_try(self) -> object:
        """What a trial depends on."""
        logs = self._own_logs() and (len(self._contest.qsos), self._contest.settings)
        return self._session.draft.text, self._contest.language, logs

    @property
    def is_old(self) -> bool:
        return self._session.draft.regulation is not None and self._tried != self._to_try()

    def try_again(self) -> None:
        if self.is_old:
            session, self._tried = self._session, self._to_try()
            try:
                self.trial = tried(session.draft, self._contest, self._own_logs(), session.readings())
            except Exception as error:  # no click is waiting for this, so nothing else would show it
                self.trial = Trial(warnings=[_("The trial failed: {cause}", cause=repr(error))])

    def draw(self, mistakes: list[Problem]) -> Tag:
        draft, regulation = self._session.draft, self._session.draft.regulation
        if regulation is None or mistakes:
            return pane(heading(_("What must be fixed")), self._mistakes(mistakes), width="half")
        others = list(inherited(draft)) if self._session.is_borrowed else []
        titles = {"words": _("In words"), "sample": _("Try a QSO"), "trial": _("Trial")}
        if others:
            titles["inherited"] = _("From the other contest: {count}", count=len(others))
        tabs, tab = self._form.tabs("aside", titles), self._form["aside"]
        bodies: dict[str, Callable[[], object]] = {
            "words": lambda: tag("div.words", _in_words(regulation)),
            "sample": lambda: self._sample.draw(draft, self._session.readings()),
            "trial": self._trial,
            "inherited": lambda: self._inherited(draft, others),
        }
        body = bodies[tab]()
        warnings = tag("div.stack", (notice(doubt, kind="warning") for doubt in doubts(regulation)))
        return pane(tabs, warnings.children and warnings, body, width="half", key=tab, foot=self._summary())

    def _mistakes(self, mistakes: list[Problem]) -> Iterator[Tag]:
        for mistake in mistakes:
            show = look(_("Show"), partial(self._show, mistake.page or "text", mistake.card), "small")
            yield notice(mistake.text, " ", show, kind="error")

    def _summary(self) -> Tag:
        if self.is_old:
            return tag("p.hint.mute.summary", _("The trial is running…"))
        kind = _("Trial on this contest's logs.") if self._own_logs() else _("Trial on simulated logs.")
        warned = self.trial.warnings and tag(
            "a", " ⚠ ", _("See the warning"), do=partial(self._form.__setitem__, "aside", "trial")
        )
        return tag("p.hint.mute.summary", f"{kind} {self.trial.summary}", warned or None)

    def _trial(self) -> Iterator[Tag]:
        results = self.trial.results
        sources = {"simulated": _("on simulated logs")}
        if len(self._contest.qsos):
            sources["own"] = _("on this contest's logs, without the rulings")
        chosen = "own" if self._own_logs() else "simulated"
        yield self._form.choice("logs", "", sources, chosen, then=lambda: None)
        yield from (notice(warning, kind="warning") for warning in self.trial.warnings)
        columns = "category place entry confirmed_qsos score" + " before" * ("before" in results)
        titles = {"before": _("Score now")}
        yield (
            self._table.draw(results, columns, titles=titles, searchable=False)
            if len(results)
            else nothing("…")
        )

    def _inherited(self, draft: Draft, others: list[Inherited]) -> Iterator[Tag]:
        title = words_of((origin_of(draft) or {}).get("title"))
        advice = _(
            "These come from “{title}”. Change them, drop them, or keep what is true of your contest.",
            title=title,
        )
        yield hint(advice)
        for kept in others:
            drop = action(_("Drop"), partial(self._drop, kept), "small")
            yield tag("div.inherited", tag("p", tag("b", kept.title), ": ", kept.value), drop)


def _in_words(regulation: Regulation) -> Iterator[Tag]:
    terms: list[tuple[Any, str]] = []
    for deadline in calendar(regulation, None).itertuples():
        day = "" if pd.isna(deadline.day) else f"{deadline.day:%d.%m.%Y}"
        terms.append(
            (deadline.clause, f"{deadline.title}: " + ", ".join(filter(None, (day, str(deadline.note)))))
        )
    yield tag("h2", regulation.title)
    for title, rows in describe(regulation) + ([(_("Deadlines"), terms)] if terms else []):
        yield heading(title)
        for clause, text in rows:
            yield tag("p", text, clause != NO_CLAUSE and tag("small", _("cl. {clause}", clause=clause)))
