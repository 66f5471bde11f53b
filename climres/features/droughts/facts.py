"""The yield in a rare drought, and how rare the record's worst one is."""

from dataclasses import dataclass

from climres.features.droughts.run import Droughts
from climres.model.analyses.droughts import DroughtYieldRow, WorstDrought
from climres.model.ensembles.runs import BASELINE
from climres.report.rows import where

QUOTED_YEARS = 100


@dataclass(frozen=True)
class DroughtYields:
    """The yields at the return period that the findings quote."""

    baseline: DroughtYieldRow
    futures: list[DroughtYieldRow]
    """The lowest first."""
    worst: WorstDrought


def drought_yields(droughts: Droughts) -> DroughtYields | None:
    if "drought_yield" not in droughts.tables:
        return None
    rows = where(droughts.tables["drought_yield"], return_period_years=QUOTED_YEARS)
    yields = {row[0]: DroughtYieldRow(*row) for row in rows.itertuples(index=False)}
    baseline = yields.pop(BASELINE)
    (worst,) = droughts.tables["worst_drought"].itertuples(index=False)
    futures = sorted(yields.values(), key=lambda row: row.yield_hm3)
    return DroughtYields(baseline, futures, WorstDrought(*worst))
