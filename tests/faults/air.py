"""Faultless QSOs written into both logs, for a test to spoil. All calls and people are invented."""

from collections import defaultdict
from itertools import combinations

from contestlib import Contest
from tests.helpers import log

DFO, SNEZHINKA = "dfo-ssb-2025", "snezhinka-2017"
FAR_EAST = {"R0CAA": "HK01", "R0CBB": "HK02", "R0LCC": "PK01", "R0JDD": "AM01", "R0FEE": "SL01"}
A, B, C, D, E = FAR_EAST
_BEGINS = {DFO: ("2025-02-28", 12), SNEZHINKA: ("2017-12-10", 7)}


class Air:
    def __init__(self, stations=FAR_EAST, regulation=DFO, **headers):
        self.stations, self.regulation, self.headers = stations, regulation, headers
        self.lines = defaultdict(list)

    def _sends(self, call, own=None):
        serial, own = len(self.lines[call]) + 1, own or self.stations[call]
        return f"{serial:03} {own}" if self.regulation == DFO else f"{own}{serial:03}"

    def work(self, minute, one, other, khz=3650, other_sends=None):
        """Returns the two lines, for a test to change."""
        sent, rcvd = self._sends(one), self._sends(other, other_sends)
        self.lines[one].append({"minute": minute, "khz": khz, "call": other, "sent": sent, "rcvd": rcvd})
        self.lines[other].append({"minute": minute, "khz": khz, "call": one, "sent": rcvd, "rcvd": sent})
        return self.lines[one][-1], self.lines[other][-1]

    def everybody(self, minute=0, khz=3650, calls=FAR_EAST):
        for number, (one, other) in enumerate(combinations(calls, 2)):
            self.work(minute + number // 2, one, other, khz)
        return self

    def log(self, call):
        (day, hour), born = _BEGINS[self.regulation], 1970 if self.regulation == DFO else 2002
        person = f"Образцов, Иван, Ильич, {born}, КМС, {call}, 1"
        header = {"category_operator": "SINGLE-OP", "operators": person} | self.headers.get(call, {})
        written = (
            "X-QSO: " * line.get("withdrawn", False)
            + f"{line['khz']} PH {day} {hour + line['minute'] // 60:02}{line['minute'] % 60:02} "
            + f"{call} {line['sent']} {line['call']} {line['rcvd']}"
            for line in self.lines[call]
        )
        return log(call, *written, **header).encode()

    def files(self):
        return {f"{call}.log": self.log(call) for call in self.stations if self.lines[call]}

    def judged(self):
        return Contest.from_logs(self.files(), self.regulation, language="en")

    def folder(self, path, language="en"):
        contest = Contest.create(path, self.regulation, language=language)
        contest.add_logs(self.files())
        contest.configure(panel=[{"role": role, "name": "Пробин П. П."} for role in ("chief", "secretary")])
        return contest


def helped():
    """Three check logs worked B alone, on three bands each. Honestly A wins, with 30 points to B's 20."""
    helpers = {"R0ZFF": "KT01", "R0QGG": "YA01", "R0IHH": "MG01"}
    air = Air(FAR_EAST | helpers, **{call: {"category_operator": "CHECKLOG"} for call in helpers}).everybody()
    air.work(35, A, C, 7080)
    air.work(36, A, D, 7080)
    for number, call in enumerate(helpers):
        for turn, khz in enumerate((1900, 3650, 7080)):
            air.work(40 + 3 * number + turn, B, call, khz)
    return air
