"""The panel's decisions: the agenda and its answers, undoing, and taking in another judge's rulings.

An answer accepts a proposal, leaves a question as it is, or approves the check. Rulings that were made on another copy
of the folder are merged in, and the conflicts between the two are settled.
"""

from pathlib import Path
from typing import Literal, Unpack

import pandas as pd

from contestlib import tables
from contestlib.contest import qso_rulings
from contestlib.contest.state import State, Why, choose, in_own_language, new_ruling
from contestlib.core import rulings
from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.core.records import Finding
from contestlib.core.rulings import Ruling
from contestlib.engine.checking.guesses import GUESSES
from contestlib.engine.judging import Judgement
from contestlib.storage import journal as journals
from contestlib.storage.folder import Folder
from contestlib.storage.journal import Journal
from contestlib.tables.of_agenda import APPROVE, Question, agenda_table, folded
from contestlib.tables.of_disputes import check_digest
from contestlib.tables.of_signing import all_questions

# These findings ask a question, or argue for what the ruling overturns.
_INSTEAD = {
    "log_superseded": Message("Several logs were sent with this call, and the panel chose this one."),
    "local_time": Message("The log's times are off by a whole number of hours."),
    "other_contest": Message("The log is of another contest."),
}


def _cause(message: Message) -> Message:
    """A finding's message wraps its cause in what follows from it."""
    inner = message.values.get("fault") or message.values.get("what")
    return _cause(inner) if isinstance(inner, Message) else message


def grounds(finding: Finding) -> str:
    """The fault alone: no advice to the judge, and no lines quoted as examples."""
    values = finding.message.values
    fault = _INSTEAD.get(finding.code) or _cause(finding.message)
    if "fault" in values and "clause" in values:
        return _(
            "{fault} The panel departs from the regulation (clause {clause}).",
            fault=fault,
            clause=values["clause"],
        )
    return str(fault)


def shown_questions(self: State) -> list[Question]:
    """The records behind `agenda`, which the desk draws."""
    return folded(all_questions(self.judgement, self.settings, self._regulation_text))


def open_on_medals(self: State) -> list[str]:
    """The subjects of the open questions that can move a medal."""
    return [asked.subject for asked in shown_questions(self) if asked.is_open and asked.moves_medal]


@in_own_language
def agenda(self: State) -> pd.DataFrame:
    """A row per question that only the panel can settle, those that can move a medal first. The index is for `leave`."""
    return agenda_table(shown_questions(self), self.judgement)


@in_own_language
def leave(self: State, question: str, **why: Unpack[Why]) -> str:
    """Answer a question of the agenda with "leave as it is". It is open again when its evidence changes.

    Leaving the verdicts that the regulation settles approves the computer's check; the protocol says so.

    Parameters
    ----------
    question
        An index of `agenda`.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> ruling = contest.leave("approve_check", judge="Chief judge")
    >>> bool(contest.agenda.loc["approve_check", "is_open"])
    False
    """
    single = all_questions(self.judgement, self.settings, self._regulation_text)
    # Questions that were shown folded may since have been unfolded, as others were answered.
    known = {asked.key: asked for asked in (*single, *folded(single, most_open=0))}
    if question not in known or not known[question].is_open:
        raise ContestError(_("There is no such open question on the agenda. It may have been answered."))
    asked = known[question]
    members = asked.members or (asked,)
    if asked.code == APPROVE:
        return self._rule(rulings.ApproveCheck, why, check=self.judgement.once(check_digest))
    if asked.code in GUESSES:
        return qso_rulings.confirm(self, [member.qsos[0] for member in members], **why)
    return self._rule(
        rulings.LeaveQuestion, why, keys=[member.key for member in members], question=asked.subject
    )


@in_own_language
def accept(self: State, finding: int, **why: Unpack[Why]) -> str:
    """Do what a finding proposes. A proposed setting, such as the start, is no ruling: its id is empty.

    Parameters
    ----------
    finding
        An index of `findings`, of a row with a `proposal`.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> contest.configure(start="2026-02-27T12:00")
    >>> ruling = contest.accept(contest.findings.query("code == 'wrong_period'").index[0])
    >>> str(contest.regulation.period.start_utc)
    '2025-02-28 12:00:00+00:00'
    """
    findings = self.judgement.findings
    if not 0 <= finding < len(findings) or (proposal := findings[finding].proposal) is None:
        raise ContestError(_("This finding proposes no ruling."))
    if proposal.action == "merge":
        if len(merge(self, **proposal.arguments)):
            raise ContestError(
                _(
                    "The journals conflict, so nothing was merged. Merge them in the journal, and say whose rulings stand."
                )
            )
        return ""
    why["reason"] = why.get("reason") or grounds(findings[finding])
    reasons = {} if proposal.action == "configure" else why
    return str(getattr(self, proposal.action)(**proposal.final_arguments(), **reasons) or "")


