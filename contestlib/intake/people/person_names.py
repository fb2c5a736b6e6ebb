"""Which words of a header's line about people are a person's name, and what the other words are.

    Ершов Лев, 12 марта 1975 г., кандидат в мастера спорта, R0AA, ул. Липовая

gives two words that may be a name, the birth year 1975, the rank KMS, a call, and something else. A "word" here may so
have spaces in it.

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
from collections.abc import Iterator, Sequence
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
    value: str = ""  # of a year, a rank, a call, a licence or a digit
    after_comma: bool = False


# Ranks as they are compared: in Latin capitals, without spaces, full stops and hyphens.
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
# III, 1ю, 2-й спортивный разряд, youth II. The groups are "youth" before the number, the number, and "youth" after it.
_NUMBERED_RANK = re.compile(
    latin(
        r"(YOUTH)?([123]|I{1,3}|ПЕРВЫЙ|ВТОРОЙ|ТРЕТИЙ)(?:Й|ЫЙ|ОЙ|ИЙ)?(Ю[А-ЯA-Z]*|Y|U|JUN)?"
        r"(?:СП|СПОРТИВНЫЙ|ВЗР|ВЗРОСЛЫЙ)?(?:Р|R|РАЗ|РАЗР|РАЗРЯД|РОЗРЯД)?"
    )
)
_COUNTRY = r"(?:России|РФ|СССР|Украины)"
_NO_PART_OF_A_RANK = re.compile(rf"(?i){_COUNTRY}|[\s.\-]")

_YEAR = r"(?:19|20)[0-9]{2}"
# марта, фев., March
_MONTH = (
    r"(?:(?:янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек)(?:[ая]р[яь]|рал[яь]|та?|ел[яь]|[яь]|уста?|т?ябр[яь]|бр[яь]|абр[яь]|р)?"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:r?uary|ch|il|e|y|ust|t|t?ember|ober)?)\b\.?"
)
_DAY = r"[0-3]?[0-9](?:-?го|st|nd|rd|th)?"  # 12, 12-го, 12th
# г., пос., ул., им.
_KIND_OF_PLACE = (
    r"(?:(?-i:[гсдпх]\.|[гсд](?= ))|(?:гор|пос|пгт|дер|ст|ул|пр|просп|пр-к?т|пер|пл|наб|б-р|мкр|мкрн|город|село|пос[её]лок"
    r"|деревня|станица|улица|проспект|переулок|проезд|площадь|бульвар|шоссе|им|имени|вул|ul|ulitsa)\b\.?)"
)
# Tried in this order at each place of the line, in any case of letters; `(?-i:…)` marks a part where the case matters.
_PATTERNS: dict[str, tuple[str, ...]] = {
    "comma": (r"[,|\t]", r" [-–—/] "),
    "next": (r";", r"[&+](?![0-9])", r"(?-i:и|and)(?= )"),  # Ершов Лев и Окунев Ян
    "host": (r"@[A-Z0-9/]+(?![\w.])",),  # @R0AA: Cabrillo's host station, not a person
    "maiden": (r"(?-i:(?<=[а-я] )\([А-Я][а-я]+а\)(?= [А-Я]))",),  # Ершова (Окунева) Анна
    "private": (
        EMAIL.pattern,  # lev@example.org
        r"(?:https?://|www\.)[^\s,;]+",  # www.example.org
        r"(?:\+[0-9]{1,3}?|[78])(?:[ ()-]{0,2}[0-9]){9,10}\b",  # +7 (900) 555-01-99
        r"(?:д|дом|кв|квартира|корп|стр|оф|а/я|№|apt|kv|box)\.? ?[0-9]+(?:[-/][0-9]+|[а-яa-z]\b)?",  # д. 7а, кв. 12
        r"(?:ex|экс)[ .-]+\w*[0-9]\w*",  # ex UA0CZZ, a former call
    ),
    "birth_year": (
        # What may stand before the year: 12 марта, March 12th, 12.03.
        rf"(?:{_DAY}[ .-]*{_MONTH}[ ,-]*|{_MONTH} {_DAY},? |(?:[0-9]{{1,2}}[-./] ?[0-9]{{1,2}}[-./]))?"
        # 1975, 1975-03-12
        rf"(?P<year>{_YEAR})(?:(?P<mark>[-./])[0-9]{{2}}(?P=mark)[0-9]{{2}})?(?![0-9])"
        # What may follow it: года рождения, г.р., г.
        r"(?: ?(?:года? рожд\w*\.?|года?\b|г[./ ]{0,2}р\b\.?|р\.н\.|(?-i:г\b\.?)|(?<=[0-9])Г\b\.?))?",
    ),
    "day": (rf"{_DAY} {_MONTH}", r"[0-9]{1,2}\.[0-9]{2}(?:\.[0-9]{2})?\b"),  # 12 марта, 12.03.75
    # год рождения:, Ф.И.О., разряд
    "label": (
        r"(?:(?:год|дата) рождения|г\.? ?р\b\.?|род\.|born|ф\.?и\.?о\b\.?|позывной|операторы?|operators?|op|[оo]п"
        r"|(?:спортивный )?разряд|звание|категория|кат|call)(?!\w):?",
    ),
    # (тренер), руководитель:
    "coach": (
        r"\(?(?:тренер(?:ы|-преподаватель)?|coach|trener|trainer|руководитель|педагог|преподаватель)\b[):]?",
    ),
    "licence": (r"[1-4](?:(?:-?а?я)? ?кат(?:егория)?\b\.?|-?а?я\b)",),  # 2 кат., 1-я
    # Only the ranks that have spaces or full stops in them. One such as КМС is a plain word, and is looked up.
    "rank": (
        # 2-й юн. разряд
        r"(?:[123]|I{1,3}|первый|второй|третий)(?:-?[ыои]?й)?"
        r"(?:[ -]?(?:юн?|юношеский|взр|взрослый|сп|спортивный|(?-i:р)|раз|разр|разряд|розряд)\b\.?)+",
        r"без +р[ао]зряд[ау]|no rank|youth I+",
        r"б[/\\.] ?р(?:азряда)?\b(?-i:(?<!Б\.Р)(?<!Б\. Р))|b/r",  # б/р, but not the initials of Ершов Б.Р.
        r"(?-i:(?:[кз]\.)?м\.с\.)|К\.М\.С\.",  # м.с., but not the initials of Ершов М.С.
        rf"(?:заслуженный |кандидат в )?мастера? спорта(?: {_COUNTRY})?(?: международного класса)?",
        rf"[КЗ]?МС {_COUNTRY}",  # МС России
    ),
    "place": (rf"{_KIND_OF_PLACE} ?(?!{_YEAR}\b)\w[\w-]*",),  # г. Энск, ул. Липовая
    "initial": (r"(?-i:[^\W\d_a-zа-яё])(?:\.|(?![\w'’/-]))", r"(?-i:[а-я]\.)"),  # Л., Л, л.
    "gap": (r"[?\ufffd]+", r"[-–—_*]+(?!\w)"),  # ???, —
    "word": (r"\w+(?:[-'’/]\w+)*",),  # Окунев-Налимов, КМС, R0AA/P
}
_SKIPPED = ("host", "label", "maiden")
_OWN_KIND: dict[str, Kind] = {"coach": "coach", "initial": "initial", "gap": "gap", "next": "next"}
# A call, but not the locator KO85AA or the district HK-06.
_CALL = re.compile(rf"(?![A-Q][A-R][0-9]{{2}}[A-X]{{2}}$|[A-Z]{{2}}-[0-9]{{2}}$)(?:{CALL}|{LISTENER_CALL})")
_LETTERS = re.compile(r"[^\W\d_]+(?:[-'’][^\W\d_]+)*")  # Ершов, Окунев-Налимов, O'Neil
# A slash that parts fields. That of б/р, R0AA/P or 12/03/1975 does not.
_PARTING_SLASH = re.compile(
    r"(?<=[А-яё]{3})/"  # Ильич/1975
    r"|(?<=[0-9]{4})/(?=\D)"  # 1975/КМС
    r"|(?:(?<=[0-9][A-Z]{2})|(?<=[0-9][A-Z]{3}))/(?=[A-Z]{1,2}[0-9][A-Z]{2})"  # R0AA/R0BB
)
_FIELDS_BY_SEMICOLONS = re.compile(r"\s*[^\W\d_]+;")  # Ершов;Лев;Ильич: they part fields here, not people
# The initials of "ершов л.и." and "ершов л и". In "ершов лев м.с." such letters are a rank.
_SMALL_INITIALS = re.compile(r"((?:^|;|[0-9],) *[а-яё-]{3,} +)(?!г\.? ?р\b)([а-яё](?:\. ?| )[а-яё])\b")
_AFTER_LIST_NUMBER = re.compile(r"[.):]? *(?=[^\W\d_])")  # 2) Окунев


def words_of(line: str) -> list[Word]:
    """The line's words in order, without its commas and its labels."""
    if ";" in line and _FIELDS_BY_SEMICOLONS.match(line):
        line = line.replace(";", ",")
    line = _SMALL_INITIALS.sub(lambda found: found[1] + found[2].upper(), line)
    return list(_scan(_PARTING_SLASH.sub(",", line) if "/" in line else line))


