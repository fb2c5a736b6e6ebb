"""The words of a line about people, each with what it is, and which of them in a row are a person's name.

A name is published, so it needs evidence; other words get none.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal, NamedTuple

from contestlib.core.radio import latin
from contestlib.core.records import EMAIL, RANKS
from contestlib.intake.qso_lines.spellings import CALL, LISTENER_CALL

Kind = Literal[
    "word",  # perhaps a part of a name
    "initial",
    "birth_year",
    "rank",
    "call",
    "licence",
    "digit",  # a rank, a licence or a house, by its place
    "coach",
    "gap",  # a field left empty, or lost as question marks
    "next",  # a semicolon, a list number or "and"
    "other",
]


class Word(NamedTuple):
    kind: Kind
    text: str  # as written
    value: str = ""
    after_comma: bool = False


_RANK_NAMES = {
    latin(name): rank
    for rank, names in {
        "NONE": "БР Б/Р Б\\Р B/R BR НЕТ БЕЗРАЗРЯДА БЕЗРОЗРЯДУ Б/РАЗРЯДА NORANK NONE",
        "KMS": "КМС KMS CMS КМСУ КМСР KMSU КАНДИДАТВМАСТЕРАСПОРТА",
        "MS": "МС MS МСУ МСР MSU МАСТЕРСПОРТА",
        "MSMK": "МСМК MSMK MSIC МСУМК МСМКУ МСРМК МАСТЕРСПОРТАМЕЖДУНАРОДНОГОКЛАССА",
        "ZMS": "ЗМС ZMS HMS 3MC ЗМСУ ЗМСР ЗАСЛУЖЕННЫЙМАСТЕРСПОРТА",
    }.items()
    for name in names.split()
}
_ORDINALS = {latin("ПЕРВЫЙ"): "1", latin("ВТОРОЙ"): "2", latin("ТРЕТИЙ"): "3"}
_NUMBERED_RANK = re.compile(
    latin(
        r"(YOUTH)?([123]|I{1,3}|ПЕРВЫЙ|ВТОРОЙ|ТРЕТИЙ)(?:Й|ЫЙ|ОЙ|ИЙ)?(Ю[А-ЯA-Z]*|Y|U|JUN)?"
        r"(?:СП|СПОРТИВНЫЙ|ВЗР|ВЗРОСЛЫЙ)?(?:Р|R|РАЗ|РАЗР|РАЗРЯД|РОЗРЯД)?"
    )
)
_COUNTRY = r"(?:России|РФ|СССР|Украины)"
_YEAR = r"(?:19|20)[0-9]{2}"
_MONTH = (
    r"(?:(?:янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек)(?:[ая]р[яь]|рал[яь]|та?|ел[яь]|[яь]|уста?|т?ябр[яь]|бр[яь]|абр[яь]|р)?"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:r?uary|ch|il|e|y|ust|t|t?ember|ober)?)\b\.?"
)
_DAY = r"[0-3]?[0-9](?:-?го|st|nd|rd|th)?"
_PLACE = (
    r"(?:(?-i:[гсдпх]\.|[гсд](?= ))|(?:гор|пос|пгт|дер|ст|ул|пр|просп|пр-к?т|пер|пл|наб|б-р|мкр|мкрн|город|село|пос[её]лок"
    r"|деревня|станица|улица|проспект|переулок|проезд|площадь|бульвар|шоссе|им|имени|вул|ul|ulitsa)\b\.?)"
)
_HOUSE = r"(?:д|дом|кв|квартира|корп|стр|оф|а/я|№|apt|kv|box)\.? ?[0-9]+(?:[-/][0-9]+|[а-яa-z]\b)?"
# Tried in this order at each place of the line.
_PATTERNS = {
    "comma": r"[,|\t]| [-–—/] ",
    "next": r";|[&+](?![0-9])|(?-i:и|and)(?= )",
    "host": r"@[A-Z0-9/]+(?![\w.])",  # Cabrillo's host station, not a person
    "maiden": r"(?-i:(?<=[а-я] )\([А-Я][а-я]+а\)(?= [А-Я]))",
    "private": rf"{EMAIL.pattern}|(?:https?://|www\.)[^\s,;]+|(?:\+[0-9]{{1,3}}?|[78])(?:[ ()-]{{0,2}}[0-9]){{9,10}}\b"
    rf"|{_HOUSE}|(?:ex|экс)[ .-]+\w*[0-9]\w*",
    "birth_year": rf"(?:{_DAY}[ .-]*{_MONTH}[ ,-]*|{_MONTH} {_DAY},? |(?:[0-9]{{1,2}}[-./] ?[0-9]{{1,2}}[-./]))?"
    rf"(?P<year>{_YEAR})(?:(?P<mark>[-./])[0-9]{{2}}(?P=mark)[0-9]{{2}})?(?![0-9])"
    r"(?: ?(?:года? рожд\w*\.?|года?\b|г[./ ]{0,2}р\b\.?|р\.н\.|(?-i:г\b\.?)|(?<=[0-9])Г\b\.?))?",
    "day": rf"{_DAY} {_MONTH}|[0-9]{{1,2}}\.[0-9]{{2}}(?:\.[0-9]{{2}})?\b",
    "label": r"(?:(?:год|дата) рождения|г\.? ?р\b\.?|род\.|born|ф\.?и\.?о\b\.?|позывной|операторы?|operators?|op|[оo]п"
    r"|(?:спортивный )?разряд|звание|категория|кат|call)(?!\w):?",
    "coach": r"\(?(?:тренер(?:ы|-преподаватель)?|coach|trener|trainer|руководитель|педагог|преподаватель)\b[):]?",
    "licence": r"[1-4](?:(?:-?а?я)? ?кат(?:егория)?\b\.?|-?а?я\b)",
    "rank": r"(?:[123]|I{1,3}|первый|второй|третий)(?:-?[ыои]?й)?"
    r"(?:[ -]?(?:юн?|юношеский|взр|взрослый|сп|спортивный|(?-i:р)|раз|разр|разряд|розряд)\b\.?)+"
    r"|без +р[ао]зряд[ау]|no rank|youth I+|б[/\\.] ?р(?:азряда)?\b(?-i:(?<!Б\.Р)(?<!Б\. Р))|b/r|(?-i:(?:[кз]\.)?м\.с\.)|К\.М\.С\."
    rf"|(?:заслуженный |кандидат в )?мастера? спорта(?: {_COUNTRY})?(?: международного класса)?|[КЗ]?МС {_COUNTRY}",
    "place": rf"{_PLACE} ?(?!{_YEAR}\b)\w[\w-]*",
    "initial": r"(?-i:[^\W\d_a-zа-яё])(?:\.|(?![\w'’/-]))|(?-i:[а-я]\.)",
    "gap": r"[?\ufffd]+|[-–—_*]+(?!\w)",
    "word": r"\w+(?:[-'’/]\w+)*",
}
_CALL = re.compile(rf"(?![A-Q][A-R][0-9]{{2}}[A-X]{{2}}$|[A-Z]{{2}}-[0-9]{{2}}$)(?:{CALL}|{LISTENER_CALL})")
# A slash between fields or between two whole calls; not that of б/р, R0AA/P or a date.
_SLASH = re.compile(
    r"(?<=[А-яё]{3})/|(?<=[0-9]{4})/(?=\D)|(?:(?<=[0-9][A-Z]{2})|(?<=[0-9][A-Z]{3}))/(?=[A-Z]{1,2}[0-9][A-Z]{2})"
)
_BARE: dict[str, Kind] = {"coach": "coach", "initial": "initial", "gap": "gap", "next": "next"}
_LIST_NUMBER = re.compile(r"[.):]? *(?=[^\W\d_])")


@cache
def _any_word() -> re.Pattern[str]:
    """Slow to compile, and not needed while every line is in the standard form."""
    return re.compile("|".join(f"(?P<{name}>{each})" for name, each in _PATTERNS.items()), re.IGNORECASE)


@lru_cache(maxsize=1024)
def read_rank(text: str) -> str:
    word = re.sub(r"[\s.\-]", "", latin(re.sub(f"(?i){_COUNTRY}", "", text)))
    if match := _NUMBERED_RANK.fullmatch(word):
        number = match[2] if match[2].isdigit() else _ORDINALS.get(match[2], str(len(match[2])))
        return number + "Y" * bool(match[1] or match[3])
    return _RANK_NAMES.get(word, word if word in RANKS else "")


def words_of(line: str) -> list[Word]:
    if re.match(r"\s*[^\W\d_]+;", line):  # Иванов;Иван;Ильич: the semicolons part fields, not people
        line = line.replace(";", ",")
    return list(_scan(_SLASH.sub(",", line) if "/" in line else line))


def _scan(line: str) -> Iterator[Word]:
    comma, last, listed = False, "", 0
    matches = list(_any_word().finditer(line))
    for at, match in enumerate(matches):
        group, text = match.lastgroup or "", match[0]
        if group == "comma":
            if (
                comma and text == ","
            ):  # an empty field keeps its place, so that a licence is not taken for a rank
                yield Word("gap", "", after_comma=True)
            comma = True
        elif group not in ("host", "label", "maiden"):
            kind, value = _meaning(group, match, last)
            # Only the number that the list has come to is one; any other is a rank or a licence.
            due = text.isdecimal() and len(text) < 3 and (last in ("", "next") or 1 < int(text) == listed + 1)
            if due and _LIST_NUMBER.match(line, match.end()) and _starts_a_name(matches[at + 1 : at + 2]):
                kind, listed = "next", int(text)
            yield Word(kind, text, value, comma)
            comma, last = False, kind


def _starts_a_name(following: list[re.Match[str]]) -> bool:
    return any(_meaning(each.lastgroup or "", each, "")[0] in ("word", "initial") for each in following)


def _meaning(group: str, match: re.Match[str], last: str) -> tuple[Kind, str]:
    text = match[0]
    if group == "initial" and text[0] == "I" and last == "birth_year":
        return "rank", "1"
    if group == "word":
        return _word(text)
    if group == "birth_year":
        return "birth_year", match["year"]
    if group == "rank":
        return "rank", read_rank(text)
    return ("licence", text[0]) if group == "licence" else (_BARE.get(group, "other"), "")


@lru_cache(maxsize=4096)
def _word(text: str) -> tuple[Kind, str]:
    if text in ("1", "2", "3", "4"):
        return "digit", text
    if rank := read_rank(text):
        return "rank", rank
    if _CALL.fullmatch(latin(text)):
        return "call", latin(text)
    return "word" if re.fullmatch(r"[^\W\d_]+(?:[-'’][^\W\d_]+)*", text) else "other", ""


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
