"""A station's recording on its card; and, for the agenda and the logs step, who owes one and what has come."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

from contestlib.contest import Contest
from contestlib.contest.audio import holdings
from contestlib.core.i18n import _
from contestlib.recordings.holdings import Holdings, duties, length_in_words
from contestlib.recordings.shelf import Fragment, Timeline
from contestlib.workbook.steps.player import Player, SpotCheck, listening_so_far, with_recordings_undo
from contestlib.workbook.toolkit.answers import Answer
from contestlib.workbook.toolkit.markup import (
    Tag,
    action,
    folder_button,
    heading,
    hint,
    look,
    nothing,
    notice,
    pane,
    pill,
    row,
    tag,
    upload,
)
from contestlib.workbook.toolkit.screen import Screen
from contestlib.workbook.toolkit.table import call_link


def recording_panes(card: Screen, name: str) -> list[Tag]:
    """Return the card's tab for the entry of this name: its station's files, and what the panel does about them."""
    held, call = holdings(card.contest), card.contest._entry(name).station
    has_files = call in held.fragments
    adding = [
        row(
            card.form.date("audio_start", _("Begins at, UTC"), placeholder=_("if it is known")),
            upload(_("Add a recording"), partial(_add, card, call), "primary", multiple=True),
            card.form.text("audio_path", _("Or the path of a very large file"), size="long"),
            action(_("Add by the path"), partial(_add_by_path, card, call)),
        )
    ]
    lack = nothing(
        _("There is no recording yet. Drop its files here: MP3, AAC, WMA or WAV, or an archive of them.")
    )
    files = list(_files(card, held, call)) if has_files else lack
    return [pane(files, foot=adding), pane(list(_panel_side(card, name, call, has_files)), width="side")]


def _files(card: Screen, held: Holdings, call: str) -> Iterator[Any]:
    """Yield the table of a station's files, what they cover, and what is wrong with them."""
    timeline, covered, rule = held.timeline(call), held.coverage(call), card.contest.regulation.recording
    titles = _("File"), _("Lasts"), _("Format"), _("Covers, UTC"), ""
    rows = (_file_row(card, call, timeline, fragment) for fragment in timeline.fragments)
    yield tag("table", tag("thead", tag("tr", (tag("th", title) for title in titles))), tag("tbody", rows))
    yield heading(
        _(
            "It covers {minutes} of the contest's {of_minutes} min, and {qsos} of {of_qsos} {of_qsos:QSO|QSOs}",
            **covered._asdict(),
        )
    )
    yield _bar(timeline)
    yield (notice(fault, kind="error") for fault in held.faults(call))
    if departures := list(held.departures(call)):
        clause = rule and _("(clause {clause})", clause=rule.files_clause)
        yield heading(_("What departs from the regulation"), " ", clause)
        yield (notice(departure, kind="warning") for departure in departures)
    yield hint(_("If the times are wrong, listen to any QSO in the file and give its number."))


def _file_row(card: Screen, call: str, timeline: Timeline, fragment: Fragment) -> Tag:
    sound = fragment.sound
    spans = [
        tag("p", f"{_time(first)}–{_time(last)}", not stretch.is_told and tag("small", _("assumed")))
        for session in range(len(timeline.sessions))
        for stretch, (first, last) in timeline.in_session(session)
        if stretch.fragment is fragment
    ]
    kind = _("stereo") if sound.channels > 1 else _("mono")
    size = _("{size} MB", size=max(1, round(fragment.size / 2**20)))
    taken_out = _("{file} is taken out of the recording.", file=fragment.name)
    remove = partial(card.contest.remove_recording, call, fragment.path)
    return tag(
        "tr",
        tag("td.long", fragment.name),
        tag("td.short", length_in_words(sound.seconds)),
        tag("td", f"{sound.format}, {kind}, {size}"),
        tag("td.short", spans or pill(_("outside the contest"), "warning")),
        tag(
            "td.buttons.mute",
            look(["▶ ", _("Play")], lambda: card.desk.kept(Player, call).open_file(fragment.path), "small"),
            action(
                _("Leave out"),
                partial(with_recordings_undo, card.contest, remove, taken_out),
                "small",
            ),
        ),
    )


def _time(moment: float) -> str:
    return f"{datetime.fromtimestamp(round(moment / 60) * 60, UTC):%H:%M}"


