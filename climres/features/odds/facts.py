"""Where the spread between an ensemble's runs comes from."""

from dataclasses import dataclass

import numpy as np

from climres.features.odds.run import OddsResult
from climres.model.analyses.analysis import ALL
from climres.model.analyses.targets import Target
from climres.model.climate.change import RANGES
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.futures import StatedChanges
from climres.report.rows import where

SOURCES = {
    "climate": "the choice of climate",
    "stated_changes": "the stated demands and capacity",
    "hydrology": "the catchment model",
    "model_error": "the model's error",
    "record_length": "the shortness of the record",
    "variability": "natural variability",
    "interaction": "their interplay",
}
"""The columns of uncertainty_sources.csv, with what the report calls each."""


@dataclass(frozen=True)
class Sources:
    """Shares of the variance of one target's index, over all the futures."""

    target: Target
    shares: dict[str, float]
    stated_changes_carry_climate: bool
    """The horizons differ in climate as well, which their share therefore holds."""


def sources(odds: OddsResult, target: Target) -> Sources | None:
    """Where the spread comes from. None if there is none, or only the weather was sampled."""
    table = odds.tables["uncertainty_sources"]
    row = where(table, horizon=ALL, purpose=target.purpose, index=target.index).iloc[0]
    if np.isnan(row["climate"]) or row["variability"] > 1 - 1e-9:
        return None
    shares = {name: float(row[name]) for name in SOURCES if row[name] > 1e-9}
    return Sources(target, shares, stated_changes_carry_climate(odds.ensemble))


def stated_changes_carry_climate(ensemble: Ensemble) -> bool:
    """Whether the futures with one set of stated values have other climates than the rest."""
    climates: dict[StatedChanges, list[bytes]] = {}
    for future in (future for future in ensemble.futures if not future.is_baseline):
        changes = [future.change.monthly(quantity) for quantity in RANGES]
        parts = [
            *changes,
            *map(np.array, future.flow_change_pct.values()),
            *future.flows_hm3.values(),
        ]
        stated = ensemble.stated_changes(future)
        climates.setdefault(stated, []).append(np.concatenate(parts).tobytes())
    return len({tuple(sorted(alike)) for alike in climates.values()}) > 1
