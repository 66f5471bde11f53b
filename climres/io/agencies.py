"""The text formats of data agencies, recognised by their content and turned into tables."""

import re
from collections.abc import Callable
from dataclasses import replace

from climres.errors import InputError, counted, listing, warn
from climres.io.cells import split_text
from climres.io.layout import find_table
from climres.io.numbers import is_number
from climres.io.table import Table
from climres.units import parse_unit

Rows = list[tuple[int, list[str]]]

_USGS_PARAMETERS = {
    "00060": ("flow", "ft3/s"),
    "30208": ("flow", "m3/s"),
    "00045": ("precipitation", "in"),
    "00020": ("temperature", "degC"),
    "00021": ("temperature", "degF"),
    "00054": ("storage", "acre-feet"),
}
_USGS_STATISTICS = {"00001": " max", "00002": " min"}
_USGS_PEAK_CODES = {
    "3": "a dam failure",
    "4": "less than stated",
    "5": "regulation",
    "6": "regulation",
    "7": "historic, outside the systematic record",
    "8": "greater than stated",
}


def agency_table(text: str) -> Table | None:
    """The table of a file in one of the known formats, or None for any other text."""
    head = text[:50_000]
    for signature, reader in _FORMATS:
        if re.search(signature, head, re.MULTILINE):
            return reader(text)
    return None


def _table(names: list[str], rows: Rows, units: dict[int, str]) -> Table:
    if not rows:
        raise InputError("the file has no rows of data.")
    return Table(
        names,
        [row for _, row in rows],
        [line for line, _ in rows],
        "\t",
        {column: parse_unit(unit) for column, unit in units.items()},
        decimal=".",
    )


def _split(text: str, separator: str | None) -> Rows:
    return [
        (number, [cell.strip() for cell in line.split(separator)])
        for number, line in enumerate(text.split("\n"), start=1)
        if line.strip() and not line.startswith("#")
    ]


def _usgs_rdb(text: str) -> Table:
    """USGS daily or instantaneous values, monthly statistics, or annual peaks."""
    (_, names), *body = _split(text, "\t")
    rows = [(n, row) for n, row in body if not re.fullmatch(r"\d+s|agency_cd", row[0])]
    records = [(n, dict(zip(names, row, strict=False))) for n, row in rows]
    if len(sites := {record.get("site_no") for _, record in records}) > 1:
        raise InputError(f"it holds the sites {listing(sorted(map(str, sites)))}. Keep one.")
    if "peak_va" in names:
        return _peaks(
            [(n, r["peak_dt"], r.get("peak_va", ""), r.get("peak_cd", "")) for n, r in records]
        )
    if {"year_nu", "month_nu", "mean_va"} <= set(names) and records:
        code = records[0][1].get("parameter_cd", "")
        title, unit = _USGS_PARAMETERS.get(code, (code, ""))
        means = [(n, [f"{r['year_nu']}-{r['month_nu']}", r.get("mean_va", "")]) for n, r in records]
        return _table(["date", title], means, {1: unit} if unit not in ("", "in") else {})

    titles = ["date"]
    units: dict[int, str] = {}
    columns = [name for name in names if re.fullmatch(r"\d+_\d{5}(_\d{5})?", name)]
    for position, name in enumerate(columns, start=1):
        _, code, *statistic = name.split("_")
        title, unit = _USGS_PARAMETERS.get(code, ("", ""))
        titles.append(f"{name} {title}{_USGS_STATISTICS.get(''.join(statistic), '')}".strip())
        units |= {position: unit} if unit else {}
    if "datetime" not in names or not columns:
        raise InputError("this USGS file holds neither a series of values nor annual peaks.")

    def dated(record: dict[str, str]) -> list[str]:
        summer = "+01:00" if record.get("tz_cd", "").endswith("DT") else ""
        values = (record.get(name, "") for name in columns)
        # Codes such as Ice and Eqp stand where there is no value.
        return [record.get("datetime", "") + summer, *(v if is_number(v) else "" for v in values)]

    return _table(titles, [(n, dated(record)) for n, record in records], units)


