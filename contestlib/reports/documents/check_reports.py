"""What each entrant is told of their log, and the QSOs that this explains."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from math import ceil
from typing import NamedTuple

import numpy as np
import pandas as pd

from contestlib import tables
from contestlib.core.i18n import Message, _, current_language
from contestlib.core.records import from_minute
from contestlib.core.rulings import Mark, Ruling, of_kind
from contestlib.core.verdicts import BIT, VERDICTS
from contestlib.engine.judging import Judgement
from contestlib.engine.scoring.tally import arithmetic
from contestlib.intake import as_sent
from contestlib.reports.content import Bars, Block, Cell, Document, Table, Text, section
from contestlib.reports.documents.on_recordings import places_lost
from contestlib.reports.wording import STATUS_NAMES, category_title, count_titles, dates, part_title, stage
from contestlib.rules.entry import Entry
from contestlib.rules.records.sheet import PerQso
from contestlib.tables.of_qsos import systematic_reasons
from contestlib.tables.of_results import parts_of_score

_FAULTS = {"own": Message("yours"), "partner": Message("the correspondent's")}
_SUSPECTS = {"own": Message("probably yours"), "partner": Message("probably the correspondent's")}
_MISCOPIES = ("CALL", "EXCH")
_MISMATCHES = ("TIME", "BAND", "MODE")
_MOST_BARS = 36


class _Words(NamedTuple):
    """The phrases that differ between a station's report and a listener's."""

    none_lost: Message
    causes: Message
    lost: Message
    remarked: Message
    both_lines: Message
    rate: Message
    credited_bar: Message
    lost_bar: Message


_OF_QSOS = _Words(
    Message("No QSO was lost."),
    Message("Lost QSOs by cause"),
    Message("Lost QSOs"),
    Message("QSOs credited despite a remark"),
    Message("Your line, and the correspondent's below it"),
    Message("QSOs per {minutes} min (UTC)"),
    Message("credited QSOs"),
    Message("lost QSOs"),
)
_OF_OBSERVATIONS = _Words(
    Message("No observation was lost."),
    Message("Lost observations by cause"),
    Message("Lost observations"),
    Message("Observations credited despite a remark"),
    Message("Your line, and that of the station heard below it"),
    Message("Observations per {minutes} min (UTC)"),
    Message("credited observations"),
    Message("lost observations"),
)


def _words_for(entry: Entry) -> _Words:
    return _OF_OBSERVATIONS if entry.listener else _OF_QSOS


class QsoTables:
    """The tables of an entry's report that quote lines: its own that were lost or remarked on, and others' lost with it."""

    def __init__(self, judgement: Judgement) -> None:
        self._judgement = judgement
        qsos = judgement.once(tables.qsos).drop(columns="text")
        self._fields = [field.name for field in judgement.regulation.exchange.fields]
        self._column = {
            str(name): np.where(qsos[name].isna(), np.array(None), qsos[name].astype(object))
            for name in qsos
            if name != "time"
        }
        self._times = qsos["time"].dt.tz_localize(None).to_numpy("datetime64[m]")
        self._rulings = self._rulings_by_line()
        # A line is quoted in the reports of both sides, and an exchange is repeated in many lines.
        self._quoted = cache(self._quote)
        self._as_sent = cache(
            lambda *values: as_sent(dict(zip(self._fields, values, strict=True)), judgement.regulation)
        )
        self._credited = judgement.credit.credited
        self._lost = ~self._credited & ~judgement.lines.x_qso  # a withdrawn QSO was never claimed
        self._fines = np.zeros(len(judgement.lines), np.int64)
        for term in judgement.tally.terms:
            if isinstance(term, PerQso) and term.kind == "penalty":
                self._fines += term.amount.of(judgement.credit)
        # Lost lines, by the call that they would have been with.
        others = np.flatnonzero(self._lost & ~judgement.lines.listening)
        self._lost_with = {
            call: others[rows]
            for call, rows in pd.Series(others).groupby(judgement.qsos.worked[others]).indices.items()
        }

    def _rulings_by_line(self) -> dict[int, Ruling]:
        marks = of_kind(self._judgement.rulings, Mark)
        return {
            line: mark
            for mark in marks
            for line, _name in self._judgement.names.find(mark, [])
            if self._judgement.marks.ruled[line]
        }

    def blocks(self, number: int, lines: np.ndarray) -> Iterator[Block]:
        words, lost = _words_for(self._judgement.entries[number]), lines[self._lost[lines]].tolist()
        if not lost:
            yield Text(str(words.none_lost), "subtitle")
        causes = Counter(map(self._cause, lost))
        yield from section(str(words.causes), Table((_("Reason"), _("Count")), causes.most_common()))
        yield from section(str(words.lost), self._lines(lost, words))
        yield from section(str(words.remarked), self._lines(self._remarked(lines), words))
        yield from section(_("QSOs that others lost with you"), self._caused(number, lines))
        if self._judgement.sheet.has_formulas and not self._judgement.entries[number].listener:
            yield from section(
                _("Points for each QSO"), self._workings(lines[self._credited[lines]].tolist())
            )

    def _workings(self, lines: list[int]) -> Table:
        """Each line with the regulation's formula, its figures put in."""
        column, sheet = self._column, self._judgement.sheet
        rows = (
            (column["line"][line], self._quoted(line), sheet.explain(line), column["points"][line])
            for line in lines
        )
        return Table((_("Line"), _("Your line"), _("Calculation"), _("Points")), rows)

    def _remarked(self, lines: np.ndarray) -> list[int]:
        return [
            line for line in lines[self._credited[lines]].tolist() if self._column["verdict"][line] != "OK"
        ]

    def _lines(self, lines: list[int], words: _Words) -> Table:
        column = self._column
        header = (
            _("Line"),
            str(words.both_lines),
            _("Reason"),
            _("Whose error"),
            _("Points"),
            _("Penalty"),
            _("Clause"),
        )
        rows = (
            (
                column["line"][line],
                self._pair(line, column["partner"][line]),
                self._reason(line),
                self._whose(line),
                None if self._lost[line] else column["points"][line],
                int(self._fines[line]) or None,
                self._clause(line),
            )
            for line in lines
        )
        return Table(header, rows)

    def _caused(self, number: int, own: np.ndarray) -> Table:
        """Others' lines lost to this station's miscopy, to a disagreement with its log, or to a gap in it."""
        judgement, column = self._judgement, self._column
        erred, blocked = judgement.qsos.comparison.erred, judgement.credit.blocked
        with_call = self._lost_with.get(judgement.lines.station[own[0]], own[:0]) if len(own) else own
        bands = {
            name
            for category in judgement.entries[number].categories[:1]
            for name in judgement.regulation.category(category).bands
        }
        rows: list[tuple[Cell, ...]] = []
        for line in () if judgement.entries[number].listener else with_call.tolist():
            partner, cause = column["partner"][line], column["lost_to"][line]
            if partner is None:
                ours = cause == "NIL" and (not bands or column["band"][line] in bands)
            else:
                disagreed = cause in _MISMATCHES and column["suspect"][line] != "own"
                ours = judgement.lines.entry[partner] == number and bool(
                    disagreed or blocked[line] & erred[partner]
                )
            if ours:
                reason = _("Not in your log") if cause == "NIL" else self._cause(line)
                rows.append((column["entry"][line], self._pair(line, partner), reason, self._clause(line)))
        return Table(
            (_("Call"), _("The correspondent's line, and yours below it"), _("Reason"), _("Clause")), rows
        )

    def _reason(self, line: int) -> str:
        systematic = systematic_reasons(self._judgement, line)
        said = self._cause(line), self._apart(line), *systematic, *self._miscopies(line), self._ruling(line)
        return "\n".join(filter(None, said))

    def _cause(self, line: int) -> str:
        verdict = self._column["lost_to" if self._lost[line] else "verdict"][line]
        return str(VERDICTS[verdict]) if verdict in BIT else _("Voided by the panel")

    def _apart(self, line: int) -> str:
        partner, times = self._column["partner"][line], self._times
        if partner is None or self._column["verdict"][line] != "TIME":
            return ""
        minutes = abs(times[line] - times[partner]) / np.timedelta64(1, "m")
        if minutes > self._judgement.regulation.crosscheck.tolerance_minutes:
            return _("the times are {minutes} min apart", minutes=int(minutes))
        return ""

    def _miscopies(self, line: int) -> Iterator[str]:
        column, qsos = self._column, self._judgement.qsos
        partner = qsos.partner[line]
        if partner < 0 or column["verdict"][line] not in _MISCOPIES:
            return
        if self._judgement.lines.unreadable[[line, partner]].any():
            return
        for copier, sender in ((line, partner), (partner, line)):
            erred = qsos.comparison.erred[copier]
            pairs = [(column["station"][sender], column["call"][copier])] if erred & BIT["CALL"] else []
            if erred & BIT["EXCH"]:
                pairs.append((self._exchange("sent", sender), self._exchange("rcvd", copier)))
            for sent, copied in pairs:
                if sent != copied:
                    yield _("sent {sent}, copied {copied}", sent=sent or "—", copied=copied or "—")

    def _ruling(self, line: int) -> str:
        ruling = self._rulings.get(line)
        if ruling is None:
            return ""
        said = {
            "credit": _("Credited by the panel"),
            "void": _("The panel's ruling"),
            "confirm": _("Upheld by the panel"),
        }
        return ": ".join(filter(None, (said[ruling.kind], ruling.reason)))

    def _clause(self, line: int) -> str:
        ruling, column = self._rulings.get(line), self._column
        if ruling and ruling.clause:
            return ruling.clause
        if not self._lost[line] or column["lost_to"][line] == column["verdict"][line]:
            return column["clause"][line]
        return self._judgement.checked.clause_of(column["lost_to"][line]) if column["lost_to"][line] else ""

    def _whose(self, line: int) -> str:
        column = self._column
        if self._lost[line] and column["lost_to"][line] != column["verdict"][line]:
            return ""
        if column["verdict"][line] in _MISMATCHES:
            return str(_SUSPECTS.get(column["suspect"][line], _("not established")))
        erred, partner = self._judgement.qsos.comparison.erred, self._judgement.qsos.partner[line]
        if partner >= 0 and column["verdict"][line] in _MISCOPIES and erred[line] and erred[partner]:
            return _("both sides")
        return str(_FAULTS.get(column["fault"][line], ""))

    def _pair(self, line: int, partner: int | None) -> str:
        return "\n".join(self._quoted(side) for side in (line, partner) if side is not None)

    def _quote(self, line: int) -> str:
        column = self._column
        sent, received = (self._exchange(side, line) for side in ("sent", "rcvd"))
        calls = ("call", "call2") if self._judgement.lines.listening[line] else ("station", "call")
        first, second = (column[name][line] or "?" for name in calls)
        time = "" if np.isnat(self._times[line]) else str(self._times[line]).replace("T", " ")
        if self._judgement.lines.unreadable[line]:
            # Its words may be anything, an address among them, and the report is published.
            worked = second if column["partner"][line] is not None else ""
            return " ".join(filter(None, (column["band"][line], time, worked, _("(an unreadable line)"))))
        khz = column["khz"][line]
        where = f"{khz:.10g}" if khz else column["band"][line]
        return " ".join(filter(None, (where, column["mode"][line], time, first, sent, second, received)))

    def _exchange(self, side: str, line: int) -> str:
        return self._as_sent(*[self._column[f"{side}_{name}"][line] for name in self._fields])


