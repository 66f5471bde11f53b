"""pandas and xarray objects pass the checks that files do."""

import contextlib
import inspect
from functools import partial

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import climres
from climres import Change, Demand, Geometry, InputError, Parameters, Reservoir
from climres.core.errors import collect_warnings
from climres.io.validation.objects import monthly_array
from tests.support import has, refused, said, weather

FORCING = weather(10)
RAIN, TEMP = (FORCING[name].to_series() for name in ("precip_mm", "temp_c"))
GR2M = Parameters("gr2m", "oudin", {"x1_mm": 380, "x2": 0.9})
FLOW = RAIN.rename(None) / 3
PEAKS = stats.gumbel_r(400, 130).ppf((np.arange(40) + 0.5) / 40).round()


def tagged(series, units):
    return xr.DataArray(series.to_numpy(), [("time", series.index)], attrs={"units": units})


UNITS = {
    "precipitation": {
        "mm": lambda mm, days: mm,
        "0.1 mm": lambda mm, days: 10 * mm,
        "in": lambda mm, days: mm / 25.4,
        "m": lambda mm, days: mm / 1000,
        "mm/day": lambda mm, days: mm / days,
        "kg m-2 s-1": lambda mm, days: mm / days / 86400,
    },
    "temperature": {
        "degC": lambda c, days: c,
        "K": lambda c, days: c + 273.15,
        "degF": lambda c, days: 1.8 * c + 32,
    },
    "flow": {
        "hm3": lambda hm3, days: hm3,
        "m3 s-1": lambda hm3, days: hm3 / 0.0864 / days,
        "cfs": lambda hm3, days: hm3 / 0.0864 / days / 0.3048**3,
        "acre-feet": lambda hm3, days: hm3 * 1e6 / (43560 * 0.3048**3),
        "l/s": lambda hm3, days: hm3 * 1000 / 0.0864 / days,
    },
}
TRUTH = {"precipitation": RAIN, "temperature": TEMP, "flow": FLOW}
ZONES = [None, "Europe/Brussels", "Europe/London", "Asia/Kolkata", "America/Denver", "Asia/Tokyo"]


@settings(max_examples=120)
@given(data=st.data())
def test_one_series_gives_the_same_numbers_as_a_file_as_pandas_and_as_xarray(
    data, tmp_path_factory
):
    kind = data.draw(st.sampled_from(list(UNITS)))
    unit = data.draw(st.sampled_from(list(UNITS[kind])))
    calendar = data.draw(st.sampled_from(["standard", "standard", "noleap", "360_day"]))
    zone = data.draw(st.sampled_from(ZONES if calendar == "standard" else [None]))
    day, truth = data.draw(st.sampled_from([1, 15, 28])), TRUTH[kind].iloc[:36]
    order = np.random.default_rng(data.draw(st.integers(0, 9))).permutation(truth.size)
    if calendar == "standard":
        time = (truth.index + pd.Timedelta(days=day - 1)).tz_localize(zone)
        time = time.tz_convert("UTC") if zone and data.draw(st.booleans()) else time
    else:
        first = f"1980-10-{day:02d}"
        months = xr.date_range(first[:7], periods=36, freq="MS", calendar=calendar, use_cftime=True)
        time = xr.CFTimeIndex([month.replace(day=day) for month in months])
    days = (truth.index if calendar == "standard" else time).days_in_month
    series = pd.Series(UNITS[kind][unit](truth.to_numpy(), np.asarray(days)), time).iloc[order]
    series.attrs["units"] = unit
    array = series.rename_axis("time").to_xarray().assign_attrs(units=unit)

    path = tmp_path_factory.mktemp("series") / "series"
    if calendar == "standard":
        series.rename("value").to_csv(path, index_label="date")
    else:
        array.to_dataset(name="value").to_netcdf(path)
    ways = (
        lambda: climres.read_series(path, kind, column="value", unit=unit),
        lambda: climres.read_series(series, kind),
        lambda: monthly_array(series, kind, "series").to_series(),
        lambda: monthly_array(array, kind, "series").to_series(),
    )
    for way in ways:
        with collect_warnings():
            pd.testing.assert_series_equal(way(), truth, check_names=False, check_freq=False)


