import ast
import math
import re
from pathlib import Path

import openpyxl
import pytest

import contestlib
from contestlib.core.resources import bundled_regulations
from contestlib.simulation import simulate
from tests.helpers import judge, log
from tests.reports.cup import page, rows, words

SAMPLES = Path(__file__).parents[2] / "sample_logs"


def value(node):
    match node:
        case ast.BinOp(left, ast.Mult(), right):
            return math.prod(map(value, (left, right)))
        case ast.BinOp(left, sign, right):
            return value(left) + value(right) * (-1 if isinstance(sign, ast.Sub) else 1)
    return node.value


@pytest.mark.parametrize("regulation", bundled_regulations())
def test_the_documents_agree_with_the_standings(tmp_path, regulation):
    contest = contestlib.Contest.from_logs(simulate(regulation, 14, 400).files, regulation)
    contest.export(tmp_path, language="en")
    links = {
        each.text: each["href"] for each in page(tmp_path / "site/index.html").select("a[href^=reports]")
    }
    printed = [
        list(map(str, row)) for form in ("docx", "xlsx") for row in rows(tmp_path / f"protocol.{form}")
    ]
    assert len(contest.results) >= 14
    for each in contest.results.itertuples():
        figures = {each.entry, str(each.claimed_qsos), str(each.confirmed_qsos)}
        figures |= {str(each.score)} if each.status == "scored" else set()
        assert sum(figures <= set(row) for row in printed) >= 2
        total = (
            page(tmp_path / links[each.entry]).find("p", string=lambda text: text.startswith("Total:")).text
        )
        sides = total.removeprefix("Total:").replace("×", "*").replace("−", "-").split("=")
        assert {value(ast.parse(side.strip(), mode="eval").body) for side in sides} == {each.score}
    _extracts_agree(contest, tmp_path, links)
    _each_holder_has_one_row(contest, tmp_path)
    assert ["In all", str(len(contest.entries)), str(sum(contest.entries["status"] == "scored"))] in [
        row[:3] for row in rows(tmp_path / "chief-judge-report.docx")
    ]
    assert set(contest.entries["entry"]) <= {row[0] for row in rows(tmp_path / "site/logs.html") if row}


def _extracts_agree(contest, out, links):
    placed = contest.results.dropna(subset="place").groupby("entry")
    assert len(list(out.glob("extracts/*"))) == len(placed)
    for entry, own in placed:
        stem = Path(links[entry]).stem
        places, scores = (" ".join(map(str, own[name])) for name in ("place", "score"))
        assert re.search(
            f"Place {places} Total {scores} (QSOs|Observations)", words(out / f"extracts/{stem}.pdf")
        )
        assert f"Score after checking: {own['score'].iloc[0]}." in words(out / f"letters/{stem}.eml")


def _each_holder_has_one_row(contest, out):
    for_places = [each.id for each in contest.regulation.awards if each.to == "places"]
    won = contest.awards[contest.awards["award"].isin(for_places)]
    book = openpyxl.load_workbook(out / "protocol.xlsx")
    printed = [row for row in book["Awards"].values if row[-1]] if len(won) else []
    for station, own in won.groupby("station"):
        (row,) = (row for row in printed if row[0].split()[0] == station)
        assert all(title in row[-1] for title in own["title"])


def test_an_exchange_is_quoted_as_it_was_sent(tmp_path):
    ours, theirs = (
        "3520 CW 2023-04-15 1701 R3AA 2001 R0CC 6008",
        "3520 CW 2023-04-15 1701 R0CC 6003 R3AA 2001",
    )
    judge("russia-cw-2023", log("R3AA", ours), log("R0CC", theirs)).export(tmp_path, language="en")
    text = words(tmp_path / "reports/R3AA.html")
    assert "R0CC 6003 R3AA 2001" in text
    assert "sent 6003, copied 6008" in text


def test_a_team_without_an_entrant_is_told_in_words(tmp_path):
    contest = contestlib.Contest.from_logs(simulate("snezhinka-2017", 14, 400).files, "snezhinka-2017")
    contest.export(tmp_path)
    teams = [row[2] for row in openpyxl.load_workbook(tmp_path / "protocol.xlsx")["Команды"].values]
    scored = contest.results.query("status == 'scored' and category == 'MO-JUNIOR-13'")
    assert f"MO-JUNIOR-13: участника нет, засчитано {len(scored) + 1}-е место" in "\n".join(
        filter(None, teams)
    )


def test_lines_credited_on_the_partners_time_may_lie_before_the_start(tmp_path):
    calls = ["R3AA", "R3AB", "R3AC", "R3AD"]
    early = [f"3520 CW 2023-04-15 160{n} R3ZZ 2 {n} {call} 2 1" for n, call in enumerate(calls, 1)]
    others = [
        log(call, f"3520 CW 2023-04-15 170{n} {call} 2 1 R3ZZ 2 {n}") for n, call in enumerate(calls, 1)
    ]
    judge("russia-cw-2023", log("R3ZZ", *early), *others).export(tmp_path, language="en")
    assert "Systematic error" in words(tmp_path / "reports/R3ZZ.txt")


def test_clubs_countries_and_the_lines_that_paid_a_penalty_are_printed(tmp_path):
    contest = contestlib.Contest.from_logs(SAMPLES / "russian-dx-2027/logs", "russian-dx-2027")
    contest.export(tmp_path, language="en")
    site, book = rows(tmp_path / "site/index.html"), rows(tmp_path / "protocol.xlsx")
    teams = [team for _rule, own in contest.judgement.standings.tables for team in own]
    assert {team.of for team in teams} == {"club", "subject"}
    for team in teams:
        assert [team.place, team.name, team.score] in [[*row[:2], row[-1]] for row in book if row]
        assert [str(team.place), team.name] in [row[:2] for row in site]
    abroad = contest.entries.query("status == 'scored' and subject == ''").iloc[0]
    assert any({abroad["entry"], abroad["country"]} <= set(row) for row in book)
    assert "The number of categories with no scored entries" in words(tmp_path / "protocol.pdf")
    fined = contest.results.query("penalty > 0").iloc[0]
    fines = page(tmp_path / f"reports/{fined['entry']}.html").select("td[data-title=Penalty]")
    assert sum(int(cell.text or 0) for cell in fines) == fined["penalty"]
