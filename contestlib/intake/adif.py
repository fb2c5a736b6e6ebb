"""ADIF in its tagged text form (.adi)."""

import re
from collections.abc import Iterator

from contestlib.core.i18n import Message
from contestlib.intake import limits
from contestlib.intake.draft import Draft
from contestlib.regulation import Regulation

_FIELD = re.compile(r"<(\w{1,60})(?::([0-9]{1,6})(?::\w)?)?>")
_TAGS = {
    "STATION_CALLSIGN": "CALLSIGN",
    "OPERATOR": "OPERATORS",
    "CONTEST_ID": "CONTEST",
    "MY_GRIDSQUARE": "GRID-LOCATOR",
    "MY_NAME": "NAME",
    "MY_STATE": "LOCATION",
    "PROGRAMID": "CREATED-BY",
}
# A field's own ADIF names, sent and received; the exchange string comes before them.
_NAMES = {
    "rst": ("RST_SENT", "RST_RCVD"),
    "serial": ("STX", "SRX"),
    "locator": ("MY_GRIDSQUARE", "GRIDSQUARE"),
    "district": ("MY_CNTY", "CNTY"),
    "age": ("MY_AGE", "AGE"),
}


def is_adif(text: str) -> bool:
    return bool(re.search(r"(?i)<(?:eoh>|eor>|call:[0-9]+)", text))


def read_adif(text: str, regulation: Regulation) -> Draft:
    draft = Draft("adif")
    tags: dict[tuple[str, str], None] = {}
    for number, written, fields, end in _records(text):
        tags |= {(tag, fields[name]): None for name, tag in _TAGS.items() if fields.get(name)}
        if end != "EOH":
            draft.add_record(number, " ".join(written.split()), _record(fields, regulation))
        if not end:
            draft.repairs.append(Message("no <EOR> after the last record (check that the file is whole)"))
        if len(draft.records) > limits.LINES:
            raise limits.too_many_lines()
    for tag, value in tags:
        if tag == "OPERATORS" or tag not in draft.tags:
            draft.add_tag(tag, value)
    return draft


def _records(text: str) -> Iterator[tuple[int, str, dict[str, str], str]]:
    """Each record's line, text, fields and closing tag."""
    fields: dict[str, str] = {}
    start, line = 0, 1
    for match in _FIELD.finditer(text):
        name = match[1].upper()
        if name in ("EOR", "EOH"):
            if fields:
                yield line, text[start : match.end()], fields, name
            fields = {}
        elif match[2]:
            if not fields:
                line += text.count("\n", start, match.start())
                start = match.start()
            # Loggers count a length in bytes or in letters, so a value also ends at the next tag.
            value = text[match.end() : match.end() + min(int(match[2]), limits.LINE_CHARACTERS)]
            fields[name] = value.partition("<")[0].strip()
    if fields:
        yield line, text[start:], fields, ""


def _record(fields: dict[str, str], regulation: Regulation) -> dict[str, str]:
    def first(*names: str) -> str:
        return next(filter(None, map(fields.get, names)), "")

    record = {
        "freq": first("FREQ", "BAND"),
        "mode": first("MODE"),
        "date": first("QSO_DATE", "QSO_DATE_OFF"),
        "time": first("TIME_ON", "TIME_OFF"),
        "own": first("STATION_CALLSIGN", "OPERATOR", "OWNER_CALLSIGN"),
        "call": first("CALL"),
    }
    for at, (side, serial) in enumerate((("sent", "STX"), ("rcvd", "SRX"))):
        # Without a string the serial may hold the whole exchange, as in 3001.
        record[side] = first(f"{serial}_STRING", serial)
        for field in regulation.exchange.fields:
            if field.kind in _NAMES and (field.kind != "serial" or first(f"{serial}_STRING")):
                value = first(_NAMES[field.kind][at])
                record.setdefault(
                    f"else_{side}_{field.name}", value[:6] if field.kind == "locator" else value
                )
    return record
