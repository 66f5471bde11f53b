"""The largest draft that a reservoir can meet, and keep on meeting.

A run starts with water in the lake, so a large lake can meet more than its river brings for a long
time. That is no yield. A draft is *sustained* if the mean inflow pays for all that is released and
for the lake's losses. The *firm yield* is the largest sustained draft that never fails, from a full
lake.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from climres.core.calendar import calendar_months, year_weights
from climres.core.compiled import Bools, Floats
from climres.model.reservoir.description import Demand
from climres.model.reservoir.events import ROUNDING, fails
from climres.model.reservoir.plan import DemandSchedule, Plan
from climres.model.reservoir.routing import named_series, route, route_tallies

FEWEST_YEARS = 5
"""A shorter record says too little of the mean inflow to hold a draft to it."""
_HALVINGS = 34


def last_true(
    holds: Callable[[float], bool], good: float, bad: float, halvings: int = _HALVINGS
) -> float:
    """By bisection, the value nearest to `bad` at which `holds` is still true."""
    for _ in range(halvings):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if holds(middle) else (good, middle)
    return float(good)


def pays_for(inflow_hm3: Floats, used_hm3: Floats, weights: Floats, months: int) -> Bools:
    """Whether the mean inflow covers the mean use. `weights` are the steps' in a yearly mean."""
    inflow, used = (np.nansum(weights * series, axis=-1) for series in (inflow_hm3, used_hm3))
    return np.asarray((used <= inflow + ROUNDING * abs(inflow)) | (months < 12 * FEWEST_YEARS))


def is_sustained(plan: Plan, schedule: DemandSchedule, inflow: Floats, time: np.ndarray) -> bool:
    """Whether the traces `inflow[trace, time]` together pay for the releases and the losses."""
    series = named_series(plan, route(plan, schedule, inflow)[0])
    used = series["release_hm3"] + series["evaporation_hm3"] + series.get("seepage_hm3", 0)
    present = np.isfinite(inflow[0])
    weights = year_weights(time, present)
    return bool(pays_for(inflow.mean(axis=0), used.mean(axis=0), weights, present.sum()))


def most_sustained(sustains: Callable[[float], bool], draft: float) -> float:
    """`draft`, or else the largest below it that the inflow sustains."""
    return draft if sustains(draft) else last_true(sustains, 0, draft)


def firm_yields(
    plan: Plan,
    inflow: Floats,
    demands: Sequence[Demand],
    time: np.ndarray,
    scored: Bools | None = None,
) -> list[Floats]:
    """The `firm_yield` in each demand's seasonal pattern. Demands of one pattern share it."""
    months = calendar_months(time)
    patterns = [(tuple(demand.monthly_shares()), demand.pass_through) for demand in demands]
    by_pattern = {
        (shares, passing): firm_yield(plan, inflow, np.array(shares)[months], time, scored, passing)
        for shares, passing in set(patterns)
    }
    return [by_pattern[pattern] for pattern in patterns]


def firm_yield(
    plan: Plan,
    inflow: Floats,
    pattern: Floats,
    time: np.ndarray,
    scored: Bools | None = None,
    passing: bool = False,
) -> Floats:
    """For each row of `inflow`, the firm yield as a multiple of `pattern[time]`.

    With `scored`, only a failure in those months counts. A `passing` draft is also served by the
    minimum flow, as turbines are.
    """
    if not pattern[np.isfinite(inflow[0]) if scored is None else scored].any():
        return np.full(len(inflow), np.nan)
    plan = plan._replace(initial=float(plan.capacity[0]))
    schedule, year = DemandSchedule.single(pattern, passing), np.zeros(pattern.size, np.int64)

    def holds_when_scored(flow: Floats, scale: float) -> bool:
        wanted = scale * pattern
        _, shortfall = route(plan, DemandSchedule.single(wanted, passing), flow[None])
        return not np.any(fails(shortfall[0, 0, scored], wanted[scored]))

    def never_fails(scale: Floats) -> Bools:
        if scored is not None:
            return np.array(list(map(holds_when_scored, inflow, scale)))
        failures = route_tallies(plan, schedule, inflow, year, scale=scale)["failure_months"]
        return np.asarray(failures[:, 0] == 0)

    def sustains(flow: Floats, scale: float) -> bool:
        return is_sustained(plan, DemandSchedule.single(scale * pattern, passing), flow[None], time)

    high = (plan.capacity.max() + np.nanmax(np.abs(inflow), axis=1)) / pattern.max()
    while never_fails(high).any():  # rain on the lake adds to the water
        high = 2 * high
    met: Floats = np.zeros(len(inflow))
    for _ in range(_HALVINGS):  # every row is bisected in the same runs
        middle = (met + high) / 2
        held = never_fails(middle)
        met, high = np.where(held, middle, met), np.where(held, high, middle)
    return np.array(
        [
            most_sustained(partial(sustains, flow), draft)
            for flow, draft in zip(inflow, met, strict=True)
        ]
    )
