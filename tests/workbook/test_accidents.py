"""The desk in Chromium, in Russian, on a laptop's page: each accident of a hurried judge."""

import json
import random
import re

import nbformat
import pytest
from playwright.sync_api import expect

from contestlib import Contest
from contestlib.core.resources import SAMPLE_LOGS
from tests.engine.tiny import DFO
from tests.workbook.browser import LAPTOP, served

STEPS = ("Подготовка", "Отчёты", "Проверка", "Споры", "Участники", "Графики", "Итоги")
OVERFLOWING = """root => [root, ...root.querySelectorAll(".rows, .inside, main, .steps")]
    .filter(part => part.scrollWidth > part.clientWidth + 1).map(part => part.className)"""
SEARCH = ".finder input"
WORD_PAUSE = 700  # ms, as in keys.js


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    """One desk for all the accidents. Its folder has a damaged notebook, and code that must never be run."""
    scratch = tmp_path_factory.mktemp("desk")
    contest = Contest.create(scratch / "Моё соревнование", DFO, language="ru")
    contest.configure(
        panel=[{"role": "chief", "name": "Главнов Г. Г."}, {"role": "secretary", "name": "Писарева П. П."}]
    )
    contest.add_logs(SAMPLE_LOGS / DFO / "logs")
    (contest.folder / "judging.ipynb").write_text('{"cells": [', encoding="utf-8")
    ran = nbformat.v4.new_code_cell(f"open({str(scratch / 'ran')!r}, 'w')")
    nbformat.write(nbformat.v4.new_notebook(cells=[ran]), contest.folder / "foreign.ipynb")
    for name in ("contestlib", "pandas", "ipykernel_launcher", "sitecustomize", "jupyter_server_config"):
        (contest.folder / f"{name}.py").write_text(
            "raise SystemExit('imported from the folder')", encoding="utf-8"
        )
    with served(["open", contest.folder], scratch) as desk:
        desk.opened()
        yield desk, contest.folder


class Judged:
    """The rulings made since the test began."""

    def __init__(self, folder):
        self.folder, self.before = folder, 0
        self.before = len(self.rulings)

    @property
    def rulings(self):
        path = self.folder / "rulings.jsonl"
        return (
            [json.loads(line) for line in path.read_bytes().splitlines()][self.before :]
            if path.exists()
            else []
        )

    @property
    def kinds(self):
        return [ruling["kind"] for ruling in self.rulings]


@pytest.fixture
def at(sample):
    desk, folder = sample
    desk.page.set_viewport_size(LAPTOP)
    desk.page.wait_for_timeout(650)  # or the last test's click would count as half of a double one
    return desk, Judged(folder)


def twice(desk, control, gap):
    """Two clicks on one spot. With a gap, they are two single clicks, as from a slow hand."""
    box = control.bounding_box()
    spot = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    if gap:
        desk.page.mouse.click(*spot)
        desk.page.wait_for_timeout(gap)
        desk.page.mouse.click(*spot)
    else:
        desk.page.mouse.dblclick(*spot)
    desk.settled()
    desk.page.wait_for_timeout(650)


def leave_search(desk):
    desk.panel.locator(SEARCH).press("Escape")
    desk.settled()


def chosen_dispute(desk):
    desk.settled()
    return desk.panel.locator(".queue [aria-selected=true]").get_attribute("data-row")


def leave_as_is(desk):
    desk.settled()
    desk.page.keyboard.press("3")
    desk.settled()


