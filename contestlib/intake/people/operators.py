"""A log's people, from lines such as those of an OPERATORS tag and the other header fields that may name them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import Any

from contestlib.core.i18n import Message
from contestlib.core.radio import base_call, latin
from contestlib.core.records import Operator
from contestlib.intake.people.person_names import (
    Name,
    Setting,
    Word,
    capitalised,
    name_at,
    spelling,
    words_of,
)

YOUNGEST, OLDEST = 4, 110  # a year that gives another age is no year of birth
_NOBODY = Operator()
_END = Word("next", "")  # stands after the last word of a line
_LOST_COACH = "?" * len("тренер")
_MULTI = re.compile(r"MULTI|\bMO(?:ST|AB|MB|SB)?\b")
_NAME_KINDS = ("word", "initial")
_LONGEST_RUN = 8  # words looked at for one name
Tags = Mapping[str, list[str]]


@dataclass
class People:
    found: list[Operator] = field(default_factory=list)
    unplaced: list[str] = field(default_factory=list)  # runs of words that are no part of anyone
    doubts: list[Message] = field(default_factory=list)  # readings that the judge should check


def parse_operators(lines: Iterable[str]) -> tuple[Operator, ...]:
    """The people named in lines such as `Иванов, Иван, Иванович, 1990, КМС, R0AA, 1`."""
    return tuple(read_people(lines).found)


def read_people(lines: Iterable[str]) -> People:
    """The people in these lines, and the words that are no part of anyone. A person may run over several lines."""
    reader = _Reader()
    for line in lines:
        reader.read(capitalised(words_of(line)))
    return reader.finish()


def crew_of(tags: Tags, listed: People | None, station: str, year: int, is_edi: bool) -> People:
    """The people of a station's log: those of OPERATORS, filled in from the other tags of its header.

    `listed` stands for OPERATORS where the format has fields of its own for people. `year` is the contest's.
    """
    crew = listed or read_people(tags.get("OPERATORS", ()))
    multi = bool(
        _MULTI.search(latin(" ".join((*tags.get("CATEGORY-OPERATOR", ()), *tags.get("CATEGORY", ())))))
    )
    crew.found = _without_repeats(crew.found, station, multi)
    named = read_people(tags["NAME"]) if "NAME" in tags else People()
    if is_edi and not listed:
        _add_responsible(crew, named, tags.get("X-RCALL", []), station, multi)
    operators = [person for person in crew.found if not person.coach]
    if not operators or not all(person.birth_year and person.full_name for person in operators):
        _add_named(crew, named, multi)
    for at, person in enumerate(crew.found):
        if person.birth_year and not YOUNGEST <= year - person.birth_year <= OLDEST:
            crew.unplaced.append(str(person.birth_year))
            crew.found[at] = replace(person, birth_year=None)
    return crew


class _Reader:
    """Takes words one by one. A name opens a person, and a fact that a person has is never written over."""

    def __init__(self) -> None:
        self.people = People()
        self.person = _NOBODY  # the one being read
        self.rank_passed = False  # the place of the rank lies behind, so a bare digit is the licence
        self.coaches_follow = False  # the word for a coach stood before the names
        self.last = "line"  # the kind of the word before; `other` for one left unplaced
        self.unnamed = False  # words that may have been a name stand before the facts to come

    def read(self, words: list[Word]) -> None:
        self.last, self.coaches_follow, at = "line", False, 0
        while at < len(words):
            word = words[at]
            if word.kind in _NAME_KINDS and (name := self._name(words[at:])):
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
        """Whether the next word opens a line or an item of a list."""
        return self.last in ("line", "next")

    def _name(self, words: list[Word]) -> Name | None:
        """The name that the words begin with, judged by what was read before them and by what follows."""
        run = list(takewhile(lambda word: word.kind in _NAME_KINDS, words[:_LONGEST_RUN]))
        after = next((word for word in words[len(run) : len(run) + 3] if word.kind != "gap"), _END)
        names = [name for person in (*self.people.found[-1:], self.person) if (name := person.full_name)]
        after_stray = self.last == "other"
        # Липовая 5, or Энск, Липовая, 5; but not Ершов Лев, 680000.
        is_number = after.kind == "other" and after.text[0].isdecimal() and len(after.text) < 6
        before_house = (
            is_number and len(run) < 3 and (not after.after_comma or run[-1].after_comma or len(run) == 1)
        )
        # In "Ершов Лев, Энск, 1975" the year may be Ершов's, so it does not speak for Энск.
        fact_is_theirs = after.kind in ("birth_year", "call") and (
            self.last == "line" or not names or bool(getattr(self.person, after.kind))
        )
        setting = Setting(
            first=self._fresh or self.last == "coach" or not (after_stray or self.person.full_name),
            alone=not after_stray and not any(" " in name for name in names),
            dated=after.kind == "birth_year",
            vouched=fact_is_theirs,
            in_address=before_house or (after_stray and not words[0].after_comma),
        )
        return name_at(run, setting)

    def _open(self, name: Name) -> None:
        """Begin a person. A call that stood before the name, as in R0AA Ершов Лев, stays with it."""
        if self._fresh or self.unnamed or self.person.full_name:
            self._close()
        self._set(surname=name.surname, name=name.name, patronymic=name.patronymic, coach=self.coaches_follow)

    def _set(self, **facts: Any) -> None:
        self.person = Operator(**vars(self.person) | facts)

    def _close(self) -> None:
        person = self.person
        # A person whose name was lost still has an age, and it may decide the category.
        if person.call or person.full_name or (person.birth_year and (person.rank or self.unnamed)):
            self.people.found.append(person)
        elif person.birth_year or person.rank:
            self.people.unplaced.append(str(person.birth_year or person.rank))
        self.person = Operator(coach=True) if self.coaches_follow else _NOBODY
        self.rank_passed = self.unnamed = False

    def _leave(self, word: Word) -> str:
        """Put a word among the unplaced ones, and return the kind that it then counts as."""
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
            before_name = self.last == "next" and bool(rest) and rest[0].kind == "word"  # …; R0BB Окунев Ян
            if person.call or self.last == "line" or before_name:
                self._close()
            return self._fill(kind, word.value)
        elif kind == "birth_year":
            # Язь 2008 КМС.
            after_unknown_name = self.last == "other" and bool(rest) and rest[0].kind == "rank"
            if person.birth_year and (self._fresh or after_unknown_name):
                self._close()
            return self._fill(kind, int(word.value))
        else:
            return kind in ("rank", "licence") and self._fill(kind, word.value)
        return True

    def _fill(self, fact: str, value: Any) -> bool:
        if getattr(self.person, fact) or not value:
            return False
        self._set(**{fact: value})
        self.rank_passed |= fact == "rank"
        return True

    def _gap(self, word: Word, rest: list[Word]) -> None:
        person = self.person
        if self._fresh and len(word.text) > 1:  # a name lost as question marks
            self._close()
            self.unnamed = True
        elif word.text == _LOST_COACH and self.rank_passed and not any(later.text for later in rest):
            self._set(coach=True)
            message = Message(
                "The line of {person} ends in question marks, taken for a lost word “тренер”: a coach, not an operator.",
                person=person.full_name or person.call,
            )
            self.people.doubts.append(message)
        self.rank_passed |= bool(self.person.birth_year)

    def _coach(self, word: Word, rest: list[Word]) -> None:
        """The word ends a coach's line, or stands before the name."""
        before_name = bool(rest) and rest[0].kind in _NAME_KINDS and not word.text.endswith(")")
        if self._fresh and rest:
            self._close()
            self.coaches_follow = True
            self._set(coach=True)
            return
        leads = before_name and not rest[0].after_comma
        if leads and not (word.after_comma or word.text.endswith(":") or word.text.startswith("(")):
            # Ершов Лев 2008 тренер Окунев Ян 1960: no punctuation shows whose word it is.
            theirs = next((int(later.value) for later in rest if later.kind == "birth_year"), 0)
            leads = not (self.person.birth_year and self.person.birth_year < theirs)
            self.people.doubts.append(
                Message("The word for a coach stands between two people; the elder is taken for the coach.")
            )
        if leads:
            self.coaches_follow = True
        else:
            self._set(coach=True)


