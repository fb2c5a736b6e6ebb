"""A screen, which is one step or something opened over a step; and the desk, which the screens of a workbook share.

A screen draws the contest and calls the contest's methods. It holds no judging logic.
"""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
import platformdirs

from contestlib.contest import Contest
from contestlib.contest.state import Why
from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.core.radio import latin
from contestlib.storage.writing import write_whole
from contestlib.workbook.toolkit.answers import Answer, ruled
from contestlib.workbook.toolkit.markup import Form, Tag, UnfilledError

AnyScreen = TypeVar("AnyScreen", bound="Screen")

_SAME_KEYS = str.maketrans("ЙЦУКЕНГШЩЗФЫВАПРОЛДЯЧСМИТЬ.", "QWERTYUIOPASDFGHJKLZXCVBNM/")


class Memory:
    """What the desk remembers of a contest between runs: the step that was open, and what was typed but not saved.

    It is a small JSON file among the user's own, so that half-typed text never travels with a copy of the contest.
    Without a folder nothing is remembered. A file that cannot be read or written never stops the work.
    """

    def __init__(self, folder: Path | None) -> None:
        home = platformdirs.user_state_path("contestlib", appauthor=False) / "desks"
        self._path = home / f"{sha256(bytes(folder)).hexdigest()[:16]}.json" if folder else None
        self._notes = self._read()

    def recall(self, key: str) -> Any:
        """Return what was noted under the key, or None."""
        return self._notes.get(key)

    def note(self, key: str, value: object) -> None:
        """Save one note. The others are read again first, since another window may have changed them."""
        if self._path and (value or None) != (self.recall(key) or None):
            self._notes[key] = value
            with suppress(OSError, ContestError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                write_whole(self._path, json.dumps(self._read() | {key: value}).encode())

    def _read(self) -> dict[str, Any]:
        with suppress(OSError, ValueError, TypeError):
            return dict(json.loads(self._path.read_bytes())) if self._path else {}
        return {}


@dataclass
class Badge:
    """What still needs attention in a step. It stands beside the step's title."""

    text: str
    kind: str  # good, info or warning
    meaning: object = None


class UnsignedError(Exception):
    """A ruling was about to be made, and nobody has said who is working. The panel asks, and tries again."""


class Desk:
    """One judge's place at one contest: who is working, the screens with what is typed there, and what can be undone.

    `card` makes a station's card, which any screen may open. `remark` stands above every step, and says for
    instance that this is a temporary copy.
    """

    def __init__(
        self,
        contest: Contest,
        card: Callable[[Desk, str], Screen],
        memory: Memory,
        remark: Message | None = None,
    ) -> None:
        self.contest, self.memory, self.remark = contest, memory, remark
        # The launcher sets these. Without it each step is an ordinary cell's output.
        self.fills_page = bool(os.environ.get("CONTESTLIB_DESK"))
        self.start_screen = os.environ.get("CONTESTLIB_START_SCREEN", "")
        self.judge_name = ""
        self.answer: Answer | None = None  # to the last action
        self.undoable: list[Answer] = []  # the answers whose actions can be taken back, the latest last
        self.badges: dict[type[Screen], Badge | None] = {}
        self.badges_are_old = True
        self.panel_in_use: object = None
        self.is_acting = False  # a click is being carried out, so a change of the contest is this judge's own
        self.progress: Callable[[int, int], None] = lambda _done, _total: None
        self._card = card
        self._kept: dict[Hashable, Any] = {}
        contest.observe(self._contest_changed)

    @property
    def judge(self) -> str:
        """The name that rulings are signed with.

        Read it only in a handler, before anything is changed: while no name is known, the judge is asked for it and
        the handler is run again.
        """
        if not self.judge_name.strip():
            raise UnsignedError
        return self.judge_name.strip()

    @cached_property
    def stations(self) -> dict[str, str]:
        """The entry that each entry's name, and each call, leads to."""
        entries = self.contest.entries
        calls = dict(zip(entries["station"][::-1], entries["entry"][::-1], strict=True))
        return calls | {name: name for name in entries["entry"]}

    def kept(self, kind: Callable[..., AnyScreen], *subject: Hashable) -> AnyScreen:
        """Return the one screen of this kind and subject, so that what was typed is there when it is opened again."""
        if (key := (kind, *subject)) not in self._kept:
            self._kept[key] = kind(self, *subject)
        screen: AnyScreen = self._kept[key]
        return screen

    def card(self, station: str) -> Screen:
        """Return the card of an entry, given its name or its call."""
        return self.kept(self._card, self.stations.get(station, station))

    def _contest_changed(self) -> None:
        self.answer, self.badges_are_old = None, True
        self.__dict__.pop("stations", None)
        if not self.is_acting:
            # An undo from before somebody else's change could take that change back too.
            self.undoable.clear()


class Screen:
    """The base of every screen. A subclass gives a `title` and `draw`s itself anew after each click.

    A button's handler may return a text or an Answer to report, a Question to ask, a Download, or a Screen to open.
    A screen that is one of the steps (`self.desk.kept(Disputes)`) is gone to; any other opens over the present one.
    """

    title: Message | str
    has_chores = False  # slow work for `do_chores`, which is called when the judge is idle
    keeps_typing = False  # what is typed here outlives the program, and not only a reload of the page

    def __init__(self, desk: Desk) -> None:
        self.desk, self.contest = desk, desk.contest
        self.form = Form()
        if self.keeps_typing:
            self.form.typed |= desk.memory.recall(type(self).__name__) or {}

    def draw(self) -> Tag:
        raise NotImplementedError

    def subtitle(self) -> Any:
        """Return what stands beside the title when the screen is opened over another."""

    def do_chores(self) -> None:
        self.has_chores = False

    def badge(self) -> Badge | None:
        """Return the step's badge. It may be slow: it is counted when the judge is idle."""
        return None

    def remember_typing(self) -> None:
        if self.keeps_typing:
            self.desk.memory.note(type(self).__name__, dict(self.form.typed))

    def why(self, required: bool = False) -> Why:
        """Return the typed reason and clause with the judge's name. If `required`, an empty reason is refused."""
        if required and not self.form["reason"]:
            raise UnfilledError("reason", _("Give the reason: it goes into the protocol."))
        return {"reason": self.form["reason"], "clause": self.form["clause"], "judge": self.desk.judge}

    def rule(
        self, method: Callable[..., object], *arguments: Any, required: bool = False, **named: Any
    ) -> Answer:
        """Call one of the contest's rulings with the typed reason, which may be `required`."""
        why = self.why(required)
        return ruled(self.contest, lambda: method(*arguments, **named, **why), self.desk.judge)

    def why_fields(self, **more: Any) -> list[Tag]:
        """Return the fields that `why` reads. `more` are attributes of the reason's."""
        return [
            self.form.text("reason", _("Reason"), size="long", **more),
            self.form.text("clause", _("Clause"), size="short"),
        ]

    def forget_reason(self) -> None:
        self.form.clear("reason", "clause")


def numbering(contest: Contest) -> object:
    """Return another object whenever the QSOs are numbered anew, so that an old index would name another line."""
    return contest.judgement.names


def both_lines(contest: Contest, qso: int) -> list[int]:
    """Return a line of `contest.qsos`, and after it the other log's line if it has one."""
    partner = contest.qsos["partner"].iloc[qso]
    return [qso] if pd.isna(partner) else [qso, int(partner)]


def spellings(text: str) -> set[str]:
    """Return what a search may mean. A call is often typed in Cyrillic look-alikes, or in the Russian layout.

    `к0ущ` gives R0EO among others, since those are the same keys.
    """
    upper = text.strip().upper()
    return {upper, latin(upper), upper.translate(_SAME_KEYS)}
