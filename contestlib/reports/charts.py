"""Charts, and pictures of who worked whom.

Time runs along the tours only, so the hours between two distant ones take no room.
"""

import io
from collections.abc import Callable, Collection, Sequence
from functools import wraps
from typing import Any, ParamSpec

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import MaxNLocator

from contestlib.core.columns import Column
from contestlib.core.i18n import _
from contestlib.core.radio import BAND_NAMES
from contestlib.core.records import from_minute
from contestlib.core.verdicts import OK, VERDICT_NAMES, VERDICTS
from contestlib.engine.judging import Judgement

_SHOWN = 5  # stations, when none is chosen
_MOST_TICKS = 10
_TICK_STEPS = (10, 20, 30, 60, 120, 240)  # minutes

# The desk's font and colours, as in workbook/static/controls.css.
_FONTS = ["Segoe UI", "Roboto", "Liberation Sans", "Arial", "DejaVu Sans"]
_INK, _FAINT, _LINE, _TINT = "#1b2533", "#5d6b7e", "#dbe1ea", "#f1f4f8"
COLOURS = [
    "#1d5fd0",
    "#e0a020",
    "#17753f",
    "#b9271d",
    "#17304f",
    "#7fa8ec",
    "#7a4bb0",
    "#5fb888",
    "#8a5200",
    "#8591a2",
]
_STYLE: dict[Any, Any] = {
    "font.family": "sans-serif",
    "font.sans-serif": _FONTS,
    "font.size": 11,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.titleweight": "bold",
    "axes.edgecolor": _LINE,
    "axes.labelcolor": _FAINT,
    "text.color": _INK,
    "xtick.color": _FAINT,
    "ytick.color": _FAINT,
    "grid.color": _LINE,
}
P = ParamSpec("P")

_MOST_BARS = 30
_MOST_LABELS = 45


def in_desk_style(draw: Callable[P, Figure]) -> Callable[P, Figure]:
    """Have a chart drawn in the desk's style, leaving the settings of the judge's own charts alone."""

    @wraps(draw)
    def drawn(*arguments: P.args, **named: P.kwargs) -> Figure:
        with rc_context(_STYLE):
            return draw(*arguments, **named)

    return drawn


class _Chart(Figure):
    def _repr_png_(self) -> bytes:
        """So that a notebook shows it without pyplot."""
        return as_bytes(self, "png")


def as_bytes(figure: Figure, form: str) -> bytes:
    """The chart as a `png` or an `svg`."""
    file = io.BytesIO()
    # Fonts are looked up, and ticks are made, only now.
    with rc_context(_STYLE):
        figure.savefig(file, format=form, dpi=120)
    return file.getvalue()


@in_desk_style
def rate(judgement: Judgement, stations: Sequence[str] = (), minutes: int = 10) -> Figure:
    """QSO lines by band in each interval, or in each tour when `minutes` is 0."""
    qsos, lengths = judgement.qsos, [end - start for start, end in judgement.regulation.period.spans]
    firsts = np.cumsum([0, *lengths])
    edges = np.array(
        [
            *(
                at
                for first, size in zip(firsts, lengths, strict=False)
                for at in range(first, first + size, minutes or size)
            ),
            firsts[-1],
        ]
    )
    label = _("QSO lines per {minutes} min", minutes=minutes) if minutes else _("QSO lines per tour")
    figure, axes = _timeline(judgement, _("QSO rate"), stations, label)
    chosen, elapsed = _lines_of(judgement, stations) & qsos.inside, _elapsed(judgement)
    below = np.zeros(len(edges) - 1)
    bands = {band: qsos.band == BAND_NAMES.index(band) for band in judgement.regulation.air.bands}
    elsewhere = chosen & ~np.logical_or.reduce(list(bands.values()))
    if elsewhere.any():
        bands[_("off band")] = elsewhere
    for band, on_band in bands.items():
        counts = np.histogram(elapsed[chosen & on_band], edges)[0]
        axes.bar(
            edges[:-1],
            counts,
            np.diff(edges),
            below,
            align="edge",
            label=band,
            edgecolor="white",
            linewidth=0.5,
        )
        below = below + counts
    axes.set_ylim(0, max(below.max() * 1.05, 1))
    return _with_legend(figure, axes)


@in_desk_style
def running_score(judgement: Judgement, stations: Sequence[str] = ()) -> Figure:
    """The score before penalties, of the chosen stations or of the leaders."""
    merits = judgement.standings.merits
    figure, axes = _timeline(judgement, _("Running score"), (), _("Score"))
    elapsed = _elapsed(judgement)
    for number in (
        _numbers(judgement, stations) or sorted(merits, key=merits.__getitem__, reverse=True)[:_SHOWN]
    ):
        lines = judgement.qsos.by_time[judgement.lines.of(number)]
        lines = lines[np.argsort(elapsed[lines], kind="stable")]
        scores = judgement.sheet.running_score(judgement.credit.at(lines), number)
        axes.step([0, *elapsed[lines]], [0, *scores], where="post", label=judgement.entries[number].name)
    axes.set_ylim(bottom=0)
    return _with_legend(figure, axes)