def test_a_units_attribute_is_converted_in_every_step():
    flux = tagged(RAIN / RAIN.index.days_in_month / 86400, "kg m-2 s-1")
    kelvin = tagged(TEMP + 273.15, "K")
    xr.testing.assert_allclose(climres.make_forcing(flux, kelvin, latitude=45), FORCING)
    raw = xr.Dataset({"precip_mm": flux, "temp_c": kelvin}, attrs={"latitude": 45})
    xr.testing.assert_allclose(climres.simulate(raw, GR2M), climres.simulate(FORCING, GR2M))
    warm = Change("warm", 3)
    xr.testing.assert_allclose(climres.apply_change(raw, warm), climres.apply_change(FORCING, warm))
    discharge = tagged(FLOW / 0.0864 / FLOW.index.days_in_month, "m3 s-1")
    for step in (
        lambda flow: climres.operate(flow, Reservoir(60), [Demand("a", 250)]).storage_hm3,
        lambda flow: climres.find_yield(flow, Reservoir(60)),
        lambda flow: climres.find_storage(flow, 200),
        lambda flow: climres.gould_matrix(flow, Reservoir(60), 200).transition,
        lambda flow: climres.generate_flows(flow, traces=2, years=2),
    ):
        np.testing.assert_allclose(step(discharge), step(FLOW), rtol=1e-6)


def test_values_without_a_unit_get_the_range_checks_and_their_advice_works():
    with refused("impossible_temperature", match=r'in kelvin, give it attrs\["units"\] = "K"'):
        climres.make_forcing(RAIN, TEMP + 273.15)


def test_a_label_that_arithmetic_left_behind_is_not_applied_twice(warned):
    stale = tagged(TEMP, "K")
    xr.testing.assert_allclose(climres.make_forcing(RAIN, stale, latitude=45), FORCING)
    assert has(said(warned, "stale_unit"), "in K")


def test_a_depth_is_no_volume(warned):
    with refused("wrong_unit", match="in mm, where hm3 are needed"):
        climres.find_yield(tagged(FLOW, "mm"), Reservoir(60))
    flow_mm = climres.simulate(FORCING, GR2M).flow_mm
    climres.find_yield((flow_mm * 3.1).assign_attrs(flow_mm.attrs), Reservoir(60))
    assert not warned
    climres.find_yield(flow_mm, Reservoir(60))
    climres.find_yield(FLOW.rename("flow_m3s"), Reservoir(60))
    assert has(said(warned, "unit_overridden"), "mm, but was read as hm3")
    assert has(said(warned, "named_in_another_unit"), "'flow_m3s', but was read as hm3")


@pytest.mark.parametrize(
    "dated",
    [
        lambda s: s.set_axis(s.index.date),
        lambda s: s.to_period("M"),
        lambda s: s.to_period("M").rename_axis("time").to_xarray(),
        lambda s: s.set_axis(s.index.strftime("%Y-%m")),
        lambda s: s.rename_axis("valid_time").to_xarray(),
        lambda s: s.set_axis(s.index + pd.offsets.MonthEnd(0)).to_frame(),
    ],
)
def test_dates_periods_and_month_ends_are_all_months(dated):
    xr.testing.assert_allclose(climres.make_forcing(dated(RAIN), TEMP, latitude=45), FORCING)


def test_a_gap_mark_is_a_gap(warned):
    def with_month(value):
        return FLOW.mask(FLOW.index == FLOW.index[50], value)

    assert climres.find_storage(with_month(-999), 200) == climres.find_storage(
        with_month(np.nan), 200
    )
    with refused("gap_in_record", months=1):
        climres.operate(with_month(-999), Reservoir(60), Demand("a", 200))
    climres.find_storage(with_month(9999), 200)
    assert has(said(warned, "all_nines", values=1), "9999 marks a gap, replace it by NaN")


