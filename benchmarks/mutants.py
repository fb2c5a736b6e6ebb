"""Whether the tests notice a wrong medal: `python benchmarks/mutants.py [--count N] [--seed N]`.

A mutant is the library with one small mistake made on purpose, such as `<` for `<=`, `min` for `max`, or a
condition left out. A seeded sample of all such mistakes is drawn from the code that decides a score, a place, an
award or what is published. A mutant is caught if a test fails or hangs, and otherwise it survives and is printed.
Read each survivor: it shows a missing test, code that nothing needs, or a change that makes no difference.

The engine works on whole columns, so nearly every test runs nearly every line, and choosing tests by coverage, as
mutmut does, saves little. Instead the tests are run once with a probe at each sampled place, which notes the tests
in which the mistake would change a value. Only those are run against the mutant, each file's quickest first, up to
the first failure or `--seconds`. A survivor is printed with how many of them were run, so the figure errs low.
No file is edited: a mutant is made while its module is imported.
"""

import argparse
import ast
import builtins
import gc
import multiprocessing
import os
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stdout
from copy import copy
from fnmatch import fnmatch
from functools import partial
from hashlib import sha256
from importlib.machinery import SourceFileLoader
from io import StringIO
from itertools import accumulate
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[1]
LIBRARY = ROOT / "contestlib"
MUTATED = (
    "engine/judging.py",
    "engine/entries/**/*.py",
    "engine/matching/**/*.py",
    "engine/checking/**/*.py",
    "engine/scoring/**/*.py",
    "rules/**/*.py",
    "reports/**/certificates.py",
    "reports/**/result_tables.py",
    "reports/**/protocol.py",
)
# The clock solver is measured by benchmarks/messy.py.
NOT_MUTATED = ("clock*",)
# These tests are about something else, are slow, or need a browser or data that is no part of the project.
# A mutant that only they would catch counts as a survivor.
TESTS_LEFT_OUT = (
    "tests/workbook",
    "tests/form",
    "tests/install",
    "tests/intake",
    "*/test_catalogue.py",
    "*/test_every_regulation.py",
    "*/test_interface.py",
    "*/test_merging.py",
    "*/test_nothing_stale.py",
    "*/test_properties.py",
    "*/test_real_*.py",
    "*/test_site.py",
)
# Functions and blocks that only word a message, describe a rule, give its example or voice a doubt decide nothing.
WORDING = {"_", "Message", "Worked", "describe", "how", "mistakes", "findings", "doubts", "TYPE_CHECKING"}
# Importing these takes longer than most mutants' tests, so where processes can be forked it is done once.
SLOW_IMPORTS = [
    "pytest",
    "hypothesis",
    "pandas",
    "pyarrow",
    "pydantic.main",
    "openpyxl",
    "docx",
    "pypdf",
    "bs4",
    "tomlkit",
    "matplotlib.figure",
]
PYTEST_OPTIONS = ["-q", "--tb=line", "--assert=plain", "-pno:cacheprovider", "-pno:unraisableexception"]
HANGS_AFTER = 60  # times `--seconds`, so that a busy machine is not taken for an endless loop

OTHER_BOUND = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt}
OPPOSITES = [(ast.Eq, ast.NotEq), (ast.In, ast.NotIn), (ast.Is, ast.IsNot), (ast.Add, ast.Sub)]
OPPOSITE: dict[Any, Any] = dict(OPPOSITES) | {other: one for one, other in OPPOSITES} | {ast.Mult: ast.Add}
OPPOSITE_NAMES = [("min", "max"), ("minimum", "maximum"), ("any", "all")]
OPPOSITE_NAME = dict(OPPOSITE_NAMES) | {other: one for one, other in OPPOSITE_NAMES}


class Mistake(NamedTuple):
    """One node of a module's syntax tree, and what stands in its place."""

    right: Any
    wrong: ast.AST
    watched: Sequence[ast.expr]  # the expressions whose values a probe is shown
    matters: Callable[..., Any] = lambda *values: True  # given those values, whether the two nodes differ


class Mutant(NamedTuple):
    path: Path
    number: int  # among the mistakes of that module
    line: int
    change: str

    def __str__(self) -> str:
        return f"{self.path.relative_to(ROOT).as_posix()}:{self.line}: {self.change}"


def changed(node: Any, **fields: Any) -> Any:
    other = copy(node)
    vars(other).update(fields)
    return other


def forced(condition: ast.expr, truth: bool) -> Mistake:
    return Mistake(condition, ast.Constant(truth), [condition], lambda value: bool(value) != truth)


def picks_any(index: Any) -> bool:
    """Whether an assignment at this index sets anything, as it does not with an empty or all-false array."""
    return not isinstance(index, np.ndarray) or bool(index.any() if index.dtype == bool else index.size)


