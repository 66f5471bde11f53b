"""The steps of an assessment that read files or need the shipped defaults."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, Literal

import pandas as pd
import xarray as xr

from climres.api.results import PathLike
from climres.calendar import Monthly
from climres.calibration import calibrate as fitting
from climres.calibration.result import Calibration
from climres.calibration.settings import CalibrationSettings
from climres.catchment.forcing import default_pet
from climres.catchment.parameters import Parameters
from climres.catchment.pet import METHODS
from climres.climate.change import Change
from climres.climate.deltas import Window
from climres.errors import InputError, listing, require_known
from climres.io.bundled import default_bounds
from climres.io.parameter_file import read_parameter_sets
from climres.io.readers import geometry, peaks, projections, series
from climres.io.readers.changes import read_change_table
from climres.io.settings import validated
from climres.io.source import SeriesSource, TableSource
from climres.reservoir.geometry import Geometry

Kind = Literal["precipitation", "temperature", "flow", "runoff", "evaporation", "storage"]


def read_series(file: PathLike, kind: Kind, **settings: Any) -> "pd.Series[float]":
    """A monthly series in mm, °C or hm³. `runoff` is a flow as mm over the catchment.

    `settings` are the keys of a series in a study file, such as `column`, `unit` and `area_km2`.
    """
    return series.read(validated(SeriesSource, {"file": file, **settings}), kind).series


def read_peaks(file: PathLike, water_year_start: int = 10, **settings: Any) -> "pd.Series[float]":
    """Annual peaks in the file's own unit, from a list of them or from daily flows."""
    return peaks.read_peaks(validated(SeriesSource, {"file": file, **settings}), water_year_start)[
        0
    ]


def read_changes(file: PathLike, **settings: Any) -> list[Change]:
    """The changes of a change table. `settings` are `sheet`, `encoding` and `decimal`."""
    return read_change_table(validated(TableSource, {"file": file, **settings}))


def read_geometry(file: PathLike, **settings: Any) -> Geometry:
    """A survey table. `settings` are `sheet`, `encoding` and `decimal`."""
    return geometry.read_geometry(validated(TableSource, {"file": file, **settings}))


def read_parameters(file: PathLike, model: str | None = None) -> Parameters:
    """The parameters in a parameter file. `model` chooses among several."""
    sets = {parameters.model: parameters for parameters in read_parameter_sets(Path(file))}
    if model is None and len(sets) > 1:
        raise InputError(f"{file} holds the models {listing(sets)}. Choose one with model.")
    require_known("model", model := model or next(iter(sets)), sets)
    return sets[model]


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
    """A change for each climate model in `files`, between windows such as "1971-2000".

    `settings` give the place: `lat` and `lon`, or `box`.
    """
    sources = [validated(SeriesSource, {"file": file, **settings}) for file in files]
    futures = [Window.parse(text) for text in ([future] if isinstance(future, str) else future)]
    return projections.derive_changes(
        sources, Window.parse(baseline), futures, name, experiment, only
    )


def calibrate(
    forcing: xr.Dataset,
    flow_mm: Monthly,
    model: str = "water_budget",
    *,
    pet: str | None = None,
    water_year_start: int = 10,
    seed: int = 1,
    **settings: Any,
) -> Calibration:
    """Fit a catchment model to a flow in mm, test it on unseen months, and fit it again on all.

    `settings` are the keys of `[calibration]`, and `snow`, `soil_moisture` and `seasonal`.
    """
    for key in settings:
        require_known("setting", key, [each.name for each in fields(CalibrationSettings)])
    chosen = CalibrationSettings(**settings)
    chosen.require_parameters_of([model])
    require_known("PET method", pet := pet or default_pet(forcing), METHODS)
    return fitting.calibrate(
        forcing,
        flow_mm,
        model,
        pet,
        chosen,
        default_bounds(model),
        pet_values={},
        water_year_start=water_year_start,
        seed=seed,
    )
