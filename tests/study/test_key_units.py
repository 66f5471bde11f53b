"""A key takes any unit of its kind, and a message names it as it was written."""

import re

import pytest

import climres
from climres.features import StudyKeys
from climres.io.key_units import UnitKey, in_us_units, key_meant
from climres.io.settings import validated
from tests.study.keys.studies import CHAIN, DAM, changed, folder, opened, run, varied
from tests.support import write

# From NIST Special Publication 811, for the international foot.
ACRE_FOOT_HM3, CFS_M3S, SQUARE_MILE_KM2 = 1233.48183754752e-6, 0.028316846592, 2.589988110336
MOMENTS = {"flood_mean_cfs": 20_000, "flood_sd_cfs": 7000, "distribution": "gumbel"}
WEIR = {"spillway": MOMENTS | {"width_ft": 130, "head_ft": 26}}


@pytest.mark.parametrize(
    ("written", "name", "factor"),
    [
        ("capacity_af", "capacity_hm3", ACRE_FOOT_HM3),
        ("capacity_taf", "capacity_hm3", 1000 * ACRE_FOOT_HM3),
        ("capacity_ml", "capacity_hm3", 1e-3),
        ("capacity_gl", "capacity_hm3", 1),
        ("capacity_m3", "capacity_hm3", 1e-6),
        ("flow_cfs", "flow_m3s", CFS_M3S),
        ("flow_mld", "flow_m3s", 1 / 86.4),
        ("flow_us_mgd", "flow_m3s", 0.04381264),
        ("flow_imperial_mgd", "flow_m3s", 0.05261678),
        ("flow_af_per_day", "flow_m3s", 0.01427641),
        ("duty_ft", "duty_mm", 304.8),
        ("duty_in", "duty_mm", 25.4),
        ("duty_m", "duty_mm", 1000),
        ("duty_ml_per_ha", "duty_mm", 100),
        ("duty_af_per_acre", "duty_mm", 304.8),
        ("head_ft", "head_m", 0.3048),
        ("area_mi2", "area_km2", SQUARE_MILE_KM2),
        ("area_acres", "area_ha", 0.40468564),
        ("temp_change_f", "temp_change_c", 1 / 1.8),
        ("annual_mwh", "annual_gwh", 1e-3),
        ("annual_af", "annual_hm3", ACRE_FOOT_HM3),
        ("benefit_per_af", "benefit_per_hm3", 1 / ACRE_FOOT_HM3),
        ("demand_change_pct_per_f", "demand_change_pct_per_c", 1.8),
        ("mean_af_per_day", "mean_hm3_per_day", ACRE_FOOT_HM3),
        ("mean_m3s", "mean_hm3_per_day", 0.0864),
        ("af_per_mwh", "m3_per_kwh", 1.23348184),
    ],
)
def test_the_factor_is_the_published_one(written, name, factor):
    keys = [UnitKey.named(each) for each in {name, "annual_hm3", "annual_gwh", "area", "head_sd_m"}]
    assert key_meant(written, keys) == (UnitKey.named(name), pytest.approx(factor, rel=2e-7))


def test_every_form_of_value_is_converted_and_no_name_of_the_users():
    study = validated(
        StudyKeys,
        {
            "reservoir": {
                "recorded_release": {"file": "a.csv", "area_ha": 300, "where": {"area_ha": 7}},
                "capacity_ml": {"1980-10": 5000, "1990-10": "4000"},
                "evaporation_cm": list(range(12)),
            },
            "catchment": {"area_km2": 1, "precipitation": "a.csv"},
            "calibration": {"bounds": {"x1_cm": [1, 5]}, "fixed": {"snow_width_f": 9, "c": 1}},
            "future": {"annual_ml": {"capacity_af": {"2050": 2000}}},
            "policy": [{"name": "a", "hedging": {"x_af": {"trigger_ml": 3000, "ration": 0.5}}}],
            "target": [{"purpose": "a", "index": "largest_shortfall_ml", "at_most": 500}],
            "adaptation": {
                "most": {"more_capacity_ml": 7000, "less_demand": 30},
                "cost_per_dose": {"more_capacity_ml": 2, "lower_minimum_per_ml": 3},
            },
        },
    )
    assert study.reservoir.capacity_hm3 == {"1980-10": 5, "1990-10": 4}
    assert study.reservoir.evaporation_mm == pytest.approx(range(0, 120, 10))
    release = study.reservoir.recorded_release
    assert (release.area_km2, release.where) == (3, {"area_ha": 7})
    assert study.calibration.bounds == {"x1_mm": [10, 50]}
    assert study.calibration.fixed == {"snow_width_c": 5, "c": 1}
    assert study.future.annual_hm3 == {"capacity_af": {2050: 2}}
    assert study.policy[0].hedging["x_af"].trigger_hm3 == 3
    assert (study.target[0].index, study.target[0].at_most) == ("largest_shortfall_hm3", 0.5)
    assert study.adaptation.most == {"more_capacity": 7, "less_demand": 30}
    assert study.adaptation.cost_per_dose == {"more_capacity": 2000, "lower_minimum": 3000}


