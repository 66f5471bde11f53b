"""The largest demand that a reservoir can meet."""

from collections.abc import Callable, Sequence

import numpy as np

from climres.calendar import calendar_months
from climres.compiled import Bools, Floats
from climres.reservoir.description import Demand
from climres.reservoir.events import fails
from climres.reservoir.plan import DemandSchedule, Plan
from climres.reservoir.routing import route, route_tallies


def last_true(
    holds: Callable[[Floats], Bools], good: Floats, bad: Floats, halvings: int = 34
) -> Floats:
    """By bisection, the values nearest to `bad` at which `holds` is still true."""
    for _ in range(halvings):
        middle = (good + bad) / 2
        held = holds(middle)
        good, bad = np.where(held, middle, good), np.where(held, bad, middle)
    return good


def firm_yields(
    plan: Plan,
    inflow: Floats,
    demands: Sequence[Demand],
    time: np.ndarray,
    scored: Bools | None = None,
) -> list[Floats]:
    """The `firm_yield` in each demand's seasonal pattern. Demands of one pattern share it."""
    months = calendar_months(time)
    patterns = [tuple(demand.monthly_shares()) for demand in demands]
    by_pattern = {
        pattern: firm_yield(plan, inflow, np.array(pattern)[months], scored)
        for pattern in set(patterns)
    }
    return [by_pattern[pattern] for pattern in patterns]


def firm_yield(plan: Plan, inflow: Floats, pattern: Floats, scored: Bools | None = None) -> Floats:
    """For each row of `inflow`, the largest multiple of `pattern[time]` that never fails.

    With `scored`, only a failure in those months counts.
    """
    if not (pattern if scored is None else pattern[scored]).any():
        return np.full(len(inflow), np.nan)
    schedule, year = DemandSchedule.single(pattern), np.zeros(pattern.size, np.int64)

    def holds_when_scored(flow: Floats, scale: float) -> bool:
        wanted = scale * pattern
        _, shortfall = route(plan, DemandSchedule.single(wanted), flow[None])
        return not np.any(fails(shortfall[0, 0, scored], wanted[scored]))

    def never_fails(scale: Floats) -> Bools:
        if scored is not None:
            return np.array(list(map(holds_when_scored, inflow, scale)))
        failures = route_tallies(plan, schedule, inflow, year, scale=scale)["failure_months"]
        return np.asarray(failures[:, 0] == 0)

    high = (plan.capacity.max() + np.abs(inflow).max(axis=1)) / pattern.max()
    while never_fails(high).any():  # rain on the lake adds to the water
        high = 2 * high
    return last_true(never_fails, np.zeros(len(inflow)), high)
