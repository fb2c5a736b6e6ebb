"""QSOs of the Far Eastern championship, written briefly."""

from tests.helpers import judge, log

DFO = "dfo-ssb-2025"
DISTRICTS = {"R0CA": "HK06", "R0JB": "AM13", "R0LC": "PK01", "R0FD": "SL02"}
A, B, C, D = DISTRICTS


def qso(own, time, serial, call, copied, khz=3650, district=None, mode="PH", date="2025-02-28"):
    district = district or DISTRICTS.get(call, "HK01")
    return f"{khz} {mode} {date} {time} {own} {serial:03} {DISTRICTS[own]} {call} {copied:03} {district}"


def entry(call, *qsos, **tags):
    header = {
        "category_operator": "SINGLE-OP",
        "location": DISTRICTS[call],
        "operators": f"Образцов, Иван, Ильич, 1970, КМС, {call}, 1",
    }
    return log(call, *qsos, **header | tags)


def dfo(*logs):
    return judge(DFO, *logs)


def round_robin(mend=lambda lines: lines):
    """A works B, C and D twice each, all confirmed; `mend` spoils A's lines."""
    plan = list(enumerate([B, C, D, B, C, D], 1))
    times = ["1205", "1210", "1215", "1235", "1240", "1245"]
    own = [qso(A, times[n - 1], n, call, 1 + (n > 3)) for n, call in plan]
    others = [
        entry(other, *(qso(other, times[n - 1], 1 + (n > 3), A, n) for n, call in plan if call == other))
        for other in (B, C, D)
    ]
    return [entry(A, *mend(own)), *others]


def files(logs):
    return {f"{number}.log": text.encode() for number, text in enumerate(logs)}
