"""The regulation as a form, with its explanation and a trial beside it."""

from contestlib.workbook.regulation.editor import RegulationEditor

__all__ = ["RegulationEditor"]
