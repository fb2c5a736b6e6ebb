"""Audio that tells its own time: the left channel's pitch steps up each second, and the right one's stays put."""

import io
import wave

import av
import numpy as np

RATE = 16_000
CYCLE = 61  # seconds after which the pitches come round again
LOWEST, STEP, RIGHT = 400, 30, 3000  # Hz
# The container, the codec, and its options. The MP3 has no table of contents, and its bit rate varies.
FORMATS = {
    "mp3": ("mp3", "libmp3lame", {"q": "4", "flags": "+qscale", "global_quality": "472"}),
    "aac": ("adts", "aac", {"flags": "+qscale", "global_quality": "60", "aac_coder": "fast"}),
    "m4a": ("ipod", "aac", {"aac_coder": "fast"}),
    "wma": ("asf", "wmav2", {"b": "32000"}),
    "wav": ("wav", "pcm_s16le", {}),
    "flac": ("flac", "flac", {}),
}


def clock(seconds, first=0, channels=2, noisy=0, rate=RATE):
    """The first `noisy` seconds hiss too, so that they take far more bytes than the rest."""
    time = np.arange(round(seconds * rate)) / rate
    left = np.sin(2 * np.pi * (LOWEST + STEP * ((first + time) // 1 % CYCLE)) * time)
    both = 9000 * np.column_stack([left, np.sin(2 * np.pi * RIGHT * time)])
    both[: noisy * rate] += np.random.default_rng(1).normal(0, 3000, both[: noisy * rate].shape)
    return both[:, :channels].astype(np.int16)


def encoded(samples, form, rate=RATE):
    container, codec, options = FORMATS[form]
    layout, data = ("mono", "stereo")[samples.shape[1] - 1], io.BytesIO()
    with av.open(
        data, "w", container, container_options={"write_xing": "0"} if form == "mp3" else {}
    ) as file:
        stream = file.add_stream(codec, rate, options, layout=layout)
        for first in range(0, len(samples), rate):
            frame = av.AudioFrame.from_ndarray(
                samples[first : first + rate].reshape(1, -1).copy(), "s16", layout
            )
            frame.sample_rate, frame.pts = rate, first
            file.mux(stream.encode(frame))
        file.mux(stream.encode(None))
    return data.getvalue()


def decoded(wav):
    with wave.open(io.BytesIO(wav)) as file:
        assert file.getsampwidth() == 2
        samples = np.frombuffer(file.readframes(file.getnframes()), "<i2")
        return samples.reshape(-1, file.getnchannels()), file.getframerate()


def pitch(wav, second, channel=0):
    """The strongest frequency in the fifth of a second around `second` of a clip; None for silence."""
    samples, rate = decoded(wav)
    part = samples[round((second - 0.1) * rate) : round((second + 0.1) * rate), channel]
    return np.abs(np.fft.rfft(part)).argmax() * rate / len(part) if np.abs(part).max() > 1000 else None


def told(wav, second):
    """Which second of the clock, modulo CYCLE, sounds in the middle of this whole second of a clip."""
    found = pitch(wav, second + 0.5)
    return None if found is None else round((found - LOWEST) / STEP)
