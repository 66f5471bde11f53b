"""Findings that a study with many runs, gaps or ties could get wrong."""

import numpy as np
import pandas as pd
import pytest

import climres
from climres.model.analyses.targets import Target
from tests.confirming import stated
from tests.report.studies import (
    INFLOW,
    INVENTED,
    assess,
    catchment,
    climate_models,
    demand,
    finding,
    given_model,
    modelled,
    standard_rule,
)
from tests.support import has, said, save

RESHUFFLED = '[uncertainty]\ngenerator = "reshuffle"\ntraces = 100'
"""For studies that are built so that no recorded year fails, or floods."""
DAM = "[reservoir]\ncapacity_hm3 = 150\n"
ONE_DRY_MODEL = {"S": [(2, -25), (1, -3), (1, 0), (0.5, 2), (0, 0)]}
DRY = '[[climate.what_if]]\nname = "dry"\ntemp_change_c = 2\nprecip_change_pct = -20\n'


@pytest.mark.parametrize("index", ["volume_reliability", "vulnerability"])
def test_a_target_is_met_exactly_when_enough_runs_meet_it(index):
    rng = np.random.default_rng(0)
    for _ in range(500):
        values = rng.choice([0, 0.3, 0.5, 0.9, 1], rng.integers(1, 12))
        target = Target("town", index, rng.choice([0.3, 0.6, 0.9]), rng.integers(1, 10) / 10)
        meeting = values >= target.level if target.sign > 0 else values <= target.level
        enough = 10 * meeting.sum() >= round(10 * target.chance) * values.size
        assert target.met_by(target.value({"town": {index: values}})) == enough


def test_four_runs_of_five_do_not_make_ninety_per_cent(tmp_path):
    target = '[[target]]\npurpose = "town"\nat_least = 0.96\nchance = 0.9'
    analyses = '[uncertainty]\nresample = false\n[adaptation]\noptions = ["less_demand"]'
    climate = climate_models(tmp_path, ONE_DRY_MODEL)
    results = modelled(tmp_path, climate, DAM, demand(110), target, analyses)
    assert stated(results, "missed_without_adapting", scenarios=["S-2050"])
    assert stated(results, "clear_chance", scenario="S-2050", is_met=False)[0]["chance"][0] == 0.8
    assert stated(results, "some_runs_fall_short", scenario="S-2050", short=1, runs=5)
    assert "94% (S-2050, by gcm0)" in finding(results, "service", "town").text


def test_the_odds_quote_the_worst_scenario_though_the_medians_tie(tmp_path):
    climate = climate_models(tmp_path, ONE_DRY_MODEL)
    results = modelled(tmp_path, climate, DAM, demand(120), RESHUFFLED)
    spread = results.tables["uncertainty"].query("index == 'volume_reliability'")
    assert spread.p50.tolist() == [1, 1]
    assert stated(results, "nine_runs_in_ten", scenario="S-2050", band=(spread.p05.iloc[1], 1))


@pytest.mark.parametrize("later_c", [1, 3])
@pytest.mark.parametrize(
    "change",
    ["annual_hm3.town = { 2030 = 130, 2080 = 220 }", "capacity_hm3 = { 2030 = 150, 2080 = 40 }"],
)
def test_what_the_study_changes_is_not_called_climate(tmp_path, change, later_c):
    futures = (
        f'[[climate.what_if]]\nname = "warm"\nhorizon = {year}\ntemp_change_c = {warming}'
        for year, warming in ((2030, 1), (2080, later_c))
    )
    results = modelled(
        tmp_path, *futures, DAM, demand(110), "[future]", change, "[uncertainty]\ntraces = 19"
    )
    row = results.tables["uncertainty_sources"].query("index == 'volume_reliability'").iloc[0]
    assert row.climate == pytest.approx(0, abs=1e-12)
    source = "the stated demands and capacity" if later_c == 1 else "the horizon, with its"
    said = next(
        f for f in finding(results, "spread").facts if f.values["source"] == "stated_changes"
    )
    assert (said.values["share"], source in said.text) == (row.stated_changes, True)
    (besides,) = finding(results, "not_climate_alone").facts
    assert besides.code == f"futures_change_{'demands' if 'town' in change else 'capacity'}"


