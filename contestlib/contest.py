"""The one object that notebooks, panels and the command line use."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

import pandas as pd

from contestlib import __version__, tables
from contestlib.decisions import Decisions, spoken
from contestlib.entries.entrants import Atlas
from contestlib.errors import ContestError
from contestlib.folder import Folder, digest, files_under, write_whole
from contestlib.geography.countries import Countries
from contestlib.geography.rda import Districts
from contestlib.i18n import LANGUAGES, _, current_language, speaking
from contestlib.intake import blank_sheet, read_files, read_path, typed_log
from contestlib.journal import Journal
from contestlib.judging import Engine, Judgement
from contestlib.merging import conflicts, merged
from contestlib.regulation import Regulation, parse_regulation
from contestlib.regulation.loading import read_toml_text, regulation_path
from contestlib.reports.csv_files import write_tables
from contestlib.rulings import Ruling
from contestlib.settings import Settings, as_utc, validate_settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Logs = str | Path | Mapping[str, bytes]


def _table(make: Callable[[Judgement], pd.DataFrame]) -> Any:
    def get(contest: "Contest") -> pd.DataFrame:
        return contest._table(make)

    return property(get, doc=make.__doc__)


class Contest(Decisions):
    """A contest folder, judged. Its tables follow every ruling and every new log."""

    qsos: pd.DataFrame = _table(tables.qsos)
    results: pd.DataFrame = _table(tables.results)
    teams: pd.DataFrame = _table(tables.teams)
    findings: pd.DataFrame = _table(tables.findings)
    logs: pd.DataFrame = _table(tables.logs)
    entries: pd.DataFrame = _table(tables.entries)
    awards: pd.DataFrame = _table(tables.awards)
    journal: pd.DataFrame = _table(tables.journal)
    disputes: pd.DataFrame = _table(tables.disputes)
    medals: pd.DataFrame = _table(tables.medals)
    missing_logs: pd.DataFrame = _table(tables.missing_logs)
    costly_logs: pd.DataFrame = _table(tables.costly_logs)

    def __init__(self, folder: str | Path, language: str | None = None) -> None:
        self._begin(Folder(Path(folder)), language)
        self.reload()

    def _begin(self, folder: Folder | None, language: str | None) -> None:
        if language and language not in LANGUAGES:
            raise ContestError(
                _("{name} is unknown; expected one of: {choices}", name=language, choices="ru, en")
            )
        self._folder = folder
        self._language = language or None
        self._source: Path | dict[str, bytes] = folder.logs if folder else {}
        self._engine: Engine | None = None
        self._judgement: Judgement | None = None
        self._tables: dict[tuple[object, str], pd.DataFrame] = {}
        self._observers: list[Callable[[], None]] = []
        self._journal = Journal()

    @classmethod
    def create(
        cls,
        folder: str | Path,
        regulation: str | Path,
        start: datetime | str | None = None,
        language: str | None = None,
    ) -> Self:
        """Make a contest folder, with its own copy of the regulation."""
        place, path = Folder(Path(folder)), regulation_path(regulation)
        if place.settings.exists():
            raise ContestError(_("{folder} already holds a contest.", folder=place.path))
        text = read_toml_text(path)
        name = parse_regulation(text, path.name).id
        settings = validate_settings(
            {"regulation": name, "start": as_utc(start) if start else None, "language": language or None}
        )
        place.logs.mkdir(parents=True, exist_ok=True)
        write_whole(place.regulation, text.encode())
        write_whole(place.settings, settings.to_toml().encode())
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
        """Judge a folder, an archive or `{name: bytes}` in memory. The logs are untouched, and rulings are not saved."""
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

    def _adopt(self, settings: Settings, text: str, file: str) -> None:
        self.regulation: Regulation = parse_regulation(text, file, settings.start, settings.readings)
        self.settings, self._regulation_text = settings, text

    @property
    def folder(self) -> Path | None:
        return self._folder.path if self._folder else None

    @property
    def language(self) -> str:
        return self._language or current_language()

    @property
    def judgement(self) -> Judgement:
        """The engine's own records, for the panels and documents. Not part of the stable API."""
        if self._judgement is None:
            self._judgement = self._judge()
        return self._judgement

    @spoken
    def _judge(self) -> Judgement:
        if self._engine is None:
            source, regulation = self._source, self.regulation
            intake = (
                read_path(source, regulation) if isinstance(source, Path) else read_files(source, regulation)
            )
            self._engine = Engine(intake, regulation, self._atlas())
        return self._engine.judge(self._journal.rulings, self.settings.norms, self._journal.findings)

    def _lists(self) -> tuple[bytes, bytes]:
        paths = (self._folder.country_file, self._folder.rda_list) if self._folder else (None, None)
        countries, districts = (path.read_bytes() if path and path.exists() else b"" for path in paths)
        return countries, districts

    def _atlas(self) -> Atlas:
        countries, districts = self._lists()
        return Atlas(
            Countries.from_cty(countries, "cty.dat") if countries else Countries.builtin(),
            Districts.from_list(districts, "rda.txt") if districts else None,
        )

    @spoken
    def _table(self, make: Callable[[Judgement], pd.DataFrame]) -> pd.DataFrame:
        key = make, current_language()
        if key not in self._tables:
            self._tables[key] = make(self.judgement)
        return self._tables[key].copy(deep=False)

    def observe(self, callback: Callable[[], None]) -> None:
        """Call `callback()` after every change."""
        self._observers.append(callback)

    def _changed(self, reread: bool = False) -> None:
        self._judgement, self._tables = None, {}
        self._engine = None if reread else self._engine
        for callback in list(self._observers):
            callback()

    def _enter(self, rulings: list[Ruling]) -> None:
        self._journal.append(rulings)
        self._changed()

    @spoken
    def reload(self) -> None:
        """Read the folder again: new files in `logs/`, and what other notebooks have saved."""
        if folder := self._folder:
            settings = folder.read_settings()
            self._language = self._language or settings.language
            self._adopt(settings, read_toml_text(folder.regulation), folder.regulation.name)
            self._journal = Journal(folder.rulings, folder.lock)
            self._source = folder.logs if folder.logs.exists() else {}
        self._changed(reread=True)

    @spoken
    def add_logs(self, logs: Logs) -> list[str]:
        """Copy in a file, an archive, a folder's files or `{name: bytes}`; returns their names in `logs/`."""
        stored = self._saved().add_logs(logs if isinstance(logs, Mapping) else files_under(Path(logs)))
        self.reload()
        return stored

    @spoken
    def configure(
        self,
        regulation: str | Path | None = None,
        rda_list: str | Path | bytes | None = None,
        country_file: str | Path | bytes | None = None,
        **settings: Any,
    ) -> None:
        """Change the regulation, load a list, or set start, language, readings, panel, norms, approved_by or place."""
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
        before = self.regulation
        if folder := self._folder:
            with folder.lock:
                text = text if regulation is not None else read_toml_text(folder.regulation)
                self._adopt(validate_settings(folder.read_settings().model_dump() | settings), text, file)
                lists |= {folder.regulation: text.encode()} if regulation is not None else {}
                for target, data in {**lists, folder.settings: self.settings.to_toml().encode()}.items():
                    write_whole(target, data)
        else:
            self._adopt(validate_settings(self.settings.model_dump() | settings), text, file)
        self._language = settings.get("language", self._language)
        self._changed(reread=bool(lists) or self.regulation.model_dump() != before.model_dump())

    @spoken
    def merge(self, journal: str | Path, prefer: Literal["ours", "theirs"] | None = None) -> pd.DataFrame:
        """Take in another copy's `rulings.jsonl`; returns the conflicts. With conflicts it merges only given `prefer`."""
        path = Folder(Path(journal)).rulings if Path(journal).is_dir() else Path(journal)
        if not path.is_file():
            raise ContestError(_("There is no file or folder {path}.", path=path))
        self._journal.read()
        ours, theirs = self._journal.rulings, Journal(path).rulings
        found = conflicts(ours, theirs)
        if prefer in ("ours", "theirs") or not found:
            self._enter(merged(ours, theirs, prefer == "ours", _("Journals merged")))
        return tables.conflicts(found)

    @spoken
    def score_parts(self, station: str) -> pd.DataFrame:
        """An entry's score opened into parts whose `points` add up to it."""
        return tables.score_parts(self.judgement, self._number(station))

    @spoken
    def candidates(self, qso: int) -> pd.DataFrame:
        """Other lines that may be this QSO's partner, likeliest first."""
        return self.qsos.loc[tables.candidates(self.judgement, self._lines(qso)[0])]

    @spoken
    def neighbours(self, qso: int, lines: int = 3) -> pd.DataFrame:
        """The line with those around it in its log."""
        line = self._lines(qso)[0]
        own = self.judgement.lines.of(self.judgement.lines.entry[line])
        return self.qsos.iloc[max(own.start, line - lines) : min(own.stop, line + lines + 1)]

    @spoken
    def add_paper_log(
        self, call: str, qsos: str, category: str = "", operators: str = "", local_time: bool = False
    ) -> str:
        """Save a typed log, a QSO a line: time, band (if there are several), call, sent, received."""
        tags = {tag: text for tag, text in (("CATEGORY", category), ("OPERATORS", operators)) if text}
        data = typed_log(call, tags, qsos, self.regulation, local_time)
        return self.add_logs({f"{call.strip().upper().replace('/', '-')}.log": data})[0]

    @spoken
    def blank_sheet(self) -> bytes:
        """An XLSX form for entrants without a logger."""
        return blank_sheet(self.regulation)

    @spoken
    def chart(
        self,
        kind: Literal["rate", "score", "errors", "clock"] = "rate",
        stations: Sequence[str] = (),
        minutes: int = 10,
    ) -> "Figure":
        """A matplotlib figure of some stations or of the contest. The rate is per `minutes`, or per tour with 0."""
        from contestlib.reports import charts

        names = [self._entry(station).name for station in stations]
        if kind == "rate":
            return charts.rate(self.judgement, names, minutes)
        draw = {"score": charts.running_score, "errors": charts.errors, "clock": charts.clock_offset}[kind]
        return draw(self.judgement, names)

    @spoken
    def export(
        self,
        out: str | Path | None = None,
        tables_only: bool = False,
        final: bool = False,
        language: str | None = None,
        progress: Callable[[int, int], None] | None = None,
        despite_disputes: bool = False,
    ) -> list[Path]:
        """Write the tables and documents. A final export stops while open disputes could move a medal."""
        folder = Path(out) if out else self._saved().out
        self._catch_up()
        if tables_only:
            with speaking(language):
                return write_tables(self.judgement, folder)
        if final and not despite_disputes and len(unsafe := self.medals.query("not safe")):
            raise ContestError(
                _(
                    "Unreviewed disputes could still move the medals of {stations}. Review them, or export despite the disputes.",
                    stations=", ".join(unsafe["station"].unique()),
                )
            )
        from contestlib.reports.export import export

        template = self._folder.diploma if self._folder and self._folder.diploma.exists() else None
        with speaking(language or self.regulation.language):
            return export(
                self.judgement,
                self.settings,
                folder,
                final=final,
                fingerprint=self.fingerprint,
                template=template,
                progress=progress,
            )

    @spoken
    def verify(self, out: str | Path | None = None) -> list[str]:
        """What has changed since the export; empty when its results still follow from the folder."""
        from contestlib.reports.export import verify

        self._catch_up()
        return verify(self.judgement, Path(out) if out else self._saved().out, self.fingerprint)

    @property
    def fingerprint(self) -> dict[str, str]:
        """Digests of all that the result depends on, and the program's version."""
        logs = sorted(f"{log.digest} {log.received} {log.mail_subject}" for log in self.judgement.intake.logs)
        settings = self.settings.model_dump_json(exclude={"language"}, exclude_defaults=True)
        return {
            "logs": digest(*logs),
            "regulation": digest(self._regulation_text.replace("\r\n", "\n")),
            "rulings": digest(
                *(ruling.model_dump_json(exclude_none=True) for ruling in self._journal.rulings)
            ),
            "settings": digest(settings, *self._lists()),
            "version": __version__,
        }

    def _catch_up(self) -> None:
        before = self._journal.rulings
        self._journal.read()
        if self._journal.rulings != before:
            self._changed()

    def _saved(self) -> Folder:
        if self._folder is None:
            raise ContestError(_("This contest has no folder. Make one with Contest.create."))
        return self._folder

    def __repr__(self) -> str:
        return f"<Contest {self.regulation.id}>"
