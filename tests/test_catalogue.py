import re
from string import Formatter

import polib
from babel.messages.extract import extract_from_dir

from contestlib.core.i18n import CATALOGUES, Message, _, speaking, system_language

PACKAGE = CATALOGUES.parents[1]


def used():
    found = extract_from_dir(str(PACKAGE), [("**.py", "python")], keywords={"_": None, "Message": None})
    return {text: f"{file}:{line}" for file, line, text, *_ in found}


def entries():
    return [each for path in CATALOGUES.glob("*.po") for each in polib.pofile(str(path))]


def translated():
    return {each.msgid: each.msgstr for each in entries()}


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_every_message_has_a_translation():
    russian = translated()
    assert [f"{place}: {text}" for text, place in used().items() if not russian.get(text)] == []


def test_every_translation_is_used():
    assert sorted(translated().keys() - used().keys()) == []


def test_a_message_has_one_translation():
    russian = translated()
    assert [each.msgid for each in entries() if each.msgstr != russian[each.msgid]] == []


def test_translations_keep_their_placeholders():
    assert [text for text, ours in translated().items() if placeholders(text) != placeholders(ours)] == []


def test_a_message_speaks_the_language_of_the_moment():
    message = Message("Confirmed")
    with speaking("ru"):
        assert str(message) == "Подтверждена"
    assert str(message) == "Confirmed"


def test_the_default_follows_the_system(monkeypatch):
    for variable in ("LANGUAGE", "LC_ALL", "LC_MESSAGES"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setenv("LANG", "ru_RU.UTF-8")
    assert system_language() == "ru"
    monkeypatch.setenv("LANG", "de_DE.UTF-8")
    assert system_language() == "en"
    monkeypatch.delenv("LANG")
    monkeypatch.setattr("locale.getlocale", lambda: ("Russian_Russia", "1251"))
    assert system_language() == "ru"


def test_a_word_agrees_with_its_number():
    russian = {
        1: "связь",
        2: "связи",
        5: "связей",
        11: "связей",
        21: "связь",
        112: "связей",
        -1: "связь",
        1.5: "связи",
    }
    assert {n: _("{n:связь|связи|связей}", n=n) for n in russian} == russian
    assert [_("{n:+d} {n:day|days}", n=n) for n in (-1, 0, 2)] == ["-1 day", "+0 days", "+2 days"]


def test_each_language_lists_all_forms_of_a_word():
    def counts(text):
        return {
            spec.count("|") + 1 for _text, _name, spec, _how in Formatter().parse(text) if "|" in (spec or "")
        }

    assert [text for text, ours in translated().items() if counts(text) - {2} or counts(ours) - {3}] == []


def test_a_sentence_cites_its_clause_in_brackets_so_that_it_can_be_left_out():
    """A rule that is made in the form may have no clause."""
    sentences = [text for pair in translated().items() for text in pair if len(text.split()) > 2]
    assert [text for text in sentences if "{clause}" in re.sub(r"\([^()]*\)", "", text)] == []
