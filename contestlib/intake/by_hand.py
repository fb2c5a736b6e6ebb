"""Logs that are kept by hand: what a judge types from paper, and the blank sheet for entrants without a logger."""

import io
import math
import re
from collections.abc import Mapping

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.radio import BANDS, MODE_FAMILIES
from contestlib.core.records import DAY, from_minute
from contestlib.intake.qso_lines import spellings
from contestlib.intake.qso_lines.grammar import Grammars, Repair
from contestlib.intake.qso_lines.spellings import pattern_of, value_of
from contestlib.intake.qso_lines.splitting import misfit, read_call
from contestlib.regulation import Regulation


def normalise(name: str, text: str, regulation: Regulation) -> str | int | float:
    """The value that a column of the lines would hold for `text`."""
    word = spellings.squeeze(text)
    if name == "time":
        return _moment(text, regulation)
    if name == "band":
        return _frequency(word, regulation)[0]
    if name in ("call", "call2"):
        return _call(word)
    if name == "mode":
        if word and word not in spellings.MODES:
            raise ContestError(
                _("“{word}” is not one of the modes {modes}", word=text, modes=", ".join(MODE_FAMILIES))
            )
        return spellings.MODES.get(word, "")
    fields = {
        f"{side}_{field.name}": field for side in ("sent", "rcvd") for field in regulation.exchange.fields
    }
    if name not in fields:
        names = ", ".join(["time", "band", "mode", "call", "call2", *fields])
        raise ContestError(
            _("A QSO line has no field “{name}”. Its fields: {names}.", name=name, names=names)
        )
    value = value_of(fields[name], word)
    if value and not any(re.fullmatch(pattern_of(fields[name]), spelt) for spelt in (value, word)):
        raise ContestError(
            _("“{word}” does not fit the exchange field {name}", word=text, name=fields[name].name)
        )
    return value


def _moment(text: str, regulation: Regulation) -> int:
    day_text, time_text = spellings.split_moment(text)
    day = spellings.read_date(spellings.squeeze(day_text), regulation.period.start_utc.date())
    clock = spellings.read_time(spellings.squeeze(time_text))
    if day is None or clock is None:
        example = f"{regulation.period.start_utc:%Y-%m-%d %H:%M}"
        raise ContestError(
            _("“{word}” is not a UTC date and time such as {example}", word=text, example=example)
        )
    return day * DAY + clock


def _frequency(word: str, regulation: Regulation) -> tuple[str, float]:
    found = spellings.read_frequency(word, regulation.air.bands)
    if not found or not found[0]:
        raise ContestError(str(misfit("freq", word)))
    return found


def _call(word: str) -> str:
    if not read_call(word):
        raise ContestError(str(misfit("call", word)))
    return word


def typed_log(
    call: str, tags: Mapping[str, str], text: str, regulation: Regulation, local_time: bool
) -> bytes:
    """A Cabrillo file in UTC from lines of: time, band (if there are several), call, sent, received."""
    call = _call(spellings.squeeze(call))
    header = [
        f"{re.sub('[^A-Z0-9]+', '-', name.upper())}: {line}"
        for name, value in tags.items()
        for line in value.splitlines()
        if line.strip()
    ]
    grammars = Grammars.of(regulation.exchange)
    qsos = []
    for number, line in enumerate(text.splitlines(), 1):
        try:
            qsos += [_typed_qso(call, line, regulation, grammars, local_time)] if line.strip() else []
        except ContestError as error:
            raise ContestError(
                _("Line {line} of the typed log: {cause}.", line=number, cause=error)
            ) from None
    if not qsos:
        raise ContestError(_("The log has no QSO lines."))
    return "\n".join(["START-OF-LOG: 3.0", f"CALLSIGN: {call}", *header, *qsos, "END-OF-LOG:", ""]).encode()


