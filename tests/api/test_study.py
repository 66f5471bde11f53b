"""A study as an object gives what the same study gives as a file."""

import json
import pickle
import signal
import threading
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import climres
from climres import Change, Geometry, InputError, Parameters
from climres.api.study_object import Study, read_study
from climres.cli import main
from climres.core import progress
from climres.io.examples import write_example

MONTHS = pd.date_range("1990-10", periods=240, freq="MS")
SEASON = np.cos(2 * np.pi * (MONTHS.month.to_numpy() - 1) / 12)
RANDOM = np.random.default_rng(3)
RIVER = pd.Series(30 * (1 + 0.6 * SEASON) * RANDOM.lognormal(0, 0.4, 240), MONTHS, name="flow_hm3")
RAIN = pd.Series(80 * (1 + 0.5 * SEASON) * RANDOM.lognormal(0, 0.3, 240), MONTHS, name="precip_mm")
WARMTH = pd.Series(14 - 8 * SEASON + RANDOM.normal(0, 1, 240), MONTHS, name="temp_c")
DAYS = pd.date_range("1990-10-01", "1993-09-30")
DAILY = pd.Series(RANDOM.lognormal(2, 0.4, DAYS.size), DAYS)

TEXT = """
# Surveyed by the district.
[reservoir]
inflow = "river.csv"
capacity_af = 200000  # at the spillway's crest

[[demand]]  # served first
name = "St. Mary town"
annual_hm3 = 200

[[demand]]
name = "farms"
annual_hm3 = 120
"""
PLANNING = """
[[stage]]
name = "alert"
trigger_hm3 = 90
ration = { farms = 0.7 }

[[climate.what_if]]
name = "drier"
flow_change_pct = -15
horizon = 2050

[[target]]
purpose = "farms"
at_least = 0.95

[uncertainty]
traces = 20

[timeline]
this_year = 2027

[[option]]
name = "wells"
new_supply_hm3 = { farms = 60 }
capital_cost = 15e6
life_years = 25

[economics]
discount_rate_pct = 5

[report]
formats = "xlsx"
"""


@pytest.fixture
def file(tmp_path, monkeypatch):
    (tmp_path / "dam").mkdir()
    monkeypatch.chdir(tmp_path)
    RIVER.to_csv("dam/river.csv", index_label="date")
    Path("dam/study.toml").write_text(TEXT)
    return Path("dam/study.toml")


def dam(inflow=RIVER, **keys):
    reservoir = {"inflow": inflow, "capacity_hm3": 250, **keys}
    return {"reservoir": reservoir, "demand": [{"name": "town", "annual_hm3": 300}]}


def inflow_of(given):
    return Study(dam(given))._open().inputs.inflow_hm3


def assert_same(one, other):
    assert list(one.tables) == list(other.tables)
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True)


def test_a_dict_with_a_series_plans_as_its_file_does(file):
    file.write_text(TEXT + PLANNING)
    keys = tomllib.loads(TEXT + PLANNING)
    keys["reservoir"]["inflow"] = RIVER
    results, of_file = climres.assess(keys | {"name": "dam"}), climres.assess(file)
    assert {"stages", "packages", "timeline"} <= set(results.tables)
    assert_same(results, of_file)
    assert results.findings == of_file.findings
    assert results.write("out").is_file()
    run = json.loads(Path("out/run.json").read_text(encoding="utf-8"))
    assert [(name, len(sha)) for name, sha in run["inputs"].items()] == [
        ("reservoir.inflow (given in Python)", 64)
    ]


def test_a_daily_system_from_objects_is_that_from_files(file):
    DAILY.rename("flow (m3/s)").to_csv("days.csv", index_label="date")
    Path("survey.csv").write_text("volume_hm3,area_km2\n0,0\n40,5\n90,8\n")

    def system(inflow, survey):
        lake = {"name": "lake", "capacity_hm3": 80, "evaporation_mm": 90}
        demand = {"name": "town", "node": "lake", "annual_hm3": 240}
        nodes = [lake | {"inflow": inflow, "geometry": survey}]
        return climres.assess({"system": {"node": nodes, "demand": [demand]}})

    survey = Geometry([0, 40, 90], [0, 5, 8])
    assert_same(system({"file": DAILY, "unit": "m3/s"}, survey), system("days.csv", "survey.csv"))


