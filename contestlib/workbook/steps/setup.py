"""Step 1: the contest and its panel of judges; beside them the regulation and what goes with it."""

from base64 import b64encode
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from contestlib.core.i18n import Message, _
from contestlib.core.records import RANKS
from contestlib.reports.wording import ROLES
from contestlib.workbook.form.editor import RegulationEditor
from contestlib.workbook.launcher.contests import next_contest, regulation_titles, remember, start_from
from contestlib.workbook.toolkit.answers import Answer, Question, ask_to_change_regulation, configured
from contestlib.workbook.toolkit.markup import (
    Tag,
    UnfilledError,
    action,
    heading,
    hint,
    look,
    nothing,
    notice,
    pane,
    panes,
    pill,
    row,
    tag,
    upload,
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
_TEXTS = ("title", "calendar_number", "organiser", "place", "approved_by")
_MEMBER = {"name": Message("Full name"), "category": Message("Judging category"), "town": Message("Town")}
_ROLES_IN_ORDER = ("chief", "secretary", "deputy", "judge")


class Extras:
    """The tabs under the regulation. Each is a method here, and saves its own part of the set-up at once."""

    def __init__(self, screen: Screen) -> None:
        self.screen, self.contest, self.form = screen, screen.contest, screen.form
        self._days = Table(screen, "days")

    def draw(self) -> list[Any]:
        tabs = {
            "readings": (_("Interpretations"), self._readings),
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

    def _readings(self) -> Iterator[Tag]:
        """Yield each point that the regulation leaves open, with its choices. A click takes one."""
        contest, taken = self.contest, self.contest.settings.readings
        if not contest.regulation.readings:
            yield nothing(_("This regulation leaves nothing open."))
        for reading in contest.regulation.readings:
            options = []
            for choice in reading.choices:
                said = _("The interpretation (clause {clause}) is changed.", clause=reading.clause)
                take = partial(configured, contest, said, readings=taken | {reading.id: choice.id})
                is_taken = choice.id == taken.get(reading.id, reading.choices[0].id)
                options.append(
                    tag("p.option.taken", choice.text) if is_taken else action(choice.text, take, "option")
                )
            if len(reading.choices) == 1:
                options = [tag("p", reading.choices[0].text)]  # there is nothing to choose
            clause = tag("small", _("cl. {clause}", clause=reading.clause))
            yield tag("div.reading", tag("p", tag("b", reading.question), clause), options)

    def _calendar(self) -> Iterator[Tag]:
        """Yield the deadlines, and the day of publication that some of them are counted from."""
        calendar, published = self.contest.calendar, self.contest.settings.published
        days = [f"{day:%d.%m.%Y}" if day else "" for day in calendar["day"]]
        events = [
            ", ".join(filter(None, words)) for words in zip(calendar["title"], calendar["note"], strict=True)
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
            action(_("Save the day"), self._ask_to_publish),
        )

    def _ask_to_publish(self) -> Answer | Question:
        if self.contest.settings.published and self.form["published"] and self.form.changed("published"):
            text = _("Publish the last protocol as a new edition? Changes will then be counted from it.")
            return Question(text, _("Mark as published"), self._publish)
        return self._publish()

    def _publish(self) -> Answer:
        """Save the day. There is no undo: it keeps the last protocol as an edition, and an edition stays."""
        self.contest.configure(published=self.form["published"])
        self.form.clear("published")
        # An earlier undo of the set-up would bring the old day back too.
        self.screen.desk.undoable.clear()
        return Answer(_("The day of publication is saved."))

    def _pictures(self) -> Iterator[Any]:
        """Yield the emblem and the diplomas' background, each under its buttons."""
        # The documents take a while to load, which the first step need not wait for.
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
                bool(data) and action(_("Delete"), partial(self._delete_picture, key)),
            )
            yield bool(data) and tag(
                "img.preview", src=f"data:image/{form};base64,{b64encode(data).decode()}", alt=""
            )

    def _lists(self) -> Iterator[Tag]:
        """Yield the buttons that load the RDA list and a country file."""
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
        ((name, data),) = files.items()
        return configured(self.contest, _("{file} is loaded.", file=Path(name).name), **{key: data})

    def _delete_picture(self, key: str) -> Answer:
        return configured(self.contest, _("The picture is deleted."), **{key: b""})

    def _norms(self) -> Iterator[Any]:
        """Yield the rank norms that are set, and the form for another."""
        form, norms = self.form, self.contest.settings.norms
        for norm in norms:
            given = [
                f"{title}: {getattr(norm, key):g}" for key, title in _CONDITIONS.items() if getattr(norm, key)
            ]
            given += [f"{_('of rank')} {RANKS[norm.rival_rank]}"] * bool(norm.min_rivals)
            others = [other for other in norms if other is not norm]
            delete = action(
                _("Delete"),
                partial(configured, self.contest, _("The norm is deleted."), norms=others),
                "small",
            )
            yield notice(
                tag("b", f"{norm.category}, {RANKS[norm.rank]}. "), "; ".join(given), " ", delete, kind="info"
            )
        categories = {category.id: category.id for category in self.contest.regulation.categories}
        ranks = {rank: name for rank, name in RANKS.items() if rank != "NONE"}
        yield row(form.choice("category", _("Category"), categories), form.choice("rank", _("Rank"), ranks))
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
        answer = configured(self.contest, _("The norm is added."), norms=[*self.contest.settings.norms, norm])
        form.clear(*_CONDITIONS)
        return answer


class Setup(Screen):
    """The fields at the left are saved together by one button. Until then they are kept, and marked as not saved."""

    title = Message("Set-up")
    keeps_typing = True

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._extras = Extras(self)

    def badge(self) -> Badge:
        if self.form.has_changes(*self._saved_together(), "published", *_CONDITIONS):
            return Badge("⚠", "warning", _("Not saved"))
        if {"chief", "secretary"} - {member.role for member in self.contest.settings.panel}:
            return Badge("⚠", "warning", _("Name the chief judge and the chief secretary"))
        return Badge("✓", "good")

    def draw(self) -> Tag:
        form, languages = self.form, {"ru": "Русский", "en": "English"}
        fields, extras = [self._contest_fields(), self._panel_fields()], self._extras.draw()
        self.desk.badges[Setup] = self.badge()
        foot = row(
            action(_("Save"), self._ask_to_save, "primary", "Ctrl+KeyS"),
            form.has_changes(*self._saved_together()) and pill(_("Not saved"), "warning"),
            tag("span.gap"),
            tag(
                "div.language",
                form.choice("language", "", languages, self.contest.language, then=self._speak),
            ),
        )
        return panes(pane(fields, foot=foot), pane(self._regulation(), extras, width="half"))

    def _contest_fields(self) -> list[Tag]:
        """Return the fields of the protocol's heading. An empty one shows what the regulation gives."""
        form, settings, regulation = self.form, self.contest.settings, self.contest.regulation
        protocol = regulation.protocol
        return [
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
                    placeholder=protocol.calendar_number,
                ),
                form.text("place", _("Venue"), settings.place, placeholder=protocol.place),
                form.text("approved_by", _("Approved by"), settings.approved_by),
            ),
            form.lines("organiser", _("Organiser"), settings.organiser, rows=2),
        ]

    def _panel_fields(self) -> list[Tag]:
        titles = (tag("small.mute", title) for title in _MEMBER.values())
        return [heading(_("Panel of judges")), tag("div.members", tag("span"), titles, self._member_fields())]

    def _members(self) -> list[dict[str, str]]:
        """Return the panel, with an empty place for each role that it lacks and one for a further judge."""
        known = [member.model_dump() for member in self.contest.settings.panel]
        taken = {member["role"] for member in known} - {"judge"}
        members = [*known, *({"role": role} for role in _ROLES_IN_ORDER if role not in taken)]
        return sorted(members, key=lambda member: _ROLES_IN_ORDER.index(member["role"]))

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

    def _ask_to_save(self) -> Answer | Question:
        """Save; but where a new date would undo the judging, offer a new contest for it instead."""
        start = start_from(self.form["start"], self.contest.regulation.period.start_utc)
        if self.form.changed("start") and (harm := self.contest._why_not_move(start)):
            return Question(
                _("Make a new contest for this date?"),
                _("Make a new contest"),
                self._make_next_contest,
                (harm,),
                row(action(_("Only change the date"), self._save, "danger")),
            )
        return self._save()

    def _make_next_contest(self) -> str:
        made = next_contest(self.contest, self.contest._saved().path.parent, "", self.form["start"])
        remember(folder := made._saved().path)
        self.form.clear("start")
        return _("The new contest “{name}” is made. Open it from the list of contests.", name=folder.name)

    def _save(self) -> Answer:
        """Save the texts, the start and the panel, all or nothing."""
        form, names = self.form, self._saved_together()
        settings: dict[str, Any] = {name: form[name] for name in _TEXTS if form.changed(name)}
        if form.changed("start"):
            settings["start"] = start_from(form["start"], self.contest.regulation.period.start_utc)
        answer = configured(
            self.contest,
            _("The contest's details and the panel are saved."),
            panel=self._typed_panel(),
            **settings,
        )
        form.clear(*names)
        return answer

    def _typed_panel(self) -> list[dict[str, str]]:
        """Return the members that have a name. Erasing a name takes its judge off the panel."""
        panel = []
        for number, member in enumerate(self._members()):
            typed = {key: self.form[f"{key} {number}"] for key in _MEMBER}
            if typed["name"]:
                panel.append({"role": member["role"], **typed})
            elif any(typed.values()) and "name" not in member:
                raise UnfilledError(
                    f"name {number}", _("{role}: give the name too.", role=ROLES[member["role"]])
                )
        return panel

    def _speak(self) -> None:
        language = self.form["language"]
        self.form.clear("language")
        self.contest.configure(language=language)
        # An earlier undo of the set-up would bring the old language back too.
        self.desk.undoable.clear()

    def _regulation(self) -> Tag:
        """Return the list of regulations: the one in force, the bundled ones, and the files in the contest's folder."""
        contest, titles = self.contest, regulation_titles()
        own = (
            path
            for path in (contest.folder or Path()).glob("*.toml")
            if path.stem not in ("contest", "regulation")
        )
        now = contest.settings.regulation
        options = {now: contest.regulation.title} | titles | {str(path): path.name for path in own}
        choice = self.form.choice(
            "regulation", _("Regulation"), options, now, "long", then=self._ask_to_change
        )
        return row(choice, look(_("Read or edit…"), partial(self.desk.kept, RegulationEditor)))

    def _ask_to_change(self) -> Question | None:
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
