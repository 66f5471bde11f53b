"""Kisters' ZRXP: blocks of times and values, each below a header of keywords."""

import re
from dataclasses import replace

from climres.core.errors import InputError
from climres.core.vocabulary import is_word
from climres.io.formats import meanings
from climres.io.formats.meanings import Interpreted
from climres.io.formats.rows import agency_table
from climres.io.source import SeriesSource
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind

SIGNATURE = r"^#.*\b(ZRXPVERSION|SANR|REXCHANGE|TSPATH|RINVAL).*(\|\*\||;\*;)"

_IDENTITY = ("SANR", "CNAME", "REXCHANGE", "TSPATH", "CUNIT")
"""The station, the parameter, two names of the series, and the unit."""
_KEYWORD = re.compile(rf"({'|'.join(_IDENTITY)}|RINVAL|LAYOUT)(.*)")
_USUAL_GAP = "-777"
_SHORT_NAMES = {"N": "precipitation", "LT": "temperature", "Durchfluss": "flow"}


def read(text: str) -> Table:
    """The rows of all blocks, each with its block's identity, for `where` to choose by."""
    header: dict[str, str] = {}
    rows = []
    in_values = False
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if line.startswith("#") and not line.startswith("##"):
            if in_values:
                header, in_values = {}, False
            fields = (_KEYWORD.match(field.strip("# ")) for field in re.split(r"[|;]\*[|;]", line))
            header |= {field[1]: field[2].strip() for field in fields if field}
        elif line and not line.startswith("#"):
            in_values = True
            identity = [header.get(keyword, "") for keyword in _IDENTITY]
            rows.append((number, [*_time_and_value(line, header, number), *identity]))
    return agency_table(["date", "value", *_IDENTITY], rows, {}, decimal=None)


def _time_and_value(line: str, header: dict[str, str], number: int) -> list[str]:
    layout = re.findall(r"\w+", header.get("LAYOUT", "timestamp value").lower())
    fields = dict(zip(layout, line.split(), strict=False))
    time, value = fields.get("timestamp", ""), fields.get("value", "")
    if not re.fullmatch(r"\d{8}(\d\d){0,3}", time):
        raise InputError(
            "unreadable_date", f"line {number} has no time such as 19801031 or 198010311200."
        )
    if meanings.plain_number(value) == meanings.plain_number(header.get("RINVAL", _USUAL_GAP)):
        value = ""
    time = time.ljust(12, "0")
    return [f"{time[:4]}-{time[4:6]}-{time[6:8]} {time[8:10]}:{time[10:12]}", value]


def is_zrxp(table: Table) -> bool:
    return table.names == ["date", "value", *_IDENTITY]


def interpret(table: Table, source: SeriesSource, kind: Kind) -> Interpreted:
    def fits(parameter: str) -> bool:
        return not parameter or is_word(kind.words, _SHORT_NAMES.get(parameter, parameter))

    table = meanings.one_station(table, "SANR", "ZRXP station")
    table = meanings.one_parameter(table, source, kind, "CNAME", fits)
    _, parameter, exchange, path, unit = (meanings.only_value(table, name) for name in _IDENTITY)
    if re.search(r"month\W*mean|monat\W*mittel", f"{exchange} {path}".lower()):
        meanings.warn_of_mean_storage(kind)
    if parameter:
        table = table.noting(f"parameter {parameter}")
    table = meanings.with_unit(table, "value", unit)
    if not any("," in cell for cell in meanings.cells_of(table, "value")):
        table = replace(table, decimal=table.decimal or ".")
    return table, meanings.taking_by_default(source, "value")
