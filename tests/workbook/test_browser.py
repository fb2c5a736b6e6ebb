"""The desk in Chromium, in Russian, on a laptop's page: the whole way; and as ordinary cells."""

import shutil
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from contestlib import Contest
from tests.engine.tiny import DFO, A
from tests.workbook.browser import served
from tests.workbook.hand import miscopied


def test_from_the_start_screen_to_the_final_protocol(tmp_path):
    (tmp_path / "sent").mkdir()
    for name, data in miscopied().items():
        (tmp_path / "sent" / name).write_bytes(data.replace(b"2025-02-28", b"2026-02-27"))
    archive = shutil.make_archive(tmp_path / "отчёты", "zip", tmp_path / "sent")
    with served(["start", "--folder", tmp_path / "home", "--language", "ru"], tmp_path) as desk:
        page, panel = desk.page, desk.panel
        with pytest.raises(HTTPError, match="403"):
            urlopen(f"{desk.address}/api/contents")
        assert "Новое соревнование" not in urlopen(f"{desk.address}/start").read().decode()
        page.get_by_label("Соревнование в другой папке").fill(str(tmp_path / "опечатка"))
        page.get_by_role("button", name="Открыть", exact=True).click()
        expect(page.get_by_role("alert")).to_contain_text("опечатка")
        assert not (tmp_path / "опечатка").exists()

        page.get_by_label("Название соревнования").fill("Мой чемпионат")
        page.get_by_label("Регламент").select_option(DFO)
        page.locator("[name=start]").fill("27.02.2026 12:00")
        page.get_by_role("button", name="Создать").dblclick()
        desk.opened()
        panel.get_by_label("Главный судья: Фамилия").fill("Образцов И. И.")
        panel.get_by_label("Главный секретарь: Фамилия").fill("Примерова А. А.")
        desk.press("Сохранить")
        expect(panel.locator(".step", has_text="Подготовка")).to_contain_text("✓")

        desk.step("Отчёты")
        with page.expect_file_chooser() as chooser:
            desk.button("Добавить отчёты").click()
        chooser.value.set_files(archive)
        expect(desk.answer).to_contain_text("Теперь в соревновании 4 участника")

        desk.step("Споры")
        expect(panel.locator(".logs mark")).to_have_text(["SL03", "SL02"])
        panel.get_by_placeholder("Причина").fill("Слышно <b>ясно</b>, 1 раз")
        page.keyboard.press("Enter")
        page.keyboard.press("1")
        expect(desk.answer).to_contain_text(f"{A}: 12 → 17")

        # The other dispute is never opened: the panel approves the computer's check as a whole.
        desk.step("Итоги")
        desk.press("Перейти к вопросам")
        while panel.locator(".foot .primary").count():
            page.wait_for_timeout(650)  # or the next click would count as half of a double one
            panel.locator(".foot .primary").click()
            desk.settled()
        expect(panel).to_contain_text("Нерешённых вопросов нет")
        desk.step("Споры")
        expect(panel).to_contain_text("Открытых споров нет")

        page.reload()
        desk.opened()
        desk.step("Журнал")
        expect(panel.locator("tbody tr").last).to_contain_text("Слышно <b>ясно</b>, 1 раз")
        expect(panel.locator("tbody")).not_to_contain_text("Оставить в силе итог проверки связ")
        desk.step("Итоги")
        expect(panel.locator("tr", has_text=A).first.locator(".score")).to_have_text("17")
        desk.press("Окончательный протокол")
        with page.expect_download() as download:
            desk.button("⬇ PDF").first.click()
        text = PdfReader(download.value.path()).pages[0].extract_text()
        assert all(part in text for part in ("Мой чемпионат", "Окончательные", "Образцов И. И."))

        panel.get_by_title("Все соревнования").click()
        page.get_by_role("button", name="Мой чемпионат").click()
        desk.opened()
        expect(panel.locator("[aria-current]")).to_contain_text("Итоги")
        desk.stop()
        expect(page.get_by_role("alert")).to_contain_text("Программа остановлена")


def test_in_ordinary_jupyterlab_the_steps_are_cells_that_follow_each_other(tmp_path):
    contest = Contest.create(tmp_path / "contest", DFO, language="ru")
    contest.add_logs(miscopied())
    with served(["open", contest.folder, "--lab"], tmp_path) as desk:
        panels = desk.page.locator(".jp-OutputArea .contestlib")
        expect(panels).to_have_count(7)
        expect(desk.page.locator(".jp-CodeCell .cm-content", has_text="desk.setup()")).to_be_visible()
        panels.nth(3).locator(".queue td.number").first.click()
        expect(panels.nth(3)).to_have_attribute("aria-busy", "false")
        desk.page.keyboard.press("x")
        expect(panels.nth(3).locator(".finder input")).to_have_value("x")
        desk.page.keyboard.press("Escape")
        panels.nth(3).get_by_role("button", name="По аудиозаписи").click()
        expect(panels.nth(3)).to_have_attribute("aria-busy", "false")
        desk.page.keyboard.press("1")
        panels.nth(3).get_by_placeholder("Фамилия и инициалы").fill("Образцов И. И.")
        desk.page.keyboard.press("Enter")
        expect(panels.nth(3).get_by_role("status")).to_contain_text(f"{A}: 12 → 17")
        panels.nth(6).scroll_into_view_if_needed()
        expect(panels.nth(6).locator("tr", has_text=A).first.locator(".score")).to_have_text("17")
        expect(panels).to_have_count(7)
