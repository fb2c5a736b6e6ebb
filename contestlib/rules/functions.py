"""Rules written in Python. A regulation file only names one; it never runs code itself."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _

if TYPE_CHECKING:
    import pandas as pd

    from contestlib.core.columns import Column

_functions: dict[str, Callable[..., Any]] = {}


def register_rule(name: str, function: Callable[..., Any]) -> None:
    """Let regulations use `function(qsos, **settings)` as `kind = "custom"`, `function = name`.

    It returns a value per row: whole points in `[[scoring]]`, True for a void QSO in `[[checks]]`.
    """
    _functions[name] = function


def apply_rule(name: str, qsos: pd.DataFrame, settings: dict[str, Any]) -> Column:
    if name not in _functions:
        raise ContestError(
            _(
                "The regulation uses the function {name}. Register it first with contestlib.register_rule.",
                name=name,
            )
        )
    values = np.asarray(_functions[name](qsos, **settings))
    if values.shape != (len(qsos),) or (
        len(qsos) and (values.dtype.kind not in "biuf" or (values % 1 != 0).any())
    ):
        raise ContestError(
            _("The function {name} must return a whole number or True/False for each QSO.", name=name)
        )
    return values.astype(np.int64)
