"""What a netCDF variable's amounts of water mean: over what time, and in which direction.

ECMWF's "Conversion table for accumulated variables" gives three meanings to the unit "m":

    ERA5, hourly         the amount in the hour that ends at the time given
    ERA5-Land, hourly    the amount since 00 UTC; at 00 UTC, that of the whole day before
    both, monthly means  the mean amount per day
"""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from climres.core.compiled import Floats
from climres.core.errors import InputError, warn
from climres.core.units import SECONDS_PER_DAY, SECONDS_PER_HOUR, Unit, find_unit
from climres.io.formats.netcdf_time import Times
from climres.io.formats.netcdf_values import attribute, coordinate_values
from climres.io.formats.netcdf_variables import description
from climres.io.validation.advice import FOR_FILES
from climres.io.validation.kinds import Kind

_ERA5_LAND_DEGREES = 0.1
_FEWEST_RESTARTS = 3


@dataclass(frozen=True)
class Amounts:
    values: Floats
    unit: Unit | None
    times: Times
    notes: tuple[str, ...] = ()

    def noting(self, note: str) -> "Amounts":
        return replace(self, notes=(*self.notes, note))


def interpreted(
    dataset: Any, variable: Any, amounts: Amounts, kind: Kind, set_unit: Unit | None
) -> Amounts:
    """`amounts` as one amount or rate for each step, with evaporation positive.

    Values are never rescaled here, so a unit that the user sets still describes them.
    """
    if kind.is_state:
        return amounts
    unit_is_set = set_unit is not None
    _doubt_extremes(variable)
    order = np.argsort(amounts.times.seconds, kind="stable")
    times = replace(amounts.times, seconds=amounts.times.seconds[order])
    amounts = replace(amounts, values=amounts.values[order], times=times)
    if kind.name == "evaporation" and _counts_downward(dataset, variable, amounts.values):
        upward = replace(amounts, values=0.0 - amounts.values)
        upward = _per_step(dataset, variable, upward, kind, unit_is_set)
        if set_unit is not None and set_unit.factor < 0:  # a unit such as "-1 m" reverses it too
            return replace(upward, values=0.0 - upward.values)
        return upward.noting("sign reversed, as the file counts downward")
    return _per_step(dataset, variable, amounts, kind, unit_is_set)


def _per_step(
    dataset: Any, variable: Any, amounts: Amounts, kind: Kind, unit_is_set: bool
) -> Amounts:
    unit = amounts.unit
    if unit is not None and unit.is_rate:
        if not unit_is_set:
            _doubt_summed_rates(variable, amounts, unit)
        if re.search(r"in the last \d+ hours", description(variable)):  # GloFAS and EFAS
            return _end_stamped(amounts)
        return amounts
    is_ecmwf = _is_ecmwf(dataset, variable)
    step_type = attribute(variable, "GRIB_stepType")
    if amounts.times.step is None and step_type.startswith("avg"):
        return _by_month(dataset, variable, amounts, unit_is_set)
    if step_type == "avgas":
        raise InputError(
            "wrong_product",
            f"'{variable.name}' holds monthly means by hour of day. Download the product "
            "'Monthly averaged reanalysis' instead.",
        )
    says_accumulated = re.search(r"cumulat|running total|\bsince\b", description(variable))
    may_restart = is_ecmwf or says_accumulated or not _is_coarse(amounts.times)
    if may_restart and _restarts_daily(amounts, is_ecmwf and _is_era5_land(dataset, variable)):
        if not is_ecmwf and not says_accumulated:
            warn(
                "running_total",
                f"'{variable.name}' rises through each day and restarts after 00:00, as in "
                "ERA5-Land. It was read as a running total, though the file does not say so. "
                "Check that against its source.",
            )
        return _end_stamped(_since_midnight(variable, amounts, kind))
    if (is_ecmwf or says_accumulated) and _keeps_rising(amounts.values):
        if amounts.times.step is None:
            warn(
                "running_total",
                f"'{variable.name}' is described as accumulated and hardly ever falls, so it was "
                "read as a running total up to each date. Check that against its source.",
            )
        return _end_stamped(_differenced(amounts))
    if amounts.times.step is None:
        return _by_month(dataset, variable, amounts, unit_is_set)
    if is_ecmwf and not amounts.times.has_bounds:
        return _ecmwf_steps(dataset, variable, amounts, amounts.times.step, unit_is_set)
    return amounts


def _is_ecmwf(dataset: Any, variable: Any) -> bool:
    """Newer downloads carry GRIB attributes; older ones name ECMWF's converter in their history."""
    centre = attribute(dataset, "GRIB_centre")
    if centre or attribute(variable, "GRIB_stepType"):
        return centre in ("", "ecmf")
    return "grib_to_netcdf" in attribute(dataset, "history")


def _is_era5_land(dataset: Any, variable: Any) -> bool:
    if spacing := attribute(variable, "GRIB_jDirectionIncrementInDegrees"):
        return spacing == str(_ERA5_LAND_DEGREES)
    for name in ("latitude", "longitude"):
        axis = dataset.variables.get(name)
        if axis is not None and axis.ndim == 1 and axis.size > 1:
            spacings = np.abs(np.diff(coordinate_values(axis)))
            return bool(np.allclose(spacings, _ERA5_LAND_DEGREES, atol=1e-3))
    return False


