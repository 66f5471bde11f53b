"""The study's river network and its demands."""

from collections import Counter

from climres.core.errors import InputError, listing, located, require_known, warn
from climres.core.messages import Key
from climres.model.network.network import Licence, Network, Node, Pump, Rules
from climres.model.network.simulation import ALLOWED_RISKS, WHOLE
from climres.model.reservoir.description import Demand, EnergyDemand, Reservoir
from climres.model.reservoir.turbines import takes_spill
from climres.study.keys import StudyKeys, given
from climres.study.keys.system import NodeSection, SystemDemandSection, SystemSection
from climres.study.schemes.demands import (
    read_demand,
    read_stages,
    require_one_energy_demand,
    warn_of_water_counted_twice,
)
from climres.study.schemes.flood_curve import check_flood_curve, naming_levels
from climres.study.schemes.lake import fields_of, lake_values, read_plant
from climres.study.sources.files import Files

_OF_THE_RIVER = (
    *("name", "to", "travel_days", "river_capacity_m3s", "inflow", "statistics", "catchment"),
    *("hydropower", "pump", "minimum_flow_m3s", "recorded_release", "recorded_storage"),
)
"""The keys of a node that need no reservoir."""


def read_network(
    study: StudyKeys, section: SystemSection, files: Files, supplied: list[str]
) -> Network:
    """`supplied` names the nodes that get their inflow from `[[climate.inflows]]`."""
    nodes, demands, licences = [], [], {}
    with located(Key("system")):
        for node in section.node:
            with located(Key(f"node '{node.name}'")):
                nodes.append(_node(node, files))
        by_name = {node.name: node for node in nodes}
        for demand in _by_priority(section.demand):
            with located(Key(f"demand '{demand.name}'")):
                require_known("node", demand.node, by_name)
                lake, plant = by_name[demand.node].reservoir, by_name[demand.node].hydropower
                read = read_demand(demand, lake, plant, files, study.water_year_start)
                demands.append((demand.node, read))
                if terms := fields_of(Licence, given(demand)):
                    licences[demand.name] = Licence(**terms)
        for name in {at for at, demand in demands if isinstance(demand, EnergyDemand)}:
            require_one_energy_demand([demand for at, demand in demands if at == name])
    with located("system"):  # the stages serve the system, but are no keys of it
        lakes = {node.name: node.reservoir for node in nodes if node.reservoir}
        stages = read_stages(study.stage, lakes, [demand.name for _, demand in demands])
    with located(Key("system")):
        network = Network(nodes, demands, stages, licences, study.water_year_start)
        _check_network(network, section, supplied)
    return network


def _check_network(network: Network, section: SystemSection, supplied: list[str]) -> None:
    if WHOLE in (*network.names, *(demand.name for demand in section.demand)):
        raise InputError(
            "reserved_name", f"the name '{WHOLE}' stands for the whole system. Choose another."
        )
    with_inflow = [n.name for n in section.node if n.inflow or n.statistics or n.catchment]
    network.require_supplied([*with_inflow, *supplied])
    _warn_of_shared_water(network)
    _warn_of_unlimited_turbines(network)
    for mode in section.allowed_risk:
        require_known("failure mode", mode, ALLOWED_RISKS)


def _by_priority(demands: list[SystemDemandSection]) -> list[SystemDemandSection]:
    """Order the demands as they are listed, or else by their priorities.

    Turbines pass whatever is drawn at their dam, so a demand for energy follows those demands.
    """
    if any(demand.priority is not None for demand in demands):
        if lacking := [demand.name for demand in demands if demand.priority is None]:
            raise InputError(
                "missing_key",
                f"give every demand a priority, or none: {listing(lacking)} has none.",
            )
        demands = sorted(demands, key=lambda demand: demand.priority or 0)
        counts = Counter(demand.priority for demand in demands)
        for demand in demands:
            takes_no_water = demand.pass_through or demand.annual_gwh is not None
            if counts[demand.priority] > 1 and takes_no_water:
                raise InputError(
                    "conflicting_keys",
                    f"demand '{demand.name}': it takes no water, so it cannot share a shortage. "
                    "Give it a priority of its own.",
                )
    ordered = list(demands)
    for energy in (demand for demand in demands if demand.annual_gwh is not None):
        last = [demand for demand in ordered if demand.node == energy.node][-1]
        if last.priority is not None:
            last = [demand for demand in ordered if demand.priority == last.priority][-1]
        ordered.insert(ordered.index(last) + 1, energy)
        ordered.remove(energy)
    return ordered


def _warn_of_shared_water(network: Network) -> None:
    """Water that passes a node may be taken just below its dam, or at the next nodes."""
    takers: dict[int, list[Demand]] = {}
    position = {name: n for n, name in enumerate(network.names)}
    for node, demand in network.demands:
        if not demand.pass_through:
            takers.setdefault(position[node], []).append(demand)
    for node, demand in network.demands:
        if not demand.pass_through or isinstance(demand, EnergyDemand):
            continue
        if network.nodes[position[node]].reservoir:
            warn_of_water_counted_twice([demand, *takers.get(position[node], [])])
        below = [d.name for n in network.paths[position[node]][1:] for d in takers.get(n, [])]
        if below:
            warn(
                "water_taken_downstream",
                "the same water serves both {name} (pass_through, at {node}) and {below} further "
                "down. To keep it in the river there too, add a pass_through demand at that node.",
                key=f"demand '{demand.name}'.pass_through",
                name=demand.name,
                node=node,
                below=listing(below),
            )


def _warn_of_unlimited_turbines(network: Network) -> None:
    """A plant without a reservoir has no spill to leave out."""
    for node in network.nodes:
        if node.hydropower and not node.reservoir and not takes_spill(node.hydropower):
            warn(
                "unlimited_turbines",
                "the turbines at '{name}' have no limit, so they take every flood, and their "
                "energy is overstated. Give them turbine_m3s or installed_mw.",
                key=f"node '{node.name}'.hydropower",
                name=node.name,
            )


def _node(section: NodeSection, files: Files) -> Node:
    lake, rules = None, Rules()
    if section.is_a_reservoir:
        place, table = f"node '{section.name}'", section.geometry
        survey = files.read_survey(f"{place}.geometry", table) if table else None
        values = lake_values(section, survey, files, place)
        check_flood_curve(section, values, in_a_system=True)
        for key in _OF_THE_RIVER:
            values.pop(key, None)
        with naming_levels(section):
            lake = Reservoir(**fields_of(Reservoir, values))
            rules = Rules(**fields_of(Rules, values))
            rules.curves(lake)  # which must not cross
    elif stated := [key for key in given(section) if key not in _OF_THE_RIVER]:
        raise InputError(
            "missing_key", f"{stated[0]} is for a reservoir, which needs capacity_hm3."
        )
    return Node(
        name=section.name,
        to=section.to,
        travel_days=section.travel_days,
        river_capacity_m3s=section.river_capacity_m3s,
        reservoir=lake,
        rules=rules,
        hydropower=read_plant(section.hydropower) if section.hydropower else None,
        pump=Pump(**given(section.pump)) if section.pump else None,
        minimum_flow_m3s=section.minimum_flow_m3s or 0.0,
    )
