"""What the notebooks call: one contest, and the panels that share it."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from ipywidgets import HTML, Text, Widget

from contestlib.contest import Contest
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _, speaking
from contestlib.core.resources import SAMPLE_LOGS
from contestlib.workbook.charts import ChartsPanel
from contestlib.workbook.crosscheck import CrosscheckPanel
from contestlib.workbook.disputes import DisputesPanel
from contestlib.workbook.entry_rulings import EntryRulingsPanel
from contestlib.workbook.markup import STYLE, notice
from contestlib.workbook.panel import Panel, field
from contestlib.workbook.protest import ProtestPanel
from contestlib.workbook.regulation import RegulationPanel
from contestlib.workbook.setup import SetupPanel
from contestlib.workbook.standings import StandingsPanel
from contestlib.workbook.upload import UploadPanel


class Workbook:
    """Opens a contest folder, or makes one in a new or empty folder.

    A folder of bare logs is only read: its copy is judged in a temporary folder. Without `folder` it is the contest
    in the current folder, or else a temporary copy of the regulation's sample.
    """

    def __init__(self, folder: str | Path = "", regulation: str | Path = "", language: str = "") -> None:
        self._scratch: TemporaryDirectory[str] | None = None
        self._failure = ""
        self._panels: dict[type[Panel], Panel] = {}
        regulation = regulation or os.environ.get("CONTESTLIB_REGULATION", "dfo-ssb-2025")
        self._language = language
        with speaking(self._language or None):
            try:
                self.contest = self._open(folder, regulation)
            except (ContestError, OSError) as error:
                self._failure = str(error)
                return
        self.contest.observe(self._refresh)
        with speaking(self.contest.language):
            self._judge = field(
                Text, _("Judge"), value=next((each.name for each in self.contest.settings.panel), "")
            )

    def _open(self, folder: str | Path, regulation: str | Path) -> Contest:
        path = Path(folder)
        if (path / "contest.toml").is_file():
            return Contest(path, self._language)
        if folder and not path.is_file() and all(each.suffix == ".ipynb" for each in path.glob("[!.]*")):
            return Contest.create(path, regulation, language=self._language)
        self._scratch = TemporaryDirectory(prefix="contestlib-", ignore_cleanup_errors=True)
        contest = Contest.create(self._scratch.name, regulation, language=self._language)
        logs = path if folder else SAMPLE_LOGS / contest.regulation.id / "logs"
        if logs.exists():
            contest.add_logs(logs)
        return contest

    def _refresh(self) -> None:
        # Last step first: the standings are quick, and should not wait for the ranking of disputes.
        for panel in reversed(self._panels.values()):
            panel.update()

    def _show(self, kind: type[Panel]) -> Widget:
        if self._failure:
            return HTML(STYLE + notice(self._failure, "error"))
        with speaking(self.contest.language):
            self._panels[kind] = panel = kind(self.contest, self._judge)
            if self._scratch and kind is not RegulationPanel:
                panel.warn(
                    _(
                        "This is a temporary copy: rulings vanish with the kernel. For real work run: contestlib new FOLDER"
                    )
                )
        return panel

    def setup(self) -> Widget:
        return self._show(SetupPanel)

    def upload(self) -> Widget:
        return self._show(UploadPanel)

    def crosscheck(self) -> Widget:
        return self._show(CrosscheckPanel)

    def disputes(self) -> Widget:
        return self._show(DisputesPanel)

    def rulings(self) -> Widget:
        return self._show(EntryRulingsPanel)

    def charts(self) -> Widget:
        return self._show(ChartsPanel)

    def standings(self) -> Widget:
        return self._show(StandingsPanel)

    def protest(self) -> Widget:
        return self._show(ProtestPanel)

    def regulation(self) -> Widget:
        return self._show(RegulationPanel)

    def leaders(self) -> pd.DataFrame | None:
        """The first three of each category, as a table that stays in the saved notebook."""
        if self._failure:
            return None
        results = self.contest.results
        return results.loc[
            results["place"].le(3).fillna(False), ["category", "place", "station", "confirmed_qsos", "score"]
        ]
