"""The findings on a reservoir's service. All the records are invented."""

import pytest

from tests.combinations.studies import assess, saved
from tests.confirming import confirm_each_code, stated
from tests.features.reservoir.runs import row
from tests.study.keys.studies import CHAIN, DAM, FLOW, TOWN, folder, varied
from tests.support import said, write

FLOOD_TARGET = {"purpose": "flood", "index": "time_reliability", "at_least": 0.99}
DRAWN_DOWN = {"reservoir.flood_curve_hm3": 60, "reservoir.capacity_hm3": 100}
DRAWN_DOWN |= {"reservoir.recorded_storage": "storage.csv", "target": [FLOOD_TARGET]}
BAN = {"name": "ban", "trigger_hm3": 45, "ration": {"town": 0.5}}
RATIONED = {"demand.annual_hm3": 280, "stage": [BAN]}


def futures(*changes_pct):
    names = "abc"[: len(changes_pct)]
    pairs = zip(names, changes_pct, strict=True)
    return {"climate.what_if": [{"name": n, "flow_change_pct": pct} for n, pct in pairs]}


def one_dry_model():
    rows = [
        f"s,2050,{model},{month},0,{pct}\n"
        for model, pct in (("wet", 10), ("same", 0), ("dry", -60))
        for month in range(1, 13)
    ]
    head = "scenario,horizon,climate_model,month,temp_change_c,precip_change_pct\n"
    write(folder() / "one_dry.csv", head + "".join(rows))
    return varied(CHAIN, {"climate": {"deltas": "one_dry.csv"}, "demand.annual_hm3": 60})


def test_every_fact_on_the_service_agrees_with_the_files():
    farms = {"name": "farms", "annual_hm3": 60}
    bold = {"name": "bold", "scale": {"town": 0.9}, "minimum_flow_m3s": 0, "draw_down": False}
    changes = [
        futures(-20, -60, -60)
        | {
            "demand": [TOWN, farms | {"annual_hm3": 0}],
            "reservoir.minimum_flow_m3s": 7,
            "reservoir.flood_reserve_hm3": 10,
            "reservoir.hydropower": {"head_m": 40},
            "future.annual_hm3": {"farms": 20},
            "policy": [{"name": "thirsty", "scale": {"town": 1.5}}],
        },
        futures(20, 40) | {"demand.annual_hm3": 50, "units": "us"},
        futures(-70) | RATIONED | {"policy": [{"name": "higher", "extra_capacity_hm3": 200}]},
        RATIONED,
        {"policy": [{"name": "plan", "stage": [BAN]}]},
        DRAWN_DOWN | {"reservoir.recorded_release": "less.csv", "policy": [bold]},
    ]
    studies = [*(varied(DAM, one) for one in changes), one_dry_model()]
    confirm_each_code(__file__, map(assess, studies))


def test_page_one_helps_the_demand_that_has_the_target_and_names_the_other():
    demands = [TOWN | {"annual_hm3": 280}, {"name": "mill", "annual_hm3": 60}]
    target = {"purpose": "mill", "index": "volume_reliability", "at_least": 0.99}
    policy = {"name": "higher", "extra_capacity_hm3": 200}
    results = assess(varied(DAM, {"demand": demands, "target": [target], "policy": [policy]}))
    about = {finding.code: finding.about for finding in results._report.first_page.findings}
    assert (about["best_policy"], about["other_demand"]) == ("mill", "town")


def test_the_reliability_curves_stay_within_their_shared_axis():
    demands = [TOWN | {"annual_hm3": 100}, {"name": "farms", "annual_hm3": 400}]
    town, farms = assess(varied(DAM, {"demand": demands})).plot("reliability_curves").axes
    lowest = [axes.lines[0].get_ydata().min() for axes in (town, farms)]
    assert farms.get_ylim()[0] < lowest[1] < lowest[0] - 20


@pytest.mark.parametrize("name", ["energy", "hydropower"])
def test_page_one_says_each_thing_once_whatever_a_demand_is_called(name):
    results = assess(varied(DAM, {"demand.name": name, "reservoir.hydropower": {"head_m": 40}}))
    codes = [finding.code for finding in results._report.first_page.findings]
    assert codes.count("service") == codes.count("hydropower") == 1


def test_a_flood_reserve_that_is_drawn_down_is_no_finding_and_no_target():
    storage = saved("one_in_four.csv", storage_hm3=FLOW * 0 + ([50, 50, 70, 70] + [50] * 4) * 18)
    results = assess(varied(DAM, DRAWN_DOWN | {"reservoir.recorded_storage": storage}))
    assert said(results, "target_cannot_fail")
    page = results._report.first_page
    (flood,) = (finding for finding in page.findings if finding.about == "flood")
    assert [fact.code for fact in flood.facts] == [
        "flood_reserve_is_drawn_down",
        "flood_reserve_as_operated",
    ]
    assert flood.facts[1].values == {"months": 144, "recorded": 0.75, "simulated": 1}
    assert not stated(results, "flood_reserve_in_use")


@pytest.mark.parametrize(
    "change", [{"reservoir.draw_down": False}, {"target.index": "mission_reliability"}]
)
def test_a_flood_target_that_can_fail_has_no_warning(change):
    results = assess(varied(DAM, DRAWN_DOWN | change))
    index = change.get("target.index", "time_reliability")
    assert row(results.tables["indices"], purpose="flood", policy="standard")[index] < 1
    assert not said(results, "target_cannot_fail")


def test_a_ration_that_is_never_missed_raises_no_alarm():
    results = assess(varied(DAM, futures(-70) | RATIONED))
    planned = results.tables["indices"].set_index("scenario")["planned_reliability"]
    assert stated(results, "every_shortfall_is_planned") == [
        {"scenario": "baseline", "purpose": "town"}
    ]
    assert stated(results, "even_the_ration_is_missed") == [
        {"scenario": "a", "purpose": "town", "share": 1 - planned["a"]}
    ]


def test_the_firm_yield_says_where_it_replays_a_dated_capacity():
    def meaning(capacity_hm3):
        results = assess(varied(DAM, futures(-10) | {"reservoir.capacity_hm3": capacity_hm3}))
        heads = (getattr(block, "head", []) for block in results._report.blocks)
        (column,) = (c for head in heads for c in head if c.startswith("Firm yield"))
        return column.meaning

    assert "for observed, the firm yield replays the dated" in meaning(
        {"1980-10": 90, "1986-10": 60}
    )
    assert "dated" not in meaning(60)
