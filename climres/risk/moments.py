"""Ordinary moments and L-moments of a sample."""

from typing import NamedTuple

import numpy as np

from climres.compiled import Floats


class Moments(NamedTuple):
    """The mean, standard deviation and skewness of a series."""

    mean: float
    sd: float
    skew: float = np.nan


class LMoments(NamedTuple):
    mean: float
    scale: float
    skew: float


def moments(sample: Floats) -> Moments:
    """With the usual corrections for the sample's size. Gaps are skipped."""
    x = sample[np.isfinite(sample)]
    n, mean = x.size, x.mean()
    sd = x.std(ddof=1) if np.ptp(x) else 0.0
    skew = n * np.sum(((x - mean) / sd) ** 3) / ((n - 1) * (n - 2)) if sd and n > 2 else 0.0
    return Moments(float(mean), float(sd), float(skew))


def l_moments(sample: Floats) -> LMoments:
    """From unbiased probability-weighted moments (Hosking 1990)."""
    x, n = np.sort(sample), sample.size
    below = np.arange(n)
    b0, b1 = x.mean(), np.mean(x * below / (n - 1))
    b2 = np.mean(x * below * (below - 1) / ((n - 1) * (n - 2)))
    return LMoments(float(b0), float(2 * b1 - b0), float((6 * b2 - 6 * b1 + b0) / (2 * b1 - b0)))
