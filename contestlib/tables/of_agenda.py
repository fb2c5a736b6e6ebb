"""The panel's agenda: what only a person can decide, each thing once, with what is at stake.

A question comes from a finding, a guessed QSO, a ruling or the set-up. Its `key` is a digest of its evidence, and an
answer "leave as it is" names that key; so the answer lapses when the evidence changes. The verdicts that the text
settles make one question together. When the open questions are too many for one sitting, those of one kind are folded
into one.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from contestlib.core import rulings
from contestlib.core.i18n import Message, _
from contestlib.core.records import Finding
from contestlib.core.verdicts import bits
from contestlib.engine.checking.guesses import GUESSES
from contestlib.engine.judging import CLOCK_FINDINGS, Judgement
from contestlib.engine.scoring.tally import Outcome
from contestlib.engine.stakes.fair_play import SIGNS
from contestlib.engine.stakes.what_if import Scenario, medals_of, outcomes_if, standings_with
from contestlib.storage.folder import digest
from contestlib.tables.frames import OPTIONAL_NUMBER, TEXT, YES_OR_NO, TableColumn, table_of
from contestlib.tables.of_disputes import approval, bearing_on_medals, flagged, weighty_guesses

MOST_OPEN = 25
APPROVE = "approve_check"
OF_JOURNAL = (
    "stale_ruling",
    "conflicting_rulings",
    "repeated_ruling",
    "journal_shrunk",
    "torn_ruling",
    "second_journal",
    "second_settings",
    "other_years_rulings",
    "judged_differently",
)
OF_EVENT = ("wrong_period", "municipalities", "event_void")
# These put an entry's category or zone in doubt, as does any finding that proposes to set its facts.
OF_STANDING = (
    "category_differs",
    "category_by_age",
    "category_by_sex",
    "several_entries",
    "no_category",
    "no_country",
    "no_rank",
    "no_birth_year",
    "operator_count",
    "power",
    "no_subject",
    "subject_differs",
    "zone_differs",
)
_ALSO_ASKED = ("other_sender", "mail_dates", "rename_in_doubt", "recording", "formula_no_value")
_NEED_A_REASON = (
    rulings.CreditQso,
    rulings.VoidQso,
    rulings.PairLines,
    rulings.Correction,
    rulings.Penalise,
    rulings.StatusRuling,
)
_FEW = 3  # questions of one kind on headers that are still asked one by one
_NAMED = 3  # entries whose change is spelled out

TITLES: dict[str, Message] = {
    APPROVE: Message("Approve the computer's check"),
    "lacks_qsos": Message("The log is incomplete"),
    "lost_band": Message("Wrong band in the log"),
    "lost_mode": Message("Wrong mode in the log"),
    "lost_field": Message("Wrong exchange in the log"),
    "lost_lines": Message("Many QSOs lost alike"),
    "swapped_columns": Message("Columns have changed places"),
    "no_sent_exchange": Message("No sent exchange"),
    "other_call": Message("Logged under another call"),
    "other_contest": Message("A log of another contest?"),
    "other_sender": Message("Log replaced from another address"),
    "log_superseded": Message("Two logs of one call"),
    **dict.fromkeys(CLOCK_FINDINGS, Message("Wrong time in the log")),
    **dict.fromkeys(OF_STANDING, Message("Category in doubt")),
    **dict.fromkeys(
        ("no_subject", "subject_differs", "zone_differs", "no_country"), Message("Location in doubt")
    ),
    "no_rank": Message("No rank stated"),
    "no_birth_year": Message("No year of birth"),
    **dict.fromkeys(OF_JOURNAL, Message("The journal needs attention")),
    "stale_ruling": Message("A ruling no longer fits"),
    "judged_differently": Message("Judged differently from the protocol"),
    "no_reason": Message("A ruling with no reason"),
    "wrong_period": Message("The contest's date"),
    **dict.fromkeys(("municipalities", "event_void"), Message("Number of municipalities")),
    "written_again": Message("One QSO written several times"),
    "rival_pairing": Message("Two lines fit one QSO"),
    "tour_decides_repeat": Message("The tour decides a repeat"),
    "exchange_changes": Message("The exchange sent changes"),
    "points_from_few": Message("Points from a few logs"),
    "one_person": Message("One operator in two entries"),
    "hidden_band_changes": Message("Withdrawn lines and band changes"),
    "gaps_on_one_rival": Message("Gaps fall on one rival"),
    "two_frequencies": Message("Two frequencies in turn"),
    "recording": Message("Audio recordings"),
    "missing_logs": Message("Logs are still awaited"),
    "formula_no_value": Message("A formula has no value"),
    "no_results": Message("No results"),
    "panel": Message("The panel is not named"),
    "calendar_number": Message("No calendar number"),
}


@dataclass(frozen=True)
class Question:
    key: str
    code: str
    station: str
    message: str
    moves_medal: bool
    advice: str = ""
    is_open: bool = True
    finding: int | None = None  # its index in `findings`
    qsos: tuple[int, ...] = ()  # the lines that show it
    # What would follow if those QSOs were all credited; or, where they count now, voided.
    if_credited: bool = True
    changed: dict[int, Outcome] = field(default_factory=dict)
    members: tuple["Question", ...] = ()  # the questions that are folded into it

    @property
    def title(self) -> str:
        return str(TITLES.get(self.code) or _("A file needs attention"))

    @property
    def subject(self) -> str:
        return ": ".join(filter(None, (self.station, self.title)))


def questions(judgement: Judgement, besides: Iterable[Question] = ()) -> list[Question]:
    """Every question singly, answered or not. `besides` are those that do not follow from the judgement alone."""
    left = {
        key for ruling in rulings.of_kind(judgement.rulings, rulings.LeaveQuestion) for key in ruling.keys
    }
    found = (*judgement.once(_of_judgement), *besides)
    return [replace(question, is_open=False) if question.key in left else question for question in found]


def _of_judgement(judgement: Judgement) -> list[Question]:
    stakes = Stakes(judgement)
    return [
        *_of_findings(judgement, stakes),
        *_of_guesses(judgement),
        *_of_rulings(judgement, stakes),
        *_of_check(judgement),
    ]


class Stakes:
    """Who holds a medal, and who is near enough to one for a doubt about his entry to matter."""

    def __init__(self, judgement: Judgement) -> None:
        self._judgement = judgement
        self._held = medals_of(judgement.standings)
        self.entries: dict[str, list[int]] = defaultdict(list)  # by call, by name and by file
        for number, entry in enumerate(judgement.entries):
            for name in {entry.station, entry.name, *(log.file for log in entry.logs)}:
                self.entries[name].append(number)

    def moves_medal(self, changed: dict[int, Outcome]) -> bool:
        return bool(changed) and medals_of(standings_with(self._judgement.standings, changed)) != self._held

    @cached_property
    def _medallists(self) -> set[int]:
        return {medal.entry for medal in self._held if medal.entry is not None}

    def contends(self, number: int, any_category: bool = False, factor: float = 1) -> bool:
        """Whether the entry's score, times `factor`, is a medal's: in its own categories, or in any of its kind."""
        entries, outcomes = self._judgement.entries, self._judgement.outcomes
        own, score = entries[number], outcomes[number].score * factor
        rivals = (
            other
            for other in self._medallists
            if (
                entries[other].kind == own.kind
                if any_category
                else {*entries[other].categories} & {*own.categories}
            )
        )
        is_best = any_category and score >= max(outcome.score for outcome in outcomes)
        has_medals = any(award.medal for award in self._judgement.regulation.awards)
        return (
            has_medals and score > 0 and (is_best or any(outcomes[other].score <= score for other in rivals))
        )


def in_doubt(finding: Finding) -> bool:
    """Whether it is about an entry's category or zone."""
    return finding.code in OF_STANDING or bool(finding.proposal and finding.proposal.action == "set_entry")