def _watstore(text: str) -> Table:
    """USGS annual peaks on cards of type 3."""
    cards = [(n, line) for n, line in enumerate(text.split("\n"), start=1) if line[:1] == "3"]
    if len(sites := {line[1:16].strip() for _, line in cards}) > 1:
        raise InputError(f"it holds the sites {listing(sorted(sites))}. Keep one.")
    return _peaks(
        [
            (n, f"{c[16:20]}-{c[20:22]}-{c[22:24]}".replace(" ", "0"), c[24:31].strip(), c[31:43])
            for n, c in cards
        ]
    )


def _peaks(peaks: list[tuple[int, str, str, str]]) -> Table:
    """From (line, date, peak, qualification codes)."""
    for meaning in dict.fromkeys(_USGS_PEAK_CODES.values()):
        codes = {code for code, text in _USGS_PEAK_CODES.items() if text == meaning}
        if count := sum(bool(codes & set(peak[3])) for peak in peaks):
            left_out = " They are left out." if "7" in codes else ""
            warn(f"USGS marks {counted(count, 'peak')} with the code for: {meaning}.{left_out}")
    rows = [
        (line, [re.sub("-00-00$", "-01-00", date), peak])  # an unknown month keeps its year
        for line, date, peak, codes in peaks
        if "7" not in codes
    ]
    return _table(["date", "peak flow"], rows, {1: "ft3/s"})


def _grdc(text: str) -> Table:
    """GRDC day and month files. Its own calculated value goes before the provider's original."""
    if re.search(r"Data Set Content:.*LONG-TERM", text):
        raise InputError("this GRDC file holds long-term statistics. Use the day or month file.")
    (_, names), *body = _split(text, ";")
    monthly = re.search(r"Data Set Content:.*MONTHLY", text) is not None
    rows, doubted = [], 0
    for line, row in body:
        record = dict(zip((name.lower() for name in names), row, strict=False))
        values = [record.get(name, "") for name in ("value", "calculated", "original")]
        flag = record.get("flag", "").split(".")[0]
        if monthly and flag != "100":  # the flag is the share of the days that went into it
            values[1] = ""
        doubted += not monthly and flag == "99"
        given = [value for value in values if value and not value.startswith("-999")]
        rows.append((line, [row[0][:7] if monthly else row[0], given[0] if given else ""]))
    if doubted:
        warn(f"GRDC flags {counted(doubted, 'day')} as not recommended for use. They were read.")
    return _table(["date", "flow"], rows, {1: "m3/s"})


def _nrfa(text: str) -> Table:
    """UK National River Flow Archive: lines of metadata, then dates and values without names."""
    rows = [(n, [cell.strip('"') for cell in row]) for n, row in _split(text, ",")]
    about = {row[1].lower(): row[2] for _, row in rows if row[0] == "dataType" and len(row) > 2}
    data = [(n, row[:2]) for n, row in rows if row[0][:1].isdecimal()]
    units = {1: about["units"]} if "units" in about else {}
    return _table(["date", about.get("parameter", "value")], data, units)


def _camels_flow(text: str) -> Table:
    """CAMELS streamflow: gauge, year, month, day, ft³/s and a flag, without names."""
    rows = [(n, ["-".join(row[1:4]), *row[4:5]]) for n, row in _split(text, None)]
    return _table(["date", "flow"], rows, {1: "ft3/s"})


def _camels_forcing(text: str) -> Table:
    """CAMELS forcing: latitude, elevation and area, then a table with spaces and tabs mixed."""
    lines = text.replace("\t", " ").split("\n")
    return replace(find_table(split_text("\n".join(["", "", "", *lines[3:]]))), decimal=".")


_FORMATS: tuple[tuple[str, Callable[[str], Table]], ...] = (
    (r"^agency_cd\t.*\n\d+s\t", _usgs_rdb),
    (r"^[ZHN] ?\d{8,15} [\s\S]*^3 ?\d{8,15} *\d{4}", _watstore),
    (r"GRDC[\s\S]*^YYYY-MM(-DD)?;", _grdc),
    (r'^"?dataType"?,"?id"?,[\s\S]*^"?data"?,"?first"?,', _nrfa),
    (r"\A\s*\d{8} +\d{4} +\d\d? +\d\d? +-?[\d.]+ +[AMP]\S*\s*$", _camels_flow),
    (r"\A(\s*-?[\d.]+ *\n){3}Year Mnth Day Hr\s", _camels_forcing),
)
