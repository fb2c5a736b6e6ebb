"""The desk in Chromium, in Russian, on a laptop's page: each accident of a hurried judge."""

import json

import nbformat
import pytest
from playwright.sync_api import expect

from contestlib import Contest
from contestlib.core.resources import SAMPLE_LOGS
from tests.engine.tiny import DFO
from tests.workbook.browser import served

STEPS = ("Подготовка", "Отчёты", "Проверка", "Споры", "Участники", "Графики", "Итоги")
OVERFLOWING = """root => [root, ...root.querySelectorAll(".rows, .inside, main, .steps")]
    .filter(each => each.scrollWidth > each.clientWidth + 1).map(each => each.className)"""


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    """One desk for all the accidents. Its folder has a damaged notebook, and code that must never be run."""
    scratch = tmp_path_factory.mktemp("desk")
    contest = Contest.create(scratch / "Моё соревнование", DFO, language="ru")
    contest.add_logs(SAMPLE_LOGS / DFO / "logs")
    (contest.folder / "judging.ipynb").write_text('{"cells": [', encoding="utf-8")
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
        return [each["kind"] for each in self.rulings]


@pytest.fixture
def at(sample):
    desk, folder = sample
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
    assert [cell.source for cell in nbformat.read(judged.folder / "judging.ipynb", 4).cells] == before
    assert (judged.folder / "judging-changed-1.ipynb").read_text(encoding="utf-8") == '{"cells": ['
    assert judged.kinds == []


def test_the_steps_come_back_after_another_notebook(at):
    desk, _judged = at
    for notebook, steps in (("protest.ipynb", 1), ("judging.ipynb", len(STEPS))):
        desk.page.wait_for_timeout(1000)  # JupyterLab notes what is open, to bring it back
        desk.page.goto(f"{desk.address}/lab/tree/{notebook}")
        desk.opened()
        expect(desk.panel.locator(".step .number")).to_have_count(steps)


def test_every_step_fits_the_page(at):
    desk, _judged = at
    for title in (*STEPS, "Протесты", "Журнал", ""):
        desk.step(title) if title else desk.card("к0ущ")
        for tab in desk.panel.get_by_role("tab").all()[::-1] or [None]:
            if tab:
                tab.click()
                desk.settled()
            assert desk.panel.evaluate(OVERFLOWING) == [], title
        expect(desk.answer).to_be_in_viewport(ratio=1)
    desk.step("Споры")
    for part in (desk.button("Зачесть"), desk.panel.locator(".stake"), desk.panel.locator(".logs").last):
        expect(part).to_be_in_viewport(ratio=1)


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


def test_a_double_click_accepts_one_proposal(at):
    desk, judged = at
    desk.step("Проверка")
    buttons = desk.panel.locator("tbody").get_by_role("button")
    assert buttons.count() > 1
    twice(desk, buttons.first, 250)
    assert len(judged.kinds) == 1


def test_keys_rule_once_and_move_on_in_the_russian_layout(at):
    desk, judged = at
    desk.step("Споры")
    rows, chosen = desk.panel.locator(".queue tr"), desk.panel.locator(".queue [aria-selected=true]")
    second, third = (rows.nth(n).get_attribute("data-row") for n in (1, 2))
    rows.nth(1).click()
    expect(chosen).to_have_attribute("data-row", second)
    desk.settled()
    desk.page.keyboard.press("2")
    for _repeat in range(5):
        desk.page.keyboard.down("2")
    desk.page.keyboard.up("2")
    expect(chosen).to_have_attribute("data-row", third)
    desk.russian_key("я", "KeyZ", control=True)
    expect(chosen).to_have_attribute("data-row", second)
    assert judged.kinds == ["void", "undo"]


def test_a_dispute_hidden_by_the_filter_is_not_ruled_on(at):
    desk, judged = at
    desk.step("Споры")
    desk.panel.locator(".queue tr", has_not_text="R0EO").first.locator("td.number").click()
    desk.panel.get_by_placeholder("Позывной", exact=True).fill("R0EO")
    expect(desk.panel.locator(".case")).to_contain_text("R0EO")
    shown = desk.panel.locator(".case .call").all_inner_texts()
    desk.press("Зачесть")
    assert {line["station"] for line in judged.rulings[0]["qsos"]} <= set(shown)
    desk.panel.get_by_placeholder("Позывной", exact=True).fill("")
    desk.settled()


def test_a_ruling_on_many_asks_and_says_how_many(at):
    desk, judged = at
    desk.step("Споры")
    group = desk.panel.locator(".group", has_text="Решены регламентом")
    count = group.locator("b").inner_text()
    group.click()
    desk.press(f"Отметить все {count}")
    twice(desk, desk.button("Оставить"), 0)
    expect(desk.panel.get_by_role("alertdialog")).to_contain_text(count)
    desk.page.keyboard.press("1")
    assert judged.kinds == []
    desk.press(f"Да, все {count}")
    expect(desk.answer).to_contain_text(f"связей: {count}")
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
