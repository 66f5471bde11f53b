"""Every key of the analyses, the floods and the river system acts, or is named; and no key of the
schema is left out.

A new key needs a row in ACT, here or in test_chain.py: a study, the key, and a value that changes
a result. Each situation in which it cannot act needs a row in UNUSED or REFUSED.
"""

import re

import pytest

from climres.features import StudyKeys
from climres.io.settings import models_in
from climres.io.source import SeriesSource, TableSource
from climres.study.keys.catchment import Station
from climres.study.keys.climate import ClimateSection, ProjectedInflows
from tests.study.keys import test_chain, test_planning, test_rules
from tests.study.keys.studies import (
    CATCHMENT,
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
    run,
    varied,
)
from tests.support import said

CHANGE_NO_NUMBER = {
    "name": "the report's title",
    "units": "how the report speaks",
    "credit": "a line of the report",
    "caveats": "lines of the report",
    "climate.what_if.name": "a label",
    "climate.inflows.name": "a label",
    "demand.name": "a label",
    "policy.name": "a label",
    "report.currency": "a word of the report",
    "report.client": "a name in the report, which tests/report/test_office_files.py finds",
    "report.author": "the same",
    "report.formats": "which files are written, as that test shows too",
    "stage.name": "a label",
    "policy.stage.name": "a label",
    "system.node.name": "a label",
    "system.demand.name": "a label",
    "storage_yield.published_yield_fraction": "quoted in the report beside the yield",
    "uncertainty.chunk_size": "how the work is split, on which no result may depend",
}

FARMS = {"name": "farms", "annual_hm3": 40}
AIM = {"purpose": "town", "index": "volume_reliability", "at_least": 0.8}
SPREAD = changed(CHAIN, "uncertainty", {"traces": 6})
AIMED = changed(SPREAD, "target", [AIM])
CALIBRATED = varied(
    PRESENT | FITTED,
    {
        "calibration.fixed": {"x2": 1},
        "period": ["1980-10", "1983-03"],
        "uncertainty.resample": False,
    },
)
ONE_SET = changed(CALIBRATED, "calibration.parameter_sets", 0)
STRESS = changed(PRESENT, "stress_test", {"temp_change_c": [2], "precip_change_pct": [0]})
DATED_STRESS = changed(STRESS, "future.capacity_hm3", {2050: 40})
OPTIONS = changed(AIMED, "adaptation", {"options": "less_demand"})
TWO_TO_CUT = changed(OPTIONS, "demand", [FARMS, TOWN])

YIELD = changed(DAM, "storage_yield", {"draft_fractions": 0.9, "reliabilities": 1, "zones": 5})
SHORT_YIELD = varied(YIELD, {"period": ["1980-10", "1986-09"], "storage_yield.zones": None})
TRACES = {"synthetic": {"flow": "flow.csv", "compare": "annual_markov", "traces": 2}}
ARMAX = varied(TRACES, {"synthetic.compare": "armax", "synthetic.driver": "weather.csv"})
PUBLISHED = varied(TRACES, {"synthetic.flow": None, "synthetic.statistics": "statistics.csv"})
GENERATED_DAM = PUBLISHED | {"reservoir": {"capacity_hm3": 60}}

PEAKS = {"peaks": "peaks.csv", "distribution": "gumbel", "return_periods": 100}
MOMENTS = {"flood_mean_m3s": 600, "flood_sd_m3s": 200, "distribution": "gumbel"}
MOMENTS |= {"return_periods": 100}
SKEWED = MOMENTS | {"distribution": "gev", "flood_skewness": 1}
LOG_PEAKS = PEAKS | {"distribution": "log_pearson3", "method": "moments"}
WEIR = {"width_m": 40, "head_m": 8, "design_discharge_m3s": 1800, "step_m": 5}
WEIR |= {"flood_growth_pct": 10}
SPILLWAY = {"spillway": MOMENTS | WEIR}
BY_COEFFICIENT = varied(
    SPILLWAY, {"spillway.design_discharge_m3s": None, "spillway.weir.coefficient": 2}
)
FLOOD_KEYS_ACT = [
    (PEAKS, "peaks", "peaks_2.csv"),
    (MOMENTS, "flood_mean_m3s", 700),
    (MOMENTS, "flood_sd_m3s", 250),
    (SKEWED, "flood_skewness", 1.5),
    (MOMENTS, "record_years", 30),
    (MOMENTS, "distribution", "lognormal"),
    (PEAKS, "method", "moments"),
    (MOMENTS, "return_periods", 200),
    (PEAKS, "confidence", 0.8),
    (LOG_PEAKS, "regional_skew", 0.5),
    (LOG_PEAKS | {"regional_skew": 0.5}, "regional_skew_mse", 0.1),
    (LOG_PEAKS, "adopted_skew", 0.5),
    (MOMENTS, "flows", 1000),
    (MOMENTS, "flows_m3s", 1000),
]
"""`[spillway]` takes these keys too, through the same code."""


