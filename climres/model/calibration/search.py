"""Finding the best point, by one of two searches.

In the hybrid search, a gradient method descends from starts that are the same for every seed. Then
spotpy searches the whole cube, and its best point is polished too. That point wins only where it is
clearly better. In the other search, spotpy makes every run.
"""

import contextlib
from typing import NamedTuple

import numpy as np

from climres.core.compiled import Floats
from climres.core.progress import advance
from climres.model.calibration.samplers import ALGORITHMS, UNAIDED_ALGORITHMS, BatchFunction

_RUNS_PER_AXIS = 1500
_SEARCH_SHARE = 0.05
"""The share of the model runs that spotpy gets in the hybrid search."""
_FEWEST_SEARCH_RUNS = 25
_SCREENING_SHARE = 0.025
"""The share of the model runs spent on Sobol points, of which the best become starts."""
_RUNS_PER_START_AND_AXIS = 100
_FIRST_STEPS = 25
_FINALIST_SHARE = 0.3
_MOST_STEPS = 150
_FIRST_STRIDE = 0.1
"""The length of a descent's first step. A longer one tends to end in a corner of the cube."""
_NUDGE = 1e-7
_STILL_FALLING = 0.98
"""A polish that takes the loss below this share of what it was is repeated."""
_CLEARLY_BETTER = 0.01
"""The share of the loss by which a point that depends on the seed must win."""
_LATE_SHARE = 0.2
_LATE_GAIN = 0.005
"""spotpy alone has not settled if that last share of its runs lowers the loss by more than this."""
_SEEDS_APART = 1000
_RUNS_PER_REPORT = 250


class Candidate(NamedTuple):
    loss: float
    point: Floats


class Optimum(NamedTuple):
    point: Floats
    history: Floats
    """Rows of (model runs so far, best loss): each improvement, then the end of the search."""
    converged: bool
    loss: float
    others: list[Candidate]
    """Where the other descents, or spotpy's other starts, ended."""
    samples: list[Candidate]
    """Every run of spotpy's, in order."""


class _OutOfRunsError(Exception):
    pass


class _Tracker:
    """Counts the runs, and keeps the best of them since `restart`."""

    def __init__(self, loss: BatchFunction, size: int, runs: int, task: str):
        self._loss = loss
        self._runs = runs
        self._task = task
        self.allowed = runs
        self.made = 0
        self.history: list[tuple[int, float]] = []
        self.samples: list[Candidate] = []
        self.best = Candidate(np.inf, np.full(size, 0.5))

    def restart(self, start: Candidate) -> None:
        self._report()
        self.best = start

    def _report(self) -> None:
        advance(self._task, min(self.made / self._runs, 0.99))

    def sample(self, point: Floats) -> float:
        """Make one run for spotpy, and keep it."""
        loss = float(self(point[None])[0])
        self.samples.append(Candidate(loss, point))
        if len(self.samples) % _RUNS_PER_REPORT == 0:
            self._report()
        return loss

    def __call__(self, points: Floats) -> Floats:
        if self.made + len(points) > self.allowed:
            raise _OutOfRunsError
        self.made += len(points)
        losses = self._loss(points)
        least = losses.argmin()
        if losses[least] < self.best.loss:
            self.best = Candidate(float(losses[least]), points[least].copy())
            if not self.history or self.best.loss < self.history[-1][1]:
                self.history.append((self.made, self.best.loss))
        return losses


def allowed_runs(max_runs: int | None, size: int) -> int:
    """The model runs that a search over `size` terms may take."""
    return max_runs or _RUNS_PER_AXIS * max(size, 2)


def minimise(
    loss: BatchFunction, size: int, algorithm: str, max_runs: int | None, seed: int, task: str
) -> Optimum:
    """The point of the unit cube with the least `loss`, by the hybrid search."""
    runs = allowed_runs(max_runs, size)
    tracker = _Tracker(loss, size, runs, task)
    tracker(tracker.best.point[None])
    ends, settled = [tracker.best], [True]
    if size:
        search_runs = max(int(_SEARCH_SHARE * runs), _FEWEST_SEARCH_RUNS)
        tracker.allowed = runs - 2 * search_runs
        polished = [_polish(tracker, start) for start in _finalists(tracker, size, runs)]
        polished.sort(key=lambda result: result[0].loss)

        tracker.allowed = tracker.made + search_runs
        tracker.restart(ends[0])
        with contextlib.suppress(_OutOfRunsError):
            ALGORITHMS[algorithm](tracker.sample, size, search_runs, seed)
        tracker.allowed = runs
        polished.append(_polish(tracker, tracker.best))
        ends, settled = [end for end, _ in polished], [done for _, done in polished]
    advance(task, 1.0)
    fixed, searched = ends[0], ends[-1]
    winner = -1 if searched.loss < fixed.loss - _CLEARLY_BETTER * abs(fixed.loss) else 0
    best = ends[winner]
    others = [end for end, done in zip(ends, settled, strict=True) if done and end is not best]
    improvements = [row for row in tracker.history if row[1] >= best.loss]
    history = np.array([*improvements, (tracker.made, best.loss)])
    return Optimum(best.point, history, settled[winner], best.loss, others, tracker.samples)


