"""Berlin's water portal, whose row of names goes on to give the quantity and the gap mark."""

import re

from climres.io.formats import meanings
from climres.io.formats.meanings import Interpreted, SeriesMeaning
from climres.io.source import SeriesSource
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind

_GAP_MARK = re.compile(r"Fehlwerte?: *(-?\d+)")
_USUAL_GAP = -777
_FLOW = re.compile(r"(?:Durchfluss|Abfluss) i[nm] (.+)")
_STATION = re.compile(r"Stationsnummer: *(.+)")


def is_berlin(table: Table) -> bool:
    return any(_GAP_MARK.fullmatch(name) for name in table.names[2:])


def interpret(table: Table, source: SeriesSource, kind: Kind) -> Interpreted:
    values, about = table.names[1], table.names[1:]
    for station in filter(None, map(_STATION.fullmatch, about)):
        table = table.noting(f"station {station[1]}")
    marks = [_USUAL_GAP, *(float(mark[1]) for mark in map(_GAP_MARK.fullmatch, about) if mark)]
    flow = next(filter(None, map(_FLOW.fullmatch, about)), None)
    quantities = {values: SeriesMeaning("flow", flow[1])} if flow else {}
    names = meanings.chosen_names(table, source, kind, quantities)
    for name in names:
        table = meanings.without_marks(table, name, marks)
        if name in quantities:
            table = meanings.with_unit(table, name, quantities[name].unit)
    return table, meanings.taking(source, names)
