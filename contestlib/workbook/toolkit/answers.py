"""What a button's handler may return, and the answers to the usual actions: what changed, and how to take it back.

When an action fails, the answer is a plain message, and the traceback is kept in a file for the program's authors.
"""

import platform
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import contestlib
from contestlib.contest import Contest
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.resources import error_log
from contestlib.storage.writing import write_whole
from contestlib.workbook.toolkit.labels import VALUE_LABELS
from contestlib.workbook.toolkit.markup import Handler

_ENTRIES_NAMED = 3  # in an answer; the rest of those affected are counted
_RULINGS_UNDONE_UNASKED = 2
_ONE_ACTION = pd.Timedelta(seconds=1)  # rulings on one station so close in time were made by one click
_SET_UP_SUFFIXES = (".toml", ".txt", ".dat", ".png", ".jpg", ".jpeg", ".svg")

_LARGEST_LOG = 1_000_000  # bytes; then it is begun anew, so that it stays small enough to send


@dataclass
class Answer:
    """What an action says of itself in the strip at the bottom. Its effect on the standings is added to the text."""

    text: str = ""
    undo: Callable[[], object] | None = None  # if it returns an Answer, that tells what was undone
    after_undo: Callable[[], object] | None = None  # a look, to bring back what was on the screen
    ask: str = ""  # the question before an undo that reaches far
    kind: str = "good"  # good, warning or error
    deed: str = ""  # the text without its effect, by which an undo names the action


@dataclass
class Question:
    """Asked in a dialog. The button `yes` runs `then`; `body` is anything to show under the details."""

    text: str
    yes: str
    then: Handler
    details: tuple[str, ...] = ()
    body: Any = None


@dataclass
class Download:
    """A file for the browser to save."""

    name: str
    data: bytes


class Standing(NamedTuple):
    score: int
    place: int  # 0 for none
    status: str


class Before:
    """The standings just before an action, so that its answer can say what it changed."""

    def __init__(self, contest: Contest) -> None:
        self.contest = contest
        self.standings: dict[str, Standing] = {}
        # A contest that cannot be judged must still take the action that mends it.
        with suppress(ContestError):
            self.standings = _standings(contest)

    def answer(self, given: Answer) -> Answer:
        """Return the answer with the effect added: `QSO credited. R0DJ: 12 → 17, place 2 → 1`."""
        deed = given.text or _("Done.")
        return replace(given, deed=deed, text=f"{deed} {'; '.join(self._changes())}".strip())

    def _changes(self) -> Iterator[str]:
        """Yield the changes of the first few entries, those with a new score or status first; then count the rest."""
        old, new = self.standings, _standings(self.contest)

        def was_only_overtaken(name: str) -> bool:
            return (old[name].score, old[name].status) == (new[name].score, new[name].status)

        moved = sorted(
            (name for name in new if name in old and old[name] != new[name]), key=was_only_overtaken
        )
        for name in moved[:_ENTRIES_NAMED]:
            yield f"{name}: {change(old[name], new[name])}"
        if others := len(moved[_ENTRIES_NAMED:]):
            yield _("and {count} more {count:entrant|entrants}", count=others)


def _standings(contest: Contest) -> dict[str, Standing]:
    main = contest.results.drop_duplicates("entry")
    standings = map(Standing, main["score"], main["place"].fillna(0).tolist(), main["status"])
    return dict(zip(main["entry"], standings, strict=True))


def change(old: Standing, new: Standing) -> str:
    """Return how a standing changes, such as `12 → 17, place 2 → 1`; or nothing if it does not."""
    parts = [f"{old.score} → {new.score}"] if old.score != new.score else []
    if old.status != new.status:
        parts.append(str(VALUE_LABELS["status"][new.status]))
    if new.place and not old.place:
        parts.append(_("place {place}", place=new.place))
    elif new.place and new.place != old.place:
        parts.append(_("place {old} → {new}", old=old.place, new=new.place))
    elif old.place and not new.place and old.status == new.status:
        parts.append(_("left without a place"))
    return ", ".join(parts)


def ruled(contest: Contest, rule: Callable[[], object], judge: str, text: str = "") -> Answer:
    """Call `rule`, which makes one or more rulings, and return an answer whose undo takes back just those.

    Without `text` the answer names the last ruling and its station. The undo is signed by `judge`.
    """
    known = set(contest.journal["id"])
    last_id = rule()
    journal = contest.journal
    new = journal[~journal["id"].isin(known)]
    if isinstance(last_id, str) and last_id in set(new["id"]):
        # What another window saved meanwhile comes in too, and is not this action's to undo.
        last = new[new["id"] == last_id].iloc[0]
        new = new[(new["station"] == last["station"]) & (last["at"] - new["at"] <= _ONE_ACTION)]
        text = text or ": ".join(filter(None, (last["ruling"], last["station"]))) + "."

    def undo() -> None:
        for ruling in reversed(new["id"].tolist()):
            contest.undo(ruling, judge=judge)

    ask = _("Undo {count} {count:ruling|rulings}?", count=len(new))
    return Answer(text, undo if len(new) else None, ask=ask if len(new) > _RULINGS_UNDONE_UNASKED else "")