def system(*nodes, demand_hm3=330, **keys):
    """A demand at the last node."""
    town = {"name": "town", "node": nodes[-1]["name"], "annual_hm3": demand_hm3}
    return {"system": {"node": list(nodes), "demand": [town], **keys}}


UPPER = {"name": "upper", "to": "weir", "inflow": "flow.csv", "capacity_hm3": 60}
SIDE = {"name": "side", "to": "weir", "inflow": "less.csv", "capacity_hm3": 90, "share": 1}
POND = {"name": "weir"}
LAKE = {"geometry": "lake.csv", "evaporation_mm": 90}
RIVER = system(UPPER, POND)
FORK = system(UPPER, SIDE, POND, demand_hm3=550)
DAILY = system(UPPER | {"inflow": "days.csv"}, POND, demand_hm3=400)
SURVEYED = system(UPPER | LAKE, POND)
RATIONED = system(UPPER | {"lower_curve_hm3": 30, "ration": 0.8}, POND)
NARROW = system(UPPER | {"upper_curve_hm3": 30, "river_capacity_m3s": 11}, POND)
PLANT = system(UPPER | {"hydropower": {"head_m": 50}}, POND)
RATE = system(UPPER | {"hydropower": {"m3_per_kwh": 5}}, POND)
HEAD = system(UPPER | LAKE | {"hydropower": {"tailwater_m": 80}}, POND)
PUMPING = POND | {"pump": {"to": "upper", "ratios": 0.2}}
PUMPED = system(UPPER | {"hydropower": {"head_m": 50}}, PUMPING, demand_hm3=250)
STATED = {"name": "a", "to": "b", "statistics": {"mean_hm3_per_day": 1}}
STATED_BELOW = {"name": "b", "statistics": {"mean_hm3_per_day": 1}}
GENERATED = system(STATED, STATED_BELOW, generate={"years": 2})
ONE_SITE = system(STATED_BELOW, generate={"years": 2})
REGENERATED = changed(RIVER, "system.generate", {"years": 3})
GENERATED_LAKE = changed(ONE_SITE, "system.node.capacity_hm3", 60)
MODELLED = system({"name": "a", "catchment": CATCHMENT}) | {"model": GIVEN["model"]}
NODE_FITTED = changed(MODELLED, "system.node.catchment", FITTED["catchment"])
NODE_FITTED |= {"model": FITTED["model"], "calibration": FITTED["calibration"]}
RELIABILITY = changed(
    RIVER,
    "system.reliability",
    {"multipliers": [0.5, 1.5], "sweep": [0.9, 1.1], "reliabilities": 0.9, "samples": 100},
)

LESS = varied(DAM, {"climate.what_if": [{"name": "less", "flow_change_pct": -10}]})
WINDOWS = {"name": "a", "baseline": "1981-1992", "future": "2021-2032"}
PROJECTED = changed(DAM, "climate.inflows", [{"file": "inflows.csv", "unit": "hm3", **WINDOWS}])
FORK_PROJECTED = FORK | {"climate": PROJECTED["climate"]}
FLOW_STRESS = changed(DAM, "stress_test", {"flow_change_pct": [0], "demand_change_pct": [0]})
SHORT = changed(FORK, "system.demand.annual_hm3", 640)
RAISED = changed(SHORT, "policy", [{"name": "a", "extra_capacity_hm3": 50, "node": "upper"}])
FORK_OPTIONS = SHORT | {"target": [AIM | {"at_least": 0.999}], "uncertainty": {"resample": False}}
FORK_OPTIONS |= {"adaptation": {"options": ["less_demand", "more_capacity"]}}
GAUGED = changed(CHAIN, "catchment.flow", "flow.csv")

