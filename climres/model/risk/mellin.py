"""Exact moments, for a limit state that is a sum of products of powers, such as C L H^1.5 − Q.

Each variable may appear in one product. The form is found by probing, and then verified.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from climres.model.risk.limit_state import Estimate, LimitState, NoResultError
from climres.model.risk.variables import Variable

_RATIO = 1.1
_CHARACTERISTIC = special.ndtri(0.95)


class ProductTerm(NamedTuple):
    mean: float
    variance: float


def mellin(state: LimitState) -> Estimate:
    """The moments are exact; the risk takes the limit state as normal."""
    return Estimate.of_moments(*np.sum(_terms(state), axis=0))


def safety_factor(state: LimitState) -> Estimate:
    """The positive terms are the resistance and the negative ones the load, both as lognormal.

    The central factor is the ratio of the means; the characteristic one, of the resistance's 5%
    quantile to the load's 95%.
    """
    terms = np.array(_terms(state))
    sides = [np.abs(terms[sign * terms[:, 0] > 0].sum(axis=0)) for sign in (1, -1)]
    if not all(side[0] for side in sides) or terms[terms[:, 0] == 0, 1].any():
        raise NoResultError("does not apply: the limit state is not a resistance less a load.")
    mean, variance = np.transpose(sides)
    log_variance = np.log1p(variance / mean**2)
    margin = np.log(mean[0] / mean[1]) - (log_variance[0] - log_variance[1]) / 2
    return Estimate.of_beta(
        margin / np.sqrt(log_variance.sum()),
        central=float(mean[0] / mean[1]),
        characteristic=float(np.exp(margin - _CHARACTERISTIC * np.sqrt(log_variance).sum())),
    )


def _terms(state: LimitState) -> list[ProductTerm]:
    if state.correlated:
        raise NoResultError("does not apply: the variables are correlated.")
    centre = np.abs(state.physical(np.full((state.size, 1), 0.3)))[:, 0]

    def g(factors: np.ndarray) -> np.ndarray:
        return state.g(centre[:, None] * factors)

    steps = _RATIO ** np.eye(state.size)
    middle, up, down = g(np.ones((state.size, 1)))[0], g(steps), g(1 / steps)
    noise = 1e-9 * (abs(middle) + np.abs(up - down).max())
    with np.errstate(all="ignore"):
        growth = (up - middle) / (middle - down)
        powers, values = (np.log(growth) / np.log(_RATIO)).round(7), (up - middle) / (growth - 1)
    groups: list[list[int]] = []
    for i in np.flatnonzero(np.abs(up - down) > noise).tolist():
        # Two variables share a product when their effects do not simply add.
        joint = g(steps * steps[:, [i]]) - up - up[i] + middle
        shared = [group for group in groups if abs(joint[group[0]]) > noise]
        if shared:
            shared[0].append(i)
        else:
            groups.append([i])
    constant = middle - sum(values[group[0]] for group in groups)
    constant *= abs(constant) > 1e3 * noise

    spread = np.random.default_rng(0).uniform(-4.5, 4.5, (state.size, 200))
    probes = np.array(state.physical(spread)) / centre[:, None]
    with np.errstate(all="ignore"):
        rebuilt = constant + sum(
            values[s[0]] * np.prod(probes[s] ** powers[s, None], axis=0) for s in groups
        )
    if not groups or not np.allclose(
        rebuilt, g(probes), rtol=1e-6, atol=1e4 * noise, equal_nan=True
    ):
        raise NoResultError("does not apply: the limit state is not a sum of products of powers.")
    terms = [ProductTerm(constant, 0)]
    for group in groups:
        first, second = (
            values[group[0]] ** r
            * np.prod([_moment(state.variables[i], r * powers[i], centre[i]) for i in group])
            for r in (1, 2)
        )
        terms.append(ProductTerm(0.0 if abs(first) <= noise else first, second - first**2))
    return terms


def _moment(variable: Variable, power: float, unit: float) -> float:
    """E[(X / unit)^power], which is the Mellin transform at power + 1."""
    value = variable.expected(lambda x: (x / unit) ** power)
    if np.isnan(value) or (power < 0 and variable.at(np.array([-12.0]))[0] <= 0):
        # A normal variable far above zero is as good as positive.
        positive = variable.at(np.array([-6.5]))[0] > 0
        value = variable.expected(lambda x: (x / unit) ** power, 6.5) if positive else np.nan
    if np.isnan(value):
        raise NoResultError(f"does not apply: {variable.name} has no moment of order {power:g}.")
    return value
