"""The classes that kinds of rule are made from.

Each section of the file has a family, which says what its kinds must have: `Check`, `Scoring`, `Exclusion` and
`TeamRule`. The other classes hold what several kinds of one family share, such as `Counted` for bonuses and
multipliers and `BandRule` for the limits on changing band.
"""

import inspect
import pkgutil
import re
from abc import abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from types import ModuleType
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, cast, get_args

import numpy as np
from pydantic import Field

from contestlib.core.columns import Column, group_ids
from contestlib.core.i18n import Message, _
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.sections import Choices, Count, Percent, Rule, Scope, Text, once
from contestlib.geography.countries import country_name
from contestlib.rules.entry import Entry
from contestlib.rules.formulas import MOST_POINTS, attributes_named, figure_text, formula_mistakes
from contestlib.rules.records.checked import Checked
from contestlib.rules.records.facts import Conditional, Facts, Values
from contestlib.rules.records.measures import Distinct
from contestlib.rules.records.qsos import Qsos
from contestlib.rules.records.sheet import Bound, Limit, PerNew, ScoreSheet, TermKind
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.conditions import Attribute, Condition, attributes
from contestlib.rules.sections.keys import Mistake, Refers

_SCOPE_NAMES: dict[str, Callable[[int], str]] = {
    "band": BAND_NAMES.__getitem__,
    "mode": MODE_NAMES.__getitem__,
    "tour": str,
}


@dataclass(frozen=True)
class Qso:
    """A line of R3AA's log. The correspondent logged the QSO as it really was."""

    call: str
    minute: int  # from the start
    khz: int = 3520
    mode: str = "CW"
    serial: int | None = None  # sent; None: the line's number
    late: int = 0  # R3AA logged it so many minutes late
    # call, serial: R3AA miscopied it. nil: the other log lacks the QSO. no_log: there is no other log.
    slip: Literal["", "call", "serial", "nil", "no_log"] = ""


@dataclass(frozen=True)
class Worked:
    """The worked example that every kind carries: a few QSOs of one station, and what they come to.

    They are made in a practice contest: two tours of an hour from 12:00, on 160, 80, 40 and 20 m, CW and phone, with a
    tolerance of 2 minutes, one category `ALL`, and a point a QSO unless the kind itself gives points. Besides a serial,
    each station sends what stands here. R3AA is the one whose score is worked out.

        call   zone  age  locator  subject
        R3AA   1     40   KO85SS   MA
        R3AB   1     40   KO85SS   MA
        R9CC   2     40   MO06HU   SV
        R0CD   3     40   PN78ML   HK
        DL1EE  1     40   JO62QM   (Germany)
    """

    keys: str  # the rule's, in TOML
    qsos: Sequence[Qso]
    score: int  # R3AA's; for a rule of teams, its team's
    status: str = "scored"
    finding: str = ""  # the code of a finding that R3AA gets
    header: Mapping[str, str] = field(default_factory=dict)  # tags of R3AA's log
    beside: str = ""  # more of the regulation, in TOML, that stands above the rule
    function: Callable[..., Any] | None = None  # registered as `worked`


class Kind(Rule):
    """A kind's fields are its keys."""

    worked: ClassVar[Worked]
    only_one: ClassVar[bool] = False  # a regulation may have it once

    kind: str

    @abstractmethod
    def describe(self) -> str:
        """What it comes to, in a sentence in the current language."""

    def mistakes(self, regulation: BaseRegulation) -> Iterator[Mistake]:
        """What is wrong with it that the types of its keys cannot say."""
        yield from ()

    def idle_figures(self, regulation: BaseRegulation) -> Iterator[Message]:
        """Yield a warning for each of its figures that can never count."""
        yield from ()

    @property
    def attributes(self) -> Collection[str]:
        """Those of the stations that its own keys depend on, so that a missing one is reported."""
        return ()


