from io import BytesIO

import docx
import openpyxl
import pytest
from pypdf import PdfReader

from contestlib.core.i18n import speaking
from contestlib.core.records import Operator
from contestlib.reports.content import Document, Signatures, Table, Text, section
from contestlib.reports.renderers.as_docx import as_docx
from contestlib.reports.renderers.as_pdf import as_pdf
from contestlib.reports.renderers.as_xlsx import as_xlsx
from contestlib.reports.wording import file_stems, public_name, team_of
from tests.helpers import log
from tests.reports.cup import LOGS, PANEL, PRIVATE, cup, miscopied, page, picture, qso, rows, words

FORMS = ["protocol.docx", "protocol.pdf", "protocol.xlsx"]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    contest = cup(tmp_path_factory.mktemp("documents"))
    contest.configure(panel=PANEL, place="Чита", norms=[{"category": "ALL", "rank": "1", "places": 1}])
    contest.configure(organiser="The Radio Club\nof Chita", emblem=picture(60, 40))
    contest.export()
    return contest.folder / "out"


@pytest.mark.parametrize("name", FORMS)
def test_the_protocol_has_the_standings(out, name):
    text = words(out / name)
    assert "1 R0AA Образцов Пётр Ильич, 2011, CMS Krasnoyarsk Krai Маяк 3 3 100" in text
    assert " 6 20 3 0 78 I 2 R0LC/P Khabarovsk Krai 2 1 50" in text
    assert "3 R0CB Khabarovsk Krai 3 1 33.3 2 10 1 0 12" in text
    assert "2 Khabarovsk Krai ALL: R0CB, score 12 ALL: R0LC/P, score 12 24" in text
    assert "Refused 4 3 1 0 0" in text


def test_the_parts_of_the_protocol_come_in_order(out):
    text, position = words(out / "protocol.pdf"), 0
    for part in (
        *(
            "APPROVED",
            "of the sitting of the panel of judges",
            "Training Cup",
            "Preliminary results",
            "Radio contacts",
            "145",
            "77",
            "01.03.2025",
            "Чита",
        ),
        *("Судейкин А. А. ВК", "The cup's regulation", "Logs received", "Everybody", "Team standings"),
        *("Titles and awards", "Check logs", "R0JD", "Rulings and protests"),
        *("The panel has resolved: 1. Approve for publication", "Fingerprint"),
        *("Chief judge", "Судейкин", "Chief secretary"),
    ):
        assert part in text[position:]
        position = text.index(part, position)


def test_numbers_in_the_spreadsheet_are_numbers(out):
    assert [3, "R0CB", "Khabarovsk Krai", 3, 1, 33.3, 2, 10, 1, 0, 12] in rows(out / "protocol.xlsx")


def test_word_gets_a4_and_repeated_headers(out):
    word = docx.Document(out / "protocol.docx")
    assert (round(word.sections[0].page_width.mm), round(word.sections[0].page_height.mm)) == (297, 210)
    assert {len(table._tbl.xpath("w:tr/w:trPr/w:tblHeader")) for table in word.tables} == {1}


def test_a_word_file_defines_the_styles_that_it_uses_and_no_other_table_styles(out):
    word = docx.Document(out / "protocol.docx")
    used = word.element.xpath("//w:pStyle/@w:val | //w:tblStyle/@w:val")
    used += word.styles.element.xpath("//w:basedOn/@w:val | //w:link/@w:val | //w:next/@w:val")
    assert set(used) <= {style.style_id for style in word.styles}
    assert word.styles.element.xpath("//w:style[@w:type='table']/@w:styleId") == ["TableNormal", "TableGrid"]


def test_a_long_table_repeats_its_header_and_loses_no_row(tmp_path):
    table = Table(["Позывной"], [[f"R{number}Z"] for number in range(70)])
    (tmp_path / "long.pdf").write_bytes(as_pdf(Document("Long", "ru", [table])))
    pages = [each.extract_text() for each in PdfReader(tmp_path / "long.pdf").pages]
    assert len(pages) > 1
    assert all("Позывной" in text and f"{n} / {len(pages)}" in text for n, text in enumerate(pages, 1))
    assert {row[0] for row in table.rows} <= set(" ".join(pages).split())


