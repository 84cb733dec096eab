import numpy as np
import pandas as pd
import pytest
import scipy.stats

from hecon_nb import InputError
from hecon_nb.methods.draws import sample

SUMMARY = pd.DataFrame(
    {
        "strategy": ["A", "B"],
        "cost": [100, 50],
        "effect": 2.0,
        "cost_sd": [80, 0],
        "effect_sd": 1.0,
        "correlation": -0.5,
    }
)


@pytest.mark.parametrize("distribution", ["normal", "lognormal", "gamma"])
def test_draws_have_the_stated_moments(distribution):
    draws = sample(SUMMARY, 100_000, 1, distribution)
    assert draws.cost.mean(0) == pytest.approx([100, 50], rel=0.01)
    assert draws.cost.std(0) == pytest.approx([80, 0], rel=0.02)
    assert np.corrcoef(draws.cost[:, 0], draws.effect[:, 0])[0, 1] == pytest.approx(-0.5, abs=0.01)


def test_truncated_draws_are_not_clipped():
    cost = sample(SUMMARY, 100_000, 1, "truncated").cost[:, 0]
    assert cost.min() > 0
    assert cost.mean() == pytest.approx(scipy.stats.truncnorm(-100 / 80, np.inf, 100, 80).mean(), rel=0.01)


def test_correlations_that_no_distribution_has_are_refused():
    with pytest.raises(InputError, match="no distribution"):
        sample(SUMMARY, 10, 1, correlations={(("A", "effect"), ("B", "effect")): 0.95})
    with pytest.raises(InputError, match="must lie from"):
        sample(SUMMARY.assign(correlation=-0.99), 10, 1, "lognormal")