class Check(Kind):
    """In `[[checks]]`: decides whether QSOs count, or only warns."""

    @abstractmethod
    def apply(self, checked: Checked) -> None:
        """Enter its effect, by the methods of `checked`."""

    def reprice(self, sheet: ScoreSheet) -> None:
        """Once the lines' points are known, give a share of them to the lines that it has excused."""


class Scoring(Kind):
    """In `[[scoring]]`: makes a part of the score."""

    @abstractmethod
    def apply(self, sheet: ScoreSheet) -> None:
        """Add its term to the sheet."""


class Priced(NamedTuple):
    """What a rule gives each line."""

    figures: Column  # NaN where a formula has no value
    workings: Callable[[int], str] | None = None  # how a line's figure comes about, if it is not plain


class LineRule(Scoring, Conditional):
    """Gives each QSO a figure: its points, or a factor on them."""

    @property
    def figures(self) -> Mapping[str, object]:
        """Its numbers and formulas, by their keys."""
        return {}

    @property
    def attributes(self) -> Collection[str]:
        return attributes_named(*self.figures.values())

    def mistakes(self, regulation: BaseRegulation) -> Iterator[Mistake]:
        for key, figure in self.figures.items():
            yield from formula_mistakes(key, figure, regulation)

    def enter(self, sheet: ScoreSheet, priced: Priced, sign: str, most: int) -> tuple[Column, Column]:
        """Return the lines that the rule applies to and their figures, and tell the sheet how to explain them.

        A figure that is missing, below 0 or above `most` is taken as 0, and its line is a finding.
        """
        lines, applies = sheet.qsos.lines, self.applies_to(sheet.facts)
        figures, workings = priced
        if any(isinstance(figure, str) for figure in self.figures.values()):
            sheet.has_formulas = True
            sound = (figures >= 0) & (figures <= most)
            figures = np.where(sound, figures, 0)
            what = Message(
                "The formula (clause {clause}) has no value from 0 to {most} for some QSOs, and 0 is taken.",
                clause=self.clause,
                most=most,
            )
            claimed = ~(lines.x_qso | lines.unreadable | lines.listening)
            sheet.checked.warn("formula_no_value", applies & claimed & ~sound, what)
        shown = workings or (lambda line: figure_text(figures[line]))
        sheet.workings.append(lambda line: f"{sign} {shown(line)}" if applies[line] else "")
        return applies, figures


class LinePoints(LineRule):
    """Gives each QSO points. All such rules together make the sheet's first term."""

    @abstractmethod
    def price(self, facts: Facts) -> Priced:
        """Return what each line is worth if it counts. A fraction is rounded, a half up."""

    def apply(self, sheet: ScoreSheet) -> None:
        applies, points = self.enter(sheet, self.price(sheet.facts), "+", MOST_POINTS)
        sheet.full_points += (
            np.floor(points + 0.5).astype(np.int64) if points.dtype.kind == "f" else points
        ) * applies


class Exclusion(Kind):
    """In `[[removals]]`: takes an entry out of the standings."""

    to: Annotated[
        Literal["removed", "check_log"],
        Message("What becomes of the entry"),
        Choices(removed=Message("it is removed"), check_log=Message("it stays as a check log")),
    ] = "removed"
    # It holds for these entries only.
    when: Annotated[Condition, Message("Only for entries")] = Field(default_factory=Condition)

    @property
    def only(self) -> list[str]:
        """Those two keys, as parts of a sentence."""
        return [_("it stays as a check log") if self.to == "check_log" else "", self.when.describe()]

    @abstractmethod
    def limit(self, sheet: ScoreSheet) -> Limit:
        """Return what is counted against an entry, and out of how many."""

    def bound(self, sheet: ScoreSheet) -> Bound:
        status: Literal["removed", "check"] = "check" if self.to == "check_log" else "removed"
        return Bound(self.limit(sheet), 0, status, self.clause, sheet.entries_that(self.when))


class Removal(Exclusion):
    """An exclusion that holds only when the share is over `percent`."""

    percent: Annotated[Percent, Message("Over this share, %")]

    def bound(self, sheet: ScoreSheet) -> Bound:
        return super().bound(sheet)._replace(percent=self.percent)


