"""Which station has which recording, how much of its work each covers, and what the panel has heard of it; and who
still owes one, by when.

Audio files among the logs are counted too.
"""

import glob
import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import cached_property
from itertools import accumulate
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np

from contestlib.core.columns import Column, exceeds_percent
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.radio import base_call, latin
from contestlib.core.records import NO_TIME
from contestlib.core.rulings import NoteListening, RequestRecording, of_kind
from contestlib.engine.judging import Judgement
from contestlib.intake import audio_in
from contestlib.recordings.shelf import Fragment, Shelf, Span, Timeline, add_to, in_order, no_sound
from contestlib.regulation import Regulation
from contestlib.storage.journal import contest_name

_AUDIO = "audio"  # the code of the finding that intake leaves of such a file
# `logs/` keeps a second ua3azz-1.mp3 as "ua3azz-1 (2).mp3", and it is still the first fragment.
_SENT_AGAIN = re.compile(r"(-\d+) \(\d+\)(?=\.\w+$)")
_MEGABYTE = 2**20
_FORMATS = ("MP3", "AAC", "WMA", "WAV")
_LEEWAY_SECONDS = 5  # by which a recorder may miss the hour when it splits a file

SAMPLE_SIZE = 40  # two not heard are 5%, and a third is more


def lines_of(judgement: Judgement, station: str) -> Column:
    """Return the lines that a station's recording should hold: all that have a time and are not withdrawn."""
    lines = judgement.lines
    entries = [number for number, entry in enumerate(judgement.entries) if entry.station == station]
    return np.flatnonzero(np.isin(lines.entry, entries) & (lines.time != NO_TIME) & ~lines.x_qso)


def middle_of(judgement: Judgement, line: int) -> float:
    """Return the middle of a line's minute, in seconds since 1970."""
    if (minute := int(judgement.lines.time[line])) == NO_TIME:
        raise ContestError(_("This line has no time, so it cannot be found in a recording."))
    return minute * 60 + 30


def likely_moment(judgement: Judgement, line: int) -> float:
    """Return when a QSO was most likely made: three in one minute are put at its seconds 10, 30 and 50."""
    lines = judgement.lines
    own = lines.of(lines.entry[line])
    together = (np.flatnonzero(lines.time[own] == lines.time[line]) + own.start).tolist()
    return middle_of(judgement, line) - 30 + 60 * (together.index(line) + 0.5) / len(together)


def length_in_words(seconds: float) -> str:
    """Return a length as a player shows it, such as 1:02:03."""
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"


class Coverage(NamedTuple):
    spans: list[Span]  # of the contest
    minutes: int
    of_minutes: int  # in all tours
    qsos: int
    of_qsos: int


