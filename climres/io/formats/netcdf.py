"""Series from netCDF files with CF metadata, in any calendar. Only the cells in use are read."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from climres.core.errors import InputError, warn
from climres.core.units import Unit, find_unit, parse_unit
from climres.io.choice import require_one_or_extremes
from climres.io.formats import netcdf_places
from climres.io.formats.netcdf_amounts import Amounts, interpreted
from climres.io.formats.netcdf_files import opened_without_path
from climres.io.formats.netcdf_time import read_times, time_axis
from climres.io.formats.netcdf_values import attribute, number_in
from climres.io.formats.netcdf_variables import (
    choose_variables,
    unit_text,
    variable_named,
)
from climres.io.source import SeriesSource
from climres.io.text.encoding import first_bytes
from climres.io.validation.advice import FOR_FILES
from climres.io.validation.extremes import check_extremes, require_one_unit
from climres.io.validation.kinds import Kind
from climres.io.validation.record import Record
from climres.model.climate.grid import GridCells

_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


class PlacedRecord(NamedTuple):
    record: Record
    cells: GridCells | None
    """None if the file has no coordinates."""


def is_netcdf(path: Path) -> bool:
    return first_bytes(path).startswith(_MARKS)


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    try:
        with opened_without_path(path) as dataset:
            _require_complete(dataset, path)
            yield dataset
    except (OSError, RuntimeError) as error:
        raise InputError(
            "unreadable_file", f"the netCDF file is damaged or incomplete ({error})."
        ) from None


def _require_complete(dataset: Any, path: Path) -> None:
    """The library reads zeros where a file of the classic format is cut short."""
    if dataset.data_model.startswith("NETCDF3"):
        needed = sum(v.size * v.dtype.itemsize for v in dataset.variables.values())
        if path.stat().st_size < needed:
            raise OSError("it is shorter than its data")


def netcdf_record(dataset: Any, source: SeriesSource, kind: Kind) -> Record:
    """The series of `kind`, at the place that `source` names."""
    if source.column is None:
        chosen = choose_variables(dataset, kind)
    else:
        require_one_or_extremes(source.column_list, kind)
        chosen = [variable_named(dataset, name) for name in source.column_list]
    records = [variable_record(dataset, variable, source, kind).record for variable in chosen]
    return records[0] if len(records) == 1 else _mean_of(*records)


def variable_record(dataset: Any, variable: Any, source: SeriesSource, kind: Kind) -> PlacedRecord:
    """One variable as a series of `kind`, at the place that `source` names."""
    unit = _unit(dataset, variable, source, kind)
    axis = time_axis(dataset, variable)
    times = read_times(dataset, axis)
    selection = netcdf_places.select(dataset, variable, axis.dimensions[0], source)
    values = netcdf_places.read_series(dataset, variable, axis.dimensions[0], selection, source)
    set_unit = parse_unit(source.unit) if source.unit else None
    amounts = interpreted(dataset, variable, Amounts(values, unit, times), kind, set_unit)
    record = amounts.times.record(variable.name, amounts.values, amounts.unit)
    notes = (*selection.notes, *record.notes, *amounts.notes)
    return PlacedRecord(replace(record, notes=notes), selection.cells)


def _mean_of(first: Record, second: Record) -> Record:
    require_one_unit([first.unit, second.unit])
    if not np.array_equal(first.seconds, second.seconds):
        raise InputError(
            "mismatched_times", "minimum and maximum temperature have different times."
        )
    label = f"{first.label} and {second.label}"
    mean = replace(first, label=label, values=(first.values + second.values) / 2)
    check_extremes(mean, first.values, second.values)
    return mean


def _unit(dataset: Any, variable: Any, source: SeriesSource, kind: Kind) -> Unit | None:
    text = unit_text(dataset, variable)
    unit = find_unit(text)
    if text and unit is None and not source.unit:
        raise InputError(
            "unknown_unit",
            "'{name}' is in '{unit}', a unit that climres does not know. {remedy}",
            name=variable.name,
            unit=text,
            to_set=("unit",),
            remedy=f"Set unit to what it means, such as {kind.example_units}.",
        )
    if source.unit:
        _refuse_scaling_twice(variable, unit, source.unit)
    elif unit is not None:
        _doubt_unapplied_scale(variable, unit)
    return unit


def _doubt_unapplied_scale(variable: Any, unit: Unit) -> None:
    """Outside the CF conventions, a scale may multiply, divide or have been applied already."""
    scale = attribute(variable, "scale", "scaling_factor")
    if scale not in ("", "1", "1.0") and not attribute(variable, "scale_factor"):
        warn(
            "scale_not_applied",
            "'{name}' states a scale of {scale}, but not as CF's scale_factor, so it "
            "was not applied. {remedy}",
            name=variable.name,
            scale=scale,
            **FOR_FILES.unit("If the values need it", f"{scale} {unit.text}"),
        )


def _refuse_scaling_twice(variable: Any, file_unit: Unit | None, set_unit: str) -> None:
    """Packed tenths are unpacked on reading, so "0.1 mm" no longer describes them."""
    scale = number_in(variable, "scale_factor", default=1)
    unscaled = file_unit or find_unit(re.sub(r"^\S+ (of )?", "", set_unit))  # "mm" of "0.1 mm"
    if scale == 1 or unscaled is None:
        return
    if math.isclose(parse_unit(set_unit).factor, scale * unscaled.factor, rel_tol=1e-6):
        raise InputError(
            "scaled_twice",
            "'{name}' has a scale_factor of {scale:g}, which '{stated}' would apply a "
            "second time. {remedy}",
            name=variable.name,
            scale=scale,
            stated=set_unit,
            to_set=("unit",),
            remedy=f'Set unit = "{unscaled.text}".',
            proposed_units=(unscaled.text,),
        )
