"""ADIF as tagged text (.adi) and as XML (.adx)."""

import re
from collections.abc import Iterator
from datetime import timedelta
from xml.parsers import expat

from contestlib.core.i18n import Message
from contestlib.core.records import DAY
from contestlib.intake import limits
from contestlib.intake.log_draft import Draft, RefusedError
from contestlib.intake.qso_lines.spellings import EPOCH, read_date, read_time
from contestlib.regulation import Regulation

_FIELD = re.compile(r"<(\w{1,60})(?::([0-9]{1,6})(?::\w)?)?>")
_Record = tuple[int, str, dict[str, str], str]  # its line, text, fields and closing tag
_FREE_TEXT = re.compile("COMMENT|NOTES|QSLMSG|ADDRESS|RIG|QTH|NAME|APP_.*")
_NEXT = re.compile(r"\s*(?:<\w+[:>]|\Z)")
# Minutes. An end time further from the start is a placeholder, or when the record was saved.
_LONGEST_QSO = 60
_TAGS = {
    "STATION_CALLSIGN": "CALLSIGN",
    "OPERATOR": "OPERATORS",
    "CONTEST_ID": "CONTEST",
    "MY_GRIDSQUARE": "GRID-LOCATOR",
    "MY_NAME": "NAME",
    "MY_STATE": "LOCATION",
    "MY_CNTY": "RDA-SECTION",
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
    return bool(re.search(r"(?i)<(?:eoh>|eor>|call:[0-9]+)", text)) or _is_xml(text)


def _is_xml(text: str) -> bool:
    return bool(re.search(r"(?i)<ADX[\s>]", text[:2000]))


def read_adif(text: str, regulation: Regulation) -> list[Draft]:
    """The file's one log. ADIF has no header for the station, so that is gathered from the records."""
    draft, doubtful_ends = Draft("adif"), 0
    for number, written, fields, end in _xml_records(text) if _is_xml(text) else _records(text, draft):
        add_tags(draft, fields)
        if end != "EOH":
            draft.add_record(number, " ".join(written.split()), record_of(fields, regulation))
            doubtful_ends += bool(fields.get("TIME_OFF") and fields.get("TIME_ON")) and not _end(
                fields, regulation
            )
        if not end:
            draft.repairs.append(Message("no <EOR> after the last record (check that the file is whole)"))
        if len(draft.numbers) > limits.LINES:
            raise limits.too_many_lines()
    if doubtful_ends:
        message = Message(
            "TIME_ON taken in {count} {count:QSO|QSOs} whose TIME_OFF is not within an hour after it",
            count=doubtful_ends,
        )
        draft.repairs.append(message)
    return [draft]


def add_tags(draft: Draft, fields: dict[str, str]) -> None:
    """Fill in the header from a record. The first value of a tag stays, and every operator is listed once."""
    for name, tag in _TAGS.items():
        value = fields.get(name, "")
        if tag not in draft.tags or (tag == "OPERATORS" and value not in draft.tags[tag]):
            draft.add_tag(tag, value)


def _records(text: str, draft: Draft) -> Iterator[_Record]:
    """The records of tagged text such as `<CALL:4>R0BB <EOR>`. Lengths that had to be mended are noted in `draft`."""
    fields: dict[str, str] = {}
    start, line, at, mended = 0, 1, 0, 0
    while match := _FIELD.search(text, at):
        name, at = match[1].upper(), match.end()
        if name in ("EOR", "EOH"):
            if fields:
                yield line, text[start:at], fields, name
            fields = {}
        elif match[2]:
            if not fields:
                line += text.count("\n", start, match.start())
                start = match.start()
            value, as_stated = _value(text, at, int(match[2]), bool(_FREE_TEXT.fullmatch(name)))
            fields[name], at, mended = value.strip(), at + len(value), mended + (not as_stated)
    if fields:
        yield line, text[start:], fields, ""
    if mended:
        draft.repairs.append(
            Message("{count} {count:field|fields} of another length than stated", count=mended)
        )


def _value(text: str, at: int, length: int, free: bool) -> tuple[str, bool]:
    """A field's value, and whether its length was stated rightly. Only `free` text may quote a tag."""
    letters = text[at : at + min(length, limits.LINE_CHARACTERS)]
    # Loggers count a length in letters or in bytes, and the CR of a line's end is gone by now.
    as_saved = letters.replace("\n", "\r\n")
    counted = (
        as_saved.encode()[:length],
        letters.encode()[:length],
        as_saved[:length].encode(),
        letters.encode(),
    )
    for value in (raw.decode(errors="ignore").replace("\r", "") for raw in counted):
        if _NEXT.match(text, at + len(value)) and (free or "<" not in value):
            return value, True
    if "<" not in letters and text[at + len(letters) : at + len(letters) + 1].isspace():
        return letters, True  # the format allows any text between fields
    return text[at : at + limits.LINE_CHARACTERS].partition("<")[0].partition("\n")[0], False


def _xml_records(text: str) -> list[_Record]:
    """The records of ADX, where a field is `<CALL>R0BB</CALL>`."""
    records: list[_Record] = []
    fields: dict[str, str] = {}
    opened: list[tuple[str, int]] = []
    parser = expat.ParserCreate()

    def start(tag: str, attributes: dict[str, str]) -> None:
        name = (
            f"APP_{attributes.get('PROGRAMID')}_{attributes.get('FIELDNAME')}"
            if tag.upper() == "APP"
            else tag
        )
        opened.append((name.upper(), parser.CurrentLineNumber))

    def content(value: str) -> None:
        fields[opened[-1][0]] = fields.get(opened[-1][0], "") + value

    def end(_tag: str) -> None:
        name, line = opened.pop()
        if name in ("RECORD", "HEADER"):
            filled = {key: value.strip() for key, value in fields.items() if value.strip()}
            written = " ".join(f"<{key}>{value}" for key, value in filled.items())
            records.append((line, written, filled, "EOR" if name == "RECORD" else "EOH"))
            fields.clear()

    parser.StartElementHandler, parser.CharacterDataHandler, parser.EndElementHandler = start, content, end
    # The text is decoded already, and the declaration may name the encoding that it had.
    text = re.sub(r"<\?xml[^>\n]*>|<!DOCTYPE", "", text, count=2)
    try:
        parser.Parse(re.sub(r"&(?!#?\w+;)", "&amp;", text), True)
    except expat.ExpatError as error:
        message = Message("The XML is damaged at line {line}. Ask for the log again.", line=error.lineno)
        raise RefusedError("broken", message) from None
    return records


def _end(fields: dict[str, str], regulation: Regulation) -> tuple[str, str] | None:
    """The date and the time at which the QSO ended, if the record gives them and they can be believed."""
    start, end = (read_time(fields.get(name, "")) for name in ("TIME_ON", "TIME_OFF"))
    if end is None:
        return None
    day = fields.get("QSO_DATE") or fields.get("QSO_DATE_OFF", "")
    if start is None:
        return fields.get("QSO_DATE_OFF") or day, fields["TIME_OFF"]
    if not _is_soon_after(start, end):
        return None
    # Past midnight not every logger writes QSO_DATE_OFF, nor writes it rightly.
    if end < start and (days := read_date(fields.get("QSO_DATE", ""), regulation.period.start_utc.date())):
        day = str(EPOCH + timedelta(days + 1))
    return day, fields["TIME_OFF"]


def minutes_taken(written: str) -> int:
    """Return how long before its time a record's QSO began: 4 for `<TIME_ON:4>1512 <TIME_OFF:4>1516`."""
    found = (re.search(rf"(?i)<TIME_{name}(?::[^>]*)?>\s*([^<\s]+)", written) for name in ("ON", "OFF"))
    start, end = (read_time(field[1]) if field else None for field in found)
    if start is None or end is None or not _is_soon_after(start, end):
        return 0
    return (end - start) % DAY


def _is_soon_after(start: int, end: int) -> bool:
    """Whether one QSO may last from one minute of the day to the other, perhaps over midnight."""
    return (end - start) % DAY <= _LONGEST_QSO


def record_of(fields: dict[str, str], regulation: Regulation) -> dict[str, str]:
    """A QSO under the columns of `Draft`, from its ADIF fields. Its time is the moment at which it ended."""

    def first(*names: str) -> str:
        return next(filter(None, map(fields.get, names)), "")

    if not first("SRX_STRING") and first("APP_N1MM_EXCHANGE1"):
        fields = fields | {"SRX_STRING": first("APP_N1MM_EXCHANGE1")}
    day, time = _end(fields, regulation) or (first("QSO_DATE", "QSO_DATE_OFF"), first("TIME_ON", "TIME_OFF"))
    record = {
        "freq": first("FREQ" if first("FREQ").strip("0.,") else "BAND", "BAND"),
        "mode": first("MODE"),
        "date": day,
        "time": time,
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
