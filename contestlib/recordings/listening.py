"""The spot check: which QSOs of a recording to listen to, and what has come of the listening."""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

from contestlib.core.columns import exceeds_percent
from contestlib.core.rulings import NoteListening, of_kind
from contestlib.engine.judging import Judgement
from contestlib.recordings.holdings import lines_of
from contestlib.storage.belonging import contest_name

SAMPLE_SIZE = 40  # two not heard are 5%, and a third is more


def heard_lines(judgement: Judgement) -> dict[int, bool]:
    """Return whether each line that was listened to is in the recording. Of several notes the last stands."""
    notes = of_kind(judgement.rulings, NoteListening)
    return {line: note.heard for note in notes for line, _name in judgement.names.find(note, [])}


def sample(judgement: Judgement, station: str, doubted: Sequence[int], size: int) -> list[int]:
    """Return the lines of a station to listen to: the doubted ones in their order, then others drawn by lot.

    The doubted take at most half, so that the rest of the log is always tried too. A line's lot follows from the
    contest and from what the line says. So every judge gets the same sample, and a larger one contains a smaller.
    """
    seed = contest_name(judgement.regulation)

    def lot(line: int) -> bytes:
        name = judgement.names.name(line)
        return hashlib.sha256(f"{seed} {name.station} {name.content} {name.nth}".encode()).digest()

    own = lines_of(judgement, station).tolist()
    theirs = set(own)
    first = [line for line in dict.fromkeys(doubted) if line in theirs][: (size + 1) // 2]
    return list(dict.fromkeys([*first, *sorted(own, key=lot)]))[:size]


class Listened(NamedTuple):
    """What has come of listening to one station."""

    station: str
    of_qsos: int  # in its log
    checked: int  # listened to
    not_heard: list[int]  # lines
    struck: int  # as missing from the recording

    @property
    def percent(self) -> float:
        """The share not heard, of those listened to."""
        return round(100 * len(self.not_heard) / max(self.checked, 1), 1)

    def exceeds(self, percent: float) -> bool:
        return bool(exceeds_percent(len(self.not_heard), self.checked, percent))


def listened_to(judgement: Judgement, station: str) -> Listened:
    heard, own = judgement.once(heard_lines), lines_of(judgement, station)
    noted = [line for line in own.tolist() if line in heard]
    struck = int(judgement.marks.not_recorded[own].sum())
    return Listened(station, len(own), len(noted), [line for line in noted if not heard[line]], struck)
