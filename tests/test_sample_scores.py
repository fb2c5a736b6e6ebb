import pytest

from contestlib.core.resources import bundled_regulations
from tests.sample_scores import earned, sample


@pytest.mark.parametrize("name", bundled_regulations())
def test_every_entry_of_a_sample_scores_what_the_planted_truth_earns(name):
    results, expected = sample(name).results, earned(name)
    found = {(row.entry, row.confirmed_qsos, row.score) for row in results.itertuples()}
    assert found == {(entry, *figures) for entry, figures in expected.items()}
    assert any(score for _credited, score in expected.values())
