"""Ruling on QSOs: the pane that the disputes step, a station's card and a protest have in common."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any

import pandas as pd

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.core.rulings import KINDS
from contestlib.workbook.steps.evidence import Evidence, decision_in_words
from contestlib.workbook.toolkit.answers import Answer, Question, ruled
from contestlib.workbook.toolkit.controls import action, look, suggestions
from contestlib.workbook.toolkit.markup import Tag, hint, nothing, pane, panes, row, tag
from contestlib.workbook.toolkit.screen import Desk, Screen, both_lines, numbering
from contestlib.workbook.toolkit.table import Table

_USUAL_REASONS = (
    Message("By the audio recording"),
    Message("An evident slip of the pen"),
    Message("The correspondent's error"),
    Message("Not confirmed"),
    Message("By the panel's decision"),
)
_DONE_TO_MANY = {
    "credit": Message("{count} {count:QSO|QSOs} credited."),
    "void": Message("{count} {count:QSO|QSOs} voided."),
    "confirm": Message("{count} {count:QSO|QSOs} left as the computer judged."),
}
_FIELDS_OF_ONE_QSO = ("reason", "clause", "sides", "field", "value", "candidates")


class QsoRulings(Screen):
    """The base of the screens that show a QSO's evidence over the buttons that rule on it."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._candidates = Table(self, "candidates")
        self.is_mending = False  # a field or the pair, instead of ruling on the QSO as it is

    def qso_pane(self, qso: int) -> Tag:
        """Return the pane for one line of `contest.qsos`, with its correspondent's line if it has one."""
        evidence = Evidence(self.desk, qso)
        if self.is_mending:
            parts = evidence.title(), evidence.logs(), self._mending(qso)
            return pane(parts, foot=self.foot(self._mending_buttons(qso)), key=f"mending {qso}")
        lines = self.contest.qsos.iloc[evidence.lines]
        sides = {"both": _("in both logs")}
        # Where only one of the two lines counts, a ruling can change only one.
        if len(lines) == 2 and lines["credited"].nunique() == 1:
            for side, station in zip(("own", "partner"), lines["station"], strict=True):
                sides[side] = _("only for {station}", station=station)
        mend = look(
            _("Fix…"),
            partial(setattr, self, "is_mending", True),
            title=_("Correct a field, or pair with another line"),
        )
        preview = None if evidence.decision else self._preview
        buttons = self.verdict_buttons(lines, partial(self._rule_on_one, evidence), sides, preview)
        return pane(evidence.parts(), foot=self.foot([mend, buttons]), key=qso)

    def foot(self, buttons: Any) -> Tag:
        """Return the reason's fields over the buttons."""
        reason = self.form.text(
            "reason", _("Reason"), size="long", placeholder=_("Reason, needed to overrule the computer")
        )
        clause = self.form.text("clause", _("Clause"), size="short", placeholder=_("Clause"))
        return tag(
            "div.deciding",
            suggestions("reason", _USUAL_REASONS),
            tag("div.row.ruling", reason, clause),
            tag("div.row.verdicts", buttons),
        )

    def verdict_buttons(
        self,
        lines: pd.DataFrame,
        rule: Callable[[str], Any],
        sides: dict[str, str],
        preview: Callable[[str], AbstractContextManager[object]] | None = None,
    ) -> list[Any]:
        """Return the buttons that can change something for these rows of `qsos`. Each calls `rule` with its kind.

        The main button agrees with the computer. `sides` are the logs that a ruling may be for.
        """

        def button(label: str, kind: str, style: str, key: str) -> Tag:
            return action(label, partial(rule, kind), style, key, preview=preview and partial(preview, kind))

        can_credit = bool(((lines["credited"] == 0) & (lines["verdict"] != "X_QSO")).any())
        can_void = bool(lines["credited"].any())
        is_overruled = bool(lines["ruling"].isin(("credit", "void")).any())
        is_confirmed = bool((lines["ruling"] == "confirm").all())
        agree = (
            (_("Restore the verdict"), "confirm", "")
            if is_overruled
            else (_("Leave as is"), "confirm", "primary")
        )
        return [
            tag("span.gap"),
            self.form.choice("sides", "", sides),
            can_credit and button(_("Credit"), "credit", "", "Digit1"),
            can_void and button(_("Void"), "void", "danger", "Digit2"),
            not is_confirmed and button(*agree, "Digit3"),
        ]

    def showing_next(self) -> AbstractContextManager[object]:
        """Return a context in which the screen draws what will follow a ruling on the present QSO."""
        return nullcontext()

    def _preview(self, kind: str) -> AbstractContextManager[object]:
        will_be_made = self.desk.judge_name and (kind == "confirm" or self.form["reason"])
        return self.showing_next() if will_be_made else nullcontext()

    def _rule_on_one(self, evidence: Evidence, kind: str) -> Answer | Question:
        """Rule for the chosen side. Ask first if that replaces an overruling, or another judge's decision."""
        judge, sides, earlier = (
            self.why(required=kind != "confirm")["judge"],
            self.form["sides"],
            evidence.decision,
        )
        line = evidence.lines[-1 if sides == "partner" else 0]
        rule = partial(self.rule_on, [line], kind, both=sides == "both")
        if earlier and (earlier.kind != "confirm" or earlier.judge != judge):
            return Question(
                _("This QSO has been ruled on. Replace that ruling?"),
                _("Replace it"),
                rule,
                (decision_in_words(earlier),),
            )
        return rule()

    def rule_on(self, lines: list[int], kind: str, both: bool) -> Answer:
        """Credit, void or confirm the lines; with `both`, their correspondents' lines too."""
        if len(lines) == 1:
            line = self.contest.qsos.iloc[lines[0]]
            text = f"{KINDS[kind]}: {line['station']} — {line['call']}."
        else:
            text = _(_DONE_TO_MANY[kind].text, count=len(lines))
        rule = partial(getattr(self.contest, kind), lines, both=both, **self.why())
        answer = ruled(self.contest, rule, self.desk.judge, text)
        self.forget_qso()
        return answer

    def forget_qso(self) -> None:
        """Leave nothing that was set for one QSO for the next."""
        self.form.clear(*_FIELDS_OF_ONE_QSO)
        self.is_mending = False

    # Mending: a field is read otherwise, or the line is paired with another.

    def _mending(self, qso: int) -> list[Any]:
        """Return the form that corrects a field of either line, and the table of lines to pair this one with."""
        qsos = self.contest.qsos
        choice = self.form.choice(
            "field", _("Field"), self._fields(qso), size="long", then=partial(self.form.clear, "value")
        )
        mended, name = self.form["field"].split()
        now = qsos[name].iloc[int(mended)]
        written = "" if pd.isna(now) else f"{now:%d.%m.%Y %H:%M}" if name == "time" else now
        correct = action(_("Correct"), partial(self._correct, int(mended), name))
        candidates = self._candidates.draw(
            self.contest.candidates(qso),
            "station text",
            title=hint(_("Other lines that may be this QSO")),
            button=lambda other: action(
                _("Pair"), partial(self._mend, self.contest.pair, qso, other), "small"
            ),
        )
        return [
            row(choice, self.form.text("value", _("Read it as"), written), correct),
            tag("div.stack", candidates),
        ]

    def _fields(self, qso: int) -> dict[str, str]:
        """Return the fields of both lines as options, such as `{"17 rcvd_serial": "R0DJ, received: serial"}`."""
        titles = {"call": _("Call"), "time": _("Time, UTC"), "band": _("Band"), "mode": _("Mode")}
        for field in self.contest.regulation.exchange.fields:
            titles[f"sent_{field.name}"] = _("sent: {field}", field=field.title)
            titles[f"rcvd_{field.name}"] = _("received: {field}", field=field.title)
        stations = self.contest.qsos["station"]
        return {
            f"{index} {name}": f"{stations.iloc[index]}, {title}"
            for index in both_lines(self.contest, qso)
            for name, title in titles.items()
        }

    def _mending_buttons(self, qso: int) -> list[Any]:
        # This ruling is its own reason.
        strike = partial(self._mend, self.contest.void, qso, required=False, not_recorded=True)
        station = self.contest.qsos["station"].iloc[qso]
        return [
            look(["← ", _("Back to the QSO")], partial(setattr, self, "is_mending", False)),
            tag("span.gap"),
            action(_("Not in the recording of {station}", station=station), strike, "danger"),
        ]

    def _correct(self, qso: int, name: str) -> Answer:
        if not self.form.changed("value"):
            raise ContestError(_("Nothing was changed."))
        return self._mend(self.contest.correct, qso, name, self.form["value"])

    def _mend(self, rule: Callable[..., str], *arguments: Any, required: bool = True, **named: Any) -> Answer:
        answer = self.rule(rule, *arguments, required=required, **named)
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


def one_qso(desk: Desk, qso: int) -> OneQso:
    """Return the screen of a line, as it was left unless the lines have been numbered anew."""
    screen = desk.kept(OneQso, qso)
    if screen._numbering is not numbering(desk.contest):
        screen._numbering = numbering(desk.contest)
        screen.forget_qso()
    return screen
