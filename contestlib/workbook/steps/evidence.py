"""One QSO laid out: what is at stake, what differs, and both logs' lines as written."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import Any

import pandas as pd

from contestlib.core.i18n import _
from contestlib.core.rulings import KINDS
from contestlib.core.verdicts import VERDICTS
from contestlib.workbook.toolkit.answers import change
from contestlib.workbook.toolkit.markup import Tag, pill, tag
from contestlib.workbook.toolkit.screen import Desk
from contestlib.workbook.toolkit.table import call_link, records

_AROUND = 2  # lines on each side; a low page shows one


def evidence(desk: Desk, qso: int) -> list[Tag | None]:
    qsos = desk.contest.qsos
    own = qsos.iloc[qso]
    other = None if pd.isna(own["partner"]) else qsos.iloc[int(own["partner"])]
    comparable = other is not None and not own["call2"]
    fields = [each.name for each in desk.contest.regulation.exchange.fields] if comparable else []
    return [
        _title(desk, own, other),
        _stake(desk, qso),
        _compared(own, other, fields) if comparable else None,
        tag("table.logs", _log(desk, own, other if comparable else None, fields)),
        tag("table.logs", _log(desk, other, own if comparable else None, fields))
        if other is not None
        else _unpaired(desk, own),
        tag("p.hint", " ".join(_remarks(own, other))),
    ]


def _title(desk: Desk, own: Any, other: Any) -> Tag:
    called = own["call"] if other is None else other["entry"]
    verdict = _("{verdict} (clause {clause})", verdict=VERDICTS[own["verdict"]], clause=own["clause"])
    return tag(
        "div.case",
        tag("h2", call_link(desk, own["entry"]), " — ", call_link(desk, called or "?")),
        pill(verdict, "good" if own["verdict"] == "OK" else "warning"),
        own["ruling"] and pill(KINDS[own["ruling"]], "info"),
    )


def _stake(desk: Desk, qso: int) -> Tag | None:
    stake = desk.contest.stake(qso).fillna({"place": 0, "new_place": 0})
    if stake.empty:
        return None
    several = stake["entry"].duplicated(keep=False)
    effects = []
    for side, named in zip(records(stake), several, strict=True):
        if effect := change(
            (side.score, side.place, side.status), (side.new_score, side.new_place, side.new_status)
        ):
            effects.append(tag("p", tag("b", side.entry), f" ({side.category})" * named, f": {effect}"))
    lead = _("If credited:") if stake["action"].iloc[0] == "credit" else _("If voided:")
    return tag("div.notice.info.stake", tag("p", lead), effects or tag("p", _("no score changes")))


def _remarks(own: Any, other: Any) -> Iterator[str]:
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


def _compared(own: Any, other: Any, fields: list[str]) -> Tag:
    def said(line: Any, side: str) -> str:
        call = line["station"] if side == "sent" else line["call"]
        return " ".join([call, *(line[f"{side}_{name}"] or "–" for name in fields)])

    def facts(line: Any, first: str, second: str) -> list[str]:
        time = "–" if pd.isna(line["time"]) else f"{line['time']:%d.%m %H:%M}"
        return [time, f"{line['band']} {line['mode']}", said(line, first), said(line, second)]

    ours, theirs = facts(own, "sent", "rcvd"), facts(other, "rcvd", "sent")
    titles = [
        _("Time, UTC"),
        _("Band"),
        *(_("Sent by {station}", station=each["station"]) for each in (own, other)),
    ]
    rows = (
        tag(
            "tr",
            tag("td", _("In the log of {station}", station=line["station"])),
            (tag("td", _marked(*pair)) for pair in zip(mine, yours, strict=True)),
        )
        for line, mine, yours in ((own, ours, theirs), (other, theirs, ours))
    )
    return tag(
        "table.compared", tag("tbody", tag("tr", tag("th"), (tag("th", each) for each in titles)), rows)
    )


def _marked(text: str, other: str) -> Tag:
    if len(text) == len(other):
        pieces = [(mine, mine != theirs) for mine, theirs in zip(text, other, strict=True)]
    else:
        changes = SequenceMatcher(None, text, other).get_opcodes()
        pieces = [(text[start:end], kind != "equal") for kind, start, end, *_theirs in changes]
    return tag("code", (tag("mark", piece) if differs else piece for piece, differs in pieces))


def _log(desk: Desk, line: Any, other: Any, fields: list[str]) -> Tag:
    lines = desk.contest.neighbours(line.name, _AROUND)
    differing = [] if other is None else list(_differing(line, other, fields))
    return _lines(lines, line.name, line["file"], line.name, differing)


def _unpaired(desk: Desk, own: Any) -> Tag | None:
    """Where the QSO would stand in the correspondent's log."""
    if own["call"] not in desk.stations or pd.isna(own["time"]):
        return None
    log = desk.contest.log_of(desk.stations[own["call"]]).dropna(subset="time")
    if log.empty:
        return None
    nearest = int((log["time"] - own["time"]).abs().idxmin())
    title = _("{file}, at that time", file=log.loc[nearest, "file"])
    return tag("table.logs", _lines(desk.contest.neighbours(nearest, _AROUND), nearest, title, None, []))


def _lines(lines: pd.DataFrame, middle: int, title: str, chosen: int | None, differing: list[str]) -> Tag:
    rows = (
        tag(
            "tr.far" if abs(qso - middle) > 1 else "tr",
            tag("td.number", number),
            tag("td", _as_written(text, differing * (qso == chosen))),
            tag(
                "td",
                pill(_("credited") if credited else _("not credited"), "good" if credited else "error")
                if qso == chosen
                else None,
            ),
            aria_selected="true" if qso == chosen else None,
        )
        for qso, number, text, credited in lines[["line", "text", "credited"]].itertuples()
    )
    return tag("tbody", tag("tr", tag("th", title, colspan=3)), rows)


def _differing(line: Any, other: Any, fields: list[str]) -> Iterator[str]:
    """Patterns for the words of a line that the other log has otherwise."""
    if line["verdict"] == "TIME" and not pd.isna(line["time"]):
        yield f"{line['time']:%H:?%M}"
    if line["band"] != other["band"] and not pd.isna(line["khz"]):
        yield str(int(line["khz"]))
    pairs = [("call", "station"), ("mode", "mode")]
    pairs += [
        (f"{one}_{name}", f"{two}_{name}")
        for name in fields
        for one, two in (("sent", "rcvd"), ("rcvd", "sent"))
    ]
    yield from (
        f"0*{re.escape(line[mine])}" for mine, theirs in pairs if line[mine] not in ("", other[theirs])
    )


def _as_written(text: str, patterns: list[str]) -> Tag:
    """A word is marked only where it stands once, so that no mark can point at the wrong column."""
    found = [list(re.finditer(rf"(?<![\w-]){each}(?![\w-])", text, re.IGNORECASE)) for each in patterns]
    pieces: list[Tag | str] = []
    end = 0
    for start, stop in sorted({each[0].span() for each in found if len(each) == 1}):
        if start >= end:
            pieces += [text[end:start], tag("mark", text[start:stop])]
            end = stop
    return tag("code", pieces, text[end:])
