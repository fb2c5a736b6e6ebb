"""What the documents say of audio recordings: the request for one, a place lost for lack of one, and the listening."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from contestlib.core.i18n import _
from contestlib.engine.judging import Judgement
from contestlib.recordings.holdings import duties, heard_lines, listened_to
from contestlib.reports.content import Block, Table, Text, section
from contestlib.reports.documents.letters import Drafts
from contestlib.reports.wording import file_stems
from contestlib.storage.folder import Settings


def places_lost(judgement: Judgement, category: str, only: int | None = None) -> Iterator[str]:
    """Yield a sentence on each entry that stands lower in a category for lack of a recording, or on `only` that one."""
    standings, rule = judgement.standings, judgement.regulation.recording
    ladder = standings.ladders.of_category[category]
    if rule is None or not ladder.demoted:
        return
    by_score = replace(ladder, demoted=frozenset()).order(standings.merits)
    for number, place in standings.places[category].items():
        if number in ladder.demoted and only in (None, number) and by_score[number] < place:
            yield _(
                "{station} handed in no audio recording, so in {category} it has place {place}, "
                "though its score is that of place {earned} (clause {clause}).",
                station=judgement.entries[number].name,
                category=category,
                place=place,
                earned=by_score[number],
                clause=rule.clause,
            )


def listening_section(judgement: Judgement) -> list[Block]:
    """Return the part of the chief judge's report that says whose recordings were provided and listened to."""
    entries, sanctions = judgement.entries, judgement.tally.sanctions
    provided = {entries[number].station: _("no") for number in sanctions.no_recording}
    provided |= {entries[number].station: _("yes") for number in sanctions.recorded}
    noted = [*judgement.once(heard_lines), *judgement.marks.not_recorded.nonzero()[0]]
    stations = {*provided, *(entries[judgement.lines.entry[line]].station for line in noted)}
    if not stations:
        nobody: list[Block] = [
            Text(_("Audio recordings"), "heading"),
            Text(_("No recording was listened to.")),
        ]
        return nobody if judgement.regulation.recording else []
    header = (
        _("Station"),
        _("Recording provided"),
        _("QSOs in the log"),
        _("QSOs listened to"),
        _("QSOs not heard"),
        _("Not heard, %"),
        _("Struck as missing"),
    )
    results = (listened_to(judgement, station) for station in sorted(stations))
    rows = (
        (
            result.station,
            provided.get(result.station, ""),
            result.of_qsos,
            result.checked,
            len(result.not_heard),
            result.percent if result.checked else None,
            result.struck,
        )
        for result in results
    )
    return section(_("Audio recordings"), Table(header, rows))


def recording_requests(
    judgement: Judgement, settings: Settings, handed_in: Collection[str]
) -> dict[str, bytes]:
    """Return a draft letter to each entry that owes a recording, except the calls whose files are `handed_in`."""
    drafts, rule = Drafts(judgement, settings), judgement.regulation.recording
    owed = [duty for duty in duties(judgement) if judgement.entries[duty.entry].station not in handed_in]
    stems, letters = file_stems(duty.station for duty in owed), {}
    for duty in owed:
        entry = judgement.entries[duty.entry]
        asked = (
            _("Please send the panel the audio recording of your work {term}", term=duty.term).rstrip() + "."
        )
        paragraphs = [f"{drafts.event}.\n{asked}"]
        if rule:
            paragraphs += [
                _("A station that does not hand it in on request is disqualified.")
                if duty.is_requested
                else _("Without it you will be placed below place {place}.", place=rule.below_place),
                _(
                    "It may be MP3, AAC, WMA or WAV, unedited, with each operating position on its own channel. "
                    "If it is in fragments, name them {call}-1.mp3, {call}-2.mp3 and so on. "
                    "Please say at what time (UTC) each begins.",
                    call=stems[duty.station].lower().partition("_")[0],
                ),
            ]
        letters[f"letters/recordings/{stems[duty.station]}.eml"] = drafts.letter(
            [log.email for log in entry.logs],
            _("{call}: please send your audio recording", call=entry.station),
            paragraphs,
        )
    return letters
