"""What a contest holds, how a ruling enters its journal, and how it is judged again after a change."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import copy
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypedDict, TypeVar

import pandas as pd
from pydantic import ValidationError

from contestlib import __version__
from contestlib.contest.selecting import NUMBERING, QsoSelection, numbering, selected
from contestlib.core.errors import ContestError
from contestlib.core.i18n import LANGUAGES, _, current_language, speaking
from contestlib.core.radio import latin
from contestlib.core.records import Finding, Intake, Proposal
from contestlib.core.rulings import Ruling, in_force
from contestlib.engine.entries.entrants import Atlas
from contestlib.engine.judging import Engine, Judgement
from contestlib.geography.countries import Countries
from contestlib.geography.subjects import Districts
from contestlib.intake import read_files, read_path
from contestlib.regulation import Regulation
from contestlib.regulation.schema import explain_errors, read_toml_text
from contestlib.rules.checks.custom import CustomCheck
from contestlib.rules.entry import Entry
from contestlib.rules.functions import origin_of
from contestlib.rules.scoring.custom import CustomPoints
from contestlib.storage.folder import Folder, Settings, digest
from contestlib.storage.journal import Belonging, Journal, contest_name, left_over_finding
from contestlib.storage.writing import disk_errors_told, recover

if TYPE_CHECKING:
    from contestlib.reports.changes import Manifest
    from contestlib.reports.export.editions import Edition, Editions

P = ParamSpec("P")
T = TypeVar("T")
D = TypeVar("D", bound="State")

# The parts of a regulation that have no say in how a log's file is read.
_AFTER_READING = {"crosscheck", "checks", "scoring", "removals", "teams", "tables", "awards"}


def in_own_language(method: Callable[Concatenate[D, P], T]) -> Callable[Concatenate[D, P], T]:
    """Run in the contest's language, with a failure of the disk as a plain message."""

    @wraps(method)
    def wrapped(self: D, /, *args: P.args, **kwargs: P.kwargs) -> T:
        with speaking(self.language), disk_errors_told(self.folder):
            return method(self, *args, **kwargs)

    return wrapped


def choose(name: str, choices: list[str]) -> str:
    if name not in choices:
        raise ContestError(
            _("{name} is unknown; expected one of: {choices}", name=name, choices=", ".join(choices))
        )
    return name


class Why(TypedDict, total=False):
    reason: str
    judge: str
    clause: str


def new_ruling(kind: type[Ruling], why: Why, **fields: Any) -> Ruling:
    for key in why:
        choose(key, list(Why.__annotations__))
    data = {**why, **fields}
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        raise ContestError(explain_errors(error, data, str(kind.title))) from None


