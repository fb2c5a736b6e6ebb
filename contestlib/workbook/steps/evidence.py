"""One QSO laid out: both logs' lines as written, what differs between them, and what is at stake."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from functools import cached_property
from typing import Any

import pandas as pd

from contestlib.core.i18n import _
from contestlib.core.rulings import KINDS, Mark, Ruling
from contestlib.core.verdicts import VERDICTS
from contestlib.tables.of_qsos import systematic_reasons
from contestlib.workbook.steps.player import listen_buttons
from contestlib.workbook.toolkit.answers import Standing, change
from contestlib.workbook.toolkit.markup import Tag, notice, pill, tag
from contestlib.workbook.toolkit.screen import Desk, both_lines
from contestlib.workbook.toolkit.table import call_link, records

_AROUND = 2  # lines of the log on each side of the QSO's; a lower page shows fewer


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
        verdict = _("{verdict} (clause {clause})", verdict=VERDICTS[own["verdict"]], clause=own["clause"])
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
