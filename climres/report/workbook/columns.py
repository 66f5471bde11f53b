"""A table's columns as the workbook shows them: with headings in words, in the study's units."""

import re

import numpy as np
import pandas as pd

from climres.core.compiled import Floats
from climres.io.writers.workbook import Column
from climres.report import parameters
from climres.study.outcome import Outcome
from climres.study.results.columns import (
    NO_UNIT,
    ColumnUnit,
    OutputColumn,
    UnitByRow,
    title_of_name,
    unit_of_name,
)
from climres.study.results.output_file import OutputFile

_NUMERIC = ("integer", "floating", "mixed-integer-float")


def sheet_columns(file: OutputFile, table: pd.DataFrame, outcome: Outcome) -> list[Column]:
    """Where the unit changes from row to row, a further column has it."""
    columns: list[Column] = []
    for label, cells in table.items():
        name = str(label)
        declared, dtype = _declaration(file, name), pd.api.types.infer_dtype(cells, skipna=True)
        if dtype == "boolean":
            columns.append(Column(declared.title, cells.tolist(), "truth"))
        elif dtype not in _NUMERIC:
            if declared.kind != "unit" and (cells.fillna("") != "").any():
                columns.append(_text_column(declared, cells.tolist(), outcome))
        elif isinstance(by_row := declared.unit, UnitByRow):
            units = [by_row.unit_of(cell) for cell in table[by_row.column]]
            labels = [unit.label(outcome.study.report.currency) for unit in units]
            values = _numbers(cells) * [unit.factor for unit in units]
            if columns and columns[-1].heading == "Unit" and columns[-1].values == labels:
                columns.pop()  # neighbours share it
            columns.append(Column(declared.title, values, "ratio", scale=values))
            if any(labels):
                columns.append(Column("Unit", labels))
        else:
            columns.append(_number_column(name, declared, _numbers(cells), outcome))
    return columns


def _declaration(file: OutputFile, name: str) -> OutputColumn:
    """The column as it is declared, with its title and its unit filled in."""
    pattern = file.declared_as(name) or name
    declared = file.columns.get(pattern, OutputColumn())
    start, _, end = pattern.partition("*")
    starred = name.removeprefix(start).removesuffix(end)
    if declared.kind == "variant":
        original = _declaration(file, starred)
        return original._replace(title=declared.title.replace("*", original.title))
    title = declared.title.replace("*", starred) or title_of_name(name)
    return declared._replace(title=title, unit=declared.unit or unit_of_name(name))


def _numbers(cells: "pd.Series[float]") -> Floats:
    return cells.to_numpy(float, na_value=np.nan)


def _number_column(name: str, declared: OutputColumn, values: Floats, outcome: Outcome) -> Column:
    if declared.kind == "parameter":  # a seasonal one ends in its month
        parameter = re.sub(r"_\d+$", "", name)
        heading = parameters.name(parameter) + name.removeprefix(parameter)
        return Column(heading, parameters.value(parameter, values), "ratio")
    if declared.kind == "year":
        return Column(declared.title, values, "whole")
    unit = declared.unit(outcome) if callable(declared.unit) else declared.unit
    if not isinstance(unit, ColumnUnit) or unit == NO_UNIT:
        return Column(declared.title, values, "ratio")
    heading = f"{declared.title} ({unit.label(outcome.study.report.currency)})"
    return Column(heading, values * unit.factor, "ratio" if declared.kind == "small" else "amount")


def _text_column(declared: OutputColumn, texts: list[str], outcome: Outcome) -> Column:
    if declared.kind == "month" or declared.kind == "day":
        return Column(declared.title, texts, declared.kind)
    if declared.kind == "parameter":
        return Column(declared.title, [parameters.name(text) for text in texts])
    words = declared.words(outcome, set(texts)) if declared.words else {}
    return Column(declared.title, [words.get(text, text) for text in texts])
