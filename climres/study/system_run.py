"""The deterministic runs of a river system: under the present climate, and each future."""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from climres.core.errors import warn
from climres.core.glossary import described
from climres.core.progress import tracked
from climres.model.ensembles.catchment import ModelledFlow
from climres.model.ensembles.river_network import RiverNetwork
from climres.model.ensembles.runs import (
    OBSERVED,
    STANDARD,
    SYNTHETIC,
    Run,
    joined_along,
    labelled,
    stacked,
    unstacked,
)
from climres.model.network.simulation import ALLOWED_RISKS
from climres.model.network.tables import series_of, tables_of
from climres.model.reservoir.policy import Policy
from climres.study.inflows import check_start_snow
from climres.study.keys.system import SystemSection
from climres.study.outcome import Outcome, SystemRun
from climres.study.sites import Sites

_MOST_STORED_VALUES = 5_000_000
"""Of each series over all runs. Beyond it, only the present's series are kept."""
_MOST_CSV_ROWS = 500_000


def check_steps(section: SystemSection, sites: Sites) -> None:
    if not sites.steps.daily and any(node.travel_days for node in section.node):
        warn("travel_days is not used: travel times are left out at monthly steps.")
    if not sites.steps.daily and any(node.river_capacity_m3s for node in section.node):
        warn("monthly means hide floods, so the flood risk is understated. Use daily steps for it.")


def run_system(section: SystemSection, sites: Sites, outcome: Outcome) -> SystemRun:
    study, ensemble = outcome.study, outcome.ensemble
    assert ensemble
    allowed = ALLOWED_RISKS | section.allowed_risk
    tables: dict[str, dict[Run, pd.DataFrame]] = {}
    indices: dict[Run, xr.Dataset] = {}
    series: dict[Run, xr.Dataset] = {}
    inflows: dict[Run, xr.Dataset] = {}
    present, as_stated = None, replace(ensemble.scoring, service="own")
    for future in tracked("Running the river system", ensemble.futures):
        run = future.run
        if not outcome.inputs.has_baseline:
            run = Run(SYNTHETIC if sites.generated else OBSERVED)
        scheme = ensemble.scheme_in(future)
        assert isinstance(scheme, RiverNetwork)
        inflow_hm3, steps = ensemble.basin.inflow_hm3(future)
        by_month = {"inflow_hm3": (("node", "time"), steps.whole_months(inflow_hm3))}
        nodes = np.array(sites.names, object)
        inflows[run] = xr.Dataset(by_month, {"node": nodes, "time": steps.months})
        for source in ensemble.basin.sources.values():
            if isinstance(source, ModelledFlow):
                check_start_snow(source, future, source.series(future))
        operator = scheme.operator(Policy(), steps, ensemble.scoring)
        simulation = operator.simulation(inflow_hm3)
        for name, table in tables_of(simulation, allowed, study.water_year_start).items():
            tables.setdefault(name, {})[run] = table
        if scheme.demands:
            by_policy = {STANDARD: operator.indices(simulation)}
            for name, policy in list(outcome.inputs.policies.items())[1:]:
                by_policy[name] = scheme.indices(policy, inflow_hm3, steps, as_stated)
            joined = joined_along("policy", list(by_policy.values()))
            indices[run] = joined.assign_coords(policy=np.array(list(by_policy), object))
        values = len(ensemble.futures) * (inflow_hm3.size + simulation.demand.size)
        if present is None or values <= _MOST_STORED_VALUES:
            series[run] = series_of(simulation)
        present = present or simulation
    assert present
    if len(series) < len(ensemble.futures):
        warn("the futures' series are too large to keep. results.nc has those of the present.")
    if indices:
        outcome.indices = described(stacked(indices))

    part = SystemRun(
        present, list(tables["system_balance"]), sites.generated, described(stacked(inflows))
    )
    part.tables = {name: labelled(by_run) for name, by_run in tables.items()}
    skills = {
        (node, model): fit.skill
        for node, fits in outcome.node_calibrations.items()
        for model, fit in fits.items()
    }
    if skills:
        part.tables["system_skill"] = pd.concat(skills, names=["node", "model"]).reset_index()
    part.series = unstacked(stacked(series))
    if present.inflow.size <= _MOST_CSV_ROWS:
        part.files["system_series.csv"] = _by_node(next(iter(series.values())), sites.steps.daily)
    return part


def _by_node(series: xr.Dataset, daily: bool) -> pd.DataFrame:
    table = series.drop_dims("demand").to_dataframe().reset_index()
    table = table.rename(columns=lambda name: name.removeprefix("node_"))
    if daily:
        table.insert(0, "day", table.pop("day").dt.strftime("%Y-%m-%d"))
    else:
        table.insert(0, "month", table.pop("time").dt.strftime("%Y-%m"))
    return table
