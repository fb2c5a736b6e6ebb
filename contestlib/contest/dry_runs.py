"""Judging with no contest folder: one log before it is sent or accepted, and a regulation's worked examples."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import numpy as np

from contestlib.contest.contest import Contest
from contestlib.core.i18n import Message, _
from contestlib.core.verdicts import OK, VERDICT_NAMES, VERDICTS
from contestlib.engine.scoring.tally import Tally
from contestlib.regulation import load_regulation

SEVERITIES = {"error": Message("error"), "warning": Message("warning"), "info": Message("note")}


def check_log(file: Path, regulation: str | Path, start: datetime | str | None) -> Iterator[str]:
    """Its findings, and its score if every correspondent confirms it."""
    judgement = Contest.from_logs(file, regulation, start).judgement
    for finding in judgement.findings:
        if finding.file:
            place = f"{finding.file}:{finding.line}" if finding.line else finding.file
            yield f"{place}: {SEVERITIES[finding.severity]}: {finding.message}"
    tally = Tally(judgement.sheet, judgement.sheet.as_claimed(), judgement.tally.sanctions)
    numbers = judgement.intake.lines["line"].to_numpy()[judgement.lines.row]
    for line in np.flatnonzero(tally.credit.lost_to != OK):
        verdict = VERDICT_NAMES[tally.credit.lost_to[line]]
        if verdict not in ("UNREADABLE", "X_QSO"):
            yield f"{judgement.intake.logs[judgement.lines.log[line]].file}:{numbers[line]}: {verdict}: {VERDICTS[verdict]}"
    for number, (entry, outcome) in enumerate(zip(judgement.entries, tally.outcomes, strict=True)):
        for term in (
            part.term for part in tally.parts(number) if part.term.closing and part.term.kind == "penalty"
        ):
            yield f"{entry.name}: {term.label} ({term.clause}): {term.details(number, tally.credit)}"
        if outcome.status.reason:
            yield f"{entry.name}: {outcome.status.reason}"
        yield _(
            "{station}, category {category}. QSO lines: {lines}, counting: {counting}. Claimed score: {score}",
            station=entry.name,
            category=", ".join(entry.categories) or "—",
            lines=outcome.claimed,
            counting=outcome.confirmed,
            score=outcome.score,
        )


def run_examples(regulation: str | Path) -> list[str]:
    """Judge every example of a bundled id or a file; returns what came out otherwise than it expects."""
    failures = []
    for example in load_regulation(regulation).examples:
        files = {f"{number}.log": text.encode() for number, text in enumerate(example.logs, 1)}
        contest = Contest.from_logs(files, regulation, example.start, example.readings)
        for name, expected in example.expect.items():
            rows = contest.results[contest.results["entry"] == name]
            found = {
                "score": next(iter(rows["score"].tolist()), None),
                "status": next(iter(rows["status"]), None),
                "categories": sorted(filter(None, rows["category"])),
                "verdicts": contest.qsos.loc[contest.qsos["entry"] == name, "verdict"].tolist(),
            }
            for key, value in expected.model_dump(mode="json", exclude_none=True).items():
                if found[key] != (sorted(value) if key == "categories" else value):
                    failures.append(
                        _(
                            "{example}: {station}: {key} is {found}; expected {expected}.",
                            example=example.title,
                            station=name,
                            key=key,
                            found=found[key],
                            expected=value,
                        )
                    )
    return failures
