import ast
import math

import pytest

import contestlib
from contestlib.core.resources import bundled_regulations
from contestlib.simulation import simulate
from tests.helpers import judge, log
from tests.reports.cup import page, rows, words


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
    links = {each.text: each["href"] for each in page(tmp_path / "site/index.html")("a")}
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


def test_lines_credited_on_the_partners_time_may_lie_before_the_start(tmp_path):
    calls = ["R3AA", "R3AB", "R3AC", "R3AD"]
    early = [f"3520 CW 2023-04-15 160{n} R3ZZ 2 {n} {call} 2 1" for n, call in enumerate(calls, 1)]
    others = [
        log(call, f"3520 CW 2023-04-15 170{n} {call} 2 1 R3ZZ 2 {n}") for n, call in enumerate(calls, 1)
    ]
    judge("russia-cw-2023", log("R3ZZ", *early), *others).export(tmp_path, language="en")
    assert "Systematic error" in words(tmp_path / "reports/R3ZZ.txt")
