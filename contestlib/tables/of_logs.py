"""Tables about the logs and who sent them, and about one entry."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from contestlib.core.i18n import _
from contestlib.core.radio import BAND_NAMES
from contestlib.core.records import RANKS, Operator
from contestlib.core.rulings import EntryRuling, LineRuling, Ruling
from contestlib.core.verdicts import BIT
from contestlib.engine.entries.selection import USES
from contestlib.engine.judging import Judgement
from contestlib.engine.matching.absentees import Coverage
from contestlib.rules.entry import Entry
from contestlib.rules.records.qsos import as_texts
from contestlib.tables.frames import frame


def findings(judgement: Judgement) -> pd.DataFrame:
    """A row per problem in the input. Where `proposal` names a ruling, `accept(index)` makes it."""
    stations = {log.file: log.station for log in judgement.intake.logs}
    rows = (
        (
            finding.file,
            finding.line,
            finding.station or stations.get(finding.file, ""),
            finding.severity,
            finding.code,
            str(finding.message),
            finding.proposal.action if finding.proposal else "",
        )
        for finding in judgement.findings
    )
    return frame(rows, "file line station severity code message proposal", "line")


def logs(judgement: Judgement) -> pd.DataFrame:
    """A row per log file read, with what became of it."""
    problems = pd.Series(
        [finding.file for finding in judgement.findings if finding.severity != "info"]
    ).value_counts()
    rows = (
        (
            file.log.file,
            file.station,
            file.log.format,
            len(file.log.rows),
            file.received,
            file.use,
            str(USES[file.use]),
            problems.get(file.log.file, 0),
        )
        for file in judgement.entrants.files
    )
    return frame(rows, "file station format lines received use note problems")


def entries(judgement: Judgement) -> pd.DataFrame:
    """A row per entry, with its facts and its clock's offset in minutes."""
    rows = (
        (
            entry.name,
            entry.station,
            ", ".join(entry.categories),
            outcome.status.code,
            entry.subject,
            entry.country,
            entry.municipality,
            "; ".join(person.full_name or person.call for person in entry.operators),
            entry.received,
            outcome.claimed,
            outcome.confirmed,
            outcome.score,
            offset,
            entry.file,
        )
        for entry, outcome, offset in zip(
            judgement.entries,
            judgement.outcomes,
            judgement.qsos.comparison.clocks.usual(judgement.lines),
            strict=True,
        )
    )
    return frame(
        rows,
        "entry station categories status subject country municipality operators received "
        "claimed_qsos confirmed_qsos score clock_offset file",
    )


def missing_logs(judgement: Judgement) -> pd.DataFrame:
    """Stations that were worked and sent no log, the most worked first.

    For a station that sent the logs of other bands or tours, `band` and `tour` list those that it did not send.
    """
    lines, qsos = judgement.lines, judgement.qsos
    missing = ((judgement.checked.failed & BIT["NO_LOG"]) > 0) & ~lines.listening & (lines.call > 0)
    worked = pd.DataFrame(
        {"call": as_texts(lines.call[missing], lines.calls.texts), "by": lines.station[missing]}
    )
    counts = worked.groupby("call", observed=True)["by"].agg(qsos="size", logs="nunique").reset_index()
    counts = counts.astype({"call": "str"})
    coverage = Coverage(lines, qsos.entries, qsos.comparison.clocks.when, judgement.regulation)
    in_part, for_band = missing & qsos.has_log[lines.call], coverage.has_band(lines.call)
    for name, lacks, column, texts in (
        ("band", in_part & ~for_band, lines.band, BAND_NAMES.__getitem__),
        ("tour", in_part & for_band, qsos.tour, str),
    ):
        lacking = defaultdict(list)
        for call, value in sorted(set(zip(lines.call[lacks].tolist(), column[lacks].tolist(), strict=True))):
            lacking[lines.calls[call]].append(texts(value))
        counts[name] = pd.array([", ".join(lacking[call]) for call in counts["call"]], "str")
    return counts.sort_values(["logs", "qsos"], ascending=False, kind="stable", ignore_index=True)


def costly_logs(judgement: Judgement) -> pd.DataFrame:
    """The QSOs, and their points, that others lost through each station's miscopies, gaps and disagreements."""
    qsos, lines, blocked = judgement.qsos, judgement.lines, judgement.credit.blocked
    miscopied = blocked & qsos.comparison.erred[qsos.other] & ~qsos.comparison.erred
    lost = (
        (miscopied | (blocked & (BIT["NIL"] | BIT["TIME"] | BIT["BAND"] | BIT["MODE"]))) > 0
    ) & ~lines.listening
    count = np.bincount(qsos.worked[lost], minlength=len(lines.calls))
    points = np.bincount(qsos.worked[lost], judgement.sheet.full_points[lost], len(lines.calls))
    rows = ((lines.calls[call], count[call], int(points[call])) for call in np.flatnonzero(count).tolist())
    return frame(rows, "station qsos points").sort_values(
        "qsos", ascending=False, kind="stable", ignore_index=True
    )


def header(entry: Entry) -> pd.DataFrame:
    rows = (
        (log.file, tag, value) for log in entry.logs for tag, values in log.tags.items() for value in values
    )
    return frame(rows, "file tag value")


def facts(entry: Entry) -> dict[str, Any]:
    return {
        "category": ",".join(entry.categories),
        "subject": entry.subject,
        "operators": [_operator_line(person) for person in (*entry.operators, *entry.coaches)],
        "received": entry.received,
        "check_log": entry.check_reason is not None,
        "municipality": entry.municipality,
    }


def _operator_line(person: Operator) -> str:
    rank = str(RANKS.get(person.rank, ""))
    parts = (
        person.surname,
        person.name,
        person.patronymic,
        person.birth_year,
        rank,
        person.call,
        person.licence,
    )
    line = ", ".join(str(part or "") for part in parts).strip(", ")
    return line + " (" + _("coach") + ")" if person.coach else line


def rulings_on(judgement: Judgement, number: int) -> list[Ruling]:
    """Those on the entry or one of its lines, undone ones included; not those on a namesake."""
    entry = judgement.entries[number]

    def concerns(ruling: Ruling) -> bool:
        if isinstance(ruling, EntryRuling):
            return number in judgement.targets.meant_by(ruling)
        if isinstance(ruling, LineRuling) and (found := judgement.names.find(ruling, [])):
            return any(judgement.lines.entry[line] == number for line, _name in found)
        return ruling.station in (entry.name, entry.station)

    return list(filter(concerns, judgement.journal))
