"""The words of a header's line about people, each with what it is.

    Ершов Лев, 12 марта 1975 г., кандидат в мастера спорта, R0AA, ул. Липовая

gives two words that may be a name, the birth year 1975, the rank KMS, a call, and something else. A "word" here may so
have spaces in it. Which words make a name is decided in `person_names.py`. All the examples are invented.
"""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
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
