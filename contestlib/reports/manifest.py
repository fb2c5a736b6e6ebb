"""The record that an export leaves of itself."""

import hashlib
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, Field, ValidationError

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.reports.changes import Standing

MANIFEST = "manifest.json"
INPUTS = {
    "logs": Message("logs"),
    "regulation": Message("regulation"),
    "rulings": Message("rulings"),
    "settings": Message("settings"),
}
PYTHON_RULES = Message("rules in Python")
# The next export deletes the files named here, so no name may lead out of the folder.
_Inside = Annotated[str, Field(pattern=r"^([a-z]+/)*[\w-][\w.-]*$")]


class Manifest(BaseModel):
    format: Literal[1] = 1
    final: bool
    fingerprint: dict[str, str]
    standings: list[Standing]
    preliminary: list[Standing] | None  # of the last preliminary export
    files: dict[_Inside, str]  # SHA-256 by path


def read_manifest(out: Path) -> Manifest | None:
    path = out / MANIFEST
    try:
        return Manifest.model_validate_json(path.read_bytes()) if path.is_file() else None
    except (ValidationError, OSError):
        raise ContestError(
            _(
                "{file} is damaged or from a newer contestlib. Delete it or export to another folder.",
                file=path,
            )
        ) from None


def file_digest(path: Path) -> str:
    """Empty where there is no such file."""
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
