"""One log that enters several single-band categories."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from contestlib.core.radio import BAND_NAMES
from contestlib.engine.entries.entry import Entry
from contestlib.engine.entries.header import Header, Headers
from contestlib.engine.entries.selection import Received
from contestlib.regulation import Regulation


def by_band(
    entries: Sequence[Entry], files: Sequence[Received], regulation: Regulation, headers: Headers
) -> Iterator[Entry]:
    """An entry for each band that such a log declares. The first also has the lines of all undeclared bands."""
    for entry in entries:
        # The judge's word on a file's category keeps it whole.
        assigned = any(files[number].category for number in entry.log_numbers)
        bands = [] if assigned or entry.part else _declared(headers.of(entry.logs), regulation)
        for band in bands:
            others = set(bands if band == bands[0] else BAND_NAMES) - {band}
            yield replace(entry, part=band, name=f"{entry.station} {band}", leaves=tuple(sorted(others)))
        if not bands:
            yield entry


def _declared(header: Header, regulation: Regulation) -> list[str]:
    if regulation.logs.single_band_entries == 1:
        return []
    bands = header.bands
    if (
        not 1 < len(bands) <= regulation.logs.single_band_entries
        or header.check_log
        or header.kind == "multi"
    ):
        return []
    if any(set(category.when.bands) == bands for category in regulation.categories):
        return []
    return [band for band in regulation.air.bands if band in bands]
