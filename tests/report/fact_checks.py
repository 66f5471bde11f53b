"""The verdict, the table and the caveats of page one, read again from the files."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import xarray as xr

from tests.confirming import PRESENT, near, of_target

LESS_IS_BETTER = ("failure_", "shortfall", "vulnerab", "recovery", "speed_", "loss_", "restriction")


def _meets(index, value, level):
    sign = -1 if any(word in index for word in LESS_IS_BETTER) else 1
    return sign * (value - level) >= -1e-9


def _runs(out, target):
    """A run that has no occasion to fail counts as 1."""
    rows = out.rows("indices", policy="standard", purpose=target.purpose)
    return rows.assign(value=rows[target.index].fillna(1.0))


def _central(out, target):
    values = {}
    for scenario, runs in _runs(out, target).groupby("scenario", sort=False):
        mean_flow = runs[runs["model"] == "mean"]
        values[scenario] = (mean_flow if len(mean_flow) else runs)["value"].median()
    return values


def _present(scenarios):
    return next(name for name in ("baseline", "observed", "synthetic") if name in scenarios)


def _has_odds(out):
    return out.has("targets") and out.rows("targets")["runs"].max() > 1


def _stages(out):
    return out.run["settings"].get("stage", [])


def _stated_targets(out):
    """As the study file has them. A level of None is the baseline's."""
    targets = [
        SimpleNamespace(
            purpose=keys["purpose"],
            index=keys["index"],
            level=keys.get("at_least", keys.get("at_most")),
        )
        for keys in out.run["settings"].get("target", [])
    ]
    has_levels = any("once_in_years" in stage for stage in _stages(out))
    if has_levels and all(target.index != "restriction_ratio" for target in targets):
        purpose = out.rows("indices")["purpose"].iloc[0]
        targets.append(SimpleNamespace(purpose=purpose, index="restriction_ratio", level=1.0))
    return targets


def _demands(out):
    settings = out.run["settings"]
    return [demand["name"] for demand in settings.get("system", settings).get("demand", [])]


def _held_to(out):
    supplies = [
        purpose
        for purpose in out.rows("indices")["purpose"].unique()
        if purpose in _demands(out) or purpose.startswith("minimum_flow")
    ]
    in_full = [SimpleNamespace(purpose=p, index="volume_reliability", level=1) for p in supplies]
    return _stated_targets(out) or in_full


def _is_met(out):
    """By scenario, whether every target is met."""
    if _has_odds(out):
        rows = out.rows("targets", policy="standard")
        return rows.groupby("scenario", sort=False)["meets_target"].all().to_dict()
    is_met = {}
    for target in _held_to(out):
        values = _central(out, target)
        level = values[_present(values)] if target.level is None else target.level
        for scenario, value in values.items():
            is_met[scenario] = is_met.get(scenario, True) and _meets(target.index, value, level)
    return is_met


def _verdict(out, scheme, present, targets=None):
    """Whether the present meets every target, how many futures do, and how many there are."""
    assert scheme == ("system" if "system" in out.run["settings"] else "reservoir")
    is_met = _is_met(out)
    assert present == _present(is_met)
    if targets is not None and _has_odds(out):
        assert targets == len(out.rows("targets", policy="standard", scenario=present))
    elif targets is not None:
        assert targets == len(_stated_targets(out))
    futures = [met for name, met in is_met.items() if name not in PRESENT]
    return is_met[present], sum(futures), len(futures)


def met_without_futures(out, scheme, present, targets):
    assert _verdict(out, scheme, present, targets) == (True, 0, 0)


def missed_without_futures(out, scheme, present, targets):
    assert _verdict(out, scheme, present, targets) == (False, 0, 0)


def met_now_and_later(out, scheme, present, targets, futures):
    assert futures[0] == futures[1]
    assert _verdict(out, scheme, present, targets) == (True, *futures)


def met_only_now(out, scheme, present, targets, futures):
    assert _verdict(out, scheme, present, targets) == (True, futures[1] - futures[0], futures[1])


def missed_now_and_later(out, scheme, present, targets, futures):
    assert _verdict(out, scheme, present, targets) == (False, futures[1] - futures[0], futures[1])


def missed_only_now(out, scheme, present, targets, futures):
    assert futures[0] == futures[1]
    assert _verdict(out, scheme, present, targets) == (False, *futures)


def worse_than_today(out, scheme, present, futures):
    assert all(target.level is None for target in _stated_targets(out))
    assert _verdict(out, scheme, present) == (True, futures[1] - futures[0], futures[1])


