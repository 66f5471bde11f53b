"""`[synthetic]`: the record's statistics, every generator against them, and traces of the best."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from climres.calendar import MONTH_NAMES, as_monthly
from climres.compiled import Floats
from climres.errors import InputError, located, require_known, warn
from climres.io.readers.flow_statistics import read_statistics
from climres.io.writers.csv_text import monthly_table
from climres.progress import tracked
from climres.risk.distribution import Distribution
from climres.risk.families import FitError
from climres.risk.goodness import goodness
from climres.storage.supply import Supply
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome, Part
from climres.study.runs import OBSERVED
from climres.study.schema.storage import SyntheticSection
from climres.study.sizes import require_yield_size
from climres.synthetic import verify
from climres.synthetic.generators import GENERATORS, check_mean, dated, generate, require_size
from climres.synthetic.source import NotApplicableError, Source
from climres.synthetic.statistics import by_water_year, further_statistics, statistics

RECORD = "record"
DRAFT_FRACTIONS = np.linspace(0.5, 0.95, 10)
MEASURES = ("time_reliability", "largest_shortfall_hm3", "longest_failure_months")
_VERIFIED_YEARS = 10_000
_USUAL_YEARS = 50


@dataclass
class Synthetic(Part):
    source: Source
    generator: str
    recommended: str
    traces: xr.DataArray
    samples: dict[str, Floats]
    """Flows of each generator that was verified."""


def prepare(inputs: Inputs, section: SyntheticSection) -> Callable[[Outcome], Part]:
    source = _source(inputs, section)
    for name in (*(section.compare or ()), *filter(None, [section.generator])):
        require_known("generator", name, GENERATORS)
        generate(source, name, 1, 1, 0)
    years = _USUAL_YEARS if source.flows is None else int(np.isfinite(source.flows.sum(1)).sum())
    years = years if section.years is None else section.years
    require_size(section.traces, years)
    if inputs.study.storage_yield:
        with located("its traces in [storage_yield]"):
            require_yield_size(inputs.study, section.traces, 12 * years, generated=True)
    return partial(_run, section, source, years)


def _source(inputs: Inputs, section: SyntheticSection) -> Source:
    start, catchment = inputs.study.water_year_start, inputs.catchment
    if section.statistics:
        if section.flow or section.driver:
            raise InputError("give either statistics, or a flow with its driver.")
        inputs.files.use(section.statistics.file)
        return Source(read_statistics(section.statistics, start), annual=section.annual)
    flow = (
        inputs.files.read("synthetic.flow", section.flow, "flow").series
        if section.flow
        else inputs.record_hm3
    )
    if flow is None:
        raise InputError("there is no recorded flow to fit. Give flow, or published statistics.")
    record, driver = as_monthly(flow), None
    if section.driver:
        driver = as_monthly(
            inputs.files.read("synthetic.driver", section.driver, "precipitation").series
        )
    elif catchment:
        driver = catchment.forcing["precip_mm"]
    aligned = None if driver is None else by_water_year(driver.reindex(time=record["time"]), start)
    return Source.from_record(by_water_year(record, start), aligned, section.annual)


def _run(section: SyntheticSection, source: Source, years: int, outcome: Outcome) -> Synthetic:
    study = outcome.study
    periods = [*np.roll(MONTH_NAMES, 1 - study.water_year_start).tolist(), "Annual"]
    length = _USUAL_YEARS if source.flows is None else len(source.flows)
    curves = _curves(outcome.inputs, source)
    reliability = (lambda flows: curves(flows)["time_reliability"].to_numpy()) if curves else None
    names = dict.fromkeys([*(section.compare or GENERATORS), *filter(None, [section.generator])])
    rows: dict[str, dict[str, object]] = {}
    samples, compared = {}, {}
    for name in tracked("Verifying the generators", list(names)):
        try:
            flows, notes = generate(source, name, _VERIFIED_YEARS // length + 1, length, study.seed)
        except NotApplicableError as error:
            rows[name] = {"notes": str(error).removeprefix(f"the generator {name} ")}
            continue
        made, samples[name] = statistics(flows), flows
        rows[name] = {**verify.misfits(source, made, flows, reliability), "notes": notes}
        errors = verify.percent_errors(source.statistics, made)
        compared[name] = pd.concat(
            {
                key: pd.DataFrame(
                    {
                        "source": getattr(source.statistics, key),
                        "generated": getattr(made, key),
                        "error_pct": error,
                    },
                    periods,
                )
                for key, error in errors.items()
            }
        )
    ranking = pd.DataFrame.from_dict(rows, "index").sort_values("score").rename_axis("generator")
    recommended = str(ranking.index[0])
    chosen = section.generator or recommended
    flows, _ = generate(source, chosen, section.traces, years, study.seed)
    check_mean(source, chosen, flows)
    traces = dated(flows, study.water_year_start)
    warn(f"its flows are generated ({chosen}), not measured. They hold no more than their source.")

    tables = {
        "flow_statistics": _statistics_table(source, periods),
        "generators": ranking.assign(recommended=ranking.index == recommended).reset_index(),
        "verification": pd.concat(
            compared, names=["generator", "statistic", "period"]
        ).reset_index(),
    }
    if source.flows is not None:
        tables["flow_fits"] = _fits_table(source.flows)
    if curves:
        each = {} if source.flows is None else {RECORD: source.flows[None]}
        each |= {name: verify.like_the_record(source, flows) for name, flows in samples.items()}
        table = pd.concat(
            {name: curves(flows) for name, flows in each.items()}, names=["generator"]
        )
        tables["generator_curves"] = table.reset_index()
    columns = [f"generated_{trace}_hm3" for trace in traces["trace"].values]
    files: dict[str, pd.DataFrame | xr.Dataset | str] = {
        "traces.nc": traces.to_dataset().assign_attrs(title=f"Flows generated by {chosen}"),
        "traces.csv": monthly_table(traces["time"], traces.values.T, columns),
    }
    return Synthetic(source, chosen, recommended, traces, samples, tables=tables, files=files)


def _curves(inputs: Inputs, source: Source) -> Callable[[Floats], pd.DataFrame] | None:
    """The reservoir's MEASURES at each draft, if the study has a reservoir."""
    if not inputs.schemes:
        return None
    study = inputs.study
    reservoir = inputs.standing_scheme(OBSERVED).reservoir
    draft = study.storage_yield.draft if study.storage_yield else "volume"

    def curves(flows: Floats) -> pd.DataFrame:
        supply = Supply.of(
            dated(flows, study.water_year_start), reservoir, draft, study.water_year_start
        )
        rows = [supply.behaviour(f * source.statistics.mean[:12].sum()) for f in DRAFT_FRACTIONS]
        return pd.DataFrame(rows, pd.Index(DRAFT_FRACTIONS, name="draft_fraction"))[list(MEASURES)]

    return curves


def _statistics_table(source: Source, periods: list[str]) -> pd.DataFrame:
    s = source.statistics
    table = pd.DataFrame(
        {
            "period": periods,
            "mean_hm3": s.mean,
            "sd_hm3": s.sd,
            "cv": s.cv,
            "skewness": s.skew,
            "correlation_with_next": s.correlation,
            "slope_to_next": s.slope,
        }
    )
    if source.flows is None:
        return table
    samples = (*source.flows.T, source.flows.sum(axis=1))
    return table.join(pd.DataFrame([further_statistics(sample) for sample in samples]))


def _fits_table(flows: Floats) -> pd.DataFrame:
    rows: list[dict[str, object]] = []
    for series, values in (("monthly", flows.ravel()), ("annual", flows.sum(axis=1))):
        sample = values[np.isfinite(values)]
        for name in ("normal", "lognormal", "gamma"):
            for method in ("moments", "mle"):
                row: dict[str, object] = {"series": series, "distribution": name, "method": method}
                try:
                    fitted = Distribution.fit(name, method, sample)
                except FitError:
                    rows.append(row)
                else:
                    rows.append(row | fitted.parameters() | goodness(fitted, sample)._asdict())
    return pd.DataFrame(rows)
