"""Minimum and maximum temperature. Their mean can be possible where one of them is not."""

import numpy as np

from climres.calendar import month_label
from climres.compiled import Floats
from climres.errors import warn
from climres.gate.advice import Advice
from climres.gate.record import Record

_LARGEST_RANGE_C = 57
"""No day on record has had more between its minimum and its maximum."""


def check_extremes(mean: Record, one: Floats, other: Floats, advice: Advice) -> None:
    """Warn where the two lie too far apart, as they do where one is a mark of a gap."""
    ranges = np.abs(one - other)
    if not np.isfinite(ranges).any():
        return
    if mean.unit is not None:
        most = _LARGEST_RANGE_C / abs(mean.unit.factor)
    else:  # the values may be tenths or °F
        most = max(_LARGEST_RANGE_C, 5 * float(np.nanmedian(ranges)))
    if (too_wide := ranges > most).any():
        row = int(too_wide.argmax())
        usual = np.nanmedian(mean.values)
        odd = max(one[row], other[row], key=lambda value: abs(value - usual))
        warn(
            f"'{mean.label}' are {one[row]:g} and {other[row]:g} at one date in "
            f"{month_label(mean.month[row])}, further apart than any on record. {advice.gap(odd)}"
        )
