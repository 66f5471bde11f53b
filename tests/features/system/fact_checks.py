"""What a river system delivers, generates and risks, read again from the files."""

from tests.confirming import PRESENT, near

_RUN = ["scenario", "climate_model", "model"]


def _by_scenario(out, column, purpose="system"):
    if not column.endswith("_gwh"):
        return out.by_scenario("indices", column, policy="standard", purpose=purpose)
    assert purpose == "system"
    runs = out.rows("system_nodes").groupby(_RUN, sort=False)[column].sum().reset_index()
    if (runs["model"] == "mean").any():
        runs = runs[runs["model"] == "mean"]
    return runs.groupby("scenario", sort=False)[column].median().to_dict()


def _futures(out, column, purpose):
    values = _by_scenario(out, column, purpose)
    return {name: value for name, value in values.items() if name not in PRESENT}


def _system(out):
    return out.run["settings"]["system"]


def _steps(out):
    return "days" if "day" in out.dataset.dims else "months"


def system_in_every_future(out, futures, quantity, purpose, value):
    values = _futures(out, quantity, purpose)
    assert futures == list(values)
    assert all(each == near(value) for each in values.values())


def system_lowest_future(out, futures, quantity, purpose, scenarios, value):
    values = _futures(out, quantity, purpose)
    assert futures == list(values) != scenarios
    assert value == near(min(values.values()))
    assert scenarios == [name for name, each in values.items() if each == near(value)]


def system_delivers(out, scenario, share):
    assert share == near(_by_scenario(out, "volume_reliability")[scenario])


def system_least_served(out, scenario, demands, share):
    names = [demand["name"] for demand in _system(out)["demand"]]
    shares = {name: _by_scenario(out, "volume_reliability", name)[scenario] for name in names}
    assert share == near(min(shares.values()))
    assert set(demands) == {name for name in names if shares[name] == near(share)} != set(names)


def system_rations_met(out, scenario, share):
    assert share == near(_by_scenario(out, "planned_reliability")[scenario])


def system_minimum_flow(out, scenario, purpose, share):
    assert purpose.startswith("minimum_flow")
    assert share == near(_by_scenario(out, "demand_month_reliability", purpose)[scenario])


def _exceeded(out):
    """At any site."""
    rows = out.rows("failure_modes")
    return rows[rows["risk"] > rows["allowed_risk"]]


def system_within_risks(out, scenarios):
    names = list(out.rows("failure_modes")["scenario"].unique())
    present, futures = ([n for n in names if (n in PRESENT) == side] for side in (True, False))
    assert scenarios in (present, futures, names)
    assert set(scenarios).isdisjoint(_exceeded(out)["scenario"])


def system_risks_exceeded(out, scenario, modes):
    rows = _exceeded(out)
    assert set(modes) == set(rows.loc[rows["scenario"] == scenario, "mode"])


def system_futures_exceed_a_risk(out, scenarios):
    assert set(scenarios) == set(_exceeded(out)["scenario"]) - set(PRESENT)


def system_failure_rate(out, run, mode, risk, steps, allowed):
    row = out.row("failure_modes", site="system", mode=mode, **dict(zip(_RUN, run, strict=True)))
    assert (risk, allowed) == near((row["risk"], row["allowed_risk"]))
    assert risk - allowed == near((_exceeded(out)["risk"] - _exceeded(out)["allowed_risk"]).max())
    assert steps == _steps(out)


def system_energy(out, scenario, gwh):
    assert gwh == near(_by_scenario(out, "energy_gwh")[scenario])


def system_pumping(out, gwh):
    present = [v for name, v in _by_scenario(out, "pumping_gwh").items() if name in PRESENT]
    assert [gwh] == near(present)


def system_energy_for_demands(out, scenario, part, gwh):
    assert part == "firm_energy_gwh"
    assert gwh == near(_by_scenario(out, part)[scenario])


def system_spill_makes_no_energy(out, dams):
    assert dams == [
        node["name"]
        for node in _system(out)["node"]
        if {"hydropower", "capacity_hm3"} <= node.keys()
        and node["hydropower"].keys().isdisjoint({"turbine_m3s", "installed_mw"})
    ]


def system_yield(out, run, reliability, steps, yield_hm3):
    row = out.row("system_firm_yield", mode="delivery", reliability=float(reliability))
    assert yield_hm3 == near(row["firm_yield_hm3"])
    assert run == tuple(out.rows("system_nodes").iloc[0][_RUN])
    assert steps == _steps(out)
