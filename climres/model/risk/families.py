"""The families of distributions, and how each is fitted by moments, L-moments or likelihood.

Every family is a shape, a location and a scale, of the values or of their decimal logarithms.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special, stats

from climres.core.compiled import Floats
from climres.core.errors import InputError
from climres.model.risk.moments import LMoments, Moments, l_moments, moments

Values = tuple[float, ...]
"""Parameters in scipy's order: the shape if there is one, then location and scale."""


class FitError(InputError):
    """A family that cannot be fitted to this sample by this method."""


class Family(NamedTuple):
    title: str
    law: Any
    """The scipy distribution."""
    size: int
    """The parameters that are fitted."""
    by_moments: Callable[[Moments], Values]
    by_l_moments: Callable[[LMoments], Values]
    by_likelihood: Callable[[Floats], Values]
    positive: bool = False
    logarithmic: bool = False


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    if not function(low) * function(high) <= 0:
        raise FitError("too_skewed", "the sample is too skewed for this distribution.")
    return float(optimize.brentq(function, low, high, xtol=1e-13))


def _lognormal_moments(m: Moments) -> Values:
    variance = math.log1p((m.sd / m.mean) ** 2)
    return math.sqrt(variance), 0, m.mean * math.exp(-variance / 2)


def _lognormal_l_moments(m: LMoments) -> Values:
    sigma = 2 * special.erfinv(m.scale / m.mean)
    return sigma, 0, m.mean * math.exp(-(sigma**2) / 2)


def _gumbel(mean: float, scale: float) -> Values:
    return mean - np.euler_gamma * scale, scale


def _gumbel_likelihood(x: Floats) -> Values:
    z = (x - x.mean()) / x.std()
    scale = _root(lambda a: a + float(special.softmax(-z / a) @ z), 1e-3, 10)
    location = -scale * special.logsumexp(-z / scale, b=1 / z.size)
    return x.mean() + x.std() * location, x.std() * scale


def _gev_moments(m: Moments) -> Values:
    def skew(k: float) -> float:
        g1, g2, g3 = special.gamma(1 + k * np.arange(1, 4))
        return float(np.sign(k) * (3 * g1 * g2 - g3 - 2 * g1**3) / (g2 - g1**2) ** 1.5)

    # Beside 0 the expression is rounding noise, and the distribution is Gumbel's.
    if skew(1e-3) <= m.skew <= skew(-1e-3):
        return 0, *_gumbel(m.mean, m.sd * math.sqrt(6) / math.pi)
    k = _root(lambda k: skew(k) - m.skew, *((1e-3, 5) if m.skew < skew(1e-3) else (-0.333, -1e-3)))
    scale = m.sd * abs(k) / math.sqrt(math.gamma(1 + 2 * k) - math.gamma(1 + k) ** 2)
    return k, m.mean - scale * (1 - math.gamma(1 + k)) / k, scale


def _gev_l_moments(m: LMoments) -> Values:
    def growth(k: float, base: int) -> float:
        return float(special.exprel(-k * math.log(base)) * math.log(base))  # (1 - base^-k) / k

    k = _root(lambda k: 2 * growth(k, 3) / growth(k, 2) - 3 - m.skew, -0.999, 10)
    scale = m.scale / (growth(k, 2) * math.gamma(1 + k))
    shift = (1 - math.gamma(1 + k)) / k if abs(k) > 1e-8 else np.euler_gamma
    return k, m.mean - scale * shift, scale


def _gamma_l_moments(m: LMoments) -> Values:
    def variation(log_shape: float) -> float:
        return float(
            special.poch(math.exp(log_shape), 0.5) / math.exp(log_shape) / math.sqrt(math.pi)
        )

    shape = math.exp(_root(lambda s: variation(s) - m.scale / m.mean, -10, 35))
    return shape, 0, m.mean / shape


def _gamma_likelihood(x: Floats) -> Values:
    gap = math.log(x.mean()) - np.log(x).mean()
    shape = math.exp(_root(lambda s: s - special.digamma(math.exp(s)) - gap, -10, 30))
    return shape, 0, x.mean() / shape


def _pearson_l_moments(m: LMoments) -> Values:
    if abs(m.skew) < 1e-4:
        return 0, m.mean, m.scale * math.sqrt(math.pi)

    def excess(log_shape: float) -> float:
        shape = math.exp(log_shape)
        return float(6 * special.betainc(shape, 2 * shape, 1 / 3) - 3 - abs(m.skew))

    shape = math.exp(_root(excess, -10, 18))
    sd = m.scale * math.sqrt(math.pi * shape) / special.poch(shape, 0.5)
    return math.copysign(2 / math.sqrt(shape), m.skew), m.mean, sd


def _gev_log_density(z: Floats, k: float) -> Floats:
    y = -np.log1p(-k * z) / k if k else z
    return np.asarray(-(1 - k) * y - np.exp(-y))


def _pearson_log_density(z: Floats, skew: float) -> Floats:
    if abs(skew) < 1e-3:
        return np.asarray(-(z**2) / 2 - math.log(2 * math.pi) / 2 + skew * (z**3 - 3 * z) / 6)
    shape = 4 / skew**2
    y = shape + 2 * z / skew
    return np.asarray((shape - 1) * np.log(y) - y - math.lgamma(shape) + math.log(shape) / 2)


