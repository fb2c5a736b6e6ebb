import shutil
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from contestlib import Contest
from tests.engine.tiny import DFO, A, files, round_robin
from tests.workbook.browser import workbook


def test_from_a_zip_to_the_protocol(tmp_path):
    expect.set_options(timeout=90_000)
    (tmp_path / "sent").mkdir()
    miscopied = round_robin(lambda lines: [line.replace("SL02", "SL03") for line in lines])
    for name, data in files(miscopied).items():
        (tmp_path / "sent" / name).write_bytes(data)
    archive = shutil.make_archive(tmp_path / "отчёты", "zip", tmp_path / "sent")
    folder = Contest.create(tmp_path / "Моё соревнование", DFO, language="en").folder
    with workbook(["open", folder], tmp_path / "server.log") as (page, address):
        with pytest.raises(HTTPError, match="403"):
            urlopen(f"{address}/api/contents")
        upload, disputes, rulings, standings = (page.locator(".contestlib").nth(n) for n in (1, 3, 4, 6))
        score = standings.locator("tr", has_text=A).first.locator("td").nth(8)
        expect(standings).to_be_visible()
        with page.expect_file_chooser() as chooser:
            upload.get_by_role("button", name="Add logs or a zip").click()
        chooser.value.set_files(archive)
        expect(score).to_have_text(str(4 + 2 * 4))

        disputes.locator("button.pick").first.click()
        expect(disputes.locator("mark")).to_have_text(["3", "2"])
        disputes.get_by_label("Reason").fill("Heard <b>clearly</b>")
        disputes.get_by_role("button", name="Credit", exact=True).click()
        expect(score).to_have_text(str(5 + 3 * 4))

        page.locator("[data-command='notebook:restart-run-all']").first.click()
        page.locator(".jp-Dialog .jp-mod-accept").click()
        expect(page.get_by_text("Saved: QSO credited")).to_have_count(0)
        expect(rulings.get_by_role("cell", name="Heard <b>clearly</b>")).to_be_visible()
        expect(score).to_have_text("17")

        standings.get_by_role("button", name="Export").click()
        with page.expect_download() as download:
            standings.get_by_text("protocol.pdf").click()
        assert A in PdfReader(download.value.path()).pages[0].extract_text()
