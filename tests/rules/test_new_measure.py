"""The recipe for a new kind of measure, followed: a bonus for working one station on several bands."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pytest

from contestlib.core.columns import Column, count_before, group_ids
from contestlib.rules.families import Qso, Scoring, Worked
from contestlib.rules.records.measures import Bounds, Distinct, Measure
from contestlib.rules.records.sheet import Term
from contestlib.rules.scoring.points import Points
from tests.helpers import judge
from tests.rules.practice import A_POINT, OWN, REGULATION, logs_of
from tests.rules.test_every_kind import assert_whole


@dataclass(frozen=True, eq=False)
class Sweeps(Measure):
    """How many stations were worked on `least` bands or more."""

    bands: Distinct  # its key is the entry, the station and the band
    station: Column  # by line: an id of the entry and the station
    least: int

    def _among(self, keys, entry, size):
        """By entry, given which keys are brought."""
        first = np.unique(self.bands.key, return_index=True)[1]
        lines = first[keys[self.bands.key[first]]]
        completes = count_before(self.station[lines], np.ones(len(lines), bool)) == self.least - 1
        return np.bincount(entry[lines[completes]], minlength=size)

    def _lines_by_key(self, credit):
        return np.bincount(self.bands.key[credit.lines], self.bands.counts(credit), len(self.station))

    def totals(self, credit, entry, size):
        return self._among(self._lines_by_key(credit) > 0, entry, size)

    def changes(self, whole, before, after, trial, size):
        def in_all(lines_by_key):
            return self._among(lines_by_key > 0, np.zeros_like(self.station), 1)[0]

        now, copies = self._lines_by_key(whole), (np.flatnonzero(trial == number) for number in range(size))
        then = (
            now + self._lines_by_key(after.at(own)) - self._lines_by_key(before.at(own)) for own in copies
        )
        return np.array([in_all(lines_by_key) - in_all(now) for lines_by_key in then], np.int64)

    def running(self, credit):
        new_band = np.diff(self.bands.running(credit), prepend=0) > 0
        return np.cumsum(new_band & (count_before(self.station[credit.lines], new_band) == self.least - 1))

    def bounds(self, trials):
        certain, possible, falls, rises = self.bands.prospects(trials)
        low, high = (self._among(keys, trials.entry, trials.entries) for keys in (certain, possible))
        return Bounds(low, high, falls, rises)


@dataclass(frozen=True, eq=False, kw_only=True)
class PerSweep(Term):
    points: int

    def value(self, totals, so_far):
        return totals[self.count] * self.points


class SweepBonus(Scoring):
    kind: Literal["sweep_bonus"]
    bands: int
    points: int

    # R9CC is worked on three bands. R0CD would be too, but for a miscopy.
    worked = Worked(
        "bands = 3\npoints = 50",
        [
            *(Qso("R9CC", minute, khz) for minute, khz in ((5, 1820), (15, 3520), (25, 7020))),
            *(Qso("R0CD", minute, khz) for minute, khz in ((35, 1820), (45, 3520))),
            Qso("R0CD", 55, 7020, slip="serial"),
        ],
        score=5 + 50,
    )

    def apply(self, sheet):
        qsos = sheet.qsos
        station = group_ids(qsos.lines.entry, qsos.worked)
        bands = Distinct(group_ids(station, qsos.band), np.zeros(len(station), bool))
        sweeps = Sweeps(bands, station, self.bands)
        sheet.add(
            PerSweep(
                kind="bonus",
                label="Sweeps",
                clause="1",
                applies=qsos.transmits,
                count=sweeps,
                points=self.points,
            )
        )

    def describe(self):
        return "A bonus for a station that is worked on several bands."


@pytest.fixture
def contest(tmp_path, monkeypatch):
    """Only modules of the package are found as kinds, so here the bonus follows the rule of points."""
    bonus, give_points = SweepBonus(kind="sweep_bonus", clause="1", bands=3, points=50), Points.apply
    monkeypatch.setattr(Points, "apply", lambda rule, sheet: (give_points(rule, sheet), bonus.apply(sheet)))
    (tmp_path / "sweeps.toml").write_text(REGULATION + A_POINT, encoding="utf-8")
    return judge(tmp_path / "sweeps.toml", *logs_of(SweepBonus.worked))


def test_it_passes_the_test_of_every_kind(contest):
    assert_whole(contest, SweepBonus.worked)


def test_the_medals_follow_its_bounds(contest):
    medals = contest.medals.set_index("station")
    assert medals.loc[OWN, ["score", "worst_score"]].tolist() == [55, 55]
    # The disputed QSO would give R0CD 3 + 50, level with R9CC.
    assert medals.loc["R9CC", ["score", "safe", "threats"]].tolist() == [53, False, "R0CD"]


def test_a_measure_without_bounds_cannot_be_made():
    unbounded = type("Unbounded", (Measure,), dict.fromkeys(("totals", "changes", "running"), print))
    with pytest.raises(TypeError, match="bounds"):
        unbounded()
