"""One run of a river system as tables and labelled series."""

import numpy as np
import pandas as pd
import xarray as xr

from climres.core.compiled import Floats
from climres.core.glossary import units_of
from climres.model.network.simulation import Simulation, demand_groups
from climres.model.reservoir.indices import in_table_order


def tables_of(
    run: Simulation, allowed: dict[str, float], water_year_start: int
) -> dict[str, pd.DataFrame]:
    modes = pd.DataFrame(
        [
            (mode, site, failed.mean(), allowed[mode])
            for (mode, site), failed in run.failures().items()
        ],
        columns=["mode", "site", "risk", "allowed_risk"],
    )
    yearly = _node_flows(run) | {"pumping_gwh": run.pumping_gwh}
    yearly |= run.generation.series() | _where_there_are_any(run)
    tables = {
        "failure_modes": modes.assign(acceptable=modes["risk"] <= modes["allowed_risk"]),
        "system_balance": pd.DataFrame([run.balance()]),
        "system_nodes": pd.DataFrame(
            {"node": run.network.names} | {n: run.steps.annual_mean(v) for n, v in yearly.items()}
        ),
    }
    if run.steps.daily and run.network.demands:
        purposes, values = list(demand_groups(run.network)), run.daily_indices(water_year_start)
        columns = {n.replace("months", "days"): v for n, v in in_table_order(values).items()}
        tables["daily_indices"] = pd.DataFrame({"purpose": purposes} | columns)
    return tables


def series_of(run: Simulation) -> xr.Dataset:
    time = "day" if run.steps.daily else "time"
    by_node = {"inflow_hm3": run.inflow, "storage_hm3": run.storage}
    by_node |= _node_flows(run) | _where_there_are_any(run)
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


def _node_flows(run: Simulation) -> dict[str, Floats]:
    return {
        "inflow_hm3": run.inflow,
        "outflow_hm3": run.outflow,
        "spill_hm3": run.spill,
        "evaporation_hm3": run.evaporation,
        "pumped_hm3": run.pumped,
        "energy_gwh": run.generation.total,
    }


def _where_there_are_any(run: Simulation) -> dict[str, Floats]:
    series = {}
    if run.layout.seepage.any():
        series["seepage_hm3"] = run.seepage
    if run.layout.rules.return_share.any():
        series["returned_hm3"] = run.returned
    return series
