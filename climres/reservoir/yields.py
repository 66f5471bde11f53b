"""The largest demand that a reservoir can meet."""

import numpy as np

from climres.compiled import Floats, floats, kernel
from climres.reservoir import balance
from climres.reservoir.events import fails
from climres.reservoir.plan import Plan


def firm_yield(plan: Plan, inflow: Floats, pattern: Floats) -> Floats:
    """For each row of `inflow`, the largest multiple of `pattern[time]` that never fails."""
    if not pattern.any():
        return np.full(len(inflow), np.nan)
    return np.array([_firm_yield(plan, floats(row), floats(pattern)) for row in inflow])


@kernel
def _firm_yield(plan: Plan, inflow: Floats, pattern: Floats) -> float:
    low, high = 0.0, (plan.capacity.max() + np.abs(inflow).max()) / pattern.max()
    while _never_fails(plan, inflow, high * pattern):  # rain on the lake adds to the water
        low, high = high, 2 * high
    for _ in range(45):
        middle = (low + high) / 2
        if _never_fails(plan, inflow, middle * pattern):
            low = middle
        else:
            high = middle
    return low


@kernel
def _never_fails(plan: Plan, inflow: Floats, target: Floats) -> bool:
    storage = plan.initial
    for t in range(target.size):
        lines = plan.area_lines[plan.survey[t, 0] : plan.survey[t, 1]]
        storage, release, _, _ = balance.step(
            storage, inflow[t], target[t], plan.minimum[t], plan.ceiling[t], plan.depth_m[t], lines
        )
        if fails(target[t] - release, target[t]):
            return False
    return True
