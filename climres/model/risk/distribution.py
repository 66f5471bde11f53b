"""A fitted distribution, which may also hold a share of zeros."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from climres.core.compiled import Floats
from climres.model.risk.families import FAMILIES, Family, Values, estimate


@dataclass(frozen=True)
class Distribution:
    """A distribution with scipy's methods. `values` are the parameters of the flows above zero."""

    name: str
    values: Values
    zero_share: float = 0.0

    @classmethod
    def fit(cls, name: str, method: str, sample: Floats) -> "Distribution":
        """Zeros are set apart, and keep their share of the probability."""
        values = estimate(FAMILIES[name], method, sample[sample != 0])
        return cls(name, tuple(map(float, values)), float(np.mean(sample == 0)))

    @property
    def family(self) -> Family:
        return FAMILIES[self.name]

    @property
    def is_bounded(self) -> bool:
        """Whether it has a largest possible value."""
        sign = {"gev": 1, "pearson3": -1, "log_pearson3": -1}.get(self.name, 0)
        return sign * self.values[0] > 0

    def parameters(self) -> dict[str, float]:
        """As scipy names them: GEV's shape is negative for a heavy tail."""
        *shape, location, scale = self.values
        return {"shape": shape[0] if shape else np.nan, "location": location, "scale": scale}

    def cdf(self, x: ArrayLike) -> Floats:
        rest = self.family.law.cdf(self._inner(x), *self.values)
        zeros = np.where(np.asarray(x) >= 0, self.zero_share, 0)
        return np.asarray(zeros + (1 - self.zero_share) * rest)

    def sf(self, x: ArrayLike) -> Floats:
        rest = self.family.law.sf(self._inner(x), *self.values)
        zeros = np.where(np.asarray(x) < 0, self.zero_share, 0)
        return np.asarray(zeros + (1 - self.zero_share) * rest)

    def isf(self, chance: ArrayLike) -> Floats:
        """The value that is exceeded with `chance`."""
        inner = np.asarray(chance) / (1 - self.zero_share)
        value = self._outer(self.family.law.isf(np.minimum(inner, 1), *self.values))
        return np.where(inner < 1, np.maximum(value, 0), 0) if self.zero_share else value

    def ppf(self, chance: ArrayLike) -> Floats:
        if self.zero_share:
            return self.isf(1 - np.asarray(chance))
        return self._outer(self.family.law.ppf(chance, *self.values))

    def aic(self, sample: Floats) -> float:
        """Akaike's criterion at these parameters, for the values that are not zero."""
        x = sample[sample != 0]
        density = self.family.law.logpdf(self._inner(x), *self.values)
        density -= np.log(x * np.log(10)) if self.family.logarithmic else 0
        return float(2 * self.family.size - 2 * density.sum())

    def _inner(self, x: ArrayLike) -> ArrayLike:
        return np.log10(np.maximum(x, 1e-300)) if self.family.logarithmic else x

    def _outer(self, value: Floats) -> Floats:
        return np.asarray(10 ** np.minimum(value, 300) if self.family.logarithmic else value)
