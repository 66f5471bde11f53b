"""From skewed flows to standard normal scores and back, month by month.

Flows above zero are normal after a Box-Cox transform; its power 0 is the logarithm. A month that
is sometimes dry is dry whenever its score lies in the lowest share that the record shows.
"""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from climres.core.compiled import Floats
from climres.model.risk.moments import moments
from climres.model.synthetic.statistics import MONTHS, Statistics

_POWERS = np.linspace(-1.6, 1.6, 17)


class Marginals(NamedTuple):
    """The distribution of each month: one Box-Cox power, and twelve values of each other field."""

    power: float
    mean: Floats
    sd: Floats
    zero_share: Floats

    @classmethod
    def from_record(cls, flows: Floats, power: float) -> "Marginals":
        columns = [special.boxcox(x[x > 0], power) for x in flows.T]
        mean, sd, _ = np.array([moments(x) if x.size else (0, 0, 0) for x in columns]).T
        return cls(power, mean, sd, (flows == 0).sum(axis=0) / np.isfinite(flows).sum(axis=0))

    @classmethod
    def from_statistics(cls, given: Statistics, zero_share: Floats | float = 0.0) -> "Marginals":
        """Lognormal, with the given means and deviations (Matalas 1967)."""
        dry = given.mean[MONTHS] == 0
        wet = np.where(dry, 1, 1 - zero_share)
        variance = np.log((1 + given.cv[MONTHS] ** 2) * wet).clip(0)
        mean = np.log(given.mean[MONTHS] / wet + dry) - variance / 2
        return cls(0.0, mean, np.sqrt(variance), np.where(dry, 1.0, zero_share))

    def scores(self, flows: Floats) -> Floats:
        """The standard normal scores of flows. A dry month scores the mean of the dry share."""
        transformed = special.boxcox(np.where(flows == 0, 1, flows), self.power)
        z = (transformed - self.mean) / np.where(self.sd > 0, self.sd, np.inf)
        for month in np.flatnonzero(self.zero_share):
            dry = self.zero_share[month]
            wet = -special.ndtri((1 - dry) * special.ndtr(-z[..., month]))
            typical = -np.exp(-(special.ndtri(dry) ** 2) / 2) / np.sqrt(2 * np.pi) / dry
            z[..., month] = np.where(flows[..., month] == 0, typical, wet)
        return np.asarray(z)

    def flows(self, scores: Floats) -> Floats:
        z, wet = scores.copy(), np.ones(scores.shape, bool)
        for month in np.flatnonzero(self.zero_share):
            above = special.ndtr(-z[..., month]) / max(1 - self.zero_share[month], 1e-300)
            wet[..., month] = above < 1
            z[..., month] = -special.ndtri(np.where(above < 1, above, 0.5))
        transformed = self.mean + self.sd * z
        if self.power > 0:
            transformed = np.maximum(transformed, -1 / self.power)
        flows = special.inv_boxcox(transformed, self.power) if self.power else np.exp(transformed)
        return np.where(wet & ~np.isnan(flows), flows, 0)


def hinkley_power(flows: Floats) -> float:
    """The power at which the pooled flows' mean and median meet (Hinkley 1977)."""
    x = flows[flows > 0] / np.nanmean(flows)

    def asymmetry(power: float) -> float:
        z = special.boxcox(x, power)
        return float((z.mean() - np.median(z)) / (z.std() or 1))

    values = np.array([asymmetry(power) for power in _POWERS])
    crossings = np.flatnonzero(values[:-1] * values[1:] < 0)
    if not crossings.size:
        return float(_POWERS[np.abs(values).argmin()])
    nearest = crossings[np.abs(_POWERS[crossings]).argmin()]
    return float(optimize.brentq(asymmetry, *_POWERS[nearest : nearest + 2]))