def _is_asked(finding: Finding) -> bool:
    """The rest are remarks, which change nothing."""
    known = finding.code in (*OF_JOURNAL, *OF_EVENT, *OF_STANDING, *_ALSO_ASKED, *SIGNS, *CLOCK_FINDINGS)
    serious = finding.severity == "error" or finding.proposal is not None or bool(finding.qsos)
    return finding.severity != "info" and (known or serious)


def _of_findings(judgement: Judgement, stakes: Stakes) -> Iterator[Question]:
    """Yield a question for each finding that needs an answer, with what its QSOs are worth."""
    asked = [(index, finding) for index, finding in enumerate(judgement.findings) if _is_asked(finding)]
    scenarios = {
        index: Scenario(np.array(lines), finding.code not in SIGNS or finding.code == "gaps_on_one_rival")
        for index, finding in asked
        if (lines := _lines_of(finding, judgement, stakes))
    }
    outcomes = dict(
        zip(scenarios, outcomes_if(judgement.tally, judgement.marks, [*scenarios.values()]), strict=True)
    )
    digests = {log.file: log.digest for log in judgement.intake.logs}
    for index, finding in asked:
        changed, scenario = outcomes.get(index, {}), scenarios.get(index)
        if scenario and not changed and not finding.proposal and finding.code not in (*SIGNS, "lacks_qsos"):
            continue  # the regulation or the judge has made it cost nothing
        lines = tuple(scenario.lines.tolist()) if scenario else ()
        evidence = _line_keys(judgement, lines) if lines else repr(finding.message)
        yield Question(
            key=key_of(finding.code, finding.station, digests.get(finding.file, finding.file), evidence),
            code=finding.code,
            station=finding.station,
            message=str(finding.message)
            if finding.station or not finding.file
            else f"{finding.file}: {finding.message}",
            moves_medal=stakes.moves_medal(changed) or _may_move_medal(finding, judgement, stakes),
            finding=index,
            qsos=lines,
            if_credited=scenario.credited if scenario else True,
            changed=changed,
        )


