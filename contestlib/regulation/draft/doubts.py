"""What a valid regulation says that its author is unlikely to mean."""

from collections.abc import Iterator

from contestlib.core.i18n import _
from contestlib.core.radio import BANDS
from contestlib.regulation.categories import Category
from contestlib.regulation.schema import Regulation
from contestlib.rules.checks.repeat import Repeat
from contestlib.rules.families import LinePoints
from contestlib.rules.scoring.points import Points


def doubts(regulation: Regulation) -> Iterator[str]:
    air, logs = regulation.air, regulation.logs
    for band in air.bands if air.segments else ():
        if not any(low <= BANDS[band][1] and high >= BANDS[band][0] for low, high in air.segments):
            yield _("No segment lies in {band}, so its QSOs will be void.", band=band)
    if any(each.when.operators != "listener" for each in regulation.categories):
        if pairs := _without_points(regulation):
            yield _("QSOs bring no points on: {pairs}.", pairs=", ".join(pairs))
        if not regulation.rule(Repeat):
            yield _("There is no rule on repeats: every QSO with the same station will count.")
    main = [each for each in regulation.categories if not each.added_to]
    for number, category in enumerate(main):
        if above := next((each for each in main[:number] if _takes_all(each, category)), None):
            yield _(
                "Nobody will stand in {category}: all who fit it go to {above}, which is above it. "
                "Move it up, or change the conditions.",
                category=category.id,
                above=above.id,
            )
    if (
        logs.scored_days is not None
        and logs.accepted_days is not None
        and logs.accepted_days < logs.scored_days
    ):
        yield _("The last day for check logs comes before the last day for logs.")


def _without_points(regulation: Regulation) -> list[str]:
    air, rules = regulation.air, regulation.rules(LinePoints)  # type: ignore[type-abstract]

    def gives(rule: LinePoints, band: str, mode: str) -> bool:
        if not isinstance(rule, Points) or rule.cases:
            return True
        by_mode = (
            points for name, points in rule.by_mode.items() if air.mode_of(mode) in air.modes_named([name])
        )
        return rule.by_band.get(band, next(by_mode, rule.points)) > 0

    pairs = ((band, mode) for band in air.bands for mode in air.modes)
    return [f"{band} {mode}" for band, mode in pairs if not any(gives(each, band, mode) for each in rules)]


def _takes_all(above: Category, below: Category) -> bool:
    if below.may_be_declared or above.when.named or below.when.operators == "listener":
        return False
    asked = above.when.model_dump(exclude_defaults=True)
    return all(getattr(below.when, key) == getattr(above.when, key) for key in asked)
