"""The time loop of a river system.

Each node runs ahead of its outlet by its travel time, so that one pass follows one parcel of water
down the whole river. Operators thus know inflows and demands as far ahead as the water travels.
Before its first step and after its last, a node only rehearses: that primes the river.

In each pass: survey the supplies, allot them by priority, call for the water, and let it flow.
"""

import numpy as np

from climres.core.compiled import Floats, kernel, kernel_part
from climres.model.network import claims
from climres.model.network.allotment import allot
from climres.model.network.layout import CAPACITY, FLOOD, LOWER, MINIMUM, UPPER, Layout
from climres.model.network.work import (
    EVAPORATION,
    OUTFLOW,
    SPILL,
    STORAGE,
    SURPLUS,
    UNMET_LOSS,
    Claims,
    NetworkSeries,
    Work,
    fresh,
)
from climres.model.reservoir import balance, turbines


def run(layout: Layout, inflow: Floats, demand_scale: float) -> NetworkSeries:
    """From `inflow[time, node]`. The scale does not touch the minimum flows."""
    work, asked, series = fresh(layout, len(inflow))
    _run(layout._replace(wanted=demand_scale * layout.wanted), inflow, work, asked, series)
    return series


@kernel
def _run(net: Layout, inflow: Floats, w: Work, c: Claims, out: NetworkSeries) -> None:
    longest_lead = 0
    for lead in net.lead:
        longest_lead = max(longest_lead, lead)
    for now in range(len(inflow) + longest_lead):
        _advance(net, w, now)
        if net.rules.ration_at_all:
            claims.set_rations(net, w, c, out)
        claims.ask(net, w, c)
        for trial in range(turbines.MOST_TRIALS):
            # A reservoir that rations gives a share of what a first allotment asks of it.
            is_first_allotment = _survey(net, inflow, w)
            while True:
                allot(net, w, c)
                _call(net, w)
                if not is_first_allotment:
                    break
                _ration_the_reservoirs(net, w)
                is_first_allotment = False
            _flow(net, inflow, w, c, now, out)
            if not net.rules.need_trials or claims.agrees_with_the_outcome(net, w, c, trial):
                break
        _settle(net, w, c, now, out)


@kernel_part
def _advance(net: Layout, w: Work, now: int) -> None:
    """Move each node to its next step. The steps of a month share its volumes evenly."""
    for n in net.order:
        t = w.step[n] = min(max(now - net.lead[n], 0), net.days.size - 1)
        month = net.month[t]
        if month != w.month[n]:
            w.month[n] = month
            w.depth_m[n] = net.depth_m[month, n] / net.per_month[t]
            w.evaporation[n] = net.evaporation[month, n] / net.per_month[t]
            w.required_flow[n] = net.minimum_flow[month, n] / net.per_month[t]
            if net.seepage[n]:  # the days compound to the month's share
                w.seepage_share[n] = 1 - (1 - net.seepage[n]) ** (1 / net.per_month[t])


@kernel_part
def _survey(net: Layout, inflow: Floats, w: Work) -> bool:
    """What each node can give. True if a reservoir rations."""
    rationing = False
    for n in net.order:
        t = w.step[n]
        w.local[n] = w.own[n] = inflow[t, n] + w.expected_return[n]
        if net.stores[n]:
            end, release, _, _ = _balance(net, w, n, w.local[n], np.inf, CAPACITY)
            w.own[n] = release if release > 0 else end - net.curves[net.day[t], n, MINIMUM]
            rationing |= _is_rationed(net, w, n)
        w.usable[n] = w.own[n]
    return rationing