def _bar(timeline: Timeline) -> Tag:
    """Return the contest as a bar, without its breaks, with the parts that there is sound of filled in."""

    def elapsed(moment: float) -> float:
        return sum(min(max(moment - start, 0), end - start) for start, end in timeline.sessions)

    percent = 100 / elapsed(timeline.sessions[-1][1])
    parts = (
        tag("span", style=f"left: {elapsed(first) * percent:.2f}%; width: {(last - first) * percent:.2f}%")
        for first, last in timeline.covered()
    )
    return tag("div.covered.mute", parts)


def _panel_side(card: Screen, name: str, call: str, has_files: bool) -> Iterator[Any]:
    """Yield the spot check, and the buttons by which the panel says whether the recording was provided."""
    contest = card.contest
    number, sanctions = contest._number(name), contest.judgement.tally.sanctions
    if has_files:
        yield heading(_("Spot check"))
        yield listening_so_far(contest, call)
        yield row(look(_("Listen to the sample"), lambda: card.desk.kept(SpotCheck, call).begin(), "primary"))
    yield heading(_("The panel's word"))
    owed = [duty for duty in duties(contest.judgement) if duty.entry == number]
    yield (notice(duty.message, kind="warning") for duty in owed)
    is_provided, is_lacking = number in sanctions.recorded, number in sanctions.no_recording
    yield is_provided and notice(_("Recording provided"))
    yield is_lacking and notice(_("No recording"), kind="error")
    may_ask = not (is_provided or has_files or any(duty.is_requested for duty in owed))
    yield row(
        not is_provided
        and action(_("Recording provided"), partial(card.rule, contest.recording, name, True)),
        not is_lacking and action(_("No recording"), partial(card.rule, contest.recording, name, False)),
        may_ask and action(_("Request a recording"), partial(card.rule, contest.request_recording, name)),
    )
    yield bool(owed) and not has_files and _letters(contest)


def _add(card: Screen, call: str, files: Mapping[str, bytes] | Path) -> Answer:
    contest = card.contest
    add = partial(contest.add_recording, call, files, card.form["audio_start"] or None)
    answer = with_recordings_undo(contest, add, "")
    answer.text = _covers(holdings(contest), call)
    card.form.clear("audio_start", "audio_path")
    return answer


def _add_by_path(card: Screen, call: str) -> Answer:
    card.form.require("audio_path", _("Or the path of a very large file"))
    # Windows puts a copied path into quotes.
    return _add(card, call, Path(card.form["audio_path"].strip('"')))


def _covers(held: Holdings, call: str) -> str:
    covered = held.coverage(call)
    return _(
        "The recording of {station} covers {qsos} of {of_qsos} {of_qsos:QSO|QSOs}.",
        station=call,
        **covered._asdict(),
    )


def with_audio_told(contest: Contest, answer: Answer, files: Mapping[str, bytes]) -> Answer:
    """Return the answer to an upload of logs, with what has become of any audio among these files."""
    held, names = holdings(contest), {Path(name).name for name in files}
    came = (
        call
        for call, fragments in held.fragments.items()
        if any(fragment.source.partition("/")[0] in names for fragment in fragments)
    )
    left_out = list(held.left_out().values())
    answer.text = " ".join([answer.text, *(_covers(held, call) for call in came), *left_out])
    answer.kind = "warning" if left_out else answer.kind
    return answer


def who_owes(screen: Screen) -> list[Any]:
    """Return, for the agenda's question on recordings, each duty with its term and its answers, and the draft requests."""
    contest, held = screen.contest, holdings(screen.contest)
    rows = (
        tag(
            "tr",
            tag("td", call_link(screen.desk, duty.station)),
            tag("td", duty.term),
            tag(
                "td",
                contest.judgement.entries[duty.entry].station in held.fragments
                and pill(_("files received"), "good"),
            ),
            tag(
                "td.buttons.mute",
                action(_("Provided"), partial(screen.rule, contest.recording, duty.station, True), "small"),
                action(
                    _("Not provided"), partial(screen.rule, contest.recording, duty.station, False), "small"
                ),
            ),
        )
        for duty in duties(contest.judgement)
    )
    left_out = (notice(reason, kind="warning") for reason in held.left_out().values())
    said = tag(
        "p", _("These stations owe a recording. Add its files and listen to it on the station's card.")
    )
    return [said, _letters(contest), left_out, tag("table", tag("tbody", rows))]


def _letters(contest: Contest) -> Tag:
    folder = contest._saved().out / "letters" / "recordings"

    def draft() -> str:
        count = len(contest.write_recording_requests())
        return _("{count} draft {count:request is|requests are} in {folder}.", count=count, folder=folder)

    return row(action(_("Draft requests for recordings"), draft), folder.is_dir() and folder_button(folder))