def _lines_of(finding: Finding, judgement: Judgement, stakes: Stakes) -> tuple[int, ...]:
    if finding.code == "other_contest":  # nobody would credit them
        return ()
    if finding.qsos or finding.code not in CLOCK_FINDINGS:
        return finding.qsos
    own = judgement.lines.of(stakes.entries[finding.file][0])
    mistimed = judgement.checked.failed[own] & bits("TIME", "SYSTEMATIC", "PERIOD")
    return tuple((np.flatnonzero(mistimed) + own.start).tolist())


def _may_move_medal(finding: Finding, judgement: Judgement, stakes: Stakes) -> bool:
    """Where no ruling on QSOs stands for the answer, so that it cannot be tried."""
    whose = stakes.entries.get(finding.file) or stakes.entries.get(finding.station, [])
    if finding.code == "lacks_qsos":  # the lines that are missing would count for this log too
        counted = max(judgement.outcomes[whose[0]].confirmed, 1)
        return stakes.contends(whose[0], factor=1 + len(finding.qsos) / counted)
    if finding.code == "one_person":
        whose = [*whose, *stakes.entries[str(finding.message.values["other"])]]
    elif finding.code in ("exchange_changes", "points_from_few") or (
        finding.qsos and finding.code not in SIGNS
    ):
        return False
    if not whose:  # the whole event, the journal, or a file of who knows whom
        return finding.severity == "error" and any(award.medal for award in judgement.regulation.awards)
    return finding.code not in CLOCK_FINDINGS and any(
        stakes.contends(number, in_doubt(finding)) for number in whose
    )


def _of_guesses(judgement: Judgement) -> Iterator[Question]:
    """Yield a question for each QSO that the program had to guess at, where the guess moves a place."""
    lines, marks = judgement.lines, judgement.marks
    for guess, changed, if_credited, moves_medal in judgement.once(weighty_guesses):
        station = judgement.entries[lines.entry[guess.line]].name
        partner = lines.calls[judgement.qsos.worked[guess.line]]
        yield Question(
            key=key_of(guess.code, _line_keys(judgement, [guess.line])),
            code=guess.code,
            station=station,
            message=str(GUESSES[guess.code]).format(station=station, partner=partner),
            moves_medal=moves_medal,
            advice=_("Look at both logs, and rule on the QSO."),
            is_open=not (marks.ruled[guess.line] or marks.ruled[judgement.qsos.other[guess.line]]),
            qsos=tuple(dict.fromkeys((guess.line, guess.beside))),
            if_credited=if_credited,
            changed=changed,
        )


