"""Step 6: charts."""

from base64 import b64encode
from functools import partial
from typing import TYPE_CHECKING, Any

from contestlib.core.i18n import Message, _
from contestlib.workbook.toolkit.answers import Download
from contestlib.workbook.toolkit.markup import Tag, hint, look, pane, panes, row, tag
from contestlib.workbook.toolkit.screen import Desk, Screen
from contestlib.workbook.toolkit.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_INTERVALS = (5, 10, 15, 30, 60)  # minutes
_MOST_BARS = 48
_KINDS = {
    "rate": Message("QSO rate"),
    "score": Message("Running score"),
    "errors": Message("Errors by kind"),
    "clock": Message("Clock offset"),
    "sources": Message("Where the points came from"),
    "contacts": Message("Who worked whom"),
}


def _bytes(figure: "Figure", form: str) -> bytes:
    # matplotlib takes a second to load, which the first screen need not wait for.
    from contestlib.reports.charts import as_bytes

    return as_bytes(figure, form)


def picture(figure: "Figure") -> Tag:
    """Return a chart as an image. Its text, for those who cannot see it, gives the sums of the bars and the lines' ends."""
    axes: Any = figure.axes[0]
    # matplotlib begins with "_" the labels of what is left out of the legend.
    labelled = (bars for bars in axes.containers if not str(bars.get_label()).startswith("_"))
    sums = [f"{bars.get_label()} {sum(bars.datavalues):.0f}" for bars in labelled]
    scores = (line for line in axes.lines if line.get_drawstyle() == "steps-post")
    ends = [f"{line.get_label()} {line.get_ydata()[-1]}" for line in scores]
    text = ": ".join(filter(None, (axes.get_title("left"), ", ".join(sums + ends))))
    return tag(
        "img.chart", src=f"data:image/svg+xml;base64,{b64encode(_bytes(figure, 'svg')).decode()}", alt=text
    )


class Charts(Screen):
    """One chart, of the whole contest or of the stations ticked at the right."""

    title = Message("Charts")

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._table = Table(self, "stations")
        self.chosen: list[str] = []

    def draw(self) -> Tag:
        tabs, interval = self.form.tabs("kind", _KINDS), self._interval()
        self.chosen = [name for name in self.chosen if name in self.desk.stations]
        entries = self.contest.entries.sort_values("score", ascending=False, kind="stable")
        table = self._table.draw(
            entries.set_index(entries["entry"].rename(None)),
            "entry score",
            pick=self._toggle,
            button=lambda name: tag("input", type="checkbox", checked=name in self.chosen, tabindex=-1),
        )
        foot = row(
            self.form["kind"] == "rate" and interval,
            tag("span.gap"),
            (look(f"⬇ {form.upper()}", partial(self._save, form)) for form in ("png", "svg")),
        )
        everyone = (
            look(_("The whole contest"), self.chosen.clear, "small")
            if self.chosen
            else hint(_("Tick the stations to show."))
        )
        return panes(
            pane(tabs, picture(self._figure()), foot=foot, width="wider"),
            pane(table, foot=everyone, width="narrow"),
        )

    def _interval(self) -> Tag:
        """Return the list of intervals for the rate. At first it is the shortest, from 10 minutes, whose bars fit."""
        options = {str(minutes): _("{minutes} min", minutes=minutes) for minutes in _INTERVALS} | {
            "0": _("tour")
        }
        spans = self.contest.regulation.period.spans
        length = spans[-1][1] - spans[0][0]
        usual = next(
            (minutes for minutes in _INTERVALS[1:] if length <= minutes * _MOST_BARS), _INTERVALS[-1]
        )
        return self.form.choice("minutes", "", options, str(usual), "short", then=lambda: None)

    def _figure(self) -> "Figure":
        kind: Any = self.form["kind"]
        return self.contest.chart(kind, self.chosen, int(self.form["minutes"]))

    def _toggle(self, station: str) -> None:
        if station in self.chosen:
            self.chosen.remove(station)
        else:
            self.chosen.append(station)

    def _save(self, form: str) -> Download:
        return Download(f"{_KINDS[self.form['kind']]}.{form}", _bytes(self._figure(), form))
