"""Packages on whole studies, against policies that are run by hand."""

import tomllib
from functools import cache
from itertools import combinations

import numpy as np
import pytest

from tests.confirming import stated
from tests.features.options.studies import DRYING, MEASURES, PLAIN, PLANNED
from tests.features.reservoir.runs import assessed, row
from tests.study.keys.studies import changed, opened, varied
from tests.study.keys.test_rules import as_a_system
from tests.support import has

PRICES = {"economics.benefit_per_hm3": {"town": 0.6}, "report.currency": "EUR"}
COSTS = {"wells": 4, "a transfer": 200 * 0.050523, "a higher dam": 90 * 0.044202, "meters": 2.5}


@cache
def planned():
    return assessed(varied(PLANNED, PRICES))


def by_hand(measures):
    supply = sum(m.get("new_supply_hm3", {}).get("town", 0) for m in measures)
    policy = {"name": " + ".join(m["name"] for m in measures), "new_supply_hm3": {"town": supply}}
    for measure in measures:
        policy |= {k: v for k, v in measure.items() if k in ("scale", "extra_capacity_hm3")}
    return policy


def test_the_cheapest_package_and_the_front_are_those_of_running_every_one():
    sets = [each for size in range(1, 5) for each in combinations(MEASURES, size)]
    every = assessed(changed(PLAIN, "policy", [by_hand(each) for each in sets])).tables["targets"]
    chances = every.pivot(index="policy", columns="scenario", values="chance")
    chances = chances.rename({"standard": "none"}).assign(all=lambda table: table.min(axis=1))
    costs = {name: sum(COSTS.get(part, 0) for part in name.split(" + ")) for name in chances.index}
    for scenario, rows in (
        assessed(changed(PLANNED, "timeline", None)).tables["packages"].groupby("scenario")
    ):
        assert list(rows["chance"]) == list(chances.loc[rows["package"], scenario])
        assert list(rows["cost_per_year"]) == pytest.approx(
            [costs[p] for p in rows["package"]], 1e-4
        )
        cheapest = min(chances.index[chances[scenario] >= 0.7], key=costs.get)
        assert rows.loc[rows["meets_on_search_traces"], "package"].iloc[0] == cheapest
        assert (
            row(rows, cheapest=True)["package"] == rows.loc[rows["meets_target"], "package"].iloc[0]
        )
        front = rows[rows["on_front"]]
        for name, chance in chances[scenario].items():  # nothing beats the front
            assert front.loc[front["cost_per_year"] <= costs[name] + 1e-3, "chance"].max() >= chance


@pytest.mark.parametrize(("seed", "needs_a_margin"), [(1, False), (2, True)])
def test_a_cheaper_package_that_fails_only_on_the_second_set_is_named(seed, needs_a_margin):
    """The target is just what the transfer gives on the search's traces. The second set of traces
    is a little wetter for one seed, and a little drier for the other."""
    measures = [MEASURES[1], MEASURES[3]]
    keys = {"seed": seed, "climate.what_if": [DRYING[1]]}
    study = varied(PLANNED, keys | {"timeline": None, "option": measures})
    transfer = row(assessed(study).tables["packages"], scenario="all", package="a transfer")
    keys["target.at_least"] = transfer["target_value"] - 1e-9  # the table may have rounded it up
    results = assessed(varied(study, keys))

    best = row(results.tables["packages"], scenario="all", cheapest=True)
    assert best["package"] == ("a transfer + meters" if needs_a_margin else "a transfer")
    assert bool(stated(results, "cheaper_plan_fails_unseen", plan="a transfer")) == needs_a_margin
    policies = [by_hand([m]) for m in measures] + [
        {"name": "best"} | tomllib.loads(best["setting"])
    ]
    targets = assessed(varied(PLAIN, keys | {"policy": policies})).tables["targets"]
    lowest = targets.groupby("policy")["chance"].min()
    assert lowest["best"] == best["chance"] >= lowest["a transfer"] >= 0.7 > lowest["meters"]


