"""Checking and mending station records: gap filling and the double-mass curve."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from climres.core.calendar import calendar_months, describe_span, monthly_means, stretches
from climres.core.compiled import Floats
from climres.core.errors import InputError

FEWEST_YEARS = 10
_FEWEST_EACH_SIDE = 4
_LEAST_CHANGE = 0.1
_LEAST_T = 3.5
"""The least t statistic of a bend. It is high, as the break is chosen where t is largest."""


class Bend(NamedTuple):
    """From the year at `position` on, a station catches `ratio` times what it did before."""

    position: int
    ratio: float


def fill_gaps(values: Floats, time: ArrayLike, longest: int) -> Floats:
    """Each gap filled with the mean of its calendar month.

    Filling shrinks variance and erases droughts, so a gap of over `longest` months is refused.
    """
    filled = np.where(np.isnan(values), monthly_means(values, time)[calendar_months(time)], values)
    for gap in stretches(np.isnan(values)):
        span = describe_span(np.asarray(time)[gap])
        if gap.stop - gap.start > longest:
            raise InputError(
                "long_gap",
                "the gap of {span} is longer than the {longest} months that fill_gaps allows. "
                "Filling it would erase any drought in it: supply the values, or choose a period.",
                span=span,
                longest=longest,
            )
        if np.isnan(filled[gap]).any():
            raise InputError(
                "unfillable_gap",
                f"the gap of {span} cannot be filled: no other year has that month.",
            )
    return filled


def double_mass(station: Floats, neighbours: Floats) -> Bend | None:
    """The bend in a station's cumulative annual totals against its neighbours', if it is clear.

    Two joined lines are fitted at the break with the least squared error. The bend is clear when
    the slopes differ by a tenth, and by far more than the years scatter.
    """
    if station.size < FEWEST_YEARS or not (neighbours > 0).all():
        return None
    x, y = np.cumsum(neighbours), np.cumsum(station)
    fits = []
    for at in range(_FEWEST_EACH_SIDE, station.size - _FEWEST_EACH_SIDE + 1):
        lines = np.column_stack([np.minimum(x, x[at - 1]), np.maximum(x - x[at - 1], 0)])
        slopes = np.linalg.lstsq(lines, y)[0]
        fits.append((float(np.sum((lines @ slopes - y) ** 2)), at, slopes))
    _, at, (before, after) = min(fits, key=lambda fit: fit[0])
    early, late = np.split(station / neighbours, [at])
    scatter = np.sqrt(early.var(ddof=1) / early.size + late.var(ddof=1) / late.size)
    if min(before, after) <= 0 or abs(late.mean() - early.mean()) <= _LEAST_T * scatter:
        return None
    return Bend(at, float(after / before)) if abs(after / before - 1) > _LEAST_CHANGE else None
