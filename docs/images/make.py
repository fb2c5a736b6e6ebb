"""Take the guides' screenshots again: `python -m docs.images.make`. It needs Chromium."""

import tempfile
from pathlib import Path

from contestlib.core.i18n import LANGUAGES, _, speaking
from tests.faults.planting import planted
from tests.workbook.browser import served


def take(language: str, scratch: Path) -> None:
    with served(["start", "--folder", scratch / "contestlib", "--language", language], scratch) as desk:

        def shoot(name: str) -> None:
            desk.page.mouse.move(0, 0)
            desk.page.wait_for_timeout(4000)  # for the step bar's counts
            desk.page.screenshot(path=Path(__file__).with_name(f"{name}.{language}.png"))

        desk.page.get_by_role("button", name=_("Open the demo")).click()
        desk.opened(judge={"ru": "Образцов И. И.", "en": "I. Obraztsov"}[language])
        desk.step(_("Results"))
        desk.press(_("Preliminary protocol"))
        for name, step in (("logs", _("Logs")), ("disputes", _("Disputes")), ("standings", _("Results"))):
            desk.step(step)
            shoot(name)
        desk.card("RN0XP")
        shoot("card")
        desk.step(_("Set-up"))
        desk.press(_("Read or edit…"))
        desk.tab(_("Points and bonuses"))
        desk.panel.locator(".fold").first.click()
        desk.panel.get_by_text(_("Trial on this contest's logs.")).wait_for()
        shoot("form")
        # A log that is cut short gives the agenda something to ask.
        (log,) = (scratch / "contestlib").glob("*/logs/RU0IYD.*")
        log.write_bytes(planted(log.read_bytes(), "no end", {}, 0.3))
        desk.step(_("Cross-check"))
        desk.panel.locator(".queue tr", has_text="RU0IYD").click()
        shoot("agenda")
        desk.panel.get_by_title(_("All contests")).click()
        # The pictures should not show the scratch folder that they were taken in.
        desk.page.locator(".contest").wait_for()
        desk.page.evaluate(
            "path => document.body.innerHTML = document.body.innerHTML.replaceAll(path, '~/Documents')",
            str(scratch),
        )
        shoot("start")


if __name__ == "__main__":
    for language in LANGUAGES:
        with tempfile.TemporaryDirectory() as scratch, speaking(language):
            take(language, Path(scratch))
