"""Copy a regulation, change it, read it in words, and try it."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from contestlib.contest import Contest
from contestlib.contest.examples import run_examples
from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.core.resources import bundled_regulations
from contestlib.regulation import Regulation, parse_regulation
from contestlib.regulation.describe import describe
from contestlib.simulation import simulate
from contestlib.workbook.answers import configured
from contestlib.workbook.controls import action, look
from contestlib.workbook.markup import Tag, heading, pane, panes, row, tag
from contestlib.workbook.outcomes import Answer, Download, Question
from contestlib.workbook.screen import Screen
from contestlib.workbook.setup import ask_to_change_regulation
from contestlib.workbook.state import Desk
from contestlib.workbook.table import Table

_FILE = "my-regulation.toml"


class RegulationEditor(Screen):
    title = Message("Regulation")

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._folder = self.contest.folder or Path()
        self._results, self._table = pd.DataFrame(), Table(self, "results")

    def draw(self) -> Tag:
        files = {"": self._folder / "regulation.toml", **bundled_regulations()}
        names = {name: name or _("this contest's") for name in files}
        source = self.form.choice("source", _("Start from"), names, then=partial(self.form.clear, "text"))
        text = files[self.form["source"]].read_text(encoding="utf-8-sig")
        buttons = row(
            action(_("Check and explain"), self._explain, "primary"),
            action(_("Try on simulated logs"), lambda: self._try_on(simulate(self._parsed()).files)),
            action(_("Try on this contest's logs"), partial(self._try_on, self._folder / "logs")),
            action(_("Adopt it for this contest"), self._ask),
            look(f"⬇ {_FILE}", lambda: Download(_FILE, self.form["text"].encode())),
        )
        editor = pane(source, self.form.lines("text", "", text, rows=15, data_code=True), foot=buttons)
        columns = "category place entry status claimed_qsos confirmed_qsos score"
        tried = len(self._results) > 0 and self._table.draw(self._results, columns)
        return panes(editor, pane(tag("div.stack", tried, self._in_words()), width="half"))

    def _parsed(self) -> Regulation:
        return parse_regulation(self.form["text"], _FILE)

    def _saved(self, folder: str) -> Path:
        path = Path(folder) / _FILE
        path.write_text(self.form["text"] + "\n", encoding="utf-8")
        return path

    def _in_words(self) -> list[object]:
        try:
            sections = list(describe(self._parsed()))
        except ContestError as error:
            return [error]
        return [
            [heading(title), [tag("p", text, tag("small", clause)) for clause, text in rows]]
            for title, rows in sections
        ]

    def _explain(self) -> str:
        with TemporaryDirectory() as folder:
            if failures := run_examples(self._saved(folder)):
                raise ContestError(
                    "\n".join([_("The file is valid, but its worked examples no longer hold:"), *failures])
                )
        return _("The file is valid, and its worked examples hold.")

    def _try_on(self, logs: Path | dict[str, bytes]) -> None:
        start = self.contest.settings.start if isinstance(logs, Path) else None
        with TemporaryDirectory() as folder:
            self._results = Contest.from_logs(logs, self._saved(folder), start).results

    def _ask(self) -> Question:
        self._parsed()
        return ask_to_change_regulation(self, self._adopt)

    def _adopt(self) -> Answer:
        with TemporaryDirectory() as folder:
            return configured(self.contest, _("The regulation is changed."), regulation=self._saved(folder))
