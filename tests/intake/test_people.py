"""Everyone named here is invented."""

import random

import pytest

from contestlib.core.records import Operator
from contestlib.intake import parse_operators
from contestlib.intake.people.operators import read_people
from contestlib.intake.people.person_names import (
    LIKELY_SHAPES,
    POSSIBLE_SHAPES,
    SURE_SHAPES,
    letters_of,
    shape_of,
    words_of,
)
from tests.helpers import judge, log
from tests.intake.support import read, rules

QSO = "7020 CW 2023-04-15 1705 R3AZA 2 001 R9CZZ 3 001"


def shown(people):
    return "; ".join(" ".join(str(value) for value in vars(person).values() if value) for person in people)


@pytest.mark.parametrize(
    ("lines", "people", "unplaced"),
    [
        ("Ершов Лев Ильич, г. Энск, ул. Сосновая, д. 2, 1975, 1", "Ершов Лев Ильич 1975 1", "Сосновая"),
        ("ЕРШОВ ЛЕВ, Г. КИРОВ, УЛ. ЛЕНИНА, Д. 2, КВ. 3, 1964", "ЕРШОВ ЛЕВ 1964", "КИРОВ"),
        ("Ершов Лев, Саратов, Пушкина 5, 1975", "Ершов Лев 1975", "Саратов, Пушкина 5"),
        ("Ершов, Лев, Энск, 1975", "Ершов Лев 1975", "Энск"),
        ("Ершов Лев 1975 МС Нижний Новгород Большая Покровская 2", "Ершов Лев 1975 MS", "Новгород"),
        ("Ершов Лев, ул. Героя Александра Матросова, 1975", "Ершов Лев 1975", "Матросова"),
        ("Ершов Лев 1975|680000, Энск, Сосновая 5-17|Саратов", "Ершов Лев 1975", "Саратов"),
        ("Ершов Лев, +7 (900) 555 1985, lev@example.org", "Ершов Лев", "1985"),
        ("Ершов Лев, Заслуженный Учитель, 1990 г.р., мастер спорта России", "Ершов Лев 1990 MS", "Учитель"),
        ("Ершов Лев 1964 2008 КМС МС", "Ершов Лев 1964 KMS", "2008"),
        ("Ершов Лев, KO85AA, HK-06", "Ершов Лев", "HK-06"),
        ("Ershov Lev Ivanovich, 1990, R0AA, Moscow, Lenina 5", "Ershov Lev Ivanovich 1990 R0AA", "Lenina"),
        ("John Smith, 12 Baker Street, London", "John Smith", "London"),
        ("Радиоклуб Волна", "", "Радиоклуб Волна"),
        ("Ершов, Окунев, Карпов", "Ершов; Окунев; Карпов", ""),
        ("Шостакович Дмитрий Мицкевич Адам", "Шостакович Дмитрий; Мицкевич Адам", ""),
        ("Ершов Лев Ильич, Окунев Сунер 2008", "Ершов Лев Ильич; Окунев Сунер 2008", ""),
        ("Ершов Айдын, 1990|Цой, Сунер, 2008", "Ершов Айдын 1990; Цой Сунер 2008", ""),
        ("Алиев Рашид Гейдар оглы, 1990, I", "Алиев Рашид Гейдар оглы 1990 1", ""),
        ("Ершов М.С. 1990 м.с.", "Ершов М. С. 1990 MS", ""),
        ("Ершов;Ильич;Лев;1990;КМСУ", "Ершов Лев Ильич 1990 KMS", ""),
        ("R0AA Ершов Лев 1990, R0BB Окунев Ян 2008", "Ершов Лев 1990 R0AA; Окунев Ян 2008 R0BB", ""),
        ("Ершов Лев 2008, тренер Окунев Ян 1960", "Ершов Лев 2008; Окунев Ян 1960 True", ""),
        ("Окунев Ян 1960 (тренер), Ершов Лев 2008", "Окунев Ян 1960 True; Ершов Лев 2008", ""),
        ("Тренер: Окунев Я.Я.|Ершов Лев 2009", "Окунев Я. Я. True; Ершов Лев 2009", ""),
        ("Ершов Лев 2008|?????? ????, 1964, ???", "Ершов Лев 2008; 1964", ""),
        ("Ершов Лев 1975|Павлов Ручей|Сосновая 7, 1980", "Ершов Лев 1975", "Ручей"),
        ("Ершова (Окунева) Анна Ильинична/1990/КМС", "Ершова Анна Ильинична 1990 KMS", ""),
        ("R0AA/R0BB, DL/R0CC, R0DD/P", "R0AA; R0BB; DL/R0CC; R0DD/P", ""),
        ("ершов лев ильич, 1990, кмс, r0aa", "Ершов Лев Ильич 1990 KMS R0AA", ""),
        ("цой сунер, 2008, 1ю, R0AA", "Цой Сунер 2008 1Y R0AA", ""),
        ("ершов айдын 1990 КМС; окунев-налимов ян 2008", "Ершов Айдын 1990 KMS; Окунев-Налимов Ян 2008", ""),
        ("ершов с.п. 1990 м.с.|окунев л и 2008", "Ершов С. П. 1990 MS; Окунев Л И 2008", ""),
        ("алиев рашид гейдар оглы 1990", "Алиев Рашид Гейдар оглы 1990", ""),
        ("john smith", "John Smith", ""),
        ("jan van der berg PA0AA", "Jan van der Berg PA0AA", ""),
        ("ершов лев, энск, сосновая 5, 1975", "Ершов Лев 1975", "Сосновая"),
        ("ершов лев 1975, ул. героя александра матросова", "Ершов Лев 1975", "Матросова"),
        ("радиоклуб волна", "", "радиоклуб"),
        ("Jan van der Berg PA0AA", "Jan van der Berg PA0AA", ""),
    ],
)
def test_only_people_are_taken_for_people(lines, people, unplaced):
    found = read_people(lines.split("|"))
    assert shown(found.found) == people
    assert unplaced in " ".join(found.unplaced) and bool(unplaced) == bool(found.unplaced)


