"""Tests of how well a distribution fits its sample, at the 5% level."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import stats

from climres.core.compiled import Floats
from climres.model.risk.distribution import Distribution

_LEVEL = 0.05
_LEAST_EXPECTED = 5


class Goodness(NamedTuple):
    chi_square: float
    degrees_of_freedom: int
    chi_square_verdict: str
    """Blank where the sample leaves no degree of freedom."""
    ks_distance: float
    ks_critical: float
    ks_verdict: str
    """The test is lenient, since the parameters come from the same sample."""
    plot_correlation: float
    """The correlation of the sorted sample with the fitted quantiles."""


def plotting_positions(count: int) -> Floats:
    """Cunnane's chance of not being exceeded, from the smallest value up."""
    return (np.arange(1, count + 1) - 0.4) / (count + 0.2)


def goodness(distribution: Distribution, sample: Floats) -> Goodness:
    """The tests on the values that are not zero. The chi-square classes are equally likely."""
    x, law = np.sort(sample[sample != 0]), replace(distribution, zero_share=0.0)
    n, fitted = x.size, law.cdf(x)
    classes = max(min(n // _LEAST_EXPECTED, round(2 * n**0.4)), 1)
    observed = np.histogram(fitted, classes, (0, 1))[0]
    chi_square = float(np.sum((observed - n / classes) ** 2) / (n / classes))
    freedom = max(classes - law.family.size - 1, 0)
    distance = float(np.maximum(np.arange(1, n + 1) / n - fitted, fitted - np.arange(n) / n).max())
    critical = float(stats.kstwo.isf(_LEVEL, n))
    with np.errstate(invalid="ignore"):  # NaN where an extreme skew makes every quantile alike
        correlation = float(np.corrcoef(x, law.ppf(plotting_positions(n)))[0, 1])
    return Goodness(
        chi_square if freedom else np.nan,
        freedom,
        _verdict(chi_square <= stats.chi2.isf(_LEVEL, freedom)) if freedom else "",
        distance,
        critical,
        _verdict(distance < critical),
        correlation,
    )


def _verdict(passed: bool) -> str:
    return "accepted" if passed else "rejected"
