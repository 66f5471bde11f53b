"""Which months a fit sees, and which it is tested on."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from climres.core.calendar import complete_years, describe_span, months_within, water_years
from climres.core.compiled import Bools, Floats
from climres.core.errors import InputError, located
from climres.core.messages import Count, Key
from climres.model.calibration.settings import CalibrationSettings

FEWEST_MONTHS = 12
FEWEST_YEARS = 6


def usable_months(observed: Floats, warmup_months: int) -> Bools:
    """The months after the warm-up that have an observation."""
    return np.asarray(np.isfinite(observed) & (np.arange(observed.size) >= warmup_months))


def split_sample(
    time: np.ndarray, usable: Bools, settings: CalibrationSettings
) -> tuple[Bools, Bools]:
    """The calibration and validation months. By default each is half of the usable ones."""
    fitted = _within("period", settings.period, time, usable)
    tested = _within("validation", settings.validation, time, usable)
    if fitted is None and tested is not None:
        fitted = usable & ~tested
        if fitted.sum() < FEWEST_MONTHS:
            raise InputError(
                "short_record",
                "validation leaves fewer than twelve observed months to calibrate on.",
            )
    if fitted is None:
        if usable.sum() < 2 * FEWEST_MONTHS:
            return usable, np.zeros_like(usable)
        fitted = usable & (np.cumsum(usable) <= (usable.sum() + 1) // 2)
    if tested is None:
        tested = usable & ~fitted
        if tested.sum() < FEWEST_MONTHS:
            tested = np.zeros_like(usable)
    if (shared := fitted & tested).any():
        raise InputError(
            "overlapping_periods",
            f"period and validation overlap in {describe_span(time[shared])}. "
            "Validation must use months that the calibration never saw.",
        )
    return fitted, tested


def wet_and_dry(
    forcing: xr.Dataset, usable: Bools, water_year_start: int
) -> tuple[Bools, Bools] | None:
    """The months of the wetter and the drier half of the water years (Klemeš 1986).

    Years are ranked by precipitation. None where there are too few for the test.
    """
    time, precip = forcing["time"].values, forcing["precip_mm"].values
    year = water_years(time, water_year_start)
    whole = complete_years(time, np.isfinite(precip), water_year_start)
    years = [y for y in whole if usable[year == y].sum() >= 6]
    if len(years) < FEWEST_YEARS:
        return None
    years.sort(key=lambda y: precip[year == y].sum())
    half = len(years) // 2
    return usable & np.isin(year, years[half:]), usable & np.isin(year, years[:half])


def _within(key: str, span: Sequence[str] | None, time: np.ndarray, usable: Bools) -> Bools | None:
    if span is None:
        return None
    with located(Key(key)):
        chosen = usable & months_within(span, time)
        if chosen.sum() < FEWEST_MONTHS:
            raise InputError(
                "short_record",
                "{first} to {last} holds {months} after the warm-up, and needs {fewest}. The "
                "observed months after the warm-up run from {span}.",
                first=span[0],
                last=span[1],
                months=Count(int(chosen.sum()), "observed month"),
                fewest=FEWEST_MONTHS,
                span=describe_span(time[usable]),
            )
    return chosen
