"""Building blocks of the files that people write: the regulation and the settings.

A key describes itself in its annotation: a `Message` there is its label, and `Choices` are the words for its values.
The form, and the regulation in words, are made from these.

    after: Annotated[Literal["credited", "logged"], Message("A repeat is one after"), Choices(...)] = "credited"

A rule describes itself in a sentence, which is put together by `listed`, `once` and `sentence`.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from contestlib.core.i18n import Message, _, current_language
from contestlib.core.radio import BANDS, MODE_FAMILIES
from contestlib.core.records import RANKS
from contestlib.core.verdicts import BIT, VERDICTS

_MOST_NAMED = 12
_WORDS = {
    "band": Message("band"),
    "mode": Message("mode"),
    "tour": Message("tour"),
    "time": Message("time"),
    "date": Message("date"),
    **{code: Message("“{name}”", name=VERDICTS[code]) for code in BIT},
}


class Choices:
    """The words for a key's values."""

    def __init__(self, **words: object) -> None:
        self.words = words


@dataclass(frozen=True, eq=False)
class Among:
    """Lets through only the texts of a fixed list."""

    choices: Collection[str]

    def __call__(self, value: str) -> str:
        if value not in self.choices:
            raise ValueError(_("expected one of: {choices}", choices=", ".join(self.choices)))
        return value


def one_of(choices: Collection[str]) -> AfterValidator:
    return AfterValidator(Among(choices))


def compiles(pattern: str) -> str:
    try:
        re.compile(pattern)
    except re.error:
        raise ValueError(_("expected a regular expression")) from None
    return pattern


Band = Annotated[str, one_of(BANDS)]
Mode = Annotated[str, one_of(MODE_FAMILIES)]
Rank = Annotated[str, one_of(RANKS)]
Scope = Literal["band", "mode", "tour"]
Count = Annotated[int, Field(ge=1, le=1_000_000)]
Amount = Annotated[int, Field(ge=0, le=1_000_000)]
Percent = Annotated[float, Field(ge=0, le=100)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    # In TOML: the keys that the form gives a new one, where its own guess is poor.
    starter: ClassVar[str] = ""


class Text(Section):
    """Words in both languages; a plain string in the file stands for both."""

    ru: str
    en: str

    @model_validator(mode="before")
    @classmethod
    def _plain(cls, value: Any) -> Any:
        return {"ru": value, "en": value} if isinstance(value, str) else value

    def __str__(self) -> str:
        return self.ru if current_language() == "ru" else self.en


class Rule(Section):
    clause: Annotated[str, Field(min_length=1), Message("Clause")]
    # Lets a reading tell two rules of one kind apart.
    id: Annotated[str, Message("Short name")] = ""


def listed(values: Iterable[object]) -> str:
    return ", ".join(str(_WORDS.get(str(value), value)) for value in values)


def some(names: Sequence[object]) -> str:
    """A pattern may stand for dozens of categories."""
    return listed(names) if len(names) <= _MOST_NAMED else f"{listed(names[:3])} … {names[-1]} ({len(names)})"


def once(per: Collection[str]) -> str:
    return _("once per {scope}", scope=listed(per)) if per else _("once in the contest")


def sentence(*parts: object) -> str:
    """Empty parts are left out."""
    return "; ".join(str(part) for part in parts if part) + "."
