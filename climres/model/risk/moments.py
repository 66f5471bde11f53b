"""Ordinary moments, L-moments and the autocorrelation of a sample."""

from typing import NamedTuple

import numpy as np

from climres.core.compiled import Floats


class Moments(NamedTuple):
    """The mean, standard deviation and skewness of a series.

    Give them to `flood_frequency` where a report states these, and not the peaks themselves.

    Parameters
    ----------
    mean, sd
        Of the values themselves, not of their logarithms; in their unit, such as m³/s.
    skew
        The coefficient of skewness. Only distributions of three parameters need it.

    Examples
    --------
    >>> peaks = Moments(mean=400, sd=100)
    >>> peaks.sd / peaks.mean
    0.25
    """

    mean: float
    sd: float
    skew: float = np.nan


class LMoments(NamedTuple):
    mean: float
    scale: float
    skew: float


def moments(sample: Floats) -> Moments:
    """A sample's moments, with the usual corrections for its size. Gaps are skipped."""
    x = sample[np.isfinite(sample)]
    n, mean = x.size, x.mean()
    sd = x.std(ddof=1) if np.ptp(x) else 0.0
    skew = n * np.sum(((x - mean) / sd) ** 3) / ((n - 1) * (n - 2)) if sd and n > 2 else 0.0
    return Moments(float(mean), float(sd), float(skew))


def l_moments(sample: Floats) -> LMoments:
    """A sample's L-moments, from unbiased probability-weighted moments (Hosking 1990)."""
    x, n = np.sort(sample), sample.size
    below = np.arange(n)
    b0, b1 = x.mean(), np.mean(x * below / (n - 1))
    b2 = np.mean(x * below * (below - 1) / ((n - 1) * (n - 2)))
    return LMoments(float(b0), float(2 * b1 - b0), float((6 * b2 - 6 * b1 + b0) / (2 * b1 - b0)))


def serial(values: Floats, lag: int = 1) -> float:
    """The autocorrelation along the last axis, about the overall mean."""
    deviation = values - np.nanmean(values)
    both = np.isfinite(deviation[..., :-lag] + deviation[..., lag:])
    early, late = deviation[..., :-lag][both], deviation[..., lag:][both]
    spread = np.linalg.norm(early) * np.linalg.norm(late)
    return float(early @ late / spread) if spread > 1e-24 * np.nansum(values**2) else 0.0