@pytest.mark.parametrize(
    ("forcing", "code", "details"),
    [
        (FORCING.where(FORCING.time != FORCING.time[30]), "gap_in_record", {"months": 1}),
        (FORCING.sel(time=FORCING.time.dt.month > 3), "gap_in_record", {"months": 30}),
        (FORCING.resample(time="D").ffill(), "unsupported_time_step", {"match": "1980-10"}),
        (FORCING.isel(time=slice(6)), "short_record", {}),
    ],
)
def test_every_step_checks_its_forcing(forcing, code, details):
    for step in (
        partial(climres.simulate, parameters=GR2M),
        partial(climres.apply_change, change=Change("a", 1)),
        partial(climres.calibrate, flow_mm=FLOW),
    ):
        with refused(code, **details):
            step(forcing)


def by_site(series, names):
    copies = [
        tagged(series, None).drop_attrs() + n for n in sorted(range(3), key=names.__getitem__)
    ]
    return xr.concat(copies, xr.DataArray(list(names), dims="site"))


def test_sites_are_matched_by_label_and_none_is_dropped():
    forcing = climres.make_forcing(by_site(RAIN, "abc"), by_site(TEMP, "cba"))
    np.testing.assert_allclose(forcing.temp_c.sel(site="c"), TEMP + 2)
    with refused("conflicting_labels", match="only one of them has 'C' and 'c'"):
        climres.make_forcing(by_site(RAIN, "abc"), by_site(TEMP, "abC"))


def test_other_dimensions_are_carried_through_or_refused_but_never_pooled():
    each = [tagged(FLOW * share, "hm3") for share in (1, 0.5)]
    both = xr.concat(each, xr.DataArray(["baseline", "dry"], dims="scenario"))
    lake = Reservoir(60, flood_reserve_hm3=20)
    for step in (
        lambda flow: climres.find_yield(flow, lake),
        lambda flow: climres.find_storage(flow, 100),
        lambda flow: climres.score(climres.operate(flow, lake, [])).mission_reliability.squeeze(),
    ):
        assert step(both).sel(scenario="dry") == step(each[1])
    for step in (
        climres.generate_flows,
        partial(climres.gould_matrix, reservoir=lake, draft_hm3=9),
    ):
        with pytest.raises(InputError, match="dimension"):
            step(both)


def test_a_selection_of_an_operation_can_be_scored():
    run = climres.operate(FLOW, Reservoir(20), [Demand("a", 200), Demand("b", 90)])
    alone, together = climres.score(run.sel(purpose="b")), climres.score(run).sel(purpose=["b"])
    xr.testing.assert_equal(alone.failure_events, together.failure_events)
    augusts = climres.score(run.sel(time=run.time.dt.month == 8)).sel(purpose="b")
    assert augusts.months == 10
    assert augusts.failure_events == augusts.failure_months > 1


SUMMER = np.isin(np.arange(1, 13), [6, 7, 8]) / 3
MONTHS = pd.date_range("2001-01-01", periods=12, freq="MS")


@pytest.mark.parametrize(
    "shares",
    [
        pd.Series(SUMMER, range(1, 13)).loc[[10, 11, 12, *range(1, 10)]],
        pd.Series(SUMMER, MONTHS.month_name()).sort_index(),
        pd.Series(SUMMER, MONTHS).iloc[::-1],
        xr.DataArray(SUMMER, [("month", range(1, 13))]).roll(month=3, roll_coords=True),
        dict(sorted(zip(MONTHS.strftime("%b"), SUMMER, strict=True))),
        pd.Series(SUMMER),
    ],
)
def test_twelve_values_are_placed_by_their_labels(shares):
    assert Demand("farms", 90, shares).monthly_shares() == pytest.approx(SUMMER)
    assert Change("a", shares).monthly("temp_change_c") == pytest.approx(SUMMER)


