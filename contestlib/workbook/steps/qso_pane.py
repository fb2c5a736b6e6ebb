"""One QSO laid out and ruled on: both logs' lines as written, what differs, what is at stake, and the buttons.

The disputes step, a station's card and a protest have this pane in common.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from difflib import SequenceMatcher
from functools import cached_property, partial
from typing import Any

import pandas as pd

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.core.rulings import KINDS, Mark, Ruling
from contestlib.core.verdicts import VERDICTS
from contestlib.tables.of_qsos import systematic_reasons
from contestlib.workbook.steps.player import listen_buttons
from contestlib.workbook.toolkit.answers import Answer, Question, Standing, change, ruled
from contestlib.workbook.toolkit.markup import (
    Tag,
    action,
    hint,
    look,
    nothing,
    notice,
    pane,
    panes,
    pill,
    row,
    suggestions,
    tag,
)
from contestlib.workbook.toolkit.screen import Desk, Screen, both_lines, numbering
from contestlib.workbook.toolkit.table import Table, call_link, records

_AROUND = 2  # lines of the log on each side of the QSO's; a lower page shows fewer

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


def decision_in_words(ruling: Ruling) -> str:
    """Return a ruling on a QSO in a line: `QSO credited: By the audio recording (Petrov, 01.03.2025)`."""
    made = ", ".join(filter(None, (ruling.judge, f"{ruling.at:%d.%m.%Y}")))
    return ": ".join(filter(None, (str(ruling.title), ruling.reason))) + f" ({made})"


class Evidence:
    """The parts that show one QSO. `own` is its row of `contest.qsos`, and `other` the correspondent's or None."""

    def __init__(self, desk: Desk, qso: int) -> None:
        self._desk, self._contest = desk, desk.contest
        self.own: Any = self._contest.qsos.iloc[qso]
        self.lines = both_lines(self._contest, qso)
        self.other: Any = self._contest.qsos.iloc[self.lines[1]] if len(self.lines) == 2 else None
        # A listener's line has two calls, so its fields do not mirror the other line's.
        self._is_mirrored = self.other is not None and not self.own["call2"]
        self._fields = [field.name for field in self._contest.regulation.exchange.fields]

    def parts(self) -> list[Any]:
        """Return the parts in the order shown. The lines come first, so that they are in sight on the lowest page."""
        remarks = " ".join(self._remarks())
        return [
            self.title(),
            self.logs(),
            self._is_mirrored and self._comparison(),
            self.decision and notice(decision_in_words(self.decision), kind="good"),
            self._stake(),
            remarks and tag("p.hint", remarks),
        ]

    @cached_property
    def decision(self) -> Ruling | None:
        """The ruling in force that credits, voids or confirms either line."""
        if not any(line["ruling"] for line in (self.own, self.other) if line is not None):
            return None
        judgement = self._contest.judgement
        kinds = {line["ruling"] for line in (self.own, self.other) if line is not None}
        wanted = {(name.station, name.content, name.nth) for name in map(judgement.names.name, self.lines)}
        for ruling in reversed(judgement.rulings):
            is_a_mark = isinstance(ruling, Mark) and ruling.kind in kinds
            if is_a_mark and any((name.station, name.content, name.nth) in wanted for name in ruling.qsos):
                return ruling
        return None

    def title(self) -> Tag:
        own, desk = self.own, self._desk
        called = own["call"] if self.other is None else self.other["entry"]
        verdict = _("{text} (clause {clause})", text=VERDICTS[own["verdict"]], clause=own["clause"])
        return tag(
            "div.case",
            tag("h2", call_link(desk, own["entry"]), " — ", call_link(desk, called or "?")),
            pill(verdict, "good" if own["verdict"] == "OK" else "warning"),
            own["ruling"] and not self.decision and pill(KINDS[own["ruling"]], "info"),
            listen_buttons(desk, self.lines),
        )

    def logs(self) -> list[Tag | None]:
        """Return each line among its neighbours; without the correspondent's, his log where the line would stand."""
        if self.other is None:
            return [self._log(self.own, None), self._log_at_that_time()]
        return [self._log(self.own, self.other), self._log(self.other, self.own)]

    def _log(self, line: Any, other: Any) -> Tag:
        differing = list(self._differing_words(line, other)) if self._is_mirrored else []
        lines = self._contest.neighbours(line.name, _AROUND)
        return tag("table.logs.of-the-qso", _log_rows(lines, line.name, line["file"], line.name, differing))

    def _log_at_that_time(self) -> Tag | None:
        own, stations = self.own, self._desk.stations
        if own["call"] not in stations or pd.isna(own["time"]):
            return None
        log = self._contest.log_of(stations[own["call"]]).dropna(subset="time")
        if log.empty:
            return None
        nearest = int((log["time"] - own["time"]).abs().idxmin())
        title = _("{file}, at that time", file=log.loc[nearest, "file"])
        return tag(
            "table.logs", _log_rows(self._contest.neighbours(nearest, _AROUND), nearest, title, None, [])
        )

    @property
    def _times_differ(self) -> bool:
        """Whether the two times are further apart than the regulation allows."""
        gap = abs(self.own["time"] - self.other["time"])
        return bool(gap > pd.Timedelta(minutes=self._contest.regulation.crosscheck.tolerance_minutes))

    def _differing_words(self, line: Any, other: Any) -> Iterator[str]:
        """Yield a pattern for each word of a line that the other log has otherwise."""
        if self._times_differ:
            yield f"{line['time']:%H:?%M}"
        if line["band"] != other["band"] and not pd.isna(line["khz"]):
            yield str(int(line["khz"]))
        mirrored = [("call", "station"), ("mode", "mode")]
        for name in self._fields:
            mirrored += [(f"sent_{name}", f"rcvd_{name}"), (f"rcvd_{name}", f"sent_{name}")]
        for mine, theirs in mirrored:
            if line[mine] not in ("", other[theirs]):
                yield f"0*{re.escape(line[mine])}"  # a number is read without its leading zeros

    def _comparison(self) -> Tag:
        """Return both lines as they were read, one under the other, with the characters that differ marked."""

        def said(line: Any, side: str) -> str:
            call = line["station"] if side == "sent" else line["call"]
            return " ".join([call, *(line[f"{side}_{name}"] or "–" for name in self._fields)])

        def facts(line: Any, first: str, second: str) -> list[str]:
            time = "–" if pd.isna(line["time"]) else f"{line['time']:%d.%m %H:%M}"
            return [time, f"{line['band']} {line['mode']}", said(line, first), said(line, second)]

        def compared(line: Any, mine: list[str], theirs: list[str]) -> Tag:
            theirs = theirs if self._times_differ else [mine[0], *theirs[1:]]
            cells = (tag("td", _marked(text, other)) for text, other in zip(mine, theirs, strict=True))
            return tag("tr", tag("td", _("In the log of {station}", station=line["station"])), cells)

        own, other = self.own, self.other
        ours, theirs = facts(own, "sent", "rcvd"), facts(other, "rcvd", "sent")
        senders = (_("Sent by {station}", station=line["station"]) for line in (own, other))
        head = tag("tr", (tag("th", title) for title in ("", _("Time, UTC"), _("Band"), *senders)))
        return tag(
            "table.compared", tag("tbody", head, compared(own, ours, theirs), compared(other, theirs, ours))
        )

    def _stake(self) -> Tag | None:
        """Return what the opposite ruling would do to the scores and places of both stations."""
        stake = self._contest.stake(self.lines[0]).fillna({"place": 0, "new_place": 0})
        if stake.empty:
            return None
        effects = []
        in_several_categories = stake["entry"].duplicated(keep=False)
        for side, needs_category in zip(records(stake), in_several_categories, strict=True):
            now = Standing(side.score, side.place, side.status)
            if effect := change(now, Standing(side.new_score, side.new_place, side.new_status)):
                category = f" ({side.category})" if needs_category else ""
                effects.append(tag("p", tag("b", side.entry), f"{category}: {effect}"))
        lead = _("If credited:") if stake["action"].iloc[0] == "credit" else _("If voided:")
        return tag("div.notice.info.stake", tag("p", lead), effects or tag("p", _("no score changes")))

    def _remarks(self) -> Iterator[str]:
        """Yield, a sentence at a time, what the lines alone do not show."""
        own, other = self.own, self.other
        for line in (own, other) if other is not None else (own,):
            for reason in systematic_reasons(self._contest.judgement, line.name):
                yield f"{line['station']}: {reason}"
        if own["straddles"]:
            yield _("The two lines fall into different tours.")
        if own["suspect"] and other is not None:
            station = (own if own["suspect"] == "own" else other)["station"]
            yield _("The neighbouring lines and the clock point to an error of {station}.", station=station)
        if own["ruling"] == "credit" and own["lost_to"]:
            yield _(
                "It still does not count: {verdict}. Credit it again to overrule that too.",
                verdict=VERDICTS[own["lost_to"]],
            )


