"""Every key of the series, the catchment, the climate and the reservoir acts, or is named.

A row is a study, a key and a new value for it. See test_analyses.py for the other sections, and
for the test that no key is left out.
"""

import pytest

from tests.study.keys.studies import (
    CHAIN,
    DAM,
    DRY,
    FITTED,
    GIVEN,
    PRESENT,
    SEASONAL_SHARES,
    SHORT_GAUGE,
    TOWN,
    changed,
    check_acts,
    check_refused,
    check_unused,
    each,
    opened,
    varied,
)
from tests.support import said


def inflow(file, **keys):
    return changed(DAM, "reservoir.inflow", {"file": file, **keys})


def rain(file, **keys):
    return changed(GIVEN, "catchment.precipitation", {"file": file, **keys})


def projected(files, **keys):
    projection = {"files": files, "baseline": "1981-2000", "future": "2021-2040"}
    return changed(GIVEN, "climate.projection", [projection | keys])


def with_policy(study, **keys):
    return changed(study, "policy", [{"name": "other", **keys}])


def with_plant(study, **keys):
    return changed(study, "reservoir.hydropower", keys)


ATLAS_REGION = projected("atlas/*/*.csv", region="WEST")
ATLAS_SITE = projected("atlas/*/*.csv", lat=40, lon=0)
SCORED = changed(GIVEN, "catchment.flow", "flow.csv")
GAPPY = changed(SCORED, "catchment.flow", "gap.csv")
TWO_GAUGES = changed(
    GIVEN,
    "catchment.precipitation",
    [{"file": "weather.csv", "weight": 0.5}, {"file": "other.csv", "weight": 0.5}],
)
THREE_GAUGES = changed(GIVEN, "catchment.precipitation", ["weather.csv"] * 2 + ["moved.csv"])
EXPONENTIAL = changed(FITTED, "model.pet", "exponential")
BUDGET = changed(FITTED, "model.name", "water_budget")
ALL_FIXED = changed(FITTED, "calibration.fixed", {"x1_mm": 300, "x2": 1})
SHORT = changed(FITTED, "period", ["1980-10", "1983-03"])
TABLE = changed(GIVEN, "climate.deltas", "changes.csv")
WHAT_IF = changed(GIVEN, "climate.what_if", [DRY])
SITE = projected("grid.nc", name="x", lat=44, lon=10)
BOX = projected("grid.nc", name="x", box=[43, 45, 9, 11])

SURVEYED = varied(DAM, {"reservoir.geometry": "lake.csv", "reservoir.evaporation_mm": 90})
RESERVE = changed(DAM, "reservoir.flood_reserve_hm3", 20)
TWO_DEMANDS = changed(DAM, "demand", [TOWN, {"name": "farms", "annual_hm3": 40}])
HEDGED = with_policy(DAM, hedging={"town": {"trigger_hm3": 30, "ration": 0.8}})
PRICED = changed(DAM, "economics", {"benefit_per_hm3": {"town": 2}, "loss_per_hm3": {"town": 5}})
DATED = changed(PRESENT, "reservoir.capacity_hm3", {"1980-10": 90, "1986-10": 60})
NO_DEMAND = {
    "reservoir": DAM["reservoir"],
    "storage_yield": {"draft_fractions": 0.7, "reliabilities": 1},
}

