"""What each kind of ruling orders, in the words of the panel's minutes."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from contestlib.core import rulings
from contestlib.core.i18n import _, current_language
from contestlib.core.records import NO_TIME, from_minute
from contestlib.core.rulings import EntryRuling, Ruling
from contestlib.engine.judging import Judgement
from contestlib.reports.wording import band_name, moment, person_in_full, subject_name

WHOM = "\0"  # where a sentence names its targets; no printable text has it
# These keep the journal in order. They are no decisions of the panel, and no document mentions them.
UNRECORDED = (
    rulings.Undo,
    rulings.Withdraw,
    rulings.Settle,
    rulings.LeaveQuestion,
    rulings.RequestRecording,
    rulings.NoteListening,
)


class Order(NamedTuple):
    """Rulings with the same `one` make one sentence, which lists all their targets."""

    one: str
    many: str  # the same of several targets
    targets: list[str]


class Ruled:
    """A ruling with its lines, as they were before any correction."""

    def __init__(self, ruling: Any, judgement: Judgement) -> None:
        self.ruling, self.judgement = ruling, judgement
        self.lines = [line for line, _name in judgement.names.find(ruling, [])]

    @property
    def is_of_listener(self) -> bool:
        return bool(self.judgement.lines.listening[self.lines].all())

    def of_station(self, one: str, many: str = "") -> Order:
        whom = self.owner(self.lines[0]) if self.lines else present_name(self.ruling, self.judgement)
        if isinstance(self.ruling, rulings.LogCorrection) and self.ruling.only and self.lines:
            ends = " – ".join(dict.fromkeys(self.time(line) for line in (min(self.lines), max(self.lines))))
            only = _(" (only in {count} {count:line|lines}, {times})", count=len(self.lines), times=ends)
            return Order(one + only, one + only, [whom])
        return Order(one, many or one, [whom])

    def read(self, line: int, column: str) -> Any:
        return self.judgement.intake.lines[column].iat[self.judgement.lines.row[line]]

    def owner(self, line: int) -> str:
        return self.judgement.entries[self.judgement.lines.entry[line]].name

    def time(self, line: int) -> str:
        minute = self.read(line, "time")
        return "" if minute == NO_TIME else f"{moment(from_minute(minute))} UTC"

    def qso(self, line: int, *notes: str, really: bool = False) -> str:
        """Such as "R0AA — R0CB (01.03.2025 10:01 UTC, 80 m)". With `really`, a miscopied call is put right in it."""
        logged, partner = self.read(line, "call") or "?", self.judgement.qsos.partner[line]
        worked = logged
        if really and partner >= 0 and not self.judgement.lines.listening[line]:
            worked = self.judgement.entries[self.judgement.lines.entry[partner]].station
        facts = (
            self.time(line) or _("line {line}", line=self.read(line, "line")),
            band_name(self.read(line, "band")),
            *notes,
            _("{station} logged the call as {call}", station=self.owner(line), call=logged)
            if worked != logged
            else "",
        )
        return f"{self.owner(line)} — {worked} ({', '.join(filter(None, facts))})"

    def qsos(self) -> list[str]:
        """A QSO that is ruled on in both logs is named once."""
        named, partners, said = set(self.lines), self.judgement.qsos.partner, {}
        for line in self.lines:
            if (partner := int(partners[line])) not in said:
                said[line] = self.qso(
                    line,
                    _("in the logs of both")
                    if partner in named
                    else _("in the log of {call}", call=self.owner(line)),
                    really=True,
                )
        return list(said.values())

    def field(self, name: str) -> str:
        """Return a column in words: `rcvd_serial` gives "field “serial” in the exchange received"."""
        side, _mark, rest = name.partition("_")
        if side in ("sent", "rcvd") and rest:
            return f"{self.field(rest)} {side_name(side)}"
        titles = {
            field.name: _("field “{name}”", name=field.title)
            for field in self.judgement.regulation.exchange.fields
        }
        common = {
            "time": _("Time"),
            "band": _("Band"),
            "mode": _("Mode"),
            "call": _("Call"),
            "call2": _("Second call"),
        }
        return titles.get(name) or common.get(name, name).lower()


def present_name(ruling: Ruling, judgement: Judgement) -> str:
    """Of the entry that a ruling is on. The call that it bore then may be another station's now."""
    meant = judgement.targets.meant_by(ruling) if isinstance(ruling, EntryRuling) else set()
    return judgement.entries[meant.pop()].name if len(meant) == 1 else ruling.station


def side_name(side: str) -> str:
    return {
        "sent": _("in the exchange sent"),
        "rcvd": _("in the exchange received"),
        "both": _("in both exchanges"),
    }[side]


def both(parts: Iterable[str]) -> str:
    return (" " + _("and") + " ").join(parts)