def test_labels_that_are_no_months_are_refused_and_units_of_columns_converted():
    with refused("not_twelve_months"):
        Demand("farms", 90, pd.Series(SUMMER, list("abcdefghijkl")))
    hectares = xr.DataArray([0, 500], attrs={"units": "ha"})
    assert Geometry([0, 10], hectares) == Geometry([0, 10], [0, 5])
    with pytest.raises(InputError, match="given in acre-feet"):
        Reservoir(xr.DataArray(975_000, attrs={"units": "acre-feet"}))


def test_a_matrix_is_read_by_its_variables():
    variables = {"a": stats.norm(9, 1), "b": stats.norm(2, 2), "c": stats.norm(1, 3)}
    matrix = pd.DataFrame([[1, 0.6, 0], [0.6, 1, 0], [0, 0, 1]], list("cba"), list("cba"))
    found = climres.failure_risk(lambda a, b, c: a - b - c, variables, correlation=matrix)
    assert found.beta == pytest.approx(6 / np.sqrt(1 + 4 + 9 + 2 * 0.6 * 2 * 3), rel=1e-4)


def flood_100(peaks):
    fit = climres.flood_frequency(peaks, "gumbel", return_periods=[100])
    return fit.quantiles["quantile"].item()


def test_peaks_are_never_flattened():
    assert flood_100(np.ma.masked_equal([*PEAKS, 9999], 9999)) == flood_100(PEAKS)
    days = pd.Series(50.0 + np.arange(7300), pd.date_range("1991-01-01", periods=7300))
    for peaks, code, details in (
        (
            pd.DataFrame({"year": range(1971, 2011), "peak": PEAKS}),
            "several_series",
            {"match": "year and peak"},
        ),
        (
            xr.DataArray([PEAKS, 10 * PEAKS], dims=("station", "time")),
            "several_series",
            {"match": "2 × 40"},
        ),
        (days, "not_annual_peaks", {"peaks": 7300, "years": 20}),
    ):
        with refused(code, **details):
            flood_100(peaks)


