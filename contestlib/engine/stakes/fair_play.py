"""Signs that a contest may not have been played fairly.

These are signs, never verdicts. Each has an innocent explanation, changes no score and proposes no ruling, and no
document that is published or sent to an entrant mentions one. A lone QSO with a friend is ordinary, and is no sign.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from contestlib.core.columns import Column, starts_of
from contestlib.core.i18n import Message
from contestlib.core.radio import BAND_NAMES, base_call
from contestlib.core.records import Finding, from_minute
from contestlib.core.verdicts import ARGUABLE, BIT
from contestlib.engine.checking.crediting import Marks
from contestlib.engine.scoring.standings import Standings
from contestlib.engine.scoring.tally import Outcome, Tally
from contestlib.engine.stakes.what_if import Scenario, medals_of, outcomes_if, standings_with
from contestlib.rules.families import BandRule
from contestlib.rules.records.checked import Checked
from contestlib.rules.records.qsos import Qsos

SIGNS = (
    "exchange_changes",
    "points_from_few",
    "one_person",
    "hidden_band_changes",
    "gaps_on_one_rival",
    "two_frequencies",
)
_STEADY_FIELDS = ("zone", "district", "locator", "code")
_LARGE_PART = 0.1  # of a score
_LEAST_QSOS = 3  # that helpers give, or that a rival loses
# Correspondents of the entrant besides its helpers; with fewer, everybody works "only" somebody.
_LEAST_OTHERS = 3
_OUT_OF_PROPORTION = 2  # times as many QSOs as the entrant has with its average correspondent
_NEARLY_ALL = 0.8
_SAME_FREQUENCY, _ANOTHER_FREQUENCY = 0.5, 2  # kHz apart
_QUICKLY = 5  # minutes from the start of a spell on one frequency to the start of the next on the other
_LEAST_RETURNS = 6  # to the frequency before last; one who calls on one and searches in between makes none
_NAMED = 6  # stations in one message


class Sign(NamedTuple):
    code: str
    entry: int
    message: Message
    lines: Column  # the QSOs in question
    least_part: float = 0  # of the entry's score that they must bring for it to be worth a word


def signs(checked: Checked) -> list[Sign]:
    """All that the logs show. They do not depend on any ruling on a QSO."""
    qsos = checked.qsos
    return [
        *_changing_exchanges(checked),
        *_helpers(qsos),
        *_people_in_two_entries(qsos),
        *_hidden_band_changes(checked),
        *_gaps_on_one_rival(checked),
        *_two_frequencies(qsos),
    ]


def sign_findings(
    found: Sequence[Sign], tally: Tally, marks: Marks, standings: Standings
) -> Iterator[Finding]:
    """A sign that rests on a share of the score is given with that share, and only where it is large or wins a medal."""
    weighed = [sign for sign in found if sign.least_part]
    without = iter(outcomes_if(tally, marks, [Scenario(sign.lines, credited=False) for sign in weighed]))
    for sign in found:
        message, now = sign.message, tally.outcomes[sign.entry]
        if sign.least_part:
            changed = next(without)
            brought = now.score - changed.get(sign.entry, now).score
            if now.status.code != "scored" or brought <= 0:
                continue
            if brought < sign.least_part * now.score and not _wins_medal(sign.entry, standings, changed):
                continue
            message = Message(
                "{sign} These QSOs bring it {points} of its {score} {score:point|points}.",
                sign=message,
                points=brought,
                score=now.score,
            )
        finding = tally.sheet.qsos.entries[sign.entry].finding(sign.code, "warning", message)
        yield replace(finding, qsos=tuple(sign.lines.tolist()))


def _wins_medal(entry: int, standings: Standings, without: dict[int, Outcome]) -> bool:
    """Whether the entry holds a medal that it would not hold with the outcomes `without`."""
    held = {medal for medal in medals_of(standings) if medal.entry == entry}
    return bool(held) and not held <= medals_of(standings_with(standings, without))


def _listed(texts: Sequence[str]) -> str:
    return ", ".join(texts[:_NAMED]) + "…" * (len(texts) > _NAMED)


def _changing_exchanges(checked: Checked) -> Iterator[Sign]:
    """A station gave one correspondent other districts, zones or locators than the rest, and both logs agree on it."""
    qsos, lines = checked.qsos, checked.qsos.lines
    for field in qsos.regulation.exchange.fields:
        if field.kind not in _STEADY_FIELDS:
            continue
        sent, words = lines.sent[field.name], lines.values[field.name]
        # A number in place of a region, as in many DX contests, is a serial.
        steady = (words.numbers < 0) | (field.kind == "zone")
        agreed = np.flatnonzero(qsos.paired & ((checked.failed & ARGUABLE) == 0) & steady[sent] & (sent > 0))
        changes = ~starts_of(lines.entry[agreed]) & starts_of(sent[agreed])
        changing = np.unique(lines.entry[agreed[changes]])
        if len(changing) * 2 > len(qsos.entries):  # it is meant to change
            continue
        for entry in changing.tolist():
            own = agreed[slice(*np.searchsorted(agreed, lines.bounds[entry : entry + 2]))]
            heard_by = np.bincount(np.unique([sent[own], qsos.worked[own]], axis=1)[0])  # stations, by value
            usual = int(heard_by.argmax())
            odd = own[sent[own] != usual]
            friend = int(np.bincount(qsos.worked[odd]).argmax())
            odd_to_friend = odd[qsos.worked[odd] == friend]
            if len(odd_to_friend) * 2 >= len(odd) and heard_by[usual] > 1:
                message = Message(
                    "{station} gave {friend} “{field}” as {values}, and the others {usual}. Both logs agree on it.",
                    station=qsos.entries[entry].name,
                    friend=lines.calls[friend],
                    field=field.title,
                    values=_listed([words[value] for value in dict.fromkeys(sent[odd_to_friend].tolist())]),
                    usual=words[usual],
                )
                yield Sign("exchange_changes", entry, message, odd_to_friend)


def _helpers(qsos: Qsos) -> Iterator[Sign]:
    """Logs that worked mostly one entrant; and logs from one address that worked him far more than others did."""
    lines = qsos.lines
    helpers: dict[int, set[int]] = defaultdict(set)  # by the entry helped
    for entry in _with_a_frequent_partner(qsos):
        partners = _partners_of(qsos, entry)
        if len(partners) and (counts := np.bincount(partners)).max() * 2 > len(lines.entry[lines.of(entry)]):
            helpers[int(counts.argmax())].add(entry)
    senders: dict[str, set[int]] = defaultdict(set)
    for number, entry_ in enumerate(qsos.entries):
        for log in entry_.logs:
            senders[log.email.lower()].add(number)
    for address, sent in senders.items():
        several = len({qsos.entries[number].station for number in sent}) > 1
        for helped in (
            _favourites(qsos, sent) if address and several and len(sent) * 2 <= len(qsos.entries) else ()
        ):
            helpers[helped] |= sent - {helped}
    for helped, logs in sorted(helpers.items()):
        own = np.flatnonzero(qsos.paired[lines.of(helped)]) + lines.bounds[helped]
        from_helper = np.isin(_partners_of(qsos, helped), list(logs))
        others = len(np.unique(qsos.worked[own[~from_helper]]))
        if from_helper.sum() >= _LEAST_QSOS and others >= _LEAST_OTHERS:
            calls = [lines.calls[call] for call in np.unique(qsos.worked[own[from_helper]]).tolist()]
            message = Message(
                "{station} has {count} {count:QSO|QSOs} with logs that worked mostly this station, "
                "or that came from one address: {calls}.",
                station=qsos.entries[helped].name,
                count=int(from_helper.sum()),
                calls=_listed(calls),
            )
            yield Sign("points_from_few", helped, message, own[from_helper], _LARGE_PART)


def _partners_of(qsos: Qsos, entry: int) -> Column:
    """The correspondent's entry, for each of an entry's paired lines."""
    partner = qsos.partner[qsos.lines.of(entry)]
    return qsos.lines.entry[partner[partner >= 0]]


def _with_a_frequent_partner(qsos: Qsos) -> list[int]:
    """Entries that may have most lines with one station: then many of those are next or next but one to each other."""
    worked, entry, size = qsos.worked, qsos.lines.entry, np.diff(qsos.lines.bounds)
    close = (worked[:-2] == worked[1:-1]) | (worked[:-2] == worked[2:])
    return np.flatnonzero((np.bincount(entry[:-2][close], minlength=len(size)) + 1) * 4 >= size).tolist()


def _favourites(qsos: Qsos, logs: set[int]) -> Iterator[int]:
    """The entrant whom these logs worked most, if that is out of proportion to its QSOs with everybody else."""
    partners = np.concatenate([_partners_of(qsos, entry) for entry in sorted(logs)])
    if len(partners):
        favourite = int(np.bincount(partners).argmax())
        counts = pd.Series(_partners_of(qsos, favourite)).value_counts()
        with_them = counts.index.isin(logs)
        if counts[with_them].mean() >= _OUT_OF_PROPORTION * counts[~with_them].mean():
            yield favourite


def _people_in_two_entries(qsos: Qsos) -> Iterator[Sign]:
    """The same name and personal call. One call's two entries, such as a day's and a night's, are one station."""
    entries_of: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for number, entry in enumerate(qsos.entries):
        for person in entry.operators:
            if person.surname and person.call and not entry.listener:
                entries_of[person.surname.lower(), person.name.lower(), base_call(person.call)].append(number)
    pairs = {
        pair: call
        for (*_name, call), numbers in entries_of.items()
        for pair in combinations(numbers[:_NAMED], 2)
    }
    for (one, other), call in sorted(pairs.items()):
        stations = qsos.entries[one].station, qsos.entries[other].station
        if base_call(stations[0]) != base_call(stations[1]):
            own = np.arange(*qsos.lines.bounds[one : one + 2])
            message = Message(
                "The operator {call} is named in two entries: {one} and {other}.",
                call=call,
                one=qsos.entries[one].name,
                other=qsos.entries[other].name,
            )
            together = own[qsos.paired[own]][_partners_of(qsos, one) == other]
            yield Sign("one_person", one, message, together)


