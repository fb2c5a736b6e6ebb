"""The real desk, started as a judge starts it, in Chromium."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from urllib.request import Request, urlopen

import pytest
from playwright.sync_api import Page, expect, sync_playwright

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]
# The first is Chromium without its tabs and toolbars, which takes a quarter less of the processor.
CHROMIUMS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome")
LAPTOP = {"width": 1366, "height": 650}
PATIENCE = 90_000


@dataclass
class Served:
    page: Page
    address: str  # without the token
    token: str
    started: float = 0  # when the command was given, by perf_counter

    def stop(self):
        with suppress(OSError):
            urlopen(
                Request(f"{self.address}/api/shutdown?token={self.token}", method="POST"), timeout=30
            ).close()

    @property
    def panel(self):
        return self.page.locator("#contestlib-page > .contestlib:not([hidden])")

    @property
    def answer(self):
        return self.panel.get_by_role("status")

    def opened(self, judge="Образцов И. И."):
        """Waits for the desk, and says who is working unless `judge` is empty."""
        expect(self.panel).to_be_visible()
        expect(self.page.locator("#contestlib-cover")).to_be_hidden()
        if judge:
            self.panel.locator("[name='@judge']").fill(judge)
            self.page.keyboard.press("Enter")

    def reload(self):
        self.page.reload()
        self.opened(judge="")
        self.settled()

    def another_tab(self):
        page = self.page.context.new_page()
        page.set_default_timeout(PATIENCE)
        page.goto(self.page.url)
        return Served(page, self.address, self.token)

    def settled(self):
        expect(self.panel).to_have_attribute("aria-busy", "false")

    def button(self, name):
        return self.panel.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()
        self.settled()

    def step(self, title):
        step = self.panel.locator(".step", has_text=title)
        step.click()
        expect(step).to_have_attribute("aria-current", re.compile("."))
        self.settled()

    def tab(self, title):
        self.panel.get_by_role("tab", name=title).click()
        self.settled()

    def card(self, sought):
        self.panel.locator(".finder input").fill(sought)
        self.page.keyboard.press("Enter")
        expect(self.panel.locator(".over")).to_be_visible()
        self.settled()

    def russian_key(self, letter, code, control=False):
        """Playwright knows the US layout only."""
        session = self.page.context.new_cdp_session(self.page)
        key = {"key": letter, "code": code, "windowsVirtualKeyCode": ord(code[-1]), "modifiers": 2 * control}
        session.send("Input.dispatchKeyEvent", {"type": "keyDown", "text": "" if control else letter, **key})
        session.send("Input.dispatchKeyEvent", {"type": "keyUp", **key})
        session.detach()


def find_chromium():
    if not (chromium := next(filter(None, map(shutil.which, CHROMIUMS)), None)):
        pytest.skip("Chromium is not on PATH")
    return chromium


@contextmanager
def served(arguments, scratch, checkout=None):
    """Runs `contestlib ARGUMENTS`, of this checkout or another, and opens the address that it prints."""
    chromium = find_chromium()
    expect.set_options(timeout=PATIENCE)
    command = [sys.executable, "-m", "contestlib", *map(str, arguments), "--no-browser"]
    environment = os.environ | {"XDG_STATE_HOME": str(scratch / "state"), "PYTHONUTF8": "1"}
    environment |= {"PYTHONPATH": str(checkout)} if checkout else {}
    log = scratch / "server.log"
    with sync_playwright() as playwright, log.open("wb") as errors:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        page = browser.new_context(viewport=LAPTOP, locale="ru-RU").new_page()
        page.set_default_timeout(PATIENCE)
        desk, started = None, time.perf_counter()
        with subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stderr=errors, env=environment, cwd=checkout
        ) as server:
            try:
                found = _address(server, log)
                desk = Served(page, found[1], found[2], started)
                page.goto(found[0])
                yield desk
            finally:
                browser.close()
                desk.stop() if desk else server.terminate()
                try:
                    server.wait(60)
                finally:
                    server.kill()


def _address(server, log):
    for _try in range(PATIENCE // 100):
        text = log.read_text(encoding="utf-8")
        if found := re.search(r"(http://127\.0\.0\.1:\d+)/\S*token=(\w+)(?=\s)", text):
            return found
        assert server.poll() is None, text
        time.sleep(0.1)
    raise TimeoutError(text)
