"""EDI (REG1TEST), with the keys that the UA4NAL program adds."""

import re
from dataclasses import replace
from itertools import pairwise

from contestlib.core.i18n import Message
from contestlib.core.records import Operator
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
_RANKS = {"1": "3", "2": "2", "3": "1", "4": "KMS", "5": "MS"}
_START = re.compile(r"\s*\[REG.TEST", re.IGNORECASE)
_SPOILT = re.compile("ERR?OR")
_RECORD = re.compile(r"\s*[0-9./-]{6,10}\s*;\s*[0-9:]{3,5}\s*;")


def is_edi(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*(?:\[REG.TEST|\[QSORecords|PCall *=)", text))


def read_edi(lines: list[str], regulation: Regulation) -> list[Draft]:
    starts = [at for at, line in enumerate(lines) if _START.match(line)]
    parts = pairwise([0, *starts[1:], len(lines)])
    return [_read_log(lines[start:end], start + 1, regulation) for start, end in parts]


def _read_log(lines: list[str], first: int, regulation: Regulation) -> Draft:
    draft = Draft("edi")
    keys: dict[str, str] = {}
    section, declared, skipped = "", None, []
    for number, line in enumerate(lines, first):
        key, equals, value = line.partition("=")
        key = key.strip().upper()
        if match := re.match(
            r"\s*\[(REG.TEST|Remarks|QSORecords|END)[;\s]*([0-9]{0,9})", line, re.IGNORECASE
        ):
            section = match[1].upper()
            declared = int(match[2]) if section == "QSORECORDS" and match[2] else declared
        elif _RECORD.match(line) or (section == "QSORECORDS" and ";" in line and line.strip("; \t")):
            draft.add_record(number, line, _record(line, keys, regulation))
        elif equals and (section != "REMARKS" or key.startswith("NAL")):
            keys[key] = value.strip()
            draft.add_tag(_TAGS.get(key, f"X-{key}"), value)
        elif section == "REMARKS":
            draft.add_tag("SOAPBOX", line)
        elif section == "QSORECORDS" and line.strip("; \t"):
            skipped.append(number)
    for at, record in enumerate(draft.records):
        if _SPOILT.match(squeeze(record["call"])):  # spoiled on purpose, so its exchange is not missed
            draft.x_qsos.append(at)
            record |= {name: "-" for name in record if name.startswith("rcvd_")}
    band, _khz = read_frequency(squeeze(keys.get("PBAND", "")), regulation.air.bands) or ("", 0)
    draft.add_tag("CATEGORY-BAND", band)
    draft.people = _people(keys)
    draft.note_skipped(skipped)
    if declared not in (None, len(draft.records)):
        counts = {"declared": declared, "found": len(draft.records)}
        draft.repairs.append(Message("the record count (stated: {declared}, found: {found})", **counts))
    return draft


def _record(line: str, keys: dict[str, str], regulation: Regulation) -> dict[str, str]:
    parts = [part.strip() for part in line.split(";")] + [""] * 10
    day, time, call, mode = parts[:4]
    record = {"date": day, "time": time, "call": call, "mode": _MODES.get(mode, mode)}
    record["freq"] = keys.get("PBAND", "")
    record |= _side("sent", regulation, parts[4], parts[5], keys.get("PEXCH", ""), keys.get("PWWLO", ""))
    return record | _side("rcvd", regulation, *parts[6:10])


def _side(
    side: str, regulation: Regulation, rst: str, serial: str, other: str, locator: str
) -> dict[str, str]:
    if not serial and (joined := re.fullmatch("([1-5][1-9]9?)([0-9]{3,4})", rst)):
        rst, serial = joined.groups()
    if trailed := re.fullmatch(r"([0-9]+)(?:/.*|\s+(\S+))", serial):
        serial, locator = trailed[1], locator or trailed[2] or ""
    if not locator and regulation.exchange.named("locator") and re.fullmatch(LOCATOR, squeeze(other)):
        other, locator = "", other  # one column too early
    known = {"rst": rst, "serial": serial, "locator": locator}
    others = iter(other.split())
    return {
        f"{side}_{field.name}": known.pop(field.kind) if field.kind in known else next(others, "")
        for field in regulation.exchange.fields
    }


def _people(keys: dict[str, str]) -> People | None:
    """Those that the UA4NAL program lists, if any."""
    people = People()
    for key, names in keys.items():
        if (number := key.removeprefix("NALOPNAME")).isdecimal():
            read = read_people([names.replace(";", " ")])
            rank = _RANKS.get(keys.get(f"NALOPRAZR{number}", ""), "") if len(read.found) == 1 else ""
            people.found += [replace(person, rank=rank or person.rank) for person in read.found]
            people.unplaced += read.unplaced
    if not people.found and not people.unplaced:
        return None
    others = read_people([keys.get("MOPE1", ""), keys.get("MOPE2", "")])
    # MOpe lists the same people by their calls, so it tells more only where it is longer.
    if len(others.found) > len(people.found) and not any(each.full_name for each in others.found):
        people.found += [Operator() for _call in others.found[len(people.found) :]]
    people.found = people.found or others.found
    return people