def _without_repeats(people: list[Operator], station: str, multi: bool) -> list[Operator]:
    """A bare call is nobody new beside the person who holds it, nor is a line that was pasted twice."""
    if len(people) < 2:
        return people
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
    others = [person for person in named.found if not _merge(crew, person)]
    players = [person for person in others if not person.coach]
    if not nameless or len(others) < len(named.found):
        return
    # OPERATORS has only a call, and NAME one person: they are the same.
    if len(players) == len(operators) == 1 and _agree(players[0], operators[0]) and not multi:
        crew.found[crew.found.index(operators[0])] = _filled(operators[0], players[0])
        crew.found += [person for person in others if person.coach]
    # One name under a crew's log is that of whoever sent it.
    elif len(players) >= max(len(operators), 1 + (multi or bool(operators))):
        years = any(person.birth_year for person in operators)
        crew.found = crew.found if years else [*others, *(person for person in crew.found if person.coach)]


def _add_responsible(crew: People, named: People, rcall: list[str], station: str, multi: bool) -> None:
    """EDI's responsible operator is one of the crew, though the list of the others may leave them out."""
    person = named.found[0] if len(named.found) == 1 else _NOBODY
    calls = (holder.call for holder in read_people(rcall).found)
    person = replace(person, call=next(calls, "") or person.call)
    if person == _NOBODY or (multi and not crew.found):  # a crew of one would pass for the whole
        return
    if person.call:
        another = multi or base_call(person.call) != base_call(station)
    else:
        another = multi and all(person.full_name for person in crew.found)
    if _merge(crew, person):
        crew.unplaced += named.unplaced
    elif another or not crew.found:
        crew.found.insert(0, person)
        crew.unplaced += named.unplaced


def _merge(crew: People, person: Operator) -> bool:
    """Fill in the one of the crew who is this person, if there is just one."""
    same = [at for at, member in enumerate(crew.found) if _same(member, person)]
    if len(same) == 1:
        crew.found[same[0]] = _filled(crew.found[same[0]], person)
    return bool(same)


def _same(one: Operator, other: Operator) -> bool:
    shared = (one.call and base_call(one.call) == base_call(other.call)) or (one.surname and other.surname)
    return bool(shared) and _agree(one, other)


def _agree(one: Operator, other: Operator) -> bool:
    """Whether nothing that both state tells them apart; an initial agrees with its name."""
    for own, its in (
        (one.surname, other.surname),
        (one.name, other.name),
        (one.patronymic, other.patronymic),
    ):
        if own and its:
            short, long = sorted((spelling(own).rstrip("."), spelling(its).rstrip(".")), key=len)
            if short != long and not (len(short) < 2 and long.startswith(short)):
                return False
    years = {one.birth_year, other.birth_year} - {None}
    calls = {base_call(one.call), base_call(other.call)} - {""}
    return len(years) < 2 and (len(calls) < 2 or bool(one.name and other.name))


def _filled(person: Operator, other: Operator) -> Operator:
    """The person, with the other's facts in place of those that are missing."""
    return Operator(**{fact: value or getattr(other, fact) for fact, value in vars(person).items()})
