"""What each ruling is about and what it says of it, which is how two are found to conflict."""

from collections.abc import Collection
from typing import NamedTuple

from contestlib.core import rulings
from contestlib.core.records import from_minute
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


def _clock(name: QsoName, minute: int | None = None) -> Topic:
    """A minute of a log, as logged: the line's own, or another."""
    time = name.content.partition(" ")[0] if minute is None else f"{from_minute(minute):%Y-%m-%dT%H:%M}"
    return Topic("shift_clock", (name.station, time), adds_up=True)


def _shifted(ruling: rulings.ShiftClock) -> list[Topic]:
    if ruling.each is not None:
        return [_clock(name) for name in ruling.qsos]
    if ruling.times is not None:
        return [_clock(ruling.qsos[0], minute) for minute in set(ruling.times) - set(ruling.spared or ())]
    # Saved by a release that did not note the times.
    return [Topic(ruling.kind, ruling.station, adds_up=True), *map(_clock, ruling.qsos)]


def _entry_names(ruling: Ruling) -> list[object]:
    """An entry goes by its files too, as the other judge may have given it another call."""
    who = ruling.station
    if not isinstance(ruling, rulings.EntryRuling):
        return [who]
    who = who if " " in who or not ruling.part else f"{who} {ruling.part}"
    return [who, *((digest, ruling.part) for digest in ruling.digests or ())]


def claims(ruling: Ruling) -> dict[Topic, object]:
    lines, names = [_line(name) for name in ruling.qsos], _entry_names(ruling)
    match ruling:
        case rulings.Mark():
            return {Topic("mark", line): ruling.kind for line in lines}
        case rulings.PairLines():
            return {Topic(ruling.kind, line): frozenset(lines) for line in lines}
        case rulings.CorrectField():
            return {Topic(ruling.kind, line, ruling.field): ruling.value for line in lines}
        case rulings.Penalise():
            return {Topic(ruling.kind, who, adds_up=True): ruling.id for who in names}
        case rulings.ShiftClock():
            return dict.fromkeys(_shifted(ruling), ruling.id)
        case rulings.SwapColumns() | rulings.ReorderFields():
            return {Topic(ruling.kind, lines[0], adds_up=True): ruling.id}
        case rulings.SetColumn():
            return {Topic(ruling.kind, (lines[0], ruling.instead_of), ruling.field): ruling.value}
        case rulings.StatusRuling():
            return {Topic("status", who): ruling.kind for who in names}
        case rulings.SetLog():
            said = {key: value for key, value in ruling.details.items() if key not in ("file", "digests")}
            topics: dict[Topic, object] = {
                Topic("file", digest, key): value for digest in ruling.digests for key, value in said.items()
            }
            return topics | ({Topic("choice", ruling.station, "use"): ruling.digests} if ruling.use else {})
        case rulings.DecideProtest():
            return {Topic(ruling.kind, (who, ruling.claim)): ruling.decision for who in names}
        case rulings.Settle():
            return {Topic(ruling.kind, frozenset((ruling.stands, ruling.yields))): ruling.stands}
        case rulings.DropColumn() | rulings.Withdraw() | rulings.Undo():
            return {}
        case _:
            return {
                Topic(ruling.kind, who, key): value for who in names for key, value in ruling.details.items()
            }


def without(ruling: Ruling, topics: Collection[Topic]) -> Ruling | None:
    """What is left of a ruling that is overruled on these topics."""
    rest = ruling
    if isinstance(ruling, rulings.Mark | rulings.CorrectField):
        lines = {topic.target for topic in topics}
        rest = ruling.model_copy(
            update={"qsos": tuple(name for name in ruling.qsos if _line(name) not in lines)}
        )
    elif isinstance(ruling, rulings.ShiftClock) and ruling.each is not None:
        kept = {
            name: by for name, by in zip(ruling.qsos, ruling.each, strict=True) if _clock(name) not in topics
        }
        rest = ruling.model_copy(update={"qsos": tuple(kept), "each": tuple(kept.values())})
    elif isinstance(ruling, rulings.ShiftClock) and ruling.times is not None:
        spared = tuple(minute for minute in ruling.times if _clock(ruling.qsos[0], minute) in topics)
        rest = ruling.model_copy(update={"spared": spared})
    elif isinstance(ruling, rulings.SetLog | rulings.SetEntry):
        rest = ruling.model_copy(update={topic.field: None for topic in topics})
    return rest if rest is not ruling and claims(rest) else None
