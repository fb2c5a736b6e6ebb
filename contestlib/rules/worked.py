"""The worked example that every kind carries: a few QSOs of one station, and what they come to.

They are made in a practice contest: two tours of an hour from 12:00, on 160, 80, 40 and 20 m, CW and phone, with a
tolerance of 2 minutes, one category `ALL`, and a point a QSO unless the kind itself gives points. Besides a serial,
each station sends what stands here. R3AA is the one whose score is worked out.

    call   zone  age  locator  subject
    R3AA   1     40   KO85SS   MA
    R3AB   1     40   KO85SS   MA
    R9CC   2     40   MO06HU   SV
    R0CD   3     40   PN78ML   HK
    DL1EE  1     40   JO62QM   (Germany)
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True)
class Qso:
    """A line of R3AA's log. The correspondent logged the QSO as it really was."""

    call: str
    minute: int  # from the start
    khz: int = 3520
    mode: str = "CW"
    serial: int | None = None  # sent; None: the line's number
    late: int = 0  # R3AA logged it so many minutes late
    # call, serial: R3AA miscopied it. nil: the other log lacks the QSO. no_log: there is no other log.
    slip: Literal["", "call", "serial", "nil", "no_log"] = ""


@dataclass(frozen=True)
class Worked:
    keys: str  # the rule's, in TOML
    qsos: Sequence[Qso]
    score: int  # R3AA's; for a rule of teams, its team's
    status: str = "scored"
    finding: str = ""  # the code of a finding that R3AA gets
    header: Mapping[str, str] = field(default_factory=dict)  # tags of R3AA's log
    beside: str = ""  # more of the regulation, in TOML, that stands above the rule
    function: Callable[..., Any] | None = None  # registered as `worked`