def as_well_as_today(out, scheme, present, futures):
    assert all(target.level is None for target in _stated_targets(out))
    assert futures[0] == futures[1]
    assert _verdict(out, scheme, present) == (True, *futures)


def _chances_asked(out):
    """One for each row that a scenario has in targets.csv."""
    stated = [keys["chance"] for keys in out.run["settings"].get("target", [])] or [0.5]
    count = len(out.rows("targets", policy="standard", scenario="baseline"))
    return np.array(stated + stated[:1] * (count - len(stated)))


def too_close_to_call(out, scenarios):
    assert scenarios
    for scenario in scenarios:
        rows = out.rows("targets", policy="standard", scenario=scenario)
        is_close = abs(rows["chance"] - _chances_asked(out)) < 2 * rows["chance_error"]
        assert is_close.any()
        assert (is_close | rows["meets_target"]).all()


def models_disagree_on_the_verdict(out):
    assert all(_is_met(out).values())

    def is_met_in_every_run(target):
        values = _central(out, target)
        level = values[_present(values)] if target.level is None else target.level
        return _meets(target.index, _runs(out, target)["value"], level).all()

    assert not all(map(is_met_in_every_run, _held_to(out)))


def share_delivered(out, target, scenario, share):
    assert target.index == "volume_reliability"
    assert share == near(_central(out, target)[scenario])


def nothing_demanded(out, target, scenario):
    assert set(_runs(out, target).query("scenario == @scenario")["demand_hm3"]) == {0}


def result_of_a_target(out, target, scenario, result, is_met):
    assert result == near(_central(out, target)[scenario])
    assert is_met == _meets(target.index, result, target.level)


def met_by_the_central_run(out, target, scenario, result, missing, runs):
    result_of_a_target(out, target, scenario, result, is_met=True)
    values = _runs(out, target).query("scenario == @scenario")["value"]
    assert (missing, runs) == (sum(~_meets(target.index, values, target.level)), len(values))


def _distance_in_errors(out, target, scenario, chance, is_met):
    row = out.rows("targets", scenario=scenario, policy="standard", **of_target(target)).iloc[0]
    assert tuple(chance) == near((row["chance"], row["chance_error"]))
    assert is_met == (row["chance"] >= target.chance - 1e-9)
    return abs(row["chance"] - target.chance) / row["chance_error"]


def close_chance(out, target, scenario, chance, is_met):
    assert _distance_in_errors(out, target, scenario, chance, is_met) < 2 + 1e-6


def clear_chance(out, target, scenario, chance, is_met):
    distance = _distance_in_errors(out, target, scenario, chance, is_met)
    sets_the_level = scenario == "baseline" and type(target).__name__ == "BaselineTarget"
    assert sets_the_level or not distance < 2 - 1e-6


def _yearly(out, name, how="sum"):
    """A series of results.nc, as its mean year by scenario and whichever models there are."""
    by_month = out.dataset[name].groupby("time.month").mean()
    yearly = getattr(by_month, how)("month", skipna=False).to_series().dropna().rename("value")
    return yearly.reset_index()


def _inflows(out):
    if not out.has("system_nodes"):
        return _yearly(out, "inflow_hm3")
    runs = out.rows("system_nodes").groupby(["scenario", "climate_model", "model"])
    return runs["inflow_hm3"].sum().rename("value").reset_index()


def _of(runs, scenario):
    """A scenario's value for each of its climate models."""
    runs = runs[runs["scenario"] == scenario]
    if "model" in runs and (runs["model"] == "mean").any():
        runs = runs[runs["model"] == "mean"]
    assert len(runs)
    return pd.Series(runs["value"].to_numpy(), runs.get("climate_model", [""] * len(runs)))


def _change_pct(runs, scenario):
    future, before = _of(runs, scenario), _of(runs, "baseline")
    return 100 * ((future / (before if len(before) > 1 else before.iloc[0])).median() - 1)


def present_inflow(out, scenario, inflow_hm3):
    assert inflow_hm3 == near(_of(_inflows(out), scenario).median())


def scenario_inflow(out, scenario, inflow_hm3, change_pct):
    present_inflow(out, scenario, inflow_hm3)
    assert 100 + change_pct == near(100 + _change_pct(_inflows(out), scenario))


def scenario_climate(out, scenario, warming_c, precip_change_pct):
    assert 100 + precip_change_pct == near(100 + _change_pct(_yearly(out, "precip_mm"), scenario))
    warmth = _yearly(out, "temp_c" if "temp_c" in out.dataset else "warming_c", "mean")
    assert warming_c == near(_of(warmth, scenario).median() - _of(warmth, "baseline").median())