def test_a_table_is_named_on_its_later_pages(tmp_path):
    tables = [
        section(name, Table(["Call"], [[f"{name}{n}"] for n in range(50)]), name) for name in ("SO", "MO")
    ]
    document = Document("Long", "en", [*tables[0], *tables[1]])
    for form, write in {"pdf": as_pdf, "docx": as_docx, "xlsx": as_xlsx}.items():
        (tmp_path / f"long.{form}").write_bytes(write(document))
    pages = [each.extract_text() for each in PdfReader(tmp_path / "long.pdf").pages]
    assert "continued" not in pages[0]
    assert [text.splitlines()[0].strip() for text in (pages[1], pages[-1])] == [
        "SO (continued)",
        "MO (continued)",
    ]
    repeated = [
        table._tbl.xpath("w:tr[w:trPr/w:tblHeader]//w:t/text()")
        for table in docx.Document(tmp_path / "long.docx").tables
    ]
    assert repeated == [["SO", "Call"], ["MO", "Call"]]
    assert [sheet.print_title_rows for sheet in openpyxl.load_workbook(tmp_path / "long.xlsx")] == [
        "$1:$2"
    ] * 2


def test_the_last_table_of_a_sheet_repeats_its_headings_too():
    blocks = [
        *section("Logs", Table(["Count"], [[1]]), "Front"),
        *section("Readings", Table(["Clause"], [["9"]])),
    ]
    (sheet,) = openpyxl.load_workbook(BytesIO(as_xlsx(Document("T", "en", blocks))))
    assert sheet.print_title_rows == "$4:$5"


def test_a_row_of_a_sheet_has_room_for_the_breadth_of_capitals():
    blocks = section("Calls", Table(["Text"], [["aaaa " * 28], ["WWWW " * 28]]), "Calls")
    (sheet,) = openpyxl.load_workbook(BytesIO(as_xlsx(Document("T", "en", blocks))))
    one_line, two_lines = (sheet.row_dimensions[row].height for row in (3, 4))
    assert one_line < 20 < two_lines


def test_every_sheet_fits_the_paper_at_full_size(out):
    for sheet in openpyxl.load_workbook(out / "protocol.xlsx"):
        pixels = sum(7 * each.width * (each.max - each.min + 1) for each in sheet.column_dimensions.values())
        assert 240 < pixels * 25.4 / 96 < 276


@pytest.mark.parametrize(
    "name", [*FORMS, "chief-judge-report.docx", "extracts/R0AA.pdf", "diplomas/R0AA.pdf", "site/logs.html"]
)
def test_the_organiser_heads_each_document(out, name):
    assert "The Radio Club of Chita" in words(out / name)
    assert any(
        mark in (out / name).read_bytes() for mark in (b"media/image1.png", b"/Image", b"data:image/png")
    )


def test_an_extract_has_the_result_the_rivals_and_the_panel(out):
    assert {path.stem for path in out.glob("extracts/*")} == {"R0AA", "R0CB", "R0LC_P"}
    text = words(out / "extracts/R0AA.pdf")
    assert "Образцов Пётр Ильич 2011 CMS" in text
    assert "Place 1 Total 78 QSOs claimed 3 QSOs credited 3 Rank fulfilled I " in text
    assert "Entries scored in the category 3 Federal subjects that they represent 2" in text
    assert "Chief judge Судейкин А. А. ВК Чита" in text
    assert "Rank fulfilled" not in words(out / "extracts/R0CB.pdf")


