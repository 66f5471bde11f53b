import shutil

import pytest

import climres
from climres.report.blocks import Slot
from tests.combinations.studies import assess, reservoir, system
from tests.confirming import TESTS, confirm_each_code, stated
from tests.study.keys.studies import varied

FLOW = {"demand_change_pct": [0], "flow_change_pct": [-40, -20, 0, 30]}
CLIMATE = {"temp_change_c": [0, 2], "precip_change_pct": [-20, 0, 20]}
TOWN, FARMS = {"purpose": "town", "at_least": 0.95}, {"purpose": "farms", "at_least": 0.7}
IN_FULL = {"purpose": "farms", "at_least": 0.99}
WAVERING = [{"purpose": "town", "index": "failure_events", "at_most": n} for n in (8, 10, 12)]
STUDIES = [
    (
        system,
        "direct",
        {"target": [TOWN | {"at_least": 0.1}, {"purpose": "farms"}], "stress_test": FLOW},
    ),
    (
        reservoir,
        "recorded",
        {
            "target": [IN_FULL, TOWN | {"at_least": 0.1}, FARMS | {"at_least": 1}, *WAVERING],
            "stress_test": FLOW | {"flow_change_pct": [-95, -80, -40, 0, 60], "horizon": 2050},
            "future.capacity_hm3": 70,
        },
    ),
    (
        reservoir,
        "recorded",
        {"target": [IN_FULL], "stress_test": FLOW | {"demand_change_pct": [-30]}},
    ),
    (
        reservoir,
        "modelled",
        {
            "units": "us",
            "target": [FARMS | {"chance": 0.9}],
            "stress_test": CLIMATE,
            "future": {"capacity_hm3": 70, "demand_change_pct_per_c": {"town": 2}},
            "uncertainty": {"traces": 10},
        },
    ),
]


def test_every_fact_on_the_stress_test_agrees_with_the_files():
    studies = (assess(varied(scheme(kind), keys)) for scheme, kind, keys in STUDIES)
    confirm_each_code(__file__, studies)


def margins(results):
    sections = results._report.sections
    return [f for s in sections for f in (*s.findings, *s.headlines) if Slot.MARGIN in f.slots]


def of_the_fault(name, folder):
    return climres.assess(
        shutil.copytree(TESTS / "faults/inputs" / name, folder / name) / "study.toml"
    )


def test_page_one_is_offered_the_missed_level_of_service_and_no_default_target(tmp_path):
    (offer,) = margins(of_the_fault("breaking-point-of-unstated-target", tmp_path))
    (said,) = offer.facts
    assert (offer.about, said.values["target"].index) == ("town", "restriction_ratio")
    assert (said.code, said.values["change"]) == ("missed_unless", 0.7)


def test_a_breaking_point_is_no_margin_where_the_odds_miss_with_no_change(tmp_path):
    results = of_the_fault("explorer-contradicts-stress-test", tmp_path)
    (finding,) = [
        finding for finding in results._report.findings if finding.code == "breaking_point"
    ]
    assert [fact.code for fact in finding.facts] == ["missed_once", "missed_by_the_odds"]
    assert finding.facts[0].values["change"] == pytest.approx(-15, abs=0.5)
    assert finding.facts[1].values["chance"].share == pytest.approx(0.69, abs=0.005)
    assert not margins(results)


def test_of_several_targets_page_one_is_offered_the_first_to_break():
    results = assess(reservoir("recorded") | {"target": [TOWN, FARMS], "stress_test": FLOW})
    town, farms = results.tables["breaking_points"].flow_change_pct
    assert town < farms < 0
    (offer,) = margins(results)
    assert (offer.about, offer.facts[0].values["change"]) == ("farms", farms)


def test_no_margin_is_offered_without_a_stated_target_or_with_one_that_is_missed():
    assert not margins(assess(reservoir("recorded") | {"stress_test": FLOW}))
    eased = {"target": [TOWN, IN_FULL], "stress_test": FLOW | {"demand_change_pct": [-30]}}
    results = assess(reservoir("recorded") | eased)
    assert stated(results, "missed_unstressed")
    assert not margins(results)
