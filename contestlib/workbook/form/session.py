"""A contest's draft regulation: where it starts from, its earlier states, its trial, and how it comes into force."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from contestlib.contest import Contest
from contestlib.contest.dry_runs import run_examples
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.regulation.draft.doubts import blank, bundled, is_another_contest, with_own_id
from contestlib.regulation.draft.draft import FILE, Draft
from contestlib.regulation.draft.fields import start_of, store
from contestlib.regulation.draft.toml_text import Data
from contestlib.regulation.schema import read_toml_text
from contestlib.simulation import simulate
from contestlib.storage.writing import write_whole

KEPT = "regulation.draft"  # in the contest's folder, so that closing the page loses nothing
BLANK = "blank"
_STATIONS, _LINES = 20, 600  # of a trial on simulated logs


@contextmanager
def as_file(draft: Draft) -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        path = Path(folder) / FILE
        path.write_bytes(draft.text.encode())
        yield path


class Session:
    def __init__(self, contest: Contest) -> None:
        self._contest, self._folder = contest, contest.folder or Path()
        self._earlier: list[Draft] = []
        self._seen: object = None
        self.in_force = self.draft = Draft("")
        self.follow_contest()
        with suppress(OSError, ContestError):
            self.draft = Draft(read_toml_text(self._folder / KEPT))

    @property
    def is_changed(self) -> bool:
        return self.draft.text != self.in_force.text

    @property
    def is_borrowed(self) -> bool:
        """The draft is made from another contest's file."""
        return is_another_contest(self.draft) or self.draft.data["id"] != self._contest.regulation.id

    @property
    def can_go_back(self) -> bool:
        return bool(self._earlier)

    def follow_contest(self) -> bool:
        """A draft that has not been changed follows the contest's set-up. True if it did."""
        text = read_toml_text(self._folder / "regulation.toml")
        if self._seen == (text, self._contest.settings):
            return False
        self._seen, untouched = (text, self._contest.settings), not self.is_changed
        self.in_force = self._for_this_contest(Draft(text), own=True)
        if untouched:
            self.draft = self.in_force
        return untouched

    def _for_this_contest(self, draft: Draft, own: bool) -> Draft:
        """The set-up step overrides some keys of the file; the form shows what holds."""
        settings, regulation = self._contest.settings, self._contest.regulation

        def apply(data: Data) -> None:
            if start_of(data) != regulation.period.start_utc:
                data["period"]["start"] = regulation.period.start_utc
            if settings.title:
                data["title"] = settings.title
            elif own and draft.regulation and draft.regulation.title != regulation.title:
                data["title"] = regulation.title.model_dump()
            if own or settings.calendar_number:
                store(data, ("protocol", "calendar_number"), regulation.protocol.calendar_number or None)
            if settings.place:
                store(data, ("protocol", "place"), settings.place)

        return draft.changed(apply) if draft.regulation else draft

    def started_from(self, name: str) -> Draft:
        """Return a draft from a bundled id, from `BLANK`, or from nothing, which is the regulation in force."""
        if name == BLANK:
            own_id = f"own-{self._contest.regulation.period.start_utc:%Y-%m-%d}"
            return self._for_this_contest(blank().changed(lambda data: data.update(id=own_id)), own=False)
        return self._for_this_contest(bundled(name), own=False) if name else self.in_force

    def take(self, draft: Draft, same_step: bool = False) -> None:
        """With `same_step`, going back passes over the present draft: it is a word half typed."""
        if draft.text != self.draft.text:
            if not same_step:
                self._earlier.append(self.draft)
            self._show(draft)

    def go_back(self) -> None:
        if self._earlier:
            self._show(self._earlier.pop())

    def _show(self, draft: Draft) -> None:
        self._contest._writable()  # a folder that is open for reading only gets no draft
        self.draft = draft
        if self.is_changed:
            write_whole(self._folder / KEPT, draft.text.encode())
        else:
            (self._folder / KEPT).unlink(missing_ok=True)

    def readings(self) -> dict[str, str]:
        """Those of the judge's choices that the draft still offers."""
        regulation, now = self.draft.regulation, self._contest.regulation
        offered = regulation.readings if regulation and regulation.id == now.id else ()
        choices = {(reading.id, choice.id) for reading in offered for choice in reading.choices}
        return dict(pair for pair in self._contest.settings.readings.items() if pair in choices)

    @contextmanager
    def adopting(self) -> Iterator[dict[str, Any]]:
        """What to configure the contest with. The draft's title, number and venue replace the set-up step's."""
        with as_file(with_own_id(self.draft)) as path:
            yield {
                "regulation": path,
                "readings": self.readings(),
                "title": "",
                "calendar_number": "",
                "place": "",
            }
        self.follow_contest()
        self._earlier.append(self.draft)  # so that the draft can be had again if the adoption is undone
        self._show(self.in_force)


@dataclass
class Trial:
    results: pd.DataFrame = field(default_factory=pd.DataFrame)
    summary: str = ""
    warnings: list[str] = field(default_factory=list)


def tried(draft: Draft, contest: Contest, own_logs: bool, readings: dict[str, str]) -> Trial:
    """With `own_logs` the results have a column `before`: the entry's score in the contest as it stands."""
    trial = Trial()
    with as_file(draft) as path:
        try:
            if failures := run_examples(path):
                trial.warnings.append("\n".join([_("The file's worked examples no longer hold:"), *failures]))
        except ContestError as error:
            trial.warnings.append(str(error))
        try:
            logs = (
                (contest.folder or Path()) / "logs" if own_logs else simulate(path, _STATIONS, _LINES).files
            )
            judged = Contest.from_logs(logs, path, readings=readings, language=contest.language)
            results = judged.results
        except ContestError as error:
            trial.warnings.append(str(error))
            return trial
    entries = results.drop_duplicates("entry")
    trial.summary = _(
        "Logs: {logs}. QSOs credited: {credited} of {claimed}. In no category: {without}.",
        logs=len(entries),
        credited=entries["confirmed_qsos"].sum(),
        claimed=entries["claimed_qsos"].sum(),
        without=(entries["category"].fillna("") == "").sum(),
    )
    if own_logs:
        before = contest.results.drop_duplicates("entry").set_index("entry")["score"]
        results = results.assign(before=results["entry"].map(before).astype("Int64"))
    trial.results = results
    return trial
