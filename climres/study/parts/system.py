"""`[system]`: a river system under the present climate and each future."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from climres.calendar import month_numbers, month_starts
from climres.catchment.pet import PET_B_PER_C
from climres.climate.change import Change
from climres.errors import InputError, listing, located, require_known, warn
from climres.glossary import INDICES, TALLIES, described, units_of
from climres.io.readers.geometry import read_geometry
from climres.progress import advance
from climres.reservoir.description import Demand, Hydropower, Reservoir
from climres.reservoir.energy import ENERGIES, takes_spill
from climres.study.droughts import RecordCheck, record_check
from climres.study.files import Files
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome, Part
from climres.study.parts.system_inflows import SystemInflows, read_inflows
from climres.study.parts.system_reliability import reliability_tables
from climres.study.runs import MEAN, STANDARD, Run, labelled, stacked, unstacked
from climres.study.schema import given
from climres.study.schema.system import NodeSection, SystemSection
from climres.system.comparison import compare_system_inflows
from climres.system.layout import Layout, layout_of
from climres.system.network import Network, Node, Pump, Rules
from climres.system.simulation import ALLOWED_RISKS, WHOLE, Simulation
from climres.units import depth_to_volume

_MOST_STORED_VALUES = 5_000_000
"""Of each series over all runs. Beyond it, only the present's series are kept."""
_MOST_CSV_ROWS = 500_000


@dataclass
class RiverSystem(Part):
    present: Simulation
    runs: list[Run]
    generated: bool


def prepare(inputs: Inputs, section: SystemSection) -> Callable[[Outcome], Part]:
    nodes, demands = [], []
    for node in section.node:
        with located(f"node '{node.name}'"):
            nodes.append(_node(node, inputs.files))
    for demand in section.demand:
        with located(f"demand '{demand.name}'"):
            keys = given(demand)
            demands.append((keys.pop("node"), Demand(**keys)))
    network = Network(nodes, demands)
    if WHOLE in (*network.names, *(demand.name for demand in section.demand)):
        raise InputError(f"the name '{WHOLE}' stands for the whole system. Choose another.")
    network.require_supplied(
        [n.name for n in section.node if n.inflow or n.statistics or n.catchment]
    )
    _warn_of_shared_water(network)
    _warn_of_unlimited_turbines(network)
    for mode in section.allowed_risk:
        require_known("failure mode", mode, ALLOWED_RISKS)
    inflows = read_inflows(inputs, section)
    if not inflows.steps.daily and any(node.travel_days for node in nodes):
        warn("travel_days is not used: travel times are left out at monthly steps.")
    if not inflows.steps.daily and any(node.river_capacity_m3s for node in nodes):
        warn("monthly means hide floods, so the flood risk is understated. Use daily steps for it.")
    return partial(_run, section, network, layout_of(network, inflows.steps), inflows)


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


def _run(
    section: SystemSection,
    network: Network,
    layout: Layout,
    inflows: SystemInflows,
    outcome: Outcome,
) -> RiverSystem:
    study, allowed = outcome.study, ALLOWED_RISKS | section.allowed_risk
    tables: dict[str, dict[Run, pd.DataFrame]] = {}
    indices, series, first = {}, {}, list[Simulation]()
    count = 1 + len(outcome.inputs.futures or next((f for _, f in inflows.catchments.values()), []))
    for done, (run, inflow, change) in enumerate(inflows.runs(outcome, network.names), start=1):
        simulation = Simulation(
            network, _warmed(layout, network, change), inflows.steps, inflow, study.seed
        )
        first = first or [simulation]
        for name, table in _tables(simulation, allowed, study.water_year_start).items():
            tables.setdefault(name, {})[run] = table
        if network.demands:
            indices[run] = _indices(simulation, study.water_year_start)
        values_a_run = inflow.size + simulation.demand.size
        if change is None or count * values_a_run <= _MOST_STORED_VALUES:
            series[run] = _series(simulation)
        advance("Running the river system", done / count)
    if len(series) < count:
        warn("the futures' series are too large to keep. results.nc has those of the present.")
    if indices:
        outcome.indices = described(stacked(indices))

    joined = {name: labelled(by_run) for name, by_run in tables.items()}
    if fits := {
        (node, model): fit.skill for node, own in inflows.fits.items() for model, fit in own.items()
    }:
        joined["system_skill"] = pd.concat(fits, names=["node", "model"]).reset_index()
    if check := _record_check(first[0], inflows):
        outcome.parts.append(check)
    if section.reliability:
        joined |= reliability_tables(first[0], section.reliability, allowed, study.seed)
    present = next(iter(series.values())).drop_dims("demand")
    files: dict[str, Any] = {}
    if first[0].inflow.size <= _MOST_CSV_ROWS:
        table = (
            present.to_dataframe()
            .reset_index()
            .rename(columns=lambda name: name.removeprefix("node_"))
        )
        dates = table.pop("day" if inflows.steps.daily else "time").dt.strftime(
            "%Y-%m-%d" if inflows.steps.daily else "%Y-%m"
        )
        files["system_series.csv"] = pd.concat(
            [dates.rename("day" if inflows.steps.daily else "month"), table], axis=1
        )
    stored = unstacked(stacked(series))
    return RiverSystem(
        first[0],
        list(tables["system_balance"]),
        inflows.generated,
        tables=joined,
        series=stored,
        files=files,
    )