def _hidden_band_changes(checked: Checked) -> Iterator[Sign]:
    """The limits on changing band are applied once more, with the withdrawn lines that the other logs bear out."""
    qsos, lines = checked.qsos, checked.qsos.lines
    proven = lines.x_qso & qsos.paired & (lines.band == lines.band[qsos.other])
    rules = qsos.regulation.rules(BandRule)  # type: ignore[type-abstract]
    if not (rules and proven.any()):
        return
    again = Checked(replace(qsos, lines=replace(lines, x_qso=lines.x_qso & ~proven)))
    again.facts = checked.facts  # withdrawing a line changes nothing that is known of its stations
    for rule in rules:
        rule.apply(again)
    for _verdict, past_limit, clause in again.faults:
        spared = np.flatnonzero(past_limit & (checked.failed == 0))
        for entry in np.unique(lines.entry[spared]).tolist():
            own = spared[lines.entry[spared] == entry]
            message = Message(
                "{station} withdrew {withdrawn} {withdrawn:line|lines} that the other logs confirm. With them, "
                "{count} more {count:QSO|QSOs} would break the limit on changing band (clause {clause}).",
                station=qsos.entries[entry].name,
                withdrawn=int(proven[lines.of(entry)].sum()),
                count=len(own),
                clause=clause,
            )
            yield Sign("hidden_band_changes", entry, message, own)


