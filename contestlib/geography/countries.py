"""A call's country, from a built-in table of prefixes or from the judge's `cty.dat`."""

import re
from functools import cache
from pathlib import Path

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _, current_language

RUSSIA = "Russia"
_PARTS_OF_RUSSIA = {"European Russia", "Asiatic Russia", "Kaliningrad", "Franz Josef Land"}
_SUFFIXES = {"P", "M", "A", "MM", "AM", "QRP", "QRPP", "LH"}


@cache
def _table() -> dict[str, list[str]]:
    lines = Path(__file__).with_suffix(".txt").read_text(encoding="utf-8").splitlines()[1:]
    return {name: rest for name, *rest in (line.split(": ") for line in lines)}


def country_name(name: str) -> str:
    """In the current language; a name that only a `cty.dat` has stays as it is."""
    return _table()[name][0] if name in _table() and current_language() == "ru" else name


class Countries:
    def __init__(self, prefixes: dict[str, str]) -> None:
        """A prefix that starts with `=` is a whole call."""
        self._prefixes = prefixes

    @staticmethod
    @cache
    def builtin() -> "Countries":
        prefixes = {}
        for name, (_russian, spans) in _table().items():
            for span in spans.split():
                first, _dash, last = span.partition("-")
                for code in range(ord(first[-1]), ord((last or first)[-1]) + 1):
                    prefixes[first[:-1] + chr(code)] = name
        return Countries(prefixes)

    @staticmethod
    def from_cty(data: bytes, file: str) -> "Countries":
        prefixes, line = {}, 1
        for record in data.removeprefix(b"\xef\xbb\xbf").decode("latin-1").rstrip("\x1a \t\r\n;").split(";"):
            fields = [field.strip() for field in record.split(":")]
            if len(fields) != 9:
                line += record.startswith(("\r", "\n"))
                raise ContestError(
                    _("{file}, line {line}: this is not a cty.dat record.", file=file, line=line)
                )
            line += record.count("\n")
            # A starred entity, such as Sicily, is no country of its own.
            if not fields[7].startswith("*"):
                for prefix in re.findall(r"(?:^|,)\s*(=?[A-Z0-9/]+)", fields[8]):
                    prefixes[prefix] = RUSSIA if fields[0] in _PARTS_OF_RUSSIA else fields[0]
        return Countries(prefixes)

    def country_of(self, call: str) -> str:
        """An empty string when no prefix fits."""
        parts = [
            part for part in call.split("/")[1:] if part and part not in _SUFFIXES and not part.isdigit()
        ]
        # Of DL/R3A the shorter part says where the station is.
        where = min([call.split("/")[0], *parts], key=len)
        starts = (f"={call}", *(where[:length] for length in range(min(len(where), 8), 0, -1)))
        return next((self._prefixes[start] for start in starts if start in self._prefixes), "")
