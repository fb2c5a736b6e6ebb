"""What the judge sets up once: the contents of `contest.toml`."""

from datetime import UTC, datetime
from typing import Any, Literal

import tomlkit
from pydantic import Field, ValidationError, field_validator

from contestlib.errors import ContestError
from contestlib.i18n import _
from contestlib.regulation.base import Section
from contestlib.regulation.loading import explain_errors, parse_toml
from contestlib.scoring.norms import Norm

FORMAT = 1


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
    approved_by: str = ""
    place: str = ""
    readings: dict[str, str] = Field(default_factory=dict)
    panel: tuple[PanelMember, ...] = ()
    norms: tuple[Norm, ...] = ()

    @field_validator("start")
    @classmethod
    def _in_utc(cls, start: datetime | None) -> datetime | None:
        return start and as_utc(start)

    def to_toml(self) -> str:
        return tomlkit.dumps(
            {key: value for key, value in self.model_dump(exclude_none=True).items() if value}
        )


def as_utc(moment: datetime | str) -> datetime:
    """A time without an offset is taken as UTC."""
    try:
        moment = datetime.fromisoformat(moment.strip()) if isinstance(moment, str) else moment
    except ValueError:
        raise ContestError(
            _("{text} is not a date and time such as 2026-02-27T12:00.", text=moment)
        ) from None
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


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