def test_weather_parameters_and_changes_as_objects_give_the_steps_flows(file):
    parameters = Parameters("gr2m", "oudin", {"x1_mm": 300, "x2": 0.9})
    change = Change("A2", 2, -10, horizon=2050)
    table = pd.concat([RAIN, WARMTH], axis=1)
    stations = [{"file": RAIN, "weight": 0.5}, {"file": table, "weight": 0.5}]
    catchment = {"area_km2": 1000, "latitude": 38, "precipitation": stations}
    study = Study(
        {
            "catchment": catchment | {"temperature": table.rename_axis("time").to_xarray()},
            "model": {"parameters": parameters},
            "climate": {"deltas": [change]},
        }
    )
    results = climres.assess(study)
    forcing = climres.apply_change(climres.make_forcing(RAIN, WARMTH, latitude=38), change)
    expected = climres.simulate(forcing, parameters)["flow_mm"]
    np.testing.assert_allclose(
        results.inflows.sel(scenario="A2-2050").squeeze()[-120:], expected[-120:]
    )
    assert_same(results, climres.assess(study.write("saved/basin.toml")))


def labelled(series, unit, name=None):
    series = series.rename(name)
    series.attrs["units"] = unit
    return series


@pytest.mark.parametrize(
    "given",
    [
        RIVER,
        RIVER.round(3),
        RIVER.to_period(),
        RIVER.to_frame(),
        RIVER.reindex(pd.date_range("1989-01", "2012-01", freq="MS")),
        labelled(RIVER, "m3 s-1", "flow_hm3"),
        labelled(RIVER * 800, "acre-ft", 17001),
        labelled(RIVER * 1e3, "1000 m3", 'Q, "upper"'),
        labelled(DAILY, "ft³/s", "Değirmen"),
        labelled(DAILY.tz_localize("Europe/Istanbul"), "ML/day"),
        labelled(DAILY.tz_localize("UTC").asfreq("6h").ffill()["1990":"1992"], "m3/s"),
        DAILY.rename_axis("time").to_xarray().assign_attrs(units="m**3 s**-1"),
    ],
)
def test_an_object_is_read_as_read_series_reads_it(given):
    expected = climres.read_series(given, "flow")
    pd.testing.assert_series_equal(inflow_of(given), expected, check_exact=True)


def test_peaks_go_by_year_or_without():
    peaks = pd.Series(RANDOM.gumbel(300, 90, 40), range(1970, 2010))
    for given, first in ((peaks, 1970), (peaks.reset_index(drop=True), 1)):
        study = Study({"flood": {"peaks": {"file": given, "unit": "m3/s"}}})
        ((_, read),) = study._open().inputs.files.peaks
        assert (read.values.tolist(), read.values.index[0]) == (peaks.tolist(), first)


@pytest.mark.parametrize(
    ("given", "code"),
    [
        (RIVER.rename(None), "missing_unit"),
        (RIVER.reset_index(drop=True), "no_dates"),
        (RIVER.drop(MONTHS[50]), "gap_in_record"),
        (RIVER.rename_axis("time").to_xarray().convert_calendar("noleap"), "model_calendar"),
        (RIVER.to_numpy(), "wrong_type"),
    ],
)
def test_a_bad_object_is_refused_by_its_key(given, code):
    with pytest.raises(InputError, match=r"^reservoir\.inflow") as refusal:
        inflow_of(given)
    assert refusal.value.message.code == code


def share_of_rain(precip_mm, share):
    return share * precip_mm


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({"reservoir.inflow": RIVER.to_numpy()}, "Series with dates"),
        ({"reservoir.inflow": {"series": RIVER, "unit": "hm3"}}, "under the key file"),
        ({"reservoir.inflow": RIVER.rename(None)}, '{"file": series, "unit"'),
        ({"reservoir": climres.Reservoir(capacity_hm3=9)}, "takes no Reservoir"),
        ({"model": climres.Model("rain", share_of_rain, {"share": (0, 1)})}, '{"name": model}'),
        ({"model.name": share_of_rain}, "climres.Model"),
        ({"demand.annual_hm3": 9}, "town.annual_hm3"),
    ],
)
def test_a_slip_in_python_is_told_what_to_write(file, changes, advice):
    with pytest.raises(InputError, match=advice):
        read_study(file).replace(changes)._open()


