import numpy as np
import pytest

from contestlib.core.columns import group_ids


@pytest.mark.parametrize("span", [3, 10_000, 2**40])
def test_groups_are_numbered_as_they_first_come(span):
    chance = np.random.default_rng(1)
    rows = chance.integers(-span, span, (400, 3))[chance.integers(0, 400, 1000)]
    seen = {}
    assert group_ids(*rows.T).tolist() == [seen.setdefault(tuple(row), len(seen)) for row in rows]
