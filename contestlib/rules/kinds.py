"""Finds the kinds: each module of `checks`, `scoring`, `removals` and `teams` is one."""

import inspect
import pkgutil
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Annotated, Any, Union, get_args

from pydantic import Field

from contestlib.rules.families import Check, Exclusion, Kind, Scoring, TeamRule

_FAMILIES: dict[str, Any] = {"checks": Check, "scoring": Scoring, "removals": Exclusion, "teams": TeamRule}


def kind_in(module: ModuleType, family: type[Kind]) -> type[Kind]:
    """The module's kind. One that lacks a part is refused, so that it cannot load and do nothing."""
    name = module.__name__.rpartition(".")[2]
    own = (
        member
        for member in vars(module).values()
        if inspect.isclass(member) and member.__module__ == module.__name__
    )
    kinds = [member for member in own if issubclass(member, family)]
    if len(kinds) != 1:
        raise TypeError(f"{module.__name__} must define one subclass of {family.__name__}")
    (kind,) = kinds
    missing = sorted(kind.__abstractmethods__)
    if get_args(kind.model_fields["kind"].annotation) != (name,):
        missing.append(f'kind: Literal["{name}"]')
    if "worked" not in vars(kind):
        missing.append("worked")
    if missing:
        raise TypeError(f"{module.__name__} lacks {', '.join(missing)}")
    return kind


def _kinds(section: str, family: type[Kind]) -> list[type[Kind]]:
    package = import_module(f"contestlib.rules.{section}")
    modules = pkgutil.iter_modules(package.__path__, f"{package.__name__}.")
    return [kind_in(import_module(module.name), family) for module in modules]


KINDS = {section: _kinds(section, family) for section, family in _FAMILIES.items()}

if TYPE_CHECKING:
    AnyCheck = Check
    AnyScoring = Scoring
    AnyRemoval = Exclusion
    AnyTeamRule = TeamRule
else:
    AnyCheck, AnyScoring, AnyRemoval, AnyTeamRule = (
        Annotated[Union[*kinds], Field(discriminator="kind")] for kinds in KINDS.values()
    )
