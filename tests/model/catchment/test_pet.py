import numpy as np
import pandas as pd
import pytest

import climres
from climres.model.catchment import pet
from climres.model.catchment.forcing import reference_et
from tests.support import monthly

YEAR = pd.date_range("2001-01", periods=12, freq="MS")


def test_fao56_examples_8_and_9():
    """20° S on 3 September."""
    assert pet.radiation_mj_per_m2(-20)[245] == pytest.approx(32.2, abs=0.05)
    assert pet.day_length_h(-20)[245] == pytest.approx(11.7, abs=0.05)


def test_polar_day_and_night():
    assert pet.day_length_h(80)[[171, 354]].tolist() == [24, 0]


def test_thornthwaite_is_zero_in_a_frozen_year():
    assert not pet.thornthwaite(np.full(12, -5.0), YEAR, 80).any()


def test_the_formulas_at_the_equator_by_hand():
    temp = np.full(12, 20.0)
    assert pet.hamon(temp, YEAR, 0)[3] == pytest.approx(30 * 13.97 * 0.0495 * np.exp(1.24))
    # The heat index is 12 × 4^1.514 = 97.88, and the exponent 2.141.
    assert pet.thornthwaite(temp, YEAR, 0)[3] == pytest.approx(16 * (200 / 97.88) ** 2.141, 1e-3)
    # FAO-56, table 2.6, gives 36.8 MJ/m² for mid-April.
    assert pet.oudin(temp, YEAR, 0)[3] == pytest.approx(30 * 36.8 / 2.45 * 0.25, 0.01)


def test_pan_evaporation_gives_back_its_curve():
    temp = np.linspace(2, 28, 24)
    assert pet.fit_exponential(temp, 31 * np.exp(0.07 * temp)) == pytest.approx((31, 0.07))


def test_a_given_series_responds_to_warming():
    forcing = climres.make_forcing(
        monthly([50] * 12), monthly([10] * 12), pet_mm=monthly([80] * 12)
    )
    warmer = climres.apply_change(forcing, climres.Change("warm", temp_change_c=2))
    assert reference_et(forcing, "series") == pytest.approx(80)
    assert reference_et(warmer, "series") == pytest.approx(80 * np.exp(0.124))
