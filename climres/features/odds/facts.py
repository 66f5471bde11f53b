"""The chance of each target over an ensemble, and where its spread comes from."""

from dataclasses import dataclass

import numpy as np

from climres.features.odds.run import OddsResult
from climres.model.analyses.analysis import ALL
from climres.model.analyses.targets import Target
from climres.model.climate.change import RANGES
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.futures import StatedChanges
from climres.model.ensembles.runs import BASELINE, STANDARD
from climres.report.rows import where
from climres.report.scenarios import Compared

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
_FEWEST_FOR_PERCENTILES = 20


@dataclass(frozen=True)
class Band:
    """The 5% and 95% points of an index in one scenario, over the runs in which it is defined."""

    scenario: str
    low: float
    high: float
    runs: int
    is_whole_range: bool
    """There are too few runs for those points, so it holds the lowest and the highest run."""


@dataclass(frozen=True)
class Chances:
    """The chance of meeting one target under the standard policy, by scenario."""

    target: Target
    baseline: float
    futures: dict[str, float]
    worst: Band | None
    """The band of the scenario with the least chance; of equals, that with the worst tail."""
    largest_error: float
    """The largest standard error of those chances. NaN where there is one trace."""
    undefined: dict[str, float]
    """The scenarios that have runs with no occasion to fail, and the share of such runs."""

    @property
    def numbers(self) -> dict[str, float]:
        chances = Compared(self.baseline, self.futures, {}, {})
        return chances.numbers("chance") | {"chance_error": self.largest_error}


@dataclass(frozen=True)
class Sources:
    """Shares of the variance of one target's index, over all the futures."""

    target: Target
    shares: dict[str, float]
    stated_changes_carry_climate: bool
    """The horizons differ in climate as well, which their share therefore holds."""


def chances(odds: OddsResult, target: Target) -> Chances:
    labels = {"policy": STANDARD, "purpose": target.purpose, "index": target.index}
    by_target = where(odds.tables["targets"], **labels, target=target.level)
    by_target = by_target.drop_duplicates("scenario").set_index("scenario")
    spread = where(odds.tables["uncertainty"], **labels).set_index("scenario")
    rows = by_target.join(spread[["p05", "p50", "p95"]]).to_dict("index")

    def hardest_first(scenario: object) -> tuple[float, float, float, bool]:
        row = rows[scenario]
        tail = row["p05"] if target.sign > 0 else -row["p95"]
        return row["chance"], tail, target.sign * row["p50"], scenario == BASELINE

    worst = None
    if defined := [name for name, row in rows.items() if row["runs_undefined"] < row["runs"]]:
        row = rows[name := min(defined, key=hardest_first)]
        runs = row["runs"] - row["runs_undefined"]
        if runs < _FEWEST_FOR_PERCENTILES:
            worst = Band(str(name), row["lowest"], row["highest"], runs, is_whole_range=True)
        else:
            worst = Band(str(name), row["p05"], row["p95"], runs, is_whole_range=False)
    by_scenario = {str(name): row["chance"] for name, row in rows.items()}
    undefined = {
        str(name): row["runs_undefined"] / row["runs"]
        for name, row in rows.items()
        if row["runs_undefined"]
    }
    return Chances(
        target,
        by_scenario.pop(BASELINE),
        by_scenario,
        worst,
        by_target["chance_error"].max(),
        undefined,
    )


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
