"""Listening: the buttons beside a QSO, the player that they open, and the spot check of a station's recording.

The kernel decodes a minute and draws its spectrogram. The page (static/player.js) only plays that minute.
"""

from base64 import b64encode
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from functools import partial
from itertools import accumulate
from typing import Any
from uuid import uuid4

import pandas as pd

from contestlib.contest import Contest
from contestlib.contest.audio import holdings, not_covered
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.recordings.decoder import Samples, as_wav
from contestlib.recordings.holdings import (
    SAMPLE_SIZE,
    heard_lines,
    length_in_words,
    likely_moment,
    lines_of,
    listened_to,
    middle_of,
)
from contestlib.recordings.shelf import Fragment, Timeline, play
from contestlib.recordings.spectrogram import STRIP_SECONDS, spectrogram
from contestlib.workbook.toolkit.answers import Answer, Question, ruled
from contestlib.workbook.toolkit.markup import (
    Tag,
    action,
    hint,
    look,
    nothing,
    notice,
    on_key,
    pane,
    panes,
    pill,
    row,
    tag,
)
from contestlib.workbook.toolkit.screen import Desk, Screen, both_lines, numbering
from contestlib.workbook.toolkit.table import records

_SECONDS = 60
_STRIPS = _SECONDS // STRIP_SECONDS
_STEP_SECONDS = 30  # of earlier and later
_RATE = 8000  # holds all that a receiver passes
_KEYS = "F2", "F4"  # for the two stations; a letter would go to the search
_CHANNELS = {"left": (0,), "both": (0, 1), "right": (1,)}
_SPEEDS = {"1": "1×", "0.75": "¾×", "0.5": "½×"}
_MORE = 20  # QSOs by which a sample grows


def _recorded(contest: Contest) -> Collection[str]:
    """Return the stations that have a recording."""
    try:
        return holdings(contest).fragments.keys()
    except (ContestError, OSError):
        return ()  # the card tells what is wrong with the recordings, and the judging must go on


def listen_buttons(desk: Desk, lines: Sequence[int]) -> Tag | None:
    """Return a button for each of a QSO's lines, the own one first, whose station has a recording."""
    return _buttons(desk, _recorded(desk.contest), zip(lines, _KEYS, strict=False))


def listen_column(desk: Desk) -> Callable[[int], Tag | None] | None:
    """Return the `button` of a table of `contest.qsos`: the same buttons in each row, without their keys."""
    recorded = _recorded(desk.contest)

    def in_row(line: int) -> Tag | None:
        return _buttons(desk, recorded, ((heard, "") for heard in both_lines(desk.contest, line)))

    return in_row if recorded else None


def _buttons(desk: Desk, recorded: Collection[str], lines_and_keys: Iterable[tuple[int, str]]) -> Tag | None:
    qsos = desk.contest.qsos
    buttons = [
        look(
            [key and tag("kbd", key, aria_hidden="true"), f"▶ {station}"],
            partial(_player_at, desk, station, line),
            "small",
            key,
            _("Listen to this minute in the recording of {station}", station=station),
        )
        for line, key in lines_and_keys
        if (station := qsos["station"].iloc[line]) in recorded and pd.notna(qsos["time"].iloc[line])
    ]
    return tag("span.listen.mute", buttons) if buttons else None


def _player_at(desk: Desk, station: str, line: int) -> Screen:
    player = desk.kept(Player, station)
    player.go_to(line)
    return player


def with_recordings_undo(contest: Contest, change: Callable[[], object], text: str) -> Answer:
    """Call `change`, and return an answer whose undo puts the list of recordings back. The files stay."""
    shelf = holdings(contest).shelf
    before = shelf.listing().fragments
    change()
    # Another window may add to other stations meanwhile, and that must outlive the undo.
    changed = {fragment.station for fragment in shelf.listing().fragments if fragment not in before}

    def undo() -> None:
        contest._writable()
        with shelf.changing() as listing:
            others = [fragment for fragment in listing.fragments if fragment.station not in changed]
            listing.fragments = [*others, *(fragment for fragment in before if fragment.station in changed)]
        contest._changed()

    return Answer(text, undo)


