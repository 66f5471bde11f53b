"""The yield in a rare drought, and how rare the record's worst one is."""

from dataclasses import dataclass

from climres.features.droughts.run import Droughts
from climres.model.analyses.droughts import DroughtYieldRow, WorstDrought
from climres.model.ensembles.runs import BASELINE
from climres.report.rows import where

SPOKEN_YEARS = 100


@dataclass(frozen=True)
class DroughtYields:
    """All at the return period of SPOKEN_YEARS."""

    baseline: DroughtYieldRow
    futures: list[DroughtYieldRow]
    """The lowest first."""
    worst: WorstDrought


def drought_yields(found: Droughts) -> DroughtYields | None:
    if "drought_yield" not in found.tables:
        return None
    rows = where(found.tables["drought_yield"], return_period_years=SPOKEN_YEARS)
    yields = {row[0]: DroughtYieldRow(*row) for row in rows.itertuples(index=False)}
    baseline = yields.pop(BASELINE)
    (worst,) = found.tables["worst_drought"].itertuples(index=False)
    futures = sorted(yields.values(), key=lambda row: row.yield_hm3)
    return DroughtYields(baseline, futures, WorstDrought(*worst))
