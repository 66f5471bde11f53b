"""A river network as a Scheme."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from climres.calendar import water_years
from climres.compiled import Bools, Floats, floats, over_members
from climres.engine.futures import SchemeChange
from climres.engine.scheme import Scoring
from climres.errors import InputError, listing, located, require_known
from climres.glossary import INDICES, TALLIES
from climres.reservoir.dated import latest
from climres.reservoir.description import Demand, Hydropower, Reservoir
from climres.reservoir.energy import ENERGIES, ENERGY
from climres.reservoir.events import fails
from climres.reservoir.policy import Policy
from climres.reservoir.score import Lake, indices_of, measure_supplies
from climres.system import kernel
from climres.system.layout import CAPACITY, MINIMUM, UPPER, Layout, Steps, layout_of
from climres.system.network import Network, Node
from climres.system.resizing import resized_node
from climres.system.simulation import Simulation, demand_groups

RESERVOIR_STEPS_A_NODE_STEP = 10
"""A step of a node takes about so many times as long as one of a lone reservoir."""


class NetworkOperator(NamedTuple):
    network: Network
    layout: Layout
    steps: Steps
    seed: int
    judged_hm3: Floats
    """The demands that the run is held to, by `[step, demand]`."""
    purposes: list[str]
    names: tuple[str, ...]
    scoring: Scoring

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

    def measured(self, run: Simulation) -> Floats:
        """By `[purpose, name]`. They count months, as for one reservoir, whatever the step."""
        layout, steps = self.layout, self.steps
        lacking = self.judged_hm3 - run.demand + run.shortfall
        lacking[:, layout.passing] = (
            self.judged_hm3[:, layout.passing] - run.outflow[:, layout.site[layout.passing]]
        )
        groups = demand_groups(self.network).values()
        shortfall, demand = (
            steps.monthly_totals(np.array([by_demand[:, group].sum(axis=1) for group in groups]))
            for by_demand in (lacking.clip(min=0), self.judged_hm3)
        )
        first_steps = np.flatnonzero(np.diff(layout.month, prepend=-1))
        lake = Lake(
            start_storage=run.start_storage[first_steps].sum(axis=1),
            minimum=np.full(first_steps.size, layout.curves[0, :, MINIMUM].sum()),
            capacity=np.full(first_steps.size, layout.curves[0, :, CAPACITY].sum()),
        )
        year = water_years(steps.time[first_steps], self.scoring.water_year_start)
        prices = self.scoring.prices(self.purposes)
        if ENERGY not in self.names:
            return measure_supplies(shortfall, demand, lake, year, prices, len(self.names))
        count = len(self.names) - len(ENERGIES)
        measured = measure_supplies(shortfall, demand, lake, year, prices, count)
        yearly_gwh = [gwh.sum() / run.years for gwh in run.generation.series().values()]
        return np.hstack([measured, np.tile(yearly_gwh, (len(measured), 1))])

    def indices(self, run: Simulation) -> xr.Dataset:
        totals = self.purposes[len(self.network.demands) :]
        weights = {**self.scoring.weights, **dict.fromkeys(totals, 0.0)}
        values = indices_of(self.measured(run), self.names, self.purposes, weights)
        variables = {n: ("purpose", values[n]) for n in (*TALLIES, *INDICES) if n in values}
        return xr.Dataset(variables, {"purpose": np.array(self.purposes, object)})


class NetworkDraftTest(NamedTuple):
    layout: Layout

    @property
    def yearly_hm3(self) -> float:
        return float(self.layout.wanted.sum())

    def failing_months(self, inflow_hm3: Floats, scale: float) -> Bools:
        _, shortfall, _ = kernel.run(self.layout, floats(inflow_hm3.T), scale)
        return np.asarray(
            np.any(fails(shortfall, scale * self.layout.wanted[self.layout.month]), axis=1)
        )


@dataclass(frozen=True)
class RiverNetwork:
    network: Network
    seed: int = 1
    """Of the pumps' ratios."""

    @property
    def demands(self) -> Sequence[Demand]:
        return [demand for _, demand in self.network.demands]

    @property
    def reservoirs(self) -> Mapping[str, Reservoir]:
        return {node.name: node.reservoir for node in self.network.nodes if node.reservoir}

    @property
    def plants(self) -> Sequence[Hydropower]:
        return [node.hydropower for node in self.network.nodes if node.hydropower]

    @property
    def purposes(self) -> list[str]:
        return list(demand_groups(self.network))

    @property
    def totals(self) -> list[str]:
        return self.purposes[len(self.network.demands) :]

    def in_future(self, change: SchemeChange, steps: Steps) -> "RiverNetwork":
        nodes = []
        for node in self.network.nodes:
            with located(f"node '{node.name}'"):
                if (capacity := change.capacity_hm3(node.name)) is not None:
                    node = resized_node(node, capacity, steps, change.stated.silting)
                if node.reservoir:
                    node = replace(node, reservoir=change.lake(node.name, node.reservoir))
            nodes.append(node)
        return self._with(nodes, [change.demand(demand) for demand in self.demands])

    def operator(self, policy: Policy, steps: Steps, scoring: Scoring) -> NetworkOperator:
        operated = self._under(policy, steps).network
        layout = layout_of(operated, steps)
        judged = layout if scoring.demands == "own" else layout_of(self.network, steps)
        judged_hm3 = judged.wanted[layout.month] / layout.per_month[:, None]
        names = scoring.names(self)
        return NetworkOperator(
            operated, layout, steps, self.seed, judged_hm3, self.purposes, names, scoring
        )

    def draft_test(self, steps: Steps, last_month: int) -> NetworkDraftTest:
        """Each reservoir starts on its upper curve, whatever its initial storage."""
        layout = layout_of(self.network, steps)
        full_hm3 = layout.curves[layout.day[0], :, UPPER].copy()
        return NetworkDraftTest(layout._replace(initial=full_hm3))

    def indices(
        self, policy: Policy, inflow_hm3: Floats, steps: Steps, scoring: Scoring
    ) -> xr.Dataset:
        operator = self.operator(policy, steps, scoring)
        return operator.indices(operator.simulation(inflow_hm3))

    def _under(self, policy: Policy, steps: Steps) -> "RiverNetwork":
        if policy.flood_reserve_hm3 is not None or policy.draw_down is not None:
            raise InputError(
                "flood_reserve_hm3 and draw_down are for a [reservoir]. In a system, a node's "
                "upper_curve_hm3 keeps the space for floods."
            )
        nodes = list(self.network.nodes)
        if policy.changes_a_reservoir:
            position = self.network.position[self._node_of(policy)]
            node = nodes[position]
            assert node.reservoir
            if policy.min_storage_hm3 is not None:
                if isinstance(policy.min_storage_hm3, Mapping):
                    raise InputError("in a system, min_storage_hm3 is one number, without dates.")
                lake = replace(node.reservoir, min_storage_hm3=policy.min_storage_hm3)
                node = replace(node, reservoir=lake)
            if policy.extra_capacity_hm3:
                capacity = latest(self.reservoirs[node.name].capacity_hm3)
                node = resized_node(node, capacity + policy.extra_capacity_hm3, steps, silt=False)
            nodes[position] = node
        return self._with(nodes, policy.served(self.demands))

    def _node_of(self, policy: Policy) -> str:
        if policy.node is not None:
            require_known("reservoir", policy.node, self.reservoirs)
            return policy.node
        if len(self.reservoirs) != 1:
            choices = listing(map(repr, self.reservoirs), "or") or "a node that has a capacity_hm3"
            raise InputError(f"it changes a reservoir, but names none. Set node to {choices}.")
        return next(iter(self.reservoirs))

    def _with(self, nodes: Sequence[Node], demands: Sequence[Demand]) -> "RiverNetwork":
        sites = [site for site, _ in self.network.demands]
        return replace(self, network=Network(nodes, list(zip(sites, demands, strict=True))))
