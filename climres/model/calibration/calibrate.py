"""Calibrating a model: fit, test on unseen months, then fit again on the whole record."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np
import pandas as pd
import xarray as xr
from threadpoolctl import threadpool_limits

from climres.core.calendar import Monthly, as_monthly, describe_months, describe_span
from climres.core.compiled import Bools, Floats
from climres.core.display_units import DEPTH
from climres.core.errors import InputError, located
from climres.core.messages import Count
from climres.model.calibration import checklist, equifinality, periods
from climres.model.calibration.posterior import Posterior, sample_posterior
from climres.model.calibration.problem import Problem
from climres.model.calibration.residuals import Likelihood, band
from climres.model.calibration.result import Calibration, Trial
from climres.model.calibration.samplers import BatchFunction, fast
from climres.model.calibration.search import Candidate, Optimum, minimise, minimise_by_spotpy
from climres.model.calibration.settings import CalibrationSettings
from climres.model.calibration.space import Space
from climres.model.catchment.models import name_of
from climres.model.catchment.own_model import Model
from climres.model.catchment.parameters import Parameters
from climres.model.catchment.simulate import simulate


@dataclass(frozen=True)
class _Fit:
    optimum: Optimum
    trial: Trial
    posterior: Posterior | None = None


def observed_flow(forcing: xr.Dataset, flow_mm: Monthly, warmup_months: int) -> "pd.Series[float]":
    """The observed flow on the months of `forcing`, if a model can be scored against it."""
    flow = as_monthly(flow_mm)
    if flow.ndim > 1 or any(series.ndim > 1 for series in forcing.values()):
        raise InputError(
            "extra_dimensions",
            "calibration takes one climate and one flow, with time as their only axis.",
        )
    observed = flow.reindex(time=forcing["time"]).to_series()
    usable = periods.usable_months(observed.to_numpy(), warmup_months)
    if observed.isna().all():
        raise InputError(
            "no_overlap",
            f"the series do not overlap: flow covers {describe_span(flow['time'])}, but "
            f"precipitation and temperature cover {describe_span(forcing['time'])}.",
        )
    if usable.sum() < periods.FEWEST_MONTHS:
        raise InputError(
            "short_record",
            "flow has {months} after the {warmup_months}-month warm-up, and {fewest} are the "
            "least that can be scored. Supply a longer record, or lower warmup_months.",
            months=Count(int(usable.sum()), "observed month"),
            warmup_months=warmup_months,
            fewest=periods.FEWEST_MONTHS,
        )
    if (observed < 0).any():
        raise InputError(
            "negative_values",
            f"flow is negative in {describe_months(observed.index, observed < 0)}, which a "
            "catchment cannot give. If that value marks a gap, list it under the series' missing.",
        )
    return observed


def prepare(
    forcing: xr.Dataset,
    flow_mm: Monthly,
    model: str | Model,
    pet: str,
    settings: CalibrationSettings,
    bounds: Mapping[str, Sequence[float]],
    pet_values: Mapping[str, float],
) -> tuple[Problem, "pd.Series[float]", Bools, Bools]:
    """Check and return the problem, the observed flow, and the months to fit and to test on."""
    series = observed_flow(forcing, flow_mm, settings.warmup_months)
    usable = periods.usable_months(series.to_numpy(), settings.warmup_months)
    fitted, tested = periods.split_sample(forcing["time"].values, usable, settings)
    _require_variation(series, fitted)
    problem = Problem(forcing, model, pet, pet_values, settings, bounds)
    if isinstance(model, Model):
        checklist.require_repeatable(model, problem)
    return problem, series, fitted, tested


@contextmanager
def _on_one_thread() -> Iterator[None]:
    """Threads add up a matrix's sums in another order. A search magnifies that rounding, so the
    fit would depend on the computer's cores."""
    import_module("scipy.linalg")  # only a library that is loaded can be limited
    with threadpool_limits(1, user_api="blas"):
        yield


