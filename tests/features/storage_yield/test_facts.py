from tests.combinations.studies import assess, inflows
from tests.confirming import confirm_each_code, stated
from tests.study.keys.studies import varied

LAKE = {
    "reservoir": {"inflow": "flow.csv", "capacity_hm3": 60},
    "storage_yield": {"draft_fractions": 0.9, "reliabilities": 1, "zones": 5},
}
WHAT_IF = [{"name": f"{pct}%", "flow_change_pct": pct} for pct in (-20, 30)]
DEMANDS = [{"name": "town", "annual_hm3": 100}, {"name": "farms", "annual_hm3": 240}]
STAGES = [
    {"name": "appeal", "trigger_hm3": 40, "ration": {"farms": 0.95}},
    {"name": "ban", "trigger_hm3": 15, "ration": {"farms": 0.9}},
]
TODAY = {"storage_yield.outlook": {"storage_hm3": 30, "month": 4, "months": 9}}
SILTING = {"reservoir.capacity_hm3": {"1980-10": 80, "1986-10": 60}}
GENERATED = {"statistics": "statistics.csv", "compare": "annual_markov", "traces": 3, "years": 12}
CHANGES = [
    TODAY | SILTING | {"climate.what_if": WHAT_IF, "storage_yield.published_yield_fraction": 0.7},
    TODAY | {"demand": DEMANDS, "stage": STAGES, "units": "us"},
    TODAY | inflows("factors")[0] | {"demand": DEMANDS[:1], "reservoir.capacity_hm3": 2000},
    {"reservoir.minimum_flow_m3s": 50},
    {"reservoir.inflow": None, "synthetic": GENERATED},
]


def test_every_fact_on_the_yield_agrees_with_the_files():
    confirm_each_code(__file__, (assess(varied(LAKE, changes)) for changes in CHANGES))


def test_page_one_has_the_yield_of_each_scenario_and_names_the_last_capacity():
    results = assess(varied(LAKE, CHANGES[0]))
    page, table = results._report.first_page, results.tables["yield_for_reliability"]
    yields = table.query("reliability == 0.95").set_index("scenario")["limit_hm3"]
    shown = {row[0]: row[page.table.head.index("95% yield")] for row in page.table.rows}
    assert shown == {name: f"{hm3:.0f}" for name, hm3 in yields.drop("observed").items()}
    assert page.verdict.facts[0].values["yield_hm3"] == yields["baseline"]
    assert page.verdict.facts[1].code == "years_short_at_the_yield"
    assert page.findings[0].facts[0].code == "yield_of_the_last_capacity"
    assert stated(results, "yield_of_the_last_capacity", capacity_hm3=60)
