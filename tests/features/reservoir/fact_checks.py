"""A reservoir's service, read again from the files."""

import numpy as np

from tests.confirming import PRESENT, near


def _runs(out, purpose, policy="standard"):
    rows = out.rows("indices", policy=policy, purpose=purpose)
    assert len(rows)
    return rows


def _central(out, column, purpose, policy="standard"):
    return out.by_scenario("indices", column, policy=policy, purpose=purpose)


def _short(out, purpose):
    met = _central(out, "demand_month_reliability", purpose)
    return {name: 1 - share for name, share in met.items()}


def _futures(values):
    return {name: v for name, v in values.items() if name not in PRESENT and np.isfinite(v)}


def _is_the_extreme(extreme, values, value, scenarios):
    assert value == near(extreme(_futures(values).values()))
    assert scenarios == [name for name, v in _futures(values).items() if v == near(value)]


def purpose_asks_nothing(out, scenario, purpose):
    assert _central(out, "demand_hm3", purpose)[scenario] == 0


def demand_falls_short(out, scenario, purpose, share):
    assert share == near(_short(out, purpose)[scenario])


def minimum_flow_falls_short(out, scenario, share):
    assert share == near(_short(out, "minimum_flow")[scenario])


def flood_reserve_in_use(out, scenario, share):
    assert share == near(1 - _central(out, "time_reliability", "flood")[scenario])


def never_falls_short(out, scenario, purpose):
    assert _runs(out, purpose).groupby("scenario")["failure_months"].max()[scenario] == 0


def some_runs_fall_short(out, scenario, purpose, short, runs):
    rows = _runs(out, purpose)
    rows = rows[(rows["scenario"] == scenario) & (rows["model"] != "mean")]
    assert (short, runs) == ((rows["failure_months"] > 0).sum(), len(rows))


def demand_falls_short_in_the_futures(out, purpose, share, scenarios):
    _is_the_extreme(max, _short(out, purpose), share, scenarios)


def most_months_failing_in_a_future(out, purpose, share, scenarios):
    _is_the_extreme(max, _short(out, purpose), share, scenarios)


def no_future_fails(out, purpose):
    rows = _runs(out, purpose)
    assert rows[~rows["scenario"].isin(PRESENT)]["failure_months"].max() == 0


def longest_shortfall_of_a_purpose(out, scenario, purpose, months):
    assert months == _central(out, "longest_failure_months", purpose)[scenario]


def share_of_a_demand_delivered(out, scenario, purpose, share):
    assert share == near(_central(out, "volume_reliability", purpose)[scenario])


def demand_without_a_target(out, scenario, purpose, share):
    assert purpose not in [target.get("purpose") for target in out.run["settings"]["target"]]
    share_of_a_demand_delivered(out, scenario, purpose, share)


def lowest_run_of_a_purpose(out, purpose, share, runs):
    rows = _runs(out, purpose).query("scenario != 'observed' and demand_hm3 > 0")
    assert share == near(rows["volume_reliability"].min())
    lowest = rows[np.isclose(rows["volume_reliability"], share, rtol=0, atol=1e-8)]
    labels = lowest[["scenario", "climate_model", "model"]].to_numpy()
    assert sorted(map(tuple, runs)) == sorted(map(tuple, labels))


def shortfalls_count_restrictions(out, purpose):
    rows = _runs(out, purpose)
    assert (rows["planned_reliability"] > rows["time_reliability"]).any()


def even_the_ration_is_missed(out, scenario, purpose, share):
    assert 0 < share == near(1 - _central(out, "planned_reliability", purpose)[scenario])


def every_shortfall_is_planned(out, scenario, purpose):
    runs = _runs(out, purpose).groupby("scenario")
    assert runs["planned_reliability"].min()[scenario] == 1
    assert runs["failure_months"].max()[scenario] > 0


def no_ration_is_missed(out, purpose):
    assert _runs(out, purpose)["planned_reliability"].min() == 1
    assert _runs(out, purpose)["failure_months"].max() > 0


def flood_reserve_is_drawn_down(out):
    assert _draws_down(out.run["settings"]["reservoir"])
    assert _runs(out, "flood")["failure_months"].max() == 0


