"""Every ruling that a judge can make, checked before it enters the journal."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, TypedDict, Unpack

import numpy as np
from pydantic import ValidationError

from contestlib.contest.state import QsoSelection, State, choose, in_own_language
from contestlib.core import rulings
from contestlib.core.dates import as_utc
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.records import NO_TIME
from contestlib.core.rulings import Ruling
from contestlib.core.verdicts import OK, VERDICT_NAMES
from contestlib.geography.subjects import subject_of_code
from contestlib.intake import normalise, parse_operators
from contestlib.regulation.loading import explain_errors


class Why(TypedDict, total=False):
    reason: str
    judge: str
    clause: str


class Decisions(State):
    """A QSO is given by its index in `qsos`, an entry by its call. Each method returns the ruling's id."""

    @in_own_language
    def credit(self, qsos: QsoSelection, both: bool = True, **why: Unpack[Why]) -> str:
        """Overrule what withholds credit now. Another fault of the line, or being a repeat, still applies."""
        judgement = self.judgement
        lines = [line for line in self._lines(qsos, both) if not judgement.lines.x_qso[line]]
        if not lines:
            raise ContestError(_("A QSO that the entrant withdrew cannot be credited."))
        lost_to = judgement.credit.lost_to
        names = [
            judgement.names.name(line).model_copy(
                update={"waives": None if lost_to[line] == OK else VERDICT_NAMES[lost_to[line]]}
            )
            for line in lines
        ]
        return self._rule(rulings.CreditQso, why, station=names[0].station, qsos=names)

    @in_own_language
    def void(
        self, qsos: QsoSelection, both: bool = True, not_recorded: bool = False, **why: Unpack[Why]
    ) -> str:
        """`not_recorded` strikes QSOs that are missing from an audio recording, in that station's log only."""
        lines = self._lines(qsos, both and not not_recorded)
        return self._on_lines(rulings.VoidQso, lines, why, not_recorded=not_recorded or None)

    @in_own_language
    def confirm(self, qsos: QsoSelection, both: bool = True, **why: Unpack[Why]) -> str:
        """Let the computer's verdict stand, and mark the QSOs as reviewed."""
        return self._on_lines(rulings.ConfirmVerdict, self._lines(qsos, both), why)

    @in_own_language
    def pair(self, qso: int, other: int, **why: Unpack[Why]) -> str:
        """Say that two lines are one QSO. They are then compared as usual."""
        both, lines = self._lines([qso, other]), self.judgement.lines
        if len(set(lines.station[both].tolist())) < 2 or lines.listening[both].any():
            raise ContestError(_("Only lines of two different transmitting stations can be paired."))
        return self._on_lines(rulings.PairLines, both, why)

    @in_own_language
    def correct(self, qso: int, field: str, value: str, **why: Unpack[Why]) -> str:
        """Read one field otherwise: time, band, mode, call, call2, sent_NAME or rcvd_NAME."""
        regulation = self.judgement.regulation
        exchange = (f"{side}_{each.name}" for side in ("sent", "rcvd") for each in regulation.exchange.fields)
        choose(field, ["time", "band", "mode", "call", "call2", *exchange])
        return self._on_lines(
            rulings.CorrectField,
            self._lines(qso),
            why,
            field=field,
            value=normalise(field, str(value), regulation),
        )

    @in_own_language
    def shift_clock(
        self,
        station: str,
        minutes: int,
        first: int | None = None,
        last: int | None = None,
        **why: Unpack[Why],
    ) -> str:
        """Add minutes to a log's times: all of them, or from the QSO `first` to the QSO `last`."""
        own = self._timed_lines(station)
        anchors = own[:1]
        if first is not None or last is not None:
            anchors = [
                own[0] if first is None else self._lines(first)[0],
                own[-1] if last is None else self._lines(last)[0],
            ]
        if not set(anchors) <= set(own):
            raise ContestError(_("These QSOs are not in the log of {station}.", station=station))
        return self._on_lines(rulings.ShiftClock, anchors, why, minutes=minutes)

    @in_own_language
    def swap_columns(self, station: str, field: str | None = None, **why: Unpack[Why]) -> str:
        """Read a log's sent exchange as received, and the other way round: all of it, or one field."""
        if field:
            choose(field, [each.name for each in self.judgement.regulation.exchange.fields])
        return self._on_lines(rulings.SwapColumns, self._timed_lines(station)[:1], why, field=field)

    @in_own_language
    def accept_sent(self, station: str, **why: Unpack[Why]) -> str:
        """Take the sent exchange that a log lacks from what its correspondents copied."""
        return self._on_entry(rulings.AcceptSent, station, why)

    @in_own_language
    def rename(self, station: str, call: str, **why: Unpack[Why]) -> str:
        """Give a station the call that it used on the air."""
        new = normalise("call", call, self.judgement.regulation)
        return self._rule(rulings.Rename, why, station=self._entry(station).station, call=new)

    @in_own_language
    def set_log(
        self,
        file: str,
        use: bool | None = None,
        received: datetime | str | None = None,
        call: str | None = None,
        category: str | None = None,
        **why: Unpack[Why],
    ) -> str:
        """Rule on one file of `logs`: prefer it or set it aside, or give its time of receipt, call or category."""
        logs = {log.file: log for log in self.judgement.intake.logs}
        if file not in logs:
            raise ContestError(_("There is no log {file}.", file=file))
        return self._rule(
            rulings.SetLog,
            why,
            station=logs[file].station,
            file=file,
            digests=[logs[file].digest],
            use=use,
            received=as_utc(received) if received else None,
            call=normalise("call", call, self.judgement.regulation) if call else None,
            category=self._categories(category),
        )

    @in_own_language
    def set_entry(
        self,
        station: str,
        category: str | None = None,
        subject: str | None = None,
        operators: str | Iterable[str] | None = None,
        received: datetime | str | None = None,
        check_log: bool | None = None,
        municipality: str | None = None,
        **why: Unpack[Why],
    ) -> str:
        """Set what a header lacks or has wrong. `operators` are lines as in OPERATORS; categories may be several."""
        entry = self._entry(station)
        if subject and not subject_of_code(subject):
            raise ContestError(_("{code} is not the code of a subject.", code=subject))
        people = operators.splitlines() if isinstance(operators, str) else operators
        facts = {
            "category": self._categories(category),
            "subject": subject_of_code(subject) if subject else None,
            "operators": parse_operators(people) if people else None,
            "check_log": check_log,
            "municipality": municipality or None,
        }
        made = []
        if received:
            # Tied to the files, so that it says nothing of a log sent later.
            digests = [log.digest for log in entry.logs]
            when = as_utc(received)
            made.append(
                _ruling(
                    rulings.SetLog, why, station=entry.name, file=entry.file, digests=digests, received=when
                )
            )
        if any(value is not None for value in facts.values()):
            made.append(_ruling(rulings.SetEntry, why, station=entry.name, **facts))
        if not made:
            raise ContestError(_("Nothing was changed."))
        self._enter(made)
        return made[-1].id

    @in_own_language
    def penalise(
        self, station: str, points: int | None = None, percent: float | None = None, **why: Unpack[Why]
    ) -> str:
        if not (points or percent):
            raise ContestError(_("Give the penalty in points or in percent."))
        return self._on_entry(rulings.Penalise, station, why, points=points or None, percent=percent or None)

    @in_own_language
    def remove(self, station: str, **why: Unpack[Why]) -> str:
        return self._on_entry(rulings.Remove, station, why)

    @in_own_language
    def disqualify(self, station: str, **why: Unpack[Why]) -> str:
        return self._on_entry(rulings.Disqualify, station, why)

    @in_own_language
    def reinstate(self, station: str, **why: Unpack[Why]) -> str:
        """Lift a removal, the regulation's or the judge's, or a disqualification."""
        return self._on_entry(rulings.Reinstate, station, why)

    @in_own_language
    def recording(self, station: str, provided: bool, **why: Unpack[Why]) -> str:
        return self._on_entry(rulings.NoteRecording, station, why, provided=provided)

    @in_own_language
    def count_municipalities(self, count: int, **why: Unpack[Why]) -> str:
        """Confirm how many municipalities took part, where the event's validity depends on it."""
        return self._rule(rulings.CountMunicipalities, why, count=count)

    @in_own_language
    def decide_protest(self, station: str, claim: str, decision: str, **why: Unpack[Why]) -> str:
        """Record a protest and the panel's answer for the protocol. It changes no score by itself."""
        return self._on_entry(rulings.DecideProtest, station, why, claim=claim, decision=decision)

    @in_own_language
    def accept(self, finding: int, **why: Unpack[Why]) -> str:
        """Make the ruling that a row of `findings` proposes."""
        findings = self.judgement.findings
        if not 0 <= finding < len(findings) or (proposal := findings[finding].proposal) is None:
            raise ContestError(_("This finding proposes no ruling."))
        why["reason"] = why.get("reason") or str(findings[finding].message)
        return str(getattr(self, proposal.action)(**proposal.arguments, **why))

    @in_own_language
    def undo(self, ruling: str | None = None, **why: Unpack[Why]) -> str:
        """Undo a ruling by its id, or the last one in force. The journal keeps both."""
        judgement = self.judgement
        undone = [each for each in judgement.journal if each.id == ruling] if ruling else judgement.rulings
        if not undone:
            raise ContestError(_("There is no such ruling to undo."))
        return self._rule(rulings.Undo, why, station=undone[-1].station, undoes=undone[-1].id)

    def _rule(self, kind: type[Ruling], why: Why, **fields: Any) -> str:
        ruling = _ruling(kind, why, **fields)
        self._enter([ruling])
        return ruling.id

    def _on_lines(self, kind: type[Ruling], lines: list[int], why: Why, **fields: Any) -> str:
        names = [self.judgement.names.name(line) for line in lines]
        return self._rule(kind, why, station=names[0].station, qsos=names, **fields)

    def _on_entry(self, kind: type[Ruling], station: str, why: Why, **fields: Any) -> str:
        return self._rule(kind, why, station=self._entry(station).name, **fields)

    def _timed_lines(self, station: str) -> list[int]:
        lines = self.judgement.lines
        own = lines.of(self._number(station))
        timed = (np.flatnonzero(lines.time[own] != NO_TIME) + own.start).tolist()
        if not timed:
            raise ContestError(_("The log of {station} has no readable QSO.", station=station))
        return list(timed)

    def _categories(self, text: str | None) -> str | None:
        known = [category.id for category in self.judgement.regulation.categories]
        return ",".join(choose(name.strip(), known) for name in text.split(",")) if text else None


def _ruling(kind: type[Ruling], why: Why, **fields: Any) -> Ruling:
    data = {**why, **fields}
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        raise ContestError(explain_errors(error, data, str(kind.title))) from None
