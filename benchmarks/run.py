"""Time contestlib on simulated championships: `python -m benchmarks.run [CASE ...] [--lines N]`.

judge     `contestlib judge --tables-only` as a whole process, beside reading and splitting the same files
lifelike  the same with a contest whose clocks, slips and sizes of logs are those of large real ones
noisy     the same where a fifth of the pairs differ by one minute, and a fifth by two
real      the same with a real contest, NRAU-Baltic 2022 CW from ../shared/real-logs, copied many times under new calls
dx        the same with 2,000,000 lines of the Russian DX Contest, whose regulation has far more rules
workbook  a ruling, the ranked disputes and the full export, on 300 logs and 150,000 lines
shapes    one huge log, one pair of stations, half the logs missing: each at two sizes, to show the growth
"""

import argparse
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from functools import partial
from pathlib import Path
from string import ascii_uppercase

from contestlib.regulation import load_regulation

REGULATION = "russia-cw-2023"
RUNS = 5
LINES_PER_LOG = 500
FEWEST_LOGS = 100  # fewer stations soon run out of partners
REAL_CONTEST, REAL_LINES = "nrau-baltic-2022-cw", 18_509
REAL_LOGS = Path(__file__).parents[2] / "shared" / "real-logs"
CALL = re.compile(r"\b((?:[A-Z]{1,2}|\d[A-Z])\d{1,4})([A-Z]{1,4})\b", re.IGNORECASE)

MakeLogs = Callable[[int, str], dict[str, bytes]]  # from the number of lines and the regulation


