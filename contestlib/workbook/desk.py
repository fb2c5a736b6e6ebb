"""What the notebooks call: one contest, and a panel for each step."""

import os
import weakref
from html import escape
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from ipywidgets import HTML, Widget

from contestlib.contest import Contest
from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _, speaking
from contestlib.core.resources import SAMPLE_LOGS, command
from contestlib.workbook.launcher.contests import DEMO
from contestlib.workbook.panel import Panel
from contestlib.workbook.steps.card import Card, Protest
from contestlib.workbook.steps.charts_step import Charts
from contestlib.workbook.steps.crosscheck import Crosscheck
from contestlib.workbook.steps.disputes import Disputes
from contestlib.workbook.steps.entrants_step import Entrants
from contestlib.workbook.steps.setup import Setup
from contestlib.workbook.steps.standings_step import Standings
from contestlib.workbook.steps.upload import Logs
from contestlib.workbook.toolkit.answers import explained
from contestlib.workbook.toolkit.screen import Desk, Memory, Screen

_FAILURE = "application/vnd.contestlib.failure"  # how the page tells a failure from a step


class _Failure(HTML):
    """Stands in place of every step when the contest could not be opened."""

    def __init__(self, text: str) -> None:
        super().__init__(f'<p role="alert" style="color: #b9271d; white-space: pre-wrap">{escape(text)}</p>')
        self._text = text

    def _repr_mimebundle_(self, **options: object) -> dict[str, object]:
        return {**super()._repr_mimebundle_(**options), "text/plain": self._text, _FAILURE: self._text}


class Workbook:
    """Opens a contest folder. It makes one in an empty folder, or in a new one if `regulation` is named.

    A folder of bare logs is only read: its copy is judged in a temporary folder. Without `folder` it is the contest
    in the current folder, or else a temporary copy of the regulation's sample.
    """

    def __init__(self, folder: str | Path = "", regulation: str | Path = "", language: str = "") -> None:
        self._scratch: TemporaryDirectory[str] | None = None
        self._panels: dict[type[Screen], Panel] = {}
        self._failure = ""
        self._remark: Message | None = None
        with speaking(language or None):
            try:
                self.contest = self._open(folder, regulation, language)
            except Exception as error:
                self._failure = explained(error)
                return
        if self.contest._saved().read_only:
            self._remark = Message("This contest is open only for reading.")
        memory = Memory(None if self._scratch else self.contest.folder)
        self._desk = Desk(self.contest, Card, memory, self._remark)

    def _open(self, folder: str | Path, regulation: str | Path, language: str) -> Contest:
        """Return the contest in the folder, a new one there, or a temporary one, as the class describes."""
        path, regulation = Path(folder), regulation or os.environ.get("CONTESTLIB_REGULATION", "")
        if (path / "contest.toml").is_file():
            return Contest(path, language)
        if not (regulation or path.exists()):
            raise ContestError(
                _(
                    "There is no folder {folder}. Check its name; to make a new contest there, name the regulation too.",
                    folder=path,
                )
            )
        has_only_notebooks = not path.is_file() and all(
            file.suffix == ".ipynb" for file in path.glob("[!.]*")
        )
        if folder and has_only_notebooks:
            self._remark = Message(
                "There was no contest in {folder}, so a new one was made.", folder=path.resolve().name
            )
            return Contest.create(path, regulation or DEMO, language=language)
        self._remark = Message(
            "This is a temporary copy: rulings vanish with the kernel. For real work run: {command}",
            command=command("start"),
        )
        self._scratch = TemporaryDirectory(prefix="contestlib-", ignore_cleanup_errors=True)
        contest = Contest.create(self._scratch.name, regulation or DEMO, language=language)
        # The folder must last as long as the panels do, and they may outlive this object.
        weakref.finalize(contest, self._scratch.cleanup)
        logs = path if folder else SAMPLE_LOGS / contest.regulation.id / "logs"
        if logs.exists():
            contest.add_logs(logs)
        return contest

    def _show(self, kind: type[Screen]) -> Widget:
        """Return a step's panel. At the desk the first panel takes in the other steps, whose cells show nothing."""
        if self._failure:
            return _Failure(self._failure)
        if self._desk.fills_page and self._panels:
            (panel,) = self._panels.values()
            panel.frame.add_step(kind)
            panel.outdated = True
            return None
        if kind not in self._panels:
            self._panels[kind] = Panel(self._desk, kind)
        return self._panels[kind]

    def setup(self) -> Widget:
        return self._show(Setup)

    def upload(self) -> Widget:
        return self._show(Logs)

    def crosscheck(self) -> Widget:
        return self._show(Crosscheck)

    def disputes(self) -> Widget:
        return self._show(Disputes)

    def rulings(self) -> Widget:
        return self._show(Entrants)

    def charts(self) -> Widget:
        return self._show(Charts)

    def standings(self) -> Widget:
        return self._show(Standings)

    def protest(self) -> Widget:
        return self._show(Protest)

    def regulation(self) -> Widget:
        from contestlib.workbook.form.editor import RegulationEditor

        return self._show(RegulationEditor)

    def leaders(self) -> pd.DataFrame | None:
        """The first three of each category, as a table that stays in the saved notebook."""
        # The desk saves no notebook, and its first step need not wait for the judging.
        if self._failure or self._desk.fills_page:
            return None
        results = self.contest.results
        return results.loc[
            results["place"].le(3).fillna(False), ["category", "place", "station", "confirmed_qsos", "score"]
        ]
