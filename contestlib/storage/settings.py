"""What the judge sets up once: the contents of `contest.toml`."""

from datetime import datetime
from typing import Any, Literal

import tomlkit
from pydantic import Field, ValidationError, field_validator

from contestlib.core.dates import as_utc
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.sections import Section, Text
from contestlib.engine.scoring.norms import Norm
from contestlib.regulation import Regulation
from contestlib.regulation.loading import explain_errors, parse_toml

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
    title: str = ""  # of this edition; empty: the regulation's
    calendar_number: str = ""
    organiser: str = ""
    approved_by: str = ""
    place: str = ""
    readings: dict[str, str] = Field(default_factory=dict)
    panel: tuple[PanelMember, ...] = ()
    norms: tuple[Norm, ...] = ()

    @field_validator("start")
    @classmethod
    def _in_utc(cls, start: datetime | None) -> datetime | None:
        return start and as_utc(start)

    def applied_to(self, regulation: Regulation) -> Regulation:
        """The regulation with what the judge has set for this edition."""
        number = self.calendar_number or regulation.protocol.calendar_number
        return regulation.model_copy(
            update={
                "title": Text(ru=self.title, en=self.title) if self.title else regulation.title,
                "protocol": regulation.protocol.model_copy(update={"calendar_number": number}),
            }
        )

    def to_toml(self) -> str:
        return tomlkit.dumps(
            {key: value for key, value in self.model_dump(exclude_none=True).items() if value}
        )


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