class Member(NamedTuple):
    entry: int | None  # None: the team has nobody in the category
    category: str
    brings: int  # a score or a place


class Rankings(NamedTuple):
    """What a rule of teams may read of the individual standings."""

    entries: Sequence[Entry]
    orders: Mapping[str, Mapping[int, int]]  # by category, then by scored entry: its position, from 1
    too_small: Collection[str]  # the categories with too few entries for places


class TeamRule(Kind):
    """In `[teams]` and `[[tables]]`: says who counts for a team."""

    # Members bring places, and the lowest sum wins; otherwise scores, the highest.
    by_places: ClassVar[bool] = False

    title: Annotated[Text | None, Message("Heading in the protocol")] = None
    of: Annotated[
        str,
        Refers(lambda regulation: [*attributes(regulation), "club"]),
        Message("A team is"),
        Choices(club=Message("a club")),
    ] = "subject"

    @property
    def attributes(self) -> Collection[str]:
        return [self.of]

    def team_of(self, entry: Entry) -> str:
        """Empty for an entry in no team."""
        if self.of == "club":
            # One club is spelt in many ways; capitals, quotes and spaces at least must not part it.
            return " ".join(re.sub(r"[\"'«»“”„.,]", " ", entry.tag("CLUB")).upper().replace("Ё", "Е").split())
        return entry.facts[self.of]

    @abstractmethod
    def members(self, scores: Mapping[int, int], rankings: Rankings) -> list[Member]:
        """Who counts for one team, given the scores of its scored entries. With nobody it does not stand."""


class Counted(Scoring, Conditional):
    """Counts each new value of the correspondents once in each `per`."""

    title: Annotated[Text, Message("Heading in the protocol")]
    of: Annotated[Attribute, Message("For each new")]
    per: Annotated[tuple[Scope, ...], Message("Anew in each")] = ()
    # The station's own value counts too, in each `per` in which it has a credited QSO.
    own: Annotated[bool, Message("The station's own counts too")] = False
    max: Annotated[Count | None, Message("At most so many count")] = None

    @property
    def attributes(self) -> list[str]:
        return [self.of]

    def term(self, facts: Facts, kind: TermKind, worth: int = 1) -> PerNew:
        """Worked out once, since a limit on changing band may ask for the multipliers before the score does."""
        if (key := (id(self), kind, worth)) not in facts.terms:
            facts.terms[key] = self._term(facts, kind, worth)
        return cast(PerNew, facts.terms[key])

    def _term(self, facts: Facts, kind: TermKind, worth: int) -> PerNew:
        qsos, values, applies = facts.qsos, facts.partner(self.of), self.applies_to(facts)
        own = None
        if self.own:
            home = facts.own(self.of)
            own = _distinct(qsos, home._replace(ids=home.ids * applies), self.per, alike=True)
            applies &= values.ids != home.ids
        term = count_new(
            qsos, kind, self.title, self.clause, values._replace(ids=values.ids * applies), self.per, worth
        )
        return replace(term, own=own, most=self.max)

    @property
    def how(self) -> list[str]:
        """The keys, as parts of a sentence."""
        return [
            once(self.per),
            _("the station's own counts too") if self.own else "",
            _("at most {count}", count=self.max) if self.max else "",
            *self.only,
        ]


def _distinct(qsos: Qsos, values: Values, per: tuple[str, ...], alike: bool) -> Distinct:
    key = group_ids(qsos.lines.entry, *([] if alike else [values.ids]), *qsos.scope(per))
    key[(values.ids == 0) | qsos.lines.listening] = -1
    return Distinct(key, values.doubtful)


