"""The checks after a fit. Each one that fails becomes a warning."""

import numpy as np
import xarray as xr

from climres.core.calendar import calendar_months, monthly_means
from climres.core.errors import counted, listing, warn
from climres.model.calibration.posterior import CONVERGED_R_HAT
from climres.model.calibration.result import Calibration
from climres.model.calibration.search import Optimum
from climres.model.calibration.space import Space
from climres.model.catchment.engine import OUTPUTS, settled_state
from climres.model.catchment.models import model_named
from climres.model.catchment.parameters import Parameters
from climres.model.catchment.simulate import drivers_for, run_members

WEAK_KGE = 0.6
FAR_BELOW = 0.15
_AT_BOUND = 0.002
_ENOUGH_MONTHS = 60
_MONTHS_PER_PARAMETER = 5
_MEMORY_LEFT = 0.1
_FLOW_SHIFT = 0.01


def check_search(space: Space, optimum: Optimum, parameters: Parameters, months: int) -> None:
    """Parameters at a bound, a search cut short, too few observations."""
    definitions = parameters.definitions()
    pressed = []
    for axis, position in zip(space.axes, optimum.point, strict=True):
        if axis.name in definitions and min(position, 1 - position) < _AT_BOUND:
            side, bound = ("lower", axis.low) if position < 0.5 else ("upper", axis.high)
            pressed.append(f"{axis.name} is at its {side} bound of {bound:g}")
    if pressed:
        warn(
            f"{listing(pressed)}. The record may not determine "
            f"{'it' if len(pressed) == 1 else 'them'}, or the fit is making up for a fault in the "
            "data. If a value beyond is plausible, widen the calibration's bounds."
        )
    if not optimum.converged:
        warn("the search used all its runs before it settled. Raise [calibration] max_runs.")
    free = sum(axis.name in definitions for axis in space.axes)
    enough = max(_ENOUGH_MONTHS, _MONTHS_PER_PARAMETER * free)
    if months < enough:
        warn(
            f"too few observations: {counted(months, 'month')} to fit "
            f"{counted(free, 'parameter')}. Aim for {enough} or more, with wet and dry years."
        )


def check_skill(calibration: Calibration) -> None:
    """Weak or missing validation, and a model that the monthly means would beat."""
    kge, trials = calibration.skill["kge"], calibration.trials
    if "calibration" in trials and "validation" not in trials:
        warn("no observed months were left for validation, so the fit is untested.")
    for period, name in (("validation", "validation"), ("dry_years", "the wet-to-dry test")):
        if period in trials and not kge[period] >= kge["calibration"] - FAR_BELOW:
            warn(
                f"{name} is weak: KGE {kge[period]:.2f} on months that the fit never saw, far "
                f"below the {kge['calibration']:.2f} of the calibration period. The model may not "
                "carry over to a different climate."
            )
    fitted = "calibration" if "calibration" in trials else "all"
    tested = "validation" if "validation" in trials else "all"
    if not kge[fitted] >= WEAK_KGE:
        warn(f"the fit is poor: KGE {kge[fitted]:.2f}. Check the data before relying on its flows.")

    observed, time = calibration.observed_mm.to_numpy(), calibration.observed_mm.index
    seen = trials["calibration" if tested == "validation" else "all"].scored
    normals = monthly_means(np.where(seen, observed, np.nan), time)[calendar_months(time)]
    months = trials[tested].scored & np.isfinite(normals)
    model_error = np.sum((trials[tested].flow_mm - observed)[months] ** 2)
    normals_error = np.sum((normals - observed)[months] ** 2)
    if months.sum() > 12 and model_error >= normals_error:
        warn(
            f"the model is no better than the monthly means of the observed flow ({tested} "
            "months), so it says nothing about wet and dry years."
        )
    if calibration.r_hat is not None and not calibration.r_hat < CONVERGED_R_HAT:
        warn(
            f"the sampler's chains have not converged (R-hat {calibration.r_hat:.2f}, limit "
            f"{CONVERGED_R_HAT}), so the parameter sets may misstate the uncertainty. "
            "Hold the least sensitive parameters under [calibration.fixed], or set [model] "
            'seasonal = "single".'
        )


def check_memory(forcing: xr.Dataset, parameters: Parameters, warmup_months: int) -> None:
    """A warm-up too short for the stores to forget their start; snow that never melts out."""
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
            f"the start state still matters after {counted(warmup_months, 'month')} of warm-up: "
            f"{remembered[warmup_months]:.0%} of an error in it remains. A warm-up of "
            f"{np.flatnonzero(matters)[-1] + 1} months would remove it."
        )
    snow_pack, _ = series["snow_mm"]
    if snow_pack[-12:].min() > climate.precip.mean() * 12:
        warn(
            "the snow pack never melts out, and holds more than a year's precipitation at the "
            "end. Under warming it would melt like a glacier, which the model does not describe."
        )
