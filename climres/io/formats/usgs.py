"""The US Geological Survey's RDB and WATSTORE files."""

import re

from climres.errors import InputError, counted, listing, warn
from climres.io.formats.rows import agency_table, split_lines
from climres.io.text.numbers import is_number
from climres.io.text.table import Table

RDB = r"^agency_cd\t.*\n\d+s\t"
WATSTORE = r"^[ZHN] ?\d{8,15} [\s\S]*^3 ?\d{8,15} *\d{4}"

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


def read_rdb(text: str) -> Table:
    """USGS daily or instantaneous values, monthly statistics, or annual peaks."""
    (_, names), *body = split_lines(text, "\t")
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
        return agency_table(["date", title], means, {1: unit} if unit not in ("", "in") else {})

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

    return agency_table(titles, [(n, dated(record)) for n, record in records], units)


def read_watstore(text: str) -> Table:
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
    return agency_table(["date", "peak flow"], rows, {1: "ft3/s"})
