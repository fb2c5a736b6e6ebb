"""Time clips from long recordings, and check where they lie: `python -m benchmarks.recordings [--hours 1 8]`.

Encoding eight hours would take long, so a file is pieced together from packets that were encoded once: hiss for its
first third, which takes many bytes, and then silence, which takes few. Half an hour before its end comes a minute whose
pitch tells the time. Each file is taken in and played by a process of its own, whose memory is reported.
"""

import argparse
import sys
import tempfile
import time
import wave
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from fractions import Fraction
from itertools import cycle
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import av
import numpy as np

from contestlib import Contest
from tests.recordings.conftest import SECOND_TOUR, championship, in_folder
from tests.recordings.sounds import FORMATS, LOWEST, STEP, clock, pitch

RATE = 44_100  # stereo
WAV_RATE = 8000  # mono, which still makes 460 MB
TOUR_MINUTES = 240


def _packets(stream: Any, samples: Any) -> list[bytes]:
    frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), "s16", "stereo")
    frame.sample_rate = RATE
    return [bytes(packet) for packet in stream.encode(frame)]


def write_encoded(path: Path, form: str, seconds: int, minute_at: int) -> None:
    container, codec, options = FORMATS[form]
    with av.open(
        path, "w", container, container_options={"write_xing": "0"} if form == "mp3" else {}
    ) as file:
        stream: Any = file.add_stream(codec, RATE, options | {"reservoir": "0"}, layout="stereo")
        file.start_encoding()
        size = stream.codec_context.frame_size
        # Whole frames, so that the encoder's delay is all that shifts the minute from its place.
        minute = _packets(stream, clock(62, rate=RATE)[: 61 * RATE // size * size])
        hiss = np.random.default_rng(0).normal(0, 100, (100 * size, 2)).astype(np.int16)
        loud, quiet = (cycle(_packets(stream, sound)[20:]) for sound in (hiss, hiss * 0))
        count, first = seconds * RATE // size, round(minute_at * RATE / size)
        for number in range(count):
            is_in_minute = 0 <= number - first < len(minute)
            packet = av.Packet(
                minute[number - first] if is_in_minute else next(loud if number < count / 3 else quiet)
            )
            packet.stream, packet.time_base, packet.is_keyframe = stream, Fraction(1, RATE), True
            packet.pts = packet.dts = number * size
            packet.duration = size
            file.mux(packet)


def write_wav(path: Path, seconds: int, minute_at: int) -> None:
    minute = clock(60, channels=1, rate=WAV_RATE).tobytes()
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, WAV_RATE, 0, "NONE", ""))
        for first in range(0, seconds, 60):
            file.writeframes(minute if first == minute_at else bytes(len(minute)))


def seconds_late(clip: bytes) -> float:
    """The clock steps to its second 30 in the very middle of a clip that lies right."""
    moments = np.arange(27, 33, 0.01)
    stepped = (moment for moment in moments if (pitch(clip, moment) or 0) > LOWEST + 29.5 * STEP)
    return float(next(stepped, np.nan)) - 30


def measure(folder: Path, file: Path) -> None:
    contest = Contest(folder)
    qso = contest.qsos.query("station == 'R3AAA'").index[-1]
    began, began_cpu = time.perf_counter(), time.process_time()
    contest.add_recording("R3AAA", [file])
    taken, taken_cpu = time.perf_counter(), time.process_time()
    clip = contest.clip(qso)
    ready, ready_cpu = time.perf_counter(), time.process_time()
    memory = ""
    with suppress(ImportError):  # Windows has no such module
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        memory = f", peak memory {peak * (1 if sys.platform == 'darwin' else 1024) / 1e6:.0f} MB"
    print(
        f"{file.name}: {file.stat().st_size / 1e6:.0f} MB, taken in {taken - began:.1f} s "
        f"(CPU {taken_cpu - began_cpu:.1f}), clip in {ready - taken:.2f} s (CPU {ready_cpu - taken_cpu:.2f}), "
        f"off by {seconds_late(clip):+.2f} s{memory}"
    )


def prepare(folder: Path, file: Path, hours: int) -> None:
    """Write the file, and a contest whose winner's last QSO is in the minute that tells the time."""
    form, minute = file.suffix[1:], hours * 60 - 30
    logged = minute if minute < TOUR_MINUTES else minute - TOUR_MINUTES + SECOND_TOUR
    in_folder(championship().qso("R3AAA", "R3FFF", logged, 21020), folder)
    if form == "wav":
        write_wav(file, hours * 3600, minute * 60)
    else:
        write_encoded(file, form, hours * 3600, minute * 60)


def apart(work: Callable[..., None], *arguments: object) -> None:
    """Work in a new process, so that the memory of one step is not counted for the next."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        pool.submit(work, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, nargs="+", default=[1, 8], choices=range(1, 9))
    parser.add_argument("--formats", nargs="+", default=["mp3", "aac", "wma", "wav"])
    arguments = parser.parse_args()
    for form in arguments.formats:
        for hours in arguments.hours:
            with tempfile.TemporaryDirectory() as scratch:
                folder, file = Path(scratch) / "contest", Path(scratch) / f"{hours}h.{form}"
                apart(prepare, folder, file, hours)
                apart(measure, folder, file)


if __name__ == "__main__":
    main()
