"""Building blocks of the regulation schema."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from contestlib.geography.subjects import SUBJECTS
from contestlib.i18n import _, current_language
from contestlib.radio import BANDS, MODE_FAMILIES
from contestlib.records import RANKS


def one_of(choices: Any) -> AfterValidator:
    def check(value: str) -> str:
        if value not in choices:
            raise ValueError(_("expected one of: {choices}", choices=", ".join(choices)))
        return value

    return AfterValidator(check)


Band = Annotated[str, one_of(BANDS)]
Mode = Annotated[str, one_of(MODE_FAMILIES)]
Rank = Annotated[str, one_of(RANKS)]
SubjectCode = Annotated[str, one_of(SUBJECTS)]
FederalDistrict = Literal["ЦФО", "СЗФО", "ЮФО", "СКФО", "ПФО", "УФО", "СФО", "ДФО"]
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


class Condition(Section):
    """What an entry must be. Every key that is given must hold."""

    # What the entrant declares. Naming a category in the header declares these too.
    operators: Literal["single", "multi", "listener"] | None = None
    power: tuple[Literal["HIGH", "LOW", "QRP"], ...] = ()  # unstated power is HIGH
    bands: tuple[Band, ...] = ()  # exactly these; ALL or nothing in the header is every band
    overlay: str = ""
    # What the entry is.
    named: bool = False  # the header or the letter's subject names this category
    min_operators: Count | None = None
    max_operators: Count | None = None
    min_age: Amount | None = None  # of the oldest operator
    max_age: Amount | None = None
    min_rank: Rank | None = None  # of every operator
    below_rank: Rank | None = None  # of some operator
    licence: str = ""  # of every operator
    subjects: tuple[SubjectCode, ...] = ()
    federal_districts: tuple[FederalDistrict, ...] = ()
    foreign: bool | None = None
