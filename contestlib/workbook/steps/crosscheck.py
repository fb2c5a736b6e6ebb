"""Step 3: the agenda, with its questions at the left and the chosen one at the right; and the check in figures."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from contestlib.contest.decisions import shown_questions
from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.engine.checking.guesses import GUESSES
from contestlib.engine.judging import Judgement
from contestlib.engine.stakes.fair_play import SIGNS
from contestlib.reports.wording import file_stems
from contestlib.tables.of_agenda import APPROVE, OF_JOURNAL, Question, moves
from contestlib.workbook.steps.charts_step import picture
from contestlib.workbook.steps.journal_screen import Journal
from contestlib.workbook.steps.player import listen_buttons, listen_column
from contestlib.workbook.steps.qso_pane import Evidence, one_qso
from contestlib.workbook.steps.recording_tab import who_owes
from contestlib.workbook.toolkit.answers import Answer, Download, Standing, change, ruled, with_set_up_undo
from contestlib.workbook.toolkit.markup import (
    Tag,
    action,
    figures,
    hint,
    look,
    nothing,
    pane,
    panes,
    pill,
    tag,
)
from contestlib.workbook.toolkit.screen import Badge, Desk, Screen
from contestlib.workbook.toolkit.table import Table, call_link

# What accepting does, by the finding's code or else by the method that it proposes.
_PROPOSALS = {
    "log_superseded": Message("Use this file"),
    "other_contest": Message("Set it aside"),
    "shift_clock": Message("Shift the clock"),
    "swap_columns": Message("Swap the columns"),
    "accept_sent": Message("Take from the correspondents"),
    "rename": Message("Change the call"),
    "configure": Message("Move the start"),
    "reorder_fields": Message("Reorder the fields"),
    "drop_column": Message("Drop the column"),
    "set_band": Message("Set the band"),
    "set_mode": Message("Set the mode"),
    "correct": Message("Correct the call"),
    "set_entry": Message("Set the category"),
    "merge": Message("Merge the journals"),
    "other_sender": Message("Use the earlier file"),
}
_GROUPS = {
    "medals": Message("Can move medals"),
    "rest": Message("Other questions"),
    "answered": Message("Answered"),
}
_LOW_CHART = 2.3  # inches, so that it fits a laptop's page under the question
_MOST_MOVES = 4  # entries whose score and place are shown under a question


def _group_of(question: Question) -> str:
    return "answered" if not question.is_open else "medals" if question.moves_medal else "rest"


class Crosscheck(Screen):
    title = Message("Cross-check")

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._tables = {name: Table(self, name) for name in ("kinds", "lines", "members")}
        self._chosen = ""  # the key of the question that the judge chose
        self._shown = ""  # and of the one on the screen, which without a choice is the first that is open
        self._tried: tuple[Judgement | None, dict[int, bool]] = None, {}

    def badge(self) -> Badge:
        asked = [question for question in shown_questions(self.contest) if question.is_open]
        if asked and self.desk.stations:
            kind = "warning" if any(question.moves_medal for question in asked) else "info"
            return Badge(str(len(asked)), kind, _("Open questions"))
        return Badge("✓" * bool(self.desk.stations), "good")

    def draw(self) -> Tag:
        """Return the agenda beside the chosen question, which at first is the weightiest open one."""
        shown = shown_questions(self.contest)
        known = {question.key: question for listed in shown for question in (listed, *listed.members)}
        # The check is approved last, since a ruling that corrects a log would open that question again.
        waiting = sorted(
            (question for question in shown if question.is_open), key=lambda asked: asked.code == APPROVE
        )
        chosen = known.get(self._chosen) or next(iter(waiting), None)
        self._shown = chosen.key if chosen else ""
        foot = look(_("The check in figures"), partial(self.desk.kept, Figures), "small")
        # Whoever reads a saved notebook cannot press that button, and gets the figures in its text.
        in_text = not self.desk.fills_page and tag(
            "div", _verdict_counts(self, self._tables["kinds"]), hidden=True
        )
        left = pane(
            tag("div.queue.agenda", tag("div.rows", self._list(shown, chosen))),
            in_text,
            width="side",
            foot=foot,
        )
        if chosen is None:
            return panes(left, pane(nothing(_("No question is open. Go on to the results."))))
        return panes(
            left, pane(self._question(chosen), foot=chosen.is_open and self._answers(chosen), key=chosen.key)
        )

    def _list(self, shown: list[Question], chosen: Question | None) -> Iterator[Tag]:
        """A heading for each group, with its questions. The answered ones are shown when they are asked for."""
        for group, title in _GROUPS.items():
            if own := [question for question in shown if _group_of(question) == group]:
                unfolded = group != "answered" or (chosen is not None and not chosen.is_open)
                choose = partial(self._choose, own[0].key)
                yield tag(
                    "button.group", title, tag("b", len(own)), do=choose, aria_expanded=str(unfolded).lower()
                )
                if unfolded:
                    yield tag("table", tag("tbody", (self._row(question, chosen) for question in own)))

    def _row(self, question: Question, chosen: Question | None) -> Tag:
        who = f"× {len(question.members)}" if question.members else question.station
        return tag(
            "tr",
            tag("td.who", tag("b", who)),
            tag("td", question.title, title=question.title),
            do=partial(self._choose, question.key),
            aria_selected="true"
            if chosen and chosen.key in [own.key for own in (question, *question.members)]
            else None,
        )

    def _choose(self, key: str) -> None:
        if key != self._shown:
            self.forget_reason()
        self._chosen = key

    def _question(self, question: Question) -> list[Any]:
        """Its title, what was seen, what is at stake, and the evidence."""
        who = question.station and not question.members and [call_link(self.desk, question.station), ": "]
        title = tag(
            "div.case",
            tag("h2", who, question.title),
            question.moves_medal and question.is_open and pill(_("can move a medal"), "warning"),
            not question.is_open and pill(_("left as it is"), "good"),
        )
        asked = question.members or (question,)
        if question.code == "recording" and any(part.finding is None for part in asked):
            warnings = [tag("p", part.message) for part in asked if part.finding is not None]
            return [title, warnings, who_owes(self)]
        if question.members:
            return [title, self._members(question)]
        if question.code == APPROVE:
            return [title, tag("p", question.message), _verdict_counts(self, self._tables["kinds"])]
        said = [title, tag("p", question.message), question.advice and hint(question.advice)]
        if question.code in GUESSES:
            shown = Evidence(self.desk, question.qsos[0])
            title.children += filter(None, [listen_buttons(self.desk, shown.lines)])
            return [*said, shown.parts()[1:]]
        is_sign = question.code in SIGNS
        caution = is_sign and hint(
            _("This is a sign, not a verdict. No score changes, and nothing of it is published.")
        )
        return [
            *said,
            self._stake(question),
            caution,
            is_sign and self._sources(question),
            self._lines(question),
        ]

    def _members(self, question: Question) -> Tag:
        rows = pd.DataFrame(
            [(member.station, member.message) for member in question.members],
            [member.key for member in question.members],
            ["station", "message"],
        )
        title = hint(_("Choose a row to answer it by itself, or leave them all as they are."))
        return self._tables["members"].draw(rows, title=title, pick=self._choose)

    def _stake(self, question: Question) -> Tag | None:
        """Return the scores and places that depend on the QSOs in question."""
        judgement = self.contest.judgement
        moved, effects = moves(question, judgement), []
        for number, outcome, old, new in moved[:_MOST_MOVES]:
            now = Standing(judgement.outcomes[number].score, old or 0, judgement.outcomes[number].status.code)
            if effect := change(now, Standing(outcome.score, new or 0, outcome.status.code)):
                effects.append(tag("p", tag("b", judgement.entries[number].name), f": {effect}"))
        if (rest := len(moved) - _MOST_MOVES) > 0:
            effects.append(tag("p", _("and {count} more {count:entrant|entrants}", count=rest)))
        lead = _("If these QSOs counted:") if question.if_credited else _("Without these QSOs:")
        return tag("div.notice.info.stake", tag("p", lead), effects) if effects else None

    def _sources(self, question: Question) -> Tag | None:
        """Where the points came from, for the station that gains by the QSOs in question."""
        from contestlib.reports.charts import sources  # matplotlib takes a second to load

        if question.code not in ("points_from_few", "exchange_changes", "one_person") or not question.qsos:
            return None
        judgement, lines = self.contest.judgement, list(question.qsos)
        gaining = judgement.qsos.other[lines] if question.code == "exchange_changes" else lines
        station = judgement.entries[judgement.lines.entry[gaining[0]]].name
        calls = {judgement.lines.calls[call] for call in judgement.qsos.worked[gaining].tolist()}
        figure = sources(judgement, [station], calls)
        figure.set_figheight(_LOW_CHART)
        return tag("div.stack", picture(figure))

    def _lines(self, question: Question) -> Tag | None:
        """Each line in question, as written, over the other log's."""
        if not question.qsos:
            return None
        qsos = self.contest.qsos
        own = qsos.iloc[list(question.qsos)]
        theirs = own["partner"].map(qsos["text"], na_action="ignore").fillna("")
        rows = own[["station"]].assign(text=(own["text"] + "\n" + theirs).str.rstrip())
        titles = (
            {"text": _("The line as written, and under it the correspondent's")}
            if own["partner"].notna().any()
            else {}
        )
        table = self._tables["lines"].draw(
            rows,
            titles=titles,
            pick=partial(one_qso, self.desk),
            button=listen_column(self.desk),
            searchable=False,
        )
        return tag("div.stack", table)

    def _answers(self, question: Question) -> list[Any]:
        """Return the reason's fields over the question's buttons. The main one changes no score."""
        leave = _("Leave all as they are") if question.members else _("Leave as is")
        return [
            tag(
                "div.row.ruling",
                self.form.text("reason", _("Reason"), size="long", placeholder=_("Reason")),
                self.form.text("clause", _("Clause"), size="short", placeholder=_("Clause")),
            ),
            tag(
                "div.row",
                action(
                    _("Approve the check") if question.code == APPROVE else leave,
                    partial(self._leave, question),
                    "primary",
                ),
                self._other_answers(question),
            ),
        ]

    def _other_answers(self, question: Question) -> Iterator[Tag]:
        """Yield the buttons beside "leave as is": what is proposed, and where to look further."""
        if question.members:
            return
        if question.finding is not None and (method := self._proposed(question.finding)):
            label = _PROPOSALS.get(question.code) or _PROPOSALS.get(method) or _("Accept")
            yield action(label, partial(self._accept, question.finding, method))
        if question.code == "lacks_qsos":
            yield action(_("Ask for the log again"), partial(self._request, question.station))
        if question.code in GUESSES:
            yield look(_("Rule on the QSO…"), partial(one_qso, self.desk, question.qsos[0]))
        elif question.code in (*OF_JOURNAL, "no_reason"):
            yield look(_("Open the journal"), partial(self.desk.kept, Journal))
        elif question.station in self.desk.stations:
            yield look(_("Open the station's card"), partial(self.desk.card, question.station))

    def _proposed(self, finding: int) -> str:
        """The method proposed, if it passes its trial. In a large contest the trial is made only now."""
        judgement = self.contest.judgement
        if (proposal := judgement.findings[finding].proposal) is None:
            return ""
        if self._tried[0] is not judgement:
            self._tried = judgement, {}
        passed = self._tried[1]
        if finding not in passed:
            try:
                passed[finding] = bool(proposal.final_arguments())
            except ContestError:
                passed[finding] = False
        return proposal.action if passed[finding] else ""

    def _leave(self, question: Question) -> Answer:
        answer = self.rule(self.contest.leave, question.key)
        return self._going_on(answer)

    def _accept(self, finding: int, method: str) -> Answer:
        accept = partial(self.contest.accept, finding, **self.why())
        if method == "configure":
            answer = with_set_up_undo(self.contest, accept, _("The start is moved."))
        else:
            answer = ruled(self.contest, accept, self.desk.judge)
        return self._going_on(answer)

    def _going_on(self, answer: Answer) -> Answer:
        """Open the next question. An undo comes back to this one."""
        answer.after_undo = partial(self._choose, self._shown)
        self._choose("")
        return answer

    def _request(self, station: str) -> Download:
        stem = file_stems([station])[station]
        draft = next(path for path in self.contest.write_log_requests() if path.stem == stem)
        return Download(draft.name, draft.read_bytes())


