"""Audio recordings: taking them in, placing them in time, listening, and asking for them. None of it changes a result."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Unpack

import pandas as pd

from contestlib import tables
from contestlib.contest.paperwork import _destination
from contestlib.contest.selecting import QsoSelection
from contestlib.contest.state import State, Why, choose, in_own_language
from contestlib.core import rulings
from contestlib.core.dates import as_utc
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _, speaking
from contestlib.core.radio import latin
from contestlib.core.records import Finding, from_minute
from contestlib.intake import audio_in, is_audio
from contestlib.intake.containers.sources import SIGNATURES
from contestlib.recordings.decoder import as_wav
from contestlib.recordings.holdings import (
    SAMPLE_SIZE,
    Holdings,
    draw_sample,
    heard_lines,
    length_in_words,
    likely_moment,
    middle_of,
)
from contestlib.recordings.shelf import Anchor, Fragment, Listing, Shelf, add_to, play
from contestlib.tables.of_agenda import APPROVE, questions

Recordings = str | Path | Iterable[str | Path] | Mapping[str, bytes]

_LONGEST_CLIP = 3600  # seconds
_HEAD_BYTES = 16  # enough to know an archive or audio by
_LARGE_BYTES = 2**20  # an archive or a letter of this size may well hold a recording


def holdings(self: State) -> Holdings:
    """Return the contest's recordings, having taken in any new audio among the logs."""
    held = Holdings(Shelf(self._saved()), self.judgement)
    if not held.shelf.folder.read_only:
        held.gather()
    return held


def take_audio_among(self: State, stored: Iterable[str]) -> None:
    """Take in the audio in these new files of `logs/`, and warn of any that is left out.

    Plain logs are passed over, so that adding them does not make the contest be judged.
    """
    paths = [self._saved().logs / name for name in stored]
    if any(path.stat().st_size > _LARGE_BYTES or is_audio(path.name, _head(path)) for path in paths):
        for name, reason in holdings(self).left_out().items():
            if name.partition("/")[0] in stored:
                warnings.warn(reason, stacklevel=4)


def _head(content: Path | bytes) -> bytes:
    if isinstance(content, bytes):
        return content[:_HEAD_BYTES]
    with content.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _call(self: State, station: str) -> str:
    """A recording is a station's, so its call is enough even where it has two entries."""
    numbers = self.judgement.targets.named(latin(station.strip())) or [self._number(station)]
    return self.judgement.entries[numbers[0]].station


def _named_files(files: Recordings) -> Iterator[tuple[str, Path | bytes]]:
    if isinstance(files, Mapping):
        yield from files.items()
        return
    for path in map(Path, [files] if isinstance(files, str | Path) else files):
        if path.is_dir():
            found = (file for file in sorted(path.iterdir()) if file.is_file())
            yield from ((file.name, file) for file in found if is_audio(file.name, _head(file)))
        elif path.is_file():
            yield path.name, path
        else:
            raise ContestError(_("There is no file or folder {path}.", path=path))


def _unpacked(name: str, content: Path | bytes) -> list[tuple[str, Path | bytes]]:
    """Return the audio in an archive, or any other file as it is."""
    if not _head(content).startswith(SIGNATURES):
        return [(name, content)]
    findings: list[Finding] = []
    with TemporaryDirectory() as scratch:
        archive = content if isinstance(content, Path) else Path(scratch) / "archive"
        if isinstance(content, bytes):
            archive.write_bytes(content)
        inside: list[tuple[str, Path | bytes]] = [
            (found.file, found.data) for found in audio_in(archive, findings)
        ]
    errors = [str(finding.message) for finding in findings if finding.severity == "error"]
    if errors or not inside:
        cause = errors[0] if errors else _("There is no audio file in it.")
        raise ContestError(f"{Path(name).name}: {cause}")
    return inside


@in_own_language
def add_recording(
    self: State, station: str, files: Recordings, start: datetime | str | None = None
) -> list[str]:
    """Copy a station's audio into `recordings/`, exactly as it is. Returns the names of the files.

    If one of them is damaged or is no audio, none is added. They follow any that the station has already.

    Parameters
    ----------
    station
        Its call.
    files
        Consecutive fragments in MP3, AAC, WMA or WAV: paths, a folder, an archive or `{name: bytes}`. Names that differ
        only in a number are put in its order.
    start
        When the first of them begins, in UTC. By default the first fragment of all begins with the station's first
        tour, and each other one where the last has ended. Breaks between tours are skipped.

    Examples
    --------
    >>> from contestlib.simulation.morse import recording_around
    >>> line, (sound, start) = contest.qsos.loc[5], recording_around(contest, 5)
    >>> contest.add_recording(line["station"], {"evening.wav": sound}, start)
    ['evening.wav']
    """
    shelf, call = Shelf(self._writable()), _call(self, station)
    moment = as_utc(start).timestamp() if start else None
    named = [audio for name, content in _named_files(files) for audio in _unpacked(name, content)]
    if not named:
        raise ContestError(_("No audio file was given."))
    fragments = shelf.take(call, named)
    with shelf.changing() as listing:
        add_to(listing, fragments, moment)
    self._changed()
    return [fragment.name for fragment in fragments]


