"""Running a study, from its file to its outcome."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Literal, NamedTuple

from climres.engine.one_reservoir import LONE
from climres.engine.runs import stacked
from climres.errors import InputError, collect_warnings, listing, located, warn
from climres.glossary import described
from climres.io.formats.catalogue import reusing_tables
from climres.study.catchment import fit_models
from climres.study.ensembles import calibrated, plain_ensemble
from climres.study.inflows import inflow_runs
from climres.study.inputs import Inputs
from climres.study.left_out import LeftOut, what_is_left_out
from climres.study.named_files import named_files
from climres.study.operation import flood_threshold_hm3, operate_runs, score_runs
from climres.study.operation_skill import check_operation
from climres.study.outcome import Outcome, Part
from climres.study.plausible import check_inputs
from climres.study.reading import read_inputs
from climres.study.record_check import check_baseline
from climres.study.schema import Study, load_study
from climres.study.service import prepare_service
from climres.study.targets import read_targets
from climres.study.trends import check_trends
from climres.study.wording import in_terms_of

PARTS = (
    "synthetic",
    "storage_yield",
    "flood",
    "spillway",
    "system",
    "uncertainty",
    "stress_test",
    "adaptation",
    "timeline",
)
"""The optional sections, in the order in which they run. Each has a module in `parts`, whose
`prepare(inputs, section)` checks it and returns the job that computes it."""

Step = Literal["calibration", "inflows"]

_GENERAL = ("name", "credit", "caveats", "units", "water_year_start", "seed", "period", "report")
_SECTIONS_UNTIL = {
    "calibration": ("catchment", "model", "calibration"),
    "inflows": ("catchment", "model", "calibration", "climate"),
}


class Opened(NamedTuple):
    """A study that has been read and checked."""

    inputs: Inputs
    warnings: list[str]
    jobs: dict[str, Callable[[Outcome], Part]]
    left_out: LeftOut


def open_study(path: Path, until: Step | None = None) -> Opened:
    """Read and check a study, or the sections of it that lead up to one step."""
    with collect_warnings() as warnings:
        study = load_study(path)
    named = named_files(study)
    with _naming(path):
        if until:
            if study.catchment is None:
                raise InputError("there is no [catchment] to model. Use climres assess.")
            keys = (*_GENERAL, *_SECTIONS_UNTIL[until])
            whole = study
            study = Study.model_construct(**{key: getattr(whole, key) for key in keys})
            study.spellings.extend(whole.spellings)
        opened = prepare(study, path)
    opened.warnings.extend(warnings)
    opened.inputs.whole = until is None
    opened.inputs.files.named = named
    return opened


def prepare(study: Study, path: Path) -> Opened:
    """Read and check everything that `study`, which came from `path`, names."""
    with collect_warnings() as warnings, reusing_tables(), in_terms_of(study):
        inputs, jobs = read_inputs(path, study), {}
        for key in PARTS:
            if (section := getattr(study, key)) is not None:
                module = import_module(f"climres.study.parts.{key}")
                with located(key):
                    jobs[key] = module.prepare(inputs, section)
        if study.target and not study.has_analyses:
            read_targets(inputs)  # the report judges the record by them
        if service := prepare_service(inputs):
            jobs["levels of service"] = service
        check_inputs(inputs)
        left_out = what_is_left_out(inputs)
        if not study.caveats and (made_up := inputs.files.not_measured()):
            warn(f"By their names, these inputs are not measurements: {listing(made_up)}.")
    return Opened(inputs, [*study.caveats, *warnings], jobs, left_out)


def run_study(opened: Opened) -> Outcome:
    """Compute every part of an opened study."""
    outcome = Outcome(opened.inputs, list(opened.warnings), opened.inputs.files.checksums())
    outcome.left_out = opened.left_out
    with (
        collect_warnings() as warnings,
        _naming(opened.inputs.files.study),
        in_terms_of(outcome.study),
    ):
        _run_chain(outcome)
        if trends := check_trends(opened.inputs):
            outcome.parts.append(trends)
        for key, job in opened.jobs.items():
            with located(key):
                outcome.parts.append(job(outcome))
        if skill := check_operation(outcome):
            outcome.parts.append(skill)
    outcome.warnings += [message for message in warnings if message not in outcome.warnings]
    return outcome


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Errors name the study file. Warnings need not, as they appear in its own report."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _run_chain(outcome: Outcome) -> None:
    """Calibrate, and make the plain run of the study's own catchment and reservoir."""
    inputs, study = outcome.inputs, outcome.study
    if inputs.sites is None:
        return
    for site, catchment in inputs.sites.catchments.items():
        if site == LONE:
            outcome.calibrations = fit_models(study, catchment)
            fitted = {model: fit.parameters for model, fit in outcome.calibrations.items()}
            outcome.parameters = catchment.given or fitted
        else:
            with located(f"system: node '{site}'"):
                outcome.node_calibrations[site] = fit_models(study, catchment)
    if inputs.scheme:
        outcome.ensemble = plain_ensemble(outcome)
    if inputs.river is None:
        return
    source = inputs.river.basin(calibrated(outcome), study.water_year_start).sources[LONE]
    assert source
    runs = inflow_runs(inputs, source)
    outcome.inflows = described(stacked(runs))
    if study.reservoir and outcome.ensemble and inputs.policies:
        with located("reservoir"):
            outcome.operations = described(operate_runs(inputs, outcome.ensemble, runs))
        threshold = flood_threshold_hm3(inputs, outcome.operations)
        scoring = replace(outcome.ensemble.scoring, flood_threshold_hm3=threshold)
        outcome.ensemble = replace(outcome.ensemble, scoring=scoring)
        outcome.indices = described(score_runs(outcome.operations, scoring))
    if check := check_baseline(inputs, outcome.inflows):
        outcome.parts.append(check)
