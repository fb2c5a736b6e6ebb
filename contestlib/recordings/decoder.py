"""Audio files, decoded by the FFmpeg that comes with PyAV. No file is ever read into memory whole.

A WAV or a WMA file says what time each of its packets has, so FFmpeg can seek in it. An MP3 or a raw AAC file is only
frame after frame. FFmpeg guesses a place in it from the bit rate, and where that varies it is minutes out. So `survey`
goes through such a file once, and notes at which byte every half minute begins; `read` then starts at the right note.
"""

import io
import wave
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, cast

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

if TYPE_CHECKING:
    from av import AudioFrame, Packet
    from av.container import InputContainer

Samples = NDArray[np.int16]  # a row per moment, a column per channel

_BARE = ("mp3", "aac")  # FFmpeg's names for the formats that are only frames
# FFmpeg also knows playlists, which would make it open other files.
_ALLOWED = {"format_whitelist": "mp3,aac,wav,w64,asf,mov,ogg,flac,aiff"}
_LARGEST_WAV = 2**32  # bytes that its header can count
_NOTE_SECONDS = 30
_RUN_UP_SECONDS = 2  # decoded before the wanted moment, since a frame leans on those before it
_SLIP_SECONDS = 0.25  # between the samples and their packets' times, beyond which some are taken as lost
_LARGEST_FRAME = 8192  # bytes; a longer step from one frame to the next has passed over something else
_LARGEST_TAG = 2**18  # bytes that may follow the sound
_TRIED_PACKETS = 50  # at the start of a file, of which one must decode
_CHECKED_PACKETS = 50  # one in so many is looked up in the file, which is about one a second
# Begins the part that has the file's size.
_WMA_PROPERTIES = bytes.fromhex("a1dcab8c47a9cf118ee400c00c205365")
_HEADER_BYTES = 4096


class NoSoundError(Exception):
    """The file is damaged, or is no audio."""


class Survey(BaseModel):
    """What one pass through a file has found."""

    format: str  # MP3, AAC, WMA or WAV; any other by FFmpeg's name for its codec
    seconds: float
    rate: int  # samples a second
    channels: int
    bare: str = ""  # FFmpeg's name for the format, if the file is only frames
    notes: list[tuple[float, int]] = []  # in such a file: a second, and the byte at which its frame begins
    damaged_at: float | None = None  # the first second at which sound is missing


def _mended_header(file: BinaryIO) -> bytes:
    """Return a WAV file's header with the length "unknown", if the sound goes on far past the length that it states.

    It does when the recorder has crashed, or has written more than the header can count. Any other file gives nothing.
    """
    before, found, after = file.read(_HEADER_BYTES).partition(b"data")
    stated_end = len(before) + int.from_bytes(after[:4], "little")
    goes_on = file.seek(0, io.SEEK_END) > stated_end + _LARGEST_TAG
    return before + found + b"\xff" * 4 if before.startswith(b"RIFF") and found and goes_on else b""


class _Tail(io.RawIOBase):
    """A file from some byte on. It has no name, so that FFmpeg tells its format by the content alone."""

    def __init__(self, file: BinaryIO, first: int) -> None:
        self._file, self._first, self._header = file, first, _mended_header(file)
        file.seek(first)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        at, data = self._file.tell(), self._file.read(size)
        mended = self._header[at : at + len(data)]
        return mended + data[len(mended) :]

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_SET and offset < 0:  # FFmpeg looks for a tag before the end of a short file
            return -1
        return self._file.seek(offset + self._first * (whence == io.SEEK_SET), whence) - self._first


@contextmanager
def _opened(path: Path, first_byte: int = 0, format: str | None = None) -> Iterator["InputContainer"]:
    import av

    try:
        with (
            path.open("rb") as file,
            av.open(
                _Tail(file, first_byte), "r", format, dict(_ALLOWED), metadata_errors="ignore"
            ) as container,
        ):
            if not container.streams.audio or container.streams.audio[0].codec_context is None:
                raise NoSoundError
            yield container
    except av.FFmpegError as error:
        raise NoSoundError from error


def _packets(container: "InputContainer", bare_from: float | None) -> Iterator[tuple[float, float, "Packet"]]:
    """Yield each packet with the seconds at which it begins and ends, up to where the file can be read.

    Bare frames are counted on from the second `bare_from`. Other packets tell their own times.
    """
    import av

    stream, end = container.streams.audio[0], bare_from or 0.0
    tick, first = float(stream.time_base or 0), stream.start_time or 0
    with suppress(av.FFmpegError):
        for packet in container.demux(stream):
            if packet.size:
                start = end if bare_from is not None or packet.pts is None else (packet.pts - first) * tick
                end = start + (packet.duration or 0) * tick
                yield start, end, packet


def _frames(packet: "Packet") -> "list[AudioFrame]":
    import av

    with suppress(av.FFmpegError):  # one bad frame must not silence the rest
        return cast("list[AudioFrame]", packet.decode())
    return []


