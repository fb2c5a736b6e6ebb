"""Each entry's score and status, from its credited lines."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.i18n import Message
from contestlib.engine.crosscheck.checking import Checked
from contestlib.engine.crosscheck.crediting import CODES, Credit, first_verdict
from contestlib.engine.scoring.counters import Counter, counters_of
from contestlib.engine.scoring.points import points_of
from contestlib.engine.scoring.sanctions import Sanctions, Status, over
from contestlib.regulation.scoring import VoidShare

SCORED = Status("scored")


class Outcome(NamedTuple):
    """All that an entry's place depends on."""

    score: int
    confirmed: int
    claimed: int
    status: Status


class Worth:
    """What each line would bring. No ruling on a QSO changes it."""

    def __init__(self, checked: Checked) -> None:
        self.checked = checked
        self.full = points_of(checked.qsos)
        self.usual = np.where(checked.reduced >= 0, checked.reduced, self.full)
        self.counters: list[Counter] = counters_of(checked.qsos)
        self.shares = checked.qsos.regulation.rules(VoidShare)


@dataclass
class Totals:
    """Sums with a row per entry, or per case tried."""

    points: Column
    confirmed: Column
    counts: Column  # a column per counter
    void: Column  # a column per verdict in `CODES`: the lines lost to it


class Tally:
    def __init__(self, worth: Worth, credit: Credit, sanctions: Sanctions) -> None:
        self.worth, self.credit, self.sanctions = worth, credit, sanctions
        qsos = worth.checked.qsos
        self._entries, entry, size = qsos.entries, qsos.lines.entry, len(qsos.entries)
        self.points = np.where(credit.by_judge, worth.full, worth.usual) * credit.credited
        self.points[qsos.lines.listening] = 0
        self.points[list(credit.heard)] = list(credit.heard.values())
        self.claimed = np.bincount(entry[~qsos.lines.x_qso], minlength=size)
        self.lost_to = first_verdict(credit.blocked)
        credited = np.flatnonzero(credit.credited)
        counts = np.zeros((size, len(worth.counters)), np.int64)
        self.bringers = []  # by counter and thing: how many lines bring it
        for position, counter in enumerate(worth.counters):
            lines = credited[counter.brought(credited, credit.by_judge[credited])]
            self.bringers.append(np.bincount(counter.thing[lines], minlength=len(entry)))
            owner = np.full(len(entry), size)
            owner[counter.thing[lines]] = entry[lines]
            counts[:, position] = np.bincount(owner, minlength=size + 1)[:size]
        void = np.bincount(entry.astype(np.int64) * len(CODES) + self.lost_to, minlength=size * len(CODES))
        self.totals = Totals(
            points=np.bincount(entry, self.points, size).astype(np.int64),
            confirmed=np.bincount(entry[credited], minlength=size),
            counts=counts,
            void=void.reshape(size, len(CODES)),
        )
        self.outcomes = self.outcomes_of(np.arange(size), self.totals)

    def before_penalties(self, entries: Column, totals: Totals) -> Column:
        multiplied, added, multiplier = totals.points.copy(), np.zeros_like(totals.points), None
        for counter, count in zip(self.worth.counters, totals.counts.T, strict=True):
            if counter.each is None:
                multiplier = count if multiplier is None else multiplier + count
            elif multiplier is None:
                multiplied += count * counter.each
            else:
                added += count * counter.each
        listening = np.array([entry.listener for entry in self._entries], bool)[entries]
        return multiplied * (1 if multiplier is None else np.where(listening, 1, multiplier)) + added

    def outcomes_of(self, entries: Column, totals: Totals) -> list[Outcome]:
        scores = self.before_penalties(entries, totals).tolist()
        claimed = self.claimed[entries]
        shares = [
            (
                rule,
                totals.void[:, [CODES.index(verdict) for verdict in set(rule.verdicts)]].sum(axis=1).tolist(),
                (claimed - totals.void[:, CODES.index("NO_LOG")] * (rule.base == "without_no_log")).tolist(),
            )
            for rule in self.worth.shares
        ]
        outcomes = []
        rows = zip(entries.tolist(), scores, totals.confirmed.tolist(), claimed.tolist(), strict=True)
        for row, (entry, score, confirmed, total) in enumerate(rows):
            for fine in self.sanctions.fines.get(entry, ()):
                score -= fine.of(score)
            status = self.sanctions.statuses.get(entry)
            for rule, void, base in shares:
                if (
                    status is None
                    and not self._entries[entry].listener
                    and over(void[row], base[row], rule.percent)
                ):
                    reason = Message(
                        "Void QSOs: {count} of {total}, over {percent:g}%",
                        count=void[row],
                        total=base[row],
                        percent=rule.percent,
                    )
                    status = Status("removed", reason, rule.clause)
            outcomes.append(Outcome(score, confirmed, total, status or SCORED))
        return outcomes
