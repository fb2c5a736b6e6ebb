"""What is wrong in one log alone. It costs only that log."""

from collections.abc import Iterator

import numpy as np

from contestlib.core.columns import Column, count_before, group_ids, look_up, starts_of
from contestlib.core.radio import MODE_FAMILIES
from contestlib.core.records import NO_TIME
from contestlib.engine.crosscheck.lines import BAND_NAMES, MODE_NAMES
from contestlib.engine.crosscheck.qsos import SUBJECT_CODES, Qsos
from contestlib.engine.entries.categories import fits
from contestlib.geography.subjects import federal_district
from contestlib.regulation.checks import (
    BandChanges,
    CustomCheck,
    EligiblePartners,
    ForbiddenSegment,
    RepeatedSerial,
)
from contestlib.rules.functions import apply_rule

Fault = tuple[str, Column, str]  # the verdict, the lines, the clause


def own_faults(qsos: Qsos) -> Iterator[Fault]:
    regulation, lines = qsos.regulation, qsos.lines
    yield "UNREADABLE", lines.unreadable, regulation.crosscheck.clause
    yield "X_QSO", lines.x_qso, ""
    yield "PERIOD", ~qsos.inside & (qsos.time != NO_TIME), regulation.period.clause
    yield "FREQ", _off_air(qsos), regulation.air.clause
    for category in regulation.categories:
        if category.bands or category.tours:
            members = qsos.of_entry([entry.categories[:1] == (category.id,) for entry in qsos.entries])
            bands = look_up((band in (category.bands or BAND_NAMES) for band in BAND_NAMES), qsos.band, bool)
            tours = np.isin(qsos.tour, category.tours) if category.tours else True
            yield "CATEGORY", members & ~(bands & tours), category.clause
    sending = ~lines.listening
    for rule in regulation.checks:
        if isinstance(rule, ForbiddenSegment):
            below_top = lines.khz <= rule.to_khz if rule.to_included else lines.khz < rule.to_khz
            yield "FREQ", (lines.khz >= rule.from_khz) & below_top, rule.clause
        elif isinstance(rule, EligiblePartners):
            yield "INELIGIBLE", sending & _ineligible(qsos, rule), rule.clause
        elif isinstance(rule, BandChanges):
            yield "BAND_CHANGES", sending & _past_band_changes(qsos, rule), rule.clause
        elif isinstance(rule, RepeatedSerial):
            yield "SERIAL", sending & _repeated_serial(qsos, rule), rule.clause
        elif isinstance(rule, CustomCheck):
            yield (
                rule.verdict,
                sending & (apply_rule(rule.function, qsos.table(), rule.settings) != 0),
                rule.clause,
            )


def _off_air(qsos: Qsos) -> Column:
    air, lines = qsos.regulation.air, qsos.lines

    def allowed(mode: str) -> bool:
        # PH, in the regulation or in the log, is phone of any kind.
        families = [MODE_FAMILIES[each] for each in air.modes]
        return not mode or mode in air.modes or MODE_FAMILIES[mode] in air.modes or mode in families

    on_air = look_up((band in air.bands for band in BAND_NAMES), qsos.band, bool)
    on_air &= look_up(map(allowed, MODE_NAMES), lines.mode, bool)
    if air.segments:
        inside = [(lines.khz >= low) & (lines.khz <= high) for low, high in air.segments]
        on_air &= np.logical_or.reduce([np.isnan(lines.khz), *inside])
    return ~on_air


def _ineligible(qsos: Qsos, rule: EligiblePartners) -> Column:
    day = qsos.regulation.period.start_utc.date()
    everywhere = not (rule.subjects or rule.federal_districts)
    # An unknown subject voids nothing; it is a finding.
    admitted = (
        everywhere
        or not code
        or code in rule.subjects
        or federal_district(code, day) in rule.federal_districts
        for code in SUBJECT_CODES.texts
    )
    return np.where(qsos.foreign, not rule.foreign, ~look_up(admitted, qsos.subject, bool))


def _past_band_changes(qsos: Qsos, rule: BandChanges) -> Column:
    lines = qsos.lines
    limited = qsos.of_entry([fits(entry, rule.when) for entry in qsos.entries])
    order = qsos.by_time[(limited & qsos.inside & (qsos.band > 0) & ~lines.x_qso)[qsos.by_time]]
    entry = lines.entry[order]
    change = starts_of(qsos.band[order]) & ~starts_of(entry)
    past = np.zeros(len(lines), bool)
    past[order] = count_before(entry, change) + change > rule.limit
    return past


def _repeated_serial(qsos: Qsos, rule: RepeatedSerial) -> Column:
    lines, exchange = qsos.lines, qsos.regulation.exchange
    serial = lines.sent[exchange.named("serial") or ""]
    order = qsos.by_time[((serial > 0) & (qsos.time != NO_TIME) & ~lines.x_qso)[qsos.by_time]]
    numbering = [lines.entry, serial, *([qsos.tour] if exchange.serials_per_tour else [])]
    number = group_ids(*(column[order] for column in numbering))
    again = np.bincount(number)[number] > 1
    order, number = order[again], number[again]
    # Lines that share a number harmlessly: those to the same station, or else only the line itself.
    harmless = group_ids(number, qsos.worked[order]) if rule.to_another_station else np.arange(len(order))
    if rule.voids == "all":
        clash = np.bincount(number)[number] > np.bincount(harmless)[harmless]
    else:
        every = np.ones(len(order), bool)
        clash = count_before(number, every) > count_before(harmless, every)
    repeated = np.zeros(len(lines), bool)
    repeated[order] = clash
    return repeated
