"""Advice that is safe to follow: costs, protected demands and flood protection."""

import tomllib

import pytest

import climres
from tests.results.studies import INFLOW, assess, demand, finding, modelled

TARGET = '[[target]]\npurpose = "city"\nat_least = 0.97\n[uncertainty]\nresample = false\n'
FLOODS = "[reservoir]\ncapacity_hm3 = 250\nflood_reserve_hm3 = 150\ndraw_down = true\n"


def two_demands(folder, keys, river=""):
    demands = demand(150, "city") + demand(70, "river", river)
    return modelled(
        folder, "[reservoir]\ncapacity_hm3 = 150", demands, TARGET, "[adaptation]", keys
    )


@pytest.mark.parametrize("cut_cost", [1000, 5_000_000])
def test_the_cheapest_option_comes_first_with_its_cost(tmp_path, cut_cost):
    costs = f"cost_per_dose = {{ less_demand = {cut_cost}, more_capacity = 80000 }}"
    results = two_demands(tmp_path, costs)
    rows = results.tables["options"].query("purpose == 'city' and meets_target")
    cost = rows.set_index("option").cost_per_year
    cheap, dear = sorted(cost[["less_demand", "more_capacity"]])
    text = finding(results, "What would fix it")
    places = [text.index(f"at a cost of {each:,.0f} a year") for each in (cheap, dear)]
    assert places[0] < places[1] < text.index("for which no cost is given")
    name = "less demand" if cut_cost == 1000 else "more capacity"
    assert f"The cheapest of those with a cost is {name}." in text


def test_no_option_cuts_or_rations_a_protected_demand(tmp_path):
    settings = two_demands(tmp_path, "", "protected = true").tables["options"].setting
    assert settings.str.contains("city").any()
    assert not settings.str.contains("river").any()
    with pytest.raises(climres.InputError, match="'river', which is protected"):
        two_demands(tmp_path, 'demand = "river"', "protected = true")


def test_a_study_whose_demands_are_all_protected_has_no_cut_to_offer(tmp_path):
    city = demand(220, "city", "protected = true")
    keys = '[adaptation]\noptions = ["less_demand", "hedging"]'
    results = modelled(tmp_path, "[reservoir]\ncapacity_hm3 = 150", city, TARGET, keys)
    assert "None of the options applies" in finding(results, "What would fix it")
    results.write(tmp_path / "out")


def flood_settings(results):
    rows = results.tables["options"].query("purpose == 'city'")
    return [tomllib.loads(setting) for setting in rows.setting]


def test_no_option_gives_up_flood_protection_unasked(tmp_path):
    results = modelled(tmp_path, FLOODS, demand(180, "city"), TARGET, "[adaptation]")
    assert "missed" in finding(results, "The target")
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
    assert (
        f"a flood reserve {-row.dose:g}% smaller, which gives up flood protection (under baseline, "
        f"the present flood reserve is then empty in {row.original_time_reliability:.0%} of the "
        "months, against 100%)"
    ) in finding(results, "What would fix it")


def test_a_policy_that_helps_says_what_it_gives_up(tmp_path):
    policy = '[[policy]]\nname = "bold"\ndraw_down = false\nscale = { farms = 0.5 }'
    demands = demand(150, "city") + demand(80, "farms")
    city, farms = (
        text
        for text in assess(tmp_path, FLOODS, f"inflow = '{INFLOW}'", demands, policy).findings
        if text.startswith("What would help")
    )
    assert "but gives up flood protection" in city
    assert "In return, farms gets" in city
    assert "against 50% of its demand" in farms