def mistakes_at(node: ast.AST) -> Iterator[Mistake]:
    """The mistakes that can be made in this node, leaving aside those inside its parts."""
    match node:
        case ast.Compare(left, [sign], [right]) if type(sign) in OTHER_BOUND:
            wrong = changed(node, ops=[OTHER_BOUND[type(sign)]()])
            yield Mistake(node, wrong, [left, right], lambda one, other: one == other)
        case ast.Compare(left, [sign]):
            yield Mistake(node, changed(node, ops=[OPPOSITE[type(sign)]()]), [left])
        case ast.BinOp(left, ast.BitAnd(), right):
            yield Mistake(node, left, [left, right], lambda one, other: (one & other) != one)
            yield Mistake(node, right, [left, right], lambda one, other: (one & other) != other)
        case ast.BinOp(left, ast.BitOr(), right):
            yield Mistake(node, left, [left, right], lambda one, other: (one | other) != one)
            yield Mistake(node, right, [left, right], lambda one, other: (one | other) != other)
        case ast.BinOp(_, sign, right) if type(sign) in OPPOSITE:
            yield Mistake(node, changed(node, op=OPPOSITE[type(sign)]()), [right])
        case ast.BoolOp(sign, conditions):
            yield from (forced(condition, isinstance(sign, ast.And)) for condition in conditions)
        case ast.UnaryOp(ast.Not() | ast.Invert() | ast.USub(), operand):
            yield Mistake(node, operand, [operand])
        case ast.If(condition) | ast.IfExp(condition):
            yield from (forced(condition, truth) for truth in (True, False))
        case ast.comprehension(ifs=conditions):
            yield from (forced(condition, True) for condition in conditions)
        case ast.Call(ast.Name(name) as function) if name in OPPOSITE_NAME:
            yield Mistake(function, changed(function, id=OPPOSITE_NAME[name]), [function])
        case ast.Call(ast.Attribute(_, name) as function) if name in OPPOSITE_NAME:
            yield Mistake(function, changed(function, attr=OPPOSITE_NAME[name]), [function])
        case ast.Constant(bool(truth)):
            yield Mistake(node, ast.Constant(not truth), [node])
        case ast.Constant(int(number) | float(number)):
            yield Mistake(node, ast.Constant(number + 1), [node])
        case ast.AugAssign(ast.Subscript(slice=rows)) | ast.Assign([ast.Subscript(slice=rows)]):
            yield Mistake(node, ast.Pass(), [rows], picks_any)
        case (
            ast.AugAssign(value=value) | ast.Assign([ast.Attribute()], value) | ast.Expr(ast.Call() as value)
        ):
            yield Mistake(node, ast.Pass(), [value])


def mistakes_in(node: ast.AST) -> Iterator[Mistake]:
    """All the mistakes that can be made in a tree, always in the same order."""
    match node:
        case ast.FunctionDef(name) | ast.Call(ast.Name(name)) | ast.If(ast.Name(name)) if name in WORDING:
            return
        case (
            ast.If(body=[ast.Assign([ast.Name("message")]), ast.Expr(ast.Yield())], orelse=[]) | ast.pattern()
        ):
            return
    yield from mistakes_at(node)
    annotations = getattr(node, "annotation", None), getattr(node, "returns", None)
    for part in ast.iter_child_nodes(node):
        if part not in annotations:
            yield from mistakes_in(part)


def parsed(path: Path) -> ast.Module:
    return ast.parse(path.read_text(encoding="utf-8"))


def all_mutants(patterns: Sequence[str]) -> list[Mutant]:
    """Every mutant of the modules that fit the patterns. A pattern that fits nothing is an error."""
    if stale := [pattern for pattern in patterns if not any(LIBRARY.glob(pattern))]:
        sys.exit(f"No module of the library fits {', '.join(stale)}")
    paths = {path for pattern in patterns for path in LIBRARY.glob(pattern)}
    paths -= {
        path for path in paths for name in NOT_MUTATED for part in path.parts[-2:] if fnmatch(part, name)
    }
    return [
        Mutant(path, number, right.lineno, f"{ast.unparse(right)}  ->  {ast.unparse(wrong)}")
        for path in sorted(paths)
        for number, (right, wrong, *_probe) in enumerate(mistakes_in(parsed(path)))
    ]


def sample(mutants: list[Mutant], count: int, seed: int) -> list[Mutant]:
    """A random choice, in which a mutant's lot depends on its own text, so an edit elsewhere hardly changes it."""
    seen: Counter[str] = Counter()

    def lot(mutant: Mutant) -> bytes:
        text = f"{seed} {mutant.path.name} {mutant.change}"
        seen[text] += 1
        return sha256(f"{text} {seen[text]}".encode()).digest()

    return sorted(sorted(mutants, key=lot)[:count])


