"""The time axis of a netCDF variable, in any calendar."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from climres.core.compiled import Floats, Ints
from climres.core.errors import InputError, listing
from climres.core.units import SECONDS_PER_DAY, Unit
from climres.io import limits
from climres.io.formats.netcdf_values import attribute, bounds_of, coordinate_values
from climres.io.validation.record import Record

_EPOCH = "seconds since 1970-01-01"
_ZONE = r"(.*\d[ T]\d\d?(?::\d\d?){0,2}(?:\.\d*)?|.*-\d\d?-\d\d?(?= )) ?(?:UTC|GMT)?([-+][\d:]+)"
_SHORTEST_MONTH_S = 27 * SECONDS_PER_DAY


@dataclass(frozen=True)
class Times:
    """When each value of a variable holds."""

    seconds: Ints
    """Since 1970 began, in the calendar and on the clock of the file."""
    calendar: str
    whole_months: bool = False
    has_bounds: bool = False
    """The file says when each step starts and ends; `seconds` are then the middles."""
    notes: tuple[str, ...] = ()

    @property
    def step(self) -> int | None:
        """The usual step in seconds, or None for months and for a single time."""
        spacing = np.diff(np.unique(self.seconds))
        if self.whole_months or not spacing.size or np.median(spacing) >= _SHORTEST_MONTH_S:
            return None
        steps, counts = np.unique(spacing, return_counts=True)
        return int(steps[np.argmax(counts)])

    def record(self, label: str, values: Floats, unit: Unit | None) -> Record:
        import cftime

        first, last = cftime.num2date(
            [self.seconds.min(), self.seconds.max()], _EPOCH, self.calendar
        )
        months = np.arange(12 * first.year + first.month - 1, 12 * last.year + last.month + 1)
        starts = _month_starts(months, self.calendar)
        slot = np.searchsorted(starts, self.seconds, side="right") - 1
        return Record(
            label,
            values,
            unit,
            self.seconds,
            month=months[slot],
            month_start=starts[slot],
            month_days=np.diff(starts)[slot] / SECONDS_PER_DAY,
            whole_months=self.whole_months,
            notes=self.notes,
        )


def time_variables(dataset: Any) -> list[Any]:
    axes = [
        variable
        for variable in dataset.variables.values()
        if variable.ndim == 1 and " since " in attribute(variable, "units")
    ]
    if not axes:
        raise InputError(
            "no_time_axis", "it has no time axis with CF units, such as 'days since 1950-01-01'."
        )
    return axes


def time_axis(dataset: Any, variable: Any) -> Any:
    """The times at which `variable` is valid, rather than those at which a forecast began."""
    axes = [axis for axis in time_variables(dataset) if axis.dimensions[0] in variable.dimensions]
    for is_better in (
        lambda axis: axis.size > 1,
        lambda axis: "reference" not in attribute(axis, "standard_name"),
        lambda axis: axis.name == "valid_time",
        lambda axis: axis.name == axis.dimensions[0],
        lambda axis: attribute(axis, "standard_name") == "time" or attribute(axis, "axis") == "T",
        lambda axis: axis.name.lower() == "time",
    ):
        axes = [axis for axis in axes if is_better(axis)] or axes
    if len(axes) > 1:
        raise InputError(
            "several_time_axes",
            f"'{variable.name}' has the time axes {listing(repr(axis.name) for axis in axes)}, and "
            "the file does not say which dates its values. Save it with one of them.",
        )
    return axes[0]


def read_times(dataset: Any, axis: Any) -> Times:
    limits.require_within(axis.size, limits.ROWS, "time steps")
    if not axis.size:
        raise InputError("no_rows", "the file has no time steps.")
    calendar = attribute(axis, "calendar").lower() or "standard"
    units = attribute(axis, "units")
    notes = []
    # In UTC, a day that starts at midnight east of Greenwich would count to the day before.
    if zoned := re.fullmatch(_ZONE, units):
        units = zoned[1]
        if zoned[2].strip("+-:0"):
            notes.append(f"days and months on the file's clock, UTC{zoned[2]}")
    bounds = bounds_of(dataset, axis)
    numbers = coordinate_values(axis) if bounds is None else bounds.mean(axis=1)
    counted_months = re.match(r"months? since (\d+)-(\d+)", units)
    try:
        if not np.isfinite(numbers).all():
            raise ValueError("some of its values are missing")
        if counted_months:
            origin = 12 * int(counted_months[1]) + int(counted_months[2]) - 1
            seconds = _month_starts(origin + np.floor(numbers + 1e-6).astype(np.int64), calendar)
        else:
            seconds = _seconds(numbers, units, calendar)
        whole_months = bool(counted_months)
        if bounds is not None and axis.size == 1 and not counted_months:
            whole_months = bool(np.ptp(_seconds(bounds[0], units, calendar)) >= _SHORTEST_MONTH_S)
    except (ValueError, OverflowError, TypeError) as error:
        raise InputError(
            "unreadable_date", f"its time axis ({units}, {calendar}) is unreadable: {error}."
        ) from None
    return Times(seconds, calendar, whole_months, bounds is not None, tuple(notes))


def _seconds(numbers: Floats, units: str, calendar: str) -> Ints:
    import cftime

    dates = cftime.num2date(numbers, units, calendar)
    return np.asarray(np.round(cftime.date2num(dates, _EPOCH, calendar)), dtype=np.int64)


def _month_starts(months: Ints, calendar: str) -> Ints:
    import cftime

    firsts = [cftime.datetime(m // 12, m % 12 + 1, 1, calendar=calendar) for m in months.tolist()]
    return np.asarray(cftime.date2num(firsts, _EPOCH, calendar), dtype=np.int64)
