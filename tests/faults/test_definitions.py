"""Each quantity has one definition, whichever table or kind of scheme gives it."""

import numpy as np
import pandas as pd
import pytest

import climres
from tests.confirming import stated
from tests.faults.test_years_in_use import standard
from tests.support import append, edit, has, write

FARMS = np.array([0, 0, 0, 0, 0.2, 0.2, 0.2, 0.2, 0.2, 0, 0, 0])


def as_a_system(study):
    """The same reservoir and demands, as a system of one node."""
    text = study.read_text().replace("[reservoir]", '[[system.node]]\nname = "dam"')
    text = text.replace("[[demand]]", '[[system.demand]]\nnode = "dam"')
    return write(study.with_name("as-a-system.toml"), text)


def either(study, is_a_system):
    return climres.assess(as_a_system(study) if is_a_system else study)


def mean_inflow(folder):
    return 12 * pd.read_csv(folder / "inflow.csv").inflow_hm3.mean()  # of whole years


def firm(results):
    return results.tables["yield_for_reliability"].query("reliability == 1").iloc[0]


@pytest.mark.parametrize("is_a_system", [False, True])
def test_three_seasons_in_29_months_are_three_years(fault, is_a_system):
    results = either(fault("package-partial-years") / "study.toml", is_a_system)
    wells = results.tables["packages"].query("scenario == 'all' and package == 'wells'").iloc[0]
    assert (wells.gained_hm3_per_year, wells.cost_per_m3) == pytest.approx((10, 0.11))
    assert (wells.benefit_per_year, wells.benefit_cost_ratio) == pytest.approx((1e6, 1 / 1.1))
    for row in (standard(results, "baseline"), results.tables["options"].iloc[0]):
        assert (row.delivered_hm3_per_year, row.energy_gwh_per_year) == pytest.approx((40, 4))
        assert row.benefit_per_year == pytest.approx(4e6)
    if is_a_system:
        assert results.tables["system_nodes"].energy_gwh.tolist() == pytest.approx([4])


@pytest.mark.parametrize("is_a_system", [False, True])
def test_the_deployable_output_does_not_live_off_the_starting_storage(fault, is_a_system):
    folder = fault("deployable-above-inflow")
    row = either(folder / "study.toml", is_a_system).tables["deployable_output"].iloc[0]
    assert row.deployable_output_hm3 == pytest.approx(mean_inflow(folder), abs=0.02)
    assert row.limited_by == "mean_inflow"


@pytest.mark.parametrize("is_a_system", [False, True])
def test_what_is_sustained_is_left_after_the_losses_and_the_minimum_flow(fault, is_a_system):
    folder = fault("deployable-above-inflow")
    lake = "full_area_km2 = 30\nminimum_flow_m3s = 0.5\nevaporation_mm = 50\ncapacity_hm3 = 6000"
    study = edit(folder / "study.toml", "capacity_hm3 = 600", lake)
    results = either(study if is_a_system else append(study, "[storage_yield]"), is_a_system)
    left = mean_inflow(folder) - 0.5 * 31.5576 - 0.6 * 30  # the lake stays all but full
    outputs = [results.tables["deployable_output"].deployable_output_hm3[0]]
    if not is_a_system:
        outputs += [standard(results).firm_yield_hm3, firm(results).limit_hm3]
    assert outputs == pytest.approx([left] * len(outputs), abs=0.3)
    assert outputs == pytest.approx([outputs[0]] * len(outputs), rel=1e-4)


@pytest.mark.parametrize("start", ["", "initial_storage_hm3 = 0\n"])
def test_there_is_one_firm_yield(fault, start):
    study = fault("two-firm-yields") / "study.toml"
    edit(study, "capacity_hm3", f"{start}capacity_hm3")
    results = climres.assess(append(study, "[uncertainty]\ntraces = 20"))
    yields = [standard(results).firm_yield_hm3, firm(results).yield_hm3]
    yields.append(results.tables["worst_drought"].firm_yield_hm3[0])
    assert yields == pytest.approx([49.8] * 3, abs=0.05)
    assert stated(results, "firm_yield", yield_hm3=pytest.approx(49.8, abs=0.05))
    assert firm(results).draft_pattern == "demands"


@pytest.mark.parametrize(("draft", "shares"), [("", FARMS), ('draft = "even"', np.ones(12) / 12)])
def test_the_storage_needed_follows_the_seasons_of_the_draft(fault, draft, shares):
    folder = fault("storage-ignores-seasonal-demand")
    study = edit(folder / "study.toml", "[storage_yield]", f"[storage_yield]\n{draft}")
    flows, deficit, deepest = pd.read_csv(folder / "inflow.csv").values.tolist(), 0, 0
    for month, inflow in flows * 2:
        deficit = max(0, deficit + 60 * shares[int(month[5:7]) - 1] - inflow)
        deepest = max(deepest, deficit)
    results = climres.assess(study)
    row = results.tables["storage_for_yield"].query("reliability == 1 and draft_hm3 == 60").iloc[0]
    assert deepest == pytest.approx(15.19 if draft else 50.19, abs=0.01)
    assert (row.storage_hm3, row.sequent_peak_hm3) == pytest.approx((deepest, deepest))
    assert row.draft_pattern == ("even" if draft else "demands")
    assert stated(results, "draft_pattern") == [{"pattern": row.draft_pattern}]