class Replacing(ast.NodeTransformer):
    """Puts `change(node)` in the place of a node, for each of the changes listed under that node."""

    def __init__(self, changes: dict[Any, list[Callable[[Any], ast.AST]]]) -> None:
        self.changes = changes

    def visit(self, node: ast.AST) -> Any:
        result = self.generic_visit(node)
        for change in self.changes.get(node, ()):
            result = change(result)
        return result


def import_instead(trees: dict[Path, ast.Module]) -> None:
    """From now on this process imports these trees in the place of their files."""
    from_file = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> Any:
        if tree := trees.get(Path(loader.path)):
            return compile(ast.fix_missing_locations(tree), loader.path, "exec")
        return from_file(loader, name)

    SourceFileLoader.get_code = get_code  # type: ignore[assignment, method-assign]


def run_pytest(arguments: Sequence[str], plugin: object) -> tuple[int, str]:
    """Run pytest in this process, and return its exit code and what it printed."""
    os.chdir(ROOT)
    sys.path.insert(0, str(ROOT))
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"  # the notebooks' plugin takes seconds to import
    with redirect_stdout(StringIO()) as printed:
        code = pytest.main([*PYTEST_OPTIONS, *arguments], [plugin])
    return code, printed.getvalue()


def processor_seconds() -> float:
    """Of this process and those that it has run. Unlike the clock's, they hardly grow on a busy machine."""
    return time.process_time() + os.times().children_user


class Survey:
    """A plugin of pytest that notes how long each test takes, and which mutants it could catch."""

    def __init__(self, mutants: list[Mutant]) -> None:
        self.seconds: dict[str, float] = {}
        self.failed: set[str] = set()
        # By test: mutants, and modules that it ran.
        self.felt_by: dict[str, set[int | str]] = defaultdict(set)
        self._felt = self.felt_on_import = set[int | str]()
        self._values: dict[int, list[Any]] = defaultdict(list)
        self._mistakes: dict[int, Mistake] = {}
        trees = {path: self._with_probes(path, mutants) for path in {mutant.path for mutant in mutants}}
        vars(builtins).update(__probe__=self._probe, __entered__=lambda module: self._felt.add(module))
        import_instead(trees)

    def _with_probes(self, path: Path, mutants: list[Mutant]) -> ast.Module:
        def call(function: str, constant: int | str, *values: ast.expr) -> ast.expr:
            return ast.Call(ast.Name(function, ast.Load()), [ast.Constant(constant), *values], [])

        tree = parsed(path)
        mistakes, probes = list(mistakes_in(tree)), defaultdict[Any, list[Any]](list)
        for index, mutant in enumerate(mutants):
            if mutant.path == path:
                self._mistakes[index] = mistakes[mutant.number]
                for expression in mistakes[mutant.number].watched:
                    probes[expression].append(partial(call, "__probe__", index))
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef):
                after_docstring = ast.get_docstring(node) is not None
                node.body.insert(after_docstring, ast.Expr(call("__entered__", str(path))))
        return Replacing(probes).visit(tree)

    def _probe(self, index: int, value: Any) -> Any:
        if index not in self._felt:
            mistake, values = self._mistakes[index], self._values[index]
            values.append(value)
            if len(values) == len(mistake.watched):
                try:
                    if np.any(mistake.matters(*values)):
                        self._felt.add(index)
                except (TypeError, ValueError):  # values that cannot be compared may well differ
                    self._felt.add(index)
                values.clear()
        return value

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.failed:
            self.failed.add(report.nodeid)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Function) -> Any:
        # A contest that a file's tests share is judged in only one of them, so they keep their notes together.
        fixtures = (found[-1] for found in item._fixtureinfo.name2fixturedefs.values())
        shares = any(fixture.scope == "module" for fixture in fixtures)
        self._felt = self.felt_by[item.nodeid] = self.felt_by[str(item.path) if shares else item.nodeid]
        self._values.clear()
        start = processor_seconds()
        result = yield
        self.seconds[item.nodeid] = processor_seconds() - start
        return result