SERIES_KEYS_ACT = [
    (DAM, "reservoir.inflow.file", "less.csv"),
    (inflow("book.xlsx", sheet="a"), "reservoir.inflow.sheet", "b"),
    (
        inflow("legacy.csv", column="Qä", unit="hm3", encoding="cp1252"),
        "reservoir.inflow.encoding",
        "cp850",
    ),
    (inflow("points.csv", decimal="."), "reservoir.inflow.decimal", ","),
    (inflow("two.csv", column="a_hm3"), "reservoir.inflow.column", "b_hm3"),
    (DAM, "reservoir.inflow.unit", "m3/s"),
    (inflow("sites.csv", where={"site": "a"}), "reservoir.inflow.where", {"site": "b"}),
    (
        changed(SCORED, "catchment.flow", {"file": "slashes.csv", "date_order": "mdy"}),
        "catchment.flow.date_order",
        "dmy",
    ),
    (
        changed(SCORED, "catchment.flow", {"file": "years.csv", "unit": "mm", "year_label": "end"}),
        "catchment.flow.year_label",
        "start",
    ),
    (changed(SCORED, "catchment.flow", "marked.csv"), "catchment.flow.missing", [77]),
    (inflow("marked.csv"), "reservoir.inflow.zero", [77]),
    (inflow("two_headers.csv", header_row=1), "reservoir.inflow.header_row", 2),
    (inflow("two_dates.csv", date_columns="from"), "reservoir.inflow.date_columns", "to"),
    (
        changed(SCORED, "catchment.flow", {"file": "slashes.csv", "date_format": "%m/%d/%Y"}),
        "catchment.flow.date_format",
        "%d/%m/%Y",
    ),
    (changed(SCORED, "catchment.flow", "days_gap.csv"), "catchment.flow.max_missing_days", 2),
    (GAPPY, "catchment.flow.fill_gaps", True),
    (inflow("depth.csv", area_km2=1000), "reservoir.inflow.area_km2", 800),
    (rain("grid.nc", lat=44, lon=10), "catchment.precipitation.lat", 46),
    (rain("grid.nc", lat=44, lon=10), "catchment.precipitation.lon", 12),
    (rain("grid.nc", box=[43, 45, 9, 11]), "catchment.precipitation.box", [43, 47, 9, 13]),
    (TWO_GAUGES, "catchment.precipitation.weight", 0.2),
]