def _most_likely(
    x: Floats, log_density: Callable[[Floats, float], Floats], start: Values, limit: float
) -> Values:
    """The peak of the likelihood, searched on standardised values so that no unit matters.

    Beyond a shape of ±`limit`, the likelihood grows without end as a bound nears an observation.
    """
    centre, spread = x.mean(), x.std()
    z = (x - centre) / spread

    def cost(p: Floats) -> float:
        with np.errstate(all="ignore"):
            value = z.size * p[2] - log_density((z - p[1]) * math.exp(-p[2]), p[0]).sum()
        return float(value) if abs(p[0]) < limit and np.isfinite(value) else 1e12

    point = np.array([start[0], (start[1] - centre) / spread, math.log(start[2] / spread)])
    while cost(point) == 1e12 and abs(point[0]) > 1e-6:
        point[0] *= 0.7
    options = {"xatol": 1e-8, "fatol": 1e-11, "maxfev": 3000}
    options["initial_simplex"] = point + 0.1 * np.eye(4, 3)
    optimum = optimize.minimize(cost, point, method="Nelder-Mead", options=options)
    if not optimum.success or optimum.fun == 1e12 or abs(optimum.x[0]) > 0.995 * limit:
        raise FitError(
            "no_likelihood_peak",
            "its likelihood has no peak for this sample. Use lmoments or moments.",
        )
    return optimum.x[0], centre + spread * optimum.x[1], spread * math.exp(optimum.x[2])


_PEARSON = Family(
    "Pearson III",
    stats.pearson3,
    3,
    lambda m: (m.skew, m.mean, m.sd),
    _pearson_l_moments,
    lambda x: _most_likely(x, _pearson_log_density, (moments(x).skew, x.mean(), x.std()), 2),
)
FAMILIES = {
    "normal": Family(
        "Normal",
        stats.norm,
        2,
        lambda m: (m.mean, m.sd),
        lambda m: (m.mean, m.scale * math.sqrt(math.pi)),
        lambda x: (x.mean(), x.std()),
    ),
    "lognormal": Family(
        "Lognormal",
        stats.lognorm,
        2,
        _lognormal_moments,
        _lognormal_l_moments,
        lambda x: (np.log(x).std(), 0, math.exp(np.log(x).mean())),
        positive=True,
    ),
    "gumbel": Family(
        "Gumbel",
        stats.gumbel_r,
        2,
        lambda m: _gumbel(m.mean, m.sd * math.sqrt(6) / math.pi),
        lambda m: _gumbel(m.mean, m.scale / math.log(2)),
        _gumbel_likelihood,
    ),
    "gev": Family(
        "GEV",
        stats.genextreme,  # its shape is negative for a heavy tail
        3,
        _gev_moments,
        _gev_l_moments,
        lambda x: _most_likely(x, _gev_log_density, _gev_l_moments(l_moments(x)), 1),
    ),
    "gamma": Family(
        "Gamma",
        stats.gamma,
        2,
        lambda m: ((m.mean / m.sd) ** 2, 0, m.sd**2 / m.mean),
        _gamma_l_moments,
        _gamma_likelihood,
        positive=True,
    ),
    "pearson3": _PEARSON,
    "log_pearson3": _PEARSON._replace(title="Log-Pearson III", positive=True, logarithmic=True),
}
METHODS = ("lmoments", "moments", "mle")


def estimate(family: Family, method: str, sample: Floats) -> Values:
    """The parameters of `family`, for a sample that it can describe."""
    if family.positive and sample.min() <= 0:
        raise FitError("negative_values", "it takes values above zero only.")
    x = np.log10(sample) if family.logarithmic else sample
    if np.ptp(x) == 0:
        raise FitError(
            "constant_series", "every value is the same, so there is no distribution to fit."
        )
    if method == "mle":
        return family.by_likelihood(x)
    return (
        family.by_moments(moments(x)) if method == "moments" else family.by_l_moments(l_moments(x))
    )


def from_moments(family: Family, given: Moments) -> Values:
    """The parameters of `family`, from the published moments of the values (not their logs)."""
    if family.size == 3 and math.isnan(given.skew):
        raise FitError("no_skewness", "it needs the skewness.")
    if not family.logarithmic:
        return family.by_moments(given)
    # For natural logarithms of scale b and shape a, E[X^r] = exp(r origin) (1 - r b)^-a
    # (Bobée 1975).
    cv = given.sd / given.mean
    second, third = math.log1p(cv**2), math.log(max(1 + 3 * cv**2 + given.skew * cv**3, 1e-300))

    def bend(b: float, r: int) -> float:
        return r * math.log1p(-b) - math.log1p(-r * b)

    side = (1e-5, 1 / 3 - 1e-12) if third > 3 * second else (-1e3, -1e-5)
    b = _root(lambda b: bend(b, 3) / bend(b, 2) - third / second, *side)
    a = second / bend(b, 2)
    mean = math.log(given.mean) + a * (math.log1p(-b) + b)
    return (
        math.copysign(2 / math.sqrt(a), b),
        mean / math.log(10),
        abs(b) * math.sqrt(a) / math.log(10),
    )