def _verdict_counts(screen: Screen, table: Table) -> list[Tag]:
    qsos = screen.contest.qsos
    kinds = qsos.groupby("verdict", observed=True)["credited"].agg(lines="size", confirmed_qsos="sum")
    return [
        figures({_("lines in all"): len(qsos), _("credited in all"): qsos["credited"].sum()}),
        table.draw(
            kinds.reset_index().sort_values("lines", ascending=False, kind="stable"), searchable=False
        ),
    ]


class Figures(Screen):
    title = Message("The check in figures")

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._tables = {name: Table(self, name) for name in ("kinds", "logs", "costly")}

    def draw(self) -> Tag:
        titles = {"logs": _("Verdicts and clock of each log"), "costly": _("Who cost others the most")}
        tabs = self.form.tabs("tab", titles)
        left = pane(_verdict_counts(self, self._tables["kinds"]), width="side")
        return panes(left, pane(tabs, self._table(self._tables[self.form["tab"]])))

    def _table(self, table: Table) -> Tag:
        if self.form["tab"] == "costly":
            title = hint(_("QSOs and points that others lost through each log."))
            return table.draw(self.contest.costly_logs, title=title)
        titles = {
            "CALL": _("wrong call"),
            "EXCH": _("wrong exchange"),
            "TIME": _("other time"),
            "NIL": _("not in the log"),
            "other": _("the rest"),
        }
        return table.draw(self._per_log(list(titles)[:-1]), titles=titles)

    def _per_log(self, verdicts: list[str]) -> pd.DataFrame:
        qsos = self.contest.qsos
        table: Any = self.contest.entries[["entry", "claimed_qsos", "confirmed_qsos", "clock_offset"]]
        lines = {verdict: qsos["verdict"] == verdict for verdict in verdicts} | {
            "other": ~qsos["verdict"].isin([*verdicts, "OK"])
        }
        counts = pd.DataFrame(lines).groupby(qsos["entry"].astype("str")).sum()
        return table.join(counts.where(counts > 0).astype("Int64"), on="entry")