def _record_check(baseline: Simulation, inflows: SystemInflows) -> RecordCheck | None:
    """The recorded flows beside the baseline, where a node's inflow is modelled."""
    steps, recorded = baseline.steps, baseline.inflow.copy()
    models = []
    for name, (catchment, _) in inflows.catchments.items():
        if name not in inflows.given and catchment.measured_mm is not None:
            monthly_mm = catchment.measured_mm.reindex(month_starts(month_numbers(steps.time)))
            volume = depth_to_volume(np.asarray(monthly_mm, np.float64), catchment.area_km2)
            recorded[:, baseline.network.names.index(name)] = volume / steps.per_month
            models = catchment.models
    if not models or not baseline.demand.any():
        return None
    if not np.isfinite(recorded).all(axis=1).any():
        warn("its recorded flows have no month in common, so the baseline is not checked on them.")
        return None
    model = MEAN if len(models) > 1 else models[0]
    return record_check({model: [compare_system_inflows(baseline, recorded)]})


def _indices(run: Simulation, water_year_start: int) -> xr.Dataset:
    """By month, as for a single reservoir. The energy is that of all the plants."""
    purposes, values = run.indices(water_year_start, by_month=True)
    if any(node.hydropower for node in run.network.nodes):
        energy = run.generation.series()
        for yearly, by_step in ENERGIES.items():
            values[yearly] = np.full(len(purposes), energy[by_step].sum() / run.years)
    variables = {
        name: (("policy", "purpose"), values[name][None])
        for name in (*TALLIES, *INDICES)
        if name in values
    }
    labels = {"policy": np.array([STANDARD], object), "purpose": np.array(purposes, object)}
    return xr.Dataset(variables, labels)


def _warmed(layout: Layout, network: Network, change: Change | None) -> Layout:
    """Lake evaporation grows as the exponential form of PET does, and rain as precipitation."""
    if change is None:
        return layout
    depth = layout.depth_m.copy()
    for n, node in enumerate(network.nodes):
        if lake := node.reservoir:
            evaporation = np.clip(lake.evaporation_mm, 0, None) * np.expm1(
                PET_B_PER_C * change.monthly("temp_change_c")
            )
            depth[:, n] += (
                evaporation - np.multiply(lake.rain_mm, change.monthly("precip_change_pct") / 100)
            ) / 1000
    return layout._replace(depth_m=depth)


def _tables(
    run: Simulation, allowed: dict[str, float], water_year_start: int
) -> dict[str, pd.DataFrame]:
    modes = pd.DataFrame(
        [
            (mode, site, failed.mean(), allowed[mode])
            for (mode, site), failed in run.failures().items()
        ],
        columns=["mode", "site", "risk", "allowed_risk"],
    )
    yearly = {"inflow_hm3": run.inflow, "outflow_hm3": run.outflow, "spill_hm3": run.spill}
    yearly |= {
        "evaporation_hm3": run.evaporation,
        "pumped_hm3": run.pumped,
        "energy_gwh": run.generation.total,
        "pumping_gwh": run.pumping_gwh,
    }
    yearly |= run.generation.series()
    tables = {
        "failure_modes": modes.assign(acceptable=modes["risk"] <= modes["allowed_risk"]),
        "system_balance": pd.DataFrame([run.balance()]),
        "system_nodes": pd.DataFrame(
            {"node": run.network.names} | {n: v.sum(axis=0) / run.years for n, v in yearly.items()}
        ),
    }
    if run.steps.daily and run.network.demands:
        purposes, values = run.indices(water_year_start, by_month=False)
        columns = {
            n.replace("months", "days"): values[n] for n in (*TALLIES, *INDICES) if n in values
        }
        tables["daily_indices"] = pd.DataFrame({"purpose": purposes} | columns)
    return tables


def _series(run: Simulation) -> xr.Dataset:
    time = "day" if run.steps.daily else "time"
    by_node = {
        "inflow_hm3": run.inflow,
        "storage_hm3": run.storage,
        "outflow_hm3": run.outflow,
        "spill_hm3": run.spill,
    }
    by_node |= {
        "evaporation_hm3": run.evaporation,
        "pumped_hm3": run.pumped,
        "energy_gwh": run.generation.total,
    }
    by_demand = {"wanted_hm3": run.demand, "shortfall_hm3": run.shortfall}
    variables = {
        f"{dim}_{name}": ((dim, time), values.T, {"units": units_of(name)})
        for dim, group in (("node", by_node), ("demand", by_demand))
        for name, values in group.items()
    }
    names = {
        "node": run.network.names,
        "demand": [demand.name for _, demand in run.network.demands],
    }
    coords = {dim: np.array(labels, object) for dim, labels in names.items()}
    return xr.Dataset(variables, coords | {time: run.steps.time.astype("datetime64[s]")})
