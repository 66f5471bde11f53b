"""The steps from a climate to a reservoir's indices. Each validates its input."""

from collections.abc import Mapping, Sequence
from typing import Any

import xarray as xr

from climres.api.arguments import checked
from climres.core.calendar import Monthly, require_unbroken
from climres.core.errors import InputError, require_known, warn
from climres.core.labels import in_calendar_order
from climres.io.bundled import default_bounds
from climres.io.settings import validated
from climres.io.validation.datasets import checked_forcing, checked_operation, require_same_labels
from climres.io.validation.objects import monthly_array
from climres.io.validation.plausible import check_runoff
from climres.io.validation.typed import check_change, check_lake
from climres.model.calibration import calibrate as fitting
from climres.model.calibration.result import Calibration
from climres.model.calibration.settings import FORMS, CalibrationSettings
from climres.model.catchment import forcing as forcings
from climres.model.catchment import simulate as modelling
from climres.model.catchment.own_model import Model
from climres.model.catchment.parameters import Parameters
from climres.model.catchment.pet import METHODS
from climres.model.climate import change as changes
from climres.model.climate.change import Change
from climres.model.reservoir import operate as operating
from climres.model.reservoir import score as scoring
from climres.model.reservoir.description import Demand, Reservoir
from climres.model.reservoir.economics import Economics
from climres.study.keys.catchment import SEARCH_KEYS, CalibrationSection, ModelSection


@checked
def make_forcing(
    precip_mm: Monthly,
    temp_c: "Monthly | None" = None,
    *,
    latitude: float | None = None,
    pet_mm: "Monthly | None" = None,
) -> xr.Dataset:
    """Join monthly series into the climate of a catchment, over the months that they share.

    Parameters
    ----------
    precip_mm, temp_c
        Precipitation in mm a month and mean temperature in °C, without gaps. A `units` attribute
        is converted.
    latitude
        Degrees north, for the PET formulas that need it.
    pet_mm
        Potential evapotranspiration in mm a month, for the PET method "series". With it, a
        catchment without snow needs no temperature.

    Returns
    -------
    xarray.Dataset
        `precip_mm`, `temp_c` and perhaps `pet_mm`, by `time` and any other dimension given.

    Examples
    --------
    >>> import pandas as pd
    >>> months = pd.period_range("2001-01", "2002-12", freq="M")
    >>> kelvin = pd.Series(283.15, months)
    >>> kelvin.attrs["units"] = "K"
    >>> forcing = make_forcing(pd.Series(80.0, months), kelvin, latitude=45)
    >>> round(forcing["temp_c"].mean().item(), 1)
    10.0
    """
    series = {"precip_mm": monthly_array(precip_mm, "precipitation", "precip_mm")}
    if temp_c is not None:
        series["temp_c"] = monthly_array(temp_c, "temperature", "temp_c")
    if pet_mm is not None:
        series["pet_mm"] = monthly_array(pet_mm, "evaporation", "pet_mm")
    require_same_labels(series)
    return forcings.make_forcing(**series, latitude=latitude)


@checked
def calibrate(
    forcing: xr.Dataset,
    flow_mm: Monthly,
    model: str | Model = "water_budget",
    *,
    pet: str | None = None,
    water_year_start: int = 10,
    seed: int = 1,
    **settings: Any,
) -> Calibration:
    """Fit a catchment model to a recorded flow, test it on unseen months, and fit it on all.

    Parameters
    ----------
    forcing
        One climate, from `make_forcing`.
    flow_mm
        The flow in mm a month over the catchment. It may have gaps.
    model
        "water_budget", "gr2m" or "abcd"; or your own `Model`.
    pet
        "oudin", "hamon", "thornthwaite", "exponential" or "series". By default the forcing's own
        series; else Oudin's formula, if there is a latitude and the form is not "published"; else
        the exponential form.
    water_year_start
        The month in which years start, 1 to 12.
    seed
        The seed of the search.
    **settings
        The keys of `[calibration]` in a study file, and `form`, `snow`, `soil_moisture` and
        `seasonal`. `form="four_parameter"` fits one alpha, beta, gamma and smax_mm of the water
        budget and nothing else, and "published" is the Kemer study's. `search="spotpy"` gives
        spotpy all of `max_runs`; in "hybrid", the default but for the four-parameter form, a
        gradient method has most of them.

    Returns
    -------
    Calibration
        With the `parameters`, their `skill` in each test (Klemeš 1986), and spotpy's `samples`.
    """
    forcing, flow, pet, chosen = checked_calibration(forcing, flow_mm, model, pet, settings)
    return fitting.calibrate(
        forcing,
        flow,
        model,
        pet,
        chosen,
        default_bounds(model),
        pet_values={},
        water_year_start=water_year_start,
        seed=seed,
    )


def checked_calibration(
    forcing: xr.Dataset,
    flow_mm: Monthly,
    model: str | Model,
    pet: str | None,
    settings: dict[str, Any],
) -> tuple[xr.Dataset, xr.DataArray, str, CalibrationSettings]:
    """The checked forcing, flow, PET method and settings of `calibrate` or `spotpy_setup`."""
    if isinstance(model, str) and model in FORMS:
        raise InputError(
            "unknown_name", f'{model!r} is a form of water_budget. Write form="{model}".'
        )
    forcing, flow = checked_forcing(forcing), monthly_array(flow_mm, "runoff", "flow_mm")
    chosen = _calibration_settings(settings)
    chosen.require_parameters_of([model])
    pet = pet or chosen.usual_pet(forcing)
    require_known("PET method", pet, METHODS)
    observed = fitting.observed_flow(forcing, flow, chosen.warmup_months)
    check_runoff(forcing["precip_mm"].to_series(), observed)
    return forcing, flow, pet, chosen