def _typed_qso(own: str, line: str, regulation: Regulation, grammars: Grammars, local_time: bool) -> str:
    """Return a typed line such as `1516 80 R0BB 001 HK06 002 AM01` as a Cabrillo line, or refuse it with the cause."""
    time, *words = grammars.words(line) or [""]
    clock = spellings.read_time(time)
    if clock is None:
        raise ContestError(str(misfit("time", time)))
    bands, modes = regulation.air.bands, regulation.air.modes
    band, khz = bands[0], math.nan
    if words and (len(bands) > 1 or re.fullmatch(spellings.FREQUENCY, words[0])):
        band, khz = _frequency(words.pop(0), regulation)
    mode = words.pop(0) if words and words[0] in spellings.MODES else modes[0] if len(modes) == 1 else "MIXED"
    call = _call(words.pop(0) if words else "")
    found, layout = grammars.typed.read(words)
    columns = [(side, field) for side in ("sent", "rcvd") for field in grammars.fields]
    needed = [(side, field) for side, field in columns if field.kind != "rst" and not field.may_be_absent]
    absent = any(f"{side}_{field.name}" not in found for side, field in needed)
    if absent or layout.repairs & Repair.EXTRA_WORD:
        names = " ".join(field.name for field in grammars.fields)
        raise ContestError(
            _("expected the sent and the received exchange ({names}), with - for a gap", names=names)
        )
    written = [found.get(f"{side}_{field.name}", "-") for side, field in columns]
    written.insert(len(grammars.fields), call)
    timezone = regulation.period.timezone if local_time else "UTC"
    minute = spellings.contest_day(clock, timezone, regulation.period.spans) * DAY + clock
    moment = from_minute(spellings.local_to_utc(minute, timezone))
    frequency = BANDS[band][0] if math.isnan(khz) else khz
    return f"QSO: {frequency:.12g} {mode} {moment:%Y-%m-%d %H%M} {own} {' '.join(written)}"


def blank_sheet(regulation: Regulation, listener: bool = False) -> bytes:
    """An XLSX log sheet for the regulation, in the current language.

    Parameters
    ----------
    regulation : Regulation
        Gives the columns: the exchange's fields, and the date, band and mode where they can vary.
    listener : bool
        Make a listener's sheet, with two calls and the number that each sent.

    Returns
    -------
    bytes
        The workbook, ready to be written to a file.

    Examples
    --------
    >>> from contestlib.intake import blank_sheet
    >>> (tmp / "sheet.xlsx").write_bytes(blank_sheet(contest.regulation)) > 0
    True
    """
    import xlsxwriter

    tours = len(regulation.period.spans) if regulation.exchange.serials_per_tour and not listener else 1
    header, headings = _header(regulation), _headings(regulation, listener)
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        # Text cells keep the zeros of 001 and stop 15.10 from becoming a date.
        text = book.add_format({"num_format": "@"})
        box = book.add_format({"num_format": "@", "bottom": 1})
        bold = book.add_format({"bold": True})
        heading = book.add_format({"bold": True, "border": 1, "text_wrap": True, "valign": "top"})
        for tour in range(1, tours + 1):
            sheet = book.add_worksheet(_("Tour {number}", number=tour) if tours > 1 else _("Log sheet"))
            sheet.set_column(0, 0, 26, text)
            sheet.set_column(1, len(headings) - 1, 14, text)
            sheet.write_string(0, 0, str(regulation.title), bold)
            rows = header if tour == 1 else {}
            for row, (label, value) in enumerate(rows.items(), 2):
                sheet.write_string(row, 0, label, bold)
                sheet.merge_range(row, 1, row, 3, "", box)
                sheet.write_string(row, 1, value, box)
            top = len(rows) + 3
            sheet.write_row(top, 0, headings, heading)
            sheet.set_row(top, 32)
            sheet.repeat_rows(top)
            sheet.set_paper(9)
            sheet.fit_to_pages(1, 0)
            sheet.hide_gridlines(0)
    return output.getvalue()


def _header(regulation: Regulation) -> dict[str, str]:
    place = _("Locator") if regulation.exchange.named("locator") else _("Location")
    labels = [_("Call sign"), _("Full name"), _("Year of birth"), _("Sport rank"), _("Category"), place]
    basis = "UTC" if regulation.period.timezone == "UTC" else _("local")
    return dict.fromkeys(labels, "") | {_("Time (local or UTC)"): basis}


def _headings(regulation: Regulation, listener: bool) -> list[str]:
    period, air, exchange = regulation.period, regulation.air, regulation.exchange
    names = [
        str(field.title) if exchange.named(field.kind) == field.name else field.name
        for field in exchange.fields
    ]
    when = [
        _("Time"),
        *[_("Date")] * (period.spans[-1][1] - period.spans[0][0] > 24 * 60),
        *[_("Band")] * (len(air.bands) > 1),
        *[_("Mode")] * (len(air.modes) > 1),
    ]
    if listener:
        heard = (
            [_("Call {number}", number=number)]
            + [_("Sent by station {number}: {field}", number=number, field=name) for name in names]
            for number in (1, 2)
        )
        return [*when, *next(heard), *next(heard)]
    return [
        *when,
        _("Call worked"),
        *(_("Sent: {field}", field=name) for name in names),
        *(_("Received: {field}", field=name) for name in names),
    ]
