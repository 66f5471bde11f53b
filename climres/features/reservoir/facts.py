"""How well a reservoir serves each of its purposes, on the recorded order of the years."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from climres.model.ensembles.runs import STANDARD, runs_of
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.turbines import takes_spill
from climres.report.scenarios import Compared, RunsByScenario, is_below


@dataclass(frozen=True)
class PurposeService:
    """How well one purpose is served under the standard policy."""

    purpose: str
    delivered: Compared
    """The share of the demand."""
    failing: Compared
    """The share of the months with demand that fall short."""
    hardest: list[str]
    """The futures that deliver least, and among those fail most often."""
    models_in_hardest: int
    models_worse_than_baseline: int
    """Both count the climate models of the first of the hardest futures."""
    shares_water_with: list[str]
    """For a pass-through demand, the consumptive ones whose releases meet it."""
    unplanned: Compared | None
    """The share of all months that lack even their ration. None where nothing is rationed."""

    @property
    def numbers(self) -> dict[str, float]:
        return self.delivered.numbers("delivered") | self.failing.numbers("failing")


@dataclass(frozen=True)
class Energy:
    """The energy that is generated, in GWh a year."""

    total: Compared
    firm: float
    secondary: float
    """The firm and the secondary energy are those of the present."""
    unlimited_plants: list[str]
    """The plants whose turbines have no stated limit, so that their spill makes no energy."""

    @property
    def numbers(self) -> dict[str, float]:
        parts = {"firm_energy_gwh": self.firm, "secondary_energy_gwh": self.secondary}
        return self.total.numbers("energy_gwh") | parts


def standard_scores(indices: xr.Dataset) -> xr.Dataset:
    """The indices under the standard policy, for the purposes that it has."""
    return indices.sel(policy=STANDARD).dropna("purpose", how="all", subset=["months"])


def services(indices: xr.Dataset, scheme: Scheme) -> list[PurposeService]:
    scenarios, scores = RunsByScenario(runs_of(indices)), standard_scores(indices)
    demands = scheme.demands
    consuming = [demand.name for demand in demands if not demand.pass_through]
    passing = {demand.name for demand in demands if demand.pass_through}
    failing_shares = 1 - scores["demand_month_reliability"].values
    # Without a demand the volume reliability is 1, which says nothing.
    volumes = np.where(np.isnan(failing_shares), np.nan, scores["volume_reliability"].values)
    purposes = []
    for p, purpose in enumerate(map(str, scores["purpose"].values)):
        delivered = scenarios.compared(volumes[:, p])
        failing = scenarios.compared(failing_shares[:, p])
        hardest = hardest_futures(delivered, failing)
        members = scenarios.members(volumes[:, p], hardest[0]) if hardest else np.empty(0)
        baselines = scenarios.baselines(volumes[:, p])
        compared = scenarios.members(baselines, hardest[0]) if hardest else np.empty(0)
        worse = sum(map(is_below, members, compared))
        shared = consuming if purpose in passing else []
        unplanned = unplanned_failures(scenarios, scores.isel(purpose=p))
        purposes.append(
            PurposeService(
                purpose, delivered, failing, hardest, members.size, worse, shared, unplanned
            )
        )
    return purposes


def unplanned_failures(scenarios: RunsByScenario, scores: xr.Dataset) -> Compared | None:
    """The share of a purpose's months that lack even their ration, where it is rationed."""
    planned = scores["planned_reliability"].values
    return scenarios.compared(1 - planned) if is_rationed(scores) else None


def is_rationed(scores: xr.Dataset) -> bool:
    """Whether some of the failures are planned restrictions."""
    return bool(np.any(scores["planned_reliability"] > scores["time_reliability"]))


def hardest_futures(delivered: Compared, failing: Compared) -> list[str]:
    """The futures that deliver least. Ties go to the most failing months, then the worst run."""
    if not delivered.futures:
        return []
    tied = delivered.lowest
    most = max(failing.futures[name] for name in tied)
    tied = [name for name in tied if not is_below(failing.futures[name], most)]
    worst_run = {
        name: min(value for run, value in delivered.future_runs.items() if run.scenario == name)
        for name in tied
    }
    return [name for name in tied if not is_below(min(worst_run.values()), worst_run[name])]


def energy(indices: xr.Dataset, scheme: Scheme) -> Energy | None:
    if not scheme.plants:
        return None
    (plant,) = scheme.plants
    scenarios = RunsByScenario(runs_of(indices))
    whole = standard_scores(indices).isel(purpose=0)
    return Energy(
        scenarios.compared(whole["energy_gwh_per_year"].values),
        scenarios.value(whole["firm_energy_gwh_per_year"].values, scenarios.reference),
        scenarios.value(whole["secondary_energy_gwh_per_year"].values, scenarios.reference),
        [] if takes_spill(plant) else ["the plant"],
    )