def test_the_chief_judges_report_counts_the_entrants(out):
    printed = rows(out / "chief-judge-report.docx")
    for row in (
        ["Amur Oblast", "1", "0", "0"],
        ["Khabarovsk Krai", "2", "2", "0"],
        ["In all", "4", "3", "1"],
        ["CMS", "1"],
        ["I", "0", "1"],
        ["Chief judge", "Судейкин А. А.", "ВК", "Чита"],
    ):
        assert row in printed
    assert "remarks" in words(out / "chief-judge-report.docx")


def test_the_site_links_the_diplomas_and_keeps_the_score_on_a_phone(out):
    site = page(out / "site/index.html")
    assert [each.text for each in site.select("nav button")] == ["ALL", "Teams", "Awards", "Check logs"]
    winner = site.select("tbody tr")[0]
    assert [cell.text for cell in winner.select("td:not(.minor)")] == ["1", "R0AA", "3", "78", "PDF"]
    assert "R0AA" in words(out / "site" / winner("a")[1]["href"])
    assert all((out / "site" / each["href"]).is_file() for each in site("a"))
    assert not site.select("[src^=http], link")


def test_a_word_wider_than_the_page_wraps(tmp_path):
    (tmp_path / "wide.pdf").write_bytes(as_pdf(Document("Wide", "en", [Table(["A", "B"], [["W" * 300, 1]])])))
    lines = PdfReader(tmp_path / "wide.pdf").pages[0].extract_text().splitlines()
    assert "".join(lines).count("W") == 301  # and one in the footer
    assert max(line.count("W") for line in lines) < 100


@pytest.mark.parametrize("suffix", ["txt", "html"])
def test_a_check_report_explains_the_score(out, suffix):
    text = words(out / f"reports/R0AA.{suffix}")
    assert "Score claimed: 80. Score after checking: 78." in text
    assert "(6 + 20) × 3 = 78" in text
    assert "R0CB, R0JD, R0LC/P" in text


def test_a_check_report_says_whose_error_it_was(out):
    why = "Exchange miscopied\nsent 002 2, copied 007 2"
    theirs, ours = (
        "3520 CW 2025-03-01 10:20 R0LC/P 002 3 R0CB 007 2",
        "3520 CW 2025-03-01 10:20 R0CB 002 2 R0LC/P 002 3",
    )
    assert ["5", f"{ours}\n{theirs}", why, "the correspondent's", "4.1"] in rows(out / "reports/R0CB.html")
    erring = rows(out / "reports/R0LC_P.html")
    assert ["5", f"{theirs}\n{ours}", why, "yours", "4.1"] in erring
    assert ["R0CB", f"{ours}\n{theirs}", "Exchange miscopied", "4.1"] in erring
    assert "others lost" not in words(out / "reports/R0CB.txt")
    assert "R0CB 003 2 R0JD 009 3 Not in your log" in words(out / "reports/R0JD.txt")


def test_the_rate_chart_counts_each_ten_minutes(out):
    bars = page(out / "reports/R0AA.html").svg("g")
    assert [bar.find("text").text for bar in bars] == ["1", "1", "0", "1", "0", "0"]


def test_the_site_links_every_entrant_within_its_folder(out):
    links = {each.text: each["href"] for each in page(out / "site/index.html").select("a[href^=reports]")}
    assert links.keys() == {"R0AA", "R0CB", "R0LC/P", "R0JD"}
    assert all(page(out / "site" / href).h1.text == f"Check report: {call}" for call, href in links.items())


def test_what_is_published_holds_nothing_private(out):
    published = [*out.glob("site/**/*.html"), *out.glob("reports/*"), *out.glob("**/diplomas/*")]
    text = " ".join(map(words, published))
    assert "Образцов" in text
    assert [each for each in (*PRIVATE.values(), ", 2011", "14.02") if each in text] == []


def test_diplomas_go_to_those_whom_the_regulation_names(out):
    texts = {path.stem: words(path).replace(" ", "") for path in out.glob("diplomas/*")}
    assert {call: ("DIPLOMA" in text, "CERTIFICATE" in text) for call, text in texts.items()} == {
        "R0AA": (True, False),
        "R0CB": (False, True),
        "R0LC_P": (False, True),
    }
    assert len(PdfReader(out / "diplomas.pdf").pages) == 3


