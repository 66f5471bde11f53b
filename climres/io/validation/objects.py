"""Series that come from Python: pandas and xarray objects, through the same checks as a file's."""

import datetime
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from climres.core.calendar import as_monthly, month_label, month_starts
from climres.core.compiled import Floats
from climres.core.errors import (
    InputError,
    collect_warnings,
    described_briefly,
    listing,
    located,
    warn,
)
from climres.core.glossary import TERMS
from climres.core.labels import numbers_of, units_of
from climres.core.units import Unit, find_unit, parse_unit, split_name
from climres.io.validation.advice import FOR_OBJECTS
from climres.io.validation.clock import at_local_midnight
from climres.io.validation.kinds import KINDS, Kind, unit_for
from climres.io.validation.marks import without_markers
from climres.io.validation.months import sample_of
from climres.io.validation.plausible import check_sample
from climres.io.validation.record import Record
from climres.io.validation.sample import SeriesSample

_OWN_TITLES = {term.title for term in TERMS.values()}


def monthly_array(series: Any, kind_name: str, name: str) -> xr.DataArray:
    """A monthly series in mm, °C or hm³, with `time` last. Its other dimensions are kept.

    A `units` attribute is converted. Without one, the values are in the unit that `name` says.
    """
    kind, series = KINDS[kind_name], _only_variable(series)
    with located(name):
        array, record = _with_record(series)
        record = at_local_midnight(replace(record, label=name))
        _require_monthly(record)
        unit = _unit_of(series, record, kind)
        sample = sample_of(replace(record, whole_months=True), unit, kind, FOR_OBJECTS)
        if unit != parse_unit(kind.unit) and _is_impossible(sample):
            sample = _with_stale_label(sample)
        check_sample(sample, computed=_is_from_climres(series))
    values = sample.converted.clip(0) if kind.name == "precipitation" else sample.converted
    coords = {key: coord for key, coord in array.coords.items() if "time" not in coord.dims}
    return as_monthly(
        xr.DataArray(values, coords | {"time": month_starts(record.month)}, array.dims)
    )


def object_record(series: Any, kind: Kind, missing: Any = (), unit_is_set: bool = False) -> Record:
    """One series at any step, for the reader of series."""
    series = _only_variable(series)
    array, record = _with_record(series, missing)
    if array.size > array.sizes["time"]:
        raise InputError(
            "several_series",
            f"it has the dimensions {listing(array.dims)}. Select one series first.",
        )
    record = replace(record, values=record.values.ravel(), label=str(array.name or kind.title))
    stated = units_of(series)
    if not stated:
        return replace(record, unit=split_name(str(array.name or ""))[1])
    if unit_is_set:
        return replace(record, unit=find_unit(stated))
    if array.attrs.get("GRIB_stepType") == "accum":
        warn(
            "doubtful_accumulation",
            f"'{record.label}' was read as the amounts of single steps, but ERA5-Land gives totals "
            "since 00 UTC. Given the file's path, climres tells which they are.",
        )
    return replace(record, unit=parse_unit(_with_time_of_amount(series, stated)))


def _only_variable(series: Any) -> Any:
    """A table or a dataset of one variable stands for that variable."""
    if isinstance(series, pd.DataFrame) and series.shape[1] == 1:
        return series.iloc[:, 0]
    if isinstance(series, xr.Dataset) and len(series.data_vars) == 1:
        return next(iter(series.data_vars.values()))
    return series


def _with_time_of_amount(series: Any, stated: str) -> str:
    """ERA5's monthly means say "m", and hold metres a day."""
    unit = find_unit(stated)
    is_mean_of_days = series.attrs.get("GRIB_stepType") == "avgad"
    if not is_mean_of_days or unit is None or unit.is_rate:
        return stated
    if unit.dimension not in ("length", "depth"):
        return stated
    amount = "m" if unit.dimension == "length" and unit.factor == 1 else stated
    warn(
        "assumed_daily_rate",
        "it was read as {amount}/day, as ERA5 gives its monthly means. {remedy}",
        amount=amount,
        **FOR_OBJECTS.unit("If you have made totals of them", f"{amount}/month"),
    )
    return f"{amount}/day"


