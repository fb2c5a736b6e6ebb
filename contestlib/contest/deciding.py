"""What all rulings share: they are checked before they enter the journal, and return their id."""

from typing import Any, TypedDict

from pydantic import ValidationError

from contestlib.contest.state import State, choose
from contestlib.core.errors import ContestError
from contestlib.core.rulings import Ruling
from contestlib.regulation.loading import explain_errors


class Why(TypedDict, total=False):
    reason: str
    judge: str
    clause: str


def new_ruling(kind: type[Ruling], why: Why, **fields: Any) -> Ruling:
    for key in why:
        choose(key, list(Why.__annotations__))
    data = {**why, **fields}
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        raise ContestError(explain_errors(error, data, str(kind.title))) from None


class Deciding(State):
    def _rule(self, kind: type[Ruling], why: Why, **fields: Any) -> str:
        ruling = new_ruling(kind, why, **fields)
        self._enter([ruling])
        return ruling.id

    def _on_lines(self, kind: type[Ruling], lines: list[int], why: Why, **fields: Any) -> str:
        names = [self.judgement.names.name(line) for line in lines]
        return self._rule(kind, why, station=self._owner(lines[0]), qsos=names, **fields)

    def _on_entry(self, kind: type[Ruling], station: str, why: Why, **fields: Any) -> str:
        return self._rule(kind, why, **self.judgement.targets.pinned(self._number(station)), **fields)

    def _owner(self, line: int) -> str:
        return self.judgement.entries[self.judgement.lines.entry[line]].station

    def _categories(self, text: str | None) -> str | None:
        known = [category.id for category in self.judgement.regulation.categories]
        return ",".join(choose(name.strip(), known) for name in text.split(",")) if text else None
