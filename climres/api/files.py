"""The steps that read files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import pandas as pd
import xarray as xr

from climres.api.arguments import PathLike, checked
from climres.core.errors import InputError, listing, located, require_known, require_type
from climres.io.parameter_file import read_parameter_sets
from climres.io.readers import geometry, peaks, projections, series
from climres.io.readers.changes import change_table, read_change_table
from climres.io.settings import validated
from climres.io.source import SeriesSource, SurveySource, TableSource
from climres.io.validation.kinds import KINDS
from climres.io.validation.names import warn_of_name
from climres.io.validation.objects import object_record
from climres.io.validation.series import SeriesRules, monthly_reading
from climres.io.writers.csv_text import csv_text, monthly_table
from climres.model.catchment.parameters import Parameters
from climres.model.climate.change import Change
from climres.model.climate.deltas import Window
from climres.model.reservoir.geometry import Geometry

Kind = Literal[
    "precipitation",
    "temperature",
    "flow",
    "inflow",
    "release",
    "runoff",
    "evaporation",
    "lake loss",
    "storage",
]

SERIES_KEYS = tuple(SeriesSource.model_fields)
_SETTINGS_OF_OBJECTS = ("unit", "area_km2", "missing", "max_missing_days", "fill_gaps")


def read_series(
    file: "PathLike | pd.Series[float] | xr.DataArray", kind: Kind, **settings: Any
) -> "pd.Series[float]":
    """Read a series at any step, and return its months in mm, °C or hm³.

    Parameters
    ----------
    file
        A text file, a workbook or a netCDF file; or a pandas Series or DataArray with dates.
    kind
        What to take. "flow" gives hm³, and "runoff" gives mm over the catchment. "inflow" and
        "release" are flows that go by those names. "lake loss" is an evaporation in hm³.
    **settings
        The keys of a series in a study file, such as `column`, `unit`, `area_km2` and `fill_gaps`.

    Returns
    -------
    pandas.Series
        A value for each month, stamped on its first day, with NaN for a gap.

    Examples
    --------
    >>> days = pd.Series(10.0, pd.date_range("2001-01-01", "2001-02-28"))
    >>> read_series(days, "flow", unit="m3/s").round(3).tolist()
    [26.784, 24.192]
    """
    require_known("kind of series", kind, KINDS)
    if not isinstance(file, pd.Series | pd.DataFrame | xr.DataArray | xr.Dataset):
        return series.read(validated(SeriesSource, {"file": file, **settings}), kind).series
    for key in settings:
        require_known("setting for a series in memory", key, _SETTINGS_OF_OBJECTS)
    source = validated(SeriesSource, {"file": "", **settings})
    rules = SeriesRules(source.unit, source.area_km2, source.max_missing_days, source.fill_gaps)
    with located("the series"):
        record = object_record(file, KINDS[kind], source.missing, unit_is_set=bool(source.unit))
        warn_of_name(record.label, KINDS[kind])
        return monthly_reading(record, KINDS[kind], rules).series


@checked
def read_peaks(file: PathLike, water_year_start: int = 10, **settings: Any) -> "pd.Series[float]":
    """Read annual flood peaks, from a list of them or from daily flows.

    Parameters
    ----------
    file
        A text file, a workbook, a netCDF file or an agency's file.
    water_year_start
        The month in which years start, 1 to 12.
    **settings
        The keys of a series in a study file, such as `column` and `missing`.

    Returns
    -------
    pandas.Series
        Each water year's peak, in the file's own unit.
    """
    source = validated(SeriesSource, {"file": file, **settings})
    return peaks.read_peaks(source, water_year_start).values


@checked
def read_changes(file: PathLike, **settings: Any) -> list[Change]:
    """Read a table of monthly changes in climate.

    Parameters
    ----------
    file
        A table with `scenario`, `horizon`, `month`, `temp_change_c` and `precip_change_pct`.
    **settings
        The keys of a table in a study file, such as `sheet` and `decimal`.

    Returns
    -------
    list of Change
        One for each scenario, horizon and climate model.
    """
    return read_change_table(validated(TableSource, {"file": file, **settings}))


@checked
def read_geometry(file: PathLike, **settings: Any) -> Geometry:
    """Read a reservoir's survey.

    Parameters
    ----------
    file
        A table of volume and area, and perhaps of level, each with its unit.
    **settings
        The keys of a table in a study file, such as `sheet` and `decimal`; and `volume_column`,
        `volume_unit` and their like for the area and the level.

    Returns
    -------
    Geometry
        In hm³, km² and m.
    """
    return geometry.read_geometry(validated(SurveySource, {"file": file, **settings}))


@checked
def read_parameters(file: PathLike, model: str | None = None) -> Parameters:
    """Read a catchment model's parameters.

    Parameters
    ----------
    file
        A parameter file, such as the parameters.toml of a run.
    model
        Which to take, where the file holds several models.

    Returns
    -------
    Parameters
        Ready for `simulate`.
    """
    sets = {parameters.model: parameters for parameters in read_parameter_sets(Path(file))}
    if model is None and len(sets) > 1:
        raise InputError(
            "several_models", f"{file} holds the models {listing(sets)}. Choose one with model."
        )
    model = model or next(iter(sets))
    require_known("model", model, sets)
    return sets[model]


@checked
def derive_changes(
    files: Sequence[PathLike],
    baseline: str,
    future: str | Sequence[str],
    *,
    name: str | None = None,
    experiment: str | None = None,
    only: Literal["temperature", "precipitation"] | None = None,
    **settings: Any,
) -> list[Change]:
    """Derive monthly changes in climate from the output of climate models.

    Parameters
    ----------
    files
        netCDF files of temperature and precipitation, the historical ones too; or tables, such
        as the IPCC Atlas's.
    baseline, future
        Windows of years, such as "1971-2000". `future` may be a list.
    name
        The scenario's name. By default, that of the experiment.
    experiment
        The one experiment to take, such as "rcp85".
    only
        The one variable to change.
    **settings
        The place on a grid: `lat` and `lon`, or `box`. For the Atlas's tables, `region`, such as
        "MED"; or `lat` and `lon`, with the Atlas's file of outlines among the files.

    Returns
    -------
    list of Change
        One for each climate model, experiment and future window.
    """
    if not files or not future:
        raise InputError("missing_key", "give at least one file and one future window.")
    if only is not None:
        require_known("variable", only, ("temperature", "precipitation"))
    if (region := settings.pop("region", None)) is not None:
        require_type("region", region, str, "text in quotes")
    sources = [validated(SeriesSource, {"file": file, **settings}) for file in files]
    futures = [Window.parse(text) for text in future]
    return projections.derive(
        sources, Window.parse(baseline), futures, name, experiment, only, region
    ).changes


def changes_as_csv(
    files: Sequence[PathLike],
    settings: dict[str, Any],
    baseline: str,
    future: Sequence[str],
    name: str | None,
    experiment: str | None,
    only: str | None,
    region: str | None,
) -> tuple[Sequence[str], str]:
    """Return what `climres deltas` prints: what was taken from the files, and the change table."""
    sources = [validated(SeriesSource, settings | {"file": file}) for file in files]
    futures = [Window.parse(text) for text in future]
    derived = projections.derive(
        sources, Window.parse(baseline), futures, name, experiment, only, region
    )
    return derived.accounts, csv_text(change_table(derived.changes).round(4))


def series_as_csv(settings: dict[str, Any], kind: str) -> tuple[str, str]:
    """Return what `climres read` prints: what was taken from the file, and its months."""
    source = validated(SeriesSource, settings)
    is_a_loss = (
        kind == "evaporation"
        and not series.label_if_held(source, "evaporation")
        and series.label_if_held(source, "lake loss")
    )
    reading = series.read(source, "lake loss" if is_a_loss else kind)
    account = f"{reading.account}{'; shown as a volume, in hm³' if is_a_loss else ''}"
    return account, csv_text(monthly_table(reading.series.index, reading.series, ["value"]))
