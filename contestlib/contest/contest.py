"""The one object that notebooks, panels and the command line use.

Making and setting up a contest is here. Every other method is a function in the module of its job, which takes the
contest as `self`; the class lists them all.
"""

import warnings
from collections.abc import Callable, Mapping
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from contestlib import tables
from contestlib.contest import (
    audio,
    decisions,
    entry_rulings,
    log_rulings,
    mailbox,
    paperwork,
    qso_rulings,
    views,
)
from contestlib.contest.state import State, in_own_language
from contestlib.core.dates import as_utc
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.geography.countries import Countries, current_file
from contestlib.geography.subjects import Districts
from contestlib.intake import blank_sheet, typed_log
from contestlib.regulation import parse_regulation
from contestlib.regulation.schema import read_toml_text, regulation_path
from contestlib.storage.folder import Folder, Settings, files_under, same_start, validate_settings
from contestlib.storage.writing import disk_errors_told, locked, write_together

if TYPE_CHECKING:
    from contestlib.reports.content import Kind

Logs = str | Path | Mapping[str, bytes]

# Besides the regulation, next year's contest takes these: the lists, the pictures and the judge's own diploma.
_HANDED_ON = ("rda.txt", "*.typ", "*.png", "*.jpg", "*.jpeg", "*.svg")


def _read_only(get: Callable[[State], object]) -> Any:
    return property(get)


def _make_folder(place: Folder, regulation: str, settings: Settings, files: Mapping[str, bytes]) -> None:
    """Write a new contest's files. The settings come last: until they are there, the folder is no contest."""
    if place.settings.exists():
        raise ContestError(_("{folder} already holds a contest.", folder=place.path))
    with disk_errors_told(place.path):
        place.logs.mkdir(parents=True, exist_ok=True)
        extras = {place.country_file: current_file()} | {
            place.path / name: data for name, data in files.items()
        }
        lacking = {path: data for path, data in extras.items() if not path.exists()}
        write_together(
            {**lacking, place.regulation: regulation.encode(), place.settings: settings.to_toml().encode()}
        )


