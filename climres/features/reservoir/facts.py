"""How well a reservoir serves each of its purposes, on the recorded order of the years."""

import numpy as np
import xarray as xr

from climres.core.compiled import Floats
from climres.model.ensembles.runs import STANDARD
from climres.report.scenarios import RunsByScenario, is_below
from climres.report.scorecard import scorecard_of
from climres.study.outcome import Outcome


def purposes_by_risk(outcome: Outcome) -> list[str]:
    """The purpose of each target of page one, from the least margin on."""
    card = scorecard_of(outcome)
    return [target.purpose for target in card.targets_by_risk()] if card else []


def standard_scores(indices: xr.Dataset) -> xr.Dataset:
    """The indices under the standard policy, for the purposes that it has."""
    return indices.sel(policy=STANDARD).dropna("purpose", how="all", subset=["months"])


def failing_shares(scores: xr.Dataset) -> Floats:
    """The share of the months with demand that fall short. NaN where there is no demand."""
    return np.asarray(1 - scores["demand_month_reliability"].values)


def delivered_shares(scores: xr.Dataset) -> Floats:
    """The volume reliability. Without a demand that is 1, which says nothing, so here it is NaN."""
    return np.where(np.isnan(failing_shares(scores)), np.nan, scores["volume_reliability"].values)


def is_rationed(scores: xr.Dataset) -> bool:
    """Whether some of the failures are planned restrictions."""
    return bool(np.any(scores["planned_reliability"] > scores["time_reliability"]))


def hardest_futures(scenarios: RunsByScenario, scores: xr.Dataset) -> list[str]:
    """The futures that deliver least to a purpose.

    Ties go to the most failing months, and then to the lowest run.
    """
    delivered = scenarios.compared(delivered_shares(scores))
    failing = scenarios.compared(failing_shares(scores))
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
