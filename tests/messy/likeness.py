"""What kind of contest is invented. The real ones were measured on nine sets of real logs; the tests hold the ranges."""

from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Likeness:
    """The defaults make a contest that is messier than any real one in its clocks and in its like calls."""

    watch: int = 25  # seconds that a good watch may be out
    slightly_off: float = 0  # the share of logs whose clock is about a minute out, seldom two or three
    wrong_clocks: float = (
        0.15  # of logs whose clock is beyond the tolerance: steadily, by a jump or by a drift
    )
    hurried: tuple[float, ...] = ()  # the shares of lines whose time is typed one minute off, two, and so on
    # The share of lines that suffer each slip.
    slips: dict[str, float] = field(
        default_factory=lambda: {"EXCH": 0.025, "CALL": 0.015, "TIME": 0.008, "BAND": 0.005, "MODE": 0.002}
    )
    forgotten: float = 0.006  # of QSOs that a log leaves out
    absent: float | None = None  # of stations that send no log; None: a few
    similar_calls: float = 0.2  # of stations whose call differs from a neighbour's in the last letter
    uneven: bool = False  # logs differ widely in size, and miscopies cluster in some of them


MESSY = Likeness()
LARGE_HF = Likeness(
    watch=10,
    slightly_off=0.03,
    wrong_clocks=0.004,
    hurried=(0.01, 0.002),
    slips={"EXCH": 0.027, "CALL": 0.007, "TIME": 0.001, "BAND": 0.001},
    forgotten=0.005,
    absent=0.01,
    similar_calls=0.03,
    uneven=True,
)
SMALL_HF = replace(
    LARGE_HF,
    watch=14,
    slightly_off=0.05,
    wrong_clocks=0.02,
    hurried=(0.02, 0.002),
    slips={"EXCH": 0.045, "CALL": 0.014, "TIME": 0.004, "BAND": 0.002},
    forgotten=0.015,
    absent=0.1,
)
VHF = replace(
    LARGE_HF,
    watch=20,
    slightly_off=0.135,
    wrong_clocks=0.03,
    hurried=(0.04, 0.005),
    slips={"EXCH": 0.035, "CALL": 0.015, "TIME": 0.008},
    forgotten=0.01,
    absent=0.49,
)
# Times typed from paper: about a fifth of the pairs differ by one minute, and a fifth by two.
NOISY = replace(LARGE_HF, watch=5, hurried=(0.1, 0.125))
