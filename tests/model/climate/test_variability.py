"""A temperature key never changes the rain, nor the reverse. All data are invented."""

import numpy as np
import pandas as pd
import pytest

import climres
from climres.api.studies import open_study
from climres.io.readers.changes import change_table
from climres.study.run import run_study
from tests.support import refused, save, weather, write

pytestmark = pytest.mark.usefixtures("warned")

RECORD = weather(years=45)
TEMP, PRECIP = "temp_variability_change_pct", "precip_variability_change_pct"
STUDY = """
[catchment]
area_km2 = 1000
latitude = 40
precipitation = { file = "weather.csv", column = "precip_mm" }
temperature = { file = "weather.csv", column = "temp_c" }
[model]
parameters = "parameters.toml"
"""


def future_of(folder, climate):
    save(folder / "weather.csv", **{name: RECORD[name].to_series() for name in RECORD})
    write(folder / "parameters.toml", 'model = "gr2m"\npet = "oudin"\nx1_mm = 400\nx2 = 0.9\n')
    outcome = run_study(open_study(write(folder / "study.toml", STUDY + climate)))
    return outcome.inflows.isel(run=-1, drop=True)


def from_python(_, key, percent):
    change = climres.Change("dry", 2, -20, **{key: percent})
    return climres.apply_change(RECORD, change, variability=True)


def from_a_what_if(folder, key, percent):
    keys = f"temp_change_c = 2\nprecip_change_pct = -20\n{key} = {percent}"
    return future_of(folder, f'[[climate.what_if]]\nname = "dry"\n{keys}')


def from_a_table(folder, key, percent):
    columns = {"scenario": "dry", "horizon": 2050, "month": range(1, 13)}
    columns |= {"temp_change_c": 2, "precip_change_pct": -20, key: percent}
    pd.DataFrame(columns).to_csv(folder / "changes.csv", index=False)
    return future_of(folder, '[climate]\ndeltas = "changes.csv"\nvariability = true')


def monthly_sd(forcing, name):
    return forcing[name].values.reshape(-1, 12).std(axis=0)


@pytest.mark.parametrize("source", [from_python, from_a_what_if, from_a_table])
def test_each_variability_changes_its_own_variable_alone(source, tmp_path):
    future = source(tmp_path, TEMP, 30)
    assert future["precip_mm"].values == pytest.approx(0.8 * RECORD["precip_mm"].values)
    assert monthly_sd(future, "temp_c") == pytest.approx(1.3 * monthly_sd(RECORD, "temp_c"))

    future = source(tmp_path, PRECIP, 10)
    assert future["temp_c"].values == pytest.approx(RECORD["temp_c"].values + 2)
    assert monthly_sd(future, "precip_mm") == pytest.approx(1.1 * monthly_sd(RECORD, "precip_mm"))


@pytest.mark.parametrize("source", [from_python, from_a_what_if])
def test_a_stated_zero_holds_only_its_own_deviation(source, tmp_path):
    recorded = monthly_sd(RECORD, "precip_mm")
    assert monthly_sd(source(tmp_path, TEMP, 0), "precip_mm") == pytest.approx(0.8 * recorded)
    assert monthly_sd(source(tmp_path, PRECIP, 0), "precip_mm") == pytest.approx(recorded)


@pytest.mark.parametrize(
    ("only", "changed", "kept"),
    [("temperature", "temp_c", "precip_mm"), ("precipitation", "precip_mm", "temp_c")],
)
def test_a_projection_of_one_variable_leaves_the_other_as_recorded(only, changed, kept, tmp_path):
    climate = '[climate]\nvariability = true\n[[climate.projection]]\nfiles = "weather.csv"\n'
    climate += f'name = "x"\nbaseline = "1981-2000"\nfuture = "2001-2020"\nonly = "{only}"'
    future = future_of(tmp_path, climate)
    assert future[kept].values == pytest.approx(RECORD[kept].values, rel=1e-14)
    assert not np.allclose(future[changed], RECORD[changed])


def test_a_written_table_keeps_apart_what_is_left_out_and_what_is_zero(tmp_path):
    changes = [
        climres.Change("a", 2, -20, temp_variability_change_pct=5, horizon=2050),
        climres.Change("b", 2, -20, precip_variability_change_pct=0, horizon=2050),
    ]
    table = change_table(changes)
    table.to_csv(tmp_path / "changes.csv", index=False)
    a, b = climres.read_changes(tmp_path / "changes.csv")
    assert (a.temp_variability_change_pct, a.precip_variability_change_pct) == ((5,) * 12, None)
    assert (b.temp_variability_change_pct, b.precip_variability_change_pct) == (None, (0,) * 12)

    table.loc[3, TEMP] = np.nan
    table.to_csv(tmp_path / "changes.csv", index=False)
    with refused("missing_value", match=f"line 5: '{TEMP}'"):
        climres.read_changes(tmp_path / "changes.csv")