def minimise_by_spotpy(
    loss: BatchFunction, size: int, algorithm: str, max_runs: int | None, seed: int, task: str
) -> Optimum:
    """The best of `max_runs` runs of spotpy's. An algorithm that stops early starts afresh."""
    if not size:
        return minimise(loss, size, algorithm, max_runs, seed, task)
    runs = allowed_runs(max_runs, size)
    tracker = _Tracker(loss, size, runs, task)
    nothing, ends = tracker.best, list[Candidate]()
    while tracker.made < runs:
        tracker.restart(nothing)
        left = max(runs - tracker.made, _RUNS_PER_START_AND_AXIS)
        with contextlib.suppress(_OutOfRunsError):
            search = UNAIDED_ALGORITHMS[algorithm]
            search(tracker.sample, size, left, seed + _SEEDS_APART * len(ends))
        ends.append(tracker.best)
    advance(task, 1.0)
    best, *others = sorted(ends, key=lambda end: end.loss)
    earlier = min(least for made, least in tracker.history if made <= (1 - _LATE_SHARE) * runs)
    settled = runs >= _RUNS_PER_START_AND_AXIS * size and earlier - best.loss <= _LATE_GAIN
    history = np.array([*tracker.history, (runs, best.loss)])
    return Optimum(best.point, history, settled, best.loss, others, tracker.samples)


def _finalists(tracker: _Tracker, size: int, runs: int) -> list[Candidate]:
    """Descend a little way from the best of a Sobol set, and keep those that lead."""
    from scipy.stats.qmc import Sobol

    doublings = int(np.log2(max(_SCREENING_SHARE * runs, 8)))
    points = Sobol(size, scramble=False).random_base2(doublings)[1:]  # the first is a corner
    losses = np.concatenate([tracker(batch) for batch in np.array_split(points, doublings)])
    count = max(runs // (_RUNS_PER_START_AND_AXIS * (size + 1)), 1)
    ends = []
    for k in np.argsort(losses, kind="stable")[:count]:
        tracker.restart(Candidate(float(losses[k]), points[k]))
        with contextlib.suppress(_OutOfRunsError):
            _descend(tracker, _FIRST_STEPS)
        ends.append(tracker.best)
    ends.sort(key=lambda end: end.loss)
    return ends[: max(round(_FINALIST_SHARE * count), 1)]


def _polish(tracker: _Tracker, start: Candidate) -> tuple[Candidate, bool]:
    """Where descents from `start` end, and whether the runs sufficed to finish one."""
    tracker.restart(start)
    settled, before = False, np.inf
    with contextlib.suppress(_OutOfRunsError):
        while not settled or 0 < tracker.best.loss < _STILL_FALLING * before:
            before = tracker.best.loss
            _descend(tracker, _MOST_STEPS)
            settled = True
    return tracker.best, settled


def _descend(tracker: _Tracker, steps: int) -> None:
    """L-BFGS-B from the tracker's best point. The runs for each gradient are one batch."""
    from scipy.optimize import fmin_l_bfgs_b

    size = tracker.best.point.size
    scale = abs(tracker.best.loss) or 1.0
    one_axis_each = np.vstack([np.zeros(size), np.eye(size)])

    def value_and_slope(strides: Floats) -> tuple[float, Floats]:
        point = np.minimum(strides * _FIRST_STRIDE, 1.0)
        nudge = np.where(point < 0.5, _NUDGE, -_NUDGE)
        losses = tracker(point + one_axis_each * nudge) / scale
        # KGE's distance comes to a point at a perfect fit. Its square does not.
        values = losses * np.abs(losses)
        return values[0], (values[1:] - values[0]) / nudge * _FIRST_STRIDE

    fmin_l_bfgs_b(
        value_and_slope,
        tracker.best.point / _FIRST_STRIDE,
        bounds=[(0.0, 1 / _FIRST_STRIDE)] * size,
        m=20,
        factr=1e-6 / np.finfo(float).eps,
        pgtol=1e-8,
        maxfun=steps,
    )
