"""The study's futures: changes under `[climate]`, capacities and demands under `[future]`."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from climres.core.calendar import complete_years, water_years
from climres.core.display_units import DEPTH, TEMPERATURE
from climres.core.errors import InputError, listing, located, note, require_known, warn
from climres.core.messages import Key
from climres.io.readers.projections import derive
from climres.io.source import SeriesSource
from climres.model.climate.change import VARIABILITIES, Change, apply_change, normals
from climres.model.climate.deltas import MOST_PRECIP_CHANGE_PCT, Window
from climres.model.ensembles.futures import Future, StatedFuture
from climres.model.ensembles.one_reservoir import LONE
from climres.model.ensembles.runs import PRESENT
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.description import EnergyDemand
from climres.study.keys import given
from climres.study.keys.climate import ClimateSection, FutureSection, Projection
from climres.study.sources.files import Files


def read_futures(section: ClimateSection, files: Files) -> list[Future]:
    """The futures of the change tables, climate models and what-ifs, grouped by scenario."""
    changes = _from_tables(section, files)
    for number, projection in enumerate(section.projection, start=1):
        with located(Key(f"climate.projection[{number}]")):
            changes += _from_models(projection, files)
    futures = [Future(change, section.variability) for change in changes]
    for what_if in section.what_if:
        with located(Key(f"climate.what_if '{what_if.name}'")):
            values = given(what_if)
            futures.append(Future(Change(values.pop("name"), **values), variability=True))
    return by_scenario(futures)


def by_scenario(futures: Sequence[Future]) -> list[Future]:
    """Put the futures of each scenario together. No two may have the same name and model."""
    runs = Counter((future.change.name, future.change.climate_model) for future in futures)
    for (name, model), count in runs.items():
        if name in (*PRESENT, "month"):
            raise InputError(
                "reserved_name", f"climate: the name '{name}' is taken. Give the scenario another."
            )
        if count > 1:
            label = f"{name} {model}".strip()
            raise InputError("repeated_name", f"climate: '{label}' is defined twice. Keep one.")
    names = list(dict.fromkeys(future.change.name for future in futures))
    return sorted(futures, key=lambda future: names.index(future.change.name))


def require_flow_changes(futures: Sequence[Future]) -> None:
    """Without a catchment, nothing turns a change in climate into one in inflow."""
    for future in futures:
        if future.change.changes_the_climate and not future.change.states("flow_change_pct"):
            raise InputError(
                "needs_a_catchment",
                f"{future.change.name} changes the climate, but without a catchment that cannot "
                "change the inflow. Model the inflow with a [catchment], on the recorded weather; "
                "or take projected inflows, with [[climate.inflows]]; or give a flow_change_pct "
                "(0, if the inflow is to stay) in the what-if, or as a column of a change table "
                "such as climres deltas prints.",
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
        extremes = {"warmest": TEMPERATURE(warmest), "coldest": TEMPERATURE(coldest)}
        extremes |= {"wettest": DEPTH(wettest), "driest": DEPTH(driest)}
        note(
            "outside_recorded_climate",
            "The mean year lies outside the climate of the record: {excesses}. "
            "The model is asked about a climate that it never saw.",
            key="climate",
            excesses="; ".join(
                f"under {listing(names)} it is {words}" for words, names in beyond.items()
            ),
            **extremes,
        )


def _from_tables(section: ClimateSection, files: Files) -> list[Change]:
    if section.deltas is None:
        if section.horizons or section.scenarios:
            raise InputError(
                "missing_key", "climate: horizons and scenarios choose from a table. Add deltas."
            )
        return []
    changes = []
    for source in section.deltas if isinstance(section.deltas, list) else [section.deltas]:
        with located(Key("climate.deltas")):
            changes += files.read_changes("climate.deltas", source)
    with located(Key("climate")):
        for name in section.scenarios or ():
            require_known("scenario", name, dict.fromkeys(c.scenario for c in changes))
        changes = [c for c in changes if c.scenario in (section.scenarios or [c.scenario])]
        held = sorted({change.horizon or 0 for change in changes})
        if lacking := [year for year in section.horizons or () if year not in held]:
            raise InputError(
                "unknown_horizon",
                f"the change table has no horizon {listing(lacking, 'or')}. "
                f"It has {listing(held)}.",
            )
    changes = [c for c in changes if not section.horizons or c.horizon in section.horizons]
    if section.variability and not any(c.monthly(q).any() for c in changes for q in VARIABILITIES):
        raise InputError(
            "conflicting_keys",
            "climate: variability is true, but the table has no change in variability.",
        )
    wild = [c for c in changes if c.monthly("precip_change_pct").max() >= MOST_PRECIP_CHANGE_PCT]
    if wild:
        warn(
            "extreme_precipitation_change",
            "Precipitation rises by {limit:g}% or more in some month of {futures}. Such a ratio "
            "usually comes from a nearly dry baseline month, and may have been capped. Check the "
            "changes of those months.",
            key="climate.deltas",
            limit=MOST_PRECIP_CHANGE_PCT,
            futures=listing((f"{c.name} {c.climate_model}".strip() for c in wild), most=4),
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


def read_stated_future(section: FutureSection, scheme: Scheme) -> StatedFuture:
    demands = {demand.name: demand for demand in scheme.demands}
    for name in (*section.annual_hm3, *section.annual_gwh, *section.demand_change_pct_per_c):
        require_known("demand", name, demands)
    for name in section.annual_hm3:
        if isinstance(demands[name], EnergyDemand):
            raise InputError(
                "conflicting_keys", f"'{name}' asks for energy, so give its future in annual_gwh."
            )
    volumes = dict(section.annual_hm3)
    for name, gwh in section.annual_gwh.items():
        if not isinstance(demand := demands[name], EnergyDemand):
            raise InputError(
                "conflicting_keys", f"'{name}' asks for water, so give its future in annual_hm3."
            )
        if isinstance(gwh, dict):
            volumes[name] = {year: value / demand.gwh_per_hm3 for year, value in gwh.items()}
        else:
            volumes[name] = gwh / demand.gwh_per_hm3
    return StatedFuture(
        _capacities(section, list(scheme.reservoirs)),
        volumes,
        section.demand_change_pct_per_c,
        section.silting,
        section.warm_lake,
        section.silt_in_dead_storage,
    )


def _capacities(section: FutureSection, nodes: list[str]) -> dict[str, Any]:
    """The future capacities by node. Where there is one reservoir, it need not be named."""
    stated = section.capacity_hm3
    if stated is None or stated == {}:
        return {}
    if isinstance(stated, dict) and all(isinstance(key, str) for key in stated):
        if nodes == [LONE]:
            raise InputError(
                "wrong_type", "capacity_hm3 is one number, or goes by years: { 2050 = 340 }."
            )
        for node in stated:
            require_known("reservoir", str(node), nodes)
        return {str(node): value for node, value in stated.items()}
    if len(nodes) != 1:
        raise InputError(
            "wrong_type",
            "in a system, capacity_hm3 goes by reservoir, as in "
            f'{{ "{nodes[0] if nodes else "upper"}" = {{ 2050 = 340 }} }}.',
        )
    return {nodes[0]: stated}
