"""The sections of the main chain: catchment, climate and reservoir."""

from typing import Annotated, Literal

from pydantic import Field

from climres.io.settings import File, Number, Settings, Twelve, Whole
from climres.io.source import SeriesSource
from climres.study.keys.forms import OneOrMore
from climres.study.keys.parameters import BY_PARAMETER


class Station(SeriesSource):
    weight: Number | None = None


Stations = Station | Annotated[list[Station], Field(min_length=1)]


class CatchmentSection(Settings):
    area_km2: Number
    latitude: Number | None = None
    precipitation: Stations
    temperature: Stations | None = None
    flow: SeriesSource | None = None
    pet: Stations | None = None
    pan_evaporation: SeriesSource | None = None
    adjust_double_mass: bool = False
    fill_from_neighbours: bool = True


class ModelSection(Settings):
    name: Annotated[list[str], *OneOrMore] | None = None
    pet: str | None = None
    pet_a_mm: Number | None = None
    pet_b_per_c: Number | None = None
    snow: bool | Literal["auto"] | None = None
    soil_moisture: bool | None = None
    seasonal: str | None = None
    parameters: File | None = None


SEARCH_KEYS = ("snow", "soil_moisture", "seasonal")
"""The keys of `[model]` that say which parameters a calibration searches."""


class CalibrationSection(Settings):
    """A key that is left out takes its default from `CalibrationSettings`."""

    objective: str | dict[str, Number] | None = None
    algorithm: str | None = None
    max_runs: Whole | None = None
    warmup_months: Whole | None = None
    period: list[str] | None = None
    validation: list[str] | None = None
    refit: bool | None = None
    dry_years: bool | None = None
    bounds: Annotated[dict[str, list[Number]], BY_PARAMETER] | None = None
    fixed: Annotated[dict[str, Twelve], BY_PARAMETER] | None = None
    parameter_sets: Whole | None = None
    sensitivity: bool = True
