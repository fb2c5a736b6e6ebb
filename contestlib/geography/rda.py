"""The RDA list of districts, as a judge downloads it."""

import re
from dataclasses import dataclass, field

from contestlib.errors import ContestError
from contestlib.i18n import _

_DISTRICT = re.compile(r"([A-Z]{2})-(\d\d)\s+(.*)")
_CITY = re.compile(r"\bг\.\s*\S.*")


@dataclass
class Districts:
    active: dict[str, str] = field(default_factory=dict)  # HK06: its name
    deleted: dict[str, str] = field(default_factory=dict)  # its successor, if any

    @staticmethod
    def from_list(data: bytes, file: str) -> "Districts":
        try:
            text = data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp1251", "replace")
        districts = Districts()
        for line in map(str.strip, text.splitlines()):
            if match := _DISTRICT.match(line):
                code, rest = match[1] + match[2], match[3]
                if rest.lower().startswith("deleted"):
                    districts.deleted[code] = "".join(next(iter(re.findall(r"([A-Z]{2})-(\d\d)", rest)), ""))
                else:
                    districts.active[code] = rest.split("\t")[0].strip()
        if not districts.active:
            raise ContestError(_("{file} is not an RDA list: no line starts with a code such as HK-06.", file=file))
        return districts

    def municipality(self, code: str) -> str:
        """The city, for one of its inner districts; else the district itself."""
        name = self.active.get(code, "")
        city = _CITY.search(name)
        return city[0] if city else name
