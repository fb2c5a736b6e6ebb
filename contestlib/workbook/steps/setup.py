"""Step 1: the contest and its panel of judges; beside them the regulation and what goes with it."""

from base64 import b64encode
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from contestlib.core.i18n import Message, _
from contestlib.core.records import RANKS
from contestlib.reports.wording import ROLES
from contestlib.workbook.launcher.contests import regulation_titles, start_from
from contestlib.workbook.toolkit.answers import Answer, Question, configured
from contestlib.workbook.toolkit.answers import ask_to_change_regulation as ask_to_change_regulation
from contestlib.workbook.toolkit.controls import action, look, upload
from contestlib.workbook.toolkit.markup import (
    Tag,
    heading,
    hint,
    nothing,
    notice,
    pane,
    panes,
    pill,
    row,
    tag,
)
from contestlib.workbook.toolkit.screen import Badge, Desk, Screen
from contestlib.workbook.toolkit.table import Table

_CONDITIONS = {
    "places": Message("Place, at worst"),
    "share": Message("% of the leader"),
    "min_qsos": Message("QSOs, at least"),
    "min_age": Message("Age, at least"),
    "min_entrants": Message("Entrants, at least"),
    "min_rivals": Message("Rivals, at least"),
}


class Extras:
    def __init__(self, screen: Screen) -> None:
        self.screen, self.contest, self.form = screen, screen.contest, screen.form
        self._days = Table(screen, "days")

    def draw(self) -> list[Any]:
        tabs = {
            "readings": (_("Readings"), self._readings),
            "calendar": (_("Deadlines"), self._calendar),
            "pictures": (_("Emblem"), self._pictures),
            "lists": (_("Lists"), self._lists),
            "norms": (_("Rank norms"), self._norms),
        }
        bar = self.form.tabs("tab", {name: title for name, (title, _draw) in tabs.items()})
        return [
            bar,
            tag("div.rows", tag("div.stack", tabs[self.form["tab"]][1]()), data_key=self.form["tab"]),
        ]

    def _change(self, **settings: Any) -> Answer:
        return configured(self.contest, _("Saved."), **settings)

    def _readings(self) -> Iterator[Tag]:
        contest, taken = self.contest, self.contest.settings.readings
        if not contest.regulation.readings:
            yield nothing(_("This regulation leaves nothing open."))
        for reading in contest.regulation.readings:
            chosen = taken.get(reading.id, reading.choices[0].id)
            options = (
                tag("p.option.taken", each.text)
                if each.id == chosen
                else action(
                    each.text, partial(self._change, readings=taken | {reading.id: each.id}), "option"
                )
                for each in reading.choices
            )
            yield tag(
                "div.reading",
                tag("p", tag("b", reading.question), tag("small", _("cl. {clause}", clause=reading.clause))),
                options,
            )

    def _calendar(self) -> Iterator[Tag]:
        calendar, published = self.contest.calendar, self.contest.settings.published
        days = [f"{day:%d.%m.%Y}" if day else "" for day in calendar["day"]]
        events = [
            ", ".join(filter(None, each)) for each in zip(calendar["title"], calendar["note"], strict=True)
        ]
        table = calendar.assign(day=days, event=events)
        yield self._days.draw(table, "event day clause", empty=_("The regulation sets no deadlines."))
        yield row(
            self.form.date(
                "published",
                _("Preliminary results published"),
                f"{published:%d.%m.%Y}" if published else "",
                timed=False,
            ),
            action(_("Save the day"), self._publish),
        )

    def _publish(self) -> Answer:
        answer = self._change(published=self.form["published"])
        self.form.clear("published")
        return answer

    def _pictures(self) -> Iterator[Any]:
        from contestlib.reports.content import Pictures, for_screen

        pictures = Pictures.of(self.contest.folder)
        kinds = (
            ("emblem", _("Load the emblem"), "png", pictures.emblem),
            (
                "diploma_background",
                _("Load the diplomas' background"),
                "jpeg",
                for_screen(pictures.diploma_background),
            ),
        )
        yield hint(_("The emblem heads the protocol and the diplomas. Choose a PNG or a JPEG."))
        for key, label, form, data in kinds:
            yield row(
                upload(label, partial(self._load, key)),
                bool(data) and action(_("Delete"), partial(self._change, **{key: b""})),
            )
            yield bool(data) and tag(
                "img.preview", src=f"data:image/{form};base64,{b64encode(data).decode()}", alt=""
            )

    def _lists(self) -> Iterator[Tag]:
        lists = (
            (
                "rda_list",
                _("Load the RDA list"),
                _("With it, districts that do not exist are found."),
            ),
            ("country_file", _("Load cty.dat"), _("It replaces the built-in list of countries.")),
        )
        for key, label, use in lists:
            loaded = key == "rda_list" and self.contest.folder and (self.contest.folder / "rda.txt").exists()
            yield row(upload(label, partial(self._load, key)), loaded and pill(_("loaded"), "good"))
            yield hint(use)

    def _load(self, key: str, files: dict[str, bytes]) -> Answer:
        return self._change(**{key: next(iter(files.values()))})

    def _norms(self) -> Iterator[Any]:
        form, norms = self.form, self.contest.settings.norms
        for norm in norms:
            given = [
                f"{title}: {getattr(norm, key):g}" for key, title in _CONDITIONS.items() if getattr(norm, key)
            ]
            given += [f"{_('of rank')} {RANKS[norm.rival_rank]}"] * bool(norm.min_rivals)
            delete = action(
                _("Delete"),
                partial(self._change, norms=[each for each in norms if each is not norm]),
                "small",
            )
            yield notice(
                tag("b", f"{norm.category}, {RANKS[norm.rank]}. "), "; ".join(given), " ", delete, kind="info"
            )
        yield row(
            form.choice(
                "category", _("Category"), {each.id: each.id for each in self.contest.regulation.categories}
            ),
            form.choice("rank", _("Rank"), {rank: name for rank, name in RANKS.items() if rank != "NONE"}),
        )
        yield row(
            (form.text(key, title) for key, title in _CONDITIONS.items()),
            form.choice("rival_rank", _("of rank"), RANKS),
        )
        yield row(
            action(_("Add the norm"), self._add_norm), hint(_("Leave empty what the norm does not ask."))
        )

    def _add_norm(self) -> Answer:
        form = self.form
        numbers = {
            key: form.number(key) if key == "share" else form.whole(key) for key in _CONDITIONS if form[key]
        }
        norm = {key: form[key] for key in ("category", "rank", "rival_rank")} | numbers
        answer = self._change(norms=[*self.contest.settings.norms, norm])
        form.clear(*_CONDITIONS)
        return answer


_TEXTS = ("title", "calendar_number", "organiser", "place", "approved_by")
_MEMBER = {"name": Message("Full name"), "category": Message("Judging category"), "town": Message("Town")}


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
            self.contest,
            partial(configured, self.contest, _("The regulation is changed."), regulation=chosen),
        )
        question.details = (regulation_titles().get(chosen, Path(chosen).name), *question.details)
        return question

    def _edit(self) -> Screen:
        from contestlib.workbook.form.editor import RegulationEditor

        return self.desk.kept(RegulationEditor)
