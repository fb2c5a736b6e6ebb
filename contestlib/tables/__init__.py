"""A judgement as pandas tables. Column names and codes are English; words are in the current language."""

from contestlib.tables.of_disputes import candidates, disputes, medals, stake
from contestlib.tables.of_logs import costly_logs, entries, findings, logs, missing_logs
from contestlib.tables.of_qsos import qsos
from contestlib.tables.of_results import awards, results, score_parts, teams
from contestlib.tables.of_rulings import conflicts, journal
from contestlib.tables.of_signing import before_signing

__all__ = [
    "awards",
    "before_signing",
    "candidates",
    "conflicts",
    "costly_logs",
    "disputes",
    "entries",
    "findings",
    "journal",
    "logs",
    "medals",
    "missing_logs",
    "qsos",
    "results",
    "score_parts",
    "stake",
    "teams",
]
