from tests.combinations.studies import assess
from tests.confirming import confirm_each_code

MOMENTS = {"flood_mean_m3s": 600, "flood_sd_m3s": 200}
STUDIES = [
    {"flood": MOMENTS | {"record_years": 30, "confidence": 0.8, "flows": [900, 900, 1e5]}},
    {"flood": MOMENTS | {"flood_skewness": -1, "flows_m3s": 2000}, "units": "us"},
    {"flood": MOMENTS | {"distribution": "normal", "return_periods": [500, 5, 500]}},
]


def test_every_fact_on_the_floods_agrees_with_the_files():
    confirm_each_code(__file__, map(assess, STUDIES))


def test_page_one_shows_a_few_return_periods_and_the_verdicts_among_them():
    page = assess(STUDIES[0])._report.first_page
    floods = {period: flood for period, flood, _ in page.table.rows}
    assert len(floods) == 6
    assert f"100-year flood is {floods['100 years']} m³/s" in page.verdict.text