def timed(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def simulated_logs(lines: int, regulation: str = REGULATION) -> dict[str, bytes]:
    from contestlib.simulation import simulate

    return simulate(regulation, max(FEWEST_LOGS, lines // LINES_PER_LOG), lines).files


def lifelike_logs(lines: int, regulation: str, likeness: str = "LARGE_HF") -> dict[str, bytes]:
    from tests.messy import likeness as kinds
    from tests.messy.mess import simulate_mess

    logs = max(FEWEST_LOGS, lines // LINES_PER_LOG)
    return simulate_mess(regulation, logs, lines, like=getattr(kinds, likeness)).files


def under_new_calls(text: str, copy: int) -> str:
    """Shift the letters after each call's digit, and add the copy's own. A miscopied call stays as near as it was."""
    turn, shift = divmod(copy, len(ascii_uppercase))
    shifted = str.maketrans(ascii_uppercase, ascii_uppercase[shift:] + ascii_uppercase[:shift])
    mark = ascii_uppercase[shift] + ("" if turn == 0 else ascii_uppercase[turn])
    return CALL.sub(lambda call: call[1] + call[2].upper().translate(shifted) + mark, text)


def copied_real_logs(lines: int, regulation: str) -> dict[str, bytes]:
    logs = {
        path.name: path.read_bytes().decode("latin-1") for path in (REAL_LOGS / regulation / "logs").iterdir()
    }
    return {
        f"{copy}-{name}": under_new_calls(text, copy).encode("latin-1")
        for copy in range(max(round(lines / REAL_LINES), 1))
        for name, text in logs.items()
    }


def write_logs(folder: Path, make: MakeLogs, lines: int, regulation: str) -> None:
    folder.mkdir()
    for name, data in make(lines, regulation).items():
        (folder / name).write_bytes(data)


def read_and_split(folder: Path) -> None:
    for path in folder.iterdir():
        for line in path.read_text(encoding="latin-1").splitlines():
            line.split()


def run_process(*arguments: str | Path) -> tuple[float, str]:
    """The seconds that a contestlib command takes, and its peak memory."""
    start = time.perf_counter()
    memory = "not measured on Windows"
    # An installed copy is compiled once, not at each start.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with subprocess.Popen(
        [sys.executable, "-m", "contestlib", *arguments], stdout=subprocess.DEVNULL, env=environment
    ) as process:
        if sys.platform != "win32":
            _pid, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            memory = f"{usage.ru_maxrss * (1 if sys.platform == 'darwin' else 1024) / 1e9:.2f} GB"
    if process.returncode:
        sys.exit(f"contestlib {arguments[0]} failed")
    return time.perf_counter() - start, memory


def judge(folder: Path, lines: int, regulation: str = REGULATION, make: MakeLogs = simulated_logs) -> None:
    logs, out = folder / "logs", folder / "out"
    # Simulated in another process: a child's peak memory starts from its parent's.
    with ProcessPoolExecutor(1) as pool:
        print(
            f"making the logs: {timed(pool.submit(write_logs, logs, make, lines, regulation).result):.1f} s"
        )
    command = "judge", logs, "--regulation", regulation, "--out", out, "--tables-only"
    # In turn, so that a busy moment of the machine falls on both alike.
    runs = [(timed(lambda: read_and_split(logs)), *run_process(*command)) for _run in range(RUNS)]
    baseline, seconds, memory = map(min, zip(*runs, strict=True))
    with (out / "qsos.csv").open("rb") as table:
        print(f"logs: {len(list(logs.iterdir()))}, lines judged: {sum(1 for _row in table) - 1}")
    print(f"baseline (best of {RUNS}, as is the next): {baseline:.2f} s")
    print(f"judge --tables-only: {seconds:.2f} s, {seconds / baseline:.1f} times the baseline, peak {memory}")


def real(folder: Path, lines: int) -> None:
    if (REAL_LOGS / REAL_CONTEST).is_dir():
        judge(folder, lines, REAL_CONTEST, copied_real_logs)
    else:
        print(f"real: skipped, as there is no {REAL_LOGS / REAL_CONTEST}")


def dx(folder: Path, lines: int) -> None:
    judge(folder, lines, "russian-dx-2027")


def workbook(folder: Path, lines: int) -> None:
    from contestlib import Contest

    contest = Contest.create(folder / "contest", REGULATION)
    contest.add_logs(simulated_logs(lines))
    print(f"first judging: {timed(lambda: contest.results):.2f} s, lines: {len(contest.qsos)}")
    print(f"the agenda: {timed(lambda: contest.agenda):.2f} s")
    contest.reload()
    timed(lambda: contest.results)  # judged anew, so that the ranking owes nothing to the agenda
    print(f"disputes ranked: {timed(lambda: contest.disputes):.2f} s")
    miscopied = iter(contest.qsos.query("verdict == 'EXCH' and fault == 'own'").index)

    def rule() -> object:
        contest.credit(next(miscopied), reason="benchmark", judge="benchmark")
        return contest.results

    print(f"ruling to standings (median of 5): {sorted(timed(rule) for _run in range(5))[2]:.2f} s")
    station = contest.results["entry"].iloc[0]
    shifted = timed(lambda: (contest.shift_clock(station, 1), contest.results))
    print(f"clock shift, which pairs anew, to standings: {shifted:.2f} s")
    print(f"full export: {timed(contest.export):.1f} s")


def logs_of(pairs: list[tuple[str, str]]) -> dict[str, bytes]:
    """Logs in which these pairs work each other, evenly through the first tour."""
    period = load_regulation(REGULATION).period
    minutes = period.tours[0].minutes
    logs: dict[str, list[str]] = {}
    for number, (one, other) in enumerate(pairs):
        moment = period.start_utc + timedelta(minutes=number * minutes // len(pairs))
        sent = {call: f"{call} 2 {len(logs.setdefault(call, [])) + 1:03}" for call in (one, other)}
        # Every tenth QSO has a miscopied zone, so that there are disputes to rank.
        copied = sent | ({other: sent[other].replace(" 2 ", " 3 ")} if number % 10 == 9 else {})
        for own, worked in ((one, other), (other, one)):
            logs[own].append(f"QSO: 7020 CW {moment:%Y-%m-%d %H%M} {sent[own]} {copied[worked]}")
    return {
        f"{call}.log": "\n".join(["START-OF-LOG: 3.0", f"CALLSIGN: {call}", *qsos, "END-OF-LOG:"]).encode()
        for call, qsos in logs.items()
    }


def huge_log(lines: int) -> dict[str, bytes]:
    calls = [
        f"RA3{first}{second}{third}" for first in "ABCDEFGHIJ" for second in "KLMNOPQRST" for third in "UVWXY"
    ]
    return logs_of([("R3A", calls[number % len(calls)]) for number in range(lines)])


def one_pair(lines: int) -> dict[str, bytes]:
    return logs_of([("R3A", "R3B")] * lines)


def half_missing(lines: int) -> dict[str, bytes]:
    return dict(list(simulated_logs(lines * 10).items())[::2])


def shapes(_folder: Path, lines: int) -> None:
    from contestlib import Contest

    def seconds(logs: dict[str, bytes]) -> tuple[float, float]:
        contest = Contest.from_logs(logs, REGULATION)
        return timed(lambda: contest.results), timed(lambda: contest.disputes)

    for shape in (huge_log, one_pair, half_missing):
        sizes = (shape(size) for size in (lines // 4, lines))
        small, large = (list(map(min, seconds(logs), seconds(logs))) for logs in sizes)
        for what, before, after in zip(("results", "disputes ranked"), small, large, strict=True):
            print(
                f"{shape.__name__}, {what}: {before:.2f} s; at 4 times the size {after:.2f} s, {after / before:.1f} times as long"
            )


CASES: dict[str, tuple[Callable[[Path, int], None], int]] = {
    "judge": (judge, 500_000),
    "lifelike": (partial(judge, make=lifelike_logs), 500_000),
    "noisy": (partial(judge, make=partial(lifelike_logs, likeness="NOISY")), 500_000),
    "real": (real, 500_000),
    "dx": (dx, 2_000_000),
    "workbook": (workbook, 150_000),
    "shapes": (shapes, 20_000),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help="all of them by default")
    parser.add_argument("--lines", type=int, help="instead of each case's own size")
    options = parser.parse_args()
    if not set(options.cases) <= set(CASES):
        parser.error(f"a case is one of: {', '.join(CASES)}")
    if options.lines is not None and options.lines < 5000:
        parser.error("--lines is at least 5000")
    print(f"{platform.platform()}, Python {platform.python_version()}, cores: {os.cpu_count()}")
    for name, (case, lines) in CASES.items():
        if name in (options.cases or CASES):
            with tempfile.TemporaryDirectory() as folder:
                case(Path(folder), options.lines or lines)


if __name__ == "__main__":
    main()
