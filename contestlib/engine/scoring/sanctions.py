"""Penalties, and what takes an entry out of the standings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from contestlib.core.i18n import Message
from contestlib.core.records import Finding
from contestlib.core.rulings import STATUSES, Ruling, of_kind, stale
from contestlib.engine.crosscheck.qsos import Qsos
from contestlib.engine.entries.entry import by_name
from contestlib.regulation.scoring import Penalty, SerialShare


@dataclass(frozen=True)
class Fine:
    reason: Message | str
    clause: str
    percent: float = 0
    points: int = 0

    def of(self, score: int) -> int:
        """Rounded half up, in whole numbers so that no binary fraction tips it."""
        return min(score, self.points + (score * round(self.percent * 1000) + 50_000) // 100_000)


@dataclass(frozen=True)
class Status:
    code: str  # scored, check, removed or disqualified
    reason: Message | str = ""
    clause: str = ""


@dataclass
class Sanctions:
    """By the number of an entry."""

    fines: dict[int, list[Fine]] = field(default_factory=lambda: defaultdict(list))
    statuses: dict[int, Status] = field(default_factory=dict)  # these stand whatever is credited
    no_recording: set[int] = field(default_factory=set)


def over(count: int, total: int, percent: float) -> bool:
    return count * 100_000 > total * round(percent * 1000)


def by_regulation(qsos: Qsos) -> Sanctions:
    sanctions = Sanctions()
    for number, entry in enumerate(qsos.entries):
        if entry.check_reason:
            sanctions.statuses[number] = Status("check", entry.check_reason, entry.check_clause)
        if entry.listener:
            continue
        for penalty in qsos.regulation.rules(Penalty):
            if cause := next(_causes(qsos, number, penalty), None):
                sanctions.fines[number].append(Fine(cause, penalty.clause, penalty.percent))
        for rule in qsos.regulation.rules(SerialShare):
            missing, claimed = _missing_serials(qsos, number)
            if over(missing, claimed, rule.percent):
                reason = Message(
                    "Skipped or repeated serials: {count} of {total}, over {percent:g}%",
                    count=missing,
                    total=claimed,
                    percent=rule.percent,
                )
                sanctions.statuses.setdefault(number, Status("removed", reason, rule.clause))
    return sanctions


def with_rulings(
    base: Sanctions, qsos: Qsos, rulings: Sequence[Ruling], findings: list[Finding]
) -> Sanctions:
    fines = defaultdict(list, {number: list(each) for number, each in base.fines.items()})
    sanctions = Sanctions(fines, dict(base.statuses))
    numbers = by_name(qsos.entries)
    for ruling in of_kind(rulings, "penalty", "recording", *STATUSES):
        if ruling.station not in numbers:
            findings.append(stale(ruling, ruling.station))
        for number in numbers.get(ruling.station, ()):
            if ruling.kind == "penalty":
                fines[number].append(
                    Fine(ruling.reason, ruling.clause, ruling.percent or 0, ruling.points or 0)
                )
            elif ruling.kind == "recording":
                (sanctions.no_recording.discard if ruling.provided else sanctions.no_recording.add)(number)
            elif ruling.kind != "reinstate":
                code = "removed" if ruling.kind == "remove" else "disqualified"
                sanctions.statuses[number] = Status(code, ruling.reason, ruling.clause)
            else:
                sanctions.statuses[number] = (
                    base.statuses[number] if qsos.entries[number].check_reason else Status("scored")
                )
    return sanctions


def _causes(qsos: Qsos, number: int, rule: Penalty) -> Iterator[Message]:
    entry = qsos.entries[number]
    patronymic = rule.foreign_patronymic or not entry.foreign
    complete = [
        each.surname and each.name and each.birth_year and (each.patronymic or not patronymic)
        for each in entry.operators
    ]
    if "operator_data" in rule.causes and not (complete and all(complete)):
        yield Message("An operator's surname, name, patronymic or year of birth is missing")
    years = [each.birth_year for each in entry.operators if each.birth_year]
    sent = entry.sent.get(qsos.regulation.exchange.named("age") or "", "")
    if "sent_age" in rule.causes and years and sent and sent != str(age := qsos.regulation.year - min(years)):
        yield Message("The age sent is {sent}, but the oldest operator is {age}", sent=sent, age=age)


def _missing_serials(qsos: Qsos, number: int) -> tuple[int, int]:
    """How many of the numbers from 1 to N a log of N lines never sent, and N."""
    lines, exchange = qsos.lines, qsos.regulation.exchange
    own, serial = lines.of(number), exchange.named("serial") or ""
    sent, claimed = lines.values[serial].numbers[lines.sent[serial][own]], ~lines.x_qso[own]
    tours = qsos.tour[own] if exchange.serials_per_tour else np.zeros(len(sent))
    missing = 0
    for tour in np.unique(tours):
        wanted = np.arange(1, claimed[tours == tour].sum() + 1)
        missing += int((~np.isin(wanted, sent[tours == tour])).sum())
    return missing, int(claimed.sum())