def _gaps_on_one_rival(checked: Checked) -> Iterator[Sign]:
    """Nearly all the QSOs that a log lacks are with one station of its own category, though it has worked others."""
    qsos, lines = checked.qsos, checked.qsos.lines
    lacking = np.flatnonzero((checked.failed == BIT["NIL"]) & ~lines.listening)
    gaps = Counter(zip(lines.call[lacking].tolist(), lines.entry[lacking].tolist(), strict=True))
    of_log, of_rival = np.bincount(lines.call[lacking]), np.bincount(lines.entry[lacking])
    numbers = {entry.station: number for number, entry in enumerate(qsos.entries) if not entry.listener}
    for (call, rival), count in sorted(gap for gap in gaps.items() if gap[1] >= _LEAST_QSOS):
        entry = numbers.get(lines.calls[call])
        # Where the rival's lines are missing from other logs too, it is the rival's log that is odd.
        if entry is None or count < _NEARLY_ALL * of_log[call] or count * 2 < of_rival[rival]:
            continue
        same_category = not set(qsos.entries[entry].categories).isdisjoint(qsos.entries[rival].categories)
        if same_category and len(set(_partners_of(qsos, entry).tolist()) - {rival}) >= _LEAST_OTHERS:
            message = Message(
                "The log of {station} lacks {total} {total:QSO|QSOs} that others logged, "
                "and {count} of them are with its rival {rival}. A recording would show whether they took place.",
                station=qsos.entries[entry].name,
                total=int(of_log[call]),
                count=count,
                rival=qsos.entries[rival].name,
            )
            theirs = lacking[(lines.call[lacking] == call) & (lines.entry[lacking] == rival)]
            yield Sign("gaps_on_one_rival", entry, message, theirs)


