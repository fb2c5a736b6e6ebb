"""The journal as a history that may have branched: in which order rulings apply, and where they conflict.

Each ruling makes claims, which say what it is about and what it says of it. That is how two are found to conflict.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from contestlib.core import rulings
from contestlib.core.i18n import Message
from contestlib.core.records import Finding, from_minute
from contestlib.core.rulings import QsoName, Rename, Ruling, Settle, in_force, of_kind


class Topic(NamedTuple):
    """One thing that can be ruled on."""

    matter: str  # a kind or family of rulings
    target: object  # a line, a file's digest, an entry, or the whole event
    field: str = ""
    # Said twice it counts twice, so even equal rulings conflict and none replaces another.
    adds_up: bool = False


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
        case rulings.NoteListening():
            return {Topic(ruling.kind, line): ruling.heard for line in lines}
        case rulings.PairLines():
            return {Topic(ruling.kind, line): frozenset(lines) for line in lines}
        case rulings.CorrectField():
            return {Topic(ruling.kind, line, ruling.field): ruling.value for line in lines}
        case rulings.Penalise():
            return {Topic(ruling.kind, who, adds_up=True): ruling.id for who in names}
        case rulings.ShiftClock():
            return dict.fromkeys(_shifted(ruling), ruling.id)
        case rulings.SwapColumns() | rulings.ReorderFields():
            return {Topic(ruling.kind, line, adds_up=True): ruling.id for line in lines}
        case rulings.SetColumn():
            return {
                Topic(ruling.kind, (line, ruling.instead_of), ruling.field): ruling.value for line in lines
            }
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
        case (
            rulings.DropColumn()
            | rulings.Withdraw()
            | rulings.Undo()
            | rulings.ApproveCheck()
            | rulings.LeaveQuestion()
        ):
            return {}
        case _:
            return {
                Topic(ruling.kind, who, key): value for who in names for key, value in ruling.details.items()
            }


def without(ruling: Ruling, topics: Collection[Topic]) -> Ruling | None:
    """What is left of a ruling that is overruled on these topics."""
    rest = ruling
    if isinstance(ruling, rulings.Mark | rulings.CorrectField | rulings.NoteListening):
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


class Conflict(NamedTuple):
    ours: Ruling
    theirs: Ruling

    @property
    def ids(self) -> frozenset[str]:
        return frozenset(ruling.id for ruling in self)


def parents(journal: Sequence[Ruling]) -> dict[str, tuple[str, ...]]:
    """By id: the last rulings that each was made after."""
    found: dict[str, tuple[str, ...]] = {}
    last: set[str] = set()
    for ruling in journal:
        own = last if ruling.after is None else {parent for parent in ruling.after if parent in found}
        found[ruling.id], last = tuple(sorted(own)), last - own | {ruling.id}
    return found


class History:
    def __init__(self, journal: Sequence[Ruling]) -> None:
        self._parents = parents(journal)
        depth: dict[str, int] = {}
        for name, own in self._parents.items():
            depth[name] = 1 + max(map(depth.__getitem__, own), default=0)
        self._standing = in_force(sorted(journal, key=lambda made: (depth[made.id], made.at, made.id)))
        self._branched = any(ruling.after is not None or ruling.unseen for ruling in journal)

    @cached_property
    def rulings(self) -> list[Ruling]:
        """Those in force, in order, less what a settled conflict has overruled."""
        left = (
            without(ruling, self._overruled[ruling.id]) if ruling.id in self._overruled else ruling
            for ruling in self._standing
        )
        return [ruling for ruling in left if ruling and not self._renames_again(ruling)]

    def _renames_again(self, ruling: Ruling) -> bool:
        """Two judges gave a station the same call, and the later ruling would find the old one gone."""
        if not (self._branched and isinstance(ruling, Rename)):
            return False
        earlier = of_kind(self._standing[: self._standing.index(ruling)], Rename)
        return any(
            claims(other) == claims(ruling)
            and other.id not in self._overruled
            and not self._saw(ruling, other)
            for other in earlier
        )

    @cached_property
    def conflicts(self) -> list[Conflict]:
        """Rulings made apart that say different things of one topic, the earlier first. Until settled, the later counts."""
        if not self._branched:
            return []
        found = {}
        for topic, said in self._said.items():
            last = [
                ruling
                for ruling in self._last_words(topic)
                if topic not in self._overruled.get(ruling.id, ())
            ]
            for one, other in combinations(last, 2):
                if (
                    said[one.id] != said[other.id]
                    and not self._saw(other, one)
                    and not isinstance(one, Settle)
                ):
                    found[one.id, other.id] = Conflict(one, other)
        return list(found.values())

    @property
    def findings(self) -> list[Finding]:
        return [
            Finding(
                "conflicting_rulings",
                "error",
                Message(
                    "Two rulings made apart conflict: {one} ({one_id}) and {other} ({other_id}). Say which stands.",
                    one=one.title,
                    one_id=one.id,
                    other=other.title,
                    other_id=other.id,
                ),
                station=one.station,
            )
            for one, other in self.conflicts
        ]

    @cached_property
    def _by_id(self) -> dict[str, Ruling]:
        return {ruling.id: ruling for ruling in self._standing}

    @cached_property
    def _said(self) -> dict[Topic, dict[str, object]]:
        """Of each topic, what each ruling says, in order."""
        said: dict[Topic, dict[str, object]] = defaultdict(dict)
        for ruling in self._standing:
            for topic, what in claims(ruling).items():
                said[topic][ruling.id] = what
        return said

    @cached_property
    def _ancestors(self) -> dict[str, int]:
        """By id: a bit for itself, which is its highest, and for each ruling that it came after."""
        found: dict[str, int] = {}
        for position, (name, own) in enumerate(self._parents.items()):
            found[name] = 1 << position
            for parent in own:
                found[name] |= found[parent]
        return found

    def _saw(self, later: Ruling, earlier: Ruling) -> bool:
        bit = self._ancestors[earlier.id].bit_length() - 1
        return bool(self._ancestors[later.id] >> bit & 1) and earlier.id not in (later.unseen or ())

    def _last_words(self, topic: Topic) -> list[Ruling]:
        """The rulings on a topic that none has knowingly replaced."""
        on_it = [self._by_id[name] for name in self._said[topic]]
        return [
            ruling
            for position, ruling in enumerate(on_it, 1)
            if topic.adds_up or not any(self._saw(later, ruling) for later in on_it[position:])
        ]

    @cached_property
    def _overruled(self) -> dict[str, set[Topic]]:
        """By id. A conflict that was settled both ways is not settled."""
        overruled: dict[str, set[Topic]] = {}
        for settled in of_kind(self._standing, Settle):
            (pair,) = claims(settled)
            agreed = {self._said[pair][ruling.id] for ruling in self._last_words(pair)} == {settled.stands}
            winner, loser = self._by_id.get(settled.stands), self._by_id.get(settled.yields)
            if not (agreed and winner and loser):
                continue
            for topic, what in claims(winner).items():
                if self._said[topic].get(loser.id, what) == what:
                    continue
                # What the loser had replaced falls with it, or it might come after the winner.
                for ruling in [loser] if topic.adds_up else map(self._by_id.__getitem__, self._said[topic]):
                    if ruling is loser or (
                        ruling is not winner and self._saw(loser, ruling) and not self._saw(winner, ruling)
                    ):
                        overruled.setdefault(ruling.id, set()).add(topic)
        return overruled
