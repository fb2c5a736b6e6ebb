"""A synthetic recording for the demo: the QSOs of a few minutes, keyed in Morse over a hiss."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from contestlib.contest import Contest
from contestlib.core.records import from_minute
from contestlib.recordings.decoder import as_wav
from contestlib.recordings.holdings import likely_moment

_RATE = 8000
_DOT_SECONDS = 0.04  # 30 words a minute
_EDGE_SECONDS = 0.005  # of a dot's rise and fall, without which it clicks
_TURN_SECONDS = 0.4  # between one station's sending and the other's
_OWN_PITCH, _THEIR_PITCHES = 600, (760, 840, 700)  # Hz
_OWN_LEVEL, _THEIR_LEVEL, _HISS_LEVEL = 7000, 4500, 700
_MINUTES = 3
_DISPUTES = 3  # that the demo has recordings of
# A letter's place in this text, counted from 2, is its code in binary after a leading 1: a dot is 0 and a dash is 1.
_TREE = "ETIANMSURWDKGOHVF L PJBXCYZQ  54 3   2       16 /     7   8 90"


def keying(text: str) -> list[int]:
    """Return the key's state in each dot's length of time: `A` gives 1 0 1 1 1 and a pause."""
    states: list[int] = []
    for letter in text.upper():
        if letter == " " or letter not in _TREE:
            states += [0] * 4
            continue
        for sign in f"{_TREE.index(letter) + 2:b}"[1:]:
            states += [1, 1, 1, 0] if sign == "1" else [1, 0]
        states += [0, 0]
    return states


def _sent(text: str, pitch: int, level: int) -> NDArray[np.float64]:
    edge = np.hanning(round(_EDGE_SECONDS * _RATE))
    key = np.convolve(np.repeat(keying(text), round(_DOT_SECONDS * _RATE)), edge / edge.sum())
    tone = level * key * np.sin(2 * np.pi * pitch * np.arange(len(key)) / _RATE)
    return np.concatenate([tone, np.zeros(round(_TURN_SECONDS * _RATE))])


def _exchange(contest: Contest, line: Any, side: str) -> str:
    fields = contest.regulation.exchange.fields
    values = ((field.kind, line[f"{side}_{field.name}"]) for field in fields)
    words = [f"{value:0>3}" if kind == "serial" else value for kind, value in values if pd.notna(value)]
    is_one_number = [field.kind for field in fields] == ["zone", "serial"]
    return ("" if is_one_number else " ").join(words)


def _turns(contest: Contest, qso: int) -> Iterator[NDArray[np.float64]]:
    """What was really on the air is what each station has logged as sent."""
    line = contest.qsos.iloc[qso]
    other = None if pd.isna(line["partner"]) else contest.qsos.iloc[int(line["partner"])]
    call = line["call"] if other is None else other["station"]
    theirs = _exchange(contest, line, "rcvd") if other is None else _exchange(contest, other, "sent")
    pitch = _THEIR_PITCHES[qso % len(_THEIR_PITCHES)]
    yield _sent(f"TEST {line['station']}", _OWN_PITCH, _OWN_LEVEL)
    yield _sent(call, pitch, _THEIR_LEVEL)
    yield _sent(f"{line['call']} {_exchange(contest, line, 'sent')}", _OWN_PITCH, _OWN_LEVEL)
    yield _sent(theirs, pitch, _THEIR_LEVEL)
    yield _sent("TU", _OWN_PITCH, _OWN_LEVEL)


def recording_around(contest: Contest, qso: int) -> tuple[bytes, datetime]:
    """Return a stereo WAV file of a station's work in a QSO's minute and the two beside it, and when it begins.

    The QSOs take turns between the two channels, as with two radios; the given one is on the left.
    """
    judgement = contest.judgement
    lines, first = judgement.lines, int(judgement.lines.time[qso]) - _MINUTES // 2
    sound = np.random.default_rng(qso).normal(0, _HISS_LEVEL, (_MINUTES * 60 * _RATE, 2))
    within = (lines.entry == lines.entry[qso]) & (lines.time >= first) & (lines.time < first + _MINUTES)
    for line in np.flatnonzero(within).tolist():
        keyed = np.concatenate(list(_turns(contest, line)))
        row = max(0, round((likely_moment(judgement, line) - first * 60) * _RATE) - len(keyed) // 2)
        sound[row : row + len(keyed), (line - qso) % 2] += keyed[: len(sound) - row]
    return as_wav(sound.clip(-(2**15), 2**15 - 1).astype(np.int16), _RATE), from_minute(first)


def add_demo_recordings(contest: Contest) -> None:
    """Give both stations of the weightiest disputed numbers a recording, if the regulation knows of recordings."""
    if contest.regulation.recording is None:
        return
    disputes = contest.disputes
    miscopied = disputes[(disputes["verdict"] == "EXCH") & disputes["partner"].notna()]
    for qso, partner in miscopied["partner"].head(_DISPUTES).items():
        for line in (int(str(qso)), int(partner)):
            station, (sound, start) = contest.qsos["station"].iloc[line], recording_around(contest, line)
            contest.add_recording(
                station, {f"{station.lower().replace('/', '-')}-synthetic-{start:%H%M}.wav": sound}, start
            )
