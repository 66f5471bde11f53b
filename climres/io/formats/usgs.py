"""The US Geological Survey's RDB files, and their series of values and monthly means."""

import re
from dataclasses import replace

from climres.core.errors import InputError, listing, warn
from climres.core.messages import Count
from climres.core.vocabulary import DATE, is_word
from climres.io.formats.meanings import (
    Interpreted,
    SeriesMeaning,
    cells_of,
    chosen_names,
    has_columns,
    one_parameter,
    one_station,
    only_value,
    taking,
    warn_of_flag,
    warn_of_mean_storage,
    with_unit,
)
from climres.io.formats.rows import agency_table, split_lines
from climres.io.source import SeriesSource
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind

RDB = r'^"?agency_cd"?([\t;,]) *"?site_no\b'

_WIDTH = re.compile(r"#?\d+[sdn]")
"""Below the names, an RDB file gives each column's width and type."""
_SERIES = re.compile(r"(?:\d+|X)_(?P<parameter>\d{5})(?:_(?P<statistic>\d{5}))?")
_PARAMETERS = {
    "00060": SeriesMeaning("flow", "ft3/s"),
    "30208": SeriesMeaning("flow", "m3/s"),
    "00045": SeriesMeaning("precipitation", "in"),
    "00020": SeriesMeaning("temperature", "degC"),
    "00021": SeriesMeaning("temperature", "degF"),
    "00054": SeriesMeaning("storage", "acre-feet"),
    "72036": SeriesMeaning("storage", "thousand acre-feet"),
}
MAXIMUM, MINIMUM, MEDIAN = "00001", "00002", "00008"
_ZERO_FLOW = "ZFl"


def read_rdb(text: str) -> Table:
    """The file's own columns. Each site of a file has a header, and perhaps other columns."""
    separator = next(re.finditer(RDB, text, re.MULTILINE))[1]
    columns: dict[str, None] = {}
    names: list[str] = []
    records = []
    for line, row in split_lines(text, separator):
        if row[0] == "agency_cd":
            names = row
            columns |= dict.fromkeys(filter(None, names))
        elif names and not _WIDTH.fullmatch(row[0]) and any(row[1:]):
            if len(row) == len(names) + 1 and row[0].isdecimal():
                row.pop(0)  # R numbers the rows, and gives that column no name
            if any(row[len(names) :]):
                raise InputError(
                    "misaligned_row", f"line {line} has more values than there are columns."
                )
            records.append((line, dict(zip(names, row, strict=False))))
    rows = [(line, [record.get(name, "") for name in columns]) for line, record in records]
    table = agency_table(list(columns), rows, {}, decimal=None)
    is_dated = any(is_word(DATE, name) for name in table.names[2:4])
    if separator == "\t" and not (is_dated or is_monthly(table) or "peak_va" in columns):
        raise InputError(
            "wrong_product", "this USGS file holds neither a series of values nor annual peaks."
        )
    return replace(table, separator=separator)


def with_true_names(table: Table) -> Table:
    """In a workbook, the row of widths can pass for the names, which stand above it."""
    above = table.preamble[-1].split() if table.preamble else []
    if above[:2] == ["agency_cd", "site_no"] and _WIDTH.fullmatch(table.names[0]):
        return replace(table, names=above, units={})
    return table


def is_values(table: Table) -> bool:
    dated = has_columns(table, "site_no", "datetime")
    return dated and any(_SERIES.fullmatch(name) for name in table.names)


def is_monthly(table: Table) -> bool:
    return has_columns(table, "site_no", "parameter_cd", "year_nu", "month_nu", "mean_va")


def values(table: Table, source: SeriesSource, kind: Kind) -> Interpreted:
    """Daily or instantaneous values: a column for each parameter and statistic."""
    table = one_station(table, "site_no", "USGS site")
    titles, quantities = {}, {}
    for codes in filter(None, map(_SERIES.fullmatch, table.names)):
        name = codes[0]
        titles[name] = name
        if quantity := quantity_of(codes["parameter"], codes["statistic"]):
            extreme = "" if quantity.statistic == "usual" else f" {quantity.statistic}"
            titles[name] = f"{name} {quantity.kind}{extreme}"
            quantities[titles[name]] = quantity
    series = narrowed(
        table,
        {"date": _dates(table)} | {title: cells_of(table, name) for name, title in titles.items()},
    )

    if source.column is not None:
        source = taking(source, [titles.get(str(name), str(name)) for name in source.column_list])
    chosen = chosen_names(series, source, kind, quantities)
    columns = {"date": cells_of(series, "date")}
    for name, title in titles.items():
        if title in chosen:
            columns[title] = without_codes(cells_of(table, name))
            warn_of_qualifiers(cells_of(table, f"{name}_cd"))
    series = narrowed(table, columns)
    for title in set(chosen) & set(quantities):
        series = with_unit(series, title, quantities[title].unit)
    return series, taking(source, chosen)


