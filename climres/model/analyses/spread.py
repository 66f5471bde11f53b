"""The spread of an index over the members, and where it comes from."""

from collections.abc import Mapping, Sequence

import numpy as np

from climres.core.compiled import Bools, Floats, Ints


def quantiles(values: Floats, shares: Sequence[float] | float) -> Floats:
    """The quantiles over the members for which an index is defined.

    They are those of `np.quantile`, which takes several times as long as sorting does.
    """
    known = values[np.isfinite(values)]
    known.sort()
    if not known.size:
        return np.asarray(np.nan * np.asarray(shares))
    rank = (known.size - 1) * np.asarray(shares, float)
    below, above = known[np.floor(rank).astype(int)], known[np.ceil(rank).astype(int)]
    part, gap = rank % 1, above - below
    return np.asarray(np.where(part < 0.5, below + gap * part, above - gap * (1 - part)))


def percentiles(values: Floats) -> dict[str, float]:
    """The columns p05, p50 and p95."""
    return dict(zip(("p05", "p50", "p95"), quantiles(values, (0.05, 0.5, 0.95)), strict=True))


def median(values: Floats) -> float:
    return float(quantiles(values, 0.5))


def chance_error(met: Bools, trace: Ints) -> float:
    """The standard error of the share of the members that `met` a target, from the sampling of
    the traces. Members that share a trace are not independent, so each trace counts once."""
    if (traces := trace.max() + 1) < 2:
        return np.nan
    by_trace = np.bincount(trace, met) / np.bincount(trace)
    never_seen = 1 / (traces + 2)  # a chance of 0 or 1 is not certain either
    return float(np.sqrt(max(by_trace.var(ddof=1), never_seen * (1 - never_seen)) / traces))


def variance_shares(
    values: Floats, plans: Ints, of_traces: Mapping[str, Floats] | None = None
) -> dict[str, float]:
    """Main effects in `values[climate, hydrology, trace]`, and the rest, as shares.

    `plans` numbers the stated demands and capacity that each climate meets. What differs between
    the plans is `stated_changes`; only what differs within one is put down to `climate`.

    `of_traces` has what was drawn for the first traces, as `[trace, term]`: for `record_length`,
    and for `model_error`. What these explain of the traces' effect is not `variability`.
    """
    by_climate, by_trace = values.mean(axis=(1, 2)), values.mean(axis=(0, 1))
    by_plan = np.array([by_climate[plans == plan].mean() for plan in plans])
    variances = {
        "climate": (by_climate - by_plan).var(),
        "hydrology": values.mean(axis=(0, 2)).var(),
        "variability": by_trace.var(),
        "interaction": 0.0,
        "stated_changes": by_plan.var(),
        "record_length": 0.0,
        "model_error": 0.0,
    }
    total = values.var()
    if not total > 1e-24:
        return dict.fromkeys(variances, np.nan)
    terms, so_far = [], 0.0
    for source, drawn in (of_traces or {}).items():
        terms += [drawn, drawn**2]
        explained = max(_explained_share(by_trace[: len(drawn)], np.hstack(terms)), so_far)
        variances[source], so_far = (explained - so_far) * by_trace.var(), explained
    variances["variability"] *= 1 - so_far
    variances["interaction"] = max(total - sum(variances.values()), 0)
    return {name: float(variance / total) for name, variance in variances.items()}


def _explained_share(values: Floats, terms: Floats) -> float:
    """R² of a regression, less what so many terms explain by chance."""
    design = np.column_stack([np.ones(values.size), terms])
    freedom = values.size - design.shape[1]
    if freedom < design.shape[1] or not values.var() > 1e-24:
        return 0.0
    residuals = values - design @ np.linalg.lstsq(design, values)[0]
    return float(1 - (residuals @ residuals / freedom) / values.var(ddof=1))
