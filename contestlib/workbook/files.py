"""What can be done with one received file."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from contestlib.core.i18n import _
from contestlib.workbook.controls import action, look
from contestlib.workbook.markup import heading, row
from contestlib.workbook.outcomes import Answer, Download, Question
from contestlib.workbook.screen import Screen


def gravest_first(findings: pd.DataFrame) -> pd.DataFrame:
    return findings.sort_values(
        "severity", key=lambda each: each.map(["error", "warning", "info"].index), kind="stable"
    )


def file_form(screen: Screen, file: str) -> list[Any]:
    """`file` is a log, or a file that could not be read as one."""
    contest, form = screen.contest, screen.form
    log = next(contest.logs[contest.logs["file"] == file].itertuples(), None)
    stored = _stored(screen, file)

    def give_call() -> Answer:
        form.require("call", _("Call"))
        answer = screen.rule(contest.set_log, file, call=form["call"])
        form.clear("call")
        return answer

    return [
        row(
            heading(file),
            stored and look(_("Download"), lambda: Download(stored.name, stored.read_bytes()), "small"),
        ),
        row(screen.why_fields()),
        log
        and row(
            form.text("call", _("Whose log it is"), log.station), action(_("Give it this call"), give_call)
        ),
        row(
            log
            and log.use != "used"
            and action(_("Use this file"), partial(screen.rule, contest.set_log, file, use=True)),
            log
            and log.use == "used"
            and action(
                _("Refuse the log"), partial(screen.rule, contest.set_log, file, use=False, required=True)
            ),
            stored
            and action(_("Withdraw a wrong upload"), partial(_ask_to_withdraw, screen, file), "danger"),
        ),
    ]


def _stored(screen: Screen, file: str) -> Path | None:
    """The file of `logs/` that holds it: itself, or its archive or letter."""
    folder, inner = (screen.contest.folder or Path()) / "logs", Path(file)
    return next((folder / each for each in (inner, *inner.parents) if (folder / each).is_file()), None)


def _ask_to_withdraw(screen: Screen, file: str) -> Question:
    return Question(
        _("Withdraw {file}?", file=file),
        _("Withdraw"),
        partial(screen.rule, screen.contest.withdraw, file),
        (_("It will not be judged, and the protocol will not mention it. The file is kept."),),
    )
