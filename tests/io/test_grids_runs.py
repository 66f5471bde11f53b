"""Which files of climate models are joined, and what is taken from them. Values are invented."""

from functools import partial
from itertools import count

import numpy as np
import pandas as pd
import pytest

from climres import derive_changes
from tests.io.advice import follow, messages_of, reported
from tests.io.invented_netcdf import dataset, saved
from tests.support import outside, refused, said, write

PAST, FUTURE = 1981, 2041
WINDOWS = {"baseline": "1981-2000", "future": "2041-2060"}
FLAGS = ("--baseline", "1981-2000", "--future", "2041-2060")
RAIN = 3e-5
derive = partial(derive_changes, **WINDOWS)


@pytest.fixture
def run(tmp_path):
    """Save twenty years of a model's run. A variable is its values, or those and attributes."""
    numbers = count()

    def save(year, variables, *, axes=None, file_name=None, months=240, **about):
        described = {}
        for name, values in variables.items():
            values, attributes = values if isinstance(values, tuple) else (values, {})
            described[name] = values, {"units": "kg m-2 s-1" if name == "pr" else "K"} | attributes
        data = dataset(30 * np.arange(months) + 15, described, axes, **about)
        data["time"].attrs = {"units": f"days since {year}-01-01", "calendar": "360_day"}
        return saved(data, tmp_path / (file_name or f"file{next(numbers)}.nc"))

    return save


def cmip(experiment, **more):
    return {"source_id": "A", "variant_label": "r1i1p1f1", "experiment_id": experiment} | more


def climate(kelvin):
    return {"tas": kelvin, "pr": RAIN}


def warming(changes):
    """By scenario and model, where every month warms alike and precipitation is unchanged."""
    found = {}
    for change in changes:
        assert change.monthly("precip_change_pct") == pytest.approx(0, abs=1e-9)
        (found[change.scenario, change.climate_model],) = set(
            change.monthly("temp_change_c").round(6)
        )
    return found


def test_each_scenario_continues_the_history_of_its_own_family(run):
    files = [
        run(year, climate(kelvin), **cmip(experiment))
        for year, kelvin, experiment in [
            (PAST, 285, "esm-hist"),
            (PAST, 284, "historical"),
            (FUTURE, 287, "esm-ssp585"),
            (FUTURE, 287, "ssp585"),
        ]
    ]
    assert warming(derive(files)) == {("esm-ssp585", "A"): 2, ("ssp585", "A"): 3}
    with refused("no_historical_run"):
        derive(files[1:3])


def test_nex_gddp_names_its_runs_and_mislabels_its_mean(run):
    as_published = {
        "cell_methods": "area: mean time: maximum",
        "comment": "derived from downscaled tasmax & tasmin",
    }
    files = {
        (model, scenario): run(
            year, climate((kelvin, as_published)), cmip6_source_id=model, scenario=scenario
        )
        for model, scenario, year, kelvin in [
            ("A", "historical", PAST, 285),
            ("A", "ssp245", FUTURE, 287),
            ("B", "historical", PAST, 282),
            ("B", "ssp245", FUTURE, 285),
        ]
    }
    assert warming(derive(list(files.values()))) == {("ssp245", "A"): 2, ("ssp245", "B"): 3}
    with refused("no_historical_run", match="no historical run that 'B ssp245' continues"):
        derive([files["A", "historical"], files["B", "ssp245"]], name="ssp245")


@pytest.mark.parametrize(
    "difference",
    [
        {"source_id": "B"},
        {"variant_label": "r1i1p1f2"},
        {"driving_model_id": "G"},
        {"rcm_version_id": "v2"},
        {"CORDEX_domain": "EUR-44"},
        {"activity": "NEX-GDDP-CMIP6"},
    ],
)
def test_runs_that_differ_in_any_part_are_not_joined(run, difference):
    past = run(PAST, climate(285), **cmip("historical"))
    future = run(FUTURE, climate(287), **cmip("ssp245", **difference))
    with refused("no_historical_run"):
        derive([past, future])


def test_members_stay_apart_and_a_file_name_may_tell_them(run):
    files = [
        run(year, climate(kelvin), file_name=f"tas_Amon_A_{experiment}_{member}_gn_{year}.nc")
        for member, warmer in (("r1i1p1f1", 287), ("r2i1p1f1", 288))
        for experiment, year, kelvin in (("historical", PAST, 285), ("ssp245", FUTURE, warmer))
    ]
    assert warming(derive(files)) == {("ssp245", "A r1i1p1f1"): 2, ("ssp245", "A r2i1p1f1"): 3}


def test_files_that_name_nothing_need_a_name_and_get_a_warning(run):
    read = partial(derive, [run(PAST, climate(285)), run(FUTURE, climate(287))])
    assert warming(follow(read, "Set name to", name="warm")) == {("warm", ""): 2}
    assert said(reported(partial(read, name="warm")), "unnamed_model")


def test_different_grids_or_places_are_not_joined(run):
    here = {"lat": [10.0], "lon": [20.0]}
    past = run(PAST, climate(285), axes=here, **cmip("historical", grid_label="gn"))
    regridded = run(FUTURE, climate(287), axes=here, **cmip("ssp245", grid_label="gr"))
    with refused("different_places", match="several grids or regions"):
        derive([past, regridded])
    moved = run(FUTURE, climate(287), axes=here | {"lat": [11.0]}, **cmip("ssp245"))
    with refused("different_places", match=r"10 N, 20 E, but .* 11 N, 20 E"):
        derive([past, moved])


