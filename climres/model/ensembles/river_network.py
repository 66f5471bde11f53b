"""A river network as a Scheme."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from climres.core.calendar import month_numbers, water_years
from climres.core.compiled import Bools, Floats, Ints, floats, over_members
from climres.core.errors import InputError, listing, located, require_known
from climres.model.ensembles.futures import SchemeChange
from climres.model.ensembles.scheme import MeasureGroups, Scoring
from climres.model.network import kernel
from climres.model.network.layout import CAPACITY, MINIMUM, Layout, layout_of
from climres.model.network.network import Licence, Network, Node
from climres.model.network.resizing import resized_node
from climres.model.network.simulation import Simulation, demand_groups
from climres.model.network.steps import Steps
from climres.model.reservoir.combining import changes_by_node
from climres.model.reservoir.dated import latest
from climres.model.reservoir.description import Demand, Hydropower, Reservoir, minimum_flow_hm3
from climres.model.reservoir.events import fails
from climres.model.reservoir.indices import in_table_order, ratio
from climres.model.reservoir.plan import schedule_of
from climres.model.reservoir.policy import Policy
from climres.model.reservoir.replay import typical
from climres.model.reservoir.scheme import standing_demand, standing_reservoir
from climres.model.reservoir.score import Lake, indices_of, measure_supplies
from climres.model.reservoir.stages import (
    RESTRICTION_RATIO,
    Stage,
    restriction_ratio,
    shares_of_years,
)

RESERVOIR_STEPS_A_NODE_STEP = 20
"""A step of a node takes about so many times as long as one of a lone reservoir."""


class NetworkOperator(NamedTuple):
    network: Network
    layout: Layout
    steps: Steps
    first_steps: Ints
    """The position of each month's first step."""
    year: Ints
    """Each month's water year."""
    year_weight: Floats
    """What each month counts for in a yearly mean."""
    seed: int
    judged_hm3: Floats
    """The demands that the run is held to, by `[step, demand]`."""
    minimum_flows: list[tuple[int, Floats]]
    """The minimum flows that it is held to: the node of each, and its volume in each step."""
    purposes: list[str]
    groups: MeasureGroups
    scoring: Scoring

    @property
    def names(self) -> tuple[str, ...]:
        return self.groups.names

    @property
    def above_licence(self) -> list[str]:
        demands = [demand for _, demand in self.network.demands]
        return [
            demand.name
            for demand, licence in zip(demands, self.layout.rules.licence, strict=True)
            if latest(demand.annual_hm3) - demand.new_supply_hm3 > licence
        ]

    def simulation(self, inflow_hm3: Floats) -> Simulation:
        """All the series of the one run `inflow_hm3[site, step]`."""
        return Simulation(self.network, self.layout, self.steps, inflow_hm3.T, self.seed)

    def measure(self, inflow_hm3: Floats) -> Floats:
        measured = np.empty((len(inflow_hm3), len(self.purposes), len(self.names)))

        def work(first: int, stop: int) -> None:
            for member in range(first, stop):
                measured[member] = self.measured(self.simulation(inflow_hm3[member]))

        over_members(work, len(inflow_hm3), RESERVOIR_STEPS_A_NODE_STEP * inflow_hm3[0].size)
        return measured

    def storage_hm3(self, inflow_hm3: Floats) -> Floats:
        last_steps = self.steps.last_steps
        return np.array([self.simulation(x).storage[last_steps].sum(axis=1) for x in inflow_hm3])

    def against_the_plan(self, inflow_hm3: Floats) -> tuple[Floats, Floats]:
        run = self.simulation(inflow_hm3)
        return 1 - self._planned_failures(run) / run.stage.size, self._shares_of_years(run)

    def is_sustained(self, inflow_hm3: Floats) -> bool:
        return self.simulation(inflow_hm3).is_sustained()

    def measured(self, run: Simulation) -> Floats:
        """The measures by `[purpose, name]`. They count months, even at daily steps."""
        layout, first_steps = self.layout, self.first_steps
        shortfall, demand = self._monthly(run, self._lacking(run))
        lake = Lake(
            start_storage=run.start_storage[first_steps].sum(axis=1),
            minimum=np.full(first_steps.size, layout.curves[0, :, MINIMUM].sum()),
            capacity=np.full(first_steps.size, layout.curves[0, :, CAPACITY].sum()),
        )
        prices = self.scoring.prices(self.purposes)
        count = len(self.groups.of_purposes)
        measured = [
            measure_supplies(shortfall, demand, lake, self.year, self.year_weight, prices, count)
        ]
        for_all = []
        if self.groups.planned:
            measured.append(self._planned_failures(run)[:, None])
        if RESTRICTION_RATIO in self.groups.planned:
            for_all.append(restriction_ratio(self._shares_of_years(run), self.network.stages))
        if self.groups.energies:
            weight = self.year_weight[layout.month]
            for_all += [(weight @ gwh).sum() for gwh in run.generation.series().values()]
        return np.hstack([*measured, np.tile(for_all, (len(shortfall), 1))])

    def indices(self, run: Simulation) -> xr.Dataset:
        totals = RiverNetwork(self.network).totals
        weights = {**self.scoring.weights, **dict.fromkeys(totals, 0.0)}
        values = indices_of(self.measured(run), self.names, self.purposes, weights)
        if not any(stage.once_in_years for stage in self.network.stages):
            values.pop(RESTRICTION_RATIO, None)
        variables = {name: ("purpose", v) for name, v in in_table_order(values).items()}
        return xr.Dataset(variables, {"purpose": np.array(self.purposes, object)})

    def _lacking(self, run: Simulation) -> Floats:
        """The shortfall by `[step, demand]`, which includes what a policy cuts from a demand."""
        layout = self.layout
        lacking = self.judged_hm3 - run.demand + run.shortfall
        in_river = layout.passing & (layout.rules.plant < 0)
        if in_river.any():
            new_supply = layout.by_step(layout.rules.new_supply[:, in_river])
            passed = run.passing[:, layout.site[in_river]] + new_supply
            lacking[:, in_river] = self.judged_hm3[:, in_river] - passed
        return lacking

    def _monthly(self, run: Simulation, lacking: Floats) -> tuple[Floats, Floats]:
        """Shortfall and demand, each by `[purpose, month]`."""
        groups, lacking = demand_groups(self.network).values(), lacking.clip(min=0)
        shortfall = [lacking[:, group].sum(axis=1) for group in groups]
        demand = [self.judged_hm3[:, group].sum(axis=1) for group in groups]
        for node, flow in self.minimum_flows:
            shortfall.append(np.maximum(flow - run.outflow[:, node], 0))
            demand.append(flow)
        totals = self.steps.monthly_totals
        return totals(np.array(shortfall)), totals(np.array(demand))

    def _planned_failures(self, run: Simulation) -> Floats:
        unplanned, demand = self._monthly(run, self._lacking(run) - run.restriction)
        return np.asarray(np.sum(fails(unplanned, demand), axis=1), float)

    def _shares_of_years(self, run: Simulation) -> Floats:
        return shares_of_years(run.stage, self.year, len(self.network.stages))


