"""Series that stand for seasonal keys: a demand, the lake's evaporation and the flood curve."""

import numpy as np
import pandas as pd

from climres.core.calendar import (
    MONTH_NAMES,
    as_monthly,
    complete_years,
    describe_months,
    month_numbers,
    monthly_means,
    water_years,
)
from climres.core.compiled import Floats
from climres.core.errors import InputError, located, warn
from climres.core.messages import Key
from climres.core.units import parse_unit
from climres.io.readers.series import label_if_held
from climres.io.source import SeriesSource
from climres.io.validation.names import quantities_named
from climres.model.reservoir.replay import Replayed
from climres.study.sources.files import Files


def demand_series(
    place: str, source: SeriesSource, files: Files, water_year_start: int
) -> tuple[float, Replayed]:
    """The total of its last complete water year, and each month as a share of that."""
    reading = files.read(Key("series"), source, "demand", within=place)
    series = as_monthly(reading.series)
    time, volumes = series["time"].values, series.values
    if (gaps := np.isnan(volumes)).any():
        raise InputError(
            "gap_in_record",
            f"its series has no value in {describe_months(time, gaps)}, so the demand there is "
            "unknown. Supply the values, set fill_gaps in series, or choose a period without gaps.",
        )
    with located(Key("series")), located(source.file):
        reading.refuse_negative(time)
    years = complete_years(time, ~gaps, water_year_start)
    if not years.size:
        raise InputError(
            "short_record",
            "its series has no complete water year, which the baseline needs. Extend it, or give "
            "annual_hm3 and shares.",
        )
    in_last_year = water_years(time, water_year_start) == years[-1]
    last_year = monthly_means(volumes[in_last_year], time[in_last_year])
    if not (total := float(last_year.sum())):
        raise InputError(
            "zero_demand",
            f"its series is 0 throughout {years[-1]}, the last complete water year, which stands "
            "for today's demand. If those are gaps, set missing = [0] or end the period before.",
        )
    return total, _replayed(last_year / total, volumes / total, time)


def evaporation_series(place: str, source: SeriesSource, files: Files) -> dict[str, Replayed]:
    """Read the series as `evaporation_mm` or as `evaporation_hm3`, whichever its unit says."""
    kind = evaporation_kind(source)
    name = "evaporation_hm3" if kind == "lake loss" else "evaporation_mm"
    reading = files.read(Key("evaporation"), source, kind, within=place)
    return {name: _with_means("evaporation", reading.series)}


def evaporation_kind(source: SeriesSource) -> str:
    """A volume goes before a depth, unless only the depth is named as the evaporation."""
    if source.unit:
        return "lake loss" if parse_unit(source.unit).dimension == "volume" else "evaporation"
    volume = label_if_held(source, "lake loss")
    if volume and (
        "evaporation" in quantities_named(volume) or not label_if_held(source, "evaporation")
    ):
        return "lake loss"
    return "evaporation"


def flood_curve_series(place: str, source: SeriesSource, files: Files) -> Replayed:
    reading = files.read(Key("flood_curve"), source, "flood curve", within=place)
    return _with_means("flood_curve", reading.series)


def _with_means(key: str, series: "pd.Series[float]") -> Replayed:
    """The mean of its calendar month stands for a typical year, and for any month that it lacks."""
    monthly = as_monthly(series)
    time, values = monthly["time"].values, monthly.values
    means = monthly_means(values, time)
    if (lacking := np.flatnonzero(np.isnan(means))).size:
        raise InputError(
            "short_record",
            f"{key} has no value for any {MONTH_NAMES[lacking[0]]}. Extend it, or raise its "
            "max_missing_days.",
        )
    if np.isnan(values).any():
        warn(
            "gap_filled",
            "{key}: in a month without a value, the mean of that calendar month stands in. Supply "
            "the values if you can.",
            key=key,
        )
    filled = np.where(np.isnan(values), means[month_numbers(time) % 12], values)
    return _replayed(means, filled, time)


def _replayed(typical: Floats, recorded: Floats, time: np.ndarray) -> Replayed:
    return Replayed(tuple(typical.tolist()), int(month_numbers(time)[0]), tuple(recorded.tolist()))
