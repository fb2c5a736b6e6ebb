"""A championship of 300 logs, with faults and help planted in it, has a short agenda that names them all."""

import re
from random import Random

from contestlib import Contest
from contestlib.simulation import simulate
from tests.faults.planting import FAULTS, planted
from tests.helpers import log

RUSSIA = "russia-cw-2023"
USUAL_LINE = re.compile(rb"(?m)^QSO: +\d+ CW \S+ \d{4} (\S+) +(\d)\d{3,4} +\S+ +\d{4,5}\s*$")


def with_lines(data, lines):
    added = "".join(f"QSO: {line}\n" for line in lines).encode()
    return data.replace(b"END-OF-LOG", added + b"END-OF-LOG")


def championship(lines=36_000):
    """Returns the files, and for each thing planted the station that must be named."""
    files = simulate(RUSSIA, stations=300, qsos=lines, seed=7).files
    usual = [
        name for name, data in files.items() if len(USUAL_LINE.findall(data)) == data.count(b"QSO:") >= 60
    ]
    chosen = Random(7).sample(usual, len(FAULTS) + 3)
    calls = {name: USUAL_LINE.search(files[name])[1].decode() for name in chosen}
    named = {}
    for fault in FAULTS:
        name = chosen.pop()
        files[name], named[fault] = (
            planted(files[name], fault, {"sent": 6, "rcvd": 8}, share=0.2),
            calls[name],
        )
    helped, one, other = chosen
    zone, serial, own = USUAL_LINE.search(files[helped])[2].decode(), 800, []
    for number, call in enumerate(f"RZ0{letter}QQ" for letter in "CFIJKLOQSUWXYZ"):
        theirs = []
        for turn, khz in enumerate((1820, 3520, 7020, 14020, 21020, 28020), 1):
            serial, when = serial + 1, f"{khz} CW 2023-04-15 {18 + number // 7}{number % 7 * 7 + turn:02}"
            own.append(f"{when} {calls[helped]} {zone}{serial} {call} 6{turn:03}")
            theirs.append(f"{when} {call} 6{turn:03} {calls[helped]} {zone}{serial}")
        files[call] = log(call, *theirs, category_operator="CHECKLOG").encode()
    files[helped] = with_lines(files[helped], own)
    for name in (one, other):
        files[name] = re.sub(
            rb"OPERATORS:[^\r\n]*",
            b"OPERATORS: Dvoinikov, Ivan, Ilyich, 1970, MS, R3ZZZ, 1",
            files[name],
            count=1,
        )
    return files, named | {"helpers": calls[helped], "one person": min(calls[one], calls[other])}


def test_the_agenda_is_short_and_names_all_that_was_planted():
    files, named = championship()
    agenda = Contest.from_logs(files, RUSSIA, language="en").agenda.query("is_open")
    stations = set(", ".join(agenda["station"]).split(", "))
    assert len(agenda) <= 25
    assert {what: call for what, call in named.items() if call not in stations} == {}
    assert {"points_from_few", "one_person", "lacks_qsos", "lost_field", "lost_band", "lost_mode"} <= set(
        agenda["code"]
    )
