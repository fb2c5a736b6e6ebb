"""The result as a pure function of the logs, the regulation and the rulings."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.i18n import Message
from contestlib.core.records import Finding, Intake
from contestlib.core.rulings import CORRECTIONS, Ruling, in_force, of_kind, stale
from contestlib.engine.crosscheck.checking import Checked, check
from contestlib.engine.crosscheck.comparing import compare
from contestlib.engine.crosscheck.corrections import correct, fill_sent
from contestlib.engine.crosscheck.crediting import Marks, credit, marks_of
from contestlib.engine.crosscheck.diagnoses import diagnose
from contestlib.engine.crosscheck.lines import Lines, gather
from contestlib.engine.crosscheck.naming import Names
from contestlib.engine.crosscheck.pairing import pair
from contestlib.engine.crosscheck.qsos import Qsos
from contestlib.engine.crosscheck.remarks import remarks
from contestlib.engine.entries.entrants import Atlas, Entrants, enter
from contestlib.engine.entries.entry import Entry, by_name
from contestlib.engine.scoring.norms import Norm
from contestlib.engine.scoring.places import Ladders
from contestlib.engine.scoring.sanctions import by_regulation, over, with_rulings
from contestlib.engine.scoring.standings import Prize, Standings
from contestlib.engine.scoring.tally import Tally, Worth
from contestlib.regulation import Regulation

T = TypeVar("T")


@dataclass
class Paired:
    lines: Lines
    partner: Column
    corrected: Column
    by_judge: list[tuple[int, int]]
    findings: list[Finding]


@dataclass
class Judgement:
    """Everything that is known of a contest. Tables, documents and panels only read it."""

    regulation: Regulation
    intake: Intake
    atlas: Atlas
    norms: Sequence[Norm]
    journal: Sequence[Ruling]
    rulings: list[Ruling]  # those in force
    entrants: Entrants
    names: Names
    paired: Paired
    checked: Checked
    marks: Marks
    tally: Tally
    standings: Standings
    log_findings: Callable[[], list[Finding]]
    ruling_findings: list[Finding]

    @property
    def entries(self) -> list[Entry]:
        return self.entrants.entries

    @property
    def qsos(self) -> Qsos:
        return self.checked.qsos

    @property
    def lines(self) -> Lines:
        return self.checked.qsos.lines

    @cached_property
    def prizes(self) -> list[Prize]:
        return self.standings.prizes()

    @cached_property
    def findings(self) -> list[Finding]:
        found = [
            *self.intake.findings,
            *self.entrants.findings,
            *self.paired.findings,
            *self.log_findings(),
            *self.ruling_findings,
            *self._recordings(),
            *self._validity(),
        ]
        return sorted(found, key=lambda each: (each.file, each.line or 0))

    @property
    def municipalities(self) -> list[str]:
        """Suggested by the scored entries' districts and addresses."""
        return sorted({self.entries[number].municipality for number in self.standings.merits} - {""})

    def _recordings(self) -> Iterator[Finding]:
        rule = self.regulation.recording
        struck = np.bincount(self.lines.entry[self.marks.not_recorded], minlength=len(self.entries))
        for entry, count, claimed in zip(
            self.entries, struck.tolist(), self.tally.claimed.tolist(), strict=True
        ):
            if rule and over(count, claimed, rule.missing_percent):
                message = Message(
                    "QSOs missing from the recording: {count} of {total}, over {percent:g}%. It may be refused ({clause}).",
                    count=count,
                    total=claimed,
                    percent=rule.missing_percent,
                    clause=rule.clause,
                )
                yield entry.finding("recording", "warning", message)

    def _validity(self) -> Iterator[Finding]:
        rule = self.regulation.validity
        if rule and self.standings.void:
            message = Message(
                "The event is void: too few municipalities took part ({clause}).", clause=rule.clause
            )
            yield Finding("event_void", "error", message)
        elif rule and not of_kind(self.rulings, "municipalities"):
            found = self.municipalities
            message = Message(
                "Municipalities needed: {least} ({clause}). Found in the logs: {count} ({names}). Confirm the number.",
                least=rule.min_municipalities,
                clause=rule.clause,
                count=len(found),
                names=", ".join(found),
            )
            yield Finding(
                "municipalities", "warning" if len(found) >= rule.min_municipalities else "error", message
            )