def _draws_down(lake):
    return lake.get("draw_down", any(key.startswith("flood_curve") for key in lake))


def _generated(out):
    return _central(out, "energy_gwh_per_year", out.rows("indices")["purpose"].iloc[0])


def plant_generates(out, scenario, gwh):
    assert gwh == near(_generated(out)[scenario])


def least_that_the_plant_generates(out, gwh, scenarios):
    _is_the_extreme(min, _generated(out), gwh, scenarios)


def plant_has_no_limit(out):
    plant = out.run["settings"]["reservoir"]["hydropower"]
    assert not [key for key in plant if key.startswith(("turbine_", "installed_"))]


def purpose_as_operated(out, purpose, months, recorded, simulated):
    series = out.dataset[["monthly_shortfall_hm3", "monthly_demand_hm3"]].sel(purpose=purpose)
    if "scenario" in series.dims:
        series = series.sel(scenario="observed")
    table = series.to_dataframe().dropna(subset="monthly_shortfall_hm3").reset_index()
    real, run = (table[table["policy"] == p].set_index("time") for p in ("recorded", "standard"))
    shared = real.index[real["monthly_demand_hm3"] > 0].intersection(run.index)
    assert months == len(shared)
    for share, rows in ((recorded, real), (simulated, run)):
        assert share == near((rows.loc[shared, "monthly_shortfall_hm3"] < 1e-8).mean())


def flood_reserve_as_operated(out, months, recorded, simulated):
    purpose_as_operated(out, "flood", months, recorded, simulated)


def _policies(out):
    return {policy["name"]: policy for policy in out.run["settings"]["policy"]}


def _met_by_policy(out, scenario, purpose, measure):
    return {p: _central(out, measure, purpose, p)[scenario] for p in ["standard", *_policies(out)]}


def no_policy_serves_more_months(out, scenario, purpose, measure):
    met = _met_by_policy(out, scenario, purpose, measure)
    assert met["standard"] == near(np.nanmax(list(met.values())))


def policy_serves_more_months(out, scenario, purpose, policy, measure, before, after):
    met = _met_by_policy(out, scenario, purpose, measure)
    assert (before, after) == near((met["standard"], met[policy]))
    assert before < after == near(np.nanmax(list(met.values())))


def policy_meets_fewer_months_in_full(out, scenario, purpose, policy, before, after):
    met = _met_by_policy(out, scenario, purpose, "demand_month_reliability")
    assert (before, after) == near((met["standard"], met[policy]))
    assert after < before


def policy_scales_the_demand(out, policy, purpose, scale):
    assert scale == _policies(out)[policy]["scale"][purpose]


def policy_delivers(out, scenario, purpose, policy, before, after):
    delivered = _met_by_policy(out, scenario, purpose, "delivered_hm3_per_year")
    assert (before, after) == near((delivered["standard"], delivered[policy]))


def drawbacks_of_a_policy(out, scenario, purpose, policy, drawbacks):
    settings, own = out.run["settings"], _policies(out)[policy]
    demands = [demand["name"] for demand in settings.get("system", settings)["demand"]]
    assert purpose in demands
    losers = []
    for other in demands:
        delivered = _met_by_policy(out, scenario, other, "delivered_hm3_per_year")
        if other != purpose and delivered[policy] < 0.995 * delivered["standard"]:
            losers.append(other)
    assert sorted(losers) == sorted(set(drawbacks) & set(demands))
    for drawback in set(drawbacks) - set(demands):
        if drawback == "flood":
            before, after = (
                _central(out, "time_reliability", "flood", p) for p in ("standard", policy)
            )
            changes_the_rule = own.get("draw_down") is False or "flood_reserve_hm3" in own
            assert changes_the_rule or any(after[name] < before[name] for name in before)
        elif drawback == "minimum_flow":
            assert any("minimum_flow_m3s" in keys for keys in (own, *own.get("at", {}).values()))
        elif drawback == "restriction_ratio":
            assert _central(out, drawback, purpose, policy)[scenario] > 1
        else:
            assert any(drawback in stage for stage in settings.get("stage", []))
            assert not any(drawback in stage for stage in own.get("stage", []))