def test_only_the_steps_are_in_sight_and_no_key_harms_them(at):
    desk, judged = at
    page, cells = desk.page, "jupyterapp.shell.widgets('main').next().value.model.cells"
    sources = f"[...{cells}].map(cell => cell.sharedModel.getSource())"
    before = page.evaluate(sources)
    desk.step("Отчёты")
    desk.panel.locator("td.number").first.click()
    desk.russian_key("ч", "KeyX")
    for key in (
        "x",
        "d",
        "d",
        "a",
        "m",
        "Shift+M",
        "Shift+Enter",
        "Control+Shift+ArrowUp",
        "Delete",
        "Control+s",
        "Control+b",
        "Control+Shift+c",
        "0",
        "0",
    ):
        page.keyboard.press(key)
    desk.panel.locator("td.number").first.click(button="right")
    assert page.evaluate(sources) == before
    assert page.locator(".lm-Menu, .jp-Dialog").count() == 0
    assert page.evaluate(
        "[...document.querySelectorAll('#main, #main *')].every(each => !each.checkVisibility({opacityProperty: true}))"
    )
    assert "desk.setup()" in [cell.source for cell in nbformat.read(judged.folder / "judging.ipynb", 4).cells]
    assert (judged.folder / "judging-changed-1.ipynb").read_text(encoding="utf-8") == '{"cells": ['
    assert judged.kinds == []
    leave_search(desk)


def test_the_page_asks_the_server_nothing_about_builds_or_conversions(at):
    """Each of those questions keeps the server busy for about a second."""
    desk, _judged = at
    asked = desk.page.evaluate("performance.getEntriesByType('resource').map(request => request.name)")
    assert any("/api/contents" in address for address in asked)
    assert [address for address in asked if re.search("/api/(build|nbconvert)", address)] == []


def test_no_notebook_of_the_folder_is_run_and_the_steps_come_back_after_another(at):
    desk, judged = at
    desk.page.goto(f"{desk.address}/lab/tree/foreign.ipynb")
    expect(desk.page.locator("#contestlib-cover button, .step .number").first).to_be_visible()
    assert not (judged.folder.parent / "ran").exists()
    for notebook, steps in (("protest.ipynb", 1), ("judging.ipynb", len(STEPS))):
        desk.page.goto(f"{desk.address}/lab/tree/{notebook}")
        desk.opened()
        expect(desk.panel.locator(".step .number")).to_have_count(steps)


@pytest.mark.parametrize("zoom", [1.5, 1.25, 1])
def test_every_step_fits_the_page_and_the_evidence_is_in_sight(at, zoom):
    desk, _judged = at
    desk.page.set_viewport_size({side: round(pixels / zoom) for side, pixels in LAPTOP.items()})
    too_wide = []
    for title in (*STEPS, "Протесты", "Журнал", ""):
        desk.step(title) if title else desk.card("к0ущ")
        # What fits the smallest page fits the others, so only there is every tab opened.
        for tab in desk.panel.get_by_role("tab").all()[::-1] if zoom == 1.5 else ():
            tab.click()
            desk.settled()
            too_wide += [(title, tab.inner_text())] * len(desk.panel.evaluate(OVERFLOWING))
        too_wide += [title] * len(desk.panel.evaluate(OVERFLOWING))
        expect(desk.answer).to_be_in_viewport(ratio=1)
    assert too_wide == []
    desk.step("Споры")
    lines = desk.panel.locator(".logs [aria-selected=true]")
    expect(lines).to_have_count(2)
    for part in (
        *lines.all(),
        desk.panel.locator(".compared"),
        desk.panel.locator(".stake"),
        desk.button("Зачесть"),
    ):
        expect(part).to_be_in_viewport(ratio=0.99)


@pytest.mark.parametrize("gap", [0, 250])
def test_a_double_click_imposes_one_penalty_and_undoes_one_ruling(at, gap):
    desk, judged = at
    desk.step("Участники")
    desk.panel.locator("tr", has_text="R0DJ").locator(".score").click()
    for _penalty in range(2):
        desk.panel.get_by_label("Причина").fill("Опоздание")
        desk.panel.get_by_label("Очки").fill("5")
        twice(desk, desk.button("Наложить штраф"), gap)
        expect(desk.answer).to_contain_text("R0DJ")
        expect(desk.panel.get_by_label("Причина")).to_have_value("")
    desk.step("Журнал")
    twice(desk, desk.panel.locator("tbody").get_by_role("button").first, gap)
    assert judged.kinds == ["penalty", "penalty", "undo"]


