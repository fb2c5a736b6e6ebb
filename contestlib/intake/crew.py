"""A log's people, put together from the header fields that may name them."""

import re
from dataclasses import fields, replace

from contestlib.core.radio import base_call, latin
from contestlib.core.records import Log, Operator
from contestlib.intake.names import spelling
from contestlib.intake.operators import People, read_people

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
