"""Rulings on whole logs and files."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal, Unpack

import numpy as np

from contestlib.contest.selecting import QsoSelection
from contestlib.contest.state import State, Why, choose, in_own_language, new_ruling
from contestlib.core import rulings
from contestlib.core.dates import as_utc
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.records import NO_TIME
from contestlib.core.rulings import Ruling
from contestlib.engine.entries.selection import lies_in
from contestlib.engine.matching.corrections import stretch
from contestlib.intake import normalise


@in_own_language
def shift_clock(
    self: State,
    station: str,
    minutes: int | Sequence[int],
    first: int | None = None,
    last: int | None = None,
    qsos: QsoSelection | None = None,
    **why: Unpack[Why],
) -> str:
    """Add minutes to a log's times. The ruling lapses when a log with mended times arrives.

    Parameters
    ----------
    station
        The entry's call; with its category where the call has two entries.
    minutes
        To add. With `qsos` it may be a list, a number for each.
    first, last
        Shift only from the QSO `first` to the QSO `last`.
    qsos
        Shift only these QSOs.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> station, logged = contest.qsos.loc[0, ["entry", "time"]]
    >>> ruling = contest.shift_clock(station, -60)
    >>> str(logged - contest.qsos.loc[0, "time"])
    '0 days 01:00:00'
    """
    own = _timed_lines(self, station)
    if qsos is not None:
        named = self._lines(qsos)
    elif first is None and last is None:
        named = own[:1]
    else:
        named = [
            own[0] if first is None else self._line(first),
            own[-1] if last is None else self._line(last),
        ]
    if not set(named) <= set(own):
        raise ContestError(_("These QSOs are not in the log of {station}.", station=station))
    if qsos is not None:
        by_line = np.ravel(minutes).tolist() * (1 if np.ndim(minutes) else len(named))
        middle = sorted(by_line)[len(by_line) // 2] if by_line else 0
        return self._on_lines(rulings.ShiftClock, named, why, minutes=middle, each=by_line)
    lines = self.judgement.lines
    logged = self.judgement.intake.lines["time"].to_numpy()[lines.row]
    return self._on_lines(
        rulings.ShiftClock,
        named,
        why,
        minutes=minutes,
        times=logged[stretch(lines, named, logged)].tolist(),
    )


@in_own_language
def swap_columns(
    self: State, station: str, field: str | None = None, qsos: QsoSelection | None = None, **why: Unpack[Why]
) -> str:
    """Read a log's sent exchange as received, and the other way round.

    Parameters
    ----------
    station
        The entry's call; with its category where the call has two entries.
    field
        Only this field of the exchange.
    qsos
        Only these lines of the log.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> station, sent = contest.qsos.loc[0, ["entry", "sent_district"]]
    >>> ruling = contest.swap_columns(station, "district")
    >>> contest.qsos.loc[0, "rcvd_district"] == sent
    True
    """
    return _on_log(
        self, rulings.SwapColumns, station, qsos, why, field=_field(self, field) if field else None
    )


@in_own_language
def reorder_fields(
    self: State,
    station: str,
    side: Literal["sent", "rcvd", "both"],
    fields: Sequence[str],
    qsos: QsoSelection | None = None,
    **why: Unpack[Why],
) -> str:
    """Read a log whose exchange has its fields in another order.

    Parameters
    ----------
    station
        The entry's call; with its category where the call has two entries.
    side
        `sent`, `rcvd` or `both`.
    fields
        For each field of the exchange, the name of the field whose column really holds it.
    qsos
        Only these lines of the log.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> station, serial = contest.qsos.loc[0, ["entry", "rcvd_serial"]]
    >>> ruling = contest.reorder_fields(station, "rcvd", ["district", "serial"])
    >>> contest.qsos.loc[0, "rcvd_district"] == serial
    True
    """
    if sorted(fields) != sorted(self.judgement.lines.values):
        raise ContestError(
            _("Name each field once: {fields}.", fields=", ".join(self.judgement.lines.values))
        )
    return _on_log(self, rulings.ReorderFields, station, qsos, why, side=side, fields=fields)


@in_own_language
def drop_column(
    self: State,
    station: str,
    side: Literal["sent", "rcvd"],
    field: str,
    qsos: QsoSelection | None = None,
    **why: Unpack[Why],
) -> str:
    """Hold nothing in one column of a log against anybody: take it from the correspondents' logs instead.

    Parameters
    ----------
    station
        The entry's call; with its category where the call has two entries.
    side
        `sent` or `rcvd`.
    field
        A field of the exchange.
    qsos
        Only these lines of the log.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> station = contest.results["entry"].iloc[0]
    >>> ruling = contest.drop_column(station, "rcvd", "serial")
    >>> contest.journal["kind"].tolist()
    ['drop_column']
    """
    return _on_log(self, rulings.DropColumn, station, qsos, why, side=side, field=_field(self, field))


@in_own_language
def accept_sent(
    self: State, station: str, field: str | None = None, qsos: QsoSelection | None = None, **why: Unpack[Why]
) -> str:
    """Take the sent exchange that a log lacks from what its correspondents copied.

    Parameters
    ----------
    station
        The entry's call; with its category where the call has two entries.
    field
        Take this field from them even where the log has a value.
    qsos
        Only these lines of the log.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> station = contest.results["entry"].iloc[0]
    >>> ruling = contest.accept_sent(station)
    >>> contest.journal["kind"].tolist()
    ['accept_sent']
    """
    if field:
        return drop_column(self, station, "sent", field, qsos, **why)
    if qsos is not None:
        raise ContestError(_("Name the field that is to be taken from the correspondents."))
    return self._on_entry(rulings.AcceptSent, station, why)


@in_own_language
def set_band(
    self: State,
    station: str,
    band: str,
    instead_of: str | None = None,
    qsos: QsoSelection | None = None,
    **why: Unpack[Why],
) -> str:
    """Read a log's QSOs as made on another band.

    Parameters
    ----------
    station
        The entry's call; with its category where the call has two entries.
    band
        Such as `40M`.
    instead_of
        Only those that the log has with this band; an empty text: with none.
    qsos
        Only these lines of the log.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> station = contest.results["entry"].iloc[0]
    >>> ruling = contest.set_band(station, "40M")
    >>> set(contest.qsos.query("entry == @station")["band"])
    {'40M'}
    """
    instead_of = instead_of and choose(instead_of, BAND_NAMES)
    value = normalise("band", band, self.regulation)
    return _on_log(
        self, rulings.SetColumn, station, qsos, why, field="band", value=value, instead_of=instead_of
    )


@in_own_language
def set_mode(
    self: State,
    station: str,
    mode: str,
    instead_of: str | None = None,
    qsos: QsoSelection | None = None,
    **why: Unpack[Why],
) -> str:
    """Read a log's QSOs as made in another mode. Their RS(T), which went with the wrong mode, is not compared.

    Parameters
    ----------
    station
        The entry's call; with its category where the call has two entries.
    mode
        Such as `CW`.
    instead_of
        Only those that the log has with this mode; an empty text: with none.
    qsos
        Only these lines of the log.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> station = contest.results["entry"].iloc[0]
    >>> ruling = contest.set_mode(station, "CW")
    >>> set(contest.qsos.query("entry == @station")["mode"])
    {'CW'}
    """
    instead_of = instead_of and choose(instead_of, MODE_NAMES)
    value = normalise("mode", mode, self.regulation)
    return _on_log(
        self,
        rulings.SetColumn,
        station,
        qsos,
        why,
        field="mode",
        value=value,
        without_rst=True,
        instead_of=instead_of,
    )


@in_own_language
def rename(self: State, station: str, call: str, **why: Unpack[Why]) -> str:
    """Give a station the call that it used on the air.

    Parameters
    ----------
    station
        The entry's call; with its category where the call has two entries.
    call
        The new call, for all of its logs and for those that it sends again.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> station = contest.results["entry"].iloc[0]
    >>> ruling = contest.rename(station, f"{station}/P")
    >>> f"{station}/P" in set(contest.results["station"])
    True
    """
    new = normalise("call", call, self.judgement.regulation)
    old = self._entry(station).station
    digests = sorted({sent.log.digest for sent in self.judgement.entrants.files if sent.station == old})
    return self._rule(rulings.Rename, why, station=old, call=new, digests=digests)


@in_own_language
def set_log(
    self: State,
    file: str,
    use: bool | None = None,
    received: datetime | str | None = None,
    call: str | None = None,
    category: str | None = None,
    **why: Unpack[Why],
) -> str:
    """Rule on one file.

    Parameters
    ----------
    file
        Its name in `logs`.
    use
        True prefers it to the call's other logs; False sets it aside.
    received
        When it came, in UTC.
    call, category
        Whose log it is, and of which category, where its header is wrong.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> ruling = contest.set_log(contest.logs["file"].iloc[0], use=False)
    >>> contest.logs["use"].iloc[0]
    'set_aside'
    """
    files = {sent.log.file: sent for sent in self.judgement.entrants.files}
    if file not in files:
        raise ContestError(_("There is no log {file}.", file=file))
    return self._rule(
        rulings.SetLog,
        why,
        station=files[file].station,
        file=file,
        digests=[files[file].log.digest],
        use=use,
        received=as_utc(received) if received else None,
        call=normalise("call", call, self.judgement.regulation) if call else None,
        category=self._categories(category),
    )


@in_own_language
def withdraw(self: State, file: str | Sequence[str], **why: Unpack[Why]) -> str:
    """Take back a wrong upload. The file is kept, but no result or document knows of it.

    Parameters
    ----------
    file
        A log, an archive, a letter or an unreadable file, as `logs` or `findings` name it.
        Each of several gets a ruling of its own, and the last one's id is returned.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> file = contest.logs["file"].iloc[0]
    >>> ruling = contest.withdraw(file)
    >>> file in set(contest.logs["file"]), (contest.folder / "logs" / file).exists()
    (False, True)
    """
    made = [_withdrawal(self, name, why) for name in ([file] if isinstance(file, str) else file or [""])]
    self._enter(made)
    return made[-1].id


def _withdrawal(self: State, file: str, why: Why) -> Ruling:
    intake = self.judgement.intake
    digests = [log.digest for log in intake.logs if lies_in(log.file, file)]
    unread = (finding for finding in intake.findings if finding.code != "withdrawn")
    if not (digests or any(file and lies_in(finding.file, file) for finding in unread)):
        raise ContestError(_("There is no log {file}.", file=file))
    return new_ruling(rulings.Withdraw, why, file=file, digests=digests)


def _on_log(
    self: State, kind: type[Ruling], station: str, qsos: QsoSelection | None, why: Why, **fields: Any
) -> str:
    if qsos is None:
        return self._on_lines(kind, _timed_lines(self, station)[:1], why, **fields)
    named = self._lines(qsos)
    if (self.judgement.lines.entry[named] != self._number(station)).any():
        raise ContestError(_("These QSOs are not in the log of {station}.", station=station))
    return self._on_lines(kind, named, why, only=True, **fields)


def _field(self: State, name: str) -> str:
    return choose(name, list(self.judgement.lines.values))


def _timed_lines(self: State, station: str) -> list[int]:
    lines = self.judgement.lines
    own = lines.of(self._number(station))
    timed = (np.flatnonzero(lines.time[own] != NO_TIME) + own.start).tolist()
    if not timed:
        raise ContestError(_("The log of {station} has no readable QSO.", station=station))
    return list(timed)
