"""Pictures of who worked whom: where one station's points came from, and the whole contest at a glance."""

from collections.abc import Collection, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from contestlib.core.i18n import _
from contestlib.engine.judging import Judgement
from contestlib.reports.charts import COLOURS, _figure, in_desk_style

_MOST_BARS = 30
_MOST_LABELS = 45
_USUAL, _IN_QUESTION = COLOURS[:2]


@in_desk_style
def sources(
    judgement: Judgement, stations: Sequence[str] = (), in_question: Collection[str] | None = None
) -> Figure:
    """A bar for each correspondent of one station, by default the leader: what its QSOs added to the running score.

    The calls `in_question` stand out; by default those that a sign of unfair play on this station is about.
    """
    names, merits = [entry.name for entry in judgement.entries], judgement.standings.merits
    number = names.index(stations[0]) if stations else max(merits, key=merits.__getitem__, default=None)
    figure, axes = _figure(_("Where the points came from"), [] if number is None else [names[number]])
    if number is None:
        return figure
    qsos, calls = judgement.qsos, judgement.lines.calls
    if in_question is None:
        signs = (sign for sign in judgement.signs() if sign.entry == number and sign.least_part)
        in_question = {calls[call] for sign in signs for call in qsos.worked[sign.lines].tolist()}
    lines = qsos.by_time[judgement.lines.of(number)]
    added = np.diff(judgement.sheet.running_score(judgement.credit.at(lines), number), prepend=0)
    points = np.bincount(qsos.worked[lines], added, len(calls))
    ranked = [call for call in np.argsort(-points, kind="stable").tolist() if points[call] > 0]
    shown = [call for rank, call in enumerate(ranked) if rank < _MOST_BARS or calls[call] in in_question]
    for label, colour, marked in (
        (_("other logs"), _USUAL, False),
        (_("logs in question"), _IN_QUESTION, True),
    ):
        if bars := [at for at, call in enumerate(shown) if (calls[call] in in_question) == marked]:
            axes.bar(
                bars, points[np.array(shown)[bars]], color=colour, label=label if in_question else _("Points")
            )
    axes.set_xticks(
        range(len(shown)), [calls[call] for call in shown], rotation=90 * (len(shown) > 8), parse_math=False
    )
    axes.set_ylabel(_("Points"))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    if rest := len(ranked) - len(shown):
        axes.set_xlabel(_("{count} more {count:correspondent|correspondents} brought less", count=rest))
    if any(calls[call] in in_question for call in shown):
        axes.legend(frameon=False)
    return figure


@in_desk_style
def contacts(judgement: Judgement, stations: Sequence[str] = ()) -> Figure:
    """A square for each two entries, the darker the more credited QSOs they have. The highest score comes first."""
    entries, lines, qsos = judgement.entries, judgement.lines, judgement.qsos
    ranked = sorted(
        np.flatnonzero(qsos.transmits).tolist(), key=lambda number: -judgement.outcomes[number].score
    )
    rows = [number for number in ranked if not stations or entries[number].name in stations]
    counted = np.flatnonzero(judgement.credit.credited & qsos.paired)
    counts = np.zeros((len(entries), len(entries)), np.int32)
    np.add.at(counts, (lines.entry[counted], lines.entry[qsos.partner[counted]]), 1)
    figure, axes = _figure(_("Who worked whom"), stations)
    if not rows:
        return figure
    figure.set_figheight(min(8.0, 2.5 + len(rows) / 4))
    picture = axes.imshow(
        counts[np.ix_(rows, ranked)], cmap="Blues", aspect="auto", interpolation="nearest", vmin=0
    )
    for label, numbers, turn in ((axes.set_xticks, ranked, 90), (axes.set_yticks, rows, 0)):
        step = -(-len(numbers) // _MOST_LABELS)
        names = [entries[number].name for number in numbers[::step]]
        label(range(0, len(numbers), step), names, rotation=turn, fontsize="small", parse_math=False)
    figure.colorbar(picture, label=_("QSOs credited"), ticks=MaxNLocator(integer=True))
    return figure