class NetworkDraftTest(NamedTuple):
    network: Network
    layout: Layout
    steps: Steps

    @property
    def yearly_hm3(self) -> float:
        return float(self.layout.wanted[:12].sum())

    @property
    def licensed_hm3(self) -> float:
        scales = ratio(self.layout.rules.licence, self.layout.wanted[:12].sum(axis=0), np.inf)
        return float(scales.min(initial=np.inf) * self.yearly_hm3)

    def is_sustained(self, inflow_hm3: Floats, scale: float) -> bool:
        run = Simulation(self.network, self.layout, self.steps, inflow_hm3.T, 0, scale)
        return run.is_sustained()

    def failing_months(self, inflow_hm3: Floats, scale: float) -> Bools:
        shortfall = kernel.run(self.layout, floats(inflow_hm3.T), scale).shortfall
        return np.asarray(np.any(fails(shortfall, scale * self.layout.wanted), axis=1))

    def failing_years(self, inflow_hm3: Floats, scale: Floats, run_in_years: int) -> Ints:
        months = np.array(list(map(self.failing_months, inflow_hm3, scale.tolist())))
        by_year = months.reshape(len(months), -1, 12)[:, run_in_years:]
        return np.asarray(by_year.any(axis=2).sum(axis=1))


@dataclass(frozen=True)
class RiverNetwork:
    network: Network
    seed: int = 1
    """The seed from which the pumps' ratios are drawn."""

    @property
    def demands(self) -> Sequence[Demand]:
        return [demand for _, demand in self.network.demands]

    @property
    def reservoirs(self) -> Mapping[str, Reservoir]:
        return self.network.reservoirs

    @property
    def stages(self) -> Sequence[Stage]:
        return self.network.stages

    @property
    def plants(self) -> Sequence[Hydropower]:
        return [node.hydropower for node in self.network.nodes if node.hydropower]

    @property
    def purposes(self) -> list[str]:
        return [*demand_groups(self.network), *self.network.minimum_flows]

    @property
    def totals(self) -> list[str]:
        return list(demand_groups(self.network))[len(self.network.demands) :]

    @property
    def has_minimum_flow(self) -> bool:
        return bool(self.network.minimum_flows)

    def standing(self, month: int) -> "RiverNetwork":
        """The network of one numbered month, with a typical year in place of each series."""
        nodes = []
        for node in self.network.nodes:
            if node.reservoir and (curve := node.rules.flood_curve_hm3) is not None:
                node = replace(node, rules=replace(node.rules, flood_curve_hm3=typical(curve)))
            if node.reservoir:
                node = replace(node, reservoir=standing_reservoir(node.reservoir, month))
            nodes.append(node)
        return self._with(nodes, [standing_demand(demand, month) for demand in self.demands])

    def with_demands(self, demands: Sequence[Demand]) -> "RiverNetwork":
        return self._with(self.network.nodes, demands)

    def resized(self, factor: float, steps: Steps) -> "RiverNetwork":
        nodes = []
        for node in self.network.nodes:
            if node.reservoir:
                capacity_hm3 = factor * latest(node.reservoir.capacity_hm3)
                node = resized_node(node, node.reservoir, capacity_hm3, steps, silt=False)
            nodes.append(node)
        return self._with(nodes, self.demands)

    def lowers_a_minimum_flow(self, policy: Policy) -> bool:
        for node, changes in changes_by_node(policy):
            position = self.network.position[self.node_of(replace(changes, node=node))]
            flow_m3s = self.network.nodes[position].minimum_flow_m3s
            if changes.minimum_flow_m3s is not None and changes.lowers(flow_m3s):
                return True
        return False

    def in_future(self, change: SchemeChange, steps: Steps) -> "RiverNetwork":
        nodes = []
        for node in self.network.nodes:
            with located(f"node '{node.name}'"):
                if node.reservoir and (capacity := change.capacity_hm3(node.name)) is not None:
                    silt, dead_share = change.stated.silting, change.stated.silt_in_dead_storage
                    node = resized_node(node, node.reservoir, capacity, steps, silt, dead_share)
                if node.reservoir:
                    node = replace(node, reservoir=change.lake(node.name, node.reservoir))
            nodes.append(node)
        return self._with(nodes, [change.demand(demand) for demand in self.demands])

    def operator(self, policy: Policy, steps: Steps, scoring: Scoring) -> NetworkOperator:
        operated = self._under(scoring.held(policy, self), steps)
        layout = layout_of(operated.network, steps)
        wanted = layout.wanted
        if scoring.demands == "original":
            wanted = schedule_of(self.demands, steps.months).wanted.T
        judged = operated if scoring.reserve == "own" else self
        months, nodes = month_numbers(steps.months), judged.network.nodes
        minimum_flows = [
            (n, steps.spread(minimum_flow_hm3(nodes[n].minimum_flow_m3s, months)))
            for n in judged.network.minimum_flows.values()
        ]
        return NetworkOperator(
            network=operated.network,
            layout=layout,
            steps=steps,
            first_steps=steps.first_steps,
            year=water_years(steps.months, scoring.water_year_start),
            year_weight=steps.month_weights,
            seed=self.seed,
            judged_hm3=layout.by_step(wanted),
            minimum_flows=minimum_flows,
            purposes=judged.purposes,
            groups=scoring.groups(self, policy),
            scoring=scoring,
        )

    def draft_test(self, steps: Steps, last_month: int) -> NetworkDraftTest:
        """The test with each reservoir starting on its upper curve. A demand for energy counts as
        the water that it takes at a full lake."""
        network = replace(self.standing(last_month).network, stages=())
        layout = layout_of(network, steps)
        rules = layout.rules._replace(plant=np.full_like(layout.rules.plant, -1))
        return NetworkDraftTest(network, layout.started_full()._replace(rules=rules), steps)

    def indices(
        self, policy: Policy, inflow_hm3: Floats, steps: Steps, scoring: Scoring
    ) -> xr.Dataset:
        operator = self.operator(policy, steps, scoring)
        return operator.indices(operator.simulation(inflow_hm3))

    def _under(self, policy: Policy, steps: Steps) -> "RiverNetwork":
        if policy.flood_reserve_hm3 is not None or policy.draw_down is not None:
            raise InputError(
                "not_for_a_system",
                "flood_reserve_hm3 and draw_down are for a [reservoir]. In a system, a node's "
                "upper_curve_hm3 keeps the space for floods.",
            )
        nodes = list(self.network.nodes)
        for node, changes in changes_by_node(policy):
            position = self.network.position[self.node_of(replace(changes, node=node))]
            nodes[position] = _changed_node(nodes[position], changes, steps)
        licences = dict(self.network.licences)
        for name, volume in policy.licence_hm3.items():
            licences[name] = replace(licences.get(name, Licence()), licence_hm3=volume)
        stages = policy.stages(self.stages, self.demands)
        return self._with(nodes, policy.served(self.demands), stages=stages, licences=licences)

    def node_of(self, policy: Policy) -> str:
        """The node that a policy changes."""
        changes_the_river_alone = list(policy.replaced) == ["minimum_flow_m3s"]
        if changes_the_river_alone and not policy.extra_capacity_hm3:
            if policy.node is not None:
                require_known("node", policy.node, self.network.position)
                return policy.node
            if len(flows := list(self.network.minimum_flows.values())) == 1:
                return self.network.names[flows[0]]
        if policy.node is not None:
            require_known("reservoir", policy.node, self.reservoirs)
            return policy.node
        if len(self.reservoirs) != 1:
            choices = listing(map(repr, self.reservoirs), "or") or "a node that has a capacity_hm3"
            raise InputError(
                "missing_key", f"it changes a reservoir, but names none. Set node to {choices}."
            )
        return next(iter(self.reservoirs))

    def _with(
        self, nodes: Sequence[Node], demands: Sequence[Demand], **other_changes: Any
    ) -> "RiverNetwork":
        sites = [site for site, _ in self.network.demands]
        placed = list(zip(sites, demands, strict=True))
        network = replace(self.network, nodes=nodes, demands=placed, **other_changes)
        return replace(self, network=network)


def _changed_node(node: Node, policy: Policy, steps: Steps) -> Node:
    of_the_lake = policy.replaced
    if (flow := of_the_lake.pop("minimum_flow_m3s", None)) is not None:
        node = replace(node, minimum_flow_m3s=flow)
    if isinstance(policy.min_storage_hm3, Mapping):
        raise InputError(
            "not_for_a_system", "in a system, min_storage_hm3 is one number, without dates."
        )
    if node.reservoir and of_the_lake:
        node = replace(node, reservoir=replace(node.reservoir, **of_the_lake))
    if node.reservoir and policy.extra_capacity_hm3:
        capacity = latest(node.reservoir.capacity_hm3) + policy.extra_capacity_hm3
        node = resized_node(node, node.reservoir, capacity, steps, silt=False)
    return node
