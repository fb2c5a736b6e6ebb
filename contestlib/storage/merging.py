"""Joining the journals of judges who worked on separate copies of a folder."""

from collections.abc import Hashable, Sequence
from uuid import uuid4

from contestlib.core.rulings import Mark, Ruling, StatusRuling, Undo, in_force

Conflict = tuple[Ruling, Ruling]  # ours, theirs
# Said twice, these would count twice, so even equal ones conflict.
_ADDING_UP = ("penalty", "shift_clock", "swap_columns")


def _claims(ruling: Ruling) -> dict[Hashable, object]:
    """What a ruling is about, and what it says of each such thing."""
    lines = [(name.station, name.content, name.nth) for name in ruling.qsos]
    if isinstance(ruling, Mark):
        return {("mark", line): ruling.kind for line in lines}
    if ruling.kind in ("pair", "correct"):
        return {
            (ruling.kind, line, ruling.details.get("field")): (set(lines), ruling.details.get("value"))
            for line in lines
        }
    if ruling.kind in _ADDING_UP:
        return {(ruling.kind, ruling.station): ruling.id}
    if isinstance(ruling, StatusRuling):
        return {("status", ruling.station): ruling.kind}
    details = {key: value for key, value in ruling.details.items() if key not in ("file", "digests")}
    return {
        (ruling.kind, ruling.station, ruling.details.get("digests"), key): value
        for key, value in details.items()
    }


def conflicts(ours: Sequence[Ruling], theirs: Sequence[Ruling]) -> list[Conflict]:
    """Rulings made apart that say different things of one QSO, log or entry."""
    known, shared = {ruling.id for ruling in ours}, {ruling.id for ruling in theirs}
    standing = in_force([*ours, *(ruling for ruling in theirs if ruling.id not in known)])
    said = {
        about: (each, what)
        for each in standing
        if each.id not in shared
        for about, what in _claims(each).items()
    }
    found = {
        (said[about][0].id, ruling.id): (said[about][0], ruling)
        for ruling in standing
        if ruling.id not in known and ruling.kind != "protest"
        for about, what in _claims(ruling).items()
        if about in said and said[about][1] != what
    }
    return list(found.values())


def merged(ours: Sequence[Ruling], theirs: Sequence[Ruling], prefer_ours: bool, reason: str) -> list[Ruling]:
    """What to append: all of theirs that is new, then what makes the preferred side of each conflict stand."""
    known = {ruling.id for ruling in ours}
    added = [ruling for ruling in theirs if ruling.id not in known]
    settled: dict[str, Ruling] = {}
    for own, other in conflicts(ours, theirs):
        winner, loser = (own, other) if prefer_ours else (other, own)
        if loser.kind in _ADDING_UP:
            settled[loser.id] = Undo(undoes=loser.id, station=loser.station, reason=reason)
        elif prefer_ours:
            # The last word counts, and the rest of their ruling stays in force.
            settled[winner.id] = winner.model_copy(update={"id": uuid4().hex[:12]})
    return [*added, *settled.values()]
