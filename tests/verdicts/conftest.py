import pytest


@pytest.fixture
def seeded(trial):
    """A made-up trial for each of these scores, with seeds from 0."""

    def make(variant, scores, times=(1.0,), metric="ami", **given):
        return [
            trial(variant, times, seed=seed, metrics={metric: score}, **given)
            for seed, score in enumerate(scores)
        ]

    return make