def _with_record(series: Any, missing: Any = ()) -> tuple[xr.DataArray, Record]:
    """The object as an array with `time` last; and its values and dates, with marks as gaps."""
    if isinstance(series, pd.Series):
        index = series.index
        array = xr.DataArray(numbers_of("it", series), dims="time", name=series.name)
    elif isinstance(series, xr.DataArray):
        array = series.rename({_time_dimension(series): "time"}).transpose(..., "time")
        index = array.indexes.get("time", pd.RangeIndex(0))
    else:
        raise InputError(
            "wrong_type",
            "it must be a pandas Series, or a DataArray with a time dimension, not "
            f"{described_briefly(series)}. Of a table or a dataset, select one variable.",
        )
    values = numbers_of("it", array)
    if not values.size:
        raise InputError("no_values", "it is empty.")
    if np.isinf(values).any():
        raise InputError("not_finite", "it holds an infinite value. Mark a gap with NaN.")
    if array.attrs.get("scale_factor", 1) != 1 or array.attrs.get("add_offset", 0) != 0:
        raise InputError(
            "packed_values",
            "its values are still packed: it has a scale_factor or an add_offset. Open its file "
            "with mask_and_scale=True.",
        )
    for key in ("_FillValue", "missing_value"):  # of a file that was opened without decoding
        missing = [*missing, *np.atleast_1d(array.attrs.get(key, []))]
    return array, _dated(index, without_markers(values, missing))


def _time_dimension(array: xr.DataArray) -> Any:
    if "time" in array.dims:
        return "time"
    dated = (pd.DatetimeIndex, pd.PeriodIndex, xr.CFTimeIndex)
    dated_dims = [dim for dim in array.dims if isinstance(array.indexes.get(dim), dated)]
    if len(dated_dims) != 1 or "time" in array.coords:
        raise InputError(
            "no_dates", f"it needs a dimension named time, and has {listing(array.dims) or 'none'}."
        )
    return dated_dims[0]


def _dated(index: pd.Index, values: Floats) -> Record:
    """Dates count by their own clock and calendar."""
    first = index[0] if len(index) else None
    if hasattr(first, "calendar"):
        return _in_model_calendar(index, values)
    whole_months = isinstance(first, pd.Period) and first.freqstr.startswith("M")
    if isinstance(first, pd.Period) and (first.end_time - first.start_time).days > 31:
        raise InputError(
            "unsupported_time_step",
            "its periods are longer than a month. Give a value for each month.",
        )
    try:
        if isinstance(first, pd.Period):
            stamps = pd.PeriodIndex(index).to_timestamp()
        elif isinstance(first, str):
            stamps = pd.to_datetime(index, format="ISO8601")
        elif isinstance(first, datetime.date | np.datetime64):
            stamps = pd.DatetimeIndex(index)
        else:
            raise TypeError
    except (TypeError, ValueError):
        raise InputError(
            "no_dates",
            f"it must be indexed by dates or periods, not by {described_briefly(first)}.",
        ) from None
    if stamps.hasnans:
        raise InputError(
            "unreadable_date",
            f"its date number {stamps.isna().argmax() + 1} is missing. Drop that row.",
        )
    local = stamps.tz_localize(None)
    in_utc = stamps.tz is not None and local.equals(stamps.tz_convert(None))
    if stamps.tz is not None and local.size > 1.5 * local.normalize().nunique():
        # Hours go to standard time, in which none is skipped and none comes twice.
        utc = stamps.tz_convert(None)
        local = utc + (local - utc).min()
    return replace(Record.at(local.to_numpy(), "", values, None, whole_months), zoned=in_utc)


