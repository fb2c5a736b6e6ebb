"""Each entry's score and status, from its credited lines and what the judge has imposed on it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, assert_never

import numpy as np

from contestlib.core.columns import Column, exceeds_percent
from contestlib.core.i18n import Message, _
from contestlib.core.records import Finding
from contestlib.core.rulings import NoteRecording, Penalise, Reinstate, Ruling, StatusRuling
from contestlib.engine.checking.crediting import as_claimed
from contestlib.engine.entries.entrants import Targets
from contestlib.regulation import Regulation
from contestlib.rules.entry import Entry
from contestlib.rules.records.checked import Checked, Credit
from contestlib.rules.records.measures import Portion, Totals, Within
from contestlib.rules.records.sheet import MAIN, Fine, ScoreSheet, Step, Term, work_out


@dataclass(frozen=True)
class Status:
    code: str  # scored, check, removed or disqualified
    reason: Message | str = ""
    clause: str = ""


SCORED = Status("scored")


@dataclass
class Sanctions:
    fines: list[Fine] = field(default_factory=list)  # the last terms of the score sheet
    statuses: dict[int, Status] = field(default_factory=dict)  # by entry; these stand whatever is credited
    no_recording: set[int] = field(default_factory=set)  # entries that gave no audio recording
    recorded: set[int] = field(default_factory=set)  # and those that did


def sanctions_of(
    entries: list[Entry], targets: Targets, rulings: Sequence[Ruling], findings: list[Finding]
) -> Sanctions:
    """Gather the fines, statuses and recordings by entry. Fines add up; otherwise the later ruling stands."""
    check_logs = {
        number: Status("check", entry.check_reason, entry.check_clause)
        for number, entry in enumerate(entries)
        if entry.check_reason
    }
    sanctions = Sanctions(statuses=dict(check_logs))
    for number, fine in targets.each(rulings, Penalise, findings):
        sanctions.fines.append(
            Fine.on({number: fine.reason}, len(entries), fine.clause, fine.percent or 0, fine.points or 0)
        )
    for number, note in targets.each(rulings, NoteRecording, findings):
        gave = {number} if note.provided else set()
        sanctions.recorded = sanctions.recorded - {number} | gave
        sanctions.no_recording = (sanctions.no_recording | {number}) - gave
    for number, said in targets.each(rulings, StatusRuling, findings):
        lifted = isinstance(said, Reinstate)
        sanctions.statuses[number] = (
            check_logs.get(number, SCORED) if lifted else Status(said.status, said.reason, said.clause)
        )
    return sanctions


class Part(NamedTuple):
    term: Term
    counted: int | None  # how many of what the term counts
    value: int  # what it adds, subtracts or multiplies by
    change: int  # in the score; the changes add up to it


def columns(terms: Sequence[Term], parts: Sequence[Part]) -> list[tuple[str, int | None]]:
    """The same headings for every entry; a value is None where no term under it applies."""
    keys, multiplied = {}, False
    for term in terms:
        multiplied |= term.kind == "multiplier"
        keys[term] = term.heading, term.kind, multiplied or term.closing
    values: dict[tuple[str, str, bool], int | None] = dict.fromkeys(keys.values())
    # A judge can fine anybody, so this column is always there.
    values[_("Penalty"), "penalty", True] = 0
    for part in parts:
        values[keys[part.term]] = (values[keys[part.term]] or 0) + part.value
    return [(heading, value) for (heading, _kind, _below), value in values.items()]


def arithmetic(parts: Sequence[Part]) -> str:
    """Such as `(120 + 30) × (4 + 2) + 50 − 48 = 902`."""
    text = ""
    multipliers = [part for part in parts if part.term.kind == "multiplier"]
    for part in parts:
        match part.term.kind:
            case "points" | "bonus":
                text += f" + {part.value}" if text else str(part.value)
            case "penalty":
                text += f" − {part.value}"
            case "multiplier":
                if part is multipliers[0]:
                    text = f"{_bracketed(text)} × {_bracketed(' + '.join(str(multiplier.value) for multiplier in multipliers))}"
            case _:
                assert_never(part.term.kind)
    return f"{text} = {sum(part.change for part in parts)}" if len(parts) > 1 else text


def _bracketed(text: str) -> str:
    return f"({text})" if " " in text else text


def score_sheet(checked: Checked, regulation: Regulation) -> ScoreSheet:
    """The regulation's terms and limits, as its rules of scoring and removal enter them."""
    sheet = ScoreSheet(checked, lambda: as_claimed(checked))
    for rule in regulation.scoring:
        rule.apply(sheet)
    for check in regulation.checks:
        check.reprice(sheet)
    bounds = [removal.bound(sheet) for removal in regulation.removals]
    # Of several causes of removal, one that no ruling on a QSO can lift is the one named.
    sheet.limits = sorted(bounds, key=lambda bound: bool(bound.limit.measures))
    return sheet