def survey(path: Path) -> Survey:
    """Go through a file without decoding more than its start. Raises `NoSoundError` if no sound can be had from it."""
    with _opened(path) as container, path.open("rb") as file:
        bare = container.format.name if container.format.name in _BARE else ""
        notes: list[tuple[float, int]] = []
        sample: AudioFrame | None = None
        end, byte, damaged_at = 0.0, None, None
        for count, (start, end, packet) in enumerate(_packets(container, 0.0 if bare else None)):  # noqa: B007
            if sample is None and count < _TRIED_PACKETS:
                sample = next(iter(_frames(packet)), None)
            if not bare or (position := packet.pos) is None:
                continue
            if start >= len(notes) * _NOTE_SECONDS:
                notes.append((round(start, 3), position))
            has_jumped = byte is not None and position - byte > _LARGEST_FRAME
            is_astray = count % _CHECKED_PACKETS == 0 and not _lies_near(file, position, packet)
            if damaged_at is None and (has_jumped or is_astray):
                damaged_at = start
            byte = position
        if sample is None or end <= 0:
            raise NoSoundError
        size = path.stat().st_size
        stops_early = size - byte > _LARGEST_TAG if byte else _stated_size(path) > size + _LARGEST_FRAME
        return Survey(
            format=_format_of(container),
            seconds=end,
            rate=sample.sample_rate,
            channels=len(sample.layout.channels),
            bare=bare,
            notes=notes,
            damaged_at=end if stops_early and damaged_at is None else damaged_at,
        )


def _lies_near(file: BinaryIO, position: int, packet: "Packet") -> bool:
    """Tell whether the file has this packet about where FFmpeg says.

    In a raw AAC file FFmpeg passes over a hole without counting its bytes, so only this shows that there was one.
    """
    file.seek(position)
    return bytes(packet) in file.read(packet.size + _LARGEST_FRAME)


def _stated_size(path: Path) -> int:
    """Return the bytes that the header of a WAV or WMA file promises; 0 where it promises nothing."""
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
    if header.startswith(b"RIFF"):
        size = int.from_bytes(header[4:8], "little")
        # A recorder that does not know the length yet writes the largest number that it can.
        return size if size < _LARGEST_WAV // 2 - _HEADER_BYTES else 0
    _before, _found, properties = header.partition(_WMA_PROPERTIES)
    return int.from_bytes(properties[24:32], "little")


def _format_of(container: "InputContainer") -> str:
    codec = container.streams.audio[0].codec_context.name.upper()
    if container.format.name == "wav":
        return "WAV"
    return next((name for name in ("MP3", "AAC", "WMA") if codec.startswith(name)), codec)


def read(path: Path, found: Survey, start: float, seconds: float, rate: int, channels: int) -> Samples:
    """Return so many seconds of a surveyed file from the second `start`, with silence where it has no sound."""
    import av

    wanted = np.zeros((round(seconds * rate), channels), np.int16)
    run_up = max(0.0, start - _RUN_UP_SECONDS)
    noted = bisect_right(found.notes, run_up, key=lambda note: note[0]) - 1
    second, byte = found.notes[noted] if noted > 0 else (0.0, 0)
    with _opened(path, byte, found.bare or None) as container:
        stream = container.streams.audio[0]
        if run_up and not found.bare and stream.time_base:
            container.seek(int(run_up / stream.time_base) + (stream.start_time or 0), stream=stream)
        # Files that were joined may change their rate midway.
        resamplers: dict[object, av.AudioResampler] = {}
        row = None  # of `wanted`, where the next samples go
        for begins, ends, packet in _packets(container, second if found.bare else None):
            if begins > start + seconds + _SLIP_SECONDS:
                break
            if ends < run_up:
                continue
            due = round((begins - start) * rate)
            row = due if row is None or abs(row - due) > _SLIP_SECONDS * rate else row
            for frame in _frames(packet):
                if (kind := (frame.format.name, frame.layout.name, frame.sample_rate)) not in resamplers:
                    resamplers[kind] = av.AudioResampler("s16", "stereo" if channels == 2 else "mono", rate)
                frame.pts = None
                for converted in resamplers[kind].resample(frame):
                    samples = np.frombuffer(
                        cast(bytes, converted.planes[0]), np.int16, converted.samples * channels
                    )
                    lay(wanted, samples.reshape(-1, channels), row)
                    row += converted.samples
    return wanted


def lay(whole: Samples, part: Samples, row: int) -> None:
    """Write `part` into `whole` from this row on, which may be negative. What sticks out is dropped."""
    first, last = max(row, 0), min(row + len(part), len(whole))
    if first < last:
        whole[first:last] = part[first - row : last - row]


def as_wav(samples: Samples, rate: int) -> bytes:
    data = io.BytesIO()
    with wave.open(data, "wb") as file:
        file.setparams((samples.shape[1], 2, rate, 0, "NONE", ""))
        file.writeframes(samples.astype("<i2").tobytes())
    return data.getvalue()
