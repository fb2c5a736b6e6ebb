"""A log's people, from lines such as those of an OPERATORS tag and the other header fields that may name them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from itertools import takewhile
from typing import Any

from contestlib.core.i18n import Message
from contestlib.core.radio import base_call, latin
from contestlib.core.records import Log, Operator
from contestlib.intake.people.person_names import (
    Name,
    Setting,
    Word,
    is_plain_name,
    name_at,
    read_rank,
    spelling,
    words_of,
)

_LOST_COACH = "?" * len("тренер")
_STANDARD = re.compile(
    r"([А-ЯЁ][а-яё]{2,}), ?" * 3
    + r"((?:19|20)[0-9]{2}), ?([123]|[КЗ]?МС|МСМК|б/р), ?(?:([RU][A-Z]?[0-9][A-Z]{1,3})|\?|), ?([1-4])"
)


@dataclass
class People:
    found: list[Operator] = field(default_factory=list)
    unplaced: list[str] = field(default_factory=list)  # runs of words that are no part of anyone
    doubts: list[Message] = field(default_factory=list)  # readings that the judge should check


def parse_operators(lines: Iterable[str]) -> tuple[Operator, ...]:
    """The people named in lines such as `Иванов, Иван, Иванович, 1990, КМС, R0AA, 1`."""
    return tuple(read_people(lines).found)


def read_people(lines: Iterable[str]) -> People:
    lines = list(lines)
    standard = list(filter(None, map(in_standard_form, lines)))
    return People(standard) if len(standard) == len(lines) else word_by_word(lines)


def in_standard_form(line: str) -> Operator | None:
    """A quick way through the line that loggers write. It gives just what reading word by word would."""
    if not (match := _STANDARD.fullmatch(line)):
        return None
    surname, name, patronymic, year, rank, call, licence = match.groups("")
    if not is_plain_name(surname, name, patronymic):
        return None
    return Operator(surname, name, patronymic, int(year), read_rank(rank), call, licence)


def word_by_word(lines: Iterable[str]) -> People:
    reader = _Reader()
    for line in lines:
        reader.read(words_of(line))
    return reader.finish()


class _Reader:
    """Takes words one by one. A name opens a person, and a fact that a person has is never written over."""

    def __init__(self) -> None:
        self.people = People()
        self.person = Operator()
        self.rank_passed = False
        self.coaches_follow = False
        self.last = "line"  # the kind of the word before; `other` for one left unplaced
        self.unnamed = False  # words that may have been a name stand before the facts to come

    def read(self, words: list[Word]) -> None:
        self.last, self.coaches_follow, at = "line", False, 0
        while at < len(words):
            word = words[at]
            if word.kind in ("word", "initial") and (name := self._name(words[at:])):
                self._open(name)
                at, self.last = at + name.words, "word"
                continue
            at += 1
            self.last = word.kind if self._take(word, words[at:]) else self._leave(word)

    def finish(self) -> People:
        self._close()
        return self.people

    @property
    def _fresh(self) -> bool:
        return self.last in ("line", "next")

    def _name(self, words: list[Word]) -> Name | None:
        run = list(takewhile(lambda word: word.kind in ("word", "initial"), words[:8]))
        rest = [word for word in words[len(run) : len(run) + 3] if word.kind != "gap"]
        after = rest[0] if rest else Word("next", "")
        named = [each for each in (*self.people.found[-1:], self.person) if each.full_name]
        first = self._fresh or self.last == "coach" or not (self.person.full_name or self.last == "other")
        own = self._fresh and (self.last == "line" or not named)
        house = after.kind == "other" and after.text[0].isdecimal() and len(after.text) < 6
        house &= not after.after_comma or run[-1].after_comma or len(run) == 1
        setting = Setting(
            first=first,
            alone=self.last != "other" and not any(" " in each.full_name for each in named),
            dated=after.kind == "birth_year",
            vouched=after.kind in ("birth_year", "call")
            and (own or not named or bool(getattr(self.person, after.kind))),
            in_address=(self.last == "other" and not words[0].after_comma) or (house and len(run) < 3),
        )
        return name_at(run, setting)

    def _open(self, name: Name) -> None:
        if self.person.full_name or self._fresh or self.unnamed:
            self._close()
        self.person = replace(
            self.person,
            surname=name.surname,
            name=name.name,
            patronymic=name.patronymic,
            coach=self.coaches_follow,
        )

    def _close(self) -> None:
        person = self.person
        # A person whose name was lost still has an age, and it may decide the category.
        if person.full_name or person.call or (person.birth_year and (person.rank or self.unnamed)):
            self.people.found.append(person)
        elif person.birth_year or person.rank:
            self.people.unplaced.append(str(person.birth_year or person.rank))
        self.person, self.rank_passed, self.unnamed = Operator(coach=self.coaches_follow), False, False

    def _leave(self, word: Word) -> str:
        if self._fresh and (self.last == "line" or self.person.birth_year):
            self._close()
        self.unnamed = word.kind == "word" and not self.person.full_name  # a number makes them an address
        if self.last == "other":
            self.people.unplaced[-1] += (", " if word.after_comma else " ") + word.text
        else:
            self.people.unplaced.append(word.text)
        return "other"

    def _take(self, word: Word, rest: list[Word]) -> bool:
        """Whether the word found its place."""
        person, kind = self.person, word.kind
        if kind == "next":
            self.coaches_follow = False
        elif kind == "coach":
            self._coach(word, rest)
        elif kind == "gap":
            self._gap(word, rest)
        elif kind == "digit":
            if self.last == "other":  # a house, rather
                return False
            is_rank = not self.rank_passed and (not person.call or self.last == "birth_year")
            return self._fill("rank" if is_rank and word.value != "4" else "licence", word.value)
        elif kind == "call":
            leads = self.last == "line" or (self.last == "next" and bool(rest) and rest[0].kind == "word")
            if person.call or leads:
                self._close()
            return self._fill(kind, word.value)
        elif kind == "birth_year":
            if person.birth_year and (
                self._fresh or (self.last == "other" and rest and rest[0].kind == "rank")
            ):
                self._close()
            return self._fill(kind, int(word.value))
        else:
            return kind in ("rank", "licence") and self._fill(kind, word.value)
        return True

    def _fill(self, fact: str, value: Any) -> bool:
        if getattr(self.person, fact) or not value:
            return False
        self.person = Operator(**{**vars(self.person), fact: value})
        self.rank_passed |= fact == "rank"
        return True

    def _gap(self, word: Word, rest: list[Word]) -> None:
        person = self.person
        if self._fresh and len(word.text) > 1:  # a name lost as question marks
            self._close()
            self.unnamed = True
        elif word.text == _LOST_COACH and self.rank_passed and not any(each.text for each in rest):
            self.person = replace(person, coach=True)
            message = Message(
                "The line of {person} ends in question marks, taken for a lost word “тренер”: a coach, not an operator.",
                person=person.full_name or person.call,
            )
            self.people.doubts.append(message)
        self.rank_passed |= bool(self.person.birth_year)

    def _coach(self, word: Word, rest: list[Word]) -> None:
        """The word ends a coach's line, or stands before the name."""
        before_name = bool(rest) and rest[0].kind in ("word", "initial") and not word.text.endswith(")")
        if self._fresh and rest:
            self._close()
            self.coaches_follow = True
            self.person = replace(self.person, coach=True)
            return
        leads = before_name and not rest[0].after_comma
        if leads and not (word.after_comma or word.text.endswith(":") or word.text.startswith("(")):
            theirs = next((int(each.value) for each in rest if each.kind == "birth_year"), 0)
            leads = not (self.person.birth_year and self.person.birth_year < theirs)
            self.people.doubts.append(
                Message("The word for a coach stands between two people; the elder is taken for the coach.")
            )
        if leads:
            self.coaches_follow = True
        else:
            self.person = replace(self.person, coach=True)


