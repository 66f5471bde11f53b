"""What a user's file holds, by trying climres's own readers on it."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from climres.core.errors import InputError, collect_warnings, counted, listing
from climres.core.vocabulary import plain
from climres.io.formats import atlas, netcdf, workbook
from climres.io.formats.catalogue import read_table, reusing_tables
from climres.io.formats.model_runs import run_of
from climres.io.readers.changes import read_change_table
from climres.io.readers.geometry import read_geometry
from climres.io.readers.labels import named_column
from climres.io.readers.model_output import LABEL_COLUMNS, VARIABLES, pieces_in, variables_in
from climres.io.readers.peaks import read_peaks
from climres.io.readers.projected_inflows import read_projected_inflows
from climres.io.readers.times import row_times
from climres.io.source import SeriesSource
from climres.io.text.encoding import read_text
from climres.io.text.table import Table
from climres.io.validation.kinds import KINDS
from climres.study.drafting.found import Found, ModelRuns, Role
from climres.study.drafting.series import SITE, as_a_flow, attempt, says, series_in
from climres.study.keys.gaps import gap

_PEAKS = r"peaks?|floods?|a?max|maxima|maximum|hq"
_DOCUMENTS = (".md", ".toml", ".json", ".html", ".pdf", ".doc", ".docx", ".png", ".jpg", ".zip")
_YEARS_AHEAD = 2
"""A series that ends further ahead than this is a projection."""


def recognise(file: Path) -> list[Found]:
    """Everything in a file that a study can use; or else one entry that says why nothing is."""
    if file.suffix.lower() in _DOCUMENTS:
        return [_unknown(file, "by the ending of its name, it is no table and no netCDF file.")]
    with collect_warnings(), reusing_tables():
        try:
            if atlas.is_outlines(file):
                return [Found(file, Role.ATLAS_OUTLINES, "by its heading", needs_a_catchment=True)]
            if atlas.is_table(file):
                return [_atlas_table(file)]
            if netcdf.is_netcdf(file):
                return _in_netcdf(SeriesSource(file=file))
            return _in_sheets(file)
        except InputError as error:
            return [_unreadable(file, error)]


def _unknown(file: Path, reason: str) -> Found:
    return Found(file, Role.UNKNOWN, "", unused_because=reason)


def _unreadable(file: Path, error: InputError) -> Found:
    """The entry names its file, so the reason need not."""
    places = tuple(place for place in error.message.places if place != str(file))
    return _unknown(file, replace(error.message, places=places).text)


def _atlas_table(file: Path) -> Found:
    header = atlas.read_header(read_text(file))
    kinds = [kind for kind, variable in VARIABLES.items() if variable == header.variable]
    family = f"{header.project}, {header.surface}"
    run = ModelRuns(family, frozenset(kinds), frozenset([header.run.experiment]))
    return Found(file, Role.ATLAS, f"by its heading ({family})", needs_a_catchment=True, run=run)


def _in_netcdf(source: SeriesSource) -> list[Found]:
    with netcdf.opened(source.file) as dataset:
        run = run_of(dataset, source.file)
        kinds = [kind for kind in VARIABLES if variables_in(dataset, kind)]
    if kinds and run.model and run.experiment:
        return [
            _climate_model(source, kinds, "by its model and experiment", run.model, run.experiment)
        ]
    entries = _series_or_projections(source)
    return entries or [_unknown(source.file, "no variable is a series that a study takes.")]


def _in_sheets(file: Path) -> list[Found]:
    try:
        return _in_table(SeriesSource(file=file))
    except workbook.SeveralSheetsError as several:
        sheets = several.sheets
    everything = []
    for sheet in sheets:
        try:
            entries = _in_table(SeriesSource(file=file, sheet=sheet))
        except InputError as error:
            entries = [_unreadable(file, error)]
        for entry in entries:
            entry.keys = {"sheet": sheet} | entry.keys
            if entry.as_a_flow:
                entry.as_a_flow.keys = {"sheet": sheet} | entry.as_a_flow.keys
        everything += entries
    return everything


def _in_table(source: SeriesSource) -> list[Found]:
    table = read_table(source)
    if {"scenario", "horizon"} <= set(map(plain, table.names)):
        return [_change_table(source)]
    if _names_climate_models(table):
        return _projections(source, "by its column of models or experiments")
    peaks = _peaks(source)
    entries = _series_or_projections(source) if peaks is None or not _is_a_list(table) else []
    if any(not entry.unused_because for entry in entries):
        return entries
    if peaks:
        return [peaks]
    dimensions = {unit.dimension for c in range(len(table.names)) if (unit := table.unit(c))}
    try:
        survey = read_geometry(source)
    except InputError:
        if len(dimensions & {"length", "area", "volume"}) > 1 and not _years_of(table):
            raise
    else:
        why = f"by its columns of area and volume ({counted(len(survey.volume_hm3), 'row')})"
        return [Found(source.file, Role.SURVEY, why)]
    if entries:
        return entries
    unknown = _unknown(source.file, _why_unplaced(source, table))
    unknown.as_a_flow = as_a_flow(source)
    return [unknown]


def _why_unplaced(source: SeriesSource, table: Table) -> str:
    names = listing(map(repr, table.names), most=6)
    if _years_of(table) or attempt(source, KINDS["flow"]).record:
        return (
            f"it has dates, but neither its name nor its columns ({names}) say what it holds. "
            "Put a word such as inflow, rain or storage into one of them, or name the file in the "
            "study yourself."
        )
    return f"it is no dated series, survey, list of peaks or change table. Its columns are {names}."


def _change_table(source: SeriesSource) -> Found:
    changes = read_change_table(source)
    names = listing(dict.fromkeys(change.name for change in changes), most=4)
    only_climate = any(c.changes_the_climate and not c.states("flow_change_pct") for c in changes)
    why = f"by its columns scenario, horizon and month ({names})"
    return Found(source.file, Role.CHANGES, why, needs_a_catchment=only_climate)


def _is_a_list(table: Table) -> bool:
    """Whether the table is too short for a year of days. Monthly flows never give peaks."""
    return len(table.rows) < 365


def _peaks(source: SeriesSource) -> Found | None:
    """A list of one flow a year could as well hold means, so some name must speak of peaks."""
    try:
        peaks = read_peaks(source, water_year_start=10)
    except InputError:
        return None
    other_names = (source.file.stem, str(source.sheet), *peaks.notes)
    if says(peaks.column, _PEAKS):
        why = "by its name"
    elif _is_a_list(read_table(source)) and any(says(name, _PEAKS) for name in other_names):
        why = "by the file's name or format"
    else:
        return None
    entry = Found(source.file, Role.PEAKS, why, label=peaks.column)
    entry.why += (
        f" ({counted(peaks.values.size, 'peak')}, {peaks.unit.text if peaks.unit else 'no unit'})"
    )
    if peaks.unit is None:
        entry.keys["unit"] = gap("the unit that its source states, such as 'm3/s' or 'cfs'")
    else:
        entry.is_in_us_units = re.search("cfs|ft", peaks.unit.text.lower()) is not None
    return entry


def _names_climate_models(table: Table) -> bool:
    model, experiment = (named_column(table, LABEL_COLUMNS[key]) for key in ("model", "experiment"))
    if experiment is not None and "historical" in map(str.lower, table.cells(experiment)):
        return True
    return (model, experiment) != (None, None) and _ends_ahead(_years_of(table))


def _years_of(table: Table) -> list[int]:
    try:
        stamps = row_times(table, SeriesSource(file=Path())).stamps
    except InputError:
        return []
    return [int(year) + 1970 for year in np.unique(stamps.astype("datetime64[Y]").astype(int))]


def _ends_ahead(years: Sequence[int]) -> bool:
    return max(years, default=0) > datetime.date.today().year + _YEARS_AHEAD


def _series_or_projections(source: SeriesSource) -> list[Found]:
    entries = series_in(source)
    years = [entry.has_value.index[-1].year for entry in entries if entry.has_value is not None]
    if not netcdf.is_netcdf(source.file):
        years += _years_of(read_table(source))
    if _ends_ahead(years) and not any(entry.role is Role.DEMAND for entry in entries):
        return _projections(source, f"since it runs to {max(years)}")
    return entries


def _projections(source: SeriesSource, why: str) -> list[Found]:
    kinds = []
    for kind in VARIABLES:
        record = attempt(source, KINDS[kind]).record
        if record and says(record.label, KINDS[kind].words):
            kinds.append(kind)
    if kinds:
        return [_climate_model(source, kinds, why, "", "")]
    entry = Found(source.file, Role.PROJECTED_INFLOWS, why)
    try:
        inflows, _ = read_projected_inflows(source, "any", area_km2=None)
    except InputError as error:
        to_set = error.message.values.get("to_set", ())
        if "area_km2" in to_set:
            entry.keys["area_km2"] = gap("the catchment's area in km2, as the flows are depths")
        elif "unit" in to_set:
            entry.keys["unit"] = gap("the unit that its source states, such as 'm3/s' or 'hm3'")
        else:
            raise
        has_experiments = not netcdf.is_netcdf(source.file) and (
            named_column(read_table(source), LABEL_COLUMNS["experiment"]) is not None
        )
        entry.run = ModelRuns("", experiments=frozenset(["some" if has_experiments else ""]))
        return [entry]
    years = frozenset(run.inflow_hm3.index[end].year for run in inflows for end in (0, -1))
    entry.run = ModelRuns("", frozenset(), frozenset(i.experiment for i in inflows), years)
    entry.why += f" ({counted(len(inflows), 'run')})"
    return [entry]


def _climate_model(
    source: SeriesSource, kinds: list[str], why: str, family: str, experiment: str
) -> Found:
    entry = Found(source.file, Role.CLIMATE_MODEL, why, needs_a_catchment=True)
    years, experiments, models = set[int](), {experiment} - {""}, set[str]()
    try:
        for run, _, piece in pieces_in(source, kinds):
            years |= {int(piece.record.month.min()) // 12, int(piece.record.month.max()) // 12}
            experiments.add(run.experiment)
            models.add(run.model)
    except InputError as error:
        if "lat" not in error.message.values.get("to_set", ()):
            raise
        entry.keys |= SITE
    entry.run = ModelRuns(family, frozenset(kinds), frozenset(experiments), frozenset(years))
    of_whom = f"{len(models)} models" if len(models) > 1 else listing(filter(None, models))
    if not models and experiment:
        of_whom = family
    entry.why += f" ({of_whom})" if of_whom else ""
    return entry
