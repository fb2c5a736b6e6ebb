"""People, from the header cells of a table."""

import re
from dataclasses import replace

from contestlib.intake.operators import People, read_people
from contestlib.intake.person_words import words_of

LABELS = ("NAME", "OPERATORS", "coach", "name", "patronymic", "birth", "rank")


def people_of(cells: list[tuple[str, str]]) -> People:
    """`cells` are labels and values. A year or a rank tells of the names in the cell above it."""
    groups: list[tuple[str, list[tuple[str, str]]]] = []
    for label, value in cells:
        if label in ("name", "patronymic") and groups:
            groups[-1] = f"{groups[-1][0]} {value}", groups[-1][1]
        elif label not in ("birth", "rank"):
            groups.append((f"тренер: {value}" if label == "coach" else value, []))
        elif groups:
            groups[-1][1].append((label, value))
    people = People()
    for names, facts in groups:
        read = read_people([names])
        for label, value in facts:
            _deal(read, "birth_year" if label == "birth" else "rank", value)
        people.found += [
            person for person in read.found if person not in people.found
        ]  # each sheet may repeat them
        people.unplaced += [words for words in read.unplaced if words not in people.unplaced]
        people.doubts += read.doubts
    return people


def _deal(people: People, fact: str, text: str) -> None:
    """A value to each person, where there are as many values as people."""
    kinds = ("rank", "digit") if fact == "rank" else (fact,)
    words = [word for word in words_of(re.sub(r" 00:00$", "", text)) if word.kind not in ("gap", "next")]
    if any(word.kind not in kinds for word in words) or len(words) not in (0, len(people.found)):
        people.unplaced.append(text)
        return
    for at, word in enumerate(words):
        person = people.found[at]
        if fact == "rank":
            people.found[at] = replace(person, rank=person.rank or word.value.strip("4"))
        else:
            people.found[at] = replace(person, birth_year=person.birth_year or int(word.value))
