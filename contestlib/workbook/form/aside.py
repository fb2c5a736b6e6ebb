"""What stands beside the form: the mistakes, the regulation in words, the trial, and what the draft has inherited.

There the judge also types a QSO or a few, and sees what the draft gives for them, with the arithmetic. They are made
into a log and judged like any other, as if every correspondent had confirmed them.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from functools import partial
from string import ascii_uppercase
from typing import Any

import pandas as pd

from contestlib.contest import Contest
from contestlib.core.errors import ContestError
from contestlib.core.i18n import NO_CLAUSE, _
from contestlib.core.radio import BANDS
from contestlib.core.verdicts import OK, VERDICT_NAMES, VERDICTS
from contestlib.engine.judging import Judgement
from contestlib.engine.scoring.tally import Tally, arithmetic
from contestlib.geography.subjects import SUBJECTS
from contestlib.regulation import Regulation
from contestlib.regulation.describe import describe
from contestlib.regulation.draft.doubts import Inherited, doubts, inherited, origin_of
from contestlib.regulation.draft.draft import Draft
from contestlib.regulation.draft.fields import words_of
from contestlib.regulation.draft.pages import Problem
from contestlib.rules.checks.eligible_partners import EligiblePartners
from contestlib.tables.of_signing import calendar
from contestlib.workbook.form.session import Session, Trial, as_file, tried
from contestlib.workbook.toolkit.markup import (
    Handler,
    Tag,
    action,
    heading,
    hint,
    live,
    look,
    nothing,
    notice,
    pane,
    row,
    tag,
)
from contestlib.workbook.toolkit.screen import Screen
from contestlib.workbook.toolkit.table import Table

SAMPLE = "sample:"  # before the names of these fields, which are no part of the regulation
_MOST_QSOS = 12
_EXAMPLE_SUBJECT = "SV"  # that of the exchange's examples of what is received
# The findings that are shown. The rest are about a header, which a sample has not.
_OF_THE_QSOS = ("formula_no_value", "value_not_allowed", "strange_value")

_QUICK = 20_000  # lines; a larger contest is not judged after each change unless the judge asks


def _exchange(regulation: Regulation, side: int) -> str:
    fields = (field for field in regulation.exchange.fields if not field.optional)
    return " ".join(field.example(side) for field in fields)


def _correspondent(regulation: Regulation, number: int) -> tuple[str, str]:
    """Return a call and its exchange to begin with. They are of a subject that the regulation admits."""
    day, rules = regulation.period.start_utc.date(), regulation.rules(EligiblePartners)
    admitted = (
        code
        for code in (_EXAMPLE_SUBJECT, *SUBJECTS)
        if SUBJECTS[code].call_areas and all(rule.admits(code, day) for rule in rules)
    )
    code = next(admitted, _EXAMPLE_SUBJECT)
    call = f"R{SUBJECTS[code].call_areas[0]}A{ascii_uppercase[number]}"
    return call, re.sub(rf"\b{_EXAMPLE_SUBJECT}(?=\d*\b)", code, _exchange(regulation, 1))


def _numbered(sent: str, regulation: Regulation, later: int) -> str:
    """Return the exchange that is sent so many QSOs later: the same, but for its serial."""
    kinds, words = [field.kind for field in regulation.exchange.fields], sent.split()
    if "serial" not in kinds:
        return sent
    # Where the parts are joined or one is left out, the serial is taken to be the last number.
    numbers = [position for position, word in enumerate(words) if word.isdecimal() and len(word) < 10]
    own = kinds.index("serial") if len(words) == len(kinds) else max(numbers, default=-1)
    if own in numbers:
        words[own] = f"{int(words[own]) + later:0{len(words[own])}}"
    return " ".join(words)


class SampleQsos:
    def __init__(self, screen: Screen) -> None:
        self._form, self._contest = screen.form, screen.contest
        self._count = 1
        self._judged: tuple[object, Judgement] | None = None  # the last one, with what it was made from

    def draw(self, draft: Draft, readings: dict[str, str]) -> Iterator[object]:
        regulation = draft.regulation
        assert regulation
        mains = [category.id for category in regulation.categories if not category.added_to]
        yield row(
            self._text("call", _("Own call"), "R3AAA", "short"),
            self._text("sent", _("Exchange sent"), _exchange(regulation, 0)),
            len(mains) > 1 and self._choice("category", _("Category"), mains),
        )
        rows = [self._qso(regulation, number) for number in range(self._count)]
        try:
            judgement = self._judge(draft, readings, self._log(regulation))
        except ContestError as error:
            yield [rows, notice(str(error), kind="error")]
            return
        tally = Tally(judgement.sheet, judgement.sheet.as_claimed(), judgement.tally.sanctions)
        is_whole = len(judgement.lines) == self._count and len(judgement.entries) == 1
        for number, fields in enumerate(rows):
            yield tag("div.sample", fields, is_whole and _worth(tally, number))
        yield row(
            self._count < _MOST_QSOS and look(_("+ a QSO"), lambda: self._resize(1), "small"),
            self._count > 1 and look(_("− the last QSO"), lambda: self._resize(-1), "small"),
        )
        if is_whole:
            yield _total(tally)
        else:
            yield notice(_("Fill in both calls and both exchanges."), kind="warning")
        for finding in judgement.findings:
            if finding.code in _OF_THE_QSOS or (finding.line and finding.severity == "error"):
                yield notice(str(finding.message), kind="warning")
        yield hint(
            _("The QSOs are taken as confirmed. The points are worked out by the draft, as in the contest.")
        )

    def _resize(self, change: int) -> None:
        self._count += change

    def _text(self, name: str, label: str, given: str, size: str = "") -> Tag:
        return live(self._form.text(SAMPLE + name, label, given, size), lambda: None)

    def _choice(self, name: str, label: str, names: Sequence[str], allowed: Sequence[str] = ()) -> Tag:
        """The first of the `allowed` names is chosen at the start."""
        options, given = dict(zip(names, names, strict=True)), allowed[0] if allowed else ""
        return self._form.choice(SAMPLE + name, label, options, given, "short", then=lambda: None)

    def _qso(self, regulation: Regulation, number: int) -> Tag:
        air, first_tour = regulation.air, regulation.period.tours[0]
        time = regulation.period.start_utc + timedelta(minutes=number)
        call, received = _correspondent(regulation, number)
        return row(
            self._text(f"time{number}", _("Time, UTC"), f"{time:%H:%M}", "short"),
            self._choice(f"band{number}", _("Band"), air.bands, first_tour.bands),
            self._choice(f"mode{number}", _("Mode"), air.modes, first_tour.modes),
            self._text(f"call{number}", _("Correspondent"), call, "short"),
            self._text(f"received{number}", _("Exchange received"), received),
        )

    def _log(self, regulation: Regulation) -> str:
        """Return the fields as a Cabrillo log. A time of day before the start is taken for one of the next day."""

        def typed(name: str) -> str:
            return self._form[SAMPLE + name]

        start, call = regulation.period.start_utc, typed("call")
        lines = ["START-OF-LOG: 3.0", f"CALLSIGN: {call}", f"CATEGORY: {typed('category')}"]
        for number in range(self._count):
            time = typed(f"time{number}").replace(":", "").replace(".", "").zfill(4)
            day = start + timedelta(days=time < f"{start:%H%M}")
            khz = BANDS[typed(f"band{number}")][0]  # the band's edge, which stands for the band alone
            sent = _numbered(typed("sent"), regulation, number)
            sides = " ".join([call, sent, typed(f"call{number}"), typed(f"received{number}")])
            lines.append(f"QSO: {khz} {typed(f'mode{number}')} {day:%Y-%m-%d} {time} {sides}")
        return "\n".join([*lines, "END-OF-LOG:", ""])

    def _judge(self, draft: Draft, readings: dict[str, str], log: str) -> Judgement:
        made_from = draft.text, readings, log
        if self._judged is None or self._judged[0] != made_from:
            with as_file(draft) as path:
                contest = Contest.from_logs(
                    {"QSO.log": log.encode()}, path, readings=readings, language=self._contest.language
                )
                self._judged = made_from, contest.judgement
        return self._judged[1]


def _worth(tally: Tally, line: int) -> Tag:
    """What one line brings, or why it brings nothing."""
    if (lost_to := tally.credit.lost_to[line]) != OK:
        return tag("p.worth.lost", tag("b", 0), f" — {VERDICTS[VERDICT_NAMES[lost_to]]}")
    points, workings = int(tally.points[line]), tally.sheet.explain(line)
    if points != tally.sheet.full_points[line]:
        workings = _("outside the best part of the log")
    figure = _("{count} {count:point|points}", count=points)
    return tag("p.worth", tag("b", figure), workings != str(points) and f" — {workings}")


def _total(tally: Tally) -> Iterator[Tag]:
    parts = tally.parts(0)
    for part in parts:
        details = tally.details(part.term, 0)
        yield tag("p", f"{part.term.label}: {part.value}", details and tag("small", details))
    yield tag("p.total", tag("b", f"{_('Score')}: {arithmetic(parts)}"))
    for category, outcome in tally.outcomes[0].tables:
        yield tag("p", f"{category}: {outcome.score}")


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
