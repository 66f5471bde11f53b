"""A network and its time steps, as the kernel takes them."""

from typing import NamedTuple

import numpy as np

from climres.core.calendar import month_numbers, twelve, water_years
from climres.core.compiled import Bools, Floats, Ints, Positions
from climres.core.errors import located
from climres.core.units import HM3_PER_M3S_DAY
from climres.model.network.network import LEAP_YEAR, Network
from climres.model.network.steps import MONTH_OF_DAY, Steps
from climres.model.reservoir.dated import latest
from climres.model.reservoir.description import EnergyDemand, Hydropower, minimum_flow_hm3
from climres.model.reservoir.geometry import Geometry
from climres.model.reservoir.plan import (
    DemandSchedule,
    lay_out,
    net_evaporation_m,
    rations,
    schedule_of,
)
from climres.model.reservoir.replay import Replayed, over_months
from climres.model.reservoir.turbines import Plants, plants_of

MINIMUM, LOWER, UPPER, FLOOD, CAPACITY = range(5)
_ONE_YEAR = np.unique(LEAP_YEAR.astype("datetime64[M]"))


class DemandRules(NamedTuple):
    """What limits the demands, or adds to their water. Unless it says so, each goes by demand."""

    trigger: Floats
    """By `[month, demand]`: a month that starts with less in all the reservoirs is hedged."""
    hedged_share: Floats
    stage_triggers: Floats
    """By `[month, stage]`."""
    stage_rations: Floats
    """By `[stage number, demand]`."""
    new_supply: Floats
    """By `[month, demand]`."""
    licence: Floats
    licence_year: Ints
    """By month."""
    stop_of_equals: Ints
    """The position after the last demand that has this one's priority."""
    return_share: Floats
    return_node: Ints
    plant: Ints
    """The one of `plants` that makes a demand's energy. -1 for a demand for water."""
    gwh_per_hm3: Floats
    plants: Plants
    ration_at_all: bool
    need_trials: bool
    """Return flows and energy depend on the outcome of a step, so it is tried until they agree."""


class Layout(NamedTuple):
    """A month is one of the run's, counted from its first, unless it is a calendar month."""

    order: Positions
    """The nodes, each before the one that it drains into."""
    below: Ints
    """-1 at an outlet."""
    above: Positions
    first_above: Ints
    """The nodes that drain into n are `above[first_above[n] : first_above[n + 1]]`."""
    served: Positions
    first_served: Ints
    """Likewise its demands, by priority."""
    crossed: Positions
    first_crossed: Ints
    """For the minimum flows and then each demand, the nodes whose water serves no earlier one."""
    lead: Ints
    """The steps that water takes from the node to its outlet."""
    stores: Bools
    initial: Floats
    curves: Floats
    """By `[day, node, curve]`."""
    ration: Floats
    weight: Floats
    """By `[calendar month, node]`: the shares of the reservoirs at and above the node."""
    depth_m: Floats
    """By `[month, node]`: evaporation less rain."""
    evaporation: Floats
    """By `[month, node]`: that which is known as a volume."""
    seepage: Floats
    """The share of its storage that each node loses in a month."""
    minimum_flow: Floats
    """By `[month, node]`: its own, or the sum of those above it if that is more."""
    area_lines: Floats
    survey: Ints
    river_hm3_per_day: Floats
    site: Positions
    """Each demand's node."""
    passing: Bools
    wanted: Floats
    """By `[month, demand]`."""
    rules: DemandRules
    day: Ints
    """For each step, its row of `curves`."""
    month: Ints
    calendar_month: Ints
    days: Floats
    per_month: Floats

    def started_full(self) -> "Layout":
        """With each reservoir on its upper curve, whatever its initial storage."""
        return self._replace(initial=self.curves[self.day[0], :, UPPER].copy())

    def by_step(self, monthly: Floats) -> Floats:
        """Volumes by `[month, ...]`, shared evenly among the steps."""
        return np.asarray(monthly[self.month] / self.per_month[:, None])


def layout_of(network: Network, steps: Steps) -> Layout:
    size, paths, months = len(network.nodes), network.paths, month_numbers(steps.months)
    curves, day = _curves(network, steps)
    initial, seepage = np.zeros((2, size))
    weight = np.zeros((12, size))
    depth, evaporation = np.zeros((2, months.size, size))
    lines: list[Floats] = [np.zeros((1, 3))] * size
    for n, node in enumerate(network.nodes):
        if lake := node.reservoir:
            with located(f"node '{node.name}'"):
                plan = lay_out(lake, _ONE_YEAR)
                depth[:, n] = net_evaporation_m(lake, months)
                evaporation[:, n] = over_months("evaporation", lake.evaporation_hm3, months)
            initial[n], seepage[n], lines[n] = plan.initial, plan.seepage, plan.area_lines
            if lake.initial_storage_hm3 is None:
                initial[n] = curves[day[0], n, UPPER]
            weight[:, paths[n]] += twelve("share", node.rules.share)[:, None]
    edges = np.cumsum([0, *map(len, lines)], dtype=np.int64)
    travel = np.array(
        [node.travel_days if steps.daily and node.to is not None else 0 for node in network.nodes]
    )
    river = np.array([node.river_capacity_m3s or np.inf for node in network.nodes], float)
    order = np.argsort([-len(path) for path in paths], kind="stable").astype(np.int64)
    below = np.array([[*path, -1][1] for path in paths], np.int64)
    site = np.array([network.position[at] for at, _ in network.demands], np.int64)
    minimum_flow = _minimum_flows(network, months, order, below)

    first_claim = np.full(size, 1 + site.size)  # 0 is a minimum flow's, and 1 the first demand's
    np.minimum.at(first_claim, site, 1 + np.arange(site.size))
    first_claim[minimum_flow.any(axis=0)] = 0
    senior = np.array([first_claim[path].min() for path in paths], np.int64)
    above, first_above = _grouped(below, size)
    served, first_served = _grouped(site, size)
    crossed, first_crossed = _grouped(senior, 1 + site.size)
    schedule = schedule_of([demand for _, demand in network.demands], steps.months, network.stages)
    return Layout(
        order=order.astype(np.uint32),
        below=below,
        above=above,
        first_above=first_above,
        served=served,
        first_served=first_served,
        crossed=crossed,
        first_crossed=first_crossed,
        lead=np.array([travel[path].sum() for path in paths], np.int64),
        stores=np.array([node.reservoir is not None for node in network.nodes]),
        initial=initial,
        curves=curves,
        ration=np.array([node.rules.ration for node in network.nodes], float),
        weight=weight,
        depth_m=depth,
        evaporation=evaporation,
        seepage=seepage,
        minimum_flow=minimum_flow,
        area_lines=np.concatenate(lines),
        survey=np.column_stack([edges[:-1], edges[1:]]),
        river_hm3_per_day=river * HM3_PER_M3S_DAY,
        site=site.astype(np.uint32),
        passing=schedule.passing,
        wanted=schedule.wanted.T.copy(),
        rules=_demand_rules(network, schedule, steps),
        day=day,
        month=steps.month_of_step,
        calendar_month=MONTH_OF_DAY[steps.day],
        days=steps.days,
        per_month=steps.per_month,
    )


