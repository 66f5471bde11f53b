"""The options and the plans, read again from the files."""

import tomllib

import numpy as np

from tests.confirming import near, of_target


def _name(cell):
    return str(cell).removeprefix("'")


def _scenarios(out):
    return list(out.rows("options")["scenario"].unique())


def _targets(out):
    """Each target's row of the baseline, in their order."""
    return out.rows("targets", scenario="baseline", policy="standard")


def _option(out, option, scenario):
    return out.rows("options", option=option, scenario=scenario).iloc[0]


def _missed(out):
    return [name for name in _scenarios(out) if not _option(out, "none", name)["meets_target"]]


def _held(out):
    """For each option as sized for a scenario, the scenarios in which it meets the targets."""
    rows = out.rows("regret", meets_target=True)
    groups = rows.groupby(["option", rows["designed_for"].map(_name)])
    return {pair: set(group["scenario"]) for pair, group in groups}


def _settings(out):
    tables = [name for name in ("options", "packages") if out.has(name)]
    return [setting for name in tables for setting in out.rows(name)["setting"]]


def met_without_adapting(out, aim, scenarios):
    assert (aim, scenarios, _missed(out)) == (len(_targets(out)), _scenarios(out), [])


def missed_without_adapting(out, aim, scenarios):
    assert (aim, scenarios) == (len(_targets(out)), _missed(out))


def met_by_options(out, scenarios, aim, remedies):
    assert aim == len(_targets(out))
    for option, sized_for, dose in remedies:
        assert dose == near(_option(out, option, sized_for)["dose"])
        assert set(scenarios) <= _held(out)[option, sized_for]


def met_by_uncosted_options(out, scenarios, aim, remedies):
    met_by_options(out, scenarios, aim, remedies)
    costed = out.run["settings"].get("adaptation", {}).get("cost_per_dose", {})
    assert not any(option in costed for option, _, _ in remedies)


def no_amount_for_all(out):
    assert all(held != set(_scenarios(out)) for held in _held(out).values())


def options_need_a_margin(out, remedies):
    for option, sized_for in remedies:
        row = _option(out, option, sized_for)
        assert row["meets_target"]
        assert not row["unseen_meets_target"]


def options_in_vain(out, scenario, aim, names):
    assert aim == len(_targets(out))
    for option in ("none", *names):
        assert not _option(out, option, scenario)["meets_target"]


def no_option_applies(out, at):
    assert set(out.rows("options", scenario=at)["option"]) == {"none"}


def never_restricts(out, scenario):
    row = _option(out, "hedging", scenario)
    assert row["never_restricts"]
    assert row["planned_reliability"] == near(row["time_reliability"])


def lowest_storage_with_lower_triggers(out, scenario, storage):
    row = _option(out, "hedging", scenario)
    assert row["dose"] < 0
    assert storage == near(row["lowest_storage_hm3"])


def new_supply_instead(out, scenario, water):
    assert water == near(_option(out, "less_demand", scenario)["new_supply_instead_hm3"])


def new_supply_is_the_whole_demand(out, demands, scenario):
    supply = tomllib.loads(_option(out, "new_supply", scenario)["setting"])["new_supply_hm3"]
    for name in demands:
        row = out.row("options", scenario=scenario, option="new_supply", purpose=name)
        assert row["volume_reliability"] == near(1)
        assert supply[name] >= row["delivered_hm3_per_year"] * (1 - 1e-6)


def cut_lowers_the_bar(out, demands, setting):
    assert setting in _settings(out)
    cut = {name for name, left in tomllib.loads(setting)["scale"].items() if left < 1}
    assert set(demands) == cut & set(_targets(out)["purpose"])


def gives_up_safeguards(out, change, safeguards):
    assert change in _settings(out)
    keys, study = tomllib.loads(change), out.run["settings"]
    nodes = study["system"]["node"] if "system" in study else [study["reservoir"]]

    def is_lowered(key):
        before = [node[key] for node in nodes if key in node]
        after = [at[key] for at in (keys, *keys.get("at", {}).values()) if key in at]
        return any(np.any(np.less(new, old)) for new in after for old in before)

    def first_trigger(stages):
        return np.max(stages[0]["trigger_hm3"]) if stages else 0

    stages = study.get("stage")
    holds = {
        "some flood protection": is_lowered("flood_reserve_hm3") or "draw_down = false" in change,
        "some of the minimum flow": is_lowered("minimum_flow_m3s"),
        "early restrictions": first_trigger(keys.get("stage", stages)) < first_trigger(stages),
    }
    assert all(holds[name] for name in safeguards)


