"""What a sentence of the minutes is made of."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from contestlib.core.i18n import _
from contestlib.core.records import NO_TIME, from_minute
from contestlib.core.rulings import EntryRuling, Ruling
from contestlib.engine.judging import Judgement
from contestlib.reports.wording import band_name, moment

WHOM = "\0"  # where a sentence names its targets; no printable text has it


class Order(NamedTuple):
    """Rulings with the same `one` make one sentence, which lists all their targets."""

    one: str
    many: str  # the same of several targets
    targets: list[str]


class Ruled:
    """A ruling with its lines, as they were before any correction."""

    def __init__(self, ruling: Any, judgement: Judgement) -> None:
        self.ruling, self.judgement = ruling, judgement
        self.lines = [line for line, _name in judgement.names.find(ruling, [])]

    def of_station(self, one: str, many: str = "") -> Order:
        whom = self.owner(self.lines[0]) if self.lines else present_name(self.ruling, self.judgement)
        return Order(one, many or one, [whom])

    def read(self, line: int, column: str) -> Any:
        return self.judgement.intake.lines[column].iat[self.judgement.lines.row[line]]

    def owner(self, line: int) -> str:
        return self.judgement.entries[self.judgement.lines.entry[line]].name

    def time(self, line: int) -> str:
        minute = self.read(line, "time")
        return "" if minute == NO_TIME else f"{moment(from_minute(minute))} UTC"

    def qso(self, line: int, *notes: str) -> str:
        facts = filter(
            None,
            (
                self.time(line) or _("line {line}", line=self.read(line, "line")),
                band_name(self.read(line, "band")),
                *notes,
            ),
        )
        return f"{self.owner(line)} — {self.read(line, 'call') or '?'} ({', '.join(facts)})"

    def qsos(self) -> list[str]:
        """A QSO that is ruled on in both logs is named once."""
        named, partners, said = set(self.lines), self.judgement.qsos.partner, {}
        for line in self.lines:
            if (partner := int(partners[line])) not in said:
                said[line] = self.qso(
                    line,
                    _("in the logs of both")
                    if partner in named
                    else _("in the log of {call}", call=self.owner(line)),
                )
        return list(said.values())

    def field(self, name: str) -> str:
        side, _mark, rest = name.partition("_")
        if side in ("sent", "rcvd") and rest:
            return f"{self.field(rest)} {side_name(side)}"
        titles = {
            each.name: _("field “{name}”", name=each.title)
            for each in self.judgement.regulation.exchange.fields
        }
        common = {
            "time": _("Time"),
            "band": _("Band"),
            "mode": _("Mode"),
            "call": _("Call"),
            "call2": _("Second call"),
        }
        return titles.get(name) or common.get(name, name).lower()


def present_name(ruling: Ruling, judgement: Judgement) -> str:
    """Of the entry that a ruling is on. The call that it bore then may be another station's now."""
    meant = judgement.targets.meant_by(ruling) if isinstance(ruling, EntryRuling) else set()
    return judgement.entries[meant.pop()].name if len(meant) == 1 else ruling.station


def side_name(side: str) -> str:
    return {
        "sent": _("in the exchange sent"),
        "rcvd": _("in the exchange received"),
        "both": _("in both exchanges"),
    }[side]


def both(parts: Iterable[str]) -> str:
    return (" " + _("and") + " ").join(parts)
