"""The recordings of a contest folder: the files as received, and the list that says whose each is and when it begins.

The list is `recordings/recordings.json`. Nothing in it changes a result, so it is no part of the journal.
"""

import hashlib
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import count
from pathlib import Path, PurePosixPath
from uuid import uuid4

from pydantic import BaseModel, ValidationError

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.recordings.decoder import NoSoundError, Survey, survey
from contestlib.storage.folder import Folder
from contestlib.storage.writing import failing_as, locked, move, write_whole

_NUMBERED = re.compile(r"(.*\D|)(\d{1,3})\.\w+")  # four digits are more likely a time of day
_UNFIT_IN_A_NAME = re.compile(r"[^\w .()-]|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))", re.IGNORECASE)
_LONGEST_NAME = 80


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
