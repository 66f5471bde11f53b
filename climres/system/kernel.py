"""The time loop of a river system.

Each node runs ahead of its outlet by its travel time, so that one pass follows one parcel of water
down the whole river. Operators thus know inflows and demands as far ahead as the water travels.
Before its first step and after its last, a node only rehearses: that primes the river.

In each pass: survey the supplies, allot them by priority, call for the water, and let it flow.
"""

from typing import NamedTuple

import numpy as np

from climres.compiled import Floats, Ints, kernel, kernel_part
from climres.reservoir import balance
from climres.system.layout import CAPACITY, FLOOD, LOWER, MINIMUM, UPPER, Layout

QUANTITIES = 6
STORAGE, OUTFLOW, SPILL, EVAPORATION, UNMET_LOSS, SURPLUS = range(QUANTITIES)
"""SURPLUS is the part of the outflow, spill included, that no demand called for."""


class Work(NamedTuple):
    """One pass. All but the last two have a value for each node."""

    step: Ints
    tight: Ints
    """The nearest node at or below this one whose supplies fall short, or -1."""
    storage: Floats
    local: Floats
    """The node's own inflow."""
    own: Floats
    """The most that it can give of that and of its storage. Negative where it takes."""
    usable: Floats
    """`own` before rationing."""
    slack: Floats
    taken: Floats
    """By its consumptive demands."""
    kept: Floats
    """In the river below it, for its environmental flows."""
    arriving: Floats
    """From the nodes above, uncalled."""
    free: Floats
    """Its outflow if nothing is called for."""
    spare: Floats
    """What more it could let out."""
    spare_above: Floats
    call: Floats
    """The outflow that is asked of it."""
    used: Floats
    """Of `own`."""
    allotted: Floats
    granted: Floats
    """The share of each demand that hedging leaves it this month."""


def run(layout: Layout, inflow: Floats, demand_scale: float) -> tuple[Floats, Floats, Floats]:
    """From `inflow[time, node]`: `out[time, node, quantity]`, `shortfall[time, demand]`, and the
    water that is on its way from each node at the start."""
    steps, nodes = inflow.shape
    by_node = (
        np.zeros(nodes, np.int64 if name in ("step", "tight") else float) for name in Work._fields
    )
    work = Work._make(by_node)._replace(
        allotted=np.zeros(layout.site.size), granted=np.ones(layout.site.size)
    )
    out, shortfall, primed = (
        np.zeros((steps, nodes, QUANTITIES)),
        np.zeros((steps, layout.site.size)),
        np.zeros(nodes),
    )
    _run(layout._replace(wanted=demand_scale * layout.wanted), inflow, work, out, shortfall, primed)
    return out, shortfall, primed


@kernel
def _run(
    net: Layout, inflow: Floats, w: Work, out: Floats, shortfall: Floats, primed: Floats
) -> None:
    w.storage[:] = net.initial
    hedges = (net.hedged_share < 1).any()
    for now in range(len(inflow) + net.lead.max()):
        rationing = _survey(net, inflow, w, now)
        if hedges:
            _hedge(net, w)
        if rationing:
            _allot(net, w)
            _call(net, w)
            for n in net.order:
                if _is_rationed(net, w, n):
                    plenty = _above_lower_curve(net, w, n)
                    w.own[n] = min(w.own[n], max(net.ration[n] * w.used[n], plenty))
        _allot(net, w)
        _call(net, w)
        _flow(net, w, now, out, shortfall, primed)


@kernel_part
def _survey(net: Layout, inflow: Floats, w: Work, now: int) -> bool:
    """What each node can give. True if a reservoir rations."""
    rationing = False
    for n in net.order:
        t = w.step[n] = min(max(now - net.lead[n], 0), len(inflow) - 1)
        w.local[n] = w.own[n] = inflow[t, n]
        if net.stores[n]:
            end, release, _, _ = _balance(net, w, n, w.local[n], np.inf, CAPACITY)
            w.own[n] = release if release > 0 else end - net.curves[net.day[t], n, MINIMUM]
            rationing |= _is_rationed(net, w, n)
        w.usable[n] = w.own[n]
    return rationing


@kernel_part
def _hedge(net: Layout, w: Work) -> None:
    """At the start of a month, set each demand's share by the storage of all the reservoirs."""
    stored = 0.0
    for n in net.order:
        stored += w.storage[n]
    for d in range(net.site.size):
        t = w.step[net.site[d]]
        if t == 0 or net.month[t] != net.month[t - 1]:
            w.granted[d] = net.hedged_share[d] if stored < net.trigger[net.month[t], d] else 1.0


