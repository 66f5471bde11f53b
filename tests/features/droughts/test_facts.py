import math

import pytest

from tests.combinations.studies import assess, reservoir
from tests.confirming import confirm_each_code, stated
from tests.study.keys.studies import DAM, varied

ODDS = {"uncertainty": {"traces": 20}}
FUTURES = [
    {"name": name, "flow_change_pct": pct} for name, pct in (("a", -5), ("wet", 20), ("b", -5))
]
LICENSED = {
    "system": {
        "node": [{"name": "dam", "inflow": "flow.csv", "capacity_hm3": 300}],
        "demand": [{"name": "town", "node": "dam", "annual_hm3": 20, "licence_hm3": 24}],
    },
    "climate": {"what_if": FUTURES[:2]},
}


@pytest.fixture(scope="module")
def licensed():
    return assess(LICENSED | ODDS)


def test_every_fact_on_the_droughts_agrees_with_the_files(licensed):
    vast = {"climate.what_if": FUTURES, "units": "us", "reservoir.capacity_hm3": 20_000}
    capped, small = (assess(study | ODDS) for study in (varied(DAM, vast), reservoir("direct")))
    confirm_each_code(__file__, [licensed, capped, small])
    mean_hm3 = 12 * capped.inflows.sel(scenario="baseline").mean().item()
    assert stated(capped, "yield_in_the_worst_drought")[0]["hm3"] == pytest.approx(mean_hm3, 0.01)
    assert stated(capped, "mean_inflow_sets_the_yield")
    assert not stated(small, "mean_inflow_sets_the_yield")


def test_a_licence_and_no_drought_limits_both_yields(licensed):
    for finding in licensed._report.findings:
        if finding.code in ("drought_yield", "worst_drought"):
            first, second, _ = finding.facts
            assert first.values["hm3"] == pytest.approx(24, 1e-3)
            assert second.code == "licence_sets_the_yield"
    assert stated(licensed, "return_period_of_the_worst_drought") == [{"years": math.inf}]