class State:
    """The folder, the journal and the judgement that follows from them."""

    def _begin(self, folder: Folder | None, language: str | None) -> None:
        if language:
            choose(language, list(LANGUAGES))
        self._folder = folder
        self._language = language or None
        self._source: Path | dict[str, bytes] = folder.logs if folder else {}
        self._engine: Engine | None = None
        self._judgement: Judgement | None = None
        self._stamp: object = None  # of the folder, when it was last read
        self._observers: list[Callable[[], None]] = []
        self._journal = Journal()
        self._judged_with: list[Finding] = []  # what was found in the folder when it was last judged
        # An edition, and how it is judged differently now.
        self._compared: tuple[object, list[Finding]] = None, []

    def _adopt(self, settings: Settings, text: str, file: str) -> None:
        self.regulation: Regulation = settings.edition(text, file)
        self.settings, self._regulation_text = settings, text

    @property
    def folder(self) -> Path | None:
        """The contest folder; None for a contest judged in memory."""
        return self._folder.path if self._folder else None

    @property
    def language(self) -> str:
        """Of messages and tables: `ru` or `en`."""
        return self._language or current_language()

    @property
    def judgement(self) -> Judgement:
        """The engine's own records, for the panels and documents. Not part of the stable API."""
        if self._judgement is None:
            self._judgement = self._judge()
        return self._judgement

    @in_own_language
    def _judge(self) -> Judgement:
        self._judged_with = self._folder_findings()
        return self._judged(self._journal.rulings, self._judged_with)

    def _read_logs(self) -> tuple[Engine, Belonging]:
        """The engine for the present logs and regulation, and what tells their rulings. The logs are read once."""
        if self._engine is None:
            if self._folder:
                self._saved()  # a folder that has moved would be judged as one with no logs
            regulation = self.regulation
            intake = self._read_under(regulation)
            self._engine = Engine(intake, regulation, self._atlas(), self._rulings_for)
            self._belonging = Belonging(regulation, intake)
            self._compared = None, []
        return self._engine, self._belonging

    def _read_under(self, regulation: Regulation) -> Intake:
        source = self._source
        return read_path(source, regulation) if isinstance(source, Path) else read_files(source, regulation)

    def _judged_under(self, readings: dict[str, str]) -> Judgement:
        """Judge the same logs and rulings under other readings of the regulation. The contest itself is unchanged."""
        now = self.judgement
        settings = self.settings.model_copy(update={"readings": readings})
        regulation = settings.edition(self._regulation_text, "regulation.toml")
        read_alike = regulation.model_dump(exclude=_AFTER_READING) == now.regulation.model_dump(
            exclude=_AFTER_READING
        )
        engine = Engine(
            now.intake if read_alike else self._read_under(regulation),
            regulation,
            now.atlas,
            self._rulings_for,
        )
        left_over = self._belonging.of_other_years(in_force(now.journal))
        return engine.judge(now.journal, now.norms, (), {ruling.id for ruling in left_over})

    def _judged(self, journal: Sequence[Ruling], known: Sequence[Finding] = ()) -> Judgement:
        """Judge the logs under any journal, leaving out the rulings that another year has left in it."""
        engine, belonging = self._read_logs()
        left_over = belonging.of_other_years(in_force(journal))
        findings = [*known, *map(left_over_finding, left_over)]
        return engine.judge(journal, self.settings.norms, findings, {ruling.id for ruling in left_over})

    def _folder_findings(self) -> list[Finding]:
        """What is wrong with the folder itself, rather than with a log in it."""
        second_settings = self._folder.second_settings() if self._folder else []
        return [*self._journal.findings, *second_settings, *self._judged_differently()]

    def _judged_differently(self) -> list[Finding]:
        """Judge the last edition again with the rulings that it had, if another version of the program issued it."""
        try:
            last = next(reversed(self._issued()), None)
        except ContestError:
            return []  # a damaged edition stops the next export, and must not stop the judging
        if last is None or last.manifest.version == __version__:
            return []
        from contestlib.reports.changes import judged_differently, rulings_then, standings_of
        from contestlib.reports.export.editions import is_of

        self._read_logs()
        issued, journal = last.manifest, self._journal.rulings
        if self._compared[0] != (key := (issued, self.language)):
            then = rulings_then(issued, journal)
            judgement = self._judged(journal if then is None else then)
            now = self._fingerprint_beside(issued, judgement)
            ours = is_of(issued, self.regulation.period.start_utc, now["logs"])
            self._compared = (
                key,
                judged_differently(issued, last.number, standings_of(judgement), now) if ours else [],
            )
        return self._compared[1]

    def _lists(self) -> tuple[bytes, bytes]:
        paths = (self._folder.country_file, self._folder.rda_list) if self._folder else (None, None)
        countries, districts = (path.read_bytes() if path and path.exists() else b"" for path in paths)
        return countries, districts

    def _atlas(self) -> Atlas:
        countries, districts = self._lists()
        # A folder with no country file was made when there was only the small table, and keeps its results.
        otherwise = Countries.builtin if self._folder else Countries.current
        return Atlas(
            Countries.from_cty(countries, "cty.dat") if countries else otherwise(),
            Districts.from_list(districts, "rda.txt") if districts else None,
        )

    @in_own_language
    def _table(self, make: Callable[[Judgement], pd.DataFrame]) -> pd.DataFrame:
        table = self.judgement.once(make).copy(deep=False)
        if table.index.name == "qso":
            table.attrs[NUMBERING] = self.judgement.once(numbering)
        return table

    def observe(self, callback: Callable[[], None]) -> None:
        """Call a function after every change: a ruling, a new log, a new setting.

        Parameters
        ----------
        callback
            Takes no arguments.

        Examples
        --------
        >>> contest.observe(lambda: print("changed"))
        >>> ruling = contest.void(0)
        changed
        """
        self._observers.append(callback)

    def _changed(self, reread: bool = False) -> None:
        self._judgement = None
        self._engine = None if reread else self._engine
        for callback in list(self._observers):
            callback()

    def _rulings_for(self, judgement: Judgement, proposal: Proposal) -> list[Ruling]:
        """What accepting a proposal would enter: its very method is run, on a stand-in with an empty journal."""
        stand_in = copy(self)
        stand_in._judgement, stand_in._journal, stand_in._observers = judgement, Journal(), []
        stand_in._folder = None
        getattr(stand_in, proposal.action)(**proposal.arguments)
        return stand_in._journal.rulings

    def _enter(self, rulings: list[Ruling]) -> None:
        if self._folder:
            self._writable()
        # A merged ruling stays as it was made.
        own = {"contest": contest_name(self.regulation)}
        self._journal.append(
            [ruling.model_copy(update=own) if ruling.after is None else ruling for ruling in rulings]
        )
        self._changed()

    @in_own_language
    def reload(self) -> None:
        """Read the folder again: new files in `logs/`, and what other notebooks have saved.

        Examples
        --------
        >>> ruling = Contest(contest.folder).void(0)
        >>> contest.reload()
        >>> len(contest.journal)
        1
        """
        if folder := self._folder:
            if not folder.settings.is_file():
                folder.refuse_if_moved(self._stamp)
            stamp, settings = folder.stamp(), folder.read_settings()
            # The journal that is open already knows which rulings the file should have.
            journal = self._journal if self._journal.path else Journal(folder.rulings, folder.lock)
            journal.read()
            self._language = self._language or settings.language
            self._adopt(settings, read_toml_text(folder.regulation), folder.regulation.name)
            self._journal, self._stamp = journal, stamp
            self._source = folder.logs if folder.logs.exists() else {}
            folder.remember_identity()
            recover(folder.out)
            recover(folder.editions)
        self._changed(reread=True)

    @in_own_language
    def _catch_up(self) -> None:
        """Take in whatever another notebook has saved, judging again only if there is something."""
        if self._folder and self._saved().stamp() != self._stamp:
            self.reload()
            return
        self._journal.read()
        judged = self._judgement
        if judged and (list(judged.journal), self._judged_with) != (
            self._journal.rulings,
            self._folder_findings(),
        ):
            self._changed()

    def _saved(self) -> Folder:
        if self._folder is None:
            raise ContestError(_("This contest has no folder. Make one with Contest.create."))
        self._folder.refuse_if_moved(self._stamp)
        return self._folder

    def _writable(self) -> Folder:
        folder = self._saved()
        folder.refuse_if_read_only()
        return folder

    def _editions(self) -> "Editions":
        from contestlib.reports.export.editions import Editions

        return Editions(self._saved(), self.regulation.period.start_utc, self.settings.published)

    def _issued(self) -> "list[Edition]":
        exported = self._folder and (self._folder.out.exists() or self._folder.editions.exists())
        return self._editions().issued() if exported else []

    def _last_draft(self) -> "Manifest | None":
        from contestlib.reports.changes import read_manifest

        with suppress(ContestError):  # the next export says what is wrong with it
            return read_manifest(self._folder.out) if self._folder else None
        return None

    def _still_holds(self, export: "Manifest") -> bool:
        """Whether an export follows from the contest as it is now, whichever version of the program made it."""
        from contestlib.reports.changes import changed_inputs, standings_of

        changed = changed_inputs(export.fingerprint, self._fingerprint_beside(export, self.judgement))
        return not changed and (
            export.version == __version__ or export.standings == standings_of(self.judgement)
        )

    def _fingerprint_beside(self, export: "Manifest", judgement: Judgement) -> dict[str, str]:
        """The fingerprint to compare with an export's. Entering the day of its publication afterwards is no change."""
        unpublished = self._fingerprint(judgement, self.settings.model_copy(update={"published": None}))
        as_exported = unpublished["settings"] == export.fingerprint.get("settings")
        return unpublished if as_exported else self._fingerprint(judgement, self.settings)

    def _fingerprint(self, judgement: Judgement, settings: Settings) -> dict[str, str]:
        from contestlib.reports.changes import journal_digests

        logs = sorted(f"{log.digest} {log.received} {log.mail_subject}" for log in judgement.intake.logs)
        set_up = settings.model_dump_json(exclude={"language"}, exclude_defaults=True)
        functions = sorted(
            {rule.function for rule in self.regulation.kinds if isinstance(rule, CustomCheck | CustomPoints)}
        )
        return {
            "logs": digest(*logs),
            "regulation": digest(self._regulation_text.replace("\r\n", "\n")),
            "rulings": journal_digests(judgement.journal)[-1],
            "settings": digest(set_up, *self._lists()),
            "version": __version__,
        } | ({"rules": ", ".join(map(origin_of, functions))} if functions else {})

    def _lines(self, qsos: QsoSelection, both: bool = False) -> list[int]:
        partner = self.judgement.qsos.partner
        lines = selected(qsos, self.judgement)
        partners = [int(partner[line]) for line in lines if both and partner[line] >= 0]
        return list(dict.fromkeys([*lines, *partners]))

    def _line(self, qso: QsoSelection) -> int:
        line, *others = self._lines(qso)
        if others:
            raise ContestError(_("Choose one QSO here, not {count}.", count=1 + len(others)))
        return line

    def _number(self, station: str) -> int:
        entries = self.judgement.entries
        numbers = [number for number, entry in enumerate(entries) if entry.name in (station, latin(station))]
        numbers = numbers or self.judgement.targets.named(latin(station.strip()))
        if not numbers:
            raise ContestError(_("There is no entry {station}.", station=station))
        if len(numbers) > 1:
            choose(station, [entries[number].name for number in numbers])
        return numbers[0]

    def _entry(self, station: str) -> Entry:
        return self.judgement.entries[self._number(station)]

    def _rule(self, kind: type[Ruling], why: Why, **fields: Any) -> str:
        ruling = new_ruling(kind, why, **fields)
        self._enter([ruling])
        return ruling.id

    def _on_lines(self, kind: type[Ruling], lines: list[int], why: Why, **fields: Any) -> str:
        names = [self.judgement.names.name(line) for line in lines]
        return self._rule(kind, why, station=self._owner(lines[0]), qsos=names, **fields)

    def _on_entry(self, kind: type[Ruling], station: str, why: Why, **fields: Any) -> str:
        return self._rule(kind, why, **self.judgement.targets.pinned(self._number(station)), **fields)

    def _owner(self, line: int) -> str:
        return self.judgement.entries[self.judgement.lines.entry[line]].station

    def _categories(self, text: str | None) -> str | None:
        known = [category.id for category in self.judgement.regulation.categories]
        return ",".join(choose(name.strip(), known) for name in text.split(",")) if text else None
