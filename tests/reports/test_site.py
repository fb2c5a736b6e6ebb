from playwright.sync_api import sync_playwright

from tests.reports.cup import cup
from tests.workbook.browser import find_chromium


def test_the_site_works_from_disk_on_a_phone(tmp_path):
    chromium = find_chromium()
    cup(tmp_path).export(tmp_path)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 360, "height": 700}, offline=True)
        page.goto((tmp_path / "site/index.html").as_uri())

        def headings():
            return page.locator("h2:visible").all_inner_texts()

        assert headings() == ["ALL — Everybody"]
        score = page.get_by_role("cell", name="78", exact=True).bounding_box()
        assert score["x"] + score["width"] <= 360
        page.get_by_role("button", name="Teams").click()
        assert headings() == ["Team standings"]
        page.get_by_role("searchbox").fill("r0св")  # typed with two Cyrillic letters
        assert page.locator("a[href^=reports]:visible").all_inner_texts() == ["R0CB"]
        page.get_by_role("searchbox").fill("R9XX")
        assert (headings(), page.get_by_text("Nothing was found.").is_visible()) == ([], True)
        page.goto((tmp_path / "site/reports/R0CB.html").as_uri())
        reason = page.get_by_text("sent 002 2, copied 007 2").bounding_box()
        assert reason["x"] + reason["width"] <= 360
        browser.close()
