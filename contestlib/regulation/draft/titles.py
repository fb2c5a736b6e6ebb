"""The parts of a regulation, as the form names them."""

from contextlib import suppress

from pydantic import ValidationError

from contestlib.core.i18n import Message
from contestlib.regulation.draft.fields import words_of
from contestlib.regulation.draft.text import Data
from contestlib.rules.attributes import Value
from contestlib.rules.kinds import KINDS
from contestlib.rules.recording import Recording
from contestlib.rules.validity import Validity

# Those that can be removed, by the judge or along with something else.
SECTIONS = {
    "values": Message("Derived value"),
    "checks": Message("Check of QSOs"),
    "scoring": Message("Part of the score"),
    "removals": Message("Removal from the standings"),
    "categories": Message("Category"),
    "recording": Message("Audio recording"),
    "validity": Message("Validity of the event"),
    "teams": Message("Team standings"),
    "tables": Message("Further team standings"),
    "awards": Message("Award"),
    "readings": Message("Reading"),
    "examples": Message("Worked example"),
}
_WITHOUT_KINDS = {"values": Value, "recording": Recording, "validity": Validity}


def sentence_of(root: str, table: Data) -> str:
    """A rule as it explains itself, even while another part of the file has a mistake."""
    kinds = KINDS.get("teams" if root == "tables" else root, ())
    for kind in [_WITHOUT_KINDS[root]] if root in _WITHOUT_KINDS else kinds:
        with suppress(ValidationError):
            return str(kind.model_validate(table).describe())  # type: ignore[attr-defined]
    words = words_of(table.get("title") or table.get("question") or table.get("kind") or table.get("name"))
    return f"{table.get('id')} — {words}" if root == "categories" else words


def title_of(root: str, table: Data) -> str:
    return f"{SECTIONS[root]}: {sentence_of(root, table)}"
