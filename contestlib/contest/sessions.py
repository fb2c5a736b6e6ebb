"""Sums over several sessions: the rounds of a cup, or the months of a year."""

from collections.abc import Sequence

import pandas as pd

from contestlib.contest.contest import Contest
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.engine.scoring.standings import rank
from contestlib.tables.frames import frame


def total(sessions: Sequence[Contest], best: int | None = None) -> pd.DataFrame:
    """Each station's scores added up within each category: `category`, `place`, `station`, `score`, `score_1` and so on.

    A session counts for a station where it is scored and has a credited QSO. Equal sums share a place.

    Parameters
    ----------
    sessions
        The contests, each judged by itself. Their categories are matched by id.
    best
        Count only each station's best so many.

    Examples
    --------
    >>> table = contestlib.total([contest, contest])
    >>> bool((table["score"] == 2 * table["score_1"]).all())
    True
    """
    if not sessions or (best is not None and best < 1):
        raise ContestError(_("Give at least one session, and count at least one."))
    scores: dict[str, dict[str, list[int | None]]] = {}
    for number, session in enumerate(sessions):
        counting = session.results.query("status == 'scored' and confirmed_qsos > 0 and category != ''")
        for category, station, score in zip(
            counting["category"], counting["station"], counting["score"].tolist(), strict=True
        ):
            own = scores.setdefault(category, {}).setdefault(station, [None] * len(sessions))
            own[number] = max(score, own[number] or 0)
    rows = []
    for category, stations in scores.items():
        sums = {
            station: sum(sorted(filter(None, own), reverse=True)[:best])
            for station, own in sorted(stations.items())
        }
        places = rank(sums, skip=sessions[0].regulation.standings.skip_places)
        rows += [
            (category, place, station, sums[station], *stations[station]) for station, place in places.items()
        ]
    by_session = " ".join(f"score_{number}" for number in range(1, len(sessions) + 1))
    return frame(rows, f"category place station score {by_session}", by_session)
