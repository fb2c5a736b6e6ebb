"""A paper log, typed in."""

from functools import partial
from zoneinfo import ZoneInfo

from contestlib.core.i18n import Message, _
from contestlib.regulation import Regulation
from contestlib.workbook.answers import added
from contestlib.workbook.controls import action
from contestlib.workbook.facts import OPERATORS_HINT, categories
from contestlib.workbook.markup import Tag, hint, notice, pane, panes, row, tag
from contestlib.workbook.outcomes import Answer
from contestlib.workbook.screen import Screen

# What is sent and what is received in the example, by the kind of field.
_EXAMPLES = {
    "rst": ("59", "59"),
    "serial": ("001", "007"),
    "number": ("12", "34"),
    "zone": ("2", "3"),
    "age": ("15", "17"),
    "district": ("HK06", "PK01"),
    "locator": ("LO88DA", "LO87CX"),
    "code": ("AB", "CD"),
}


def example(regulation: Regulation, local_time: bool) -> dict[str, str]:
    """The words of a line that this regulation takes, under their names."""
    period, air, fields = regulation.period, regulation.air, regulation.exchange.fields
    start = period.start_utc.astimezone(ZoneInfo(period.timezone if local_time else "UTC"))
    words = {_("time"): f"{start:%H%M}"}
    words |= {_("band"): air.bands[0]} if len(air.bands) > 1 else {}
    words |= {_("mode"): air.modes[0]} if len(air.modes) > 1 else {}
    words[_("call")] = "RA9AAA"
    for side, title in enumerate((Message("sent: {field}"), Message("received: {field}"))):
        values = [_EXAMPLES.get(each.kind, ("1", "2"))[side].zfill(each.digits or 0) for each in fields]
        words[_(title.text, field=", ".join(str(each.title) for each in fields))] = " ".join(values)
    return words


class PaperLog(Screen):
    title = Message("A paper log")

    def draw(self) -> Tag:
        form, regulation = self.form, self.contest.regulation
        timezone = regulation.period.timezone
        clocks = {"local": _("local time") + f" ({timezone})"} if timezone != "UTC" else {}
        header = pane(
            form.text("call", _("Call")),
            form.choice("category", _("Category"), categories(self)),
            form.lines("operators", f"{_('Operators')}. {OPERATORS_HINT}"),
            form.choice("clock", _("The log's time"), clocks | {"utc": "UTC"}, then=lambda: None),
            width="side",
        )
        words = example(regulation, form["clock"] == "local")
        line = " ".join(words.values())
        lines = pane(
            notice(
                _("A line for each QSO, like this:"),
                " ",
                tag("code", tag("b", line)),
                tag("small", " · ".join(words)),
                kind="info",
            ),
            form.lines("qsos", _("QSOs of the log"), rows=13, placeholder=line, data_code=True),
            foot=row(
                action(_("Save the log"), self._save, "primary"),
                hint(_("Write - for what the log leaves out.")),
            ),
        )
        return panes(header, lines)

    def _save(self) -> Answer:
        form = self.form
        form.require("call", _("Call"))
        typed = form["call"], form["qsos"], form["category"], form["operators"], form["clock"] == "local"
        answer = added(self.contest, lambda: [self.contest.add_paper_log(*typed)], self.desk.judge)
        answer.after_undo = partial(self._retype, dict(form.typed))
        form.clear("call", "qsos", "operators")
        return answer

    def _retype(self, typed: dict[str, str]) -> None:
        self.form.typed = typed
