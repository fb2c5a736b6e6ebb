"""A screen, which is one step or something opened over a step; and what the screens of one workbook share.

A screen draws the contest, and calls the contest's methods.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from contestlib.contest import Contest
from contestlib.contest.decisions import Why
from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.core.radio import latin
from contestlib.workbook.toolkit.answers import Answer, ruled
from contestlib.workbook.toolkit.controls import Form
from contestlib.workbook.toolkit.markup import Tag

_MARKS = ("credit", "void", "confirm")
GROUPS = {
    "medals": Message("Decide medals"),
    "places": Message("Change places"),
    "rest": Message("Other disputes"),
    "letter": Message("Settled by the regulation"),
    "reviewed": Message("Reviewed"),
}


class Queue:
    def __init__(self, contest: Contest) -> None:
        self._contest = contest
        self._ranked: pd.DataFrame | None = None
        self._current: pd.DataFrame | None = None
        self._rulings = 0  # in the journal when it was ranked
        self._numbering: object = None
        self.is_old = False
        self.is_held = False  # rows are ticked, and must not move
        contest.observe(self._changed)

    @property
    def is_at_hand(self) -> bool:
        """Whether `table` needs no ranking."""
        return self._current is not None

    @property
    def table(self) -> pd.DataFrame:
        """`contest.disputes` as last ranked, with the `group` that each now belongs to."""
        if self._current is None:
            if self._ranked is None or not self._only_marked():
                self._rank()
            self._current = self._grouped()
        return self._current

    def rank_again(self) -> None:
        """At the next use of `table`."""
        if self.is_old and not self.is_held:
            self.is_old, self._ranked, self._current = False, None, None

    def _changed(self) -> None:
        self._current, self.is_old = None, self._ranked is not None

    def _rank(self) -> None:
        contest = self._contest
        self._ranked, self.is_old = contest.disputes, False
        self._rulings, self._numbering = len(contest.journal), numbering(contest)

    def _only_marked(self) -> bool:
        """Whether all that happened since the ranking is that disputes were credited, voided or confirmed."""
        contest = self._contest
        return numbering(contest) is self._numbering and bool(
            contest.journal["kind"].iloc[self._rulings :].isin(_MARKS).all()
        )

    def _grouped(self) -> pd.DataFrame:
        assert self._ranked is not None
        table, ruling = self._ranked, self._contest.qsos["ruling"]
        marked = np.append(ruling.isin(_MARKS).to_numpy(), False)
        reviewed = marked[table.index] | marked[table["partner"].fillna(-1).to_numpy(int)]
        moves = table[["moves_removal", "moves_place", "moves_team"]].any(axis=1)
        group = np.select(
            [reviewed, table["bears_on_medal"], ~table["arguable"] & (table["straddles"] == 0), moves],
            ["reviewed", "medals", "letter", "places"],
            "rest",
        )
        return table.assign(group=pd.Categorical(group, list(GROUPS)))


def numbering(contest: Contest) -> object:
    """Another object whenever the QSOs are numbered anew, so that an old index would name another line."""
    return contest.judgement.names


_SAME_KEYS = str.maketrans("ЙЦУКЕНГШЩЗФЫВАПРОЛДЯЧСМИТЬ.", "QWERTYUIOPASDFGHJKLZXCVBNM/")


def spellings(text: str) -> set[str]:
    """What a search may mean: a call is often typed in Cyrillic look-alikes, or in the Russian layout."""
    upper = text.strip().upper()
    return {upper, latin(upper), upper.translate(_SAME_KEYS)}


class Desk:
    def __init__(
        self, contest: Contest, card: Callable[[Desk, str], Screen], remark: Message | None = None
    ) -> None:
        self.contest = contest
        self._card = card
        self.remark = remark  # stands above every step
        # Set by `launch`: one step fills the page. Otherwise each is an ordinary cell's output.
        self.fills_page = bool(os.environ.get("CONTESTLIB_DESK"))
        self.start_screen = os.environ.get("CONTESTLIB_START_SCREEN", "")
        self.panels: dict[type[Screen], Any] = {}
        self.current: Any = None  # the last one used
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

    def count_badges(self, aside: type[Screen]) -> None:
        for screen in (*(panel.step for panel in self.panels.values()), self.kept(aside)):
            # What fails here fails again, in words, when its step is drawn.
            with suppress(ContestError):
                self.badges[type(screen)] = screen.badge()

    def card(self, station: str) -> Screen:
        return self._card(self, self.stations.get(station, station))

    def _changed(self) -> None:
        self.turn += 1
        self.answer, self.badges_are_old = None, True
        self.__dict__.pop("stations", None)
        for panel in self.panels.values():
            panel.outdate()


@dataclass
class Badge:
    """What still needs attention in a step."""

    text: str
    kind: str  # good, info or warning
    meaning: object = None


class Screen:
    """A button's handler may return a text, an Answer, a Question, a Download, or a Screen to open."""

    title: Message | str
    has_chores = False  # slow work for `do_chores`, which is called when the judge is idle

    def __init__(self, desk: Desk) -> None:
        self.desk, self.contest = desk, desk.contest
        self.form = Form()

    def draw(self) -> Tag:
        raise NotImplementedError

    def subtitle(self) -> Any:
        """Stands beside the title of a screen that is opened over another."""

    def do_chores(self) -> None:
        self.has_chores = False

    def badge(self) -> Badge | None:
        return None

    def why(self, required: bool = False) -> Why:
        if required and not self.form["reason"]:
            raise ContestError(_("Give the reason: it goes into the protocol."))
        return {"reason": self.form["reason"], "clause": self.form["clause"], "judge": self.desk.judge}

    def rule(
        self, method: Callable[..., object], *arguments: Any, required: bool = False, **named: Any
    ) -> Answer:
        """Call one of the contest's rulings with the typed reason, which may be `required`."""
        why = self.why(required)
        return ruled(self.contest, lambda: method(*arguments, **named, **why), self.desk.judge)

    def why_fields(self, **more: Any) -> list[Tag]:
        return [
            self.form.text("reason", _("Reason"), size="long", **more),
            self.form.text("clause", _("Clause"), size="short"),
        ]

    def forget_reason(self) -> None:
        self.form.clear("reason", "clause")
