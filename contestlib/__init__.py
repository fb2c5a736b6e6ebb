"""Judge amateur radio contests: read the logs, cross-check them, score them, write the protocol."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from contestlib.contest import Contest
    from contestlib.core.errors import ContestError
    from contestlib.rules.functions import register_rule

__version__ = "0.1.0"
__all__ = ["Contest", "ContestError", "register_rule"]

_HOMES = {"Contest": "contest", "ContestError": "core.errors", "register_rule": "rules.functions"}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `contestlib --help` does not wait for pandas.
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(import_module(f"contestlib.{_HOMES[name]}"), name)
