import shutil

import numpy as np

import climres
from tests.combinations.studies import assess
from tests.confirming import confirm_each_code
from tests.faults.conftest import INPUTS
from tests.features.timeline.test_timeline import steady

WELLS = {"name": "wells", "new_supply_hm3": {"town": 11}, "yearly_cost": 1, "lead_years": 2}
GROWTH = {"annual_hm3": {"town": 130}}


def studies(tmp_path):
    yield assess(steady([-10]))
    yield assess(steady([-10], demand=[{"name": "town", "annual_hm3": 150}]))
    yield assess(steady(-np.linspace(22, 79, 5), future=GROWTH))
    yield assess(steady([10], future={"annual_hm3": {"town": 200}}))
    wet = {"name": "less dry", "horizon": 2100, "flow_change_pct": -30}
    two = steady([-47], option=[WELLS], adaptation={"options": "new_supply"})
    yield assess(two | {"climate": two["climate"] | {"what_if": [wet]}})
    for name in ("tipping-year-inside-record", "why-explains-another-year"):
        yield climres.assess(shutil.copytree(INPUTS / name, tmp_path / name) / "study.toml")


def test_every_fact_of_the_timeline_agrees_with_the_files(tmp_path):
    confirm_each_code(__file__, studies(tmp_path))
