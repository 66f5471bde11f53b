"""How near generated flows come to their source."""

from collections.abc import Callable

import numpy as np

from climres.compiled import Floats
from climres.synthetic.source import Source
from climres.synthetic.statistics import Statistics, droughts

STATISTICS = ("mean", "sd", "cv", "skew", "correlation", "slope")

Curve = Callable[[Floats], Floats]
"""From `flows[trace, year, month]` to a reservoir's reliability at each of some drafts."""


def like_the_record(source: Source, flows: Floats) -> Floats:
    """Traces with the record's gaps, so that their droughts compare with its own."""
    return flows if source.flows is None else flows + 0 * source.flows


def percent_errors(source: Statistics, generated: Statistics) -> dict[str, Floats]:
    """100 (generated − recorded) / recorded, for each month and the year."""
    pairs = {name: (getattr(source, name), getattr(generated, name)) for name in STATISTICS}
    return {
        name: 100 * (new - old) / np.where(old, old, np.nan) for name, (old, new) in pairs.items()
    }


def misfits(
    source: Source, generated: Statistics, flows: Floats, curve: Curve | None
) -> dict[str, float]:
    """Mean absolute errors: in per cent, or in points for correlations and reliabilities.

    `score` is their mean, and the least is the best.
    """
    errors = percent_errors(source.statistics, generated)
    points = 100 * (generated.correlation - source.statistics.correlation)
    found = {
        "monthly_mean_error_pct": errors["mean"][:12],
        "monthly_sd_error_pct": errors["sd"][:12],
        "monthly_correlation_error_pct": points[:12],
        "annual_mean_error_pct": errors["mean"][12:],
        "annual_sd_error_pct": errors["sd"][12:],
        "annual_correlation_error_pct": points[12:],
    }
    if source.flows is not None:
        traces = like_the_record(source, flows)
        mean = source.statistics.mean[12]
        old, new = (
            np.array([*droughts(x.sum(axis=-1), mean).values()])
            for x in (source.flows[None], traces)
        )
        found["drought_error_pct"] = 100 * (new - old) / np.where(old, old, np.nan)
        if curve:
            found["reliability_error_pct"] = 100 * (curve(traces) - curve(source.flows[None]))
    means = {n: float(np.nanmean(np.abs(v))) for n, v in found.items() if np.isfinite(v).any()}
    return means | {"score": float(np.mean(list(means.values())))}
