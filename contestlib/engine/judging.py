"""The result as a pure function of the logs, the regulation and the rulings."""

from collections.abc import Callable, Collection, Hashable, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.history import Conflict, History
from contestlib.core.i18n import current_language
from contestlib.core.records import Finding, Intake, Proposal
from contestlib.core.rulings import (
    AcceptSent,
    CorrectField,
    Correction,
    DropColumn,
    LogCorrection,
    Mark,
    PairLines,
    Rename,
    ReorderFields,
    Ruling,
    SetEntry,
    SetLog,
    Withdraw,
    of_kind,
)
from contestlib.engine.checking.checks import check, remarks
from contestlib.engine.checking.clock_proposals import clock_findings
from contestlib.engine.checking.crediting import Marks, credit, lapse_reviews, marks_of
from contestlib.engine.entries.entrants import Atlas, Entrants, Targets, enter
from contestlib.engine.entries.selection import dates_astray, without_withdrawn
from contestlib.engine.faults.diagnoses import finding_of, log_faults
from contestlib.engine.faults.inquiry import LogFault
from contestlib.engine.matching.comparing import qsos_of
from contestlib.engine.matching.corrections import Gap, Names, correct, fill_in, follow_resent, reached_by
from contestlib.engine.matching.gathering import gather
from contestlib.engine.matching.pairing import pair
from contestlib.engine.scoring.standings import Ladders, Norm, Prize, Standings, norm_findings
from contestlib.engine.scoring.tally import Outcome, Tally, sanctions_of, score_sheet
from contestlib.engine.stakes.fair_play import Sign, sign_findings, signs
from contestlib.engine.trials import tried
from contestlib.regulation import Regulation
from contestlib.rules.checks.as_logged import AsLogged
from contestlib.rules.entry import Entry
from contestlib.rules.records.checked import Checked, Credit
from contestlib.rules.records.qsos import Lines, Qsos
from contestlib.rules.records.sheet import ScoreSheet

T = TypeVar("T")
_LINES_KEPT_FOR_TRIALS = 500_000
CLOCK_FINDINGS = ("clock_offset", "local_time", "wrong_date")


@dataclass
class Paired:
    lines: Lines  # with the judge's corrections
    partner: Column  # by line: the other log's line, or -1
    corrected: Column  # by line: a ruling changed what it says
    by_judge: list[tuple[int, int]]  # the pairs that the judge made
    findings: list[Finding]  # rulings that no longer fit


@dataclass(eq=False)
class Judgement:
    """Everything that is known of a contest. Tables, documents and panels only read it."""

    regulation: Regulation
    intake: Intake  # every file, as read
    atlas: Atlas  # the lists of countries and districts
    norms: Sequence[Norm]  # the judge's table of sport ranks
    journal: Sequence[Ruling]  # every ruling ever made
    rulings: list[Ruling]  # those in force
    conflicts: list[Conflict]  # among them
    targets: Targets  # finds the entries that rulings are on
    entrants: Entrants  # the entries, and what became of each file
    names: Names  # finds the lines that rulings name
    paired: Paired  # which line answers which
    checked: Checked  # what each line fails
    marks: Marks  # the judge's word on each line
    tally: Tally  # what counts, and the scores
    standings: Standings  # places, teams and awards
    faults: Callable[[], list[LogFault]]  # of logs, whole or in a part; looked for only when asked
    # As they were before rulings that corrected a part of a log.
    faults_ruled_on: Callable[[], list[LogFault]]
    signs: Callable[[], list[Sign]]  # of unfair play; likewise
    log_findings: Callable[[], list[Finding]]  # wrong clocks, and what the regulation asks of a log; likewise
    if_accepted: Callable[["Judgement", Proposal], "Judgement"]  # the contest with a proposed ruling made
    ruling_findings: list[Finding]  # about the journal, and rulings that no longer fit
    _made: dict[Hashable, Any] = field(default_factory=dict)

    def once(self, make: Callable[["Judgement"], T]) -> T:
        """`make(self)`, worked out once in each language."""
        key = make, current_language()
        if key not in self._made:
            self._made[key] = make(self)
        return self._made[key]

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
        """All that the judge is told of, by file and line. A proposal stays only if it passes its trial."""
        recording, validity = self.regulation.recording, self.regulation.validity
        found = [
            *self.intake.findings,
            *self.entrants.findings,
            *self.paired.findings,
            *self._fault_findings(),
            *self.log_findings(),
            *sign_findings(self.signs(), self.tally, self.marks, self.standings),
            *self.ruling_findings,
            *norm_findings(self.standings, self.norms),
            *(
                recording.findings(self.qsos, self.marks.not_recorded, self.sheet.claimed)
                if recording
                else ()
            ),
            *(validity.findings(self.standings.municipalities, self.rulings) if validity else ()),
        ]
        offered = tried(found, self.tally, lambda proposal: self.if_accepted(self, proposal).tally)
        return sorted(offered, key=lambda finding: (finding.file, finding.line or 0))

    def _fault_findings(self) -> list[Finding]:
        """A wrong clock's own finding says more than that QSO after QSO is lost."""
        off_clock = {finding.station for finding in self.log_findings() if finding.code in CLOCK_FINDINGS}
        return [
            finding_of(fault, self.tally.sheet, self.credit, self.intake)
            for fault in self.faults()
            if not (fault.code == "lost_lines" and self.entries[fault.entry].station in off_clock)
        ]


