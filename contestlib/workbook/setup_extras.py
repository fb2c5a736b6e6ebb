"""The tabs of the set-up step: readings, calendar, pictures and lists, rank norms."""

from base64 import b64encode
from collections.abc import Iterator
from functools import partial
from typing import Any

from contestlib.core.i18n import Message, _
from contestlib.core.records import RANKS
from contestlib.workbook.answers import configured
from contestlib.workbook.controls import action, upload
from contestlib.workbook.markup import Tag, hint, nothing, notice, pill, row, tag
from contestlib.workbook.outcomes import Answer
from contestlib.workbook.screen import Screen
from contestlib.workbook.table import Table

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
        from contestlib.reports.pictures import Pictures, for_screen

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
