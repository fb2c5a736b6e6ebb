"""A draft tried on logs and on its own worked examples. The contest is not touched."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from contestlib.contest import Contest
from contestlib.contest.examples import run_examples
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.regulation.draft.draft import Draft
from contestlib.simulation import simulate
from contestlib.workbook.regulation.session import as_file

_STATIONS, _LINES = 20, 600


@dataclass
class Trial:
    results: pd.DataFrame = field(default_factory=pd.DataFrame)
    summary: str = ""
    warnings: list[str] = field(default_factory=list)


def tried(draft: Draft, contest: Contest, own_logs: bool, readings: dict[str, str]) -> Trial:
    """With `own_logs` the results have a column `before`: the entry's score in the contest as it stands."""
    trial = Trial()
    with as_file(draft) as path:
        try:
            if failures := run_examples(path):
                trial.warnings.append("\n".join([_("The file's worked examples no longer hold:"), *failures]))
        except ContestError as error:
            trial.warnings.append(str(error))
        try:
            logs = (
                (contest.folder or Path()) / "logs" if own_logs else simulate(path, _STATIONS, _LINES).files
            )
            judged = Contest.from_logs(logs, path, readings=readings, language=contest.language)
            results = judged.results
        except ContestError as error:
            trial.warnings.append(str(error))
            return trial
    entries = results.drop_duplicates("entry")
    trial.summary = _(
        "Logs: {logs}. QSOs credited: {credited} of {claimed}. In no category: {without}.",
        logs=len(entries),
        credited=entries["confirmed_qsos"].sum(),
        claimed=entries["claimed_qsos"].sum(),
        without=(entries["category"].fillna("") == "").sum(),
    )
    if own_logs:
        before = contest.results.drop_duplicates("entry").set_index("entry")["score"]
        results = results.assign(before=results["entry"].map(before).astype("Int64"))
    trial.results = results
    return trial