class Holdings:
    """The recordings of a contest as it is judged now. A file whose upload is withdrawn is not among them."""

    def __init__(self, shelf: Shelf, judgement: Judgement) -> None:
        self.shelf, self._judgement = shelf, judgement
        self._among_logs = [finding.file for finding in judgement.intake.findings if finding.code == _AUDIO]

    @cached_property
    def fragments(self) -> dict[str, list[Fragment]]:
        """Each station's files in their order, by its present call."""
        found: dict[str, list[Fragment]] = defaultdict(list)
        for fragment in self.shelf.listing().fragments:
            if not fragment.set_aside and fragment.source in ("", *self._among_logs):
                for number in self._judgement.targets.named(fragment.station)[:1]:
                    found[self._judgement.entries[number].station].append(fragment)
        return {station: in_order(own) for station, own in found.items()}

    def timeline(self, station: str) -> Timeline:
        if station not in self.fragments:
            raise ContestError(_("There is no recording of {station}. Add it on its card.", station=station))
        judgement = self._judgement
        lines = lines_of(judgement, station)
        minutes = judgement.lines.time[lines[judgement.qsos.inside[lines]]]
        first_qso = float(minutes.min()) * 60 + 30 if len(minutes) else None
        return Timeline(self.fragments[station], judgement.regulation.period, first_qso)

    def coverage(self, station: str) -> Coverage:
        timeline, lines = self.timeline(station), lines_of(self._judgement, station).tolist()
        spans = timeline.covered()
        return Coverage(
            spans,
            round(sum(last - first for first, last in spans) / 60),
            round(sum(last - first for first, last in timeline.sessions) / 60),
            sum(bool(timeline.around(middle_of(self._judgement, line))) for line in lines),
            len(lines),
        )

    def faults(self, station: str) -> Iterator[str]:
        """Yield what is wrong with a station's files under any regulation."""
        fragments = self.fragments[station]
        for fragment in fragments:
            if (second := fragment.sound.damaged_at) is not None:
                yield _(
                    "{file} is damaged or cut short at {time}. What follows may be out of time.",
                    file=fragment.name,
                    time=length_in_words(second),
                )
        numberings = [fragment.numbering for fragment in fragments if fragment.numbering]
        numbers = {number for stem, number in numberings if stem.endswith("-")}
        is_a_series = len(numbers) == len(fragments)
        if is_a_series and (lacking := sorted(set(range(1, max(numbers))) - numbers)):
            yield _(
                "Fragments that are missing: {numbers}. Those after them are out of time until you place them.",
                numbers=", ".join(map(str, lacking)),
            )

    def departures(self, station: str) -> Iterator[str]:
        """Yield where a station's files depart from what the regulation asks of a recording."""
        if (rule := self._judgement.regulation.recording) is None:
            return
        fragments = self.fragments[station]
        is_split, call = len(fragments) > 1, re.escape(base_call(station))

        def names(chosen: Iterator[Fragment]) -> str:
            return ", ".join(fragment.name for fragment in chosen)

        if mono := names(fragment for fragment in fragments if fragment.sound.channels < 2):
            yield _("Mono is allowed only with one operating position: {files}.", files=mono)
        least = rule.fragment_minutes * 60 - _LEEWAY_SECONDS
        if is_split and (
            short := names(fragment for fragment in fragments if fragment.sound.seconds < least)
        ):
            yield _("Shorter than {minutes} min: {files}.", minutes=rule.fragment_minutes, files=short)
        misnamed = names(
            fragment
            for fragment in fragments
            if not re.fullmatch(rf".*{call}.*-\d+\.\w+", latin(fragment.name))
        )
        if is_split and misnamed:
            example = f"{base_call(station).lower()}-1.mp3"
            yield _(
                "Not named by the call and a number, like {example}: {files}.",
                example=example,
                files=misnamed,
            )
        if other := names(fragment for fragment in fragments if fragment.sound.format not in _FORMATS):
            yield _("Not MP3, AAC, WMA or WAV: {files}.", files=other)
        for tour, size in enumerate(self._bytes_by_tour(station), 1):
            if 0 < rule.tour_megabytes < size / _MEGABYTE:
                yield _(
                    "Tour {tour} takes {size} MB, and the limit is {limit} MB.",
                    tour=tour,
                    size=int(np.ceil(size / _MEGABYTE)),
                    limit=rule.tour_megabytes,
                )

    def _bytes_by_tour(self, station: str) -> list[float]:
        """A file that runs over several tours is shared among them by the time that it covers of each."""
        timeline, tours = self.timeline(station), np.array(self._judgement.regulation.period.spans) * 60
        seconds = {id(fragment): np.zeros(len(tours)) for fragment in timeline.fragments}
        for session in range(len(timeline.sessions)):
            for stretch, (first, last) in timeline.in_session(session):
                seconds[id(stretch.fragment)] += np.diff(tours.clip(first, last))[:, 0]
        sizes = (
            fragment.size * covered / max(covered.sum(), 1)
            for fragment, covered in zip(timeline.fragments, seconds.values(), strict=True)
        )
        return list(sum(sizes, np.zeros(len(tours))))

    # Audio that came among the logs.

    def gather(self) -> None:
        """Take in the audio among the logs that is new, and whose station is known."""
        seen = self.shelf.listing().seen
        new: dict[Path, dict[str, str]] = defaultdict(dict)
        for name in self._among_logs:
            holder = self._holder(name)
            if holder and seen.get(name) != holder.stat().st_size and (station := self._whose(name)):
                new[holder][name] = station
        for holder, stations in new.items():
            taken: dict[str, Fragment] = {}
            for name, content in self._contents(holder, stations):
                try:
                    (taken[name],) = self.shelf.take(
                        stations[name], [(_SENT_AGAIN.sub(r"\1", name), content)]
                    )
                except ContestError:
                    continue  # `left_out` tells of it
            with self.shelf.changing() as listing:
                for name, fragment in taken.items():
                    add_to(listing, [fragment.model_copy(update={"source": name})])
                listing.seen |= dict.fromkeys(stations, holder.stat().st_size)
                listing.refused = (listing.refused | stations.keys()) - taken.keys()
            self.__dict__.pop("fragments", None)

    def left_out(self) -> dict[str, str]:
        """Return why each audio file among the logs is in no recording."""
        listing, reasons = self.shelf.listing(), {}
        on_cards = {fragment.name for fragment in listing.fragments if not fragment.source}
        for name in self._among_logs:
            if name in listing.refused:
                reasons[name] = no_sound(name)
            elif name not in listing.seen and PurePosixPath(name).name not in on_cards:
                reasons[name] = _(
                    "The name {file} has no entrant's call. Add that station's log, or add the file on its card.",
                    file=name,
                )
        return reasons

    def _contents(self, holder: Path, wanted: dict[str, str]) -> Iterator[tuple[str, Path | bytes]]:
        depth = len(holder.relative_to(self.shelf.folder.logs).parts)
        own_name = "/".join(next(iter(wanted)).split("/")[:depth])
        if own_name in wanted:
            yield own_name, holder
        else:
            yield from (
                (found.file, found.data) for found in audio_in(holder, [], own_name) if found.file in wanted
            )

    def _holder(self, name: str) -> Path | None:
        """Return the file in `logs/` that is this audio, or the archive or letter that it is in."""
        logs = self.shelf.folder.logs
        for outer in accumulate(name.split("/"), lambda folders, part: f"{folders}/{part}"):
            # Intake writes _ for a character that a finding's file cannot have.
            for path in (logs / outer, *logs.glob(glob.escape(outer).replace("_", "[_#:]"))):
                if path.is_file():
                    return path
        return None

    def _whose(self, name: str) -> str:
        """Return the call in the file's own name, or in that of what holds it; or of the one log that came with it."""
        judgement = self._judgement
        calls = {base_call(entry.station): entry.station for entry in judgement.entries}
        for part in reversed(latin(name).split("/")):
            for word in re.findall(r"[A-Z0-9]+", part):
                if station := calls.get(word) or calls.get(word.rstrip("0123456789")):
                    return station
        upload, inside, _rest = name.partition("/")
        senders = {entry.station for entry in judgement.entries if entry.file.startswith(f"{upload}/")}
        return senders.pop() if inside and len(senders) == 1 else ""


