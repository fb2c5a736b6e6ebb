"""What all panels share: the language, the message line, and buttons that never show a traceback."""

from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets as widgets

from contestlib.contest import Contest
from contestlib.contest.decisions import Why
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _, speaking
from contestlib.workbook import markup


def field(kind: Callable[..., Any], label: str, width: int = 0, **options: Any) -> Any:
    layout = widgets.Layout(width=f"{width}px" if width else "auto", max_width="98%")
    return kind(description=label, style={"description_width": "initial"}, layout=layout, **options)


def row(*children: widgets.Widget) -> widgets.HBox:
    return widgets.HBox(children, layout=widgets.Layout(flex_flow="row wrap", grid_gap="2px 10px"))


def title(text: str) -> widgets.HTML:
    return widgets.HTML(markup.heading(text))


def folded(sections: dict[str, Iterable[widgets.Widget]]) -> widgets.Accordion:
    return widgets.Accordion([widgets.VBox(list(each)) for each in sections.values()], titles=list(sections))


def offer(choice: Any, options: Iterable[Any]) -> None:
    """New options for a list, keeping what is chosen where it still exists."""
    options, value = tuple(options), choice.value
    if options != tuple(choice.options):
        choice.options = options
        values = [each[1] if isinstance(each, tuple) else each for each in options]
        if isinstance(value, tuple):
            choice.value = tuple(each for each in value if each in values)
        else:
            choice.value = value if value in values else next(iter(values), None)


def uploaded(upload: widgets.FileUpload) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for number, file in enumerate(upload.value):
        files[f"{number}/{file['name']}"] = bytes(file["content"])
    return files


class Panel(widgets.VBox):
    def __init__(self, contest: Contest, judge: widgets.Text) -> None:
        super().__init__()
        self.add_class("contestlib")
        self.contest, self.judge = contest, judge
        self.message, self._warning = widgets.HTML(), widgets.HTML()
        self.reason, self.clause = (
            field(widgets.Text, _("Reason"), 420),
            field(widgets.Text, _("Clause"), 150),
        )
        self._refreshing = False
        parts = self.build()
        if self.message not in parts:
            parts.insert(1, self.message)
        self.children = [widgets.HTML(markup.STYLE, layout={"display": "none"}), self._warning, *parts]
        self.update()

    def build(self) -> list[widgets.Widget]:
        raise NotImplementedError

    def refresh(self) -> None:
        """Show the contest as it is now."""

    def update(self) -> None:
        self._refreshing = True
        try:
            self.quietly(self.refresh)
        finally:
            self._refreshing = False

    def warn(self, text: str) -> None:
        self._warning.value = markup.notice(text, "warning")

    def quietly(self, work: Callable[[], object]) -> None:
        """Run in the contest's language; only a failure is shown."""
        with speaking(self.contest.language):
            try:
                work()
            except (ContestError, OSError) as error:
                self.message.value = markup.notice(error, "error")
            except Exception as error:  # a judge can do nothing with a traceback
                text = _(
                    "Something went wrong in the program; your rulings are safe. {cause}", cause=repr(error)
                )
                self.message.value = markup.notice(text, "error")

    def act(self, action: Callable[[], str | None]) -> None:
        """Run an action, showing that it is under way and then what it answers."""

        def work() -> None:
            self.message.value = markup.notice(_("Working…"), "warning")
            self.message.value = markup.notice(action() or _("Done."))

        self.quietly(work)

    def button(self, label: str, action: Callable[[], str | None], style: str = "") -> widgets.Button:
        button = widgets.Button(description=label, button_style=style, layout={"width": "auto"})
        button.on_click(lambda _button: self.act(action))
        return button

    def ruling(self, label: str, rule: Callable[..., object], style: str = "") -> widgets.Button:
        """A button that calls `rule` with the reason, the clause and the judge's name."""

        def action() -> str:
            rule(**self.why())
            last = self.contest.journal.iloc[-1]
            return _("Saved: {ruling}, {station}.", ruling=last["ruling"], station=last["station"] or "—")

        return self.button(label, action, style)

    def why(self) -> Why:
        return {
            "reason": self.reason.value.strip(),
            "clause": self.clause.value.strip(),
            "judge": self.judge.value.strip(),
        }

    def why_row(self) -> widgets.HBox:
        return row(self.reason, self.clause, self.judge)

    def uploader(
        self, label: str, take: Callable[[dict[str, bytes]], str | None], multiple: bool = False
    ) -> widgets.FileUpload:
        upload = widgets.FileUpload(description=label, multiple=multiple, layout={"width": "auto"})
        upload.observe(
            lambda _change: self.act(lambda: take(uploaded(upload))) if upload.value else None, "value"
        )
        return upload

    def watch(self, show: Callable[[], object], *controls: widgets.Widget) -> None:
        for control in controls:
            control.observe(lambda _change: None if self._refreshing else self.quietly(show), "value")

    def stations(self) -> list[str]:
        return [entry.name for entry in self.contest.judgement.entries]

    def __repr__(self) -> str:
        return f"<{type(self).__name__}{' with an error' * ('notice error' in self.message.value)}>"