def monthly_means(table: Table, source: SeriesSource, kind: Kind) -> Interpreted:
    """Monthly statistics: a row for each parameter and month."""
    table = one_station(table, "site_no", "USGS site")
    table, code, quantity = parameter_rows(table, source, kind, "parameter_cd")
    only_value(table, "ts_id")
    months = zip(cells_of(table, "year_nu"), cells_of(table, "month_nu"), strict=True)
    dates = [f"{year}-{month}" for year, month in months]
    series = narrowed(table, {"date": dates, quantity.kind: cells_of(table, "mean_va")})
    if quantity.kind != "precipitation":  # its inches may be those of a day or of the month
        series = with_unit(series, quantity.kind, quantity.unit)
    warn_of_mean_storage(kind)
    if source.column in (None, "mean_va"):
        source = taking(source, [quantity.kind])
    return series.noting(f"monthly means of parameter {code}"), source


def parameter_rows(
    table: Table, source: SeriesSource, kind: Kind, name: str
) -> tuple[Table, str, SeriesMeaning]:
    """The rows of one parameter in the column `name`, its code, and what that stands for."""

    def fits(code: str) -> bool:
        quantity = _PARAMETERS.get(code.zfill(5))  # a spreadsheet drops the leading zeros
        return quantity is not None and quantity.is_of(kind)

    table = one_parameter(table, source, kind, name, fits)
    code = only_value(table, name).zfill(5)
    return table, code, _PARAMETERS.get(code, SeriesMeaning(code))


def narrowed(table: Table, columns: dict[str, list[str]]) -> Table:
    """A table of the same rows with these columns alone."""
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    has_comma = any("," in cell for row in rows for cell in row[1:])
    as_published = table.separator == "\t" and not has_comma
    decimal = table.decimal or ("." if as_published else None)
    return replace(table, names=list(columns), rows=rows, units={}, preamble=[], decimal=decimal)


def quantity_of(parameter: str, statistic: str | None) -> SeriesMeaning | None:
    """What the codes of a parameter and of a statistic stand for, if climres knows them."""
    quantity = _PARAMETERS.get(parameter)
    if quantity is None:
        return None
    if statistic == MAXIMUM:
        return quantity._replace(statistic="max")
    if statistic == MINIMUM:
        return quantity._replace(statistic="min")
    if statistic == MEDIAN:
        return quantity._replace(kind=f"median {quantity.kind}")
    return quantity


def _dates(table: Table) -> list[str]:
    """The time stamps, each with the hour by which daylight saving time is ahead."""
    stamps = zip(cells_of(table, "datetime"), cells_of(table, "tz_cd"), strict=True)
    return [f"{stamp}+01:00" if zone.endswith("DT") else stamp for stamp, zone in stamps]


def without_codes(cells: list[str]) -> list[str]:
    """Codes such as Ice and Eqp stand where there is no value."""
    words = (cell for cell in cells if re.fullmatch(r"[A-Za-z*_]+", cell))
    coded = [word for word in words if word not in (_ZERO_FLOW, "NA")]  # NA is R's empty cell
    if coded:
        codes = listing(sorted(set(coded)), "or")
        warn(
            "flagged_values_dropped",
            "USGS has {codes} in place of {values}: counted as missing. Supply the values if you "
            "can.",
            codes=codes,
            values=Count(len(coded), "value"),
        )
    replacements = dict.fromkeys(coded, "") | {_ZERO_FLOW: "0"}
    return [replacements.get(cell, cell) for cell in cells]


def warn_of_qualifiers(qualifiers: list[str]) -> None:
    meanings = {"P": "provisional", "<": "less than stated", ">": "greater than stated"}
    for code, meaning in meanings.items():
        warn_of_flag("USGS", [code in cell for cell in qualifiers], meaning, kept=True)