def test_a_study_keeps_its_own_copy_and_its_folder(file, monkeypatch):
    river = RIVER.copy()
    keys = dam(river, evaporation_mm=np.arange(12), full_area_km2=np.float32(9))
    keys["future"] = {"capacity_hm3": {2050: np.int64(200)}}
    study, on_disk = Study(keys), Study(dam(Path("dam/river.csv")))
    river[:] = 0
    keys["demand"].clear()
    study["demand"].clear()
    monkeypatch.chdir("dam")
    for kept in (study, on_disk, pickle.loads(pickle.dumps(study))):
        assert kept._open().inputs.inflow_hm3.tolist() == RIVER.tolist()
        assert kept["demand.town.annual_hm3"] == 300
    assert pickle.loads(pickle.dumps(study)) == study != on_disk


def test_a_dict_is_refused_in_the_words_for_a_file(file):
    file.write_text(text := TEXT.replace("capacity_af", "capacty_af"))
    with pytest.raises(InputError) as of_file:
        read_study(file)
    with pytest.raises(InputError) as of_dict:
        Study(tomllib.loads(text))
    assert str(of_file.value) == f"{file}: {of_dict.value}"


def test_replace_reaches_every_kind_of_place(file):
    study = read_study(file)
    changed = study.replace(
        {
            "reservoir.capacity_hm3": 450,
            "reservoir.inflow.fill_gaps": True,
            "demand.St. Mary town.annual_af": 1000,
            "demand[2]": None,
            "demand.mill no. 2": {"annual_hm3": 5},
            "policy.cut": {},
            "policy.1.scale.St. Mary town": 0.9,
            "future.capacity_hm3.2050": 400,
            "stress_test.temp_change_c": None,
        }
    )
    inflow = {"file": "dam/river.csv", "fill_gaps": True}
    assert changed == Study(
        {
            "reservoir": {"inflow": inflow, "capacity_hm3": 450},
            "demand": [
                {"name": "St. Mary town", "annual_af": 1000},
                {"name": "mill no. 2", "annual_hm3": 5},
            ],
            "policy": [{"name": "cut", "scale": {"St. Mary town": 0.9}}],
            "future": {"capacity_hm3": {2050: 400}},
        }
    )
    assert study == read_study(file)
    assert study["reservoir.capacity_hm3"] == pytest.approx(200_000 * 43_560 * 0.3048**3 / 1e6)
    assert study["reservoir.seepage_pct"] is None
    later = changed.replace({"future.capacity_km3.2080": 0.3})
    assert later["future.capacity_hm3"] == {"2050": 400, "2080": 300}


@pytest.mark.parametrize(
    ("key", "value", "said"),
    [
        ("reservoir.capacty_hm3", None, "Did you mean 'capacity_hm3'"),
        ("resevoir.capacity_hm3", 1, "Did you mean 'reservoir'"),
        ("demand.frams.annual_hm3", 1, "Did you mean 'farms'"),
        ("demand.frams.series", {"file": "a.csv"}, "Did you mean 'farms'"),
        ("demand[0].annual_hm3", 1, "counted from 1"),
        ("reservoir.capacity_hm3.2050", 1, "no parts"),
        ("reservoir.capacity_km2", 1, "unit of area"),
        ("demand.farms.annual_hm3", "much", "must be a number"),
    ],
)
def test_replace_refuses_what_leads_nowhere(file, key, value, said):
    with pytest.raises(InputError, match=said):
        read_study(file).replace({key: value})


def test_a_written_study_runs_from_another_folder_with_its_comments(file):
    changes = {"reservoir.capacity_af": 150_000, "report.formats": ("xlsx",)}
    changes |= {"demand.farms": {"series": RIVER.rename("demand_hm3") / 3}}
    changes |= {"demand.mill": {"annual_hm3": 4}}
    study = read_study(file).replace(changes)
    path = study.write("other/taller.toml")
    text = path.read_text()
    assert '"../dam/river.csv"' in text
    assert all(words in text for words in ("# Surveyed", "150000  # at the", "# served first"))
    with pytest.raises(SystemExit, match="0"):
        main(["assess", str(path)])
    climres.assess(study).write("direct")
    assert Path("direct/indices.csv").read_text() == Path("other/results/indices.csv").read_text()
    assert "study.toml" not in json.loads(Path("direct/run.json").read_bytes())["inputs"]


