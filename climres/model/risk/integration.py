"""Direct integration: exact along straight lines through the failure region, and numerical across.

Parallel lines suit one smooth surface. Rays from the origin suit any other. Either is run on two
different grids, which must agree.
"""

from collections.abc import Callable
from contextlib import suppress
from itertools import product

import numpy as np
from scipy import linalg, special, stats

from climres.core.compiled import Floats
from climres.model.risk.design_point import FARTHEST, DesignPoint, design_points
from climres.model.risk.limit_state import Estimate, LimitState, NoResultError
from climres.model.risk.variables import normal_nodes

_NODES = {1: 1, 2: 120, 3: 40, 4: 16, 5: 9, 6: 6}
"""How many parallel lines lie across each direction but one, by the number of variables."""
_RAYS = 2**14
_AGREEMENT = 0.005
_HALVINGS = 36


def integration(state: LimitState) -> Estimate:
    if state.size not in _NODES:
        raise NoResultError(f"does not apply: it takes up to {max(_NODES)} variables.")
    points: list[DesignPoint] = []
    with suppress(NoResultError):
        points = design_points(state)
    nearest = abs(points[0].beta) if points else 0.0
    reach = min(nearest + 9, FARTHEST)
    # Steps just beyond each design point keep a narrow band of failure from being missed.
    marks = [abs(point.beta) + past for point in points for past in (1e-4, 1e-2, 0.1)]
    if len(points) == 1:
        nodes, steps = _NODES[state.size], 10 + 400 // state.size**2
        fine, coarse = (
            _parallel(state, points[0].slope, n, np.union1d(np.linspace(0, reach, m), marks))
            for n, m in ((nodes, steps), (-(-2 * nodes // 3), steps - 3))
        )
        if abs(fine - coarse) <= _AGREEMENT * fine:
            return Estimate.of_risk(fine)
    one, other = (
        _rays(state, seed, np.union1d(np.linspace(0, reach, 60 + 7 * seed), marks))
        for seed in (0, 1)
    )
    if abs(one - other) > 2 * _AGREEMENT * one:
        raise NoResultError(f"did not converge: two grids give {other:.3g} and {one:.3g}.")
    return Estimate.of_risk((one + other) / 2)


def _parallel(state: LimitState, slope: Floats, nodes: int, t: Floats) -> float:
    points, weights = normal_nodes(nodes)
    grid = np.array(list(product(range(nodes), repeat=state.size - 1)), dtype=int)
    origins = linalg.null_space(slope[None]) @ points[grid].T
    directions = np.broadcast_to(slope[:, None] / np.linalg.norm(slope), origins.shape)
    halves = (
        _along(
            state,
            origins,
            sign * directions,
            t,
            lambda t: special.ndtr(-t),
            weights[grid].prod(axis=1),
        )
        for sign in (1, -1)
    )
    return _checked(*np.sum(list(halves), axis=0))


def _rays(state: LimitState, seed: int, t: Floats) -> float:
    if state.size == 2:
        angle = 2 * np.pi * (np.arange(_RAYS) + 0.25 + seed / 2) / _RAYS
        directions = np.array([np.cos(angle), np.sin(angle)])
    else:
        directions = special.ndtri(stats.qmc.Sobol(state.size, seed=seed).random(_RAYS)).T
        directions /= np.linalg.norm(directions, axis=0)
    weights = np.full(_RAYS, 1 / _RAYS)
    return _checked(
        *_along(state, 0 * directions, directions, t, stats.chi(state.size).sf, weights)
    )


def _along(
    state: LimitState,
    origins: Floats,
    directions: Floats,
    t: Floats,
    beyond: Callable[[Floats], Floats],
    weights: Floats,
) -> tuple[float, float]:
    """The chance of failure, and of an undefined state, on half-lines that start at t = 0."""

    def values(lines: np.ndarray, at: Floats) -> Floats:
        return state.g_normal(
            (origins[:, lines] + directions[:, lines] * at).clip(-FARTHEST, FARTHEST)
        )

    lines = np.arange(weights.size)
    margins = values(np.repeat(lines, t.size), np.tile(t, lines.size)).reshape(lines.size, -1)
    failed, tails = margins < 0, beyond(t)
    line, step = np.nonzero(np.diff(failed))
    low, high, entering = t[step], t[step + 1], ~failed[line, step]
    for _ in range(_HALVINGS if line.size else 0):
        middle = (low + high) / 2
        passed = (values(line, middle) < 0) == entering
        low, high = np.where(passed, low, middle), np.where(passed, middle, high)
    risk = weights @ failed[:, 0] * tails[0] + weights[line] @ (
        np.where(entering, 1, -1) * beyond(low)
    )
    return float(risk), float(weights @ np.isnan(margins) @ -np.diff(tails, append=0))


def _checked(risk: float, undefined: float) -> float:
    if undefined > 1e-3 * risk:
        raise NoResultError("does not apply: the limit state is undefined for likely values.")
    return float(np.clip(risk, 0, 1))
