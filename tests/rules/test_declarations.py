"""A header that contradicts its category gets a finding with a ruling, and changes nothing by itself."""

import pytest

from tests.helpers import judge, log
from tests.regulations.scene import categories, person

HER = "Образцова, Анна, Ильинична, 1980, КМС, R3AZZ, 1"
RUSSIA = "russia-cw-2023"


@pytest.mark.parametrize(
    ("regulation", "tags", "code", "before", "after"),
    [
        ("perm-vhf-2013", {"category": "SOMO", "operators": person(1998)}, "category_by_age", "SOMO", "SOMY"),
        (RUSSIA, {"category_operator": "SINGLE-OP", "operators": HER}, "category_by_sex", "SOAB", "YL-SOAB"),
        (
            RUSSIA,
            {"category_operator": "SINGLE-OP", "category_overlay": "YL", "operators": person()},
            "category_by_sex",
            "YL-SOAB",
            "SOAB",
        ),
        (
            RUSSIA,
            {"category_operator": "SINGLE-OP", "operators": [person(), HER]},
            "operator_count",
            "SOAB",
            "MOST",
        ),
    ],
)
def test_the_proposal_puts_the_entry_where_its_people_belong(regulation, tags, code, before, after):
    contest = judge(regulation, log("R9FZZ", **tags))
    assert before in categories(contest, "R9FZZ") and after not in categories(contest, "R9FZZ")
    (finding,) = contest.findings.query("code == @code").index
    contest.accept(finding)
    assert after in categories(contest, "R9FZZ")
    assert code not in set(contest.findings["code"])


@pytest.mark.parametrize(("count", "doubted"), [(2, False), (3, True)])
def test_more_operators_than_the_tag_declares(count, doubted):
    people = [person(2005 + number).replace("Иван", "Иван" + "а" * number) for number in range(count)]
    contest = judge(RUSSIA, log("R3AZZ", category_operator="MULTI-OP-2", operators=people))
    assert ("operator_count" in set(contest.findings["code"])) == doubted
