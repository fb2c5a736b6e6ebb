"""The standings in brief, and how two of them differ."""

from collections.abc import Iterator
from typing import NamedTuple

from pydantic import BaseModel

from contestlib.core.i18n import _
from contestlib.engine.judging import Judgement
from contestlib.reports.content import Cell
from contestlib.reports.wording import STATUS_NAMES, subject_name
from contestlib.tables import results


class Standing(BaseModel):
    """An entry in one category, or a team. It holds codes only, so that it serves both languages."""

    entry: str = ""
    team: str = ""
    category: str = ""
    status: str = "scored"
    place: int | None = None
    credited: int | None = None
    score: int

    def facts(self) -> dict[str, Cell]:
        return {
            _("Status"): str(STATUS_NAMES.get(self.status, self.status)),
            _("Place"): self.place,
            _("QSOs credited"): self.credited,
            _("Total"): self.score,
        }


class Change(NamedTuple):
    who: str
    category: str
    what: str
    was: Cell
    now: Cell
    of_team: bool


def standings_of(judgement: Judgement) -> list[Standing]:
    entries = [
        Standing(
            entry=row["entry"],
            category=row["category"],
            status=row["status"],
            place=row["place"],
            credited=row["confirmed_qsos"],
            score=row["score"],
        )
        for row in judgement.once(results).to_dict("records")
    ]
    teams = [
        Standing(team=each.subject, place=each.place, score=each.score) for each in judgement.standings.teams
    ]
    return entries + teams


def changes_between(before: list[Standing], after: list[Standing]) -> Iterator[Change]:
    old, new = (
        {
            (each.entry or subject_name(each.team), each.category, bool(each.team)): each.facts()
            for each in side
        }
        for side in (before, after)
    )
    for key in new | old:
        was, now = old.get(key, {}), new.get(key, {})
        who, category, of_team = key
        for what in now | was:
            if was.get(what) != now.get(what):
                yield Change(who, category, what, _or_none(was.get(what)), _or_none(now.get(what)), of_team)


def _or_none(cell: Cell) -> Cell:
    return _("none") if cell is None else cell