def test_files_may_disagree_only_outside_the_windows(run):
    files = [
        run(PAST, climate(285), **cmip("historical")),
        run(FUTURE, climate(287), months=252, file_name="early.nc", **cmip("rcp85")),
    ]
    after = run(2061, climate(288.5), **cmip("rcp85"))
    assert warming(derive([*files, after])) == {("rcp85", "A"): 2}
    inside = run(2060, climate(288.5), file_name="late.nc", **cmip("rcp85"))
    with refused("repeated_date", match=r"2060-01 is both 287 and 288.5, in .*early.*late"):
        derive([*files, inside])


def test_minimum_and_maximum_in_files_of_their_own(run, cli):
    """The maxima are those of a desert: above any monthly mean, and no false alarm."""
    point = {"lat": [30.0], "lon": [47.0]}
    files = {
        (name, year): run(year, {name: value}, axes=point, **cmip(experiment))
        for experiment, year, values in [
            ("historical", PAST, {"tasmin": 303, "tasmax": 321, "pr": RAIN}),
            ("ssp245", FUTURE, {"tasmin": 304, "tasmax": 324, "pr": RAIN}),
        ]
        for name, value in values.items()
    }
    assert warming(derive(list(files.values()))) == {("ssp245", "A"): 2}
    stderr = cli("deltas", *files.values(), *FLAGS).stderr
    assert "'tasmin' and 'tasmax', read as K; the cell at 30 N, 47 E; the mean of" in stderr

    future_mean = run(FUTURE, {"tas": 300}, axes=point, **cmip("ssp245"))
    assert warming(derive([*files.values(), future_mean])) == {("ssp245", "A"): 2}
    del files["tasmin", FUTURE]
    with refused("missing_file", match="both need tas, or else tasmin and tasmax"):
        derive(list(files.values()))


def test_snowfall_is_no_precipitation(run):
    snow = {"prsn": (RAIN, {"units": "kg m-2 s-1", "standard_name": "snowfall_flux"})}
    files = [
        run(PAST, {"tas": 285} | snow, **cmip("historical")),
        run(FUTURE, {"tas": 287} | snow, **cmip("ssp245")),
    ]
    changes = follow(partial(derive, files), "to leave the other as it is", only="temperature")
    assert warming(changes) == {("ssp245", "A"): 2}


@pytest.mark.parametrize(
    ("variables", "code", "message"),
    [
        (
            {"tas": (287, {"units": "degC"})},
            "impossible_temperature",
            r'"K"\. Correct the unit in the',
        ),
        ({"tas": 14}, "impossible_temperature", None),
        ({"pr": 2.6}, "impossible_depth", None),
        ({"pr": np.linspace(-RAIN, RAIN, 240)}, "negative_values", "anomalies"),
        (
            {"pr": np.where(np.arange(240) == 7, -5, RAIN)},
            "negative_values",
            "leave it empty in the file",
        ),
    ],
)
def test_impossible_model_values_are_refused_without_naming_a_setting(
    run, variables, code, message
):
    past = run(PAST, climate(285), **cmip("historical"))
    with refused(code, match=message) as refusal:
        derive([past, run(FUTURE, climate(287) | variables, **cmip("ssp245"))])
    assert "set " not in str(refusal.value).lower()


def test_slightly_negative_precipitation_is_noise(run):
    rain = np.where(np.arange(240) == 0, -1e-9, RAIN)
    past = run(PAST, climate(285), **cmip("historical"))
    (change,) = derive([past, run(FUTURE, {"tas": 287, "pr": rain}, **cmip("ssp245"))])
    assert change.monthly("precip_change_pct")[:2] == pytest.approx([-5, 0])


def test_no_level_of_a_file_is_taken_for_being_first(run):
    path = run(FUTURE, climate(287), axes={"level": [1, 2]}, **cmip("ssp245"))
    with refused("several_series", match=r"2 positions along 'level'.* a file of its own"):
        derive([path])


def test_a_table_keeps_regional_models_and_regions_apart(tmp_path):
    def table(column, past, future):
        lines = [f"model,{column},experiment,date,tas_K,pr_mm_day"]
        for experiment, year, kelvins in (("historical", PAST, past), ("rcp85", FUTURE, future)):
            for label, kelvin in kelvins.items():
                for month in pd.period_range(f"{year}-01", periods=240, freq="M"):
                    lines.append(f"G,{label},{experiment},{month},{kelvin},2")
        return [write(tmp_path / "means.csv", "\n".join(lines))]

    files = table("rcm", {"X": 285, "Y": 280}, {"Y": 283, "X": 287})
    assert warming(derive(files)) == {("rcp85", "G X"): 2, ("rcp85", "G Y"): 3}
    with refused("different_places", match="several grids or regions"):
        derive(table("region", {"north": 280}, {"south": 287}))


def test_published_files_raise_no_alarm():
    """HadGEM2-ES has a 360-day calendar, and starts each file in December."""
    files = sorted(outside("climate", "HadGEM2-ES").glob("*.nc"))
    assert messages_of(partial(derive, files, only="temperature", lat=35, lon=187.5)) == []
    files = sorted(outside("climate").glob("*CCSM4*.nc"))
    assert messages_of(partial(derive, files, lat=46.25, lon=11.25)) == []
