"""The judge's workbook: one panel per file. Panels hold no judging logic; every click is a method of `Contest`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from contestlib.workbook.desk import Workbook

__all__ = ["Workbook"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that starting the server does not load the widgets.
    if name != "Workbook":
        raise AttributeError(name)
    return import_module("contestlib.workbook.desk").Workbook
