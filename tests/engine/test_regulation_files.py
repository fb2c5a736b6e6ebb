import re

import pytest

from contestlib import Contest, ContestError, register_rule
from contestlib.core.i18n import speaking
from contestlib.core.resources import bundled_regulations
from contestlib.regulation import load_regulation
from contestlib.regulation.describe import describe
from tests.engine.tiny import DFO, A, files, round_robin
from tests.helpers import column

TEXT = bundled_regulations()[DFO].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "tolerance_minutes = 2",
            'tolerance_minutes = "two"',
            "crosscheck.tolerance_minutes: expected a whole",
        ),
        (
            "tolerance_minutes = 2",
            "tolerence_minutes = 2",
            "crosscheck.tolerence_minutes: there is no such key",
        ),
        ('kind = "bonus"', 'kind = "bonsu"', "scoring[2]: expected one of: 'best', 'bonus'"),
        ('of = "district"', 'of = "rda"', "scoring[2].of: rda is unknown; expected one of: serial, district"),
        ("format = 1", "format = 2", "newer contestlib"),
        ("[air]", "[air", "not valid TOML"),
    ],
)
def test_a_mistake_names_the_file_the_key_and_what_was_expected(tmp_path, old, new, message):
    path = tmp_path / "mine.toml"
    path.write_text(TEXT.replace(old, new, 1), encoding="utf-8")
    with pytest.raises(ContestError, match=rf"mine\.toml.*{re.escape(message)}"):
        load_regulation(path)


@pytest.mark.parametrize("name", bundled_regulations())
def test_every_choice_loads_and_every_rule_is_explained(name):
    regulation = load_regulation(name)
    for reading in regulation.readings:
        for choice in reading.choices[1:]:
            assert load_regulation(name, readings={reading.id: choice.id}) != regulation
    with speaking("ru"):
        explained = {clause for _, rows in describe(regulation) for clause, sentence in rows if sentence}
    assert explained >= {
        rule.clause for rule in (*regulation.checks, *regulation.scoring, *regulation.awards)
    }


def test_a_registered_function_is_a_rule(tmp_path):
    path = tmp_path / "mine.toml"
    rule = '\n[[scoring]]\nkind = "custom"\nclause = "99"\nfunction = "amur"\nsettings = { extra = 10 }\n'
    path.write_text(TEXT + rule, encoding="utf-8")
    with pytest.raises(ContestError, match="register_rule"):
        column(Contest.from_logs(files(round_robin()), path), A)
    register_rule("amur", lambda qsos, extra: (qsos["subject"] == "AM") * extra)
    assert column(Contest.from_logs(files(round_robin()), path), A, "points") == [11, 1, 1, 11, 1, 1]