def _shares(out, change, purpose, scenario, column):
    """What the purpose gets without the change, and with it."""
    option, made_for = change
    labels = {"scenario": scenario, "purpose": purpose}
    if option == "package":
        row = out.row("package_effects", designed_for=made_for, **labels)
        return row["share_without"], row["share_with"]
    rows = out.rows("option_effects", option=option, **labels)
    (after,) = rows[rows["designed_for"].map(_name) == made_for][column]
    return out.row("option_effects", option="none", **labels)[column], after


def purpose_gets_less(out, change, purpose, scenario, before, after):
    assert (before, after) == near(
        _shares(out, change, purpose, scenario, "original_volume_reliability")
    )
    assert after < before


def flood_reserve_is_fuller(out, change, scenario, before, after):
    assert (1 - before, 1 - after) == near(
        _shares(out, change, "flood", scenario, "original_time_reliability")
    )
    assert after > before


def _plans(out, **labels):
    return out.rows("packages", scenario="all", **labels)


def _chosen(out):
    return out.row("packages", scenario="all", cheapest=True)


def _nearest(out):
    assert not _plans(out)["meets_target"].any()
    return _plans(out, on_front=True).iloc[-1]


def _is_its_target(out, row, target):
    its = out.row("targets", scenario="baseline", policy="standard", **of_target(target))
    return its.equals(_targets(out).iloc[row["hardest_target"] - 1])


def cheapest_plan(out, aim, scenarios, plan, cost):
    assert (aim, scenarios) == (len(_targets(out)), _scenarios(out))
    working = _plans(out, meets_target=True).set_index("package")
    whole = working["cost_per_year"] + working["given_up_value_per_year"]
    assert cost == near(whole[plan])
    assert cost == near(whole.min())
    assert plan == _chosen(out)["package"]


def plan_has_a_lead_time(out, years):
    plan = f" + {_chosen(out)['package'].split(' (as for ')[0]} + "
    parts = [m for m in out.run["settings"]["option"] if f" + {m['name']} + " in plan]
    assert years == max(measure.get("lead_years", 0) for measure in parts)


def cost_includes_water(out, value, water, scenario):
    row = _chosen(out)
    assert scenario == _name(row["given_up_under"])
    assert water == near(row["given_up_hm3_per_year"] - row["unpriced_hm3_per_year"])
    assert value == near(row["given_up_value_per_year"])
    assert row["whole_cost_per_year"] == near(row["cost_per_year"] + value)


def cost_leaves_out_water(out, water, scenario):
    row = _chosen(out)
    assert (scenario, water) == (_name(row["given_up_under"]), near(row["unpriced_hm3_per_year"]))


def plans_at_the_same_cost(out, plans):
    rows = _plans(out, meets_target=True, cheapest=False)
    same = rows[rows["whole_cost_per_year"] == _chosen(out)["whole_cost_per_year"]]
    assert plans == list(same["package"])


def cheaper_plan_fails_unseen(out, plan):
    row = out.row("packages", scenario="all", package=plan)
    assert (row["meets_on_search_traces"], row["meets_target"]) == (True, False)
    assert row["whole_cost_per_year"] < _chosen(out)["whole_cost_per_year"]


def chance_with_the_plan(out, target, chance):
    assert _is_its_target(out, _chosen(out), target)
    assert chance == near(_chosen(out)["chance"])
    assert chance >= target.chance - 1e-9


def _without_a_plan(out):
    working = set(out.rows("packages", meets_target=True)["scenario"])
    return [name for name in _scenarios(out) if name not in working]


def no_plan_in_some(out, aim, scenarios):
    assert (aim, scenarios) == (len(_targets(out)), _without_a_plan(out))


def no_one_plan(out, aim):
    assert (aim, _without_a_plan(out)) == (len(_targets(out)), [])
    assert not _plans(out)["meets_target"].any()


def nearest_plan(out, plan):
    assert plan == _nearest(out)["package"]
    assert not _plans(out)["meets_on_search_traces"].any()


def nearest_plan_fails_unseen(out, plan, chance):
    row = _nearest(out)
    assert row["meets_on_search_traces"]
    assert (plan, chance) == (row["package"], near(row["unseen_chance"]))


def chance_with_the_nearest_plan(out, target, chance, scenario):
    row = _nearest(out)
    assert _is_its_target(out, row, target)
    assert (scenario, chance) == (_name(row["hardest_scenario"]), near(row["chance"]))
    assert chance < target.chance


def plan_in_some(out, scenarios):
    rows = out.rows("packages", cheapest=True)
    assert scenarios == list(rows[rows["package"] != "none"]["scenario"])
