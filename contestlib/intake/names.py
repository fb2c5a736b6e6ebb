"""Which words in a row are a person's name. A name is published, so it needs evidence; other words get none."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from contestlib.intake.person_words import Word

_TO_CYRILLIC = str.maketrans("abekmhopctyxё", "авекмнорстухе")
_PATRONYMIC = re.compile(
    r".{2,}(?:[иы]ч|[оеії]вна|и[чш]на|[ое]в[инч]|-?(?:оглы|[кг]ызы)|[oe]v[iy]t?ch|[oei]vna|ichna)|il[iy'’]+ch"
)
_SON_OF = re.compile("оглы|угли|улы|уулу|[кг]ызы|ogly|[kq]yzy")
_SURNAME = re.compile(
    r".{2,}(?:[оеє]ва?|[иыі]на?|[сц]ь?к(?:ий|ая|ой|а)|ко|[уюя]к|[иы]х|ич|ян|дзе|швили"
    r"|[oe]va?|ina?|sk(?:i|y|iy|ii|aya)|ko|[uy]k)"
)
_ADJECTIVE = re.compile(r".{2,}(?:ая|яя|ый|ий|ое|ые|ие|ых|ого|aya)")
_PARTICLE = re.compile("van|von|de|der|den|da|di|del|la|le|фон|ван|де")
_NO_NAME = re.compile(
    r"\w*клуб\w*|радио\w*|школ[аы]|сош|лице[йя]|гимнази[яи]|станци[яи]|команд[аы]|коллектив\w*|круж(?:ок|ка)|центр|дом"
    r"|дворец|[мг][бак]?[оуд]{2,3}|сют|ддт|досааф|срр|обл|область|край|посад|район|р-н|республика|россия|рф|москва|ул|улица"
    r"|проспект|пер|тел|телефон|моб|адрес|почта|индекс|сам|один|не|на|из|для|спасибо|отчет|тест"
    r"|\w*club|\w*klubb?|radio\w*|team|group|school|station|contest|society|crew|street|str|st|road|rd|avenue|ave|lane"
    r"|\w+stra(?:ss|ß)e|city|region|oblast|russia|moscow|tel|phone|e?-?mail|address|single|multi|(?:single|multi)-\w+"
    r"|unknown|name|same|see|the|of|only|me|and"
)


@dataclass(frozen=True)
class Name:
    surname: str
    name: str = ""
    patronymic: str = ""
    words: int = 1  # how many it took


@dataclass(frozen=True)
class Setting:
    """What stands around the words."""

    first: bool  # they open a line or a list item
    alone: bool  # nobody has been named before, or by a single word only
    dated: bool  # a year follows
    vouched: bool  # a year or a call follows that cannot be the person's before them
    in_address: bool  # they run on from a street, or into a number


@cache
def _given_names() -> frozenset[str]:
    lines = Path(__file__).with_name("given_names.txt").read_text(encoding="utf-8").splitlines()
    return frozenset(" ".join(line for line in lines if not line.startswith("#")).split())


@lru_cache(maxsize=4096)
def spelling(text: str) -> str:
    """A word as it is compared: in lower case, and in one alphabet."""
    return text.lower().translate(_TO_CYRILLIC) if is_cyrillic(text) else text.lower()


def is_cyrillic(text: str) -> bool:
    return bool(re.search("[\u0400-\u04ff]", text))


@lru_cache(maxsize=4096)
def _class_of(text: str) -> str:
    """G a given name, P a patronymic, S a surname, O as оглы, A an adjective, W another word, X no name."""
    word = spelling(text)
    if is_cyrillic(word) and re.search("[a-hj-z]", word):  # text in a wrong encoding, rather
        return "X"
    if all(part in _given_names() for part in word.split("-")):
        return "G"
    classes = {"X": _NO_NAME, "O": _SON_OF, "P": _PATRONYMIC, "S": _SURNAME, "A": _ADJECTIVE}
    usual = "W" if text[0].isupper() or _PARTICLE.fullmatch(word) else "w"
    return next((name for name, pattern in classes.items() if pattern.fullmatch(word)), usual)


def is_plain_name(surname: str, name: str, patronymic: str) -> bool:
    return (_class_of(surname), _class_of(name), _class_of(patronymic)) == ("S", "G", "P")


def _classes(words: Sequence[Word]) -> str:
    """A letter a word; I is an initial, and J two of them with no full stops, as in Иванов ИИ."""
    return "".join(
        "I"
        if word.kind == "initial"
        else "J"
        if at and re.fullmatch("[А-ЯЁ]{2}", word.text) and not words[at - 1].text.isupper()
        else _class_of(word.text)
        for at, word in enumerate(words)
    )


# The shapes of a name, the surest first: its classes, where its parts stand, and whether it needs more evidence.
_SURE = (
    ("[GPSAWw][GSAWw][GSAWw]O", "snpp"),
    ("[GPSAWw]GP(?!G(?:P|$))|[PSAWw][SAWw]P(?![GI])|G[AWw]P(?![GI])", "snp"),
    ("GP[PSAW]|GPG$|[Ww]PS", "nps"),
    ("[PSAW]PG(?!P)|SP[Ww]", "spn"),
    ("[PS]GI(?![IPS])", "snp"),
    ("[GPSAWw]II", "snp"),
    ("II[GPSAW]", "nps"),
)
_LIKELY = (("[PS]G|[PS][IJ]", "sn"), ("[GI][PS]", "ns"))
_POSSIBLE = (("[GAW][GIJ]|wG|[PS]W(?!G)", "sn"), ("G[AW]|IW|W[PS](?![GI])", "ns"))


def name_at(words: Sequence[Word], setting: Setting) -> Name | None:
    """The name that the words begin with."""
    classes = _classes(words[:6])
    if name := _first_fit(_SURE, classes, words):
        return name
    if setting.in_address and not (setting.first and re.match("[PS]G|G[PS]", classes)):
        return None
    if not is_cyrillic(words[0].text) and (name := _foreign(words, classes, setting)):
        return name
    town = classes[0] == "I" and words[0].text[0] in "ГСПДгспд" and not (setting.first or setting.vouched)
    if not town and (name := _first_fit(_LIKELY, classes, words)):
        return name
    together = len(words) > 1 and not words[1].after_comma
    # An unknown given name may end as a surname does (Айдын), but not as -ов or -ский.
    given = together and not re.search("(?:[оеё]ва?|к(?:ий|ая|о))$", spelling(words[1].text))
    if given and setting.dated and classes in ("SW", "PW", "SS"):
        return _name(words, "sn")
    if setting.vouched or (
        setting.first and ((together and setting.alone) or classes[1:2] in ("G", "I", "J"))
    ):
        if name := _first_fit(_POSSIBLE, classes, words):
            return name
        whole = together and not words[-1].after_comma if len(words) > 2 else True
        if whole and re.fullmatch("WWW?" if setting.vouched else "WW" if setting.alone else "", classes):
            return _name(words, "snp"[: len(words)])
    listed = len(words) == 1 or words[1].after_comma or classes[1] in "PS"
    if classes[0] in "GPS" and listed and (setting.alone or (setting.vouched and len(words) == 1)):
        return Name("", words[0].text) if classes[0] == "G" else Name(words[0].text)
    return None


def _foreign(words: Sequence[Word], classes: str, setting: Setting) -> Name | None:
    """Names abroad have any shape, so all up to the comma is taken, in its own order."""
    size = next((at for at, word in enumerate(words) if at and word.after_comma), len(words))
    parts = [word.text for word in words[:size]]
    proper = [part for part in parts if not _PARTICLE.fullmatch(part.lower())]
    russian = re.match("[PS]G|G[PS]", classes) and size > 2
    if russian or len(proper) > 3 or re.search("[Xw]", classes[:size]) or any(map(is_cyrillic, parts)):
        return None
    if size == 1:
        return (
            Name(parts[0])
            if len(words) == 1 and setting.first and (setting.alone or setting.vouched)
            else None
        )
    if not (setting.vouched or "G" in classes[:size] or (setting.first and setting.alone)):
        return None
    if re.fullmatch("G[PS]", classes[:size]):
        return Name(parts[1], parts[0], words=2)
    return Name(parts[0], " ".join(parts[1:]), words=size)


def _first_fit(shapes: Sequence[tuple[str, str]], classes: str, words: Sequence[Word]) -> Name | None:
    return next((_name(words, places) for shape, places in shapes if re.match(shape, classes)), None)


def _name(words: Sequence[Word], places: str) -> Name:
    surname, name, patronymic = (
        " ".join(word.text for word, place in zip(words, places, strict=False) if place == part)
        for part in "snp"
    )
    return Name(surname, name, patronymic, len(places))