def _curves(network: Network, steps: Steps) -> tuple[Floats, Ints]:
    """By `[day, node, curve]`, and each step's row. With a recorded curve, each has its own."""
    curves = np.zeros((LEAP_YEAR.size, len(network.nodes), 5))
    recorded = {}
    for n, node in enumerate(network.nodes):
        if node.reservoir:
            curves[:, n] = node.rules.curves(node.reservoir).T
            if isinstance(node.rules.flood_curve_hm3, Replayed):
                recorded[n] = node.rules.flood_curve_hm3
    if not recorded:
        return curves, steps.day

    curves, elapsed = curves[steps.day], np.cumsum(steps.days)
    month_ends = steps.last_steps
    for n, series in recorded.items():
        with located(f"node '{network.names[n]}'"):
            at_month_ends = over_months("flood_curve", series, month_numbers(steps.months))
        flood = np.interp(elapsed, elapsed[month_ends], at_month_ends)
        at_node = curves[:, n]
        at_node[:, FLOOD] = flood.clip(at_node[:, MINIMUM], at_node[:, CAPACITY])
        if network.nodes[n].rules.upper_curve_hm3 is None:
            at_node[:, UPPER] = at_node[:, FLOOD]
        at_node[:, [LOWER, UPPER]] = np.minimum(at_node[:, [LOWER, UPPER]], at_node[:, [FLOOD]])
    return curves, np.arange(steps.time.size, dtype=np.int64)


def _minimum_flows(network: Network, months: Ints, order: Ints, below: Ints) -> Floats:
    flows = np.zeros((months.size, order.size))
    for n in order if network.minimum_flows else ():
        at_node = minimum_flow_hm3(network.nodes[n].minimum_flow_m3s, months)
        flows[:, n] = np.maximum(flows[:, n], at_node)
        if below[n] >= 0:
            flows[:, below[n]] += flows[:, n]
    return flows


def _demand_rules(network: Network, schedule: DemandSchedule, steps: Steps) -> DemandRules:
    demands = [demand for _, demand in network.demands]
    licences = [network.licence(demand) for demand in demands]
    stop_of_equals = np.arange(1, len(demands) + 1, dtype=np.int64)
    for d in reversed(range(len(demands) - 1)):
        if licences[d].priority is not None and licences[d].priority == licences[d + 1].priority:
            stop_of_equals[d] = stop_of_equals[d + 1]

    plants: list[tuple[Hydropower, Geometry | None]] = []
    plant, gwh_per_hm3 = np.full(len(demands), -1, np.int64), np.zeros(len(demands))
    for d, (at, demand) in enumerate(network.demands):
        node = network.nodes[network.position[at]]
        if isinstance(demand, EnergyDemand) and node.hydropower:
            plant[d], gwh_per_hm3[d] = len(plants), demand.gwh_per_hm3
            survey = network.reservoirs[at].geometry
            plants.append((node.hydropower, None if survey is None else latest(survey)))
    limits = [np.inf if terms.licence_hm3 is None else terms.licence_hm3 for terms in licences]
    return_share = np.array([terms.return_share for terms in licences], float)
    return DemandRules(
        trigger=schedule.trigger.T.copy(),
        hedged_share=schedule.ration,
        stage_triggers=schedule.stage_triggers,
        stage_rations=schedule.stage_rations,
        new_supply=schedule.new_supply.T.copy(),
        licence=np.array(limits, float),
        licence_year=water_years(steps.months, network.water_year_start),
        stop_of_equals=stop_of_equals,
        return_share=return_share,
        return_node=np.array(
            [network.return_node(*placed) for placed in network.demands], np.int64
        ),
        plant=plant,
        gwh_per_hm3=gwh_per_hm3,
        plants=plants_of(plants),
        ration_at_all=rations(demands, network.stages),
        need_trials=bool(plants) or bool(return_share.any()),
    )


def _grouped(nodes: Ints, size: int) -> tuple[Positions, Ints]:
    """The positions in `nodes` by node, and where each node's begin."""
    order = np.argsort(nodes, kind="stable").astype(np.uint32)
    return order, np.searchsorted(nodes[order], np.arange(size + 1)).astype(np.int64)