class Engine:
    """Judges one set of logs again and again, redoing only the steps that the new rulings reach."""

    def __init__(self, intake: Intake, regulation: Regulation, atlas: Atlas) -> None:
        self.intake, self.regulation, self.atlas = intake, regulation, atlas
        self._steps: dict[str, tuple[Hashable, Any]] = {}

    def _step(self, name: str, inputs: Hashable, work: Callable[[], T]) -> T:
        if name not in self._steps or self._steps[name][0] != inputs:
            self._steps[name] = inputs, work()
        return self._steps[name][1]

    def judge(
        self, journal: Sequence[Ruling], norms: Sequence[Norm] = (), known: Sequence[Finding] = ()
    ) -> Judgement:
        intake, regulation, atlas = self.intake, self.regulation, self.atlas
        rulings = in_force(journal)
        on_entries = tuple(of_kind(rulings, "log", "rename", "entry"))
        entrants = self._step("entries", on_entries, lambda: enter(intake, regulation, on_entries, atlas))
        entries = entrants.entries
        layout = tuple((entry.station, entry.part, entry.log_numbers) for entry in entries)
        names = self._step("names", layout, lambda: Names(intake, entries, regulation))
        on_lines = tuple(of_kind(rulings, "pair", "accept_sent", *CORRECTIONS))
        paired = self._step("pairs", (layout, on_lines), lambda: self._pair(entries, names, on_lines))
        both = on_entries, on_lines
        worth = self._step("checks", both, lambda: self._check(paired, entries))
        qsos = worth.checked.qsos
        findings = list(known)
        marks = marks_of(len(paired.lines), names, rulings, findings)
        sanctions = with_rulings(
            self._step("sanctions", both, lambda: by_regulation(qsos)), qsos, rulings, findings
        )
        tally = Tally(worth, credit(worth.checked, marks), sanctions)
        counted = [ruling.count or 0 for ruling in of_kind(rulings, "municipalities")]
        void = bool(regulation.validity and counted and counted[-1] < regulation.validity.min_municipalities)
        standings = Standings(
            entries, regulation, Ladders(entries, regulation, sanctions.no_recording), tally.outcomes, void
        )

        def log_findings() -> list[Finding]:
            return self._step(
                "diagnoses", both, lambda: [*diagnose(qsos), *remarks(qsos, intake, atlas.districts)]
            )

        return Judgement(
            regulation=regulation,
            intake=intake,
            atlas=atlas,
            norms=norms,
            journal=tuple(journal),
            rulings=rulings,
            entrants=entrants,
            names=names,
            paired=paired,
            checked=worth.checked,
            marks=marks,
            tally=tally,
            standings=standings,
            log_findings=log_findings,
            ruling_findings=findings,
        )

    def _pair(self, entries: list[Entry], names: Names, rulings: Sequence[Ruling]) -> Paired:
        findings: list[Finding] = []
        typed = {ruling.value for ruling in rulings if isinstance(ruling.value, str)}
        lines = gather(self.intake, entries, self.regulation, typed)
        corrected = correct(lines, names, of_kind(rulings, *CORRECTIONS), findings)
        found = (names.find(ruling, findings) for ruling in of_kind(rulings, "pair"))
        by_judge = [(each[0][0], each[1][0]) for each in found if len(each) == 2]
        partner = pair(lines, self.regulation, by_judge)
        numbers = by_name(entries)
        accepted = of_kind(rulings, "accept_sent")
        findings += [stale(ruling, ruling.station) for ruling in accepted if ruling.station not in numbers]
        trusted = {number for ruling in accepted for number in numbers.get(ruling.station, ())}
        return Paired(
            fill_sent(lines, partner, trusted, self.regulation), partner, corrected, by_judge, findings
        )

    def _check(self, paired: Paired, entries: list[Entry]) -> Worth:
        comparison = compare(paired.lines, paired.partner, self.regulation)
        qsos = Qsos(paired.lines, paired.partner, comparison, entries, self.regulation, self.atlas.countries)
        return Worth(check(qsos))
