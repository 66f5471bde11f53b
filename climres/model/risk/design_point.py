"""Methods around the most probable point of failure, in standard normal space."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from climres.core.compiled import Floats
from climres.model.risk.limit_state import Estimate, LimitState, NoResultError, derivatives, hessian

FARTHEST = 37.0
"""Beyond this many deviations, a chance is no longer a number."""
_STEP = 1e-5
_MOST_PASSES = 300
_LENGTHS = 0.5 ** np.arange(12)
_MOST_RESTARTS = 8
_NEGLIGIBLE = 1e-3
"""A design point that is this much less likely than the nearest does not matter."""


class DesignPoint(NamedTuple):
    u: Floats
    slope: Floats

    @property
    def beta(self) -> float:
        """The reliability index, which is negative where the medians already fail."""
        return float(-self.u @ self.slope / math.sqrt(self.slope @ self.slope))


def design_points(state: LimitState) -> list[DesignPoint]:
    """The design points that matter, the nearest first.

    A search from the medians can end at a saddle, or miss another way of failing. So it starts
    again from each probe that lies beyond the surface, yet behind no point found so far.
    """
    points = [_search(state, np.zeros(state.size))]
    side, directions = math.copysign(1, points[0].beta), _directions(state.size)
    tried = np.zeros(directions.shape[1], bool)
    for _ in range(_MOST_RESTARTS):
        nearest = abs(points[0].beta)
        reach = math.sqrt(nearest**2 - 2 * math.log(_NEGLIGIBLE))
        points = [point for point in points if abs(point.beta) <= reach]
        if (start := _unexplained(state, side, points, directions, tried, nearest, reach)) is None:
            break
        with suppress(NoResultError):
            result = _search(state, start)
            if side * result.beta > 0 and all(math.dist(result.u, p.u) > 0.1 for p in points):
                points = sorted([*points, result], key=lambda point: abs(point.beta))
    return points


def form(state: LimitState) -> Estimate:
    """First order at the design point: AFOSM. `importance` is each variable's share."""
    nearest, *others = design_points(state)
    point = (float(x[0]) for x in state.physical(nearest.u[:, None]))
    result = Estimate.of_beta(
        nearest.beta,
        design_point=dict(zip(state.names, point, strict=True)),
        importance=dict(zip(state.names, state.shares(nearest.slope).tolist(), strict=True)),
    )
    return _noting(result, others)


def sorm(state: LimitState) -> Estimate:
    """FORM corrected for curvature (Breitung 1984); for a negative index, on the safe side."""
    nearest, *others = design_points(state)
    (u, slope), beta = nearest, nearest.beta
    plane = linalg.null_space(slope[None])
    bend = plane.T @ hessian(state.g_normal, u) @ plane / np.linalg.norm(slope)
    if (
        not np.isfinite(bend).all()
        or ((brackets := 1 + beta * np.linalg.eigvalsh(bend)) <= 0).any()
    ):
        raise NoResultError("does not apply: the failure surface bends too sharply to the origin.")
    if (tail := special.ndtr(-abs(beta)) / np.sqrt(brackets.prod())) > 1:
        raise NoResultError("does not apply: its correction for curvature exceeds certainty.")
    return _noting(Estimate.of_risk(tail if beta >= 0 else 1 - tail), others)


def _noting(result: Estimate, others: list[DesignPoint]) -> Estimate:
    if not others:
        return result
    note = f"it leaves out another design point, at beta {others[0].beta:.3g}. Use sampling."
    return replace(result, note=note)


@cache
def _directions(size: int) -> Floats:
    """Each axis both ways, and a fixed scatter between."""
    between = 48 if size > 1 else 0
    scatter = np.random.default_rng(0).standard_normal((size, between))
    return np.hstack([np.eye(size), -np.eye(size), scatter / np.linalg.norm(scatter, axis=0)])


def _unexplained(
    state: LimitState,
    side: float,
    points: list[DesignPoint],
    directions: Floats,
    tried: np.ndarray,
    nearest: float,
    reach: float,
) -> Floats | None:
    for radius in (0.5 * nearest, 0.99 * nearest, min(reach, FARTHEST)):
        probes = radius * directions
        open_ = ~tried & (side * state.g_normal(probes) < 0)
        for point in points if radius > nearest else ():
            open_ &= point.u @ probes < 0.8 * point.u @ point.u
        if open_.any():
            chosen = int(open_.argmax())
            tried |= directions[:, chosen] @ directions > 0.9
            return np.asarray(probes[:, chosen])
    return None


def _search(state: LimitState, u: Floats) -> DesignPoint:
    """Hasofer-Lind-Rackwitz-Fiessler steps, with a line search."""
    value, slope = derivatives(state.g_normal, u, _STEP)
    if not slope.any():  # level here, so start beside it
        u = u + np.linspace(0.3, 0.7, state.size)
        value, slope = derivatives(state.g_normal, u, _STEP)
    for _ in range(_MOST_PASSES):
        steepness = math.sqrt(slope @ slope)
        if not 0 < steepness < math.inf or not math.isfinite(value):
            raise NoResultError(
                "did not converge: the limit state is flat or undefined on the way."
            )
        target = (slope @ u - value) / steepness**2 * slope
        move, distance = target - u, math.sqrt(target @ target)
        if move @ move < 1e-8 and abs(value) < 1e-6 * steepness:
            return DesignPoint(target, slope)
        if distance > FARTHEST:
            if u @ u > (FARTHEST - 1) ** 2:
                raise NoResultError("did not converge: no failure point lies within 37 deviations.")
            move = target * FARTHEST / distance - u
        penalty = 2 * max(math.sqrt(u @ u), distance) / steepness
        merit = u @ u / 2 + penalty * abs(value)
        ahead = derivatives(state.g_normal, u + move, _STEP)
        if not (u + move) @ (u + move) / 2 + penalty * abs(ahead[0]) < merit - 0.1 * move @ move:
            trials = u[:, None] + move[:, None] * _LENGTHS
            merits = np.sum(trials**2, axis=0) / 2 + penalty * np.abs(state.g_normal(trials))
            move = move * _LENGTHS[np.argmin(np.nan_to_num(merits, nan=np.inf))]
            ahead = derivatives(state.g_normal, u + move, _STEP)
        u, (value, slope) = u + move, ahead
    raise NoResultError(f"did not converge in {_MOST_PASSES} passes.")