@pytest.mark.parametrize("turbines_hm3", [80, 125])
@pytest.mark.parametrize("rule", ["", "minimum_flow_m3s = 0.4\n"])
def test_pass_through_means_the_same_at_a_dam_in_a_system(fault, turbines_hm3, rule):
    study = fault("pass-through-two-meanings") / "study.toml"
    edit(study, "annual_hm3 = 80", f"annual_hm3 = {turbines_hm3}")
    edit(study, "capacity_hm3", f"{rule}capacity_hm3")
    append(study, '[[policy]]\nname = "less"\nscale = { turbines = 0.5 }')
    alone, system = (
        either(study, is_a_system).tables["indices"].set_index(["policy", "purpose"])
        for is_a_system in (False, True)
    )
    for index in ("volume_reliability", "failure_months"):
        assert system[index][alone.index].tolist() == pytest.approx(alone[index].tolist())
    assert (alone.volume_reliability.min() < 1) == (turbines_hm3 == 125)


@pytest.mark.parametrize("is_a_system", [False, True])
def test_silt_may_settle_in_the_dead_storage(fault, is_a_system):
    study = fault("silt-ignores-dead-storage") / "study.toml"
    results = either(study, is_a_system)
    assert standard(results, "same-2050").failure_months == 4
    assert "All the silt is assumed to take up active storage" in results.summary
    results = either(append(study, "silt_in_dead_storage = 1"), is_a_system)
    assert standard(results, "same-2050").failure_months == 0
    assert stated(results, "silt_in_dead_storage", share=1)
    if not is_a_system:  # a study of the yield alone says so on page one
        alone = edit(study, '[[demand]]\nname = "town"\nannual_hm3 = 95', "[storage_yield]")
        assert "settle in the dead storage" in climres.assess(alone).summary


def test_half_the_silt_in_the_dead_storage_is_that_lake(fault):
    folder = fault("silt-ignores-dead-storage")
    silted = climres.assess(append(folder / "study.toml", "silt_in_dead_storage = 0.5"))
    lake = climres.assess(edit(folder / "dead-first.toml", "= 20", "= 30"))
    assert standard(silted, "same-2050").firm_yield_hm3 == pytest.approx(
        standard(lake).firm_yield_hm3
    )


def test_a_system_gives_its_inflows_by_node(fault):
    folder = fault("system-inflows-raises")
    inflows = climres.assess(folder / "study.toml").inflows
    yearly = 12 * inflows.sel(scenario="observed", node="dam").mean("time")
    assert yearly.item() == pytest.approx(mean_inflow(folder))


@pytest.mark.parametrize(("decimals", "as_a_rate"), [(3, False), (1, False), (2, True)])
def test_a_recorded_release_is_judged_no_more_finely_than_it_is_written(fault, decimals, as_a_rate):
    folder = fault("recorded-release-rounding-fails")
    release = pd.read_csv(folder / "release.csv", index_col=0).iloc[:, 0]
    release["1990-08"] = 5.0  # a real shortfall
    if as_a_rate:
        release /= 0.0864 * pd.to_datetime(release.index).days_in_month
    name = "release_m3s" if as_a_rate else "release_hm3"
    release.round(decimals).rename(name).to_csv(folder / "release.csv")
    indices = climres.assess(folder / "study.toml").tables["indices"]
    assert indices.query("policy == 'recorded'").failure_months.tolist() == [1]


def test_a_flood_curve_above_the_capacity_is_named(fault):
    warnings = climres.assess(fault("flood-curve-above-capacity") / "study.toml").warnings
    assert has(
        warnings, "above the capacity in April, .* September: it reaches 104 hm³, against 100"
    )


@pytest.mark.parametrize("is_a_system", [False, True])
def test_a_series_of_the_flood_curve_above_the_capacity_is_named(fault, is_a_system):
    folder = fault("flood-curve-above-capacity")
    curve = pd.read_csv(folder / "inflow.csv", index_col=0).assign(flood_curve_hm3=80.0)
    curve.loc["1995-05", "flood_curve_hm3"] = 103
    curve["flood_curve_hm3"].to_csv(folder / "curve.csv")
    study = folder / "study.toml"
    lines = [line for line in study.read_text().split("\n") if "flood_curve" not in line]
    edit(write(study, "\n".join(lines)), "capacity_hm3", 'flood_curve = "curve.csv"\ncapacity_hm3')
    assert has(either(study, is_a_system).warnings, r"in 1 month \(1995-05\): it reaches 103 hm³")


def test_a_flood_curve_below_the_minimum_is_refused_by_its_own_key(fault, cli):
    refusal = cli("check", fault("flood-curve-wrong-key") / "study.toml").stderr
    assert "flood_curve_hm3 lies below min_storage_hm3" in refusal
    assert "5 hm³, against 10" in refusal


def test_a_licence_is_the_yield_at_every_return_period(fault):
    study = fault("licence-drought-yield") / "study.toml"
    results = climres.assess(append(study, '[[stage]]\nname = "low"\ntrigger_hm3 = 10'))
    yields = results.tables["drought_yield"]
    assert yields[["yield_hm3", "lower", "upper"]].to_numpy() == pytest.approx(24)
    assert set(yields.limited_by) == {"licence"}
    assert has(results.findings, "A licence sets that limit")
    output = results.tables["deployable_output"].iloc[0]
    assert (output.deployable_output_hm3, output.limited_by) == (pytest.approx(24, 1e-4), "licence")