def survey(mutants: list[Mutant]) -> list[dict[str, float]] | str:
    """For each mutant the tests that could catch it, quickest first, with their seconds; or why no tests ran."""
    notes = Survey(mutants)
    code, printed = run_pytest(["tests", *(f"--ignore-glob={name}" for name in TESTS_LEFT_OUT)], notes)
    if code not in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):
        return printed
    for test in sorted(notes.failed):
        print(f"Not used, because it fails with nothing mutated: {test}", flush=True)
    tests = sorted(notes.seconds.keys() - notes.failed, key=notes.seconds.__getitem__)
    chosen = []
    for index, mutant in enumerate(mutants):
        # A constant is worked out once, and bears on every test that runs its module's code.
        signs = {index, str(mutant.path)} if index in notes.felt_on_import else {index}
        own = [test for test in tests if signs & notes.felt_by[test]]
        chosen.append({test: notes.seconds[test] for test in own or tests * (index in notes.felt_on_import)})
    return chosen


class Only(NamedTuple):
    """A plugin of pytest that runs these tests, in this order."""

    tests: tuple[str, ...]

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        by_name = {item.nodeid: item for item in items}
        items[:] = [by_name[test] for test in self.tests if test in by_name]


def file_of(test: str) -> str:
    return test.partition("::")[0]


def survives(mutant: Mutant, tests: list[str]) -> bool:
    """Make the mutant in this process, and tell whether all these tests pass."""
    tree = parsed(mutant.path)
    mistake = list(mistakes_in(tree))[mutant.number]
    import_instead({mutant.path: Replacing({mistake.right: [lambda _right: mistake.wrong]}).visit(tree)})
    # Most mutants fail at once, so the files of the other tests are not collected until the first few have passed.
    for batch in filter(None, (tests[:3], tests[3:20], tests[20:])):
        files = sorted(set(map(file_of, batch)))
        if run_pytest(["--exitfirst", *files], Only(tuple(batch)))[0] != pytest.ExitCode.OK:
            return False
    return True


def _answer(pipe: Connection, work: Callable[[], Any]) -> None:
    gc.freeze()  # spares the collector the libraries that are already imported
    pipe.send(work())


def in_new_process(work: Callable[[], Any], seconds: float | None = None) -> Any:
    """What `work` returns in a process that has not imported the library; None if it crashes or is too late."""
    ours, theirs = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.Process(target=_answer, args=(theirs, work))
    process.start()
    theirs.close()
    try:
        return ours.recv() if ours.poll(seconds) else None
    except EOFError:
        return None
    finally:
        process.kill()
        process.join()


def trial(mutant: Mutant, seconds: dict[str, float], limit: float) -> str:
    """Run as many of the mutant's tests as fit the limit. Return a line on a survivor, and nothing if it is caught."""
    # The files of tests take turns, so that the limit is not used up by many quick tests of one thing.
    spent_on_file: dict[str, float] = defaultdict(float)
    turn = {}
    for test, own in seconds.items():
        spent_on_file[file_of(test)] += own
        turn[test] = spent_on_file[file_of(test)]
    order = sorted(turn, key=turn.__getitem__)
    spent = accumulate(seconds[test] for test in order)
    tests = [test for test, total in zip(order, spent, strict=True) if total <= limit]
    if tests and not in_new_process(partial(survives, mutant, tests), HANGS_AFTER * limit):
        return ""
    return f"{mutant}  [{len(tests)} of {len(seconds)} tests]"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--count", type=int, default=200, help="how many mutants to try")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=10, help="of tests for one mutant, at most")
    parser.add_argument("--jobs", type=int, default=1, help="how many mutants to try at once")
    parser.add_argument("--modules", nargs="+", default=MUTATED, help="patterns such as rules/teams/*.py")
    options = parser.parse_args()
    if "forkserver" in multiprocessing.get_all_start_methods():
        multiprocessing.set_start_method("forkserver")
        multiprocessing.set_forkserver_preload(SLOW_IMPORTS)
    possible = all_mutants(options.modules)
    mutants = sample(possible, options.count, options.seed)
    print(
        f"Trying {len(mutants)} of {len(possible)} mutants. First the tests run once, unchanged.", flush=True
    )
    surveyed = in_new_process(partial(survey, mutants))
    if not isinstance(surveyed, list):
        sys.exit(f"The tests could not be run.\n{surveyed or ''}")
    caught: Counter[str] = Counter()
    tried: Counter[str] = Counter()
    with ThreadPoolExecutor(options.jobs) as pool:
        survivors = pool.map(partial(trial, limit=options.seconds), mutants, surveyed)
        for mutant, survivor in zip(mutants, survivors, strict=True):
            package = mutant.path.parent.relative_to(LIBRARY).as_posix()
            tried[package] += 1
            if survivor:
                print(survivor, flush=True)
            else:
                caught[package] += 1
    for package in tried:
        print(f"{package:28} {caught[package]:4} of {tried[package]}")
    print(f"Caught {caught.total()} of {len(mutants)}, {caught.total() / len(mutants):.0%}")


if __name__ == "__main__":
    main()
