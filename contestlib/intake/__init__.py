"""Logs as they arrive, in any supported format, read into one table."""

from contestlib.intake.by_hand import blank_sheet, normalise, typed_log
from contestlib.intake.containers.sources import audio_in
from contestlib.intake.formats.recognising import is_audio
from contestlib.intake.people.operators import parse_operators
from contestlib.intake.qso_lines.spellings import as_sent
from contestlib.intake.reading import read_files, read_path

__all__ = [
    "as_sent",
    "audio_in",
    "blank_sheet",
    "is_audio",
    "normalise",
    "parse_operators",
    "read_files",
    "read_path",
    "typed_log",
]
