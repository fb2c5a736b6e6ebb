"""A screen: one step, or something opened over a step. It draws the contest, and calls the contest's methods."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from contestlib.contest.decisions import Why
from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.workbook.answers import ruled
from contestlib.workbook.controls import Form
from contestlib.workbook.markup import Tag
from contestlib.workbook.outcomes import Answer

if TYPE_CHECKING:
    from contestlib.workbook.state import Desk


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

    def __init__(self, desk: "Desk") -> None:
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