def _fragment(held: Holdings, call: str, file: str) -> Fragment:
    """Return a station's fragment by its name, or by its path in the contest folder where two have one name."""
    fragments = held.timeline(call).fragments
    found = [fragment for fragment in fragments if file in (fragment.name, fragment.path)]
    if len(found) != 1:
        choose(file, [fragment.path if found else fragment.name for fragment in fragments])
    return found[0]


def _listed(listing: Listing, fragment: Fragment) -> Fragment:
    return next(own for own in listing.fragments if own.path == fragment.path and not own.set_aside)


@in_own_language
def remove_recording(self: State, station: str, file: str) -> None:
    """Take a wrong file out of a station's recording. It stays on the disk, and adding it again brings it back.

    Parameters
    ----------
    station
        Its call.
    file
        The file's name.

    Examples
    --------
    >>> from contestlib.simulation.morse import recording_around
    >>> station, (sound, start) = contest.qsos.loc[5, "station"], recording_around(contest, 5)
    >>> names = contest.add_recording(station, {"evening.wav": sound}, start)
    >>> contest.remove_recording(station, "evening.wav")
    """
    self._writable()
    held = holdings(self)
    fragment = _fragment(held, _call(self, station), file)
    with held.shelf.changing() as listing:
        _listed(listing, fragment).set_aside = True
    self._changed()


@in_own_language
def place_recording(self: State, qso: QsoSelection, file: str, second: float) -> None:
    """Say that a QSO is heard at this second of a file. That places the file, and those that follow on from it.

    A file that runs over a break may be placed once on each side of it.

    Parameters
    ----------
    qso
        An index of `qsos`: a line of the station whose recording it is.
    file
        The file's name.
    second
        From the start of that file.

    Examples
    --------
    >>> from contestlib.simulation.morse import recording_around
    >>> sound, start = recording_around(contest, 5)
    >>> names = contest.add_recording(contest.qsos.loc[5, "station"], {"evening.wav": sound})
    >>> contest.place_recording(5, "evening.wav", 90)
    >>> contest.clip(5)[:4]
    b'RIFF'
    """
    self._writable()
    line, held = self._line(qso), holdings(self)
    call = self._owner(line)
    fragment = _fragment(held, call, file)
    if not 0 <= second <= fragment.sound.seconds:
        length = length_in_words(fragment.sound.seconds)
        raise ContestError(
            _("{file} is {length} long, and has no such second.", file=fragment.name, length=length)
        )
    anchor = Anchor(second=second, moment=likely_moment(self.judgement, line))
    with held.shelf.changing() as listing:
        _listed(listing, fragment).anchors = held.timeline(call).with_anchor(fragment, anchor)
    self._changed()


@in_own_language
def clip(self: State, qso: QsoSelection, seconds: float = 60) -> bytes:
    """The sound of a QSO from its station's recording, as a 16-bit WAV file, centred on the middle of its minute.

    Where the recording covers only a part of the clip, the rest is silence.

    Parameters
    ----------
    qso
        An index of `qsos`. For the other station's recording, give the index in its column `partner`.
    seconds
        The clip's length, up to an hour.

    Examples
    --------
    >>> from contestlib.simulation.morse import recording_around
    >>> sound, start = recording_around(contest, 5)
    >>> names = contest.add_recording(contest.qsos.loc[5, "station"], {"evening.wav": sound}, start)
    >>> written = (tmp / "qso.wav").write_bytes(contest.clip(5, seconds=20))
    >>> written > 0
    True
    """
    line, held = self._line(qso), holdings(self)
    if not 0 < seconds <= _LONGEST_CLIP:
        raise ContestError(_("A clip must be longer than nothing, and no longer than an hour."))
    call, middle = self._owner(line), middle_of(self.judgement, line)
    first = middle - seconds / 2
    parts = [
        (stretch.fragment, first - stretch.origin)
        for stretch in held.timeline(call).around(middle, seconds / 2)
        if first < stretch.end and stretch.origin < first + seconds
    ]
    if not parts:
        raise ContestError(not_covered(call, middle))
    return as_wav(*play(held.shelf, parts, seconds))