SURNAMES = [
    "Ершов",
    "Щукин",
    "Лещенко",
    "Сом",
    "Карпович",
    "Окунев-Налимов",
    "Белый",
    "Язь",
    "Ким",
    "Сомских",
]
NAMES = ["Лев", "Пётр", "Ян", "Марк", "Константин", "Эрдэм", "Айдын", "Май"]
PATRONYMICS = ["Ильич", "Петрович", "Юрьевич", "Баирович"]
RANKS = {"б/р": "NONE", "3": "3", "2": "2", "1": "1", "III": "3", "1р": "1", "2 разряд": "2", "1ю": "1Y"}
RANKS |= {"КМС": "KMS", "KMC": "KMS", "МС": "MS", "МСУ": "MS", "МСМК": "MSMK", "ЗМС": "ZMS"}
BIRTHS = ["{}", "{} г.р.", "12.03.{}", "{}-03-12", "12 марта {} г."]


def random_crew(chance):
    """Lines of OPERATORS in one of the known layouts, and the people in them."""
    between = chance.choice([", ", ",", " ", ". ", "."])
    order = chance.choice(["full", "full", "spaces", "initials", "given first"])
    capitals, birth = chance.random() < 0.2, chance.choice(BIRTHS if between != "." else BIRTHS[:1])
    facts = chance.choice([0, 1, 2, 3, 4, 4, "call"])
    texts, people = [], []
    for number, surname in enumerate(chance.sample(SURNAMES, chance.randint(1, 4))):
        name, patronymic = chance.choice(NAMES), chance.choice(PATRONYMICS)
        if order == "initials":
            name, patronymic = f"{name[0]}.", f"{patronymic[0]}."
        if order == "given first":
            name = chance.choice(NAMES[:5])
        parts = [each.upper() if capitals else each for each in (surname, name, patronymic)]
        layouts = {
            "full": between.join(["{0}", "{1}", "{2}"]),
            "spaces": "{0} {1} {2}",
            "initials": "{0} {1}{2}",
        }
        written = layouts.get(order, "{1} {2} {0}").format(*parts)
        year, rank, call, licence = (
            chance.randint(1940, 2015),
            chance.choice(list(RANKS)),
            f"R3AZ{'ABCD'[number]}",
            chance.choice("1234"),
        )
        if facts == "call":
            texts.append(f"{written} ({call})")
            people.append(Operator(*parts, call=call))
        else:
            texts.append(between.join([written, *[birth.format(year), rank, call, licence][:facts]]))
            people.append(Operator(*parts, *[year, RANKS[rank], call, licence][:facts]))
    if chance.random() < 0.3:
        mark = chance.choice([". ", ") ", "."])
        texts = [f"{number}{mark}{text}" for number, text in enumerate(texts, 1)]
    return chance.choice(["\n", "; ", ", ", " "]).join(texts).split("\n"), people


def test_random_crews_are_read_back():
    chance = random.Random(2025)
    for _crew in range(1500):
        lines, people = random_crew(chance)
        assert list(parse_operators(lines)) == people, lines


@pytest.mark.parametrize("shapes", [SURE_SHAPES, LIKELY_SHAPES, POSSIBLE_SHAPES])
def test_each_shape_of_a_name_is_the_one_that_reads_its_example(shapes):
    assert [shape_of(letters_of(words_of(shape.example)), shapes) for shape in shapes] == list(shapes)


