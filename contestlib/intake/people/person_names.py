"""Which words in a row are a person's name.

A name is published, and the street typed after it must not be. So words are a name only with evidence. Each word is
first given a letter for what it looks like:

    G  a given name of `given_names.txt`     Лев, Anna
    P  a patronymic, by its ending           Ильич, Петровна; also the surname Карпович
    S  a surname, by its ending              Ершов, Лещенко; also the town Саратов
    A  an adjective, by its ending           Белый; also the street Сосновая
    O  "son of" or "daughter of"             оглы, кызы
    I  an initial                            Л.
    J  two initials with no full stops       ЛИ in Ершов ЛИ
    W  any other word with a capital         Цой, Сунер, Энск
    w  any other word                        цой
    X  never a part of a name                Радиоклуб, улица

Ершов Лев Ильич is then SGP, and the shapes of names are patterns over these letters. A sure shape is a name wherever it
stands. The less sure ones depend on what stands around the words, which `Setting` tells. All the examples are invented.
"""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from contestlib.intake.people.header_words import Word


class Name(NamedTuple):
    surname: str
    name: str = ""
    patronymic: str = ""
    words: int = 1  # how many it took


class Setting(NamedTuple):
    """What stands around the words."""

    first: bool  # they open a line or a list item
    alone: bool  # nobody has been named before, or by a single word only
    dated: bool  # a year follows
    vouched: bool  # a year or a call follows that cannot be the person's before them
    in_address: bool  # they run on from a street, or into a number


class Shape(NamedTuple):
    letters: str  # a pattern for the letters of the first words
    parts: str  # what each word is: s the surname, n the given name, p the patronymic
    example: str


SURE_SHAPES = (
    Shape("[GPSAWw][GSAWw][GSAWw]O", "snpp", "Алиев Рашид Гейдар оглы"),
    # But in "Ершов Лев Карпович Ян" the third word is the surname of a second person.
    Shape("[GPSAWw]GP(?!G(?:P|$))", "snp", "Ершов Лев Ильич"),
    Shape("[PSAWw][SAWw]P(?![GI])", "snp", "Ершов Сунер Баирович"),
    Shape("G[AWw]P(?![GI])", "snp", "Марк Сунер Баирович"),
    Shape("GP[PSAW]", "nps", "Лев Ильич Ершов"),
    Shape("GPG$", "nps", "Лев Ильич Марк"),
    Shape("[Ww]PS", "nps", "Сунер Баирович Ершов"),
    Shape("[PSAW]PG(?!P)", "spn", "Ершов Ильич Лев"),
    Shape("SP[Ww]", "spn", "Ершов Баирович Сунер"),
    Shape("[PS]GI(?![IPS])", "snp", "Ершов Лев И."),
    Shape("[GPSAWw]II", "snp", "Ершов Л. И."),
    Shape("II[GPSAW]", "nps", "Л. И. Ершов"),
)
# These are names anywhere but in an address, where streets are named after people.
LIKELY_SHAPES = (
    Shape("[PS]G", "sn", "Ершов Лев"),
    Shape("[PS][IJ]", "sn", "Ершов Л."),
    Shape("[GI][PS]", "ns", "Лев Ершов"),
)
# These are names at the start of a line, or before a year or a call of their own.
POSSIBLE_SHAPES = (
    Shape("[GAW][GIJ]", "sn", "Цой Лев"),
    Shape("wG", "sn", "цой лев"),
    Shape("[PS]W(?!G)", "sn", "Ершов Сунер"),
    Shape("G[AW]", "ns", "Лев Белый"),
    Shape("IW", "ns", "Л. Цой"),
    Shape("W[PS](?![GI])", "ns", "Сунер Ершов"),
)
_LONGEST_SHAPE = 6  # words, with those that a shape looks ahead to
_SURNAME_WITH_GIVEN_NAME = re.compile("[PS]G|G[PS]")  # Ершов Лев, Lev Ershov
_PLACE_INITIALS = "ГСПДгспд"  # Г. Киров may be a town: город, село, посёлок, деревня