def not_covered(call: str, moment: float) -> str:
    time = f"{from_minute(int(moment // 60)):%d.%m.%Y %H:%M}"
    return _("The recording of {station} does not cover {time} UTC.", station=call, time=time)


@in_own_language
def spot_check(self: State, station: str, size: int = SAMPLE_SIZE) -> pd.DataFrame:
    """The rows of `qsos` to listen to: those that the agenda doubts, then others by a lot that is the same for every judge.

    The column `doubted` says which are which. `heard` is what `listened` has noted, and is empty until then. Lines that
    were listened to outside the sample come last.

    Parameters
    ----------
    station
        Its call.
    size
        Of the sample. At most half of it is doubted lines.

    Examples
    --------
    >>> sample = contest.spot_check(contest.results["entry"].iloc[0], size=10)
    >>> len(sample), int(sample["heard"].count())
    (10, 0)
    """
    judgement, call = self.judgement, _call(self, station)
    if size < 1:
        raise ContestError(_("A sample must have at least one QSO."))
    asked = sorted(
        (question for question in questions(judgement) if question.is_open),
        key=lambda question: (question.code == APPROVE, not question.moves_medal),
    )
    # A question names a QSO by either of its two lines.
    doubted = [
        side for question in asked for line in question.qsos for side in (line, judgement.qsos.other[line])
    ]
    heard = judgement.once(heard_lines)
    drawn = draw_sample(judgement, call, list(map(int, doubted)), size)
    lines = list(dict.fromkeys([*drawn, *(line for line in heard if self._owner(line) == call)]))
    rows = self._table(tables.qsos).iloc[lines]
    return rows.assign(
        doubted=rows.index.isin(doubted), heard=pd.array([heard.get(line) for line in lines], "boolean")
    )


@in_own_language
def listened(self: State, qsos: QsoSelection, heard: bool, **why: Unpack[Why]) -> str:
    """Note whether QSOs are in their station's recording. To strike those that are not, call `void` with `not_recorded`.

    Parameters
    ----------
    qsos
        An index of `qsos`, several, a boolean mask or rows of that table.
    heard
        Whether the panel has heard them.
    **why
        `reason`, `judge` and `clause`, for the journal.

    Examples
    --------
    >>> ruling = contest.listened(0, heard=False)
    >>> contest.journal["kind"].tolist()
    ['listened']
    """
    return self._on_lines(rulings.NoteListening, self._lines(qsos), why, heard=heard)


@in_own_language
def request_recording(self: State, station: str, made: date | str | None = None, **why: Unpack[Why]) -> str:
    """Note that the panel has asked an entrant for a recording. Its term then stands in the calendar and on the agenda.

    Parameters
    ----------
    station
        The entry's call; with its category where the call has two entries.
    made
        The day of the request; by default today.
    **why
        `reason`, `judge` and `clause`, for the journal.

    Examples
    --------
    >>> ruling = contest.request_recording(contest.results["entry"].iloc[0], "03.03.2025")
    >>> contest.journal["kind"].tolist()
    ['recording_request']
    """
    moment = as_utc(made) if isinstance(made, str) else made or datetime.now(UTC)
    day = moment.date() if isinstance(moment, datetime) else moment
    return self._on_entry(rulings.RequestRecording, station, why, made=day)


@in_own_language
def write_recording_requests(
    self: State, out: str | Path | None = None, language: str | None = None
) -> list[Path]:
    """Draft a letter to each entrant who owes a recording and has sent none, in `letters/recordings/`. Returns the files.

    Parameters
    ----------
    out
        The export's folder; by default `out/` in the contest folder.
    language
        Of the letters; by default the regulation's.

    Examples
    --------
    >>> ruling = contest.request_recording(contest.results["entry"].iloc[0])
    >>> [file.parent.name for file in contest.write_recording_requests()]
    ['recordings']
    """
    from contestlib.reports.documents.on_recordings import recording_requests
    from contestlib.reports.export.exporting import write_files

    folder, language = _destination(self, out, language)
    handed_in = holdings(self).fragments if self.folder else {}
    with speaking(language):
        files = recording_requests(self.judgement, self.settings, handed_in)
    return write_files(files, folder, "letters/recordings/*.eml")
