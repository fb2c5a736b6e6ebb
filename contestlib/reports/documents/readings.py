"""The readings of the regulation that made a difference in this contest, as the protocol states them.

A reading made a difference when judging the same logs and rulings under another of its choices gives somebody another
score, place, status or award.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.engine.judging import Judgement
from contestlib.reports.content import Block, Table, section
from contestlib.reports.wording import holder_of, subject_name
from contestlib.storage.settings import Settings

_NAMED = 6  # entrants in a row of the table; more are only counted


class TellingReading(NamedTuple):
    clause: str
    question: str
    taken: str  # the choice, in words
    affected: list[str]  # the entries and teams whose result depends on it


def telling_readings(
    judgement: Judgement, settings: Settings, judged_under: Callable[[dict[str, str]], Judgement]
) -> Iterator[TellingReading]:
    """Try each choice that was not taken. `judged_under` judges the contest under a set of readings, given by ids."""
    now = _results(judgement)
    for reading in judgement.regulation.readings:
        taken = settings.readings.get(reading.id, reading.choices[0].id)
        differing: set[tuple[object, ...]] = set()
        for choice in reading.choices:
            if choice.id != taken:
                try:
                    differing |= now ^ _results(judged_under(settings.readings | {reading.id: choice.id}))
                except ContestError:
                    continue  # it does not go with the other readings, so the panel could not have taken it
        if differing:
            text = next(str(choice.text) for choice in reading.choices if choice.id == taken)
            affected = sorted({str(result[0]) for result in differing})
            yield TellingReading(reading.clause, str(reading.question), text, affected)


def _results(judgement: Judgement) -> set[tuple[object, ...]]:
    """Every score, place and award, each as a tuple that begins with its holder's name."""
    standings, names = judgement.standings, [entry.name for entry in judgement.entries]
    teams = [*standings.teams, *(team for _rule, ranked in standings.tables for team in ranked)]
    return {
        *(
            (name, outcome.status.code, outcome.confirmed, outcome.score)
            for name, outcome in zip(names, judgement.outcomes, strict=True)
        ),
        *(
            (names[number], category, place, judgement.outcomes[number].of(category).score)
            for category, places in standings.places.items()
            for number, place in places.items()
        ),
        *((team.name, team.place, team.score) for team in teams),
        *(
            (subject_name(prize.team) or holder_of(prize, judgement), prize.award.id)
            for prize in judgement.prizes
        ),
    }


def readings_section(readings: list[TellingReading], sheet: str = "") -> list[Block]:
    def whom(names: list[str]) -> str:
        return (
            ", ".join(names)
            if len(names) <= _NAMED
            else _("{names} and {count} more", names=", ".join(names[:_NAMED]), count=len(names) - _NAMED)
        )

    rows = ((reading.clause, reading.question, reading.taken, whom(reading.affected)) for reading in readings)
    header = (
        _("Clause"),
        _("What the regulation leaves open"),
        _("The panel's interpretation"),
        _("Whose results depend on it"),
    )
    return section(
        _("Interpretations of the regulation that bear on the results"), Table(header, rows), sheet
    )