def test_rulings_reach_the_protocol_and_the_reports(tmp_path):
    contest = cup(tmp_path)
    contest.credit(miscopied(contest), reason="Heard on tape", judge="J")
    contest.void(contest.qsos.query("station == 'R0JD'").index[0], reason="Spotted", clause="4.9", judge="J")
    contest.penalise("R0CB", percent=25, reason="Wide signal", judge="J")
    contest.remove("R0AA", reason="Two signals", clause="4.8", judge="J")
    contest.decide_protest("R0AA", "Put me back", "Rejected", made="25.03.2025", reason="Recorded", judge="J")
    contest.export(tmp_path)
    text = words(tmp_path / "protocol.pdf")
    assert "2 R0CB Khabarovsk Krai 3 2 66.7 4 20 2 12 36" in text
    assert "R0AA ALL 3 2 removed from the standings Two signals 4.8" in text
    assert "R0AA Put me back Rejected" in text
    chief = words(tmp_path / "chief-judge-report.docx")
    assert "R0AA Put me back Rejected" in chief
    assert "removed from the standings Two signals 4.8" in chief
    report = words(tmp_path / "reports/R0CB.html")
    assert "(4 + 20) × 2 − 12 = 36" in report
    assert "Credited by the panel: Heard on tape" in report
    assert "Voided by the panel The panel's ruling: Spotted 4.9" in words(tmp_path / "reports/R0AA.html")


@pytest.mark.parametrize("typed", ["=1+1", "<b>&amp;", "#pagebreak()", '*a*_$x$\\"{{7}}'])
def test_an_entrants_text_stays_text(tmp_path, typed):
    entrant = log("R0AA", qso(1, "R0AA", "1 1", "R0CB", "1 2"), club=typed)
    contest = cup(tmp_path, [entrant, *LOGS[1:]])
    contest.penalise("R0AA", points=1, reason=typed, judge="J")
    contest.configure(place=typed)
    contest.export(tmp_path)
    for name in FORMS:
        assert f"{typed} 1 1 100" in words(tmp_path / name)
    for name in ("reports/R0AA.html", "reports/R0AA.txt", "diplomas/R0AA.pdf"):
        assert typed in words(tmp_path / name)


def test_control_characters_do_not_break_a_document(tmp_path):
    contest = cup(tmp_path)
    contest.remove("R0AA", reason="a\x01b", judge="J")
    contest.export(tmp_path)
    assert "a\ufffdb" in words(tmp_path / "protocol.docx")


def test_an_error_on_each_side_is_laid_to_both(tmp_path):
    ours, theirs = qso(1, "R0AA", "1 1", "R0CB", "4 2"), qso(1, "R0CB", "1 2", "R0AA", "1 8")
    cup(tmp_path, [log("R0AA", ours), log("R0CB", theirs)]).export(tmp_path)
    assert "sent 001 2, copied 004 2 sent 001 1, copied 001 8 both sides" in words(
        tmp_path / "reports/R0AA.html"
    )


@pytest.mark.parametrize("private", ["ann@example.org", "+7 (000) 111-22-33", "14.02.2011", "2011"])
def test_what_is_typed_beside_a_name_is_not_published(private):
    assert public_name(Operator("Doe", f"Ann {private}")) == "Doe Ann"


def test_a_withdrawn_qso_is_not_called_lost(tmp_path):
    entrant = log(
        "R0AA", qso(1, "R0AA", "1 1", "R0CB", "1 2"), "X-QSO: " + qso(2, "R0AA", "2 1", "R0ZZ", "1 2")
    )
    cup(tmp_path, [entrant, LOGS[1]]).export(tmp_path)
    assert "No QSO was lost." in words(tmp_path / "reports/R0AA.txt")


