"""Advice that is safe to follow: costs, protected demands and flood protection."""

import tomllib

import pytest

from tests.confirming import stated
from tests.report.studies import INFLOW, assess, demand, finding, modelled
from tests.support import has, refused, said

TARGET = '[[target]]\npurpose = "city"\nat_least = 0.97\n[uncertainty]\nresample = false\n'
FLOODS = "[reservoir]\ncapacity_hm3 = 250\nflood_reserve_hm3 = 150\ndraw_down = true\n"


def two_demands(folder, keys, river=""):
    demands = demand(150, "city") + demand(70, "river", river)
    return modelled(
        folder, "[reservoir]\ncapacity_hm3 = 150", demands, TARGET, "[adaptation]", keys
    )


@pytest.mark.parametrize("cut_cost", [1000, 5_000_000])
def test_each_priced_option_is_costed_alone_beside_the_cheapest_plan(tmp_path, cut_cost):
    costs = f"cost_per_dose = {{ less_demand = {cut_cost}, more_capacity = 80000 }}"
    results = two_demands(tmp_path, costs)
    rows = results.tables["options"].query("purpose == 'city' and meets_target")
    cost = rows.set_index("option").cost_per_year[["less_demand", "more_capacity"]]
    alone = results.tables["packages"].query("scenario == 'all' and meets_target")
    for option, its_cost in cost.items():
        its_rows = alone[alone.package.str.fullmatch(rf"{option} [\d.]+")]
        assert its_rows.cost_per_year.min() == pytest.approx(its_cost)
    (plan,) = stated(results, "cheapest_plan")
    assert plan["cost"] <= cost.min()
    assert ("less_demand" if cut_cost == 1000 else "more_capacity") in plan["plan"]


def test_no_option_cuts_or_rations_a_protected_demand(tmp_path):
    settings = two_demands(tmp_path, "", "protected = true").tables["options"].setting
    assert settings.str.contains("city").any()
    assert not settings.str.contains("river").any()
    with refused("protected_demand", match="'river', which is protected"):
        two_demands(tmp_path, 'demand = "river"', "protected = true")


def test_a_study_whose_demands_are_all_protected_has_no_cut_to_offer(tmp_path):
    city = demand(220, "city", "protected = true")
    keys = '[adaptation]\noptions = ["less_demand", "hedging"]'
    results = modelled(tmp_path, "[reservoir]\ncapacity_hm3 = 150", city, TARGET, keys)
    assert stated(results, "no_option_applies")
    results.write(tmp_path / "out")


def flood_settings(results):
    rows = results.tables["options"].query("purpose == 'city'")
    return [tomllib.loads(setting) for setting in rows.setting]


def test_no_option_gives_up_flood_protection_unasked(tmp_path):
    results = modelled(tmp_path, FLOODS, demand(180, "city"), TARGET, "[adaptation]")
    assert stated(results, "missed_without_adapting")
    for setting in flood_settings(results):
        assert setting.get("draw_down", True)
        assert min(setting.get("flood_reserve_hm3", [150])) >= 150
    flood = results.tables["options"].query("purpose == 'flood'")
    assert (flood.original_time_reliability == 1).all()


def test_a_listed_smaller_reserve_keeps_the_drawdown_and_gives_its_loss(tmp_path):
    keys = '[adaptation]\noptions = ["flood_reserve"]'
    results = modelled(tmp_path, FLOODS, demand(180, "city"), TARGET, keys)
    assert all(setting.get("draw_down", True) for setting in flood_settings(results))
    row = results.tables["options"].query("purpose == 'flood' and option != 'none'").iloc[0]
    assert f"a flood reserve {-row.dose:g}% smaller" in finding(results, "options").text
    assert stated(results, "gives_up_safeguards", safeguards=["some flood protection"])
    assert stated(
        results, "flood_reserve_is_fuller", before=0, after=1 - row.original_time_reliability
    )


def test_a_policy_that_helps_says_what_it_gives_up(tmp_path):
    policy = '[[policy]]\nname = "bold"\ndraw_down = false\nscale = { farms = 0.5 }'
    demands = demand(150, "city") + demand(80, "farms")
    results = assess(tmp_path, FLOODS, f"inflow = '{INFLOW}'", demands, policy)
    assert stated(results, "drawbacks_of_a_policy", purpose="city", drawbacks=["flood", "farms"])
    assert stated(results, "policy_scales_the_demand", purpose="farms", scale=0.5)


