"""The deployable output, and drought stages in the ensembles and the options."""

import tomllib

import numpy as np
import pytest

from tests.features.reservoir.runs import assessed, row
from tests.report.studies import findings
from tests.study.keys.studies import DAM, TOWN, changed, varied
from tests.study.keys.test_rules import as_a_system
from tests.support import has


def staged(rng):
    trigger, share = rng.uniform(15, 45), rng.uniform(0.6, 0.95)
    stages = [
        {"name": "mild", "trigger_hm3": trigger, "ration": {"town": share}},
        {"name": "deep", "trigger_hm3": trigger / 2, "ration": {"town": share**2, "farms": 0.3}},
    ]
    for stage, years in zip(stages, sorted(rng.uniform(1, 6, 2)), strict=True):
        stage["once_in_years"] = years
    level = rng.choice([1, 0.98])
    keys = {
        "stage": stages,
        "demand": [TOWN, {"name": "farms", "annual_hm3": 30}],
        "reservoir.minimum_flow_m3s": rng.uniform(0, 1),
        "target": [{"purpose": "town", "index": "planned_reliability", "at_least": level}],
    }
    return varied(DAM, keys), level


@pytest.mark.parametrize("seed", range(6))
def test_at_the_deployable_output_every_level_holds_and_at_one_per_cent_more_one_fails(seed):
    study, level = staged(np.random.default_rng(seed))
    study = as_a_system(study) if seed % 2 else study
    found = row(assessed(study).tables["deployable_output"])
    scale = found["deployable_output_hm3"] / 360

    factors = {"at": scale, "just over": 1.0002 * scale, "above": 1.01 * scale}
    policies = [{"name": n, "scale": {"town": f, "farms": f}} for n, f in factors.items()]
    tables = assessed(changed(study, "policy", policies)).tables

    def failing(policy):
        stages, indices = (t[t["policy"] == policy] for t in (tables["stages"], tables["indices"]))
        planned = indices.set_index("purpose")["planned_reliability"][["town", "farms"]]
        too_often = list(stages.loc[~stages["meets_target"], "stage"])
        return too_often + (["planned_reliability"] if planned.min() < level else [])

    assert not failing("at")
    assert found["limited_by"] in failing("just over")
    assert failing("above")


def test_without_stages_the_deployable_output_is_the_firm_yield():
    target = {"purpose": "town", "index": "planned_reliability", "at_least": 1}
    tables = assessed(changed(DAM, "target", [target])).tables
    firm_yield = row(tables["indices"])["firm_yield_hm3"]
    assert row(tables["deployable_output"])["deployable_output_hm3"] == pytest.approx(
        firm_yield, 1e-4
    )


def test_a_drought_plan_raises_the_chance_of_the_planned_reliability():
    plan = [{"name": "ban", "trigger_hm3": 35, "ration": {"town": 0.6}}]
    keys = {
        "demand.annual_hm3": 290,
        "policy": [{"name": "plan", "stage": plan}],
        "target": [{"purpose": "town", "index": "planned_reliability", "at_least": 0.99}],
        "uncertainty": {"traces": 19},
    }
    chance = assessed(varied(DAM, keys)).tables["targets"].set_index("policy")["chance"]
    assert chance["plan"] > chance["standard"] + 0.2


@pytest.mark.parametrize("trigger", [4, 55])
def test_hedging_moves_the_triggers_and_its_policy_can_be_pasted(trigger):
    """The low trigger lets the lake run dry, and the high one restricts too often."""
    stage = {"name": "ban", "trigger_hm3": trigger, "ration": {"town": 0.6}, "once_in_years": 1.2}
    keys = {
        "demand.annual_hm3": 325,
        "stage": [stage],
        "target": [{"purpose": "town", "index": "planned_reliability", "at_least": 0.99}],
        "uncertainty": {"resample": False},
    }
    study = varied(DAM, keys)
    results = assessed(changed(study, "adaptation", {"options": "hedging"}))
    assert not row(results.tables["options"], option="none")["meets_target"]
    found = row(results.tables["options"], option="hedging")
    assert found["meets_target"]
    assert (found["dose"] > 0) == (trigger == 4)
    assert has(findings(results, "options"), "moving the drought trigger to .* hm³ for ban")

    pasted = changed(study, "policy", [{"name": "found"} | tomllib.loads(found["setting"])])
    targets = assessed(pasted).tables["targets"]
    assert list(targets.loc[targets["policy"] == "found", "chance"]) == [1, 1]