@lru_cache(maxsize=1024)
def read_rank(text: str) -> str:
    """The key of `RANKS` that the text stands for, or an empty string."""
    word = latin(_NO_PART_OF_A_RANK.sub("", text))
    if match := _NUMBERED_RANK.fullmatch(word):
        youth, number = match[1] or match[3], match[2]
        # III has three letters.
        digit = number if number.isdigit() else _ORDINALS.get(number, str(len(number)))
        return digit + "Y" * bool(youth)
    return _RANK_NAMES.get(word, word if word in RANKS else "")


@cache
def _any_word() -> re.Pattern[str]:
    """It is slow to compile, so that waits until a log is read."""
    any_pattern = "|".join(f"(?P<{name}>{'|'.join(ways)})" for name, ways in _PATTERNS.items())
    return re.compile(f"(?! [^-–—/])(?:{any_pattern})", re.IGNORECASE)  # at a plain space none need be tried


def _scan(line: str) -> Iterator[Word]:
    """Yield the words of a line. Commas and labels are no words, but a comma marks the word after it."""
    after_comma, last_kind, people_listed = False, "", 0
    matches = list(_any_word().finditer(line))
    for at, match in enumerate(matches):
        text = match[0]
        if match.lastgroup == "comma":
            # An empty field keeps its place, so that a licence is not taken for a rank.
            if after_comma and text == ",":
                yield Word("gap", "", after_comma=True)
            after_comma = True
        elif match.lastgroup not in _SKIPPED:
            kind, value = _meaning(match, last_kind)
            if text.isdecimal() and len(text) < 3:
                # Only the number that the list has come to is one; any other is a rank or a licence.
                is_due = last_kind in ("", "next") or 1 < int(text) == people_listed + 1
                if (
                    is_due
                    and _AFTER_LIST_NUMBER.match(line, match.end())
                    and _starts_a_name(matches[at + 1 :])
                ):
                    kind, people_listed = "next", int(text)
            yield Word(kind, text, value, after_comma)
            after_comma, last_kind = False, kind


def _starts_a_name(following: list[re.Match[str]]) -> bool:
    return bool(following) and _meaning(following[0], "")[0] in ("word", "initial")


def _meaning(match: re.Match[str], last_kind: str) -> tuple[Kind, str]:
    """The kind and the value of what one of `_PATTERNS` found."""
    pattern, text = match.lastgroup or "", match[0]
    if pattern == "word":
        return _meaning_of_word(text)
    if pattern == "initial" and text[0] == "I" and last_kind == "birth_year":  # 1975, I
        return "rank", "1"
    if pattern == "birth_year":
        return "birth_year", match["year"]
    if pattern == "rank":
        return "rank", read_rank(text)
    if pattern == "licence":
        return "licence", text[0]
    return _OWN_KIND.get(pattern, "other"), ""


@lru_cache(maxsize=4096)
def _meaning_of_word(text: str) -> tuple[Kind, str]:
    if text in ("1", "2", "3", "4"):
        return "digit", text
    if rank := read_rank(text):
        return "rank", rank
    if _CALL.fullmatch(latin(text)):
        return "call", latin(text)
    return "word" if _LETTERS.fullmatch(text) else "other", ""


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
