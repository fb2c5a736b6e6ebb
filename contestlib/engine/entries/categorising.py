"""An entry's categories: what its header declares, where it therefore stands, and where the two contradict each other."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import cached_property, lru_cache

import numpy as np

from contestlib.core.i18n import Message
from contestlib.core.radio import BAND_NAMES, MODE_NAMES, latin
from contestlib.core.records import Finding, Intake, Log, Operator, Proposal
from contestlib.geography.countries import prefix_of
from contestlib.geography.subjects import cq_zone
from contestlib.intake.qso_lines.spellings import MODES, read_frequency
from contestlib.regulation import Regulation
from contestlib.rules.entry import Entry
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.categories import Category

_KINDS = {
    "multi": r"MULTI(?: ?(?:OP|ONE|TWO|SINGLE|MULTI)\w*)?|MO|MOST|MOAB|MOMB|MOSB",
    "single": r"SINGLE(?: ?OP\w*)?|SO|SOAB|SOSB|SOMB",
}
_POWERS = {"QRP": "QRP", "LOW": "LOW", "LP": "LOW", "HIGH": "HIGH", "HP": "HIGH"}
_TRANSMITTERS = {"ONE": "ONE", "SINGLE": "ONE", "TWO": "TWO", "MULTI": "UNLIMITED", "UNLIMITED": "UNLIMITED"}
_CHECK_LOG = re.compile(rf" (?:CHECK ?(?:LOG)?|{latin('КОНТРОЛ')}\w*) ")
_CLASS_TAGS = ("CATEGORY-OPERATOR", "CATEGORY")

# The categories of an entry that names these ones.
Placing = Callable[[Entry, list[Category]], tuple[str, ...]]
# The endings of a patronymic, and of a surname.
_WOMAN = (
    re.compile(r"(?:вна|чна|кызы|vna|chna)$"),
    re.compile(r"(?:[оеё]ва|[иы]на|[сц]кая|[oe]va|ina|skaya)$"),
)
_MAN = re.compile(r"(?:ич|оглы|vich)$"), re.compile(r"(?:[оеё]в|[сц]кий|[oe]v|skiy)$")


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """Text as words between single spaces, so that `soab_lp` and `SOAB-LP` are one name."""
    return " " + " ".join(re.findall(r"[^\W_]+", latin(text))) + " "


class Header:
    """Reads only the CATEGORY tags and the letter's subject."""

    def __init__(self, logs: Iterable[Log], regulation: BaseRegulation) -> None:
        self._logs = tuple(logs)
        self._regulation = regulation

    def _texts(self, *tags: str) -> list[str]:
        return [words(text) for tag in tags for log in self._logs for text in log.tags.get(tag, ())]

    @cached_property
    def check_log(self) -> bool:
        return any(_CHECK_LOG.search(text) for text in self._texts(*_CLASS_TAGS))

    @cached_property
    def kind(self) -> str:
        for text in self._texts(*_CLASS_TAGS):
            for kind, pattern in _KINDS.items():
                if re.search(f" (?:{pattern}) ", text):
                    return kind
        return ""

    @cached_property
    def power(self) -> str:
        said = "".join(self._texts("CATEGORY-POWER", *_CLASS_TAGS)).split()
        return next((_POWERS[word] for word in said if word in _POWERS), "")

    @cached_property
    def bands(self) -> frozenset[str]:
        """The contest's bands that it names; none when it says ALL or nothing."""
        known = self._regulation.air.bands
        typed = (
            word
            for log in self._logs
            for word in re.split(r"[\s;/+-]+|,(?!\d+\s*[GГ])", latin(log.tag("CATEGORY-BAND")))
        )
        said = {read[0] for word in typed if (read := read_frequency(word, known))}
        return frozenset({*said, *"".join(self._texts("CATEGORY")).split()} & set(known))

    @cached_property
    def modes(self) -> frozenset[str]:
        """The contest's modes that it names; none when it says MIXED or nothing."""
        air, said = self._regulation.air, "".join(self._texts("CATEGORY-MODE", "CATEGORY")).split()
        named = air.modes_named([MODES[word] for word in said if MODES.get(word)])
        return frozenset(mode for mode in air.modes if air.mode_of(mode) in named)

    @cached_property
    def assisted(self) -> bool | None:
        said = "".join(self._texts("CATEGORY-ASSISTED", *_CLASS_TAGS))
        return not re.search(r" (?:NON|NO|UN) ?ASSISTED ", said) if "ASSISTED " in said else None

    @cached_property
    def transmitters(self) -> str:
        said = [word for text in self._texts("CATEGORY-TRANSMITTER") for word in text.split()]
        said += re.findall(r"MULTI ?(ONE|SINGLE|TWO|MULTI|UNLIMITED)\b", "".join(self._texts(*_CLASS_TAGS)))
        return next((_TRANSMITTERS[word] for word in said if word in _TRANSMITTERS), "")

    @cached_property
    def operators(self) -> int | None:
        """How many, where it says MULTI-OP-2."""
        found = re.search(r" MULTI ?OP ?(\d) ", "".join(self._texts(*_CLASS_TAGS)))
        return int(found[1]) if found else None

    @cached_property
    def unknown_power(self) -> str:
        """CATEGORY-POWER as typed, where it says something else than HIGH, LOW or QRP."""
        return "" if self.power else " ".join(log.tag("CATEGORY-POWER") for log in self._logs).strip()

    @cached_property
    def overlays(self) -> frozenset[str]:
        texts = self._texts("CATEGORY-OVERLAY", *_CLASS_TAGS)
        known = (category.when.overlay for category in self._regulation.categories)
        return frozenset(name for name in known if name and any(words(name) in text for text in texts))

    @cached_property
    def named(self) -> list[Category]:
        """The categories that it names; failing that, those that the letter's subject names."""
        in_header = self._named_in(self._texts(*_CLASS_TAGS, "CATEGORY-OVERLAY"))
        return in_header or self._named_in([words(log.mail_subject) for log in self._logs])

    def _named_in(self, texts: list[str]) -> list[Category]:
        named: list[Category] = []
        for text in texts:
            hits = [
                (words(name), category)
                for category in self._regulation.categories
                for name in (category.id, *category.aliases)
                if words(name) in text
            ]
            # SOAB-LP is not SOAB as well.
            longer = {name for name, _category in hits}
            named += [
                category for name, category in hits if not any(name in other for other in longer - {name})
            ]
        return named

    @cached_property
    def separate_category(self) -> str:
        """What makes this log an entry of its own, if anything: a category's id, or the bands that several share."""
        separate = [category for category in self._regulation.categories if category.separate_entry]
        named, bands = (self.named, self.bands) if separate else ([], frozenset())
        for category in separate:
            if category in named or (category.when.bands and set(category.when.bands) == bands):
                return part_of(category, self._regulation)
        return ""


