"""What the judge sets up once: the contents of `contest.toml`."""

import re
from datetime import date, datetime, timedelta
from typing import Any, Literal

from pydantic import Field, ValidationError, field_validator

from contestlib.core.dates import as_utc
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.sections import Section, Text
from contestlib.engine.scoring.norms import Norm, unknown_categories
from contestlib.regulation import Regulation, parse_regulation
from contestlib.regulation.loading import explain_errors, parse_toml

FORMAT = 1
_SAME_CONTEST = timedelta(days=1)  # a start that is moved by less only has its hour corrected


def same_start(one: datetime, other: datetime) -> bool:
    """Whether two starts are of one contest, and not of two years or two rounds."""
    return abs(one - other) < _SAME_CONTEST


class PanelMember(Section):
    role: Literal["chief", "secretary", "deputy", "judge"] = "judge"
    name: str
    category: str = ""  # the judging category
    town: str = ""


class Settings(Section):
    format: int = FORMAT
    regulation: str  # the id that `regulation.toml` was copied from
    start: datetime | None = None  # UTC; None: the regulation's own
    language: Literal["ru", "en"] | None = None  # of the workbook; None: the system's
    title: str = ""  # of this edition; empty: the regulation's
    calendar_number: str = ""  # of this edition; empty: the regulation's, on the regulation's own date
    organiser: str = ""  # the heading of the documents; it may have several lines
    published: date | None = None  # the day of the preliminary results, which opens the time for protests
    approved_by: str = ""
    place: str = ""
    readings: dict[str, str] = Field(default_factory=dict)
    panel: tuple[PanelMember, ...] = ()
    norms: tuple[Norm, ...] = ()

    @field_validator("start")
    @classmethod
    def _in_utc(cls, start: datetime | None) -> datetime | None:
        return start and as_utc(start)

    @field_validator("published", mode="before")
    @classmethod
    def _as_typed(cls, day: object) -> object:
        if isinstance(day, str):
            return as_utc(day).date() if day.strip() else None
        return day

    def edition(self, text: str, file: str) -> Regulation:
        """The regulation in `text` for this edition: with what the judge has set, and no fact of another."""
        own, regulation = (
            parse_regulation(text, file),
            parse_regulation(text, file, self.start, self.readings),
        )
        if not same_start(regulation.period.start_utc, own.period.start_utc):
            protocol = regulation.protocol.model_copy(update={"calendar_number": ""})
            title = Text(
                ru=_in_year(own.title.ru, own.year, regulation.year),
                en=_in_year(own.title.en, own.year, regulation.year),
            )
            regulation = regulation.model_copy(update={"protocol": protocol, "title": title})
        return self.applied_to(regulation)

    def lacks_calendar_number(self, text: str, file: str = "regulation.toml") -> bool:
        """The event is one that has a number in the calendar, and this edition's is not known."""
        numbered = parse_regulation(text, file).protocol.calendar_number
        return bool(numbered) and not self.edition(text, file).protocol.calendar_number

    def changed(self, changes: dict[str, Any], text: str, file: str) -> "Settings":
        """With `changes`, for the regulation in `text`. What was set for another edition is not carried over."""
        new = validate_settings(self.model_dump() | changes)
        own = parse_regulation(text, file)
        if "norms" in changes and (unknown := unknown_categories(new.norms, own)):
            raise ContestError("\n".join(map(str, unknown)))
        was, now = ((settings.start or own.period.start_utc).year for settings in (self, new))
        if (self.regulation, was) == (new.regulation, now):
            return new
        title = _in_year(self.title, was, now) if self.regulation == new.regulation else ""
        fresh = {"calendar_number": "", "published": None, "title": title}
        return validate_settings(self.model_dump() | fresh | changes)

    def applied_to(self, regulation: Regulation) -> Regulation:
        number = self.calendar_number or regulation.protocol.calendar_number
        return regulation.model_copy(
            update={
                "title": Text(ru=self.title, en=self.title) if self.title else regulation.title,
                "protocol": regulation.protocol.model_copy(update={"calendar_number": number}),
            }
        )

    def to_toml(self) -> str:
        import tomlkit

        return tomlkit.dumps(
            {key: value for key, value in self.model_dump(exclude_none=True).items() if value}
        )


def _in_year(title: str, was: int, now: int) -> str:
    return re.sub(rf"(?<!\d){was}(?!\d)", str(now), title)


def validate_settings(data: dict[str, Any], file: str = "contest.toml") -> Settings:
    try:
        return Settings.model_validate(data)
    except ValidationError as error:
        raise ContestError(explain_errors(error, data, file)) from None


def parse_settings(text: str, file: str) -> Settings:
    data = parse_toml(text, file)
    if isinstance(data.get("format"), int) and data["format"] > FORMAT:
        raise ContestError(_("{file} was saved by a newer contestlib. Upgrade to open it.", file=file))
    return validate_settings(data, file)
