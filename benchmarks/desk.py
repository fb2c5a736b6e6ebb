"""Time the desk in Chromium, on 300 logs and 150,000 lines: `python -m benchmarks.desk [--lines N] [--against DIR]`.

`--against` names a checkout of an older version, which is timed in the same way and in the same run. The start is timed
from the command, with the browser already open. The other times are taken in the page, from just before the key to the
frame after the one that shows the answer.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

from benchmarks.run import REGULATION, simulated_logs
from contestlib import Contest
from tests.workbook.browser import served

Times = dict[str, list[float]]  # seconds, by what was timed

STARTS, RULINGS, CARDS = 3, 12, 11
READING = 700  # ms that the judge looks at a screen before the next key
WATCH = """([panel, selectors]) => {
  const pressed = performance.now();
  window.took = Promise.all(selectors.map((selector) => new Promise((done) => {
    const shown = () => panel.querySelector(selector)?.outerHTML.replace(/ data-do="\\d+"/g, "");
    const before = shown();
    const frame = () => shown() && shown() !== before
      ? requestAnimationFrame(() => done(performance.now() - pressed))
      : requestAnimationFrame(frame);
    frame();
  })));
}"""


def time_key(desk: Any, key: str, watched: dict[str, str], times: Times) -> None:
    """Press `key`, and note for each title of `watched` how long it took until what its selector finds had changed."""
    desk.page.wait_for_timeout(READING)
    desk.settled()
    desk.page.evaluate(WATCH, [desk.panel.element_handle(), list(watched.values())])
    desk.page.keyboard.press(key)
    for title, milliseconds in zip(watched, desk.page.evaluate("window.took"), strict=True):
        times[title].append(milliseconds / 1000)


def time_work(desk: Any, stations: list[str], times: Times) -> None:
    """Rule on disputes, leaving them and overruling them in turn; then open cards."""
    desk.opened()
    desk.step("Споры")
    after_a_ruling = {
        "a ruling's key to the next dispute": ".logs",
        "a ruling's key to its answer": "footer .said",
    }
    for number in range(RULINGS):
        key = "3"
        if number % 2:
            desk.press("По аудиозаписи")
            key = "1" if desk.button("Зачесть").count() else "2"
        time_key(desk, key, after_a_ruling, times)
    for station in stations[:: len(stations) // CARDS][:CARDS]:
        desk.panel.locator(".finder input").fill(station)
        time_key(desk, "Enter", {"Enter in the search to the station's card": ".over h2"}, times)
        desk.page.keyboard.press("Escape")
        desk.settled()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=150_000)
    parser.add_argument("--against", type=lambda path: Path(path).resolve())
    arguments = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed copy is compiled once, not at each start
    times: dict[Path | None, Times] = {checkout: defaultdict(list) for checkout in (None, arguments.against)}
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_STATE_HOME"] = scratch  # or the start screen would list the contest
        # The older version makes the folder, since only the newer can open the other's.
        folder = Path(scratch, "contest")
        new = [
            sys.executable,
            "-m",
            "contestlib",
            "new",
            str(folder),
            "--regulation",
            REGULATION,
            "--language",
            "ru",
        ]
        subprocess.run(new, cwd=arguments.against, check=True, stdout=subprocess.DEVNULL)
        contest = Contest(folder)
        contest.add_logs(simulated_logs(arguments.lines))
        print(f"logs: {len(contest.logs)}, lines: {len(contest.qsos)}, disputes: {len(contest.disputes)}")
        for start in range(STARTS):
            for checkout, own in times.items():
                run = Path(tempfile.mkdtemp(dir=scratch))
                with served(["open", shutil.copytree(folder, run / "contest")], run, checkout) as desk:
                    desk.page.locator("#contestlib-cover").wait_for(state="attached")
                    desk.page.wait_for_function("document.getElementById('contestlib-cover').hidden")
                    own["the command to the first step"].append(time.perf_counter() - desk.started)
                    if start == STARTS - 1:
                        time_work(desk, contest.entries["entry"].tolist(), own)
    for checkout, own in times.items():
        print(checkout or "this checkout")
        for what, seconds in own.items():
            print(
                f"  {what}: median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s, of {len(seconds)}"
            )


if __name__ == "__main__":
    main()
