"""The QSOs that a check report explains.

Lines are quoted from their fields and never as written: a record may also hold an address or an e-mail.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from contestlib import tables
from contestlib.core.i18n import Message, _
from contestlib.core.rulings import Mark, Ruling, of_kind
from contestlib.core.verdicts import BIT, VERDICTS
from contestlib.engine.judging import Judgement
from contestlib.intake import as_sent
from contestlib.reports.content import Block, Cell, Table, Text, section
from contestlib.rules.terms import PerQso

_FAULTS = {"own": Message("yours"), "partner": Message("the correspondent's")}
_SUSPECTS = {"own": Message("probably yours"), "partner": Message("probably the correspondent's")}
_MISCOPIES = ("CALL", "EXCH")
_MISMATCHES = ("TIME", "BAND", "MODE")


class QsoTables:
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
            line: each
            for each in marks
            for line, _name in self._judgement.names.find(each, [])
            if self._judgement.marks.ruled[line]
        }

    def blocks(self, number: int, lines: np.ndarray) -> Iterator[Block]:
        yield from self._losses(lines[self._lost[lines]].tolist())
        yield from section(_("QSOs credited despite a remark"), self._lines(self._remarked(lines)))
        yield from section(_("QSOs that others lost with you"), self._caused(number, lines))

    def _losses(self, lost: list[int]) -> Iterator[Block]:
        if not lost:
            yield Text(_("No QSO was lost."), "subtitle")
        causes = Counter(map(self._cause, lost))
        yield from section(_("Lost QSOs by cause"), Table((_("Reason"), _("Count")), causes.most_common()))
        yield from section(_("Lost QSOs"), self._lines(lost))

    def _remarked(self, lines: np.ndarray) -> list[int]:
        return [
            line for line in lines[self._credited[lines]].tolist() if self._column["verdict"][line] != "OK"
        ]

    def _lines(self, lines: list[int]) -> Table:
        column = self._column
        header = (
            _("Line"),
            _("Your line, and the correspondent's below it"),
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
                "\n".join(
                    filter(
                        None,
                        (self._cause(line), self._apart(line), *self._miscopies(line), self._ruling(line)),
                    )
                ),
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
            for each in judgement.entries[number].categories[:1]
            for name in judgement.regulation.category(each).bands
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

    def _cause(self, line: int) -> str:
        verdict = self._column["lost_to" if self._lost[line] else "verdict"][line]
        return str(VERDICTS[verdict]) if verdict in BIT else _("Voided by the panel")

    def _apart(self, line: int) -> str:
        partner, times = self._column["partner"][line], self._times
        if partner is None or self._column["verdict"][line] not in ("TIME", "SYSTEMATIC"):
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
        return "\n".join(self._quoted(each) for each in (line, partner) if each is not None)

    def _quoted(self, line: int) -> str:
        column = self._column
        sent, received = (self._exchange(side, line) for side in ("sent", "rcvd"))
        calls = ("call", "call2") if self._judgement.lines.listening[line] else ("station", "call")
        first, second = (column[name][line] or "?" for name in calls)
        time = "" if np.isnat(self._times[line]) else str(self._times[line]).replace("T", " ")
        khz = column["khz"][line]
        where = f"{khz:.10g}" if khz else column["band"][line]
        return " ".join(filter(None, (where, column["mode"][line], time, first, sent, second, received)))

    def _exchange(self, side: str, line: int) -> str:
        values = {name: self._column[f"{side}_{name}"][line] for name in self._fields}
        return as_sent(values, self._judgement.regulation)
