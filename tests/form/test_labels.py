"""The form is built from what the keys say of themselves, so every key must say it."""

import re

import pytest

from contestlib.core.i18n import Message, speaking
from contestlib.core.sections import Text
from contestlib.regulation import Regulation
from contestlib.regulation.describe import describe
from contestlib.regulation.draft.doubts import blank, inherited
from contestlib.regulation.draft.draft import Draft
from contestlib.regulation.draft.fields import One, Several
from contestlib.regulation.draft.pages import fields_in, pages_of, problems
from contestlib.regulation.schema import KINDS
from contestlib.rules.sections.conditions import Match
from contestlib.rules.sections.keys import keys_of
from tests.form.drafts import PERM, field, offers, put

# A locator and a zone, so that every kind has something to name.
FULL = blank().changed(
    lambda data: data["exchange"]["fields"].extend({"name": k, "kind": k} for k in ("locator", "zone"))
)
FULL = put(put(FULL, "air.bands", "160M\n80M"), "air.modes", "CW\nSSB")


def sections_in(shape):
    yield from shape.sections
    for part in shape.parts:
        yield from sections_in(part)


def test_every_key_has_a_label():
    waiting, seen = [Regulation], {Match, Text}
    unlabelled = set()
    while waiting:
        seen.add(section := waiting.pop())
        for key in keys_of(section):
            # What an example expects is typed as the file has it.
            waiting += [
                inner for inner in sections_in(key.shape) if inner not in seen and key.name != "expect"
            ]
            unlabelled |= set() if key.shape.mark(Message) else {f"{section.__name__}.{key.name}"}
    assert unlabelled == {"Regulation.id", "Regulation.format"}


def test_every_kind_is_offered_and_can_be_added():
    new = [(path, table) for path, table in offers(FULL) if path[0] in KINDS]
    had = {("checks", "repeat")}  # a regulation may have it once
    assert {(path[0], table["kind"]) for path, table in new if "kind" in table} | had == {
        (section, kind.__module__.rpartition(".")[2]) for section, kinds in KINDS.items() for kind in kinds
    }
    draft = FULL
    for path, table in (
        offer for offer in offers(FULL) if "grid" not in offer[0] and offer[0][0] != "exchange"
    ):
        draft = draft if path == ("teams",) and "teams" in draft.data else draft.added(path, table)
    with speaking("ru"):
        pages = pages_of(draft)
        (problem,) = problems(draft.mistakes(), pages)
        assert "нужно условие: какие связи не засчитываются" in problem.text
        for shown in fields_in(pages).values():
            words = [
                shown.label,
                *(map(str, shown.choices(draft.data).values()) if isinstance(shown, One | Several) else ()),
            ]
            names = [word for word in words if re.fullmatch("[a-z_]+", word)]
            assert set(names) <= {"number", "code", "value", "qth"}, shown.name


def words(draft):
    with speaking("en"):
        return " ".join(text for _heading, rows in describe(draft.regulation) for _clause, text in rows)


def test_nothing_of_perm_is_unseen_or_cannot_be_dropped():
    kept = ("Asia/Yekaterinburg", "serials start anew in each tour", "one for each tour")
    assert [text for text in kept if text not in words(PERM)] == []
    draft = put(PERM, "title", "Cup")
    for other in list(inherited(draft)):
        draft = draft.changed(other.drop)
    assert [text for text in kept if text in words(draft)] == []
    assert draft.regulation.period.start_utc == PERM.regulation.period.start_utc


def test_whatever_a_tick_sets_is_said_in_words():
    draft = FULL
    for path, table in offers(FULL):
        if path[0] in ("checks", "scoring", "awards") and path[1] == -1 and table.get("kind") != "void":
            draft = draft.added(path, table)
    before = words(draft)
    for tick in (one for one in fields_in(pages_of(draft)).values() if type(one).__name__ == "Flag"):
        data = Draft(draft.text).data
        tick.put(data, "" if tick.shown(data) else "1")
        with speaking("en"):
            after = " ".join(
                text for _heading, rows in describe(Regulation.model_validate(data)) for _clause, text in rows
            )
        assert after != before, tick.name


@pytest.mark.parametrize(
    ("attribute", "typed", "written", "shown"),
    [
        ("zone", "18 – 25", {"min": 18, "max": 25}, "≥ 18; ≤ 25"),
        ("zone", ">65", {"min": 66}, "≥ 66"),
        ("zone", "Есть", True, "есть"),
        ("zone", "нет", False, "нет"),
        ("subject", "МА, Удмуртская Республика", ["MA", "UD"], "MA, UD"),
        ("country", "Россия", ["Russia"], "Россия"),
        ("call", "~.+/MM", {"pattern": ".+/MM"}, "~.+/MM"),
    ],
)
def test_a_test_of_the_correspondent_is_typed_as_people_write_it(attribute, typed, written, shown):
    name = f"scoring.0.when.partner.{attribute}"
    with speaking("ru"):
        draft = put(FULL, name, typed)
        assert draft.data["scoring"][0]["when"] == {"partner": {attribute: written}}
        assert (field(draft, name).shown(draft.data), draft.mistakes()) == (shown, [])
        assert put(draft, name, "").data == FULL.data


def test_a_formula_follows_a_renamed_field_and_names_a_removed_one():
    draft = put(
        put(FULL, "scoring.0.by_band_and_mode.80M.CW", "корр.zone * 2"), "exchange.fields.3.name", "area"
    )
    assert draft.data["scoring"][0]["by_band_and_mode"] == {"80M": {"CW": "корр.area * 2"}}
    without = draft.removed(("exchange", "fields", 3))
    with speaking("ru"):
        (problem,) = problems(without.mistakes(), pages_of(without))
    assert "Или по диапазону и виду работы → 80M CW: в формуле, знак 1" in problem.text
    assert "by_band_and_mode" not in put(draft, "air.modes", "SSB").data["scoring"][0]


def test_a_category_is_divided_and_made_whole_again():
    divided = FULL.added(("categories", 0, "grid", "band"), ["160M", "80M"])
    assert divided.regulation.category_ids == ["ALL-160M", "ALL-80M"]
    assert divided.removed(("categories", 0, "grid", "band")).data == FULL.data