def _counts_downward(dataset: Any, variable: Any, values: Floats) -> bool:
    """A file that was already reversed often keeps its attributes, so the values count too."""
    by_convention = (
        _is_ecmwf(dataset, variable)
        or variable.name in ("pev", "e")
        or attribute(variable, "positive").lower() == "down"
        or "downward" in description(variable)
    )
    return by_convention and bool(np.nansum(values) < 0)


def _time_methods(variable: Any) -> list[str]:
    """How values were combined over time, first to last, such as ["sum", "mean"]."""
    methods = re.sub(r"\(.*?\)", "", attribute(variable, "cell_methods"))
    return re.findall(r"time: (?:\w+: )*(\w+)", methods)


def _is_sum(variable: Any) -> bool:
    return _time_methods(variable)[-1:] == ["sum"]


def _doubt_extremes(variable: Any) -> None:
    for method in _time_methods(variable):
        if method in ("maximum", "minimum"):
            warn(
                "extremes_not_means",
                f"'{variable.name}' holds the {method} of each step, as its cell_methods say. A "
                "flood peak may be taken from that, but a month's amount needs means or totals.",
            )


def _rate_text(unit: Unit, time: str) -> str:
    return f"{unit.text.removesuffix(' of water equivalent')}/{time}"


def _doubt_summed_rates(variable: Any, amounts: Amounts, unit: Unit) -> None:
    if _is_sum(variable) and amounts.times.step is None and unit.per_days == unit.factor == 1:
        warn(
            "rate_or_total",
            "'{name}' is in {unit} and was read so, but its cell_methods call it a sum. {remedy}",
            name=variable.name,
            unit=unit.text,
            **FOR_FILES.unit("If these are monthly totals", "mm"),
        )


def _by_month(dataset: Any, variable: Any, amounts: Amounts, unit_is_set: bool) -> Amounts:
    """Monthly values in a unit without time may be totals, or means of daily totals."""
    unit, methods = amounts.unit, _time_methods(variable)
    if unit is None:
        return amounts
    step_type, history = attribute(variable, "GRIB_stepType"), attribute(dataset, "history")
    if step_type == "avgas" and (amounts.times.seconds % SECONDS_PER_DAY).any() and not unit_is_set:
        raise InputError(
            "wrong_product",
            f"'{variable.name}' holds monthly means of one hour of the day. Download the product "
            "'Monthly averaged reanalysis' instead.",
        )
    was_processed = re.search(r"mon(sum|mean|avg)|muldpm|mulc|resample", history)
    if "muldpm" in history or "monsum" in history or _is_sum(variable):
        return amounts
    is_ecmwf_mean = step_type.startswith("avg") or (
        not step_type and not was_processed and _is_ecmwf(dataset, variable)
    )
    says_daily = re.search(
        r"sum within days|interval: (1 day|24 h)", attribute(variable, "cell_methods")
    )
    daily_unit = _rate_text(unit, "day")
    if is_ecmwf_mean or (says_daily and methods[-1:] == ["mean"]):
        if is_ecmwf_mean and unit.dimension != "length" and not unit_is_set:
            warn(
                "rate_or_total",
                "'{name}' was read as the mean amounts of a day, as ERA5 gives them, but "
                "it has been converted to {unit} since. {remedy}",
                name=variable.name,
                unit=unit.text,
                to_set=("unit",),
                remedy="If the values are now monthly totals, set unit = "
                f'"{unit.text}"; if not, set unit = "{daily_unit}".',
                proposed_units=(unit.text,),
            )
        per_day = replace(unit, per_days=1.0, text=daily_unit)
        return replace(amounts, unit=per_day).noting("monthly means of daily amounts")
    is_mean = methods[-1:] == ["mean"] or re.search(r"\bmon(mean|avg)", history) is not None
    is_doubtful = is_mean or unit.dimension == "length"
    if is_doubtful and not unit_is_set and find_unit(daily_unit):
        warn(
            "rate_or_total",
            "'{name}' was read as monthly totals, but the file suggests means. {remedy}",
            name=variable.name,
            **FOR_FILES.unit("If they are the mean amounts of a day", daily_unit),
        )
    return amounts


