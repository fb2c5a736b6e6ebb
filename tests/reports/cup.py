"""An invented contest, small enough to score by hand.

R0AA    3 of 3 QSOs, two areas, three calls: (6 + 20) × 3 = 78
R0LC/P  1 of 2, having miscopied R0CB's serial: (2 + 10) × 1 = 12, second by the ratio
R0CB    1 of 3, one lost to R0LC/P and one missing from R0JD's check log: 12
"""

from email import message_from_bytes, policy
from io import BytesIO
from pathlib import Path

import docx
import openpyxl
from bs4 import BeautifulSoup
from PIL import Image
from pypdf import PdfReader

import contestlib
from tests.helpers import log

PANEL = [{"role": "chief", "name": "Судейкин А. А.", "category": "ВК", "town": "Чита"}]
PRIVATE = {"address": "7 Invented Street", "email": "nobody@example.org", "soapbox": "Phone +7 000 111-22-33"}


def qso(minute, station, sent, call, received):
    return f"3520 CW 2025-03-01 10{minute:02} {station} {sent} {call} {received}"


LOGS = [
    log(
        "R0AA",
        qso(1, "R0AA", "1 1", "R0CB", "1 2"),
        qso(12, "R0AA", "2 1", "R0LC/P", "1 3"),
        qso(33, "R0AA", "3 1", "R0JD", "1 3"),
        location="KK",
        claimed_score="80",
        operators="Образцов, Пётр, Ильич, 14.02.2011, КМС, R0AA, 1",
        club="Маяк",
        **PRIVATE,
    ),
    log(
        "R0CB",
        qso(1, "R0CB", "1 2", "R0AA", "1 1"),
        qso(20, "R0CB", "2 2", "R0LC/P", "2 3"),
        qso(40, "R0CB", "3 2", "R0JD", "9 3"),
        location="HK",
    ),
    log(
        "R0LC/P",
        qso(12, "R0LC/P", "1 3", "R0AA", "2 1"),
        qso(20, "R0LC/P", "2 3", "R0CB", "7 2"),
        location="HK",
    ),
    log("R0JD", qso(33, "R0JD", "1 3", "R0AA", "3 1"), location="AM", category_operator="CHECKLOG"),
]


def cup(folder, logs=LOGS):
    contest = contestlib.Contest.create(
        folder / "Кубок 2025", Path(__file__).with_suffix(".toml"), language="en"
    )
    contest.add_logs({f"{number}.log": text.encode() for number, text in enumerate(logs)})
    return contest


def miscopied(contest):
    return contest.qsos.query("station == 'R0LC/P' and verdict == 'EXCH'").index[0]


def rows(path):
    """The rows of all its tables, without empty cells."""
    if path.suffix == ".xlsx":
        found = [row for sheet in openpyxl.load_workbook(path, data_only=True) for row in sheet.values]
    elif path.suffix == ".docx":
        tables = docx.Document(path).tables
        found = [[cell.text for cell in row.cells] for table in tables for row in table.rows]
    else:
        found = [[cell.text for cell in row("td")] for row in page(path)("tr")]
    return [[cell for cell in row if cell not in (None, "")] for row in found]


def letter(path):
    return message_from_bytes(path.read_bytes(), policy=policy.default)


def picture(width, height, form="PNG"):
    file = BytesIO()
    Image.new("RGB", (width, height), "gold").save(file, form)
    return file.getvalue()


def page(path):
    return BeautifulSoup(path.read_bytes(), "html.parser")


def words(path):
    """All that a reader sees, between single spaces."""
    if path.suffix == ".pdf":
        parts = [each.extract_text() for each in PdfReader(path).pages]
    elif path.suffix == ".txt":
        parts = [path.read_text(encoding="utf-8-sig")]
    elif path.suffix == ".eml":
        parts = [letter(path).get_body(["plain"]).get_content()]
    elif path.suffix == ".html":
        parts = [page(path).body.get_text(" ")]
    else:
        parts = [str(cell) for row in rows(path) for cell in row]
        parts += [each.text for each in docx.Document(path).paragraphs] if path.suffix == ".docx" else []
    return " ".join(" ".join(parts).split())


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}