ACT = [
    (LESS, "climate.what_if.flow_change_pct", -20),
    (CHAIN, "climate.what_if.flow_change_pct", -20),
    (SPREAD, "uncertainty.generator", "reshuffle"),
    (GAUGED, "climate.apply_to", "record"),
    (PROJECTED, "climate.inflows", None),
    (PROJECTED, "climate.inflows.baseline", "1991-2002"),
    (PROJECTED, "climate.inflows.future", "2011-2022"),
    (PROJECTED, "climate.inflows.use", "direct"),
    (FORK_PROJECTED, "climate.inflows.node", "side"),
    (FLOW_STRESS, "stress_test.flow_change_pct", [-10]),
    (FLOW_STRESS, "stress_test.demand_change_pct", [10]),
    (RAISED, "policy.node", "side"),
    (changed(FORK_OPTIONS, "adaptation.node", "side"), "adaptation.node", "upper"),
    (FORK_OPTIONS, "system.demand.protected", True),
    # [[target]], [uncertainty], [stress_test] and [adaptation]
    (changed(AIMED, "demand", [TOWN, FARMS]), "target.purpose", "farms"),
    (AIMED, "target.index", "time_reliability"),
    (AIMED, "target.at_least", 0.1),
    (
        changed(SPREAD, "target", [{"purpose": "town", "index": "vulnerability", "at_most": 0}]),
        "target.at_most",
        1,
    ),
    (OPTIONS, "target.chance", 0.9),
    (AIMED, "target.chance", 0.1),
    (SPREAD, "uncertainty.traces", 9),
    (SPREAD, "uncertainty.years", 5),
    (changed(CALIBRATED, "uncertainty.parameter_sets", 1), "uncertainty.parameter_sets", 2),
    (changed(SPREAD, "uncertainty.traces", 1), "uncertainty.resample", False),
    (changed(SPREAD, "uncertainty.generator", "reshuffle"), "uncertainty.block_years", 1),
    (STRESS, "stress_test.temp_change_c", [3]),
    (STRESS, "stress_test.precip_change_pct", [-10]),
    (DATED_STRESS, "stress_test.horizon", 2050),
    (STRESS, "future.demand_change_pct_per_c", {"town": 3}),
    (STRESS, "future.warm_lake", False),
    (changed(STRESS, "stress_test.horizon", 2050), "future.annual_hm3", {"town": {2040: 400}}),
    (OPTIONS, "adaptation.options", "more_capacity"),
    (TWO_TO_CUT, "adaptation.demand", "farms"),
    (TWO_TO_CUT, "demand[2].protected", True),
    (OPTIONS, "adaptation.most", {"less_demand": 1}),
    (OPTIONS, "adaptation.cost_per_dose", {"less_demand": 100}),
    # [storage_yield] and [synthetic]
    (YIELD, "storage_yield.draft", "rate"),
    (YIELD, "storage_yield.draft_fractions", 0.8),
    (YIELD, "storage_yield.drafts_hm3", 300),
    (YIELD, "storage_yield.draft_fraction", 0.9),
    (YIELD, "storage_yield.reliability", 0.9),
    (YIELD, "storage_yield.reliabilities", 0.8),
    (YIELD, "storage_yield.zones", 6),
    (YIELD, "storage_yield.outlook.storage_hm3", 5),
    (YIELD, "storage_yield.outlook.month", 4),
    (YIELD, "storage_yield.outlook.months", 6),
    (YIELD, "storage_yield.outlook.years", 2),
    (YIELD, "storage_yield.outlook.target_storage_hm3", 40),
    (TRACES, "synthetic.flow", "less.csv"),
    (PUBLISHED, "synthetic.statistics", "statistics_2.csv"),
    (ARMAX, "synthetic.driver", "other.csv"),
    (TRACES, "synthetic.generator", "fragments"),
    (TRACES, "synthetic.compare", "fragments"),
    (TRACES, "synthetic.annual", "lognormal"),
    (TRACES, "synthetic.traces", 3),
    (TRACES, "synthetic.years", 5),
    # [flood] and [spillway]
    ({"flood": PEAKS}, "period", ["1970-01", "1990-12"]),
    ({"spillway": PEAKS | WEIR}, "period", ["1970-01", "1990-12"]),
    *[({"flood": keys}, f"flood.{key}", value) for keys, key, value in FLOOD_KEYS_ACT],
    *[({"spillway": keys | WEIR}, f"spillway.{key}", value) for keys, key, value in FLOOD_KEYS_ACT],
    (SPILLWAY, "spillway.design_discharge_m3s", 1700),
    (BY_COEFFICIENT, "spillway.width_m", 45),
    (BY_COEFFICIENT, "spillway.head_m", 9),
    (SPILLWAY, "spillway.gates", 2),
    (SPILLWAY, "spillway.damping_factor", 0.9),
    (SPILLWAY, "spillway.damping_sd", 0.05),
    (BY_COEFFICIENT, "spillway.weir.coefficient", 1.9),
    (SPILLWAY, "spillway.weir.coefficient_sd", 0.1),
    (SPILLWAY, "spillway.weir.width_sd_m", 1),
    (SPILLWAY, "spillway.weir.head_sd_m", 0.3),
    (SPILLWAY, "spillway.design_life_years", 50),
    (SPILLWAY, "spillway.target_risk", 0.01),
    (SPILLWAY, "spillway.step_m", 3),
    (SPILLWAY, "spillway.flood_growth_pct", 20),
    # [system]
    (DAILY, "system.step", "month"),
    (RIVER, "system.allowed_risk", {"delivery": 1}),
    (GENERATED, "system.generate.years", 3),
    (REGENERATED, "system.generate.years", 2),
    (GENERATED, "system.generate.correlation", 0.1),
    (GENERATED, "system.generate.persistence", 0.1),
    (RELIABILITY, "system.reliability.multipliers", [0.6, 1.5]),
    (RELIABILITY, "system.reliability.sweep", [0.8, 1.1]),
    (RELIABILITY, "system.reliability.reliabilities", 0.8),
    (RELIABILITY, "system.reliability.samples", 300),
    (changed(FORK, "system.node.share", 1), "system.node.to", "side"),
    (DAILY, "system.node.travel_days", 3),
    (NARROW, "system.node.river_capacity_m3s", 20),
    (RIVER, "system.node.inflow", "less.csv"),
    (GENERATED, "system.node.statistics.mean_hm3_per_day", 2),
    (GENERATED, "system.node.statistics.sd_hm3_per_day", 1.5),
    (GENERATED, "system.node.statistics.shares", SEASONAL_SHARES),
    (GENERATED, "system.node.statistics.monthly_cv", 0.2),
    (MODELLED, "system.node.catchment.area_km2", 800),
    (MODELLED, "system.node.catchment.latitude", 35),
    (MODELLED, "system.node.catchment.precipitation", "other.csv"),
    (MODELLED, "system.node.catchment.temperature", "other.csv"),
    (NODE_FITTED, "system.node.catchment.flow", "less.csv"),
    (NODE_FITTED, "system.node.catchment.pet", "pan.csv"),
    (
        changed(NODE_FITTED, "model.pet", "exponential"),
        "system.node.catchment.pan_evaporation",
        "pan.csv",
    ),
    (
        changed(
            MODELLED, "system.node.catchment.precipitation", ["weather.csv"] * 2 + ["moved.csv"]
        ),
        "system.node.catchment.adjust_double_mass",
        True,
    ),
    (
        changed(MODELLED, "system.node.catchment.precipitation", SHORT_GAUGE),
        "system.node.catchment.fill_from_neighbours",
        False,
    ),
    (changed(MODELLED, "climate.what_if", [DRY]), "climate.what_if.precip_change_pct", -5),
    (RATE, "system.node.hydropower.m3_per_kwh", 6),
    (HEAD, "system.node.hydropower.tailwater_m", 90),
    (HEAD, "system.node.hydropower.design_head_m", 35),
    (PLANT, "system.node.hydropower.head_m", 60),
    (PLANT, "system.node.hydropower.efficiency", 0.7),
    (PLANT, "system.node.hydropower.installed_mw", 1),
    (PLANT, "system.node.hydropower.turbine_m3s", 3),
    (system(UPPER, SIDE, PUMPING), "system.node[3].pump.to", "side"),
    (PUMPED, "system.node[2].pump.ratios", 0.4),
    (PUMPED, "system.node[2].pump.efficiency", 0.5),
    (RIVER, "system.node.capacity_hm3", 80),
    (RIVER, "system.node.min_storage_hm3", 10),
    (RIVER, "system.node.initial_storage_hm3", 5),
    (SURVEYED, "system.node.geometry", "wide.csv"),
    (SURVEYED, "system.node.evaporation_mm", 50),
    (SURVEYED, "system.node.rain_mm", 50),
    (NARROW, "system.node.flood_curve_hm3", 40),
    (RIVER, "system.node.flood_curve_hm3", 40),
    (RIVER, "system.node.upper_curve_hm3", 40),
    (RATIONED, "system.node.lower_curve_hm3", 50),
    (RATIONED, "system.node.ration", 0.5),
    (FORK, "system.node.share", 3),
    (RIVER, "system.node.recorded_release", "less.csv"),
    (RIVER, "system.node.recorded_storage", "storage.csv"),
    (FORK, "system.demand.node", "upper"),
    (RIVER, "system.demand.annual_hm3", 300),
    (RIVER, "system.demand.shares", SEASONAL_SHARES),
    (RIVER, "system.demand.pass_through", True),
]

