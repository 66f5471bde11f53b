"""The errors of a monthly model: they grow with the flow, and persist in time.

Flows go through a Box-Cox transform of (flow + 1% of the observed mean). The errors of the
transformed flows are normal, with first-order autocorrelation.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from climres.core.compiled import Bools, Floats, Ints, floats, kernel_making_arrays
from climres.model.calibration.scores import OFFSET_SHARE

MOST_PERSISTENCE = 0.95
BAND = (0.05, 0.95)
_DRAWS = 4000
_LEAST_POWER = 1e-7
"""Stands for 0, at which the transform is the logarithm."""


class Errors(NamedTuple):
    power: float
    """0 for errors in proportion to the flow; 1 for errors of constant size."""
    persistence: float
    sd: float


class Likelihood:
    """The likelihood of the observations in the `scored` months."""

    def __init__(self, observed: Floats, scored: Bools):
        self._months = np.flatnonzero(scored)
        self.months = self._months.size
        self.offset = OFFSET_SHARE * float(observed[scored].mean())
        self._log_observed = floats(np.log(observed[scored] + self.offset))

    def of_sets(self, flows: Floats, power: Floats, persistence: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood, with the errors' deviation integrated out; and that deviation.

        Each row of `flows[set, time]` has its own power and persistence.
        """
        power = np.maximum(power, _LEAST_POWER)[:, None]
        log_flows = np.log(flows[:, self._months] + self.offset)
        errors = (np.exp(power * self._log_observed) - np.exp(power * log_flows)) / power
        logs, sds = _log_likelihood(floats(errors), self._months, floats(persistence))
        jacobian = (power[:, 0] - 1) * self._log_observed.sum()
        return logs + jacobian, sds

    def best_errors(self, simulated: Floats) -> Errors:
        """The most likely errors around one simulation."""
        powers = [step / 20 for step in range(21)]
        persistences = [step / 20 for step in range(round(20 * MOST_PERSISTENCE))]
        power, persistence = np.array(list(product(powers, persistences))).T
        logs, sds = self.of_sets(np.tile(simulated, (power.size, 1)), power, persistence)
        best = np.argmax(logs)
        return Errors(float(power[best]), float(persistence[best]), float(sds[best]))


def band(flows: Floats, errors: list[Errors], offset: float, seed: int) -> Floats:
    """The BAND quantiles of each month's flow, from `flows[set, time]` and each set's errors."""
    from scipy.special import boxcox, inv_boxcox, ndtri

    # Around one simulation, the quantiles of the errors are those of the flow.
    shares = np.array(BAND) if len(flows) == 1 else (np.arange(_DRAWS) + 0.5) / _DRAWS
    chosen = np.random.default_rng(seed).permutation(shares.size) % len(flows)
    power = np.array([error.power for error in errors])[chosen, None]
    sd = np.array([error.sd for error in errors])[chosen, None]
    noise = ndtri(shares)[:, None]
    drawn = inv_boxcox(boxcox(flows[chosen] + offset, power) + sd * noise, power) - offset
    drawn = np.fmax(drawn, 0)
    return np.asarray(drawn if len(flows) == 1 else np.quantile(drawn, BAND, axis=0))


@kernel_making_arrays
def _log_likelihood(errors: Floats, months: Ints, persistence: Floats) -> tuple[Floats, Floats]:
    """For each row of `errors`, which fall in `months`: its log-likelihood, and its deviation."""
    logs, sds = np.empty(len(errors)), np.empty(len(errors))
    for i in range(len(errors)):
        squares, log_scale = errors[i, 0] ** 2, 0.0
        log_unexplained = math.log(1 - persistence[i] ** 2)
        for t in range(1, months.size):
            if months[t] == months[t - 1] + 1:
                kept = persistence[i]
                log_scale -= log_unexplained / 2
            else:
                kept = persistence[i] ** (months[t] - months[t - 1])
                log_scale -= math.log(1 - kept**2) / 2
            squares += (errors[i, t] - kept * errors[i, t - 1]) ** 2 / (1 - kept**2)
        variance = squares / months.size + 1e-30
        logs[i], sds[i] = log_scale - months.size / 2 * math.log(variance), math.sqrt(variance)
    return logs, sds
