"""The runs and variables in files of climate-model output: netCDF, or tables of regional means."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from climres.core.errors import InputError, collect_warnings, pass_on, warn
from climres.core.messages import Count, Message
from climres.core.vocabulary import is_word, squeezed
from climres.io.formats import netcdf
from climres.io.formats.catalogue import read_table
from climres.io.formats.model_runs import ModelRun, run_of
from climres.io.formats.netcdf_places import labels_of
from climres.io.formats.netcdf_values import attribute
from climres.io.formats.netcdf_variables import candidates, choose_variables, extreme_of
from climres.io.readers.columns import column_record, selected_rows
from climres.io.readers.labels import named_column
from climres.io.readers.runs import Piece
from climres.io.readers.times import row_times
from climres.io.source import SeriesSource
from climres.io.text.table import Table
from climres.io.validation.advice import in_words
from climres.io.validation.clock import at_local_midnight
from climres.io.validation.kinds import KINDS
from climres.io.validation.record import settled_unit

VARIABLES = {"temperature": "tas", "precipitation": "pr"}
EXTREMES = {"minimum": "tasmin", "maximum": "tasmax"}

_MOST_STRAY_ROWS = 2
LABEL_COLUMNS = {
    "model": r"(climate |driving )?model|source id|gcm",
    "regional_model": r"rcm|regional model",
    "member": r"member( id)?|ensemble( member)?|variant.*|reali[sz]ation|run",
    "experiment": r"experiment.*|scenario",
    "setup": r"(rcm )?version|downscaling",
    "place": r"region|domain|grid( label)?|basin|catchment|station|site",
}
_REMEDIES_IN_THE_FILE = {
    "unit": "Correct the unit in the file: the attribute units, or a column's name, as in tas_K.",
    "column": "In the file, name the temperature tas and the precipitation pr.",
    "where": (
        "Save each station, level or member in a file of its own, and name a member in the "
        "attribute variant_label."
    ),
    "missing": "If a value marks a gap, leave it empty in the file.",
}


@contextmanager
def advising_on_files() -> Iterator[None]:
    """Projections lack the settings of a series, so advice to use one becomes a change of file."""
    try:
        with collect_warnings() as warnings:
            yield
    except InputError as error:
        raise InputError(_with_remedy_in_the_file(error.message)) from None
    pass_on(map(_with_remedy_in_the_file, warnings))


def _with_remedy_in_the_file(message: Message) -> Message:
    """Replace the message's value `remedy`. Where it has none, the new remedy is added."""
    settings = [key for key in message.values.get("to_set", ()) if key in _REMEDIES_IN_THE_FILE]
    if not settings:
        return message
    sentences = []
    for unit in message.values.get("proposed_units", ()):
        sentences += [f'The unit may be "{unit}".', _REMEDIES_IN_THE_FILE["unit"]]
    sentences += [_REMEDIES_IN_THE_FILE[key] for key in settings]
    template = message.template
    if "remedy" not in message.values:
        template += " Climate models have no such setting. {remedy}"
    values = {**message.values, **in_words(" ".join(dict.fromkeys(sentences)))}
    return replace(message, template=template, values=values)


def variables_in(dataset: Any, kind_name: str) -> dict[str, Any]:
    """A file's variables of a kind, by CMIP's names for them."""
    kind, usual = KINDS[kind_name], VARIABLES[kind_name]
    of_kind = candidates(dataset, kind)
    extremes = {}
    if kind_name == "temperature":
        extremes = {EXTREMES[extreme]: v for v in of_kind if (extreme := extreme_of(v))}
    means = [variable for variable in of_kind if variable not in extremes.values()]
    if not means:
        return extremes
    by_name = [variable for variable in means if variable.name == usual]
    (mean,) = by_name or choose_variables(dataset, kind)
    return {usual: mean} if by_name else {usual: mean, **extremes}


def pieces_in(source: SeriesSource, kinds: Sequence[str]) -> Iterator[tuple[ModelRun, str, Piece]]:
    """Each run in a file, with CMIP's name of a variable and its series."""
    if source.unit:
        warn(
            "unused_key",
            "unit has no effect on climate models: each variable is read in its own unit. Remove "
            "it.",
        )
        source = source.model_copy(update={"unit": None})
    if netcdf.is_netcdf(source.file):
        return _netcdf_pieces(source, kinds)
    return _table_pieces(source, kinds)


