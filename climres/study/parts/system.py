"""`[system]`: a river system under the present climate and each future."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from climres.catchment.pet import PET_B_PER_C
from climres.climate.change import Change
from climres.errors import InputError, located, require_known, warn
from climres.glossary import INDICES, TALLIES, described, units_of
from climres.io.geometry import read_geometry
from climres.progress import advance
from climres.reservoir.description import Demand, Hydropower, Reservoir
from climres.study.files import Files
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome, Part
from climres.study.parts.system_inflows import SystemInflows, read_inflows
from climres.study.parts.system_reliability import reliability_tables
from climres.study.runs import STANDARD, Run, labelled, stacked, unstacked
from climres.study.schema import given
from climres.study.schema.system import NodeSection, SystemSection
from climres.system.layout import Layout, layout_of
from climres.system.network import Network, Node, Pump, Rules
from climres.system.simulation import ALLOWED_RISKS, WHOLE, Simulation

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
    for mode in section.allowed_risk:
        require_known("failure mode", mode, ALLOWED_RISKS)
    inflows = read_inflows(inputs, section)
    if not inflows.steps.daily and any(node.travel_days for node in nodes):
        warn("travel times are left out at monthly steps.")
    if not inflows.steps.daily and any(node.river_capacity_m3s for node in nodes):
        warn("monthly means hide floods, so the flood risk is understated. Use daily steps for it.")
    return partial(_run, section, network, layout_of(network, inflows.steps), inflows)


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
            purposes, values = simulation.indices(study.water_year_start, by_month=True)
            variables = {
                n: (("policy", "purpose"), values[n][None])
                for n in (*TALLIES, *INDICES)
                if n in values
            }
            indices[run] = xr.Dataset(
                variables,
                {"policy": np.array([STANDARD], object), "purpose": np.array(purposes, object)},
            )
        if change is None or count * inflow.size <= _MOST_STORED_VALUES:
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
    made, used = run.energy_gwh
    yearly = {"inflow_hm3": run.inflow, "outflow_hm3": run.outflow, "spill_hm3": run.spill}
    yearly |= {
        "evaporation_hm3": run.evaporation,
        "pumped_hm3": run.pumped,
        "energy_gwh": made,
        "pumping_gwh": used,
    }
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
        "energy_gwh": run.energy_gwh[0],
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
