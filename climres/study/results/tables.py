"""The outcome as tables, named as their CSV files are."""

import pandas as pd
import xarray as xr

from climres.core.glossary import INDICES, TALLIES
from climres.io.readers.changes import change_table
from climres.io.writers.csv_text import monthly_table
from climres.model.calibration.result import skill_of_mean
from climres.model.ensembles.runs import MEAN, OBSERVED, Run, runs_of, varying_labels
from climres.study.outcome import Outcome

LABELS = (*Run._fields, "policy", "purpose")


def tables(outcome: Outcome) -> dict[str, pd.DataFrame]:
    """Every table that the outcome has."""
    by_name = {}
    if outcome.indices is not None:
        by_name["indices"] = indices_table(outcome.indices)
    if outcome.inflows is not None:
        by_name["inflows"] = inflows_table(outcome.inflows)
    if fills := [fill for record in outcome.inputs.all_catchments for fill in record.fills]:
        by_name["filled"] = pd.DataFrame(fills).rename(columns={"from_stations": "from"})
    if outcome.calibrations:
        by_name["skill"] = skill_table(outcome)
    fits = outcome.calibrations.items()
    if shares := {model: fit.sensitivity for model, fit in fits if fit.sensitivity is not None}:
        by_name["sensitivity"] = pd.concat(shares, names=["model"]).reset_index()
    if sets := {model: fit.sets_table() for model, fit in fits if fit.parameter_sets}:
        by_name["parameter_sets"] = pd.concat(sets, names=["model", "set"]).reset_index()
    if samples := {model: fit.samples for model, fit in fits if len(fit.samples)}:
        by_name["samples"] = pd.concat(samples, names=["model"]).reset_index()
    changes = [future.change for future in outcome.inputs.futures if future.change.horizon]
    has_factors = outcome.study.climate.inflows and any(
        c.states("flow_change_pct") for c in changes
    )
    if outcome.study.climate.projection or has_factors:
        by_name["changes"] = change_table(changes)
    for result in outcome.results:
        by_name |= result.tables
    return by_name


def indices_table(indices: xr.Dataset) -> pd.DataFrame:
    """A row for each run, policy and purpose that was scored."""
    names = [name for name in (*TALLIES, *INDICES) if name in indices]
    table = indices[names].to_dataframe(["run", "policy", "purpose"]).reset_index()
    return table.loc[table["months"] > 0, [*LABELS, *names]].reset_index(drop=True)


def inflows_table(inflows: xr.Dataset) -> pd.DataFrame:
    runs = runs_of(inflows)
    plain = len(varying_labels(runs)) == 1
    names = [run.scenario if plain or run.scenario == OBSERVED else "/".join(run) for run in runs]
    return monthly_table(inflows["time"], inflows["inflow_hm3"].values.T, names)


def skill_table(outcome: Outcome) -> pd.DataFrame:
    skills = {model: fit.skill for model, fit in outcome.calibrations.items()}
    if len(skills) > 1:
        skills[MEAN] = skill_of_mean(list(outcome.calibrations.values()))
    return pd.concat(skills, names=["model"]).reset_index()
