"""What each demand of a river system asks for in one pass."""

from climres.core.compiled import kernel_part
from climres.model.network.layout import Layout
from climres.model.network.work import Claims, NetworkSeries, Work
from climres.model.reservoir import turbines
from climres.model.reservoir.rationing import drawn_from_the_river, share_granted
from climres.model.reservoir.stages import stage_in_force

_AGREEMENT_HM3 = 1e-13


@kernel_part
def set_rations(net: Layout, w: Work, c: Claims, out: NetworkSeries) -> None:
    """At the start of a month, set each demand's share by the storage of all the reservoirs.

    The first demand to reach a month settles its stage for all.
    """
    stored, rules = 0.0, net.rules
    for n in net.order:
        stored += w.storage[n]
    for d in range(net.site.size):
        t = w.step[net.site[d]]
        month = net.month[t]
        if t == 0 or month != net.month[t - 1]:
            if out.stage[month] < 0:
                out.stage[month] = stage_in_force(rules.stage_triggers[month], stored)
            by_stage = rules.stage_rations[out.stage[month], d]
            trigger = rules.trigger[month, d]
            c.share[d] = share_granted(stored, trigger, rules.hedged_share[d], by_stage)


@kernel_part
def ask(net: Layout, w: Work, c: Claims) -> None:
    """Each demand asks for its share, less any new supply, as far as its licence allows."""
    rules = net.rules
    for d in range(net.site.size):
        t = w.step[net.site[d]]
        month = net.month[t]
        if month != c.month[d]:
            c.month[d] = month
            c.wanted[d] = net.wanted[month, d] / net.per_month[t]
            c.new_supply[d] = rules.new_supply[month, d] / net.per_month[t]
            if c.licence_year[d] != rules.licence_year[month]:
                c.licence_year[d], c.licence_used[d] = rules.licence_year[month], 0.0
        granted, new_supply = c.share[d] * c.wanted[d], c.new_supply[d]
        c.from_outside[d] = min(new_supply, granted)
        licence_left = max(rules.licence[d] - c.licence_used[d], 0.0)
        c.asked[d] = min(drawn_from_the_river(granted, new_supply), licence_left)
    if rules.need_trials:  # the first takes it that every demand is met
        for n in net.order:
            w.expected_return[n] = 0.0
        for d in range(net.site.size):
            if rules.return_share[d]:
                w.expected_return[rules.return_node[d]] += rules.return_share[d] * c.asked[d]


@kernel_part
def energy_made(
    net: Layout, w: Work, c: Claims, d: int, release_hm3: float, outflow_hm3: float
) -> float:
    """As the volume that it stands for. This also notes the water that the demand would need."""
    n, plants, plant = net.site[d], net.rules.plants, net.rules.plant[d]
    days, mean_storage = net.days[w.step[n]], (w.storage[n] + w.end[n]) / 2
    rate = turbines.gwh_per_hm3(plants, plant, mean_storage, outflow_hm3, days)
    wanted_gwh = c.share[d] * c.wanted[d] * net.rules.gwh_per_hm3[d]
    c.for_energy[d] = turbines.water_for(wanted_gwh, rate, plants, plant, days)
    most_hm3, most_gwh = turbines.limits(plants, plant, days)
    gwh = turbines.energy_from(release_hm3, rate, most_hm3, most_gwh)
    return float(gwh / net.rules.gwh_per_hm3[d])


@kernel_part
def agrees_with_the_outcome(net: Layout, w: Work, c: Claims, trial: int) -> bool:
    """Whether the pass counted on the right return flows and heads. The next trial takes them."""
    agrees = True
    for n in net.order:
        agrees &= _is_close(w.expected_return[n], w.returned[n])
        w.expected_return[n] = w.returned[n]
    for d in range(net.site.size):
        if net.rules.plant[d] >= 0:
            agrees &= _is_close(c.asked[d], c.for_energy[d])
            c.asked[d] = turbines.next_trial(c.asked[d], c.for_energy[d], trial)
    return agrees


@kernel_part
def _is_close(tried: float, found: float) -> bool:
    return abs(tried - found) <= turbines.CLOSE_ENOUGH * found + _AGREEMENT_HM3
