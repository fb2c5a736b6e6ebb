"""A picture of a clip in which Morse can be read by eye: time runs to the right and wraps, like the lines of a text."""

import io

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from contestlib.recordings.decoder import Samples

STRIP_SECONDS = 10
# A dot lasts 30 ms at 40 words a minute. A longer window would blur it; a shorter one would merge near stations.
_WINDOW_SECONDS = 0.024
_COLUMN_SECONDS = 0.008
_ROW_HERTZ = 16
_ROWS = 56  # of one strip, which so spans 900 Hz
_LOWEST_HERTZ = 200  # below it there is only hum
_ABOVE_NOISE = 9  # dB over the usual level, from which sound is drawn
_RANGE = 30  # dB under the loudest signal, down to which it is drawn
_LEAST_CONTRAST = 10  # dB between white and full colour, so that mere hiss stays pale
_INKS = np.array([(10, 50, 150), (200, 70, 0)])  # of the left and the right channel


def spectrogram(samples: Samples, rate: int, channels: tuple[int, ...] = (0, 1)) -> bytes:
    """Return a PNG picture of these channels of the samples, as strips of ten seconds one under another."""
    from PIL import Image

    shown = [channel for channel in channels if channel < samples.shape[1]] or [0]
    loudness = [_loudness(samples[:, channel], rate) for channel in shown]
    lowest = _lowest_row(np.sum(loudness, axis=0))
    paper = np.ones((len(loudness[0]), _ROWS, 3), np.float32)
    for channel, levels in zip(shown, loudness, strict=True):
        paper *= 1 - _darkness(levels[:, lowest : lowest + _ROWS])[..., None] * (1 - _INKS[channel] / 255)
    columns = round(STRIP_SECONDS / _COLUMN_SECONDS)
    paper = np.pad(paper, ((0, -len(paper) % columns), (0, 0), (0, 0)), constant_values=1)
    strips = paper.reshape(-1, columns, _ROWS, 3).transpose(0, 2, 1, 3)[:, ::-1]
    data = io.BytesIO()
    pixels = (strips.reshape(-1, columns, 3) * 255).astype(np.uint8)
    Image.fromarray(pixels).save(data, "PNG", compress_level=3)
    return data.getvalue()


def _loudness(channel: Samples, rate: int) -> NDArray[np.float32]:
    """Return the amplitude at each moment (rows) and pitch (columns)."""
    window, step = round(_WINDOW_SECONDS * rate), round(_COLUMN_SECONDS * rate)
    padded = np.pad(channel.astype(np.float32), (window // 2, window // 2 - 1))
    pieces = sliding_window_view(padded, window)[::step] * np.hanning(window).astype(np.float32)
    return np.abs(np.fft.rfft(pieces, rate // _ROW_HERTZ))


def _lowest_row(levels: NDArray[np.float32]) -> int:
    """Operators listen at pitches from 300 to 1200 Hz, so the strip is centred on where the sound is."""
    first = _LOWEST_HERTZ // _ROW_HERTZ
    # The fourth power lets the signals outweigh the hiss.
    weights = (levels[:, first:].astype(float) ** 4).sum(axis=0)
    middle = first + int(np.searchsorted(weights.cumsum(), weights.sum() / 2))
    return int(np.clip(middle - _ROWS // 2, first, levels.shape[1] - _ROWS))


def _darkness(levels: NDArray[np.float32]) -> NDArray[np.float32]:
    decibels = 20 * np.log10(levels + 1)
    sounding = decibels[levels.any(axis=1)]  # the silence beyond a file's end is no measure of its noise
    if not sounding.size:
        return np.zeros_like(decibels)
    noise, loudest = np.percentile(sounding, (50, 99.9))
    white = max(noise + _ABOVE_NOISE, loudest - _RANGE)
    return np.clip((decibels - white) / max(loudest - white, _LEAST_CONTRAST), 0, 1)