LAKE, TOWN = Reservoir(60), Demand("a", 200)
LIMIT_STATE = {"limit_state": lambda a, b: a - b, "variables": {"a": stats.norm(3), "b": 1}}
SCHEME = {"inflow": FLOW, "reservoir": LAKE, "demands": TOWN}
GOOD_CALLS = {
    "Catchment": {"forcing": FORCING, "parameters": GR2M, "area_km2": 100},
    "Target": {"purpose": "a"},
    "find_odds": SCHEME | {"traces": 1, "years": 1},
    "find_options": SCHEME
    | {"targets": climres.Target("a", level=0), "options": "less_demand", "traces": 1, "years": 1},
    "stress_test": SCHEME | {"flow_change_pct": [0], "demand_change_pct": [0]},
    "Change": {"scenario": "a"},
    "Demand": {"name": "a", "annual_hm3": 1},
    "Economics": {},
    "Geometry": {"volume_hm3": [0, 1], "area_km2": [0, 1]},
    "Hedging": {"trigger_hm3": 1, "ration": 0.5},
    "Hydropower": {"head_m": 10},
    "Parameters": vars(GR2M),
    "Model": {"name": "a", "function": lambda precip_mm, k: k * precip_mm, "bounds": {"k": (0, 1)}},
    "Study": {"keys": {"reservoir": {"inflow": "absent.csv", "capacity_hm3": 1}}},
    "read_results": {"folder": "absent"},
    "read_study": {"path": "absent.toml"},
    "spotpy_setup": {"forcing": FORCING, "flow_mm": FLOW.iloc[:14]},
    "Reservoir": {"capacity_hm3": 10},
    "apply_change": {"forcing": FORCING, "change": Change("a", 1)},
    "assess": {"study": "absent.toml"},
    "calibrate": {"forcing": FORCING, "flow_mm": FLOW.iloc[:14]},
    "compare_methods": LIMIT_STATE | {"methods": ["form"]},
    "derive_changes": {"files": ["absent.nc"], "baseline": "1971-2000", "future": "2041-2070"},
    "failure_risk": LIMIT_STATE,
    "find_storage": {"inflow_hm3": FLOW, "draft_hm3": 100},
    "find_yield": {"inflow_hm3": FLOW, "reservoir": LAKE},
    "flood_frequency": {"peaks": climres.Moments(700, 200), "distribution": "gumbel"},
    "generate_flows": {"inflow_hm3": FLOW, "traces": 1, "years": 1},
    "gould_matrix": {"inflow_hm3": FLOW, "reservoir": LAKE, "draft_hm3": 100},
    "make_forcing": {"precip_mm": RAIN, "temp_c": TEMP},
    "operate": {"inflow_hm3": FLOW, "reservoir": LAKE, "demands": [TOWN]},
    **{
        f"read_{what}": {"file": "absent"}
        for what in ("changes", "geometry", "parameters", "peaks")
    },
    "read_series": {"file": RAIN, "kind": "precipitation"},
    "return_period_risk": {"return_period_years": 100, "years": 50},
    "score": {"operation": climres.operate(FLOW, LAKE, TOWN)},
    "simulate": {"forcing": FORCING, "parameters": GR2M},
}
JUNK = [
    *(None, "text", -1, 2.5, np.nan, [], ["a"], [[1, 2], [3]], {"a": "b"}, {1: 2}, object()),
    *(RAIN.iloc[:3], RAIN.iloc[:0], pd.Series(list("abc")), FORCING.to_dataframe().iloc[:3]),
    *(RAIN.iloc[:3].set_axis([pd.NaT, *RAIN.index[:2]]), xr.DataArray([1, 2]), xr.Dataset()),
]


@pytest.mark.parametrize("name", GOOD_CALLS)
def test_bad_input_raises_an_input_error_and_no_other(name, warned):
    function, raw_errors = getattr(climres, name), []
    arguments = [key for key in inspect.signature(function).parameters if key != "settings"]
    if name == "calibrate":
        arguments += ["objective", "max_runs", "period", "bounds", "fixed", "snow"]
    for argument in (key for key in arguments if key != "scheduler"):
        for junk in JUNK:
            try:
                with contextlib.suppress(InputError):
                    function(**GOOD_CALLS[name] | {argument: junk})
            except Exception as error:
                raw_errors.append(f"{argument}={junk!r:.30}: {error!r:.70}")
    assert not raw_errors


def test_every_public_function_is_tried_with_bad_input():
    made_by_climres = {"Calibration", "Estimate", "FloodFrequency", "Results", "Moments"}
    others = {"ClimresWarning", "InputError", "__version__", "batch"}
    assert set(climres.__all__) == {*GOOD_CALLS, *made_by_climres, *others}


def test_a_setup_takes_named_values_by_name():
    setup = climres.spotpy_setup(FORCING, FLOW, "gr2m", snow=False)
    flow = setup.simulation([380, 0.9]).tolist()
    named = {"objective": 0.2, "x2": 0.9, "x1_mm": 380}
    of_spotpy = np.array([(0.9, 380)], [("parx2", float), ("parx1_mm", float)])
    for values in (named, pd.Series(named), of_spotpy, of_spotpy[0]):
        assert setup.simulation(values).tolist() == flow
    assert setup.simulation(setup.parameters()).size == len(flow)
    for values, code in [({"x2": 1}, "missing_key"), (GR2M, "wrong_type")]:
        with refused(code):
            setup.simulation(values)


def test_a_form_given_as_a_model_is_called_a_form():
    with refused("unknown_name", match='form="four_parameter"'):
        climres.calibrate(FORCING, FLOW, "four_parameter")