@kernel_part
def _ration_the_reservoirs(net: Layout, w: Work) -> None:
    for n in net.order:
        if _is_rationed(net, w, n):
            plenty = _above_lower_curve(net, w, n)
            w.own[n] = min(w.own[n], max(net.ration[n] * w.used[n], plenty))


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
    branches = net.above[net.first_above[n] : net.first_above[n + 1]]
    month = net.calendar_month[w.step[n]]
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
def _flow(net: Layout, inflow: Floats, w: Work, c: Claims, now: int, out: NetworkSeries) -> None:
    for n in net.order:
        w.arriving[n] = w.returned[n] = 0.0
    for n in net.order:
        water = w.arriving[n] + inflow[w.step[n], n] + w.returned[n]
        end = spill = loss = unmet = extra = seepage = 0.0
        if net.stores[n]:
            # Asking for all that it has, when that is the plan, leaves no crumb to rounding.
            target = w.call[n] + w.taken[n]
            if 0 < w.usable[n] <= w.used[n] and not w.arriving[n]:
                target = np.inf
            elif w.own[n] < w.usable[n]:
                target = min(target, w.arriving[n] + w.own[n])
            seepage = w.seepage_share[n] * w.storage[n]
            unmet = max(-(w.storage[n] - seepage + water), 0.0)
            end, water, extra, loss = _operate(net, w, n, water + unmet, target)
            spill = max(end + extra - net.curves[net.day[w.step[n]], n, CAPACITY], 0.0)
        else:
            unmet, water = max(-water, 0.0), max(water, 0.0)
        w.end[n] = end
        w.sent[n] = _serve(net, w, c, n, water, extra)
        if net.below[n] >= 0:
            w.arriving[net.below[n]] += w.sent[n]

        t = now - net.lead[n]
        if 0 <= t < len(inflow):
            at = out.nodes[t, n]
            at[STORAGE], at[OUTFLOW], at[SPILL] = end, w.sent[n], spill
            at[EVAPORATION], at[UNMET_LOSS] = loss, unmet
            at[SURPLUS] = extra if net.stores[n] else max(w.sent[n] - w.call[n], 0.0)
            if seepage:
                out.seepage[t, n] = seepage
            if net.rules.need_trials:
                out.returned[t, n] = w.returned[n]


@kernel_part
def _serve(net: Layout, w: Work, c: Claims, n: int, release: float, extra: float) -> float:
    """Share a node's `release` among its demands by priority, and return its outflow.

    The minimum flow is held back from them. Except at a dam, so is what a pass-through demand
    before them is allotted.
    """
    demands = net.served[net.first_served[n] : net.first_served[n + 1]]
    water, held = release, max(w.minimum_flow[n] - extra, 0.0)
    for d in demands:
        if net.passing[d]:
            held = held if net.stores[n] else max(held, c.allotted[d] - extra)
        else:
            c.given[d] = min(c.allotted[d], max(water - held, 0.0))
            water -= c.given[d]
            if net.rules.return_share[d]:
                w.returned[net.rules.return_node[d]] += net.rules.return_share[d] * c.given[d]
    for d in demands:
        if net.rules.plant[d] >= 0:
            c.given[d] = claims.energy_made(net, w, c, d, release, release + extra)
        elif net.passing[d]:
            c.given[d] = release if net.stores[n] else water + extra
    return water + extra


@kernel_part
def _settle(net: Layout, w: Work, c: Claims, now: int, out: NetworkSeries) -> None:
    """Keep the outcome of the pass, wherever it was no rehearsal."""
    steps = net.days.size
    for n in net.order:
        t = now - net.lead[n]
        if 0 <= t < steps:
            w.storage[n] = w.end[n]
        elif net.below[n] >= 0 and t < 0 <= now - net.lead[net.below[n]] < steps:
            out.primed[n] += w.sent[n]
    for d in range(net.site.size):
        t = now - net.lead[net.site[d]]
        if 0 <= t < steps:
            out.shortfall[t, d] = c.wanted[d] - c.from_outside[d] - c.given[d]
            if c.share[d] < 1:
                out.restriction[t, d] = c.wanted[d] * (1 - c.share[d])
            if net.passing[d]:
                out.shortfall[t, d] = max(out.shortfall[t, d], 0.0)
            else:
                out.taken[t, d] = c.given[d]
                c.licence_used[d] += c.given[d]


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
    evaporated = w.evaporation[n]
    if evaporated or w.seepage_share[n]:
        seepage, evaporated = balance.other_losses(
            w.storage[n], inflow, w.seepage_share[n], evaporated
        )
        inflow -= seepage + evaporated
    end, release, overflow, loss = balance.step(
        w.storage[n], inflow, target, curves[MINIMUM], curves[ceiling], w.depth_m[n], lines
    )
    return end, release, overflow, loss + evaporated


@kernel_part
def _above_lower_curve(net: Layout, w: Work, n: int) -> float:
    """What the reservoir can give and still end on its lower curve."""
    curves = net.curves[net.day[w.step[n]], n]
    return float(max(w.usable[n] - (curves[LOWER] - curves[MINIMUM]), 0.0))


@kernel_part
def _is_rationed(net: Layout, w: Work, n: int) -> bool:
    return bool(net.ration[n] < 1 and w.storage[n] < net.curves[net.day[w.step[n]], n, LOWER])
