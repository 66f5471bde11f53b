"""An ensemble of parameter sets that all fit the record, drawn by Markov chains."""

from typing import NamedTuple

import numpy as np

from climres.core.compiled import Floats
from climres.core.progress import advance
from climres.model.calibration.problem import Problem
from climres.model.calibration.residuals import MOST_PERSISTENCE, Errors, Likelihood
from climres.model.calibration.samplers import (
    BatchFunction,
    dream_chains,
    emcee_chains,
    one_at_a_time,
)
from climres.model.calibration.search import minimise

CONVERGED_R_HAT = 1.2
_PEAK_RUNS_PER_AXIS = 800
_FEWEST_ROUNDS = 3
_LEAST_TRAP = 5
"""A chain whose mean log density is within this of the others' is not taken as trapped."""


class _Plan(NamedTuple):
    """How many chains a sampler takes, and how long they run."""

    chains_per_axis: float
    fewest_chains: int
    steps_per_round: int
    usual_rounds: int
    """Before these are done, the chains stop only if they are well within the limit of R-hat."""
    most_rounds: int


_DREAM = _Plan(1, fewest_chains=8, steps_per_round=500, usual_rounds=12, most_rounds=30)
_EMCEE = _Plan(2.5, fewest_chains=16, steps_per_round=300, usual_rounds=6, most_rounds=20)


class Posterior(NamedTuple):
    points: Floats
    errors: list[Errors]
    r_hat: float
    """The largest R-hat of any parameter. Near 1, the chains agree."""


class Density:
    """The log of the posterior density. A point ends with the errors' power and persistence."""

    def __init__(self, problem: Problem, likelihood: Likelihood):
        self._problem, self._likelihood = problem, likelihood
        self.size = len(problem.space.axes) + 2

    def __call__(self, points: Floats) -> Floats:
        logs, _ = self._logs_and_sds(points)
        return np.where(np.isnan(logs), -np.inf, logs)

    def errors(self, points: Floats) -> list[Errors]:
        _, sds = self._logs_and_sds(points)
        rows = np.column_stack([*self._power_and_persistence(points), sds])
        return [Errors(*row) for row in rows.tolist()]

    def peak(self, seed: int, task: str) -> Floats:
        """The most likely point."""

        def loss(points: Floats) -> Floats:
            """A loss that grows in proportion to the errors, as the search's other losses do."""
            return np.exp(-self(points) / self._likelihood.months)

        return minimise(loss, self.size, "sceua", _PEAK_RUNS_PER_AXIS * self.size, seed, task).point

    def _power_and_persistence(self, points: Floats) -> tuple[Floats, Floats]:
        return points[:, -2], MOST_PERSISTENCE * points[:, -1]

    def _logs_and_sds(self, points: Floats) -> tuple[Floats, Floats]:
        vectors, roughness = self._problem.space.decode_all(points[:, :-2])
        flows = self._problem.flows(vectors)
        logs, sds = self._likelihood.of_sets(flows, *self._power_and_persistence(points))
        return logs - roughness / 2, sds


def sample_posterior(
    problem: Problem, likelihood: Likelihood, sets: int, algorithm: str, seed: int, task: str
) -> Posterior:
    """Run the chains from the most likely point until they agree, and thin their second half.

    The algorithm "dream" draws with spotpy's DREAM. The others draw with emcee, which runs many
    sets at a time.
    """
    density = Density(problem, likelihood)
    plan = _DREAM if algorithm == "dream" else _EMCEE
    chain_count = max(plan.fewest_chains, round(plan.chains_per_axis * density.size))
    jitter = np.random.default_rng(seed).normal(0, 0.02, (chain_count, density.size))
    starts = density.peak(seed, f"{task}, start") + jitter
    chains = (1 - np.abs(1 - np.abs(starts)))[:, None]  # reflected into the cube
    steps = plan.steps_per_round
    for done in range(1, plan.most_rounds + 1):
        if algorithm == "dream":
            runs = steps * chain_count
            more = dream_chains(one_at_a_time(density), chains[:, -1], runs, seed + done)[:, 1:]
        else:
            more = emcee_chains(density, chains[:, -1], steps, seed + done)
        chains = np.concatenate([chains, more], axis=1)
        advance(task, done / plan.most_rounds)
        if done >= _FEWEST_ROUNDS:
            kept = untrapped(chains[:, chains.shape[1] // 2 :], density)
            limit = CONVERGED_R_HAT if done >= plan.usual_rounds else (1 + CONVERGED_R_HAT) / 2
            if r_hat(kept) < limit:
                break
    advance(task, 1.0)
    draws = kept.reshape(-1, density.size)
    points = draws[np.linspace(0, len(draws) - 1, sets).astype(int)]
    return Posterior(points[:, :-2], density.errors(points), r_hat(kept))


def untrapped(chains: Floats, log_density: BatchFunction) -> Floats:
    """Leave out the chains that are stuck on a far lower peak (Vrugt et al. 2009)."""
    thinned = chains[:, :: max(chains.shape[1] // 40, 1)]
    levels = np.array([log_density(chain).mean() for chain in thinned])
    low, high = np.quantile(levels, [0.25, 0.75])
    return np.asarray(chains[levels >= low - max(2 * (high - low), _LEAST_TRAP)])


def r_hat(chains: Floats) -> float:
    """The largest split-chain statistic of Gelman and Rubin, for `chains[chain, step, axis]`."""
    steps = chains.shape[1] // 2
    halves = np.concatenate([chains[:, :steps], chains[:, -steps:]])
    within = halves.var(axis=1, ddof=1).mean(axis=0)
    between = halves.mean(axis=1).var(axis=0, ddof=1)
    return float(np.sqrt((steps - 1) / steps + between / np.maximum(within, 1e-300)).max())
