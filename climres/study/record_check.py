"""Whether the modelled baseline has the droughts of the recorded flow."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd
import xarray as xr

from climres.engine.one_reservoir import OneReservoir
from climres.engine.runs import BASELINE, runs_of
from climres.errors import counted, warn
from climres.reservoir.comparison import Comparison, compare_inflows
from climres.spoken import VOLUME
from climres.study.inputs import Inputs
from climres.study.outcome import Part

_MOST_NAMED = 3


@dataclass
class RecordCheck(Part):
    comparisons: list[Comparison]
    """Those of the catchment model, or of the mean of several."""


def check_baseline(inputs: Inputs, inflows: xr.Dataset) -> RecordCheck | None:
    """Run the record and each model's baseline through the baseline's scheme."""
    if inputs.river is None or not inputs.river.modelled:
        return None
    if inputs.record_hm3 is None or not isinstance(inputs.scheme, OneReservoir):
        return None
    scheme, time = inputs.scheme, inputs.river.steps.time
    recorded, inflows = inputs.record_hm3.reindex(time).to_numpy(), inflows.sel(time=time)
    by_model = {
        run.model: compare_inflows(scheme, time, recorded, modelled)
        for run, modelled in zip(runs_of(inflows), inflows["inflow_hm3"].values, strict=True)
        if run.scenario == BASELINE
    }
    return record_check(by_model)


def record_check(by_model: Mapping[str, list[Comparison]]) -> RecordCheck:
    """Tabulate the comparisons, and warn where the last model, which leads, is far off."""
    tables = {model: pd.DataFrame(rows) for model, rows in by_model.items()}
    table = pd.concat(tables, names=["model"]).droplevel(1).reset_index()
    leading = list(by_model.values())[-1]
    _warn_of_droughts(leading)
    labels = ("record_check_model", "record_check_purpose")
    return RecordCheck(leading, tables={"record_check": table}, labels=labels)


def _warn_of_droughts(comparisons: Sequence[Comparison]) -> None:
    signs: dict[str, list[str]] = {"understates": [], "overstates": []}
    for comparison in comparisons:
        if comparison.failures_differ:
            recorded = comparison.failure_months_recorded
            modelled = comparison.failure_months_baseline
            signs["understates" if modelled < recorded else "overstates"].append(
                f"{comparison.purpose} falls short in {counted(recorded, 'month')} on the recorded "
                f"flow, but in {modelled} in the baseline"
            )
    for comparison in comparisons:
        if comparison.yields_differ:
            on_record = comparison.firm_yield_recorded_hm3
            on_model = comparison.firm_yield_baseline_hm3
            signs["understates" if on_model > on_record else "overstates"].append(
                f"the firm yield for {comparison.purpose} is {VOLUME.text(on_record, ',.1f')} a "
                f"year on the recorded flow, but {VOLUME.number(on_model, ',.1f')} in the baseline"
            )
    for side, on_side in signs.items():
        if not on_side:
            continue
        text = f"The model {side} the droughts: {'; '.join(on_side[:_MOST_NAMED])}."
        if len(on_side) > _MOST_NAMED:
            text += f" record_check.csv has {len(on_side) - _MOST_NAMED} more such signs."
        warn(
            f"{text} The futures share that error. An objective with nse_log weighs low flows more."
        )
