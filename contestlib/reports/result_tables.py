"""The standings, as the protocol and the site show them."""

from collections.abc import Iterator

from contestlib.core.i18n import _
from contestlib.core.records import RANKS, Operator
from contestlib.engine.entries.entry import Entry
from contestlib.engine.judging import Judgement
from contestlib.engine.scoring.norms import ranks_fulfilled
from contestlib.engine.scoring.parts import columns
from contestlib.reports.content import Block, Cell, Table, Text, section
from contestlib.reports.wording import STATUS_NAMES, category_title, public_name, subject_name

_CALLS_IN_A_ROW = 40  # a row taller than a page would be clipped


class ResultTables:
    """With `links` (entry → its report) they are for publication: no years of birth, coaches or clubs."""

    def __init__(self, judgement: Judgement, links: dict[str, str] | None = None) -> None:
        self._judgement, self._links, self._public = judgement, links, links is not None
        self._ranks = ranks_fulfilled(judgement.standings, judgement.norms)

    def blocks(self) -> list[Block]:
        return [*self._categories(), *self._teams(), *self._awards(), *self._unscored()]

    def _categories(self) -> Iterator[Block]:
        regulation, standings = self._judgement.regulation, self._judgement.standings
        if standings.void and regulation.validity:
            yield Text(str(regulation.validity.why_void))
        empty = []
        for name, ladder in standings.ladders.of_category.items():
            order = list(standings.orders[ladder])
            if not order:
                empty.append(name)
                continue
            yield Text(category_title(regulation, name), "heading", name)
            if regulation.category(name).places and len(order) < ladder.least:
                yield Text(
                    _(
                        "No places are given: entries needed {least}, scored {count}.",
                        least=ladder.least,
                        count=len(order),
                    ),
                    "small",
                )
            yield self._category(name, order)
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
        if empty:
            yield Text(_("Categories with no scored entries: {names}.", names=", ".join(empty)), "small")

    def _category(self, name: str, order: list[int]) -> Table:
        rows = [self._row(name, number) for number in order]
        kept = [_("Place")] if self._public else [_("Place"), _("Rank fulfilled")]
        return Table(
            [title for title, _cell in rows[0]],
            ([cell for _title, cell in row] for row in rows),
            kept,
            self._links,
        )

    def _row(self, category: str, number: int) -> list[tuple[str, Cell]]:
        judgement = self._judgement
        entry, outcome = judgement.entries[number], judgement.outcomes[number]
        protocol, private = judgement.regulation.protocol, not self._public
        return [
            (_("Place"), judgement.standings.places.get(category, {}).get(number)),
            (_("Call"), entry.name),
            (_("Operators, year of birth, rank") if private else _("Operators"), self._operators(entry)),
            (_("Subject"), subject_name(entry.subject)),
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
            (_("Rank fulfilled"), str(RANKS.get(self._ranks.get((category, number), ""), ""))),
        ]

    def _operators(self, entry: Entry) -> str:
        return "\n".join(filter(None, map(self._person, entry.operators)))

    def _person(self, person: Operator) -> str:
        year = "" if self._public else str(person.birth_year or "")
        name = public_name(person) if self._public else person.full_name
        return ", ".join(filter(None, (name or person.call, year, str(RANKS.get(person.rank, person.rank)))))

    def _teams(self) -> list[Block]:
        entries = self._judgement.entries
        rule = self._judgement.regulation.teams
        by_places = rule and rule.by_places
        rows = (
            (
                team.place,
                subject_name(team.subject),
                "; ".join(
                    f"{'—' if entry is None else entries[entry].station} ({category}: {brings})"
                    for entry, category, brings in team.members
                ),
                team.score,
            )
            for team in self._judgement.standings.teams
        )
        header = _("Place"), _("Team"), _("Who counted"), _("Sum of places") if by_places else _("Total")
        return section(_("Team standings"), Table(header, rows), _("Teams"))

    def _awards(self) -> list[Block]:
        """A row per place won; what goes to everybody is a list of calls."""
        entries = self._judgement.entries
        rows: list[tuple[Cell, ...]] = []
        for award in self._judgement.regulation.awards:
            prizes = [each for each in self._judgement.prizes if each.award is award]
            names = [
                subject_name(each.team) if each.entry is None else entries[each.entry].name for each in prizes
            ]
            if award.to in ("places", "teams"):
                for prize, name in zip(prizes, names, strict=True):
                    people = () if prize.entry is None else entries[prize.entry].operators
                    who = ", ".join(filter(None, map(public_name, people)))
                    rows.append(
                        (
                            str(award.title),
                            prize.category,
                            prize.place,
                            f"{name} — {who}" if who else name,
                            award.clause,
                        )
                    )
            else:
                names = list(dict.fromkeys(names))
                for start in range(0, len(names), _CALLS_IN_A_ROW):
                    calls = ", ".join(names[start : start + _CALLS_IN_A_ROW])
                    rows.append((str(award.title), "", None, calls, award.clause))
        header = _("Award"), _("Category"), _("Place"), _("Awarded to"), _("Clause")
        return section(_("Titles and awards"), Table(header, rows), _("Awards"))

    def _unscored(self) -> Iterator[Block]:
        header = (
            _("Call"),
            _("Category"),
            _("QSOs claimed"),
            _("QSOs credited"),
            _("Decision"),
            _("Reason"),
            _("Clause"),
        )
        for title, codes in (
            (_("Removed stations"), ("removed", "disqualified")),
            (_("Check logs"), ("check",)),
        ):
            rows = (
                (
                    entry.name,
                    ", ".join(entry.categories),
                    outcome.claimed,
                    outcome.confirmed,
                    "" if outcome.status.code == "check" else str(STATUS_NAMES[outcome.status.code]),
                    str(outcome.status.reason),
                    outcome.status.clause,
                )
                for entry, outcome in zip(self._judgement.entries, self._judgement.outcomes, strict=True)
                if outcome.status.code in codes
            )
            yield from section(title, Table(header, rows, links=self._links), title)
