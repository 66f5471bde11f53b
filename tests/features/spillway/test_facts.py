from tests.combinations.studies import assess
from tests.confirming import confirm_each_code
from tests.study.keys.studies import DAM

SPILLWAY = {
    "flood_mean_m3s": 600,
    "flood_sd_m3s": 200,
    "return_periods": 100,
    "flood_growth_pct": [-10, 40],
    "width_m": 40,
    "head_m": 7,
    "step_m": 1,
}


def study(capacity_m3s, **keys):
    return {"spillway": SPILLWAY | {"design_discharge_m3s": capacity_m3s} | keys}


def test_every_fact_on_the_spillway_agrees_with_the_files():
    studies = [
        study(1800, target_risk=1e-4) | {"units": "us"},
        study(2300, gates=2, record_years=20) | DAM,
        study(2300, gates=2),
        study(7000, gates=3),
        study(0.001, flood_growth_pct=0),
    ]
    confirm_each_code(__file__, map(assess, studies))


def test_page_one_shows_where_the_verdict_turns_among_many_gates():
    results = assess(study(5000, gates=12))
    verdicts = results.tables["spillway_verdict"]["verdict"]
    turning = verdicts.index[(verdicts != verdicts.shift()) | (verdicts != verdicts.shift(-1))]
    rows = results._report.first_page.table.rows
    assert [row[0] for row in rows] == [f"{shut} of 12" for shut in turning]
    assert len(rows) < 12
