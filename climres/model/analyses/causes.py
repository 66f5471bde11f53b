"""How much of the loss at the worst horizon comes from the climate, from demand and from silt.

Each cause has what it adds, as the mean over every order in which the three can come (Shapley
1953). So the parts sum to the whole. Demand that grows with warming counts as demand.
"""

import copy
from dataclasses import replace
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from climres.core.compiled import Floats
from climres.core.errors import collect_warnings
from climres.model.analyses.search import Search
from climres.model.analyses.slice_trials import SliceTrials
from climres.model.analyses.targets import as_judged
from climres.model.climate.change import Change
from climres.model.ensembles.futures import Future
from climres.model.reservoir.policy import Policy

CAUSES = ("climate", "demand", "silt")


class Cause(NamedTuple):
    """A row of timeline_causes.csv."""

    scenario: str
    year: int
    purpose: str
    index_name: str
    cause: str
    loss: float
    """The loss in the members' mean of the index. A gain is below 0."""
    share: float
    """This cause's share of the whole loss. NaN where nothing is lost."""


def causes_of_the_loss(trials: SliceTrials) -> list[Cause]:
    year = _worst_horizon(trials)
    ensemble, changed = trials.family.ensemble, trials.search(year)
    no_change = Change(trials.family.name, horizon=year)
    as_today = [replace(ensemble.baseline_of(f), change=no_change) for f in changed.futures]
    unchanged = copy.copy(changed)  # the same members, under the baseline's climate
    with collect_warnings():
        unchanged.take_inflows(as_today)

    @cache
    def means(acting: frozenset[str]) -> Floats:
        if "climate" in acting:
            return _means(changed, list(changed.futures), acting)
        return _means(unchanged, as_today, acting)

    losses = dict.fromkeys(CAUSES, np.zeros(len(trials.targets)))
    orders = list(permutations(CAUSES))
    for order in orders:
        for count, cause in enumerate(order):
            change = means(frozenset(order[:count])) - means(frozenset(order[: count + 1]))
            losses[cause] = losses[cause] + change / len(orders)
    rows = []
    for position, target in enumerate(trials.targets):
        by_cause = {
            cause: target.sign * float(loss[position]) + 0.0 for cause, loss in losses.items()
        }
        whole = sum(by_cause.values())
        labels = (trials.family.name, year, target.purpose, target.index)
        for cause, loss in by_cause.items():
            rows.append(Cause(*labels, cause, loss, loss / whole if whole > 1e-9 else np.nan))
    return rows


def _worst_horizon(trials: SliceTrials) -> int:
    """The horizon with the least margin on any target. Of equals, the last."""

    def margin(year: int) -> float:
        return float(np.mean(list(trials.verdict(Policy(), year).by_model.values())))

    return min(reversed(trials.family.anchors[1:]), key=margin)


def _means(search: Search, climates: list[Future], acting: frozenset[str]) -> Floats:
    """Each target's mean index, with the lakes of `climates`. `search` has the future's schemes."""
    ensemble, trial = search.ensemble, copy.copy(search)
    if "silt" not in acting:
        ensemble = replace(ensemble, stated=replace(ensemble.stated, capacity_hm3={}))
    trial.schemes = []
    for climate, future_scheme in zip(climates, search.schemes, strict=False):
        demands = future_scheme.demands if "demand" in acting else ensemble.scheme.demands
        with collect_warnings():
            trial.schemes.append(ensemble.scheme_in(climate).with_demands(demands))
    indices = trial.judged(Policy())
    return np.array([as_judged(indices[t.purpose][t.index]).mean() for t in search.targets])