def test_file_names_are_safe_and_distinct():
    calls = ["R0A/P", "R0A_P", "r0a/p", "../x", "COM1", ""]
    assert list(file_stems(calls).values()) == ["R0A_P", "R0A_P.2", "R0A_P.3", "___X", "COM1_", "_"]


def test_documents_speak_russian(tmp_path):
    cup(tmp_path).export(tmp_path, language="ru", final=True, despite_disputes=True)
    text = words(tmp_path / "protocol.pdf")
    assert "ПРОТОКОЛ заседания судейской коллегии Учебный кубок Окончательные результаты" in text
    assert "Хабаровский край 3 1 33,3" in text
    assert "Награждается Образцов Пётр Ильич R0AA за 1-е место в виде программы ALL" in words(
        tmp_path / "diplomas/R0AA.pdf"
    )
    assert "Награждается радиостанция R0CB за участие" in words(tmp_path / "diplomas/R0CB.pdf")


def test_a_place_in_a_special_list_is_not_called_a_place_in_the_category(tmp_path):
    contest = cup(tmp_path)
    regulation = contest.folder / "regulation.toml"
    special = '{ id = "east", title = "Best in the East", clause = "9.4", places = [1], when = { subjects = ["HK"] }, '
    text = regulation.read_text(encoding="utf-8")
    regulation.write_text(
        text.replace("awards = [", f'awards = [{special}document = "diploma" }},'), encoding="utf-8"
    )
    contest.reload()
    contest.export(tmp_path)
    assert [
        "R0LC/P",
        "Best in the East (clause 9.4): place 1 in this nomination, among the entrants of ALL",
    ] in rows(tmp_path / "protocol.docx")
    assert "R0LC/P for place 1 in the nomination “Best in the East” among the entrants of ALL" in words(
        tmp_path / "diplomas/R0LC_P.pdf"
    )


def test_a_contest_without_logs_has_a_protocol(tmp_path):
    cup(tmp_path, []).export(tmp_path)
    assert "Refused 0 0 0 0 0" in words(tmp_path / "protocol.pdf")


@pytest.mark.parametrize("count", range(22, 34))
def test_the_signatures_share_their_page_with_the_resolution(count):
    table = Table(["Call"], ([f"row{number}."] for number in range(count)))
    resolution = [Text("Resolved", "heading"), Text("1. Approve."), Text("2. Confer.")]
    ending = [Text("Fingerprint", "small"), Signatures([("Chief judge", "N")])]
    pdf = as_pdf(Document("T", "en", [*section("Changes", table), *resolution, *ending]))
    last_page = PdfReader(BytesIO(pdf)).pages[-1].extract_text()
    assert "Chief judge" in last_page and "Resolved" in last_page


def test_long_names_of_sheets_keep_their_ends():
    names = [f"Subjects: the European part, group {number}" for number in (1, 2)]
    blocks = [block for name in names for block in section(name, Table(["Call"], [["R0AA"]]), name)]
    book = openpyxl.load_workbook(BytesIO(as_xlsx(Document("T", "en", blocks))))
    assert [name[-7:] for name in book.sheetnames] == ["group 1", "group 2"]


def test_a_russian_diploma_declines_the_teams_subject():
    declined = {
        "EA": "Еврейской автономной области",
        "HK": "Хабаровского края",
        "YN": "Ямало-Ненецкого автономного округа",
        "SO": "Республики Северная Осетия-Алания",
        "UD": "Удмуртской Республики",
        "MA": "Москвы",
        "SP": "Санкт-Петербурга",
    }
    with speaking("ru"):
        assert {code: team_of(code) for code in declined} == declined


def test_a_check_report_says_how_far_apart_the_times_are(tmp_path):
    cup(tmp_path, [LOGS[0].replace(" 1001 ", " 1009 "), *LOGS[1:]]).export(tmp_path)
    assert "the times are 8 min apart" in words(tmp_path / "reports/R0AA.txt")
