"""Judge amateur radio contests: read the logs, cross-check them, score them, write the protocol."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from contestlib.contest import Contest
    from contestlib.contest.sessions import total
    from contestlib.core.errors import ContestError
    from contestlib.core.resources import SAMPLE_LOGS
    from contestlib.rules.functions import register_rule

__version__ = "0.2.0"
__all__ = ["SAMPLE_LOGS", "Contest", "ContestError", "register_rule", "total"]

_HOMES = {
    "Contest": "contest",
    "ContestError": "core.errors",
    "register_rule": "rules.functions",
    "total": "contest.sessions",
    "SAMPLE_LOGS": "core.resources",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `contestlib --help` does not wait for pandas.
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(import_module(f"contestlib.{_HOMES[name]}"), name)
