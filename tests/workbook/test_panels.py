import ipywidgets as widgets
import pytest

from contestlib import Contest
from contestlib.core.resources import SAMPLE_LOGS, bundled_regulations
from contestlib.reports import charts
from contestlib.workbook import Workbook
from tests.engine.tiny import DFO, A, B, D, files, round_robin
from tests.helpers import column, result


def inside(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from inside(child)


def click(panel, label):
    next(
        each for each in inside(panel) if isinstance(each, widgets.Button) and each.description == label
    ).click()
    return panel.message.value


@pytest.fixture
def desk(tmp_path):
    desk = Workbook(tmp_path, DFO, "en")
    desk.contest.add_logs(files(round_robin(lambda lines: [line.replace("SL02", "SL03") for line in lines])))
    return desk


def test_a_ruling_changes_the_standings_and_outlives_the_kernel(desk):
    disputes, standings = desk.disputes(), desk.standings()
    assert "Choose a QSO" in click(disputes, "Credit")
    disputes.table.buttons[0].click()
    assert "<mark>3</mark>" in disputes.evidence.value
    disputes.reason.value, disputes.judge.value = "Clear on the tape", "<b>Chief</b>"
    click(disputes, "Credit")
    assert standings.results.frame.loc[A, "score"] == 17
    again = Workbook(desk.contest.folder)
    assert result(again.contest, A)["score"] == 17
    assert "&lt;b&gt;Chief" in again.rulings().journal.html.value
    click(disputes, "Undo the last ruling")
    assert standings.results.frame.loc[A, "score"] == 12


def test_a_whole_selection_is_ruled_on_for_the_filtered_station_only(desk):
    panel = desk.disputes()
    panel.filters["station"].value, panel.reach.value, panel.sides.value = D, True, "own"
    click(panel, "Credit")
    assert column(desk.contest, D, "credited") == [1, 1]
    assert sum(column(desk.contest, A, "credited")) == 4
    assert panel.table.frame.empty


def test_a_confirmed_qso_can_be_voided_and_a_field_corrected(desk):
    panel = desk.disputes()
    panel.table.buttons[0].click()
    panel.field.value, panel.value.value = "rcvd_district", "SL02"
    click(panel, "Correct")
    assert column(desk.contest, D) == ["OK", "EXCH"]
    panel.everything.value, panel.filters["station"].value = True, B
    panel.table.buttons[0].click()
    click(panel, "Void")
    assert column(desk.contest, B, "credited") == [0, 1]


def test_set_up_is_saved(desk):
    panel = desk.setup()
    panel.members[0][1]["name"].value, panel.start.value = "Образцов И. И.", "soon"
    assert "not a date" in click(panel, "Save")
    panel.start.value = "2026-02-27 12:00"
    click(panel, "Save")
    panel.readings.children[1].value = "erring"
    panel.norm["places"].value = 3
    click(panel, "Add the norm")
    again = Contest(desk.contest.folder)
    assert (again.regulation.year, again.settings.panel[0].role) == (2026, "chief")
    assert (again.settings.readings, again.settings.norms[0].places) == ({"miscopy": "erring"}, 3)


def test_a_paper_log_and_an_entrys_data(desk):
    panel = desk.upload()
    panel.paper["CALLSIGN"].value, panel.lines.value = "r0qq", f"1300 80M {A} 001 YA01 009 HK06"
    click(panel, "Save the log")
    panel.station.value, panel.facts["category"].value = "R0QQ", "SOAB"
    click(panel, "Save the data")
    assert result(desk.contest, "R0QQ")[["category", "status", "claimed_qsos"]].tolist() == [
        "SOAB",
        "scored",
        1,
    ]


def test_a_proposed_ruling_takes_one_click(tmp_path):
    desk = Workbook(tmp_path, DFO, "ru")
    desk.contest.add_logs(
        files(round_robin(lambda lines: [line.replace("28 12", "28 22") for line in lines]))
    )
    panel = desk.crosscheck()
    assert "местное вместо UTC" in panel.proposals.html.value
    panel.proposals.buttons[0].click()
    assert result(desk.contest, A)["score"] == 18


def test_entry_rulings_and_their_undo(desk):
    panel = desk.rulings()
    panel.points.value = 2
    click(panel, "Impose a penalty")
    click(panel, "Disqualify")
    panel.journal.buttons[0].click()
    assert result(desk.contest, A)[["status", "score"]].tolist() == ["scored", 10]


def test_a_protest(desk):
    panel = desk.protest()
    panel.station.value = D
    panel.lost.buttons[0].click()
    click(panel, "Credit")
    assert panel.standings.frame.set_index("entry").loc[D, ["score_before", "score"]].tolist() == [0, 5]
    panel.claim.value, panel.decision.value = "It was copied", "Upheld"
    click(panel, "Record the decision")
    assert "Upheld" in desk.contest.journal["details"].iloc[-1]
    assert "decision.html" in panel.link.value


def test_a_regulation_is_changed_tried_and_adopted(desk):
    panel = desk.regulation()
    panel.text.value = panel.text.value.replace("points = 4", "points = 10")
    assert "no longer hold" in click(panel, "Check and explain")
    click(panel, "Try on this contest's logs")
    assert (panel.results.frame["score"].max(), result(desk.contest, A)["score"]) == (24, 12)
    assert "error" not in click(panel, "Try on simulated logs")
    click(panel, "Adopt it for this contest")
    assert result(desk.contest, A)["score"] == 24


def test_the_browser_gets_a_page_not_the_table():
    table = Workbook().disputes().table
    assert len(table.frame) > 100
    table.order.value, table.reverse.value = "gain", True
    assert table.html.value.count("<tr") == 11
    assert table.frame.loc[table._keys[0], "gain"] == table.frame["gain"].max()


def test_a_folder_that_cannot_be_opened_is_a_message(tmp_path):
    (tmp_path / "contest.toml").write_text("format = 2", encoding="utf-8")
    assert "newer contestlib" in Workbook(tmp_path).upload().value


@pytest.mark.parametrize("name", bundled_regulations())
def test_charts_show_the_contests_own_figures(name):
    contest = Contest.from_logs(SAMPLE_LOGS / name / "logs", name)
    judgement, leader = contest.judgement, contest.results.query("place == 1").iloc[0]
    own = contest.qsos[contest.qsos["entry"] == leader["entry"]]
    (axes,) = charts.rate(judgement, [leader["entry"]]).axes
    assert sum(bar.get_height() for bar in axes.patches) == own["tour"].count()
    assert axes.get_xlim()[1] == sum(end - start for start, end in contest.regulation.period.spans)
    (line,) = (
        each
        for each in charts.running_score(judgement, [leader["entry"]]).axes[0].lines
        if each.get_label() == leader["entry"]
    )
    assert line.get_ydata()[-1] == leader["score"] + leader["penalty"]
    assert (
        sum(bar.get_width() for bar in charts.errors(judgement, [leader["entry"]]).axes[0].patches)
        == (own["verdict"] != "OK").sum()
    )
    assert b"<svg" in charts.as_bytes(charts.clock_offset(judgement), "svg")


def test_a_folder_with_only_notebooks_becomes_the_contest(tmp_path):
    (tmp_path / "judging.ipynb").write_text("{}", encoding="utf-8")
    assert Workbook(tmp_path, DFO).contest.folder == tmp_path.resolve()
