"""Recordings of many hours, as entries in the list with no files behind them."""

from datetime import UTC, datetime

import pytest

from contestlib.contest.audio import holdings
from contestlib.recordings.decoder import Survey
from contestlib.recordings.shelf import Fragment

HOUR = 3600


def listed(contest, *files, start=None):
    """Each file is a name, its hours, its megabytes, and any more facts of its sound."""
    with holdings(contest).shelf.changing() as listing:
        for name, hours, megabytes, *more in files:
            sound = Survey(
                **{"format": "MP3", "seconds": hours * HOUR, "rate": 8000, "channels": 2, **dict(more)}
            )
            size = megabytes * 2**20
            listing.fragments.append(
                Fragment(station="R3AAA", name=name, path=name, size=size, digest="", sound=sound)
            )
        listing.fragments[0].start = start and moment(start)
    return holdings(contest)


def moment(text):
    return datetime.fromisoformat(f"2023-04-{text}").replace(tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    ("hours", "start", "time", "expected"),
    [
        ([8], None, "16 08:30", (0, 7.5)),
        ([16], None, "16 08:30", (0, 15.5)),  # so long that it has run through the break
        ([8, 8], None, "16 05:00", (1, 4)),
        ([3, 3, 2], None, "16 05:30", (1, 1.5)),
        ([8], "15 10:00", "15 17:30", (0, 7.5)),
        ([8], "15 22:00", "16 05:30", (0, 7.5)),
        ([8], "15 22:00", "15 18:00", None),
        ([3], None, "16 05:30", None),
    ],
)
def test_where_a_moment_lies(contest, hours, start, time, expected):
    files = [(f"r3aaa-{number}.mp3", length, 1) for number, length in enumerate(hours, 1)]
    timeline = listed(contest, *files, start=start).timeline("R3AAA")
    found = [(stretch.fragment, moment(time) - stretch.origin) for stretch in timeline.around(moment(time))]
    assert [(timeline.fragments.index(file), second / HOUR) for file, second in found] == [expected] * bool(
        expected
    )
    assert all(timeline.moment_of(*place) == moment(time) for place in found)


def test_a_recording_as_the_regulation_asks_has_no_remark(contest):
    held = listed(contest, ("r3aaa-1.mp3", 1, 25), ("R3AAA-2.MP3", 7, 175))
    assert [*held.departures("R3AAA"), *held.faults("R3AAA")] == []
    assert held.coverage("R3AAA")[1:] == (480, 480, 10, 10)


def test_what_lies_outside_the_contest_counts_towards_the_size(contest):
    held = listed(contest, ("r3aaa.mp3", 4, 150), start="16 07:00")
    assert list(held.departures("R3AAA")) == ["Tour 2 takes 150 MB, and the limit is 100 MB."]


def test_each_departure_is_named(contest):
    files = ("r3aaa-1.mp3", 0.5, 1, ("channels", 1)), ("rest.flac", 7.5, 195, ("format", "FLAC"))
    assert list(listed(contest, *files).departures("R3AAA")) == [
        "Mono is allowed only with one operating position: r3aaa-1.mp3.",
        "Shorter than 60 min: r3aaa-1.mp3.",
        "Not named by the call and a number, like r3aaa-1.mp3: rest.flac.",
        "Not MP3, AAC, WMA or WAV: rest.flac.",
        "Tour 2 takes 104 MB, and the limit is 100 MB.",  # 4 of its 7.5 hours
    ]