def _netcdf_pieces(
    source: SeriesSource, kinds: Sequence[str]
) -> Iterator[tuple[ModelRun, str, Piece]]:
    if source.column is not None:
        warn("unused_key", "column has no effect on a climate model's netCDF file. Remove it.")
    with netcdf.opened(source.file) as dataset:
        run, grid = run_of(dataset, source.file), attribute(dataset, "grid_label")
        for kind_name in kinds:
            kind = KINDS[kind_name]
            for name, variable in variables_in(dataset, kind_name).items():
                for labelled_run, where in _runs_in(dataset, variable, run):
                    chosen = source.model_copy(update={"where": where | source.where})
                    record, cells = netcdf.variable_record(dataset, variable, chosen, kind)
                    unit = settled_unit(record, None, kind)
                    yield labelled_run, name, Piece(source.file, record, unit, cells, grid)


def _runs_in(
    dataset: Any, variable: Any, of_file: ModelRun
) -> list[tuple[ModelRun, dict[str, str]]]:
    """Each run that a coordinate such as member_id names, with the conditions that select it."""
    runs: list[tuple[ModelRun, dict[str, str]]] = [(of_file, {})]
    coordinates = [*variable.dimensions, *attribute(variable, "coordinates").split()]
    for field in ("model", "member", "experiment"):
        for name in coordinates:
            if name not in dataset.variables or not is_word(LABEL_COLUMNS[field], name):
                continue
            _, labels = labels_of(dataset, name)
            stated = getattr(of_file, field).split()
            if len(labels) == 1 and stated and (labels[0].isdecimal() or labels[0] in stated):
                continue  # the attributes say more: r1i1p1 for 1, or a regional model's driver
            runs = [
                (run._replace(**{field: label}), where | {name: label})
                for run, where in runs
                for label in dict.fromkeys(labels)
            ]
            break
    return runs


def _table_pieces(
    source: SeriesSource, kinds: Sequence[str]
) -> Iterator[tuple[ModelRun, str, Piece]]:
    table = selected_rows(read_table(source), source)
    time = row_times(table, source)
    columns = label_columns(table, LABEL_COLUMNS)
    for column in columns.values():
        _require_no_stray_label(table, column)
    time.columns.extend(columns.values())
    rows_of = rows_by_run(table, columns)
    for kind_name in kinds:
        record = column_record(table, time, source, KINDS[kind_name])
        unit = settled_unit(record, None, KINDS[kind_name])
        for (run, place), rows in rows_of.items():
            of_run = at_local_midnight(record.only(np.array(rows)))
            yield run, VARIABLES[kind_name], Piece(source.file, of_run, unit, place=place)


def label_columns(table: Table, patterns: Mapping[str, str]) -> dict[str, int]:
    columns = {key: named_column(table, pattern) for key, pattern in patterns.items()}
    return {key: column for key, column in columns.items() if column is not None}


def rows_by_run(table: Table, columns: dict[str, int]) -> dict[tuple[ModelRun, str], list[int]]:
    """The rows of each run and place that the `label_columns` name."""
    cells = {key: table.cells(column) for key, column in columns.items()}
    rows_of = defaultdict(list)
    for row in range(len(table.rows)):
        labels = {key: cells[key][row] for key in cells}
        rows_of[run_labelled(labels), labels.get("place", "")].append(row)
    return rows_of


def run_labelled(labels: Mapping[str, str]) -> ModelRun:
    model = f"{labels.get('model', '')} {labels.get('regional_model', '')}".strip()
    return ModelRun(model, *(labels.get(key, "") for key in ("member", "experiment", "setup")))


def _require_no_stray_label(table: Table, column: int) -> None:
    """A label on a row or two would make a run of its own, and leave a gap in the true one."""
    labels = [squeezed(cell) for cell in table.cells(column)]
    counts = Counter(labels)
    label, count = counts.most_common()[-1]
    if count <= _MOST_STRAY_ROWS and max(counts.values()) >= 12:
        row = labels.index(label)
        raise InputError(
            "stray_label",
            "{place}: the {column} '{label}' stands in only {rows}. Correct it to that of its "
            "run, or remove the row.",
            place=table.place(row),
            column=table.names[column],
            label=table.cells(column)[row],
            rows=Count(count, "row"),
        )