class Duty(NamedTuple):
    entry: int
    station: str  # the entry's name
    day: date | None  # the last; None where the regulation sets no term
    clause: str
    is_requested: bool  # by the panel; otherwise it is owed for a medal

    @property
    def term(self) -> str:
        """Such as `by 17.04.2023 (clause 9.6)`; it may be empty."""
        day = _("by {day}", day=f"{self.day:%d.%m.%Y}") if self.day else ""
        clause = _("(clause {clause})", clause=self.clause)
        return f"{day} {clause}".strip()

    @property
    def message(self) -> str:
        if self.is_requested:
            text = _("{station} was asked for an audio recording, and owes it {term}", **self._words)
        else:
            text = _("The medallist {station} owes an audio recording {term}", **self._words)
        return text.rstrip() + "."

    @property
    def _words(self) -> dict[str, str]:
        return {"station": self.station, "term": self.term}


def duties(judgement: Judgement) -> list[Duty]:
    """Return what is owed for medals, and then what is owed on request; one entry may owe on both counts.

    A duty ends when the panel enters that the recording was provided. The files alone do not end it.
    """
    owed = *_for_medals(judgement), *_on_request(judgement)
    return [duty for duty in owed if duty.entry not in judgement.tally.sanctions.recorded]


def _for_medals(judgement: Judgement) -> Iterator[Duty]:
    if (rule := judgement.regulation.recording) is None:
        return
    day = judgement.regulation.period.day_after(rule.due_days).date()
    for number in dict.fromkeys(prize.entry for prize in judgement.prizes if prize.award.medal):
        if number is not None and rule.covers(judgement.entries[number].categories):
            yield Duty(number, judgement.entries[number].name, day, rule.clause, is_requested=False)


