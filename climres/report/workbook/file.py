"""results.xlsx: the findings, the water balances and every table, in the study's units."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from climres.core.display_units import display_system
from climres.core.glossary import INDICES, TALLIES
from climres.features.options.run import OptionsResult
from climres.io.writers.workbook import MOST_COLUMNS, MOST_ROWS, Column, Kind, Sheet, workbook_bytes
from climres.model.analyses.options import OPTIONS
from climres.report import parameters
from climres.report.blocks import Report
from climres.report.paper import paper
from climres.report.words import purpose_name
from climres.report.workbook.units import PER_HM3_A_DAY, ColumnUnit, Units
from climres.report.workbook.words import TABLES, title
from climres.study.outcome import Outcome
from climres.study.water_balance import SHORTFALL_OF, water_balances

MOST_CELLS = 500_000
"""Of one table. A larger one would take long to write and to open."""
MOST_BALANCE_ROWS = 100_000
"""Of all the scenarios together."""
_MOST_FROZEN = 3
_DATES: dict[str, Kind] = {
    "month": "month",
    "last_full": "month",
    "first_failure": "month",
    "day": "day",
}
_NAMING_AN_INDEX = ("index", "measure", "x", "y")
_YEARS = (
    "year",
    "horizon",
    "earliest",
    "latest",
    "last_year",
    "step_year",
    "start_by",
    "in_service",
)
_OF_A_RESERVOIR = (
    "The storage at the start and the inflow, less the losses, the releases, the spill and the "
    "storage at the end, leave the imbalance."
)
_OF_A_SYSTEM = (
    "At each node, the storage at the start and all that comes in, less the losses, the water "
    "delivered, the release, the spill and the storage at the end, leave the imbalance."
)


def workbook(outcome: Outcome, report: Report, tables: Mapping[str, pd.DataFrame]) -> bytes:
    """`tables` are those of the CSV files, by their names without `.csv`."""
    units = Units(outcome)
    names = [name for name in dict.fromkeys([*TABLES, *tables]) if name in tables]
    sheets = [
        _findings(report),
        _warnings(outcome),
        *_balances(outcome, units),
        *(_table(name, tables[name], units) for name in names),
    ]
    if outcome.indices is not None:
        sheets.append(_definitions([str(name) for name in outcome.indices]))
    return workbook_bytes(report.title, _notes(report), sheets, paper().name)


def _notes(report: Report) -> list[str]:
    units = "The sheets named in lower case are the CSV files of the same names"
    if display_system() == "us":
        units += ", but in US units. The CSV files are metric"
    return [
        report.byline,
        f"{units}.",
        "A blank means that a value does not apply. Shares, chances and risks run from 0 to 1.",
        "Read the sheet Warnings before relying on any number.",
    ]


def _findings(report: Report) -> Sheet:
    first = report.first_page
    opening = [("Subject", first.subject), ("Verdict", first.verdict)]
    opening += [(finding.topic, finding.text) for finding in first.findings]
    opening += [("Basis", first.basis), ("Warning", first.warning)]
    rows = [("First page", topic, text) for topic, text in opening if text]
    for section in report.sections:
        rows += [(section.title, finding.topic, finding.text) for finding in section.findings]
    return Sheet(
        "Findings",
        "The report's first page, and then the findings of each of its sections.",
        _of_words(rows, {"Section": 48, "Topic": 30, "Finding": 100}),
        labels=0,
    )


def _warnings(outcome: Outcome) -> Sheet:
    caveats = outcome.study.caveats
    rows = [("Caveat", caveat) for caveat in caveats]
    rows += [("Warning", warning.text) for warning in outcome.warnings]
    return Sheet(
        "Warnings",
        "The study's own caveats, and all else that bears on how far the results can be trusted.",
        _of_words(
            rows or [("", "The checks on the inputs and results raised no warning.")],
            {"Kind": 12, "Text": 130},
        ),
        labels=0,
    )


def _definitions(names: Sequence[str]) -> Sheet:
    terms = {name: term for name, term in (TALLIES | INDICES).items() if name in names}
    rows = [(term.title, term.meaning, name) for name, term in terms.items()]
    widths = {"Index": 36, "Meaning": 100, "Column of the CSV files": 34}
    return Sheet("Definitions", "What each index means.", _of_words(rows, widths), labels=0)


def _of_words(rows: Sequence[Sequence[str]], widths: Mapping[str, int]) -> list[Column]:
    return [
        Column(heading, [row[place] for row in rows], width=width)
        for place, (heading, width) in enumerate(widths.items())
    ]


def _balances(outcome: Outcome, units: Units) -> Iterator[Sheet]:
    how_to_read, room = _OF_A_RESERVOIR, MOST_BALANCE_ROWS
    if system := outcome.system:
        how_to_read = _OF_A_SYSTEM
        if system.generated:
            how_to_read += " The inflows are generated, not measured, and the dates are nominal."
    for number, balance in enumerate(water_balances(outcome)):
        name = f"Balance {balance.scenario}"
        text = f"The monthly water balance of {balance.scenario}, under the standard policy."
        if balance.rows > room:
            reason = (
                f"Left out: its {balance.rows:,} rows would take the balances beyond "
                f"{MOST_BALANCE_ROWS:,}. Look for its series in results.nc."
            )
            yield Sheet(name, f"{text} {reason}")
        else:
            room -= balance.rows
            text = f"{text} {how_to_read}" if number == 0 else text
            yield _sheet(name, text, _rounded_alike(_columns("balance", balance.table(), units)))


def _rounded_alike(columns: list[Column]) -> list[Column]:
    """So that the terms of a balance add up as they are shown."""
    largest = max(np.nanmax(np.abs(each.values)) for each in columns if each.kind == "amount")
    return [replace(each, scale=largest) if each.kind == "amount" else each for each in columns]


def _table(name: str, table: pd.DataFrame, units: Units) -> Sheet:
    text = TABLES.get(name, f"The table of {name}.csv.")
    rows, columns = table.shape
    if rows == 0:
        return Sheet(name, f"{text} Left out, as it has no rows.")
    if rows > MOST_ROWS or columns > MOST_COLUMNS or table.size > MOST_CELLS:
        size = f"{rows:,} rows of {columns:,} columns are too many for a sheet"
        return Sheet(name, f"{text} Left out: {size}. They are in {name}.csv, in metric units.")
    return _sheet(name, text, _columns(name, table, units))


def _sheet(name: str, description: str, columns: list[Column]) -> Sheet:
    """The labels that open the table stay in view, as far as they are short."""
    labels = 0
    for column in columns[:_MOST_FROZEN]:
        is_label = column.kind in ("text", "month", "day", "whole")
        if not is_label or max(len(str(value)) for value in set(column.values)) > 30:
            break
        labels += 1
    return Sheet(name, description, columns, labels)


def _columns(name: str, table: pd.DataFrame, units: Units) -> list[Column]:
    """Where the unit changes from row to row, a further column has it."""
    columns: list[Column] = []
    for label, cells in table.items():
        column = str(label)
        if pd.api.types.infer_dtype(cells, skipna=True) == "boolean":
            columns.append(Column(title(column, column), cells.tolist(), "truth"))
        elif not _is_numeric(cells):
            if column != "dose_unit" and (cells.fillna("") != "").any():
                columns.append(_text_column(name, column, cells, units))
        elif (by_row := units.of_rows(name, table, column)) is None:
            columns.append(_number_column(name, column, cells, units))
        else:
            labels = [unit.label for unit in by_row]
            values = _numbers(cells) * [unit.factor for unit in by_row]
            if columns and columns[-1].heading == "Unit" and columns[-1].values == labels:
                columns.pop()  # neighbours share it
            columns.append(Column(title(column, column), values, "ratio", scale=values))
            if any(labels):
                columns.append(Column("Unit", labels))
    return columns


def _is_numeric(cells: "pd.Series[float]") -> bool:
    kinds = ("integer", "floating", "mixed-integer-float")
    return pd.api.types.infer_dtype(cells, skipna=True) in kinds


def _numbers(cells: "pd.Series[float]") -> np.ndarray:
    return cells.to_numpy(float, na_value=np.nan)


def _number_column(table: str, column: str, cells: "pd.Series[float]", units: Units) -> Column:
    values = _numbers(cells)
    if table == "parameter_sets" and column != "set":  # named as in a parameter file
        parameter = re.sub(r"_\d+$", "", column)
        heading = parameters.name(parameter) + column.removeprefix(parameter)
        return Column(heading, parameters.value(parameter, values), "ratio")
    if column in _YEARS and table != "inflows":
        return Column(title(column, column), values, "whole")
    unit = units.of_column(table, column)
    if table == "inflows":
        heading = column
    elif column.startswith(SHORTFALL_OF):
        heading = f"Shortfall of {purpose_name(column.removeprefix(SHORTFALL_OF))}"
    elif column.startswith(PER_HM3_A_DAY):
        heading = f"Coefficient of {column.removeprefix(PER_HM3_A_DAY)}"
    else:
        heading = title(column, units.without_ending(column))
    if unit == ColumnUnit():
        return Column(heading, values, "ratio")
    is_small = column.startswith(PER_HM3_A_DAY) or column in ("location", "scale")
    kind: Kind = "ratio" if is_small else "amount"
    return Column(f"{heading} ({unit.label})", values * unit.factor, kind)


def _text_column(table: str, column: str, cells: "pd.Series[str]", units: Units) -> Column:
    heading, texts = title(column, column), cells.tolist()
    if column in _DATES:
        return Column(heading, texts, _DATES[column])
    words = {}
    if column in _NAMING_AN_INDEX:  # the name of an index may end in a metric unit
        words = {name: title(name, units.without_ending(name)) for name in set(texts)}
    elif column == "parameter":
        words = {name: parameters.name(name) for name in set(texts)}
    elif (table, column) in (("packages", "package"), ("tipping_years", "option")):
        words = _package_names(units)
    return Column(heading, [words.get(text, text) for text in texts])


def _package_names(units: Units) -> dict[str, str]:
    """In the CSV files, a package's name has its doses as bare metric numbers."""
    adaptation = units.outcome.result(OptionsResult)
    if adaptation is None or adaptation.packages is None:
        return {}
    names = {}
    for name, package in adaptation.packages.listed.items():
        parts = list(package.measures)
        for option, dose in package.doses:
            unit = units.of_option(option)
            amount = f"{float(f'{dose * unit.factor:.6g}'):,.12g} {unit.label}".replace(" %", "%")
            parts.append(f"{OPTIONS[option].title}: {amount}")
        names[name] = " + ".join(parts) or name
    return names