class CheckReports:
    def __init__(self, judgement: Judgement, final: bool) -> None:
        self._judgement, self._final = judgement, final
        self._results = judgement.once(tables.results).to_dict("records")
        self._qsos = QsoTables(judgement)

    def report(self, number: int) -> Document:
        judgement = self._judgement
        entry, own = judgement.entries[number], judgement.lines.of(number)
        lines = np.arange(own.start, own.stop)
        title = _("Check report: {call}", call=entry.name)
        event = f"{judgement.regulation.title}, {dates(judgement.regulation)}. {stage(self._final)}"
        blocks = [
            Text(title, "title"),
            Text(event, "subtitle"),
            *map(Text, self.summary(number)),
            *self._score(number),
            *self._rate(lines, _words_for(entry)),
            *self._qsos.blocks(number, lines),
        ]
        return Document(title, current_language(), blocks)

    def summary(self, number: int) -> list[str]:
        """Return the sentences that open the report and the e-mail: the places, the status and the score."""
        judgement = self._judgement
        outcome = judgement.outcomes[number]
        rows = [row for row in self._results if row["entry"] == judgement.entries[number].name]
        said = []
        for row in rows:
            if row["category"]:
                place = _("place {place}", place=row["place"]) if row["place"] else _("no place")
                said.append(f"{category_title(judgement.regulation, row['category'])}: {place}")
                said += places_lost(judgement, row["category"], only=number)
        if outcome.status.code != "scored":
            clause = _("({clause} of the regulation)", clause=outcome.status.clause)
            why = " ".join(filter(None, (str(outcome.status.reason), clause)))
            said.append(_("Status") + f": {STATUS_NAMES[outcome.status.code]}. {why}".strip())
        claimed = rows[0]["claimed_score"]
        claimed_title, _credited_title = count_titles(judgement.entries[number].listener)
        stated = _("not stated") if claimed is None else claimed
        return [
            *said,
            f"{claimed_title}: {outcome.claimed}. " + _("Credited: {credited}.", credited=outcome.confirmed),
            _(
                "Score claimed: {claimed}. Score after checking: {score}.",
                claimed=stated,
                score=outcome.score,
            ),
        ]

    def _score(self, number: int) -> Iterator[Block]:
        """Yield the table of the score's parts, their arithmetic, and what each bonus or multiplier counted."""
        parts, listener = parts_of_score(self._judgement, number), self._judgement.entries[number].listener
        rows = [
            (
                part_title(str(term.label), listener),
                counted,
                None if term.kind == "multiplier" else change,
                term.clause,
            )
            for term, counted, change, _details in parts
        ]
        yield from section(
            _("How the score is made up"), Table((_("Part"), _("Count"), _("Points"), _("Clause")), rows)
        )
        yield Text(_("Total") + f": {arithmetic(self._judgement.tally.parts(number))}")
        for category, _outcome in self._judgement.outcomes[number].tables:
            yield Text(f"{category}: {arithmetic(self._judgement.tally.parts(number, category))}")
        for term, _counted, _change, details in parts:
            if details:
                yield Text(str(term.label), "heading")
                yield from map(Text, [details] if term.kind == "penalty" else details.split("; "))

    def _rate(self, lines: np.ndarray, words: _Words) -> Iterator[Block]:
        """Bars cover the tours only, so that a pause between them takes no room."""
        spans = self._judgement.regulation.period.spans
        minutes = sum(end - start for start, end in spans)
        step = next(
            (length for length in (10, 15, 30, 60) if minutes <= length * _MOST_BARS),
            60 * ceil(minutes / 60 / _MOST_BARS),
        )
        starts: list[int] = []
        for start, end in spans:
            starts += range(max(start, starts[-1] + step) if starts else start, end, step)
        # By the time as logged: a line may be judged inside a tour on its partner's time.
        lines = lines[~self._judgement.lines.x_qso[lines]]
        times = self._judgement.lines.time[lines]
        inside = lines[np.any([(start <= times) & (times <= end) for start, end in spans], axis=0)]
        bar = np.searchsorted(starts, self._judgement.lines.time[inside], "right") - 1
        credited, lost = (
            np.bincount(bar[self._judgement.credit.credited[inside] == side], minlength=len(starts)).tolist()
            for side in (True, False)
        )
        labels = (f"{from_minute(start):%H:%M}" for start in starts)
        if len(inside):
            title = _(words.rate.text, minutes=step)
            legend = str(words.credited_bar), str(words.lost_bar)
            yield Bars(title, legend, list(zip(labels, credited, lost, strict=True)))
