"""Every proposed ruling is tried before it is offered: it must gain something, and void no QSO that counts.

Fixing a line can do harm. A QSO at 12:05 was void, so its repeat at 12:20 counts; fix the first, and the second
becomes a repeat. The trial finds that, and leaves the first line out of the ruling. A proposal that gains nothing, or
that would get an entrant removed, is dropped, and its finding stays.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.records import Finding, Proposal
from contestlib.engine.scoring.tally import Tally

# A trial judges the contest again. In a large contest, and past so many lines in all trials, each waits until it is wanted.
_LARGE_CONTEST = 30_000  # lines
_LINES_TRIED_AT_ONCE = 400_000
_COST_OF_A_TRIAL = 10_000  # in lines, besides the contest's own
_NARROWINGS = 3
# A new start is a setting, proposed only where it takes more QSOs in; a merge brings the rulings of another judge.
_NO_RULING = ("configure", "merge")
# These put an entry in its place, or a stray log out of the contest. They need not gain a QSO.
_GAINS_ORDER = ("set_entry", "other_contest")
# The rulings that can be limited to some lines, and the argument that names them.
_LINES_ARGUMENT = dict.fromkeys(
    ("set_band", "set_mode", "swap_columns", "reorder_fields", "drop_column", "accept_sent"), "qsos"
) | {"correct": "qso"}

IfAccepted = Callable[[Proposal], Tally]


class Effect(NamedTuple):
    """Of a ruling, on the contest as it is now."""

    gains: bool
    voided: Column  # the lines that count now, and would not


def tried(findings: Iterable[Finding], now: Tally, if_accepted: IfAccepted) -> Iterator[Finding]:
    """The findings, each with what is left of its proposal after the trial."""
    size = len(now.sheet.qsos.lines)
    room = 0 if size > _LARGE_CONTEST else _LINES_TRIED_AT_ONCE // (size + _COST_OF_A_TRIAL)
    for finding in findings:
        if finding.proposal is None or finding.proposal.action in _NO_RULING:
            yield finding
        elif room and not finding.proposal.refine:
            room -= 1
            yield replace(finding, proposal=_harmless(finding, now, if_accepted))
        else:
            later = partial(_arguments, finding, now, if_accepted)
            yield replace(finding, proposal=replace(finding.proposal, refine=later))


def _arguments(finding: Finding, now: Tally, if_accepted: IfAccepted) -> dict[str, Any]:
    if proposal := _harmless(finding, now, if_accepted):
        return proposal.arguments
    raise ContestError(
        _(
            "This ruling was tried and not made: it would gain nothing, void a QSO that counts now, or remove an entrant."
        )
    )


def _harmless(finding: Finding, now: Tally, if_accepted: IfAccepted) -> Proposal | None:
    """Return the finding's proposal, without the lines whose fixing would void a QSO; None if nothing is left to gain."""
    assert finding.proposal is not None
    # A shift of a clock first finds out for itself which lines it must leave alone.
    proposal = Proposal(finding.proposal.action, finding.proposal.final_arguments())
    needs_gain = proposal.action not in _GAINS_ORDER and finding.code not in _GAINS_ORDER
    for _attempt in range(_NARROWINGS + 1):
        try:
            then = if_accepted(proposal)
        except ContestError:  # the ruling cannot even be made, as on a log with no readable line
            return None
        gains, voided = effect(now, then)
        if not len(voided):
            helps = gains and not _named(now, "scored") & _named(then, "removed")
            return proposal if helps or not needs_gain else None
        if (argument := _LINES_ARGUMENT.get(proposal.action)) is None:
            return None
        named = np.array(proposal.arguments.get(argument, finding.qsos), np.int64)
        kept = named[~_may_void(named, voided, now)]
        if not len(kept) or (len(kept) == len(named) and argument in proposal.arguments):
            return None
        proposal = Proposal(proposal.action, proposal.arguments | {argument: kept.tolist()})
    return None


def _named(tally: Tally, status: str) -> set[str]:
    """The names of the entries that have this status."""
    entries = zip(tally.sheet.qsos.entries, tally.outcomes, strict=True)
    return {entry.name for entry, outcome in entries if outcome.status.code == status}


def _may_void(mended: Column, voided: Column, now: Tally) -> Column:
    """Which of the `mended` lines are of a QSO between the same two stations as a voided line, and in its tour."""
    qsos = now.sheet.qsos

    def meeting(lines: Column) -> Column:
        one, other = qsos.lines.station[lines].astype(np.int64), qsos.worked[lines]
        return np.minimum(one, other) * len(qsos.lines.calls) + np.maximum(one, other)

    in_tour = np.isin(meeting(mended) * 1024 + qsos.tour[mended], meeting(voided) * 1024 + qsos.tour[voided])
    return in_tour if in_tour.any() else np.isin(meeting(mended), meeting(voided))


def effect(now: Tally, then: Tally) -> Effect:
    """Lines are known by their place in the files. Where another file comes into use, by station, call and time."""
    before, after = now.sheet.qsos.lines, then.sheet.qsos.lines
    lost = np.flatnonzero(now.credit.credited & ~np.isin(before.row, after.row[then.credit.credited]))
    new = np.flatnonzero(then.credit.credited & ~np.isin(after.row, before.row))

    def contents(tally: Tally, chosen: Column) -> list[tuple[str, str, int]]:
        lines = tally.sheet.qsos.lines
        return [
            (lines.calls[lines.station[at]], lines.calls[lines.call[at]], lines.time[at]) for at in chosen
        ]

    replacements = set(contents(then, new))
    voided = lost[np.array([content not in replacements for content in contents(now, lost)], bool)]
    gains = then.credit.credited.sum() > now.credit.credited.sum() or then.points.sum() > now.points.sum()
    return Effect(bool(gains), voided)
