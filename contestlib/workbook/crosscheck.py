"""Step 3: what the cross-check found, and the rulings that it proposes."""

import ipywidgets as widgets
import pandas as pd

from contestlib.core.i18n import _
from contestlib.workbook import markup
from contestlib.workbook.panel import Panel, folded, row, title
from contestlib.workbook.table import Table


class CrosscheckPanel(Panel):
    def build(self) -> list[widgets.Widget]:
        self.kinds, self.per_log, self.costly = widgets.HTML(), Table(self), Table(self)
        self.proposals = Table(self, self.accept, _("Accept"), size=6)
        return [
            widgets.HTML(
                _(
                    "Every log has been checked against all the others. Accept the proposed rulings that you agree with."
                )
            ),
            self.kinds,
            title(_("Proposed rulings")),
            self.proposals,
            row(self.judge),
            self.message,
            folded(
                {
                    _("Verdicts and clock of each log"): [self.per_log],
                    _("Logs that cost others the most"): [self.costly],
                }
            ),
        ]

    def refresh(self) -> None:
        contest = self.contest
        qsos, findings = contest.qsos, contest.findings
        kinds = qsos.groupby("verdict", observed=True)["credited"].agg(lines="size", confirmed_qsos="sum")
        self.kinds.value = markup.table(kinds.reset_index().sort_values("lines", ascending=False))
        proposed = findings[findings["proposal"] != ""]
        answers = {
            "shift_clock": _("Shift the clock"),
            "swap_columns": _("Sent and received columns swapped"),
            "accept_sent": _("Sent exchange taken from the correspondents"),
            "rename": _("Call changed"),
            "log_superseded": _("Use this file"),
            "other_contest": _("Set it aside"),
        }
        rulings = proposed["code"].map(answers).fillna(proposed["proposal"].map(answers))
        self.proposals.chosen = None
        self.proposals.show(proposed.assign(ruling=rulings), "file ruling message")
        counts = qsos.groupby(["entry", "verdict"], observed=True).size().unstack(fill_value=0)
        counts = pd.DataFrame(counts.to_numpy(), list(counts.index), list(counts.columns))
        table = contest.entries[["entry", "claimed_qsos", "confirmed_qsos", "clock_offset"]].join(
            counts, on="entry"
        )
        self.per_log.show(table.astype(dict.fromkeys(counts.columns, "Int64")))
        self.costly.show(contest.costly_logs)

    def accept(self, finding: int) -> None:
        def accept() -> str:
            self.contest.accept(finding, judge=self.judge.value)
            return _("Saved.")

        self.act(accept)
