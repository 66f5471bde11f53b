"""The monthly water balance of each scenario under the standard policy."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from climres.core.calendar import month_label, month_numbers
from climres.core.compiled import Floats
from climres.model.ensembles.runs import STANDARD, Run, runs_of, varying_labels
from climres.model.network.monthly_balance import monthly_balance
from climres.model.reservoir.description import FLOOD
from climres.study.outcome import Outcome, SystemRun

_GAINS = (
    *("start_storage_hm3", "inflow_hm3", "from_upstream_hm3"),
    *("returned_hm3", "pumped_hm3", "unmet_loss_hm3"),
)
"""Every other term of a balance is water that leaves or stays."""
SHORTFALL_OF = "shortfall of "
"""Begins the name of a column in hm³ that ends in a purpose."""


class Balance(NamedTuple):
    """One scenario's balance. Its table is made only when asked for, as there may be many."""

    scenario: str
    rows: int
    table: Callable[[], pd.DataFrame]


def water_balances(outcome: Outcome) -> list[Balance]:
    tables: dict[Run, Callable[[], pd.DataFrame]]
    if system := outcome.system:
        tables = {run: partial(_of_a_system, system, run) for run in system.runs}
        rows = system.present.steps.months.size * len(system.present.network.names)
    elif outcome.operations is not None:
        standard = outcome.operations.sel(policy=STANDARD)
        tables = {
            run: partial(_of_a_reservoir, standard.isel(run=position))
            for position, run in enumerate(runs_of(standard))
        }
        rows = standard.sizes["time"]
    else:
        return []
    balances = []
    for scenario in dict.fromkeys(run.scenario for run in tables):
        runs = {run: table for run, table in tables.items() if run.scenario == scenario}
        balances.append(Balance(scenario, rows * len(runs), partial(_one_below_the_other, runs)))
    return balances


def _one_below_the_other(runs: dict[Run, Callable[[], pd.DataFrame]]) -> pd.DataFrame:
    """Join the runs' tables, with a column for each kind of model of which there are several."""
    labels = [label for label in varying_labels(list(runs)) if label != "scenario"]
    tables = []
    for run, make_table in runs.items():
        table = make_table()
        for place, label in enumerate(labels):
            table.insert(place, label, getattr(run, label))
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


def _of_a_reservoir(run: xr.Dataset) -> pd.DataFrame:
    terms = {
        "start_storage_hm3": run["start_storage_hm3"].values,
        "inflow_hm3": run["inflow_hm3"].values,
        "evaporation_hm3": run["evaporation_hm3"].values,
        "seepage_hm3": np.zeros(run.sizes["time"]),
        "release_hm3": run["release_hm3"].values,
        "drawdown_hm3": run["drawdown_hm3"].values,
        "spill_hm3": run["spill_hm3"].values,
        "end_storage_hm3": run["storage_hm3"].values,
    }
    if "seepage_hm3" in run:
        terms["seepage_hm3"] = np.nan_to_num(run["seepage_hm3"].values)
    columns = {"month": _months(run["time"].values), **terms, "imbalance_hm3": _imbalance(terms)}
    shortfalls = run["monthly_shortfall_hm3"].transpose("purpose", "time").values
    for purpose, shortfall in zip(run["purpose"].values, shortfalls, strict=True):
        if purpose != FLOOD and np.isfinite(shortfall).any():
            columns[SHORTFALL_OF + purpose] = shortfall
    columns |= {name: run[name].values for name in ("energy_gwh", "stage") if name in run}
    return pd.DataFrame(columns).dropna(subset="end_storage_hm3")


def _of_a_system(system: SystemRun, label: Run) -> pd.DataFrame:
    run = system.simulated(label)
    terms = {name: values.ravel() for name, values in monthly_balance(run).items()}
    nodes, months = run.network.names, _months(run.steps.months)
    labels = {"node": np.repeat(np.array(nodes, object), len(months)), "month": months * len(nodes)}
    return pd.DataFrame({**labels, **terms, "imbalance_hm3": _imbalance(terms)})


def _imbalance(terms: dict[str, Floats]) -> Floats:
    """The gains less the losses, to a tenth of a cubic metre: below it there is only rounding."""
    signed = [values if name in _GAINS else -values for name, values in terms.items()]
    return np.asarray(np.sum(signed, axis=0).round(7))


def _months(time: np.ndarray) -> list[str]:
    return [month_label(month) for month in month_numbers(time)]
