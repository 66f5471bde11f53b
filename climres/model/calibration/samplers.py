"""spotpy's and emcee's samplers, run quietly and repeatably on the unit cube.

The samplers are the libraries' own. spotpy's bookkeeping is left out: it prints, uses the global
random generators, can lose the best point, and costs more than a compiled model run.
"""

import contextlib
import importlib
import random
import threading
from collections.abc import Callable, Iterator
from functools import cache
from types import SimpleNamespace
from typing import Any

import numpy as np

from climres.core.compiled import Floats

Function = Callable[[Floats], float]
BatchFunction = Callable[[Floats], Floats]
"""Gives a value for each row of `points[point, axis]`."""

_SPOTPY_MODULES = threading.RLock()
_BATCH = 500
_HARMONICS = 6
_RUNS_PER_MEMBER = 100
"""About the runs that SCE-UA needs to converge, for each member of its population."""
_DDS_STEPS = (0.05, 0.02, 0.01, 0.01, 0.005, 0.005, 0.003, 0.002, 0.001, 0.001)
"""As shares of each range. DDS's usual 0.2 finds the valley, but seldom its floor."""
_NEVER = -1.0
"""A convergence limit that spotpy's DREAM cannot reach, so that it does not stop by itself."""


def one_at_a_time(function: BatchFunction) -> Function:
    """`function` as spotpy calls it."""
    return lambda point: float(function(point[None])[0])


def sceua(loss: Function, size: int, runs: int, seed: int) -> None:
    """Shuffled complex evolution (Duan et al. 1992). It stops once the search stalls."""
    with _sampler("sceua", loss, size, seed) as sampler:
        # spotpy counts a run up to twice, so its own limit is set out of the way.
        sampler.sample(3 * runs, ngs=4, kstop=5, pcento=0.5, peps=1e-3)