class Headers:
    """Most logs declare just what many others do, so each declaration is worked out once."""

    def __init__(self, regulation: BaseRegulation) -> None:
        self._regulation = regulation
        self._known: dict[Hashable, Header] = {}

    def of(self, logs: Sequence[Log]) -> Header:
        said = tuple(
            (
                log.mail_subject,
                *((tag, *texts) for tag, texts in log.tags.items() if tag.startswith("CATEGORY")),
            )
            for log in logs
        )
        if said not in self._known:
            self._known[said] = Header(logs, self._regulation)
        return self._known[said]


def part_of(category: Category, regulation: BaseRegulation) -> str:
    """What tells an entry in this category from the other entries of its call."""
    if not category.separate_entry:
        return ""
    alike = [
        other
        for other in regulation.categories
        if other.separate_entry and other.when.bands == category.when.bands
    ]
    return "-".join(category.when.bands) if category.when.bands and len(alike) > 1 else category.id


def classify(
    entry: Entry, header: Header, regulation: Regulation, assigned: list[Category], scored: bool
) -> Iterator[Finding]:
    """Fill in what the entry declares, and its categories. `assigned` and `scored` are the judge's word."""
    named = assigned or header.named
    _declare(entry, header, named, regulation)
    entry.facts = facts_of(entry, regulation)
    if header.check_log and not (assigned or scored):
        entry.check_reason = Message("Sent as a check log")
        return
    entry.categories = _categories(entry, named, assigned, regulation)
    if not entry.categories:
        entry.check_reason = Message("Fits no category")
        entry.check_clause = regulation.categories[0].clause
        message = Message("The log fits no category, so it is a check log. Assign one if that is wrong.")
        yield entry.finding("no_category", "warning", message)
    if not assigned:
        yield from doubts(
            entry, header, regulation, lambda other, names: _categories(other, names, [], regulation)
        )


