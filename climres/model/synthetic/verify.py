"""How near generated flows come to their source."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from climres.core.compiled import Floats
from climres.model.synthetic.source import SourceRecord
from climres.model.synthetic.statistics import MONTHS, YEAR, Statistics, droughts

STATISTICS = ("mean", "sd", "cv", "skew", "correlation", "slope")


def like_the_record(source: SourceRecord, flows: Floats) -> Floats:
    """Traces with the record's gaps, so that their droughts compare with its own."""
    if source.flows is None:
        return flows
    return np.where(np.isfinite(source.flows), flows, np.nan)


def percent_errors(source: Statistics, generated: Statistics) -> dict[str, Floats]:
    """100 (generated − recorded) / recorded, for each month and the year."""
    pairs = {name: (getattr(source, name), getattr(generated, name)) for name in STATISTICS}
    return {
        name: 100 * (new - old) / np.where(old, old, np.nan) for name, (old, new) in pairs.items()
    }


def misfits(
    source: SourceRecord,
    generated: Statistics,
    flows: Floats,
    curves: Callable[[Floats], pd.DataFrame] | None,
) -> dict[str, float]:
    """Mean absolute errors: in per cent, or in points for correlations and reliabilities.

    `score` is their mean, and the least is the best. `curves` gives a reservoir's
    `time_reliability` at each of some drafts, for `flows[trace, year, month]`.
    """
    errors = percent_errors(source.statistics, generated)
    points = 100 * (generated.correlation - source.statistics.correlation)
    differences = {
        "monthly_mean_error_pct": errors["mean"][MONTHS],
        "monthly_sd_error_pct": errors["sd"][MONTHS],
        "monthly_correlation_error_pct": points[MONTHS],
        "annual_mean_error_pct": errors["mean"][YEAR],
        "annual_sd_error_pct": errors["sd"][YEAR],
        "annual_correlation_error_pct": points[YEAR],
    }
    if source.flows is not None:
        traces = like_the_record(source, flows)
        mean = source.statistics.mean[YEAR]
        old = np.array(list(droughts(source.flows[None].sum(axis=-1), mean).values()))
        new = np.array(list(droughts(traces.sum(axis=-1), mean).values()))
        differences["drought_error_pct"] = 100 * (new - old) / np.where(old, old, np.nan)
        if curves:
            change = curves(traces) - curves(source.flows[None])
            differences["reliability_error_pct"] = 100 * change["time_reliability"].to_numpy()
    means = {
        name: float(np.nanmean(np.abs(values)))
        for name, values in differences.items()
        if np.isfinite(values).any()
    }
    means["score"] = float(np.mean(list(means.values())))
    return means