@in_own_language
def undo(self: State, ruling: str | None = None, **why: Unpack[Why]) -> str:
    """Undo a ruling. The journal keeps both it and the undoing.

    Parameters
    ----------
    ruling
        Its id; by default the last one in force.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> ruling = contest.undo(contest.void(0))
    >>> contest.journal["in_force"].tolist()
    [False, False]
    """
    judgement = self.judgement
    undone = [made for made in judgement.journal if made.id == ruling] if ruling else judgement.rulings
    if not undone:
        raise ContestError(_("There is no such ruling to undo."))
    return self._rule(rulings.Undo, why, station=undone[-1].station, undoes=undone[-1].id)


@in_own_language
def merge(self: State, journal: str | Path, prefer: Literal["ours", "theirs"] | None = None) -> pd.DataFrame:
    """Take in the rulings made on another copy of the folder. Returns the conflicts between the two.

    Parameters
    ----------
    journal
        The other folder, or its `rulings.jsonl`.
    prefer
        Whose ruling stands where two conflict. With conflicts and without this, nothing is merged.

    Examples
    --------
    >>> other = Contest(shutil.copytree(contest.folder, tmp / "copy"))
    >>> ours, theirs = contest.credit(0), other.void(0)
    >>> len(contest.merge(other.folder, prefer="theirs")), contest.qsos.loc[0, "ruling"]
    (1, 'void')
    """
    if prefer:
        choose(prefer, ["ours", "theirs"])
    folder = Folder(Path(journal))
    path = folder.rulings if folder.path.is_dir() else Path(journal)
    # A copy on which nothing was ruled has no journal yet.
    if not (path.is_file() or folder.settings.is_file()):
        raise ContestError(_("There is no file or folder {path}.", path=path))
    self._catch_up()
    their_rulings = Journal(path).rulings
    _refuse_another_contest(self, path, their_rulings)
    added, conflicts = journals.merge(self._journal.rulings, their_rulings)
    if prefer or not conflicts:
        why = Why(reason=_("Journals merged"))
        self._enter(
            [
                *added,
                *(
                    _settled(ours, theirs, why) if prefer == "ours" else _settled(theirs, ours, why)
                    for ours, theirs in conflicts
                ),
            ]
        )
    return tables.conflicts(conflicts)


def _refuse_another_contest(self: State, path: Path, their_rulings: list[Ruling]) -> None:
    """Last year's sanctions would find this year's entrants by their calls.

    A journal in another contest folder is known by that folder. A bare file is known by what its rulings name.
    """
    other = Folder(path.parent)
    if (
        self._folder
        and other.path != self._folder.path
        and path.name == other.rulings.name
        and other.settings.is_file()
    ):
        ours, theirs = (
            (settings.regulation, settings.start) for settings in (self.settings, other.read_settings())
        )
        if ours != theirs and not self._folder.shares_a_log_with(other):
            raise ContestError(
                _(
                    "{folder} is another contest: its regulation or start differs, and it has none of "
                    "these logs. Nothing was merged.",
                    folder=other.path,
                )
            )
        return
    shares_a_ruling = {ruling.id for ruling in their_rulings} & {
        ruling.id for ruling in self._journal.rulings
    }
    _engine, belonging = self._read_logs()
    if not shares_a_ruling and belonging.is_foreign(their_rulings):
        raise ContestError(
            _(
                "{file} is the journal of another contest: none of its rulings is about these logs. Nothing was "
                "merged. If the other judge has logs that are not here yet, add them first.",
                file=path.name,
            )
        )


def conflicts(self: State) -> pd.DataFrame:
    """A row per two rulings that were made apart and differ, as in two open notebooks. Until `settle`, the later counts."""
    return self._table(_open_conflicts)


@in_own_language
def settle(self: State, ruling: str, **why: Unpack[Why]) -> str:
    """Say which ruling stands in a conflict. The other yields only where the two differ.

    Parameters
    ----------
    ruling
        An id from `conflicts`.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> other = Contest(contest.folder)
    >>> theirs, ours = other.void(0), contest.credit(0)
    >>> ruling = contest.settle(theirs)
    >>> len(contest.conflicts), contest.qsos.loc[0, "ruling"]
    (0, 'void')
    """
    conflicts = (
        sorted(conflict, key=lambda side: side.id != ruling)
        for conflict in self.judgement.conflicts
        if ruling in conflict.ids
    )
    settled = [_settled(stands, yields, why) for stands, yields in conflicts]
    if not settled:
        raise ContestError(_("The ruling {id} is in no conflict.", id=ruling))
    self._enter(settled)
    return settled[-1].id


def _open_conflicts(judgement: Judgement) -> pd.DataFrame:
    return tables.conflicts(judgement.conflicts)


def _settled(stands: Ruling, yields: Ruling, why: Why) -> Ruling:
    return new_ruling(rulings.Settle, why, station=stands.station, stands=stands.id, yields=yields.id)