def test_a_run_without_a_flood_loses_no_flood_mission(tmp_path):
    keys = "[reservoir]\ncapacity_hm3 = 450\nflood_reserve_hm3 = 300\ndraw_down = true\n"
    target = '[[target]]\npurpose = "flood"\nindex = "mission_reliability"\nat_least = 0.9'
    analyses = f"[indices]\nflood_threshold_hm3 = 100\n{RESHUFFLED}\n[stress_test]\n[adaptation]"
    results = modelled(tmp_path, DRY.replace("20", "25"), keys, demand(80), target, analyses)
    assert results.tables["targets"].chance.tolist() == [1, 1]
    assert stated(results, "met_now_and_later")
    assert stated(results, "runs_without_an_occasion", scenario="dry", share=1)
    assert "below" not in results.tables["breaking_points"].fails.values


def test_one_model_without_a_yield_ranks_with_its_mean_inflow(tmp_path):
    climate = climate_models(tmp_path, {"S": [(2, -30), (2, -5), (1, -5), (1, -2), (0, 2)]})
    keys = "[storage_yield]\ndraft_fractions = [0.5]\nreliabilities = [0.95]"
    results = modelled(tmp_path, climate, "[reservoir]\ncapacity_hm3 = 300", keys)
    rows = results.tables["yield_for_reliability"].query("reliability == 0.95")
    baseline, capped, *others = rows.yield_hm3
    assert np.isnan(capped)
    assert stated(results, "yield_in_the_present", yield_hm3=baseline)
    assert stated(results, "yield_in_every_future", futures=["S-2050"], yield_hm3=sorted(others)[1])
    table = results._report.first_page.table
    assert [row[table.head.index("95% yield")].endswith("*") for row in table.rows] == [False, True]


def test_the_record_of_operation_is_compared_on_its_own_months(tmp_path):
    inflow = climres.read_series(INFLOW, "flow")
    release = pd.Series(standard_rule(inflow, 150, 220 / 12)[0], inflow.index)
    save(tmp_path / "kept.csv", release_hm3=release[-60:])
    keys = f"inflow = '{INFLOW}'\nrecorded_release = 'kept.csv'"
    results = assess(tmp_path, DAM, keys, demand(220))
    met = pytest.approx(np.mean(release[-60:] >= 220 / 12))
    assert met != np.mean(release >= 220 / 12)
    assert stated(results, "purpose_as_operated", months=60, recorded=met, simulated=met)


def drought_record(folder, gaps):
    table = pd.read_csv(INVENTED / "droughts.csv")
    table.loc[gaps, "flow_mm"] = np.nan
    table.to_csv(folder / "record.csv", index=False)
    return table.flow_mm.to_numpy()  # on 1,000 km², mm are hm³


def failures_and_firm_yield(inflow, scored):
    def failures(annual_hm3):
        release, _ = standard_rule(inflow, 150, annual_hm3 / 12)
        return np.sum(np.less(release, annual_hm3 / 12 - 1e-9)[scored])

    good, bad = 0, 1000
    for _ in range(30):
        middle = (good + bad) / 2
        good, bad = (good, middle) if failures(middle) else (middle, bad)
    return failures(150), good


