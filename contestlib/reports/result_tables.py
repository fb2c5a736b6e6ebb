"""The standings, as the protocol and the site show them."""

from collections.abc import Iterator
from typing import NamedTuple

from contestlib.core.i18n import _
from contestlib.core.records import Operator
from contestlib.engine.entries.entry import Entry
from contestlib.engine.judging import Judgement
from contestlib.engine.scoring.norms import ranks_fulfilled
from contestlib.engine.scoring.parts import columns
from contestlib.reports.award_tables import awards_section, diploma_link, teams_section
from contestlib.reports.content import Block, Cell, Link, Table, Text, section
from contestlib.reports.wording import (
    STATUS_NAMES,
    category_title,
    person_in_full,
    public_name,
    rank_name,
    whereabouts,
)

_EMPTY_NAMED = 12  # categories


class Links(NamedTuple):
    """Paths within the site."""

    reports: dict[str, str]  # by an entry's name
    diplomas: dict[str, str]  # by holder


class ResultTables:
    """With `links` they are for publication: no years of birth, coaches or clubs."""

    def __init__(self, judgement: Judgement, links: Links | None = None) -> None:
        self._judgement, self._links, self._public = judgement, links or Links({}, {}), links is not None
        self._ranks = ranks_fulfilled(judgement.standings, judgement.norms)
        self._where = (
            _("Subject or country") if any(each.foreign for each in judgement.entries) else _("Subject")
        )

    def blocks(self) -> list[Block]:
        return [
            *self._categories(),
            *teams_section(self._judgement, self._links.diplomas),
            *awards_section(self._judgement),
            *self.removed(),
            *self._unscored(_("Check logs"), "check"),
        ]

    def removed(self) -> list[Block]:
        return self._unscored(_("Removed stations"), "removed", "disqualified")

    def _categories(self) -> Iterator[Block]:
        regulation, standings = self._judgement.regulation, self._judgement.standings
        if standings.void and regulation.validity:
            yield Text(str(regulation.validity.why_void))
        ladders = standings.ladders.of_category
        if empty := [name for name, ladder in ladders.items() if not standings.orders[ladder]]:
            named = _("Categories with no scored entries: {names}.", names=", ".join(empty))
            counted = _("The number of categories with no scored entries: {count}.", count=len(empty))
            yield Text(named if len(empty) <= _EMPTY_NAMED else counted, "small")
        for name, ladder in ladders.items():
            order = list(standings.orders[ladder])
            if not order:
                continue
            yield from section(category_title(regulation, name), self._category(name, order), name)
            if regulation.category(name).places and len(order) < ladder.least:
                yield Text(
                    _(
                        "No places are given: entries needed {least}, scored {count}.",
                        least=ladder.least,
                        count=len(order),
                    ),
                    "small",
                )
            if regulation.recording and (demoted := [each for each in order if each in ladder.demoted]):
                yield Text(
                    _(
                        "Gave no audio recording, so placed below place {place} ({clause}): {stations}.",
                        place=ladder.below,
                        clause=regulation.recording.clause,
                        stations=", ".join(standings.entries[each].name for each in demoted),
                    ),
                    "small",
                )
        if loose := [each for each in standings.merits if not standings.entries[each].categories]:
            yield from section(_("Without a category"), self._category("", loose), _("Without a category"))

    def _category(self, name: str, order: list[int]) -> Table:
        rows = [self._row(name, number) for number in order]
        kept = [_("Place")] if self._public else [_("Place"), _("Rank fulfilled")]
        brief = _("Place"), _("Call"), _("QSOs credited"), _("Total"), _("Diploma")
        return Table(
            [title for title, _cell in rows[0]], ([cell for _title, cell in row] for row in rows), kept, brief
        )

    def _row(self, category: str, number: int) -> list[tuple[str, Cell]]:
        judgement = self._judgement
        entry, outcome = judgement.entries[number], judgement.outcomes[number]
        protocol, private = judgement.regulation.protocol, not self._public
        people = "\n".join(filter(None, map(person_in_full if private else _in_public, entry.operators)))
        return [
            (_("Place"), judgement.standings.places.get(category, {}).get(number)),
            (_("Call"), self._call(entry)),
            (_("Operators, year of birth, rank") if private else _("Operators"), people),
            (self._where, whereabouts(entry)),
            (
                _("Coach"),
                "\n".join(each.full_name for each in entry.coaches if private and protocol.show_coach),
            ),
            (_("Club"), entry.tag("CLUB") if private and protocol.show_club else ""),
            (_("QSOs claimed"), outcome.claimed),
            (_("QSOs credited"), outcome.confirmed),
            ("%", round(100 * outcome.confirmed / outcome.claimed, 1) if outcome.claimed else None),
            *columns(judgement.tally.terms, judgement.tally.parts(number)),
            (_("Total"), outcome.score),
            (_("Rank fulfilled"), rank_name(self._ranks.get((category, number), ""))),
            (_("Diploma"), diploma_link(entry.name, self._links.diplomas)),
        ]

    def _call(self, entry: Entry) -> str:
        return Link(entry.name, self._links.reports[entry.name]) if self._public else entry.name

    def _unscored(self, title: str, *codes: str) -> list[Block]:
        header = (
            _("Call"),
            _("Category"),
            _("QSOs claimed"),
            _("QSOs credited"),
            _("Decision"),
            _("Reason"),
            _("Clause"),
            _("Diploma"),
        )
        rows = (
            (
                self._call(entry),
                ", ".join(entry.categories),
                outcome.claimed,
                outcome.confirmed,
                "" if outcome.status.code == "check" else str(STATUS_NAMES[outcome.status.code]),
                str(outcome.status.reason),
                outcome.status.clause,
                diploma_link(entry.name, self._links.diplomas),
            )
            for entry, outcome in zip(self._judgement.entries, self._judgement.outcomes, strict=True)
            if outcome.status.code in codes
        )
        return section(title, Table(header, rows, brief=(_("Call"), _("Reason"), _("Diploma"))), title)


def _in_public(person: Operator) -> str:
    return ", ".join(filter(None, (public_name(person) or person.call, rank_name(person.rank))))
