"""What a button's handler may return."""

from collections.abc import Callable
from dataclasses import dataclass

from contestlib.workbook.markup import Handler


@dataclass
class Answer:
    """What an action says of itself. The rulings that it made, their effect and their undo are added to it."""

    text: str = ""
    undo: Callable[[], object] | None = None  # for a change that is no ruling
    after_undo: Callable[[], object] | None = None  # a look, to bring back what was on the screen
    ask: str = ""  # before an undo that reaches far
    kind: str = "good"  # good, warning or error


@dataclass
class Question:
    """Asked before `then` runs."""

    text: str
    yes: str
    then: Handler
    details: tuple[str, ...] = ()


@dataclass
class Download:
    name: str
    data: bytes
