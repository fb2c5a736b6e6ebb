"""Diplomas and certificates, for those whom the regulation names."""

import json
from pathlib import Path
from typing import Any, cast

import typst

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _, current_language
from contestlib.engine.judging import Judgement
from contestlib.engine.scoring.standings import Prize
from contestlib.reports.as_pdf import TEMPLATES
from contestlib.reports.content import printable
from contestlib.reports.wording import category_title, dates, public_name, signers, stage, subject_name, venue
from contestlib.storage.settings import Settings

Page = dict[str, Any]


class Diplomas:
    def __init__(self, judgement: Judgement, settings: Settings, final: bool, template: Path | None) -> None:
        self._judgement, self._template = judgement, template or TEMPLATES / "diploma.typ"
        self._own_template = template is not None
        self._compiler: typst.Compiler | None = None
        self._event = {
            "language": current_language(),
            "contest": str(judgement.regulation.title),
            "dates": dates(judgement.regulation),
            "venue": venue(judgement.regulation, settings),
            "draft": "" if final else stage(final),
            "signers": [{"role": role, "name": each.name} for role, each in signers(settings)],
        }
        self.pages: list[Page] = []
        self.by_holder: dict[str, list[Page]] = {}  # by an entry's name, or `team` and a subject's code
        for prize in judgement.prizes:
            if prize.award.document:
                holder = f"team {prize.team}" if prize.entry is None else judgement.entries[prize.entry].name
                self.pages.append(self._page(prize))
                self.by_holder.setdefault(holder, []).append(self.pages[-1])

    def _page(self, prize: Prize) -> Page:
        judgement = self._judgement
        if prize.entry is None:
            team = next(each for each in judgement.standings.teams if each.subject == prize.team)
            holder = subject_name(prize.team)
            names = list(
                dict.fromkeys(
                    judgement.entries[each.entry].station for each in team.members if each.entry is not None
                )
            )
        else:
            entry = judgement.entries[prize.entry]
            holder, names = entry.station, list(filter(None, map(public_name, entry.operators)))
        award, title = prize.award, str(prize.award.title)
        heading = _("DIPLOMA") if award.document == "diploma" else _("CERTIFICATE")
        # A place in a special list means nothing without the list's name.
        telling = award.together or award.when or heading not in title.upper()
        return {
            "kind": award.document,
            "heading": heading,
            "award": title,
            "distinction": title if telling else "",
            "holder": printable(holder),
            "names": [printable(name) for name in names],
            "place": prize.place,
            "achievement": _("for place {place}", place=prize.place) if prize.place else _("for taking part"),
            "category": _("Team standings")
            if prize.team
            else category_title(judgement.regulation, prize.category),
        }

    def as_pdf(self, pages: list[Page]) -> bytes:
        try:
            self._compiler = self._compiler or typst.Compiler(
                str(self._template), ignore_system_fonts=not self._own_template
            )
            data = json.dumps(self._event | {"pages": pages})
            return cast(bytes, self._compiler.compile(sys_inputs={"diplomas": data}))
        except (typst.TypstError, RuntimeError, ValueError) as error:
            cause = getattr(error, "diagnostic", None) or error
            raise ContestError(
                _(
                    "The diploma template {file} has a mistake, so nothing was exported:\n{cause}",
                    file=self._template,
                    cause=cause,
                )
            ) from None
