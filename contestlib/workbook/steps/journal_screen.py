"""Every ruling made, in the protocol's sentences and each with its undo; and another judge's journal taken in."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

import pandas as pd

from contestlib.contest import Contest
from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.core.rulings import Ruling, Withdraw
from contestlib.storage import journal as journals
from contestlib.workbook.toolkit.answers import Answer, Download, ruled
from contestlib.workbook.toolkit.markup import (
    Tag,
    action,
    heading,
    hint,
    look,
    notice,
    pane,
    panes,
    row,
    tag,
    upload,
)
from contestlib.workbook.toolkit.screen import Badge, Desk, Screen
from contestlib.workbook.toolkit.table import Table, records

_FILE = "rulings.jsonl"
_MOST_LINES_LISTED = 8  # in a ruling's sentence; more are only counted


def in_words(contest: Contest, ruling: Ruling) -> str:
    """Return what a ruling orders, as the protocol says it."""
    # The documents take a while to load, which the first step need not wait for.
    from contestlib.reports.documents.minutes import sentence

    if isinstance(ruling, Withdraw):
        return _("Take the file {file} out of the contest.", file=ruling.file)
    if len(ruling.qsos) > _MOST_LINES_LISTED:
        return _("{ruling}: {count} {count:line|lines}.", ruling=ruling.title, count=len(ruling.qsos))
    return sentence(ruling, contest.judgement)


def journal_table(table: Table, screen: Screen, journal: pd.DataFrame, title: Any = None) -> Tag:
    """Return these rows of `contest.journal`, the latest first, with an Undo for each that is in force."""
    contest, rulings = screen.contest, _by_id(screen.contest)
    made = journal[journal["kind"] != "undo"].set_index("id").iloc[::-1]
    made = made.assign(sentence=[in_words(contest, rulings[id_]) for id_ in made.index])

    def undo(id_: str) -> Answer:
        text = _("Undone: “{deed}”.", deed=str(made.loc[id_, "sentence"]).rstrip("."))
        judge = screen.desk.judge
        return ruled(contest, partial(contest.undo, id_, judge=judge), judge, text)

    def button(id_: str) -> Tag:
        if made.loc[id_, "in_force"]:
            return action(_("Undo"), partial(undo, id_), "small")
        return tag("small", _("undone"))

    columns = "at station sentence reason judge"
    return table.draw(made, columns, title=title, button=button, empty=_("No rulings yet."))


def _by_id(contest: Contest) -> dict[str, Ruling]:
    return {ruling.id: ruling for ruling in contest.judgement.journal}


@dataclass
class _Offered:
    """Another judge's journal, which waits for a choice because it contradicts ours."""

    data: bytes
    conflicts: pd.DataFrame
    rulings: dict[str, Ruling]


class Journal(Screen):
    title = Message("Journal")

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.table = Table(self, "journal")
        self._offered: _Offered | None = None

    def badge(self) -> Badge | None:
        count = len(self.contest.conflicts)
        return Badge(f"⚠ {count}", "warning", _("Rulings that contradict each other")) if count else None

    def draw(self) -> Tag:
        side = self._choice(self._offered) if self._offered else [self._conflicts(), self._merging()]
        return panes(
            pane(journal_table(self.table, self, self.contest.journal), width="wider"),
            pane(side, width="side"),
        )

    def _conflicts(self) -> list[Tag]:
        """Return the contradictions within our own journal, each with the buttons that settle it."""
        rulings = _by_id(self.contest)
        cards = [
            self._conflict(conflict, rulings, settle=True) for conflict in records(self.contest.conflicts)
        ]
        return [heading(_("Rulings that contradict each other")), *cards] if cards else []

    def _merging(self) -> list[Any]:
        """Return the buttons that take in another judge's journal and hand ours over."""
        return [
            heading(_("Another judge's rulings")),
            hint(
                _(
                    "If another judge worked on a copy of the folder, take in the file rulings.jsonl from that copy."
                )
            ),
            row(
                upload(_("Take in a journal"), self._take, "primary"),
                len(self.contest.journal) > 0 and look(["⬇ ", _("Our journal")], self._ours),
            ),
        ]

    def _choice(self, offered: _Offered) -> list[Any]:
        """Return the contradictions with the offered journal, under the buttons that choose a side."""
        rulings = _by_id(self.contest) | offered.rulings
        return [
            heading(
                _("The journals disagree on {count} {count:ruling|rulings}", count=len(offered.conflicts))
            ),
            row(
                action(_("Our rulings stand"), partial(self.merge, offered.data, "ours")),
                action(_("The other judge's rulings stand"), partial(self.merge, offered.data, "theirs")),
                look(_("Cancel"), partial(setattr, self, "_offered", None)),
            ),
            [self._conflict(conflict, rulings) for conflict in records(offered.conflicts)],
        ]

    def _conflict(self, conflict: Any, rulings: dict[str, Ruling], settle: bool = False) -> Tag:
        """Return a card with the two rulings of a row of conflicts. With `settle`, each has a button that keeps it."""

        def side(ruling: Ruling, nameless: str) -> Tag:
            keep = action(_("This one stands"), partial(self.rule, self.contest.settle, ruling.id), "small")
            return tag(
                "p",
                tag("b", ruling.judge or nameless),
                f": {in_words(self.contest, ruling)} ",
                settle and keep,
            )

        ours, theirs = (
            side(rulings[conflict.our_id], _("Ours")),
            side(rulings[conflict.their_id], _("Another judge")),
        )
        return notice(heading(conflict.station), ours, theirs, kind="warning")

    def _ours(self) -> Download:
        return Download(
            _("journal of rulings") + ".jsonl", ((self.contest.folder or Path()) / _FILE).read_bytes()
        )

    def _take(self, files: dict[str, bytes]) -> Answer:
        ((name, data),) = files.items()
        if not data.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{"):
            raise ContestError(
                _("{file} is not a journal of rulings. Choose rulings.jsonl.", file=Path(name).name)
            )
        return self.merge(data)

    def merge(self, data: bytes, prefer: Literal["ours", "theirs"] | None = None) -> Answer:
        """Merge the journal; or, if it contradicts ours and no side is preferred, hold it for the judge's choice."""
        before, found = len(self.contest.journal), []
        with TemporaryDirectory() as folder:
            (path := Path(folder, _FILE)).write_bytes(data)
            answer = ruled(
                self.contest, lambda: found.append(self.contest.merge(path, prefer)), self.desk.judge
            )
            theirs = {ruling.id: ruling for ruling in journals.Journal(path).rulings}
        (conflicts,) = found
        self._offered = _Offered(data, conflicts, theirs) if len(conflicts) and not prefer else None
        if self._offered:
            return Answer(_("Nothing was merged yet. Choose whose rulings stand."), kind="warning")
        answer.text = _(
            "The journals are merged: {count} new {count:record|records}.",
            count=len(self.contest.journal) - before,
        )
        return answer
