"""The worked examples inside a regulation file."""

from pathlib import Path

from contestlib.contest.contest import Contest
from contestlib.core.i18n import _
from contestlib.regulation import load_regulation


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
