"""Storages that leap away from those beside them and come straight back, as no lake does."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from climres.core.compiled import Bools, Floats

_BESIDE = 3
"""The values on each side that show how fast the lake was moving."""
_LONGEST_SPIKE = 3
_TIMES_THE_MOVEMENT = {"days": 8.0, "months": 0.6}
_LEAST_RATIO = {"days": 1.2, "months": 6.25}
"""A slipped decimal point gives about 10. In 37 real monthly records, a flood reaches 6.1."""
_LEAST_SHARE = 0.01
"""Of a high storage. An almost empty lake can multiply overnight."""


def spikes(storage: Floats, is_monthly: bool) -> Bools:
    """Which of the values, in order of time and without gaps, are spikes up or down."""
    step = "months" if is_monthly else "days"
    is_spike = np.zeros(storage.size, bool)
    if storage.size <= 2 * _BESIDE:
        return is_spike
    least_leap = _LEAST_SHARE * np.percentile(storage, 90)
    padded = np.pad(storage, _BESIDE, "reflect")
    for length in range(1, 2 if is_monthly else _LONGEST_SPIKE + 1):
        windows = sliding_window_view(padded, length + 2 * _BESIDE)
        before, inside, after = np.split(windows, [_BESIDE, _BESIDE + length], axis=1)
        movement = np.abs(np.diff(np.hstack([before, after]))).max(axis=1)
        edges = np.column_stack([before[:, -1], after[:, 0]])
        level, ratio = edges.mean(axis=1), _LEAST_RATIO[step]
        least = np.maximum(_TIMES_THE_MOVEMENT[step] * movement, least_leap)
        lowest, highest = inside.min(axis=1), inside.max(axis=1)
        up = (lowest - edges.max(axis=1) > least) & (lowest > ratio * level)
        down = (edges.min(axis=1) - highest > least) & (ratio * highest < level)
        for start in np.flatnonzero(up | down):
            is_spike[start : start + length] = True
    return is_spike