ACT = [
    (DAM, "water_year_start", 4),
    (DAM, "period", ["1982-10", "1990-09"]),
    (FITTED, "seed", 2),
    # [catchment]
    (GIVEN, "catchment.area_km2", 800),
    (GIVEN, "catchment.latitude", 35),
    (GIVEN, "catchment.precipitation", "other.csv"),
    (GIVEN, "catchment.temperature", "other.csv"),
    (FITTED, "catchment.flow", "less.csv"),
    (FITTED, "catchment.pet", "pan.csv"),
    (EXPONENTIAL, "catchment.pan_evaporation", "pan.csv"),
    (THREE_GAUGES, "catchment.adjust_double_mass", True),
    (
        changed(GIVEN, "catchment.precipitation", SHORT_GAUGE),
        "catchment.fill_from_neighbours",
        False,
    ),
    (
        changed(DAM, "reservoir.recorded_storage", "storage.csv"),
        "reservoir.recorded_storage.storage_at",
        "start",
    ),
    # [model]
    (FITTED, "model.name", "water_budget"),
    (FITTED, "model.pet", "exponential"),
    (EXPONENTIAL, "model.pet_a_mm", 30),
    (EXPONENTIAL, "model.pet_b_per_c", 0.04),
    (FITTED, "model.snow", True),
    (BUDGET, "model.soil_moisture", False),
    (BUDGET, "model.seasonal", "single"),
    (BUDGET, "model.form", "four_parameter"),
    (GIVEN, "model.parameters", "wetter.toml"),
    # [calibration]
    (FITTED, "calibration.objective", "nse_log"),
    (FITTED, "calibration.algorithm", "sceua"),
    (FITTED, "calibration.search", "spotpy"),
    (BUDGET, "calibration.max_runs", 200),
    (FITTED, "calibration.warmup_months", 24),
    (SCORED, "calibration.warmup_months", 24),
    (FITTED, "calibration.period", ["1982-10", "1985-09"]),
    (FITTED, "calibration.validation", ["1990-10", "1992-09"]),
    (FITTED, "calibration.refit", False),
    (FITTED, "calibration.dry_years", True),
    (FITTED, "calibration.bounds", {"x1_mm": [10, 20]}),
    (FITTED, "calibration.fixed", {"x2": 0.8}),
    (ALL_FIXED, "calibration.parameter_sets", 2),
    (FITTED, "calibration.sensitivity", True),
    # [climate]
    (TABLE, "climate.deltas", "means.csv"),
    (TABLE, "climate.scenarios", "b"),
    (TABLE, "climate.horizons", 2030),
    (TABLE, "climate.variability", True),
    (WHAT_IF, "climate.what_if.temp_change_c", 3),
    (WHAT_IF, "climate.what_if.precip_change_pct", -5),
    (WHAT_IF, "climate.what_if.temp_variability_change_pct", 30),
    (WHAT_IF, "climate.what_if.precip_variability_change_pct", 0),
    (
        changed(CHAIN, "future.capacity_hm3", {2050: 50, 2080: 40}),
        "climate.what_if.horizon",
        2080,
    ),
    (projected("model.csv"), "climate.projection.files", "models.csv"),
    (projected("model.csv"), "climate.projection.baseline", "1991-2010"),
    (projected("model.csv"), "climate.projection.future", "2011-2030"),
    (projected("models.csv"), "climate.projection.experiment", "low"),
    (projected("models.csv"), "climate.projection.name", "low"),
    (projected("model.csv"), "climate.projection.only", "temperature"),
    (ATLAS_REGION, "climate.projection.region", "EAST"),
    (ATLAS_SITE, "climate.projection.lon", 30),
    (SITE, "climate.projection.lat", 46),
    (SITE, "climate.projection.lon", 12),
    (BOX, "climate.projection.box", [43, 47, 9, 13]),
    # [reservoir]
    (DAM, "reservoir.inflow", "less.csv"),
    (DAM, "reservoir.capacity_hm3", 80),
    (DAM, "reservoir.capacity_hm3", {"1970-10": 60, "1985-10": 40}),
    (DAM, "reservoir.min_storage_hm3", 10),
    (DAM, "reservoir.initial_storage_hm3", 5),
    (SURVEYED, "reservoir.geometry", "wide.csv"),
    (SURVEYED, "reservoir.area", "equation"),
    (SURVEYED, "reservoir.evaporation_mm", 50),
    (SURVEYED, "reservoir.rain_mm", 50),
    (DAM, "reservoir.flood_reserve_hm3", 20),
    (RESERVE, "reservoir.draw_down", True),
    (with_plant(DAM, m3_per_kwh=5), "reservoir.hydropower.m3_per_kwh", 6),
    (with_plant(SURVEYED, tailwater_m=80), "reservoir.hydropower.tailwater_m", 90),
    (with_plant(DAM, head_m=50), "reservoir.hydropower.head_m", 60),
    (with_plant(DAM, head_m=50), "reservoir.hydropower.efficiency", 0.7),
    (with_plant(DAM, head_m=50), "reservoir.hydropower.installed_mw", 1),
    (with_plant(DAM, head_m=50), "reservoir.hydropower.turbine_m3s", 3),
    (DAM, "reservoir.recorded_release", "less.csv"),
    (RESERVE, "reservoir.recorded_storage", "storage.csv"),
    # [[demand]] and [[policy]]
    (DAM, "demand.annual_hm3", 300),
    (DAM, "demand.shares", SEASONAL_SHARES),
    (TWO_DEMANDS, "demand[2].pass_through", True),
    (with_policy(DAM), "policy.scale", {"town": 0.9}),
    (HEDGED, "policy.hedging.town.trigger_hm3", 50),
    (HEDGED, "policy.hedging.town.ration", 0.5),
    (with_policy(RESERVE), "policy.flood_reserve_hm3", 10),
    (with_policy(RESERVE), "policy.draw_down", True),
    (with_policy(DAM), "policy.min_storage_hm3", 10),
    (with_policy(DAM), "policy.extra_capacity_hm3", 30),
    # [future], [indices] and [economics]
    (DATED, "future.system", "as_recorded"),
    (CHAIN, "future.capacity_hm3", {2030: 40}),
    (CHAIN, "future.annual_hm3", {"town": 400}),
    (CHAIN, "future.demand_change_pct_per_c", {"town": 3}),
    (CHAIN, "future.warm_lake", False),
    (changed(CHAIN, "future.capacity_hm3", 40), "future.silting", False),
    (
        varied(CHAIN, {"future.capacity_hm3": 40, "reservoir.min_storage_hm3": 9}),
        "future.silt_in_dead_storage",
        0.5,
    ),
    (TWO_DEMANDS, "indices.weights", {"town": 3}),
    (RESERVE, "indices.flood_threshold_hm3", 30),
    (PRICED, "economics.benefit_per_hm3", {"town": 3}),
    (PRICED, "economics.loss_per_hm3", {"town": 9}),
    (PRICED, "economics.loss_exponent", 2),
    (PRICED, "economics.discount_rate_pct", 4),
]

