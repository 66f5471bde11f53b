import numpy as np
import pytest

from climres.model.analyses.spread import quantiles


@pytest.mark.parametrize("members", [1, 2, 7, 300])
def test_quantiles_are_numpys_over_the_defined_members(members):
    values, shares = np.random.default_rng(members).normal(size=members), (0, 0.05, 0.5, 0.95, 1)
    with_undefined = np.append(values, [np.nan, np.inf])
    np.testing.assert_array_equal(quantiles(with_undefined, shares), np.quantile(values, shares))
