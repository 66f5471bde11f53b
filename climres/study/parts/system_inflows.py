"""The inflows of a river system: from files, from a generator, or from catchments."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from climres.calendar import (
    as_monthly,
    calendar_months,
    days_in_months,
    describe_span,
    month_numbers,
    monthly_means,
    require_unbroken,
)
from climres.calibration.result import Calibration
from climres.climate.change import Change
from climres.compiled import Floats
from climres.errors import InputError, listing, located, warn
from climres.io.daily import is_daily
from climres.reservoir.description import yearly_shares
from climres.study.catchment import Catchment, fit_models, read_catchment
from climres.study.climate import Futures, read_futures
from climres.study.inflows import catchment_inflows
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome
from climres.study.runs import BASELINE, OBSERVED, SYNTHETIC, Run, runs_of
from climres.study.schema.system import GenerateSection, StatisticsSection, SystemSection
from climres.synthetic import multisite
from climres.synthetic.generators import FIRST_YEAR
from climres.synthetic.source import Request, Source
from climres.synthetic.statistics import Statistics, by_water_year
from climres.system.layout import Steps

_MOST_RATIO = 5.0

Modelled = dict[Run, "pd.Series[float]"]
"""A catchment's monthly inflow under each climate, by the mean of its models."""


@dataclass
class SystemInflows:
    steps: Steps
    given: pd.DataFrame
    """Recorded or generated, with a column for each node that has either."""
    generated: bool
    catchments: dict[str, tuple[Catchment, Futures]]
    fits: dict[str, dict[str, Calibration]] = field(default_factory=dict)

    def runs(
        self, outcome: Outcome, names: list[str]
    ) -> Iterator[tuple[Run, Floats, Change | None]]:
        """`inflow[time, node]` of the present, then of each future."""
        own = {name: self._modelled(outcome, name) for name in self.catchments}
        shared: Modelled = {}
        if outcome.inflows is not None:
            rows = zip(runs_of(outcome.inflows), outcome.inflows["inflow_hm3"], strict=True)
            shared = {run._replace(model=""): flow.to_series() for run, flow in rows}
        futures = outcome.inputs.futures or next((f for _, f in self.catchments.values()), [])
        if futures and not shared and (fixed := [name for name in self.given if name not in own]):
            warn(
                f"no catchment gives the change at {listing(fixed)}, so those inflows stay as "
                "they are."
            )
        present = (
            BASELINE
            if futures or set(own) - set(self.given)
            else SYNTHETIC
            if self.generated
            else OBSERVED
        )
        for change in (None, *(change for change, _ in futures)):
            run = Run(change.name, change.climate_model) if change else Run(BASELINE)
            columns = [self._at(name, own.get(name, shared), run) for name in names]
            yield run if change else Run(present), np.column_stack(columns), change

    def _modelled(self, outcome: Outcome, name: str) -> Modelled:
        catchment, futures = self.catchments[name]
        with located(f"node '{name}'"):
            self.fits[name] = fit_models(outcome.study, catchment)
        parameters = catchment.given or {m: fit.parameters for m, fit in self.fits[name].items()}
        runs = catchment_inflows(catchment, parameters, futures)  # the mean of the models is last
        return {
            run._replace(model=""): flows["inflow_hm3"].to_series() for run, flows in runs.items()
        }

    def _at(self, name: str, modelled: Modelled, run: Run) -> Floats:
        time = self.steps.time
        if name not in self.given:
            return (
                _spread(modelled[run], self.steps)
                if name in self.catchments
                else np.zeros(time.size)
            )
        record = self.given[name].to_numpy()
        if run.scenario == BASELINE or not modelled:
            return record
        before, after = (
            monthly_means(modelled[r], modelled[r].index) for r in (Run(BASELINE), run)
        )
        ratio = np.divide(after, before, out=np.ones(12), where=before > 0)
        if ratio.max() > _MOST_RATIO:
            warn(
                f"under {run.scenario}, a month's flow grows over {_MOST_RATIO:g} times, and was "
                "capped."
            )
        return np.where(
            record > 0, record * ratio.clip(max=_MOST_RATIO)[calendar_months(time)], record
        )


