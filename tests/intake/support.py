"""Small regulations and logs. All calls and people here are invented."""

import io
import zipfile
from datetime import UTC, datetime
from functools import cache

import openpyxl

from contestlib.core.records import to_minute
from contestlib.intake import read_files
from contestlib.regulation import parse_regulation

TEXT = """
id = "test"
title = "Test"
period = {{ clause = "1", start = 2025-02-28T15:00:00Z, timezone = "{zone}", tours = [{{ minutes = 60, count = 2 }}] }}
air = {{ clause = "2", bands = {bands}, modes = ["CW"] }}
exchange = {{ clause = "3", fields = [{fields}], serials_per_tour = {per_tour} }}
crosscheck = {{ clause = "4", tolerance_minutes = 2 }}
scoring = [{{ kind = "points", clause = "5", points = 1 }}]
categories = [{{ id = "ALL", title = "All", clause = "6" }}]
"""


@cache
def rules(kinds="serial district", bands="80M 40M", zone="UTC", per_tour=False):
    fields = ", ".join(f'{{ name = "{kind}", kind = "{kind}" }}' for kind in kinds.split())
    text = TEXT.format(fields=fields, bands=bands.split(), zone=zone, per_tour=str(per_tour).lower())
    return parse_regulation(text, "test.toml")


def minute(hour, minutes, day=28, month=2):
    return to_minute(datetime(2025, month, day, hour, minutes, tzinfo=UTC))


def read(content, regulation=None, name="a.log"):
    return read_files(
        {name: content.encode() if isinstance(content, str) else content}, regulation or rules()
    )


def zipped(members):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return output.getvalue()


def saved(book):
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return saved(book)


def exchanges(intake):
    """Each line as `sent call received`, with _ for an empty value."""
    lines = intake.lines
    columns = [*lines.filter(like="sent_"), "call", *lines.filter(like="rcvd_")]
    return [" ".join(value or "_" for value in row) for row in lines[columns].to_numpy()]


def codes(intake):
    return [finding.code for finding in intake.findings]
