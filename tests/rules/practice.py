"""The practice contest that `contestlib.rules.worked` describes, built around one kind's example."""

from collections import defaultdict
from datetime import datetime, timedelta

from contestlib import register_rule
from contestlib.rules.families import LinePoints
from tests.helpers import judge, log

OWN = "R3AA"
CLAUSE = "9.9"
CAST = {
    "R3AA": ("1 40 KO85SS", "MA"),
    "R3AB": ("1 40 KO85SS", "MA"),
    "R9CC": ("2 40 MO06HU", "SV"),
    "R0CD": ("3 40 PN78ML", "HK"),
    "DL1EE": ("1 40 JO62QM", ""),
}
REGULATION = """
id = "practice"
title = "Practice"
period = { clause = "1", start = 2025-03-01T12:00:00Z, tours = [{ minutes = 60, count = 2 }] }
air = { clause = "1", bands = ["160M", "80M", "40M", "20M"], modes = ["CW", "PH"] }
crosscheck = { clause = "1", tolerance_minutes = 2 }

[exchange]
clause = "1"
fields = [
    { name = "serial", kind = "serial" },
    { name = "zone", kind = "zone" },
    { name = "age", kind = "age" },
    { name = "locator", kind = "locator" },
]

[[categories]]
id = "ALL"
clause = "1"
title = "All"

[[awards]]
id = "medal"
clause = "1"
title = "Medal"
medal = true
"""
A_POINT = '[[scoring]]\nkind = "points"\nclause = "1"\npoints = 1'


def name_of(kind):
    return kind.__module__.rpartition(".")[2]


def regulation_of(kind, section):
    table = "[teams]" if section == "teams" else f"[[{section}]]"
    rule = f'{table}\nkind = "{name_of(kind)}"\nclause = "{CLAUSE}"\n{kind.worked.keys}'
    return "\n".join([REGULATION, "" if issubclass(kind, LinePoints) else A_POINT, kind.worked.beside, rule])


def line(qso, minute, *words):
    return f"{qso.khz} {qso.mode} {datetime(2025, 3, 1, 12) + timedelta(minutes=minute):%Y-%m-%d %H%M} {' '.join(words)}"


def logs_of(worked):
    lines = defaultdict(list)
    for number, qso in enumerate(worked.qsos, 1):
        serial = 1 + sum(each.call == qso.call for each in worked.qsos[: number - 1])
        ours, theirs = f"{qso.serial or number:03} {CAST[OWN][0]}", f"{serial:03} {CAST[qso.call][0]}"
        call = qso.call[:-1] + "Z" if qso.slip == "call" else qso.call
        copied = "9" + theirs[1:] if qso.slip == "serial" else theirs
        lines[OWN].append(line(qso, qso.minute + qso.late, OWN, ours, call, copied))
        if qso.slip != "no_log":
            lines[qso.call] += (
                [] if qso.slip == "nil" else [line(qso, qso.minute, qso.call, theirs, OWN, ours)]
            )
    header = {"OPERATORS": "Образцов, Иван, Ильич, 1985, КМС, R1ZZZ, 1"}
    return [
        log(call, *own, **header | {"LOCATION": CAST[call][1]} | (dict(worked.header) if call == OWN else {}))
        for call, own in lines.items()
    ]


def practice(kind, section, folder):
    if kind.worked.function:
        register_rule("worked", kind.worked.function)
    (folder / "practice.toml").write_text(regulation_of(kind, section), encoding="utf-8")
    return judge(folder / "practice.toml", *logs_of(kind.worked))
