"""Finding the best point: a global search by spotpy, then a local polish."""

import contextlib
from typing import NamedTuple

import numpy as np

from climres.calibration.samplers import ALGORITHMS, Function
from climres.compiled import Floats
from climres.progress import advance

_RUNS_PER_AXIS = 1500
_GLOBAL_SHARE = 0.7
_STILL_FALLING = 0.98
"""A polish that takes the loss below this share of what it was is repeated."""


class Optimum(NamedTuple):
    point: Floats
    history: Floats
    """Rows of (model runs so far, best loss): each improvement, then the end of the search."""
    converged: bool


class _OutOfRunsError(Exception):
    pass


class _Tracker:
    """Counts the runs, and keeps the best of them."""

    def __init__(self, loss: Function, size: int, runs: int, task: str):
        self._loss = loss
        self._runs = runs
        self._task = task
        self.allowed = runs
        self.made = 0
        self.point = np.full(size, 0.5)
        self.best = np.inf
        self.history: list[tuple[int, float]] = []

    def __call__(self, point: Floats) -> float:
        if self.made >= self.allowed:
            raise _OutOfRunsError
        self.made += 1
        if self.made % 250 == 0:
            advance(self._task, self.made / self._runs)
        loss = self._loss(point)
        if loss < self.best:
            self.point, self.best = point.copy(), loss
            self.history.append((self.made, loss))
        return loss


def allowed_runs(max_runs: int | None, size: int) -> int:
    """The model runs that a search over `size` terms may take."""
    return max_runs or _RUNS_PER_AXIS * max(size, 2)


def minimise(
    loss: Function, size: int, algorithm: str, max_runs: int | None, seed: int, task: str
) -> Optimum:
    """The point of the unit cube with the least `loss`, within `max_runs` calls of it."""
    runs = allowed_runs(max_runs, size)
    tracker = _Tracker(loss, size, runs, task)
    tracker(tracker.point)
    converged = size == 0
    if size:
        tracker.allowed = int(_GLOBAL_SHARE * runs)
        with contextlib.suppress(_OutOfRunsError):
            ALGORITHMS[algorithm](tracker, size, tracker.allowed, seed)
        tracker.allowed = runs
        with contextlib.suppress(_OutOfRunsError):
            before = np.inf
            while 0 < tracker.best < _STILL_FALLING * before or not converged:
                before = tracker.best
                _polish(tracker, size)
                converged = True
    advance(task, 1.0)
    history = np.array([*tracker.history, (tracker.made, tracker.best)])
    return Optimum(tracker.point, history, converged)


def _polish(tracker: _Tracker, size: int) -> None:
    from scipy.optimize import minimize

    bounds = [(0.0, 1.0)] * size
    scale = abs(tracker.best) or 1.0

    def smooth(point: Floats) -> float:
        """KGE's distance comes to a point at a perfect fit. Its square does not."""
        loss = tracker(point) / scale
        return loss * abs(loss)

    minimize(
        smooth,
        tracker.point,
        method="L-BFGS-B",
        bounds=bounds,
        options={"ftol": 1e-7, "maxcor": 30},
    )