def test_the_appraisal_follows_from_the_water_that_is_gained():
    transfer = row(planned().tables["packages"], scenario="dry-2060", package="a transfer")
    gained, cost = transfer["gained_hm3_per_year"], transfer["cost_per_year"]
    assert 20 < gained < 70
    assert transfer["cost_per_m3"] == pytest.approx(cost / (gained * 1e6))
    assert transfer["benefit_cost_ratio"] == pytest.approx(0.6 * gained / cost)
    rate = transfer["rate_of_return_pct"] / 100
    assert np.sum(0.6 * gained / (1 + rate) ** np.arange(1, 41)) == pytest.approx(200)
    meters = row(planned().tables["packages"], scenario="dry-2060", package="meters")
    assert meters["gained_hm3_per_year"] < 0
    assert np.isnan(meters["cost_per_m3"])


def test_a_cut_has_the_new_supply_beside_it():
    results = assessed(changed(PLAIN, "adaptation", {"options": "less_demand"}))
    cut = row(results.tables["options"], scenario="dry-2060", option="less_demand")
    water = row(planned().tables["options"], scenario="dry-2060", option="new_supply")
    assert cut["new_supply_instead_hm3"] == water["dose"] > 0
    assert stated(results, "new_supply_instead", water=water["dose"])


def test_a_priced_dose_completes_a_package():
    keys = {
        "timeline": None,
        "adaptation.cost_per_dose": {"new_supply": 0.15},
        "option": MEASURES[1:3],
    }
    best = row(assessed(varied(PLANNED, keys)).tables["packages"], scenario="all", cheapest=True)
    assert "new_supply" in best["package"]
    policy = {"name": "best"} | tomllib.loads(best["setting"])
    targets = assessed(changed(PLAIN, "policy", [policy])).tables["targets"]
    assert targets.loc[targets["policy"] == "best", "chance"].min() == best["chance"] >= 0.7


def test_where_nothing_meets_the_worst_future_the_finding_says_where_a_plan_is_enough():
    results = assessed(changed(PLANNED, "option", [MEASURES[0], MEASURES[3]]))
    packages = results.tables["packages"]
    assert not packages.loc[packages["scenario"].isin(["dry-2060", "all"]), "meets_target"].any()
    assert stated(results, "no_plan_in_some", scenarios=["dry-2060"])
    assert stated(results, "plan_in_some", scenarios=["dry-2030", "mild-2060"])


@pytest.mark.parametrize("idle_cost", [0, 1])
def test_the_nearest_plan_has_no_part_to_spare(idle_cost):
    idle = {"name": "a ban lifted", "stage": [], "yearly_cost": idle_cost}
    keys = {"option": [idle, MEASURES[0]], "adaptation.cost_per_dose": {"new_supply": 1}}
    results = cut_or_build(keys | {"adaptation.most": {"new_supply": 1}})
    assert stated(results, "nearest_plan", plan="wells + new_supply 1")


def test_a_package_that_takes_from_the_river_says_so_on_page_one():
    river = {"name": "a permit", "minimum_flow_m3s": 0.2, "yearly_cost": 1}
    keys = {"reservoir.minimum_flow_m3s": 3, "option": [river, *MEASURES], "timeline": None}
    results = assessed(varied(PLANNED, keys))
    assert "The plan gives up some of the minimum flow." in results.summary
    assert stated(results, "purpose_gets_less", change=("package", "all"), purpose="minimum_flow")


def test_a_package_at_two_nodes_of_a_system_can_be_pasted():
    study = as_a_system(varied(PLAIN, {"demand.annual_hm3": 360, "climate": None}))
    study = changed(study, "system.node.to", "lower")
    study["system"]["node"].append({"name": "lower", "capacity_hm3": 5})
    study["system"]["demand"][0]["node"] = "lower"
    raises = [
        {"name": node, "node": node, "extra_capacity_hm3": 20, "yearly_cost": 1}
        for node in ("dam", "lower")
    ]
    keys = {"option": raises, "adaptation": {"options": "new_supply"}, "target.at_least": 0.999}
    both = row(
        assessed(varied(study, keys)).tables["packages"], scenario="all", package="dam + lower"
    )
    policy = {"name": "both"} | tomllib.loads(both["setting"])
    assert set(policy["at"]) == {"dam", "lower"}
    by_hand = varied(study, {"system.node.capacity_hm3": 80, "system.node[2].capacity_hm3": 25})
    by_hand = varied(
        by_hand, {"system.node.initial_storage_hm3": 60, "system.node[2].initial_storage_hm3": 5}
    )
    pasted = row(
        assessed(changed(study, "policy", [policy])).tables["indices"],
        policy="both",
        purpose="town",
    )
    assert (
        pasted["shortfall_hm3"]
        == row(assessed(by_hand).tables["indices"], purpose="town")["shortfall_hm3"]
        > 0
    )


