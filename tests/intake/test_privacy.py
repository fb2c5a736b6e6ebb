"""Nothing private that an entrant puts into a header reaches what is published."""

import io
import re
import zipfile

import pypdf
import pytest

from contestlib import Contest
from tests.helpers import log

PRIVATE = [
    "г. Энск, ул. Липовая, д. 7",
    "тел. +7 900 555-01-99",
    "lev.secret@example.org",
    "12 марта 1975 г.",
    "12.03.1975",
]
TRACES = re.compile(r"(?i)липовая|555-?01|secret|12 ?марта|12\.03\.1975")
PERSON = "Ершов Лев Ильич"
USUAL = {
    "OPERATORS": f"{PERSON}, 1975, КМС",
    "NAME": PERSON,
    "CLUB": "Волна",
    "CATEGORY-OPERATOR": "SINGLE-OP",
    "LOCATION": "HK",
}
TAGS = [
    *USUAL,
    *[
        "CALLSIGN",
        "CONTEST",
        "CATEGORY",
        "CATEGORY-POWER",
        "CATEGORY-BAND",
        "CATEGORY-OVERLAY",
        "CLAIMED-SCORE",
        "EMAIL",
    ],
    *["GRID-LOCATOR", "RDA-SECTION", "ADDRESS", "ADDRESS-CITY", "SOAPBOX", "CREATED-BY"],
]
EDI_KEYS = [
    "TName",
    "PSect",
    "PClub",
    "RName",
    "RCall",
    "MOpe1",
    "MOpe2",
    "RAdr1",
    "RCity",
    "RHBBS",
    "CToSc",
    "nalOpName1",
]


def call(number):
    return f"R0C{chr(65 + number // 26)}{chr(65 + number % 26)}"


def logs():
    """A station for each field and each way to write into it; all work the first one."""
    texts, hub = [], []

    def next_station():
        own, serial = call(len(hub)), len(hub) + 1
        hub.append(f"3630 PH 2025-02-28 1201 R0JZZ {serial:03} AM01 {own} 001 HK06")
        return own, f"{serial:03}"

    for tag in TAGS:
        for layout in ("{usual}, {private}", "{private} {usual}", *["{usual} {private}"] * (tag in USUAL)):
            own, serial = next_station()
            value = layout.format(usual=(USUAL | {"CALLSIGN": own}).get(tag, ""), private=", ".join(PRIVATE))
            tags = USUAL | ({"OPERATORS": own} if tag == "NAME" else {}) | {tag: value}
            texts.append(
                log(
                    tags.pop("CALLSIGN", own),
                    f"3630 PH 2025-02-28 1201 {own} 001 HK06 R0JZZ {serial} AM01",
                    **tags,
                )
            )
    for key in EDI_KEYS:
        own, serial = next_station()
        header = f"[REG1TEST;1]\nPCall={own}\nPBand=3,5 MHz\nPExch=HK06\nPSect=SO\n{key}={PERSON}, {', '.join(PRIVATE)}"
        texts.append(f"{header}\n[QSORecords;1]\n250228;1201;R0JZZ;1;59;001;59;{serial};AM01;;1;;;;\n")
    return {f"{at}.log": text.encode() for at, text in enumerate([*texts, log("R0JZZ", *hub, **USUAL)])}


def text_of(data):
    if data.startswith(b"%PDF"):
        return " ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(data)).pages)
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return " ".join(text_of(archive.read(name)) for name in archive.namelist())
    return data.decode(errors="ignore")


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    Contest.from_logs(logs(), "dfo-ssb-2025", language="ru").export(folder)
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): text_of(path.read_bytes()) for path in files}


def test_only_the_judges_own_findings_show_what_was_planted(exported):
    # A letter goes to its entrant alone, at the address that the log gave.
    exported = {
        name: re.sub(r"(?m)^To: .*", "", text) if name.endswith(".eml") else text
        for name, text in exported.items()
    }
    assert {name for name, text in exported.items() if TRACES.search(name + text)} == {"findings.csv"}


def test_the_names_are_published(exported):
    assert PERSON in exported["site/index.html"]
    assert any("Ершов" in text for name, text in exported.items() if "diploma" in name)
