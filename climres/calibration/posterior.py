"""An ensemble of parameter sets that all fit the record, drawn by DREAM."""

from typing import NamedTuple

import numpy as np

from climres.calibration.problem import Problem
from climres.calibration.residuals import MOST_PERSISTENCE, Errors, Likelihood
from climres.calibration.samplers import Function, dream_chains
from climres.calibration.search import minimise
from climres.compiled import Floats
from climres.progress import advance

CONVERGED_R_HAT = 1.2
_STEPS_PER_ROUND = 500
_USUAL_ROUNDS = 12
_MOST_ROUNDS = 30
_LEAST_TRAP = 5
"""In log density: a chain nearer than this to the others is not taken as trapped."""


class Posterior(NamedTuple):
    points: Floats
    errors: list[Errors]
    r_hat: float
    """The largest over the parameters. Near 1, the chains agree."""


def sample_posterior(
    problem: Problem, likelihood: Likelihood, sets: int, seed: int, task: str
) -> Posterior:
    """Run the chains from the most likely point until they agree, and thin their second half."""
    size = len(problem.space.axes)
    size_with_errors = size + 2  # a point ends with the errors' power and persistence

    def evaluate(point: Floats) -> tuple[float, Errors]:
        vector, roughness = problem.space.decode(point[:size])
        power, persistence = point[size], MOST_PERSISTENCE * point[size + 1]
        log_likelihood, sd = likelihood(problem.flow(vector), power, persistence)
        return log_likelihood - roughness / 2, Errors(power, persistence, sd)

    def log_density(point: Floats) -> float:
        density, _ = evaluate(point)
        return density

    def errors_at(point: Floats) -> Errors:
        _, errors = evaluate(point)
        return errors

    def loss(point: Floats) -> float:
        return -log_density(point)

    peak = minimise(
        loss, size_with_errors, "sceua", max_runs=None, seed=seed, task=f"{task}, start"
    )
    count = max(8, size_with_errors)
    jitter = np.random.default_rng(seed).normal(0, 0.02, (count, size_with_errors))
    chains = (1 - np.abs(1 - np.abs(peak.point + jitter)))[:, None]  # reflected into the cube
    for done in range(1, _MOST_ROUNDS + 1):
        more = dream_chains(log_density, chains[:, -1], _STEPS_PER_ROUND * count, seed + done)
        chains = np.concatenate([chains, more[:, 1:]], axis=1)
        kept = untrapped(chains[:, chains.shape[1] // 2 :], log_density)
        advance(task, done / _MOST_ROUNDS)
        # An early stop must be well within the limit.
        limit = CONVERGED_R_HAT if done >= _USUAL_ROUNDS else (1 + CONVERGED_R_HAT) / 2
        if done >= 3 and r_hat(kept) < limit:
            break
    advance(task, 1.0)
    draws = kept.reshape(-1, size_with_errors)
    points = draws[np.linspace(0, len(draws) - 1, sets).astype(int)]
    return Posterior(points[:, :size], [errors_at(point) for point in points], r_hat(kept))


def untrapped(chains: Floats, log_density: Function) -> Floats:
    """Without the chains that are stuck on a far lower peak (Vrugt et al. 2009)."""
    thinned = chains[:, :: max(chains.shape[1] // 40, 1)]
    levels = np.array([np.mean([log_density(point) for point in chain]) for chain in thinned])
    low, high = np.quantile(levels, [0.25, 0.75])
    return np.asarray(chains[levels >= low - max(2 * (high - low), _LEAST_TRAP)])


def r_hat(chains: Floats) -> float:
    """The largest split-chain statistic of Gelman and Rubin, for `chains[chain, step, axis]`."""
    steps = chains.shape[1] // 2
    halves = np.concatenate([chains[:, :steps], chains[:, -steps:]])
    within = halves.var(axis=1, ddof=1).mean(axis=0)
    between = halves.mean(axis=1).var(axis=0, ddof=1)
    return float(np.sqrt((steps - 1) / steps + between / np.maximum(within, 1e-300)).max())
