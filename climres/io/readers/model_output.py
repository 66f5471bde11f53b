"""The runs and variables in files of climate-model output: netCDF, or tables of regional means."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from climres.core.errors import InputError, collect_warnings, counted, warn
from climres.core.vocabulary import is_word, plain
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
        raise InputError(_without_settings(str(error))) from None
    for message in warnings:
        warn(_without_settings(message.text))


def _without_settings(message: str) -> str:
    advice = rf"\b[Ss]et(?:ting)? ({'|'.join(_REMEDIES_IN_THE_FILE)})\b"
    cause, *rest = re.split(r"(?<=[.?]) (?=[A-Z])", message)
    sentences = [cause]
    for sentence in rest:
        if settings := re.findall(advice, sentence):
            if proposed := re.search(r'unit = ("[^"]+")', sentence):
                sentences.append(f"The unit may be {proposed[1]}.")
            sentences += [_REMEDIES_IN_THE_FILE[setting] for setting in settings]
        else:
            sentences.append(sentence)
    return " ".join(dict.fromkeys(sentences))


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
        warn("unit has no effect on climate models: each variable is read in its own unit.")
        source = source.model_copy(update={"unit": None})
    if netcdf.is_netcdf(source.file):
        return _netcdf_pieces(source, kinds)
    return _table_pieces(source, kinds)


def _netcdf_pieces(
    source: SeriesSource, kinds: Sequence[str]
) -> Iterator[tuple[ModelRun, str, Piece]]:
    if source.column is not None:
        warn("column has no effect on a climate model's netCDF file.")
    with netcdf.opened(source.file) as dataset:
        run, grid = run_of(dataset, source.file), attribute(dataset, "grid_label")
        for kind_name in kinds:
            kind = KINDS[kind_name]
            for name, variable in variables_in(dataset, kind_name).items():
                for own_run, where in _runs_in(dataset, variable, run):
                    chosen = source.model_copy(update={"where": where | source.where})
                    record, cells = netcdf.variable_record(dataset, variable, chosen, kind)
                    unit = settled_unit(record, None, kind)
                    yield own_run, name, Piece(source.file, record, unit, cells, grid)


def _runs_in(
    dataset: Any, variable: Any, of_file: ModelRun
) -> list[tuple[ModelRun, dict[str, str]]]:
    """Each run that a coordinate such as member_id names, with the conditions that select it."""
    runs: list[tuple[ModelRun, dict[str, str]]] = [(of_file, {})]
    coordinates = [*variable.dimensions, *attribute(variable, "coordinates").split()]
    for part in ("model", "member", "experiment"):
        for name in coordinates:
            if name not in dataset.variables or not is_word(LABEL_COLUMNS[part], name):
                continue
            _, labels = labels_of(dataset, name)
            stated = getattr(of_file, part).split()
            if len(labels) == 1 and stated and (labels[0].isdecimal() or labels[0] in stated):
                continue  # the attributes say more: r1i1p1 for 1, or a regional model's driver
            runs = [
                (run._replace(**{part: label}), where | {name: label})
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
    labels = {key: [""] * len(table.rows) for key in LABEL_COLUMNS}
    for key, pattern in LABEL_COLUMNS.items():
        if (column := named_column(table, pattern)) is not None:
            labels[key] = table.cells(column)
            _require_no_stray_label(table, column)
            time.columns.append(column)
    rows_of = defaultdict(list)
    for row in range(len(table.rows)):
        model = f"{labels['model'][row]} {labels['regional_model'][row]}".strip()
        run = ModelRun(
            model, labels["member"][row], labels["experiment"][row], labels["setup"][row]
        )
        rows_of[run, labels["place"][row]].append(row)
    for kind_name in kinds:
        record = column_record(table, time, source, KINDS[kind_name])
        unit = settled_unit(record, None, KINDS[kind_name])
        for (run, place), rows in rows_of.items():
            part = at_local_midnight(record.only(np.array(rows)))
            yield run, VARIABLES[kind_name], Piece(source.file, part, unit, place=place)


def _require_no_stray_label(table: Table, column: int) -> None:
    """A label on a row or two would make a run of its own, and leave a gap in the true one."""
    labels = [plain(cell).replace(" ", "") for cell in table.cells(column)]
    counts = Counter(labels)
    label, count = counts.most_common()[-1]
    if count <= _MOST_STRAY_ROWS and max(counts.values()) >= 12:
        row = labels.index(label)
        raise InputError(
            f"{table.place(row)}: the {table.names[column]} '{table.cells(column)[row]}' stands in "
            f"only {counted(count, 'row')}. Correct it to that of its run, or remove the row."
        )
