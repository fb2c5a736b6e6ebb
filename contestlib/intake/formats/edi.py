"""EDI (REG1TEST), with the keys that the UA4NAL program adds."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise, repeat

from contestlib.core.i18n import Message
from contestlib.core.records import Operator
from contestlib.intake import limits
from contestlib.intake.log_draft import Draft
from contestlib.intake.people.operators import People, read_people
from contestlib.intake.qso_lines.spellings import LOCATOR, read_frequency, squeeze
from contestlib.regulation import Regulation

_TAGS = {
    "PCALL": "CALLSIGN",
    "PSECT": "CATEGORY",
    "PWWLO": "GRID-LOCATOR",
    "TNAME": "CONTEST",
    "RNAME": "NAME",
    "PCLUB": "CLUB",
    "CTOSC": "CLAIMED-SCORE",
    "RHBBS": "EMAIL",
    "MOPE1": "OPERATORS",
    "MOPE2": "OPERATORS",
    **dict.fromkeys(("PADR1", "PADR2", "RADR1", "RADR2", "RPOCO", "RCITY", "RCOUN"), "ADDRESS"),
}
_MODES = {"1": "SSB", "2": "CW", "5": "AM", "6": "FM", "7": "RY", "0": "", "3": "", "4": ""}
_RANKS = {"1": "3", "2": "2", "3": "1", "4": "KMS", "5": "MS"}  # UA4NAL counts them from the lowest
_SIGN = re.compile(r"(?im)^[ \t]*(?:\[REG.TEST|\[QSORecords|PCall *=)")
_START = re.compile(r"\s*\[REG.TEST", re.IGNORECASE)
_SECTION = re.compile(r"\s*\[(REG.TEST|Remarks|QSORecords|END)[;\s]*([0-9]{0,9})", re.IGNORECASE)
_RECORD = re.compile(r"\s*[0-9./-]{6,10}\s*;\s*[0-9:]{3,5}\s*;")  # 250228;1516;
_FIELDS_READ = 10  # the points and marks after them are worked out anew
_RST_WITH_SERIAL = re.compile("([1-5][1-9]9?)([0-9]{3,4})")  # 59001
_SERIAL_WITH_TAIL = re.compile(r"([0-9]+)(?:/.*|\s+(\S+))")  # 011/ or 011 LO88EA


def is_edi(text: str) -> bool:
    return bool(_SIGN.search(text))


def read_edi(text: str, regulation: Regulation) -> list[Draft]:
    """A draft per log, as the files of several bands are sometimes pasted one after another."""
    lines = limits.split_lines(text)
    starts = [at for at, line in enumerate(lines) if "[" in line and _START.match(line)]
    parts = pairwise([0, *starts[1:], len(lines)])
    return [_read_log(lines[start:end], start + 1, regulation) for start, end in parts]


def _read_log(lines: list[str], first_number: int, regulation: Regulation) -> Draft:
    """Read one log's `Key=value` lines, remarks and records. `first_number` is that of its first line in the file."""
    draft = Draft("edi")
    keys: dict[str, str] = {}
    records: dict[int, str] = {}  # by line number, those met since the latest key
    section, declared, skipped = "", None, []
    for number, line in enumerate(lines, first_number):
        if "[" in line and (heading := _SECTION.match(line)):
            section = heading[1].upper()
            declared = int(heading[2]) if section == "QSORECORDS" and heading[2] else declared
        elif ";" in line and (line.strip("; \t") if section == "QSORECORDS" else _RECORD.match(line)):
            records[number] = line
        elif "=" in line and (section != "REMARKS" or line.lstrip().upper().startswith("NAL")):
            if records:  # they go by the keys above them
                _add_records(draft, records, keys, regulation)
                records = {}
            key, _equals, value = line.partition("=")
            key = key.strip().upper()
            keys[key] = value.strip()
            draft.add_tag(_TAGS.get(key) or f"X-{key}", value)
        elif section == "REMARKS":
            draft.add_tag("SOAPBOX", line)
        elif section == "QSORECORDS" and line.strip("; \t"):
            skipped.append(number)
    if records:
        _add_records(draft, records, keys, regulation)
    band, _khz = read_frequency(squeeze(keys.get("PBAND", "")), regulation.air.bands) or ("", 0)
    draft.add_tag("CATEGORY-BAND", band)
    draft.people = _people(keys)
    draft.note_skipped(skipped)
    if declared not in (None, len(draft.numbers)):
        counts = {"declared": declared, "found": len(draft.numbers)}
        draft.repairs.append(Message("the record count (stated: {declared}, found: {found})", **counts))
    return draft


