"""A river system as a user describes it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from climres.core.calendar import Seasonal, days_in_months, twelve
from climres.core.compiled import Floats
from climres.core.errors import (
    InputError,
    listing,
    located,
    require_known,
    require_positive,
    require_range,
)
from climres.core.messages import KeyValue
from climres.model.reservoir.dated import latest
from climres.model.reservoir.description import (
    MINIMUM_FLOW,
    Demand,
    EnergyDemand,
    Hydropower,
    Reservoir,
)
from climres.model.reservoir.stages import Stage, require_ordered

MOST_NODES = 1000
LEAP_YEAR = np.arange("2000-01-01", "2001-01-01", dtype="datetime64[D]")
"""Every curve is laid out on its 366 days, so that 1 March is the 61st in any year."""


@dataclass(frozen=True)
class Rules:
    """A reservoir's curves: one value, twelve, or one for each day of the year.

    Water above the flood curve is always released; above the upper curve, as far as the river can
    carry it. Below the lower curve, the reservoir gives `ration` of what it is asked for. `share`
    is its weight against reservoirs in parallel.
    """

    flood_curve_hm3: Seasonal | None = None
    upper_curve_hm3: Seasonal | None = None
    lower_curve_hm3: Seasonal | None = None
    ration: float = 1.0
    share: Seasonal = 0.0

    def curves(self, reservoir: Reservoir) -> Floats:
        """Minimum, lower, upper, flood and capacity, by `[curve, day]`."""
        require_range("ration", self.ration, 0, 1)
        twelve("share", self.share, 0)
        curves = {"min_storage_hm3": daily("min_storage_hm3", latest(reservoir.min_storage_hm3))}
        lower = self.lower_curve_hm3
        curves["lower_curve_hm3"] = (
            curves["min_storage_hm3"] if lower is None else daily("lower_curve_hm3", lower)
        )
        above = {"capacity_hm3": daily("capacity_hm3", latest(reservoir.capacity_hm3))}
        for name in ("flood_curve_hm3", "upper_curve_hm3"):
            given = getattr(self, name)
            above = {
                name: next(iter(above.values())) if given is None else daily(name, given)
            } | above
        curves |= above
        names, values = list(curves), np.array(list(curves.values()))
        for low, day in np.argwhere(np.diff(values, axis=0) < -1e-9)[:1]:
            raise InputError(
                "crossing_curves",
                "its curves cross: on {day:%d %B}, {lower_key} ({lower}) is above {upper_key} "
                "({upper}).",
                day=LEAP_YEAR[day].item(),
                lower_key=names[low],
                lower=KeyValue(names[low], values[low, day]),
                upper_key=names[low + 1],
                upper=KeyValue(names[low + 1], values[low + 1, day]),
            )
        return values


@dataclass(frozen=True)
class Pump:
    """Returns a share of a pond's outflow, drawn from `ratios`, to the reservoir just above it."""

    to: str
    ratios: Sequence[float]
    efficiency: float = 0.85


@dataclass(frozen=True)
class Node:
    """A reservoir; or else a pond or a diversion, which holds its level and stores nothing."""

    name: str
    to: str | None = None
    travel_days: int = 0
    river_capacity_m3s: float | None = None
    reservoir: Reservoir | None = None
    rules: Rules = field(default_factory=Rules)
    hydropower: Hydropower | None = None
    pump: Pump | None = None
    minimum_flow_m3s: Seasonal = 0.0
    """It stays in the river from here to the outlet."""

    def __post_init__(self) -> None:
        twelve("minimum_flow_m3s", self.minimum_flow_m3s, 0)
        require_range("travel_days", self.travel_days, 0, 365)
        if self.river_capacity_m3s is not None:
            require_positive("river_capacity_m3s", self.river_capacity_m3s)
        if self.reservoir:
            self.rules.curves(self.reservoir)
        if (
            self.hydropower
            and self.hydropower.follows_the_lake
            and not (self.reservoir and self.reservoir.geometry)
        ):
            raise InputError(
                "needs_survey",
                "energy from tailwater_m needs a geometry. For a fixed head, give head_m.",
            )
        if self.pump:
            require_range("the pump's efficiency", self.pump.efficiency, 0.01, 1)
            for ratio in self.pump.ratios:
                require_range("a pump ratio", ratio, 0, 10)


@dataclass(frozen=True)
class Licence:
    """The terms on which a demand takes water."""

    licence_hm3: float | None = None
    """The most that it may take in a water year."""
    priority: int | None = None
    """Neighbours in the list of demands that have the same number share a shortage."""
    return_share: float = 0.0
    """Of what it takes. That comes back to the river at the node `return_to`."""
    return_to: str | None = None

    def __post_init__(self) -> None:
        if self.licence_hm3 is not None:
            require_range("licence_hm3", self.licence_hm3, 0)
        require_range("return_share", self.return_share, 0, 1)


_NO_TERMS = Licence()


