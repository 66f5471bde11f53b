import numpy as np
import pytest

import climres
from climres.model.climate.homogeneity import STRONG, homogeneity
from tests.support import has, monthly, said, save, write

YEARS = np.arange(1981, 2011)


def test_pettitts_statistic_is_the_sum_of_the_signs():
    values = np.random.default_rng(0).normal(10, 1, 30) + 2 * (YEARS >= 1993)
    signs = [np.sign(values[cut:, None] - values[:cut]).sum() for cut in range(1, 30)]
    test = homogeneity("flow", YEARS, values)
    assert test.step_year == YEARS[np.argmax(np.abs(signs)) + 1]
    assert test.step_p == pytest.approx(2 * np.exp(-6 * np.abs(signs).max() ** 2 / (30**3 + 30**2)))


def test_a_straight_line_has_its_own_slope_and_a_level_one_none():
    assert homogeneity("flow", YEARS, 100 + (YEARS - YEARS.mean())).trend_pct_per_decade == 10
    assert homogeneity("flow", YEARS, np.full(30, 0.1) + 1e-17 * YEARS).p == 1


def test_independent_years_seldom_count_as_changed():
    records = np.random.default_rng(1).lognormal(5, 0.4, (300, 30))
    assert np.mean([homogeneity("flow", YEARS, values).p < STRONG for values in records]) < 0.03


def test_a_study_names_a_step_in_its_record_and_period_removes_it(tmp_path):
    years = np.random.default_rng(2).normal(120, 8, 30) * np.where(YEARS >= 1996, 0.7, 1)
    save(tmp_path / "q.csv", inflow_hm3=monthly(years.repeat(12) / 12, "1980-10"))
    keys = 'reservoir = { inflow = "q.csv", capacity_hm3 = 50 }\n'
    keys += 'demand = [{ name = "town", annual_hm3 = 80 }]\n'
    results = climres.assess(write(tmp_path / "study.toml", keys))
    lower = 1 - years[15:].mean() / years[:15].mean()
    assert has(said(results, "inhomogeneous_record"), f"flow is {lower:.0%} lower from 1996 on")
    assert has(results.findings, "signs of a change")
    recent = write(tmp_path / "study.toml", keys + 'period = ["1995-10", "2010-09"]')
    assert not climres.assess(recent).warnings
