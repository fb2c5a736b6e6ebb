"""Joining the journals of judges who worked on separate copies of a folder."""

from collections.abc import Sequence
from typing import NamedTuple

from contestlib.core.errors import ContestError
from contestlib.core.history import Conflict, History, parents
from contestlib.core.i18n import _
from contestlib.core.rulings import Ruling


class Merge(NamedTuple):
    added: list[Ruling]  # to append: theirs that are new, each with its place in their history
    conflicts: list[Conflict]  # those that this would bring


def merge(ours: Sequence[Ruling], theirs: Sequence[Ruling]) -> Merge:
    known = {ruling.id: ruling for ruling in ours}
    for ruling in theirs:
        if ruling.id in known and known[ruling.id].model_dump(exclude={"after"}) != ruling.model_dump(
            exclude={"after"}
        ):
            raise ContestError(
                _(
                    "The ruling {id} is not the same in the two journals: one was edited. Nothing was merged.",
                    id=ruling.id,
                )
            )
    after = parents(theirs)
    added = [
        ruling.model_copy(update={"after": after[ruling.id]}) for ruling in theirs if ruling.id not in known
    ]
    own = History(ours)
    open_before, standing = (
        {each.ids for each in own.conflicts},
        {ruling.id: ruling for ruling in own.rulings},
    )

    def stands_here(ruling: Ruling) -> tuple[bool, bool]:
        """At all, and whole."""
        return ruling.id in standing, standing.get(ruling.id) == ruling

    conflicts = [
        Conflict(*sorted(each, key=stands_here, reverse=True))
        for each in History([*ours, *added]).conflicts
        if each.ids not in open_before
    ]
    return Merge(added, conflicts)