def _clock(moment: float) -> str:
    return f"{datetime.fromtimestamp(moment, UTC):%H:%M:%S}"


class Player(Screen):
    """A minute of one station's recording: that of a QSO, or any other. Earlier and later run on through its files."""

    def __init__(self, desk: Desk, station: str) -> None:
        super().__init__(desk)
        self.station, self.title = station, _("Recording of {station}", station=station)
        self.qso: int | None = None
        self.channel, self.speed = "both", "1"
        self._numbering: object = None
        # The path of a fragment and its second at which the minute begins; None where the QSO is not covered.
        self._place: tuple[str, float] | None = None
        self._samples: Samples | None = None
        self._pictures: dict[str, str] = {}  # by channel
        self._clip, self._is_sent = "", False

    # Moving about.

    def _timeline(self) -> Timeline:
        return holdings(self.contest).timeline(self.station)

    def go_to(self, qso: int) -> None:
        self.qso, self._numbering = qso, numbering(self.contest)
        middle = middle_of(self.contest.judgement, qso)
        timeline = self._timeline()
        found = timeline.around(middle) or timeline.around(middle, _SECONDS / 2 - 1)
        self._show((found[-1].fragment.path, middle - found[-1].origin - _SECONDS / 2) if found else None)

    def open_file(self, path: str) -> "Player":
        self.qso = None
        self._show((path, 0))
        return self

    def _show(self, place: tuple[str, float] | None) -> None:
        self._place, self._samples, self._pictures = place, None, {}
        self._clip, self._is_sent = uuid4().hex, False
        self.form.clear("heard_at", "number")

    def _parts(self, timeline: Timeline) -> list[tuple[Fragment, float]]:
        """Return each fragment with its second at which the minute begins, as if the files were one."""
        paths = [fragment.path for fragment in timeline.fragments]
        if self._place is None or self._place[0] not in paths:
            return []
        firsts = list(accumulate((fragment.sound.seconds for fragment in timeline.fragments), initial=0.0))
        begins = firsts[paths.index(self._place[0])] + self._place[1]
        return [
            (fragment, begins - first) for fragment, first in zip(timeline.fragments, firsts, strict=False)
        ]

    def _within(self, timeline: Timeline, seconds: float) -> tuple[Fragment, float]:
        """Return the fragment that sounds so many seconds into the minute, or the nearest, and its second then."""
        parts = [(fragment, second + seconds) for fragment, second in self._parts(timeline)]
        return next((part for part in parts if part[1] < part[0].sound.seconds), parts[-1])

    def _move(self, seconds: float) -> Answer | None:
        fragment, second = self._within(self._timeline(), seconds)
        if not -_SECONDS + 1 < second < fragment.sound.seconds - 1:
            return Answer(_("The recording goes no further."), kind="warning")
        self._show((fragment.path, second))
        return None

    # Drawing.

    def draw(self) -> Tag:
        if self.qso is not None and numbering(self.contest) is not self._numbering:
            return nothing(_("The logs have changed. Go back and choose the QSO again."))
        return panes(self._listening())

    def _listening(self) -> Tag:
        timeline = self._timeline()
        if self._parts(timeline):
            sound = self._sound(timeline)
        else:
            gap = self.qso is not None and not_covered(
                self.station, middle_of(self.contest.judgement, self.qso)
            )
            start = look(_("Listen from the start"), partial(self._show, (timeline.fragments[0].path, 0)))
            advice = _("If it is only out of time, listen to any QSO in it and give its number.")
            sound = tag("div.nothing", tag("p", gap), tag("p", advice), start)
        return pane(self._lines(), sound, foot=None if self.qso is None else self._verdict(self.qso))

    def _lines(self) -> Tag | None:
        """Return the QSO as both logs have it, with the button for the other station's recording."""
        if self.qso is None:
            return None
        lines = both_lines(self.contest, self.qso)
        rows = (
            tag("tr", tag("td.call", line.station), tag("td", tag("code", " ".join(line.text.split()))))
            for line in records(self.contest.qsos.iloc[lines])
        )
        return tag("div.bar", tag("table.heard-lines", rows), listen_buttons(self.desk, lines))

    def _sound(self, timeline: Timeline) -> Tag:
        if self._samples is None:
            self._samples, _rate = play(holdings(self.contest).shelf, self._parts(timeline), _SECONDS, _RATE)
        is_stereo = self._samples.shape[1] == 2
        channel = self.channel if is_stereo else "both"
        if channel not in self._pictures:
            self._pictures[channel] = b64encode(
                spectrogram(self._samples, _RATE, _CHANNELS[channel])
            ).decode()
        sound = None if self._is_sent else b64encode(as_wav(self._samples, _RATE)).decode()
        self._is_sent = True
        strips = tag(
            "div.strips",
            tag("img", src=f"data:image/png;base64,{self._pictures[channel]}", alt=_("Spectrogram")),
            tag("span.playhead", style=f"height: {100 / _STRIPS}%"),
            self._captions(timeline),
            data_strips=_STRIPS,
            data_seconds=STRIP_SECONDS,
        )
        return tag(
            "sound-player",
            strips,
            self._controls(timeline, is_stereo),
            tag("span", self.form.text("heard_at", ""), hidden=True),
            tag("button", do=partial(setattr, self, "_is_sent", False), data_resend=True, hidden=True),
            clip=self._clip,
            sound=sound,
            channel=channel,
            speed=self.speed,
        )

    def _captions(self, timeline: Timeline) -> Iterator[Tag]:
        """Yield each strip's time, and each logged QSO about where it should be heard."""
        judgement = self.contest.judgement
        own = lines_of(judgement, self.station)
        for strip in range(_STRIPS):
            top = f"top: {100 * strip / _STRIPS}%"
            moment = timeline.moment_of(*self._within(timeline, strip * STRIP_SECONDS))
            yield tag("span.time", "" if moment is None else _clock(moment), style=top)
            near = own[abs(judgement.lines.time[own] * 60 - moment) < 2 * _SECONDS].tolist() if moment else []
            for line in near:
                if 0 <= (share := (likely_moment(judgement, line) - (moment or 0)) / STRIP_SECONDS) < 1:
                    words = (
                        _("No. {number}", number=self._number_of(line)),
                        " ",
                        self.contest.qsos["call"].iloc[line],
                    )
                    kind = "span.logged.chosen" if line == self.qso else "span.logged"
                    yield tag(kind, words, style=f"{top}; left: {6 + 80 * share:.1f}%")

    def _controls(self, timeline: Timeline, is_stereo: bool) -> Tag:
        fragment, second = self._within(timeline, 0)
        where = f"{fragment.name}, {length_in_words(max(second, 0))}"
        words = tag("span.to-play", "▶ ", _("Play")), tag("span.to-pause", _("Pause"))
        earlier, later = (
            _("{seconds} s earlier", seconds=_STEP_SECONDS),
            _("{seconds} s later", seconds=_STEP_SECONDS),
        )
        sides = {"left": _("Left radio"), "both": _("Both radios"), "right": _("Right radio")}
        return row(
            look(["← ", earlier], partial(self._move, -_STEP_SECONDS), "small.again", "ArrowLeft"),
            tag("button.small.primary", words, data_plays=True, data_press="Space", title=_("Space bar")),
            look([later, " →"], partial(self._move, _STEP_SECONDS), "small.again", "ArrowRight"),
            is_stereo and self._switch("channel", sides),
            self._switch("speed", _SPEEDS),
            tag("span.hint.gap", where, title=where),
            tag(
                "span.placing",
                tag("span.asked", _("This is QSO No.")),
                self.form.text(
                    "number", "", size="short", inputmode="numeric", aria_label=_("This is QSO No.")
                ),
                action(_("Place it"), self._place_here, "small"),
            ),
        )

    def _switch(self, setting: str, options: Mapping[str, str]) -> Tag:
        buttons = (
            tag(
                f"button.small.{value if value.isalpha() else ''}",
                words,
                do=partial(setattr, self, setting, value),
                aria_pressed=str(getattr(self, setting) == value).lower(),
            )
            for value, words in options.items()
        )
        return tag("span.switch", buttons)

    def _verdict(self, qso: int) -> Tag:
        heard = self.contest.judgement.once(heard_lines).get(qso)
        return tag(
            "div.row.verdicts",
            hint(_("Space plays and pauses. A click on the picture plays from there.")),
            tag("span.gap"),
            heard is not None and tag("p", _heard_pill(heard)),
            action(_("Heard"), partial(self._note, qso, True), "primary", "Digit1"),
            action(_("Not heard"), partial(self._note, qso, False), "danger", "Digit2"),
        )

    # What the judge says.

    def _note(self, qso: int, heard: bool) -> Answer:
        judge, call = self.desk.judge, self.contest.qsos["call"].iloc[qso]
        who = {"station": self.station, "call": call}
        text = (
            _("The QSO {station} — {call} is heard.", **who)
            if heard
            else _("The QSO {station} — {call} is not heard.", **who)
        )
        return ruled(self.contest, partial(self.contest.listened, qso, heard, judge=judge), judge, text)

    def _number_of(self, line: int) -> int:
        """Return the serial that was sent, or else the line's place in its log."""
        lines, field = self.contest.judgement.lines, self.contest.regulation.exchange.named("serial")
        sent = lines.values[field][lines.sent[field][line]] if field else ""
        return int(sent) if sent.isdecimal() else line - lines.of(lines.entry[line]).start + 1

    def _place_here(self) -> Answer:
        """Place the recording by the QSO whose number is typed. Of several with that number it is the nearest."""
        self.form.require("number", _("This is QSO No."))
        judgement, timeline, number = self.contest.judgement, self._timeline(), self.form.whole("number")
        lines = [
            line for line in lines_of(judgement, self.station).tolist() if self._number_of(line) == number
        ]
        if not lines:
            raise ContestError(
                _("{station} has no QSO number {number}.", station=self.station, number=number)
            )
        fragment, second = self._within(timeline, self.form.number("heard_at"))
        second = min(max(second, 0), fragment.sound.seconds)
        assumed = timeline.moment_of(fragment, second) or 0
        line = min(lines, key=lambda line: abs(middle_of(judgement, line) - assumed))
        text = _(
            "{file} is placed: QSO number {number}, with {call} at {time} UTC, is at {second} in it.",
            file=fragment.name,
            number=number,
            call=self.contest.qsos["call"].iloc[line],
            time=_clock(middle_of(judgement, line))[:-3],
            second=length_in_words(second),
        )
        place = partial(self.contest.place_recording, line, fragment.path, second)
        answer = with_recordings_undo(self.contest, place, text)
        self.form.clear("number")
        if self.qso is not None:
            answer.after_undo = partial(self.go_to, self.qso)
            self.go_to(self.qso)
        return answer


