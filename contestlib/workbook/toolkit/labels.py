"""The tables' columns and codes in the judge's words."""

from contestlib.contest.dry_runs import SEVERITIES
from contestlib.core.i18n import Message
from contestlib.core.rulings import KINDS
from contestlib.core.verdicts import VERDICTS
from contestlib.tables.of_results import HEADINGS

COLUMNS = {
    **HEADINGS,
    "partner_station": Message("Correspondent"),
    "call": Message("Correspondent"),
    "file": Message("File"),
    "line": Message("Line"),
    "lines": Message("Lines"),
    "format": Message("Format"),
    "received": Message("Received, UTC"),
    "note": Message("Use"),
    "problems": Message("Findings"),
    "severity": Message("Weight"),
    "message": Message("Finding"),
    "qsos": Message("QSOs"),
    "logs": Message("In logs"),
    "time": Message("Time, UTC"),
    "at": Message("Time, UTC"),
    "band": Message("Band"),
    "tour": Message("Tour"),
    "verdict": Message("Verdict"),
    "fault": Message("Whose error"),
    "credited": Message("Counts"),
    "ruling": Message("Ruling"),
    "text": Message("As written"),
    "categories": Message("Category"),
    "operators": Message("Operators"),
    "municipality": Message("Municipality"),
    "worst_score": Message("At worst"),
    "safe": Message("Safe"),
    "threats": Message("Could lose it to"),
    "clock_offset": Message("Clock, min"),
    "sentence": Message("Ruling"),
    "judge": Message("Judge"),
    "in_force": Message("In force"),
    "explained": Message("What it comes to"),
    "event": Message("What is due"),
    "day": Message("Date"),
    "margin": Message("Lead"),
    "tag": Message("Field"),
    "value": Message("As written"),
    "place_before": Message("Place before"),
    "score_before": Message("Score before"),
}
VALUE_LABELS: dict[str, dict[str, Message]] = {
    "verdict": VERDICTS,
    "severity": SEVERITIES,
    "ruling": KINDS,
    "fault": {"own": Message("its own"), "partner": Message("the other's")},
    "status": {
        "scored": Message("scored"),
        "check": Message("check log"),
        "removed": Message("removed"),
        "disqualified": Message("disqualified"),
    },
}
# The colour of a code; under "" is that of the rest.
TONES = {
    "verdict": {"OK": "plain", "": "warning"},
    "severity": {"error": "error", "warning": "warning", "": "plain"},
    "status": {"scored": "plain", "check": "info", "": "error"},
}
# For the narrow queue of disputes.
BRIEF_VERDICTS = {
    "UNREADABLE": Message("unreadable line"),
    "SYSTEMATIC": Message("systematic"),
    "CALL": Message("wrong call"),
    "BAND": Message("other band"),
    "MODE": Message("other mode"),
    "TIME": Message("other time"),
    "EXCH": Message("wrong exchange"),
    "NO_LOG": Message("no log sent"),
    "NIL": Message("not in the log"),
}