def count_new(
    qsos: Qsos,
    kind: TermKind,
    title: object,
    clause: str,
    values: Values,
    per: tuple[str, ...],
    worth: int,
    alike: bool = False,
) -> PerNew:
    """`worth` for every new value in each `per`; with `alike` all values are one and the same."""
    scope = qsos.scope(per)

    def named(lines: Column) -> str:
        groups: dict[tuple[int, ...], list[str]] = {}
        for line in lines:
            where = tuple(int(column[line]) for column in scope)
            groups.setdefault(where, []).append(country_name(values.words[values.ids[line]]))
        said = []
        for where, texts in sorted(groups.items()):
            place = " ".join(str(_SCOPE_NAMES[name](value)) for name, value in zip(per, where, strict=True))
            said.append(": ".join(filter(None, (place, ", ".join(sorted(texts))))))
        return "; ".join(said)

    count = _distinct(qsos, values, per, alike)
    return PerNew(
        kind=kind, label=title, clause=clause, applies=qsos.transmits, count=count, worth=worth, named=named
    )


def zones_of(qsos: Qsos, name: str) -> tuple[Column, Column]:
    """The zone sent and the zone received, as numbers; -1 where there is none."""
    numbers = qsos.lines.values[name].numbers
    return numbers[qsos.own(name)], numbers[qsos.received(name)]


class Moves(NamedTuple):
    """The lines that a rule holds for: sender after sender, each in order of time."""

    lines: Column
    sender: Column  # an id of the entry, or of its transmitter
    spot: Column  # an id of the band, or of the band and mode


class BandRule(Check):
    # It holds for these entries only.
    when: Annotated[Condition, Message("Only for entries")] = Field(default_factory=Condition)
    # A change of mode counts as a change too.
    with_mode: Annotated[bool, Message("A change of mode counts too")] = False
    per_transmitter: Annotated[bool, Message("For each transmitter apart")] = False

    def moves(self, qsos: Qsos) -> Moves:
        """Withdrawn lines and those outside the period make no change."""
        lines = qsos.lines
        limited = qsos.of_entry([not entry.listener and self.when.holds_for(entry) for entry in qsos.entries])
        order = qsos.by_time[(limited & qsos.inside & (qsos.band > 0) & ~lines.x_qso)[qsos.by_time]]
        sender = group_ids(lines.entry[order], np.maximum(lines.transmitter[order], 0) * self.per_transmitter)
        together = np.argsort(sender, kind="stable")
        order = order[together]
        # A station's changes are those of its own log, whatever a correspondent has for one QSO.
        band = np.where(lines.band[order] > 0, lines.band[order], qsos.band[order])
        mode = np.where(lines.family[order] > 0, lines.family[order], qsos.mode[order])
        return Moves(order, sender[together], group_ids(band, mode * self.with_mode))

    @property
    def how(self) -> list[str]:
        return [
            _("a change of mode counts too") if self.with_mode else "",
            _("for each transmitter") if self.per_transmitter else "",
            self.when.describe(),
        ]


def kind_in(module: ModuleType, family: type[Kind]) -> type[Kind]:
    """The module's kind. One that lacks a part is refused, so that it cannot load and do nothing."""
    name = module.__name__.rpartition(".")[2]
    own = (
        member
        for member in vars(module).values()
        if inspect.isclass(member) and member.__module__ == module.__name__
    )
    kinds = [member for member in own if issubclass(member, family)]
    if len(kinds) != 1:
        raise TypeError(f"{module.__name__} must define one subclass of {family.__name__}")
    (kind,) = kinds
    missing = sorted(kind.__abstractmethods__)
    if get_args(kind.model_fields["kind"].annotation) != (name,):
        missing.append(f'kind: Literal["{name}"]')
    if "worked" not in vars(kind):
        missing.append("worked")
    if missing:
        raise TypeError(f"{module.__name__} lacks {', '.join(missing)}")
    return kind


def kinds_of(section: str, family: type[Kind]) -> list[type[Kind]]:
    """Find the kinds of a section, such as `checks`: each module in the package of that name is one."""
    package = import_module(f"contestlib.rules.{section}")
    modules = pkgutil.iter_modules(package.__path__, f"{package.__name__}.")
    return [kind_in(import_module(module.name), family) for module in modules]
