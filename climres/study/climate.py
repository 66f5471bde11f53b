"""The study's futures: from change tables, climate-model files and what-if changes."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from climres.calendar import complete_years, monthly_means, water_years
from climres.climate.change import VARIABILITIES, Change, apply_change
from climres.climate.deltas import MOST_PRECIP_CHANGE_PCT, Window
from climres.errors import InputError, listing, located, require_known, warn
from climres.io.readers.changes import read_change_table
from climres.io.readers.projections import derive
from climres.io.source import SeriesSource
from climres.study.files import Files
from climres.study.runs import PRESENT
from climres.study.schema import given
from climres.study.schema.chain import ClimateSection, Projection, WhatIf

Futures = list[tuple[Change, xr.Dataset]]
"""Each change, with the forcing under it."""


class StudyChange(NamedTuple):
    change: Change
    variability: bool
    """Whether the variabilities that it states are applied. Those of a what-if always are."""


def read_changes(section: ClimateSection, files: Files) -> list[StudyChange]:
    """Every change of the study, grouped by scenario."""
    changes = _from_tables(section, files)
    for number, projection in enumerate(section.projection, start=1):
        with located(f"climate.projection[{number}]"):
            changes += _from_models(projection, files)
    chosen = [StudyChange(change, section.variability) for change in changes]
    for what_if in section.what_if:
        with located(f"climate.what_if '{what_if.name}'"):
            chosen.append(StudyChange(_what_if(what_if), variability=True))
    _require_distinct([change for change, _ in chosen])
    names = dict.fromkeys(change.name for change, _ in chosen)
    position = {name: number for number, name in enumerate(names)}
    return sorted(chosen, key=lambda entry: position[entry.change.name])


def futures_of(forcing: xr.Dataset, changes: Sequence[StudyChange]) -> Futures:
    return [
        (change, apply_change(forcing, change, variability=variability))
        for change, variability in changes
    ]


def annual_change(forcing: xr.Dataset, future: xr.Dataset) -> tuple[float, float]:
    """The change in mean temperature (°C) and in mean yearly precipitation (%)."""
    (temp, precip), (new_temp, new_precip) = _normals(forcing), _normals(future)
    return new_temp - temp, 100 * (new_precip / precip - 1) if precip else 0.0


def check_extrapolation(forcing: xr.Dataset, futures: Futures, water_year_start: int) -> None:
    """Warn of futures whose mean year is unlike any year of the record."""
    year = water_years(forcing["time"], water_year_start)
    whole = complete_years(forcing["time"], np.ones(year.size, bool), water_year_start)
    if not whole.size:
        return
    temps = [forcing["temp_c"].values[year == y].mean() for y in whole]
    precips = [forcing["precip_mm"].values[year == y].sum() for y in whole]
    beyond: dict[str, dict[str, None]] = {}
    for change, future in futures:
        temp, precip = _normals(future)
        tests = {
            f"warmer than the warmest year of the record ({max(temps):.1f} °C)": temp - max(temps),
            f"colder than the coldest year of the record ({min(temps):.1f} °C)": min(temps) - temp,
            f"drier than the driest year of the record ({min(precips):,.0f} mm)": min(precips)
            - precip,
            f"wetter than the wettest year of the record ({max(precips):,.0f} mm)": precip
            - max(precips),
        }
        for words, excess in tests.items():
            if excess > 1e-6:
                beyond.setdefault(words, {})[change.name] = None
    if beyond:
        parts = "; ".join(
            f"under {listing(names)} it is {words}" for words, names in beyond.items()
        )
        warn(
            f"The mean year lies outside the climate of the record: {parts}. "
            "The model is asked about a climate that it never saw."
        )


def _normals(forcing: xr.Dataset) -> tuple[float, float]:
    temp, precip = (monthly_means(forcing[v], forcing["time"]) for v in ("temp_c", "precip_mm"))
    return float(temp.mean()), float(precip.sum())


def _from_tables(section: ClimateSection, files: Files) -> list[Change]:
    if section.deltas is None:
        if section.horizons or section.scenarios:
            raise InputError("climate: horizons and scenarios choose from a table. Add deltas.")
        return []
    changes = []
    for source in section.deltas if isinstance(section.deltas, list) else [section.deltas]:
        files.use(source.file)
        with located("climate.deltas"):
            changes += read_change_table(source)
    with located("climate"):
        for name in section.scenarios or ():
            require_known("scenario", name, dict.fromkeys(c.scenario for c in changes))
        changes = [c for c in changes if c.scenario in (section.scenarios or [c.scenario])]
        held = sorted({change.horizon or 0 for change in changes})
        if lacking := [year for year in section.horizons or () if year not in held]:
            raise InputError(
                f"the change table has no horizon {listing(lacking, 'or')}. It has {listing(held)}."
            )
    changes = [c for c in changes if not section.horizons or c.horizon in section.horizons]
    if section.variability and not any(c.monthly(q).any() for c in changes for q in VARIABILITIES):
        raise InputError(
            "climate: variability is true, but the table has no change in variability."
        )
    wild = [c for c in changes if c.monthly("precip_change_pct").max() >= MOST_PRECIP_CHANGE_PCT]
    if wild:
        warn(
            f"Precipitation rises by {MOST_PRECIP_CHANGE_PCT:g}% or more in some month of "
            f"{listing((f'{c.name} {c.climate_model}'.strip() for c in wild), most=4)}. Such a "
            "ratio usually comes from a nearly dry baseline month, and may have been capped."
        )
    return changes


def _from_models(projection: Projection, files: Files) -> list[Change]:
    place = {"lat": projection.lat, "lon": projection.lon, "box": projection.box}
    sources = [
        SeriesSource(file=path).model_copy(update=place)
        for path in files.matching(projection.files)
    ]
    baseline, futures = Window.parse(projection.baseline), [*map(Window.parse, projection.future)]
    derived = derive(
        sources, baseline, futures, projection.name, projection.experiment, projection.only
    )
    files.projections += derived.accounts
    return derived.changes


def _what_if(section: WhatIf) -> Change:
    values = given(section)
    return Change(values.pop("name"), **values)


def _require_distinct(changes: Sequence[Change]) -> None:
    for (name, model), count in Counter((c.name, c.climate_model) for c in changes).items():
        if name in (*PRESENT, "month"):
            raise InputError(f"climate: the name '{name}' is taken. Give the scenario another.")
        if count > 1:
            raise InputError(f"climate: '{f'{name} {model}'.strip()}' is defined twice. Keep one.")