def _calibration_settings(settings: dict[str, Any]) -> CalibrationSettings:
    """Check the keyword settings of `calibrate` as the same keys of a study file are checked."""
    for key in settings:
        require_known("setting", key, [*CalibrationSection.model_fields, *SEARCH_KEYS])
    if isinstance(settings.get("fixed"), Mapping):
        fixed = settings["fixed"].items()
        settings["fixed"] = {name: in_calendar_order(str(name), v).tolist() for name, v in fixed}
    model_settings = {key: settings.pop(key) for key in SEARCH_KEYS if key in settings}
    sections = (validated(ModelSection, model_settings), validated(CalibrationSection, settings))
    stated = {
        key: value
        for section in sections
        for key, value in section.model_dump(exclude_unset=True, exclude_none=True).items()
    }
    return CalibrationSettings.from_keys(**stated)


@checked
def apply_change(forcing: xr.Dataset, change: Change, *, variability: bool = False) -> xr.Dataset:
    """Warm a climate and scale its precipitation, month by month: the delta-change method.

    Parameters
    ----------
    forcing
        A climate, from `make_forcing`.
    change
        The monthly changes.
    variability
        Also stretch each calendar month's deviation between years, where the change states that.

    Returns
    -------
    xarray.Dataset
        The changed climate, in the form of `forcing`.
    """
    check_change(change)
    if change.monthly("flow_change_pct").any():
        warn(
            "unused_key",
            "flow_change_pct is not used, because a climate has no flow. Scale the inflow itself.",
            key="flow_change_pct",
        )
    return changes.apply_change(checked_forcing(forcing), change, variability=variability)


@checked
def simulate(forcing: xr.Dataset, parameters: Parameters) -> xr.Dataset:
    """Run a catchment model.

    Parameters
    ----------
    forcing
        A climate, from `make_forcing` or `apply_change`. Dimensions besides time are kept.
    parameters
        From `calibrate` or `read_parameters`, or your own.

    Returns
    -------
    xarray.Dataset
        `flow_mm`, the other fluxes and the stores, in mm, beside the climate.

    Examples
    --------
    >>> import pandas as pd
    >>> months = pd.period_range("2001-01", "2010-12", freq="M")
    >>> forcing = make_forcing(pd.Series(100.0, months), pd.Series(10.0, months), latitude=45)
    >>> run = simulate(forcing, Parameters("gr2m", "oudin", {"x1_mm": 300, "x2": 1}))
    >>> last_year = run.isel(time=slice(-12, None)).sum()
    >>> round((last_year["flow_mm"] + last_year["evapotranspiration_mm"]).item())
    1200
    """
    return modelling.simulate(checked_forcing(forcing), parameters)


@checked
def operate(inflow_hm3: Monthly, reservoir: Reservoir, demands: Sequence[Demand]) -> xr.Dataset:
    """Route monthly inflows through a reservoir, releasing each demand as far as there is water.

    Parameters
    ----------
    inflow_hm3
        hm³ a month, without gaps. A `units` attribute, such as "m3/s", is converted. Dimensions
        besides time are kept.
    reservoir
        Its capacity, lake and plant.
    demands
        In order of priority.

    Returns
    -------
    xarray.Dataset
        Storage, release, spill, evaporation and energy, and each purpose's demand, shortfall and
        firm yield.

    Examples
    --------
    >>> import pandas as pd
    >>> inflow = pd.Series([40.0, 0.0], pd.period_range("2001-01", periods=2, freq="M"))
    >>> run = operate(inflow, Reservoir(100, initial_storage_hm3=90), [Demand("town", 180)])
    >>> run["spill_hm3"].values.round(6).tolist(), run["storage_hm3"].values.round(6).tolist()
    ([15.0, 0.0], [100.0, 85.0])
    """
    check_lake(reservoir.evaporation_mm, reservoir.rain_mm)
    inflow = monthly_array(inflow_hm3, "flow", "inflow_hm3")
    if "purpose" in inflow.coords or "purpose" in inflow.dims:
        raise InputError(
            "reserved_name",
            "inflow_hm3 is labelled by purpose, as the result will be. Rename that.",
        )
    require_unbroken(inflow, "inflow")
    return operating.operate(inflow, reservoir, demands)


@checked
def score(
    operation: xr.Dataset,
    *,
    water_year_start: int = 10,
    weights: Mapping[str, float] | None = None,
    flood_threshold_hm3: float | None = None,
    economics: Economics | None = None,
) -> xr.Dataset:
    """Give the reliability, resilience, vulnerability and other indices of an operation.

    After Hashimoto et al. (1982), Loucks (1997), McMahon et al. (2006) and Dalkılıç (2010).

    Parameters
    ----------
    operation
        What `operate` returned, or a selection of it.
    water_year_start
        The month in which years start, 1 to 12.
    weights
        By purpose, in the overall figure of merit. By default, 1 each.
    flood_threshold_hm3
        A month's inflow that counts as a flood. By default, each run's wettest tenth of months.
    economics
        Prices, which add the benefits and losses.

    Returns
    -------
    xarray.Dataset
        Every tally and index, by purpose and by each other dimension but time.

    Examples
    --------
    >>> import pandas as pd
    >>> inflow = pd.Series([10.0, 5, 10, 10], pd.period_range("2001-01", periods=4, freq="M"))
    >>> indices = score(operate(inflow, Reservoir(1), [Demand("town", 120)]))
    >>> indices["time_reliability"].item(), round(indices["volume_reliability"].item(), 3)
    (0.75, 0.9)
    """
    return scoring.score(
        checked_operation(operation),
        water_year_start=water_year_start,
        weights=weights,
        flood_threshold_hm3=flood_threshold_hm3,
        economics=economics,
    )
