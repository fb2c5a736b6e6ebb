"""Rulings on entries, and on the event as a whole."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Unpack

from contestlib.contest.state import State, Why, in_own_language, new_ruling
from contestlib.core import rulings
from contestlib.core.dates import as_utc
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.geography.subjects import subject_of_code
from contestlib.intake import parse_operators


@in_own_language
def set_entry(
    self: State,
    station: str,
    category: str | None = None,
    subject: str | None = None,
    operators: str | Iterable[str] | None = None,
    received: datetime | str | None = None,
    check_log: bool | None = None,
    municipality: str | None = None,
    **why: Unpack[Why],
) -> str:
    """Set what a header lacks or has wrong.

    Parameters
    ----------
    station
        The entry's call; with its category where the call has two entries.
    category
        An id, or several between commas.
    subject
        A subject's code, such as `HK`.
    operators
        A line per person, as in `OPERATORS`.
    received
        When its files came, in UTC.
    check_log
        True makes it a check log; False scores it although it is late or was sent as one.
    municipality
        Where the event's validity depends on them.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> station = contest.results["entry"].iloc[0]
    >>> ruling = contest.set_entry(station, check_log=True)
    >>> contest.entries.set_index("entry").loc[station, "status"]
    'check'
    """
    entry = self._entry(station)
    if subject and not subject_of_code(subject):
        raise ContestError(_("{code} is not the code of a federal subject.", code=subject))
    people = operators.splitlines() if isinstance(operators, str) else operators
    facts = {
        "category": self._categories(category),
        "subject": subject_of_code(subject) if subject else None,
        "operators": parse_operators(people) if people else None,
        "check_log": check_log,
        "municipality": municipality or None,
    }
    said = []
    if received:
        # Tied to the files, so that it says nothing of a log sent later.
        digests = [log.digest for log in entry.logs]
        when = as_utc(received)
        said.append(
            new_ruling(
                rulings.SetLog, why, station=entry.name, file=entry.file, digests=digests, received=when
            )
        )
    if any(value is not None for value in facts.values()):
        said.append(
            new_ruling(rulings.SetEntry, why, **self.judgement.targets.pinned(self._number(station)), **facts)
        )
    if not said:
        raise ContestError(_("Nothing was changed."))
    self._enter(said)
    return said[-1].id


@in_own_language
def penalise(
    self: State, station: str, points: int | None = None, percent: float | None = None, **why: Unpack[Why]
) -> str:
    """Take points off a score.

    Parameters
    ----------
    station
        The entry's call; with its category where the call has two entries.
    points, percent
        How many, or what share of the score, rounded half up.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> station = contest.results["entry"].iloc[0]
    >>> ruling = contest.penalise(station, points=10, reason="A splattering signal")
    >>> int(contest.score_parts(station)["points"].iloc[-1])
    -10
    """
    if not (points or percent):
        raise ContestError(_("Give the penalty in points or in percent."))
    return self._on_entry(rulings.Penalise, station, why, points=points or None, percent=percent or None)


@in_own_language
def remove(self: State, station: str, **why: Unpack[Why]) -> str:
    """Take an entry out of the standings. Its lines still confirm its correspondents.

    Parameters
    ----------
    station
        The entry's call; with its category where the call has two entries.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> station = contest.results["entry"].iloc[0]
    >>> ruling = contest.remove(station, reason="No papers shown")
    >>> contest.entries.set_index("entry").loc[station, "status"]
    'removed'
    """
    return self._on_entry(rulings.Remove, station, why)


@in_own_language
def disqualify(self: State, station: str, **why: Unpack[Why]) -> str:
    """Like `remove`, and it gets no certificate for taking part either.

    Parameters
    ----------
    station
        The entry's call; with its category where the call has two entries.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> station = contest.results["entry"].iloc[0]
    >>> ruling = contest.disqualify(station, reason="Two signals at once")
    >>> contest.entries.set_index("entry").loc[station, "status"]
    'disqualified'
    """
    return self._on_entry(rulings.Disqualify, station, why)


@in_own_language
def reinstate(self: State, station: str, **why: Unpack[Why]) -> str:
    """Lift a removal, the regulation's or the judge's, or a disqualification.

    Parameters
    ----------
    station
        The entry's call; with its category where the call has two entries.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> station = contest.results["entry"].iloc[0]
    >>> ruling = contest.remove(station)
    >>> ruling = contest.reinstate(station)
    >>> contest.entries.set_index("entry").loc[station, "status"]
    'scored'
    """
    return self._on_entry(rulings.Reinstate, station, why)


@in_own_language
def recording(self: State, station: str, provided: bool, **why: Unpack[Why]) -> str:
    """Say whether an entrant handed in the audio recording that the regulation asks for.

    Parameters
    ----------
    station
        The entry's call; with its category where the call has two entries.
    provided
        Without it the entry drops below the medals.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> station = contest.results["entry"].iloc[0]
    >>> ruling = contest.recording(station, provided=True)
    >>> contest.journal["kind"].tolist()
    ['recording']
    """
    return self._on_entry(rulings.NoteRecording, station, why, provided=provided)


@in_own_language
def decide_protest(
    self: State, station: str, claim: str, decision: str, made: date | str | None = None, **why: Unpack[Why]
) -> str:
    """Record a protest and the panel's answer for the protocol. It changes no score by itself.

    Parameters
    ----------
    station
        The entry's call; with its category where the call has two entries.
    claim, decision
        What the entrant asked, and what the panel answered.
    made
        The day that the protest came, if it was not today.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> station = contest.results["entry"].iloc[0]
    >>> ruling = contest.decide_protest(station, "The QSO took place", "Rejected")
    >>> contest.journal["kind"].tolist()
    ['protest']
    """
    day = as_utc(made).date() if made and isinstance(made, str) else made or None
    return self._on_entry(rulings.DecideProtest, station, why, claim=claim, decision=decision, made=day)


@in_own_language
def count_municipalities(self: State, count: int, **why: Unpack[Why]) -> str:
    """Confirm how many municipalities took part, where the event's validity depends on it.

    Parameters
    ----------
    count
        With too few the event is void.
    **why
        `reason`, `judge` and `clause`, for the journal and the protocol.

    Examples
    --------
    >>> ruling = contest.count_municipalities(5)
    >>> contest.journal["kind"].tolist()
    ['municipalities']
    """
    return self._rule(rulings.CountMunicipalities, why, count=count)
