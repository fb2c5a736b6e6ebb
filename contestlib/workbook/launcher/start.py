"""The start screen: the judge's contests, a new one, or the demo. It is a plain page, so it needs no kernel."""

from pathlib import Path
from tempfile import TemporaryFile
from typing import Any
from urllib.parse import quote, urlencode

from jupyter_server.base.handlers import JupyterHandler
from tornado.web import authenticated

import contestlib
from contestlib.core.errors import ContestError
from contestlib.core.i18n import LANGUAGES, _, current_language, speaking
from contestlib.workbook.launcher import contests
from contestlib.workbook.launcher.lab_page import desk_address, static
from contestlib.workbook.toolkit.markup import Form, Tag, as_html, hint, nothing, notice, pill, row, tag

ADDRESS = "/start"
_PIECE = 2**20  # bytes of a zip that are sent at a time


class StartScreen(JupyterHandler):
    """Each form on the page posts what to `do`, and the `contest` to do it with.

    Renaming, and making a contest like another, need something typed first. Their links put that form in the place of
    the form for a new contest.
    """

    def initialize(self, home: Path, languages: list[str]) -> None:
        """`home` is where new contests are made; `languages` holds the one last chosen, for the next request."""
        self._home, self._languages = home, languages

    @authenticated
    def get(self) -> None:
        if (language := self.get_argument("language", "")) in LANGUAGES:
            self._languages[0] = language
        form = Form()
        form.typed = {name: self.get_argument(name, "") for name in ("do", "contest")}
        with speaking(self._languages[0]):
            self._show(form)

    @authenticated
    async def post(self) -> None:
        form = Form()
        form.typed = {name: self.get_body_argument(name) for name in self.request.body_arguments}
        with speaking(self._languages[0]):
            try:
                if form["do"] == "zip":
                    await self._send_zip(Path(form["contest"]))
                else:
                    self.redirect(self._do(form), status=303)
            except (ContestError, OSError) as error:
                self._show(form, str(error))

    def _do(self, form: Form) -> str:
        """Do what the form asks, and return the address to go on to."""
        folder = Path(form["contest"])
        match form["do"]:
            case "rename":
                contests.rename(folder, self._home, form["title"])
                return ADDRESS
            case "aside":
                contests.put_aside(folder)
                return ADDRESS
            case "back":
                contests.remember(folder)
                return ADDRESS
            case "new":
                made = contests.new_contest(self._home, form["name"], form["regulation"], form["start"])
                folder = made.folder or folder
            case "like":
                model = contestlib.Contest(folder, current_language())
                folder = (
                    contests.next_contest(model, self._home, form["name"], form["start"]).folder or folder
                )
            case "demo":
                folder = self._home / f"demo-{contests.DEMO}"
                contests.demo_contest(folder, contests.DEMO, current_language())
            case "elsewhere":
                form.require("folder", _("A contest in another folder"))
                # Windows copies a path with its quotes.
                folder = Path(form["folder"].strip('"')).expanduser()
        language = contests.language_of(folder)
        contests.remember(folder)
        return desk_address(folder.resolve(), language)

    async def _send_zip(self, folder: Path) -> None:
        with TemporaryFile() as archive:
            contests.pack(folder, archive)
            archive.seek(0)
            self.set_header("Content-Type", "application/zip")
            self.set_header("Content-Disposition", f"attachment; filename*=UTF-8''{quote(folder.name)}.zip")
            while piece := archive.read(_PIECE):
                self.write(piece)
                await self.flush()

    def _show(self, form: Form, failure: str = "") -> None:
        other_language, its_name = {"ru": ("en", "English"), "en": ("ru", "Русский")}[current_language()]
        chosen = form["contest"] and {"like": self._like, "rename": self._rename}.get(form["do"])
        offers = chosen(form) if chosen else [self._new(form), self._demo()]
        body = tag(
            "body.contestlib",
            tag(
                "header",
                tag("h1", _("Judging amateur radio contests")),
                tag("a", its_name, href=f"?language={other_language}"),
            ),
            failure and tag("div.failure", notice(failure, kind="error"), role="alert"),
            tag("main", self._known(form), tag("div.offers", offers)),
        )
        style, script = static("controls.css", "start.css"), static("fields.js", "start.js")
        self.finish(
            f'<!doctype html><html lang="{current_language()}"><meta charset="utf-8"><title>contestlib</title>'
            f'<meta name="viewport" content="width=device-width"><style>{style}</style>'
            f"{as_html(body, [])}<script>{script}</script></html>"
        )

    def _form(self, what: str, *children: Any, contest: object = "") -> Tag:
        hidden = {"_xsrf": self.xsrf_token.decode(), "do": what, "contest": contest}
        fields = (tag("input", type="hidden", name=name, value=value) for name, value in hidden.items())
        return tag(f"form.{what}", fields, children, method="post", action=ADDRESS)

    def _known(self, form: Form) -> Tag:
        listed = [self._listed(folder) for folder in contests.known_contests(self._home)]
        aside = [self._listed_aside(folder) for folder in contests.contests_put_aside()]
        path = form.text("folder", _("A contest in another folder"), placeholder=_("the folder's path"))
        return tag(
            "section.known",
            tag("h2", _("Your contests")),
            tag(
                "div.list",
                listed or nothing(_("None yet. Begin a new one, or try the demo.")),
                bool(aside)
                and tag("details", tag("summary", _("Put aside: {count}", count=len(aside))), aside),
            ),
            self._form("elsewhere", row(path, tag("button", _("Open")))),
        )

    def _listed_aside(self, folder: Path) -> Tag:
        title = tag("span", _described(folder)[0], title=folder)
        return self._form("back", title, tag("button.link", _("Bring back")), contest=folder)

    def _listed(self, folder: Path) -> Tag:
        title, about = _described(folder)
        button = tag(
            "button.contest",
            tag("b", title, " ", contests.is_demo(folder) and pill(_("demo"), "warning")),
            tag("span", about),
            folder.parent != self._home and tag("small", folder),
            title=folder,
        )

        def link(what: str, words: str) -> Tag:
            return tag("a", words, href=f"{ADDRESS}?{urlencode({'do': what, 'contest': folder})}")

        more = tag(
            "div.more",
            link("like", _("New contest like this one")),
            link("rename", _("Rename")),
            self._form("zip", tag("button.link", _("Save as a zip")), contest=folder),
            self._form(
                "aside", tag("button.link", _("Put aside"), title=_("Nothing is deleted.")), contest=folder
            ),
        )
        return tag("article", self._form("open", button, contest=folder), more)

    def _new(self, form: Form) -> Tag:
        fields = self._form(
            "new",
            form.text("name", _("Title of the contest"), required=True),
            form.choice("regulation", _("Regulation"), {"": _("choose…"), **contests.regulation_titles()}),
            _start_and_create(form),
        )
        return tag("section", tag("h2", _("A new contest"), title=self._home), fields)

    def _like(self, form: Form) -> Tag:
        title, _about = _described(Path(form["contest"]))
        taken = _(
            "The regulation, the interpretations, the panel, the norms and the pictures are taken from "
            "“{title}”. Its logs and rulings are not.",
            title=title,
        )
        fields = self._form(
            "like",
            hint(taken),
            form.text("name", _("Title of the contest"), placeholder=_("the same, with the new year")),
            _start_and_create(form, tag("a", _("Cancel"), href=ADDRESS)),
            contest=form["contest"],
        )
        return tag("section", tag("h2", _("New contest like this one")), fields)

    def _rename(self, form: Form) -> Tag:
        title, _about = _described(Path(form["contest"]))
        fields = self._form(
            "rename",
            form.text("title", _("Title of the contest"), title, required=True, autofocus=True),
            hint(_("New documents will bear this title. Those already issued stay as they are.")),
            row(tag("span.gap"), tag("a", _("Cancel"), href=ADDRESS), tag("button.primary", _("Rename"))),
            contest=form["contest"],
        )
        return tag("section", tag("h2", _("Rename the contest")), fields)

    def _demo(self) -> Tag:
        return tag(
            "section",
            tag("h2", _("Here for the first time?")),
            self._form(
                "demo",
                hint(_("Try every step on an invented championship. Nothing can be spoiled.")),
                row(tag("button", _("Open the demo"))),
            ),
        )


def _start_and_create(form: Form, cancel: Tag | None = None) -> list[Tag]:
    start = form.date("start", _("Start, UTC"), placeholder="27.02.2026 12:00")
    return [
        row(start, tag("span.gap"), cancel, tag("button.primary", _("Create"))),
        hint(_("Without a time, it starts at the usual hour.")),
    ]


def _described(folder: Path) -> tuple[str, str]:
    """A contest's title, and a line about it; or its folder's name, and why it does not open."""
    try:
        regulation = contestlib.Contest(folder, current_language()).regulation
        files = sum(1 for _file in (folder / "logs").glob("*"))
    except (ContestError, OSError) as error:
        return folder.name, str(error)
    received = _("{count} {count:file|files} received", count=files) if files else _("no logs yet")
    return str(regulation.title), f"{regulation.period.start_utc:%d.%m.%Y} · {received}"
