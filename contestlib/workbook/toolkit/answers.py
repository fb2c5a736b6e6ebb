"""What a button's handler may return: what the action changed, in a line, and how to take it back."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from contestlib.contest import Contest
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.storage.folder import write_whole
from contestlib.workbook.toolkit.labels import VALUE_LABELS
from contestlib.workbook.toolkit.markup import Handler


@dataclass
class Answer:
    """What an action says of itself. The rulings that it made, their effect and their undo are added to it."""

    text: str = ""
    undo: Callable[[], object] | None = None  # for a change that is no ruling
    after_undo: Callable[[], object] | None = None  # a look, to bring back what was on the screen
    ask: str = ""  # before an undo that reaches far
    kind: str = "good"  # good, warning or error


@dataclass
class Question:
    """Asked before `then` runs."""

    text: str
    yes: str
    then: Handler
    details: tuple[str, ...] = ()


@dataclass
class Download:
    name: str
    data: bytes


_NAMED = 3  # entries whose change is spelled out
Standing = tuple[int, Any, str]  # score, place, status


class Before:
    """The contest just before an action."""

    def __init__(self, contest: Contest) -> None:
        self.contest = contest
        self.standings: dict[str, Standing] = {}
        # A contest that cannot be judged must still take the action that mends it.
        with suppress(ContestError):
            self.standings = _standings(contest)

    def answer(self, given: Answer) -> Answer:
        effect = "; ".join(self._changes())
        return replace(given, text=" ".join(filter(None, (given.text or _("Done."), effect))))

    def _changes(self) -> Iterator[str]:
        old, new = self.standings, _standings(self.contest)
        moved = [name for name in new if name in old and old[name] != new[name]]
        # Those whose own score or status changed come before those who were only overtaken.
        moved.sort(key=lambda name: old[name][::2] == new[name][::2])
        for name in moved[:_NAMED]:
            yield f"{name}: {change(old[name], new[name])}"
        if len(moved) > _NAMED:
            yield _("other entrants affected: {count}", count=len(moved) - _NAMED)


def _standings(contest: Contest) -> dict[str, Standing]:
    main = contest.results.drop_duplicates("entry")
    places = main["place"].fillna(0).tolist()
    return dict(zip(main["entry"], zip(main["score"], places, main["status"], strict=True), strict=True))


def change(old: Standing, new: Standing) -> str:
    parts = [f"{old[0]} → {new[0]}"] * (old[0] != new[0])
    if old[2] != new[2]:
        parts.append(str(VALUE_LABELS["status"][new[2]]))
    elif old[1] != new[1]:
        parts.append(_("place {old} → {new}", old=old[1] or "—", new=new[1] or "—"))
    return ", ".join(parts)


def ruled(contest: Contest, rule: Callable[[], object], judge: str, text: str = "") -> Answer:
    """Make the rulings, and answer with their name and their undo."""
    known = set(contest.journal["id"])
    last = rule()
    journal = contest.journal
    new = journal[~journal["id"].isin(known)]
    if isinstance(last, str) and last in set(new["id"]):
        # What another notebook saved meanwhile comes in too, and is not this action's to undo.
        own = new[new["id"] == last].iloc[0]
        new = new[(new["station"] == own["station"]) & (own["at"] - new["at"] <= pd.Timedelta(seconds=1))]
        text = text or ": ".join(filter(None, (own["ruling"], own["station"]))) + "."
    ask = _("Undo all these rulings? There are {count}.", count=len(new)) if len(new) > 2 else ""
    return Answer(text, partial(_undo, contest, new["id"].tolist(), judge) if len(new) else None, ask=ask)


def _undo(contest: Contest, rulings: list[str], judge: str) -> None:
    for ruling in reversed(rulings):
        contest.undo(ruling, judge=judge)


def configured(contest: Contest, text: str, **settings: Any) -> Answer:
    """`contest.configure`, with an undo."""
    return with_set_up_undo(contest, partial(contest.configure, **settings), text)


def ask_to_change_regulation(screen: Any, then: Handler) -> Question:
    """Return the question that comes before `then` changes the regulation. Its first detail counts what is at stake."""
    contest = getattr(screen, "contest", screen)
    counts = _(
        "Everything will be judged anew. Logs: {logs}, QSO lines: {lines}, rulings in force: {rulings}.",
        logs=len(contest.logs),
        lines=len(contest.qsos),
        rulings=contest.journal["in_force"].sum(),
    )
    details = counts, _("The start and the readings become those of the new regulation.")
    return Question(_("Change the regulation?"), _("Change the regulation"), then, details)


def with_set_up_undo(contest: Contest, change: Callable[[], object], text: str) -> Answer:
    """The undo puts back the files that the change wrote or deleted."""
    before = _set_up_files(contest)
    change()
    after = _set_up_files(contest)
    written = [path for path in before | after if before.get(path) != after.get(path)]

    def undo() -> None:
        for path in written:
            write_whole(path, before[path]) if path in before else path.unlink()
        contest.reload()

    return Answer(text, undo if written else None)


def _set_up_files(contest: Contest) -> dict[Path, bytes]:
    kinds = (".toml", ".txt", ".dat", ".png", ".jpg", ".jpeg", ".svg")
    files = (contest.folder or Path()).glob("[!.]*")
    return {path: path.read_bytes() for path in files if path.suffix in kinds and path.is_file()}


def added(contest: Contest, add: Callable[[], list[str]], judge: str) -> Answer:
    """Add files, and answer with what came of them. Its undo withdraws those that are new."""
    known = {path.name for path in ((contest.folder or Path()) / "logs").glob("*")}
    stored = list(dict.fromkeys(add()))
    new = [name for name in stored if name not in known]
    findings = contest.findings
    theirs = findings[findings["file"].str.split("/").str[0].isin(stored)]
    text = [_("Files added: {count}. Entries now: {entries}.", count=len(new), entries=len(contest.entries))]
    if len(new) < len(stored):
        text.append(_("Already there: {count}.", count=len(stored) - len(new)))
    if errors := theirs.loc[theirs["severity"] == "error", "file"].nunique():
        text.append(_("Files with errors: {count}.", count=errors))
    if withdrawn := theirs.loc[theirs["code"] == "withdrawn", "file"].tolist():
        text.append(
            _(
                "Withdrawn earlier: {files}. To bring it back, undo that in the journal.",
                files=", ".join(withdrawn),
            )
        )

    undo = partial(contest.withdraw, new, judge=judge)
    ask = _("Withdraw the files just added? There are {count}.", count=len(new))
    return Answer(
        " ".join(text), undo if new else None, ask=ask, kind="warning" if errors or withdrawn else "good"
    )
