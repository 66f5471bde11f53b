"""Minimum and maximum temperature. Their mean can be possible where one of them is not."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from climres.core.compiled import Floats
from climres.core.errors import InputError, warn
from climres.core.units import Unit
from climres.io.validation.advice import FOR_FILES, as_written
from climres.io.validation.clock import date_of
from climres.io.validation.months import step_seconds
from climres.io.validation.plausible import MOMENT_RANGE_C, MONTH_RANGE_C
from climres.io.validation.record import Record

_LARGEST_RANGE_C = 57
"""No day on record has had more between its minimum and its maximum."""


def require_one_unit(units: Iterable[Unit | None]) -> None:
    if len({(unit.factor, unit.offset) for unit in units if unit}) > 1:
        raise InputError("mixed_units", "minimum and maximum temperature have different units.")


def check_extremes(mean: Record, one: Floats, other: Floats) -> Record:
    """Warn where the two lie too far apart, as they do where one is a mark of a gap.

    Where even their mean is impossible, the record that is returned has the odd one in its place.
    Its refusal then names a number that the file holds.
    """
    ranges = np.abs(one - other)
    if not np.isfinite(ranges).any():
        return mean
    if mean.unit is not None:
        most = _LARGEST_RANGE_C / abs(mean.unit.factor)
    else:  # the values may be tenths or °F
        most = max(_LARGEST_RANGE_C, 5 * float(np.nanmedian(ranges)))
    if not (too_wide := ranges > most).any():
        return mean
    row, step, usual = int(too_wide.argmax()), step_seconds(mean), np.nanmedian(mean.values)
    odd = np.where(np.abs(one - usual) > np.abs(other - usual), one, other)
    warn(
        "extremes_far_apart",
        "'{label}' are {one} and {other} {when}, further apart than any on record. {remedy}",
        label=mean.label,
        one=as_written(one[row]),
        other=as_written(other[row]),
        when=f"{'on' if step else 'in'} {date_of(mean, row, step)}",
        **FOR_FILES.gap(odd[row]),
    )
    if mean.unit is None:
        return mean
    low, high = MOMENT_RANGE_C if step else MONTH_RANGE_C
    celsius = mean.values * mean.unit.factor + mean.unit.offset
    is_impossible = too_wide & ((celsius < low) | (celsius > high))
    return replace(mean, values=np.where(is_impossible, odd, mean.values))