NO_WARMING = changed(CHAIN, "climate.what_if.temp_change_c", 0)
UNUSED = [
    (DAM, "seed", 7, "nothing in this study is random"),
    # series
    (DAM, "reservoir.inflow.sheet", "a", "is text"),
    (SURVEYED, "reservoir.geometry.sheet", "a", "is text"),
    (TABLE, "climate.deltas.sheet", "a", "is text"),
    (inflow("book.xlsx", sheet="a"), "reservoir.inflow.encoding", "cp850", "is a workbook"),
    (DAM, "reservoir.inflow.lat", 44, "not a grid"),
    (DAM, "reservoir.inflow.lon", 10, "not a grid"),
    (DAM, "reservoir.inflow.box", [43, 45, 9, 11], "not a grid"),
    (DAM, "reservoir.inflow.date_order", "mdy", "no doubt"),
    (DAM, "reservoir.inflow.year_label", "end", "no doubt"),
    (DAM, "reservoir.inflow.max_missing_days", 3, "is monthly"),
    (DAM, "reservoir.inflow.area_km2", 500, "needs no area"),
    (changed(SCORED, "catchment.flow", "depth.csv"), "catchment.flow.area_km2", 5, "needs no area"),
    (GIVEN, "catchment.precipitation.area_km2", 500, "only a flow"),
    (rain("site.nc"), "catchment.precipitation.sheet", 1, "is a netCDF file"),
    (rain("site.nc"), "catchment.precipitation.encoding", "cp850", "is a netCDF file"),
    (rain("site.nc"), "catchment.precipitation.decimal", ",", "is a netCDF file"),
    (rain("site.nc"), "catchment.precipitation.header_row", 2, "is a netCDF file"),
    (rain("site.nc"), "catchment.precipitation.date_columns", "time", "is a netCDF file"),
    (rain("site.nc"), "catchment.precipitation.date_format", "%Y%m", "is a netCDF file"),
    (rain("site.nc"), "catchment.precipitation.zero", ["-"], "is a netCDF file"),
    (rain("site.nc"), "catchment.precipitation.date_order", "dmy", "no doubt"),
    (rain("site.nc"), "catchment.precipitation.lat", 44, "no latitudes"),
    (rain("grid.nc", box=[43, 45, 9, 11]), "catchment.precipitation.lat", 46, "box gives"),
    # [catchment], [model] and [calibration]
    (GIVEN, "catchment.temperature.weight", 0.4, "only one station"),
    (GIVEN, "catchment.adjust_double_mass", True, "only one"),
    (
        changed(THREE_GAUGES, "period", ["1983-10", "1989-09"]),
        "catchment.adjust_double_mass",
        True,
        "fewer than 10",
    ),
    (GIVEN, "catchment.pet", "pan.csv", "the PET method is 'oudin'"),
    (
        changed(GIVEN, "model.parameters", "exponential.toml"),
        "catchment.pan_evaporation",
        "pan.csv",
        "model.parameters sets the PET",
    ),
    (
        varied(EXPONENTIAL, {"model.pet_a_mm": 30, "model.pet_b_per_c": 0.05}),
        "catchment.pan_evaporation",
        "pan.csv",
        "nothing to fit",
    ),
    (GIVEN, "model.snow", True, "takes the place of calibration"),
    (GIVEN, "model.soil_moisture", False, "takes the place of calibration"),
    (GIVEN, "model.seasonal", "monthly", "takes the place of calibration"),
    (GIVEN, "calibration.warmup_months", 6, "takes the place of calibration"),
    (SCORED, "calibration.objective", "nse", "takes the place of calibration"),
    (SCORED, "calibration.period", ["1982-10", "1985-09"], "takes the place of calibration"),
    (SCORED, "calibration.fixed", {"x2": 0.8}, "takes the place of calibration"),
    (SCORED, "calibration.parameter_sets", 50, "takes the place of calibration"),
    (GIVEN, "model.form", "published", "takes the place of calibration"),
    (FITTED, "model.form", "extended", "only water_budget has forms"),
    (FITTED, "model.seasonal", "monthly", "no seasonal parameter"),
    (FITTED, "model.soil_moisture", False, "exponents of water_budget"),
    (ALL_FIXED, "calibration.objective", "nse", "every parameter is fixed"),
    (ALL_FIXED, "calibration.sensitivity", True, "fewer than two"),
    (SHORT, "calibration.refit", False, "already takes every observed month"),
    (SHORT, "calibration.dry_years", True, "needs 6 years"),
    # [climate]
    (WHAT_IF, "climate.variability", True, "A what-if has its own keys"),
    (changed(TABLE, "climate.horizons", 2030), "climate.scenarios", ["a", "b"], "names b"),
    (projected("model.csv"), "climate.projection.lat", 44, "not grids"),
    (projected("site.nc", name="x"), "climate.projection.box", [43, 45, 9, 11], "not grids"),
    (BOX, "climate.projection.lon", 12, "box gives"),
    # [reservoir] and [[policy]]
    (DAM, "reservoir.area", "equation", "no geometry"),
    (DAM, "reservoir.geometry", "areas.csv", "it serves evaporation_mm"),
    (with_plant(DAM, m3_per_kwh=5), "reservoir.hydropower.efficiency", 0.5, "includes the losses"),
    (NO_DEMAND, "reservoir.initial_storage_hm3", 5, "not operated"),
    (NO_DEMAND, "reservoir.hydropower", {"head_m": 50}, "not operated"),
    (NO_DEMAND, "reservoir.recorded_release", "less.csv", "not operated"),
    (NO_DEMAND, "indices.weights", {"town": 2}, "not operated"),
    (NO_DEMAND, "economics.benefit_per_hm3", {"town": 2}, "not operated"),
    (with_policy(DAM), "policy.hedging", {"town": {"trigger_hm3": 50, "ration": 1}}, "ration of 1"),
    # dated values
    (DAM, "reservoir.capacity_hm3", {"1980-10": 60, "1992-10": 40}, "from 1992-10 is not used"),
    (DAM, "demand.annual_hm3", {"1950-01": 9, "1980-10": 330}, "from 1950-01 is not used"),
    (PRESENT, "reservoir.capacity_hm3", {"1980-10": 90, "1986-10": 60}, "stands in 1992-09"),
    (NO_DEMAND, "reservoir.min_storage_hm3", {"1980-10": 9, "1986-10": 0}, "stands in 1992-09"),
    (SURVEYED, "reservoir.geometry", {"1980-10": "lake.csv", "2000-01": "wide.csv"}, "2000-01"),
    (with_policy(DAM), "policy.min_storage_hm3", {"1980-10": 0, "2000-01": 9}, "from 2000-01"),
    # [future]
    (DAM, "future.system", "as_recorded", "no baseline"),
    (PRESENT, "future.system", "as_recorded", "dated values"),
    (DAM, "future.capacity_hm3", 40, "no climate scenario"),
    (PRESENT, "future.annual_hm3", {"town": 0}, "no climate scenario"),
    (PRESENT, "future.demand_change_pct_per_c", {"town": 3}, "no climate scenario"),
    (PRESENT, "future.warm_lake", False, "no climate scenario"),
    (changed(CHAIN, "reservoir", {"capacity_hm3": 60}), "future.warm_lake", False, "evaporation"),
    (NO_WARMING, "future.warm_lake", False, "no future changes the temperature"),
    (NO_WARMING, "future.demand_change_pct_per_c", {"town": 3}, "changes the temperature"),
    (CHAIN, "future.silting", False, "no future capacity_hm3"),
    (CHAIN, "future.capacity_hm3", {2051: 40}, "for 2051 is not used"),
    (CHAIN, "future.capacity_hm3", {2030: 40, 2040: 60}, "for 2030 is not used"),
    (CHAIN, "future.annual_hm3", {"town": {2020: 330, 2051: 900}}, "for 2051 is not used"),
    (
        changed(CHAIN, "climate.what_if.horizon", None),
        "future.capacity_hm3",
        {2050: 40},
        "no future has a horizon",
    ),
    # [indices] and [economics]
    (DAM, "indices.weights", {"town": 3}, "only one purpose"),
    (DAM, "indices.flood_threshold_hm3", 30, "no flood_reserve_hm3"),
    (changed(PRICED, "economics.loss_per_hm3", None), "economics.loss_exponent", 2, "no loss_per"),
    (changed(DAM, "economics", {}), "economics.discount_rate_pct", 4, "to discount"),
]

