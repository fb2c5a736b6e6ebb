"""Diplomas and certificates, for those whom the regulation names."""

import json
import re
from pathlib import Path
from typing import Any, cast

import typst

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _, current_language
from contestlib.engine.judging import Judgement
from contestlib.engine.scoring.standings import Prize
from contestlib.reports.content import Pictures, as_svg, for_screen, printable, size_of
from contestlib.reports.renderers.as_pdf import TEMPLATES
from contestlib.reports.wording import (
    category_title,
    dates,
    holder_of,
    public_name,
    signers,
    stage,
    subject_name,
    team_of,
    venue,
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
