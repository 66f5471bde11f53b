import pytest

from tests.combinations.studies import assess, system
from tests.confirming import confirm_each_code
from tests.study.keys.studies import varied

DAM = {"name": "dam", "to": "weir", "inflow": "flow.csv", "capacity_hm3": 60}
DEMANDS = [
    {"name": "town", "node": "weir", "annual_hm3": 100},
    {"name": "farms", "node": "weir", "annual_hm3": 130},
]
RIVER = {"system": {"node": [DAM, {"name": "weir"}], "demand": DEMANDS}}
BAN = {"name": "ban", "trigger_hm3": 40, "ration": {"farms": 0.8}}
PUMPED = {
    "system.node.hydropower": {"head_m": 50},
    "system.node[2].pump": {"to": "dam", "ratios": 0.2},
}


def changed_by(*pcts):
    return {"climate.what_if": [{"name": f"{pct}%", "flow_change_pct": pct} for pct in pcts]}


def test_every_fact_on_a_system_agrees_with_the_files():
    changes = [
        changed_by(-50, 30) | PUMPED | {"system.node.minimum_flow_m3s": 1},
        changed_by(80, 90) | {"system.demand.annual_hm3": 260, "stage": [BAN]},
        {
            "system.reliability": {"samples": 200, "sweep": [0.9, 1], "reliabilities": [0.9, 1]},
            "units": "us",
        },
        PUMPED | {"system.demand": None, "system.node.river_capacity_m3s": 11},
    ]
    studies = [*(varied(RIVER, each) for each in changes), system("direct")]
    confirm_each_code(__file__, map(assess, studies))


def test_a_part_year_biases_the_balance_figure_no_more_than_the_tables():
    results = assess(varied(RIVER, {"period": ["1980-10", "1983-03"]}))
    bars = results._report.charts["system_balance"].draw.keywords["totals"]
    nodes = results.tables["system_nodes"].set_index("node")
    indices = results.tables["indices"].set_index("purpose")
    assert bars["inflow"] == pytest.approx(nodes["inflow_hm3"].sum())
    assert bars["left in the river"] == pytest.approx(nodes["outflow_hm3"]["weir"])
    assert bars["taken by demands"] == pytest.approx(indices["delivered_hm3_per_year"]["system"])
    by_months = results.tables["system_balance"]["inflow_hm3"][0] / 2.5
    assert bars["inflow"] != pytest.approx(by_months, rel=0.01)
