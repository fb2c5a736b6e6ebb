"""The filter over the queue of disputes."""

import pandas as pd

from contestlib.core.i18n import _
from contestlib.core.verdicts import VERDICTS
from contestlib.workbook.controls import Form, Options
from contestlib.workbook.markup import Handler, Tag, tag
from contestlib.workbook.state import Desk, spellings


class QueueFilter:
    def __init__(self, desk: Desk, form: Form) -> None:
        self.desk, self.form = desk, form

    def draw(self, changed: Handler) -> Tag:
        regulation, form = self.desk.contest.regulation, self.form
        tours = range(1, len(regulation.period.spans) + 1)
        choices: dict[str, Options] = {
            "verdict": {
                "": _("Verdict"),
                **{code: words for code, words in VERDICTS.items() if code != "X_QSO"},
            },
            "band": {"": _("Band"), **{band: band for band in regulation.air.bands}},
            "tour": {"": _("Tour"), **{str(tour): str(tour) for tour in tours}},
        }
        return tag(
            "div.row.filters",
            form.search("station", _("Call"), changed),
            (
                form.choice(name, "", options, then=changed)
                for name, options in choices.items()
                if len(options) > 2
            ),
        )

    def disputes(self) -> pd.DataFrame:
        table, form = self.desk.queue.table, self.form
        for name in ("verdict", "band", "tour"):
            table = table[table[name].astype("str") == form[name]] if form[name] else table
        if form["station"]:
            words, exact = tuple(spellings(form["station"])), self.station()
            calls = (table[side].astype("str") for side in ("station", "partner_station"))
            own, other = (each == exact if exact else each.str.startswith(words) for each in calls)
            table = table[own | other]
        return table

    def station(self) -> str:
        """The station that the queue is filtered by, once its whole call is typed."""
        return next((each for each in spellings(self.form["station"]) if each in self.desk.stations), "")
