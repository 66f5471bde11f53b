"""Running a study, from its file to its outcome."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import xarray as xr

from climres.calibration.result import Calibration
from climres.catchment.parameters import Parameters
from climres.errors import InputError, collect_warnings, located
from climres.glossary import described
from climres.study.catchment import fit_models
from climres.study.inflows import catchment_inflows, observed_inflow
from climres.study.inputs import Inputs, read_inputs
from climres.study.operation import operate_runs, score_runs
from climres.study.runs import stacked
from climres.study.schema import Study, load_study

Step = Literal["calibration", "inflows"]

_SECTIONS_UNTIL = {
    "calibration": ("catchment", "model", "calibration"),
    "inflows": ("catchment", "model", "calibration", "climate"),
}
_GENERAL = ("name", "credit", "caveats", "water_year_start", "seed", "period")


@dataclass
class Outcome:
    """What a study gave. The datasets run along `run`, and are None for a part that did not run."""

    inputs: Inputs
    warnings: list[str]
    checksums: dict[str, str] = field(default_factory=dict)
    calibrations: dict[str, Calibration] = field(default_factory=dict)
    parameters: dict[str, Parameters] = field(default_factory=dict)
    inflows: xr.Dataset | None = None
    operations: xr.Dataset | None = None
    indices: xr.Dataset | None = None

    @property
    def study(self) -> Study:
        return self.inputs.study


def open_study(path: Path, until: Step | None = None) -> Outcome:
    """Read and check a study, or the sections of it that lead up to one step."""
    with collect_warnings() as warnings:
        study = load_study(path)
        try:
            if until:
                if study.catchment is None:
                    raise InputError("there is no [catchment] to model. Use climres assess.")
                keys = (*_GENERAL, *_SECTIONS_UNTIL[until])
                study = Study.model_construct(**{key: getattr(study, key) for key in keys})
            inputs = read_inputs(path, study)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    return Outcome(inputs, [*study.caveats, *warnings])


def run_study(outcome: Outcome) -> Outcome:
    """Compute every part of an opened study."""
    outcome.checksums = outcome.inputs.files.checksums()
    with collect_warnings() as warnings:
        try:
            _compute(outcome)
        except InputError as error:
            raise InputError(f"{outcome.inputs.files.study}: {error}") from None
    outcome.warnings += [message for message in warnings if message not in outcome.warnings]
    return outcome


def _compute(outcome: Outcome) -> None:
    inputs, runs = outcome.inputs, {}
    if inputs.catchment:
        outcome.calibrations = fit_models(inputs.study, inputs.catchment)
        fitted = {model: fit.parameters for model, fit in outcome.calibrations.items()}
        outcome.parameters = inputs.catchment.given or fitted
        runs = catchment_inflows(inputs.catchment, outcome.parameters, inputs.futures)
    elif inputs.inflow_hm3 is not None:
        runs = observed_inflow(inputs.inflow_hm3)
    if runs:
        outcome.inflows = described(stacked(runs))
    if inputs.policies:
        with located("reservoir"):
            outcome.operations = described(operate_runs(inputs, runs))
        outcome.indices = described(score_runs(inputs, outcome.operations))
