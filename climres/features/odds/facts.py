"""The chance of each target over an ensemble, and where its spread comes from."""

from dataclasses import dataclass

import numpy as np

from climres.features.odds.run import OddsResult
from climres.model.analyses.analysis import ALL
from climres.model.analyses.targets import Target
from climres.model.climate.change import RANGES
from climres.model.ensembles.futures import StatedChanges
from climres.model.ensembles.runs import BASELINE, STANDARD
from climres.report.rows import where
from climres.study.outcome import Outcome

SOURCES = (
    "climate",
    "stated_changes",
    "hydrology",
    "model_error",
    "record_length",
    "variability",
    "interaction",
)
_FEWEST_FOR_PERCENTILES = 20


@dataclass(frozen=True)
class Band:
    """What the runs of one scenario give, of those in which the index is defined."""

    scenario: str
    low: float
    high: float
    runs: int
    is_whole_range: bool
    """There are too few runs for the 5% and 95% points."""


@dataclass(frozen=True)
class Chances:
    """One target under the standard policy."""

    target: Target
    baseline: float
    futures: dict[str, float]
    worst: Band | None
    """Of the scenario with the least chance; of equals, that with the worst tail."""
    largest_error: float
    """Of those chances, from the sampling of the traces. NaN where there is one trace."""
    undefined: dict[str, float]
    """The scenarios that have runs with no occasion to fail, and the share of such runs."""


@dataclass(frozen=True)
class Sources:
    """Shares of the variance of one target's index, over all the futures."""

    target: Target
    shares: dict[str, float]
    stated_changes_carry_climate: bool
    """The horizons differ in climate as well, which their share therefore holds."""


def chances(found: OddsResult, target: Target) -> Chances:
    labels = {"policy": STANDARD, "purpose": target.purpose, "index": target.index}
    odds = where(found.tables["targets"], **labels, target=target.level)
    odds = odds.drop_duplicates("scenario").set_index("scenario")
    spread = where(found.tables["uncertainty"], **labels).set_index("scenario")
    rows = odds.join(spread[["p05", "p50", "p95"]]).to_dict("index")

    def ease(scenario: object) -> tuple[float, float, float, bool]:
        row = rows[scenario]
        tail = row["p05"] if target.sign > 0 else -row["p95"]
        return row["chance"], tail, target.sign * row["p50"], scenario == BASELINE

    worst = None
    if defined := [name for name, row in rows.items() if row["runs_undefined"] < row["runs"]]:
        row = rows[name := min(defined, key=ease)]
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
        target, by_scenario.pop(BASELINE), by_scenario, worst, odds["chance_error"].max(), undefined
    )


def sources(outcome: Outcome, found: OddsResult, target: Target) -> Sources | None:
    """None if there is no spread, or only the weather was sampled."""
    table = found.tables["uncertainty_sources"]
    row = where(table, horizon=ALL, purpose=target.purpose, index=target.index).iloc[0]
    if np.isnan(row["climate"]) or row["variability"] > 1 - 1e-9:
        return None
    shares = {name: float(row[name]) for name in SOURCES if row[name] > 1e-9}
    return Sources(target, shares, stated_changes_carry_climate(outcome))


def stated_changes_carry_climate(outcome: Outcome) -> bool:
    """Whether the futures with one set of stated values have other climates than the rest."""
    assert outcome.ensemble
    climates: dict[StatedChanges, list[bytes]] = {}
    for future in outcome.inputs.futures:
        changes = [future.change.monthly(quantity) for quantity in RANGES]
        parts = [
            *changes,
            *map(np.array, future.flow_change_pct.values()),
            *future.flows_hm3.values(),
        ]
        stated = outcome.ensemble.stated_changes(future)
        climates.setdefault(stated, []).append(np.concatenate(parts).tobytes())
    return len({tuple(sorted(own)) for own in climates.values()}) > 1
