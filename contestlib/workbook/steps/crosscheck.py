"""Step 3: what the cross-check found, and the rulings that it proposes."""

from functools import partial
from typing import Any

import pandas as pd

from contestlib.core.i18n import Message, _
from contestlib.workbook.toolkit.answers import Answer, ruled, with_set_up_undo
from contestlib.workbook.toolkit.controls import action
from contestlib.workbook.toolkit.markup import Tag, figures, hint, pane, panes
from contestlib.workbook.toolkit.screen import Badge, Desk, Screen
from contestlib.workbook.toolkit.table import Table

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
}


class Crosscheck(Screen):
    title = Message("Cross-check")

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._tables = {name: Table(self, name) for name in ("kinds", "proposals", "logs", "costly")}

    def _proposed(self) -> pd.DataFrame:
        findings = self.contest.findings
        return findings[findings["proposal"] != ""]

    def badge(self) -> Badge:
        if count := len(self._proposed()):
            return Badge(str(count), "warning", _("Proposed rulings"))
        return Badge("✓" * bool(self.desk.stations), "good")

    def draw(self) -> Tag:
        qsos, proposed = self.contest.qsos, self._proposed()
        kinds = qsos.groupby("verdict", observed=True)["credited"].agg(lines="size", confirmed_qsos="sum")
        left = pane(
            figures({_("lines in all"): len(qsos), _("credited in all"): qsos["credited"].sum()}),
            self._tables["kinds"].draw(
                kinds.reset_index().sort_values("lines", ascending=False, kind="stable"), searchable=False
            ),
            width="side",
        )
        titles = {
            "proposals": _("Proposed rulings") + f" ({len(proposed)})",
            "logs": _("Verdicts and clock of each log"),
            "costly": _("Who cost others the most"),
        }
        tabs = self.form.tabs("tab", titles)
        return panes(left, pane(tabs, self._table(self._tables[self.form["tab"]], proposed)))

    def _table(self, table: Table, proposed: pd.DataFrame) -> Tag:
        if self.form["tab"] == "costly":
            return table.draw(
                self.contest.costly_logs, title=hint(_("QSOs and points that others lost through each log."))
            )
        if self.form["tab"] == "logs":
            titles = {
                "CALL": _("wrong call"),
                "EXCH": _("wrong exchange"),
                "TIME": _("other time"),
                "NIL": _("not in the log"),
                "other": _("the rest"),
            }
            return table.draw(self._per_log(list(titles)[:-1]), titles=titles)

        def button(finding: int) -> Tag:
            code, method = proposed["code"][finding], proposed["proposal"][finding]
            label = _PROPOSALS.get(code) or _PROPOSALS.get(method) or _("Accept")
            return action(label, partial(self._accept, finding, method), "small.wraps")

        return table.draw(
            proposed,
            "station file message",
            title=len(proposed) > 0
            and hint(_("Begin with these: one ruling can settle dozens of disputes.")),
            button=button,
            empty=_("Nothing is proposed. Go on to the disputes."),
        )

    def _per_log(self, verdicts: list[str]) -> pd.DataFrame:
        qsos = self.contest.qsos
        table: Any = self.contest.entries[["entry", "claimed_qsos", "confirmed_qsos", "clock_offset"]]
        lines = {each: qsos["verdict"] == each for each in verdicts} | {
            "other": ~qsos["verdict"].isin([*verdicts, "OK"])
        }
        counts = pd.DataFrame(lines).groupby(qsos["entry"].astype("str")).sum()
        return table.join(counts.where(counts > 0).astype("Int64"), on="entry")

    def _accept(self, finding: int, method: str) -> Answer:
        accept = partial(self.contest.accept, finding, judge=self.desk.judge)
        if method == "configure":
            return with_set_up_undo(self.contest, accept, _("The start is moved."))
        return ruled(self.contest, accept, self.desk.judge)
