"""Bonuses and multipliers: each counts the distinct things that an entry's credited lines bring."""

from dataclasses import dataclass

import numpy as np

from contestlib.core.columns import Column, group_ids, look_up
from contestlib.engine.crosscheck.lines import BAND_NAMES, Words
from contestlib.engine.crosscheck.qsos import SUBJECT_CODES, Qsos
from contestlib.engine.scoring.points import zones_of
from contestlib.regulation.scoring import Bonus, Counted, Multiplier, ZonePairBonus


@dataclass
class Counter:
    rule: Counted | ZonePairBonus
    each: int | None  # points for each thing; None in a multiplier
    per: tuple[str, ...]
    thing: Column  # by line: an id of its entry, scope and value; -1 where it brings nothing
    value: Column  # by line, in `words`
    words: Words
    doubtful: Column  # miscopied, so it counts only when the judge credits the line

    def brought(self, lines: Column, by_judge: Column) -> Column:
        """Which of these credited lines bring their thing."""
        return (self.thing[lines] >= 0) & (by_judge | ~self.doubtful[lines])


def counters_of(qsos: Qsos) -> list[Counter]:
    counters = []
    for rule in qsos.regulation.scoring:
        if isinstance(rule, Bonus | Multiplier):
            value, words = _values(qsos, rule.of)
            each = rule.points if isinstance(rule, Bonus) else None
            counters.append(_counter(qsos, rule, rule.of, each, rule.per, value, words, value))
        elif isinstance(rule, ZonePairBonus):
            counters.append(_zone_pairs(qsos, rule))
    return counters


def _counter(
    qsos: Qsos,
    rule: Counted | ZonePairBonus,
    field: str,
    each: int | None,
    per: tuple[str, ...],
    value: Column,
    words: Words,
    kind: Column,
) -> Counter:
    thing = group_ids(qsos.lines.entry, kind, *qsos.scope(per))
    thing[(value == 0) | qsos.lines.listening] = -1
    doubtful = qsos.comparison.miscopied.get(field, np.zeros(len(thing), bool))
    return Counter(rule, each, per, thing, value, words, doubtful)


def _values(qsos: Qsos, of: str) -> tuple[Column, Words]:
    if of in qsos.lines.values:
        return qsos.received(of), qsos.lines.values[of]
    if of == "subject":
        return qsos.subject, SUBJECT_CODES
    if of == "call":
        return qsos.worked, qsos.lines.calls
    words = Words(qsos.country_names)
    country = look_up((words.ids[name] for name in qsos.country_names), qsos.worked)
    return (np.where(qsos.foreign, country, 0) if of == "foreign_country" else country), words


def _zone_pairs(qsos: Qsos, rule: ZonePairBonus) -> Counter:
    own, other = zones_of(qsos, rule.field)
    near, far = rule.between
    between = (np.isin(own, near) & np.isin(other, far)) | (np.isin(own, far) & np.isin(other, near))
    between &= look_up((band in rule.bands for band in BAND_NAMES), qsos.band, bool)
    value, words = np.where(between, qsos.received(rule.field), 0), qsos.lines.values[rule.field]
    if rule.counts == "once":
        return _counter(qsos, rule, rule.field, rule.points, (), value, words, between)
    usual = next(bonus for bonus in qsos.regulation.rules(Bonus) if bonus.of == rule.field)
    return _counter(qsos, rule, rule.field, rule.points - usual.points, usual.per, value, words, value)
