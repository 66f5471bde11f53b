"""How the inflow changes, and how far the models agree on that."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from climres.core.calendar import monthly_means
from climres.core.compiled import Floats
from climres.model.ensembles.runs import BASELINE, Run, runs_of
from climres.model.reservoir.dated import latest
from climres.model.reservoir.indices import ratio
from climres.report.scenarios import Compared, RunsByScenario, is_below
from climres.study.outcome import Outcome, SystemRun


@dataclass(frozen=True)
class Vote:
    """The climate models of one future, on the change in yearly inflow."""

    scenario: str
    models: int
    less: int
    more: int
    lowest_pct: float
    highest_pct: float


@dataclass(frozen=True)
class InflowFacts:
    source: str
    """The table that has its numbers: "inflows", or "system_nodes" for a river system."""
    scenarios: RunsByScenario
    yearly_hm3: Compared
    change_pct: Compared
    """Against the baseline of the run's own catchment model."""
    votes: list[Vote]
    by_model: dict[str, dict[str, float]]
    """Each future's change in % by each catchment model. Empty unless there are several."""


def yearly_inflow(inflows: xr.Dataset) -> tuple[Floats, Floats]:
    """Each run's mean yearly inflow in hm³, and its change in %."""
    yearly = monthly_means(inflows["inflow_hm3"], inflows["time"]).sum(axis=1)
    return yearly, _change_pct(RunsByScenario(runs_of(inflows)), yearly)


def _change_pct(scenarios: RunsByScenario, yearly: Floats) -> Floats:
    return np.asarray(100 * (ratio(yearly, scenarios.baselines(yearly)) - 1))


def inflow_facts(inflows: xr.Dataset) -> InflowFacts:
    yearly, _ = yearly_inflow(inflows)
    return _compare_inflows("inflows", RunsByScenario(runs_of(inflows)), yearly)


def _compare_inflows(source: str, scenarios: RunsByScenario, yearly: Floats) -> InflowFacts:
    """`yearly` has each run's mean inflow in hm³ a year."""
    change = _change_pct(scenarios, yearly)
    changes = scenarios.compared(change)
    votes = []
    for name in changes.futures:
        members = scenarios.members(change, name)
        if members.size > 1:
            less = sum(is_below(member, 0) for member in members)
            more = sum(is_below(0, member) for member in members)
            votes.append(Vote(name, members.size, less, more, members.min(), members.max()))
    by_model = {
        name: {m: float(np.median(change[scenarios.of(name, m)])) for m in scenarios.models}
        for name in changes.futures
        if len(scenarios.models) > 1
    }
    return InflowFacts(source, scenarios, scenarios.compared(yearly), changes, votes, by_model)


def climate_change(scenarios: RunsByScenario, inflows: xr.Dataset) -> list[tuple[Floats, Floats]]:
    """Monthly means of temperature and of precipitation: every run's, and the baseline's."""
    names = ("temp_c" if "temp_c" in inflows else "warming_c", "precip_mm")
    means = (monthly_means(inflows[name], inflows["time"]) for name in names)
    return [(by_run, scenarios.central(by_run, BASELINE)) for by_run in means]


def yearly_climate_change(scenarios: RunsByScenario, inflows: xr.Dataset) -> tuple[Floats, Floats]:
    """Each run's warming in °C, and its change in precipitation in %."""
    (temp, temp_before), (precip, precip_before) = climate_change(scenarios, inflows)
    return (temp - temp_before).mean(axis=1), 100 * (ratio(precip.sum(1), precip_before.sum()) - 1)


@dataclass(frozen=True)
class BesidesClimate:
    """What else some of the futures change."""

    demands: list[str]
    capacity: bool
    silt_in_dead_storage: float | None = None
    """The share of the silt that goes to dead storage, where a lake that has some silts up."""


def besides_climate(outcome: Outcome) -> BesidesClimate:
    ensemble, growth = outcome.ensemble, outcome.study.future.demand_change_pct_per_c
    if ensemble is None:
        return BesidesClimate([], capacity=False)
    demands: dict[str, None] = {}
    capacity, silts_up, lakes = False, False, ensemble.scheme.reservoirs
    for future in outcome.inputs.futures:
        stated = ensemble.stated_changes(future)
        capacity = capacity or bool(stated.capacity_hm3)
        silts_up = silts_up or any(
            hm3 < latest(lakes[node].capacity_hm3) and latest(lakes[node].min_storage_hm3) > 0
            for node, hm3 in stated.capacity_hm3
        )
        demands |= dict.fromkeys(name for name, _ in stated.annual_hm3)
        if future.change.monthly("temp_change_c").any():
            demands |= dict.fromkeys(name for name, pct in growth.items() if pct)
    dead_share = (
        ensemble.stated.silt_in_dead_storage if silts_up and ensemble.stated.silting else None
    )
    return BesidesClimate(list(demands), capacity, dead_share)


def totals_by_run(system: SystemRun, column: str) -> Floats:
    """A column of system_nodes.csv, summed over the nodes."""
    by_run = system.tables["system_nodes"].groupby(list(Run._fields), sort=False)
    return by_run[column].sum().to_numpy(float)


def system_inflow(system: SystemRun) -> InflowFacts:
    """The inflow of all the nodes together."""
    yearly = totals_by_run(system, "inflow_hm3")
    return _compare_inflows("system_nodes", RunsByScenario(system.runs), yearly)
