import numpy as np
import pytest

from climres.model.climate.grid import LatLonGrid, cell_weights, unrotated
from tests.support import refused

pytestmark = pytest.mark.usefixtures("warned")


def grid(lat, lon):
    return LatLonGrid(np.array(lat, float), np.array(lon, float))


def test_a_western_site_finds_its_cell_on_a_grid_from_0_to_360():
    assert cell_weights(grid([0], [0, 90, 180, 270]), 0, -80, None).tolist() == [[0, 0, 0, 1]]


def test_a_site_outside_the_grid_is_an_error():
    with refused("site_outside_grid"):
        cell_weights(grid([40, 42], [10, 12, 14]), 41, 30, None)


def test_a_box_across_greenwich():
    weights = cell_weights(grid([0], [0, 2, 4, 356, 358]), None, None, [-1, 1, -3, 3])
    assert weights[0] @ np.arange(1, 6) == pytest.approx(2.667, abs=5e-4)


@pytest.mark.parametrize("step", [1, -1])
def test_area_weights_in_either_order_of_latitude(step):
    weights = cell_weights(grid([60, 30, 0][::step], [0]), None, None, [20, 70, -1, 1])
    assert weights[:, 0] @ [1, 2, 3][::step] == pytest.approx(1.634, abs=5e-4)


def test_the_corner_of_the_european_cordex_grid():
    lat, lon = unrotated(np.array(-23.375), np.array(-28.375), 39.25, -162)
    assert (lat, lon) == pytest.approx((21.988, -10.064), abs=2e-3)
