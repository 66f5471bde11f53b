"""How a system's risks answer to supply and demand: sweeps, firm yield, and a linear stand-in.

The stand-in is the limit state of Rittima and Vudhivanich, g = allowed risk - (c0 + sum c X),
regressed on simulations. Its reliability index is the share of random X with g above 0.
"""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from climres.core.compiled import Floats
from climres.model.reservoir.yields import last_true
from climres.model.risk.distribution import Distribution
from climres.model.risk.families import FitError
from climres.model.risk.goodness import Goodness, goodness
from climres.model.risk.moments import serial

LAGS = 30
_DISTRIBUTIONS = ("gumbel", "normal", "lognormal", "gamma")
_MOST_RUNS = 243
_RUNS_EACH_SIDE = 40


class SystemVariable(NamedTuple):
    """A site's inflow, or the total demand, in hm³ a day."""

    mean: float
    sd: float
    correlogram: Floats
    band: float
    """Within it, an autocorrelation passes the test of independence at 1%."""
    fits: dict[Distribution, Goodness]
    """The nearest first."""

    @classmethod
    def of(cls, values: Floats) -> "SystemVariable":
        fits = {}
        varies = values.std() > 1e-9 * abs(values.mean())
        for name in _DISTRIBUTIONS if varies else ():
            try:
                fitted = Distribution.fit(name, "moments", values)
            except FitError:
                continue
            fits[fitted] = goodness(fitted, values)
        correlogram = np.array([serial(values, lag) for lag in range(1, LAGS + 1)])
        ranked = dict(sorted(fits.items(), key=lambda item: item[1].ks_distance))
        return cls(
            float(values.mean()),
            float(values.std(ddof=1)),
            correlogram,
            special.ndtri(0.995) / np.sqrt(values.size),
            ranked,
        )

    def draws(self, rng: np.random.Generator, count: int) -> Floats:
        if not self.fits:
            return np.full(count, self.mean)
        nearest = next(iter(self.fits))
        return nearest.isf(rng.uniform(size=count))


class LinearState(NamedTuple):
    allowed: float
    coefficients: Floats
    """The constant, then one for each variable."""
    r_squared: float
    runs: int

    def reliability_index(self, draws: Floats, demand_scale: float = 1.0) -> float:
        scales = np.append(np.ones(len(draws) - 1), demand_scale)
        constant, slopes = self.coefficients[0], self.coefficients[1:]
        risks = constant + (slopes * scales) @ draws
        return float(np.mean(risks < self.allowed))


def combinations(levels: Sequence[float], variables: int, rng: np.random.Generator) -> Floats:
    """Every combination of the multipliers; where those are too many, a random choice."""
    if len(levels) ** variables <= _MOST_RUNS:
        return np.array(list(product(levels, repeat=variables)))
    return rng.choice(levels, (max(_MOST_RUNS, 4 * variables), variables))


def fit_state(means: Floats, risks: Floats, allowed: float) -> LinearState | None:
    """On the runs nearest to the allowed risk on either side. None if one side has none."""
    order = np.argsort(np.abs(risks - allowed), kind="stable")
    runs_a_side = max(_RUNS_EACH_SIDE, 2 * means.shape[1])
    sides = [order[(risks[order] > allowed) == failing][:runs_a_side] for failing in (True, False)]
    if not all(side.size for side in sides):
        return None
    near = np.concatenate(sides)
    terms = np.column_stack([np.ones(near.size), means[near]])
    coefficients = np.linalg.lstsq(terms, risks[near])[0]
    r_squared = 1 - np.var(risks[near] - terms @ coefficients) / np.var(risks[near])
    return LinearState(allowed, coefficients, float(r_squared), near.size)


def largest_scale(reliability: Callable[[float], float], wanted: float, most: float) -> float:
    """The largest multiple of the demand that is so reliable. NaN if none is, or `most` is."""

    def holds(scale: float) -> bool:
        return reliability(scale) >= wanted - 1e-12

    if holds(most) or not holds(1e-3 * most):
        return np.nan
    return last_true(holds, 1e-3 * most, most, halvings=16)
