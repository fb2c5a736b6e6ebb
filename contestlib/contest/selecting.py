"""The ways to say which QSOs a ruling is on. Whatever could be misread is refused."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.engine.judging import Judgement
from contestlib.storage.folder import digest

QsoSelection = int | str | Iterable[int] | Iterable[bool] | pd.Series | pd.DataFrame
NUMBERING = "numbering"  # in a table's `attrs`, which pandas hands on to its rows and masks


def numbering(judgement: Judgement) -> str:
    """Changes whenever an index of `qsos` may come to mean another line."""
    logs = (log.digest for entry in judgement.entries for log in entry.logs)
    return digest(*logs, judgement.lines.row.tobytes())[:16]


def selected(qsos: QsoSelection, judgement: Judgement) -> list[int]:
    """The indexes in `qsos` that an index, some indexes, a boolean mask or some rows of a table stand for."""
    size = len(judgement.lines)
    taken = qsos.attrs.get(NUMBERING) if isinstance(qsos, pd.Series | pd.DataFrame) else None
    if taken and taken != judgement.once(numbering):
        raise ContestError(
            _(
                "The logs have changed since these rows were chosen, and the QSOs are numbered anew. Choose them again."
            )
        )
    lines = [_index(qso) for qso in _indexes(qsos, size)]
    if not lines or not all(0 <= line < size for line in lines):
        raise ContestError(_("Choose a QSO from the table first."))
    return list(dict.fromkeys(lines))


def _indexes(qsos: Any, size: int) -> Iterable[Any]:
    """Return what names the chosen QSOs: a mask becomes indexes, and a table's rows give their own."""
    if isinstance(qsos, pd.DataFrame):
        if all(map(pd.api.types.is_bool_dtype, qsos.dtypes)):
            raise ContestError(_("A mask must be one column, not a table."))
        return qsos["qso"] if "qso" in qsos else _own_index(qsos)
    if isinstance(qsos, str | bytes) or not isinstance(qsos, Iterable):
        return [qsos]
    if isinstance(qsos, pd.Series) and "verdict" in qsos.index:  # one row
        return [qsos.get("qso", qsos.name)]
    values = list(qsos)
    if values and all(isinstance(value, bool | np.bool_) or value is pd.NA for value in values):
        chosen = np.array([value is not pd.NA and value for value in values])
        if isinstance(qsos, pd.Series) and (qsos.index.name == "qso" or set(qsos.index) == set(range(size))):
            return qsos.index[chosen]
        if len(values) != size:
            raise ContestError(
                _(
                    "The mask has {count} values, and the table of QSOs {size} rows.",
                    count=len(values),
                    size=size,
                )
            )
        return np.flatnonzero(chosen)
    if isinstance(qsos, pd.Series) and qsos.index.name == "qso" and qsos.name not in (None, "qso", "partner"):
        raise ContestError(
            _(
                "The column {name} holds no indexes of QSOs. Give the rows themselves, or a mask.",
                name=qsos.name,
            )
        )
    if len(values) == size > 2 and set(map(_index, values)) <= {0, 1}:
        raise ContestError(
            _("These are ones and zeros, not indexes of QSOs. For a mask, compare them: == 1.")
        )
    return values


def _own_index(rows: pd.DataFrame) -> pd.Index:
    if rows.index.name != "qso":
        raise ContestError(_("These rows have lost the index of the table of QSOs, so they name no QSO."))
    return rows.index


def _index(value: Any) -> int:
    whole = isinstance(value, int | np.integer) and not isinstance(value, bool)
    if (
        whole
        or (isinstance(value, float) and value.is_integer())
        or (isinstance(value, str) and value.strip().isdecimal())
    ):
        return int(value)
    raise ContestError(_("{value} is not the index of a QSO.", value=repr(value)))
