"""Each entry's score and status, from its credited lines."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from contestlib.core.columns import Column, exceeds_percent
from contestlib.engine.crosscheck.crediting import Credit
from contestlib.engine.scoring.parts import Part
from contestlib.engine.scoring.sanctions import SCORED, Sanctions, Status
from contestlib.engine.scoring.sheet import ScoreSheet, Step, work_out
from contestlib.rules.measures import Totals


class Outcome(NamedTuple):
    """All that an entry's place depends on."""

    score: int
    confirmed: int  # QSOs
    claimed: int  # QSOs
    status: Status


class Tally:
    """The score sheet filled in for every entry."""

    def __init__(self, sheet: ScoreSheet, credit: Credit, sanctions: Sanctions) -> None:
        self.sheet, self.credit, self.sanctions = sheet, credit, sanctions
        self.terms = [*sheet.terms, *sanctions.fines]
        self.totals = sheet.totals(credit)
        self.outcomes = self.outcomes_of(self.totals)

    @cached_property
    def points(self) -> Column:
        """By line."""
        return self.sheet.points(self.credit)

    @cached_property
    def _steps(self) -> list[Step]:
        return work_out(self.terms, self.totals)

    @cached_property
    def _counts(self) -> list[Column | None]:
        return [term.counted(self.totals) for term, *_figures in self._steps]

    def parts(self, entry: int) -> list[Part]:
        """The terms that apply to an entry."""
        return [
            Part(term, None if count is None else int(count[entry]), int(value[entry]), int(change[entry]))
            for (term, value, change, _score), count in zip(self._steps, self._counts, strict=True)
            if term.applies[entry]
        ]

    def outcomes_of(self, totals: Totals) -> list[Outcome]:
        sheet, entries = self.sheet, totals.entry
        removed: dict[int, Status] = {}
        for rule, limit, applies in sheet.limits:
            count, base = limit.share(totals)
            code = "check" if rule.to == "check_log" else "removed"
            for row in np.flatnonzero(exceeds_percent(count, base, rule.percent) & applies[entries]).tolist():
                removed.setdefault(
                    row, Status(code, limit.reason(int(count[row]), int(base[row])), rule.clause)
                )
        columns = (
            entries,
            work_out(self.terms, totals)[-1].score,
            totals[sheet.confirmed],
            sheet.claimed[entries],
        )
        return [
            Outcome(score, confirmed, claimed, self.sanctions.statuses.get(entry) or removed.get(row, SCORED))
            for row, (entry, score, confirmed, claimed) in enumerate(
                zip(*(each.tolist() for each in columns), strict=True)
            )
        ]
