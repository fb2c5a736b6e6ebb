"""The papers that certify an entrant's result.

Diplomas and certificates go to those whom the regulation names. An extract from the protocol is what an athlete
attaches to an application for a rank.
"""

import json
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, cast

import typst

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _, current_language
from contestlib.core.records import RANKS, rank_level
from contestlib.engine.judging import Judgement
from contestlib.engine.scoring.standings import Prize, ranks_fulfilled
from contestlib.reports.content import (
    Block,
    Cell,
    Document,
    Pictures,
    Table,
    Text,
    as_svg,
    for_screen,
    printable,
    section,
    size_of,
)
from contestlib.reports.documents.on_recordings import places_lost
from contestlib.reports.documents.protocol import event_facts, panel_section, signatures
from contestlib.reports.renderers.as_pdf import TEMPLATES
from contestlib.reports.wording import (
    athletes,
    category_title,
    count_titles,
    dates,
    holder_of,
    letterhead,
    public_name,
    rank_name,
    signers,
    stage,
    subject_name,
    team_of,
    venue,
    whereabouts,
)
from contestlib.rules.entry import Entry
from contestlib.storage.folder import Settings

Page = dict[str, Any]
_CITATION = "ГРАМОТА"  # where a regulation calls its diploma so, the page does too
_MEMBERS_NAMED = 8  # a larger team's diploma has only its calls
# An award that names its holder so is a title. What follows a colon, such as "ribbon and plaque", is no part of it.
_TITLE = re.compile(
    r"[^:]*\b(?:чемпион(?:ы|ка|ки)?|champions?|обладател[ьи]|победител[ьи]|winners?)\b[^:]*", re.IGNORECASE
)


class Diplomas:
    def __init__(
        self, judgement: Judgement, settings: Settings, final: bool, template: Path | None, pictures: Pictures
    ) -> None:
        self._judgement, self._template = judgement, template or TEMPLATES / "diploma.typ"
        self._own_template = template is not None
        self._compiler: typst.Compiler | None = None
        background = pictures.diploma_background
        width, height = size_of(background) if background else (0, 0)
        self._for_print = {"emblem": as_svg(pictures.emblem), "background": as_svg(background)}
        self._for_screen = self._for_print | {"background": as_svg(for_screen(background))}
        self._event = {
            "organiser": printable(settings.organiser.strip()),
            "landscape": width > height,
            "language": current_language(),
            "contest": str(judgement.regulation.title),
            "dates": dates(judgement.regulation),
            "venue": venue(judgement.regulation, settings),
            "town": printable(settings.place),
            "draft": "" if final else stage(final),
            "signers": [{"role": role, "name": member.name} for role, member in signers(settings)],
        }
        self.pages: list[Page] = []
        self.by_holder: dict[str, list[Page]] = {}
        for prize in judgement.prizes:
            if prize.award.document:
                self.pages.append(self._page(prize))
                self.by_holder.setdefault(holder_of(prize, judgement), []).append(self.pages[-1])

    def _page(self, prize: Prize) -> Page:
        """Return the texts of one diploma or certificate, under the names that the template reads."""
        judgement = self._judgement
        if prize.entry is None:
            team = next(team for team in judgement.standings.teams if team.subject == prize.team)
            holder = subject_name(prize.team)
            members = [judgement.entries[member.entry] for member in team.members if member.entry is not None]
            names = list(dict.fromkeys(member.station for member in members))
            lines = (
                dict.fromkeys(map(_with_athletes, members))
                if len(names) <= _MEMBERS_NAMED
                else [", ".join(names)]
            )
            awarded, recipient, details = (
                _("Presented to the team of"),
                team_of(prize.team),
                [_("made up of"), *lines],
            )
        else:
            entry = judgement.entries[prize.entry]
            holder, names = entry.station, list(filter(None, map(public_name, entry.operators)))
            awarded, recipient, details = _addressed(entry, names)
        award, title = prize.award, str(prize.award.title)
        heading = _("DIPLOMA") if award.document == "diploma" else _("CERTIFICATE")
        if title.upper() == _CITATION:
            heading = _CITATION
        # A place in a special list means nothing without the list's name, and is no place in the category.
        special = bool(prize.place and (award.together or award.when))
        telling = award.together or award.when or heading not in title.upper()
        category = category_title(judgement.regulation, prize.category)
        standing = _("in the category {name}", name=category) if category else ""
        if special:
            nomination = _("in the nomination “{name}”", name=title)
            standing = (
                nomination
                if award.together
                else f"{nomination}\n" + _("among the entrants of {name}", name=category)
            )
        distinctions = [title] * (bool(telling) and not special) + (
            [] if special else self._titles_with(prize)
        )
        return {
            "kind": award.document,
            "heading": heading,
            "award": title,
            "distinction": "\n".join(distinctions),
            "holder": printable(holder),
            "names": [printable(name) for name in names],
            "place": prize.place,
            "achievement": _("for place {place}", place=prize.place) if prize.place else _("for taking part"),
            "category": _("Team standings") if prize.team else category,
            "awarded": awarded,
            "recipient": printable(recipient),
            "details": [printable(line) for line in details],
            "standing": _("in the team standings") if prize.team else standing,
        }

    def _titles_with(self, diploma: Prize) -> list[str]:
        """The titles that the holder won with the same result, and that have no page of their own."""
        won = (
            prize.award
            for prize in self._judgement.prizes
            if (prize.entry, prize.team) == (diploma.entry, diploma.team)
            and not prize.award.document
            and (prize.category == diploma.category or diploma.category in prize.award.categories)
        )
        titles = (_TITLE.match(str(award.title)) for award in won)
        return list(dict.fromkeys(title[0].strip() for title in titles if title))

    def as_pdf(self, pages: list[Page], for_print: bool = False) -> bytes:
        """Set these pages. Only a file `for_print` has the background at its full size."""
        pictures = self._for_print if for_print else self._for_screen
        try:
            self._compiler = self._compiler or typst.Compiler(
                str(self._template), ignore_system_fonts=not self._own_template
            )
            data = json.dumps(self._event | {"pages": pages})
            return cast(bytes, self._compiler.compile(sys_inputs={"diplomas": data} | pictures))
        except (typst.TypstError, RuntimeError, ValueError) as error:
            cause = getattr(error, "diagnostic", None) or error
            raise ContestError(
                _(
                    "The diploma template {file} has a mistake, so nothing was exported:\n{cause}",
                    file=self._template,
                    cause=cause,
                )
            ) from None


def _with_athletes(entry: Entry) -> str:
    return " — ".join(
        filter(None, (entry.station, ", ".join(filter(None, map(public_name, entry.operators)))))
    )


def _addressed(entry: Entry, names: list[str]) -> tuple[str, str, list[str]]:
    """The words before the recipient, the recipient, and the lines below."""
    if len(names) > 1 or (names and entry.kind == "multi"):
        return _("Presented to the team of the station"), entry.station, [_("made up of"), *names]
    if names:
        return _("Presented to"), names[0], [entry.station]
    return (
        _("Presented to the listener") if entry.listener else _("Presented to the station"),
        entry.station,
        [],
    )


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
