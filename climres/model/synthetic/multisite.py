"""Flows for several sites that keep the correlation between them.

Months follow Thomas-Fiering at each site, with noise that is correlated between the sites (after
Matalas 1967). Days share out each month: as a recorded month did, or at random.
"""

from collections.abc import Sequence

import numpy as np

from climres.core.calendar import calendar_months, month_numbers
from climres.core.compiled import Floats
from climres.core.errors import InputError
from climres.model.synthetic.marginals import Marginals
from climres.model.synthetic.source import Request, SourceRecord
from climres.model.synthetic.thomas_fiering import log_model, markov

_DAILY_PERSISTENCE = 0.7


def monthly_flows(sources: Sequence[SourceRecord], between: float, request: Request) -> Floats:
    """One trace by `[site, year, month]`. Sites without a record are correlated by `between`."""
    marginals, memory = zip(*map(log_model, sources), strict=True)
    lag, together = np.array(memory).clip(-0.999, 0.999), _correlations(sources, marginals, between)
    noise = np.concatenate([request.noise() for _ in sources]).reshape(len(sources), -1, 12)
    mixed = mixing = _uniform(len(sources), 0)
    for month in range(12):
        r = lag[:, month - 1]
        fresh = np.sqrt(1 - r**2)
        wanted = (together[month] - np.outer(r, r) * together[month - 1]) / np.outer(fresh, fresh)
        if not np.allclose(wanted, mixed, rtol=0, atol=1e-13):  # it is slow for many sites
            mixed, mixing = wanted, _mixing(wanted)
        noise[..., month] = mixing @ noise[..., month]
    scores = (markov(site.reshape(1, -1), r) for site, r in zip(noise, lag, strict=True))
    # The moments of a flashy river's logarithms would give far too much water.
    matched = (
        Marginals.from_statistics(s.statistics, m.zero_share)
        for s, m in zip(sources, marginals, strict=True)
    )
    return np.concatenate([m.flows(request.kept(z)) for m, z in zip(matched, scores, strict=True)])


def recorded_days(
    months: Floats, days: np.ndarray, record: Floats, record_days: np.ndarray
) -> Floats:
    """`[day, site]` from `months[month, site]`. All sites take the shape of one recorded month:
    that of the same name whose flows are nearest."""
    number = month_numbers(record_days)
    shapes = np.split(np.maximum(record, 0) + 1e-12, np.flatnonzero(np.diff(number)) + 1)
    names, totals = np.unique(number) % 12, np.array([shape.sum(axis=0) for shape in shapes])
    _, first, lengths = np.unique(month_numbers(days), return_index=True, return_counts=True)
    whole = np.array([len(shape) >= 28 for shape in shapes])
    parts = []
    for flows, name, length in zip(months, calendar_months(days[first]), lengths, strict=True):
        choices = np.flatnonzero((names == name) & whole)
        nearest = choices[np.sum((np.sqrt(totals[choices]) - np.sqrt(flows)) ** 2, axis=1).argmin()]
        shape = shapes[nearest][np.minimum(np.arange(length), len(shapes[nearest]) - 1)]
        parts.append(flows * shape / shape.sum(axis=0))
    return np.concatenate(parts)


def random_days(
    months: Floats, days: np.ndarray, sd: Floats, between: float, rng: np.random.Generator
) -> Floats:
    """`[day, site]`, with lognormal days that vary enough to give each site's daily deviation."""
    from scipy.optimize import brentq

    _, month = np.unique(month_numbers(days), return_inverse=True)
    noise = _mixing(_uniform(sd.size, between)) @ rng.standard_normal((sd.size, days.size))
    scores = markov(noise, np.array([_DAILY_PERSISTENCE]))

    def spread(sigma: float, site: int) -> Floats:
        weights = np.exp(sigma * scores[site])
        return np.asarray(months[month, site] * weights / np.bincount(month, weights)[month])

    def excess(sigma: float, site: int) -> float:
        return float(spread(sigma, site).std() - sd[site])

    if any(excess(20, site) < 0 for site in range(sd.size)):
        raise InputError(
            "out_of_range", "a daily deviation is too large for its mean and its seasons."
        )
    sigmas = [0 if excess(0, i) >= 0 else brentq(excess, 0, 20, (i,)) for i in range(sd.size)]
    return np.column_stack([spread(sigma, site) for site, sigma in enumerate(sigmas)])


def _correlations(
    sources: Sequence[SourceRecord], marginals: Sequence[Marginals], between: float
) -> Floats:
    if sources[0].flows is None:
        return np.tile(_uniform(len(sources), between), (12, 1, 1))
    scores = np.array([m.scores(s.record) for m, s in zip(marginals, sources, strict=True)])
    matrices = []
    for month in np.moveaxis(scores, -1, 0):
        z = month[:, np.isfinite(month).all(axis=0)]
        z = z - z.mean(axis=1, keepdims=True)
        z /= np.maximum(np.linalg.norm(z, axis=1, keepdims=True), 1e-12)
        matrices.append(np.where(np.eye(len(z)), 1, z @ z.T))
    return np.array(matrices)


def _uniform(size: int, between: float) -> Floats:
    return np.where(np.eye(size), 1.0, between)


def _mixing(correlation: Floats) -> Floats:
    """A matrix that gives independent noise the nearest possible correlation."""
    values, vectors = np.linalg.eigh(correlation)
    root = vectors * np.sqrt(values.clip(0)) @ vectors.T
    return np.asarray(root / np.linalg.norm(root, axis=1, keepdims=True))
