"""A random variable as a function of a standard normal one."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from climres.core.compiled import Floats
from climres.core.errors import InputError

_SHORTCUTS: dict[str, Callable[..., Floats]] = {
    "norm": lambda u: u,
    "lognorm": lambda u, s: np.exp(s * u),
    "gumbel_r": lambda u: -np.log(-special.log_ndtr(u)),
    "weibull_min": lambda u, c: (-special.log_ndtr(-u)) ** (1 / c),
    "expon": lambda u: -special.log_ndtr(-u),
    "uniform": special.ndtr,
}
"""scipy's own quantile functions cost a hundred times as much for each call."""


class Variable:
    """`law` is a continuous scipy distribution with its parameters, of the old or the new kind."""

    def __init__(self, name: str, law: Any):
        self.name, self.law = name, law
        self._ppf: Any = getattr(law, "ppf", None) or getattr(law, "icdf", None)
        self._isf: Any = getattr(law, "isf", None) or getattr(law, "iccdf", None)
        family = getattr(law, "dist", None)
        if not (self._ppf and self._isf) or hasattr(law, "shapes") or hasattr(family, "pmf"):
            raise InputError(
                "wrong_type", f"{name} must be a continuous distribution, such as norm(4, 1)."
            )
        self._shortcut = _SHORTCUTS.get(getattr(family, "name", ""))
        if self._shortcut and family:
            names = [*filter(None, [family.shapes]), "loc", "scale"]
            given = {"loc": 0, "scale": 1, **dict(zip(names, law.args, strict=False)), **law.kwds}
            *self._shapes, self._location, self._scale = (given[key] for key in names)
            sound = np.isfinite(self._location) and all(
                0 < v < np.inf for v in (*self._shapes, self._scale)
            )
        else:
            with np.errstate(all="ignore"):
                sound = np.isfinite(self._ppf(0.5))
                if sound and hasattr(law, "pmf") and law.pmf(self._ppf(0.5)) > 0:
                    raise InputError(
                        "wrong_type",
                        f"{name} must be a continuous distribution, not a discrete one.",
                    )
        if not sound:
            raise InputError(
                "out_of_range",
                f"{name} has impossible parameters, such as a deviation of 0 or less.",
            )

    def at(self, u: Floats) -> Floats:
        """The value that is as likely to be exceeded as `u`. Each tail keeps its precision."""
        if self._shortcut:
            return np.asarray(self._location + self._scale * self._shortcut(u, *self._shapes))
        x, upper = np.empty(np.shape(u)), u > 0
        x[upper], x[~upper] = self._isf(special.ndtr(-u[upper])), self._ppf(special.ndtr(u[~upper]))
        return x

    @cached_property
    def moments(self) -> tuple[float, float, float]:
        """Mean, deviation and skewness. NaN or infinite where they do not exist."""
        if hasattr(self.law, "stats"):
            mean, variance, skew = self.law.stats("mvs")
        elif hasattr(self.law, "variance"):
            mean, variance, skew = self.law.mean(), self.law.variance(), self.law.skewness()
        else:
            mean = self.expected(lambda x: x)
            variance = self.expected(lambda x: (x - mean) ** 2)
            skew = self.expected(lambda x: (x - mean) ** 3) / variance**1.5
        return float(mean), float(np.sqrt(variance)), float(skew)

    def expected(self, function: Callable[[Floats], Floats], reach: float = 12) -> float:
        """The mean of a function of the variable; NaN if its tails do not die away."""
        u = np.linspace(-reach, reach, 961)
        with np.errstate(all="ignore"):
            terms = function(self.at(u)) * np.exp(-(u**2) / 2)
        if not np.abs(terms[[0, -1]]).max() <= 1e-6 * np.abs(terms).max() < np.inf:
            return np.nan
        return float(terms.sum() / np.exp(-(u**2) / 2).sum())


def normal_nodes(count: int) -> tuple[Floats, Floats]:
    """Gauss-Hermite points and weights for a standard normal variable."""
    points, weights = np.polynomial.hermite_e.hermegauss(count)
    return points, weights / weights.sum()
