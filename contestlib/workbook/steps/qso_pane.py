"""Ruling on QSOs: the pane that the disputes step, a station's card and a protest have in common."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.workbook.steps.evidence import evidence
from contestlib.workbook.toolkit.answers import Answer, ruled
from contestlib.workbook.toolkit.controls import action, look, suggestions
from contestlib.workbook.toolkit.markup import Tag, hint, nothing, pane, panes, row, tag
from contestlib.workbook.toolkit.screen import Desk, Screen, numbering
from contestlib.workbook.toolkit.table import Table

_USUAL_REASONS = (
    Message("By the audio recording"),
    Message("An evident slip of the pen"),
    Message("The correspondent's error"),
    Message("Not confirmed"),
    Message("By the panel's decision"),
)
_DONE = {
    "credit": Message("QSO credited"),
    "void": Message("QSO voided"),
    "confirm": Message("Verdict confirmed"),
}


class QsoRulings(Screen):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._candidates = Table(self, "candidates")
        self.mending = False  # a field or the pair, instead of ruling on the QSO as it is

    def qso_pane(self, qso: int) -> Tag:
        line = self.contest.qsos.iloc[qso]
        sides = {"both": _("in both logs"), "own": _("only for {station}", station=line["station"])}
        if not pd.isna(line["partner"]):
            other = self.contest.qsos["station"].iloc[int(line["partner"])]
            sides["partner"] = _("only for {station}", station=other)
        shown = evidence(self.desk, qso)
        if self.mending:
            return pane(
                shown[0],
                shown[3],
                self._mending(qso, line),
                foot=self._foot(self._mend_buttons(qso)),
                key=-qso,
            )
        more = look(
            _("Mend…"),
            partial(setattr, self, "mending", True),
            title=_("Correct a field, or pair with another line"),
        )
        buttons = self.verdict_buttons(
            partial(self.rule_on, [qso]), sides if len(sides) > 2 else {"both": ""}
        )
        return pane(shown, foot=self._foot([buttons, more]), key=qso)

    def _foot(self, buttons: Any) -> list[Tag]:
        reason, clause = (
            self.form.text("reason", _("Reason"), size="long", placeholder=_("Reason")),
            self.form.text("clause", _("Clause"), size="short", placeholder=_("Clause")),
        )
        return [
            suggestions("reason", _USUAL_REASONS),
            tag("div.row.ruling", reason, clause),
            tag("div.row.verdicts", buttons),
        ]

    def many_pane(self, body: Any, rule: Callable[[str], Any], sides: dict[str, str]) -> Tag:
        return pane(body, foot=self._foot(self.verdict_buttons(rule, sides)))

    def verdict_buttons(self, rule: Callable[[str], Any], sides: dict[str, str]) -> list[Any]:
        choice = self.form.choice("sides", "", sides)
        return [
            action(_("Credit"), partial(rule, "credit"), "good", "Digit1"),
            action(_("Void"), partial(rule, "void"), "danger", "Digit2"),
            action(_("Leave as is"), partial(rule, "confirm"), key="Digit3"),
            choice if len(sides) > 1 else tag("span.gap"),
        ]

    def rule_on(self, qsos: list[int], kind: str) -> Answer:
        """`qsos` are the lines of the side that the form calls `own`."""
        table, sides = self.contest.qsos.iloc[qsos], self.form["sides"]
        lines = table["partner"].dropna().tolist() if sides == "partner" else qsos
        first = table.iloc[0]
        text = (
            f"{_DONE[kind]}: {first['station']} — {first['call']}."
            if len(qsos) == 1
            else _("{ruling}. QSOs: {count}.", ruling=_DONE[kind], count=len(lines))
        )
        rule = partial(getattr(self.contest, kind), lines, both=sides == "both", **self.why())
        answer = ruled(self.contest, rule, self.desk.judge, text)
        self.forget_qso()
        return answer

    def forget_qso(self) -> None:
        """Nothing that was set for one QSO is left for the next."""
        self.form.clear("reason", "clause", "sides", "field", "value", "candidates")
        self.mending = False

    def _mending(self, qso: int, line: Any) -> list[Any]:
        qsos, names = (
            self.contest.qsos,
            {"call": _("Call"), "time": _("Time, UTC"), "band": _("Band"), "mode": _("Mode")},
        )
        for each in self.contest.regulation.exchange.fields:
            names[f"sent_{each.name}"] = _("sent: {field}", field=each.title)
            names[f"rcvd_{each.name}"] = _("received: {field}", field=each.title)
        lines = [qso] if pd.isna(line["partner"]) else [qso, int(line["partner"])]
        fields = {
            f"{at} {name}": f"{qsos['station'].iloc[at]}, {title}"
            for at in lines
            for name, title in names.items()
        }
        choice = self.form.choice(
            "field", _("Field"), fields, size="long", then=partial(self.form.clear, "value")
        )
        at, name = self.form["field"].split()
        now = qsos[name].iloc[int(at)]
        now = "" if pd.isna(now) else f"{now:%d.%m.%Y %H:%M}" if name == "time" else now
        return [
            row(
                choice,
                self.form.text("value", _("Read it as"), now),
                action(_("Correct"), partial(self._correct, int(at), name)),
            ),
            self._candidates.draw(
                self.contest.candidates(qso),
                "station text",
                title=hint(_("Other lines that may be this QSO")),
                button=lambda other: action(
                    _("Pair"), partial(self._mend, self.contest.pair, qso, other), "small"
                ),
            ),
        ]

    def _mend_buttons(self, qso: int) -> list[Any]:
        struck = partial(self._mend, partial(self.contest.void, not_recorded=True), qso)
        return [
            action(
                _("Not in the recording of {station}", station=self.contest.qsos["station"].iloc[qso]),
                struck,
                "danger",
            ),
            tag("span.gap"),
            look(_("Back to the QSO"), partial(setattr, self, "mending", False)),
        ]

    def _correct(self, qso: int, name: str) -> Answer:
        if not self.form.changed("value"):
            raise ContestError(_("Nothing was changed."))
        return self._mend(self.contest.correct, qso, name, self.form["value"])

    def _mend(self, rule: Callable[..., str], *arguments: Any) -> Answer:
        answer = self.rule(rule, *arguments)
        self.forget_qso()
        return answer


class OneQso(QsoRulings):
    """Any line of a log, opened over the screen that lists it."""

    title = Message("QSO")

    def __init__(self, desk: Desk, qso: int) -> None:
        super().__init__(desk)
        self._qso, self._numbering = qso, numbering(desk.contest)

    def draw(self) -> Tag:
        if numbering(self.contest) is not self._numbering:
            return nothing(_("The logs have changed. Go back and choose the QSO again."))
        return panes(self.qso_pane(self._qso))
