"""One ruling on several ticked disputes."""

from functools import partial

import pandas as pd

from contestlib.core.i18n import Message, _
from contestlib.workbook.controls import look
from contestlib.workbook.markup import Handler, Tag, heading, row
from contestlib.workbook.outcomes import Answer, Question
from contestlib.workbook.qso_rulings import QsoRulings
from contestlib.workbook.table import Table

_ASKED = {
    "credit": Message("Credit these QSOs? There are {count}."),
    "void": Message("Void these QSOs? There are {count}."),
    "confirm": Message("Leave these QSOs as the computer judged them? There are {count}."),
}


def ticked_pane(screen: QsoRulings, table: Table, ticked: pd.DataFrame, station: str, untick: Handler) -> Tag:
    """`station` is the one that the queue is filtered by: a ruling may be for its side alone."""
    sides = {"both": _("in both logs")}
    if station:
        sides |= {
            "own": _("only for {station}", station=station),
            "partner": _("only for the correspondents"),
        }
    title = row(
        heading(_("Ticked QSOs: {count}", count=len(ticked))),
        look(_("Untick all"), untick, "small", "Escape"),
    )
    rows = table.draw(ticked, "station partner_station time band verdict", title=title)
    return screen.many_pane(rows, partial(_ask, screen, ticked, station), sides)


def _ask(screen: QsoRulings, ticked: pd.DataFrame, station: str, kind: str) -> Question:
    qsos = ticked.index.tolist()
    if screen.form["sides"] != "both":
        mine = (ticked["station"] == station) == (screen.form["sides"] == "own")
        qsos = [*ticked.index[mine], *ticked.loc[~mine, "partner"].dropna()]

    def rule() -> Answer:
        # The lines of the wanted side are already picked out.
        if screen.form["sides"] != "both":
            screen.form["sides"] = "own"
        return screen.rule_on(qsos, kind)

    return Question(_(_ASKED[kind].text, count=len(qsos)), _("Yes, all {count}", count=len(qsos)), rule)
