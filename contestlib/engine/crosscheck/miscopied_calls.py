"""How far a call as logged is from a station's."""

from rapidfuzz.distance import OSA

from contestlib.core.radio import base_call

MAX_EDITS = 2


def call_distance(logged: str, real: str) -> int:
    """Edits between two calls; a lost `/P` or `/3` is one."""
    if logged == real:
        return 0
    return (
        1 if base_call(logged) == base_call(real) else OSA.distance(logged, real, score_cutoff=MAX_EDITS + 1)
    )