# Words are compared as `spelling` gives them. The first of these that fits gives the word its letter.
_LETTER_BY_SPELLING = {
    "X": re.compile(
        # Радиоклуб, МБОУ, школа
        r"\w*клуб\w*|радио\w*|школ[аы]|сош|лице[йя]|гимнази[яи]|станци[яи]|команд[аы]|коллектив\w*|круж(?:ок|ка)|центр|дом"
        r"|дворец|[мг][бак]?[оуд]{2,3}|сют|ддт|досааф|срр"
        # The words of an address, and of a remark.
        r"|обл|область|край|посад|район|р-н|республика|россия|рф|москва|ул|улица"
        r"|проспект|пер|тел|телефон|моб|адрес|почта|индекс|сам|один|не|на|из|для|спасибо|отчет|тест"
        # The same in Latin letters.
        r"|\w*club|\w*klubb?|radio\w*|team|group|school|station|contest|society|crew|street|str|st|road|rd|avenue|ave|lane"
        r"|\w+stra(?:ss|ß)e|city|region|oblast|russia|moscow|tel|phone|e?-?mail|address|single|multi|(?:single|multi)-\w+"
        r"|unknown|name|same|see|the|of|only|me|and"
    ),
    "O": re.compile("оглы|угли|улы|уулу|[кг]ызы|ogly|[kq]yzy"),
    "P": re.compile(
        r".{2,}(?:[иы]ч|[оеії]вна|и[чш]на)"  # Ильич, Петровна, Ильинична
        r"|.{2,}[ое]в[инч]"  # Петрови, Петровч: cut short or mistyped
        r"|.{2,}-?(?:оглы|[кг]ызы)"  # Гейдар-оглы
        r"|.{2,}(?:[oe]v[iy]t?ch|[oei]vna|ichna)|il[iy'’]+ch"  # Petrovich, Petrovna, Ilyich
    ),
    "S": re.compile(
        r".{2,}(?:[оеє]ва?|[иыі]на?|[сц]ь?к(?:ий|ая|ой|а))"  # Ершова, Щукин, Сомский
        r"|.{2,}(?:ко|[уюя]к|[иы]х|ич|ян|дзе|швили)"  # Лещенко, Сомчук, Сомских, Карпян, Лещадзе
        r"|.{2,}(?:[oe]va?|ina?|sk(?:i|y|iy|ii|aya)|ko|[uy]k)"  # Ershova, Somsky, Leshchenko
    ),
    "A": re.compile(r".{2,}(?:ая|яя|ый|ий|ое|ые|ие|ых|ого|aya)"),  # Белый, Сосновая, Sosnovaya
}
_PARTICLE = re.compile("van|von|de|der|den|da|di|del|la|le|фон|ван|де")  # Jan van der Berg
# An unknown given name may end as a surname does (Айдын), but not as Ершов, Сомский or Лещенко do.
_NEVER_A_GIVEN_NAME = re.compile("(?:[оеё]ва?|к(?:ий|ая|о))$")
_TWO_INITIALS = re.compile("[А-ЯЁ]{2}")
_CYRILLIC = re.compile("[\u0400-\u04ff]")
_TO_CYRILLIC = str.maketrans("abekmhopctyxё", "авекмнорстухе")


def name_at(words: Sequence[Word], setting: Setting) -> Name | None:
    """The name that the words begin with, or None if there is too little evidence of one.

    `words` are plain words and initials in a row. The readings are tried from the surest to the least sure.
    """
    letters = letters_of(words[:_LONGEST_SHAPE])
    if name := _first_fit(SURE_SHAPES, letters, words):
        return name
    if setting.in_address and not (setting.first and _SURNAME_WITH_GIVEN_NAME.match(letters)):
        return None
    return (
        _foreign_name(words, letters, setting)
        or _likely_name(words, letters, setting)
        or _possible_name(words, letters, setting)
        or _single_word(words, letters, setting)
    )


def capitalised(words: list[Word]) -> list[Word]:
    """A line's words, given their capitals if it was typed without any.

    A small letter speaks against a name only beside capitals. In "цой сунер, 2008" it says as little as in ЦОЙ СУНЕР.
    """
    texts = [word.text for word in words if word.kind == "word"]
    if not "".join(texts).islower():
        return words
    return [
        word._replace(text=word.text.title())
        if word.kind in ("word", "initial")
        and not (_PARTICLE.fullmatch(word.text) or _letter_of(word.text) in "OX")
        else word
        for word in words
    ]


def letters_of(words: Sequence[Word]) -> str:
    """A letter for each word, as the table at the top of this module gives them."""
    letters = ""
    for at, word in enumerate(words):
        if word.kind == "initial":
            letters += "I"
        elif (
            at and _TWO_INITIALS.fullmatch(word.text) and not words[at - 1].text.isupper()
        ):  # unlike ЕРШОВ ЯН
            letters += "J"
        else:
            letters += _letter_of(word.text)
    return letters


@lru_cache(maxsize=4096)
def spelling(text: str) -> str:
    """A word as it is compared: in lower case, and in one alphabet."""
    return text.lower().translate(_TO_CYRILLIC) if _CYRILLIC.search(text) else text.lower()