def drop_empty_tables(entry: Entry, intake: Intake, regulation: Regulation) -> None:
    """Take the entry out of each added category on whose bands, modes and tours it has logged nothing."""
    partial = [category for category in map(regulation.category, entry.categories[1:]) if category.is_partial]
    if not partial:
        return
    lines = intake.lines.iloc[[row for log in entry.logs for row in log.rows]]
    lines = lines[~(lines["x_qso"] | lines["band"].isin(entry.leaves))]
    band = np.array([BAND_NAMES.index(name) for name in lines["band"]], int)
    mode = np.array([MODE_NAMES.index(regulation.air.mode_of(name)) for name in lines["mode"]], int)
    tour = regulation.period.tour_at(lines["time"].to_numpy())
    empty = {
        category.id for category in partial if not category.counts(band, mode, tour, regulation.air).any()
    }
    entry.categories = tuple(name for name in entry.categories if name not in empty)


def _categories(
    entry: Entry, named: list[Category], assigned: list[Category], regulation: Regulation
) -> tuple[str, ...]:
    """Return the entry's main category and those added to it; none if no main one fits."""
    ids = {category.id for category in named}

    def fits(category: Category) -> bool:
        when = category.when
        return when.holds_for(entry, category.id in ids) and (when.operators == "listener") == entry.listener

    mains = [category for category in regulation.categories if not category.added_to and fits(category)]
    main = _main(entry, mains, named, assigned, regulation)
    if main is None:
        return ()
    added = [category for category in assigned if category.added_to]
    # A list of several categories from the judge is complete as it is.
    if len(assigned) < 2:
        open_to = (category for category in regulation.categories if main.id in category.added_to)
        added += [category for category in open_to if fits(category) and category not in added]
    return main.id, *(category.id for category in added)


def _declare(entry: Entry, header: Header, named: list[Category], regulation: Regulation) -> None:
    """Fill in what the header declares. Where it is silent, the categories that it names speak for it."""

    def implied(key: str) -> tuple[str, ...]:
        """What the named categories agree on."""
        values = {getattr(category.when, key) or () for category in named}
        value = values.pop() if len(values) == 1 else ()
        return (value,) if isinstance(value, str) else value

    by_count = {0: "", 1: "single"}.get(len(entry.operators), "multi")
    entry.kind = "listener" if entry.listener else header.kind or next(iter(implied("operators")), by_count)
    entry.power = header.power or next(iter(implied("power")), "HIGH")
    entry.bands = frozenset(implied("bands")) or header.bands or frozenset(regulation.air.bands)
    entry.bands = frozenset([entry.part]) if entry.leaves else entry.bands
    entry.modes = frozenset(implied("modes")) or header.modes or frozenset(regulation.air.modes)
    entry.transmitters = header.transmitters or next(iter(implied("transmitters")), "ONE")
    entry.assisted = (
        any(category.when.assisted for category in named) if header.assisted is None else header.assisted
    )
    entry.overlays = header.overlays | set(implied("overlay"))


def _main(
    entry: Entry,
    mains: list[Category],
    named: list[Category],
    assigned: list[Category],
    regulation: Regulation,
) -> Category | None:
    """The judge's word decides; then a category that may be declared, if the log came in time; then the first fit."""
    if assigned:
        own = [category for category in assigned if not category.added_to]
        hosts = assigned[0].added_to
        open_to = own or [category for category in mains if category.id in hosts]
        return open_to[0] if open_to else regulation.category(hosts[0])
    hours = regulation.logs.declare_hours
    in_time = (
        hours is None
        or entry.received is None
        or entry.received <= regulation.period.end_utc + timedelta(hours=hours)
    )
    declared = [
        category
        for category in mains
        if category.may_be_declared
        and in_time
        and (category in named or category.when.bands or category.when.overlay)
    ]
    return next(
        iter([category for category in declared if category.separate_entry] or declared or mains), None
    )


def doubts(entry: Entry, header: Header, regulation: Regulation, placing: Placing) -> Iterator[Finding]:
    """Yield a finding for each way in which the header or the people contradict the entry's category."""
    conditions, named = [category.when for category in regulation.categories], header.named
    if entry.categories:
        yield from _named(entry, named)
    if entry.foreign or entry.listener:
        return
    ranks = [person.rank for person in entry.operators]
    if any(when.min_rank for when in conditions) and not (ranks and all(ranks)):
        message = Message("An operator's sport rank is not stated, so it counts as no rank.")
        yield entry.finding("no_rank", "warning", message)
    if any(when.power for when in conditions) and header.unknown_power:
        message = Message(
            "The power {power} is not HIGH, LOW or QRP; taken as HIGH.", power=header.unknown_power
        )
        yield entry.finding("power", "warning", message)
    count = len(entry.operators)
    kind = "multi" if count > 1 else "single"
    if (
        any(when.operators for when in conditions)
        and count
        and (kind != entry.kind or header.operators not in (None, count))
    ):
        message = Message(
            "The declared category does not agree with the number of operators listed ({count}).", count=count
        )
        yield entry.finding(
            "operator_count", "warning", message, _proposal(entry, placing(replace(entry, kind=kind), named))
        )
    if entry.categories:
        yield from _younger(entry, regulation, placing)
        yield from _sex(entry, named, regulation, placing)


