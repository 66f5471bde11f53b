"""Monte Carlo: plain, or around the design points."""

import numpy as np
from scipy import special

from climres.core.compiled import Floats
from climres.model.risk.design_point import design_points
from climres.model.risk.limit_state import Estimate, LimitState, NoResultError

_BLOCK = 20_000


def monte_carlo(state: LimitState) -> Estimate:
    return _sampled(state, np.zeros((1, state.size)))


def importance_sampling(state: LimitState) -> Estimate:
    """Draws shared equally among the design points."""
    points = design_points(state)
    if points[0].beta <= 0:  # failure is not rare
        return monte_carlo(state)
    return _sampled(state, np.array([point.u for point in points]))


def _sampled(state: LimitState, centres: Floats) -> Estimate:
    rng, count = np.random.default_rng(state.seed), state.samples
    halves = np.sum(centres**2, axis=1, keepdims=True) / 2
    total = squares = 0.0
    for done in range(0, count, _BLOCK):
        u = rng.standard_normal((state.size, min(_BLOCK, count - done)))
        if centres.any():
            u += centres[rng.integers(len(centres), size=u.shape[1])].T
        values = state.g_normal(u)
        if np.isnan(values).any():
            raise NoResultError("does not apply: the limit state is undefined at some draws.")
        # The weights are kept near 1, so that their squares do not vanish for a very rare failure.
        density = special.logsumexp(centres @ u[:, values < 0] - halves, axis=0, b=1 / len(centres))
        weights = np.exp(halves.min() - density)
        total, squares = total + weights.sum(), squares + weights @ weights
    if not total:
        raise NoResultError(f"no failure in {count:,} draws: the risk is below {3 / count:.1g}.")
    mean, scale = total / count, float(np.exp(-halves.min()))
    error = scale * np.sqrt(max(squares / count - mean**2, 0) / count)
    return Estimate.of_risk(min(scale * mean, 1.0), error)
