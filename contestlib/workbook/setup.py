"""Step 1: the contest and its panel of judges; beside them the regulation and what goes with it."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from contestlib.core.i18n import Message, _
from contestlib.reports.wording import ROLES
from contestlib.workbook.answers import configured
from contestlib.workbook.contests import regulation_titles, start_from
from contestlib.workbook.controls import action, look
from contestlib.workbook.markup import Handler, Tag, heading, pane, panes, row, tag
from contestlib.workbook.outcomes import Answer, Question
from contestlib.workbook.screen import Badge, Screen
from contestlib.workbook.setup_extras import Extras
from contestlib.workbook.state import Desk

_TEXTS = ("title", "calendar_number", "organiser", "place", "approved_by")
_MEMBER = {"name": Message("Full name"), "category": Message("Judging category"), "town": Message("Town")}


def ask_to_change_regulation(screen: Screen, then: Handler) -> Question:
    contest = screen.contest
    counts = _(
        "Everything will be judged anew. Logs: {logs}, QSO lines: {lines}, rulings in force: {rulings}.",
        logs=len(contest.logs),
        lines=len(contest.qsos),
        rulings=contest.journal["in_force"].sum(),
    )
    details = counts, _("The start and the readings become those of the new regulation.")
    return Question(_("Change the regulation?"), _("Change the regulation"), then, details)


class Setup(Screen):
    title = Message("Set-up")

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._extras = Extras(self)

    def badge(self) -> Badge:
        if any(self.form.changed(name) for name in self._saved_together()):
            return Badge("⚠", "warning", _("Not saved"))
        if {"chief", "secretary"} - {member.role for member in self.contest.settings.panel}:
            return Badge("⚠", "warning", _("Name the chief judge and the chief secretary"))
        return Badge("✓", "good")

    def draw(self) -> Tag:
        form, settings, regulation = self.form, self.contest.settings, self.contest.regulation
        left = pane(
            row(
                form.text(
                    "title", _("Title of the contest"), settings.title, "long", placeholder=regulation.title
                ),
                form.date("start", _("Start, UTC"), f"{regulation.period.start_utc:%d.%m.%Y %H:%M}"),
            ),
            row(
                form.text(
                    "calendar_number",
                    _("Calendar number"),
                    settings.calendar_number,
                    placeholder=regulation.protocol.calendar_number,
                ),
                form.text("place", _("Venue"), settings.place, placeholder=regulation.protocol.place),
                form.text("approved_by", _("Approved by"), settings.approved_by),
            ),
            form.lines("organiser", _("Organiser"), settings.organiser, rows=2),
            heading(_("Panel of judges")),
            tag(
                "div.members",
                tag("span"),
                (tag("small.mute", each) for each in _MEMBER.values()),
                self._member_fields(),
            ),
            foot=row(
                action(_("Save"), self._save, "primary", "Ctrl+KeyS"),
                tag("span.gap"),
                tag(
                    "div.language",
                    form.choice(
                        "language",
                        "",
                        {"ru": "Русский", "en": "English"},
                        self.contest.language,
                        then=self._speak,
                    ),
                ),
            ),
        )
        return panes(left, pane(self._regulation(), self._extras.draw(), width="half"))

    def _members(self) -> list[dict[str, str]]:
        """The panel, an empty place for each role that it lacks, and one for a further judge."""
        known = [member.model_dump() for member in self.contest.settings.panel]
        taken = {each["role"] for each in known} - {"judge"}
        order = ("chief", "secretary", "deputy", "judge")
        members = [*known, *({"role": role} for role in order if role not in taken)]
        return sorted(members, key=lambda each: order.index(each["role"]))

    def _member_fields(self) -> Iterator[Tag]:
        for number, member in enumerate(self._members()):
            role = ROLES[member["role"]]
            yield tag("span.mute", role)
            for key, title in _MEMBER.items():
                yield self.form.text(f"{key} {number}", f"{role}: {title}", member.get(key, ""))

    def _saved_together(self) -> list[str]:
        return [
            *_TEXTS,
            "start",
            *(f"{key} {number}" for number in range(len(self._members())) for key in _MEMBER),
        ]

    def _save(self) -> Answer:
        form, names = self.form, self._saved_together()
        settings: dict[str, Any] = {name: form[name] for name in _TEXTS if form.changed(name)}
        members = (
            {"role": member["role"], **{key: form[f"{key} {number}"] for key in _MEMBER}}
            for number, member in enumerate(self._members())
        )
        if form.changed("start"):
            settings["start"] = start_from(form["start"], self.contest.regulation.period.start_utc)
        answer = configured(
            self.contest, _("Saved."), panel=[each for each in members if each["name"]], **settings
        )
        form.clear(*names)
        return answer

    def _speak(self) -> None:
        self.contest.configure(language=self.form["language"])

    def _regulation(self) -> Tag:
        contest, titles = self.contest, regulation_titles()
        own = (
            path
            for path in (contest.folder or Path()).glob("*.toml")
            if path.stem not in ("contest", "regulation")
        )
        now = contest.settings.regulation
        options = {now: contest.regulation.title} | titles | {str(path): path.name for path in own}
        choice = self.form.choice("regulation", _("Regulation"), options, now, "long", then=self._ask)
        return row(choice, look(_("Read or edit…"), self._edit))

    def _ask(self) -> Question | None:
        chosen = self.form["regulation"]
        # The list goes on showing the regulation in force until the judge agrees.
        self.form.clear("regulation")
        if chosen == self.contest.settings.regulation:
            return None
        question = ask_to_change_regulation(
            self, partial(configured, self.contest, _("The regulation is changed."), regulation=chosen)
        )
        question.details = (regulation_titles().get(chosen, Path(chosen).name), *question.details)
        return question

    def _edit(self) -> Screen:
        from contestlib.workbook.regulation import RegulationEditor

        return self.desk.kept(RegulationEditor)