@kernel_part
def _allot(net: Layout, w: Work) -> None:
    """Give each demand, by priority, what no node at or below its own is short of.

    A loss on the way ranks with the first demand at or below it.
    """
    for n in net.order:
        w.slack[n] = w.taken[n] = w.kept[n] = 0.0
    for d in range(net.site.size):
        _book(net, w, d, w.granted[d] * _wanted(net, w, d))
    for n in net.order:  # for now, `taken` runs over all the nodes above as well
        w.slack[n] += max(w.own[n], 0.0)
        w.taken[n] += max(-w.own[n], 0.0)
        if net.below[n] >= 0:
            w.slack[net.below[n]] += w.slack[n]
            w.taken[net.below[n]] += w.taken[n]
    for k in range(net.order.size - 1, -1, -1):
        n = net.order[k]
        further = w.tight[net.below[n]] if net.below[n] >= 0 else -1
        w.tight[n] = n if w.taken[n] + w.kept[n] > w.slack[n] else further
        w.taken[n] = w.kept[n] = 0.0
    for d in range(net.site.size):
        for n in net.crossed[net.first_crossed[d] : net.first_crossed[d + 1]]:
            _take(net, w, n, -w.own[n])
        site, volume = net.site[d], w.granted[d] * _wanted(net, w, d)
        if net.passing[d]:
            if w.tight[site] == site:
                volume = min(volume, w.slack[site] + w.kept[site])
                w.slack[site] -= max(volume - w.kept[site], 0.0)
        else:
            volume = _take(net, w, site, volume)
        _book(net, w, d, volume)


@kernel_part
def _take(net: Layout, w: Work, site: int, volume: float) -> float:
    """As much of `volume` as the tight nodes from `site` down can spare, which they then lack."""
    n = w.tight[site]
    while n >= 0 and volume > 0:
        volume, n = max(min(volume, w.slack[n]), 0.0), _next_tight(net, w, n)
    n = w.tight[site]
    while n >= 0 and volume > 0:
        w.slack[n] -= volume
        n = _next_tight(net, w, n)
    return volume


@kernel_part
def _call(net: Layout, w: Work) -> None:
    """Decide who releases the allotted water.

    Water that comes anyway goes first. A reservoir then gives what it has above its lower curve,
    then calls on those above it, and last draws below that curve.
    """
    for n in net.order:
        w.arriving[n] = w.spare_above[n] = w.call[n] = 0.0
    for n in net.order:
        natural = w.arriving[n] + w.local[n]
        if net.stores[n]:
            least = min(w.taken[n] + w.kept[n], w.arriving[n] + max(w.own[n], 0.0))
            _, release, extra, _ = _operate(net, w, n, natural, least)
            natural = release + extra
        most = w.arriving[n] + w.spare_above[n] + w.own[n] - w.taken[n]
        w.free[n] = max(natural - w.taken[n], min(w.kept[n], most), 0.0)
        w.spare[n] = max(most - w.free[n], 0.0)
        if net.below[n] >= 0:
            w.arriving[net.below[n]] += w.free[n]
            w.spare_above[net.below[n]] += w.spare[n]
    for k in range(net.order.size - 1, -1, -1):
        n = net.order[k]
        w.call[n] = max(w.call[n], w.kept[n])
        need, first = w.call[n] + w.taken[n] - w.arriving[n], w.own[n]
        if net.stores[n]:
            first = min(first, _above_lower_curve(net, w, n))
        wanted = w.call[n] + w.taken[n] > 0
        called = min(max(need - first, 0.0), w.spare_above[n]) if wanted else 0.0
        w.used[n] = max(min(need - called, w.own[n]), 0.0)
        relied = 1.0 if called else 0.0  # the share of the uncalled water that is needed
        if not (called or net.stores[n]) and w.arriving[n]:
            relied = min(max(need - first + w.arriving[n], 0.0) / w.arriving[n], 1.0)
        _split(net, w, n, called, relied)


@kernel_part
def _split(net: Layout, w: Work, n: int, called: float, relied: float) -> None:
    """Share a call among the branches above `n` by weight. What one lacks, the others make up."""
    branches, month = net.above[net.first_above[n] : net.first_above[n + 1]], net.month[w.step[n]]
    weights = room = 0.0
    for b in branches:
        weights += net.weight[month, b]
    lacking = called
    for b in branches:
        w.call[b] = min(called * (net.weight[month, b] / weights), w.spare[b]) if weights else 0.0
        lacking, room = lacking - w.call[b], room + w.spare[b] - w.call[b]
    for b in branches:
        if lacking > 0 and room > 0:
            w.call[b] += lacking * ((w.spare[b] - w.call[b]) / room)
        w.call[b] += relied * w.free[b]


