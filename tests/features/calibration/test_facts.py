import numpy as np

from tests.combinations.studies import assess, saved
from tests.confirming import confirm_each_code, stated
from tests.study.keys.studies import CATCHMENT, FLOW

QUICK = {"max_runs": 200, "sensitivity": False, "refit": False}


def fitted(flow, models, **keys):
    catchment = CATCHMENT | {"flow": flow}
    return assess({"catchment": catchment, "model": {"name": models}, "calibration": QUICK | keys})


def test_every_fact_on_the_fit_agrees_with_the_files():
    lowered = FLOW * np.where(np.arange(FLOW.size) < FLOW.size / 2, 1, 0.75)
    weak = fitted(saved("lowered.csv", flow_hm3=lowered), ["gr2m", "abcd"])
    whole = [f"{month:%Y-%m}" for month in FLOW.index[[12, -1]]]
    untested = fitted("flow.csv", "gr2m", period=whole, dry_years=False)
    poor = fitted(saved("reversed.csv", flow_hm3=FLOW * 0 + FLOW.to_numpy()[::-1]), "gr2m")
    confirm_each_code(__file__, [weak, untested, poor])
    assert stated(weak, "weak_test", model="mean")