@dataclass(frozen=True)
class Network:
    """`demands` pair a node with a demand, in order of priority.

    A pass-through demand is met by what passes its node. A reservoir's other demands draw below
    its dam, so their water counts. At any other node they draw from the river, and it does not.
    """

    nodes: Sequence[Node]
    demands: Sequence[tuple[str, Demand]]
    stages: Sequence[Stage] = ()
    """Their triggers count all the reservoirs together."""
    licences: Mapping[str, Licence] = field(default_factory=dict)
    """By demand."""
    water_year_start: int = 10
    """The month in which the licences start afresh."""

    def __post_init__(self) -> None:
        require_range("the number of nodes", len(self.nodes), 1, MOST_NODES)
        for what, names in (("node", self.names), ("demand", [d.name for _, d in self.demands])):
            if twice := [name for name, count in Counter(names).items() if count > 1]:
                raise InputError(
                    "repeated_name", f"two of the {what}s are named '{twice[0]}'. Rename one."
                )
        for node in self.nodes:
            with located(f"node '{node.name}'"):
                for name in filter(None, (node.to, node.pump.to if node.pump else None)):
                    require_known("node", name, self.position)
                if node.pump:
                    above = self.nodes[self.position[node.pump.to]]
                    if (
                        node.reservoir
                        or not above.reservoir
                        or above.to != node.name
                        or above.travel_days
                    ):
                        raise InputError(
                            "misplaced_pump",
                            "a pump lifts from a pond to a reservoir that releases straight into "
                            "it, with no travel time.",
                        )
        for at, demand in self.demands:
            with located(f"demand '{demand.name}'"):
                require_known("node", at, self.position)
        _ = self.paths
        for at, demand in self.demands:
            with located(f"demand '{demand.name}'"):
                self._check_demand(at, demand)
        require_ordered(self.stages, [demand.name for _, demand in self.demands])

    def licence(self, demand: Demand) -> Licence:
        return self.licences.get(demand.name, _NO_TERMS)

    def return_node(self, at: str, demand: Demand) -> int:
        """The position of the node where a demand's return flow arrives: by default, the next."""
        name = self.licence(demand).return_to or self.nodes[self.position[at]].to
        return -1 if name is None else self.position[name]

    @cached_property
    def minimum_flows(self) -> dict[str, int]:
        """The purpose that each minimum flow serves, and the position of its node."""
        nodes = [n for n, node in enumerate(self.nodes) if np.any(node.minimum_flow_m3s)]
        if len(nodes) == 1:
            return {MINIMUM_FLOW: nodes[0]}
        return {f"{MINIMUM_FLOW} at {self.names[n]}": n for n in nodes}

    def _check_demand(self, at: str, demand: Demand) -> None:
        terms = self.licence(demand)
        if demand.name in self.minimum_flows:
            raise InputError("reserved_name", "that name is a minimum flow's. Rename the demand.")
        if demand.pass_through and (terms.licence_hm3 is not None or terms.return_share):
            raise InputError(
                "conflicting_keys",
                "it takes no water, so it can have no licence_hm3 or return_share.",
            )
        if isinstance(demand, EnergyDemand) and not self.nodes[self.position[at]].reservoir:
            raise InputError(
                "needs_a_reservoir", f"energy can be asked of a reservoir, and '{at}' is none."
            )
        if terms.return_to is not None:
            require_known("node", terms.return_to, self.position)
        below = self.paths[self.position[at]][1:]
        if terms.return_share and self.return_node(at, demand) not in below:
            choices = listing((repr(self.names[n]) for n in below), "or")
            remedy = f"Set return_to to {choices}." if below else "Add a node there, and set to."
            raise InputError(
                "misplaced_return_flow",
                f"its return flow must arrive at a node below '{at}'. {remedy}",
            )

    @cached_property
    def names(self) -> list[str]:
        return [node.name for node in self.nodes]

    @property
    def reservoirs(self) -> dict[str, Reservoir]:
        return {node.name: node.reservoir for node in self.nodes if node.reservoir}

    @cached_property
    def position(self) -> dict[str, int]:
        """Of each node, by its name."""
        return {name: number for number, name in enumerate(self.names)}

    @cached_property
    def paths(self) -> list[list[int]]:
        """For each node, its own position and those of the nodes below it."""
        paths = []
        for start in range(len(self.nodes)):
            path = {start: None}
            node = self.nodes[start]
            while node.to is not None:
                if (below := self.position[node.to]) in path:
                    ring = list(path)[list(path).index(below) :]
                    raise InputError(
                        "river_loop",
                        "water runs in a loop through "
                        f"{listing(repr(self.names[i]) for i in ring)}. Every node must drain "
                        "downstream; use pump to lift water back.",
                    )
                path[below], node = None, self.nodes[below]
            paths.append(list(path))
        return paths

    def require_supplied(self, with_inflow: Sequence[str]) -> None:
        """Refuse a demand that lies below no inflow."""
        wet = {self.names[n] for name in with_inflow for n in self.paths[self.position[name]]}
        for at, demand in self.demands:
            if at not in wet:
                raise InputError(
                    "demand_out_of_reach",
                    f"no water can reach the demand '{demand.name}' at node '{at}': neither that "
                    "node nor any above it has an inflow.",
                )
        if not wet:
            raise InputError("no_inflow", "no node has an inflow.")


def daily(name: str, values: Seasonal) -> Floats:
    """A curve on the LEAP_YEAR. Twelve values stand at the months' ends, with lines between.

    28 February's value serves the 29th too, unless there are 366.
    """
    given = np.array(values, dtype=float)
    if given.ndim and given.size not in (12, 365, 366):
        raise InputError(
            "wrong_length",
            "{key} has {values} values. Give one, 12, 365 or 366.",
            key=name,
            values=given.size,
        )
    require_range(f"the least of {name}", given.min(), 0)
    if given.size <= 12:
        ends = np.cumsum(days_in_months(np.arange(12).astype("datetime64[M]"))) - 1
        given = np.interp(np.arange(365), ends, twelve(name, values), period=365)
    return np.insert(given, 59, given[58]) if given.size == 365 else given
