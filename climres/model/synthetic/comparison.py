"""Every generator against the source, and a ranking of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from climres.core.compiled import Floats
from climres.core.progress import tracked
from climres.model.synthetic.generators import generate
from climres.model.synthetic.source import USUAL_YEARS, NotApplicableError, SourceRecord
from climres.model.synthetic.statistics import (
    MONTHS,
    YEAR,
    Statistics,
    droughts,
    period_names,
    statistics,
)

RECORD = "record"
_VERIFIED_YEARS = 10_000
_STATISTICS = ("mean", "sd", "cv", "skew", "correlation", "slope")

ReservoirCurves = Callable[[Floats], pd.DataFrame]
"""From `flows[trace, year, month]` to a table by draft, with a column `time_reliability`."""


@dataclass(frozen=True)
class GeneratorComparison:
    recommended: str
    ranking: pd.DataFrame
    """Each generator's errors, score and notes, best first."""
    verification: pd.DataFrame
    """Each statistic of each month and the year, in the source and as generated."""
    samples: dict[str, Floats]
    """The flows of each generator that applies."""


def compare_generators(
    source: SourceRecord,
    names: Sequence[str],
    water_year_start: int,
    seed: int,
    curves: ReservoirCurves | None = None,
) -> GeneratorComparison:
    """Verify each generator on 10,000 years, in traces as long as the record.

    With `curves`, the reliability of a reservoir counts in the score.
    """
    years = USUAL_YEARS if source.flows is None else len(source.flows)
    traces = _VERIFIED_YEARS // years + 1
    rows: dict[str, dict[str, object]] = {}
    samples, verified = {}, {}
    for name in tracked("Verifying the generators", list(dict.fromkeys(names))):
        try:
            flows, notes = generate(source, name, traces, years, seed)
        except NotApplicableError as error:
            rows[name] = {"notes": f"does not apply: {error.message.values['reason']}"}
            continue
        generated = statistics(flows)
        samples[name] = flows
        rows[name] = {**_misfits(source, generated, flows, curves), "notes": notes}
        verified[name] = _verification(source.statistics, generated, water_year_start)

    ranking = pd.DataFrame.from_dict(rows, "index").sort_values("score").rename_axis("generator")
    recommended = str(ranking.index[0])
    ranking["recommended"] = ranking.index == recommended
    verification = pd.concat(verified, names=["generator", "statistic", "period"])
    return GeneratorComparison(
        recommended, ranking.reset_index(), verification.reset_index(), samples
    )


def curves_by_generator(
    source: SourceRecord, samples: dict[str, Floats], curves: ReservoirCurves
) -> pd.DataFrame:
    """A reservoir's curves on the record, and on each generator's flows with the record's gaps."""
    tables = {}
    if source.flows is not None:
        tables[RECORD] = curves(source.flows[None])
    for name, flows in samples.items():
        tables[name] = curves(_like_the_record(source, flows))
    return pd.concat(tables, names=["generator"]).reset_index()


def _verification(source: Statistics, generated: Statistics, water_year_start: int) -> pd.DataFrame:
    tables = {}
    for statistic, error_pct in _percent_errors(source, generated).items():
        columns = {
            "source": getattr(source, statistic),
            "generated": getattr(generated, statistic),
            "error_pct": error_pct,
        }
        tables[statistic] = pd.DataFrame(columns, period_names(water_year_start))
    return pd.concat(tables)


def _like_the_record(source: SourceRecord, flows: Floats) -> Floats:
    """Traces with the record's gaps, so that their droughts compare with its own."""
    if source.flows is None:
        return flows
    return np.where(np.isfinite(source.flows), flows, np.nan)


def _percent_errors(source: Statistics, generated: Statistics) -> dict[str, Floats]:
    """100 (generated − recorded) / recorded, for each month and the year."""
    pairs = {name: (getattr(source, name), getattr(generated, name)) for name in _STATISTICS}
    return {
        name: 100 * (new - old) / np.where(old, old, np.nan) for name, (old, new) in pairs.items()
    }


def _misfits(
    source: SourceRecord, generated: Statistics, flows: Floats, curves: ReservoirCurves | None
) -> dict[str, float]:
    """Mean absolute errors: in per cent, or in points for correlations and reliabilities.

    `score` is their mean, and the least is the best.
    """
    errors = _percent_errors(source.statistics, generated)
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
        traces = _like_the_record(source, flows)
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
