"""Unused keys of a river system."""

from climres.core.errors import located, note, warn
from climres.core.messages import Key
from climres.model.reservoir.lake import has_levels
from climres.study.checks.unused.reservoir import (
    check_assumed_shape,
    check_efficiency,
    check_geometry,
)
from climres.study.checks.unused.warning import name_unused, not_used
from climres.study.inputs import Inputs
from climres.study.keys.system import NodeSection, SystemSection


def check(inputs: Inputs) -> None:
    section, scheme = inputs.study.system, inputs.scheme
    if section is None or scheme is None:
        return
    for demand in section.demand:
        if not demand.return_share:
            reason = "there is no return_share."
            with located(Key("system")):
                not_used(f"demand '{demand.name}'", demand, "return_to", because=reason)
    _check_allowed_risks(section)
    _check_generation(section)
    nodes, lakes = {node.name: node for node in section.node}, scheme.reservoirs
    in_parallel = _nodes_on_parallel_branches(nodes)
    pumped_into = {node.pump.to for node in section.node if node.pump}
    for node in section.node:
        with located(Key("system")), located(Key(f"node '{node.name}'")):
            _check_inflow(node, section, inputs)
            _check_curves(node)
            if node.minimum_flow_m3s and not section.demand:
                note(
                    "minimum_flow_not_scored",
                    "{key} is released, but a system without a demand is not scored. To see how "
                    "often it is kept, give it as a [[system.demand]] with pass_through = true.",
                    key="minimum_flow_m3s",
                )
            if lake := lakes.get(node.name):
                check_assumed_shape("", node, lake)
            if not (lake and has_levels(lake)):  # the report draws them
                check_geometry("", node)
            if node.to is None:
                not_used("", node, "travel_days", because="it is an outlet, with no node to reach.")
            if node.name not in in_parallel:
                reason = "no other branch joins the river below it, so it has none to share with."
                not_used("", node, "share", because=reason)
            _check_efficiencies(node, nodes, is_pumped_into=node.name in pumped_into)


def _check_efficiencies(
    node: NodeSection, nodes: dict[str, NodeSection], is_pumped_into: bool
) -> None:
    if node.pump and not nodes[node.pump.to].hydropower:
        reason = f"'{node.pump.to}' has no hydropower, whose head would give the pump's lift."
        not_used("pump", node.pump, "efficiency", because=reason)
    plant = node.hydropower
    # From the rate and the efficiency follows the head, which a pump and a design head need.
    if plant and plant.design_head_m is None and not is_pumped_into:
        check_efficiency("hydropower", plant)


def _check_allowed_risks(section: SystemSection) -> None:
    absent_modes: dict[str, str] = {}
    if not any(node.river_capacity_m3s for node in section.node):
        absent_modes["flood"] = "no node has a river_capacity_m3s to exceed."
    if not any(node.hydropower and node.hydropower.design_head_m for node in section.node):
        absent_modes["energy"] = "no plant has a design_head_m to fall below."
    if not section.demand:
        for mode in ("shortage_1", "shortage_2", "delivery"):
            absent_modes[mode] = "the system has no demand."
    for mode in section.allowed_risk:
        if mode in absent_modes:
            name_unused("system", [f"allowed_risk.{mode}"], because=absent_modes[mode])


def _check_generation(section: SystemSection) -> None:
    if section.generate is None:
        return
    sites = sum(node.statistics is not None for node in section.node)
    if sites == 0:
        reason = "flows that are generated from a record keep the record's own."
        not_used("system.generate", section.generate, "correlation", "persistence", because=reason)
    elif sites == 1:
        reason = "only one node has statistics."
        not_used("system.generate", section.generate, "correlation", because=reason)


def _check_inflow(node: NodeSection, section: SystemSection, inputs: Inputs) -> None:
    if node.statistics and section.step == "month":
        reason = "the system runs month by month. There, monthly_cv sets the variation."
        not_used("statistics", node.statistics, "sd_hm3_per_day", because=reason)
    if (
        node.catchment
        and (node.inflow or node.statistics)
        and not (inputs.futures or inputs.features_futures)
    ):
        warn(
            "unused_key",
            "{key} is not used for its inflow, because beside {other} it only gives the change "
            "under [climate], and there is no future. Add a future, or keep one of the two.",
            key="catchment",
            other="inflow" if node.inflow else "statistics",
        )


def _check_curves(node: NodeSection) -> None:
    if node.lower_curve_hm3 is None and node.lower_level_m is None:
        reason = "it applies below lower_curve_hm3, and there is none."
        not_used("", node, "ration", because=reason)
    elif node.ration is None or node.ration == 1:
        reason = "there is no ration below 1 to apply under it."
        not_used("", node, "lower_curve_hm3", "lower_level_m", because=reason)
    has_upper_curve = node.upper_curve_hm3 is not None or node.upper_level_m is not None
    if has_upper_curve and node.river_capacity_m3s is None:
        reason = "without river_capacity_m3s, all water above upper_curve_hm3 leaves at once."
        not_used("", node, "flood_curve_hm3", "flood_level_m", because=reason)


def _nodes_on_parallel_branches(nodes: dict[str, NodeSection]) -> set[str]:
    """The nodes that have a confluence somewhere below them."""
    above: dict[str | None, list[str]] = {}
    for node in nodes.values():
        above.setdefault(node.to, []).append(node.name)
    upstream: set[str] = set()
    waiting = list(above[None])  # from the outlets upstream
    while waiting:
        name = waiting.pop()
        if name in upstream or len(above.get(name, [])) > 1:
            upstream.update(above.get(name, []))
        waiting += above.get(name, [])
    return upstream
