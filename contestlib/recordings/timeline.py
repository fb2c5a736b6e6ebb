"""Where in a station's recording each moment of the contest lies.

Tours with no break between them make a session. In each session a fragment has an origin: the moment at which its
first second would have been recorded. A moment then lies `moment - origin` seconds into the fragment.

Take tours at 17:00-21:00 and 05:00-09:00, and one file of eight hours. Its origin in the first is 17:00. The recorder
was stopped for the break of eight hours, so its origin in the second is 01:00, and 05:30 lies 4.5 hours into the file.

The origin in a session is the first of these that is known:

1. what the judge has said of this fragment in this session, by an anchor or a start;
2. what he has said of it in an earlier session, with the breaks since then skipped;
3. the end of the fragment before it;
4. for the first fragment, the start of the first session in which the station worked.

Moments are seconds since 1970, UTC.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from contestlib.core.errors import ContestError
from contestlib.recordings import decoder
from contestlib.recordings.decoder import NoSoundError, Samples
from contestlib.recordings.shelf import Anchor, Fragment, Shelf, no_sound
from contestlib.rules.sections.event import Period

Span = tuple[float, float]


class Stretch(NamedTuple):
    """The part of a fragment that serves one session."""

    fragment: Fragment
    origin: float
    end: float  # the moment at which it stops serving
    is_told: bool  # by the judge, and not assumed


def sessions_of(period: Period) -> list[Span]:
    sessions: list[Span] = []
    for first, after in period.spans:
        goes_on = sessions and sessions[-1][1] == first * 60
        sessions.append((sessions.pop()[0] if goes_on else first * 60, after * 60))
    return sessions


class Timeline:
    """A station's fragments, in their order, laid over the sessions. `first_qso` is the moment of its first QSO."""

    def __init__(self, fragments: Sequence[Fragment], period: Period, first_qso: float | None) -> None:
        self.fragments, self.sessions = list(fragments), sessions_of(period)
        self._stretches: list[list[Stretch]] = [[] for _session in self.sessions]
        opening = 0 if first_qso is None else self.session_at(first_qso)
        left = sum(fragment.sound.seconds for fragment in fragments)
        origins = self._onwards(opening, self.sessions[opening][0], left)
        for fragment in fragments:
            told: dict[int, float] = {}
            if fragment.start is not None:
                # A recorder that is started in a break is started for the next session.
                ended = sum(end <= fragment.start for _start, end in self.sessions[:-1])
                origins, told = {}, {ended: fragment.start}
            told |= {self.session_at(said.moment): said.moment - said.second for said in fragment.anchors}
            for session in sorted(told):
                origins |= self._onwards(session, told[session], left)
            self._lay(fragment, origins, told)
            left -= fragment.sound.seconds
            origins = {session: origin + fragment.sound.seconds for session, origin in origins.items()}

    def _onwards(self, session: int, origin: float, seconds: float) -> dict[int, float]:
        """Return the origins in this session and the later ones, of sound that goes on for so many seconds.

        The breaks are skipped, unless the sound is so long that it must have run through them.
        """
        later = self.sessions[session:]
        breaks = np.cumsum([0, *(after[0] - before[1] for before, after in pairwise(later))])
        runs_through = origin + seconds > later[-1][1] - breaks[-1] / 2
        return {at: origin + (0 if runs_through else float(by)) for at, by in enumerate(breaks, session)}

    def _lay(self, fragment: Fragment, origins: dict[int, float], told: dict[int, float]) -> None:
        for session, origin in origins.items():
            # What the judge has placed in a later session cannot be this one's too.
            taken = (self.sessions[later][0] - told[later] for later in told if later > session)
            seconds = min(fragment.sound.seconds, *(() if session in told else taken), np.inf)
            self._stretches[session].append(Stretch(fragment, origin, origin + seconds, session in told))

    def session_at(self, moment: float) -> int:
        """Return the session that a moment lies in, or else the nearest."""
        distances = [max(start - moment, moment - end, 0) for start, end in self.sessions]
        return distances.index(min(distances))

    def around(self, moment: float, margin: float = 0) -> list[Stretch]:
        """Return the stretches that have sound within `margin` seconds of a moment.

        Where they overlap, the last is to be believed: one that the judge has placed, or else the later fragment.
        """
        near = (
            stretch
            for stretch in self._stretches[self.session_at(moment)]
            if max(stretch.origin, moment - margin) <= min(stretch.end, moment + margin)
        )
        return sorted(near, key=lambda stretch: stretch.is_told)

    def moment_of(self, fragment: Fragment, second: float) -> float | None:
        """Return when a second of a fragment was recorded; None if it is placed in no session."""
        guesses = [
            (max(start - moment, moment - end, 0), not stretch.is_told, moment)
            for (start, end), stretches in zip(self.sessions, self._stretches, strict=True)
            for stretch in stretches
            if stretch.fragment is fragment and (moment := stretch.origin + second) <= stretch.end
        ]
        return min(guesses)[-1] if guesses else None

    def in_session(self, session: int) -> Iterator[tuple[Stretch, Span]]:
        """Yield the stretches that have sound within a session, each with the part of the session that it covers."""
        start, end = self.sessions[session]
        for stretch in self._stretches[session]:
            # Less than a second is only the padding that an encoder adds.
            if (last := min(stretch.end, end)) - (first := max(stretch.origin, start)) >= 1:
                yield stretch, (first, last)

    def covered(self) -> list[Span]:
        """Return the parts of the contest that there is sound of, in order."""
        spans: list[Span] = []
        parts = (span for session in range(len(self.sessions)) for _stretch, span in self.in_session(session))
        for first, last in sorted(parts):
            joined = spans.pop() if spans and first <= spans[-1][1] + 1 else (first, last)
            spans.append((joined[0], max(joined[1], last)))
        return spans

    def with_anchor(self, fragment: Fragment, anchor: Anchor) -> list[Anchor]:
        """Return a fragment's anchors with a new one, which replaces that of its session."""
        session = self.session_at(anchor.moment)
        return [*(old for old in fragment.anchors if self.session_at(old.moment) != session), anchor]


def play(
    shelf: Shelf, parts: Sequence[tuple[Fragment, float]], seconds: float, rate: int | None = None
) -> tuple[Samples, int]:
    """Return so many seconds of sound, and its rate: by default the highest of its files'.

    Each part is a fragment and its second at which the sound begins, negative for one that comes in later. A later
    part covers an earlier one, and where there is none there is silence.
    """
    parts = [(fragment, second) for fragment, second in parts if -seconds < second < fragment.sound.seconds]
    rate = rate or max(fragment.sound.rate for fragment, _second in parts)
    channels = 2 if any(fragment.sound.channels > 1 for fragment, _second in parts) else 1
    whole = np.zeros((round(seconds * rate), channels), np.int16)
    for fragment, second in parts:
        first, last = max(second, 0), min(second + seconds, fragment.sound.seconds)
        try:
            part = decoder.read(shelf.file_of(fragment), fragment.sound, first, last - first, rate, channels)
        except NoSoundError:
            raise ContestError(no_sound(fragment.name)) from None
        decoder.lay(whole, part, round((first - second) * rate))
    return whole, rate
