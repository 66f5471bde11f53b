import numpy as np
import pytest

import climres
from climres.model.climate.deltas import Window, derive_change
from climres.model.climate.stations import double_mass, fill_gaps
from tests.support import monthly, refused, said, weather


def by_month(forcing, name):
    return np.roll(forcing[name].values.reshape(-1, 12), 9, axis=1)  # January first


def test_each_calendar_month_gets_its_own_change():
    before = weather()
    after = climres.apply_change(before, climres.Change("x", list(range(12)), list(range(-12, 0))))
    assert (by_month(after, "temp_c") - by_month(before, "temp_c"))[5] == pytest.approx(range(12))
    ratio = by_month(after, "precip_mm") / by_month(before, "precip_mm")
    assert 100 * (ratio[5] - 1) == pytest.approx(range(-12, 0))


@pytest.mark.parametrize("percent", [-40, 0, 60])
def test_variability_meets_the_new_mean_and_deviation(percent):
    before = weather()
    after = climres.apply_change(
        before, climres.Change("x", 2, -20, percent, percent), variability=True
    )
    for name in ("temp_c", "precip_mm"):
        ratio = by_month(after, name).std(axis=0) / by_month(before, name).std(axis=0)
        assert ratio == pytest.approx(1 + percent / 100)
    assert by_month(after, "precip_mm").mean(0) == pytest.approx(
        0.8 * by_month(before, "precip_mm").mean(0)
    )
    assert after["precip_mm"].min() >= 0


def test_a_dry_baseline_is_capped_and_flagged(warned):
    rate = monthly([0.01] * 360 + [2] * 360, "1971-01")
    change = derive_change("x", None, rate, Window(1971, 2000), Window(2001, 2030))
    assert 30 * (1 + change.monthly("precip_change_pct")[0] / 100) == 90
    assert said(warned, "capped_change", most_pct=200)


def test_gaps_take_their_calendar_months_mean_but_long_ones_are_refused():
    series = monthly(np.arange(36))
    series.iloc[13] = np.nan
    assert fill_gaps(series.to_numpy(), series.index, 3)[13] == (1 + 25) / 2
    series.iloc[13:18] = np.nan
    with refused("long_gap", match="2001-11 to 2002-03", longest=3):
        fill_gaps(series.to_numpy(), series.index, 3)


def test_double_mass_finds_a_moved_gauge_and_leaves_a_sound_one():
    rng = np.random.default_rng(1)
    others = rng.normal(800, 120, 30)
    station = others * rng.normal(1, 0.03, 30)
    assert double_mass(station, others) is None
    bend = double_mass(station * np.where(np.arange(30) < 12, 1, 1.3), others)
    assert bend == pytest.approx((12, 1.3), rel=0.02)