def thorough_sceua(loss: Function, size: int, runs: int, seed: int) -> None:
    """The same with no descent to follow: as many complexes as the runs allow, and a later stop."""
    complexes = min(max(runs // (_RUNS_PER_MEMBER * (2 * size + 1)), 2), 20)
    with _sampler("sceua", loss, size, seed) as sampler:
        sampler.sample(3 * runs, ngs=complexes, kstop=10, pcento=0.01, peps=1e-4)


def dds(loss: Function, size: int, runs: int, seed: int) -> None:
    """Dynamically dimensioned search (Tolson and Shoemaker 2007). It spends all its runs."""
    with _sampler("dds", lambda point: -loss(point), size, seed) as sampler:
        sampler.sample(runs // 3, trials=3)


def narrowing_dds(loss: Function, size: int, runs: int, seed: int) -> None:
    """The same with no descent to follow: it goes on from its best point in shorter steps."""
    least, best = np.inf, np.array([])

    def gain(point: Floats) -> float:
        nonlocal least, best
        if (value := loss(point)) < least:
            least, best = value, point
        return -value

    dds(lambda point: -gain(point), size, runs // 2, seed)
    for stage, step in enumerate(_DDS_STEPS, start=1):
        with _sampler("dds", gain, size, seed + stage) as sampler:
            sampler.r = step
            sampler.sample(runs // (2 * len(_DDS_STEPS)), x_initial=best.copy())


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
UNAIDED_ALGORITHMS = ALGORITHMS | {"sceua": thorough_sceua, "dds": narrowing_dds}


def dream_chains(log_density: Function, starts: Floats, runs: int, seed: int) -> Floats:
    """`chains[chain, step, axis]` of DREAM from `starts`, of which there must be seven or more."""
    count, size = starts.shape
    steps = max(runs // count, 2)

    def within_cube(point: Floats) -> float:
        return log_density(point) if point.min() >= 0 and point.max() <= 1 else -np.inf

    with _sampler("dream", within_cube, size, seed) as sampler:
        # A jump out of the cube is refused. spotpy would reflect it, which biases the chains
        # wherever parameters are correlated.
        sampler.check_par_validity_reflect = lambda point: point
        sampler.get_regular_startingpoint = lambda _: starts.copy()
        sampler.get_r_hat = lambda _: np.zeros(size)  # its own takes time quadratic in the steps
        # Test 2 is the Metropolis rule. spotpy's default gives too wide a posterior.
        sampler.sample(
            steps * count, nChains=count, convergence_limit=_NEVER, acceptance_test_option=2
        )
        return np.array(sampler.bestpar[:, :steps])


def emcee_chains(log_density: BatchFunction, starts: Floats, steps: int, seed: int) -> Floats:
    """`chains[chain, step, axis]` of differential evolution (ter Braak 2006), from `starts`.

    Half of the chains jump at a time, in one batch. It takes two or more chains for each axis.
    """
    import emcee

    def within_cube(points: Floats) -> Floats:
        inside = ((points >= 0) & (points <= 1)).all(axis=1)
        logs = np.full(len(points), -np.inf)
        logs[inside] = log_density(points[inside])
        return logs

    count, size = starts.shape
    # Jumps are somewhat shorter than suits a normal distribution, and vary in length.
    move = emcee.moves.DEMove(gamma0=0.75 * 2.38 / np.sqrt(2 * size), sigma=0.3)
    sampler = emcee.EnsembleSampler(count, size, within_cube, moves=move, vectorize=True)
    start = emcee.State(starts, random_state=np.random.RandomState(seed % 2**32).get_state())
    sampler.run_mcmc(start, steps, skip_initial_state_check=True)
    return np.asarray(sampler.get_chain().swapaxes(0, 1))


def fast(function: BatchFunction, size: int, seed: int) -> tuple[Floats, Floats]:
    """First-order and total shares of the variance of `function` (Saltelli et al. 1999)."""
    # Fewer runs would give two parameters the same frequency. Without the last term, spotpy would
    # look beyond the end of its spectrum.
    runs_each = 4 * _HARMONICS**2 * max(size, 12) + _HARMONICS + 1
    with _sampler("fast", one_at_a_time(function), size, seed) as sampler:
        points = sampler.matrix([[0.0, 1.0]] * size, runs_each, _HARMONICS)
        values = np.concatenate(
            [function(points[first : first + _BATCH]) for first in range(0, len(points), _BATCH)]
        )
        shares = sampler.analyze(None, values, size, None, _HARMONICS)
    return np.array(shares["S1"]), np.array(shares["ST"])


@cache
def _unit_cube(size: int) -> Any:
    """spotpy's table of parameters, which takes it as long to make as a third of a search."""
    from spotpy import parameter

    limits = {"step": 0.1, "optguess": 0.5, "minbound": 0, "maxbound": 1}
    state = np.random.get_state()  # spotpy draws values here, of which none is used
    table = parameter.generate([parameter.Uniform(f"x{k}", 0, 1, **limits) for k in range(size)])
    np.random.set_state(state)
    return table


class _Setup:
    """What spotpy asks of a model. The "simulation" is the value of the function."""

    def __init__(self, function: Function, size: int, generator: np.random.RandomState):
        self._function, self._table, self._generator = function, _unit_cube(size), generator

    def parameters(self) -> Any:
        table = self._table.copy()
        table["random"] = self._generator.uniform(size=table.size)
        return table

    def simulation(self, point: Any) -> list[float]:
        return [self._function(np.array(point, dtype=float))]

    def evaluation(self) -> list[float]:
        return [0.0]


@contextlib.contextmanager
def _sampler(name: str, function: Function, size: int, seed: int) -> Iterator[Any]:
    from spotpy import algorithms

    generator = np.random.RandomState(seed % 2**32)
    stand_ins = {
        "np": SimpleNamespace(**vars(np) | {"random": generator}),
        "random": random.Random(),  # spotpy seeds it
        "print": lambda *_, **__: None,
    }
    with (
        _SPOTPY_MODULES,
        _replaced_in("spotpy.algorithms._algorithm", stand_ins),
        _replaced_in(f"spotpy.algorithms.{name}", stand_ins),
        np.errstate(all="ignore"),
    ):
        setup = _Setup(function, size, generator)
        sampler = getattr(algorithms, name)(setup, dbformat="noData", random_state=seed % 2**32)
        sampler.parameter = setup.parameters
        sampler.partype = lambda *point: point
        sampler.postprocessing = lambda _run, _point, simulation, **_: simulation[0]
        sampler.final_call = lambda: None
        yield sampler


@contextlib.contextmanager
def _replaced_in(module: str, stand_ins: dict[str, Any]) -> Iterator[None]:
    """Give one of spotpy's modules its own random numbers, which no other thread draws from."""
    names = vars(importlib.import_module(module))
    originals = {name: names[name] for name in stand_ins if name in names}
    names.update(stand_ins)
    try:
        yield
    finally:
        for name in stand_ins:
            del names[name]
        names.update(originals)