@pytest.mark.parametrize(
    ("capacity", "gaps"),
    [("150", []), ('{ "1980-10" = 151, "1995-10" = 150 }', []), ("150", [359]), ("150", [90, 200])],
)
def test_the_baseline_stands_beside_the_record_whatever_its_gaps_and_dates(
    tmp_path, capacity, gaps
):
    recorded = drought_record(tmp_path, gaps)
    model = '[model]\nname = "gr2m"\n[calibration]\nsensitivity = false\ndry_years = false'
    keys = f"[reservoir]\ncapacity_hm3 = {capacity}"
    results = assess(tmp_path, catchment("record.csv", flow=True), model, keys, demand(150))
    baseline, scored = results.inflows.sel(scenario="baseline").values, np.isfinite(recorded)
    on_record = failures_and_firm_yield(np.where(scored, recorded, baseline), scored)
    on_model = failures_and_firm_yield(baseline, scored)
    row = results.tables["record_check"].iloc[0]
    assert row.months == 360 - len(gaps)
    assert (row.failure_months_recorded, row.firm_yield_recorded_hm3) == pytest.approx(on_record)
    assert (row.failure_months_baseline, row.firm_yield_baseline_hm3) == pytest.approx(on_model)
    assert on_record[0] > 25 > 5 > on_model[0]
    warnings = said(results, "droughts_understated", failure_months_recorded=on_record[0])
    assert has(warnings, f"town falls short in {on_record[0]} ")
    (yields,) = stated(results, "firm_yield_against_the_record")
    assert (yields["baseline"], yields["recorded"]) == pytest.approx((on_model[1], on_record[1]))


SYSTEM = '[[system.node]]\nname = "dam"\ncapacity_hm3 = 150\n'
TOWN = '[[system.demand]]\nname = "town"\nnode = "dam"\nannual_hm3 = 150\n'


def test_a_system_sets_its_baseline_beside_the_record_as_a_reservoir_does(tmp_path):
    drought_record(tmp_path, [90, 200])
    model = given_model(tmp_path)
    single = assess(tmp_path, catchment("record.csv", True), model, DAM, demand(150))
    node = catchment("record.csv", True, "system.node.catchment")
    river = assess(tmp_path, model, SYSTEM, node, TOWN)
    tables = [each.tables["record_check"].drop(columns="purpose") for each in (single, river)]
    pd.testing.assert_frame_equal(*tables, rtol=1e-5)


def test_failure_modes_speak_of_every_scenario(tmp_path):
    results = modelled(tmp_path, DRY, SYSTEM, f"inflow = '{INFLOW}'", TOWN)
    assert stated(results, "system_within_risks", scenarios=["baseline"])
    (excess,) = stated(results, "system_failure_rate", run=("dry", "", ""), mode="delivery")
    assert (excess["risk"], excess["allowed"]) == pytest.approx((0.147, 0.05), abs=5e-4)


def test_water_that_serves_two_demands_is_named(tmp_path):
    river = demand(900, "river", "pass_through = true")
    results = assess(tmp_path, DAM, f"inflow = '{INFLOW}'", river, demand(110))
    assert has(
        said(results, "water_counted_twice"),
        r"same water serves both river \(pass_through\) and town",
    )
    (table,) = (b for b in results._report.blocks if getattr(b, "name", "") == "service of river")
    assert "The same water also serves town" in table.caption

    river = '[[system.demand]]\nname = "river"\nnode = "dam"\nannual_hm3 = 90\npass_through = true'
    dam = f"{SYSTEM}inflow = '{INFLOW}'"
    assert has(
        said(assess(tmp_path, dam, river, TOWN), "water_counted_twice"),
        "and town: it is counted twice",
    )
    junction = dam.replace("capacity_hm3", "# capacity_hm3")
    assert not has(assess(tmp_path, junction, river, TOWN).warnings, "same water")
    weir = 'to = "weir"\n[[system.node]]\nname = "weir"'
    below = assess(tmp_path, dam, weir, river, TOWN.replace("dam", "weir"))
    assert has(
        said(below, "water_taken_downstream"),
        "same water serves both river .* and town further down",
    )


def test_a_report_draws_no_more_panels_for_more_demands(tmp_path):
    def panels(count):
        demands = (demand(200 / count, f"d{n}") for n in range(count))
        results = assess(tmp_path, DAM, f"inflow = '{INFLOW}'", *demands)
        assert len(results.findings) > count
        return sum(len(results.plot(name).axes) for name in results.figures)

    assert panels(10) == panels(40)
