from contestlib.core.resources import bundled_regulations
from contestlib.reports.content import Text
from contestlib.reports.documents.result_tables import ResultTables
from tests.engine.tiny import DFO, A, round_robin
from tests.helpers import judge, result


def test_it_is_marked_and_gets_no_rank_or_general_medal(tmp_path):
    path = tmp_path / "mine.toml"
    general = '\n[[awards]]\nid = "any"\nclause = "1"\ntitle = "Medal"\nmedal = true\n'
    path.write_text(bundled_regulations()[DFO].read_text(encoding="utf-8") + general, encoding="utf-8")
    contest = judge(path, *round_robin())
    contest.configure(norms=[{"category": name, "rank": "3", "places": 1} for name in ("SOAB", "SO-DX-DFO")])
    assert result(contest, A)[["out_of_competition", "rank_fulfilled"]].tolist() == [False, "3"]
    assert A in set(contest.awards.query("award == 'any'")["station"])

    contest.set_entry(A, category="SO-DX-DFO")
    assert result(contest, A)[["out_of_competition", "rank_fulfilled", "place"]].tolist() == [True, "", 1]
    assert A not in set(contest.awards.query("award == 'any'")["station"])
    headings = [each for each in ResultTables(contest.judgement).blocks() if isinstance(each, Text)]
    assert [each.sheet for each in headings if "out of competition" in each.text] == ["SO-DX-DFO"]