def test_measures_that_contradict_each_other_are_named_and_never_combined():
    lower = [{"name": f"intake {hm3}", "min_storage_hm3": hm3, "yearly_cost": 1} for hm3 in (5, 2)]
    study = varied(PLANNED, {"reservoir.min_storage_hm3": 20, "option": lower})
    assert has(
        opened(study).messages, "'intake 5' and 'intake 2' contradict each other: each gives min_"
    )
    assert not has(opened(changed(study, "option.excludes", "intake 2")).messages, "contradict")
    assert not any("+" in name for name in assessed(study).tables["packages"]["package"])


def test_what_a_package_takes_is_given_where_it_takes_most():
    """New water keeps the lake high. That costs flood space in a wet climate, not in a dry one."""
    keys = {"reservoir.flood_reserve_hm3": 20, "option": MEASURES[1:2], "timeline": None}
    keys |= {"demand.annual_hm3": 380, "target.at_least": 0.75}
    study = varied(PLANNED, keys | {"policy": [{"name": "built", "new_supply_hm3": {"town": 70}}]})
    results = assessed(study)
    empty = results.tables["uncertainty"].query(
        "purpose == 'flood' and index == 'time_reliability'"
    )
    empty = empty.pivot(index="scenario", columns="policy", values="p50")
    worst = (empty["standard"] - empty["built"]).idxmax()
    before, after = 1 - empty.loc[worst, ["standard", "built"]]
    assert stated(results, "flood_reserve_is_fuller", scenario=worst, before=before, after=after)
    assert worst == "baseline"


def cut_or_build(changes):
    """A cut of a fifth costs 1 a year, and a transfer 5. Either meets the target."""
    cut = {"name": "a cut", "scale": {"town": 0.8}, "yearly_cost": 1}
    keys = {"climate.what_if": [DRYING[1]], "uncertainty": {"resample": False}}
    keys |= {"option": [cut, MEASURES[1]], "adaptation": {"options": "new_supply"}}
    return assessed(varied(PLAIN, keys | {"policy": [by_hand([cut])]} | changes))


@pytest.mark.parametrize(("price", "cheapest"), [(0, "a cut"), (0.01, "a cut"), (1, "a transfer")])
def test_the_cost_of_a_cut_includes_the_water_that_it_does_not_deliver(price, cheapest):
    results = cut_or_build({"economics.benefit_per_hm3": {"town": price}} if price else {})
    delivered = results.tables["uncertainty"].query("index == 'delivered_hm3_per_year'")
    delivered = delivered.pivot(index="scenario", columns="policy", values="p50")
    lost_hm3 = (delivered["standard"] - delivered["a cut"]).max()
    cut = row(results.tables["packages"], scenario="all", package="a cut")
    assert (cut["cost_per_year"], cut["meets_target"]) == (1, True)
    assert cut["given_up_hm3_per_year"] == pytest.approx(lost_hm3)
    assert cut["whole_cost_per_year"] == pytest.approx(1 + price * lost_hm3)
    assert stated(results, "cheapest_plan", plan=cheapest)
    assert ("The cost leaves out" in results.summary) == (price == 0)
    assert (f"for the {lost_hm3:.1f} hm³ a year" in results.summary) == (price == 0.01)


def test_the_search_for_doses_counts_the_water_too():
    """Wells with some new supply beat both the new supply alone and a cut that looks cheap."""
    prices = {"less_demand": 0.01, "new_supply": 0.3}
    keys = {"adaptation": {"options": list(prices), "cost_per_dose": prices}}
    results = cut_or_build(
        keys | {"option": MEASURES[:1], "economics.benefit_per_hm3": {"town": 1}}
    )
    (plan,) = stated(results, "cheapest_plan")
    assert {"wells", "new_supply"} <= set(plan["plan"].split())
    alone = results.tables["packages"].query("scenario == 'all' and meets_target")
    assert alone["cost_per_year"].min() < 1 < plan["cost"]
