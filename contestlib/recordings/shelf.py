"""The recordings of a contest folder: the files as received, whose each is, and where in it each moment lies.

They are listed in `recordings/recordings.json`. Nothing in it changes a result, so it is no part of the journal.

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

import hashlib
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import count, pairwise
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from uuid import uuid4

import numpy as np
from pydantic import BaseModel, ValidationError

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.recordings import decoder
from contestlib.recordings.decoder import NoSoundError, Samples, Survey, survey
from contestlib.rules.sections.event import Period
from contestlib.storage.folder import Folder
from contestlib.storage.writing import failing_as, locked, move, write_whole

_NUMBERED = re.compile(r"(.*\D|)(\d{1,3})\.\w+")  # four digits are more likely a time of day
_UNFIT_IN_A_NAME = re.compile(r"[^\w .()-]|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))", re.IGNORECASE)
_LONGEST_NAME = 80

Span = tuple[float, float]


class Anchor(BaseModel):
    """The judge's word that this second of a fragment was recorded at this moment."""

    second: float
    moment: float  # seconds since 1970, UTC


class Fragment(BaseModel):
    """One file of a station's recording."""

    station: str  # a call
    name: str  # as received
    path: str  # from the contest folder
    size: int  # bytes
    digest: str
    sound: Survey
    source: str = ""  # its name among the logs, if it came with them
    start: float | None = None  # the moment at which it begins, where that was given
    anchors: list[Anchor] = []
    set_aside: bool = False  # taken out by the judge, or replaced by a file of the same name

    @property
    def numbering(self) -> tuple[str, int] | None:
        """`ua3azz-2.mp3` gives `ua3azz-` and 2."""
        found = _NUMBERED.fullmatch(self.name.lower())
        return (found[1], int(found[2])) if found else None


class Listing(BaseModel):
    fragments: list[Fragment] = []
    # The audio among the logs that has been looked at, with the size of the file in `logs/` that holds it.
    seen: dict[str, int] = {}
    refused: set[str] = set()  # those of them that gave no sound


def in_order(fragments: Sequence[Fragment]) -> list[Fragment]:
    """Return files whose names differ only in a number by that number, and any others as they came."""
    stems = {fragment.numbering and fragment.numbering[0] for fragment in fragments}
    if len(stems) > 1 or None in stems:
        return list(fragments)
    return sorted(fragments, key=lambda fragment: fragment.numbering or ("", 0))


def no_sound(name: str) -> str:
    return _(
        "{file} is damaged, or is no audio recording. Ask for it again as MP3, AAC, WMA or WAV.", file=name
    )


@lru_cache(maxsize=4)
def _parsed(text: bytes) -> Listing:
    return Listing.model_validate_json(text)


class Shelf:
    """Making one reads and writes nothing."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self._path = folder.path / "recordings"
        self._list = self._path / "recordings.json"

    def listing(self) -> Listing:
        """Return the list as it is on the disk. It is shared, so change it only through `changing`."""
        try:
            return _parsed(self._list.read_bytes()) if self._list.is_file() else Listing()
        except ValidationError:
            raise ContestError(
                _("{file} is damaged. Delete it, and add the recordings again.", file=self._list)
            ) from None

    @contextmanager
    def changing(self) -> Iterator[Listing]:
        """Yield the list, and save it unless the block fails."""
        self._path.mkdir(exist_ok=True)
        with locked(self.folder.lock, self._list):
            listing = self.listing().model_copy(deep=True)
            yield listing
            write_whole(self._list, listing.model_dump_json().encode())

    def file_of(self, fragment: Fragment) -> Path:
        path = self.folder.path / fragment.path
        if not path.is_file() or path.stat().st_size != fragment.size:
            raise ContestError(
                _("The recording {file} is gone or has changed. Add it again.", file=fragment.path)
            )
        return path

    def take(self, station: str, files: Sequence[tuple[str, Path | bytes]]) -> list[Fragment]:
        """Copy named files into the station's folder, and return them surveyed but not yet listed.

        If one is no audio, none is kept. A file that lies among the logs stays there, and none is ever overwritten.
        """
        self._path.mkdir(exist_ok=True)
        scratch = self._path / f".saving-{uuid4().hex[:8]}"
        scratch.mkdir()
        try:
            surveyed = [
                self._surveyed(station, name, content, scratch / str(number))
                for number, (name, content) in enumerate(files)
            ]
            return [self._kept(fragment) for fragment in surveyed]
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def _surveyed(self, station: str, name: str, content: Path | bytes, draft: Path) -> Fragment:
        name = PurePosixPath(name.replace("\\", "/").encode(errors="replace").decode()).name
        if isinstance(content, Path) and content.resolve().is_relative_to(self.folder.logs):
            draft = content.resolve()
        else:
            with failing_as(content if isinstance(content, Path) else self._path / name):
                shutil.copyfile(content, draft) if isinstance(content, Path) else draft.write_bytes(content)
        try:
            sound = survey(draft)
        except NoSoundError:
            raise ContestError(no_sound(name)) from None
        path, size = draft.relative_to(self.folder.path).as_posix(), draft.stat().st_size
        return Fragment(station=station, name=name, path=path, size=size, digest=_digest(draft), sound=sound)

    def _kept(self, fragment: Fragment) -> Fragment:
        draft = self.folder.path / fragment.path
        if draft.is_relative_to(self.folder.logs):
            return fragment
        wanted = self._path / _plain(fragment.station) / _plain(fragment.name)
        wanted.parent.mkdir(exist_ok=True)
        for number in count(1):
            path = wanted if number == 1 else wanted.with_stem(f"{wanted.stem} ({number})")
            if not path.exists():
                move(draft, path)
                break
            if path.stat().st_size == fragment.size and _digest(path) == fragment.digest:
                break
        return fragment.model_copy(update={"path": path.relative_to(self.folder.path).as_posix()})


def add_to(listing: Listing, new: Sequence[Fragment], start: float | None = None) -> None:
    """List the fragments of one station after those that it has. `start` is when the first of them begins.

    A file that is listed already keeps its place and its anchors, unless it is given a new start. Another file of the
    same name replaces the old one, unless their starts differ: then they are two tours.
    """
    earlier = [old for old in listing.fragments if old.station == new[0].station]
    for number, fragment in enumerate(in_order(new)):
        own_start = None if number else start
        namesakes = [old for old in earlier if old.name.lower() == fragment.name.lower()]
        listed = next((old for old in namesakes if old.digest == fragment.digest), None)
        replaced = [old for old in namesakes if own_start is None or old.start in (None, own_start)]
        for old in replaced:
            old.set_aside = True
        if listed is None:
            at = listing.fragments.index(replaced[-1]) + 1 if replaced else len(listing.fragments)
            listing.fragments.insert(at, listed := fragment)
        if (
            listed.source or not fragment.source
        ):  # what the judge has added does not come to depend on the logs
            listed.path, listed.source = fragment.path, fragment.source
        listed.set_aside = False
        if own_start is not None:
            listed.start, listed.anchors = own_start, []


def _plain(name: str) -> str:
    return _UNFIT_IN_A_NAME.sub("_", name[-_LONGEST_NAME:]).strip(". ") or "_"


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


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
