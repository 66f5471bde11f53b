"""The largest demand that a reservoir can meet."""

from collections.abc import Callable

import numpy as np

from climres.compiled import Bools, Floats
from climres.reservoir.plan import Orders, Plan
from climres.reservoir.routing import route_tallies


def last_true(
    holds: Callable[[Floats], Bools], good: Floats, bad: Floats, halvings: int = 34
) -> Floats:
    """By bisection, the values nearest to `bad` at which `holds` is still true."""
    for _ in range(halvings):
        middle = (good + bad) / 2
        held = holds(middle)
        good, bad = np.where(held, middle, good), np.where(held, bad, middle)
    return good


def firm_yield(plan: Plan, inflow: Floats, pattern: Floats) -> Floats:
    """For each row of `inflow`, the largest multiple of `pattern[time]` that never fails."""
    if not pattern.any():
        return np.full(len(inflow), np.nan)
    orders, year = Orders.single(pattern), np.zeros(pattern.size, np.int64)

    def never_fails(scale: Floats) -> Bools:
        failures = route_tallies(plan, orders, inflow, year, scale=scale)["failure_months"]
        return np.asarray(failures[:, 0] == 0)

    high = (plan.capacity.max() + np.abs(inflow).max(axis=1)) / pattern.max()
    while never_fails(high).any():  # rain on the lake adds to the water
        high = 2 * high
    return last_true(never_fails, np.zeros(len(inflow)), high)
