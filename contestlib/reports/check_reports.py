"""What each entrant is told of their log."""

from collections.abc import Iterator
from math import ceil

import numpy as np

from contestlib import tables
from contestlib.core.i18n import _, current_language
from contestlib.core.records import from_minute
from contestlib.engine.judging import Judgement
from contestlib.engine.scoring.parts import arithmetic
from contestlib.reports.content import Bars, Block, Document, Table, Text, section
from contestlib.reports.qso_tables import QsoTables
from contestlib.reports.wording import STATUS_NAMES, category_title, dates, stage

_MOST_BARS = 36


class CheckReports:
    def __init__(self, judgement: Judgement, final: bool) -> None:
        self._judgement, self._final = judgement, final
        self._results = judgement.once(tables.results).to_dict("records")
        self._qsos = QsoTables(judgement)

    def report(self, number: int) -> Document:
        judgement = self._judgement
        entry, own = judgement.entries[number], judgement.lines.of(number)
        lines = np.arange(own.start, own.stop)
        title = _("Check report: {call}", call=entry.name)
        event = f"{judgement.regulation.title}, {dates(judgement.regulation)}. {stage(self._final)}"
        blocks = [
            Text(title, "title"),
            Text(event, "subtitle"),
            *map(Text, self.summary(number)),
            *self._score(number),
            *self._rate(lines),
            *self._qsos.blocks(number, lines),
        ]
        return Document(title, current_language(), blocks)

    def summary(self, number: int) -> list[str]:
        judgement = self._judgement
        outcome = judgement.outcomes[number]
        rows = [row for row in self._results if row["entry"] == judgement.entries[number].name]
        said = []
        for row in rows:
            if row["category"]:
                place = _("place {place}", place=row["place"]) if row["place"] else _("no place")
                said.append(f"{category_title(judgement.regulation, row['category'])}: {place}")
        if outcome.status.code != "scored":
            clause = outcome.status.clause and _("({clause} of the regulation)", clause=outcome.status.clause)
            why = " ".join(filter(None, (str(outcome.status.reason), clause)))
            said.append(_("Status") + f": {STATUS_NAMES[outcome.status.code]}. {why}".strip())
        claimed = rows[0]["claimed_score"]
        stated = _("not stated") if claimed is None else claimed
        return [
            *said,
            _(
                "QSOs claimed: {claimed}. Credited: {credited}.",
                claimed=outcome.claimed,
                credited=outcome.confirmed,
            ),
            _(
                "Score claimed: {claimed}. Score after checking: {score}.",
                claimed=stated,
                score=outcome.score,
            ),
        ]

    def _score(self, number: int) -> Iterator[Block]:
        parts = tables.score_parts(self._judgement, number).to_dict("records")
        rows = [
            (
                part["part"],
                part["count"],
                None if part["kind"] == "multiplier" else part["points"],
                part["clause"],
            )
            for part in parts
        ]
        yield from section(
            _("How the score is made up"), Table((_("Part"), _("Count"), _("Points"), _("Clause")), rows)
        )
        yield Text(_("Total") + f": {arithmetic(self._judgement.tally.parts(number))}")
        for part in parts:
            if part["details"]:
                yield Text(part["part"], "heading")
                yield from map(
                    Text, part["details"].split("; ") if part["kind"] != "penalty" else [part["details"]]
                )

    def _rate(self, lines: np.ndarray) -> Iterator[Block]:
        """Bars cover the tours only, so that a pause between them takes no room."""
        spans = self._judgement.regulation.period.spans
        minutes = sum(end - start for start, end in spans)
        step = next(
            (each for each in (10, 15, 30, 60) if minutes <= each * _MOST_BARS),
            60 * ceil(minutes / 60 / _MOST_BARS),
        )
        starts: list[int] = []
        for start, end in spans:
            starts += range(max(start, starts[-1] + step) if starts else start, end, step)
        # By the time as logged: a line may be judged inside a tour on its partner's time.
        lines = lines[~self._judgement.lines.x_qso[lines]]
        times = self._judgement.lines.time[lines]
        inside = lines[np.any([(start <= times) & (times <= end) for start, end in spans], axis=0)]
        bar = np.searchsorted(starts, self._judgement.lines.time[inside], "right") - 1
        credited, lost = (
            np.bincount(bar[self._judgement.credit.credited[inside] == side], minlength=len(starts)).tolist()
            for side in (True, False)
        )
        labels = (f"{from_minute(start):%H:%M}" for start in starts)
        if len(inside):
            title = _("QSOs per {minutes} min (UTC)", minutes=step)
            yield Bars(
                title, (_("credited QSOs"), _("lost QSOs")), list(zip(labels, credited, lost, strict=True))
            )