def _heard_pill(heard: bool) -> Tag:
    return pill(_("heard"), "good") if heard else pill(_("not heard"), "error")


def listening_so_far(contest: Contest, station: str) -> Tag:
    """Return the share not heard, against what the regulation allows."""
    result, rule = listened_to(contest.judgement, station), contest.regulation.recording
    if not result.checked:
        return hint(_("Nothing has been listened to yet."))
    text = _(
        "Not heard: {count} of {total} listened to, {percent}%.",
        count=len(result.not_heard),
        total=result.checked,
        percent=f"{result.percent:g}".replace(".", "," if contest.language == "ru" else "."),
    )
    if rule is None:
        return notice(text, kind="info")
    if result.exceeds(rule.missing_percent):
        return notice(text, " ", _("That is over {limit:g}%.", limit=rule.missing_percent), kind="warning")
    return notice(text, " ", _("That is within {limit:g}%.", limit=rule.missing_percent))


class SpotCheck(Player):
    """The sample of a station's QSOs beside the player. Each answer plays the next QSO that has none."""

    def __init__(self, desk: Desk, station: str) -> None:
        super().__init__(desk, station)
        self.title = _("Spot check of {station}", station=station)
        self._size = SAMPLE_SIZE
        self._doubted: dict[int, bool] = {}  # the sample, in its order

    def begin(self, more: int = 0) -> "SpotCheck":
        """Draw the sample, which then stays as it is while the judge listens, and play its first open QSO."""
        self._size += more
        self._doubted = self.contest.spot_check(self.station, self._size)["doubted"].to_dict()  # type: ignore[assignment]
        if not self._doubted:
            raise ContestError(_("The log of {station} has no QSO to listen to.", station=self.station))
        self.go_to(next(iter(self._open() or self._doubted)))
        return self

    def _open(self) -> list[int]:
        heard = self.contest.judgement.once(heard_lines)
        return [line for line in self._doubted if line not in heard]

    def draw(self) -> Tag:
        if numbering(self.contest) is not self._numbering:
            self.begin()
        heard, qsos = self.contest.judgement.once(heard_lines), self.contest.qsos
        rows = (
            tag(
                "tr",
                tag("td.number", self._number_of(line)),
                tag("td.who", qsos["call"].iloc[line]),
                tag(
                    "td",
                    _heard_pill(heard[line]) if line in heard else doubted and pill(_("in doubt"), "warning"),
                ),
                do=partial(self.go_to, line),
                data_row=line,
                aria_selected="true" if line == self.qso else None,
            )
            for line, doubted in self._doubted.items()
        )
        sample = pane(
            listening_so_far(self.contest, self.station),
            tag("div.queue.sample", tag("div.rows", tag("table", tag("tbody", rows)))),
            on_key("ArrowUp", partial(self._step, -1)),
            on_key("ArrowDown", partial(self._step, 1)),
            foot=self._sample_buttons(),
            width="narrow",
        )
        return panes(sample, self._listening())

    def _sample_buttons(self) -> list[Any]:
        judgement = self.contest.judgement
        missing = listened_to(judgement, self.station).not_heard
        missing = [line for line in missing if not judgement.marks.not_recorded[line]]
        can_grow = len(self._doubted) < len(lines_of(judgement, self.station))
        buttons = [
            missing
            and action(_("Strike those not heard"), partial(self._ask_to_strike, missing), "small.danger"),
            can_grow and look(_("{count} more", count=_MORE), partial(self.begin, _MORE), "small"),
        ]
        return [button for button in buttons if button]

    def _step(self, by: int) -> None:
        lines = list(self._doubted)
        if self.qso is not None and 0 <= (position := lines.index(self.qso) + by) < len(lines):
            self.go_to(lines[position])

    def _note(self, qso: int, heard: bool) -> Answer:
        answer = super()._note(qso, heard)
        answer.after_undo = partial(self.go_to, qso)
        lines, waiting = list(self._doubted), self._open()
        later = [line for line in lines[lines.index(qso) :] if line in waiting]
        if waiting:
            self.go_to((later or waiting)[0])
        else:
            answer.text += " " + _("The whole sample has been listened to.")
        return answer

    def _ask_to_strike(self, lines: list[int]) -> Question:
        def strike() -> Answer:
            self.form["reason"] = _("By the audio recording")
            return self.rule(self.contest.void, lines, not_recorded=True)

        question = _("Strike {count} {count:QSO|QSOs} as missing from the recording?", count=len(lines))
        detail = _("This is a ruling of the panel. The correspondents keep these QSOs.")
        return Question(question, _("Strike them"), strike, (detail,))
