"""The words of a line about people, each with what it is: a year, a rank, a call, a part of an address."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from contestlib.core.radio import latin
from contestlib.core.records import EMAIL, RANKS
from contestlib.intake.spellings import CALL, LISTENER_CALL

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
