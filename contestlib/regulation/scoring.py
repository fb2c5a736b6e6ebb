"""Rule kinds that make the score (`[[scoring]]`) and that remove an entry (`[[removals]]`).

Points and bonuses add up. The multipliers are summed, and multiply the points and the bonuses written above them.
Penalties come off last.
"""

from typing import Annotated, Any, Literal

from pydantic import Field

from contestlib.core.sections import Amount, Band, Count, Mode, Percent, Rule, Scope, Text, one_of
from contestlib.core.verdicts import BIT


class Points(Rule):
    """Points for a QSO: by its band if listed, else by its mode if listed, else `points`."""

    kind: Literal["points"]
    points: Amount = 0
    by_band: dict[Band, Amount] = Field(default_factory=dict)
    by_mode: dict[Mode, Amount] = Field(default_factory=dict)


class PointsByZones(Rule):
    """Points from a table: the row is the zone sent, the column the zone received, both from 1."""

    kind: Literal["points_by_zones"]
    field: str
    table: tuple[tuple[Amount, ...], ...]


class PointsByDistance(Rule):
    """A point per km between the centres of the locators."""

    kind: Literal["points_by_distance"]
    field: str
    same_locator: Amount | None = None
    km_per_degree: Annotated[float, Field(gt=0)] = 111.2
    rounding: Literal["nearest", "iaru"] = "nearest"  # iaru: truncate, and add 1


class CustomPoints(Rule):
    """Points from a function registered in Python."""

    kind: Literal["custom"]
    function: str
    settings: dict[str, Any] = Field(default_factory=dict)


class Counted(Rule):
    """Counts each new value once in each `per`."""

    title: Text
    of: str  # an exchange field, "subject", "foreign_country", "country" or "call"
    per: tuple[Scope, ...] = ()


class Bonus(Counted):
    kind: Literal["bonus"]
    points: Amount


class Multiplier(Counted):
    kind: Literal["multiplier"]


class ZonePairBonus(Rule):
    """A bonus for QSOs between two groups of zones."""

    kind: Literal["zone_pair_bonus"]
    title: Text
    field: str
    bands: tuple[Band, ...]
    between: tuple[tuple[Count, ...], tuple[Count, ...]]
    points: Amount
    # instead: each such new zone is worth `points` in place of its usual bonus; once: `points` on top, once
    counts: Literal["instead", "once"] = "instead"


class Penalty(Rule):
    """A share of the score, taken once however many of the causes hold, rounded half up."""

    kind: Literal["penalty"]
    percent: Percent
    causes: tuple[Literal["operator_data", "sent_age"], ...]
    foreign_patronymic: bool = False  # whether foreign operators need a patronymic too


Scoring = Annotated[
    Points | PointsByZones | PointsByDistance | CustomPoints | Bonus | Multiplier | ZonePairBonus | Penalty,
    Field(discriminator="kind"),
]


class VoidShare(Rule):
    """Removed when over `percent` of the claimed QSOs are void with one of `verdicts`."""

    kind: Literal["void_share"]
    percent: Percent
    verdicts: tuple[Annotated[str, one_of([verdict for verdict in BIT if verdict != "DUPE"])], ...]
    base: Literal["claimed", "without_no_log"] = "claimed"


class SerialShare(Rule):
    """Removed when skipped and repeated serials are over `percent` of the claimed QSOs."""

    kind: Literal["serial_share"]
    percent: Percent


Removal = Annotated[VoidShare | SerialShare, Field(discriminator="kind")]
