"""Polynomials that sum up a computed curve. They hold only within its range."""

from typing import NamedTuple

import numpy as np

from climres.compiled import Floats

_GOOD_ENOUGH = 0.995


class Polynomial(NamedTuple):
    coefficients: tuple[float, ...]
    """From the constant up."""
    correlation: float
    """Of the fitted with the computed values."""
    low: float
    high: float


def fit_curve(x: Floats, y: Floats) -> Polynomial | None:
    """The lowest degree, up to 3, that fits well. None for a flat curve, or too few points."""
    known = np.isfinite(x) & np.isfinite(y)
    x, y, best = x[known], y[known], None
    for degree in range(1, min(np.unique(x.round(9)).size - 1, 4)):
        curve = np.polynomial.Polynomial.fit(x, y, degree)
        if min(np.ptp(y), np.ptp(curve(x))) < 1e-9:
            continue
        correlation = float(np.corrcoef(curve(x), y)[0, 1])
        best = Polynomial(
            tuple(curve.convert().coef.astype(float).tolist()), correlation, x.min(), x.max()
        )
        if correlation >= _GOOD_ENOUGH:
            break
    return best
