"""The seasonal lag-one model of Thomas and Fiering (1962), with three treatments of skew.

In standard scores, z[j + 1] = R[j] z[j] + t sqrt(1 - R[j]²).
"""

import numpy as np
from scipy import special

from climres.core.compiled import Floats, floats, kernel_making_arrays
from climres.model.synthetic.marginals import Marginals, hinkley_power
from climres.model.synthetic.source import NotApplicableError, Request, SourceRecord
from climres.model.synthetic.statistics import MONTHS, next_month_correlation

_MOST_TIMES_THE_RECORD = 10
"""With a negative power, the wet tail runs to infinity. A month beyond this is drawn again."""
_MOST_WILSON_HILFERTY_SKEW = 3


def logarithmic(source: SourceRecord, request: Request) -> Floats:
    marginals, correlation = log_model(source)
    return marginals.flows(request.kept(markov(request.noise(), correlation)))


def log_model(source: SourceRecord) -> tuple[Marginals, Floats]:
    """Lognormal months, and the correlation of each one's score with the next."""
    if source.flows is not None:
        marginals = Marginals.from_record(source.flows, 0)
        correlation = next_month_correlation(marginals.scores(source.flows))
    else:
        marginals, given = Marginals.from_statistics(source.statistics), source.statistics
        product = given.correlation[MONTHS] * given.cv[MONTHS] * np.roll(given.cv[MONTHS], -1)
        spread = marginals.sd * np.roll(marginals.sd, -1)
        correlation = np.log1p(product.clip(-0.999)) / np.where(spread > 0, spread, np.inf)
    return marginals, correlation.clip(-1, 1)


def box_cox(source: SourceRecord, request: Request) -> Floats:
    record = source.record
    marginals = Marginals.from_record(record, hinkley_power(record))
    correlation = next_month_correlation(marginals.scores(record))
    limit = np.full(12, np.inf)
    if marginals.power < 0:
        limit = marginals.scores(np.full((1, 12), _MOST_TIMES_THE_RECORD * np.nanmax(record)))[0]
        limit[marginals.sd == 0] = np.inf
    noise = request.noise()
    z = markov(noise, correlation, limit)
    redrawn = 0
    # Each round mends the first excess of every trace that has one.
    while (beyond := np.flatnonzero(np.isnan(z[:, -1]))).size:
        noise[beyond, np.isnan(z[beyond]).argmax(axis=1)] = request.rng.standard_normal(beyond.size)
        z[beyond], redrawn = markov(noise[beyond], correlation, limit), redrawn + beyond.size
    request.notes.append(f"power {marginals.power:.3f}")
    request.note_share(redrawn / z.size, "months were absurdly wet, and were drawn again")
    return marginals.flows(request.kept(z))


def wilson_hilferty(source: SourceRecord, request: Request) -> Floats:
    """Raw flows with skewed noise. A negative flow is given as 0, and stays in the recursion."""
    mean, sd, skew, correlation = (values[MONTHS] for values in source.statistics)
    if np.isnan(skew).any():
        raise NotApplicableError(
            "generator_not_applicable", "it needs the skewness of every month."
        )
    into = np.roll(correlation, 1)
    noise_skew = (skew - into**3 * np.roll(skew, 1)) / np.maximum(1 - into**2, 1e-6) ** 1.5
    noise = request.noise().reshape(request.traces, -1, 12)
    for month, g in enumerate(noise_skew):
        t = noise[..., month]
        if abs(g) > _MOST_WILSON_HILFERTY_SKEW:  # Pearson III, which the cube approximates
            shape = 4 / g**2
            noise[..., month] = g / 2 * (special.gammainccinv(shape, special.ndtr(-t)) - shape)
        elif abs(g) > 1e-6:
            noise[..., month] = 2 / g * (1 + g * t / 6 - g**2 / 36) ** 3 - 2 / g
    flows = mean + sd * request.kept(markov(noise.reshape(request.traces, -1), correlation))
    request.note_share(float(np.mean(flows < 0)), "months were negative, and were set to 0")
    return np.asarray(np.maximum(flows, 0))


def markov(noise: Floats, correlation: Floats, limit: Floats | None = None) -> Floats:
    """Scores by `[trace, step]`, where `correlation` cycles. From a score above `limit` on, NaN."""
    limit = np.full(correlation.size, np.inf) if limit is None else limit
    return _markov(floats(noise), floats(correlation), floats(limit))


@kernel_making_arrays
def _markov(noise: Floats, correlation: Floats, limit: Floats) -> Floats:
    z, fresh = np.empty(noise.shape), np.sqrt(1 - correlation**2)
    for i in range(len(noise)):
        score, season = noise[i, 0], 0
        for t in range(noise.shape[1]):
            if t:
                score = correlation[season] * score + fresh[season] * noise[i, t]
                season = season + 1 if season + 1 < correlation.size else 0
            z[i, t] = score = np.nan if score > limit[season] else score
    return z
