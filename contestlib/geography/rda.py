"""The RDA list of districts, as a judge downloads it."""

import re
from dataclasses import dataclass, field

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _

_DISTRICT = re.compile(r"([A-Z]{2})-(\d\d)\s+(.*)")
_INNER = re.compile(r"(?:РАЙОН|ОКРУГ).*?\s(?:г\.|ГОРОДА\s(?:\w+ ЗНАЧЕНИЯ)?)\s*(.+)")
_STATUS = re.compile(r"^(?:ГОРОД|ПОСЕЛОК ГОРОДСКОГО ТИПА) (?:\w+ ЗНАЧЕНИЯ )?")
_FEDERAL_CITIES = {"MA": "МОСКВА", "SP": "САНКТ-ПЕТЕРБУРГ", "SE": "СЕВАСТОПОЛЬ"}
# The list mostly names a city in the genitive, an address in the nominative. The first ending that fits counts.
_NOMINATIVE = {
    **{same: same for same in ("СОЧИ", "ТОЛЬЯТТИ", "ЧЕБОКСАРЫ", "ЧЕЛНЫ", "ВКА")},
    "НИЖНЕГО НОВГОРОДА": "НИЖНИЙ НОВГОРОД",
    "НИЖНЕГО ТАГИЛА": "НИЖНИЙ ТАГИЛ",
    "А-НА-ДОНУ": "-НА-ДОНУ",
    "ОРЛА": "ОРЕЛ",
    "СКОГО": "СКИЙ",
    "ОГО": "ЫЙ",
    "ГИ": "ГА",
    "А": "",
    "Ы": "А",
    "И": "Ь",
    "Я": "Ь",
}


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
            raise ContestError(
                _("{file} is not an RDA list: no line starts with a code such as HK-06.", file=file)
            )
        return districts

    def municipality(self, code: str) -> str:
        """The city, for one of its inner districts; else the district itself."""
        # Between slashes the list names the towns that a district includes.
        name = self.active.get(code, "").split("/")[0].strip()
        if name and code[:2] in _FEDERAL_CITIES:
            return _FEDERAL_CITIES[code[:2]]
        inner = _INNER.search(name)
        if not inner:
            return _STATUS.sub("", name)
        ending = next((ending for ending in _NOMINATIVE if inner[1].endswith(ending)), "")
        return inner[1].removesuffix(ending) + _NOMINATIVE.get(ending, "")