def _ecmwf_steps(
    dataset: Any, variable: Any, amounts: Amounts, step: int, unit_is_set: bool
) -> Amounts:
    is_ensemble = "number" in variable.dimensions  # its members give amounts of three hours
    if step == SECONDS_PER_HOUR or (is_ensemble and step == 3 * SECONDS_PER_HOUR):
        return _end_stamped(amounts)
    time_units = " ".join(attribute(other, "units") for other in dataset.variables.values())
    is_as_downloaded = "days since" not in time_units  # daily statistics count in days
    at_midnight = not (amounts.times.seconds % SECONDS_PER_DAY).any()
    history = attribute(dataset, "history")
    is_summed = re.search(r"daysum|daily_sum|how=.sum", history) or _is_sum(variable)
    if is_as_downloaded and not is_summed and _is_era5_land(dataset, variable):
        if at_midnight:
            return _end_stamped(amounts)
        if step == SECONDS_PER_DAY and not unit_is_set:
            raise _lacks_midnight(variable)
    if not unit_is_set and not is_summed:
        hourly_unit = _rate_text(amounts.unit, "hour") if amounts.unit else "m/hour"
        warn(
            "rate_or_total",
            "'{name}' was read as totals over {hours:g} hours, but ERA5 gives amounts "
            "of one hour. {remedy}",
            name=variable.name,
            hours=step / SECONDS_PER_HOUR,
            **FOR_FILES.unit("If these are single hours or their means", hourly_unit),
        )
    return _end_stamped(amounts) if step < SECONDS_PER_DAY else amounts


def _is_coarse(times: Times) -> bool:
    """With so few steps a day, the values alone cannot show a running total."""
    return times.step is None or times.step > 3 * SECONDS_PER_HOUR


def _restarts_daily(amounts: Amounts, is_era5_land: bool) -> bool:
    """Amounts of single steps fall as much as they rise; totals since midnight hardly fall."""
    step = amounts.times.step
    if step is None or step >= SECONDS_PER_DAY:
        return False
    day = (amounts.times.seconds - 1) // SECONDS_PER_DAY
    changes = np.diff(amounts.values)
    same_day = np.diff(day) == 0
    rises = np.nansum(np.maximum(changes[same_day], 0))
    falls = -np.nansum(np.minimum(changes[same_day], 0))
    restarts = np.nansum(changes[~same_day]) < -0.25 * rises
    if is_era5_land:
        return bool(restarts and falls < 0.5 * rises)
    # A lone storm can look the same, and so can a daily cycle with few steps a day.
    restarts_often = np.sum(changes[~same_day] < 0) >= _FEWEST_RESTARTS
    most_falls = 0.001 if _is_coarse(amounts.times) else 0.1
    return bool(restarts and restarts_often and falls < most_falls * rises)


def _since_midnight(variable: Any, amounts: Amounts, kind: Kind) -> Amounts:
    seconds, step = amounts.times.seconds, amounts.times.step
    if (seconds % SECONDS_PER_DAY).all():
        raise _lacks_midnight(variable)
    totals = amounts.values
    if kind.name == "precipitation":  # packing leaves tiny falls, which are not negative rain
        backwards = pd.Series(totals[::-1]).groupby((seconds[::-1] - 1) // SECONDS_PER_DAY)
        totals = np.maximum(backwards.cummin().to_numpy()[::-1], 0)
    follows = np.diff(seconds, prepend=seconds[0]) == step
    increments = np.where(follows, totals - np.roll(totals, 1), np.nan)
    values = np.where(seconds % SECONDS_PER_DAY == step, totals, increments)
    return replace(amounts, values=values).noting("totals since 00 UTC turned into steps")


def _lacks_midnight(variable: Any) -> InputError:
    return InputError(
        "missing_midnight",
        f"'{variable.name}' accumulates over each day, but the file lacks 00:00, which holds "
        "the day's total. Download that hour too.",
    )


def _keeps_rising(values: Floats) -> bool:
    changes = np.diff(values[np.isfinite(values)])
    rises, falls = np.sum(changes > 0), np.sum(changes < 0)
    return bool(rises >= 10 and falls <= 0.1 * rises)


def _differenced(amounts: Amounts) -> Amounts:
    """A fall to under half is a restart from zero. The first total has no known start."""
    totals, seconds = amounts.values, amounts.times.seconds
    before = np.append(np.nan, totals[:-1])
    values = np.where(totals < 0.5 * before, totals, totals - before)
    longest = amounts.times.step or 31 * SECONDS_PER_DAY
    values[np.diff(seconds, prepend=seconds[0]) > longest] = np.nan
    return replace(amounts, values=values).noting("a running total turned into steps")


def _end_stamped(amounts: Amounts) -> Amounts:
    """Date each amount by the start of the step that ends at its time.

    A download of whole months thus begins one step early and ends one step short. Where that step
    is three hours or less, the last day's mean stands in for it, rather than lose the month.
    """
    times, step = amounts.times, amounts.times.step
    if times.has_bounds or times.whole_months:
        return amounts
    values, seconds = amounts.values, times.seconds - (step or 1)
    amounts = amounts.noting("each amount counted to the step before its time")
    if step is not None:
        month = replace(times, seconds=seconds).record("", values, None).month
        if month[0] != month[1]:
            values, seconds = values[1:], seconds[1:]
        if step <= 3 * SECONDS_PER_HOUR and (seconds[-1] + 2 * step) % SECONDS_PER_DAY == 0:
            last_day = values[seconds > seconds[-1] - SECONDS_PER_DAY]
            values, seconds = (
                np.append(values, last_day.mean()),
                np.append(seconds, seconds[-1] + step),
            )
            amounts = amounts.noting("the last step, which the file lacks, at that day's mean")
    return replace(amounts, values=values, times=replace(times, seconds=seconds))
