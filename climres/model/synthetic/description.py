"""Tables that describe a river's flows: their statistics, and the distributions that fit them."""

from itertools import product

import numpy as np
import pandas as pd

from climres.core.compiled import Floats
from climres.model.risk.distribution import Distribution
from climres.model.risk.families import FitError
from climres.model.risk.goodness import goodness
from climres.model.synthetic.source import SourceRecord
from climres.model.synthetic.statistics import further_statistics, period_names


def statistics_table(source: SourceRecord, water_year_start: int) -> pd.DataFrame:
    """A row for each month, and one for the year. A record gives more columns than statistics."""
    statistics = source.statistics
    table = pd.DataFrame(
        {
            "period": period_names(water_year_start),
            "mean_hm3": statistics.mean,
            "sd_hm3": statistics.sd,
            "cv": statistics.cv,
            "skewness": statistics.skew,
            "correlation_with_next": statistics.correlation,
            "slope_to_next": statistics.slope,
        }
    )
    if source.flows is None:
        return table
    samples = (*source.flows.T, source.flows.sum(axis=1))
    return table.join(pd.DataFrame([further_statistics(sample) for sample in samples]))


def fits_table(flows: Floats) -> pd.DataFrame:
    """Distributions of the months and the years of `flows[year, month]`. A failed fit is blank."""
    rows: list[dict[str, object]] = []
    for series, values in (("monthly", flows.ravel()), ("annual", flows.sum(axis=1))):
        sample = values[np.isfinite(values)]
        for name, method in product(("normal", "lognormal", "gamma"), ("moments", "mle")):
            labels = {"series": series, "distribution": name, "method": method}
            try:
                fitted = Distribution.fit(name, method, sample)
            except FitError:
                rows.append({**labels})
            else:
                rows.append({**labels, **fitted.parameters(), **goodness(fitted, sample)._asdict()})
    return pd.DataFrame(rows)