NO_DEMAND = changed(RIVER, "system.demand", None)
UNUSED = [
    (SPREAD, "uncertainty.block_years", 2, "serves generator"),
    (LESS, "climate.what_if.temp_change_c", 2, "neither a lake nor a demand answers"),
    (LESS, "climate.what_if.precip_change_pct", -9, "no rain_mm on a lake"),
    (LESS, "climate.what_if.precip_variability_change_pct", 9, "no catchment"),
    (LESS, "climate.apply_to", "record", "the baseline is the record anyway"),
    (LESS, "climate.variability", True, "no catchment to feel it"),
    (changed(DAM, "uncertainty.traces", 2), "uncertainty.parameter_sets", 3, "no catchment model"),
    (changed(FORK, "policy", [{"name": "a"}]), "policy.node", "side", "changes no reservoir"),
    (
        changed(FORK_OPTIONS, "adaptation.options", "less_demand"),
        "adaptation.node",
        "upper",
        "lists neither more_capacity",
    ),
    (RIVER, "future.system", "as_recorded", "no dated values"),
    (RIVER, "future.annual_hm3", {"town": 9}, "no run is a future"),
    (RIVER, "indices.flood_threshold_hm3", 9, "flood control is not scored"),
    (RIVER, "system.demand.protected", True, "there is no [adaptation]"),
    ({"flood": MOMENTS}, "water_year_start", 4, "no series"),
    ({"flood": MOMENTS}, "period", ["1970-01", "1990-12"], "published moments"),
    (PUBLISHED, "period", ["1970-01", "1990-12"], "no dated series"),
    (GENERATED, "period", ["1970-01", "1990-12"], "no dated series"),
    # [[target]], [uncertainty], [stress_test] and [adaptation]
    (changed(AIMED, "uncertainty", None), "target.chance", 0.9, "no [uncertainty]"),
    (DAM, "demand.protected", True, "no [adaptation]"),
    (SPREAD, "uncertainty.parameter_sets", 5, "gives one set"),
    (ONE_SET, "uncertainty.parameter_sets", 5, "calibration.parameter_sets is 0"),
    (ONE_SET, "uncertainty.block_years", 2, "resample is false"),
    (STRESS, "stress_test.horizon", 2050, "has no capacity_hm3 or annual_hm3"),
    (DATED_STRESS, "stress_test.horizon", 2040, "for 2040 or earlier"),
    (STRESS, "future.capacity_hm3", 40, "the stress test has no horizon"),
    (
        changed(STRESS, "stress_test.temp_change_c", [0]),
        "future.demand_change_pct_per_c",
        {"town": 3},
        "changes the temperature",
    ),
    (OPTIONS, "adaptation.most", {"more_capacity": 10}, "is not tried"),
    (OPTIONS, "adaptation.cost_per_dose", {"hedging": 10}, "is not tried"),
    (OPTIONS, "adaptation.options", ["less_demand", "lower_minimum"], "no min_storage_hm3"),
    (OPTIONS, "adaptation.options", ["less_demand", "flood_reserve"], "no flood_reserve_hm3"),
    (
        changed(OPTIONS, "adaptation.options", "more_capacity"),
        "adaptation.demand",
        "town",
        "neither",
    ),
    # [storage_yield] and [synthetic]
    (SHORT_YIELD, "storage_yield.zones", 20, "10 complete water years"),
    (SHORT_YIELD, "storage_yield.outlook.years", 2, "10 complete water years"),
    (TRACES, "synthetic.driver", "weather.csv", "only armax"),
    (ARMAX, "synthetic.annual", "lognormal", "starts from years"),
    (GENERATED_DAM, "demand", [TOWN], "no inflow of its own"),
    (GENERATED_DAM, "reservoir.flood_reserve_hm3", 20, "no inflow of its own"),
    (GENERATED_DAM, "reservoir.capacity_hm3", {"1980-10": 90, "1990-10": 60}, "only the latest"),
    # [flood]
    ({"flood": PEAKS}, "flood.flood_skewness", 1, "the peaks themselves"),
    ({"flood": PEAKS}, "flood.record_years", 50, "the peaks themselves"),
    ({"flood": MOMENTS}, "flood.confidence", 0.8, "without record_years"),
    ({"flood": LOG_PEAKS}, "flood.regional_skew_mse", 0.1, "without regional_skew"),
    ({"flood": LOG_PEAKS | {"adopted_skew": 0}}, "flood.regional_skew", 0.5, "adopted_skew fixes"),
    ({"flood": PEAKS}, "flood.peaks.sheet", 1, "is text"),
    ({"flood": PEAKS}, "flood.peaks.fill_gaps", True, "no effect on flood peaks"),
    # [system]
    (RIVER, "seed", 7, "nothing in this study is random"),
    (RIVER, "system.allowed_risk", {"flood": 0.1}, "river_capacity_m3s"),
    (PLANT, "system.allowed_risk", {"energy": 0.1}, "design_head_m"),
    (NO_DEMAND, "system.allowed_risk", {"delivery": 0.1}, "no demand"),
    (REGENERATED, "system.generate.correlation", 0.1, "the record's own"),
    (REGENERATED, "system.generate.persistence", 0.1, "the record's own"),
    (ONE_SITE, "system.generate.correlation", 0.1, "only one node"),
    (ONE_SITE, "system.node.statistics.sd_hm3_per_day", 0.01, "a larger deviation"),
    (
        changed(ONE_SITE, "system.step", "month"),
        "system.node.statistics.sd_hm3_per_day",
        1.5,
        "month by month",
    ),
    (DAILY, "system.node.inflow.max_missing_days", 3, "day by day"),
    (DAILY, "system.node.inflow.area_km2", 300, "needs no area"),
    (DAILY, "system.node[2].travel_days", 3, "an outlet"),
    (RIVER, "system.node.travel_days", 3, "monthly steps"),
    (RIVER, "system.node.ration", 0.5, "lower_curve_hm3, and there is none"),
    (RIVER, "system.node.lower_curve_hm3", 30, "no ration"),
    (
        changed(RIVER, "system.node.upper_curve_hm3", 30),
        "system.node.flood_curve_hm3",
        40,
        "without river_capacity_m3s",
    ),
    (RIVER, "system.node.share", 3, "no other branch"),
    (RIVER, "system.node.geometry", "areas.csv", "it serves evaporation_mm"),
    (GENERATED_LAKE, "system.node.recorded_storage", "storage.csv", "recorded years"),
    (RATE, "system.node.hydropower.efficiency", 0.5, "includes the losses"),
    (system(UPPER, PUMPING), "system.node[2].pump.efficiency", 0.5, "has no hydropower"),
    (
        MODELLED | system(UPPER, POND | {"catchment": CATCHMENT}),
        "system.node.catchment",
        CATCHMENT,
        "there is no future",
    ),
    (MODELLED, "system.node.catchment.adjust_double_mass", True, "only one"),
    (MODELLED, "model.snow", True, "takes the place of calibration"),
]

