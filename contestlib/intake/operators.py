"""People, from the lines of an OPERATORS tag."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import Any

from contestlib.core.radio import latin
from contestlib.core.records import RANKS, Operator
from contestlib.intake.exchange import CALL, LISTENER_CALL

_RANK_NAMES = {
    latin(name): rank
    for rank, names in {
        "NONE": "БР Б/Р Б\\Р B/R BR НЕТ БЕЗРАЗРЯДА NORANK NONE",
        "KMS": "КМС KMS CMS КАНДИДАТВМАСТЕРАСПОРТА",
        "MS": "МС MS МАСТЕРСПОРТА МСРФ МССССР",
        "MSMK": "МСМК MSMK MSIC МАСТЕРСПОРТАМЕЖДУНАРОДНОГОКЛАССА",
        "ZMS": "ЗМС ZMS HMS 3MC ЗАСЛУЖЕННЫЙМАСТЕРСПОРТА",
    }.items()
    for name in names.split()
}
_NUMBERED_RANK = re.compile(
    latin(r"(YOUTH)?([123]|I{1,3})(?:Й|ЫЙ|ОЙ|ИЙ)?(Ю[А-ЯA-Z]*|Y|U|JUN)?(?:СП)?(?:Р|R|РАЗ|РАЗР|РАЗРЯД)?")
)
_SPACED_RANK = re.compile(
    r"\b(?:(?:[123]|I{1,3})(?:-?й)?(?:\s+(?:юн?|юношеский|р|разр|разряд)\b\.?)+|без\s+разряда|no rank|youth I+"
    r"|(?:заслуженный |кандидат в )?мастера? спорта(?: международного класса)?)",
    re.IGNORECASE,
)
_BIRTH = re.compile(r"(?:[0-9]{1,2}[-./]){0,2}((?:19|20)[0-9]{2})(?:[-./][0-9]{1,2}){0,2}(?:г\.?(?:р\.?)?)?")
_COACH = re.compile(r"[(\[]?\b(?:тренер|coach|trener)\b[)\]:.]?", re.IGNORECASE)
_FILLER = re.compile(r"г\.?|г\.?р\.?|кат\.?|категория", re.IGNORECASE)
_NAME = re.compile(r"[A-ZА-ЯЁ][a-zа-яё]+(?:-\w+)?")
_CALL = re.compile(f"{CALL}|{LISTENER_CALL}")


def parse_operators(lines: Iterable[str]) -> tuple[Operator, ...]:
    """The people named in lines such as `Иванов, Иван, Иванович, 1990, КМС, R0AA, 1`."""
    people = (person for line in lines for text in line.split(";") for person in _people(text))
    return tuple(person for person in people if person.full_name or person.call)


@lru_cache(maxsize=1024)
def read_rank(text: str) -> str:
    word = re.sub(r"[\s.\-]", "", latin(text))
    if match := _NUMBERED_RANK.fullmatch(word):
        return (match[2] if match[2].isdigit() else str(len(match[2]))) + "Y" * bool(match[1] or match[3])
    return _RANK_NAMES.get(word, word if word in RANKS else "")


def _people(text: str) -> Iterator[Operator]:
    text, coach = _COACH.subn(" ", text)
    text = _SPACED_RANK.sub(lambda match: "".join(match[0].split()), text)
    # An empty field between commas keeps its place, so that a licence category is not taken for a rank.
    words = [word for part in text.split(",") for word in part.split() or ["?"]]
    person = Operator(coach=bool(coach))
    names: list[str] = []
    names_passed = rank_passed = False
    for word, following in pairwise(
        [*(word.strip("()") for word in words if not _FILLER.fullmatch(word)), ""]
    ):
        if names_passed and _NAME.fullmatch(word) and _NAME.fullmatch(following):
            yield _named(person, names)  # the next person, with no semicolon before
            person, names, names_passed, rank_passed = Operator(coach=bool(coach)), [], False, False
        found: dict[str, Any] = {}
        if word.startswith("@"):  # Cabrillo's host station, not a person
            continue
        if birth := _BIRTH.fullmatch(word):
            found = {"birth_year": int(birth[1])}
        elif (rank := read_rank(word)) and not (word.isdigit() and (rank_passed or person.call)):
            found = {"rank": rank}
        elif _CALL.fullmatch(latin(word)):
            if person.call:
                yield _named(person, names)
                person, names, names_passed = Operator(coach=bool(coach)), [], False
            found = {"call": latin(word)}
        elif licence := re.fullmatch(r"([1-4])(?:-?я|кат\.?)?", word):
            found = {"licence": licence[1]}
        elif any(map(str.isalpha, word)) and not names_passed:
            names.append(word)
        names_passed = names_passed or bool(names and found.keys() & {"birth_year", "rank"})
        rank_passed = rank_passed or "rank" in found or (bool(person.birth_year) and word == "?")
        person = replace(person, **found) if found else person
    yield _named(person, names)


def _named(person: Operator, names: list[str]) -> Operator:
    surname, name, *rest = [*names, "", ""]
    return replace(person, surname=surname, name=name, patronymic=" ".join(rest).strip())