def test_a_double_click_answers_one_question_of_the_agenda(at):
    desk, judged = at
    desk.step("Проверка")
    assert desk.panel.locator(".queue tr").count() > 1
    twice(desk, desk.panel.locator(".foot .primary"), 250)
    assert len(judged.kinds) == 1


def test_keys_rule_once_and_move_on_in_the_russian_layout(at):
    desk, judged = at
    desk.step("Споры")
    rows, chosen = desk.panel.locator(".queue tr"), desk.panel.locator(".queue [aria-selected=true]")
    second, third = (rows.nth(n).get_attribute("data-row") for n in (1, 2))
    rows.nth(1).click()
    expect(chosen).to_have_attribute("data-row", second)
    desk.settled()
    desk.page.keyboard.press("3")
    for _repeat in range(5):
        desk.page.keyboard.down("3")
    desk.page.keyboard.up("3")
    assert chosen_dispute(desk) == third
    desk.russian_key("я", "KeyZ", control=True)
    expect(chosen).to_have_attribute("data-row", second)
    assert judged.kinds == ["confirm", "undo"]


def test_a_dispute_hidden_by_the_filter_is_not_ruled_on(at):
    desk, judged = at
    desk.step("Споры")
    desk.panel.locator(".queue tr", has_not_text="R0EO").first.locator("td.number").click()
    desk.panel.get_by_placeholder("Позывной", exact=True).fill("R0EO")
    expect(desk.panel.locator(".case")).to_contain_text("R0EO")
    shown = desk.panel.locator(".case .call").all_inner_texts()
    desk.press("Оставить как есть")
    assert {line["station"] for line in judged.rulings[0]["qsos"]} <= set(shown)
    desk.panel.get_by_placeholder("Позывной", exact=True).fill("")
    desk.settled()


def test_a_ruling_on_many_asks_and_says_how_many(at):
    desk, judged = at
    desk.step("Споры")
    group = desk.panel.locator(".group", has_text="Остальные споры")
    count = group.locator("b").inner_text()
    group.click()
    desk.press(f"Отметить все {count}")
    twice(desk, desk.button("Оставить как есть"), 0)
    expect(desk.panel.get_by_role("alertdialog")).to_contain_text(count)
    desk.page.keyboard.press("1")
    assert judged.kinds == []
    desk.press(f"Да, все {count}")
    expect(desk.answer).to_contain_text(f"{count} связ")
    assert judged.kinds == ["confirm"]


def test_a_disqualification_needs_a_station_a_reason_and_a_yes(at):
    desk, judged = at
    desk.step("Участники")
    desk.panel.get_by_placeholder("Поиск в таблице").fill("RA0")
    expect(desk.button("Дисквалифицировать")).to_have_count(0)
    desk.panel.locator("tr", has_text="RA0CA").locator(".score").click()
    twice(desk, desk.button("Дисквалифицировать"), 0)
    expect(desk.answer).to_contain_text("Укажите причину")
    desk.panel.get_by_label("Причина").fill("Мощность")
    twice(desk, desk.button("Дисквалифицировать"), 0)
    expect(desk.panel.get_by_role("alertdialog")).to_contain_text("RA0CA")
    desk.page.keyboard.press("Enter")
    expect(desk.panel.get_by_role("alertdialog")).to_have_count(0)
    assert judged.kinds == []
    desk.panel.get_by_placeholder("Поиск в таблице").fill("")
    desk.settled()