DRY_AND_WET = "\n".join(
    f'[[climate.what_if]]\nname = "{name}"\nprecip_change_pct = {pct}'
    for name, pct in (("wet", 20), ("dry", -15))
)
ONLY_SCORED = "[reservoir]\ncapacity_hm3 = 250\nflood_reserve_hm3 = 150\n"
FLOOD_TARGET = (
    '[[target]]\npurpose = "flood"\nindex = "time_reliability"\nat_least = 0.95\n'
    "[uncertainty]\nresample = false\n"
)


def test_each_demand_is_helped_in_its_own_hardest_future(tmp_path):
    policy = '[[policy]]\nname = "higher"\nextra_capacity_hm3 = 200'
    demands = demand(1, "city") + demand(190, "farms")
    results = modelled(tmp_path, "[reservoir]\ncapacity_hm3 = 150", demands, DRY_AND_WET, policy)
    assert stated(results, "policy_serves_more_months", scenario="dry", policy="higher")


def test_a_smaller_reserve_does_not_meet_a_flood_target(tmp_path):
    keys = '[adaptation]\noptions = ["flood_reserve"]'
    results = modelled(tmp_path, ONLY_SCORED, demand(170, "city"), FLOOD_TARGET, keys)
    options = results.tables["options"]
    assert not options.meets_target.any()
    assert options.target_value.nunique() == 1


def test_an_option_takes_from_a_protected_demand_only_if_listed_and_then_says_so(tmp_path):
    parts = ONLY_SCORED, demand(180, "city", "protected = true"), FLOOD_TARGET, "[adaptation]"
    results = modelled(tmp_path, *parts)
    assert "flood_reserve_draw_down" not in set(results.tables["options"].option)
    assert has(
        said(results, "option_harms_protected"),
        'takes water from city.*list "flood_reserve_draw_down"',
    )
    listed = 'options = "flood_reserve_draw_down"\ncost_per_dose.flood_reserve_draw_down = 9'
    results = modelled(tmp_path, *parts, listed)
    before, after = results.tables["options"].query("purpose == 'city'").volume_reliability
    assert stated(results, "purpose_gets_less", purpose="city", before=before, after=after)
    assert not stated(results, "cheapest_plan", cost=0)


def test_the_flood_loss_is_the_largest_of_any_scenario(tmp_path):
    keys = '[adaptation]\noptions = ["less_demand"]'
    results = modelled(tmp_path, ONLY_SCORED, demand(200, "city"), DRY_AND_WET, TARGET, keys)
    rows = results.tables["option_effects"].query("purpose == 'flood'")
    empty = rows.pivot(index="scenario", columns="designed_for", values="original_time_reliability")
    worst = (empty[""] - empty["dry"]).idxmax()
    assert len(empty) == 3
    assert stated(results, "flood_reserve_is_fuller", scenario=worst)


def test_a_demand_that_starts_in_the_future_gives_way_first(tmp_path):
    demands = demand(150, "city") + demand(0, "farms") + "[future]\nannual_hm3.farms = 90"
    keys = '[adaptation]\noptions = ["less_demand"]'
    results = modelled(
        tmp_path, "[reservoir]\ncapacity_hm3 = 250", demands, DRY_AND_WET, TARGET, keys
    )
    assert not results.tables["options"].setting.str.contains("city").any()


def test_an_energy_target_on_turbines_without_a_limit_is_doubted(tmp_path):
    target = '[[target]]\npurpose = "city"\nindex = "energy_gwh_per_year"\n[stress_test]'
    results = modelled(tmp_path, ONLY_SCORED, "hydropower.head_m = 50", demand(99, "city"), target)
    assert said(results, "turbines_without_limit")


def test_the_stress_test_and_the_yield_say_what_else_changes(tmp_path):
    future = "[future]\ncapacity_hm3 = 200\ndemand_change_pct_per_c.city = 4"
    keys = "[stress_test]\ntemp_change_c = [2]\n[storage_yield]\ndrafts_hm3 = [99]"
    results = modelled(tmp_path, ONLY_SCORED, demand(150, "city"), DRY_AND_WET, future, keys)
    assert stated(results, "tested_as_today")
    assert stated(results, "demand_follows_the_warming", demands=["city"])
    assert finding(results, "yield_of_other_capacity").facts[0].code == "futures_change_capacity"
