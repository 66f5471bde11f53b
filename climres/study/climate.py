"""The study's futures: from change tables, climate-model files and what-if changes."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr

from climres.core.calendar import complete_years, water_years
from climres.core.display_units import DEPTH, TEMPERATURE
from climres.core.errors import InputError, listing, located, require_known, warn
from climres.io.readers.projections import derive
from climres.io.source import SeriesSource
from climres.model.climate.change import VARIABILITIES, Change, apply_change, normals
from climres.model.climate.deltas import MOST_PRECIP_CHANGE_PCT, Window
from climres.model.ensembles.futures import Future
from climres.model.ensembles.runs import PRESENT
from climres.study.files import Files
from climres.study.keys import given
from climres.study.keys.climate import ClimateSection, Projection, WhatIf


def read_futures(section: ClimateSection, files: Files) -> list[Future]:
    """Those of the change tables, the climate models and the what-ifs, grouped by scenario."""
    changes = _from_tables(section, files)
    for number, projection in enumerate(section.projection, start=1):
        with located(f"climate.projection[{number}]"):
            changes += _from_models(projection, files)
    futures = [Future(change, section.variability) for change in changes]
    for what_if in section.what_if:
        with located(f"climate.what_if '{what_if.name}'"):
            futures.append(Future(_what_if(what_if), variability=True))
    return by_scenario(futures)


def by_scenario(futures: Sequence[Future]) -> list[Future]:
    """With the futures of each scenario together. Each must have labels of its own."""
    _require_distinct([future.change for future in futures])
    names = list(dict.fromkeys(future.change.name for future in futures))
    return sorted(futures, key=lambda future: names.index(future.change.name))


def require_flow_changes(futures: Sequence[Future]) -> None:
    """Without a catchment, nothing turns a change in climate into one in inflow."""
    for future in futures:
        if future.change.changes_the_climate and not future.change.states("flow_change_pct"):
            raise InputError(
                f"{future.change.name} changes the climate, but without a catchment that cannot "
                "change the inflow. Model the inflow with a [catchment], on the recorded weather; "
                "or take projected inflows, with [[climate.inflows]]; or give a flow_change_pct "
                "(0, if the inflow is to stay) in the what-if, or as a column of a change table "
                "such as climres deltas prints."
            )


def check_extrapolation(
    forcing: xr.Dataset, futures: Sequence[Future], water_year_start: int
) -> None:
    """Warn of futures whose mean year is unlike any year of the record."""
    year = water_years(forcing["time"], water_year_start)
    whole = complete_years(forcing["time"], np.ones(year.size, bool), water_year_start)
    temps = forcing["temp_c"].values if "temp_c" in forcing else np.full(year.size, np.nan)
    yearly_c = [temps[year == y].mean() for y in whole]
    yearly_mm = [forcing["precip_mm"].values[year == y].sum() for y in whole]
    means = [normals(apply_change(forcing, f.change, variability=f.variability)) for f in futures]
    if not whole.size:
        return
    warmest, coldest = max(yearly_c), min(yearly_c)
    wettest, driest = max(yearly_mm), min(yearly_mm)
    degrees, depth = partial(TEMPERATURE.text, spec=".1f"), partial(DEPTH.text, spec=",.0f")
    beyond: dict[str, dict[str, None]] = {}
    for future, (temp, precip) in zip(futures, means, strict=True):
        excesses = {
            f"warmer than the warmest year of the record ({degrees(warmest)})": temp - warmest,
            f"colder than the coldest year of the record ({degrees(coldest)})": coldest - temp,
            f"drier than the driest year of the record ({depth(driest)})": driest - precip,
            f"wetter than the wettest year of the record ({depth(wettest)})": precip - wettest,
        }
        for words, excess in excesses.items():
            if excess > 1e-6:
                beyond.setdefault(words, {})[future.change.name] = None
    if beyond:
        parts = "; ".join(
            f"under {listing(names)} it is {words}" for words, names in beyond.items()
        )
        warn(
            f"The mean year lies outside the climate of the record: {parts}. "
            "The model is asked about a climate that it never saw."
        )


def _from_tables(section: ClimateSection, files: Files) -> list[Change]:
    if section.deltas is None:
        if section.horizons or section.scenarios:
            raise InputError("climate: horizons and scenarios choose from a table. Add deltas.")
        return []
    changes = []
    for source in section.deltas if isinstance(section.deltas, list) else [section.deltas]:
        with located("climate.deltas"):
            changes += files.read_changes("climate.deltas", source)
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
        sources,
        baseline,
        futures,
        projection.name,
        projection.experiment,
        projection.only,
        projection.region,
    )
    files.projections += derived.accounts
    if derived.regional_means:
        files.regional_means.append(derived.regional_means)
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
