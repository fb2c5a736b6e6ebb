"""Logs as they arrive, in any supported format, read into one table."""

from contestlib.intake.operators import parse_operators
from contestlib.intake.reading import read_files, read_path
from contestlib.intake.spellings import as_sent
from contestlib.intake.template import blank_sheet
from contestlib.intake.typed import normalise, typed_log

__all__ = ["as_sent", "blank_sheet", "normalise", "parse_operators", "read_files", "read_path", "typed_log"]
