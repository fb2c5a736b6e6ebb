"""Building blocks of the files that people write: the regulation and the settings."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from contestlib.core.i18n import _, current_language
from contestlib.core.radio import BANDS, MODE_FAMILIES
from contestlib.core.records import RANKS


def one_of(choices: Any) -> AfterValidator:
    def check(value: str) -> str:
        if value not in choices:
            raise ValueError(_("expected one of: {choices}", choices=", ".join(choices)))
        return value

    return AfterValidator(check)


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
    clause: Annotated[str, Field(min_length=1)]
    id: str = ""  # lets a reading tell two rules of one kind apart
