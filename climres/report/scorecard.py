"""Each target in each scenario, if nothing is done: its result, and whether that meets it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from climres.core.errors import collect_warnings
from climres.model.analyses.targets import BaselineTarget, Target, as_judged
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.runs import STANDARD, runs_of
from climres.model.reservoir.description import FLOOD
from climres.report.facts import Chance
from climres.report.scenarios import RunsByScenario, is_below
from climres.study.outcome import EnsembleResult, Outcome
from climres.study.planning.targets import read_targets


class Score(NamedTuple):
    """One target in one scenario."""

    value: float
    """In an ensemble, the chance. Otherwise the central value of the target's index."""
    is_met: bool
    margin: float
    """How far it is on the good side, as a share, so that different targets compare."""
    chance: Chance | None = None
    is_too_close: bool = False
    runs_that_miss: int = 0
    runs: int = 1
    """Without an ensemble, a scenario has a run for each climate model and catchment model."""
    has_demand: bool = True


@dataclass(frozen=True)
class Scorecard:
    scores: dict[Target, dict[str, Score]]
    """By target and scenario. The present comes first."""
    ensemble: Ensemble | None = None
    """None where each year is run once, so that there are no chances."""
    is_stated: bool = True
    """Where the study has no target, every demand is held to being met in full."""

    @property
    def scenarios(self) -> list[str]:
        return list(next(iter(self.scores.values())))

    @property
    def present(self) -> str:
        return self.scenarios[0]

    @property
    def futures(self) -> list[str]:
        return self.scenarios[1:]

    @property
    def missed(self) -> list[str]:
        """The scenarios that miss any target."""
        return [name for name in self.scenarios if not all(s.is_met for s in self.under(name))]

    def under(self, scenario: str) -> list[Score]:
        return [by_scenario[scenario] for by_scenario in self.scores.values()]

    def targets_by_risk(self) -> list[Target]:
        """From the least margin on. Those that the present misses come first."""

        def risk(target: Target) -> tuple[bool, float]:
            scores = self.scores[target]
            return scores[self.present].is_met, min(score.margin for score in scores.values())

        return sorted(self.scores, key=risk)

    def hardest_futures(self, most: int) -> list[str]:
        """Those with the least margin, in the study's order."""
        by_margin = sorted(self.futures, key=lambda name: min(s.margin for s in self.under(name)))
        return [name for name in self.futures if name in by_margin[:most]]


def scorecard_of(outcome: Outcome) -> Scorecard | None:
    """By the ensemble if that gives odds, or else by the deterministic runs."""
    for result in outcome.results:
        if isinstance(result, EnsembleResult) and result.gives_odds:
            scores = {target: _chances(result, target) for target in result.targets}
            return Scorecard(scores, result.ensemble)
    return _on_the_record(outcome)


def _chances(result: EnsembleResult, target: Target) -> dict[str, Score]:
    scores: dict[str, Score] = {}
    for scenario, (share, error) in result.chances(target).items():
        chance = Chance(share, error)
        sets_the_level = isinstance(target, BaselineTarget) and not scores
        is_too_close = chance.is_too_close_to(target.chance) and not sets_the_level
        is_met = not is_below(share, target.chance)
        scores[scenario] = Score(share, is_met, share - target.chance, chance, is_too_close)
    return scores


def _on_the_record(outcome: Outcome) -> Scorecard | None:
    indices, scheme = outcome.indices, outcome.inputs.scheme
    if indices is None or scheme is None:
        return None
    with collect_warnings():  # the run has given them
        targets = read_targets(outcome.inputs)
    stated = [target for target in targets if outcome.study.target or target.level is not None]
    supplies = [name for name in scheme.purposes if name not in (FLOOD, *scheme.totals)]
    scenarios, scores = RunsByScenario(runs_of(indices)), {}
    for target in stated or [Target(purpose, level=1.0) for purpose in supplies]:
        of_purpose = indices.sel(policy=STANDARD, purpose=target.purpose)
        by_run, demand = as_judged(of_purpose[target.index].values), of_purpose["demand_hm3"].values
        if target.level is None:
            level = scenarios.value(by_run, scenarios.reference)
            target = BaselineTarget(target.purpose, target.index, level)
        scores[target] = {
            name: _score(
                target, scenarios.value(by_run, name), by_run[scenarios.of(name)]
            )._replace(has_demand=target.purpose == FLOOD or scenarios.value(demand, name) != 0)
            for name in (scenarios.reference, *scenarios.futures)
        }
    return Scorecard(scores, is_stated=bool(stated)) if scores else None


def _score(target: Target, value: float, by_run: np.ndarray) -> Score:
    margin = float(target.margin(value)) / (abs(target.settled_level) or 1)
    runs_that_miss = int(np.sum(~target.met_by(by_run)))
    return Score(value, margin >= 0, margin, runs_that_miss=runs_that_miss, runs=by_run.size)