REFUSED = [
    (DAM, "target", [AIM | {"purpose": "farms"}], "unknown_name", "unknown purpose"),
    (GIVEN, "uncertainty.traces", 5, "missing_section", r"needs a \[reservoir\]"),
    (DAM, "stress_test.temp_change_c", [2], "needs_a_catchment", "only through a catchment"),
    (RIVER, "adaptation.demand", "town", "nothing_to_adapt_to", "nothing to adapt to"),
    (RIVER, "climate.what_if", [DRY], "needs_a_catchment", "without a catchment"),
    (RIVER, "indices.weights", {"system": 2}, "unknown_name", "unknown purpose"),
    (RIVER, "system.node[2].ration", 0.5, "missing_key", "needs capacity_hm3"),
    (RIVER, "system.node[2].recorded_release", "less.csv", "missing_key", "needs capacity_hm3"),
    (RIVER, "system.allowed_risk", {"drought": 0.1}, "unknown_name", "unknown failure mode"),
    (AIMED, "target.at_most", 0.9, "conflicting_keys", "takes at_least"),
    (SPREAD, "uncertainty.resample", False, "conflicting_keys", "Remove traces"),
    (PUBLISHED, "synthetic.driver", "weather.csv", "conflicting_keys", "either statistics"),
    ({"flood": PEAKS}, "flood.flood_mean_m3s", 600, "conflicting_keys", "either peaks"),
    (SPILLWAY, "spillway.weir.coefficient", 2, "conflicting_keys", "either design_discharge_m3s"),
]


