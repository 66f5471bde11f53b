"""spotpy's samplers, run quietly and repeatably on the unit cube.

The samplers are spotpy's own. Their bookkeeping is not: it prints, reseeds the global random
generators, can lose the best point, and costs several times as much as a compiled model run.
"""

import contextlib
import io
import random
import threading
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np

from climres.compiled import Floats

Function = Callable[[Floats], float]

_GLOBAL_STATE = threading.RLock()
_HARMONICS = 6
_NEVER = -1.0
"""A convergence limit that spotpy's DREAM cannot reach, so that it does not stop by itself."""


def sceua(loss: Function, size: int, runs: int, seed: int) -> None:
    """Shuffled complex evolution (Duan et al. 1992). It stops once the search stalls."""
    with _sampler("sceua", loss, size, seed) as sampler:
        # spotpy counts a run up to twice, so its own limit is set out of the way.
        sampler.sample(3 * runs, ngs=4, kstop=5, pcento=0.5, peps=1e-3)


def dds(loss: Function, size: int, runs: int, seed: int) -> None:
    """Dynamically dimensioned search (Tolson and Shoemaker 2007). It spends all its runs."""
    with _sampler("dds", lambda point: -loss(point), size, seed) as sampler:
        sampler.sample(runs // 3, trials=3)


def dream(loss: Function, size: int, runs: int, seed: int) -> None:
    """DREAM (Vrugt et al. 2009) as an optimiser: chains that climb ever more strictly."""

    def sharpened(point: Floats) -> float:
        return -50 * float(np.log(loss(point) + 1e-12))

    starts = np.random.default_rng(seed).uniform(size=(max(7, size), size))
    for stage in range(4):
        chains = dream_chains(sharpened, starts, runs // 4, seed + stage)
        # The worse half restarts from the better half's past, so that no chain stays trapped.
        order = np.argsort([loss(point) for point in chains[:, -1]])
        starts, half = chains[order, -1], len(order) // 2
        starts[-half:] = chains[order[:half], chains.shape[1] // 2]


ALGORITHMS: dict[str, Callable[[Function, int, int, int], None]] = {
    "sceua": sceua,
    "dds": dds,
    "dream": dream,
}


def dream_chains(log_density: Function, starts: Floats, runs: int, seed: int) -> Floats:
    """`chains[chain, step, axis]` of DREAM from `starts`, of which there must be seven or more."""
    count, size = starts.shape
    steps = max(runs // count, 2)
    with _sampler("dream", log_density, size, seed) as sampler:
        sampler.get_regular_startingpoint = lambda _: starts.copy()
        sampler.get_r_hat = lambda _: np.zeros(size)  # its own takes time quadratic in the steps
        # Test 2 is the Metropolis rule. spotpy's default gives too wide a posterior.
        sampler.sample(
            steps * count, nChains=count, convergence_limit=_NEVER, acceptance_test_option=2
        )
        return np.array(sampler.bestpar[:, :steps])


def fast(function: Function, size: int, seed: int) -> tuple[Floats, Floats]:
    """First-order and total shares of the variance of `function` (Saltelli et al. 1999)."""
    # Fewer runs would give two parameters the same frequency. Without the last term, spotpy would
    # look beyond the end of its spectrum.
    runs_each = 4 * _HARMONICS**2 * max(size, 12) + _HARMONICS + 1
    with _sampler("fast", function, size, seed) as sampler:
        points = sampler.matrix([[0.0, 1.0]] * size, runs_each, _HARMONICS)
        values = np.array([function(point) for point in points])
        shares = sampler.analyze(None, values, size, None, _HARMONICS)
    return np.array(shares["S1"]), np.array(shares["ST"])


@cache
def _unit_cube(size: int) -> Any:
    """spotpy's table of parameters, which takes it as long to make as a third of a search."""
    from spotpy import parameter

    limits = {"step": 0.1, "optguess": 0.5, "minbound": 0, "maxbound": 1}
    return parameter.generate([parameter.Uniform(f"x{k}", 0, 1, **limits) for k in range(size)])


class _Setup:
    """What spotpy asks of a model. The "simulation" is the value of the function."""

    def __init__(self, function: Function, size: int):
        self._function, self._table = function, _unit_cube(size)

    def parameters(self) -> Any:
        table = self._table.copy()
        table["random"] = np.random.uniform(size=table.size)
        return table

    def simulation(self, point: Any) -> list[float]:
        return [self._function(np.array(point, dtype=float))]

    def evaluation(self) -> list[float]:
        return [0.0]


@contextlib.contextmanager
def _sampler(name: str, function: Function, size: int, seed: int) -> Iterator[Any]:
    from spotpy import algorithms

    with _GLOBAL_STATE, contextlib.redirect_stdout(io.StringIO()), np.errstate(all="ignore"):
        numpy_state, python_state = np.random.get_state(), random.getstate()
        try:
            setup = _Setup(function, size)
            sampler = getattr(algorithms, name)(setup, dbformat="noData", random_state=seed % 2**32)
            sampler.parameter = setup.parameters
            sampler.partype = lambda *point: point
            sampler.postprocessing = lambda _run, _point, simulation, **_: simulation[0]
            sampler.final_call = lambda: None
            yield sampler
        finally:
            np.random.set_state(numpy_state)
            random.setstate(python_state)
