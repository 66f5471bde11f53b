import numpy as np

from tests.combinations.studies import assess, reservoir, saved
from tests.confirming import confirm_each_code, stated
from tests.study.keys.studies import FLOW, varied

MONTHS = np.arange(FLOW.size)


def test_every_fact_on_the_record_agrees_with_the_files():
    files = {
        "rising": saved("rising.csv", inflow_hm3=0 * FLOW + 10 + MONTHS),
        "opened": saved("opened.csv", inflow_hm3=FLOW * (MONTHS >= 72)),
        "steady": saved("level.csv", inflow_hm3=0 * FLOW + 10),
    }
    nodes = [{"name": name, "inflow": file, "to": "dam"} for name, file in files.items()]
    town = {"name": "town", "node": "dam", "annual_hm3": 100}
    river = assess({"system": {"node": [*nodes, {"name": "dam"}], "demand": [town]}})
    assert stated(river, "signs_of_a_change") == [{"record": ["rising", "opened"]}]
    halved = saved("halved.csv", flow_mm=FLOW * np.where(MONTHS < 72, 1, 0.3))
    studies = [
        varied(reservoir("recorded"), {"reservoir.inflow": files["opened"]}),
        varied(reservoir("corrected"), {"catchment.flow": halved}),
    ]
    confirm_each_code(__file__, [river, *map(assess, studies)])