class Contest(State):
    """A contest folder, judged. Its tables follow every ruling and every new log.

    Parameters
    ----------
    folder
        One that `Contest.create` or `contestlib new` has made.
    language
        Of messages and tables: `ru` or `en`. By default the folder's own.

    Examples
    --------
    >>> Contest(contest.folder)
    <Contest dfo-ssb-2025>
    """

    # The tables.
    qsos: pd.DataFrame = views.table(tables.qsos)
    results: pd.DataFrame = views.table(tables.results)
    teams: pd.DataFrame = views.table(tables.teams)
    findings: pd.DataFrame = views.table(tables.findings)
    logs: pd.DataFrame = views.table(tables.logs)
    entries: pd.DataFrame = views.table(tables.entries)
    awards: pd.DataFrame = views.table(tables.awards)
    journal: pd.DataFrame = views.table(tables.journal)
    disputes: pd.DataFrame = views.table(tables.disputes)
    medals: pd.DataFrame = views.table(tables.medals)
    missing_logs: pd.DataFrame = views.table(tables.missing_logs)
    costly_logs: pd.DataFrame = views.table(tables.costly_logs)

    # Looking at one QSO or one entry.
    score_parts = views.score_parts
    candidates = views.candidates
    neighbours = views.neighbours
    log_of = views.log_of
    header_of = views.header_of
    facts_of = views.facts_of
    rulings_on = views.rulings_on
    chart = views.chart

    # Rulings on QSOs.
    credit = qso_rulings.credit
    void = qso_rulings.void
    confirm = qso_rulings.confirm
    pair = qso_rulings.pair
    correct = qso_rulings.correct

    # Rulings on logs and files.
    shift_clock = log_rulings.shift_clock
    swap_columns = log_rulings.swap_columns
    reorder_fields = log_rulings.reorder_fields
    drop_column = log_rulings.drop_column
    accept_sent = log_rulings.accept_sent
    set_band = log_rulings.set_band
    set_mode = log_rulings.set_mode
    rename = log_rulings.rename
    set_log = log_rulings.set_log
    withdraw = log_rulings.withdraw

    # Rulings on entries and on the event.
    set_entry = entry_rulings.set_entry
    penalise = entry_rulings.penalise
    remove = entry_rulings.remove
    disqualify = entry_rulings.disqualify
    reinstate = entry_rulings.reinstate
    recording = entry_rulings.recording
    decide_protest = entry_rulings.decide_protest
    count_municipalities = entry_rulings.count_municipalities

    # Rulings on findings and on other rulings.
    agenda: pd.DataFrame = _read_only(decisions.agenda)
    accept = decisions.accept
    leave = decisions.leave
    undo = decisions.undo
    merge = decisions.merge
    conflicts: pd.DataFrame = _read_only(decisions.conflicts)
    settle = decisions.settle

    # Audio recordings.
    add_recording = audio.add_recording
    remove_recording = audio.remove_recording
    place_recording = audio.place_recording
    clip = audio.clip
    spot_check = audio.spot_check
    listened = audio.listened
    request_recording = audio.request_recording
    write_recording_requests = audio.write_recording_requests

    # Papers.
    calendar: pd.DataFrame = _read_only(paperwork.calendar)
    write_acknowledgements = paperwork.write_acknowledgements
    write_log_requests = paperwork.write_log_requests
    export_log_list = paperwork.export_log_list
    before_signing: pd.DataFrame = _read_only(paperwork.before_signing)
    stake = paperwork.stake
    export = paperwork.export
    editions: pd.DataFrame = _read_only(paperwork.editions)
    written_decision = paperwork.written_decision
    verify = paperwork.verify
    fingerprint: dict[str, str] = _read_only(paperwork.fingerprint)

    # The panel's mailbox.
    fetch_mail = mailbox.fetch_mail
    put_drafts = mailbox.put_drafts

    def __init__(self, folder: str | Path, language: str | None = None) -> None:
        self._begin(Folder(Path(folder)), language)
        self.reload()

    @classmethod
    def create(
        cls,
        folder: str | Path,
        regulation: str | Path,
        start: datetime | str | None = None,
        language: str | None = None,
    ) -> Self:
        """Make a contest folder, with its own copies of the regulation and the country file.

        Parameters
        ----------
        folder
            It may exist, if it holds no contest yet.
        regulation
            A bundled id, or the path of a file.
        start
            Moves the regulation to another edition: `27.02.2026 12:00` or `2026-02-27T12:00`, in UTC.
        language
            Of messages and tables: `ru` or `en`. By default the system's.

        Examples
        --------
        >>> Contest.create(tmp / "far-east", "dfo-ssb-2025", start="27.02.2026 12:00")
        <Contest dfo-ssb-2025>
        """
        place, path = Folder(Path(folder)), regulation_path(regulation)
        text = read_toml_text(path)
        name = parse_regulation(text, path.name).id
        settings = validate_settings(
            {"regulation": name, "start": as_utc(start) if start else None, "language": language or None}
        )
        _make_folder(place, text, settings, {})
        return cls(folder)

    @classmethod
    def from_logs(
        cls,
        logs: Logs,
        regulation: str | Path,
        start: datetime | str | None = None,
        readings: Mapping[str, str] | None = None,
        language: str | None = None,
    ) -> Self:
        """Judge in memory. The logs are untouched, and rulings are not saved.

        Parameters
        ----------
        logs
            A folder, a file, an archive or `{name: bytes}`.
        regulation
            A bundled id, or the path of a file.
        start
            Moves the regulation to another edition: `27.02.2026 12:00` or `2026-02-27T12:00`, in UTC.
        readings
            The choice for each point that the text leaves open, by their ids.
        language
            Of messages and tables: `ru` or `en`. By default the system's.

        Examples
        --------
        >>> Contest.from_logs(contest.folder / "logs", "dfo-ssb-2025").results.equals(contest.results)
        True
        """
        contest = cls.__new__(cls)
        contest._begin(None, language)
        if not isinstance(logs, Mapping) and not Path(logs).exists():
            raise ContestError(_("There is no file or folder {path}.", path=logs))
        contest._source = dict(logs) if isinstance(logs, Mapping) else Path(logs)
        path = regulation_path(regulation)
        data = {
            "regulation": path.stem,
            "start": as_utc(start) if start else None,
            "readings": dict(readings or {}),
        }
        contest._adopt(validate_settings(data), read_toml_text(path), path.name)
        return contest

    @in_own_language
    def new_like(self, folder: str | Path, start: datetime | str, title: str = "") -> Self:
        """Make the next contest: with this one's regulation, readings, panel, norms and pictures, and no logs or rulings.

        Parameters
        ----------
        folder
            For the new contest. It may exist, if it holds no contest yet.
        start
            Of the new contest: `27.02.2026 12:00` or `2026-02-27T12:00`, in UTC.
        title
            By default this one's, with the new year in it.

        Examples
        --------
        >>> following = contest.new_like(tmp / "2026", "27.02.2026 12:00")
        >>> following.regulation.year, len(following.logs)
        (2026, 0)
        """
        self._catch_up()
        changes = {"start": as_utc(start), "published": None, "calendar_number": ""} | (
            {"title": title} if title else {}
        )
        settings = self.settings.changed(changes, self._regulation_text, "regulation.toml")
        settings.edition(self._regulation_text, "regulation.toml")
        own = (
            (path for pattern in _HANDED_ON for path in self._folder.path.glob(pattern))
            if self._folder
            else ()
        )
        _make_folder(
            Folder(Path(folder)),
            self._regulation_text,
            settings,
            {path.name: path.read_bytes() for path in own},
        )
        return type(self)(folder)

    @in_own_language
    def add_logs(self, logs: Logs) -> list[str]:
        """Copy files into the contest, exactly as they are. Returns their names in `logs/`; none is ever overwritten.

        Parameters
        ----------
        logs
            A file, an archive, a letter, a folder of them or `{name: bytes}`.

        Examples
        --------
        >>> contest.add_logs({"R0ZZZ.log": b"START-OF-LOG: 3.0\\nCALLSIGN: R0ZZZ\\nEND-OF-LOG:"})
        ['R0ZZZ.log']
        """
        stored = self._writable().add_logs(logs if isinstance(logs, Mapping) else files_under(Path(logs)))
        self.reload()
        audio.take_audio_among(self, stored)
        return stored

    @in_own_language
    def configure(
        self,
        regulation: str | Path | None = None,
        rda_list: str | Path | bytes | None = None,
        country_file: str | Path | bytes | None = None,
        emblem: str | Path | bytes | None = None,
        diploma_background: str | Path | bytes | None = None,
        **settings: Any,
    ) -> None:
        """Change the set-up. If anything fails, nothing is changed.

        Parameters
        ----------
        regulation
            A bundled id or a file. A present one that was edited is kept as `regulation.before-1.toml`.
        rda_list, country_file
            The RDA list and a `cty.dat`, as paths or bytes.
        emblem, diploma_background
            Pictures for the documents, as paths or bytes. Empty bytes take one away.
        **settings
            Any key of `contest.toml`: `start`, `language`, `title`, `readings`, `panel`, `norms`, `place` and so on.
            Setting `published` keeps the last export as the published edition. For next year's contest use
            `new_like`, and not a new `start`.

        Examples
        --------
        >>> contest.configure(place="Хабаровск", panel=[{"role": "chief", "name": "Образцов И. И."}])
        >>> contest.settings.place
        'Хабаровск'
        """
        if isinstance(settings.get("start"), str):
            settings["start"] = as_utc(settings["start"]) if settings["start"] else None
        text, file = self._regulation_text, "regulation.toml"
        if regulation is not None:
            path = regulation_path(regulation)
            text, file = read_toml_text(path), path.name
            settings = {
                "regulation": parse_regulation(text, file).id,
                "start": None,
                "readings": {},
            } | settings
        lists = {}
        for given, name, parse in (
            (rda_list, "rda.txt", Districts.from_list),
            (country_file, "cty.dat", Countries.from_cty),
        ):
            if given is not None:
                lists[self._saved().path / name] = data = (
                    given if isinstance(given, bytes) else Path(given).read_bytes()
                )
                parse(data, name)
        pictures = self._picture_files({"emblem": emblem, "diploma_background": diploma_background})
        before = self.settings, self._regulation_text, self.regulation
        folder = self._writable() if self._folder else None
        if settings.get("start") and (warning := self._why_not_move(as_utc(settings["start"]))):
            warnings.warn(warning, stacklevel=3)
        if folder and (regulation is not None or settings.keys() & {"start", "published"}):
            # Whether the export in `out/` is an edition, and of which contest, depends on these.
            self._editions().secure()
        try:
            if folder:
                with locked(folder.lock, folder.settings):
                    stale = folder.stamp() != self._stamp
                    text = text if regulation is not None else read_toml_text(folder.regulation)
                    on_disk = folder.read_settings()
                    self._adopt(on_disk.changed(settings, text, file), text, file)
                    if self.settings.published and self.settings.published != on_disk.published:
                        self._editions().publish(self.settings.published)
                    own = (
                        {**folder.copy_of_regulation(text), folder.regulation: text.encode()}
                        if regulation is not None
                        else {}
                    )
                    saved = {folder.settings: self.settings.to_toml().encode()}
                    write_together({**lists, **own, **pictures, **saved})
                    for picture in (path for path, data in pictures.items() if not data):
                        picture.unlink()
                    self._stamp = None if stale else folder.stamp()
            else:
                self._adopt(self.settings.changed(settings, text, file), text, file)
        except BaseException:
            self.settings, self._regulation_text, self.regulation = before
            raise
        self._language = settings.get("language", self._language)
        self._changed(reread=bool(lists) or self.regulation.model_dump() != before[2].model_dump())

    def _why_not_move(self, start: datetime) -> str:
        """The warning that is due before a judged contest is moved to `start`; empty where that does no harm.

        It does none where only the hour is corrected, where nothing is ruled or issued, or where the logs say that the
        present date is wrong.
        """
        if same_start(start, self.regulation.period.start_utc) or not (
            self._journal.rulings or self._issued()
        ):
            return ""
        if any(finding.code == "wrong_period" for finding in self.judgement.findings):
            return ""
        return _(
            "This contest already has rulings or issued results, and on another date its QSOs will not count. "
            "For the next contest, make a new one like this one."
        )

    def _picture_files(self, given: "dict[Kind, str | Path | bytes | None]") -> dict[Path, bytes]:
        from contestlib.reports.content import picture_file

        files = (
            picture_file(kind, picture if isinstance(picture, bytes) else Path(picture).read_bytes())
            for kind, picture in given.items()
            if picture is not None
        )
        return {self._saved().path / name: data for name, data in files}

    @in_own_language
    def add_paper_log(
        self, call: str, qsos: str, category: str = "", operators: str = "", local_time: bool = False
    ) -> str:
        """Save a log typed from paper. Returns the name of its file.

        Parameters
        ----------
        call
            The entrant's.
        qsos
            A QSO a line: time, band (if there are several), call, sent, received.
        category, operators
            As in a log's header.
        local_time
            Whether the times are in the regulation's time zone, and not UTC.

        Examples
        --------
        >>> contest.add_paper_log("R0ZZZ", "1205 80M R0YYY 001 HK06 007 AM13")
        'R0ZZZ.log'
        """
        tags = {tag: text for tag, text in (("CATEGORY", category), ("OPERATORS", operators)) if text}
        data = typed_log(call, tags, qsos, self.regulation, local_time)
        return self.add_logs({f"{call.strip().upper().replace('/', '-')}.log": data})[0]

    @in_own_language
    def blank_sheet(self, listener: bool = False) -> bytes:
        """An XLSX form for entrants without a logger.

        Parameters
        ----------
        listener
            A listener's form, with two calls and the number that each sent.

        Examples
        --------
        >>> written = (tmp / "form.xlsx").write_bytes(contest.blank_sheet())
        >>> written > 0
        True
        """
        return blank_sheet(self.regulation, listener)

    _repr_html_ = views.as_html

    def __repr__(self) -> str:
        return f"<Contest {self.regulation.id}>"