def test_a_study_in_us_units_gives_the_results_of_its_metric_twin():
    def twin(volume, area, depth, flow, length, degree):
        """Each argument is a unit's ending, and one of that unit in metric units."""

        def key(stem, unit, metric):
            return {f"{stem}_{unit[0]}": metric / unit[1]}

        plant = key("tailwater", length, 80) | key("turbine", flow, 11)
        reservoir = key("capacity", volume, 60) | key("min_storage", volume, 5)
        reservoir |= key("evaporation", depth, 90) | {"geometry": "lake.csv", "hydropower": plant}
        reservoir |= key("minimum_flow", flow, 0.5)
        series = {name: CHAIN["catchment"][name] for name in ("precipitation", "temperature")}
        return CHAIN | {
            "catchment": series | {"latitude": 45} | key("area", area, 1000),
            "climate": {"what_if": [{"name": "warm"} | key("temp_change", degree, 2)]},
            "reservoir": reservoir,
            "demand": [{"name": "town"} | key("annual", volume, 330)],
            "stage": [{"name": "ban", "ration": {"town": 0.8}} | key("trigger_level", length, 115)],
            "future": {f"demand_change_pct_per_{degree[0]}": {"town": 3 * degree[1]}},
            "economics": {f"benefit_per_{volume[0]}": {"town": 5e4 * volume[1]}},
        }

    metric = twin(("hm3", 1), ("km2", 1), ("mm", 1), ("m3s", 1), ("m", 1), ("c", 1))
    us = twin(
        *(("af", ACRE_FOOT_HM3), ("mi2", SQUARE_MILE_KM2), ("in", 25.4), ("cfs", CFS_M3S)),
        *(("ft", 0.3048), ("f", 1 / 1.8)),
    )
    assert run(metric).numbers["indices: shortfall_hm3"].max() > 0
    assert not run(us | {"units": "us"}).differs_from(run(metric))


def test_a_spillway_in_feet_is_its_twin_in_metres():
    """Q = C W H^1.5 = 3.6 × 130 × 26^1.5 ft³/s."""
    keys = {"spillway.step_ft": 10, "spillway.flood_growth_pct": 10, "spillway.flows_cfs": 50_000}
    by_weir = run(varied(WEIR, keys | {"spillway.weir.coefficient_us": 3.6})).numbers
    capacity = by_weir["spillway_risk: capacity_m3s"][0]
    assert capacity == pytest.approx(3.6 * 130 * 26**1.5 * CFS_M3S)
    assert by_weir["return_periods: flow"][0] == pytest.approx(50_000 * CFS_M3S)


def test_the_settings_in_us_units_read_back_as_they_were():
    study = varied(CHAIN, {"adaptation.cost_per_dose": {"more_capacity": 5e4}})
    us = in_us_units(StudyKeys, study)
    assert us["reservoir"]["capacity_af"] == pytest.approx(60 / ACRE_FOOT_HM3)
    assert us["adaptation"]["cost_per_dose"] == {"more_capacity_per_af": pytest.approx(61.6740919)}
    assert validated(StudyKeys, us).adaptation.cost_per_dose == {
        "more_capacity": pytest.approx(5e4)
    }


