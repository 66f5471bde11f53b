"""Unused keys of a series or a table: those that do not apply to the kind of its file."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from climres.core.errors import InputError, collect_warnings
from climres.core.units import find_unit
from climres.io.formats import workbook
from climres.io.formats.netcdf import is_netcdf
from climres.io.readers.series import read_record
from climres.io.settings import Settings
from climres.io.source import SeriesSource, TableSource
from climres.io.text.encoding import first_bytes
from climres.io.validation.kinds import KINDS
from climres.io.validation.series import Reading
from climres.study.checks.unused.warning import not_used
from climres.study.inputs import Inputs
from climres.study.sources.seasonal_series import evaporation_kind

_PLACE_KEYS = ("lat", "lon", "box")
_TABLE_KEYS = ("sheet", "encoding", "decimal", "header_row", "date_columns", "date_format", "zero")
_KIND_BY_KEY = {
    "precipitation": "precipitation",
    "driver": "precipitation",
    "temperature": "temperature",
    "pet": "evaporation",
    "pan_evaporation": "evaporation",
    "recorded_storage": "storage",
    "recorded_release": "release",
    "peaks": "flow",
    "series": "demand",
    "flood_curve": "flood curve",
}
"""Every other series is an inflow."""


def check(inputs: Inputs) -> None:
    read = set(inputs.files.paths)
    for place, key, source in _sources_in(inputs.study, "", ""):
        if source.file not in read:
            continue  # the rules of its section say why
        _check_container(place, source)
        if isinstance(source, SeriesSource):
            kind = _KIND_BY_KEY.get(key, "inflow")
            if key == "evaporation":
                kind = evaporation_kind(source)
            _check_location(place, source, kind)
            _check_dates(place, source, kind)
            _check_storage_at(place, source, kind, inputs)
            if key != "peaks":
                _check_conversion(place, source, kind, inputs)


def _sources_in(value: Any, place: str, key: str) -> Iterator[tuple[str, str, TableSource]]:
    """Every series and table, with its place in the study and its own key."""
    if isinstance(value, TableSource):
        yield place, key, value
    elif isinstance(value, Settings):
        for name, inner in value:
            yield from _sources_in(inner, f"{place}.{name}".lstrip("."), name)
    elif isinstance(value, dict):
        for name, inner in value.items():
            yield from _sources_in(inner, f"{place}.{name}", key)
    elif isinstance(value, list):
        for number, inner in enumerate(value, start=1):
            if isinstance(inner, Settings):
                yield from _sources_in(inner, f"{place}[{number}]", key)


def _check_container(place: str, source: TableSource) -> None:
    name = source.file.name
    if is_netcdf(source.file):
        not_used(place, source, *_TABLE_KEYS, because=f"{name} is a netCDF file.")
    elif first_bytes(source.file).startswith(workbook.MARKS):
        not_used(place, source, "encoding", because=f"{name} is a workbook, not text.")
    else:
        not_used(place, source, "sheet", because=f"{name} is text, not a workbook.")


def _check_location(place: str, source: SeriesSource, kind: str) -> None:
    name = source.file.name
    if all(getattr(source, key) is None for key in _PLACE_KEYS):
        return
    if not is_netcdf(source.file):
        reason = f"{name} is a table, not a grid. Choose its series by column or where."
        not_used(place, source, *_PLACE_KEYS, because=reason)
    elif _ignores_place(source, kind):
        not_used(place, source, *_PLACE_KEYS, because=f"{name} has no latitudes and longitudes.")
    elif source.box is not None:
        not_used(place, source, "lat", "lon", because="box gives the place.")


def is_grid(file: Path) -> bool:
    """Whether a climate model's file has latitudes and longitudes to choose from."""
    if not is_netcdf(file):
        return False
    source = SeriesSource(file=file)
    return not any(_ignores_place(source, kind) for kind in ("temperature", "precipitation"))


def _ignores_place(source: SeriesSource, kind: str) -> bool:
    """A file with coordinates refuses a latitude without a longitude. One without does not."""
    half_a_site = source.model_copy(update={"lat": 0.0, "lon": None, "box": None})
    try:
        with collect_warnings():
            read_record(half_a_site, KINDS[kind])
    except InputError:
        return False
    return True


def _check_dates(place: str, source: SeriesSource, kind: str) -> None:
    order = "mdy" if source.date_order == "dmy" else "dmy"
    label = "end" if source.year_label == "start" else "start"
    for key, other, what in (("date_order", order, "dates"), ("year_label", label, "years")):
        if getattr(source, key) and _reads_alike(source, kind, **{key: other}):
            reason = f"{source.file.name} leaves no doubt of its {what}."
            not_used(place, source, key, because=reason)


def _reads_alike(source: SeriesSource, kind: str, **other_settings: Any) -> bool:
    """Whether the file gives the same dated values under other settings."""
    try:
        with collect_warnings():
            stated = read_record(source, KINDS[kind])
            other = read_record(source.model_copy(update=other_settings), KINDS[kind])
    except InputError:
        return False
    return np.array_equal(stated.seconds, other.seconds) and np.array_equal(
        stated.values, other.values, equal_nan=True
    )


def _check_storage_at(place: str, source: SeriesSource, kind: str, inputs: Inputs) -> None:
    steps = {s.reading.step for s in inputs.files.series if s.file == source.file}
    if kind != "storage" or "monthly" not in steps:
        not_used(place, source, "storage_at", because="it is for a monthly recorded_storage.")


def _check_conversion(place: str, source: SeriesSource, kind: str, inputs: Inputs) -> None:
    """The keys that serve the step from the file's values to months in climres's units."""
    if source.area_km2 is None and not source.max_missing_days:
        return
    kinds = ("flow", "runoff") if kind == "inflow" else (kind,)
    read = [s for s in inputs.files.series if s.file == source.file and s.kind in kinds]
    if not read:
        return
    if all(series.reading.step == "monthly" for series in read):
        not_used(place, source, "max_missing_days", because="the series is monthly.")
    elif all(series.reading.by_day for series in read):
        reason = "the system runs day by day. There, fill_gaps bridges missing days."
        not_used(place, source, "max_missing_days", because=reason)
    if kind not in ("inflow", "release"):
        not_used(place, source, "area_km2", because="only a flow is converted by its area.")
    elif not any(_needs_area(series.reading, series.kind) for series in read):
        reason = f"the series is in {read[0].reading.unit}, which needs no area here."
        not_used(place, source, "area_km2", because=reason)


def _needs_area(reading: Reading, kind: str) -> bool:
    unit = find_unit(reading.unit)
    return unit is None or unit.dimension != ("depth" if kind == "runoff" else "volume")
