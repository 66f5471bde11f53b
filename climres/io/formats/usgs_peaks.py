"""The US Geological Survey's annual peaks, in RDB and WATSTORE files."""

import re
from typing import Literal, NamedTuple

from climres.core.calendar import water_years
from climres.core.errors import InputError, listing, warn
from climres.core.messages import Count
from climres.io.formats.meanings import (
    Interpreted,
    cells_of,
    has_columns,
    one_station,
    taking,
    with_unit,
)
from climres.io.formats.rows import agency_table
from climres.io.formats.usgs import narrowed
from climres.io.source import SeriesSource
from climres.io.text.dates import parse_dates
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind

WATSTORE = r"^[ZHN] ?\d{8,15} [\s\S]*^3 ?\d{8,15} *\d{4}"

_OCTOBER = 10


class _Code(NamedTuple):
    meaning: str
    action: Literal["leave out", "warn", "note"]


_CODES = {
    "1": _Code("a daily mean, below the true peak", "warn"),
    "2": _Code("an estimate", "note"),
    "3": _Code("a dam failure", "leave out"),
    "4": _Code("less than stated", "warn"),
    "5": _Code("regulation or diversion, to an unknown degree", "warn"),
    "6": _Code("regulation or diversion", "warn"),
    "7": _Code("historic, outside the systematic record", "leave out"),
    "8": _Code("greater than stated", "warn"),
    "9": _Code("snowmelt, a hurricane, or the break of an ice jam or debris dam", "warn"),
    "A": _Code("the year is not exact", "warn"),
    "B": _Code("the month or day is not exact", "note"),
    "Bd": _Code("the day is not exact", "note"),
    "Bm": _Code("the month is not exact", "note"),
    "C": _Code("urbanisation, mining, farming or works on the channel", "warn"),
    "D": _Code("the base discharge changed", "note"),
    "E": _Code("only the annual peak is known", "note"),
    "F": _Code("supplied by another agency", "note"),
    "O": _Code("opportunistic, outside the systematic record", "leave out"),
    "R": _Code("revised", "note"),
}
_UNKNOWN = _Code("a code that climres does not know", "warn")


def read_watstore(text: str) -> Table:
    """The cards of type 3, under the names that an RDB file gives their fields."""
    rows = []
    for line, card in enumerate(text.split("\n"), start=1):
        if card.startswith("3"):
            site, peak, codes = card[1:16], card[24:31], card[31:43]
            date = f"{card[16:20]}-{card[20:22]:>2}-{card[22:24]:>2}".replace(" ", "0")
            rows.append((line, [site.strip(), date, peak.strip(), codes.strip()]))
    return agency_table(["site_no", "peak_dt", "peak_va", "peak_cd"], rows, {})


def is_peaks(table: Table) -> bool:
    return has_columns(table, "peak_dt", "peak_va")


def peaks(table: Table, source: SeriesSource, _: Kind) -> Interpreted:
    """The peaks of the systematic record, by the Survey's water years."""
    table = one_station(table, "site_no", "USGS site")
    table = table.noting("water years from October, as USGS has them")
    dates = [_known_part(cell) for cell in cells_of(table, "peak_dt")]
    stamps, *_rest = parse_dates(dates, table.place, source.date_order)
    years = [str(year) for year in water_years(stamps, _OCTOBER)]
    codes = [set(re.findall("B[dm]|[1-9A-Z]", cell)) for cell in cells_of(table, "peak_cd")]

    leaving_out = {code for code, known in _CODES.items() if known.action == "leave out"}
    kept = [row for row, marks in enumerate(codes) if not marks & leaving_out]
    for code in sorted(set().union(*codes)):
        meaning, action = _CODES.get(code, _UNKNOWN)
        rows = range(len(codes)) if action == "leave out" else kept
        if marked := [years[row] for row in rows if code in codes[row]]:
            template = "USGS marks {peaks} ({years}) with code {code} ({meaning}): {fate}"
            values = {
                "peaks": Count(len(marked), "peak"),
                "years": listing(marked, most=4),
                "code": code,
                "meaning": meaning,
                "fate": "left out of the fit" if action == "leave out" else "kept in the fit",
            }
            if action == "note":
                table = table.noting(template.format_map(values))
            elif action == "warn":
                warn("flagged_peaks", template + ". Check that such floods belong in it.", **values)
            else:
                remedy = ". To use any that you trust, give a plain list of peaks."
                warn("peaks_left_out", template + remedy, **values)
    if not kept:
        raise InputError("no_rows", "its codes leave no peak of the systematic record.")

    columns = {"date": dates, "peak flow": cells_of(table, "peak_va"), "water year": years}
    listed = with_unit(narrowed(table, columns), "peak flow", "ft3/s").only(kept)
    if source.column in (None, "peak_va"):
        source = taking(source, ["peak flow"])
    return listed, source


def _known_part(date: str) -> str:
    """Zeros stand for an unknown day or month. A year alone is the water year."""
    if year := re.fullmatch(r"(\d{4})(-00(-\d\d)?)?", date):
        return f"{year[1]}-01"
    return date.removesuffix("-00")