def test_a_change_table_may_be_in_fahrenheit(tmp_path):
    rows = "".join(f"a,2050,{month},3.6,-5\n" for month in range(1, 13))
    write(tmp_path / "a.csv", f"scenario,horizon,month,temp_change_f,precip_change_pct\n{rows}")
    (change,) = climres.read_changes(tmp_path / "a.csv")
    assert change.temp_change_c == pytest.approx([2] * 12)


def lake(**keys):
    return DAM | {"reservoir": {"inflow": "flow.csv", **keys}}


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (
            lake(capacity_af=9, capacity_hm3=9),
            "reservoir: capacity_af and capacity_hm3 are one key in two units. Keep one.",
        ),
        (lake(capacity_af=9, capacity_taf=9), "capacity_af and capacity_taf are one key"),
        (
            lake(capacity_cfs=9),
            "capacity_cfs has a unit of flow, where capacity_hm3 needs one of volume. End it",
        ),
        (
            lake(capacity_af=9, hydropower={"head_ft": 9, "turbine_mgd": 9}),
            "turbine_mgd is ambiguous, as a US gallon is not an imperial one. "
            "Write turbine_us_mgd or turbine_imperial_mgd.",
        ),
        (lake(capasity_af=9), "unknown key 'capasity_af'. Did you mean 'capacity_af'?"),
        (lake(capacity_af="full"), "reservoir.capacity_af: must be a number"),
        (lake(capacity_af=True), "reservoir.capacity_af: must be a number, not true"),
        (lake(capacity_af=-975_432), "capacity_af is -975,432, but must be above 0."),
        (
            lake(capacity_af=975_432, min_storage_taf=1000),
            "min_storage_taf (1,000) is above capacity_af (975,432)",
        ),
        (
            lake(capacity_af=-1000) | {"future": {"capacity_hm3": 5}},
            "capacity_hm3 is -1.23348, but must be above 0. Here capacity_hm3 also stands for "
            "capacity_af, converted.",
        ),
        (
            lake(capacity_ml=60_000) | {"storage_yield": {"outlook": {"storage_ml": 70_000}}},
            "storage_ml is 70,000, but must be between 0 and 60,000.",
        ),
        (
            changed(DAM, "adaptation.most", {"more_capacity_af": -5}),
            "adaptation.most.more_capacity_af: must be greater than 0, not -5.",
        ),
        (changed(WEIR, "spillway.weir.coefficient", 3.6), "Write coefficient_us if it is for feet"),
        ({"flood": MOMENTS | {"flows": 50_000}}, "flows is ambiguous beside flood_mean_cfs"),
    ],
)
def test_a_refusal_names_the_key_as_it_was_written(study, message):
    with pytest.raises(climres.InputError, match=re.escape(message)):
        run(study)


def test_one_volume_is_the_same_in_two_units():
    full = opened(lake(capacity_taf=57.3, initial_storage_af=57_300)).inputs.study.reservoir
    assert full.initial_storage_hm3 == full.capacity_hm3


def test_a_lake_may_start_at_the_top_of_its_survey(tmp_path):
    write(tmp_path / "a.csv", "level_ft,volume_af,area_acres\n300,0,0\n466,57300,1500\n")
    keys = {"geometry": str(tmp_path / "a.csv"), "full_level_ft": 466, "initial_storage_af": 57_300}
    storage = run(lake(**keys)).numbers["operations: start_storage_hm3"]
    assert storage.flat[0] == pytest.approx(57_300 * ACRE_FOOT_HM3)


def test_a_warning_names_the_key_as_it_was_written():
    study = lake(capacity_af=50_000, evaporation_in=40, geometry="lake.csv") | {"units": "us"}
    start = "reservoir: evaporation_in is a month's total, so the lake loses 480 inches a year."
    assert any(warning.text.startswith(start) for warning in opened(study).messages)


def test_a_column_keeps_its_name_in_a_message():
    source = {"file": str(folder() / "flow.csv"), "column": "capacity_hm3"}
    with pytest.raises(climres.InputError, match="'capacity_hm3'"):
        opened(lake(capacity_af=9, inflow=source))
