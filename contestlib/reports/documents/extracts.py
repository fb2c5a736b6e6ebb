"""An extract from the protocol, which an athlete attaches to an application for a rank."""

from collections import Counter
from collections.abc import Iterator

from contestlib.core.i18n import _, current_language
from contestlib.core.records import RANKS, rank_level
from contestlib.engine.judging import Judgement
from contestlib.engine.scoring.norms import ranks_fulfilled
from contestlib.reports.content import Block, Cell, Document, Pictures, Table, Text, section
from contestlib.reports.documents.on_recordings import places_lost
from contestlib.reports.documents.protocol import event_facts, panel_section, signatures
from contestlib.reports.wording import (
    athletes,
    category_title,
    count_titles,
    letterhead,
    rank_name,
    stage,
    whereabouts,
)
from contestlib.storage.folder import Settings


class Extracts:
    def __init__(self, judgement: Judgement, settings: Settings, pictures: Pictures, final: bool) -> None:
        self._judgement, self._settings = judgement, settings
        self._ranks = ranks_fulfilled(judgement.standings, judgement.norms)
        self._front = [
            *letterhead(settings, pictures),
            Text(_("EXTRACT FROM THE PROTOCOL"), "title"),
            Text(str(judgement.regulation.title), "title"),
            Text(stage(final), "subtitle"),
            *event_facts(judgement.regulation, settings),
        ]
        self.placed: dict[int, list[str]] = {}  # an entry's categories that it has a place in
        for category, places in judgement.standings.places.items():
            for number in places:
                self.placed.setdefault(number, []).append(category)
        self._fields = {
            name: self._field(name) for name, places in judgement.standings.places.items() if places
        }

    def extract(self, number: int) -> Document:
        """Return the extract of a placed entry, with a column for each category that it has a place in."""
        entry, categories = self._judgement.entries[number], self.placed[number]
        columns = [self._result(name, number) | self._fields[name] for name in categories]
        rows = ([fact, *(column[fact] for column in columns)] for fact in columns[0])
        blocks = [
            *self._front,
            *self._athletes(number),
            *section(
                _("Result"),
                Table(
                    [_("Category"), *categories], (row for row in rows if any(cell != "" for cell in row[1:]))
                ),
            ),
            *(Text(category_title(self._judgement.regulation, name), "small") for name in categories),
            *(Text(why) for name in categories for why in places_lost(self._judgement, name)),
            *panel_section(self._settings),
            Text(_("The extract is true to the protocol."), "item"),
            signatures(self._settings),
        ]
        return Document(
            _("Extract from the protocol: {call}", call=entry.name), current_language(), blocks, portrait=True
        )

    def _athletes(self, number: int) -> Iterator[Block]:
        entry = self._judgement.entries[number]
        yield Text(", ".join(filter(None, (entry.name, whereabouts(entry)))), "heading")
        if entry.operators:
            rows = (
                (person.full_name, person.birth_year, rank_name(person.rank), person.call)
                for person in entry.operators
            )
            yield Table((_("Full name"), _("Year of birth"), _("Rank or title"), _("Call")), rows)
        if coaches := ", ".join(filter(None, (coach.full_name for coach in entry.coaches))):
            yield Text(_("Coach") + f": {coaches}")

    def _result(self, category: str, number: int) -> dict[str, Cell]:
        outcome = self._judgement.outcomes[number].of(category)
        claimed, credited = count_titles(self._judgement.entries[number].listener)
        return {
            _("Place"): self._judgement.standings.places[category][number],
            _("Total"): outcome.score,
            claimed: outcome.claimed,
            credited: outcome.confirmed,
            _("Rank fulfilled"): rank_name(self._ranks.get((category, number), "")),
        }

    def _field(self, category: str) -> dict[str, Cell]:
        """What the norms ask about the rivals."""
        standings = self._judgement.standings
        scored = standings.orders[standings.ladders.of_category[category]]
        entries = [standings.entries[number] for number in scored]
        ranks = Counter(
            person.rank for person in athletes(entries) if person.rank in RANKS and person.rank != "NONE"
        )
        return {
            _("The leader's score"): max(standings.outcomes[number].of(category).score for number in scored),
            _("Entries scored in the category"): len(scored),
            _("Federal subjects that they represent"): len({entry.subject for entry in entries} - {""}) or "",
            _("Their athletes by rank"): "; ".join(
                f"{rank_name(rank)}\u00a0—\u00a0{ranks[rank]}"
                for rank in sorted(ranks, key=rank_level, reverse=True)
            ),
        }
