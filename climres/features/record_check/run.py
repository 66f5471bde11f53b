"""Whether the modelled baseline has the droughts of the recorded flow."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from climres.core.display_units import VOLUME
from climres.core.errors import counted, listing, located, note, warn
from climres.core.messages import Key
from climres.core.units import depth_to_volume
from climres.model.ensembles.one_reservoir import OneReservoir
from climres.model.ensembles.runs import BASELINE, MEAN, runs_of
from climres.model.network.comparison import compare_system_inflows
from climres.model.network.simulation import Simulation
from climres.model.reservoir.comparison import Comparison, compare_inflows
from climres.study.inputs import Inputs
from climres.study.outcome import FeatureResult, Job, Outcome
from climres.study.river.sites import Sites

_MOST_NAMED = 3


@dataclass
class RecordCheck(FeatureResult):
    comparisons: list[Comparison]
    """One for each demand, by the catchment model or by the mean of several."""


def prepare(inputs: Inputs) -> Job | None:
    has_a_model = inputs.sites is not None and bool(inputs.sites.modelled)
    return _run if has_a_model and inputs.scheme else None


def _run(outcome: Outcome) -> RecordCheck | None:
    if outcome.system and outcome.inputs.sites:
        with located(Key("system")):
            return _of_a_system(outcome.system.present, outcome.inputs.sites)
    return _of_a_reservoir(outcome.inputs, outcome.inflows) if outcome.inflows else None


def _of_a_reservoir(inputs: Inputs, inflows: xr.Dataset) -> RecordCheck | None:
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
    """One warning, of which measure errs which way. Its code is that of the unsafe side, if any."""
    signs: dict[tuple[str, str], list[tuple[Comparison, str]]] = defaultdict(list)
    for comparison in comparisons:
        if comparison.failures_differ:
            recorded = comparison.failure_months_recorded
            modelled = comparison.failure_months_baseline
            sign = (
                f"{comparison.purpose} falls short in {counted(recorded, 'month')} on the recorded "
                f"flow, but in {modelled} in the baseline"
            )
            side = "understates" if modelled < recorded else "overstates"
            signs[side, "the failing months"].append((comparison, sign))
        if comparison.yields_differ:
            on_record = comparison.firm_yield_recorded_hm3
            on_model = comparison.firm_yield_baseline_hm3
            sign = (
                f"for {comparison.purpose} it is {VOLUME.text(on_record, ',.1f')} a year on the "
                f"recorded flow, but {VOLUME.number(on_model, ',.1f')} in the baseline"
            )
            side = "understates" if on_model > on_record else "overstates"
            signs[side, "the firm yield"].append((comparison, sign))
    if not signs:
        return
    sentences = [
        f"By {measure}, the model {side} the droughts: "
        f"{'; '.join(sign for _, sign in of_a_kind[:_MOST_NAMED])}."
        for (side, measure), of_a_kind in signs.items()
    ]
    unsafe = [kind for kind in signs if kind[0] == "understates"]
    leading = unsafe or list(signs)
    warn(
        "droughts_understated" if unsafe else "droughts_overstated",
        "{signs} record_check.csv has every purpose. The futures share that error. An objective "
        "with nse_log weighs low flows more.",
        signs=" ".join(sentences),
        measures=listing(measure for _, measure in leading),
        **signs[leading[0]][0][0]._asdict(),
    )


def _of_a_system(baseline: Simulation, sites: Sites) -> RecordCheck | None:
    """The recorded flows beside the baseline, where a node's inflow is modelled."""
    recorded, models = baseline.inflow.copy(), []
    for name in sites.modelled:
        catchment = sites.catchments[name]
        if catchment.measured_mm is not None:
            monthly_mm = np.asarray(catchment.measured_mm.reindex(sites.steps.months), np.float64)
            volume = sites.steps.spread(depth_to_volume(monthly_mm, catchment.area_km2))
            recorded[:, baseline.network.position[name]] = volume
            models = catchment.models
    if not models or not baseline.demand.any():
        return None
    if not np.isfinite(recorded).all(axis=1).any():
        note(
            "no_common_months",
            "its recorded flows have no month in common, so the baseline is not checked on them.",
        )
        return None
    model = MEAN if len(models) > 1 else models[0]
    return record_check({model: [compare_system_inflows(baseline, recorded)]})
