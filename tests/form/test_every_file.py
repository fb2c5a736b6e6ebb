"""The form on each bundled regulation."""

from pathlib import Path
from random import Random

import pytest

from contestlib.core.errors import ContestError
from contestlib.core.i18n import speaking
from contestlib.core.resources import bundled_regulations
from contestlib.regulation.draft.doubts import bundled, doubts, inherited
from contestlib.regulation.draft.draft import Draft
from contestlib.regulation.draft.fields import Flag, One, Several, Whole, Words
from contestlib.regulation.draft.pages import fields_in, pages_of, problems
from tests.form.drafts import cards, comments, offers

# A rule that needs something else first may be added, and the judge is told what.
TOLD = ("a rule of points above it", "expected the exchange to have", "expected a condition")
COOKBOOK = Path(__file__).parents[1] / "cookbook"
SOME = 4  # of each file's fields, cards and offers


@pytest.fixture(params=bundled_regulations())
def draft(request):
    return bundled(request.param)


def some(items):
    return Random(1).sample(list(items), min(SOME, len(items)))


def leaves(value, path=()):
    if isinstance(value, dict) or (isinstance(value, list) and value and isinstance(value[0], dict)):
        pairs = value.items() if isinstance(value, dict) else enumerate(value)
        return {leaf for key, each in pairs for leaf in leaves(each, (*path, key))}
    return {(path, repr(value))}


@pytest.mark.parametrize(
    "path", [*bundled_regulations().values(), *COOKBOOK.glob("*.toml")], ids=lambda path: path.stem
)
def test_the_form_has_a_field_for_all_that_a_file_says(path):
    draft = Draft(path.read_text(encoding="utf-8"))
    shown = {field.path for field in fields_in(pages_of(draft)).values()}
    shown |= {
        field[:-1] for field in shown if isinstance(field[-1], int)
    }  # a list with a field for each item
    unseen = [
        key
        for key, _value in leaves(draft.data)
        if key not in (("format",), ("id",)) and key[-1] != "kind"
        if not any(key[:length] in shown for length in range(1, len(key) + 1))
    ]
    assert unseen == []
    with speaking("en"):
        assert list(doubts(draft.regulation)) == []


def test_an_untouched_form_leaves_the_file_as_it_is(draft):
    fields = fields_in(pages_of(draft)).values()
    same = draft.changed(lambda data: [each.put(data, each.shown(data)) for each in fields])
    assert same.text.encode() == bundled_regulations()[draft.data["id"]].read_bytes()
    assert list(doubts(draft.regulation)) == []


def test_a_field_changes_its_own_key_and_no_other_line(draft):
    plain = [
        each
        for each in fields_in(pages_of(draft)).values()
        if isinstance(each, Flag | One | Whole | Words) and not each.write
    ]
    for field in some(plain):
        shown = field.shown(draft.data)
        others = (
            field.choices(draft.data)
            if isinstance(field, One)
            else ("", "1")
            if isinstance(field, Flag)
            else "23"
        )
        text = next(each for each in others if each != shown)
        new = draft.put(field, text)
        assert field.shown(new.data) == text, field.name
        assert comments(new) == comments(draft)
        if not new.lost:
            changed = {path for path, _value in leaves(new.data) ^ leaves(draft.data) if path[-1] != "clause"}
            assert {path[: len(field.path)] for path in changed} == {field.path}
            assert len(set(draft.text.splitlines()) - set(new.text.splitlines())) <= 2, field.name


def test_it_stays_valid_whatever_is_added_moved_or_dropped(draft):
    drafts = [draft.added(*new) for new in some(offers(draft))]
    drafts += [draft.moved_up(card.path) for card in some([each for each in cards(draft) if each.movable])]
    for new in [*drafts, *(draft.changed(each.drop) for each in inherited(draft))]:
        assert new.text != draft.text
        assert [each for each in new.mistakes() if not any(told in each for told in TOLD)] == []


def test_a_new_name_changes_nothing_else(draft):
    names = [each for each in fields_in(pages_of(draft)).values() if each.path[-1] in ("id", "name")]
    for field in some(names):
        old = field.shown(draft.data)
        try:
            new = draft.put(field, "x" + old)
        except ContestError as error:
            assert "}. Change both in the text" in str(error)
            continue
        assert (new.mistakes(), new.lost) == ([], ()), field.name
        assert new.put(field, old).regulation.awards == draft.regulation.awards


def test_a_removal_leaves_it_valid_or_says_where_to_mend_it(draft):
    drafts = [
        lambda card=card: draft.removed(card.path)
        for card in some([each for each in cards(draft) if each.removable])
    ]
    for field in (
        each
        for each in fields_in(pages_of(draft)).values()
        if isinstance(each, Several) and each.path[0] == "air"
    ):
        rest = field.shown(draft.data).partition("\n")[2]
        drafts += [lambda field=field, rest=rest: draft.put(field, rest)] if rest else []
    for make in drafts:
        try:
            new = make()
        except ContestError as error:
            assert "No category would be left" in str(error)
            continue
        for problem in problems(
            new.mistakes(every_choice=len(draft.regulation.categories) < 30), pages_of(new)
        ):
            assert problem.page, problem
            assert "is unknown" not in problem.text or "tours" in problem.text or "{" in problem.text, problem