@in_desk_style
def errors(judgement: Judgement, stations: Sequence[str] = ()) -> Figure:
    counts = np.bincount(
        judgement.credit.verdict[_lines_of(judgement, stations)], minlength=len(VERDICT_NAMES)
    )
    kinds = [kind for kind in np.argsort(counts, kind="stable") if counts[kind] and kind != OK]
    figure, axes = _figure(_("Errors by kind"), stations)
    axes.bar_label(
        axes.barh([str(VERDICTS[VERDICT_NAMES[kind]]) for kind in kinds], counts[kinds]), padding=3
    )
    axes.set_xlabel(_("Lines"))
    return figure


@in_desk_style
def clock_offset(judgement: Judgement, stations: Sequence[str] = ()) -> Figure:
    """How far each line's time was ahead of the true one, and the log's clock as solved from all pairs.

    For the chosen stations, or those whose clocks are furthest off.
    """
    qsos, tolerance = judgement.qsos, judgement.regulation.crosscheck.tolerance_minutes
    clocks, lines = qsos.comparison.clocks, judgement.lines
    figure, axes = _timeline(judgement, _("Clock offset"), (), _("Minutes ahead of the true time"))
    axes.axhspan(-tolerance, tolerance, color=_TINT, label=_("tolerance"), zorder=0)
    elapsed = _elapsed(judgement, clocks.when)
    off = np.bincount(
        lines.entry, np.minimum(np.abs(clocks.error), 4 * tolerance + 4), len(judgement.entries)
    )
    furthest = np.argsort(-off / np.maximum(np.diff(lines.bounds), 1), kind="stable")[:_SHOWN].tolist()
    largest = 0
    for number in _numbers(judgement, stations) or [number for number in furthest if off[number]] or furthest:
        own = qsos.comparison.order[lines.of(number)]
        own = own[qsos.paired[own]]
        own = own[np.argsort(elapsed[own], kind="stable")]
        (dots,) = axes.plot(elapsed[own], clocks.ahead[own], ".", label=judgement.entries[number].name)
        axes.step(elapsed[own], clocks.error[own], where="mid", color=dots.get_color(), linewidth=1)
        largest = max(largest, np.abs(clocks.ahead[own]).max(initial=0))
    if largest > 60:
        # Local time in one log must not flatten the few minutes of the others.
        axes.set_yscale("symlog", linthresh=10, linscale=1.5)
        low, high = axes.get_ylim()
        ticks = [tick for tick in (-1440, -180, -60, -10, -5, 0, 5, 10, 60, 180, 1440) if low <= tick <= high]
        axes.set_yticks(ticks, map(str, ticks))
        axes.minorticks_off()
    return _with_legend(figure, axes)


def _numbers(judgement: Judgement, stations: Sequence[str]) -> list[int]:
    return [number for number, entry in enumerate(judgement.entries) if entry.name in stations]


def _lines_of(judgement: Judgement, stations: Sequence[str]) -> Column:
    lines = judgement.lines
    return np.isin(lines.entry, _numbers(judgement, stations)) if stations else ~lines.listening


def _elapsed(judgement: Judgement, time: Column | None = None) -> Column:
    """Each line's minute of operating time: by the time that it counts with, or by the one given."""
    starts, ends = np.array(judgement.regulation.period.spans).T
    time = judgement.qsos.time if time is None else time
    tour, lengths = judgement.regulation.period.tour_at(time) - 1, ends - starts
    return (np.cumsum(lengths) - lengths)[tour] + np.clip(time - starts[tour], 0, lengths[tour] - 1)


def _figure(title: str, stations: Sequence[str]) -> tuple[Figure, Axes]:
    figure = _Chart(figsize=(9, 3.8), layout="constrained")
    axes = figure.subplots()
    names = ", ".join(stations[:6]) + "…" * (len(stations) > 6)
    axes.set_title(f"{title}: {names}" if stations else title, loc="left", parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _timeline(judgement: Judgement, title: str, stations: Sequence[str], label: str) -> tuple[Figure, Axes]:
    figure, axes = _figure(title, stations)
    minutes = np.concatenate([np.arange(start, end) for start, end in judgement.regulation.period.spans])
    step = next(
        (step for step in _TICK_STEPS if len(minutes) <= _MOST_TICKS * step), len(minutes) // _MOST_TICKS
    )
    axes.set_xticks(
        range(0, len(minutes), step), [f"{from_minute(minute):%H:%M}" for minute in minutes[::step]]
    )
    for pause in np.flatnonzero(np.diff(minutes) > 1).tolist():
        axes.axvline(pause + 1, color=_FAINT, linestyle="--", linewidth=1)
    axes.set(xlim=(0, len(minutes)), xlabel=_("Time, UTC"), ylabel=label, axisbelow=True)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(axis="y")
    return figure, axes


def _with_legend(figure: Figure, axes: Axes) -> Figure:
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside right upper", frameon=False)
    return figure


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
