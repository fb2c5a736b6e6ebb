"""What a log's header declares about its category."""

import re
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property, lru_cache

from contestlib.core.radio import latin
from contestlib.core.records import Log
from contestlib.intake.qso_lines.spellings import MODES, read_frequency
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
