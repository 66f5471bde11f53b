"""Inflows through a reservoir, step by step: in full, or straight into failure tallies.

A gap in the inflow is a gap in every result, and the run after it starts afresh.
"""

import numpy as np

from climres.compiled import Floats, Ints, floats, kernel, kernel_part, over_members
from climres.reservoir import balance
from climres.reservoir.events import COUNTED, tally
from climres.reservoir.plan import Orders, Plan

ROUTED = ("start_storage_hm3", "storage_hm3", "release_hm3", "overflow_hm3", "evaporation_hm3")


def route(plan: Plan, orders: Orders, inflow: Floats) -> tuple[Floats, Floats]:
    """`series[ROUTED, member, time]` and `shortfall[member, demand, time]`."""
    inflow = floats(inflow)
    series = np.empty((len(inflow), len(ROUTED), inflow.shape[1]))
    shortfall = np.empty((len(inflow), *orders.wanted.shape))
    over_members(lambda a, b: _route(plan, orders, inflow, series, shortfall, a, b), *inflow.shape)
    return series.transpose(1, 0, 2), shortfall


def route_tallies(
    plan: Plan,
    orders: Orders,
    inflow: Floats,
    year: Ints,
    *,
    scale: Floats | float = 1.0,
    flood: tuple[Floats, float] | None = None,
    against: Floats | None = None,
) -> dict[str, Floats]:
    """The COUNTED tallies by `[member, purpose]`, without keeping any series.

    `scale` multiplies each member's demands. `flood`, a curve and its control volume, adds that
    purpose. With `against`, the deliveries are tallied a second time, against those demands.
    """
    inflow = floats(inflow)
    members, steps = inflow.shape
    curve, volume = flood or (np.empty(0), 0.0)
    other = np.empty((0, steps)) if against is None else floats(against)
    out = np.empty((members, len(orders.wanted) + bool(flood) + len(other), len(COUNTED)))
    scales, needed = np.full(members, scale, float), np.full(steps, 12, np.int64)

    def work(first: int, stop: int) -> None:
        rows = slice(first, stop)
        _tallies(
            plan, orders, inflow[rows], scales[rows], year, needed, curve, volume, other, out[rows]
        )

    over_members(work, members, steps)
    return dict(zip(COUNTED, out.transpose(2, 0, 1), strict=True))


@kernel
def shortfalls_of(orders: Orders, release: Floats) -> Floats:
    """What each demand lacks when a recorded `release` is shared out by priority."""
    shortfall = np.empty(orders.wanted.shape)
    _share_out(orders, 1.0, np.full(release.size, np.inf), release, shortfall)
    return shortfall


@kernel
def _route(
    plan: Plan,
    orders: Orders,
    inflow: Floats,
    series: Floats,
    shortfall: Floats,
    first: int,
    stop: int,
) -> None:
    for i in range(first, stop):
        _follow(plan, orders, 1.0, inflow[i], series[i])
        _share_out(orders, 1.0, series[i, 0], series[i, 2], shortfall[i])


@kernel
def _tallies(
    plan: Plan,
    orders: Orders,
    inflow: Floats,
    scale: Floats,
    year: Ints,
    needed: Ints,
    curve: Floats,
    volume: float,
    other: Floats,
    out: Floats,
) -> None:
    demands, steps = orders.wanted.shape
    series, shortfall = np.empty((5, steps)), np.empty((demands, steps))
    lack, asked = np.empty(steps), np.empty(steps)
    for i in range(len(inflow)):
        _follow(plan, orders, scale[i], inflow[i], series)
        _share_out(orders, scale[i], series[0], series[2], shortfall)
        for d in range(demands):
            for t in range(steps):
                asked[t] = scale[i] * orders.wanted[d, t]
            tally(shortfall[d], asked, year, needed, out[i, d])
            if len(other):
                for t in range(steps):
                    lack[t] = np.maximum(other[d, t] - asked[t] + shortfall[d, t], 0.0)
                tally(lack, other[d], year, needed, out[i, d - demands])
        if curve.size:
            for t in range(steps):
                lack[t], asked[t] = np.maximum(series[1, t] - curve[t], 0.0), volume
            tally(lack, asked, year, needed, out[i, demands])


@kernel_part
def _follow(plan: Plan, orders: Orders, scale: float, inflow: Floats, out: Floats) -> None:
    """Fill `out[ROUTED, time]`. The target is the sum of the consumptive demands, or the largest
    pass-through demand if that is more."""
    initial, capacity, minimum, ceiling, depth_m, lines, survey = plan
    wanted, passing, trigger, ration = orders
    storage = initial
    for t in range(inflow.size):
        if np.isnan(inflow[t]):
            out[0, t] = out[1, t] = out[2, t] = out[3, t] = out[4, t] = np.nan
            storage = min(initial, capacity[min(t + 1, inflow.size - 1)])
            continue
        consumed = passed = 0.0
        for d in range(passing.size):
            volume = scale * wanted[d, t] * (ration[d] if storage < trigger[d, t] else 1.0)
            if passing[d]:
                passed = max(passed, volume)
            else:
                consumed += volume
        out[0, t] = storage
        storage, out[2, t], out[3, t], out[4, t] = balance.step(
            storage,
            inflow[t],
            max(consumed, passed),
            minimum[t],
            ceiling[t],
            depth_m[t],
            lines[survey[t, 0] : survey[t, 1]],
        )
        out[1, t] = storage


@kernel_part
def _share_out(
    orders: Orders, scale: float, start: Floats, release: Floats, shortfall: Floats
) -> None:
    """Rations are served by priority, and then whatever the turbines pass beyond them."""
    wanted, passing, trigger, ration = orders
    for t in range(release.size):
        left = release[t]
        for d in range(passing.size):
            volume = scale * wanted[d, t]
            if passing[d]:
                shortfall[d, t] = np.maximum(volume - release[t], 0.0)
            else:
                given = np.minimum(volume * (ration[d] if start[t] < trigger[d, t] else 1.0), left)
                shortfall[d, t], left = volume - given, left - given
        if left > 0:
            for d in range(passing.size):
                if not passing[d]:
                    given = min(shortfall[d, t], left)
                    shortfall[d, t], left = shortfall[d, t] - given, left - given
