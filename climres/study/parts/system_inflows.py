"""The inflows of a river system: from files, from a generator, or from catchments."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from climres.calendar import (
    as_monthly,
    calendar_months,
    describe_span,
    month_numbers,
    monthly_means,
    require_unbroken,
)
from climres.calibration.result import Calibration
from climres.climate.change import Change
from climres.compiled import Floats
from climres.errors import InputError, listing, located, warn
from climres.io.readers.daily import is_daily
from climres.study.catchment import Catchment, fit_models, read_catchment
from climres.study.climate import Futures, futures_of
from climres.study.inflows import catchment_inflows
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome
from climres.study.parts.system_generation import from_record, from_statistics, nominal_steps
from climres.study.runs import BASELINE, OBSERVED, SYNTHETIC, Run, runs_of
from climres.study.schema.system import GenerateSection, SystemSection
from climres.study.sizes import require_catchments_size, require_system_size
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
    if section.step:
        daily = section.step == "day"
    else:
        daily = bool(stated) or any(map(is_daily, sources.values()))
    nominal = nominal_steps(section.generate or GenerateSection(), daily, study.water_year_start)
    if stated or section.generate:
        _require_size(inputs, section, nominal.time.size, daily, "Lower generate.years")
    by_day: set[str] = set()
    series, catchments, spans = {}, {}, {}
    shared_first, shared_last = None, None
    for node in nodes:
        key = f"node '{node.name}'"
        if node.inflow and daily and is_daily(node.inflow):
            by_day.add(node.name)
            series[node.name] = files.read_days(key, node.inflow).series
        elif node.inflow:
            series[node.name] = files.read(key, node.inflow, "flow").series
            require_unbroken(as_monthly(series[node.name]), key)
        if node.catchment:
            with located(key):
                catchment = read_catchment(study, node.catchment, files)
            inputs.node_catchments.append(catchment)
            require_catchments_size(
                section, 1 + len(inputs.changes), catchment.forcing.sizes["time"]
            )
            catchments[node.name] = catchment, futures_of(catchment.forcing, inputs.changes)
        if node.inflow or (node.catchment and not node.statistics):
            index = series[node.name].index if node.inflow else catchment.forcing.indexes["time"]
            first, last = index[0], index[-1]
            if daily and node.name not in by_day:
                last += pd.offsets.MonthEnd(0)
                warn(
                    f"{key} has monthly inflows, spread evenly over the days. Its floods do not "
                    "show."
                )
            spans[node.name] = first, last
            # Checked file by file, so that a refusal does not wait for a thousand of them.
            shared_first = max(first, shared_first or first)
            shared_last = min(last, shared_last or last)
            if section.generate is None:
                count = _count_steps(shared_first, shared_last, daily)
                _require_size(inputs, section, count, daily, "Set a shorter period")

    if stated or not spans:
        flows = from_statistics(list(stated.values()), section, nominal, inputs) if stated else None
        generated = pd.DataFrame(flows, nominal.time, list(stated))
        return SystemInflows(nominal, generated, True, catchments)
    steps = _shared_steps(spans, daily)
    columns = {
        n: s.reindex(steps.time) if n in by_day else _spread(s, steps) for n, s in series.items()
    }
    given = pd.DataFrame(columns, steps.time)
    if section.generate is None:
        return SystemInflows(steps, given, False, catchments)
    if len(series) < len(spans):
        raise InputError("generate needs a recorded inflow at every node that has a catchment.")
    flows = from_record(given, steps, nominal, section.generate, inputs)
    return SystemInflows(
        nominal, pd.DataFrame(flows, nominal.time, given.columns), True, catchments
    )


def _require_size(
    inputs: Inputs, section: SystemSection, steps: int, daily: bool, fewer_years: str
) -> None:
    remedy = f"{fewer_years}."
    if daily:
        remedy += ' With step = "month", there are 30 times fewer steps.'
    require_system_size(section, steps, 1 + len(inputs.changes), remedy)


def _count_steps(first: pd.Timestamp, last: pd.Timestamp, daily: bool) -> int:
    if daily:
        return (last - first).days + 1
    return 12 * (last.year - first.year) + last.month - first.month + 1


def _shared_steps(spans: dict[str, tuple[pd.Timestamp, pd.Timestamp]], daily: bool) -> Steps:
    first, last = max(span[0] for span in spans.values()), min(span[1] for span in spans.values())
    if last - first < pd.Timedelta(days=27):
        each = listing(
            f"'{name}' covers {describe_span(pd.to_datetime(span))}" for name, span in spans.items()
        )
        raise InputError(f"the inflows do not overlap: {each}.")
    if len(set(spans.values())) > 1:
        warn(f"the inflows share only {describe_span(pd.to_datetime([first, last]))}.")
    return Steps(pd.date_range(first, last, freq="D" if daily else "MS").to_numpy(), daily)


def _spread(monthly: "pd.Series[float]", steps: Steps) -> Floats:
    rows = month_numbers(steps.time) - month_numbers(monthly.index)[0]
    return np.asarray(monthly.to_numpy()[rows] / steps.per_month)
