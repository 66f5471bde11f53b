"""Every kind of inflows, with every kind of scheme and every analysis."""

import numpy as np
import pandas as pd
import pytest

from tests.combinations.studies import KINDS, assess, reservoir, system
from tests.study.keys.studies import varied

POLICY = {"name": "all", "scale": {"farms": 0.9}, "min_storage_hm3": 5, "extra_capacity_hm3": 20}
POLICY["hedging"] = {"farms": {"trigger_hm3": 50, "ration": 0.6}}
SHARED = {
    "policy": [POLICY],
    "future": {"capacity_hm3": {2040: 80}, "annual_hm3": {"town": 210}},
    "economics": {"benefit_per_hm3": {"town": 3}, "loss_per_hm3": {"farms": 2}},
    "target": [{"purpose": "farms", "at_least": 0.99}],
}
ANALYSES = {
    "uncertainty": {"traces": 5, "chunk_size": 2},
    "adaptation": {"options": ["less_demand", "more_capacity", "lower_minimum"]},
    "option": [
        {"name": "wells", "new_supply_hm3": {"farms": 110}, "yearly_cost": 5},
        {"name": "a higher dam", "extra_capacity_hm3": 40, "yearly_cost": 3},
    ],
    "timeline": {"every_years": 50},
}


def grid(kind):
    if kind in ("modelled", "corrected"):
        return {"temp_change_c": [0, 2], "precip_change_pct": [-20, 20], "horizon": 2050}
    return {"demand_change_pct": [0, 10], "flow_change_pct": [-20, 20], "horizon": 2050}


def comparable(table):
    """Without what only one kind of scheme has: sums of demands, the record's run, firm yields."""
    if "purpose" in table:
        table = table[table.purpose.isin(["town", "farms"])]
    if "scenario" in table:
        table = table[table.scenario != "observed"]
    dropped = ["firm_yield_hm3", "setting", "model", "acts_on"]
    return table.drop(columns=dropped, errors="ignore").reset_index(drop=True)


@pytest.mark.parametrize("kind", KINDS)
def test_a_system_of_one_reservoir_equals_the_reservoir_in_every_analysis(kind):
    keys = SHARED | ANALYSES | {"stress_test": grid(kind)}
    alone, network = (assess(scheme(kind) | keys) for scheme in (reservoir, system))
    names = ["indices", "uncertainty", "targets", "uncertainty_sources", "stress_test"]
    names += ["packages", "timeline", "timeline_causes", "tipping_years", "pathway"]
    for name in (*names, "breaking_points", "options", "regret", "option_effects"):
        expected, actual = (comparable(results.tables[name]) for results in (alone, network))
        assert len(expected)
        pd.testing.assert_frame_equal(actual, expected, rtol=1e-6, atol=1e-6, obj=name)
    assert alone.tables["options"].query("option != 'none'").dose.max() > 0
    for results in (alone, network):
        topics = {finding.partition(":")[0] for finding in results.findings}
        assert topics >= {"The target", "The odds", "Breaking point", "Not climate alone"}


@pytest.mark.parametrize("scheme", [reservoir, system])
@pytest.mark.parametrize("kind", KINDS)
def test_an_unresampled_member_equals_the_deterministic_run(kind, scheme):
    tables = assess(scheme(kind) | SHARED | {"uncertainty": {"resample": False}}).tables
    labels = ["scenario", "policy", "purpose"]
    deterministic = (
        tables["indices"].drop(columns=["climate_model", "model"]).melt(labels, var_name="index")
    )
    medians = deterministic.groupby([*labels, "index"]).value.median()  # over the climate models
    members = tables["uncertainty"].set_index([*labels, "index"]).p50
    assert members.index.get_level_values("scenario").nunique() == 2
    np.testing.assert_allclose(members, medians[members.index].astype(float), rtol=1e-9, atol=1e-9)


def test_hedging_is_searched_alike_in_a_system():
    keys = SHARED | {"uncertainty": {"traces": 2}, "adaptation": {"options": "hedging"}}
    alone, network = (assess(scheme("recorded") | keys) for scheme in (reservoir, system))
    pd.testing.assert_frame_equal(network.tables["hedging"], alone.tables["hedging"], rtol=1e-6)


@pytest.mark.parametrize(("scheme", "kind"), [(reservoir, "direct"), (system, "factors")])
def test_the_report_is_written(scheme, kind, tmp_path):
    keys = SHARED | {"uncertainty": {"traces": 2}, "stress_test": grid(kind)}
    study = varied(scheme(kind) | keys, {"adaptation.options": "more_capacity"})
    page = assess(study).write(tmp_path).read_text("utf-8")
    assert "Change in demand (%)" in page
