"""Change tables: a row for each scenario, horizon, climate model and calendar month."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from climres.core.calendar import MONTH_NAMES
from climres.core.errors import InputError, listing, located, warn
from climres.core.vocabulary import SUMMARY, is_word, month_number, plain
from climres.io.formats.catalogue import read_table
from climres.io.readers.labels import whole_numbers
from climres.io.source import TableSource
from climres.io.text.table import Table
from climres.io.validation.typed import check_per_cent
from climres.io.writers.csv_text import unescaped
from climres.model.climate.change import MAY_BE_LEFT_OUT, RANGES, VARIABILITIES, Change

_LABELS = ("scenario", "horizon", "month")
_OF_THE_CLIMATE = ("temp_change_c", "precip_change_pct")
_IN_FAHRENHEIT = plain("temp_change_f")


def read_change_table(source: TableSource) -> list[Change]:
    """The changes of a table, by scenario and horizon."""
    return read_changes_and_columns(source)[0]


def read_changes_and_columns(source: TableSource) -> tuple[list[Change], dict[str, str]]:
    """The changes of a table, and what each column that was taken was read as."""
    with located(source.file):
        table = read_table(source)
        columns = _columns(table)
        last = table.rows[-1]
        if is_word(SUMMARY, last[0]) and len(table.rows) % 12 == 1 < len(table.rows):
            table = table.only(range(len(table.rows) - 1))  # a row of totals
        scenarios = table.cells(columns["scenario"])
        if "" in scenarios:
            raise InputError(
                "missing_value", f"{table.place(scenarios.index(''))}: the scenario has no name."
            )
        horizons = whole_numbers(table, columns["horizon"], "year")
        months = whole_numbers(table, columns["month"], "month", month_number)
        models = [""] * len(scenarios)
        if "climate_model" in columns:
            models = table.cells(columns["climate_model"])
        values = {name: table.numbers(columns[name]).values for name in RANGES if name in columns}
        if _IN_FAHRENHEIT in map(plain, table.names):
            values["temp_change_c"] = values["temp_change_c"] * 5 / 9

        groups = defaultdict(list)
        for row, key in enumerate(zip(scenarios, horizons.tolist(), models, strict=True)):
            groups[key].append(row)
        changes = []
        for (scenario, horizon, model), rows in groups.items():
            with located(f"{scenario} {horizon} {model}".strip()):
                _require_twelve(table, rows, months)
                rows.sort(key=lambda row: months[row])
                monthly: dict[str, Any] = {}
                for name, column in values.items():
                    blank = np.isnan(column[rows])
                    if name in MAY_BE_LEFT_OUT and blank.all():
                        continue
                    if blank.any():
                        place = table.place(rows[int(blank.argmax())])
                        raise InputError(
                            "missing_value",
                            f"{place}: '{table.names[columns[name]]}' has no value.",
                        )
                    monthly[name] = tuple(column[rows].tolist())
                changes.append(
                    Change(
                        unescaped(scenario),
                        horizon=horizon,
                        climate_model=unescaped(model),
                        **monthly,
                    )
                )
        for name in ("precip_change_pct", "flow_change_pct"):
            if name in values and (stated := values[name][np.isfinite(values[name])]).size:
                check_per_cent(stated, name)
        for name in VARIABILITIES:  # an .xls workbook gives 0.1 for a cell that shows 10%
            if name in values and 0 < np.nan_to_num(np.abs(values[name])).max() < 1:
                warn(
                    "variability_as_fraction",
                    f"{name} is in per cent, but looks like fractions. For a tenth, write 10.",
                )
        names = dict.fromkeys(change.scenario for change in changes)
        position = {name: number for number, name in enumerate(names)}
        changes.sort(key=lambda change: (position[change.scenario], change.horizon or 0))
        return changes, {table.names[column]: name for name, column in columns.items()}


def change_table(changes: Sequence[Change]) -> pd.DataFrame:
    """The table that `read_change_table` reads. A variability that is left out is blank."""
    blocks = [
        pd.DataFrame(
            {"scenario": change.scenario, "horizon": change.horizon, "month": range(1, 13)}
            | {name: change.monthly(name) if change.states(name) else np.nan for name in RANGES}
            | {"climate_model": change.climate_model}
        )
        for change in changes
    ]
    table = pd.concat(blocks, ignore_index=True)
    if table["flow_change_pct"].isna().all():
        table = table.drop(columns="flow_change_pct")
    return table if (table["climate_model"] != "").any() else table.drop(columns="climate_model")


def _columns(table: Table) -> dict[str, int]:
    known = {plain(name): name for name in (*_LABELS, *RANGES, "climate_model")}
    known["model"] = "climate_model"
    known[_IN_FAHRENHEIT] = "temp_change_c"
    names = [plain(name.replace("%", " pct")) for name in table.names]
    if _IN_FAHRENHEIT in names and plain("temp_change_c") in names:
        raise InputError(
            "several_columns",
            "the change in temperature has a column in °C and one in °F. Keep one.",
        )
    columns = {known[name]: column for column, name in enumerate(names) if name in known}
    for column, name in enumerate(names):
        if name in known and columns[known[name]] != column:
            warn(
                "several_columns",
                f"two columns could be {known[name]}. Column {columns[known[name]] + 1} was taken, "
                f"and not column {column + 1}, '{table.names[column]}'. Keep one of them.",
            )
    needed = _LABELS if "flow_change_pct" in columns else (*_LABELS, *_OF_THE_CLIMATE)
    if missing := [name for name in needed if name not in columns]:
        raise InputError(
            "missing_column",
            f"a change table needs the columns {listing(_LABELS)}, and either flow_change_pct or "
            f"{listing(_OF_THE_CLIMATE)}. This one lacks {listing(missing)}, "
            f"and has {listing(map(repr, table.names))}.",
        )
    for name, written in zip(names, table.names, strict=True):
        if name not in known and ("change" in name or "variab" in name):
            warn(
                "unused_column",
                f"the column '{written}' is not one of {listing(RANGES, 'or')}, and was not used. "
                "If it is one of them, rename it.",
            )
    return columns


def _require_twelve(table: Table, rows: list[int], months: np.ndarray) -> None:
    seen = set()
    for row in rows:
        if months[row] in seen or not 1 <= months[row] <= 12:
            cause = "appears twice" if months[row] in seen else "is not one of 1 to 12"
            raise InputError("invalid_month", f"{table.place(row)}: month {months[row]} {cause}.")
        seen.add(months[row])
    if missing := [name for number, name in enumerate(MONTH_NAMES, 1) if number not in seen]:
        raise InputError(
            "missing_month", f"there is no row for {listing(missing)}. Each change needs twelve."
        )
