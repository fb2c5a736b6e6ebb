"""Who and where each entrant is, from the header, the lines and the judge's rulings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np

from contestlib.core.columns import Column, most_common
from contestlib.core.i18n import Message
from contestlib.core.records import Finding, Intake
from contestlib.core.rulings import Ruling, SetEntry, SetLog, of_kind
from contestlib.engine.entries.categories import classify
from contestlib.engine.entries.entry import Entry
from contestlib.engine.entries.header import Header, Headers, words
from contestlib.engine.entries.people import name_people
from contestlib.engine.entries.selection import Received, select
from contestlib.engine.entries.splitting import by_band
from contestlib.engine.entries.targets import Targets
from contestlib.engine.entries.whereabouts import Atlas, place
from contestlib.regulation import Regulation


@dataclass(frozen=True)
class Entrants:
    entries: list[Entry]  # in order of their calls; a position here is an entry's number
    files: list[Received]  # every file, with what became of it
    findings: list[Finding]


def enter(intake: Intake, regulation: Regulation, rulings: Sequence[Ruling], atlas: Atlas) -> Entrants:
    findings: list[Finding] = []
    headers = Headers(regulation)
    entries, files = select(intake, regulation, headers, rulings, findings)
    entries = list(by_band(entries, files, regulation, headers))
    said = _said(entries, files, rulings, findings)
    sent = _steady_fields(intake, regulation)
    for number, entry in enumerate(entries):
        rows = max((log.rows for log in entry.logs), key=len)
        for name, (codes, values, filled) in sent.items():
            own = codes[rows.start : rows.stop]
            own = own[filled[own]]
            entry.sent[name] = values[most_common(own)] if len(own) and not entry.listener else ""
        findings += place(entry, regulation, said[number], atlas)
        findings += name_people(entry, regulation, said[number])
        findings += _standing(entry, headers.of(entry.logs), regulation, said[number])
        findings += _contest_name(entry, regulation)
    findings += _doubtful_dates(files, regulation, rulings)
    return Entrants(entries, files, findings)


def _said(
    entries: list[Entry], files: list[Received], rulings: Sequence[Ruling], findings: list[Finding]
) -> dict[int, dict[str, Any]]:
    """The judge's last word on each fact of each entry."""
    said: dict[int, dict[str, Any]] = defaultdict(dict)
    for number, entry in enumerate(entries):
        for category in filter(None, (files[log].category for log in entry.log_numbers)):
            said[number]["category"] = category
    for number, ruling in Targets(entries, files, rulings).each(rulings, SetEntry, findings):
        said[number] |= ruling.details
    return said


def _steady_fields(intake: Intake, regulation: Regulation) -> dict[str, tuple[Column, Column, Column]]:
    """The sent fields that stay the same through a log, as codes, their values, and which are not empty."""
    steady = (
        each.name for each in regulation.exchange.fields if each.kind not in ("rst", "serial", "number")
    )
    columns = {name: intake.lines[f"sent_{name}"].cat for name in steady}
    return {
        name: (cat.codes.to_numpy(), np.array(cat.categories, object), np.asarray(cat.categories != ""))
        for name, cat in columns.items()
    }


def _standing(
    entry: Entry, header: Header, regulation: Regulation, said: dict[str, Any]
) -> Iterator[Finding]:
    ids = [name.strip() for name in said.get("category", "").split(",") if name.strip()]
    assigned = [category for category in regulation.categories if category.id in ids]
    if len(assigned) < len(set(ids)):
        message = Message(
            "The judge assigned {category}, which the regulation no longer has.", category=", ".join(ids)
        )
        yield entry.finding("stale_ruling", "error", message)
    yield from classify(entry, header, regulation, assigned, scored=said.get("check_log") is False)
    days = regulation.logs.scored_days
    if said.get("check_log"):
        entry.check_reason, entry.check_clause = Message("A check log by the judge's ruling"), ""
    elif "check_log" in said or days is None:
        return
    elif entry.received and entry.received > regulation.period.day_after(days):
        entry.check_reason, entry.check_clause = Message("Received late"), regulation.logs.clause
        message = Message(
            "Received on {day} UTC, after the deadline ({clause}); it is a check log.",
            day=f"{entry.received:%d.%m.%Y %H:%M}",
            clause=regulation.logs.clause,
        )
        yield entry.finding("late", "warning", message)


def _doubtful_dates(
    files: list[Received], regulation: Regulation, rulings: Sequence[Ruling]
) -> Iterator[Finding]:
    """Letters whose dates fall on different sides of a deadline, until the judge states the time of receipt."""
    logs, period = regulation.logs, regulation.period
    deadlines = [
        period.day_after(days) for days in (logs.scored_days, logs.accepted_days) if days is not None
    ]
    if logs.declare_hours is not None:
        deadlines.append(period.end_utc + timedelta(hours=logs.declare_hours))
    stated = {digest for ruling in of_kind(rulings, SetLog) if ruling.received for digest in ruling.digests}
    for file in files:
        taken = file.log.received
        if not taken or file.log.digest in stated or file.log.quoted or file.use == "copy":
            continue
        across = [
            each for each in file.log.other_dates if any((each > end) != (taken > end) for end in deadlines)
        ]
        if across:
            message = Message(
                "The log is taken as received on {day} UTC, but its letter also bears the date {other} UTC, "
                "on the other side of a deadline ({clause}).",
                day=f"{taken:%d.%m.%Y %H:%M}",
                other=f"{across[0]:%d.%m.%Y %H:%M}",
                clause=logs.clause,
            )
            yield Finding("mail_dates", "warning", message, file.log.file, None, file.station)


def _contest_name(entry: Entry, regulation: Regulation) -> Iterator[Finding]:
    name = entry.tag("CONTEST")
    expected = regulation.logs.contest_names
    if name and expected and not any(words(each) in words(name) for each in expected):
        message = Message(
            "The log names the contest {name}; expected {expected}.", name=name, expected=expected[0]
        )
        yield entry.finding("contest_name", "warning", message)
