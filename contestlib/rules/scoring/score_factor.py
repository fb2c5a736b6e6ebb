"""Multiplies the finished score of the entries that fit, by a number or by a formula of what each has sent."""

from collections.abc import Collection, Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from contestlib.core.columns import most_common
from contestlib.core.i18n import Message, _
from contestlib.core.sections import Text, sentence
from contestlib.rules.families import Qso, Scoring, Worked
from contestlib.rules.formulas import (
    MOST_FACTOR,
    Formula,
    OrFormula,
    attributes_named,
    formula_mistakes,
    written,
)
from contestlib.rules.records.sheet import Rise, ScoreSheet
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.conditions import Condition
from contestlib.rules.sections.keys import Mistake


class ScoreFactor(Scoring):
    starter = "factor = 2"

    kind: Annotated[Literal["score_factor"], Message("a factor on the score")]
    title: Annotated[Text, Message("Heading in the protocol")]
    factor: Annotated[
        float | str, OrFormula(1, MOST_FACTOR, whole=False), Message("Factor: a number or a formula")
    ]
    when: Annotated[Condition, Message("Only for entries")] = Field(default_factory=Condition)

    worked = Worked(
        'title = "Low power"\nfactor = 1.5\nwhen.power = ["QRP"]',
        [Qso("R3AB", 5), Qso("R9CC", 10), Qso("R0CD", 15)],
        score=5,  # 3 × 1.5, rounded up
        header={"CATEGORY-POWER": "QRP"},
    )

    @property
    def attributes(self) -> Collection[str]:
        return attributes_named(self.factor)

    def mistakes(self, regulation: BaseRegulation) -> Iterator[Mistake]:
        return formula_mistakes("factor", self.factor, regulation, of_entry=True)

    def apply(self, sheet: ScoreSheet) -> None:
        """Work the factor out once for each entry, and add it as the sheet's closing term."""
        applies, lines = sheet.entries_that(self.when), sheet.qsos.lines
        formula = Formula(self.factor, sheet.facts)
        factors, typical = np.ones(len(applies)), {}
        for entry in np.flatnonzero(applies & (np.diff(lines.bounds) > 0)).tolist():
            # A slip in one line's exchange must not change the factor, so the commonest value counts.
            own = lines.of(entry)
            _values, first, ids = np.unique(formula.values[own], return_index=True, return_inverse=True)
            typical[entry] = line = own.start + int(first[most_common(ids)])
            if 1 <= formula.values[line] <= MOST_FACTOR:
                factors[entry] = formula.values[line]
            else:
                message = Message(
                    "The formula (clause {clause}) has no value from 1 to {most} for this entry, and 1 is taken.",
                    clause=self.clause,
                    most=MOST_FACTOR,
                )
                sheet.checked.findings.append(
                    sheet.qsos.entries[entry].finding("formula_no_value", "warning", message)
                )
        is_formula = isinstance(self.factor, str)
        label = (
            self.title
            if is_formula
            else Message("{title} (× {factor:g})", title=self.title, factor=self.factor)
        )
        sheet.add(
            Rise(
                kind="bonus",
                label=label,
                clause=self.clause,
                applies=applies,
                factor=factors,
                workings=lambda entry: (
                    f"× {formula.workings(typical[entry])}" if is_formula and entry in typical else ""
                ),
            )
        )

    def describe(self) -> str:
        text = _(
            "{title}: the score is multiplied by {factor}", title=self.title, factor=written(self.factor)
        )
        return sentence(text, self.when.describe())
