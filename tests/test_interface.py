"""The public interface is documented, its examples run, and its tables behave in pandas."""

import doctest
import inspect
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import contestlib
from contestlib import Contest, ContestError
from contestlib.core.resources import SAMPLE_LOGS
from contestlib.intake import blank_sheet
from contestlib.simulation import simulate
from contestlib.tables.of_results import DESCRIBED
from contestlib.workbook import Workbook
from tests.engine.tiny import DFO

API = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
PUBLIC = [name for name in dir(Contest) if not name.startswith("_")]
METHODS = {name: getattr(Contest, name) for name in PUBLIC if callable(getattr(Contest, name))}
CALLABLES = (
    METHODS
    | {each.__qualname__: each for each in (Contest, contestlib.register_rule, simulate)}
    | {"intake.blank_sheet": blank_sheet}
)


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    contest = Contest.create(tmp_path_factory.mktemp("sample"), DFO, language="en")
    contest.add_logs(SAMPLE_LOGS / DFO / "logs")
    return contest


def tables_of(contest):
    return {name: table for name in PUBLIC if isinstance(table := getattr(contest, name), pd.DataFrame)}


@pytest.mark.parametrize("name", CALLABLES)
def test_a_method_explains_its_parameters_and_its_example_runs(name, sample, tmp_path):
    text = inspect.getdoc(CALLABLES[name])
    explained = {
        word
        for line in text.partition("Parameters\n")[2].splitlines()
        if line[:1].strip()
        for word in re.findall(r"\w+", line)
    }
    assert set(inspect.signature(CALLABLES[name]).parameters) - {"self"} <= explained
    (tmp_path / "tmp").mkdir()
    contest = Contest(shutil.copytree(sample.folder, tmp_path / "contest"))
    scope = {
        "contest": contest,
        "tmp": tmp_path / "tmp",
        "Contest": Contest,
        "contestlib": contestlib,
        "shutil": shutil,
    }
    said = []
    failed, tried = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, scope, name, None, 0), out=said.append
    )
    assert tried and not failed, "".join(said)


def test_the_reference_names_the_whole_interface():
    names = [
        *PUBLIC,
        *contestlib.__all__,
        "simulate",
        "Workbook",
        *(name for name in dir(Workbook) if not name.startswith("_")),
    ]
    assert [name for name in names if not re.search(rf"`[\w.]*\b{name}[`(]", API)] == []


def test_the_reference_explains_every_column_of_every_table(sample):
    station, qso = sample.results["entry"].iloc[0], sample.disputes.index[0]
    tables = tables_of(sample) | {
        "score_parts": sample.score_parts(station),
        "stake": sample.stake(qso),
        "header_of": sample.header_of(station),
    }
    sections = {
        heading.split("`")[1].partition("(")[0]: text
        for heading, text in re.findall(r"^### (`.*)\n((?:(?!##).*\n)*)", API, re.M)
    }
    missing = []
    for name, table in tables.items():
        first_cells = " ".join(re.findall(r"^\|([^|]*)\|", sections.get(name, ""), re.M))
        columns = (re.sub(r"^(sent|rcvd)_(serial|district)", r"\1_NAME", column) for column in table)
        missing += [f"{name}.{column}" for column in columns if f"`{column}`" not in first_cells]
    assert missing == []


def test_an_empty_table_has_the_same_types(sample, tmp_path):
    full = Contest(shutil.copytree(sample.folder, tmp_path / "full"))
    Contest(full.folder).credit(0)
    full.void(0)
    empty = tables_of(Contest.create(tmp_path / "empty", DFO))
    full.export()
    full.configure(published="2025-03-15")
    for name, table in tables_of(full).items():
        assert len(table), name
        assert empty[name].dtypes.map(str).to_dict() == table.dtypes.map(str).to_dict(), name


def test_the_qsos_can_be_filtered_and_sorted_as_in_pandas(sample):
    qsos = sample.qsos
    assert qsos.query("is_credited").index.equals(qsos.index[qsos["credited"] == 1])
    own = qsos[qsos["entry"] == sample.results["entry"].iloc[0]]
    assert own.sort_values("sent_serial_number")["sent_serial"].tolist()[:3] == ["1", "2", "3"]


def test_a_chart_shows_itself_and_a_wrong_kind_is_a_plain_mistake(sample):
    assert sample.chart("rate")._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(ContestError, match="rate, score"):
        sample.chart("rates")


def test_a_contest_shows_its_leaders_and_keeps_text_as_text(sample, tmp_path):
    contest = Contest(shutil.copytree(sample.folder, tmp_path / "contest"))
    contest.configure(title="<b>Cup")
    leader = contest.results.iloc[0]
    assert f"1. {leader['entry']} ({leader['score']})" in contest._repr_html_()
    assert "&lt;b&gt;Cup" in contest._repr_html_()


@pytest.mark.parametrize("table", DESCRIBED)
def test_the_reference_has_each_column_as_it_is_described(table):
    section = API.partition(f"### `{table}")[2].partition("\n### ")[0]
    rows = [f"| `{column.name}` | {column.meaning} |" for column in DESCRIBED[table]]
    missing = [row for row in rows if row not in section]
    assert not missing, "\n".join([f"Put these rows into docs/api.md, under {table}:", *missing])


def test_every_numeric_field_has_its_numbers():
    qsos = Contest.from_logs(SAMPLE_LOGS / "russia-cw-2023" / "logs", "russia-cw-2023").qsos
    in_zone = qsos.query("sent_zone_number == 2")
    assert len(in_zone) and in_zone.index.equals(qsos.query("sent_zone == '2'").index)