def _in_model_calendar(dates: pd.Index, values: Floats) -> Record:
    import cftime

    def seconds(stamps: list[Any]) -> np.ndarray:
        numbers = cftime.date2num(stamps, "seconds since 1970-01-01", dates[0].calendar)
        return np.round(np.asarray(numbers)).astype(np.int64)

    firsts = [date.replace(day=1, hour=0, minute=0, second=0, microsecond=0) for date in dates]
    month = np.array([12 * date.year + date.month - 1 for date in dates], np.int64)
    days = np.array([date.daysinmonth for date in dates], float)
    return Record("", values, None, seconds(list(dates)), month, seconds(firsts), days)


def _require_monthly(record: Record) -> None:
    months, counts = np.unique(record.month, return_counts=True)
    if counts.max() > 1:
        raise InputError(
            "unsupported_time_step",
            f"it has more than one value in {month_label(months[counts.argmax()])}. Give a monthly "
            "series: read_series makes one of daily values.",
        )
    if months.size > 3 and np.diff(months).min() > 2:
        raise InputError(
            "unsupported_time_step",
            "its values are several months apart. Give a value for each month.",
        )


def _is_from_climres(series: Any) -> bool:
    return getattr(series, "attrs", {}).get("long_name") in _OWN_TITLES


def _unit_of(series: Any, record: Record, kind: Kind) -> Unit:
    expected, stated = parse_unit(kind.unit), units_of(series)
    if stated is None:
        # A name survives arithmetic, so it can only raise a doubt.
        named = split_name(str(getattr(series, "name", "") or ""))[1]
        if named and named.dimension == kind.dimension and _differs(named, expected):
            warn(
                "named_in_another_unit",
                "it is named '{name}', but was read as {unit}. {remedy}",
                name=str(series.name),
                unit=kind.unit,
                **FOR_OBJECTS.unit(f"If it is in {named.text}", named.text),
            )
        return expected
    unit = unit_for(kind, parse_unit(_with_time_of_amount(series, stated)))
    if unit and unit.dimension == kind.dimension:
        return unit
    if unit is None:
        raise InputError("wrong_unit", f"it is in {stated}, which is not a unit of {kind.name}.")
    remedy = FOR_OBJECTS.unit(
        "A depth in mm times the catchment's area in km², over 1000, is a volume in hm³. Once it "
        "is converted",
        kind.unit,
    )["remedy"]
    if not _is_from_climres(series):
        raise InputError("wrong_unit", f"it is in {stated}, where {kind.unit} are needed. {remedy}")
    # xarray keeps a unit through arithmetic. Values that left their range were converted by hand.
    largest = series.attrs.get("actual_range", [np.nanmax(record.values)])[-1]
    is_selection = getattr(series, "encoding", {}).get("as_simulated", False)
    if largest == np.nanmax(record.values) or (is_selection and largest > np.nanmax(record.values)):
        warn("unit_overridden", f"it is labelled {stated}, but was read as {kind.unit}. {remedy}")
    return expected


def _differs(unit: Unit, expected: Unit) -> bool:
    return bool(unit.per_days) or (unit.factor, unit.offset) != (expected.factor, expected.offset)


def _is_impossible(sample: SeriesSample) -> bool:
    try:
        with collect_warnings():
            check_sample(sample, computed=True)
    except InputError:
        return True
    return False


def _with_stale_label(labelled: SeriesSample) -> SeriesSample:
    """The values in climres's own unit, if they are possible in that alone.

    xarray keeps a unit through arithmetic, so `tas - 273.15` still says K.
    """
    converted = replace(labelled, unit=parse_unit(labelled.kind.unit))
    values = labelled.converted[np.isfinite(labelled.converted)]
    all_far_off = np.mean((values < -200) | (values > 1e5)) > 0.5
    if not all_far_off or _is_impossible(converted):
        return labelled
    warn(
        "stale_unit",
        "its values cannot be in {stated}, as it is labelled, and were read as {unit}. {remedy}",
        stated=labelled.unit.text,
        unit=labelled.kind.unit,
        **FOR_OBJECTS.unit("If you converted them", labelled.kind.unit),
    )
    return converted
