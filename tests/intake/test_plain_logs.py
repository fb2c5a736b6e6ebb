"""The quick way to read a usual Cabrillo log gives what the general one does."""

import random

from contestlib.core.resources import SAMPLE_LOGS
from contestlib.intake import read_files
from contestlib.intake.formats import recognising
from contestlib.intake.qso_lines import splitting
from contestlib.regulation import load_regulation

NAME = "russia-cw-2023"
LOGS = {path.name: path.read_bytes() for path in sorted((SAMPLE_LOGS / NAME / "logs").iterdir())}
STRAY = [
    b"\r",
    b"\n",
    b"\r\n",
    b"\0",
    b"\x1a",
    b"<br>",
    b"&nbsp;",
    b"\xd0",
    b"X-",
    b"</b>",
    b"START-OF-LOG: 3.0\n",
    b"",
]


def same(one, other):
    found = [[(each.file, each.line, str(each.message)) for each in read.findings] for read in (one, other)]
    return one.logs == other.logs and one.lines.equals(other.lines) and found[0] == found[1]


def test_both_ways_read_the_same(monkeypatch):
    files, chance = dict(LOGS), random.Random(1)
    for number in range(300):
        lines = chance.choice(list(LOGS.values())).splitlines(keepends=True)
        lines = [*lines[:20], lines[-1]]
        at = chance.randrange(len(lines))
        cut = chance.choice([0, 0, 3, len(lines[at]) - 1])
        lines[at] = lines[at][:cut] + chance.choice(STRAY) + lines[at][cut + chance.choice([0, 0, 1]) :]
        files[f"{number}.log"] = b"".join(lines)
    regulation, taken = load_regulation(NAME), list(map(recognising.read_plain, files.values()))
    assert any(usual and usual[0].x_qsos for usual in taken) and 50 < taken.count(None) < 280
    quick = read_files(files, regulation)
    monkeypatch.setattr(recognising, "read_plain", lambda _data: None)
    assert same(quick, read_files(files, regulation))


def test_the_size_of_a_batch_changes_nothing(monkeypatch):
    regulation = load_regulation(NAME)
    whole = read_files(LOGS, regulation)
    monkeypatch.setattr(splitting, "BATCH_LINES", 100)
    assert same(whole, read_files(LOGS, regulation))
