"""The one reader of series: any supported file, to monthly values in mm, °C or hm³."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from climres.calendar import describe_months, describe_span, month_starts, months_within
from climres.climate.stations import fill_gaps
from climres.errors import InputError, located, require_known, require_positive, require_range, warn
from climres.gate.kinds import KINDS, Kind
from climres.gate.months import Months, to_months
from climres.gate.plausible import check_series
from climres.gate.record import Record, settled_unit
from climres.io.formats import netcdf
from climres.io.formats.catalogue import read_table
from climres.io.readers.columns import table_record
from climres.io.source import SeriesSource
from climres.units import depth_to_volume, volume_to_depth

_USUAL_FILL_MONTHS = 3


@dataclass(frozen=True)
class Reading:
    """A monthly series, and what the file held."""

    series: "pd.Series[float]"
    filled: "pd.Series[bool]"
    """The months whose value was filled in."""
    column: str
    unit: str
    step: str
    by_day: bool = False
    """The series itself is daily, not monthly."""
    notes: tuple[str, ...] = ()

    @property
    def account(self) -> str:
        """What was taken, for the user to check."""
        return "; ".join([f"'{self.column}', read as {self.unit}, {self.step}", *self.notes])


def read_record(source: SeriesSource, kind: Kind) -> Record:
    """The series of `kind` as its file has it."""
    if netcdf.is_netcdf(source.file):
        with netcdf.opened(source.file) as dataset:
            return netcdf.netcdf_record(dataset, source, kind)
    return table_record(read_table(source), source, kind)


def read(
    source: SeriesSource,
    kind_name: str,
    area_km2: float | None = None,
    period: Sequence[str] | None = None,
) -> Reading:
    """Read a series, or its months in `period`.

    The source's own area, or else `area_km2`, converts between the depth and the volume of a flow.
    """
    area_km2 = area_km2 if source.area_km2 is None else source.area_km2
    require_known("kind of series", kind_name, KINDS)
    kind = KINDS[kind_name]
    with located(source.file):
        record = read_record(source, kind)
        unit = settled_unit(record, source.unit, kind)
        months = to_months(record, unit, kind, source.max_missing_days)
        if kind.name == "precipitation":
            _require_not_negative(record)
        if period:
            months = _within(months, period, record.label)
        series = _labelled(months, record.label, kind, source.max_missing_days)
        wanted = "depth" if kind.variable.endswith("_mm") else "volume"
        if unit.dimension in ("depth", "volume") and unit.dimension != wanted:
            if area_km2 is None:
                raise InputError(
                    f"'{record.label}' is in {unit.text}. To turn it into a {wanted}, "
                    "the catchment's area is needed: set area_km2."
                )
            require_positive("area_km2", area_km2)
            series *= (volume_to_depth if wanted == "depth" else depth_to_volume)(1.0, area_km2)
        if kind.name == "precipitation":
            series = series.clip(lower=0)
        check_series(series, kind, record.label, unit)

        gaps = series.isna()
        longest = _USUAL_FILL_MONTHS if source.fill_gaps is True else int(source.fill_gaps)
        require_range("fill_gaps, in months,", longest, 0, 12)
        if longest and gaps.any():
            series[:] = fill_gaps(series.to_numpy(), series.index, longest)
            filled = describe_months(series.index, gaps)
            warn(f"'{record.label}': {filled} filled with the mean of that calendar month.")
        elif gaps.any():
            warn(f"'{record.label}' has a gap of {describe_months(series.index, gaps)}.")
        filled_in = gaps & series.notna()
        return Reading(series, filled_in, record.label, unit.text, months.step, notes=record.notes)


def _within(months: Months, period: Sequence[str], label: str) -> Months:
    time = month_starts(months.month)
    if not (kept := months_within(period, time)).any():
        raise InputError(
            f"'{label}' covers {describe_span(time)}, outside the period {' to '.join(period)}."
        )
    month, values, days, partial, step = months
    return Months(month[kept], values[kept], days[kept], partial[kept], step)


def _labelled(months: Months, label: str, kind: Kind, allowed: float) -> "pd.Series[float]":
    """The months from the first value to the last."""
    time, present = month_starts(months.month), np.isfinite(months.values)
    if not present.any():
        cause = "no values"
        if months.partial.any():
            cause = "no complete month. Raise max_missing_days to accept months with days missing"
        raise InputError(f"'{label}' has {cause}.")
    if (estimated := months.partial & present).any():
        warn(
            f"'{label}' lacks up to {allowed:g} days in {describe_months(time, estimated)}, "
            "where the mean of the other days stands in."
        )
    if (dropped := months.partial & ~present).any():
        warn(
            f"'{label}' lacks days in {describe_months(time, dropped)}, counted as missing. "
            "max_missing_days sets how many a month may lack."
        )
    first, last = np.flatnonzero(present)[[0, -1]]
    return pd.Series(months.values, time, name=kind.variable).iloc[first : last + 1].copy()


def _require_not_negative(record: Record) -> None:
    # Models leave rounding noise below zero, far too small to matter.
    negative = record.values < -1e-6 * np.nanmax(np.abs(record.values), initial=0)
    if negative.any():
        month = month_starts(record.month[negative][:1])[0]
        raise InputError(
            f"'{record.label}' is negative ({record.values[negative][0]:g}) in {month:%Y-%m}. "
            "If that value marks a gap, list it in the setting missing."
        )