def _log_rows(lines: pd.DataFrame, middle: int, title: str, chosen: int | None, differing: list[str]) -> Tag:
    """Return the lines around `middle` as sent. The `chosen` one says whether it counts, and has `differing` marked."""
    rows = []
    for qso, number, text, credited in lines[["line", "text", "credited"]].itertuples():
        state = pill(_("credited"), "good") if credited else pill(_("not credited"), "error")
        rows.append(
            tag(
                "tr" if qso == middle else "tr.near" if abs(qso - middle) == 1 else "tr.far",
                tag("td.number", number),
                tag("td", _as_written(text, differing if qso == chosen else [])),
                tag("td", state if qso == chosen else None),
                aria_selected="true" if qso == chosen else None,
            )
        )
    return tag("tbody", tag("tr", tag("th", title, colspan=3)), rows)


def _as_written(text: str, patterns: list[str]) -> Tag:
    """Return a line with the words that fit the patterns marked.

    A word is marked only where it stands once, so that no mark can point at the wrong column.
    """
    matches = [list(re.finditer(rf"(?<![\w-]){word}(?![\w-])", text, re.IGNORECASE)) for word in patterns]
    pieces: list[Tag | str] = []
    end = 0
    for start, stop in sorted({found[0].span() for found in matches if len(found) == 1}):
        if start >= end:
            pieces += [text[end:start], tag("mark", text[start:stop])]
            end = stop
    return tag("code", pieces, text[end:])


def _marked(text: str, other: str) -> Tag:
    """Return the text with the characters that differ from the other's marked."""
    if len(text) == len(other):
        pieces = [(mine, mine != theirs) for mine, theirs in zip(text, other, strict=True)]
    else:
        changes = SequenceMatcher(None, text, other).get_opcodes()
        pieces = [(text[start:end], kind != "equal") for kind, start, end, *_theirs in changes]
    return tag("code", (tag("mark", piece) if differs else piece for piece, differs in pieces))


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