def test_writing_replaces_nothing_but_a_study(file):
    theirs = {"a-reservoir-inflow.csv": "mine", "fit.toml": 'model = "gr2m"\npet = "oudin"'}
    for name, text in theirs.items():
        Path(name).write_text(text)
    study = Study(dam())
    for name in theirs:
        with pytest.raises(InputError):
            study.write(name)
    study.write("a.toml")
    study.write("a.toml")
    assert {name: Path(name).read_text() for name in theirs} == theirs
    assert {p.name for p in Path().iterdir()} == {
        *theirs,
        "dam",
        "a.toml",
        "a-reservoir-inflow-2.csv",
    }


def test_results_spare_the_inputs_of_a_dict(file):
    Path("dam/river.csv").rename("dam/indices.csv")
    with pytest.raises(InputError, match="would overwrite an input"):
        climres.assess(dam("dam/indices.csv")).write("dam")


def test_a_study_shows_itself():
    study = Study(dam() | {"name": "<b>&"})
    assert repr(study) == "<Study '<b>&': reservoir, demand (1)>"
    page = study._repr_html_()
    assert "<b>&<" not in page
    assert all(text in page for text in ("&lt;b&gt;&amp;", "demand.town.annual_hm3", "240 rows"))


def test_progress_is_told_at_the_ends_and_once_a_second(monkeypatch):
    heard, clock = [], [0.0]
    with monkeypatch.context() as patch:
        patch.setattr(progress.time, "monotonic", lambda: clock[0])
        with progress.now_and_then(lambda task, share: heard.append(share)):
            for _ in progress.tracked("task", range(4096)):
                clock[0] += 1 / 1024
    assert heard == [0, 0.25, 0.5, 0.75, 1]


WEATHER = {"precipitation": RAIN, "temperature": WARMTH, "flow": RIVER}
BASIN = {"catchment": {"area_km2": 1000, "latitude": 38} | WEATHER}


def refuse():
    raise RuntimeError("enough")


def press_ctrl_c():
    """A process that was started in the background ignores the signal, unless told otherwise."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        signal.raise_signal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize(
    ("cancel", "stop"),
    [(refuse, RuntimeError), (press_ctrl_c, KeyboardInterrupt)],
)
@pytest.mark.parametrize(
    ("task", "keys"),
    [
        ("Fitting", BASIN),
        *(
            ("Fitting", BASIN | {"calibration": {"search": "spotpy", "algorithm": algorithm}})
            for algorithm in ("sceua", "dds", "dream")
        ),
        ("Running the ensemble", dam() | {"uncertainty": {"traces": 8000}}),
    ],
)
def test_a_cancelled_run_stops_at_once_and_leaves_no_thread(task, keys, cancel, stop, monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_S", 0)
    shares, before = [], set(threading.enumerate())

    def listen(name, share):
        if name.startswith(task):
            shares.append(share)
            if len(shares) == 3:
                cancel()

    with pytest.raises(stop) as held:  # a notebook holds on to the traceback too
        climres.assess(keys, progress=listen, workers=2)
    assert len(shares) == 3
    assert shares[-1] < 1
    assert set(threading.enumerate()) <= before, held


def test_a_users_model_passes_through_but_is_not_written(file):
    model = climres.Model("share", lambda precip_mm, pet_mm, k: k * precip_mm, {"k": (0, 1)})
    study = Study(BASIN).replace({"model.name": model})
    assert study["model.name"] is model
    with pytest.raises(InputError, match=r"model\.name: a study file cannot hold"):
        study.write("own/study.toml")
    assert not Path("own").exists()


def test_a_capacity_takes_the_place_of_a_full_level_and_back(tmp_path):
    study = climres.read_study(write_example("town-supply", tmp_path))
    taller = study.replace({"reservoir.capacity_hm3": 70})
    assert (taller["reservoir.full_level_m"], taller["reservoir.min_level_m"]) == (None, 195)
    assert taller.replace({"reservoir.full_level_ft": 700})["reservoir.capacity_hm3"] is None
