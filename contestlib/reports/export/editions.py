"""What the panel has issued: the published preliminary results and each final protocol, kept as they were.

An edition is a copy of an export in `editions/`, such as `editions/02-final-2025-03-25/`. It is copied under a draft's
name and then renamed, so it is there whole or not at all, and nothing ever writes into it again.

The export is written first and copied second. An export that counts as issued and has no copy yet, because the program
was killed in between or because an earlier release wrote it, is an edition all the same: it is listed from where it
lies, and it is copied before anything replaces it.
"""

import os
import re
import shutil
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.reports.changes import (
    MANIFEST,
    Comparison,
    Manifest,
    Standing,
    changed_inputs,
    changes_between,
    file_digest,
    read_manifest,
)
from contestlib.reports.wording import stage
from contestlib.storage.folder import Folder, same_start
from contestlib.storage.writing import drafting, failing_as, move, write_whole
from contestlib.tables.frames import NUMBER, TEXT, YES_OR_NO, TableColumn, table_of

_NAME = re.compile(r"(?P<number>\d+)-(?:preliminary|final)-(?P<day>\d{4}-\d\d-\d\d)")
# The other files of an export carry the time of their making, so only these tell whether two exports say the same.
_SIGNED_PAPERS = ("protocol.pdf", "diplomas.pdf")


class Edition(NamedTuple):
    number: int
    day: date  # of the publication, or on which the final protocol was made
    manifest: Manifest
    path: Path


# fmt: off
EDITION_COLUMNS: Sequence[TableColumn[Edition]] = (
    TableColumn("edition", NUMBER, Message("No."), lambda row: row.number,
        "Its number, from 1, in the order of issue"),
    TableColumn("final", YES_OR_NO, Message("Final protocol"), lambda row: row.manifest.final,
        "Whether it is a final protocol, and not the published preliminary results"),
    TableColumn("stage", TEXT, Message("Stage"), lambda row: stage(row.manifest.final),
        "The same in words"),
    TableColumn("day", "object", Message("Date"), lambda row: row.day,
        "The day of the publication, or the day on which the final protocol was made"),
    TableColumn("version", TEXT, Message("Program's version"), lambda row: row.manifest.version,
        "The version of the program that made it"),
    TableColumn("folder", TEXT, Message("Folder"), lambda row: str(row.path),
        "The folder that holds its documents and tables"),
)
# fmt: on


def editions_table(editions: Sequence[Edition]) -> pd.DataFrame:
    return table_of(editions, EDITION_COLUMNS)


class Editions:
    """The editions of one contest folder, under its present start and day of publication."""

    def __init__(self, folder: Folder, start: datetime, published: date | None) -> None:
        self._folder, self._start, self._published = folder, start, published

    def issued(self) -> list[Edition]:
        """Every edition, the oldest first."""
        kept = self._kept()
        return [*kept, *filter(None, [self._uncopied(kept)])]

    def secure(self) -> None:
        """Copy the export in `out/`, if it is an edition that has no copy yet."""
        if edition := self._uncopied(self._kept()):
            self.keep(edition.path, edition.day)

    def publish(self, day: date) -> None:
        """Keep the last export, wherever it was written, as the results that were published on that day."""
        self.keep(self._last_export(), day)

    def keep(self, out: Path, day: date) -> None:
        """Copy the export in `out` as the next edition, unless there is none or it has been kept already."""
        if not (out / MANIFEST).is_file():
            return
        with drafting(out), drafting(self._folder.editions) as draft:
            manifest, kept = read_manifest(out), self._kept()
            if manifest is None or _is_among(manifest, kept):
                return
            _copy(manifest, out, draft)
            # An earlier release did not note the start.
            dated = manifest.model_copy(update={"start": manifest.start or self._start})
            write_whole(draft / MANIFEST, dated.as_bytes())
            kind = "final" if manifest.final else "preliminary"
            move(draft, self._folder.editions / f"{self._next_number():02}-{kind}-{day}")

    def note_export(self, out: Path) -> None:
        """Remember an export that went elsewhere than `out/`, as it may be the one that is published."""
        if out.resolve() == self._folder.out:
            self._folder.last_export.unlink(missing_ok=True)
        else:
            write_whole(self._folder.last_export, f"{file_digest(out / MANIFEST)}\n{out.resolve()}".encode())

    def _last_export(self) -> Path:
        with suppress(OSError, ValueError):
            digest, elsewhere = self._folder.last_export.read_text(encoding="utf-8").split("\n", 1)
            if digest == file_digest(Path(elsewhere, MANIFEST)):
                return Path(elsewhere)
        return self._folder.out

    def _named(self) -> list[tuple[int, str, Path]]:
        names = ((_NAME.match(path.name), path) for path in self._folder.editions.glob("*"))
        return sorted(
            (int(name["number"]), name["day"], path) for name, path in names if name and path.is_dir()
        )

    def _next_number(self) -> int:
        return 1 + max((number for number, _day, _path in self._named()), default=0)

    def _kept(self) -> list[Edition]:
        """Return the editions that have their folders. One whose manifest is lost is an error, and never skipped."""
        kept = []
        for number, day, path in self._named():
            try:
                manifest, dated = read_manifest(path), date.fromisoformat(day)
            except (ContestError, ValueError):
                manifest = None
            if manifest is None:
                raise ContestError(
                    _(
                        "The edition in {folder} has lost its manifest.json, or that file is damaged. "
                        "Restore it from a copy, or move this edition out of the contest's folder.",
                        folder=path,
                    )
                )
            kept.append(Edition(number, dated, manifest, path))
        return kept

    def _uncopied(self, kept: list[Edition]) -> Edition | None:
        """Return the export in `out/` as an edition, if it counts as issued and is not among the `kept`."""
        out = self._folder.out
        try:
            manifest = read_manifest(out)
        except ContestError:
            return None  # the next export says what is wrong with it
        if manifest is None or _is_among(manifest, kept):
            return None
        of_a_release = manifest.start is None
        # The day of publication was entered first, and this is the export that followed it.
        awaited = self._published and not any(is_of(edition.manifest, self._start) for edition in kept)
        if not (manifest.final or of_a_release or awaited):
            return None
        written = date.fromtimestamp((out / MANIFEST).stat().st_mtime)
        day = written if manifest.final else self._published or written
        return Edition(self._next_number(), day, manifest, out)


