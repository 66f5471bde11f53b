"""Methods that estimate the mean and variance of the limit state, and take it as normal."""

from itertools import combinations, product

import numpy as np

from climres.core.compiled import Floats
from climres.model.risk.limit_state import Estimate, LimitState, NoResultError, derivatives, hessian

_STEP = 1e-4
_MOST_CORNER_VARIABLES = 18


def mfosm(state: LimitState) -> Estimate:
    """First order at the means."""
    value, slope = derivatives(state.g_standard, np.zeros(state.size), _STEP)
    return Estimate.of_moments(value, float(slope @ state.correlation @ slope))


def second_order(state: LimitState) -> Estimate:
    """The mean to second order, with the first-order variance."""
    first = mfosm(state).details
    bend = np.sum(hessian(state.g_standard, np.zeros(state.size)) * state.correlation) / 2
    return Estimate.of_moments(first["mean"] + bend, first["sd"] ** 2)


def response_surface(state: LimitState) -> Estimate:
    """First order on a quadratic through the centre, ±1 deviation on each axis, and the corners."""
    axes = np.eye(state.size)
    pairs = list(combinations(range(state.size), 2))
    corners = [a * axes[i] + b * axes[j] for i, j in pairs for a, b in product((1, -1), repeat=2)]
    z: Floats = np.vstack([np.zeros(state.size), axes, -axes, *corners]).T
    if not np.isfinite(values := state.g_standard(z)).all():
        raise NoResultError("does not apply: the limit state is undefined near the means.")
    terms = np.vstack([np.ones(z.shape[1]), z, z**2, *(z[i] * z[j] for i, j in pairs)])
    fitted = np.linalg.lstsq(terms.T, values)[0]
    slope = fitted[1 : state.size + 1]
    slope[np.abs(slope) < 1e-13 * np.abs(values).max()] = 0
    return Estimate.of_moments(fitted[0], slope @ state.correlation @ slope)


def rosenblueth(state: LimitState) -> Estimate:
    """Two points for each variable, which keep three of its moments (Rosenblueth 1981)."""
    if state.size > _MOST_CORNER_VARIABLES:
        raise NoResultError(f"does not apply: {state.size} variables have too many corners.")
    skew = np.array([variable.moments[2] for variable in state.variables])[:, None]
    if not np.isfinite(skew).all() or (state.correlated and np.abs(skew).max() > 1e-9):
        raise NoResultError(
            "does not apply: it needs finite skews, and none if there is correlation."
        )
    signs = np.array(list(product((1.0, -1.0), repeat=state.size))).T
    reach = np.sqrt(1 + skew**2 / 4)
    weights = np.prod((1 - signs * skew / (2 * reach)) / 2, axis=0)
    weights *= 1 + np.sum(signs * (np.triu(state.correlation, 1) @ signs), axis=0)
    values = state.g_standard(skew / 2 + signs * reach)
    mean = weights @ values
    return Estimate.of_moments(mean, weights @ (values - mean) ** 2)
