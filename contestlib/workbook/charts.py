"""Step 6: charts."""

import ipywidgets as widgets

from contestlib.core.i18n import _
from contestlib.reports.charts import as_bytes
from contestlib.workbook import markup
from contestlib.workbook.panel import Panel, field, offer, row


class ChartsPanel(Panel):
    def build(self) -> list[widgets.Widget]:
        kinds = [
            (_("QSO rate"), "rate"),
            (_("Running score"), "score"),
            (_("Errors by kind"), "errors"),
            (_("Clock offset"), "clock"),
        ]
        self.kind = field(widgets.Dropdown, _("Chart"), options=kinds)
        steps = [(_("{minutes} min", minutes=each), each) for each in (5, 10, 15, 30, 60)]
        self.minutes = field(widgets.Dropdown, _("Interval"), options=[*steps, (_("tour"), 0)], value=10)
        self.chosen = field(widgets.SelectMultiple, _("Stations"), 240, rows=4)
        self.image, self.links = (
            widgets.Image(format="png", layout={"max_width": "900px", "width": "100%"}),
            widgets.HTML(),
        )
        self.watch(self.draw, self.kind, self.minutes, self.chosen)
        return [
            widgets.HTML(
                _(
                    "Choose a chart. With no station chosen it shows the whole contest; Ctrl+click chooses several."
                )
            ),
            row(
                self.kind, self.minutes, self.chosen, self.button(_("Save as SVG"), self.save_svg), self.links
            ),
            self.image,
        ]

    def refresh(self) -> None:
        offer(self.chosen, self.stations())
        self.draw()

    def _picture(self, form: str) -> bytes:
        return as_bytes(self.contest.chart(self.kind.value, self.chosen.value, self.minutes.value), form)

    def draw(self) -> None:
        self.image.value = picture = self._picture("png")
        self.links.value = markup.download(f"{self.kind.value}.png", picture)

    def save_svg(self) -> None:
        self.links.value = markup.download(f"{self.kind.value}.png", self.image.value) + markup.download(
            f"{self.kind.value}.svg", self._picture("svg")
        )
