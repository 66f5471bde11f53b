"""Inflows that climate models project: a column for each model, a long table, or netCDF."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from climres.core.errors import InputError, listing, located, warn
from climres.core.vocabulary import has_word, is_word
from climres.io.formats import netcdf
from climres.io.formats.catalogue import read_table
from climres.io.formats.model_runs import ModelRun
from climres.io.formats.netcdf_places import labels_of
from climres.io.formats.netcdf_variables import choose_variables, series_variables, variable_named
from climres.io.readers import runs
from climres.io.readers.columns import column_record, selected_rows
from climres.io.readers.model_output import LABEL_COLUMNS, label_columns, rows_by_run, run_labelled
from climres.io.readers.times import row_times
from climres.io.source import SeriesSource
from climres.io.text.numbers import is_number
from climres.io.validation.kinds import KINDS
from climres.io.validation.record import Record
from climres.io.validation.series import SeriesRules, monthly_reading

_FLOW = KINDS["flow"]
_LABELS = {key: LABEL_COLUMNS[key] for key in ("model", "regional_model", "member", "experiment")}
_NO_MODEL = (
    r"obs\w*|record\w*|gauged?|hist|historical|baseline|reference|total|sum|mean|average|avg"
    r"|median|min|minimum|max|maximum|[pq] ?\d\d?|percentile|wy|year|month|day"
)
"""Words in the name of a column that holds a record, a summary of the models, or a date."""


class ProjectedInflow(NamedTuple):
    experiment: str
    """Blank where the file names none."""
    model: str
    inflow_hm3: "pd.Series[float]"


def read_projected_inflows(
    source: SeriesSource, name: str | None, area_km2: float | None
) -> tuple[list[ProjectedInflow], str]:
    """Each model's monthly inflow, with its historical run in front; and what was taken."""
    area_km2 = area_km2 if source.area_km2 is None else source.area_km2
    rules = SeriesRules(source.unit, area_km2, source.max_missing_days, source.fill_gaps)
    series, units = {}, dict[str, None]()
    with located(source.file):
        read = _from_netcdf if netcdf.is_netcdf(source.file) else _from_table
        for run, record in read(source):
            with located(str(run) or record.label):
                reading = monthly_reading(record, _FLOW, rules)
            series[run], units[reading.unit] = reading.series, None
        chosen, inflows = runs.scenario_runs(series, name, None), []
        for run in chosen:
            history = runs.history_of(run, series)
            joined = series[history].combine_first(series[run]) if history else series[run]
            inflows.append(ProjectedInflow(run.experiment, runs.model_label(run, chosen), joined))
    models = listing(dict.fromkeys(inflow.model or "one model" for inflow in inflows), most=60)
    return inflows, f"{models} of {source.file.name}, read as {listing(units)}"


def _from_table(source: SeriesSource) -> Iterator[tuple[ModelRun, Record]]:
    table = selected_rows(read_table(source), source)
    time = row_times(table, source)
    columns = label_columns(table, _LABELS)
    time.columns.extend(columns.values())
    rows_of = rows_by_run(table, columns)
    if columns.keys() - {"experiment"}:  # a long table
        records = {"": column_record(table, time, source, _FLOW)}
    else:
        with_numbers = [
            name
            for column, name in enumerate(table.names)
            if column not in time.columns and any(map(is_number, table.cells(column)))
        ]
        records = {
            name: column_record(table, time, source.model_copy(update={"column": name}), _FLOW)
            for name in _models_among(with_numbers, source)
        }
    for model, record in records.items():
        for (run, _), rows in rows_of.items():
            yield run._replace(model=run.model or model), record.only(np.array(rows))


def _from_netcdf(source: SeriesSource) -> Iterator[tuple[ModelRun, Record]]:
    with netcdf.opened(source.file) as dataset:
        variables = series_variables(dataset)
        if not any(_labelling_dimensions(variable, source) for variable in variables):
            for name in _models_among([variable.name for variable in variables], source):
                variable = variable_named(dataset, name)
                record = netcdf.variable_record(dataset, variable, source, _FLOW).record
                yield ModelRun(variable.name), record
            return
        if source.column is None:
            (variable,) = choose_variables(dataset, _FLOW)
        else:
            variable = variable_named(dataset, str(source.column))
        dimensions = _labelling_dimensions(variable, source)
        choices = pd.MultiIndex.from_product(
            [labels_of(dataset, d)[1] for d in dimensions.values()]
        )
        for labels in choices:
            where = source.where | dict(zip(dimensions.values(), labels, strict=True))
            one = source.model_copy(update={"where": where})
            record = netcdf.variable_record(dataset, variable, one, _FLOW).record
            if np.isfinite(record.values).any():  # not every model has every experiment
                yield run_labelled(dict(zip(dimensions, labels, strict=True))), record


def _labelling_dimensions(variable: Any, source: SeriesSource) -> dict[str, str]:
    """The dimensions that tell models, members or experiments apart, and that `where` leaves."""
    return {
        key: dimension
        for key, pattern in _LABELS.items()
        for dimension in variable.dimensions
        if is_word(pattern, dimension) and dimension not in source.where
    }


def _models_among(names: list[str], source: SeriesSource) -> list[Any]:
    """The names that `column` lists, or else all but a record or a summary."""
    if source.column is not None:
        return source.column_list
    others = [name for name in names if has_word(_NO_MODEL, name)]
    if len(others) == len(names):
        raise InputError(
            "missing_column",
            f"no column is named as a model's inflow: it has "
            f"{listing(map(repr, names)) or 'none'}. List the models in column.",
        )
    if others:
        warn(
            "unused_column",
            f"left out, as no model by its name: {listing(map(repr, others))}. To choose the "
            "models, list them in column.",
        )
    return [name for name in names if name not in others]
