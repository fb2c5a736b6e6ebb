"""A judge who reads only Russian makes an oblast championship in the form, and judges it."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from contestlib import Contest
from contestlib.regulation import load_regulation
from tests.workbook.browser import served

TITLE = "Чемпионат Амурской области"
# Invented stations: the call, its district, and what it declares.
A, B, C, D = "R0JAA", "R0JBB", "R0JCC", "RK0JDD"
STATIONS = {
    A: ("AM01", "SINGLE-OP", "MIXED"),
    B: ("AM02", "SINGLE-OP", "CW"),
    C: ("AM02", "SINGLE-OP", "SSB"),
    D: ("AM03", "MULTI-OP", "MIXED"),
}
# Four tours of 30 minutes from 05:00. A repeat is the same band, mode and tour; times may differ by 3 minutes.
QSOS = [
    (3520, "CW", A, "0502", B, "0502"),
    (3650, "PH", A, "0505", C, "0505"),
    (3520, "CW", A, "0510", D, "0510"),
    (3650, "PH", A, "0512", D, "0512"),  # another mode: no repeat
    (3520, "CW", A, "0520", B, "0520"),  # a repeat
    (3520, "CW", A, "0535", B, "0535"),  # the second tour
    (7020, "CW", B, "0605", D, "0608"),  # 3 minutes apart
    (7080, "PH", B, "0615", C, "0615"),  # not of B's category, but C keeps it
    (7080, "PH", C, "0640", D, "0644"),  # 4 minutes apart
    (7020, "CW", A, "0659", D, "0659"),  # the last minute
    (7080, "PH", A, "0702", C, "0702"),  # there is no fifth tour
]
# CW brings 3 points, SSB 2, and each district 10 on each band.
RESULTS = [
    ["SO-CW", B, 3 + 3 + 3 + 10 * (1 + 1)],
    ["SO-SSB", C, 2 + 2 + 10 * (1 + 1)],
    ["SO-MIX", A, 3 + 2 + 3 + 2 + 3 + 3 + 10 * (2 + 1)],
    ["MO", D, 3 + 2 + 3 + 3 + 10 * (1 + 2)],
]


def logs():
    lines = {call: [] for call in STATIONS}
    for khz, mode, one, at, other, other_at in QSOS:
        sent = {call: f"{call} {len(lines[call]) + 1:03} {STATIONS[call][0]}" for call in (one, other)}
        for call, time, partner in ((one, at, other), (other, other_at, one)):
            lines[call].append(f"QSO: {khz} {mode} 2026-03-14 {time} {sent[call]} {sent[partner]}\n")
    return {
        f"{call}.log": (
            f"START-OF-LOG: 3.0\nCALLSIGN: {call}\nCATEGORY-OPERATOR: {operators}\nCATEGORY-MODE: {mode}\n"
            f"LOCATION: {district}\n{''.join(lines[call])}END-OF-LOG:\n"
        ).encode()
        for call, (district, operators, mode) in STATIONS.items()
    }


class Judge:
    def __init__(self, desk):
        self.desk, self.panel = desk, desk.panel

    def fill(self, label, text):
        self.panel.get_by_label(label, exact=True).fill(text)
        self.desk.settled()

    def tick(self, group, words):
        self.panel.get_by_role("group", name=group, exact=True).get_by_label(words, exact=True).click()
        self.desk.settled()

    def card(self, words):
        return self.panel.locator(".card", has=self.desk.page.locator(".fold", has_text=words))

    def unfold(self, words):
        self.card(words).locator(".fold").click()
        self.desk.settled()

    def press(self, button):
        # The desk takes a second click on one spot for half of a double click.
        self.desk.page.wait_for_timeout(650)
        button.click()
        self.desk.settled()

    def pick(self, name, value):
        self.panel.locator(f"[name='{name}']").select_option(value)
        self.desk.settled()

    def put(self, name, text):
        self.panel.locator(f"[name='{name}']").fill(text)
        self.desk.settled()

    def ask_for(self, card, label):
        """Brings a rare field of a card into sight."""
        self.panel.locator(f"[name='more:{card}']").select_option(label=label)
        self.desk.settled()

    def add(self, words):
        self.press(self.desk.button(f"+ {words}").first)

    def agree(self, words):
        self.press(self.panel.get_by_role("alertdialog").get_by_role("button", name=words))


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("form")
    contest = Contest.create(scratch / "contest", "perm-vhf-2013", language="ru")
    contest.add_logs(logs())
    with served(["open", contest.folder], scratch) as desk:
        desk.opened()
        yield desk, contest


@pytest.fixture
def at_the_form(opened):
    """One server does for both tests: each begins its regulation anew."""
    desk, contest = opened
    desk.page.goto(f"{desk.address}/lab/workspaces/form/tree/regulation.ipynb")
    desk.opened()
    return desk, contest


def test_an_oblast_championship_is_made_in_the_form_and_judged(at_the_form):
    desk, contest = at_the_form
    judge, panel, page = Judge(desk), desk.panel, desk.page
    words, aside = panel.locator(".words"), panel.locator(".pane.half")
    panel.locator("[name=source]").select_option("dfo-ssb-2025")
    expect(words).to_contain_text("Дальневосточного")

    title = panel.get_by_label("Название соревнования")
    title.clear()
    title.press_sequentially(TITLE, delay=40)
    judge.fill("Начало, UTC", "14.03.2026 05:00")
    judge.fill("Число туров", "четыре")
    expect(panel.get_by_role("alert")).to_contain_text("нужно целое число")
    panel.locator("[name='period.tours.0.count']").fill("4")
    expect(words).to_contain_text("05:00–05:29, 05:30–05:59, 06:00–06:29, 06:30–06:59.")
    expect(title).to_have_value(TITLE)

    desk.tab("От чужого регламента")
    for other in (
        "Номер в",
        "Допущенные регионы",
        "Требуемые разряды",
        "Номера пунктов",
        "Награды",
        "Толкования",
        "Примеры",
    ):
        judge.press(panel.locator(".inherited", has_text=other).get_by_role("button"))
    desk.tab("Словами")

    desk.tab("Диапазоны и номер")
    judge.tick("Диапазоны", "160M")
    for mode in ("CW (телеграф)", "SSB", "телефон (любой)"):
        judge.tick("Виды работы", mode)
    expect(words).to_contain_text("номер связи, район RDA")

    desk.tab("Повторы и проверка")
    judge.fill("Допустимое расхождение времени, мин", "3")
    judge.unfold("Связи с одной станцией")
    panel.locator("[name='checks.1.per']").select_option("[band mode tour]")
    desk.settled()

    desk.tab("Очки и множители")
    judge.unfold("Очки за связи")
    for label, points in (("80M", ""), ("40M", ""), ("CW", "3"), ("SSB", "2")):
        judge.fill(label, points)
    judge.unfold("Районы RDA")
    judge.fill("Очки", "10")

    desk.tab("Виды программы")
    # A double click removes one category, though the next slides under the pointer.
    judge.card("SOAB-LP").get_by_label("Удалить").dblclick()
    desk.settled()
    expect(panel.locator(".fold")).to_have_count(4)
    for old, new, heading, mode in (
        ("SOAB", "SO-MIX", "Один оператор, CW и SSB", None),
        ("MOAB", "MO", "Коллективные станции", None),
        ("SO-DX-DFO", "SO-CW", "Один оператор, CW", "CW (телеграф)"),
        ("SO-DX-SFO", "SO-SSB", "Один оператор, SSB", "SSB"),
    ):
        judge.unfold(old)
        judge.fill("Обозначение в отчёте", new)
        judge.fill("Заголовок в протоколе", heading)
        if mode:
            judge.tick("Заявлены именно эти виды работы", mode)
            panel.get_by_label("Вне конкурса").uncheck()
            desk.settled()
    expect(aside).to_contain_text("В SO-CW никто не попадёт")
    for name in ("SO-CW", "SO-CW", "SO-SSB", "SO-SSB"):
        judge.press(judge.card(name).get_by_label("Поднять выше"))
    expect(aside).not_to_contain_text("никто не попадёт")

    desk.tab("Места и команды")
    expect(panel.locator(".fold")).to_contain_text("3 × SO-MIX; 1 × MO")
    judge.unfold("SO-MIX")
    desk.tab("Награды")
    judge.press(desk.button("+ награда"))
    desk.tab("Сроки")
    judge.fill("Дней на отправку отчёта", "7")
    expect(words).to_contain_text("21.03.2026")

    desk.tab("Виды программы")
    desk.tab("Проба")
    expect(aside).to_contain_text("4 отчёта; зачтено 15 связей из")
    expect(aside.locator("td.score")).to_have_text([str(score) for *_names, score in RESULTS])
    desk.tab("Текст файла")
    expect(panel.locator(".numbered pre")).to_contain_text("1\n2\n3\n")
    expect(panel.get_by_label("Текст файла")).to_have_value(re.compile("count = 4"))
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")
    assert Contest(contest.folder).regulation.id == "perm-vhf-2013"

    judge.press(panel.locator(".foot .primary"))
    judge.agree("регламент")
    expect(panel.locator("header h1")).to_have_text(TITLE)
    page.goto(f"{desk.address}/lab/tree/judging.ipynb")
    desk.opened()
    desk.step("Итоги")
    expect(panel.locator("tr", has_text=B).first.locator("td.score")).to_have_text("29")

    judged = Contest(contest.folder)
    assert judged.results[["category", "entry", "score"]].to_numpy().tolist() == RESULTS
    assert judged.results["place"].tolist() == [1, 1, 1, 1]
    assert len(judged.awards) == 4


def begin(judge, title, start, tours, bands, modes):
    """From a blank regulation, which is held on 80 m in CW."""
    judge.pick("source", "blank")
    judge.desk.tab("Словами")
    judge.desk.tab("Название и туры")
    judge.fill("Название соревнования", title)
    judge.fill("Начало, UTC", f"02.06.2013 {start}")
    for label, number in zip(("Число туров", "Минут в туре"), tours, strict=True):
        judge.fill(label, str(number))
    judge.desk.tab("Повторы и проверка")
    judge.add("станции без отчёта")
    judge.put("checks.1.credited_from", "1")
    judge.desk.tab("Диапазоны и номер")
    for group, names in (("Диапазоны", bands), ("Виды работы", modes)):
        for name in names:
            judge.tick(group, name)


def nakhodka(judge):
    begin(judge, "Кубок Находки", "12:00", (4, 30), ["160M"], ["SSB"])
    judge.desk.tab("Повторы и проверка")
    judge.unfold("Связи с одной станцией")
    judge.fill("Интервал, мин", "5")
    judge.fill("Интервал, связей с другими", "1")
    judge.desk.tab("Очки и множители")
    judge.unfold("Очки за связи")
    for pair, points in {"160M CW": "30", "160M SSB": "20", "80M CW": "15", "80M SSB": "10"}.items():
        judge.fill(pair, points)
    expect(judge.panel.locator(".pane.half")).to_contain_text(
        "«любая другая связь — 1» никогда не начисляются"
    )
    judge.fill("Очки за связь: число или формула", "")
    judge.desk.tab("Проверить связь")
    judge.pick("sample:band0", "80M")
    expect(judge.panel.locator(".worth")).to_have_text("15 очков — 15 (80M, CW)")
    judge.desk.tab("Виды программы")
    for number, (name, operators) in enumerate((("SO", "single"), ("MO", "multi"))):
        judge.add("вид программы") if number else judge.unfold("ALL")
        judge.fill("Обозначение в отчёте", name)
        judge.pick(f"categories.{number}.when.operators", operators)
    judge.add("вид программы")
    judge.fill("Обозначение в отчёте", "SO1")
    judge.pick("categories.2.when.operators", "single")
    judge.panel.locator("[name='more:categories.2']").select_option("categories.2.may_be_declared")
    judge.panel.locator("[name='categories.2.may_be_declared']").check()
    judge.add("диапазон")
    expect(judge.panel.locator(".fold").last).to_contain_text("SO1-{band}")
    return [["SO", "R0LZA", 15 + 15 + 10 + 30 + 20]]


def tambov(judge):
    begin(judge, "Чемпионат Тамбовской области", "04:00", (1, 120), ["2M", "70CM", "80M"], ["SSB", "FM"])
    judge.add("QTH-локатор")
    judge.panel.get_by_label("Нумерация на каждом диапазоне своя").check()
    judge.desk.tab("Очки и множители")
    judge.unfold("Очки за связи")
    judge.fill("Очки за связь: число или формула", "ОКРУГЛ(расстояние) * ЕСЛИ(диапазон = 2; 1")
    expect(judge.panel.get_by_role("alert")).to_contain_text(
        "в самом конце: нужен знак «;» или закрывающая скобка"
    )
    judge.put("scoring.0.points", "ОКРУГЛ(расстояние) * ЕСЛИ(диапазон = 2; 1; 2)")
    judge.desk.tab("Виды программы")
    judge.add("вид программы")
    judge.fill("Обозначение в отчёте", "A")
    judge.tick("Дополнительный зачёт для участников из", "ALL")
    judge.add("диапазон")
    judge.add("вид программы")
    judge.fill("Обозначение в отчёте", "TB")
    judge.tick("Дополнительный зачёт для участников из", "ALL")
    judge.ask_for("categories.2.when", "Субъекты РФ")
    judge.pick("categories.2.when.subjects/", "TB")
    judge.desk.tab("Проверить связь")
    judge.put("sample:sent", "59 001 LO02RR")
    judge.put("sample:received0", "59 001 LO03RR")
    judge.pick("sample:band0", "70CM")
    expect(judge.panel.locator(".worth")).to_contain_text("ОКРУГЛ(111.2) * ЕСЛИ(0.7 = 2; 1; 2) = 222")
    return [
        [name, "R3RZA", score] for name, score in (("ALL", 555), ("A-2M", 333), ("A-70CM", 222), ("TB", 555))
    ]


def udmurtia(judge):
    begin(judge, "Чемпионат Удмуртии", "16:00", (8, 15), ["160M"], ["SSB"])
    judge.press(judge.panel.locator("[data-key='exchange.fields.1']").get_by_label("Удалить"))
    judge.add("одно или другое")
    judge.desk.tab("Очки и множители")
    judge.unfold("Очки за связи")
    judge.fill("Очки за связь: число или формула", "ЕСЛИ(диапазон = 160; 5; 3)")
    with_host = "ЕСЛИ(диапазон = 160; 10; 5) * ЕСЛИ(СРЕДИ(свой.зона_cq; 18; 19); 2; 1)"
    for number, points in enumerate(("2", "4", with_host)):
        judge.add("особый случай: например, кто корреспондент")
        judge.put(f"scoring.0.cases.{number}.points", points)
    judge.ask_for("scoring.0.cases.0.when", "У обеих станций совпадает")
    judge.pick("scoring.0.cases.0.when.same/", "qth")
    for number, side in ((1, "Своя станция"), (2, "Корреспондент")):
        judge.ask_for(f"scoring.0.cases.{number}.when", f"{side}: район RDA (district)")
        judge.fill(f"{side}: район RDA (district)", "есть")
    return [["ALL", "R3AZA", 25], ["ALL", "R0SZZ", 23], ["ALL", "R4WZA", 10]]


def test_three_contests_are_made_from_a_blank_regulation_without_the_text(at_the_form):
    """Each is adopted, and then judges the logs that were worked out by hand for the cookbook."""
    desk, contest = at_the_form
    judge = Judge(desk)
    for make, name in ((nakhodka, "nakhodka"), (tambov, "tambov-vhf"), (udmurtia, "udmurtia")):
        expected = make(judge)
        judge.press(judge.panel.locator(".foot .primary"))
        judge.agree("регламент")
        expect(judge.panel.locator(".pagebar .pill")).to_have_text("Действует")
        (example,) = load_regulation(Path(__file__).parents[1] / "cookbook" / f"{name}.toml").examples
        files = {f"{number}.log": text.encode() for number, text in enumerate(example.logs)}
        results = Contest.from_logs(files, contest.folder / "regulation.toml").results
        assert results[["category", "entry", "score"]].to_numpy().tolist() == expected
