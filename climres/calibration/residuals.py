"""The errors of a monthly model: they grow with the flow, and persist in time.

Flows go through a Box-Cox transform of (flow + 1% of the observed mean). The errors of the
transformed flows are normal, with first-order autocorrelation.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from climres.calibration.scores import OFFSET_SHARE
from climres.compiled import Bools, Floats, Ints, floats, kernel, kernel_part

MOST_PERSISTENCE = 0.95
BAND = (0.05, 0.95)
_DRAWS = 4000


class Errors(NamedTuple):
    power: float
    """0 for errors in proportion to the flow; 1 for errors of constant size."""
    persistence: float
    sd: float


class Likelihood:
    """The likelihood of the observations in the `scored` months."""

    def __init__(self, observed: Floats, scored: Bools):
        self._months = np.flatnonzero(scored)
        self._observed = floats(observed[scored])
        self.offset = OFFSET_SHARE * float(self._observed.mean())

    def __call__(self, simulated: Floats, power: float, persistence: float) -> tuple[float, float]:
        """The log-likelihood, with the errors' deviation integrated out; and that deviation."""
        return _likelihood(simulated, self._observed, self._months, self.offset, power, persistence)

    def best_errors(self, simulated: Floats) -> Errors:
        """The most likely errors around one simulation."""
        powers = [step / 20 for step in range(21)]
        persistences = [step / 20 for step in range(round(20 * MOST_PERSISTENCE))]

        def log_likelihood(pair: tuple[float, float]) -> float:
            return self(simulated, *pair)[0]

        power, persistence = max(product(powers, persistences), key=log_likelihood)
        _, sd = self(simulated, power, persistence)
        return Errors(power, persistence, sd)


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


@kernel_part
def _box_cox(log_flow: float, power: float) -> float:
    return math.expm1(power * log_flow) / power if power > 0 else log_flow


@kernel
def _likelihood(
    simulated: Floats,
    observed: Floats,
    months: Ints,
    offset: float,
    power: float,
    persistence: float,
) -> tuple[float, float]:
    squares = log_scale = last = 0.0
    log_unexplained = math.log(1 - persistence**2)
    for i in range(months.size):
        log_observed = math.log(observed[i] + offset)
        error = _box_cox(log_observed, power)
        error -= _box_cox(math.log(simulated[months[i]] + offset), power)
        if i > 0 and months[i] == months[i - 1] + 1:
            kept = persistence
            log_scale -= log_unexplained / 2
        else:
            kept = persistence ** (months[i] - months[i - 1]) if i > 0 else 0.0
            log_scale -= math.log(1 - kept**2) / 2
        squares += (error - kept * last) ** 2 / (1 - kept**2)
        log_scale += (power - 1) * log_observed  # the transform's Jacobian
        last = error
    variance = squares / months.size + 1e-30
    return log_scale - months.size / 2 * math.log(variance), math.sqrt(variance)
