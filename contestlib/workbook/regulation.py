"""Copy a regulation, change it, read it in words, and try it."""

from pathlib import Path
from tempfile import TemporaryDirectory

import ipywidgets as widgets
import pandas as pd

from contestlib.contest import Contest
from contestlib.contest.examples import run_examples
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.resources import bundled_regulations
from contestlib.regulation import Regulation, parse_regulation
from contestlib.regulation.describe import describe
from contestlib.simulation import simulate
from contestlib.workbook import markup
from contestlib.workbook.panel import Panel, field, row
from contestlib.workbook.table import Table

_FILE = "my-regulation.toml"


class RegulationPanel(Panel):
    def build(self) -> list[widgets.Widget]:
        self._files = {_("this contest's"): self._folder / "regulation.toml", **bundled_regulations()}
        self.source = field(widgets.Dropdown, _("Start from"), options=list(self._files))
        self.text = widgets.Textarea(rows=20, layout={"width": "98%"})
        self.words, self.link, self.results = widgets.HTML(), widgets.HTML(), Table(self)
        self.watch(self.copy, self.source)
        self.quietly(self.copy)
        return [
            widgets.HTML(
                _(
                    "Choose the nearest regulation and change its text. Nothing is changed in the contest until you adopt it."
                )
            ),
            row(self.source),
            self.text,
            row(
                self.button(_("Check and explain"), self.explain, "primary"),
                self.button(_("Try on simulated logs"), lambda: self.try_on(simulate(self._parsed()).files)),
                self.button(_("Try on this contest's logs"), lambda: self.try_on(self._folder / "logs")),
                self.button(_("Adopt it for this contest"), self.adopt, "warning"),
                self.link,
            ),
            self.message,
            self.results,
            self.words,
        ]

    @property
    def _folder(self) -> Path:
        return self.contest.folder or Path()

    def _parsed(self) -> Regulation:
        return parse_regulation(self.text.value, _FILE)

    def _saved(self, folder: str) -> Path:
        path = Path(folder) / _FILE
        path.write_text(self.text.value, encoding="utf-8")
        return path

    def copy(self) -> None:
        self.text.value = self._files[self.source.value].read_text(encoding="utf-8-sig")
        self._describe()

    def _describe(self) -> None:
        sections = (
            (title, pd.DataFrame(rows, columns=["clause", "explained"]))
            for title, rows in describe(self._parsed())
        )
        self.words.value = "".join(markup.heading(title) + markup.table(rows) for title, rows in sections)
        self.link.value = markup.download(_FILE, self.text.value.encode())

    def explain(self) -> str:
        self._describe()
        with TemporaryDirectory() as folder:
            if failures := run_examples(self._saved(folder)):
                raise ContestError(
                    "\n".join([_("The file is valid, but its worked examples no longer hold:"), *failures])
                )
        return _("The file is valid, and its worked examples hold.")

    def try_on(self, logs: Path | dict[str, bytes]) -> None:
        self._describe()
        with TemporaryDirectory() as folder:
            trial = Contest.from_logs(
                logs, self._saved(folder), self.contest.settings.start if isinstance(logs, Path) else None
            )
        self.results.show(
            trial.results, "category place entry status claimed_qsos confirmed_qsos score", page=0
        )

    def adopt(self) -> None:
        with TemporaryDirectory() as folder:
            self.contest.configure(regulation=self._saved(folder))
