"""The subject codes that SRR and RDA use, and the RDA list of their districts as a judge downloads it."""

import csv
import re
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _, current_language
from contestlib.core.radio import base_call, latin

_MOVED_TO_FAR_EAST = {"BU": date(2018, 11, 3), "ZK": date(2018, 11, 3)}
_RUSSIAN_CALL = re.compile(r"(?:R[A-Z]?|U[A-I]?)\d*(\d[A-Z])[A-Z]*(?:-.*)?")
_POLAR_CALLS = ("RI1FJ", "RI1AN")  # Franz Josef Land and Antarctica, whose letters name no call area
# The subjects that lie outside CQ zone 16. A country file may give all of Asiatic Russia one zone.
_CQ_ZONES = {
    "15": "KA",
    "17": "CB HM KN KO OM PM SV TN YN",
    "18": "AL BU GA HA IR KE KK NS TO ZK",
    "19": "AM CK EA HK KT MG PK SL YA",
    "23": "TU",
}
_CODE = re.compile(r"([A-Z]{2})[- ]?(\d\d)?")


@dataclass(frozen=True)
class Subject:
    code: str
    ru: str
    en: str
    federal_district: str
    call_areas: tuple[str, ...]  # a digit and the first letter of the suffix
    former_codes: tuple[str, ...]  # of the subjects merged into it
    last_district: int  # the highest number among its RDA districts in January 2026

    @property
    def name(self) -> str:
        return self.ru if current_language() == "ru" else self.en


def _read() -> dict[str, Subject]:
    lines = Path(__file__).with_suffix(".csv").read_text(encoding="utf-8").splitlines()
    return {
        code: Subject(code, ru, en, district, tuple(areas.split()), tuple(former.split()), int(last))
        for code, ru, en, district, areas, former, last in csv.reader(lines[1:])
    }


def _plain(name: str) -> str:
    return re.sub(r"\W|\bобл(?:асть)?\b|\bресп(?:ублика)?\b|\bг\b", "", name.lower().replace("ё", "е"))


SUBJECTS = _read()
_BY_NAME = {_plain(name): subject.code for subject in SUBJECTS.values() for name in (subject.ru, subject.en)}
_BY_CODE = {
    code: subject.code for subject in SUBJECTS.values() for code in (subject.code, *subject.former_codes)
}
_BY_AREA = {area: subject.code for subject in SUBJECTS.values() for area in subject.call_areas}


def subject_of_code(text: str) -> str:
    """The subject of `MA`, `MA-01` or a merged subject's code; else an empty string."""
    match = _CODE.fullmatch(latin(text.strip()))
    return _BY_CODE.get(match[1], "") if match else ""


def subject_of_name(text: str) -> str:
    """The subject that is named in full, in Russian or English; else an empty string."""
    return _BY_NAME.get(_plain(text), "")


def may_be_district(code: str) -> bool:
    """Whether the subject has had a district of this number: KO05 may be one, KO85 is a square."""
    subject = SUBJECTS.get(subject_of_code(code))
    return bool(subject and code[-2:].isdecimal() and 0 < int(code[-2:]) <= subject.last_district)


def subject_of_call(call: str) -> str:
    """The subject of a Russian call's area. A station signing /3 is away from it, so has none; /P and /FF are not."""
    base = base_call(call)
    match = _RUSSIAN_CALL.fullmatch(base)
    away = not re.fullmatch(r"(?:/(?!MM|AM)[A-Z]+)*", call.removeprefix(base))
    return _BY_AREA.get(match[1], "") if match and not away and not base.startswith(_POLAR_CALLS) else ""


def cq_zone(subject: str) -> str:
    """Return the CQ zone of a subject; nothing for any other text."""
    zones = (zone for zone, subjects in _CQ_ZONES.items() if subject in subjects.split())
    return next(zones, "16") if subject in SUBJECTS else ""


def federal_district(subject: str, day: date) -> str:
    if subject in _MOVED_TO_FAR_EAST and day < _MOVED_TO_FAR_EAST[subject]:
        return "СФО"
    return SUBJECTS[subject].federal_district if subject in SUBJECTS else ""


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