YOUNGEST, OLDEST = 4, 110  # a year that gives another age is no year of birth
_MULTI = re.compile(r"MULTI|\bMO(?:ST|AB|MB|SB)?\b")


def crew_of(log: Log, listed: People | None, year: int) -> People:
    """`listed` stands for OPERATORS where the format has fields of its own for people."""
    tags = log.tags
    crew = listed or read_people(tags.get("OPERATORS", ()))
    multi = bool(_MULTI.search(latin(f"{log.tag('CATEGORY-OPERATOR')} {log.tag('CATEGORY')}")))
    crew.found = _without_repeats(crew.found, log.station, multi)
    if log.format == "edi" and not listed:
        _add_responsible(crew, log, multi)
    operators = [person for person in crew.found if not person.coach]
    if not operators or not all(person.full_name and person.birth_year for person in operators):
        _add_named(crew, read_people(tags.get("NAME", ())), multi)
    for at, person in enumerate(crew.found):
        if person.birth_year and not YOUNGEST <= year - person.birth_year <= OLDEST:
            crew.unplaced.append(str(person.birth_year))
            crew.found[at] = replace(person, birth_year=None)
    return crew


def _without_repeats(people: list[Operator], station: str, multi: bool) -> list[Operator]:
    """A bare call is nobody new beside the person who holds it, nor is a line that was pasted twice."""
    kept: list[Operator] = []
    calls = {person.call for person in people if person.full_name}
    for person in people:
        bare = person == Operator(call=person.call)
        sure = person.call or len(person.name) > 2  # twins may share their initials and their year
        if not (bare and person.call in calls) and not (sure and person in kept):
            kept.append(person)
    named = [person for person in kept if person.full_name and not person.coach]
    own = Operator(call=station)
    if own in kept and named and not any(person.call for person in named) and (len(named) > 1 or not multi):
        kept.remove(own)
    return kept