REFUSED = [
    (DAM, "model.name", "gr2m", "missing_section", r"needs a \[catchment\]"),
    (GIVEN, "future.warm_lake", False, "missing_section", r"needs a \[reservoir\]"),
    (GIVEN, "model.name", "abcd", "conflicting_keys", "the file is for gr2m"),
    (GIVEN, "model.pet", "hamon", "conflicting_keys", "was fitted with"),
    (FITTED, "model.pet_a_mm", 30, "conflicting_keys", "serves the exponential form"),
    (
        FITTED,
        "catchment.pan_evaporation",
        "pan.csv",
        "conflicting_keys",
        "serves the exponential form",
    ),
    (FITTED, "calibration.bounds", {"melt_share": [0.2, 0.5]}, "unknown_name", "unknown parameter"),
    (TWO_GAUGES, "catchment.adjust_double_mass", True, "too_few_stations", "needs three stations"),
    (WHAT_IF, "climate.horizons", 2050, "missing_key", "choose from a table"),
    (
        projected("model.csv"),
        "climate.projection.region",
        "WEST",
        "conflicting_keys",
        "model.csv is none",
    ),
    (ATLAS_SITE, "climate.projection.region", "WEST", "conflicting_keys", "both give the place"),
    (ATLAS_REGION, "climate.projection.box", [43, 47, 9, 13], "conflicting_keys", "no grid"),
    (
        changed(TABLE, "climate.deltas", "means.csv"),
        "climate.variability",
        True,
        "conflicting_keys",
        "has no change",
    ),
    (DAM, "reservoir.evaporation_mm", 90, "needs_survey", "need a geometry"),
    (DAM, "reservoir.draw_down", True, "missing_key", "needs a flood_reserve_hm3"),
    (CHAIN, "future.annual_hm3", {"city": 400}, "unknown_name", "unknown demand"),
    (CHAIN, "future.demand_change_pct_per_c", {"city": 3}, "unknown_name", "unknown demand"),
]


