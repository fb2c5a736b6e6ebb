"""A judge who reads only Russian makes an oblast championship in the form, and judges it."""

import re

from playwright.sync_api import expect

from contestlib import Contest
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

    def agree(self, words):
        self.press(self.panel.get_by_role("alertdialog").get_by_role("button", name=words))


def test_an_oblast_championship_is_made_in_the_form_and_judged(tmp_path):
    contest = Contest.create(tmp_path / "contest", "perm-vhf-2013", language="ru")
    contest.add_logs(logs())
    with served(["open", contest.folder], tmp_path) as desk:
        desk.opened()
        judge, panel, page = Judge(desk), desk.panel, desk.page
        words, aside = panel.locator(".words"), panel.locator(".pane.half")
        page.goto(f"{desk.address}/lab/workspaces/form/tree/regulation.ipynb")
        desk.opened()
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
        expect(panel.locator(".part b")).to_have_text(["номер связи", "район RDA"])

        desk.tab("Повторы и проверка")
        judge.fill("Допустимое расхождение времени, мин", "3")
        judge.unfold("Связи с одной станцией")
        panel.locator("[name='checks.1.per']").select_option("[band mode tour]")
        desk.settled()

        desk.tab("Очки и множители")
        judge.unfold("Очки за связи")
        for label, points in (("или на 80M", ""), ("или на 40M", ""), ("или в CW", "3"), ("или в SSB", "2")):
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
        expect(aside).to_contain_text("Отчётов: 4. Зачтено связей: 15 из")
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
