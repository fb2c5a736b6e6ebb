"""The agenda and its answers: accepting a proposal, leaving a question as it is, approving the check; and undoing."""

from typing import Unpack

import pandas as pd

from contestlib.contest import merging, qso_rulings
from contestlib.contest.state import State, Why, in_own_language
from contestlib.core import rulings
from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.core.records import Finding
from contestlib.engine.checking.guesses import GUESSES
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
        if len(merging.merge(self, **proposal.arguments)):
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
