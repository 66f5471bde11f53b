"""The yields and the outlook, read again from the files."""

import numpy as np

from tests.confirming import PRESENT, near


def _present(out):
    names = set(out.rows("yield_for_reliability")["scenario"])
    return next(name for name in ("baseline", "observed", "synthetic") if name in names)


def _yields(out, reliability, column="limit_hm3"):
    return out.by_scenario("yield_for_reliability", column, reliability=float(reliability))


def _futures(out, reliability):
    return {name: hm3 for name, hm3 in _yields(out, reliability).items() if name not in PRESENT}


def yield_in_the_present(out, scenario, reliability, yield_hm3):
    assert scenario == _present(out)
    assert yield_hm3 == near(_yields(out, reliability)[scenario])
    assert _yields(out, reliability, "yield_hm3")[scenario] > 0


def yield_is_all_the_inflow(out, scenario, reliability, yield_hm3):
    rows = out.rows("yield_for_reliability", scenario=scenario, reliability=float(reliability))
    assert rows["note"].str.contains("whole mean inflow").any()
    assert np.isnan(_yields(out, reliability, "yield_hm3")[scenario])
    assert yield_hm3 == near(_yields(out, reliability)[scenario])


def no_draft_is_met(out, scenario, reliability):
    assert _yields(out, reliability)[scenario] == 0


def draft_pattern(out, pattern):
    assert set(out.rows("yield_for_reliability")["draft_pattern"]) == {pattern}


def years_short_at_the_yield(out, scenario, reliability, share):
    assert scenario == _present(out)
    assert share == near(1 - _yields(out, reliability, "annual_reliability")[scenario])
    yield_hm3 = _yields(out, reliability)[scenario]
    curve = out.rows("yield", scenario=scenario, method="behaviour")
    if curve.groupby(["climate_model", "model"]).ngroups == 1:
        short = 1 - curve["annual_reliability"]
        assert (short[curve["draft_hm3"] < yield_hm3] <= share + 1e-8).all()
        assert (short[curve["draft_hm3"] > yield_hm3] >= share - 1e-8).all()


def yield_in_every_future(out, futures, reliability, yield_hm3):
    yields = _futures(out, reliability)
    assert futures == list(yields)
    assert all(hm3 == near(yield_hm3) for hm3 in yields.values())


def lowest_yield(out, futures, reliability, scenarios, yield_hm3):
    yields = _futures(out, reliability)
    assert futures == list(yields) != scenarios
    assert yield_hm3 == near(min(yields.values()))
    assert scenarios == [name for name, hm3 in yields.items() if hm3 == near(yield_hm3)]


def yield_of_the_last_capacity(out, capacity_hm3):
    dated = out.run["settings"]["reservoir"]["capacity_hm3"]
    end = str(out.dataset["time"].values[-1])[:7] if out.has("series") else "9999"
    assert len(dated) > 1
    assert capacity_hm3 == near(dated[max(month for month in dated if month <= end)])


def yield_as_a_share(out, scenario, reliability, share):
    assert share == near(_yields(out, reliability, "yield_fraction")[scenario])


def published_yield(out, share):
    assert share == near(out.run["settings"]["storage_yield"]["published_yield_fraction"])


def firm_yield(out, scenario, yield_hm3):
    assert yield_hm3 == near(_yields(out, 1)[scenario])


def firm_yield_of_generated_flows(out, yield_hm3):
    assert yield_hm3 == near(_yields(out, 1)["synthetic"])


def _ahead(out, column, months=None, **labels):
    """In the present. By default, in the outlook's last month."""
    labels["months_ahead"] = months or out.rows("outlook")["months_ahead"].max()
    return out.by_scenario("outlook", column, **labels)[_present(out)]


def _by_demand(out, column):
    purposes = out.rows("outlook", scenario=_present(out))["purpose"].unique()
    return {purpose: _ahead(out, column, purpose=purpose) for purpose in purposes}


def outlook_start(out, scenario, months, storage_hm3, month):
    assert scenario == _present(out)
    assert months == out.rows("outlook")["months_ahead"].max()
    assert month == _ahead(out, "month", 1)
    assert storage_hm3 == near(out.run["settings"]["storage_yield"]["outlook"]["storage_hm3"])


def outlook_of_the_draft(out, chance, draft_hm3):
    assert chance == near(_ahead(out, "chance_met_so_far", purpose="draft"))
    assert draft_hm3 == near(_ahead(out, "draft_hm3"))
    if out.has("gould_zones"):
        assert draft_hm3 == near(out.by_scenario("gould_zones", "draft_hm3")[_present(out)])


def outlook_of_every_demand(out, shortfall, demands, chance):
    chances = _by_demand(out, shortfall)
    assert demands == list(chances)
    assert all(share == near(chance) for share in chances.values())


def lowest_outlook(out, shortfall, demands, chance):
    chances = _by_demand(out, shortfall)
    assert chance == near(min(chances.values()))
    assert demands == [name for name, share in chances.items() if share == near(chance)]


def outlook_of_the_next_stage(out, scenario, stage, months, chance):
    number = 1 + [each["name"] for each in out.run["settings"]["stage"]].index(stage)
    assert scenario == _present(out)
    assert _ahead(out, f"chance_in_stage_{number}", 1) == 0
    assert number == 1 or _ahead(out, f"chance_in_stage_{number - 1}", 1) == 1
    assert chance == near(_ahead(out, f"chance_reached_stage_{number}", months))


def outlook_of_no_stage(out, scenario, chance):
    assert scenario == _present(out)
    assert chance == near(1 - _ahead(out, "chance_in_stage_1"))