class Outcome(NamedTuple):
    """All that an entry's places depend on."""

    score: int
    confirmed: int  # QSOs
    claimed: int  # QSOs
    status: Status
    tables: tuple[tuple[str, "Outcome"], ...] = ()  # in each of its categories that has a score of its own

    def of(self, category: str) -> "Outcome":
        """Return the outcome in one of the entry's categories: a band's table counts that band alone."""
        return dict(self.tables).get(category, self) if self.tables else self


class _Filled(NamedTuple):
    """The sheet of one table, by entry."""

    steps: list[Step]
    counts: list[Column | None]  # by step: how many of what its term counts
    taken: Column  # the position of the candidate that counts, or -1


class Tally:
    """The score sheet filled in for every entry. Where a method takes a category, that may have a score of its own."""

    def __init__(self, sheet: ScoreSheet, credit: Credit, sanctions: Sanctions) -> None:
        self.sheet, self.credit, self.sanctions = sheet, credit, sanctions
        self.terms = [*sheet.terms, *sanctions.fines]
        self.totals = sheet.totals(credit)
        self.outcomes = self.outcomes_of(self.totals)
        self._filled: dict[str, _Filled] = {}

    @cached_property
    def points(self) -> Column:
        """By line. One outside its entry's best bands, tours or hours has none."""
        points = self.sheet.points(self.credit)
        for entry in range(len(self.outcomes)) if self.sheet.choices else ():
            if portion := self.portion(entry):
                own = self.sheet.qsos.lines.of(entry)
                points[own] *= portion.has(own)
        return points

    def _fill(self, category: str) -> _Filled:
        table = category if category in self.sheet.tables else MAIN
        if table not in self._filled:
            totals, taken = self.sheet.counting(self.totals, table)
            counts = [term.counted(totals) for term in self.terms]
            self._filled[table] = _Filled(work_out(self.terms, totals), counts, taken)
        return self._filled[table]

    def portion(self, entry: int, category: str = MAIN) -> Portion | None:
        """Return the lines that an entry's score is made of; None stands for its whole log."""
        table, taken = self.sheet.tables.get(category), self._fill(category).taken[entry]
        if taken >= 0:
            return self.sheet.candidates[category if table else MAIN][taken].portion
        return table.portion if table else None

    def parts(self, entry: int, category: str = MAIN) -> list[Part]:
        """Return the terms that apply to an entry, with their figures."""
        steps, counts, _taken = self._fill(category)
        return [
            Part(term, None if count is None else int(count[entry]), int(value[entry]), int(change[entry]))
            for (term, value, change, _score), count in zip(steps, counts, strict=True)
            if term.applies[entry]
        ]

    def details(self, term: Term, entry: int, category: str = MAIN) -> str:
        """Return in words what a term counted for an entry; for the QSO points, which portion of the log counts."""
        own, portion = self.sheet.qsos.lines.of(entry), self.portion(entry, category)
        credit = self.credit.at(np.arange(own.start, own.stop))
        if portion and term.kind == "points":
            return str(portion.name)
        return term.details(entry, portion.only(credit) if portion else credit)

    def outcomes_of(self, totals: Totals) -> list[Outcome]:
        """Return an outcome for each row of the totals, be they the real ones or those under a ruling that is tried."""
        sheet, entries, statuses = self.sheet, totals.entry, self._statuses(totals)
        figures = (self._scores(totals, MAIN), totals[sheet.confirmed], sheet.claimed[entries])
        outcomes = list(map(Outcome, *(column.tolist() for column in figures), statuses))
        lines = sheet.qsos.lines
        for name, (portion, members) in sheet.tables.items():
            score, confirmed = self._scores(totals, name), totals[Within(sheet.confirmed, portion)]
            claimed = np.bincount(
                lines.entry[portion.has(slice(None)) & ~lines.x_qso], minlength=len(members)
            )
            for row in np.flatnonzero(members[entries]).tolist():
                own = Outcome(int(score[row]), int(confirmed[row]), int(claimed[entries[row]]), statuses[row])
                outcomes[row] = outcomes[row]._replace(tables=(*outcomes[row].tables, (name, own)))
        return outcomes

    def _scores(self, totals: Totals, table: str) -> Column:
        return work_out(self.terms, self.sheet.counting(totals, table)[0])[-1].score

    def _statuses(self, totals: Totals) -> list[Status]:
        """By row: the judge's word, else the first rule of removal that holds."""
        removed: dict[int, Status] = {}
        for limit, percent, code, clause, applies in self.sheet.limits:
            count, base = limit.share(totals)
            for row in np.flatnonzero(exceeds_percent(count, base, percent) & applies[totals.entry]).tolist():
                removed.setdefault(row, Status(code, limit.reason(int(count[row]), int(base[row])), clause))
        imposed = self.sanctions.statuses
        return [
            imposed.get(entry) or removed.get(row, SCORED) for row, entry in enumerate(totals.entry.tolist())
        ]
