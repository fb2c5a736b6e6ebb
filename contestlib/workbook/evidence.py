"""One disputed QSO laid out: both lines, with what differs marked."""

from difflib import SequenceMatcher
from typing import Any

import pandas as pd

from contestlib.contest import Contest
from contestlib.core.i18n import _
from contestlib.core.verdicts import VERDICTS
from contestlib.workbook import markup


def evidence(contest: Contest, qso: int) -> str:
    qsos = contest.qsos
    own = qsos.iloc[qso]
    partner = None if pd.isna(own["partner"]) else int(own["partner"])
    lines = [qso] if partner is None else [qso, partner]
    title = _("{verdict} (clause {clause})", verdict=VERDICTS[own["verdict"]], clause=own["clause"])
    parts = [markup.heading(f"{own['station']} — {own['call']}: {title}")]
    if own["straddles"]:
        parts.append(markup.notice(_("The two lines fall into different tours."), "warning"))
    if own["suspect"] and partner is not None:
        station = own["station"] if own["suspect"] == "own" else qsos.iloc[partner]["station"]
        parts.append(
            markup.notice(
                _("The neighbouring lines and the clock point to an error of {station}.", station=station),
                "warning",
            )
        )
    if own["ruling"] == "credit" and own["lost_to"]:
        parts.append(
            markup.notice(
                _(
                    "It still does not count: {verdict}. Credit it again to overrule that too.",
                    verdict=VERDICTS[own["lost_to"]],
                ),
                "warning",
            )
        )
    if partner is not None and not own["call2"]:
        parts.append(_side_by_side(contest, own, qsos.iloc[partner]))
    for line in lines:
        parts.append(markup.heading(qsos.iloc[line]["file"]))
        parts.append(
            markup.table(
                contest.neighbours(line, 2)[["line", "text", "verdict", "credited"]], [line], wrap=False
            )
        )
    return "".join(parts)


def _side_by_side(contest: Contest, own: Any, other: Any) -> str:
    names = [field.name for field in contest.regulation.exchange.fields]

    def said(line: Any, side: str) -> str:
        call = line["station"] if side == "sent" else line["call"]
        return " ".join([call, *(line[f"{side}_{name}"] or "–" for name in names)])

    def when(line: Any) -> str:
        return "–" if pd.isna(line["time"]) else f"{line['time']:%Y-%m-%d %H:%M}"

    rows = [
        (_("Time, UTC"), when(own), when(other)),
        (_("Band"), f"{own['band']} {own['mode']}", f"{other['band']} {other['mode']}"),
        (f"{own['station']} → {other['station']}", said(own, "sent"), said(other, "rcvd")),
        (f"{other['station']} → {own['station']}", said(own, "rcvd"), said(other, "sent")),
    ]
    titles = [_("In the log of {station}", station=line["station"]) for line in (own, other)]
    head = "".join(f"<th>{markup.text(title)}</th>" for title in titles)
    body = "".join(
        f"<tr><td>{markup.text(label)}</td><td>{_marked(left, right)}</td><td>{_marked(right, left)}</td></tr>"
        for label, left, right in rows
    )
    return f"<table><tr><th></th>{head}</tr>{body}</table>"


def _marked(text: str, other: str) -> str:
    if len(text) == len(other):
        pieces = [(mine, mine != theirs) for mine, theirs in zip(text, other, strict=True)]
    else:
        pieces = [
            (text[start:end], kind != "equal")
            for kind, start, end, *_theirs in SequenceMatcher(None, text, other).get_opcodes()
        ]
    return (
        "<code>"
        + "".join(
            f"<mark>{markup.text(piece)}</mark>" if differs else markup.text(piece)
            for piece, differs in pieces
        )
        + "</code>"
    )
