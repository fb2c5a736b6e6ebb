"""Step 4: the disputed QSOs, the weightiest first, and the rulings on them."""

from collections.abc import Callable

import ipywidgets as widgets
import numpy as np
import pandas as pd

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.verdicts import VERDICTS
from contestlib.workbook import markup
from contestlib.workbook.evidence import evidence
from contestlib.workbook.labels import MOVES
from contestlib.workbook.panel import Panel, field, folded, offer, row
from contestlib.workbook.table import Table


class DisputesPanel(Panel):
    def build(self) -> list[widgets.Widget]:
        contest = self.contest
        self.filters = {
            "station": field(widgets.Dropdown, _("Station")),
            "verdict": field(widgets.Dropdown, _("Verdict")),
            "band": field(widgets.Dropdown, _("Band")),
            "tour": field(widgets.Dropdown, _("Tour")),
        }
        self.unreviewed = field(widgets.Checkbox, _("not yet reviewed"), indent=False, value=True)
        self.everything = field(widgets.Checkbox, _("confirmed QSOs too"), indent=False)
        self.watch(lambda: self._list(page=0), self.unreviewed, self.everything, *self.filters.values())
        self.table, self.candidates = Table(self, self.choose), Table(self, self.pair, _("Pair"), size=8)
        self.evidence, self.medals, self.safety = widgets.HTML(), Table(self), widgets.HTML()
        self.reach = field(
            widgets.Dropdown,
            _("Apply to"),
            options=[(_("the chosen QSO"), False), (_("every QSO in the list"), True)],
        )
        self.sides = field(
            widgets.Dropdown,
            "",
            options=[
                (_("on both sides"), "both"),
                (_("the station only"), "own"),
                (_("the correspondent only"), "partner"),
            ],
        )
        self.field, self.value = field(widgets.Dropdown, _("Field")), field(widgets.Text, _("New value"), 300)
        self._key: object = None
        return [
            widgets.HTML(
                _(
                    "Disputes that could move a medal or a place come first. Press ▶ to see both lines, then rule."
                )
            ),
            self.safety,
            row(*self.filters.values(), self.unreviewed, self.everything),
            self.table,
            self.evidence,
            self.why_row(),
            row(
                self.reach,
                self.sides,
                self.ruling(_("Credit"), self._on_chosen(contest.credit), "success"),
                self.ruling(_("Void"), self._on_chosen(contest.void), "danger"),
                self.ruling(_("Confirm the verdict"), self._on_chosen(contest.confirm)),
                self.ruling(
                    _("Not in the recording"),
                    self._on_chosen(lambda qsos, **rest: contest.void(qsos, not_recorded=True, **rest)),
                ),
                self.ruling(_("Undo the last ruling"), contest.undo),
            ),
            self.message,
            folded(
                {
                    _("Correct a field"): [
                        row(self.field, self.value, self.ruling(_("Correct"), self.correct))
                    ],
                    _("Other likely partners"): [self.candidates],
                    _("Are the medals safe?"): [self.medals],
                }
            ),
        ]

    def refresh(self) -> None:
        contest, regulation = self.contest, self.contest.regulation
        # QSOs are numbered anew when the logs in use change, so an old choice would name another line.
        if self._key is not contest.judgement.names:
            self._key, self.table.chosen = contest.judgement.names, None
        everything = (_("all"), "")
        offer(
            self.filters["station"],
            [everything, *((call, call) for call in contest.entries["station"].unique())],
        )
        offer(self.filters["verdict"], [everything, *((str(name), code) for code, name in VERDICTS.items())])
        offer(self.filters["band"], [everything, *((band, band) for band in regulation.air.bands)])
        offer(
            self.filters["tour"],
            [everything, *((str(n), n) for n in range(1, len(regulation.period.spans) + 1))],
        )
        fields = [(_("Call"), "call"), (_("Time, UTC"), "time"), (_("Band"), "band"), (_("Mode"), "mode")]
        for each in regulation.exchange.fields:
            fields += [
                (_("sent: {field}", field=each.title), f"sent_{each.name}"),
                (_("received: {field}", field=each.title), f"rcvd_{each.name}"),
            ]
        offer(self.field, fields)
        medals = contest.medals
        self.medals.show(medals, "category place station score worst_score safe threats")
        safe = _(
            "Medals that no open dispute can move: {safe} of {count}.",
            safe=medals["safe"].sum(),
            count=len(medals),
        )
        self.safety.value = (
            markup.notice(safe, "done" if medals["safe"].all() else "warning") if len(medals) else ""
        )
        self._list()
        self.choose(self.table.chosen)

    def _list(self, page: int | None = None) -> None:
        shown = self.contest.disputes
        moves = np.select(
            [shown[f"moves_{name}"] for name in MOVES], [str(each) for each in MOVES.values()], ""
        )
        shown = shown.assign(moves=moves)
        if self.everything.value:
            plain = self.contest.qsos.drop([*shown.index, *shown["partner"].dropna()], errors="ignore")
            plain = plain.assign(partner_station=plain["call"].astype(object), reviewed=False, moves="")
            shown = pd.concat([shown, plain]).astype({"gain": "Int64", "partner_gain": "Int64"})
        if self.unreviewed.value:
            shown = shown[~shown["reviewed"]]
        for name, choice in self.filters.items():
            if choice.value:
                fits = (shown[name] == choice.value).fillna(False)
                shown = shown[
                    fits | (shown["partner_station"] == choice.value) if name == "station" else fits
                ]
        self.table.show(
            shown,
            "station partner_station time band verdict fault gain partner_gain moves credited ruling",
            page,
        )

    def choose(self, qso: int | None) -> None:
        self.evidence.value = "" if qso is None else evidence(self.contest, qso)
        self.candidates.chosen = None
        candidates = self.contest.qsos.iloc[:0] if qso is None else self.contest.candidates(qso)
        self.candidates.show(candidates, "file line text verdict")

    def _chosen(self) -> int:
        if self.table.chosen is None:
            raise ContestError(_("Choose a QSO from the table first."))
        return int(self.table.chosen)

    def _side(self, qsos: list[int]) -> list[int]:
        """The station is the one that the list is filtered by, or else the one in the first column."""
        table = self.contest.qsos.loc[qsos]
        station = self.filters["station"].value
        theirs = (table["station"] != station) if station else pd.Series(False, table.index)
        flip = theirs != (self.sides.value == "partner")
        return (
            qsos
            if self.sides.value == "both"
            else [*table.index[~flip], *table.loc[flip, "partner"].dropna()]
        )

    def _on_chosen(self, rule: Callable[..., str]) -> Callable[..., None]:
        def apply(**why: str) -> None:
            qsos = self.table.frame.index.tolist() if self.reach.value else [self._chosen()]
            rule(self._side(qsos), both=self.sides.value == "both", **why)
            self.reach.value = False

        return apply

    def correct(self, **why: str) -> None:
        qso = next(iter(self._side([self._chosen()])), -1)
        self.contest.correct(qso, self.field.value, self.value.value, **why)

    def pair(self, other: int) -> None:
        self.act(lambda: self.contest.pair(self._chosen(), other, **self.why()) and _("Lines paired"))