def added(contest: Contest, add: Callable[[], list[str]], withdraw: Callable[[list[str]], object]) -> Answer:
    """Call `add`, which stores files and returns their names, and return an answer that says what came of them.

    Its undo calls `withdraw` with the names of those that were not there before.
    """
    known = {path.name for path in ((contest.folder or Path()) / "logs").glob("*")}
    stored = list(dict.fromkeys(add()))
    new = [name for name in stored if name not in known]
    findings = contest.findings
    about_them = findings[findings["file"].str.split("/").str[0].isin(stored)]
    with_errors = about_them.loc[about_them["severity"] == "error", "file"].nunique()
    withdrawn = ", ".join(about_them.loc[about_them["code"] == "withdrawn", "file"])
    sentences = [
        _("{count} {count:file|files} added.", count=len(new)),
        _("Now there {count:is|are} {count} {count:entrant|entrants}.", count=len(contest.entries)),
    ]
    if old := len(stored) - len(new):
        sentences.append(_("{count} {count:file was|files were} there already.", count=old))
    if with_errors:
        sentences.append(_("{count} {count:file has|files have} errors.", count=with_errors))
    if withdrawn:
        sentences.append(
            _("Taken out earlier: {files}. To bring it back, undo that in the journal.", files=withdrawn)
        )
    return Answer(
        " ".join(sentences),
        partial(withdraw, new) if new else None,
        ask=_("Take the {count} {count:file|files} just added out of the contest?", count=len(new)),
        kind="warning" if with_errors or withdrawn else "good",
    )


def configured(contest: Contest, text: str, **settings: Any) -> Answer:
    """Call `contest.configure` with the settings, and return an answer with the text and an undo."""
    return with_set_up_undo(contest, partial(contest.configure, **settings), text)


def with_set_up_undo(contest: Contest, change: Callable[[], object], text: str) -> Answer:
    """Call `change`, and return an answer whose undo puts back the set-up's files that it wrote or deleted."""
    before = _set_up_files(contest)
    change()
    after = _set_up_files(contest)
    written = [path for path in before | after if before.get(path) != after.get(path)]

    def undo() -> None:
        contest._writable()
        for path in written:
            write_whole(path, before[path]) if path in before else path.unlink()
        contest.reload()

    return Answer(text, undo if written else None)


def _set_up_files(contest: Contest) -> dict[Path, bytes]:
    files = (contest.folder or Path()).glob("[!.]*")
    return {path: path.read_bytes() for path in files if path.suffix in _SET_UP_SUFFIXES and path.is_file()}


def ask_to_change_regulation(contest: Contest, then: Handler) -> Question:
    """Return the question that comes before `then` changes the regulation. Its first detail counts what is at stake."""
    counts = _(
        "Everything will be judged anew: {logs} {logs:log|logs}, {lines} QSO {lines:line|lines} "
        "and {rulings} {rulings:ruling|rulings} in force.",
        logs=len(contest.logs),
        lines=len(contest.qsos),
        rulings=int(contest.journal["in_force"].sum()),
    )
    details = counts, _("The start and the interpretations become those of the new regulation.")
    return Question(_("Change the regulation?"), _("Change the regulation"), then, details)


def explained(error: Exception) -> str:
    """Return a message for the judge, who can do nothing with a traceback.

    A refusal or a failure of the disk explains itself. Anything else is a fault of the program: its traceback is
    written to the log, and the message names that file.
    """
    if isinstance(error, ContestError | OSError):
        return str(error)
    try:
        _write_down(error)
    except OSError:
        return _("Something went wrong in the program; your rulings are safe. {cause}", cause=repr(error))
    return _(
        "Something went wrong in the program; your rulings are safe. Please send this file to its authors: {file}",
        file=error_log(),
    )


def _write_down(error: Exception) -> None:
    """Append the traceback, unless it is the last one there: a screen that fails does so at every drawing."""
    path = error_log()
    path.parent.mkdir(parents=True, exist_ok=True)
    is_kept = path.exists() and path.stat().st_size < _LARGEST_LOG
    earlier = path.read_text(encoding="utf-8", errors="replace") if is_kept else ""
    report = (
        f"contestlib {contestlib.__version__}, Python {platform.python_version()}, {platform.platform()}\n"
        + "".join(traceback.format_exception(error))
    )
    if not earlier.endswith(report):
        now = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"
        path.write_text(f"{earlier}\n{now}\n{report}", encoding="utf-8", errors="replace")
