"""Every ruling made, each with its undo; and another judge's journal taken in."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

import pandas as pd

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.workbook.toolkit.answers import Answer, Download, ruled
from contestlib.workbook.toolkit.controls import action, look, upload
from contestlib.workbook.toolkit.markup import Tag, heading, hint, notice, pane, panes, row, tag
from contestlib.workbook.toolkit.screen import Badge, Desk, Screen
from contestlib.workbook.toolkit.table import Table

_FILE = "rulings.jsonl"


def journal_table(table: Table, screen: Screen, journal: pd.DataFrame, title: Any = None) -> Tag:
    made = journal[journal["kind"] != "undo"].set_index("id").iloc[::-1]

    def undo(ruling: str) -> Answer:
        text = _(
            "Undone: {ruling}, {station}.",
            ruling=made.loc[ruling, "ruling"],
            station=made.loc[ruling, "station"] or "—",
        )
        return ruled(
            screen.contest,
            partial(screen.contest.undo, ruling, judge=screen.desk.judge),
            screen.desk.judge,
            text,
        )

    def button(ruling: str) -> Tag:
        return (
            action(_("Undo"), partial(undo, ruling), "small")
            if made.loc[ruling, "in_force"]
            else tag("small", _("undone"))
        )

    return table.draw(
        made, "at station ruling details reason judge", title=title, button=button, empty=_("No rulings yet.")
    )


class Journal(Screen):
    title = Message("Journal")

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.table = Table(self, "journal")
        self._held: tuple[bytes, pd.DataFrame] | None = (
            None  # a journal that waits for a choice, and its conflicts
        )

    def badge(self) -> Badge | None:
        count = len(self.contest.conflicts)
        return Badge(f"⚠ {count}", "warning", _("Rulings that contradict each other")) if count else None

    def draw(self) -> Tag:
        return panes(
            pane(journal_table(self.table, self, self.contest.journal), width="wider"),
            pane(self._choice(*self._held) if self._held else self._merging(), width="side"),
        )

    def _merging(self) -> list[Any]:
        conflicts = self.contest.conflicts
        return [
            len(conflicts) > 0 and heading(_("Rulings that contradict each other")),
            [self._conflict(each, settle=True) for each in conflicts.itertuples()],
            heading(_("Another judge's rulings")),
            hint(
                _(
                    "If another judge worked on a copy of the folder, take in the file rulings.jsonl from that copy."
                )
            ),
            row(upload(_("Take in a journal"), self._take, "primary"), look(_("Download ours"), self._ours)),
        ]

    def _choice(self, data: bytes, conflicts: pd.DataFrame) -> list[Any]:
        return [
            heading(_("The journals disagree. Conflicts: {count}", count=len(conflicts))),
            row(
                action(_("Ours stand"), partial(self._merge, data, "ours")),
                action(_("Theirs stand"), partial(self._merge, data, "theirs")),
                look(_("Cancel"), partial(setattr, self, "_held", None)),
            ),
            [self._conflict(each) for each in conflicts.itertuples()],
        ]

    def _conflict(self, conflict: Any, settle: bool = False) -> Tag:
        sides = (
            (conflict.our_id, conflict.our_judge or _("Ours"), conflict.ours),
            (conflict.their_id, conflict.their_judge or _("Theirs"), conflict.theirs),
        )
        said = (
            tag(
                "p",
                tag("b", judge),
                f": {text} ",
                settle and action(_("This one stands"), partial(self._settle, ruling), "small"),
            )
            for ruling, judge, text in sides
        )
        return notice(heading(conflict.station), said, kind="warning")

    def _settle(self, ruling: str) -> Answer:
        return self.rule(self.contest.settle, ruling)

    def _ours(self) -> Download:
        path = (self.contest.folder or Path()) / _FILE
        if not path.exists():
            raise ContestError(_("No rulings yet."))
        return Download(_FILE, path.read_bytes())

    def _take(self, files: dict[str, bytes]) -> Answer:
        ((name, data),) = files.items()
        if not data.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{"):
            raise ContestError(
                _("{file} is not a journal of rulings. Choose rulings.jsonl.", file=Path(name).name)
            )
        return self._merge(data, None)

    def _merge(self, data: bytes, prefer: Literal["ours", "theirs"] | None) -> Answer:
        count, found = len(self.contest.journal), []
        with TemporaryDirectory() as folder:
            (path := Path(folder, _FILE)).write_bytes(data)
            answer = ruled(
                self.contest, lambda: found.append(self.contest.merge(path, prefer)), self.desk.judge
            )
        self._held = (data, found[0]) if len(found[0]) and not prefer else None
        if self._held:
            return Answer(_("Nothing was merged yet. Choose whose rulings stand."), kind="warning")
        answer.text = _("Journals merged. New records: {count}.", count=len(self.contest.journal) - count)
        return answer
