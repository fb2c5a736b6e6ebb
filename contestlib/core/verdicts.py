"""The verdicts that a QSO line can get."""

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.i18n import Message

# In order of precedence: a line that fails several checks gets the first.
VERDICTS: dict[str, Message] = {
    "UNREADABLE": Message("The line could not be read"),
    "X_QSO": Message("Withdrawn by the entrant"),
    "SYSTEMATIC": Message("Systematic error"),
    "CALL": Message("Call miscopied"),
    "BAND": Message("Bands differ"),
    "MODE": Message("Modes differ"),
    "TIME": Message("Times differ"),
    "EXCH": Message("Exchange miscopied"),
    "PERIOD": Message("Outside the contest's time"),
    "FREQ": Message("Frequency or mode not allowed"),
    "CATEGORY": Message("Outside the category's bands or hours"),
    "INELIGIBLE": Message("Correspondent not admitted"),
    "NO_LOG": Message("Correspondent sent no log"),
    "NIL": Message("Not in the correspondent's log"),
    "BAND_CHANGES": Message("Too many band changes"),
    "SERIAL": Message("Serial sent before"),
    "DUPE": Message("Repeat QSO"),
    "OK": Message("Confirmed"),
}

# A column of verdicts holds positions in this list.
VERDICT_NAMES = list(VERDICTS)
OK = VERDICT_NAMES.index("OK")

# A line's failed checks are kept as one number, a bit per verdict.
BIT = {verdict: 1 << position for position, verdict in enumerate(VERDICTS) if verdict != "OK"}


def bits(*verdicts: str) -> int:
    return sum(BIT[verdict] for verdict in set(verdicts))


# Where the logs disagree, so that a judge may see it otherwise. The rest follow from the letter of the text.
ARGUABLE = bits("UNREADABLE", "SYSTEMATIC", "CALL", "BAND", "MODE", "TIME", "EXCH", "NIL")


def first_verdict(failed: Column) -> Column:
    """The position in `VERDICT_NAMES` of each set's first verdict."""
    below_lowest_bit = (failed & -failed).astype(np.uint32) - np.uint32(1)
    return np.minimum(np.bitwise_count(below_lowest_bit), OK).astype(np.int8)
