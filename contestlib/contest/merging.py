"""Taking in the rulings that were made on another copy of the folder, and settling the conflicts between the two."""

from pathlib import Path
from typing import Literal, Unpack

import pandas as pd

from contestlib import tables
from contestlib.contest.state import State, Why, choose, in_own_language, new_ruling
from contestlib.core import rulings
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.rulings import Ruling
from contestlib.engine.judging import Judgement
from contestlib.storage import journal as journals
from contestlib.storage.folder import Folder
from contestlib.storage.journal import Journal


@in_own_language
def merge(self: State, journal: str | Path, prefer: Literal["ours", "theirs"] | None = None) -> pd.DataFrame:
    """Take in the rulings made on another copy of the folder. Returns the conflicts between the two.

    Parameters
    ----------
    journal
        The other folder, or its `rulings.jsonl`.
    prefer
        Whose ruling stands where two conflict. With conflicts and without this, nothing is merged.

    Examples
    --------
    >>> other = Contest(shutil.copytree(contest.folder, tmp / "copy"))
    >>> ours, theirs = contest.credit(0), other.void(0)
    >>> len(contest.merge(other.folder, prefer="theirs")), contest.qsos.loc[0, "ruling"]
    (1, 'void')
    """
    if prefer:
        choose(prefer, ["ours", "theirs"])
    folder = Folder(Path(journal))
    path = folder.rulings if folder.path.is_dir() else Path(journal)
    # A copy on which nothing was ruled has no journal yet.
    if not (path.is_file() or folder.settings.is_file()):
        raise ContestError(_("There is no file or folder {path}.", path=path))
    self._catch_up()
    their_rulings = Journal(path).rulings
    _refuse_another_contest(self, path, their_rulings)
    added, conflicts = journals.merge(self._journal.rulings, their_rulings)
    if prefer or not conflicts:
        why = Why(reason=_("Journals merged"))
        self._enter(
            [
                *added,
                *(
                    _settled(ours, theirs, why) if prefer == "ours" else _settled(theirs, ours, why)
                    for ours, theirs in conflicts
                ),
            ]
        )
    return tables.conflicts(conflicts)


def _refuse_another_contest(self: State, path: Path, their_rulings: list[Ruling]) -> None:
    """Last year's sanctions would find this year's entrants by their calls.

    A journal in another contest folder is known by that folder. A bare file is known by what its rulings name.
    """
    other = Folder(path.parent)
    if (
        self._folder
        and other.path != self._folder.path
        and path.name == other.rulings.name
        and other.settings.is_file()
    ):
        ours, theirs = (
            (settings.regulation, settings.start) for settings in (self.settings, other.read_settings())
        )
        if ours != theirs and not self._folder.shares_a_log_with(other):
            raise ContestError(
                _(
                    "{folder} is another contest: its regulation or start differs, and it has none of "
                    "these logs. Nothing was merged.",
                    folder=other.path,
                )
            )
        return
    shares_a_ruling = {ruling.id for ruling in their_rulings} & {
        ruling.id for ruling in self._journal.rulings
    }
    _engine, belonging = self._read_logs()
    if not shares_a_ruling and belonging.is_foreign(their_rulings):
        raise ContestError(
            _(
                "{file} is the journal of another contest: none of its rulings is about these logs. Nothing was "
                "merged. If the other judge has logs that are not here yet, add them first.",
                file=path.name,
            )
        )


def conflicts(self: State) -> pd.DataFrame:
    """A row per two rulings that were made apart and differ, as in two open notebooks. Until `settle`, the later counts."""
    return self._table(_open_conflicts)


@in_own_language
def settle(self: State, ruling: str, **why: Unpack[Why]) -> str:
    """Say which ruling stands in a conflict. The other yields only where the two differ.

    Parameters
    ----------
    ruling
        An id from `conflicts`.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> other = Contest(contest.folder)
    >>> theirs, ours = other.void(0), contest.credit(0)
    >>> ruling = contest.settle(theirs)
    >>> len(contest.conflicts), contest.qsos.loc[0, "ruling"]
    (0, 'void')
    """
    conflicts = (
        sorted(conflict, key=lambda side: side.id != ruling)
        for conflict in self.judgement.conflicts
        if ruling in conflict.ids
    )
    settled = [_settled(stands, yields, why) for stands, yields in conflicts]
    if not settled:
        raise ContestError(_("The ruling {id} is in no conflict.", id=ruling))
    self._enter(settled)
    return settled[-1].id


def _open_conflicts(judgement: Judgement) -> pd.DataFrame:
    return tables.conflicts(judgement.conflicts)


def _settled(stands: Ruling, yields: Ruling, why: Why) -> Ruling:
    return new_ruling(rulings.Settle, why, station=stands.station, stands=stands.id, yields=yields.id)
