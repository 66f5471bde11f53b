"""Polynomials that sum up a computed curve. They hold only within its range."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.core.compiled import Floats

_GOOD_ENOUGH = 0.995
_HIGHEST_DEGREE = 3
_CURVES = (  # the method, x and y
    ("behaviour", "draft_fraction", "time_reliability"),
    ("behaviour", "draft_fraction", "largest_shortfall_hm3"),
    ("behaviour", "draft_fraction", "longest_failure_months"),
    ("behaviour", "time_reliability", "largest_shortfall_hm3"),
    ("behaviour", "time_reliability", "longest_failure_months"),
    ("gould", "draft_fraction", "time_reliability"),
)


class Polynomial(NamedTuple):
    coefficients: tuple[float, ...]
    """The coefficients, from the constant term up."""
    correlation: float
    """The correlation of the fitted values with the computed ones."""
    low: float
    high: float


def fit_curve(x: Floats, y: Floats) -> Polynomial | None:
    """The lowest degree, up to 3, that fits well. None for a flat curve, or too few points."""
    known = np.isfinite(x) & np.isfinite(y)
    x, y, best = x[known], y[known], None
    for degree in range(1, min(np.unique(x.round(9)).size - 1, _HIGHEST_DEGREE + 1)):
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


def equations_table(curves: pd.DataFrame) -> pd.DataFrame:
    """y = c0 + c1 x + c2 x² + c3 x³, for each of the `reliability_curves` that can be fitted."""
    rows = []
    for method, x, y in _CURVES:
        points = curves[curves["method"] == method]
        if fitted := fit_curve(points[x].to_numpy(), points[y].to_numpy()):
            unused = [0.0] * (_HIGHEST_DEGREE + 1 - len(fitted.coefficients))
            terms = [*fitted.coefficients, *unused]
            rows.append((method, y, x, *terms, fitted.correlation, fitted.low, fitted.high))
    numbers = ["c0", "c1", "c2", "c3", "correlation", "x_from", "x_to"]
    table = pd.DataFrame(rows, columns=["method", "y", "x", *numbers])
    return table.astype(dict.fromkeys(numbers, float))
