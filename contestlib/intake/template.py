"""The blank sheet for entrants without a logger."""

import io

from contestlib.core.i18n import _
from contestlib.regulation import Regulation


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
