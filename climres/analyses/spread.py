"""The spread of an index over the members, and where it comes from."""

from collections.abc import Sequence

import numpy as np

from climres.compiled import Floats, Ints


def quantiles(values: Floats, shares: Sequence[float] | float) -> Floats:
    """Over the members for which an index is defined."""
    known = values[np.isfinite(values)]
    return np.asarray(np.quantile(known, shares) if known.size else np.nan * np.asarray(shares))


def median(values: Floats) -> float:
    return float(quantiles(values, 0.5))


def variance_shares(values: Floats, plans: Ints) -> dict[str, float]:
    """Main effects in `values[climate, hydrology, trace]`, and the rest, as shares.

    `plans` numbers the stated demands and capacity that each climate meets. What differs between
    the plans is `stated_changes`; only what differs within one is put down to `climate`.
    """
    by_climate = values.mean(axis=(1, 2))
    by_plan = np.array([by_climate[plans == plan].mean() for plan in plans])
    variances = {
        "climate": (by_climate - by_plan).var(),
        "hydrology": values.mean(axis=(0, 2)).var(),
        "variability": values.mean(axis=(0, 1)).var(),
        "interaction": 0.0,
        "stated_changes": by_plan.var(),
    }
    total = values.var()
    if not total > 1e-24:
        return dict.fromkeys(variances, np.nan)
    variances["interaction"] = max(total - sum(variances.values()), 0)
    return {name: float(variance / total) for name, variance in variances.items()}