def _add_named(crew: People, named: People, multi: bool) -> None:
    """NAME fills in what OPERATORS leaves out, where it is plain whom it speaks of."""
    operators = [person for person in crew.found if not person.coach]
    nameless = not any(person.full_name for person in operators)
    if nameless:
        crew.unplaced += named.unplaced
        crew.doubts += named.doubts
    others = [each for each in named.found if not _merge(crew, each)]
    players = [each for each in others if not each.coach]
    if not nameless or len(others) < len(named.found):
        return
    if len(players) == len(operators) == 1 and _agree(players[0], operators[0]) and not multi:
        crew.found[crew.found.index(operators[0])] = _filled(operators[0], players[0])
        crew.found += [each for each in others if each.coach]
    # One name under a crew's log is that of whoever sent it.
    elif len(players) >= max(len(operators), 1 + (multi or bool(operators))):
        years = any(each.birth_year for each in operators)
        crew.found = crew.found if years else [*others, *(each for each in crew.found if each.coach)]


def _add_responsible(crew: People, log: Log, multi: bool) -> None:
    """EDI's responsible operator is one of the crew, though the list of the others may leave them out."""
    named = read_people(log.tags.get("NAME", ()))
    person = named.found[0] if len(named.found) == 1 else Operator()
    calls = (each.call for each in read_people(log.tags.get("X-RCALL", ())).found)
    person = replace(person, call=next(calls, "") or person.call)
    if person == Operator() or (multi and not crew.found):  # a crew of one would pass for the whole
        return
    if person.call:
        another = multi or base_call(person.call) != base_call(log.station)
    else:
        another = multi and all(each.full_name for each in crew.found)
    if _merge(crew, person):
        crew.unplaced += named.unplaced
    elif another or not crew.found:
        crew.found.insert(0, person)
        crew.unplaced += named.unplaced


def _merge(crew: People, person: Operator) -> bool:
    """Fill in the one of the crew who is this person, if there is just one."""
    same = [at for at, each in enumerate(crew.found) if _same(each, person)]
    if len(same) == 1:
        crew.found[same[0]] = _filled(crew.found[same[0]], person)
    return bool(same)


def _same(one: Operator, other: Operator) -> bool:
    shared = (one.call and base_call(one.call) == base_call(other.call)) or (one.surname and other.surname)
    return bool(shared) and _agree(one, other)


def _agree(one: Operator, other: Operator) -> bool:
    """Whether nothing that both state tells them apart; an initial agrees with its name."""
    for part in ("surname", "name", "patronymic"):
        short, long = sorted((spelling(getattr(each, part)).rstrip(".") for each in (one, other)), key=len)
        if short != long and not (len(short) < 2 and long.startswith(short)):
            return False
    years = {one.birth_year, other.birth_year} - {None}
    calls = {base_call(one.call), base_call(other.call)} - {""}
    return len(years) < 2 and (len(calls) < 2 or bool(one.name and other.name))


def _filled(person: Operator, other: Operator) -> Operator:
    lacking = (each.name for each in fields(Operator) if not getattr(person, each.name))
    return replace(person, **{name: getattr(other, name) for name in lacking})