def _credit(it: Ruled) -> Iterator[Order]:
    if it.is_of_listener:
        one = _("Credit the observation {whom}", whom=WHOM)
        yield Order(one, _("Credit the observations: {whom}", whom=WHOM), it.qsos())
    else:
        yield Order(_("Credit the QSO {whom}", whom=WHOM), _("Credit the QSOs: {whom}", whom=WHOM), it.qsos())


def _void(it: Ruled) -> Iterator[Order]:
    if it.ruling.not_recorded:
        one = _("Void, as missing from the audio recording, the QSO {whom}", whom=WHOM)
        yield Order(
            one, _("Void, as missing from the audio recording, the QSOs: {whom}", whom=WHOM), it.qsos()
        )
    elif it.is_of_listener:
        one = _("Void the observation {whom}", whom=WHOM)
        yield Order(one, _("Void the observations: {whom}", whom=WHOM), it.qsos())
    else:
        yield Order(_("Void the QSO {whom}", whom=WHOM), _("Void the QSOs: {whom}", whom=WHOM), it.qsos())


def _confirm(it: Ruled) -> Iterator[Order]:
    one = _("Let the verdict stand on the QSO {whom}", whom=WHOM)
    yield Order(one, _("Let the verdicts stand on the QSOs: {whom}", whom=WHOM), it.qsos())


def _pair(it: Ruled) -> Iterator[Order]:
    lines = both(map(it.qso, it.lines))
    yield Order(
        _("Take as one QSO the lines {whom}", whom=WHOM),
        _("Take as one QSO each pair of lines: {whom}", whom=WHOM),
        [lines],
    )


def _correct(it: Ruled) -> Iterator[Order]:
    field, value = it.ruling.field, it.ruling.value
    value = (
        moment(from_minute(value))
        if isinstance(value, int)
        else band_name(value)
        if field == "band"
        else value
    )
    said = {"whom": WHOM, "field": it.field(field), "value": value or "—"}
    one = _("In the line {whom} read the {field} as “{value}”", **said)
    yield Order(
        one, _("In the lines {whom} read the {field} as “{value}”", **said), list(map(it.qso, it.lines))
    )


def _shift_clock(it: Ruled) -> Iterator[Order]:
    """Word a shift of the whole log, or of a stretch, which is then named by its first and last times."""
    ruling, shifts = it.ruling, it.ruling.each or (it.ruling.minutes,)
    amount = " … ".join(dict.fromkeys(f"{shift:+}".replace("-", "−") for shift in (min(shifts), max(shifts))))
    but = _(", except the lines that another ruling has shifted") if ruling.spared else ""
    if len(it.lines) == 1 and not ruling.each:
        yield it.of_station(
            _("Correct all times in the log of {whom} by {amount} min", whom=WHOM, amount=amount) + but,
            _("Correct all times in the logs of {whom} by {amount} min", whom=WHOM, amount=amount) + but,
        )
    elif it.lines:
        ends = " – ".join(dict.fromkeys(it.time(line) for line in (min(it.lines), max(it.lines))))
        stretch = f"{ends}; " + _("lines in all: {count}", count=len(it.lines)) if ruling.each else ends
        yield it.of_station(
            _(
                "Correct the times in the log of {whom} by {amount} min ({stretch})",
                whom=WHOM,
                amount=amount,
                stretch=stretch,
            )
            + but
        )


def _swap_columns(it: Ruled) -> Iterator[Order]:
    field = f" ({it.field(it.ruling.field)})" if it.ruling.field else ""
    yield it.of_station(
        _("Read the exchange sent as received, and the other way round, for {whom}", whom=WHOM) + field
    )


def _reorder_fields(it: Ruled) -> Iterator[Order]:
    fields = it.judgement.regulation.exchange.fields
    columns = dict(zip(it.ruling.fields, fields, strict=False))
    order = ", ".join(str(columns[field.name].title) for field in fields if field.name in columns)
    yield it.of_station(
        _(
            "For {whom} read the fields {side} in this order: {order}",
            whom=WHOM,
            side=side_name(it.ruling.side),
            order=order,
        )
    )


def _drop_column(it: Ruled) -> Iterator[Order]:
    field = it.field(f"{it.ruling.side}_{it.ruling.field}")
    yield it.of_station(_("For {whom} leave the {field} unchecked", whom=WHOM, field=field))


def _set_column(it: Ruled) -> Iterator[Order]:
    ruling = it.ruling
    name = band_name if ruling.field == "band" else str
    said = {"whom": WHOM, "field": it.field(ruling.field), "value": name(ruling.value)}
    if ruling.instead_of is None:
        yield it.of_station(_("For {whom} take the {field} of every QSO as {value}", **said))
    elif ruling.instead_of:
        yield it.of_station(
            _("For {whom} read the {field} {old} as {value}", old=name(ruling.instead_of), **said)
        )
    else:
        yield it.of_station(_("For {whom} take the {field} as {value} where none is given", **said))