def read_inflows(inputs: Inputs, section: SystemSection) -> SystemInflows:
    study, files, nodes = inputs.study, inputs.files, section.node
    sources = {node.name: node.inflow for node in nodes if node.inflow}
    stated = {node.name: node.statistics for node in nodes if node.statistics}
    if stated and (sources or any(node.catchment and not node.statistics for node in nodes)):
        raise InputError(
            f"node '{next(iter(stated))}' is generated from statistics, so every inflow must be: "
            "generated and recorded flows have no dates in common."
        )
    by_day = {name: is_daily(source) for name, source in sources.items()}
    daily = section.step == "day" if section.step else any(by_day.values()) or bool(stated)
    series, catchments, spans = {}, {}, []
    for node in nodes:
        key = f"node '{node.name}'"
        if node.inflow and daily and by_day[node.name]:
            series[node.name] = files.read_days(key, node.inflow).series
        elif node.inflow:
            series[node.name] = files.read(key, node.inflow, "flow").series
            require_unbroken(as_monthly(series[node.name], key), key)
        if node.catchment:
            with located(key):
                catchment = read_catchment(study, node.catchment, files)
            catchments[node.name] = catchment, read_futures(study.climate, catchment.forcing, files)
        if node.inflow or (node.catchment and not node.statistics):
            index = series[node.name].index if node.inflow else catchment.forcing.indexes["time"]
            monthly = not (node.inflow and daily and by_day[node.name])
            spans.append(
                (
                    node.name,
                    index[0],
                    index[-1] + pd.offsets.MonthEnd(0) if monthly and daily else index[-1],
                )
            )
            if monthly and daily:
                warn(
                    f"{key} has monthly inflows, spread evenly over the days. Its floods do not "
                    "show."
                )

    if stated or not spans:
        steps = _nominal(section.generate or GenerateSection(), daily, study.water_year_start)
        flows = _from_statistics(list(stated.values()), section, steps, inputs) if stated else None
        return SystemInflows(steps, pd.DataFrame(flows, steps.time, list(stated)), True, catchments)
    first, last = max(span[1] for span in spans), min(span[2] for span in spans)
    if last - first < pd.Timedelta(days=27):
        each = listing(f"'{name}' covers {describe_span([a, b])}" for name, a, b in spans)
        raise InputError(f"the inflows do not overlap: {each}.")
    if len({span[1:] for span in spans}) > 1:
        warn(f"the inflows share only {describe_span([first, last])}.")
    steps = Steps(pd.date_range(first, last, freq="D" if daily else "MS").to_numpy(), daily)
    columns = {
        n: s.reindex(steps.time) if daily and by_day[n] else _spread(s, steps)
        for n, s in series.items()
    }
    given = pd.DataFrame(columns, steps.time)
    if section.generate is None:
        return SystemInflows(steps, given, False, catchments)
    if len(series) < len(spans):
        raise InputError("generate needs a recorded inflow at every node that has a catchment.")
    nominal = _nominal(section.generate, daily, study.water_year_start)
    flows = _from_record(given, steps, nominal, section.generate, inputs)
    return SystemInflows(
        nominal, pd.DataFrame(flows, nominal.time, given.columns), True, catchments
    )


def _spread(monthly: "pd.Series[float]", steps: Steps) -> Floats:
    rows = month_numbers(steps.time) - month_numbers(monthly.index)[0]
    return np.asarray(monthly.to_numpy()[rows] / steps.per_month)


def _nominal(section: GenerateSection, daily: bool, start: int) -> Steps:
    first = np.datetime64(f"{FIRST_YEAR}-{start:02d}")
    time = np.arange(
        first, first + 12 * section.years, dtype=f"datetime64[{'D' if daily else 'M'}]"
    )
    return Steps(time.astype("datetime64[s]"), daily)


def _months(sources: list[Source], section: GenerateSection, rng: np.random.Generator) -> Floats:
    flows = multisite.monthly_flows(sources, section.correlation, Request(1, section.years, rng))
    warn("its inflows are generated, not measured, and their dates mean nothing.")
    return flows.reshape(len(sources), -1).T


def _from_record(
    given: pd.DataFrame, steps: Steps, nominal: Steps, section: GenerateSection, inputs: Inputs
) -> Floats:
    totals = given.resample("MS").sum()
    if steps.daily:
        totals = totals[given.resample("MS").size() == days_in_months(totals.index)]
    start, sources = inputs.study.water_year_start, []
    for name in totals:
        with located(f"node '{name}'"):
            sources.append(
                Source.from_record(by_water_year(as_monthly(totals[name], "inflow"), start))
            )
    months = _months(sources, section, np.random.default_rng(inputs.study.seed))
    return (
        multisite.recorded_days(months, nominal.time, given.to_numpy(), steps.time)
        if steps.daily
        else months
    )


def _from_statistics(
    stated: list[StatisticsSection], section: SystemSection, steps: Steps, inputs: Inputs
) -> Floats:
    keys, rng = section.generate or GenerateSection(), np.random.default_rng(inputs.study.seed)
    sources = []
    for each in stated:
        mean = (
            365.25
            * each.mean_hm3_per_day
            * np.roll(yearly_shares(each.shares), 1 - inputs.study.water_year_start)
        )
        mean = np.append(mean, np.nan)
        sources.append(
            Source(
                Statistics(
                    mean, each.monthly_cv * mean, mean * np.nan, np.full(13, keys.persistence)
                )
            )
        )
    months = _months(sources, keys, rng)
    # One trace is all there is, so it is made to have the stated mean.
    months *= (
        np.array([each.mean_hm3_per_day for each in stated]) * steps.days.sum() / months.sum(axis=0)
    )
    if not steps.daily:
        return months
    sd = np.array([each.sd_hm3_per_day for each in stated])
    return multisite.random_days(months, steps.time, sd, keys.correlation, rng)
