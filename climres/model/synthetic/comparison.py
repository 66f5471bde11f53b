"""Every generator against the source, and a ranking of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from climres.core.compiled import Floats
from climres.core.progress import tracked
from climres.model.synthetic import verify
from climres.model.synthetic.generators import generate
from climres.model.synthetic.source import USUAL_YEARS, NotApplicableError, SourceRecord
from climres.model.synthetic.statistics import Statistics, period_names, statistics

RECORD = "record"
_VERIFIED_YEARS = 10_000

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
        rows[name] = {**verify.misfits(source, generated, flows, curves), "notes": notes}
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
        tables[name] = curves(verify.like_the_record(source, flows))
    return pd.concat(tables, names=["generator"]).reset_index()


def _verification(source: Statistics, generated: Statistics, water_year_start: int) -> pd.DataFrame:
    tables = {}
    for statistic, error_pct in verify.percent_errors(source, generated).items():
        columns = {
            "source": getattr(source, statistic),
            "generated": getattr(generated, statistic),
            "error_pct": error_pct,
        }
        tables[statistic] = pd.DataFrame(columns, period_names(water_year_start))
    return pd.concat(tables)
