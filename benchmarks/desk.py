"""Time the desk in Chromium, on 300 logs and 150,000 lines: `python -m benchmarks.desk [--lines N]`.

Each time is taken in the page, from just before the key to the frame after the one that shows the answer.
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.run import REGULATION, simulated_logs
from contestlib import Contest
from tests.workbook.browser import served

RULINGS, CARDS = 21, 11
READING = 700  # ms that the judge looks at a screen before the next key
WATCH = """([panel, selector]) => {
  const shown = () => panel.querySelector(selector)?.outerHTML.replace(/ data-do="\\d+"/g, "");
  const before = shown();
  const pressed = performance.now();
  window.took = new Promise((done) => {
    const frame = () => shown() && shown() !== before
      ? requestAnimationFrame(() => done(performance.now() - pressed))
      : requestAnimationFrame(frame);
    frame();
  });
}"""


def seconds_to_show(desk: Any, key: str, selector: str) -> float:
    """From just before `key` is pressed until what `selector` finds has changed."""
    desk.page.wait_for_timeout(READING)
    desk.settled()
    desk.page.evaluate(WATCH, [desk.panel.element_handle(), selector])
    desk.page.keyboard.press(key)
    return float(desk.page.evaluate("window.took")) / 1000


def report(what: str, times: list[float]) -> None:
    print(f"{what}: median {statistics.median(times):.2f} s, slowest {max(times):.2f} s, of {len(times)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=150_000)
    lines = parser.parse_args().lines
    with tempfile.TemporaryDirectory() as scratch:
        contest = Contest.create(Path(scratch, "contest"), REGULATION, language="ru")
        contest.add_logs(simulated_logs(lines))
        stations = contest.entries["entry"].tolist()
        print(f"logs: {len(contest.logs)}, lines: {len(contest.qsos)}, disputes: {len(contest.disputes)}")
        start = time.perf_counter()
        with served(["open", contest.folder], Path(scratch)) as desk:
            desk.opened()
            print(f"from the command to the first step: {time.perf_counter() - start:.1f} s")
            desk.step("Споры")
            keys = (str(1 + number % 3) for number in range(RULINGS))
            report(
                "a ruling's key to the next dispute", [seconds_to_show(desk, key, ".logs") for key in keys]
            )
            cards = []
            for station in stations[:: len(stations) // CARDS][:CARDS]:
                desk.panel.locator(".finder input").fill(station)
                cards.append(seconds_to_show(desk, "Enter", ".over h2"))
                desk.page.keyboard.press("Escape")
                desk.settled()
            report("Enter in the search to the station's card", cards)
        contest.reload()
        print(f"rulings in the journal: {len(contest.journal)}")


if __name__ == "__main__":
    main()
