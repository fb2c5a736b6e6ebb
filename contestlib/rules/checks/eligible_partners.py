"""QSOs count only with stations of these subjects and federal districts."""

from datetime import date
from typing import Annotated, Literal

import numpy as np

from contestlib.core.columns import look_up
from contestlib.core.i18n import Message, _
from contestlib.core.sections import listed, sentence
from contestlib.geography.subjects import federal_district
from contestlib.rules.families import Check, Qso, Worked
from contestlib.rules.records.checked import Checked
from contestlib.rules.sections.conditions import FederalDistrict, SubjectCode


class EligiblePartners(Check):
    kind: Annotated[Literal["eligible_partners"], Message("admitted correspondents")]
    subjects: Annotated[tuple[SubjectCode, ...], Message("Federal subjects of Russia")] = ()
    federal_districts: Annotated[tuple[FederalDistrict, ...], Message("Federal districts")] = ()
    foreign: Annotated[bool, Message("And foreign stations")] = False

    worked = Worked(
        'federal_districts = ["ДФО"]', [Qso("R9CC", 5), Qso("R0CD", 10), Qso("DL1EE", 15)], score=1
    )

    @property
    def attributes(self) -> list[str]:
        return ["subject"]

    def admits(self, subject: str, day: date) -> bool:
        """Whether a QSO with a Russian station counts. An unknown subject voids nothing; it is a finding."""
        everywhere = not (self.subjects or self.federal_districts)
        is_named = subject in self.subjects or federal_district(subject, day) in self.federal_districts
        return everywhere or not subject or is_named

    def apply(self, checked: Checked) -> None:
        qsos = checked.qsos
        day = qsos.regulation.period.start_utc.date()
        admitted = (self.admits(subject, day) for subject in qsos.subjects.texts)
        ineligible = np.where(qsos.foreign, not self.foreign, ~look_up(admitted, qsos.subject, bool))
        checked.void("INELIGIBLE", ineligible & ~qsos.lines.listening, self.clause)

    def describe(self) -> str:
        places = listed((*self.federal_districts, *self.subjects)) or _("Russia")
        return sentence(_("QSOs count only with: {places}", places=places), self.foreign and _("foreign"))