def _of_rulings(judgement: Judgement, stakes: Stakes) -> Iterator[Question]:
    """Yield a question for each ruling that changes a result and gives no reason."""
    for ruling in judgement.rulings:
        if isinstance(ruling, _NEED_A_REASON) and not ruling.reason.strip():
            named = {ruling.station, *(name.station for name in ruling.qsos)}
            yield Question(
                key=key_of("no_reason", ruling.id),
                code="no_reason",
                station=ruling.station,
                message=_(
                    "{station}: {ruling}, with no reason given.", station=ruling.station, ruling=ruling.title
                ),
                moves_medal=any(
                    stakes.contends(number) for name in named for number in stakes.entries.get(name, ())
                ),
                advice=_("Undo the ruling and make it again with a reason."),
                qsos=tuple(line for line, _name in judgement.names.find(ruling, [])),
            )


def _of_check(judgement: Judgement) -> Iterator[Question]:
    """One question for all the disputes that no other question is about."""
    cases, approved = judgement.once(flagged), judgement.once(approval)
    guessed = [guess.line for guess, *_stake in judgement.once(weighty_guesses)]
    settled = cases.line[cases.open & ~np.isin(cases.line, guessed) & ~np.isin(cases.partner, guessed)]
    if len(settled):
        yield Question(
            key=APPROVE,
            code=APPROVE,
            station="",
            message=_(
                "The logs disagree on {count} {count:QSO|QSOs}, and the regulation says what follows. "
                "Approve these verdicts together; any of them can still be inspected and overruled.",
                count=len(settled),
            ),
            moves_medal=not set(judgement.once(bearing_on_medals)).isdisjoint(settled.tolist()),
            qsos=tuple(settled.tolist()),
        )
    elif approved:
        yield Question(
            APPROVE, APPROVE, "", _("The panel has approved the computer's check."), False, is_open=False
        )


def key_of(*evidence: str) -> str:
    return digest(*evidence)[:12]


def _line_keys(judgement: Judgement, lines: Sequence[int]) -> str:
    """Lines by their file's digest and their place in it, which no other log's arrival changes."""
    logs, rows = judgement.lines.log[list(lines)].tolist(), judgement.lines.row[list(lines)].tolist()
    files = judgement.intake.logs
    return " ".join(
        sorted(
            f"{files[log].digest}:{row - files[log].rows.start}" for log, row in zip(logs, rows, strict=True)
        )
    )


def folded(single: Sequence[Question], most_open: int = MOST_OPEN) -> list[Question]:
    """The agenda as it is shown: open questions first, of them those that can move a medal, and the check last of each.

    Doubts about headers that move no medal are folded by kind as soon as there are more than a few. Other kinds are
    folded only while the list is too long: the commonest first, and those that can move a medal last.
    """
    kinds: dict[tuple[bool, bool, str], list[Question]] = defaultdict(list)
    for question in single:
        kinds[question.is_open, question.moves_medal, question.title].append(question)
    excess, shown = sum(question.is_open for question in single) - most_open, []

    def is_routine(kind: list[Question]) -> bool:
        on_headers = kind[0].code in OF_STANDING and not kind[0].moves_medal
        return kind[0].code == "recording" or (len(kind) > _FEW and (on_headers or not kind[0].is_open))

    for kind in sorted(
        kinds.values(), key=lambda kind: (not is_routine(kind), kind[0].moves_medal, -len(kind))
    ):
        if len(kind) > 1 and (is_routine(kind) or (kind[0].is_open and excess > 0)):
            excess -= (len(kind) - 1) * kind[0].is_open
            kind = [_together(kind)]
        shown += kind
    return sorted(shown, key=_weight)


def _weight(question: Question) -> tuple[object, ...]:
    whole_event = question.code in (*OF_EVENT, *OF_JOURNAL)
    is_check = question.code == APPROVE
    return (
        not question.is_open,
        not question.moves_medal,
        is_check,
        not whole_event,
        -len(question.qsos),
        question.station,
    )


