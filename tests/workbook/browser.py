"""Real JupyterLab, started as a judge starts it, in Chromium."""

import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from urllib.request import Request, urlopen

import pytest
from playwright.sync_api import sync_playwright

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]


@contextmanager
def workbook(arguments, log):
    """The page, and the server's address without its token."""
    chromium = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "chrome"))), None
    )
    if not chromium:
        pytest.skip("Chromium is not on PATH")
    command = [sys.executable, "-m", "contestlib", *map(str, arguments), "--no-browser"]
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8"
    ) as server:
        found = (re.search(r"(http://127\.0\.0\.1:\d+)/\S*token=(\w+)", line) for line in server.stderr)
        address, token = next(filter(None, found)).groups()
        try:
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
                page = browser.new_page(viewport={"width": 1500, "height": 1300})
                page.set_default_timeout(90_000)
                page.goto(f"{address}/lab/tree/judging.ipynb?token={token}")
                yield page, address
        finally:
            urlopen(Request(f"{address}/api/shutdown?token={token}", method="POST"), timeout=30).close()
            log.write_text(server.communicate(timeout=60)[1], encoding="utf-8")