class Engine:
    """Judges one set of logs again and again, redoing only the steps that the new rulings reach."""

    def __init__(
        self,
        intake: Intake,
        regulation: Regulation,
        atlas: Atlas,
        rulings_for: Callable[[Judgement, Proposal], list[Ruling]],
    ) -> None:
        """`rulings_for` gives the rulings that accepting a proposal would enter in the journal."""
        self._rulings_for = rulings_for
        self._read, self.regulation, self.atlas = intake, regulation, atlas
        self._steps: dict[str, tuple[Hashable, Any]] = {}

    def _step(self, name: str, inputs: Hashable, work: Callable[[], T]) -> T:
        if name not in self._steps or self._steps[name][0] != inputs:
            self._steps[name] = inputs, work()
        return self._steps[name][1]

    def judge(
        self,
        journal: Sequence[Ruling],
        norms: Sequence[Norm] = (),
        known: Sequence[Finding] = (),
        lapsed: Collection[str] = (),
    ) -> Judgement:
        """`known` are findings on the journal; `lapsed` the ids of rulings made for another year of the contest."""
        regulation, atlas, history = self.regulation, self.atlas, History(journal)
        rulings = [ruling for ruling in history.rulings if ruling.id not in lapsed]
        findings = [*known, *history.findings]
        withdrawn = tuple(of_kind(rulings, Withdraw))
        intake = self._step("files", withdrawn, lambda: without_withdrawn(self._read, withdrawn))
        findings += self._step("dates", withdrawn, lambda: list(dates_astray(intake, regulation.period)))
        on_entries = tuple(
            ruling for ruling in rulings if isinstance(ruling, Withdraw | SetLog | Rename | SetEntry)
        )
        entrants = self._step("entries", on_entries, lambda: enter(intake, regulation, on_entries, atlas))
        entries = entrants.entries
        targets = self._step("targets", on_entries, lambda: Targets(entries, entrants.files, on_entries))
        layout = withdrawn, *((entry.station, entry.part, entry.log_numbers) for entry in entries)
        names = self._step("names", layout, lambda: Names(intake, entries, regulation))
        on_lines = tuple(ruling for ruling in rulings if isinstance(ruling, PairLines | Correction))
        trusted = tuple(number for number, _ruling in targets.each(rulings, AcceptSent, findings))
        paired = self._step(
            "pairs",
            (layout, on_lines, trusted),
            lambda: self._pair(intake, entries, names, on_lines, trusted),
        )
        both = on_entries, on_lines, trusted
        sheet = self._step("checks", both, lambda: self._check(paired, entries))
        checked = sheet.checked
        rulings = [follow_resent(ruling, names, paired.partner) for ruling in rulings]
        marks, reviews = marks_of(len(paired.lines), names, rulings, findings)
        sanctions = sanctions_of(entries, targets, rulings, findings)
        tally = Tally(sheet, credit(checked, marks), sanctions)
        findings += lapse_reviews(marks, reviews, tally.credit.verdict, checked.qsos.other)
        void = bool(regulation.validity and regulation.validity.voids(rulings))
        standings = Standings(
            entries, regulation, Ladders(entries, regulation, sanctions.no_recording), tally.outcomes, void
        )

        def on_logs() -> list[Finding]:
            clocks = clock_findings(checked, marks, regulation)
            return [*clocks, *remarks(checked, intake, regulation, atlas.districts)]

        def faults_ruled_on() -> list[LogFault]:
            """A ruling may leave a line of a stretch alone. That line is no stretch, but it is still the log's fault."""
            if not any(ruling.only for ruling in of_kind(rulings, LogCorrection)):
                return []
            return self._step("first faults", on_entries, lambda: self._first_faults(intake, entries, names))

        return Judgement(
            regulation=regulation,
            intake=intake,
            atlas=atlas,
            norms=norms,
            journal=tuple(journal),
            rulings=rulings,
            conflicts=history.conflicts,
            targets=targets,
            entrants=entrants,
            names=names,
            paired=paired,
            checked=checked,
            marks=marks,
            tally=tally,
            standings=standings,
            faults=lambda: self._step("faults", both, lambda: log_faults(checked)),
            faults_ruled_on=faults_ruled_on,
            signs=lambda: self._step("signs", both, lambda: signs(checked)),
            log_findings=lambda: self._step("remarks", (both, tuple(of_kind(rulings, Mark))), on_logs),
            if_accepted=partial(self._if_accepted, self._step("trials", both, dict), lapsed),
            ruling_findings=findings,
        )

    def _if_accepted(
        self,
        trials: dict[str, tuple["Engine", list[Ruling]]],
        lapsed: Collection[str],
        now: Judgement,
        proposal: Proposal,
    ) -> Judgement:
        """Each proposal keeps an engine of its own, so that after a ruling on a QSO it is not paired anew."""
        if (key := repr(proposal)) not in trials:
            if len(trials) * len(now.lines) > _LINES_KEPT_FOR_TRIALS:
                trials.clear()
            engine = copy(self)
            engine._steps = dict(self._steps)
            trials[key] = engine, self._rulings_for(now, proposal)
        engine, rulings = trials[key]
        return engine.judge([*now.journal, *rulings], now.norms, lapsed=lapsed)

    def _pair(
        self,
        intake: Intake,
        entries: list[Entry],
        names: Names,
        rulings: Sequence[Ruling],
        trusted: Sequence[int],
    ) -> Paired:
        """`trusted` are the entries whose sent exchange is taken from their correspondents."""
        findings: list[Finding] = []
        texts = {ruling.value for ruling in of_kind(rulings, CorrectField) if isinstance(ruling.value, str)}
        if of_kind(rulings, ReorderFields):
            columns = (name for name in intake.lines if str(name).startswith(("sent_", "rcvd_")))
            texts |= {text for name in columns for text in intake.lines[name].cat.categories}
        lines = gather(intake, entries, self.regulation, texts)
        corrected = correct(lines, names, of_kind(rulings, Correction), self.regulation, findings)
        found = (names.find(ruling, findings) for ruling in of_kind(rulings, PairLines))
        by_judge = [(sides[0][0], sides[1][0]) for sides in found if len(sides) == 2]
        partner = (
            np.full(len(lines), -1)
            if self.regulation.rule(AsLogged)
            else pair(lines, self.regulation, by_judge, entries)
        )
        gaps = [
            Gap(np.arange(*lines.bounds[number : number + 2]), "sent", name)
            for number in trusted
            for name in lines.values
        ]
        for ruling in of_kind(rulings, DropColumn):
            named = [line for line, _name in names.find(ruling, [])]
            if len(named) == len(ruling.qsos) and ruling.field in lines.values:
                gaps.append(Gap(reached_by(ruling, lines, named), ruling.side, ruling.field))
        lines = fill_in(lines, partner, gaps, self.regulation) if gaps else lines
        return Paired(lines, partner, corrected, by_judge, findings)

    def _first_faults(self, intake: Intake, entries: list[Entry], names: Names) -> list[LogFault]:
        """Return the faults of the logs as they came, with no line corrected."""
        return log_faults(self._check(self._pair(intake, entries, names, (), ()), entries).checked)

    def _check(self, paired: Paired, entries: list[Entry]) -> ScoreSheet:
        qsos = qsos_of(paired.lines, paired.partner, entries, self.regulation, self.atlas.countries)
        return score_sheet(check(qsos, self.regulation), self.regulation)