def _is_among(manifest: Manifest, editions: Sequence[Edition]) -> bool:
    def substance(record: Manifest) -> tuple[object, ...]:
        return record.final, record.fingerprint, *map(record.files.get, _SIGNED_PAPERS)

    return any(substance(edition.manifest) == substance(manifest) for edition in editions)


def is_of(manifest: Manifest, start: datetime, logs: str = "") -> bool:
    """Whether an export is of this contest, and not of last year's in the same folder. `logs` is their digest."""
    return (
        manifest.start is None
        or same_start(manifest.start, start)
        or manifest.fingerprint.get("logs") == logs
    )


def _copy(manifest: Manifest, out: Path, draft: Path) -> None:
    """Copy an export's files. A protocol that the judge has edited is copied as it is: that is what was issued."""
    for name, digest in manifest.files.items():
        source, target = out / name, draft / name
        is_draft_letter = name.startswith("letters/")
        of_a_later_export = name.endswith(".csv") and file_digest(source) != digest  # of the tables alone
        if is_draft_letter or of_a_later_export or not source.is_file():
            continue
        with failing_as(source):
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
            if name in _SIGNED_PAPERS:
                with target.open("ab") as file:
                    os.fsync(file.fileno())


class Past:
    """What came before a new export: the editions of this contest, and the last draft."""

    def __init__(
        self,
        editions: Sequence[Edition],
        draft: Manifest | None,
        start: datetime,
        fingerprint: dict[str, str],
    ) -> None:
        own = [edition for edition in editions if is_of(edition.manifest, start, fingerprint["logs"])]
        self._finals = [edition for edition in own if edition.manifest.final]
        self._published = next((edition for edition in reversed(own) if not edition.manifest.final), None)
        self._draft = draft if draft and is_of(draft, start, fingerprint["logs"]) else None
        self._fingerprint = fingerprint

    @property
    def preliminary(self) -> list[Standing] | None:
        """The standings that changes are counted from.

        They are the published ones. Where no publication is on record, they are those of the last draft before the
        first final protocol, so that a later draft does not move them.
        """
        if self._published:
            return self._published.manifest.standings
        earlier = self._finals[-1].manifest if self._finals else self._draft
        return earlier.preliminary if earlier else None

    def day_of_sitting(self, final: bool, standings: list[Standing]) -> date:
        """Today, unless this is the last final protocol made again or in the other language, which keeps its day."""
        if final and self._finals:
            last = self._finals[-1]
            if last.manifest.standings == standings and not changed_inputs(
                last.manifest.fingerprint, self._fingerprint
            ):
                return last.day
        return date.today()

    def comparisons(self, standings: list[Standing]) -> list[Comparison]:
        """What a final protocol with these standings says of the earlier editions."""
        return [*self._since_preliminary(standings), *self._corrections(standings)]

    def _since_preliminary(self, standings: list[Standing]) -> list[Comparison]:
        """Return the comparison with the preliminary results, or nothing if there were none."""
        if (preliminary := self.preliminary) is None:
            return []
        if published := self._published:
            note = _(
                "They were issued on {day} as edition {number}.",
                day=f"{published.day:%d.%m.%Y}",
                number=published.number,
            )
        else:
            note = _(
                "No day of publication is on record, so the comparison is with the last preliminary protocol."
            )
        changes = list(changes_between(preliminary, standings))
        notes = [note] if changes else [note, _("The standings are unchanged.")]
        return [Comparison(_("Changes since the preliminary results"), _("Changes"), notes, changes)]

    def _corrections(self, standings: list[Standing]) -> list[Comparison]:
        """The same protocol made again, or in the other language, corrects what it corrected the first time."""
        for edition in reversed(self._finals):
            changes = list(changes_between(edition.manifest.standings, standings))
            inputs = changed_inputs(edition.manifest.fingerprint, self._fingerprint)
            if not (changes or inputs):
                continue
            if edition.manifest.version != self._fingerprint["version"]:
                inputs.append(_("the program's version"))
            notes = [
                _(
                    "This protocol corrects and replaces the final protocol of {day} (edition {number}).",
                    day=f"{edition.day:%d.%m.%Y}",
                    number=edition.number,
                ),
                _("Changed since then: {what}.", what=", ".join(inputs)) if inputs else "",
                "" if changes else _("The corrections move no place or score."),
            ]
            title = _("Corrections to the final protocol")
            return [Comparison(title, _("Corrections"), list(filter(None, notes)), changes)]
        return []
