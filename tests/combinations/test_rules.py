"""The operating rules beside policies, futures and the storage-yield analysis."""

import numpy as np
import pytest

from tests.confirming import stated
from tests.features.reservoir.runs import DAYS, INFLOW, assessed, row
from tests.study.keys.studies import DAM, changed, opened, varied
from tests.study.keys.test_rules import as_a_system
from tests.support import has, said

TOWN = varied(DAM, {"demand.annual_hm3": 260, "reservoir.minimum_flow_m3s": 2})
BAN = {"name": "ban", "trigger_hm3": 35, "ration": {"town": 0.6}, "once_in_years": 3}
YIELDS = varied(DAM, {"reservoir.capacity_hm3": 400, "storage_yield": {}})
MEAN_HM3 = INFLOW.sum() / 12
FOUR_M3S_HM3 = 4 * 0.0864 * DAYS.sum() / 12
alone_and_in_a_system = pytest.mark.parametrize("form", [dict, as_a_system])


@pytest.fixture(scope="module")
def yields():
    return assessed(changed(YIELDS, "reservoir.minimum_flow_m3s", 4))


def test_moran_s_matrix_serves_the_minimum_flow_before_the_draft(yields):
    def moran(study, draft_hm3):
        curves = assessed(changed(study, "storage_yield.drafts_hm3", [draft_hm3])).tables["yield"]
        return row(curves, method="moran")["annual_reliability"]

    curves = yields.tables["yield"]
    largest = row(curves, method="moran", draft_hm3=curves["draft_hm3"].max())
    assert largest["annual_reliability"] == pytest.approx(moran(YIELDS, MEAN_HM3))
    assert largest["annual_reliability"] < 0.9


def test_the_drafts_and_the_yield_end_at_what_the_minimum_flow_leaves(yields):
    left_hm3 = MEAN_HM3 - FOUR_M3S_HM3
    drafts = yields.tables["yield"]["draft_hm3"].unique()
    assert drafts == pytest.approx(np.linspace(0.5, 1, 11) * left_hm3)
    largest = row(yields.tables["yield_for_reliability"], reliability=0.95)
    assert largest["limit_hm3"] == pytest.approx(left_hm3)
    assert "less the minimum flow" in largest["note"]


def test_a_minimum_flow_above_the_mean_inflow_leaves_no_yield():
    results = assessed(changed(YIELDS, "reservoir.minimum_flow_m3s", 14))
    assert (results.tables["yield_for_reliability"]["limit_hm3"] == 0).all()
    assert said(results, "no_inflow_left")


@alone_and_in_a_system
def test_a_policy_that_helps_by_a_lower_minimum_flow_says_so(form):
    policy = {"name": "dry summers", "minimum_flow_m3s": [2] * 5 + [0] * 5 + [2] * 2}
    results = assessed(form(changed(TOWN, "policy", [policy])))
    assert stated(
        results, "drawbacks_of_a_policy", policy="dry summers", drawbacks=["minimum_flow"]
    )


@alone_and_in_a_system
def test_a_drought_plan_helps_by_the_months_in_which_its_rations_are_met(form):
    results = assessed(form(changed(TOWN, "policy", [{"name": "plan", "stage": [BAN]}])))
    standard, plan = (
        row(results.tables["indices"], purpose="town", policy=name) for name in ("standard", "plan")
    )
    assert plan["time_reliability"] < standard["time_reliability"]
    (gain,) = stated(results, "policy_serves_more_months", measure="planned_reliability")
    assert (gain["before"], gain["after"]) == (
        standard["planned_reliability"],
        plan["planned_reliability"],
    )
    assert stated(results, "drawbacks_of_a_policy", drawbacks=["restriction_ratio"])


def test_giving_up_the_stages_is_no_help_where_it_only_ends_the_restrictions():
    study = varied(
        TOWN,
        {"stage": [BAN], "stage.trigger_hm3": 25, "policy": [{"name": "none", "stage": []}]},
    )
    assert stated(assessed(study), "no_policy_serves_more_months")


@alone_and_in_a_system
@pytest.mark.parametrize(("capacity_hm3", "warns"), [(30, True), (40, False)])
def test_a_trigger_above_a_silted_future_s_capacity_is_named(form, capacity_hm3, warns):
    keys = {
        "stage": [BAN],
        "climate.what_if": [{"name": "later", "flow_change_pct": 0, "horizon": 2050}],
        "future.capacity_hm3": {2050: capacity_hm3},
    }
    above = said(opened(form(varied(TOWN, keys))), "trigger_above_capacity", trigger=35)
    assert [warning.values["futures"] for warning in above] == (["later-2050"] if warns else [])


def test_a_system_without_a_demand_says_that_its_minimum_flow_is_not_scored():
    study = changed(as_a_system(TOWN), "system.demand", None)
    assert said(opened(study), "minimum_flow_not_scored", "system.node 'dam'.minimum_flow_m3s")


def test_a_target_speaks_of_the_minimum_flow_in_words():
    target = {"purpose": "minimum_flow", "index": "time_reliability", "at_least": 0.9}
    findings = assessed(varied(TOWN, {"target": [target], "uncertainty.traces": 4})).findings
    assert has(findings, "meet the minimum flow in at least 90% of the months")
    assert not has(findings, "minimum_flow")


def test_a_policy_without_stages_is_held_to_the_levels_of_service():
    keys = {"stage": [BAN], "policy": [{"name": "none", "stage": []}], "uncertainty.traces": 4}
    chances = assessed(varied(TOWN, keys)).tables["targets"]
    ratios = chances[chances["index"] == "restriction_ratio"].set_index("policy")
    assert ratios.lowest["none"] >= ratios.lowest["standard"] > 0  # unrationed, it falls sooner
