"""Methods around the most probable point of failure, in standard normal space."""

import math

import numpy as np
from scipy import linalg, special

from climres.compiled import Floats
from climres.risk.limit_state import Estimate, LimitState, NoResultError, derivatives, hessian

_STEP = 1e-5
_MOST_PASSES = 300
_FARTHEST = 37.0
"""Beyond this many deviations, a chance is no longer a number."""
_LENGTHS = 0.5 ** np.arange(12)


def design_point(state: LimitState) -> tuple[Floats, Floats]:
    """The point and the gradient there: Hasofer-Lind-Rackwitz-Fiessler steps with a line search."""
    u = np.zeros(state.size)
    value, slope = derivatives(state.g_normal, u, _STEP)
    if not slope.any():  # level at the medians, so start beside them
        u = np.linspace(0.3, 0.7, state.size)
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
            return target, slope
        if distance > _FARTHEST:
            if u @ u > (_FARTHEST - 1) ** 2:
                raise NoResultError("did not converge: no failure point lies within 37 deviations.")
            move = target * _FARTHEST / distance - u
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


def form(state: LimitState) -> Estimate:
    """First order at the design point: AFOSM. `importance` is each variable's share."""
    u, slope = design_point(state)
    point = (float(x[0]) for x in state.physical(u[:, None]))
    shares = state.shares(slope)
    return Estimate.of_beta(
        _beta(u, slope),
        design_point=dict(zip(state.names, point, strict=True)),
        importance=dict(zip(state.names, shares.tolist(), strict=True)),
    )


def sorm(state: LimitState) -> Estimate:
    """FORM corrected for curvature (Breitung 1984); for a negative index, on the safe side."""
    u, slope = design_point(state)
    beta, plane = _beta(u, slope), linalg.null_space(slope[None])
    bend = plane.T @ hessian(state.g_normal, u) @ plane / np.linalg.norm(slope)
    if (
        not np.isfinite(bend).all()
        or ((brackets := 1 + beta * np.linalg.eigvalsh(bend)) <= 0).any()
    ):
        raise NoResultError("does not apply: the failure surface bends too sharply to the origin.")
    if (tail := special.ndtr(-abs(beta)) / np.sqrt(brackets.prod())) > 1:
        raise NoResultError("does not apply: its correction for curvature exceeds certainty.")
    return Estimate.of_risk(tail if beta >= 0 else 1 - tail)


def _beta(u: Floats, slope: Floats) -> float:
    """Negative where the medians already fail."""
    return float(-u @ slope / math.sqrt(slope @ slope))