@each(SERIES_KEYS_ACT + ACT)
def test_a_key_changes_a_result(case):
    check_acts(*case)


@each(UNUSED)
def test_a_key_that_cannot_act_is_named(case):
    check_unused(*case)


@each(REFUSED)
def test_a_key_that_cannot_apply_is_refused(case):
    check_refused(*case)


@pytest.mark.parametrize("study", [DAM, GIVEN, FITTED, CHAIN, NO_DEMAND])
def test_the_plain_studies_get_no_such_warning(study):
    assert not said(opened(study), "unused_key")


def test_a_default_of_false_or_zero_asks_for_nothing():
    study = varied(CHAIN, {"catchment.adjust_double_mass": False, "climate.variability": False})
    assert not said(opened(study), "unused_key")


def test_a_year_just_beyond_the_last_horizon_is_named():
    """The window 2070-2099 is named 2084, so a value for 2085 never applies."""
    changes = {"climate.what_if.horizon": 2084, "future.annual_hm3.town": {2055: 330, 2085: 990}}
    (unused,) = said(opened(varied(CHAIN, changes)), "unused_key", "future.annual_hm3.town")
    assert unused.values["keys"] == "annual_hm3.town for 2085"
    assert "the horizons are 2084" in unused.text


def test_variability_names_the_scenarios_whose_table_lacks_it():
    changes = {"climate.deltas": ["changes.csv", "means.csv"], "climate.variability": True}
    (unused,) = said(opened(varied(GIVEN, changes)), "unused_key", "climate.variability")
    assert unused.values["futures"] == "c-2030"
