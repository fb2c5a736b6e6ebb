"""The result as a pure function of the logs, the regulation and the rulings."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from contestlib.core.columns import Column
from contestlib.core.records import Finding, Intake
from contestlib.core.rulings import (
    AcceptSent,
    CorrectField,
    Correction,
    PairLines,
    Rename,
    Ruling,
    SetEntry,
    SetLog,
    in_force,
    of_kind,
    stale,
)
from contestlib.engine.crosscheck.checking import Checked
from contestlib.engine.crosscheck.comparing import compare
from contestlib.engine.crosscheck.corrections import correct, fill_sent
from contestlib.engine.crosscheck.crediting import Credit, credit
from contestlib.engine.crosscheck.diagnoses import diagnose
from contestlib.engine.crosscheck.lines import Lines, gather
from contestlib.engine.crosscheck.marks import Marks, marks_of
from contestlib.engine.crosscheck.naming import Names
from contestlib.engine.crosscheck.pairing import pair
from contestlib.engine.crosscheck.qsos import Qsos
from contestlib.engine.crosscheck.remarks import remarks
from contestlib.engine.entries.entrants import Atlas, Entrants, enter
from contestlib.engine.entries.entry import Entry, by_name
from contestlib.engine.scoring.norms import Norm
from contestlib.engine.scoring.places import Ladders
from contestlib.engine.scoring.sanctions import sanctions_of
from contestlib.engine.scoring.sheet import ScoreSheet
from contestlib.engine.scoring.standings import Prize, Standings
from contestlib.engine.scoring.tally import Outcome, Tally
from contestlib.regulation import Regulation

T = TypeVar("T")


@dataclass
class Paired:
    lines: Lines  # with the judge's corrections
    partner: Column  # by line: the other log's line, or -1
    corrected: Column  # by line: a ruling changed what it says
    by_judge: list[tuple[int, int]]  # the pairs that the judge made
    findings: list[Finding]  # rulings that no longer fit


@dataclass
class Judgement:
    """Everything that is known of a contest. Tables, documents and panels only read it."""

    regulation: Regulation
    intake: Intake  # every file, as read
    atlas: Atlas  # the lists of countries and districts
    norms: Sequence[Norm]  # the judge's table of sport ranks
    journal: Sequence[Ruling]  # every ruling ever made
    rulings: list[Ruling]  # those in force
    entrants: Entrants  # the entries, and what became of each file
    names: Names  # finds the lines that rulings name
    paired: Paired  # which line answers which
    checked: Checked  # what each line fails
    marks: Marks  # the judge's word on each line
    tally: Tally  # what counts, and the scores
    standings: Standings  # places, teams and awards
    log_findings: Callable[[], list[Finding]]  # faults of whole logs, looked for only when asked
    ruling_findings: list[Finding]  # about the journal, and rulings that no longer fit

    @property
    def entries(self) -> list[Entry]:
        return self.entrants.entries

    @property
    def qsos(self) -> Qsos:
        return self.checked.qsos

    @property
    def lines(self) -> Lines:
        return self.qsos.lines

    @property
    def credit(self) -> Credit:
        return self.tally.credit

    @property
    def sheet(self) -> ScoreSheet:
        return self.tally.sheet

    @property
    def outcomes(self) -> list[Outcome]:
        return self.tally.outcomes

    @cached_property
    def prizes(self) -> list[Prize]:
        return self.standings.prizes()

    @cached_property
    def findings(self) -> list[Finding]:
        recording, validity = self.regulation.recording, self.regulation.validity
        found = [
            *self.intake.findings,
            *self.entrants.findings,
            *self.paired.findings,
            *self.log_findings(),
            *self.ruling_findings,
            *(
                recording.findings(self.qsos, self.marks.not_recorded, self.sheet.claimed)
                if recording
                else ()
            ),
            *(validity.findings(self.standings, self.rulings) if validity else ()),
        ]
        return sorted(found, key=lambda each: (each.file, each.line or 0))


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
        on_entries = tuple(each for each in rulings if isinstance(each, SetLog | Rename | SetEntry))
        entrants = self._step("entries", on_entries, lambda: enter(intake, regulation, on_entries, atlas))
        entries = entrants.entries
        layout = tuple((entry.station, entry.part, entry.log_numbers) for entry in entries)
        names = self._step("names", layout, lambda: Names(intake, entries, regulation))
        on_lines = tuple(each for each in rulings if isinstance(each, PairLines | AcceptSent | Correction))
        paired = self._step("pairs", (layout, on_lines), lambda: self._pair(entries, names, on_lines))
        both = on_entries, on_lines
        sheet = self._step("checks", both, lambda: self._check(paired, entries))
        checked = sheet.checked
        findings = list(known)
        marks = marks_of(len(paired.lines), names, rulings, findings)
        sanctions = sanctions_of(entries, rulings, findings)
        tally = Tally(sheet, credit(checked, marks), sanctions)
        void = bool(regulation.validity and regulation.validity.voids(rulings))
        standings = Standings(
            entries, regulation, Ladders(entries, regulation, sanctions.no_recording), tally.outcomes, void
        )

        def log_findings() -> list[Finding]:
            return self._step(
                "diagnoses",
                both,
                lambda: [*diagnose(checked.qsos), *remarks(checked, intake, atlas.districts)],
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
            checked=checked,
            marks=marks,
            tally=tally,
            standings=standings,
            log_findings=log_findings,
            ruling_findings=findings,
        )

    def _pair(self, entries: list[Entry], names: Names, rulings: Sequence[Ruling]) -> Paired:
        findings: list[Finding] = []
        typed = {ruling.value for ruling in of_kind(rulings, CorrectField) if isinstance(ruling.value, str)}
        lines = gather(self.intake, entries, self.regulation, typed)
        corrected = correct(lines, names, of_kind(rulings, Correction), findings)
        found = (names.find(ruling, findings) for ruling in of_kind(rulings, PairLines))
        by_judge = [(each[0][0], each[1][0]) for each in found if len(each) == 2]
        partner = pair(lines, self.regulation, by_judge)
        numbers = by_name(entries)
        accepted = of_kind(rulings, AcceptSent)
        findings += [stale(ruling, ruling.station) for ruling in accepted if ruling.station not in numbers]
        trusted = {number for ruling in accepted for number in numbers.get(ruling.station, ())}
        return Paired(
            fill_sent(lines, partner, trusted, self.regulation), partner, corrected, by_judge, findings
        )

    def _check(self, paired: Paired, entries: list[Entry]) -> ScoreSheet:
        comparison = compare(paired.lines, paired.partner, self.regulation)
        qsos = Qsos(paired.lines, paired.partner, comparison, entries, self.regulation, self.atlas.countries)
        return ScoreSheet(Checked(qsos))
