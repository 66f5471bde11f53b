"""How well a simulated flow matches the observed one.

The logarithm and the inverse add 1% of the observed mean to both series, so that zero flows can
be scored. The logarithm is taken of flow over that amount, which keeps KGE free of the unit.
"""

import math
from collections.abc import Mapping

import numpy as np

from climres.compiled import Floats, Ints, floats, kernel, kernel_part
from climres.errors import InputError, require_known, require_range

OFFSET_SHARE = 0.01
WORST_LOSS = 1e9
"""Stands in for a score that is not a number, which spotpy would rank as the best."""

_FORMS = ("", "_sqrt", "_log", "_inverse")
OBJECTIVES = {
    **{f"kge{form}": (row, 0) for row, form in enumerate(_FORMS)},
    **{f"nse{form}": (row, 1) for row, form in enumerate(_FORMS)},
    "bias": (0, 2),
}


def skill(observed: Floats, simulated: Floats) -> dict[str, float]:
    """Every score over the months that have an observation. A positive bias is too wet."""
    present = np.isfinite(observed)
    observed, simulated = observed[present], simulated[present]
    offset = OFFSET_SHARE * observed.mean()
    scores = {"months": float(present.sum())}
    for row, form in enumerate(_FORMS):
        kge, nse, r, spread, volume = compare(
            *(_in_form(q, row, offset) for q in (observed, simulated))
        )
        scores |= {f"nse{form}": nse, f"kge{form}": kge}
        if not form:
            scores |= {"bias_pct": 100 * (volume - 1), "correlation": r, "sd_ratio": spread}
            scores["rmse_mm"] = float(np.sqrt(np.mean((simulated - observed) ** 2)))
    return scores


def objective_weights(objective: str | Mapping[str, float]) -> Floats:
    """`weights[form, measure]`, summing to 1, of one objective or a weighted sum of them."""
    weights = np.zeros((len(_FORMS), 3))
    for name, weight in ({objective: 1.0} if isinstance(objective, str) else objective).items():
        require_known("objective", name, OBJECTIVES)
        require_range(f"the weight of '{name}'", weight, 0)
        weights[OBJECTIVES[name]] = weight
    if not weights.any():
        raise InputError("the objective needs a weight above 0.")
    return np.asarray(weights / weights.sum())


class Misfit:
    """An objective's distance from a perfect fit, on the chosen months: 0 is perfect."""

    def __init__(self, observed: Floats, months: Ints, objective: str | Mapping[str, float]):
        self._months = months
        self._weights = objective_weights(objective)
        values = floats(observed[months])
        self._offset = OFFSET_SHARE * float(values.mean())
        self._forms = np.stack([_in_form(values, row, self._offset) for row in range(len(_FORMS))])

    def __call__(self, simulated: Floats) -> float:
        return _misfit(simulated, self._months, self._forms, self._offset, self._weights)


@kernel
def compare(observed: Floats, simulated: Floats) -> tuple[float, float, float, float, float]:
    """KGE (Gupta et al. 2009), NSE, correlation, and the ratios of deviations and of means."""
    mean_o, mean_s = observed.mean(), simulated.mean()
    var_o = var_s = covariance = error = 0.0
    for t in range(observed.size):
        var_o += (observed[t] - mean_o) ** 2
        var_s += (simulated[t] - mean_s) ** 2
        covariance += (observed[t] - mean_o) * (simulated[t] - mean_s)
        error += (simulated[t] - observed[t]) ** 2
    volume = mean_s / mean_o
    if var_o == 0:
        return math.nan, math.nan, math.nan, math.nan, volume
    r = covariance / math.sqrt(var_o * var_s) if var_s != 0 else 0.0
    spread = math.sqrt(var_s / var_o)
    kge = 1 - math.sqrt((r - 1) ** 2 + (spread - 1) ** 2 + (volume - 1) ** 2)
    return kge, 1 - error / var_o, r, spread, volume


@kernel
def _in_form(flow: Floats, row: int, offset: float) -> Floats:
    out = np.empty(flow.size)
    for t in range(flow.size):
        out[t] = _transformed(flow[t], row, offset)
    return out


@kernel_part
def _transformed(flow: float, row: int, offset: float) -> float:
    """`flow` in the form `_FORMS[row]`."""
    if row == 1:
        return math.sqrt(flow)
    if row == 2:
        return math.log1p(flow / offset)
    return 1 / (flow + offset) if row == 3 else flow


@kernel
def _misfit(
    simulated: Floats, months: Ints, forms: Floats, offset: float, weights: Floats
) -> float:
    loss, scored = 0.0, np.empty(months.size)
    for row in range(len(forms)):
        if weights[row, 0] + weights[row, 1] + weights[row, 2] > 0:
            for t in range(months.size):
                scored[t] = _transformed(simulated[months[t]], row, offset)
            kge, nse, _, _, volume = compare(forms[row], scored)
            loss += weights[row, 0] * (1 - kge) + weights[row, 1] * (1 - nse)
            loss += weights[row, 2] * abs(volume - 1)
    return loss if loss < WORST_LOSS else WORST_LOSS
