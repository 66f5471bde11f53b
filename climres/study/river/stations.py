"""One series for the catchment from several stations."""

from dataclasses import replace

import numpy as np
import pandas as pd

from climres.core.calendar import describe_span, water_years
from climres.core.compiled import Floats
from climres.core.errors import InputError, located, require_range, warn
from climres.core.messages import Key
from climres.model.climate.stations import FEWEST_YEARS, Bend, double_mass
from climres.study.keys.catchment import CatchmentSection, Station
from climres.study.river.station_gaps import Fill, Gauge, filled_from_neighbours, require_whole
from climres.study.sources.files import Files


def areal_series(
    files: Files, catchment: CatchmentSection, key: str, kind: str, water_year_start: int
) -> tuple["pd.Series[float]", list[Fill]]:
    """The weighted mean of the stations under `key`, and the values that neighbours gave."""
    stations, place = getattr(catchment, key), f"catchment.{key}"
    if isinstance(stations, Station):
        return files.read(Key(place), stations, kind).series, []
    from_neighbours = catchment.fill_from_neighbours and len(stations) > 1
    with located(Key(place)):
        weights = _weights(stations, catchment.area_km2)
    gauges, columns = {}, {}
    for number, (station, weight) in enumerate(zip(stations, weights, strict=True), start=1):
        station_key = f"{place}[{number}]"
        unfilled = station.model_copy(update={"fill_gaps": False})  # the neighbours go first
        reading = files.read(Key(station_key), unfilled if from_neighbours else station, kind)
        is_alone_in_its_file = sum(other.file == station.file for other in stations) == 1
        name = station.file.name if is_alone_in_its_file else reading.column
        gauges[station_key], columns[station_key] = Gauge(name, station, weight), reading.series
    table = pd.concat(columns, axis=1, sort=True).asfreq("MS")
    if kind == "precipitation" and len(stations) > 1:
        adjusted = _double_mass(table, water_year_start, catchment.adjust_double_mass)
        table = adjusted if catchment.adjust_double_mass else table

    fills: list[Fill] = []
    if from_neighbours:
        measured = table.notna()
        table, fills = filled_from_neighbours(table, gauges, is_a_depth=kind != "temperature")
        _note_the_fills(files, table.where(~measured))
    weighted = table.loc[:, weights > 0]
    with located(Key(place)):
        require_whole(weighted, gauges, catchment.fill_from_neighbours)
        mean = weighted.mul(weights[weights > 0]).sum(axis=1, skipna=False).dropna()
        if weighted.count().max() > mean.size:
            warn(
                "partial_overlap",
                f"the stations share only {describe_span(mean.index)}. "
                "To use the other months, extend the shorter series.",
            )
    return mean, fills


def _note_the_fills(files: Files, fills: pd.DataFrame) -> None:
    """Record the filled values in the series that were read last, one for each column."""
    for position, key in enumerate(fills, start=len(files.series) - fills.shape[1]):
        entry, given = files.series[position], fills[key].dropna()
        if given.size:
            series = entry.reading.series.combine_first(given)
            filled = pd.Series(series.index.isin(given.index), series.index)
            reading = replace(entry.reading, series=series, filled=filled)
            files.series[position] = entry._replace(reading=reading)


def _weights(stations: list[Station], area_km2: float) -> Floats:
    stated = [station.weight for station in stations if station.weight is not None]
    if not stated:
        return np.full(len(stations), 1 / len(stations))
    if len(stated) < len(stations):
        raise InputError(
            "missing_key", "give a weight for every station, or for none to weigh them alike."
        )
    for weight in stated:
        require_range("a weight", weight, 0)
    if not (total := sum(stated)):
        raise InputError("out_of_range", "the weights are all 0.")
    if len(stations) > 1 and not np.isclose(total, [1, 100, area_km2], rtol=0.01).any():
        warn(
            "weights_rescaled",
            "the weights sum to {total:g}, and were scaled to sum to 1. Check that none is "
            "mistyped.",
            total=total,
        )
    return np.asarray(np.array(stated) / total)


def _double_mass(table: pd.DataFrame, water_year_start: int, adjusting: bool) -> pd.DataFrame:
    """Warn of each station whose catch changed, and return the table with that undone.

    One bent station bends its neighbours' curves a little too, so the sharpest goes first.
    """
    table = table.copy()
    year = water_years(table.index, water_year_start)
    if len(table.columns) == 2 and adjusting:
        raise InputError(
            "too_few_stations",
            "adjust_double_mass needs three stations, to tell which one changed.",
        )
    if adjusting and len(table.groupby(year).sum(min_count=12).dropna()) < FEWEST_YEARS:
        warn(
            "unused_key",
            "catchment: adjust_double_mass is not used, because the rain gauges share fewer than "
            "{fewest} complete water years. Remove it.",
            key="catchment.adjust_double_mass",
            fewest=FEWEST_YEARS,
        )
    unadjusted = list(table.columns)
    while len(unadjusted) > 1:
        totals = table.groupby(year).sum(min_count=12).dropna()
        bends = {name: bend for name in unadjusted if (bend := _bend(totals, name))}
        if not bends:
            break
        station = max(bends, key=lambda name: abs(np.log(bends[name].ratio)))
        bend = bends[station]
        since = totals.index[bend.position]
        table.loc[year < since, station] *= bend.ratio
        unadjusted.remove(station)
        if adjusting:
            remedy = "Its earlier values were multiplied by that. Check the station's history."
        else:
            remedy = "Check the gauges; adjust_double_mass = true rescales the earlier years."
        warn(
            "double_mass_bend",
            "{key}: the double-mass curve bends in water year {year}. From then on the station "
            "catches {ratio:.2f} times as much, relative to the others. {remedy}",
            key=station,
            year=since,
            ratio=bend.ratio,
            remedy=remedy,
        )
    return table


def _bend(yearly_totals: pd.DataFrame, station: str) -> Bend | None:
    """Where the station's curve bends against the mean of all the others, if it does."""
    neighbours = yearly_totals.drop(columns=station).to_numpy().mean(axis=1)
    return double_mass(yearly_totals[station].to_numpy(), neighbours)
