"""Tiny invented studies, and the means to change one key in them and see what follows."""

import copy
import functools
import json
import re
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from climres.core.messages import Message
from climres.features import StudyKeys
from climres.io.settings import validated
from climres.study.results.tables import tables
from climres.study.run import prepare, run_study
from tests.io import invented_atlas
from tests.support import monthly, refused, said, save, weather, write

ECHOED = {"allowed_risk", "target"}
"""Columns that only repeat a key, and so do not show that it acts."""


def changed(study, key, value):
    """A copy of `study` with one key set, or removed if `value` is None.

    In a list of tables, `node.share` is that of the first, and `node[2].share` of the second.
    """
    study = table = copy.deepcopy(study)
    *sections, last = key.split(".")
    for section in sections:
        name, number = re.fullmatch(r"(\w+)(?:\[(\d+)\])?", section).groups()
        if isinstance(table.get(name), str):
            table[name] = {"file": table[name]}
        table = table.setdefault(name, {})
        if isinstance(table, list):
            table = table[int(number or 1) - 1]
    if value is None:
        del table[last]
    else:
        table[last] = value
    return study


def varied(study, changes):
    for key, value in changes.items():
        study = changed(study, key, value)
    return study


def opened(study):
    return prepare(
        validated(StudyKeys, {"name": "invented"} | study, folder()), folder() / "study.toml"
    )


class Result(NamedTuple):
    numbers: dict[str, np.ndarray]
    messages: list[Message]

    def differs_from(self, other):
        if self.numbers.keys() != other.numbers.keys():
            return True
        for name, values in self.numbers.items():
            others = other.numbers[name]
            if values.shape != others.shape or not np.allclose(values, others, 1e-9, 1e-12, True):
                return True
        return False


def run(study):
    return _run(json.dumps(study))


@functools.cache
def _run(text):
    outcome = run_study(opened(json.loads(text)))
    results = tables(outcome) | {"operations": outcome.operations}
    for feature in outcome.results:
        results |= feature.files | {f"series of {type(feature).__name__}": feature.series}
    numbers = {}
    for name, result in results.items():
        if isinstance(result, pd.DataFrame | xr.Dataset):
            for column, values in result.items():
                if values.dtype.kind in "biuf" and column not in ECHOED:
                    numbers[f"{name}: {column}"] = values.to_numpy().astype(float)
    return Result(numbers, outcome.messages)


def check_acts(study, key, value):
    before, after = run(study), run(changed(study, key, value))
    assert after.differs_from(before)
    name = key.rpartition(".")[2]
    assert not [m for m in said(after, "unused_key") if re.search(rf"\b{name}\b", _named(m))]


def _named(unused):
    """The keys that a warning calls unused. It is about the first of them."""
    return f"{unused.key} {unused.values.get('keys', '')}"


def check_unused(study, key, value, reason):
    """One warning names the key and the reason; and it is true, for no number changes."""
    before, after = run(study), run(changed(study, key, value))
    earlier = {message.text for message in before.messages}
    (warning,) = [m for m in after.messages if m.text not in earlier and reason in m.text]
    sections = re.findall(r"[a-z]\w*", key)
    assert warning.code == "unused_key"
    assert warning.key.startswith(sections[0])
    assert sections[-1] in _named(warning)
    assert not after.differs_from(before)


def check_refused(study, key, value, code, words):
    """`words` is a pattern for the names, numbers or remedy that the refusal must give."""
    opened(study)
    with refused(code, match=words):
        opened(changed(study, key, value))


def each(cases):
    """Parametrize a test by rows that begin with a study and a key."""
    return pytest.mark.parametrize("case", cases, ids=[case[1] for case in cases])


@functools.cache
def _temporary_folder():
    temporary = tempfile.TemporaryDirectory()
    for write_files in (_write_weather, _write_flows, _write_tables):
        write_files(Path(temporary.name))
    return temporary


def folder():
    return Path(_temporary_folder().name)


CLIMATE = weather(years=12)  # from October 1980 to September 1992
PRECIP, TEMP = CLIMATE["precip_mm"].to_series(), CLIMATE["temp_c"].to_series()
FLOW = 0.4 * PRECIP.ewm(halflife=1).mean()  # about 360 hm³ a year, or mm on 1,000 km²


