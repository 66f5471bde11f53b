"""The outlook of a lake that starts under a trigger. Data are invented."""

import numpy as np
import pandas as pd
import pytest

import climres
from tests.confirming import stated
from tests.support import edit


def by_hand(inflow, town, trigger):
    """By `[year, month]` from 55 hm³: whether the month is restricted, and gets its ration."""
    storage, restricted, met = np.full(len(inflow), 55.0), [], []
    for flows in inflow.T:
        restricted.append(storage < trigger)
        left = storage + flows - np.where(restricted[-1], 0.95, 1) * town / 12
        met.append(left >= 0)
        storage = left.clip(0, 100)
    return np.transpose(restricted), np.transpose(met)


@pytest.mark.parametrize(("town", "trigger"), [(60, 60), (150, 60), (150, 30)])
def test_a_planned_restriction_is_no_shortfall_in_the_outlook(fault, town, trigger):
    study = fault("outlook-always-zero") / "study.toml"
    edit(study, "annual_hm3 = 60", f"annual_hm3 = {town}")
    results = climres.assess(edit(study, "trigger_hm3 = 60", f"trigger_hm3 = {trigger}"))
    inflow = pd.read_csv(study.with_name("inflow.csv")).iloc[:, 1].to_numpy().reshape(-1, 12)
    restricted, met = by_hand(inflow, town, trigger)
    expected = {
        "chance_met": met & ~restricted,
        "chance_met_so_far": (met & ~restricted).cumprod(axis=1),
        "chance_ration_met": met,
        "chance_ration_met_so_far": met.cumprod(axis=1),
        "chance_in_stage_1": restricted,
        "chance_reached_stage_1": restricted.cumsum(axis=1) > 0,
    }
    for column, by_year in expected.items():
        assert results.tables["outlook"][column].tolist() == pytest.approx(by_year.mean(axis=0))
    (said,) = stated(results, "outlook_of_every_demand")
    assert said["chance"] == pytest.approx(met.all(axis=1).mean())
    assert said["chance"] == 1 if town == 60 else 0 < said["chance"] < 1
