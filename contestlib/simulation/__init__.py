"""Invented contests for any regulation, with the verdict that every line deserves."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random

import pandas as pd

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.regulation import Regulation, load_regulation
from contestlib.simulation.air import Air
from contestlib.simulation.logbooks import Scribe, listen, log_file, plant_habits
from contestlib.simulation.stations import PREFIXES, Roster

__all__ = ["Simulated", "simulate"]


@dataclass(frozen=True, repr=False, eq=False)
class Simulated:
    """`truth` has a row per QSO line: `file`, `line`, the `verdict` planted and, for CALL and EXCH, `fault`."""

    files: dict[str, bytes]
    truth: pd.DataFrame

    def write(self, folder: str | Path) -> Path:
        """Write the logs. A different file of the same name may be a real log, so it is never replaced."""
        folder = Path(folder)
        for name, data in self.files.items():
            if (folder / name).exists() and (folder / name).read_bytes() != data:
                raise ContestError(_("{file} already exists. Choose an empty folder.", file=folder / name))
        folder.mkdir(parents=True, exist_ok=True)
        for name, data in self.files.items():
            (folder / name).write_bytes(data)
        return folder


def simulate(
    regulation: Regulation | str | Path,
    stations: int = 40,
    qsos: int = 3000,
    seed: int = 1,
    *,
    prefixes: Sequence[str] = PREFIXES,
) -> Simulated:
    """Invent `stations` logs with about `qsos` lines in all; the same arguments give the same bytes.

    Parameters
    ----------
    regulation : Regulation, str or Path
        A bundled id, or a file.
    stations : int
        Those that send a log, from 2 to 20,000. Listeners' logs come on top.
    qsos : int
        There are fewer lines when the repeat rule leaves nobody to work.
    seed : int
        Another one gives another contest.
    prefixes : sequence of str
        Calls outside Russia start with one of them, unless a category needs another continent.

    Examples
    --------
    >>> from contestlib.simulation import simulate
    >>> len(simulate("russian-160-2025", stations=5, qsos=40).files)
    5
    """
    if not (2 <= stations <= 20_000 and qsos > 0):
        raise ContestError(_("A simulation needs from 2 to 20000 stations and at least one QSO."))
    if not isinstance(regulation, Regulation):
        regulation = load_regulation(regulation)
    random = Random(seed)
    roster = Roster(regulation, random, prefixes).invent(stations)
    air = Air(regulation, roster, random)
    scribe = Scribe(regulation, roster, air, random)
    for contact in air.contacts(qsos):
        scribe.write(contact)
    plant_habits(regulation, scribe.logbooks, air, random)
    listen(regulation, scribe.logbooks, random)
    files, truth = {}, []
    for station, lines in scribe.logbooks.items():
        if station.sends_log:
            file = log_file(regulation, station, lines, random)
            files[file.name] = file.data
            truth += [
                (file.name, at, line.verdict, line.fault) for at, line in enumerate(lines, file.first_qso)
            ]
    return Simulated(files, pd.DataFrame(truth, columns=["file", "line", "verdict", "fault"]))