@kernel_part
def _flow(net: Layout, w: Work, now: int, out: Floats, shortfall: Floats, primed: Floats) -> None:
    for n in net.order:
        w.arriving[n] = 0.0
    for n in net.order:
        t, water = now - net.lead[n], w.arriving[n] + w.local[n]
        end = spill = loss = unmet = extra = 0.0
        if net.stores[n]:
            # Asking for all that it has, when that is the plan, leaves no crumb to rounding.
            target = w.call[n] + w.taken[n]
            if 0 < w.usable[n] <= w.used[n] and not w.arriving[n]:
                target = np.inf
            elif w.own[n] < w.usable[n]:
                target = min(target, w.arriving[n] + w.own[n])
            unmet = max(-(w.storage[n] + water), 0.0)
            end, water, extra, loss = _operate(net, w, n, water + unmet, target)
            spill = max(end + extra - net.curves[net.day[w.step[n]], n, CAPACITY], 0.0)
        else:
            unmet, water = max(-water, 0.0), max(water, 0.0)

        # By priority; an environmental flow holds back its allotment from the demands after it.
        demands, held, real = (
            net.served[net.first_served[n] : net.first_served[n + 1]],
            0.0,
            0 <= t < len(out),
        )
        for d in demands:
            if net.passing[d]:
                held = max(held, w.allotted[d] - extra)
            else:
                given = min(w.allotted[d], max(water - held, 0.0))
                water -= given
                if real:
                    shortfall[t, d] = _wanted(net, w, d) - given
        water += extra
        if net.below[n] >= 0:
            w.arriving[net.below[n]] += water
            if t < 0 <= now - net.lead[net.below[n]] < len(out):
                primed[n] += water
        if real:
            w.storage[n] = out[t, n, STORAGE] = end
            out[t, n, OUTFLOW], out[t, n, SPILL] = water, spill
            out[t, n, EVAPORATION], out[t, n, UNMET_LOSS] = loss, unmet
            out[t, n, SURPLUS] = extra if net.stores[n] else max(water - w.call[n], 0.0)
            for d in demands:
                if net.passing[d]:
                    shortfall[t, d] = max(_wanted(net, w, d) - water, 0.0)


@kernel_part
def _operate(
    net: Layout, w: Work, n: int, inflow: float, target: float
) -> tuple[float, float, float, float]:
    """(end storage, release for the target, further release, loss) under the upper two curves."""
    end, release, extra, loss = _balance(net, w, n, inflow, target, UPPER)
    allowed = max(net.river_hm3_per_day[n] * net.days[w.step[n]] + w.taken[n], release)
    if release + extra > allowed:
        end, total, forced, loss = _balance(net, w, n, inflow, allowed, FLOOD)
        return end, min(release, total), max(total - release, 0.0) + forced, loss
    return end, release, extra, loss


@kernel_part
def _balance(
    net: Layout, w: Work, n: int, inflow: float, target: float, ceiling: int
) -> tuple[float, float, float, float]:
    t = w.step[n]
    curves, lines = net.curves[net.day[t], n], net.area_lines[net.survey[n, 0] : net.survey[n, 1]]
    depth_m = net.depth_m[net.month[t], n] / net.per_month[t]
    return balance.step(
        w.storage[n], inflow, target, curves[MINIMUM], curves[ceiling], depth_m, lines
    )


@kernel_part
def _above_lower_curve(net: Layout, w: Work, n: int) -> float:
    """What the reservoir can give and still end on its lower curve."""
    curves = net.curves[net.day[w.step[n]], n]
    return float(max(w.usable[n] - (curves[LOWER] - curves[MINIMUM]), 0.0))


@kernel_part
def _is_rationed(net: Layout, w: Work, n: int) -> bool:
    return bool(net.ration[n] < 1 and w.storage[n] < net.curves[net.day[w.step[n]], n, LOWER])


@kernel_part
def _wanted(net: Layout, w: Work, d: int) -> float:
    t = w.step[net.site[d]]
    return float(net.wanted[net.month[t], d] / net.per_month[t])


@kernel_part
def _book(net: Layout, w: Work, d: int, volume: float) -> None:
    n, w.allotted[d] = net.site[d], volume
    if net.passing[d]:
        w.kept[n] = max(w.kept[n], volume)
    else:
        w.taken[n] += volume


@kernel_part
def _next_tight(net: Layout, w: Work, n: int) -> int:
    return int(w.tight[net.below[n]]) if net.below[n] >= 0 else -1
