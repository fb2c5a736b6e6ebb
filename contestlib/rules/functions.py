"""Rules written in Python. A regulation file only names one; it never runs code itself."""

from __future__ import annotations

import sys
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _

if TYPE_CHECKING:
    import pandas as pd

    from contestlib.core.columns import Column

ENTRY_POINTS = "contestlib.rules"

_functions: dict[str, Callable[..., Any]] = {}


def register_rule(name: str, function: Callable[..., Any]) -> None:
    """Let regulations use `function(qsos, **settings)` as `kind = "custom"`, `function = name`.

    Parameters
    ----------
    name
        What the regulation file calls it.
    function
        Returns a value per row: whole points in `[[scoring]]`, True for a void QSO in `[[checks]]`.

    Examples
    --------
    >>> contestlib.register_rule("amur", lambda qsos, extra: (qsos["subject"] == "AM") * extra)
    """
    _functions[name] = function


def origin_of(name: str) -> str:
    """A function with where it comes from, for the fingerprint."""
    offer = None if name in _functions else _offered(name)
    if offer and offer.dist:
        return f"{name} ({offer.dist.name} {offer.dist.version})"
    return f"{name} (register_rule)"


def _offered(name: str) -> metadata.EntryPoint | None:
    """What an installed package offers under this name."""
    # Python and Jupyter put the current folder on the path, and that may be a contest's, which must run no code.
    places = [
        place
        for position, place in enumerate(sys.path)
        if place
        and not (position == 0 and Path(place) == Path.cwd())
        and not Path(place, "contest.toml").exists()
    ]
    offers = {
        offer.value: offer
        for package in metadata.distributions(path=places)
        for offer in package.entry_points.select(group=ENTRY_POINTS, name=name)
    }
    if len(offers) > 1:
        raise ContestError(
            _(
                "Several packages offer the function {name}: {choices}. Remove all but one.",
                name=name,
                choices=", ".join(offers),
            )
        )
    return next(iter(offers.values()), None)


def _function(name: str) -> Callable[..., Any]:
    """Return the function of this name: a registered one, or else the one that an installed package offers."""
    if name in _functions:
        return _functions[name]
    if (offer := _offered(name)) is None:
        raise ContestError(
            _(
                "The regulation uses the function {name}. Install the package that offers it, "
                "or register it with contestlib.register_rule.",
                name=name,
            )
        )
    try:
        return offer.load()
    except Exception as error:
        raise ContestError(
            _("The function {name} cannot be loaded: {cause}", name=origin_of(name), cause=error)
        ) from error


def apply_rule(name: str, qsos: pd.DataFrame, settings: dict[str, Any]) -> Column:
    values = np.asarray(_function(name)(qsos, **settings))
    if values.shape != (len(qsos),) or (
        len(qsos) and (values.dtype.kind not in "biuf" or (values % 1 != 0).any())
    ):
        raise ContestError(
            _("The function {name} must return a whole number or True/False for each QSO.", name=name)
        )
    return values.astype(np.int64)
