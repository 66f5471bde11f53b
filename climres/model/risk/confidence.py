"""Confidence limits of the floods that a fitted distribution gives."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import special

from climres.core.compiled import Floats
from climres.core.errors import note
from climres.model.risk.distribution import Distribution
from climres.model.risk.families import FitError
from climres.model.risk.skew import Skew

LONGEST_RESAMPLE = 1000
"""The sampling error of a record of more years is scaled from this, as 1 / sqrt(years)."""
_RESAMPLES = 400


def confidence_limits(
    fitted: Distribution,
    method: str,
    skew: Skew,
    years: int,
    chances: Floats,
    confidence: float,
    seed: int,
) -> dict[str, Floats]:
    """Limits by the customary formula where there is one, and else by parametric bootstrap."""
    z = special.ndtri((1 + confidence) / 2)
    lower = upper = error = np.full(chances.size, np.nan)
    has_a_formula = years and not fitted.zero_share
    if has_a_formula and (fitted.name, method) == ("log_pearson3", "moments"):
        lower = _bulletin_17b_limit(fitted, years, chances, -z)
        upper = _bulletin_17b_limit(fitted, years, chances, z)
    elif has_a_formula and (fitted.name, method) == ("gumbel", "mle"):
        error = _gumbel_standard_error(fitted, years, chances)
        lower = fitted.isf(chances) - z * error
        upper = fitted.isf(chances) + z * error
    elif years:
        floods = _resampled_floods(fitted, method, skew, years, chances, seed)
        if len(floods) < 0.8 * _RESAMPLES:
            note(
                "no_confidence_limits",
                f"{fitted.name} has no confidence limits: {method} fails on many samples like "
                "this.",
            )
        else:
            lower, upper = np.quantile(floods, [(1 - confidence) / 2, (1 + confidence) / 2], axis=0)
            error = np.std(np.minimum(floods, 1e100), axis=0, ddof=1)
    return {"lower": lower, "upper": upper, "standard_error": error}


def _bulletin_17b_limit(fitted: Distribution, years: int, chances: Floats, z: float) -> Floats:
    """A limit by appendix 9 of Bulletin 17B. The deviate `z` is negative for the lower limit."""
    _, mean, sd = fitted.values
    k = (np.log10(fitted.isf(chances)) - mean) / sd
    a = 1 - z**2 / (2 * (years - 1))
    b = k**2 - z**2 / years
    return np.asarray(10 ** (mean + sd * (k + np.sign(z) * np.sqrt(k**2 - a * b)) / a))


def _gumbel_standard_error(fitted: Distribution, years: int, chances: Floats) -> Floats:
    """The standard error of a fit by likelihood, from the Fisher information."""
    reduced_variate = -np.log(-np.log1p(-chances))
    variance = (1 + 6 * (1 - np.euler_gamma + reduced_variate) ** 2 / np.pi**2) / years
    return np.asarray(fitted.parameters()["scale"] * np.sqrt(variance))


def _resampled_floods(
    fitted: Distribution, method: str, skew: Skew, years: int, chances: Floats, seed: int
) -> list[Floats]:
    """The floods of each simulated record that can be fitted again."""
    rng, size = np.random.default_rng(seed), min(years, LONGEST_RESAMPLE)
    floods = []
    for sample in fitted.isf(rng.uniform(size=(_RESAMPLES, size))):
        if (wet_years := int(np.count_nonzero(sample))) < 4:
            continue
        known = skew
        if skew.regional is not None:
            known = replace(skew, regional=rng.normal(skew.regional, skew.regional_mse**0.5))
        with suppress(FitError):
            refitted = Distribution.fit(fitted.name, method, sample)
            floods.append(known.applied(refitted, wet_years).isf(chances))
    if size == years:
        return floods
    estimate = fitted.isf(chances)
    return [estimate + (flood - estimate) * math.sqrt(size / years) for flood in floods]
