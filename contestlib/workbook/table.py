"""A sortable table that sends the browser one page at a time."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as widgets
import pandas as pd

from contestlib.core.i18n import _
from contestlib.workbook import markup
from contestlib.workbook.labels import COLUMNS
from contestlib.workbook.panel import Panel, field, offer, row


class Table(widgets.VBox):
    """With `pick`, each row has a button labelled `action` that calls it with the row's index."""

    def __init__(
        self, panel: Panel, pick: Callable[[Any], None] | None = None, action: str = "▶", size: int = 10
    ) -> None:
        self.frame = pd.DataFrame()
        self.chosen: Any = None
        self._page, self._size, self._pick, self._panel = 0, size, pick, panel
        self._keys: list[Any] = []
        self.html, self._count = widgets.HTML(layout={"margin": "0", "overflow": "auto"}), widgets.Label()
        self.order = field(widgets.Dropdown, _("Sort by"))
        self.reverse = field(widgets.Checkbox, _("descending"), indent=False)
        panel.watch(partial(self.turn, 0), self.order, self.reverse)
        height = f"{markup.ROW_HEIGHT - 2}px"
        self.buttons = [
            widgets.Button(
                description=action, layout={"width": "auto", "height": height, "margin": "1px 4px 1px 0"}
            )
            for _row in range(size if pick else 0)
        ]
        for position, button in enumerate(self.buttons):
            button.add_class("pick").on_click(partial(self._picked, position))
        picks = widgets.VBox(self.buttons, layout={"padding": f"{markup.ROW_HEIGHT}px 0 0 0", "flex": "none"})
        back, forward = (widgets.Button(description=sign, layout={"width": "36px"}) for sign in "‹›")
        back.on_click(lambda _button: panel.quietly(partial(self.turn, self._page - 1)))
        forward.on_click(lambda _button: panel.quietly(partial(self.turn, self._page + 1)))
        self._controls = row(back, self._count, forward, self.order, self.reverse)
        self._controls.layout.display = "none"
        super().__init__([widgets.HBox([picks, self.html]), self._controls], layout={"flex": "none"})

    def show(self, frame: pd.DataFrame, columns: str = "", page: int | None = None) -> None:
        self.frame = frame[columns.split()] if columns else frame
        offer(self.order, [("—", ""), *((str(COLUMNS.get(name, name)), name) for name in self.frame.columns)])
        self.turn(self._page if page is None else page)

    def turn(self, page: int) -> None:
        frame, size = self.frame, self._size
        if self.order.value in frame:
            frame = frame.sort_values(self.order.value, ascending=not self.reverse.value, kind="stable")
        self._page = max(0, min(page, (len(frame) - 1) // size))
        first = self._page * size
        shown = frame.iloc[first : first + size]
        self._keys = shown.index.tolist()
        self.html.value = (
            markup.table(shown, [self.chosen], wrap=not self.buttons)
            if len(shown)
            else markup.text(_("Nothing here."))
        )
        self._count.value = _(
            "{first}–{last} of {count}", first=first + 1, last=first + len(shown), count=len(frame)
        )
        self._controls.layout.display = None if len(frame) > 1 else "none"
        for position, button in enumerate(self.buttons):
            button.layout.display = None if position < len(shown) else "none"

    def _picked(self, position: int, _button: widgets.Button) -> None:
        def pick() -> None:
            if self._pick and position < len(self._keys):
                self.chosen = self._keys[position]
                self.turn(self._page)
                self._pick(self.chosen)

        self._panel.quietly(pick)
