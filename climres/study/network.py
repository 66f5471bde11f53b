"""The study's river network and its demands."""

from dataclasses import fields

from climres.errors import InputError, listing, located, require_known, warn
from climres.io.readers.geometry import read_geometry
from climres.reservoir.description import Demand, Hydropower, Reservoir
from climres.reservoir.energy import takes_spill
from climres.study.files import Files
from climres.study.schema import given
from climres.study.schema.system import NodeSection, SystemSection
from climres.system.network import Network, Node, Pump, Rules
from climres.system.simulation import ALLOWED_RISKS, WHOLE


def read_network(section: SystemSection, files: Files, supplied: list[str]) -> Network:
    """`supplied` names the nodes that get their inflow from `[[climate.inflows]]`."""
    nodes, demands = [], []
    for node in section.node:
        with located(f"node '{node.name}'"):
            nodes.append(_node(node, files))
    for demand in section.demand:
        with located(f"demand '{demand.name}'"):
            demands.append(
                (demand.node, Demand(**demand.model_dump(exclude={"node", "protected"})))
            )
    network = Network(nodes, demands)
    if WHOLE in (*network.names, *(demand.name for demand in section.demand)):
        raise InputError(f"the name '{WHOLE}' stands for the whole system. Choose another.")
    with_inflow = [n.name for n in section.node if n.inflow or n.statistics or n.catchment]
    network.require_supplied([*with_inflow, *supplied])
    _warn_of_shared_water(network)
    _warn_of_unlimited_turbines(network)
    for mode in section.allowed_risk:
        require_known("failure mode", mode, ALLOWED_RISKS)
    return network


def _warn_of_shared_water(network: Network) -> None:
    """An environmental flow stays in the river below its node, but not below the next ones."""
    takers: dict[int, list[str]] = {}
    position = {name: n for n, name in enumerate(network.names)}
    for node, demand in network.demands:
        if not demand.pass_through:
            takers.setdefault(position[node], []).append(demand.name)
    for node, demand in network.demands:
        if not demand.pass_through:
            continue
        below = [name for n in network.paths[position[node]][1:] for name in takers.get(n, [])]
        if below:
            warn(
                f"the same water serves both {demand.name} (pass_through, at {node}) and "
                f"{listing(below)} further down. To keep it in the river there too, add a "
                "pass_through demand at that node."
            )


def _warn_of_unlimited_turbines(network: Network) -> None:
    """A plant without a reservoir has no spill to leave out."""
    for node in network.nodes:
        if node.hydropower and not node.reservoir and not takes_spill(node.hydropower):
            warn(
                f"the turbines at '{node.name}' have no limit, so they take every flood, and "
                "their energy is overstated. Give them turbine_m3s or installed_mw."
            )


def _node(section: NodeSection, files: Files) -> Node:
    keys = given(section)
    lake, rules = (
        {f.name: keys[f.name] for f in fields(kind) if f.name in keys}
        for kind in (Reservoir, Rules)
    )
    lake.pop("hydropower", None)
    if (lake or rules) and section.capacity_hm3 is None:
        raise InputError(
            f"{next(iter(lake | rules))} is for a reservoir, which needs capacity_hm3."
        )
    if section.geometry:
        files.use(section.geometry.file)
        lake["geometry"] = read_geometry(section.geometry)
    return Node(
        section.name,
        section.to,
        section.travel_days,
        section.river_capacity_m3s,
        Reservoir(**lake) if lake else None,
        Rules(**rules),
        Hydropower(**given(section.hydropower)) if section.hydropower else None,
        Pump(**given(section.pump)) if section.pump else None,
    )
