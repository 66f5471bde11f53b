"""Years with long memory, which carry the uncertainty of a short record.

Wet and dry years cluster at every scale (Hurst 1951; Koutsoyiannis 2003). In fractional Gaussian
noise, years that lie k apart have the correlation

    ((k + 1)^2H − 2 k^2H + |k − 1|^2H) / 2

where H = 0.5 is no memory. A record of n years is one stretch of such noise, so its mean and
deviation are not the river's. A trace therefore draws n years that stand for the record, and then
its own years, which it measures by the mean and the deviation of those n.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft, linalg, special

from climres.core.compiled import Floats, Ints

HURSTS = np.linspace(0.5, 0.95, 10)
RIVER_HURST, RAIN_HURST = 0.71, 0.67
"""Usual values, chosen by the test in docs/validation.md. That of rain is the lower, because a
catchment adds memory of its own."""
_HURST_SD = 0.06


class Scores(NamedTuple):
    years: Floats
    """By `[trace, year]`, in deviations of the record from its mean."""
    record_error: Floats
    """By `[trace, 2]`: the river's true mean, in those units, and the log of its true deviation."""


def correlations(hurst: float, lags: int) -> Floats:
    k = np.arange(lags)
    return np.asarray(
        ((k + 1) ** (2 * hurst) - 2 * k ** (2 * hurst) + abs(k - 1) ** (2 * hurst)) / 2
    )


def hurst_chances(values: Floats, years: Ints, usual: float = RIVER_HURST) -> Floats:
    """The chance of each of HURSTS, from the `usual` value and the record's likelihood.

    `years` numbers the `values`, which may have gaps. The mean and the deviation are integrated
    out. A record of thirty years moves the chances little, and one of a century much.
    """
    log_chance = -(((HURSTS - usual) / _HURST_SD) ** 2) / 2
    if np.ptp(values) > 1e-9 * np.abs(values).max():
        apart = np.abs(years[:, None] - years)
        for position, hurst in enumerate(HURSTS):
            root = linalg.cholesky(correlations(hurst, apart.max() + 1)[apart], lower=True)
            ones, white = linalg.solve_triangular(
                root, np.column_stack([np.ones(values.size), values]), lower=True
            ).T
            residual = white - ones * (ones @ white) / (ones @ ones)
            log_chance[position] -= np.log(root.diagonal()).sum() + np.log(ones @ ones) / 2
            log_chance[position] -= (values.size - 1) / 2 * np.log(residual @ residual)
    return np.asarray(special.softmax(log_chance))


def noise(hurst: Floats, years: int, rng: np.random.Generator) -> Floats:
    """Fractional Gaussian noise by `[trace, year]`, exactly (Davies and Harte 1987).

    There is a trace for each value of `hurst`.
    """
    half = fft.next_fast_len(years)
    values, which = np.unique(hurst, return_inverse=True)
    amplitudes = np.array([_amplitudes(value, half) for value in values])[which]
    spectrum = fft.rfft(rng.standard_normal((hurst.size, 2 * half)))
    spectrum *= amplitudes
    return np.asarray(fft.irfft(spectrum)[:, :years])


@lru_cache(maxsize=64)
def _amplitudes(hurst: float, half: int) -> Floats:
    lags = correlations(hurst, half + 1)
    return np.asarray(np.sqrt(fft.rfft(np.concatenate([lags, lags[-2:0:-1]])).real.clip(0)))


@lru_cache(maxsize=64)
def _covariance_with_level(hurst: float, recorded: int, years: int) -> Floats:
    """Of each year with the level: the mean of the later years less that of the recorded ones."""
    contrast = np.concatenate([np.full(recorded, -1 / recorded), np.full(years, 1 / years)])
    return np.asarray(linalg.matmul_toeplitz(correlations(hurst, recorded + years), contrast))


def scores(
    hurst: Floats,
    level: Floats,
    recorded: int,
    years: int,
    rng: np.random.Generator,
    long_run: bool,
) -> Scores:
    """A trace for each `hurst`, after a record of so many `recorded` years.

    `level` is a standard normal number for each trace: how much wetter it is than its record. The
    caller spreads those evenly, so that few traces already give steady percentiles.

    A `long_run` stands for the river's whole law, so its own mean is made the true one.
    """

    def level_of(series: Floats) -> Floats:
        return np.asarray(series[:, recorded:].mean(axis=1) - series[:, :recorded].mean(axis=1))

    values = noise(hurst, recorded + years, rng)
    # Move each trace along the one direction that changes its level and nothing else.
    distinct, which = np.unique(hurst, return_inverse=True)
    covariance = np.array([_covariance_with_level(h, recorded, years) for h in distinct])
    variance = level_of(covariance)[which]
    lacking = level * np.sqrt(variance) - level_of(values)
    values += (lacking / variance)[:, None] * covariance[which]
    record, trace = values[:, :recorded], values[:, recorded:]
    if long_run:
        trace = trace - trace.mean(axis=1, keepdims=True)
    mean, sd = record.mean(axis=1, keepdims=True), record.std(axis=1, ddof=1, keepdims=True)
    return Scores((trace - mean) / sd, np.hstack([-mean / sd, -np.log(sd)]))


def evenly_spread(first: int, stop: int, base: int, offset: float) -> Floats:
    """Numbers between 0 and 1 of which any first few are evenly spread (van der Corput 1935)."""
    places = base ** np.arange(1 + int(np.log(max(stop, 1)) / np.log(base)) + 1)
    digits = np.arange(first, stop)[:, None] // places % base
    values = (digits / (base * places)).sum(axis=1)  # the digits, mirrored at the point
    return np.asarray(((values + offset) % 1).clip(1e-12, 1 - 1e-12))
