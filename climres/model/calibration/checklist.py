"""The checks after a fit. Each one that fails becomes a warning."""

import numpy as np
import xarray as xr

from climres.core.calendar import calendar_months, monthly_means
from climres.core.compiled import Floats
from climres.core.display_units import DEPTH
from climres.core.errors import InputError, listing, warn
from climres.core.messages import Count
from climres.model.calibration.posterior import CONVERGED_R_HAT
from climres.model.calibration.problem import Problem
from climres.model.calibration.result import Calibration
from climres.model.calibration.search import Optimum
from climres.model.calibration.space import Space
from climres.model.catchment.engine import OUTPUTS, settled_state
from climres.model.catchment.models import model_named
from climres.model.catchment.own_model import Model, takes_temperature
from climres.model.catchment.parameters import Parameters, model_of
from climres.model.catchment.simulate import Drivers, drivers_for, run_members, run_own_model
from climres.model.catchment.snow import snow_matters

WEAK_KGE = 0.6
FAR_BELOW = 0.15
_AT_BOUND = 0.002
_ENOUGH_MONTHS = 60
_MONTHS_PER_PARAMETER = 5
_START_SHARE = 0.1
"""A start that moves the first year by this share of the mean year's flow is worth a warning."""
_MEMORY_LEFT = 0.1
_FLOW_SHIFT = 0.01


def check_form(problem: Problem, form: str) -> None:
    """Warn where the form leaves out a snow pack that the climate calls for."""
    if problem.form_omits_snow:
        warn(
            "snow_not_modelled",
            'form = "{form}" has no snow pack, but this climate has snow. The model takes it for '
            "rain, so it misses the melt, and what warming does to it. Set [model] form = "
            '"extended", or accept that with snow = false.',
            form=form,
            key="model.form",
        )


def check_search(space: Space, optimum: Optimum, parameters: Parameters, months: int) -> None:
    """Warn of parameters at a bound, of a search cut short, and of too few observations."""
    definitions = parameters.definitions()
    at_bounds = []
    for axis, position in zip(space.axes, optimum.point, strict=True):
        if axis.name in definitions and min(position, 1 - position) < _AT_BOUND:
            side, bound = ("lower", axis.low) if position < 0.5 else ("upper", axis.high)
            at_bounds.append(f"{axis.name} is at its {side} bound of {bound:g}")
    if at_bounds:
        warn(
            "parameter_at_bound",
            "{parameters}. The record may not determine {them}, or the fit is making up for a "
            "fault in the data. If a value beyond is plausible, widen the calibration's bounds.",
            parameters=listing(at_bounds),
            them="it" if len(at_bounds) == 1 else "them",
            key="calibration.bounds",
        )
    if not optimum.converged:
        warn(
            "search_not_converged",
            "the search used all its runs before it settled. Raise [calibration] max_runs.",
            key="calibration.max_runs",
        )
    free = sum(axis.name in definitions for axis in space.axes)
    enough = max(_ENOUGH_MONTHS, _MONTHS_PER_PARAMETER * free)
    if months < enough:
        warn(
            "few_observations",
            "too few observations: {months} to fit {parameters}. Aim for {enough} or more, with "
            "wet and dry years.",
            months=Count(months, "month"),
            parameters=Count(free, "parameter"),
            enough=enough,
        )


def check_skill(calibration: Calibration) -> None:
    """Warn of weak or missing validation, of a poor fit, and of chains that disagree."""
    kge, trials = calibration.skill["kge"], calibration.trials
    if "calibration" in trials and "validation" not in trials:
        warn(
            "no_validation",
            "no observed months were left for validation, so the fit is untested. Leave some "
            "years out of calibration.period.",
        )
    _check_unseen_months(calibration)
    fitted = "calibration" if "calibration" in trials else "all"
    tested = "validation" if "validation" in trials else "all"
    if not kge[fitted] >= WEAK_KGE:
        warn(
            "poor_fit",
            "the fit is poor: KGE {kge:.2f}. Check the data before relying on its flows.",
            kge=kge[fitted],
        )

    observed, time = calibration.observed_mm.to_numpy(), calibration.observed_mm.index
    seen = trials["calibration" if tested == "validation" else "all"].scored
    normals = monthly_means(np.where(seen, observed, np.nan), time)[calendar_months(time)]
    months = trials[tested].scored & np.isfinite(normals)
    model_error = np.sum((trials[tested].flow_mm - observed)[months] ** 2)
    normals_error = np.sum((normals - observed)[months] ** 2)
    if months.sum() > 12 and model_error >= normals_error:
        warn(
            "no_better_than_means",
            f"the model is no better than the monthly means of the observed flow ({tested} "
            "months), so it says nothing about wet and dry years. "
            "Check the data, or try another model.",
        )
    if calibration.r_hat is not None and not calibration.r_hat < CONVERGED_R_HAT:
        warn(
            "chains_not_converged",
            "the sampler's chains have not converged (R-hat {r_hat:.2f}, limit {limit}), so the "
            "parameter sets may misstate the uncertainty. Hold the least sensitive parameters "
            'under [calibration.fixed], or set [model] seasonal = "single".',
            r_hat=calibration.r_hat,
            limit=CONVERGED_R_HAT,
        )