@pytest.mark.parametrize("word", ["ra1dzq", "3z6aef", "1a0km", "R3a 123"])
def test_a_call_typed_with_no_field_in_focus_goes_to_the_search(at, word):
    desk, judged = at
    desk.step("Споры")
    desk.press("По аудиозаписи")  # with a reason, even the key 1 would rule
    before = chosen_dispute(desk)
    desk.page.keyboard.type(word, delay=40)
    expect(desk.panel.locator(SEARCH)).to_have_value(word)
    desk.page.wait_for_timeout(WORD_PAUSE)
    leave_search(desk)
    assert (judged.kinds, chosen_dispute(desk)) == ([], before)
    expect(desk.panel.get_by_label("Причина")).to_have_value("По аудиозаписи")
    desk.panel.get_by_label("Причина").fill("")


def test_overruling_the_computer_needs_a_reason_and_the_first_ruling_asks_who_is_working(at):
    desk, judged = at
    desk.step("Споры")
    desk.panel.locator("[name='@judge']").fill("")
    desk.page.keyboard.press("Enter")
    desk.page.keyboard.press("1")
    expect(desk.answer).to_contain_text("Укажите причину")
    desk.page.keyboard.type("Слышно 1 раз\n")
    desk.settled()
    desk.page.keyboard.press("1")
    expect(desk.panel.get_by_role("alertdialog")).to_contain_text("Кто сейчас работает?")
    assert judged.kinds == []
    desk.press("Писарева П. П.")
    assert [(made["kind"], made["judge"], made["reason"]) for made in judged.rulings] == [
        ("credit", "Писарева П. П.", "Слышно 1 раз")
    ]
    expect(desk.panel.locator("[name='@judge']")).to_have_value("Писарева П. П.")


def test_three_quick_undos_walk_back_through_three_rulings_even_after_a_reload(at):
    desk, judged = at
    desk.step("Споры")
    first, calls = chosen_dispute(desk), desk.panel.locator(".case h2").inner_text()
    for _ruling in range(3):
        leave_as_is(desk)
    desk.reload()
    for _undo in range(3):
        desk.page.keyboard.press("Control+z")
    expect(desk.panel.locator(".queue [aria-selected=true]")).to_have_attribute("data-row", first)
    expect(desk.answer).to_contain_text(f"Отменено: «Вердикт подтверждён: {calls.split()[0]}")
    assert [made["undoes"] for made in judged.rulings[3:]] == [made["id"] for made in judged.rulings[2::-1]]


def test_quick_changes_of_step_end_on_the_last_one(at):
    desk, _judged = at
    desk.step("Отчёты")
    # All three clicks are made before any is answered.
    desk.panel.evaluate("root => [5, 6, 5].forEach(at => root.querySelectorAll('.step')[at].click())")
    desk.settled()
    expect(desk.panel.locator("img.chart")).to_be_visible()
    expect(desk.panel.locator("[aria-current]")).to_contain_text("Графики")


def test_typing_survives_a_change_of_step_and_a_reload_at_once_after_the_last_key(at):
    desk, judged = at
    lines = "\n".join(f"12{minute:02} 80M R0DJ {minute + 1:03} HK06 001 EA01" for minute in range(51))
    desk.step("Подготовка")
    desk.panel.get_by_label("Главный секретарь: Город").fill("Амурск")
    desk.step("Отчёты")
    desk.press("Ввести бумажный отчёт")
    desk.panel.get_by_label("Связи").fill(lines)
    desk.reload()
    expect(desk.panel.get_by_label("Связи")).to_have_value(lines)
    desk.panel.get_by_label("Связи").fill("")
    desk.step("Подготовка")
    expect(desk.panel.get_by_label("Главный секретарь: Город")).to_have_value("Амурск")
    expect(desk.panel.locator(".foot")).to_contain_text("Не сохранено")
    desk.press("Сохранить")
    assert Contest(judged.folder).settings.panel[1].town == "Амурск"
    expect(desk.panel.locator(".foot")).not_to_contain_text("Не сохранено")


