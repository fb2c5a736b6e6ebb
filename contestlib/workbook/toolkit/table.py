"""A table that fits the page, sorts by a click on a heading, and can be searched. The page gets a part at a time."""

from collections.abc import Callable, Mapping
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from contestlib.core.i18n import _
from contestlib.workbook.toolkit.labels import COLUMNS, TONES, VALUE_LABELS
from contestlib.workbook.toolkit.markup import Handler, Tag, look, nothing, pill, tag
from contestlib.workbook.toolkit.screen import Desk, Screen, spellings

# The names of the columns that are shown in a way of their own.
_CALLS = {"station", "entry", "call", "partner_station", "threats"}
_SHORT = {"category", "categories", "band", "clause", "file", "day"}  # not broken across lines
_LONGEST_UNBROKEN = 18
_LONG = {"file", "note", "details", "sentence", "message", "reason", "value"}  # may hold a word of any length
_PAGE = 100  # rows
_WORTH_A_SEARCH = 8  # rows


class Table:
    """Made once with its screen, under a name that no field of the screen has. `searched` follows a new search."""

    def __init__(self, screen: Screen, name: str, searched: Callable[[], None] = lambda: None) -> None:
        self._screen, self._name, self._searched = screen, name, searched
        self._order, self._descending, self._page = "", False, 0

    def draw(
        self,
        frame: pd.DataFrame,
        columns: str = "",
        *,
        title: Any = None,
        pick: Handler | None = None,
        chosen: object = None,
        button: Callable[[Any], Any] | None = None,
        titles: Mapping[str, object] | None = None,
        empty: str = "",
        searchable: bool = True,
    ) -> Tag:
        """Return one page of `frame`, as the judge has sorted and searched it.

        `columns` are the names to show, with spaces between them; one that is empty in every row is left out.
        `titles` replace the usual headings, and `title` is anything to stand left of the search. `pick` is called
        with a clicked row's index, `chosen` is the index of the row to highlight, and `button` gives the last cell
        for an index. `empty` is said in place of a table with no rows.
        """
        form, titles = self._screen.form, {**COLUMNS, **(titles or {})}
        frame = frame[[name for name in columns.split() or frame.columns if _says_something(frame[name])]]
        searchable &= len(frame) > _WORTH_A_SEARCH
        search = searchable and form.search(self._name, _("Search the table"), self._search)
        found = self._sorted(_matching(frame, form[self._name]) if searchable else frame)
        self._page = min(self._page, max(0, len(found) - 1) // _PAGE)
        shown = found.iloc[self._page * _PAGE :][:_PAGE]
        rows = (
            tag(
                "tr",
                (
                    cell(self._screen.desk, name, value)
                    for name, value in zip(shown.columns, values, strict=True)
                ),
                button and tag("td.buttons.mute", button(index)),
                do=pick and partial(pick, index),
                aria_selected="true" if index == chosen else None,
            )
            for index, *values in shown.itertuples(name=None)
        )
        head = tag(
            "tr",
            (self._heading(frame[name], titles.get(str(name), name)) for name in frame),
            button and tag("th.mute"),
        )
        grid = tag("table", tag("thead", head), tag("tbody", rows))
        lack = _("Nothing fits the search.") if len(frame) else empty or _("Nothing here.")
        return tag(
            "div.table",
            (title or search) and tag("div.bar", title, tag("span.gap"), self._pages(len(found)), search),
            tag(
                "div.rows",
                grid if len(shown) else nothing(lack),
                data_key=f"{self._page} {self._order} {self._descending}",
            ),
        )

    def _heading(self, column: pd.Series, title: object) -> Tag:
        way = "descending" if self._descending else "ascending"
        return tag(
            "th.number" if _numeric(column) else f"th.{column.name}",
            title,
            do=partial(self._sort, str(column.name)),
            aria_sort=way if column.name == self._order else None,
            data_again=True,
        )

    def _pages(self, count: int) -> Tag | None:
        first, last = self._page * _PAGE + 1, min(count, (self._page + 1) * _PAGE)
        if count <= _PAGE:
            return None
        return tag(
            "div.pages.mute",
            look("‹", partial(self._turn, self._page - 1), "small.again", title=_("Previous page")),
            _("{first}–{last} of {count}", first=first, last=last, count=count),
            look("›", partial(self._turn, self._page + 1), "small.again", title=_("Next page")),
        )

    def _search(self) -> None:
        self._page = 0
        self._searched()

    def _turn(self, page: int) -> None:
        self._page = max(0, page)

    def _sort(self, column: str) -> None:
        self._descending = column == self._order and not self._descending
        self._order, self._page = column, 0

    def _sorted(self, frame: pd.DataFrame) -> pd.DataFrame:
        if self._order not in frame:
            return frame
        return frame.sort_values(self._order, ascending=not self._descending, kind="stable", key=_in_words)


def _numeric(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf" and column.name != "credited"


def _says_something(column: pd.Series) -> bool:
    return bool(column.empty or (column.notna() & (column.astype(object) != "")).any())


def _in_words(column: pd.Series) -> pd.Series:
    """Return codes as the judge reads them, so that the order and the search follow what is seen."""
    if column.dtype.kind in "iufbM":
        return column
    labels = {code: str(words) for code, words in VALUE_LABELS.get(str(column.name), {}).items()}
    return column.astype(object).map(lambda value: labels.get(value, value)).astype("str").str.upper()


def _matching(frame: pd.DataFrame, sought: str) -> pd.DataFrame:
    """Return the rows that hold every word of the search, in any of its spellings and in any column."""
    texts = [
        column.dt.strftime("%d.%m %H:%M") if column.dtype.kind == "M" else _in_words(column).astype("str")
        for _name, column in (frame.items() if sought else ())
    ]
    fits = np.ones(len(frame), bool)
    for word in sought.split():
        fits &= np.logical_or.reduce(
            [
                text.str.contains(spelling, regex=False, na=False).to_numpy(bool)
                for text in texts
                for spelling in spellings(word)
            ]
        )
    return frame[fits]


def records(frame: pd.DataFrame) -> list[Any]:
    """Return the rows, with their columns as attributes."""
    return list(frame.itertuples())


def call_link(desk: Desk, call: str) -> Tag:
    """Return a call that opens the station's card, if it sent a log."""
    if call not in desk.stations:
        return tag("span.call", call)
    return tag("a.call", call, do=partial(desk.card, call), role="link")


def cell(desk: Desk, column: str, value: Any) -> Tag:
    """Return a value as the table shows it: a call as a link, a code in words, a number at the right."""
    if pd.isna(value) or value == "":
        return tag("td")
    if isinstance(value, bool | np.bool_) or column == "credited":
        return tag("td.yes" if value else "td.no", "✓" if value else "—")
    if isinstance(value, datetime):
        return tag("td.short", f"{value:%d.%m %H:%M}")
    if isinstance(value, int | float | np.number):
        return tag(f"td.number.{column}", f"{value:g}" if isinstance(value, float) else value)
    if column == "text":
        return tag("td.written", tag("code", value))
    if column == "operators":
        return tag("td.long.people", value.replace("; ", ";\n"))
    if column in _CALLS:
        links = [call_link(desk, call) for call in value.split(", ")]
        return tag("td", links[0], ([", ", link] for link in links[1:]))
    words = VALUE_LABELS.get(column, {}).get(value, value)
    if column in TONES:
        return tag(f"td.{column}", pill(words, TONES[column].get(value, TONES[column][""])), title=words)
    short = column in _SHORT and len(value) <= _LONGEST_UNBROKEN
    return tag("td.short" if short else "td.long" if column in _LONG else "td", words)