@_on_one_thread()
def calibrate(
    forcing: xr.Dataset,
    flow_mm: Monthly,
    model: str | Model,
    pet: str,
    settings: CalibrationSettings,
    bounds: Mapping[str, Sequence[float]],
    *,
    pet_values: Mapping[str, float],
    water_year_start: int,
    seed: int,
) -> Calibration:
    """Calibrate `model`, searching `bounds` where `settings` give none."""
    problem, series, fitted, tested = prepare(
        forcing, flow_mm, model, pet, settings, bounds, pet_values
    )
    observed = series.to_numpy()
    usable = periods.usable_months(observed, settings.warmup_months)

    def fit(name: str, months: Bools, sets: int) -> _Fit:
        return _fit(
            problem, series, months, settings, sets, seed, f"Fitting {name_of(model)}: {name}"
        )

    # Parameter sets are slow to draw, so the test has its own only where DREAM is asked for.
    refitting = settings.refit and bool((usable != fitted).any())
    sets = settings.ensemble_size * (settings.algorithm == "dream" or not refitting)
    fits = {"calibration": fit("calibration period", fitted, sets)}
    trials = {"calibration": fits["calibration"].trial}
    if tested.any():
        trials["validation"] = replace(trials["calibration"], scored=tested)
    if settings.dry_years and (halves := periods.wet_and_dry(forcing, usable, water_year_start)):
        fits["wet_years"] = fit("wet years", halves[0], 0)
        trials["dry_years"] = replace(fits["wet_years"].trial, scored=halves[1])
    if refitting:
        fits["all"] = fit("whole record", usable, settings.ensemble_size)
    final = fits.get("all", fits["calibration"])
    trials["all"] = replace(final.trial, scored=usable)

    parameters = problem.parameters(final.optimum.point)
    result = Calibration(
        parameters,
        series,
        trials,
        {name: period_fit.optimum.history for name, period_fit in fits.items()},
        samples=_samples(problem, final.optimum.samples),
    )
    if final.posterior:
        drawn = tuple(problem.parameters(point) for point in final.posterior.points)
        result = replace(result, parameter_sets=drawn, r_hat=final.posterior.r_hat)
    if settings.sensitivity and len(problem.space.axes) > 1:
        table = _sensitivity(problem.loss(observed, final.trial.scored), problem.space, seed)
        result = replace(result, sensitivity=table)
    with located(f"Model {name_of(model)}"):
        checklist.check_form(problem, settings.form)
        checklist.check_skill(result)
        months = int(final.trial.scored.sum())
        checklist.check_search(problem.space, final.optimum, parameters, months)
        if tested.any():
            equifinality.check_validation(problem, fits["calibration"].optimum, observed, tested)
        equifinality.check_parameters(problem, final.optimum, usable)
        checklist.check_memory(forcing, parameters, settings.warmup_months)
    return result


def evaluate(
    forcing: xr.Dataset, flow_mm: Monthly, parameters: Parameters, warmup_months: int, seed: int
) -> Calibration:
    """Score given parameters against the observed flow, without fitting anything."""
    series = observed_flow(forcing, flow_mm, warmup_months)
    usable = periods.usable_months(series.to_numpy(), warmup_months)
    _require_variation(series, usable)
    flow = simulate(forcing, parameters)["flow_mm"].values
    trial = Trial(flow, usable, _band_around(flow, Likelihood(series.to_numpy(), usable), seed))
    result = Calibration(parameters, series, {"all": trial})
    with located(f"Model {parameters.model}"):
        checklist.check_skill(result)
        checklist.check_memory(forcing, parameters, warmup_months)
    return result


def _fit(
    problem: Problem,
    series: "pd.Series[float]",
    months: Bools,
    settings: CalibrationSettings,
    sets: int,
    seed: int,
    task: str,
) -> _Fit:
    _require_variation(series, months)
    observed, space = series.to_numpy(), problem.space
    loss = problem.loss(observed, months)
    search = minimise_by_spotpy if settings.search == "spotpy" else minimise
    optimum = search(loss, len(space.axes), settings.algorithm, settings.max_runs, seed, task)
    flow = problem.flows_at(optimum.point[None])[0]
    likelihood = Likelihood(observed, months)
    if not sets:
        return _Fit(optimum, Trial(flow, months, _band_around(flow, likelihood, seed)))
    task += ", parameter sets"
    posterior = sample_posterior(problem, likelihood, sets, settings.algorithm, seed, task)
    limits = band(problem.flows_at(posterior.points), posterior.errors, likelihood.offset, seed)
    return _Fit(optimum, Trial(flow, months, limits), posterior)


def _samples(problem: Problem, runs: list[Candidate]) -> pd.DataFrame:
    points = np.reshape([run.point for run in runs], (len(runs), len(problem.space.axes)))
    columns = {"objective": np.array([run.loss for run in runs]), **problem.terms(points)}
    return pd.DataFrame(columns, pd.RangeIndex(1, len(runs) + 1, name="run"))


def _sensitivity(loss: BatchFunction, space: Space, seed: int) -> pd.DataFrame:
    """Each parameter's share of the variance of the fit over the whole search range, by FAST.

    `first_order` is its share alone, and `total` includes its interplay with the others. The loss
    L enters as L / (1 + L), so that a few hopeless fits do not make up all of the variance.
    """

    def bounded(points: Floats) -> Floats:
        losses = loss(points)
        return losses / (1 + losses)

    first_order, total = fast(bounded, len(space.axes), seed)
    names = pd.Index([axis.name for axis in space.axes], name="parameter")
    return pd.DataFrame({"first_order": first_order, "total": total}, names)


def _band_around(flow: Floats, likelihood: Likelihood, seed: int) -> Floats:
    return band(flow[None], [likelihood.best_errors(flow)], likelihood.offset, seed)


def _require_variation(series: "pd.Series[float]", months: Bools) -> None:
    if np.ptp(series.to_numpy()[months]) == 0:
        raise InputError(
            "constant_series",
            "flow is {flow:g} in every scored month of {span}, so there is nothing to fit. Check "
            "the column.",
            flow=DEPTH(series[months].iloc[0]),
            span=describe_span(series.index[months]),
        )