def _log(it: Ruled) -> Iterator[Order]:
    """Yield an order for each thing that the ruling says of a file."""
    ruling = it.ruling
    # The name that the file came under may hold an address.
    names = (log.public_name or log.file for log in it.judgement.intake.logs if log.digest in ruling.digests)
    file = next(names, "").rpartition("/")[2] if ruling.file else ""
    target = f"{ruling.station} ({file})" if ruling.station and file else ruling.station or file or "—"
    said = [
        ruling.use is True and _("Accept for judging the log {whom}", whom=WHOM),
        ruling.use is False and _("Leave out of the judging the log {whom}", whom=WHOM),
        ruling.received
        and _("Take the log {whom} as received on {time} UTC", whom=WHOM, time=moment(ruling.received)),
        ruling.call and _("Take the log {whom} as that of {call}", whom=WHOM, call=ruling.call),
        ruling.category
        and _(
            "Enter the log {whom} in the category {name}", whom=WHOM, name=ruling.category.replace(",", ", ")
        ),
    ]
    # Each file keeps a sentence of its own.
    yield from (Order(text.replace(WHOM, target), "", [target]) for text in said if text)


def _entry(it: Ruled) -> Iterator[Order]:
    """Yield an order for each fact that the ruling sets."""
    ruling = it.ruling
    people = "; ".join(map(person_in_full, ruling.operators or ()))
    said = [
        ruling.category
        and (
            _("Enter {whom} in the categories {names}", whom=WHOM, names=ruling.category.replace(",", ", "))
            if "," in ruling.category
            else _("Enter {whom} in the category {name}", whom=WHOM, name=ruling.category)
        ),
        ruling.subject
        and _("Assign {whom} to the federal subject {name}", whom=WHOM, name=subject_name(ruling.subject)),
        people and _("Record as the operators of {whom}: {people}", whom=WHOM, people=people),
        ruling.check_log is True and _("Use for checking only the QSOs of {whom}", whom=WHOM),
        ruling.check_log is False and _("Admit {whom} to the standings", whom=WHOM),
        ruling.municipality
        and _("Assign {whom} to the municipality {name}", whom=WHOM, name=ruling.municipality),
    ]
    yield from (it.of_station(text) for text in said if text)


def _penalty(it: Ruled) -> Iterator[Order]:
    points, percent = it.ruling.points, it.ruling.percent
    amounts = [
        points and _("{points} {points:point|points}", points=points),
        percent
        and _(
            "{percent}% of the score",
            percent=f"{percent:g}".replace(".", "," if current_language() == "ru" else "."),
        ),
    ]
    yield it.of_station(
        _("Impose on {whom} a penalty of {amount}", whom=WHOM, amount=both(filter(None, amounts)))
    )


def _recording(it: Ruled) -> Iterator[Order]:
    given = _("Note that an audio recording was provided by {whom}", whom=WHOM)
    yield it.of_station(
        given if it.ruling.provided else _("Note that no audio recording was provided by {whom}", whom=WHOM)
    )


def _approve_check(_it: Ruled) -> Iterator[Order]:
    yield Order(WHOM, "", [_("Approve the results of the computer's check of the logs")])


def _plain(text: Callable[[Any], str]) -> Callable[[Ruled], Iterator[Order]]:
    return lambda it: iter([it.of_station(text(it.ruling))])


ORDERS: dict[str, Callable[[Ruled], Iterator[Order]]] = {
    "credit": _credit,
    "void": _void,
    "confirm": _confirm,
    "pair": _pair,
    "correct": _correct,
    "shift_clock": _shift_clock,
    "swap_columns": _swap_columns,
    "reorder_fields": _reorder_fields,
    "drop_column": _drop_column,
    "set_column": _set_column,
    "accept_sent": _plain(
        lambda _ruling: _("Take the exchange sent by {whom} from the correspondents' logs", whom=WHOM)
    ),
    "log": _log,
    "rename": _plain(lambda ruling: _("Take {call} as the call of {whom}", whom=WHOM, call=ruling.call)),
    "entry": _entry,
    "penalty": _penalty,
    "remove": _plain(lambda _ruling: _("Remove {whom} from the standings", whom=WHOM)),
    "disqualify": _plain(lambda _ruling: _("Disqualify {whom}", whom=WHOM)),
    "reinstate": _plain(lambda _ruling: _("Reinstate {whom} in the standings", whom=WHOM)),
    "recording": _recording,
    "protest": _plain(
        lambda ruling: _("On the protest of {whom}: {decision}", whom=WHOM, decision=ruling.decision)
    ),
    "approve_check": _approve_check,
    "municipalities": _plain(
        lambda ruling: _("Confirm the number of municipalities that took part: {count}", count=ruling.count)
    ),
}
