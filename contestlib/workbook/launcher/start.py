"""The start screen: the judge's contests, a new one, or the demo. It is a plain page, so it needs no kernel."""

from hashlib import sha256
from pathlib import Path
from typing import Any

import nbformat
from jupyter_server.base.handlers import JupyterHandler
from tornado.web import authenticated

import contestlib
from contestlib.core.errors import ContestError
from contestlib.core.i18n import LANGUAGES, _, current_language, speaking
from contestlib.workbook.launcher import contests
from contestlib.workbook.launcher.lab_page import WORKBOOK, fresh, static, with_folder
from contestlib.workbook.launcher.launch import renew_notebooks
from contestlib.workbook.toolkit.controls import Form
from contestlib.workbook.toolkit.markup import Tag, as_html, hint, nothing, notice, row, tag

ADDRESS = "/start"


class StartScreen(JupyterHandler):
    def initialize(self, home: Path, root: Path, languages: list[str]) -> None:
        """`root` is what the server serves; `languages` holds the one last chosen, for the next request."""
        self._home, self._root, self._languages = home, root, languages

    @authenticated
    def get(self) -> None:
        if (language := self.get_argument("language", "")) in LANGUAGES:
            self._languages[0] = language
        with speaking(self._languages[0]):
            self._show(Form())

    @authenticated
    def post(self) -> None:
        form = Form()
        form.typed = {name: self.get_body_argument(name) for name in self.request.body_arguments}
        with speaking(self._languages[0]):
            try:
                self._open(self._chosen(form))
            except (ContestError, OSError) as error:
                self._show(form, str(error))

    def _chosen(self, form: Form) -> Path:
        if form["do"] == "new":
            return (
                contests.new_contest(self._home, form["name"], form["regulation"], form["start"]).folder
                or Path()
            )
        if form["do"] == "demo":
            contests.demo_contest(
                folder := self._home / f"demo-{contests.DEMO}", contests.DEMO, current_language()
            )
            return folder
        if not form["known"]:
            form.require("folder", _("A contest in another folder"))
        # Windows copies a path with its quotes.
        return Path(form["known"] or form["folder"].strip('"')).expanduser()

    def _open(self, folder: Path) -> None:
        language, folder = contestlib.Contest(folder).language, folder.resolve()
        contests.remember(folder)
        renew_notebooks(folder, language, locked=True)
        name = sha256(bytes(folder)).hexdigest()[:8]
        (self._root / name).mkdir(exist_ok=True)
        nbformat.write(
            with_folder(fresh(WORKBOOK, language, locked=True), folder), self._root / name / WORKBOOK
        )
        self.redirect(f"/lab/workspaces/{name}/tree/{name}/{WORKBOOK}", status=303)

    def _show(self, form: Form, failure: str = "") -> None:
        other = {"ru": ("en", "English"), "en": ("ru", "Русский")}[current_language()]
        listed = [self._listed(folder) for folder in contests.known_contests(self._home)]
        body = tag(
            "body.contestlib",
            tag(
                "header",
                tag("h1", _("Judging amateur radio contests")),
                tag("a", other[1], href=f"?language={other[0]}"),
            ),
            failure and tag("div.failure", notice(failure, kind="error"), role="alert"),
            tag(
                "main",
                tag(
                    "section.known",
                    tag("h2", _("Your contests")),
                    self._form(
                        "known",
                        listed or nothing(_("None yet. Begin a new one, or try the demo.")),
                        style="list",
                    ),
                    self._form(
                        "open",
                        row(
                            form.text(
                                "folder", _("A contest in another folder"), placeholder=_("the folder's path")
                            ),
                            tag("button", _("Open")),
                        ),
                    ),
                ),
                tag(
                    "div.offers", tag("section", tag("h2", _("A new contest")), self._new(form)), self._demo()
                ),
            ),
        )
        style, script = static("controls.css", "start.css"), static("fields.js", "start.js")
        self.finish(
            f'<!doctype html><html lang="{current_language()}"><meta charset="utf-8"><title>contestlib</title>'
            f'<meta name="viewport" content="width=device-width"><style>{style}</style>'
            f"{as_html(body, [])}<script>{script}</script></html>"
        )

    def _form(self, what: str, *children: Any, style: str = "") -> Tag:
        hidden = {"_xsrf": self.xsrf_token.decode(), "do": what}
        fields = (tag("input", type="hidden", name=name, value=value) for name, value in hidden.items())
        return tag(f"form.{style}", fields, children, method="post", action=ADDRESS)

    def _listed(self, folder: Path) -> Tag:
        try:
            regulation = contestlib.Contest(folder).regulation
            files = sum(1 for _file in (folder / "logs").glob("*"))
            title, about = (
                str(regulation.title),
                f"{regulation.period.start_utc:%d.%m.%Y} · {_('Files: {count}', count=files)}",
            )
        except (ContestError, OSError) as error:
            title, about = folder.name, str(error)
        return tag(
            "button.contest",
            tag("b", title),
            tag("span", about),
            tag("small", folder),
            name="known",
            value=folder,
        )

    def _new(self, form: Form) -> Tag:
        return self._form(
            "new",
            form.text("name", _("Title of the contest"), required=True),
            form.choice("regulation", _("Regulation"), {"": _("choose…"), **contests.regulation_titles()}),
            row(
                form.date("start", _("Start, UTC"), placeholder="27.02.2026 12:00"),
                tag("span.gap"),
                tag("button.primary", _("Create")),
            ),
            hint(
                _(
                    "Without a time, it starts at the regulation's hour. It will be kept in {folder}",
                    folder=self._home,
                )
            ),
        )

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