@pytest.mark.parametrize(
    ("tags", "people"),
    [
        ({"name": "Ершов Лев Ильич, 2008, КМС", "operators": "R3AZA"}, "Ершов Лев Ильич 2008 KMS R3AZA"),
        ({"name": "Ершов Лев Ильич"}, "Ершов Лев Ильич"),
        ({"name": "Ершов Лев Ильич 2008", "operators": "Ершов Л.И."}, "Ершов Л. И. 2008"),
        ({"name": "Окунев Ян 1960", "operators": "Ершов Лев"}, "Ершов Лев"),
        ({"name": "Окунев Ян 2008", "operators": "R3AZB R3AZC"}, "R3AZB; R3AZC"),
        ({"name": "Окунев Ян 2008", "category_operator": "MULTI-OP"}, ""),
        ({"name": "Окунев Ян 2008, Ершов Лев 1960", "operators": "R3AZA"}, "Окунев Ян 2008; Ершов Лев 1960"),
        ({"operators": ["R3AZA", "Ершов Лев, 1990"]}, "Ершов Лев 1990"),
        ({"operators": ["Ершов Л.И. 2008", "Ершов Л.И. 2008"]}, "Ершов Л. И. 2008; Ершов Л. И. 2008"),
        ({"operators": "Ершов Лев 2025"}, "Ершов Лев"),
    ],
)
def test_name_fills_in_what_operators_leaves_out(tags, people):
    assert shown(read(log("R3AZA", **tags)).logs[0].operators) == people


@pytest.mark.parametrize(
    ("keys", "people"),
    [
        ("PSect=MO|RName=Ершов Лев|RCall=R9AB|MOpe1=R9AC;R9AD", "Ершов Лев R9AB; R9AC; R9AD"),
        ("PSect=MO|RName=Ершов Лев|RCall=R9AB|MOpe1=R9AB;R9AC", "Ершов Лев R9AB; R9AC"),
        ("PSect=MO|RCall=R9AA|MOpe1=R9AC", "R9AA; R9AC"),
        ("PSect=MO|RName=Ершов Лев|RCall=R9AB|MOpe1=R9AC", "Ершов Лев R9AB; R9AC"),
        ("RName=Ершов Лев|RCall=R9AB|MOpe1=R9AC", "Ершов Лев R9AB; R9AC"),
        ("PSect=MO|RName=Ершов Лев 1960|MOpe1=Окунев Ян 2008", "Ершов Лев 1960; Окунев Ян 2008"),
        ("PSect=SO|RName=Ершов Лев 1990|RCall=R9AA|MOpe1=R9AA", "Ершов Лев 1990 R9AA"),
        ("PSect=SO|RName=Ершов Лев|RCall=R9AA", "Ершов Лев R9AA"),
        (
            "nalOpName1=Ершов;Ильич;Лев|nalOpRazr1=4|nalOpName2=Сом;Эрдэм;|nalOpRazr2=1",
            "Ершов Лев Ильич KMS; Сом Эрдэм 3",
        ),
    ],
)
def test_people_of_edi(keys, people):
    text = "\n".join(["[REG1TEST;1]", "PCall=R9AA", *keys.split("|")])
    assert shown(read(text, rules("rst serial locator", "2M")).logs[0].operators) == people


@pytest.mark.parametrize(
    ("cells", "people"),
    [
        ("Фамилия;Ершов|Имя;Лев|Отчество;Ильич|Дата рождения;12.03.1990|Разряд;2", "Ершов Лев Ильич 1990 2"),
        ("Операторы;Ершов Лев, Окунев Ян|Год рождения;1964, 2008", "Ершов Лев 1964; Окунев Ян 2008"),
        ("Операторы;Ершов Лев, Окунев Ян|Год рождения;2008", "Ершов Лев; Окунев Ян"),
        (
            "ФИО;Ершов Лев|Год рождения;2008|Тренер;Окунев Ян|Год рождения;1960",
            "Ершов Лев 2008; Окунев Ян 1960 True",
        ),
    ],
)
def test_people_of_a_table(cells, people):
    text = "\n".join([*cells.split("|"), "Время;Позывной;Передан;Принят"])
    assert shown(read(text).logs[0].operators) == people


def test_an_older_operator_keeps_a_crew_out_of_the_youth_category():
    crew = "1. Ершов Л.И. 1964 КМС 2. Окунев Я.Я. 2008 б/р"
    contest = judge("russia-cw-2023", log("R3AZA", QSO, category_operator="MULTI-OP", operators=crew))
    assert set(contest.results["category"]) == {"MOST", "2-MOST"}


@pytest.mark.parametrize(
    ("call", "operators", "code"),
    [
        ("R3AZA", "Ершов Лев Ильич, 1990, Энск", "people_words"),
        ("R3AZA", ["Ершов Лев, 2008", "Окунев, Ян, Ильич, 1960, МС, R3AZY, 1, ??????"], "people_doubt"),
        ("R3AZA", "Ershov Lev, 1990", "latin_name"),
        ("EW8ZZ", "Ershov Lev, 1990", None),
    ],
)
def test_a_doubt_is_a_finding_until_the_judge_names_the_people(call, operators, code):
    contest = judge("russia-cw-2023", log(call, QSO, operators=operators))

    def doubts():
        return set(contest.findings["code"]) & {"people_words", "people_doubt", "latin_name"}

    assert doubts() == {code} - {None}
    contest.set_entry(call, operators=["Ершов Лев Ильич, 1990"])
    assert not doubts()
