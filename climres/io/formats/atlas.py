"""The IPCC Atlas's tables of regional means, and its file of region outlines.

A table holds one variable of one run. Lines such as `#Model: MIROC6_r1i1p1f1` say which. Then come
a column `date`, and a column for each region.
"""

import csv
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from climres.core.errors import InputError
from climres.core.units import Unit, parse_unit
from climres.io.formats.model_runs import ModelRun
from climres.io.text.cells import split_text
from climres.io.text.encoding import first_bytes
from climres.io.text.layout import find_table
from climres.io.text.table import Table
from climres.io.validation.marks import without_markers
from climres.io.validation.record import Record
from climres.model.climate.regions import Region

SIGNATURE = r"#\s*Regions:\s*IPCC-WGI-reference-regions"
OUTLINES_FILE = "IPCC-WGI-reference-regions-v4_coordinates.csv"

_OUTLINES = r"(?i)Reference region name\W+Acronym"
_HEAD = 4000
_KEY_AND_VALUE = r"""(?m)^[ "']*#\s*(\w+):[ \t]*([^,;|"\t\n]*)"""
_MODEL = r"(?P<model>.+?)_(?P<member>r\d+i\d+p\d+(f\d+)?)(_(?P<regional>[^_]+)(_(?P<version>.+))?)?"


class Header(NamedTuple):
    project: str
    surface: str
    run: ModelRun
    variable: str
    unit: Unit


def is_table(path: Path) -> bool:
    return re.search(SIGNATURE, _start_of(path)) is not None


def is_outlines(path: Path) -> bool:
    return re.search(_OUTLINES, _start_of(path)) is not None


def _start_of(path: Path) -> str:
    """The start of a file, decoded well enough to find English words in any encoding."""
    return first_bytes(path, _HEAD).replace(b"\0", b"").decode("latin-1")


def read_header(text: str) -> Header:
    stated = {key.lower(): value.strip() for key, value in re.findall(_KEY_AND_VALUE, text[:_HEAD])}
    for key in ("project", "area", "model", "experiment", "variable", "units"):
        if not stated.get(key):
            raise InputError(
                "unreadable_file",
                f"its line '#{key.title()}:' is missing. Download the file again.",
            )
    run = ModelRun(stated["model"], experiment=stated["experiment"])
    if match := re.fullmatch(_MODEL, stated["model"]):
        parts = match.groupdict(default="")
        model = f"{parts['model']} {parts['regional']}".strip()
        run = ModelRun(model, parts["member"], stated["experiment"], parts["version"])
    unit = parse_unit(stated["units"])
    return Header(stated["project"], stated["area"], run, stated["variable"], unit)


def read(text: str) -> Table:
    """The whole table, also after a spreadsheet has saved it in its own way."""
    header, table = read_header(text), find_table(split_text(text), None)
    units = {c: header.unit for c, name in enumerate(table.names) if name.lower() != "date"}
    return replace(table, units=units)


def quick_record(text: str, region: str, unit: Unit) -> Record | None:
    """One region of a table that is exactly as published, or else None.

    Hundreds of tables are read at a time, and `read` splits every cell of all 60 columns.
    """
    first, *rows = [line for line in text.split("\n") if line and line[0] != "#"] or [""]
    names = first.replace('"', "").split(",")
    if names[0] != "date" or names.count(region) != 1 or not rows:
        return None
    column, is_dated = names.index(region), re.compile(r'"\d{4}-\d\d",').match
    if not all(is_dated(row) and row.count(",") == len(names) - 1 for row in rows):
        return None
    cells = [row.split(",", column + 1)[column] for row in rows]
    try:
        months = np.array([row[1:8] for row in rows], "datetime64[M]")
        values = np.array([np.nan if cell == "NA" else float(cell) for cell in cells])
    except ValueError:
        return None
    if np.isinf(values).any():
        return None
    return Record.at(months, region, without_markers(values), unit, whole_months=True)


def read_outlines(text: str) -> list[Region]:
    """A row has continent, surface, name, acronym and corners. `RAR*` is a second part of `RAR`."""
    lines = text.split("\n")
    start = next((n for n, line in enumerate(lines) if re.search(_OUTLINES, line)), 0)
    separator = max(",;\t", key=lines[start].count)
    regions: dict[str, Region] = {}
    for number, line in enumerate(lines[start + 1 :], start=start + 2):
        try:
            cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator))]
            if not any(cells):
                continue
            _, surface, name, acronym, *corners = cells
            outline = np.array([corner.split("|") for corner in corners if corner], dtype=float)
            if len(outline) < 3 or outline.shape[1] != 2 or not (abs(outline) <= (180, 90)).all():
                raise ValueError
        except (ValueError, csv.Error):
            raise InputError(
                "unreadable_file",
                f"line {number} is no region with three or more corners such as 10.0|45.0. "
                "Download the file again.",
            ) from None
        acronym = acronym.rstrip("*")
        region = regions.get(acronym, Region(acronym, name, surface.lower() == "ocean"))
        regions[acronym] = replace(region, outlines=(*region.outlines, outline))
    if not regions:
        raise InputError("no_rows", "the file has no regions. Download it again.")
    return list(regions.values())