def test_back_and_forward_stay_in_the_contest(at):
    desk, _judged = at
    desk.step("Участники")
    desk.step("Итоги")
    desk.card("R0DJ")
    desk.page.go_back()
    expect(desk.panel.locator(".over")).to_have_count(0)
    desk.page.go_back()
    expect(desk.panel.locator("[aria-current]")).to_contain_text("Участники")
    desk.page.go_forward()
    expect(desk.panel.locator("[aria-current]")).to_contain_text("Итоги")


def test_a_second_tab_opens_on_the_last_step_and_never_overrules_the_first_unawares(at):
    desk, judged = at
    desk.step("Споры")
    desk.panel.locator(".group", has_text="Меняют места").click()
    dispute = chosen_dispute(desk)
    second = desk.another_tab()
    second.opened(judge="Второй В. В.")
    second.panel.locator(".group", has_text="Меняют места").click()
    assert chosen_dispute(second) == dispute
    desk.press("По аудиозаписи")
    desk.press("Зачесть")
    # Whether or not the second tab has noticed by now, its key must not rule.
    leave_as_is(second)
    expect(second.panel).to_contain_text("Связь зачтена: По аудиозаписи")
    expect(second.panel).to_contain_text(re.compile("В другом окне внесены изменения|Заменить его"))
    assert judged.kinds == ["credit"]
    second.page.close()


def test_the_site_is_previewed_without_rights_on_the_server(at):
    desk, _judged = at
    desk.step("Итоги")
    desk.press("Предварительный протокол")
    with desk.page.context.expect_page() as opened:
        desk.panel.get_by_role("link", name="Посмотреть").click()
    site = opened.value
    site.get_by_role("link", name="R0DJ", exact=True).first.click()
    expect(site.locator("body")).to_contain_text("R0DJ")
    assert site.evaluate("window.origin") == "null"
    site.close()


def test_a_random_walk_leaves_no_blank_page_and_no_unasked_ruling(at):
    """The walk does all that a hurried hand does, except to press a button or a lone key that is meant to rule."""
    desk, judged = at
    page, chance = desk.page, random.Random(26)
    harmless = "[data-do]:not([data-act], [hidden], [data-live], .opens-folder, .files *)"
    words = ("ra1dzq", "3z6aef", "1a0km", "2e0abc", "r0dj 123", "59 001")
    keys = (
        "ArrowDown",
        "ArrowUp",
        "Escape",
        "Enter",
        "Space",
        "Delete",
        "Backspace",
        "0",
        "PageDown",
        "Shift+Enter",
    )

    def click():
        script = """(root, [selector, share]) => {
            const all = root.querySelectorAll(selector);
            all[Math.floor(share * all.length)]?.click();
        }"""
        desk.panel.evaluate(script, [harmless, chance.random()])

    def hurry_through_steps():
        steps = [chance.choice((3, 3, 3, 0, 1, 2, 4, 6, 7, 8)) for _click in range(3)]
        desk.panel.evaluate(
            "(root, steps) => steps.forEach(at => root.querySelectorAll('.step')[at].click())", steps
        )

    def type_with_no_field():
        desk.panel.focus()
        page.keyboard.type(chance.choice(words))

    def go_back():
        hurry_through_steps()
        desk.step("Участники")
        desk.step("Споры")
        page.evaluate("history.back()")

    moves = [click] * 20 + [hurry_through_steps, type_with_no_field] * 12 + [go_back] * 3 + [desk.reload] * 2
    moves += [lambda: page.keyboard.press(chance.choice(keys))] * 15
    chance.shuffle(moves)
    desk.step("Споры")
    for number, move in enumerate(moves):
        move()
        if chance.random() < 0.5:
            desk.settled()
        expect(desk.panel.locator("main .pane, main .nothing").first, f"move {number}").to_be_visible()
        assert "Сбой в программе" not in desk.panel.inner_text()
    desk.settled()
    assert judged.kinds == []