def scenario_demand(out, scenario, change_pct):
    rows = out.rows("indices", policy="standard")
    runs = rows[rows["purpose"].isin(_demands(out))].groupby(["scenario", "climate_model", "model"])
    demand = runs["demand_hm3_per_year"].sum().rename("value").reset_index()
    ratio = _of(demand, scenario).median() / _of(demand, "baseline").median()
    assert 100 + change_pct == near(100 * ratio)


def scenario_capacity(out, scenario, hm3):
    settings, year = out.run["settings"], scenario.rpartition("-")[2]

    def then(stated, today):
        if isinstance(today, dict):
            today = today[max(today)]
        if not isinstance(stated, dict):
            return today if stated is None else stated
        years = [key for key in stated if year.isdigit() and int(key) <= int(year)]
        return stated[max(years)] if years else today

    assert len(out.rows("indices" if out.has("indices") else "system_nodes", scenario=scenario))
    stated = settings["future"]["capacity_hm3"]
    if "system" in settings:
        nodes = settings["system"]["node"]
        assert hm3 == near(
            sum(then(stated.get(n["name"]), n.get("capacity_hm3", 0)) for n in nodes)
        )
    else:
        assert hm3 == near(then(stated, settings["reservoir"]["capacity_hm3"]))


def share_of_the_runs(out, runs, years):
    rows = out.rows("targets")
    assert tuple(runs) == (rows["runs"].min(), rows["runs"].max())
    assert abs(years - rows["years"].iloc[0]) <= 0.5


def too_few_runs(out, runs):
    rows = out.rows("targets")
    assert tuple(runs) == (rows["runs"].min(), rows["runs"].max())
    assert rows["runs"].min() < 10


def share_of_the_models(out):
    assert out.run["settings"]["uncertainty"]["resample"] is False


def run_once(out, years):
    assert not _has_odds(out)
    rows = out.rows("indices", policy="standard")
    months = rows[rows["scenario"] == _present(set(rows["scenario"]))]["months"].max()
    assert abs(years - months / 12) <= 0.5


def no_future(out):
    assert set(out.rows("indices")["scenario"]) <= set(PRESENT)


def no_evaporation(out):
    settings = out.run["settings"]
    for lake in settings["system"]["node"] if "system" in settings else [settings["reservoir"]]:
        assert not any(np.any(lake[key]) for key in lake if key.startswith("evaporation"))


def river_brings(out, hm3):
    inflows = _inflows(out)
    assert hm3 == near(_of(inflows, _present(set(inflows["scenario"]))).median())


def traces_bring(out, hm3):
    assert hm3 == near(12 * float(xr.load_dataset(out.path / "traces.nc")["inflow_hm3"].mean()))


def modelled_inflow_is_off(out, site, bias_pct):
    rows = out.rows("system_skill", node=site) if site else out.rows("skill")
    assert bias_pct == near(rows.query("period == 'all' and model != 'mean'")["bias_pct"].mean())


def lives_on_its_start(out, scenario, share):
    if out.has("system_balance"):
        row = out.rows("system_balance", scenario=scenario).iloc[0]
        used, inflow = row["start_storage_hm3"] - row["end_storage_hm3"], row["inflow_hm3"]
        assert share == near(used / inflow)
        return
    run = out.dataset.sel(scenario=scenario, policy="standard")
    used = (run["start_storage_hm3"] - run["storage_hm3"]).sum("time")
    assert np.isclose(used / run["inflow_hm3"].sum("time"), share, rtol=1e-6).any()


def _messages(out, code):
    return " ".join(m["text"] for m in out.run["messages"] if m["code"] == code)


def worst_drought_left_out(out):
    assert _messages(out, "drought_left_out")


def years_of_the_omitted_drought(out, span):
    first, last = span.split(" to ")
    if out.has("system_series"):
        months = sorted(out.rows("system_series").iloc[:, 0].str[:7])
    else:
        run = out.rows("inflows").set_index("month")
        months = run.iloc[:, -1].dropna().index
    assert first < months[0] or last > months[-1]
    assert span in _messages(out, "drought_left_out")


def shortfalls_on_the_whole_record(out, purpose, months):
    rows = out.rows("indices", scenario="observed", policy="standard", purpose=purpose)
    assert list(rows["failure_months"]) == [months]


def gap_may_hide_shortfalls(out):
    assert out.rows("inflows")["observed"].isna().any()


def shortfalls_hidden_by_gaps(out, months):
    assert f" {months} more month" in _messages(out, "gap_in_inflow")
