"""What the steps of one workbook share."""

import os
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from contestlib.contest import Contest
from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message
from contestlib.core.radio import latin
from contestlib.workbook.dispute_queue import Queue
from contestlib.workbook.outcomes import Answer
from contestlib.workbook.screen import Badge, Screen

if TYPE_CHECKING:
    from contestlib.workbook.panel import Panel

_SAME_KEYS = str.maketrans("ЙЦУКЕНГШЩЗФЫВАПРОЛДЯЧСМИТЬ.", "QWERTYUIOPASDFGHJKLZXCVBNM/")


def spellings(text: str) -> set[str]:
    """What a search may mean: a call is often typed in Cyrillic look-alikes, or in the Russian layout."""
    upper = text.strip().upper()
    return {upper, latin(upper), upper.translate(_SAME_KEYS)}


class Desk:
    def __init__(self, contest: Contest, remark: Message | None = None) -> None:
        self.contest = contest
        self.remark = remark  # stands above every step
        # Set by `launch`: one step fills the page. Otherwise each is an ordinary cell's output.
        self.fills_page = bool(os.environ.get("CONTESTLIB_DESK"))
        self.start_screen = os.environ.get("CONTESTLIB_START_SCREEN", "")
        self.panels: dict[type[Screen], Panel] = {}
        self.current: Panel | None = None  # the last one used
        self.answer: Answer | None = None
        self.badges: dict[type[Screen], Badge | None] = {}
        self.badges_are_old = True
        self._kept: dict[type[Screen], Screen] = {}
        self.queue = Queue(contest)
        # Counts clicks and changes. An action counts only if none came since its button was drawn.
        self.turn = 0
        self.typed_judge: str | None = None
        contest.observe(self._changed)

    @property
    def judge(self) -> str:
        """The name that rulings are signed with."""
        if self.typed_judge is not None:
            return self.typed_judge.strip()
        return next((each.name for each in self.contest.settings.panel), "")

    @cached_property
    def stations(self) -> dict[str, str]:
        """The entry that each entry's name, and each call, leads to."""
        entries = self.contest.entries
        calls = dict(zip(entries["station"][::-1], entries["entry"][::-1], strict=True))
        return calls | {name: name for name in entries["entry"]}

    def progress(self, done: int, total: int) -> None:
        if self.current:
            self.current.send({"progress": done / max(total, 1)})

    def kept(self, kind: type[Screen]) -> Screen:
        """The one screen of a kind, so that what was typed into it is there when it is opened again."""
        if kind not in self._kept:
            self._kept[kind] = kind(self)
        return self._kept[kind]

    def count_badges(self) -> None:
        from contestlib.workbook.journal import Journal

        for screen in (*(panel.step for panel in self.panels.values()), self.kept(Journal)):
            # What fails here fails again, in words, when its step is drawn.
            with suppress(ContestError):
                self.badges[type(screen)] = screen.badge()

    def card(self, station: str) -> Screen:
        from contestlib.workbook.card import Card

        return Card(self, self.stations.get(station, station))

    def _changed(self) -> None:
        self.turn += 1
        self.answer, self.badges_are_old = None, True
        self.__dict__.pop("stations", None)
        for panel in self.panels.values():
            panel.outdate()