def _two_frequencies(qsos: Qsos) -> Iterator[Sign]:
    """Spells on 3620, 3655, 3620, 3655… kHz, each of a few minutes: it may have been calling on both."""
    # By its own times, a log whose clock was set back would interleave two spells.
    lines, order, when = qsos.lines, qsos.comparison.order, qsos.comparison.clocks.when
    khz, entry = lines.khz[order], lines.entry[order]
    spells = order[np.append(True, np.abs(np.diff(khz)) >= _SAME_FREQUENCY)[: len(order)] | starts_of(entry)]
    khz, entry, time, band = (column[spells] for column in (lines.khz, lines.entry, when, lines.band))
    returns = np.flatnonzero((np.abs(khz[2:] - khz[:-2]) < _SAME_FREQUENCY) & (entry[2:] == entry[:-2]))
    on_one_band = (band[returns + 1] == band[returns]) & (
        lines.mode[spells[returns + 1]] == lines.mode[spells[returns]]
    )
    apart = np.abs(khz[returns + 1] - khz[returns]) >= _ANOTHER_FREQUENCY
    returns = returns[on_one_band & apart & (time[returns + 2] - time[returns] <= 2 * _QUICKLY)]
    told = set()
    # Returns that follow each other make a run.
    starts = np.flatnonzero(starts_of(returns - np.arange(len(returns))))
    lengths = np.diff(starts, append=len(returns))
    for long in np.flatnonzero(lengths >= _LEAST_RETURNS):
        run = returns[starts[long] : starts[long] + lengths[long]]
        if (whose := int(entry[run[0]])) in told:
            continue
        told.add(whose)
        if qsos.entries[whose].transmitters == "ONE" and not qsos.entries[whose].listener:
            first, last = run[0], run[-1] + 2
            message = Message(
                "From {first} to {last} {station} went back and forth between {one:g} and {other:g} kHz on {band}. "
                "A recording would show whether it called on both.",
                station=qsos.entries[whose].name,
                first=f"{from_minute(qsos.time[spells[first]]):%H:%M}",
                last=f"{from_minute(qsos.time[spells[last]]):%H:%M}",
                one=float(khz[first]),
                other=float(khz[first + 1]),
                band=BAND_NAMES[band[first]],
            )
            yield Sign("two_frequencies", whose, message, spells[first : last + 1])