@each(ACT)
def test_a_key_changes_a_result(case):
    check_acts(*case)


@each(UNUSED)
def test_a_key_that_cannot_act_is_named(case):
    check_unused(*case)


@each(REFUSED)
def test_a_key_that_cannot_apply_is_refused(case):
    check_refused(*case)


@pytest.mark.parametrize("study", [OPTIONS, STRESS, YIELD, TRACES, SPILLWAY, RIVER, PUMPED])
def test_the_plain_studies_get_no_such_warning(study):
    assert not said(opened(study), "unused_key")


def test_chunks_change_no_result():
    assert not run(changed(SPREAD, "uncertainty.chunk_size", 2)).differs_from(run(SPREAD))


def test_a_share_counts_at_a_confluence_further_down():
    above = UPPER | {"to": "middle", "share": 3}
    study = system(above, {"name": "middle", "to": "weir"}, SIDE, POND, demand_hm3=550)
    check_acts(study, "system.node.share", 0.2)


def schema_keys(table, prefix=""):
    """Every key with its sections. A series or a table counts as one key."""
    for key, field in table.model_fields.items():
        inner = [t for t in models_in(field.annotation) if not issubclass(t, TableSource)]
        if inner:
            yield from schema_keys(inner[0], f"{prefix}{key}.")
        else:
            yield prefix + key
    if table is ClimateSection:  # besides those of a series
        own = ProjectedInflows.model_fields.keys() - SeriesSource.model_fields.keys()
        yield from (f"climate.inflows.{key}" for key in own)


def test_every_key_of_the_schema_is_shown_to_act():
    rows = [*test_chain.ACT, *test_rules.ACT, *test_planning.ACT, *ACT]
    shown = {re.sub(r"\[\d+\]|\.town|\.dam\b", "", key) for _, key, _ in rows}
    shown = {key.removesuffix(".storage_at") for key in shown}  # a key of the series
    of_policies = {key for key in (*shown, *CHANGE_NO_NUMBER) if key.startswith("policy.")}
    shown |= {key.replace("policy.", "option.") for key in of_policies}  # through the same code
    assert shown.isdisjoint(CHANGE_NO_NUMBER)
    assert shown | set(CHANGE_NO_NUMBER) == set(schema_keys(StudyKeys))


def test_every_key_of_a_series_is_shown_to_act():
    shown = {key.rpartition(".")[2] for _, key, _ in test_chain.SERIES_KEYS_ACT}
    assert shown | {"storage_at"} == set(Station.model_fields)  # which is among the rows above