def _write_weather(to):
    write(to / "study.toml", "# The studies are dictionaries. This file only stands for them.\n")
    save(to / "weather.csv", precip_mm=PRECIP, temp_c=TEMP)
    other = weather(years=12, seed=1)
    save(to / "other.csv", **{name: other[name].to_series() for name in other})
    save(to / "moved.csv", precip_mm=PRECIP * np.where(np.arange(PRECIP.size) < 72, 1, 1.4))
    save(to / "pan.csv", evaporation_mm=30 * np.exp(0.07 * TEMP))
    write(to / "gr2m.toml", 'model = "gr2m"\npet = "oudin"\nx1_mm = 300\nx2 = 0.95\n')
    write(to / "wetter.toml", 'model = "gr2m"\npet = "oudin"\nx1_mm = 200\nx2 = 1.05\n')
    write(to / "exponential.toml", 'model = "gr2m"\npet = "exponential"\nx1_mm = 300\nx2 = 1\n')

    long = weather(years=62, seed=2)
    runs = [
        pd.DataFrame({"temp_c": long["temp_c"].to_series() + rise * np.arange(744) / 744})
        .assign(precip_mm=long["precip_mm"].to_series(), experiment=experiment)
        .rename_axis("month")
        for experiment, rise in (("low", 1), ("high", 3))
    ]
    pd.concat(runs).to_csv(to / "models.csv", date_format="%Y-%m")
    runs[1].to_csv(to / "model.csv", date_format="%Y-%m")
    save(to / "inflows.csv", gcm_a=0.4 * long["precip_mm"].to_series())
    axes = {"time": long["time"].values, "lat": [44.0, 46.0], "lon": [10.0, 12.0]}
    cells = np.random.default_rng(3).uniform(0.8, 1.2, (2, 744, 2, 2))
    tas = long["temp_c"].values[:, None, None] + cells[0]
    pr = long["precip_mm"].values[:, None, None] * cells[1]
    grid = xr.Dataset(
        {"tas": (list(axes), tas, {"units": "degC"}), "pr": (list(axes), pr, {"units": "mm"})}, axes
    )
    grid.to_netcdf(to / "grid.nc")
    invented_atlas.write_model(to / "atlas", "A")
    invented_atlas.write_outlines(to / "atlas")
    grid.isel(lat=0, lon=0, drop=True).to_netcdf(to / "site.nc")


def _write_flows(to):
    save(to / "flow.csv", flow_hm3=FLOW)
    save(to / "less.csv", flow_hm3=0.7 * FLOW.sample(frac=1, random_state=0).set_axis(FLOW.index))
    save(to / "two.csv", a_hm3=FLOW, b_hm3=0.8 * FLOW)
    rain = pd.read_csv(to / "weather.csv").iloc[24:]
    rain.to_csv(to / "short_rain.csv", index=False)
    save(to / "depth.csv", flow_mm=FLOW)
    save(to / "storage.csv", storage_hm3=40 + FLOW)
    save(to / "marked.csv", flow_hm3=FLOW.mask(FLOW.index == "1985-01-01", 77.0))
    save(to / "gap.csv", flow_hm3=FLOW.mask(FLOW.index == "1985-01-01"))
    sites = [pd.DataFrame({"site": s, "flow_hm3": f * FLOW}) for s, f in (("a", 1), ("b", 0.8))]
    pd.concat(sites).to_csv(to / "sites.csv", index_label="month", date_format="%Y-%m")
    with pd.ExcelWriter(to / "book.xlsx") as book:
        for sheet, factor in (("a", 1), ("b", 0.8)):
            (factor * FLOW).rename("flow_hm3").to_excel(book, sheet_name=sheet)

    rows = "".join(f"{month:%Y-%m};{flow:.3f}\n" for month, flow in FLOW.items())
    write(to / "points.csv", f"month;flow_hm3\n{rows}")
    write(to / "two_headers.csv", f"month;flow_hm3\nmonth;flow_m3s\n{rows.replace('.', ',')}")
    ends = FLOW.index + pd.offsets.MonthBegin()
    pd.DataFrame({"to": ends, "flow_hm3": FLOW}).to_csv(to / "two_dates.csv", index_label="from")
    # Each of the two names is the other's in a second encoding.
    rows = "".join(f"{month:%Y-%m},{flow:.2f},{flow / 2:.2f}\n" for month, flow in FLOW.items())
    (to / "legacy.csv").write_bytes(b"month,Q\xe4,Q\x84\n" + rows.encode())
    rows = "".join(f"{month:%m/%m/%Y},{flow:.2f}\n" for month, flow in FLOW.items())
    rows = rows.replace("01/01/1985", "01/02/1985").replace("02/02/1985", "02/01/1985")
    write(to / "slashes.csv", f"date,flow_hm3\n{rows}")
    names = ["Oct", "Nov", "Dec", "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep"]
    years = pd.DataFrame(FLOW.to_numpy().reshape(-1, 12).round(2), range(1981, 1993), names)
    years.to_csv(to / "years.csv", index_label="year")

    days = pd.date_range("1980-10-01", "1983-03-31")
    daily = pd.Series(np.random.default_rng(4).gamma(2, 0.5, days.size), days, name="flow_hm3")
    daily.to_csv(to / "days.csv", index_label="date")
    daily.drop(days[400]).to_csv(to / "days_gap.csv", index_label="date")
    for name, seed in (("peaks.csv", 5), ("peaks_2.csv", 6)):
        peaks = np.random.default_rng(seed).gumbel(500, 150, 30).round()
        pd.DataFrame({"year": range(1961, 1991), "peak_m3s": peaks}).to_csv(to / name, index=False)


