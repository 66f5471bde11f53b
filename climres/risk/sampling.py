"""Methods that weigh the failure region itself: by sampling, or by direct integration."""

from contextlib import suppress
from itertools import product

import numpy as np
from scipy import linalg, special

from climres.compiled import Floats
from climres.risk.design_point import design_point
from climres.risk.limit_state import Estimate, LimitState, NoResultError
from climres.risk.variables import normal_nodes

_BLOCK = 20_000
_NODES = {1: 1, 2: 120, 3: 40, 4: 16, 5: 9, 6: 6}
"""Across each direction but one, by the number of variables."""
_AGREEMENT = 0.01


def monte_carlo(state: LimitState) -> Estimate:
    return _sampled(state, np.zeros(state.size))


def importance_sampling(state: LimitState) -> Estimate:
    """Draws centred on the design point. It can miss a second way of failing."""
    u, slope = design_point(state)
    return _sampled(state, u if u @ slope < 0 else 0 * u)


def _sampled(state: LimitState, centre: Floats) -> Estimate:
    rng, count = np.random.default_rng(state.seed), state.samples
    total = squares = 0.0
    for done in range(0, count, _BLOCK):
        u = rng.standard_normal((state.size, min(_BLOCK, count - done)))
        values = state.g_normal(u + centre[:, None] if centre.any() else u)
        if np.isnan(values).any():
            raise NoResultError("does not apply: the limit state is undefined at some draws.")
        weights = np.exp(-centre @ u[:, values < 0])
        total, squares = total + weights.sum(), squares + weights @ weights
    if not total:
        raise NoResultError(f"no failure in {count:,} draws: the risk is below {3 / count:.1g}.")
    mean, scale = total / count, np.exp(-centre @ centre / 2)
    return Estimate.of_risk(
        min(float(scale * mean), 1.0), scale * np.sqrt(max(squares / count - mean**2, 0) / count)
    )


def integration(state: LimitState) -> Estimate:
    """Exact along parallel lines through the failure region, and by quadrature across them."""
    if state.size not in _NODES:
        raise NoResultError(f"does not apply: it takes up to {max(_NODES)} variables.")
    direction: Floats = np.ones(state.size)
    reach = 9.0
    with suppress(NoResultError):
        u, direction = design_point(state)
        reach += float(np.linalg.norm(u))
    direction, nodes = direction / np.linalg.norm(direction), _NODES[state.size]
    fine, coarse = (
        _along_lines(state, direction, min(reach, 37), n) for n in (nodes, -(-2 * nodes // 3))
    )
    if abs(fine - coarse) > _AGREEMENT * fine:
        raise NoResultError(f"did not converge: two grids give {coarse:.3g} and {fine:.3g}.")
    return Estimate.of_risk(fine)


def _along_lines(state: LimitState, direction: Floats, reach: float, nodes: int) -> float:
    points, weights = normal_nodes(nodes)
    grid = np.array(list(product(range(nodes), repeat=state.size - 1)), dtype=int)
    weight = weights[grid].prod(axis=1)
    origins = linalg.null_space(direction[None]) @ points[grid].T

    def values(lines: np.ndarray, t: Floats) -> Floats:
        return state.g_normal((origins[:, lines] + direction[:, None] * t).clip(-37, 37))

    t, lines = np.linspace(-reach, reach, 20 + 400 // state.size**2 * 2), np.arange(len(grid))
    found = values(np.repeat(lines, t.size), np.tile(t, lines.size)).reshape(lines.size, -1)
    failed = found < 0
    line, at = np.nonzero(np.diff(failed))
    low, high, entering = t[at], t[at + 1], ~failed[line, at]
    for _ in range(36 * bool(line.size)):
        middle = (low + high) / 2
        beyond = (values(line, middle) < 0) == entering
        low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
    # Chances are counted from the nearer tail, so that small ones keep their digits.
    signed = np.where(entering, 1, -1) * np.where(low > 0, special.ndtr(-low), -special.ndtr(low))
    at_zero = failed[:, 0] + np.bincount(line, np.where(entering, 1, -1) * (low <= 0), lines.size)
    risk = float(np.clip(weight @ (at_zero + np.bincount(line, signed, lines.size)), 0, 1))
    undefined = weight @ np.isnan(found) @ np.exp(-(t**2) / 2) * (t[1] - t[0]) / np.sqrt(2 * np.pi)
    if undefined > 1e-3 * risk:
        raise NoResultError("does not apply: the limit state is undefined for likely values.")
    return risk
