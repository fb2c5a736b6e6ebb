"""Writing changed data back into a text."""

import pytest

from contestlib.regulation.draft.toml_text import rewritten

TEXT = '''# About the file
id = "x"  # its name

[period]
tours = [
    { minutes = 30 },  # by day
    { minutes = 40 },  # by night
]

# Above A
[[categories]]
id = "A"   # beside A
when.operators = "single"

# ---- A banner ----

# Above B
[[categories]]
id = "B"
[categories.when]
power = ["LOW"]

[[examples]]
logs = ["""
[not.a.header]
"""]
'''
A = '\n# Above A\n[[categories]]\nid = "A"   # beside A\nwhen.operators = "single"\n'
B = '\n# Above B\n[[categories]]\nid = "B"\n[categories.when]\npower = ["LOW"]\n'


@pytest.mark.parametrize(
    ("change", "old", "new"),
    [
        (lambda data: data.update(id='К "У"'), '"x"', r'"К \"У\""'),
        (lambda data: data["categories"][0].update(id="C"), '"A" ', '"C" '),
        (lambda data: data["categories"][0]["when"].update(operators="multi"), "single", "multi"),
        (lambda data: data["categories"][1]["when"]["power"].append("QRP"), '"LOW"', '"LOW", "QRP"'),
        (lambda data: data["period"]["tours"][1].update(count=2), "40 }", "40, count = 2 }"),
        (lambda data: data["period"]["tours"].pop(0), "    { minutes = 30 },  # by day\n", ""),
        (lambda data: data["period"].update(clause="1"), "night\n]\n", 'night\n]\nclause = "1"\n'),
        (lambda data: data["categories"].pop(0), A, ""),
        (lambda data: data["categories"].append({"id": "C"}), B, B + '\n[[categories]]\nid = "C"\n'),
        (lambda data: data.update(logs={"clause": "2"}), A, '\n[logs]\nclause = "2"\n' + A),
        (
            lambda data: data["categories"].reverse(),
            f"{A}\n# ---- A banner ----\n{B}",
            f"{B}\n# ---- A banner ----\n{A}",
        ),
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_only_what_changed_is_written(change, old, new, newline):
    assert old in TEXT
    assert rewritten(TEXT.replace("\n", newline), change) == TEXT.replace(old, new).replace("\n", newline)


def test_a_section_written_in_two_places():
    text = "[calendar.final]\ndays = 1 # one\n\n[air]\nbands = []\n\n[calendar.protests]\ndays = 2\n"
    assert rewritten(text, lambda data: data["calendar"]["final"].update(days=5)) == text.replace("1", "5")


def test_tables_of_a_list_that_stand_apart_stay_apart():
    text = '[[checks]]\nkind = "a"\n\n[[scoring]]\nkind = "b"\n\n[[checks]]\nkind = "c"\n'
    assert rewritten(text, lambda data: data["checks"][1].update(kind="d")) == text.replace('"c"', '"d"')
