"""A share of the score, taken once however many of the causes hold."""

from collections.abc import Iterator
from typing import Annotated, Literal

from contestlib.core.i18n import Message, _
from contestlib.core.sections import Choices, Percent, listed, sentence
from contestlib.rules.entry import Entry
from contestlib.rules.families import Qso, Scoring, Worked
from contestlib.rules.records.sheet import Fine, ScoreSheet
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.keys import Mistake, needs_field

_CAUSES = {
    "operator_data": Message("an operator's data is incomplete"),
    "sent_age": Message("the age sent is wrong"),
}


class Penalty(Scoring):
    kind: Annotated[Literal["penalty"], Message("a penalty for the header")]
    percent: Annotated[Percent, Message("Per cent")]
    causes: Annotated[
        tuple[Literal["operator_data", "sent_age"], ...], Message("Its causes"), Choices(**_CAUSES)
    ]
    # Whether foreign operators need a patronymic too.
    foreign_patronymic: Annotated[bool, Message("Foreigners need a patronymic too")] = False

    worked = Worked(
        'percent = 50\ncauses = ["operator_data"]',
        [Qso("R3AB", 5), Qso("R9CC", 10), Qso("R0CD", 15)],
        score=3 - 2,  # half of 3 is rounded up
        header={"OPERATORS": "Образцов, Иван"},
    )

    def mistakes(self, regulation: BaseRegulation) -> Iterator[Mistake]:
        if "sent_age" in self.causes:
            yield from needs_field(regulation, "age")

    def apply(self, sheet: ScoreSheet) -> None:
        qsos = sheet.qsos
        reasons = {
            number: cause
            for number, entry in enumerate(qsos.entries)
            if not entry.listener and (cause := next(self._causes(entry, qsos.regulation), None))
        }
        sheet.add(Fine.on(reasons, len(qsos.entries), self.clause, self.percent))

    def _causes(self, entry: Entry, regulation: BaseRegulation) -> Iterator[Message]:
        patronymic = self.foreign_patronymic or not entry.foreign
        complete = [
            person.surname and person.name and person.birth_year and (person.patronymic or not patronymic)
            for person in entry.operators
        ]
        if "operator_data" in self.causes and not (complete and all(complete)):
            yield Message("An operator's surname, name, patronymic or year of birth is missing")
        years = [person.birth_year for person in entry.operators if person.birth_year]
        sent = entry.sent.get(regulation.exchange.named("age") or "", "")
        if "sent_age" in self.causes and years and sent and sent != str(age := regulation.year - min(years)):
            yield Message("The age sent is {sent}, but the oldest operator is {age}", sent=sent, age=age)

    def describe(self) -> str:
        return sentence(
            _("Penalty of {percent:g}%", percent=self.percent),
            listed(_CAUSES[cause] for cause in self.causes),
        )