def _add_records(draft: Draft, records: dict[int, str], keys: dict[str, str], regulation: Regulation) -> None:
    """Add records such as `250228;1516;R9BB;6;59;001;59;002;;LO88EB;5;;N;;`, a column at a time."""
    padding = ";" * _FIELDS_READ
    rows = [(line + padding).split(";", _FIELDS_READ) for line in records.values()]
    days, times, calls, modes, sent_rsts, sent_serials, *received, _rest = zip(*rows, strict=True)
    own_exchange, own_locator = repeat(keys.get("PEXCH", "")), repeat(keys.get("PWWLO", ""))
    columns: dict[str, Sequence[str]] = {
        "date": days,
        "time": times,
        "call": calls,
        "mode": [_MODES.get(mode.strip(), mode) for mode in modes],
        "freq": [keys.get("PBAND", "")] * len(rows),
        **_exchange("sent", regulation, sent_rsts, sent_serials, own_exchange, own_locator),
        **_exchange("rcvd", regulation, *received),
    }
    spoilt = [at for at, call in enumerate(calls, len(draft.numbers)) if _is_spoilt(call)]
    draft.add_records(list(records), list(records.values()), columns)
    draft.x_qsos += spoilt
    for at in spoilt:  # spoiled on purpose, so its exchange is not missed
        for field in regulation.exchange.fields:
            draft.columns[f"rcvd_{field.name}"][at] = "-"


@lru_cache(maxsize=16384)
def _is_spoilt(call: str) -> bool:
    return squeeze(call).startswith(("ERROR", "EROR"))


def _exchange(side: str, regulation: Regulation, *written: Iterable[str]) -> dict[str, Sequence[str]]:
    """One side's columns by the regulation's fields, from EDI's RST, serial, further exchange and locator."""
    has_locator = repeat(bool(regulation.exchange.named("locator")))
    rsts, serials, further, locators = zip(*map(_in_their_places, has_locator, *written), strict=True)
    by_kind = {"rst": rsts, "serial": serials, "locator": locators}
    columns: dict[str, Sequence[str]] = {}
    word = 0  # the fields that EDI has no column for share the further exchange, a word each
    for field in regulation.exchange.fields:
        if field.kind in by_kind:
            columns[f"{side}_{field.name}"] = by_kind.pop(field.kind)
        else:
            columns[f"{side}_{field.name}"] = ["".join(text.split()[word : word + 1]) for text in further]
            word += 1
    return columns


def _in_their_places(has_locator: bool, rst: str, serial: str, further: str, locator: str) -> tuple[str, ...]:
    """Move the values that a logger has put into a neighbouring column."""
    serial, locator = serial.strip(), locator.strip()
    if not serial and (joined := _RST_WITH_SERIAL.fullmatch(rst.strip())):
        rst, serial = joined.groups()
    if not serial.isdecimal() and (trailed := _SERIAL_WITH_TAIL.fullmatch(serial)):
        serial, locator = trailed[1], locator or trailed[2] or ""
    if not locator and has_locator and re.fullmatch(LOCATOR, squeeze(further)):
        further, locator = "", further
    return rst, serial, further, locator


def _people(keys: dict[str, str]) -> People | None:
    """Those that the UA4NAL program lists, if any."""
    people = People()
    for key, names in keys.items():
        if key.startswith("NALOPNAME") and (number := key.removeprefix("NALOPNAME")).isdecimal():
            read = read_people([names.replace(";", " ")])
            rank = _RANKS.get(keys.get(f"NALOPRAZR{number}", ""), "") if len(read.found) == 1 else ""
            people.found += [replace(person, rank=rank or person.rank) for person in read.found]
            people.unplaced += read.unplaced
    if not people.found and not people.unplaced:
        return None
    others = read_people([keys.get("MOPE1", ""), keys.get("MOPE2", "")])
    # MOpe lists the same people by their calls, so it tells more only where it is longer.
    if len(others.found) > len(people.found) and not any(person.full_name for person in others.found):
        people.found += [Operator() for _call in others.found[len(people.found) :]]
    people.found = people.found or others.found
    return people