def _write_tables(to):
    for name, wider in (("lake.csv", 1), ("wide.csv", 2)):
        volume = np.array([0, 10, 30, 70, 120, 200, 400])
        area = wider * np.array([0, 1.5, 2.5, 5, 6, 9, 14])
        survey = {"volume_hm3": volume, "area_km2": area, "elevation_m": 100 + 3 * volume**0.5}
        pd.DataFrame(survey).to_csv(to / name, index=False)
    pd.DataFrame(survey).drop(columns="elevation_m").to_csv(to / "areas.csv", index=False)

    rows = [
        (scenario, horizon, month, warming, -5 * warming, 10, 10)
        for scenario, horizon, warming in (("a", 2030, 1), ("a", 2050, 2), ("b", 2050, 3))
        for month in range(1, 13)
    ]
    columns = ["scenario", "horizon", "month", "temp_change_c", "precip_change_pct"]
    columns += ["temp_variability_change_pct", "precip_variability_change_pct"]
    changes = pd.DataFrame(rows, columns=columns)
    changes.to_csv(to / "changes.csv", index=False)
    changes.iloc[:12, :5].assign(scenario="c").to_csv(to / "means.csv", index=False)

    for name, mean in (("statistics.csv", 12), ("statistics_2.csv", 9)):
        months = [*monthly(range(12), "2000-01").index.strftime("%B"), "Annual"]
        statistics = {"month": months, "mean_m3s": mean, "sd_m3s": [*[4] * 12, 2]}
        statistics |= {"skewness": 0.8, "correlation_with_next": 0.3}
        pd.DataFrame(statistics).to_csv(to / name, index=False)


CATCHMENT = {
    "area_km2": 1000,
    "latitude": 45,
    "precipitation": "weather.csv",
    "temperature": "weather.csv",
}
SHORT_GAUGE = ["weather.csv", "short_rain.csv"]
GIVEN = {"catchment": CATCHMENT, "model": {"parameters": "gr2m.toml"}}
"""A catchment with a parameter file."""
FITTED = {
    "catchment": CATCHMENT | {"flow": "flow.csv"},
    "model": {"name": "gr2m", "snow": False},
    "calibration": {"algorithm": "dds", "max_runs": 100, "dry_years": False, "sensitivity": False},
}
DRY = {"name": "dry", "temp_change_c": 2, "precip_change_pct": -15, "horizon": 2050}
TOWN = {"name": "town", "annual_hm3": 330}
DAM = {"reservoir": {"inflow": "flow.csv", "capacity_hm3": 60}, "demand": [TOWN]}
"""A reservoir on a record, which fails now and then."""
LAKE = {"capacity_hm3": 60, "geometry": "lake.csv", "evaporation_mm": 90}
PRESENT = GIVEN | {"reservoir": LAKE, "demand": [TOWN]}
CHAIN = PRESENT | {"climate": {"what_if": [DRY]}}
"""Catchment, future and reservoir."""
SEASONAL_SHARES = [0, 0, 0, 0.1, 0.1, 0.2, 0.2, 0.2, 0.1, 0.1, 0, 0]