def _check_unseen_months(calibration: Calibration) -> None:
    """Warn once of the tests in which the model does much worse than where it was fitted."""
    kge = calibration.skill["kge"]
    tests = {"validation": "in validation", "dry_years": "in the wet-to-dry test"}
    weak = [
        period
        for period in tests
        if period in calibration.trials and not kge[period] >= kge["calibration"] - FAR_BELOW
    ]
    if weak:
        warn(
            "weak_validation",
            "the model is weak on months that the fit never saw: KGE {scores}, far below the "
            "{calibration_kge:.2f} of the calibration period. It may not carry over to a different "
            "climate. Look for a change in the record, or try another model.",
            scores=listing(f"{kge[period]:.2f} {tests[period]}" for period in weak),
            kge=kge[weak].min(),
            calibration_kge=kge["calibration"],
        )


def require_repeatable(model: Model, problem: Problem) -> None:
    """A search cannot compare the parameters of a function that has a memory, or draws lots."""
    first, _, again = problem.flows_at(np.repeat([[0.5], [0.4], [0.5]], len(problem.space.axes), 1))
    if not np.allclose(first, again, rtol=1e-9, atol=1e-9):
        raise InputError(
            "faulty_model",
            f"Model {model.name}: its function gives another flow when it is called again with the "
            "same arguments. Let it start its stores afresh in each call, and draw no random "
            "numbers.",
        )


def _check_own_model(model: Model, climate: Drivers, x: Floats) -> None:
    """Warn where the function's starting stores shape the first year, or where it ignores snow."""
    as_it_starts, settled = (run_own_model(model, climate, x, s)[0] for s in (False, True))
    shift_mm = float((as_it_starts - settled)[:12].sum())
    if abs(shift_mm) > _START_SHARE * 12 * settled.mean():
        warn(
            "unsettled_start",
            "the stores that its function starts with change the first year's flow by {shift}, "
            "and a reservoir is run on that year too. Start them nearer to their usual level.",
            shift=DEPTH(shift_mm),
        )
    if not takes_temperature(model) and snow_matters(climate.precip, climate.temp):
        warn(
            "snow_not_modelled",
            "some of the precipitation falls as snow, which a function without temp_c cannot "
            "hold back, now or under warming. Let it take temp_c, and model the snow.",
        )


def check_memory(forcing: xr.Dataset, parameters: Parameters, warmup_months: int) -> None:
    """Warn of a warm-up too short to erase the start state, and of snow that never melts out."""
    if isinstance(own := model_of(parameters), Model):
        _check_own_model(own, drivers_for(forcing, parameters), parameters.vectors()[0])
        return
    model, climate = model_named(parameters.model), drivers_for(forcing, parameters)
    x, snow_x = parameters.vectors()
    settled = settled_state(model, climate.mean_year(), climate.month[:12], x, snow_x)
    starts = np.stack([settled, np.zeros(3)])
    out = run_members(model, climate, x[None], snow_x[None], starts, len(OUTPUTS))
    series = dict(zip(OUTPUTS, out, strict=True))
    flow, flow_from_empty = series["flow_mm"]
    stored, stored_from_empty = series["soil_mm"] + series["groundwater_mm"] + series["snow_mm"]
    # The share of the difference between the two starts that is left as each month begins.
    remembered = np.append(settled.sum(), stored - stored_from_empty) / max(settled.sum(), 1e-9)
    flow_differs = flow - flow_from_empty > _FLOW_SHIFT * flow.mean()
    matters = (remembered[:-1] > _MEMORY_LEFT) & flow_differs
    if matters[warmup_months:].any():
        warn(
            "short_warmup",
            "the start state still matters after {warmup} of warm-up: {remaining:.0%} of an error "
            "in it remains. A warm-up of {needed_months} months would remove it.",
            warmup=Count(warmup_months, "month"),
            remaining=remembered[warmup_months],
            needed_months=np.flatnonzero(matters)[-1] + 1,
            key="calibration.warmup_months",
        )
    snow_pack, _ = series["snow_mm"]
    if snow_pack[-12:].min() > climate.precip.mean() * 12:
        warn(
            "perennial_snow",
            "the snow pack never melts out, and holds more than a year's precipitation at the "
            "end. Under warming it would melt like a glacier, which the model does not describe. "
            "Check that the temperatures are those of the catchment's mean height.",
        )
