"""The annual Markov model, and the ways of sharing its years out among the months."""

import numpy as np

from climres.core.compiled import Floats
from climres.core.errors import require_known
from climres.model.synthetic import thomas_fiering
from climres.model.synthetic.source import NotApplicableError, Request, SourceRecord
from climres.model.synthetic.statistics import MONTHS, YEAR

DISTRIBUTIONS = ("auto", "normal", "lognormal")
_MOST_NORMAL_CV = 0.43
"""Beyond this, a normal year is negative more than once in a hundred."""


def annual_flows(source: SourceRecord, request: Request) -> Floats:
    """Flows by `[trace, year]`, with the mean, deviation and serial correlation of the source."""
    require_known("annual distribution", source.annual, DISTRIBUTIONS)
    mean, sd, _, r1 = (values[YEAR] for values in source.statistics)
    if np.isnan(sd + r1):
        raise NotApplicableError(
            "generator_not_applicable", "it needs the deviation and correlation of the annual flow."
        )

    def scores(correlation: float) -> Floats:
        series = thomas_fiering.markov(request.noise(steps_a_year=1), np.array([correlation]))
        return request.kept(series)[..., 0]

    if source.annual == "lognormal" or (source.annual == "auto" and sd > _MOST_NORMAL_CV * mean):
        variance = np.log1p((sd / mean) ** 2)
        z = scores(max(np.log1p(max(r1 * (sd / mean) ** 2, -0.999)) / variance, -1))
        request.notes.append("lognormal years")
        return np.asarray(mean * np.exp(np.sqrt(variance) * z - variance / 2))
    flows = mean + sd * scores(r1)
    request.note_share(float(np.mean(flows <= 0)), "years were negative, and were set to the mean")
    return np.asarray(np.where(flows > 0, flows, mean))


def annual_markov(source: SourceRecord, request: Request) -> Floats:
    """Every year in the shape of the mean year."""
    return _shared(annual_flows(source, request), source.statistics.mean[MONTHS], source)


def two_tier(source: SourceRecord, request: Request) -> Floats:
    """Thomas-Fiering months, scaled to independent annual flows (Harms and Campbell 1967)."""
    return _shared(
        annual_flows(source, request), thomas_fiering.logarithmic(source, request), source
    )


def modified_two_tier(source: SourceRecord, request: Request) -> Floats:
    """As two-tier, but each year takes the months of equal rank (McMahon and Mein 1978)."""
    years, months = annual_flows(source, request), thomas_fiering.logarithmic(source, request)
    rank = years.argsort(axis=1).argsort(axis=1)
    match = np.take_along_axis(months.sum(axis=-1).argsort(axis=1), rank, axis=1)
    return _shared(years, np.take_along_axis(months, match[..., None], axis=1), source)


def fragments(source: SourceRecord, request: Request) -> Floats:
    """Each year in the shape of the recorded year that is nearest in size (Svanidze 1964)."""
    record = source.record[source.record.sum(axis=1) > 0]
    record = record[record.sum(axis=1).argsort()]
    sums, years = record.sum(axis=1), annual_flows(source, request)
    return _shared(years, record[np.searchsorted((sums[:-1] + sums[1:]) / 2, years)], source)


def _shared(years: Floats, shapes: Floats, source: SourceRecord) -> Floats:
    shapes = np.where(shapes.any(axis=-1, keepdims=True), shapes, source.statistics.mean[MONTHS])
    return np.asarray(years[..., None] * shapes / shapes.sum(axis=-1, keepdims=True))
