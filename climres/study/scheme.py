"""The study's reservoir and demands, its policies, and what it states of the future."""

from dataclasses import fields
from typing import Any, cast

import numpy as np

from climres.calendar import Seasonal, month_label, twelve
from climres.engine.futures import StatedFuture
from climres.engine.one_reservoir import LONE, OneReservoir
from climres.engine.runs import RECORDED, STANDARD
from climres.engine.scheme import Scheme
from climres.errors import InputError, listing, located, require_known, warn
from climres.io.readers.geometry import read_geometry
from climres.io.source import TableSource
from climres.reservoir.dated import Dated, by_month, largest, latest, timeline
from climres.reservoir.description import EnergyDemand, Hedging, Reservoir
from climres.reservoir.geometry import Geometry
from climres.reservoir.policy import Policy
from climres.reservoir.replay import Replayed, highest
from climres.reservoir.silting import losses_without_a_survey
from climres.spoken import VOLUME
from climres.study.demands import read_demand, read_stages, require_one_energy_demand
from climres.study.files import Files
from climres.study.lake import lake_values, read_plant, with_storages
from climres.study.schema import Study, given
from climres.study.schema.chain import FutureSection
from climres.study.schema.reservoir import PolicySection, ReservoirSection

_CURVE_ABOVE_CAPACITY = 1.05
"""A curve that was drawn for an older survey may lie a little above the capacity."""
_POLICY_KEYS = PolicySection.model_fields.keys() - {"name"}


def read_scheme(
    study: Study, section: ReservoirSection, files: Files
) -> tuple[OneReservoir, list[Geometry]]:
    """The reservoir and its demands with their dated values, and its surveys as they were read."""
    surveys = []

    def survey(source: TableSource) -> Geometry:
        files.use(source.file)
        surveys.append(read_geometry(source))
        return surveys[-1].smoothed() if section.area == "equation" else surveys[-1]

    geometry: Dated[Geometry] | None = None
    with located("reservoir.geometry"):
        if isinstance(section.geometry, dict):
            geometry = {month: survey(table) for month, table in section.geometry.items()}
        elif section.geometry:
            geometry = survey(section.geometry)
    with located("reservoir.hydropower"):
        plant = read_plant(section.hydropower) if section.hydropower else None
    with located("reservoir"):
        values = lake_values(section, geometry, files, "reservoir")
        values["hydropower"] = plant
        if "flood_curve_hm3" in values:
            values["flood_reserve_hm3"] = _reserve(
                values["flood_curve_hm3"], values["capacity_hm3"]
            )
            values.setdefault("draw_down", True)
        reservoir = Reservoir(
            **{f.name: values[f.name] for f in fields(Reservoir) if f.name in values}
        )
    demands = []
    for demand in study.demand:
        with located(f"demand '{demand.name}'"):
            demands.append(read_demand(demand, reservoir, plant, files, study.water_year_start))
    require_one_energy_demand(demands)
    stages = read_stages(study.stage, {LONE: reservoir}, [demand.name for demand in demands])
    scheme = OneReservoir(reservoir, tuple(demands), stages)
    _warn_of_shared_water(scheme)
    if months := losses_without_a_survey(reservoir):
        warn(
            f"The capacity falls in {listing(map(month_label, months))}, but the geometry stays as "
            "it was, so the full lake is taken to stand lower from then on. If sediment took that "
            "storage, the head and the area are too small: add the later survey to a dated "
            "geometry."
        )
    return scheme, surveys


def _reserve(curve_hm3: Seasonal, capacity_hm3: Dated[float]) -> Seasonal:
    """The space above a flood curve. It stays the same where the capacity changes."""
    capacity = latest(capacity_hm3)
    if (top := highest("flood_curve_hm3", curve_hm3)) > _CURVE_ABOVE_CAPACITY * largest(
        capacity_hm3
    ):
        raise InputError(
            f"the flood curve reaches {VOLUME.text(top)}, above the capacity of "
            f"{VOLUME.number(largest(capacity_hm3))}. It is a gross storage: check its unit."
        )
    reserve = np.maximum(capacity - twelve("flood_curve_hm3", curve_hm3), 0).tolist()
    if isinstance(curve_hm3, Replayed):
        months = curve_hm3.first_month + np.arange(len(curve_hm3.recorded))
        first_dated = min(timeline("capacity_hm3", capacity_hm3))
        then = by_month("capacity_hm3", capacity_hm3, months.clip(min=first_dated))
        recorded = np.maximum(then - curve_hm3.recorded, 0).tolist()
        reserve = Replayed(tuple(reserve), curve_hm3.first_month, tuple(recorded))
    if not highest("flood_reserve_hm3", reserve):
        raise InputError("the flood curve never lies below the capacity. Lower it, or remove it.")
    return cast(Seasonal, reserve)


def _warn_of_shared_water(scheme: OneReservoir) -> None:
    passing = [d.name for d in scheme.demands if d.pass_through and not isinstance(d, EnergyDemand)]
    consuming = [demand.name for demand in scheme.demands if not demand.pass_through]
    if passing and consuming:
        warn(
            f"The same water serves both {listing(passing)} (pass_through) and "
            f"{listing(consuming)}: it is counted twice. That is right for turbines. A flow that "
            "must stay in the river needs water of its own: give it as the reservoir's "
            "minimum_flow_m3s, or remove its pass_through and list it first."
        )


def read_policies(study: Study, scheme: Scheme) -> dict[str, Policy]:
    """The standard policy, then the study's own."""
    policies = {STANDARD: Policy()}
    for section in study.policy:
        with located(f"policy '{section.name}'"):
            if section.name in (*policies, RECORDED):
                raise InputError("that name is taken. Give the policy another.")
            policies[section.name] = read_policy(section, scheme)
    return policies


def read_policy(section: PolicySection, scheme: Scheme) -> Policy:
    lakes = scheme.reservoirs
    if section.node is not None and LONE in lakes:
        raise InputError("node names a reservoir of a [system], and there is none.")
    values = {key: value for key, value in given(section).items() if key in _POLICY_KEYS}
    if section.min_level_m is not None:
        if section.node is None and len(lakes) != 1:
            raise InputError("min_level_m is a level of one reservoir. Name it in node.")
        node = next(iter(lakes)) if section.node is None else section.node
        require_known("reservoir", node, lakes)
        values = with_storages(values, lakes[node].geometry)
    values["hedging"] = {name: Hedging(**given(rule)) for name, rule in section.hedging.items()}
    values["at"] = {node: Policy(**given(changes)) for node, changes in section.at.items()}
    if section.stage is not None:
        values["stage"] = read_stages(section.stage, lakes, [d.name for d in scheme.demands])
    return Policy(**values)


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
