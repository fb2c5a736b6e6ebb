"""What must hold for every kind of rule, tried on the worked example that it carries."""

import re
from functools import cache
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest

from contestlib.core.i18n import speaking
from contestlib.engine.scoring.tally import arithmetic
from contestlib.engine.stakes.medals import reach_of
from contestlib.regulation import parse_regulation
from contestlib.regulation.schema import KINDS
from contestlib.reports.content import Table
from contestlib.reports.documents.result_tables import ResultTables
from contestlib.rules.families import Scoring, kind_in
from tests.helpers import result
from tests.rules.practice import CLAUSE, OWN, name_of, practice, regulation_of

EVERY = [(section, kind) for section, kinds in KINDS.items() for kind in kinds]
every_kind = pytest.mark.parametrize(("section", "kind"), EVERY, ids=[f"{s}.{name_of(k)}" for s, k in EVERY])


@cache
def sentence(section, kind, language):
    with speaking(language):
        rules = parse_regulation(regulation_of(kind, section), "practice.toml").rules(kind)
        return next(rule for rule in rules if rule.clause == CLAUSE).describe()


def protocol_total(judgement):
    """Adds up the station's row as a reader would, from the headings and the figures alone."""
    table = next(each for each in ResultTables(judgement).blocks() if isinstance(each, Table))
    row = next(row for row in table.rows if OWN in row)
    cells = list(zip(table.header, row, strict=True))[
        table.header.index("QSO points") : table.header.index("Total")
    ]
    multipliers = [(heading, value) for heading, value in cells if heading.endswith(", multiplier")]
    total = 0
    for cell in cells:
        heading, value = cell
        if cell in multipliers:
            total *= sum(value for _, value in multipliers) if cell == multipliers[0] else 1
        else:
            total += -value if "penalty" in heading.lower() else value
    return total, row[table.header.index("Total")]


def assert_bounded(contest):
    """With every line open, each score lies within its span: now, with all credited, with all void, and in between."""
    judgement, lines = contest.judgement, contest.qsos.index
    spans = reach_of(judgement.tally, judgement.marks, np.arange(len(lines))).spans
    own = lines[contest.qsos["station"] == OWN]
    for rule, ruled in (
        (contest.confirm, own),
        (contest.credit, own),
        (contest.void, own),
        (contest.void, own[::2]),
    ):
        rule(ruled)
        for span, outcome in zip(spans, contest.judgement.outcomes, strict=True):
            assert span.worst.score <= outcome.score <= span.best.score
            assert span.may_be_scored if outcome.status.code == "scored" else span.may_be_unscored
        contest.undo()


@every_kind
def test_a_kind_is_whole(section, kind, tmp_path):
    assert_whole(practice(kind, section, tmp_path), kind.worked, section)


def assert_whole(contest, worked, section="scoring"):
    own = result(contest, OWN)
    scored = contest.teams.set_index("team")["score"]["MA"] if section == "teams" else own["score"]
    assert (scored, own["status"]) == (worked.score, worked.status)
    assert not worked.finding or worked.finding in set(contest.findings.query("station == @OWN")["code"])

    judgement = contest.judgement
    number = [entry.name for entry in judgement.entries].index(OWN)
    assert contest.score_parts(OWN)["points"].sum() == own["score"]
    sum_ = arithmetic(judgement.tally.parts(number)).partition("=")[0]
    assert eval(sum_.replace("×", "*").replace("−", "-")) == own["score"]
    lines = np.flatnonzero(judgement.lines.entry == number)
    closing = sum(part.change for part in judgement.tally.parts(number) if part.term.closing)
    assert judgement.sheet.running_score(judgement.credit.at(lines), number)[-1] + closing == own["score"]

    contest.reinstate(OWN)  # only a scored entry has a row in the protocol
    assert protocol_total(contest.judgement) == (own["score"], own["score"])
    contest.undo()

    assert_bounded(contest)

    contest.confirm(contest.qsos.index)  # which makes every QSO a dispute
    before = contest.entries.set_index("entry")
    for dispute in contest.disputes.itertuples():
        getattr(contest, dispute.action)(dispute.Index)
        after = contest.entries.set_index("entry")
        gains = after["score"] - before["score"]
        assert (gains[dispute.entry], gains.sum()) == (dispute.gain, dispute.gain + dispute.partner_gain)
        assert dispute.moves_removal == (not after["status"].equals(before["status"]))
        contest.undo()


@every_kind
def test_a_kind_has_a_sentence_of_its_own_in_both_languages(section, kind):
    english, russian = sentence(section, kind, "en"), sentence(section, kind, "ru")
    assert re.search("[а-я]", russian) and not re.search("[а-я]", english)
    for language, own in (("en", english), ("ru", russian)):
        assert [each for each in EVERY if sentence(*each, language) == own] == [(section, kind)]


@every_kind
def test_a_kind_has_its_row_in_the_reference(section, kind):
    docs = Path(__file__).parents[2] / "docs"
    for page in ("regulation-file.md", "regulation-file.ru.md"):
        text = (docs / page).read_text(encoding="utf-8")
        assert [key for key in (name_of(kind), *kind.model_fields) if f"`{key}`" not in text] == []


@pytest.mark.parametrize("missing", ["apply", "describe", "worked"])
def test_an_incomplete_kind_cannot_be_loaded(missing):
    parts = {
        "apply": "def apply(self, sheet): ...",
        "describe": "def describe(self): ...",
        "worked": "worked = None",
    }
    module = ModuleType("half")
    vars(module)["Scoring"] = Scoring
    body = [text for name, text in parts.items() if name != missing]
    exec(
        "\n    ".join(["from typing import Literal\nclass Half(Scoring):", 'kind: Literal["half"]', *body]),
        vars(module),
    )
    with pytest.raises(TypeError, match=f"half lacks {missing}$"):
        kind_in(module, Scoring)
