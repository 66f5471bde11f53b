"""Studies in which features meet that seldom do."""

import numpy as np
import pytest

import climres
from climres import Change, Demand, Reservoir
from tests.combinations.studies import WINDOWS, assess, projected, reservoir, saved, system
from tests.study.keys.studies import FLOW, opened, varied
from tests.support import has, refused, said, weather

WITH_YIELDS = {"uncertainty": {"traces": 20}}
ONE_POINT = {"stress_test": {"demand_change_pct": [0], "flow_change_pct": [-10]}}


def test_water_years_with_gaps_between_them_give_traces():
    flow = 0.4 * weather(years=24, seed=3)["precip_mm"].to_series()
    every_other_year = flow.mask(np.arange(flow.size) // 12 % 2 == 1)
    inflow = saved("every_other_year.csv", flow_hm3=every_other_year)
    study = varied(reservoir("recorded"), {"reservoir.inflow": inflow})
    results = assess(study | {"storage_yield": {}, "uncertainty": {"traces": 5}})
    driest_year = results.tables["droughts"].iloc[0]
    assert driest_year.p50 == pytest.approx(driest_year.recorded_hm3, rel=0.25)


def test_a_system_without_any_demand_has_no_drought_yield():
    study = system("recorded") | {"future": {"annual_hm3": {"town": 0, "farms": 0}}}
    results = assess(study | WITH_YIELDS)
    assert "drought_yield" not in results.tables
    assert said(results, "no_demand")


def test_a_systems_worst_drought_does_not_depend_on_its_initial_storage():
    node = {"name": "dam", "inflow": "flow.csv", "capacity_hm3": 300}
    town = {"name": "town", "node": "dam", "annual_hm3": 300}
    full, empty = (
        assess({"system": {"node": [node | start], "demand": [town]}} | WITH_YIELDS)
        for start in ({}, {"initial_storage_hm3": 0})
    )
    assert empty.tables["worst_drought"].equals(full.tables["worst_drought"])


def test_direct_runs_set_each_model_beside_its_own_worst_drought():
    """Without storage, a model with twice the water has twice the yield, and just as often."""
    flow = projected()["gcm_a"]
    file = saved("doubled.csv", gcm_a=flow, gcm_b=2 * flow)
    section = {"file": file, "unit": "hm3", "use": "direct", **WINDOWS}
    study = {"reservoir": {"capacity_hm3": 1e-6}, "demand": [{"name": "town", "annual_hm3": 20}]}
    alone, both = (
        assess(study | {"climate": {"inflows": [section | columns]}} | WITH_YIELDS | ONE_POINT)
        for columns in ({"column": "gcm_a"}, {})
    )
    one, two = (results.tables["worst_drought"].iloc[0] for results in (alone, both))
    assert two.firm_yield_hm3 == pytest.approx(1.5 * one.firm_yield_hm3, rel=1e-3)
    assert two.return_period_years == pytest.approx(one.return_period_years, rel=0.02)
    assert not has(both.findings, "recorded|drought of the record")


def test_a_system_says_how_its_inflow_changes_and_how_far_the_models_agree():
    def on_the_inflow(study):
        topics = ("Inflow", "The system's inflow", "Climate models")
        return [f.partition(": ")[2] for f in assess(study).findings if f.startswith(topics)]

    assert len(on_the_inflow(system("factors"))) == 2
    assert on_the_inflow(system("factors")) == on_the_inflow(reservoir("factors"))


def test_one_scenario_may_name_a_node_while_another_speaks_for_all():
    study = system("factors")
    study["system"]["node"].append({"name": "brook", "to": "dam", "inflow": "less.csv"})
    everywhere = {"file": "projected.csv", "unit": "hm3", **WINDOWS, "name": "everywhere"}
    study["climate"]["inflows"].append(everywhere)
    (warning,) = said(opened(study), "inflow_left_unchanged", "climate.inflows")
    assert (warning.values["sites"], warning.values["futures"]) == ("brook", "rcp85-2050")


def test_the_stress_test_does_not_repeat_a_warning_for_every_point():
    inflow = saved("losing.csv", flow_hm3=FLOW - 22)
    study = varied(reservoir("recorded"), {"reservoir.inflow": inflow})
    grid = {"demand_change_pct": [-50, 0], "flow_change_pct": [-40, -20]}
    results = assess(study | {"stress_test": grid})
    assert len(said(results, "negative_inflow_empties_lake", "stress_test")) <= 1


def test_an_empty_list_of_options_is_the_usual_one():
    demands, drier = [Demand("town", 200), Demand("farms", 110)], Change("d", flow_change_pct=-9)
    unlisted, empty = (
        climres.find_options(
            FLOW, Reservoir(90, flood_reserve_hm3=20), demands, [drier], options=options, traces=1
        )["options"]
        for options in (None, [])
    )
    assert empty.equals(unlisted)


def test_python_is_not_told_to_set_a_key_of_the_study_file():
    with refused("short_record", match=r"needs 10\.$", years=5):
        climres.find_odds(FLOW[:60], Reservoir(90), [Demand("town", 300)])


def test_the_report_does_not_warm_a_lake_whose_future_changes_only_the_inflow():
    def text(kind):
        blocks = (
            block
            for section in assess(reservoir(kind))._report.sections
            for block in section.blocks
        )
        return " ".join(block for block in blocks if isinstance(block, str))

    assert "evaporation that grows" in text("recorded")
    assert "evaporation that grows" not in text("factors")
    assert "keeps today's lake evaporation" in text("factors")


def test_generated_years_do_not_pass_for_a_long_record_in_silence():
    study = varied(system("recorded"), {"system.generate.years": 200})
    assert not said(opened(study), "odds_on_generated_years")
    assert said(opened(study | {"uncertainty": {"traces": 3}}), "odds_on_generated_years")
