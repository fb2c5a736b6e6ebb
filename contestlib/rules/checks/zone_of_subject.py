"""Warns when the zone that a station sent is not its subject's."""

from typing import Annotated, Literal

from contestlib.core.i18n import Message, _
from contestlib.core.sections import listed, sentence
from contestlib.rules.families import Check, Qso, Worked
from contestlib.rules.records.checked import Checked
from contestlib.rules.sections.conditions import SubjectCode
from contestlib.rules.sections.keys import ZoneField


class ZoneOfSubject(Check):
    starter = 'zones.1 = ["MA"]'

    kind: Annotated[Literal["zone_of_subject"], Message("the zones of the federal subjects")]
    field: Annotated[ZoneField, Message("The part of the exchange")]
    zones: Annotated[dict[str, tuple[SubjectCode, ...]], Message("One zone a line: 2 = MA, MO")]

    worked = Worked(
        'field = "zone"\nzones = { 2 = ["MA", "SV"] }', [Qso("R9CC", 5)], score=1, finding="zone_differs"
    )

    @property
    def attributes(self) -> list[str]:
        return ["subject"]

    def apply(self, checked: Checked) -> None:
        zones = {subject: zone for zone, subjects in self.zones.items() for subject in subjects}
        for entry in checked.qsos.entries:
            sent, expected = entry.sent.get(self.field), zones.get(entry.subject)
            if sent and expected and sent != expected:
                message = Message(
                    "The station sent zone {sent}, but the federal subject {subject} is in zone {zone} ({clause}).",
                    sent=sent,
                    subject=entry.subject,
                    zone=expected,
                    clause=self.clause,
                )
                checked.findings.append(entry.finding("zone_differs", "warning", message))

    def describe(self) -> str:
        zones = (f"{zone}: {listed(subjects)}" for zone, subjects in self.zones.items())
        return sentence(_("A zone that does not fit the station's federal subject is reported"), *zones)
