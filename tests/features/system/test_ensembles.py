"""What only a river system has: several sites, several reservoirs, and daily steps."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import climres
from climres.features.odds.run import OddsResult
from climres.io.examples import write_example
from tests.combinations.studies import assess
from tests.report.studies import findings
from tests.study.keys.studies import FLOW, folder, opened, varied
from tests.support import edit, has, refused

UPPER = {"name": "upper", "to": "lower", "inflow": "flow.csv", "capacity_hm3": 40}
LOWER = {"name": "lower", "inflow": "less.csv", "capacity_hm3": 20, "upper_curve_hm3": 15}
TOWN = {"name": "town", "node": "lower", "annual_hm3": 560}
CASCADE = {"system": {"node": [UPPER, LOWER], "demand": [TOWN]}}
AIM = {"target": [{"purpose": "town", "at_least": 0.98}], "uncertainty": {"traces": 6}}


def members(study):
    ensemble = assess(study)._outcome.result(OddsResult).ensemble
    return ensemble.inflows(ensemble.futures[0]).all()


def test_the_sites_of_a_trace_stay_correlated():
    inflow = members(varied(CASCADE, {"uncertainty.traces": 40}))
    record = pd.read_csv(folder() / "less.csv").flow_hm3
    generated = np.corrcoef(inflow[:, 0].ravel(), inflow[:, 1].ravel())[0, 1]
    assert generated == pytest.approx(np.corrcoef(FLOW, record)[0, 1], abs=0.05)


@pytest.mark.parametrize("node", ["upper", "lower"])
def test_an_option_names_its_node_and_meets_its_target_as_a_policy(node):
    keys = {
        "adaptation": {"options": "more_capacity", "node": node, "most": {"more_capacity": 400}}
    }
    results = assess(CASCADE | AIM | keys)
    row = results.tables["options"].query("option != 'none' and purpose == 'town'").iloc[0]
    assert has(findings(results, "options"), f"{row.dose:g} hm³ more capacity at {node}")
    found = tomllib.loads(row.setting)
    policies = [
        found | {"name": "enough"},
        found | {"name": "less", "extra_capacity_hm3": row.dose - 1},
    ]
    chance = (
        assess(CASCADE | AIM | {"policy": policies}).tables["targets"].set_index("policy").chance
    )
    assert chance["less"] < 0.5 <= chance["enough"]


def test_a_future_silts_up_the_reservoir_that_it_names_and_its_curves():
    keys = {"climate.what_if": [{"name": "later"}], "future.capacity_hm3": {"lower": 12}}
    storage = assess(varied(CASCADE, keys)).dataset.node_storage_hm3.max("time")
    assert storage.sel(scenario="later").values.tolist() == [40, 7]


@pytest.mark.parametrize(
    ("keys", "code", "message"),
    [
        (
            {"policy": [{"name": "a", "extra_capacity_hm3": 5}]},
            "missing_key",
            "Set node to 'upper' or 'lower'",
        ),
        (
            {"policy": [{"name": "a", "draw_down": True}]},
            "not_for_a_system",
            "upper_curve_hm3 keeps the space",
        ),
        ({"future": {"capacity_hm3": 9}}, "wrong_type", "goes by reservoir"),
        (AIM | {"adaptation": {"node": "uper"}}, "unknown_name", "Did you mean 'upper'"),
    ],
)
def test_a_change_to_a_reservoir_must_say_which(keys, code, message):
    with refused(code, match=message):
        opened(CASCADE | keys)


def test_daily_traces_are_made_of_recorded_days_and_hedge_by_the_month():
    days = pd.date_range("1980-09-17", "1992-10-05")
    flow = pd.Series(np.random.default_rng(0).gamma(2, 0.5, days.size), days, name="flow_hm3")
    flow.to_csv(folder() / "long_days.csv", index_label="date")
    node = {"name": "lower", "inflow": "long_days.csv", "capacity_hm3": 30}
    study = {"system": {"node": [node], "demand": [TOWN | {"annual_hm3": 370}]}}
    np.testing.assert_allclose(members(varied(study, {"uncertainty.resample": False}))[0, 0], flow)
    unscaled = {"uncertainty.traces": 1, "uncertainty.generator": "reshuffle"}
    (trace,) = members(varied(study, unscaled))[:, 0]
    source = flow.index[[np.abs(flow.to_numpy() - value).argmin() for value in trace[:500]]]
    assert (
        (source.day_of_year % 365 - days[:500].day_of_year % 365).map(abs).isin([0, 1, 364]).all()
    )

    rule = {"name": "hedged", "hedging": {"town": {"trigger_hm3": 31, "ration": 0.25}}}
    indices = assess(study | {"policy": [rule]}).indices.sel(purpose="town", policy="hedged")
    assert indices.volume_reliability.item() == pytest.approx(0.25)


def test_the_mae_klong_example_finds_its_remedies(tmp_path):
    study = edit(write_example("mae-klong", tmp_path), "traces = 20", "traces = 4")
    results = climres.assess(edit(study, "[system.reliability]\n", "# "))
    assert has(findings(results, "options"), "less demand for irrigation.* lower at Srinagarind")
    assert not has(results.findings, "the recorded years")
