"""What each ruling is about and what it says of it, which is how two are found to conflict."""

from collections.abc import Collection
from typing import NamedTuple

from contestlib.core import rulings
from contestlib.core.rulings import QsoName, Ruling


class Topic(NamedTuple):
    """One thing that can be ruled on."""

    matter: str  # a kind or family of rulings
    target: object  # a line, a file's digest, an entry, or the whole event
    field: str = ""
    adds_up: bool = (
        False  # said twice it counts twice, so even equal rulings conflict and none replaces another
    )


def _line(name: QsoName) -> tuple[str, str, int]:
    return name.station, name.content, name.nth


def claims(ruling: Ruling) -> dict[Topic, object]:
    lines, who = [_line(name) for name in ruling.qsos], ruling.station
    if isinstance(ruling, rulings.EntryRuling):
        who = who if " " in who or not ruling.part else f"{who} {ruling.part}"
    match ruling:
        case rulings.Mark():
            return {Topic("mark", line): ruling.kind for line in lines}
        case rulings.PairLines():
            return {Topic(ruling.kind, line): frozenset(lines) for line in lines}
        case rulings.CorrectField():
            return {Topic(ruling.kind, line, ruling.field): ruling.value for line in lines}
        case rulings.Penalise() | rulings.ShiftClock() | rulings.SwapColumns() | rulings.ReorderFields():
            return {Topic(ruling.kind, who, adds_up=True): ruling.id}
        case rulings.SetColumn():
            return {Topic(ruling.kind, (who, ruling.instead_of), ruling.field): ruling.value}
        case rulings.StatusRuling():
            return {Topic("status", who): ruling.kind}
        case rulings.SetLog():
            said = {key: value for key, value in ruling.details.items() if key not in ("file", "digests")}
            topics: dict[Topic, object] = {
                Topic("file", digest, key): value for digest in ruling.digests for key, value in said.items()
            }
            return topics | ({Topic("choice", who, "use"): ruling.digests} if ruling.use else {})
        case rulings.DecideProtest():
            return {Topic(ruling.kind, (who, ruling.claim)): ruling.decision}
        case rulings.Settle():
            return {Topic(ruling.kind, frozenset((ruling.stands, ruling.yields))): ruling.stands}
        case rulings.DropColumn() | rulings.Withdraw() | rulings.Undo():
            return {}
        case _:
            return {Topic(ruling.kind, who, key): value for key, value in ruling.details.items()}


def without(ruling: Ruling, topics: Collection[Topic]) -> Ruling | None:
    """What is left of a ruling that is overruled on these topics."""
    rest = ruling
    if isinstance(ruling, rulings.Mark | rulings.CorrectField):
        lines = {topic.target for topic in topics}
        rest = ruling.model_copy(
            update={"qsos": tuple(name for name in ruling.qsos if _line(name) not in lines)}
        )
    elif isinstance(ruling, rulings.SetLog | rulings.SetEntry):
        rest = ruling.model_copy(update={topic.field: None for topic in topics})
    return rest if rest is not ruling and claims(rest) else None