def _on_request(judgement: Judgement) -> Iterator[Duty]:
    """Of several requests to one entry the last stands."""
    rule = judgement.regulation.recording
    for number, request in dict(judgement.targets.each(judgement.rulings, RequestRecording, [])).items():
        if judgement.outcomes[number].status.code != "disqualified":
            day = request.made + timedelta(days=rule.request_days) if rule else None
            clause = rule.request_clause if rule else ""
            yield Duty(number, judgement.entries[number].name, day, clause, is_requested=True)


def deadlines(
    regulation: Regulation, judgement: Judgement | None
) -> Iterator[tuple[str, str, date | None, str, str]]:
    """Yield the calendar's rows on recordings. Only with a `judgement` do they name anybody."""
    if (rule := regulation.recording) is None:
        return
    owed = duties(judgement) if judgement else []
    medallists = ", ".join(duty.station for duty in owed if not duty.is_requested)
    note = _("until 23:59 UTC") + (medallists and _("; owed by {stations}", stations=medallists))
    day = regulation.period.day_after(rule.due_days).date()
    yield "recordings", _("Last day for the medallists' recordings"), day, rule.clause, note
    for duty in owed:
        if duty.is_requested:
            title = _("Last day for the recording of {station}", station=duty.station)
            yield "recording_request", title, duty.day, duty.clause, _("on the panel's request")


def heard_lines(judgement: Judgement) -> dict[int, bool]:
    """Return whether each line that was listened to is in the recording. Of several notes the last stands."""
    notes = of_kind(judgement.rulings, NoteListening)
    return {line: note.heard for note in notes for line, _name in judgement.names.find(note, [])}


def draw_sample(judgement: Judgement, station: str, doubted: Sequence[int], size: int) -> list[int]:
    """Return the lines of a station to listen to: the doubted ones in their order, then others drawn by lot.

    The doubted take at most half, so that the rest of the log is always tried too. A line's lot follows from the
    contest and from what the line says. So every judge gets the same sample, and a larger one contains a smaller.
    """
    seed = contest_name(judgement.regulation)

    def lot(line: int) -> bytes:
        name = judgement.names.name(line)
        return hashlib.sha256(f"{seed} {name.station} {name.content} {name.nth}".encode()).digest()

    own = lines_of(judgement, station).tolist()
    theirs = set(own)
    first = [line for line in dict.fromkeys(doubted) if line in theirs][: (size + 1) // 2]
    return list(dict.fromkeys([*first, *sorted(own, key=lot)]))[:size]


class Listened(NamedTuple):
    """What has come of listening to one station."""

    station: str
    of_qsos: int  # in its log
    checked: int  # listened to
    not_heard: list[int]  # lines
    struck: int  # as missing from the recording

    @property
    def percent(self) -> float:
        """The share not heard, of those listened to."""
        return round(100 * len(self.not_heard) / max(self.checked, 1), 1)

    def exceeds(self, percent: float) -> bool:
        return bool(exceeds_percent(len(self.not_heard), self.checked, percent))


def listened_to(judgement: Judgement, station: str) -> Listened:
    heard, own = judgement.once(heard_lines), lines_of(judgement, station)
    noted = [line for line in own.tolist() if line in heard]
    struck = int(judgement.marks.not_recorded[own].sum())
    return Listened(station, len(own), len(noted), [line for line in noted if not heard[line]], struck)
