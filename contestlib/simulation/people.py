"""Invented operators."""

from dataclasses import dataclass
from random import Random

from contestlib.core.records import RANKS
from contestlib.rules.conditions import Condition

_SURNAMES = "Антеннов Балунов Волнов Герцев Диполев Катушкин Ключев Контуров Лампов Мачтов Фидеров Эфиров"
_MEN = "Алексей Борис Виктор Глеб Денис Егор Иван Кирилл Максим Олег Павел Роман Степан Фёдор"
_WOMEN = "Анна Вера Дарья Елена Ирина Ксения Мария Нина Ольга Полина"
_FATHERS = "Андреев Борисов Викторов Иванов Львов Олегов Павлов Петров Романов Сергеев"
_FOREIGN_SURNAMES = "Aerial Balun Coax Dipole Feeder Keyer Paddle Toroid Tuner Varactor"
_FOREIGN_NAMES = "Alex Dana Kim Mika Nikola Robin Sasha Toni"


@dataclass(frozen=True)
class Person:
    surname: str
    name: str
    patronymic: str
    born: int
    rank: str
    licence: str


def invent_crew(when: Condition, year: int, ranked: bool, random: Random) -> list[Person]:
    """Operators who meet `when`, the oldest first."""
    count = 1
    if when.operators == "multi" or (when.min_operators or 1) > 1:
        fewest = when.min_operators or 2
        count = random.randint(fewest, max(fewest, min(when.max_operators or 3, 3)))
    age = _age(when, random)
    ages = [age, *(age - random.randint(0, 2) for _other in range(count - 1))]
    return [_person(when, year - each, _rank(when, ranked, random), random) for each in ages]


def _age(when: Condition, random: Random) -> int:
    # Close to the upper limit, so that a younger group does not claim the entry.
    if when.max_age is not None:
        return max(when.max_age - random.randint(0, 1), when.min_age or 0)
    youngest = when.min_age or 28
    return random.randint(youngest, max(youngest + 9, 65))


def _rank(when: Condition, ranked: bool, random: Random) -> str:
    ranks = list(RANKS)
    if when.below_rank or not (ranked or when.min_rank):
        return when.min_rank or ranks[0]
    lowest = ranks.index(when.min_rank or "3")
    return random.choice(ranks[lowest : lowest + 5])


def _person(when: Condition, born: int, rank: str, random: Random) -> Person:
    def any_of(names: str) -> str:
        return random.choice(names.split())

    licence = when.licence or random.choice("123")
    if when.foreign:
        return Person(any_of(_FOREIGN_SURNAMES), any_of(_FOREIGN_NAMES), "", born, rank, licence)
    if when.overlay == "YL" or random.random() < 0.1:
        return Person(any_of(_SURNAMES) + "а", any_of(_WOMEN), any_of(_FATHERS) + "на", born, rank, licence)
    return Person(any_of(_SURNAMES), any_of(_MEN), any_of(_FATHERS) + "ич", born, rank, licence)
