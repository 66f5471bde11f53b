"""`[future]`: what the study states of the coming capacities and demands."""

from typing import Any

from climres.core.errors import InputError, require_known
from climres.model.ensembles.futures import StatedFuture
from climres.model.ensembles.one_reservoir import LONE
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.description import EnergyDemand
from climres.study.keys.climate import FutureSection


def read_stated_future(section: FutureSection, scheme: Scheme) -> StatedFuture:
    demands = {demand.name: demand for demand in scheme.demands}
    for name in (*section.annual_hm3, *section.annual_gwh, *section.demand_change_pct_per_c):
        require_known("demand", name, demands)
    for name in section.annual_hm3:
        if isinstance(demands[name], EnergyDemand):
            raise InputError(f"'{name}' asks for energy, so give its future in annual_gwh.")
    volumes = dict(section.annual_hm3)
    for name, gwh in section.annual_gwh.items():
        if not isinstance(demand := demands[name], EnergyDemand):
            raise InputError(f"'{name}' asks for water, so give its future in annual_hm3.")
        if isinstance(gwh, dict):
            volumes[name] = {year: value / demand.gwh_per_hm3 for year, value in gwh.items()}
        else:
            volumes[name] = gwh / demand.gwh_per_hm3
    return StatedFuture(
        _capacities(section, list(scheme.reservoirs)),
        volumes,
        section.demand_change_pct_per_c,
        section.silting,
        section.warm_lake,
        section.silt_in_dead_storage,
    )


def _capacities(section: FutureSection, nodes: list[str]) -> dict[str, Any]:
    """By node. Where there is one reservoir, it need not be named."""
    stated = section.capacity_hm3
    if stated is None or stated == {}:
        return {}
    if isinstance(stated, dict) and all(isinstance(key, str) for key in stated):
        if nodes == [LONE]:
            raise InputError("capacity_hm3 is one number, or goes by years: { 2050 = 340 }.")
        for node in stated:
            require_known("reservoir", str(node), nodes)
        return {str(node): value for node, value in stated.items()}
    if len(nodes) != 1:
        raise InputError(
            "in a system, capacity_hm3 goes by reservoir, as in "
            f'{{ "{nodes[0] if nodes else "upper"}" = {{ 2050 = 340 }} }}.'
        )
    return {nodes[0]: stated}