@lru_cache(maxsize=4096)
def _letter_of(text: str) -> str:
    word = spelling(text)
    if _CYRILLIC.search(word) and re.search("[a-hj-z]", word):  # text in a wrong encoding, rather
        return "X"
    if _given_names().issuperset(word.split("-")):
        return "G"
    for letter, pattern in _LETTER_BY_SPELLING.items():
        if pattern.fullmatch(word):
            return letter
    return "W" if text[0].isupper() or _PARTICLE.fullmatch(word) else "w"


@cache
def _given_names() -> frozenset[str]:
    lines = Path(__file__).with_name("given_names.txt").read_text(encoding="utf-8").splitlines()
    return frozenset(" ".join(line for line in lines if not line.startswith("#")).split())


def _foreign_name(words: Sequence[Word], letters: str, setting: Setting) -> Name | None:
    """Names abroad have any shape, so all up to the comma is taken, in its own order: Jan van der Berg."""
    size = next((at for at, word in enumerate(words) if at and word.after_comma), len(words))
    parts, own_letters = [word.text for word in words[:size]], letters[:size]
    if _CYRILLIC.search("".join(parts)) or "X" in own_letters or "w" in own_letters:
        return None
    if size == 1:  # Smith
        stands_alone = len(words) == 1 and setting.first and (setting.alone or setting.vouched)
        return Name(parts[0]) if stands_alone else None
    russian_and_more = size > 2 and _SURNAME_WITH_GIVEN_NAME.match(letters)  # Ershov Lev Okunev Yan
    too_long = sum(not _PARTICLE.fullmatch(part.lower()) for part in parts) > 3
    has_evidence = setting.vouched or "G" in own_letters or (setting.first and setting.alone)
    if russian_and_more or too_long or not has_evidence:
        return None
    if own_letters in ("GP", "GS"):  # Lev Ershov
        return Name(parts[1], parts[0], words=2)
    return Name(parts[0], " ".join(parts[1:]), words=size)


def _likely_name(words: Sequence[Word], letters: str, setting: Setting) -> Name | None:
    may_be_a_town = letters[0] == "I" and words[0].text[0] in _PLACE_INITIALS
    if may_be_a_town and not (setting.first or setting.vouched):
        return None
    return _first_fit(LIKELY_SHAPES, letters, words)


def _possible_name(words: Sequence[Word], letters: str, setting: Setting) -> Name | None:
    """A name with a word that neither a list nor an ending knows. Its place in the line has to speak for it."""
    if len(words) < 2:
        return None
    no_comma = not words[1].after_comma
    surname_and_unknown_name = letters in ("SW", "PW", "SS") and not _NEVER_A_GIVEN_NAME.search(
        spelling(words[1].text)
    )
    if surname_and_unknown_name and no_comma and setting.dated:  # Ершов Айдын, 1990
        return _name(words, "sn")
    opens_the_line = setting.first and ((no_comma and setting.alone) or letters[1] in "GIJ")
    if not (setting.vouched or opens_the_line):
        return None
    if name := _first_fit(POSSIBLE_SHAPES, letters, words):
        return name
    two_unknown = letters == "WW" and (setting.vouched or setting.alone)  # Цой Сунер
    # Цой Сун Ер, 1990.
    three_unknown = letters == "WWW" and setting.vouched and no_comma and not words[2].after_comma
    return _name(words, "snp"[: len(words)]) if two_unknown or three_unknown else None


def _single_word(words: Sequence[Word], letters: str, setting: Setting) -> Name | None:
    """A surname or a given name on its own, as in the list Ершов, Окунев, Карпов."""
    stands_apart = len(words) == 1 or words[1].after_comma or letters[1] in "PS"
    has_evidence = setting.alone or (setting.vouched and len(words) == 1)
    if letters[0] not in "GPS" or not stands_apart or not has_evidence:
        return None
    return Name("", words[0].text) if letters[0] == "G" else Name(words[0].text)


def _first_fit(shapes: tuple[Shape, ...], letters: str, words: Sequence[Word]) -> Name | None:
    shape = shape_of(letters, shapes)
    return _name(words, shape.parts) if shape else None


@lru_cache(maxsize=1024)
def shape_of(letters: str, shapes: tuple[Shape, ...]) -> Shape | None:
    """The first of the shapes that the letters begin with."""
    return next((shape for shape in shapes if re.match(shape.letters, letters)), None)


def _name(words: Sequence[Word], parts: str) -> Name:
    texts: dict[str, list[str]] = {"s": [], "n": [], "p": []}
    for word, part in zip(words, parts, strict=False):
        texts[part].append(word.text)
    return Name(" ".join(texts["s"]), " ".join(texts["n"]), " ".join(texts["p"]), len(parts))