def _together(kind: list[Question]) -> Question:
    """Return one question that stands for several of one kind. Its key changes when any of theirs does."""
    first = kind[0]
    stations = ", ".join(dict.fromkeys(question.station for question in kind if question.station))
    message = _("{title}: {count} {count:case|cases}.", title=first.title, count=len(kind))
    # The terms for recordings differ, so each is spelled out.
    listed = " ".join(question.message for question in kind) if first.code == "recording" else stations
    key = key_of(*(question.key for question in kind))
    return Question(
        key,
        first.code,
        stations,
        f"{message} {listed}".strip(),
        first.moves_medal,
        first.advice,
        first.is_open,
        members=tuple(kind),
    )


def moves(question: Question, judgement: Judgement) -> list[tuple[int, Outcome, int | None, int | None]]:
    """The entries whose score or place the question bears on, each with its new outcome, its place and its new one.

    The station asked about comes first, then the others by the highest place at stake.
    """
    now = judgement.standings
    then = standings_with(now, question.changed) if question.changed else now
    found = []
    for number, entry in enumerate(now.entries if question.changed else ()):
        main = next(iter(entry.categories), "")
        old, new = (standings.places.get(main, {}).get(number) for standings in (now, then))
        if number in question.changed or old != new:
            found.append((number, then.outcomes[number], old, new))

    def order(move: tuple[int, Outcome, int | None, int | None]) -> tuple[bool, bool, int]:
        number, _outcome, old, new = move
        asked_about = question.station in (now.entries[number].name, now.entries[number].station)
        return not asked_about, old == new, min(old or len(now.entries), new or len(now.entries))

    return sorted(found, key=order)


def agenda_table(shown: Sequence[Question], judgement: Judgement) -> pd.DataFrame:
    table = table_of([(question, judgement) for question in shown], AGENDA)
    return table.set_axis(pd.Index([question.key for question in shown], dtype="str", name="question"))


def _stake(question: Question, judgement: Judgement) -> str:
    said = []
    for number, outcome, old, new in moves(question, judgement)[:_NAMED]:
        score = judgement.outcomes[number].score
        parts = [f"{score} → {outcome.score}"] if score != outcome.score else []
        parts += [_("place {new} instead of {old}", new=new, old=old)] if old and new and old != new else []
        said += [f"{judgement.entries[number].name}: {', '.join(parts)}"] if parts else []
    if not said:
        return ""
    return f"{_('If credited:') if question.if_credited else _('If voided:')} {'; '.join(said)}"


def _proposed(question: Question, judgement: Judgement) -> str:
    proposal = None if question.finding is None else judgement.findings[question.finding].proposal
    return proposal.action if proposal else ""


AGENDA: list[TableColumn[tuple[Question, Judgement]]] = [
    TableColumn(
        "code",
        TEXT,
        Message("Kind"),
        lambda row: row[0].code,
        "The kind of question; for one that comes from a finding, the finding's code",
    ),
    TableColumn(
        "station",
        TEXT,
        Message("Station"),
        lambda row: row[0].station,
        "Whom it concerns. Where several questions are folded into one, all their stations, between commas",
    ),
    TableColumn("title", TEXT, Message("Question"), lambda row: row[0].title, "Its subject, in a few words"),
    TableColumn("message", TEXT, Message("What was seen"), lambda row: row[0].message, "What was seen"),
    TableColumn(
        "stake",
        TEXT,
        Message("At stake"),
        lambda row: _stake(*row),
        "The scores and places that would change if its QSOs were credited or, for a sign of unfair play, voided",
    ),
    TableColumn(
        "moves_medal",
        YES_OR_NO,
        Message("Can move a medal"),
        lambda row: row[0].moves_medal,
        "The answer can move a medal",
    ),
    TableColumn(
        "is_open",
        YES_OR_NO,
        Message("Open"),
        lambda row: row[0].is_open,
        "Nobody has answered it, or its evidence has changed since",
    ),
    TableColumn(
        "proposal",
        TEXT,
        Message("Proposed ruling"),
        lambda row: _proposed(*row),
        "The method that would settle it, as in `findings`",
    ),
    TableColumn(
        "finding",
        OPTIONAL_NUMBER,
        Message("Finding"),
        lambda row: row[0].finding,
        "Its index in `findings`, for `accept`",
    ),
]
