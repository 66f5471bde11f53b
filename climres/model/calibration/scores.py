"""How well a simulated flow matches the observed one.

The logarithm and the inverse add 1% of the observed mean to both series, so that zero flows can
be scored. The logarithm is taken of flow over that amount, which keeps KGE free of the unit.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from climres.core.compiled import Floats, Ints, floats, kernel_making_arrays, kernel_part
from climres.core.errors import InputError, require_known, require_range

OFFSET_SHARE = 0.01
WORST_LOSS = 1e9
"""Stands in for a score that is not a number, which spotpy would rank as the best."""

_FORMS = ("", "_sqrt", "_log", "_inverse")
_PLAIN, _SQRT, _LOG, _INVERSE = range(len(_FORMS))
_MEASURES = ("kge", "nse", "bias")
_KGE, _NSE, _BIAS = range(len(_MEASURES))

OBJECTIVES = {
    "kge": (_PLAIN, _KGE),
    "kge_sqrt": (_SQRT, _KGE),
    "kge_log": (_LOG, _KGE),
    "kge_inverse": (_INVERSE, _KGE),
    "nse": (_PLAIN, _NSE),
    "nse_sqrt": (_SQRT, _NSE),
    "nse_log": (_LOG, _NSE),
    "nse_inverse": (_INVERSE, _NSE),
    "bias": (_PLAIN, _BIAS),
}
"""The form of the flow, and the measure that is taken of it."""


class Match(NamedTuple):
    """A simulated series against the observed one. The ratios are simulated over observed."""

    kge: float
    nse: float
    correlation: float
    sd_ratio: float
    mean_ratio: float


def skill(observed: Floats, simulated: Floats) -> dict[str, float]:
    """Every score over the months that have an observation. A positive bias is too wet."""
    present = np.isfinite(observed)
    observed, simulated = observed[present], simulated[present]
    offset = OFFSET_SHARE * observed.mean()
    scores = {"months": float(present.sum())}
    for form, suffix in enumerate(_FORMS):
        match = compare(_in_form(observed, form, offset), _in_form(simulated, form, offset))
        scores[f"nse{suffix}"] = match.nse
        scores[f"kge{suffix}"] = match.kge
        if form == _PLAIN:
            scores["bias_pct"] = 100 * (match.mean_ratio - 1)
            scores["correlation"] = match.correlation
            scores["sd_ratio"] = match.sd_ratio
            scores["rmse_mm"] = float(np.sqrt(np.mean((simulated - observed) ** 2)))
    return scores


def objective_weights(objective: str | Mapping[str, float]) -> Floats:
    """`weights[form, measure]`, summing to 1, of one objective or a weighted sum of them."""
    if isinstance(objective, str):
        objective = {objective: 1.0}
    weights = np.zeros((len(_FORMS), len(_MEASURES)))
    for name, weight in objective.items():
        require_known("objective", name, OBJECTIVES)
        require_range(f"the weight of '{name}'", weight, 0)
        weights[OBJECTIVES[name]] = weight
    if not weights.any():
        raise InputError("zero_weights", "the objective needs a weight above 0.")
    return np.asarray(weights / weights.sum())


class Misfit:
    """An objective's distance from a perfect fit, on the chosen months: 0 is perfect."""

    def __init__(self, observed: Floats, months: Ints, objective: str | Mapping[str, float]):
        self._months = months
        self._weights = objective_weights(objective)
        values = floats(observed[months])
        self._offset = OFFSET_SHARE * float(values.mean())
        self._forms = np.stack(
            [_in_form(values, form, self._offset) for form in range(len(_FORMS))]
        )

    def __call__(self, simulated: Floats) -> Floats:
        """The misfit of each row of `simulated[set, time]`."""
        return _misfit(simulated, self._months, self._forms, self._offset, self._weights)


@kernel_making_arrays
def compare(observed: Floats, simulated: Floats) -> Match:
    """KGE (Gupta et al. 2009), NSE, correlation, and the ratios of deviations and of means."""
    mean_o, mean_s = observed.mean(), simulated.mean()
    var_o = var_s = covariance = error = 0.0
    for t in range(observed.size):
        var_o += (observed[t] - mean_o) ** 2
        var_s += (simulated[t] - mean_s) ** 2
        covariance += (observed[t] - mean_o) * (simulated[t] - mean_s)
        error += (simulated[t] - observed[t]) ** 2
    mean_ratio = mean_s / mean_o
    if var_o == 0:
        return Match(math.nan, math.nan, math.nan, math.nan, mean_ratio)
    r = covariance / math.sqrt(var_o * var_s) if var_s != 0 else 0.0
    sd_ratio = math.sqrt(var_s / var_o)
    kge = 1 - math.sqrt((r - 1) ** 2 + (sd_ratio - 1) ** 2 + (mean_ratio - 1) ** 2)
    nse = 1 - error / var_o
    return Match(kge, nse, r, sd_ratio, mean_ratio)


@kernel_making_arrays
def _in_form(flow: Floats, form: int, offset: float) -> Floats:
    out = np.empty(flow.size)
    for t in range(flow.size):
        out[t] = _transformed(flow[t], form, offset)
    return out


@kernel_part
def _transformed(flow: float, form: int, offset: float) -> float:
    if form == _SQRT:
        return math.sqrt(flow)
    if form == _LOG:
        return math.log1p(flow / offset)
    if form == _INVERSE:
        return 1 / (flow + offset)
    return flow


@kernel_making_arrays
def _misfit(
    simulated: Floats, months: Ints, observed_forms: Floats, offset: float, weights: Floats
) -> Floats:
    losses = np.empty(len(simulated))
    scored = np.empty(months.size)
    for i in range(len(simulated)):
        loss = 0.0
        for form in range(len(observed_forms)):
            weight = weights[form]
            if weight[_KGE] + weight[_NSE] + weight[_BIAS] > 0:
                for t in range(months.size):
                    scored[t] = _transformed(simulated[i, months[t]], form, offset)
                match = compare(observed_forms[form], scored)
                loss += weight[_KGE] * (1 - match.kge) + weight[_NSE] * (1 - match.nse)
                loss += weight[_BIAS] * abs(match.mean_ratio - 1)
        losses[i] = loss if loss < WORST_LOSS else WORST_LOSS
    return losses
