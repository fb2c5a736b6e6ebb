"""Nothing private that an entrant puts into a header, a table or a file's name reaches what is published."""

import email
import io
import re
import zipfile

import pypdf
import pytest

from contestlib import Contest
from tests.helpers import log
from tests.intake.support import workbook, zipped
from tests.intake.test_letters import letter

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


def qso(own, worked):
    return f"3630 PH 2025-02-28 1201 {own} 001 HK06 {worked} 001 HK06"


def in_a_letter(text, name):
    mail = letter()
    mail.add_attachment(text.encode(), "application", "octet-stream", filename=name)
    return mail.as_bytes()


def test_no_file_name_or_unreadable_line_gives_an_address_away(tmp_path):
    table = [["Позывной", "R0CD"], ["Время UTC", "Диапазон", "Позывной", "Передан", "Принят"]]
    table += [["1201", "80", "R0CC", "001 HK06", "001 HK06"], ["", "", "Пермь", "Липовая 7", "555-01-99"]]
    files = {
        "R0CA (lev.secret@example.org).log": log("R0CA", qso("R0CA", "R0CB"), **USUAL).encode(),
        "secret.eml": in_a_letter(log("R0CB", qso("R0CB", "R0CA"), **USUAL), "Липовая 7.log"),
        "R0CC +7 900 555-01-99.log": log(
            "R0CC", qso("R0CC", "R0CD"), "5550199 тел secret Липовая 7", **USUAL
        ).encode(),
        "plain.xlsx": workbook(*table),
        "b.eml": in_a_letter(log("", **USUAL), "secret.log"),
    }
    contest = Contest.from_logs(files, "dfo-ssb-2025", language="ru")
    contest.set_log("b.eml/secret.log", use=False)
    assert contest.qsos["verdict"].tolist() == ["OK", "OK", "OK", "UNREADABLE", "OK"]
    assert "secret.eml/Липовая 7.log" in set(contest.qsos["file"])  # the judge sees the real names
    contest.export(tmp_path)
    texts = {path.name: text_of(path.read_bytes()) for path in tmp_path.rglob("*.*") if path.suffix != ".eml"}
    # A line's words are kept in Latin look-alikes.
    traces = re.compile(f"{TRACES.pattern}|ЛИПOBAЯ|5550199")
    assert {name for name, text in texts.items() if traces.search(text)} == {"findings.csv"}
    assert "plain.xlsx" in texts["qsos.csv"]


@pytest.mark.parametrize(
    "mail",
    [
        letter("My log is attached."),
        letter(attached="%PDF-1.4"),
        letter(attached="PK\x03\x04 cut short"),
        letter(attached=letter("My log is attached."), sender="secretary"),
        letter(
            "-------- Forwarded message --------\nFrom: r0aa@example.org\n\nAttached.", sender="secretary"
        ),
    ],
    ids=["forgotten", "pdf", "damaged archive", "forwarded whole", "forwarded in the text"],
)
def test_the_reply_to_a_letter_without_a_readable_log_goes_to_its_sender(tmp_path, mail):
    contest = Contest.create(tmp_path / "contest", "dfo-ssb-2025", language="en")
    contest.add_logs({"mail.zip": zipped({"a.eml": mail.as_bytes()})})
    (draft,) = contest.write_acknowledgements()
    assert email.message_from_bytes(draft.read_bytes())["To"] == "r0aa@example.org"


def test_a_reply_does_not_tell_one_sender_of_a_log_the_address_of_another(tmp_path):
    contest = Contest.create(tmp_path / "contest", "dfo-ssb-2025", language="en")
    first, second = (log("R0CA", qso("R0CA", worked), **USUAL) for worked in ("R0CB", "R0CC"))
    mails = letter(attached=first, sender="secret"), letter(attached=second, sender="stranger", day=2)
    contest.add_logs({f"{at}.eml": mail.as_bytes() for at, mail in enumerate(mails)})
    assert "other_sender" in set(contest.findings["code"])
    (draft,) = contest.write_acknowledgements()
    assert b"secret" not in email.message_from_bytes(draft.read_bytes()).get_payload(decode=True)