def _proposal(entry: Entry, categories: tuple[str, ...]) -> Proposal | None:
    return (
        Proposal("set_entry", {"station": entry.name, "category": ",".join(categories)})
        if categories
        else None
    )


def _named(entry: Entry, named: list[Category]) -> Iterator[Finding]:
    """Several categories may share a name; the entry need stand in only one of them."""
    own = [category for category in named if category.id in entry.categories]
    names = {name for category in own for name in (category.id, *category.aliases)}
    # Beside a category that it does stand in, only one that its age or its crew rules out is worth a word.
    missed = [
        category
        for category in named
        if names.isdisjoint((category.id, *category.aliases))
        and (not own or category.when.max_age or category.when.min_age or category.when.max_operators)
    ]
    if missed:
        message = Message(
            "The log names the category {named}, but by the regulation it stands in {category}.",
            named=missed[0].id,
            category=", ".join(entry.categories),
        )
        yield entry.finding("category_differs", "warning", message, _proposal(entry, entry.categories))


def _younger(entry: Entry, regulation: Regulation, placing: Placing) -> Iterator[Finding]:
    """A youth in a group with no limit of age, where there is one for youths."""
    own = [regulation.category(name) for name in entry.categories]
    if any(category.when.max_age or category.for_women or category.separate_entry for category in own):
        return
    for youth in (
        category for category in regulation.categories if category.when.max_age and not category.added_to
    ):
        # Declaring it in place of what the header says would put the entry there.
        if own[0].when.named == youth.when.named and youth.id in (categories := placing(entry, [youth])):
            message = Message(
                "The entry stands in {category}, but by its age ({age}) it belongs in {other}.",
                category=own[0].id,
                age=entry.age,
                other=youth.id,
            )
            yield entry.finding("category_by_age", "warning", message, _proposal(entry, categories))
            return


def _sounds_like(person: Operator, endings: tuple[re.Pattern[str], re.Pattern[str]]) -> bool:
    """By the patronymic; without one, by the surname."""
    return bool(
        endings[0].search(person.patronymic.lower())
        if len(person.patronymic) > 3
        else endings[1].search(person.surname.lower())
    )


def _sex(entry: Entry, named: list[Category], regulation: Regulation, placing: Placing) -> Iterator[Finding]:
    """Yield a finding on a man in a women's category, or on a woman who has not declared one."""
    if not (womens := [category for category in regulation.categories if category.for_women]):
        return
    own = [category for category in womens if category.id in entry.categories]
    if own and any(_sounds_like(person, _MAN) for person in entry.operators):
        categories = placing(
            replace(entry, overlays=entry.overlays - {"YL"}),
            [category for category in named if not category.for_women],
        )
        message = Message(
            "The entry stands in the women's category {category}, but an operator's name is a man's.",
            category=own[0].id,
        )
        yield entry.finding("category_by_sex", "warning", message, _proposal(entry, categories))
    elif not own and entry.operators and all(_sounds_like(person, _WOMAN) for person in entry.operators):
        categories = placing(
            replace(entry, overlays=entry.overlays | {"YL"}),
            [*womens, *(category for category in named if category.added_to)],
        )
        if theirs := [category.id for category in womens if category.id in categories]:
            message = Message(
                "The operator's name is a woman's, but the log does not declare the women's category {category}.",
                category=theirs[0],
            )
            yield entry.finding("category_by_sex", "warning", message, _proposal(entry, categories))


def facts_of(entry: Entry, regulation: Regulation) -> dict[str, str]:
    """An entry's own attributes, for the conditions of categories, awards and teams."""
    facts = entry.home._asdict() | {
        "call": entry.station,
        "prefix": prefix_of(entry.station),
        "subject": entry.subject,
        "federal_district": entry.federal_district,
        "cq_zone": cq_zone(entry.subject) or entry.home.cq_zone,
        "country": entry.country,
        "foreign_country": entry.country if entry.foreign else "",
    }
    for field in regulation.exchange.fields:
        sent = entry.sent.get(field.name, "")
        facts |= {
            part.name: sent if sent and field.holds(sent, part) else "" for part in (field, *field.one_of)
        }
    for value in regulation.values:
        source = facts[value.source] if value.source in facts else latin(entry.tag(value.source))
        facts[value.name] = source and value.of(source)
    return facts
