import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from climres import Demand, Geometry, Hydropower, InputError, Reservoir, operate
from climres.core.calendar import as_monthly
from climres.core.errors import collect_warnings
from tests.support import monthly

FLAT_LAKE = Geometry([0, 1000], [10, 10], [100, 200])


def steady(monthly_hm3, name="supply", **more):
    return Demand(name, 12 * monthly_hm3, **more)


def test_minimum_storage_limits_releases_not_evaporation():
    reservoir = Reservoir(100, 20, 20, FLAT_LAKE, evaporation_mm=[500] + [0] * 11)
    out = operate(monthly([0, 8], "2001-01"), reservoir, [steady(10)])
    assert out.release_hm3.values == pytest.approx([0, 3])
    assert out.storage_hm3.values == pytest.approx([15, 20])


def test_water_is_not_counted_twice():
    out = operate(monthly([40]), Reservoir(100, 0, 90), [steady(15)]).isel(time=0)
    assert (out.release_hm3, out.spill_hm3, out.storage_hm3) == pytest.approx((15, 15, 100))


def test_evaporation_acts_on_the_area_at_mean_storage(warned):
    """With an area of V / 10 and 1 m of evaporation, S = 100 - 20 - (100 + S) / 20."""
    reservoir = Reservoir(200, 0, 100, Geometry([0, 200], [0, 20]), evaporation_mm=1000)
    assert operate(monthly([0]), reservoir, [steady(20)]).storage_hm3.item() == pytest.approx(
        75 / 1.05
    )


def test_priorities_and_pass_through():
    demands = [steady(6, "town"), steady(8, "farms"), steady(12, "turbines", pass_through=True)]
    out = operate(monthly([20, 9]), Reservoir(1, 1), demands)
    assert out.release_hm3.values == pytest.approx([14, 9])
    assert out.monthly_shortfall_hm3.values[:, 1] == pytest.approx([0, 5, 3])


def test_dated_values_apply_from_their_month():
    reservoir = Reservoir({"2000-10": 100, "2000-12": 70})
    out = operate(monthly([10, 10, 10]), reservoir, [Demand("d", {"2000-10": 60, "2000-11": 120})])
    assert out.release_hm3.values == pytest.approx([5, 10, 10])
    assert out.spill_hm3.values == pytest.approx([5, 0, 30])


@pytest.mark.parametrize(("draw_down", "storage", "shortfall"), [(False, 100, 30), (True, 70, 0)])
def test_the_flood_reserve_scores_or_draws_down(draw_down, storage, shortfall):
    out = operate(monthly([10]), Reservoir(100, flood_reserve_hm3=30, draw_down=draw_down), [])
    assert (out.storage_hm3.item(), out.monthly_shortfall_hm3.item()) == (storage, shortfall)
    assert (out.spill_hm3.item(), out.drawdown_hm3.item()) == (10, 100 - storage)


@pytest.mark.parametrize(
    ("plant", "gwh"),
    [
        (Hydropower(m3_per_kwh=4), 25),
        (Hydropower(tailwater_m=100, efficiency=0.9), 9.81 * 0.9 * 50 * 100 / 3600),
        (Hydropower(m3_per_kwh=4, installed_mw=10), 10 * 24 * 31 / 1000),
    ],
)
def test_energy(plant, gwh):
    out = operate(
        monthly([100]), Reservoir(500, geometry=FLAT_LAKE, hydropower=plant), [steady(100)]
    )
    assert out.energy_gwh.item() == pytest.approx(gwh)


def test_the_firm_yield_is_the_largest_demand_that_never_fails():
    out = operate(monthly([10, 10, 0, 0] * 3), Reservoir(10), [steady(1)])
    assert out.firm_yield_hm3.item() == pytest.approx(12 * 5)


volumes = st.floats(0, 500)


@given(
    inflow=st.lists(volumes, min_size=1, max_size=40),
    capacity=st.floats(1, 800),
    shares=st.lists(st.floats(0, 1), min_size=3, max_size=3),
    demand=volumes,
    evaporation=st.floats(-400, 900),
    areas=st.lists(st.floats(0, 90), min_size=4, max_size=4),
    draw_down=st.booleans(),
)
def test_the_balance_closes_and_storage_keeps_its_bounds(
    inflow, capacity, shares, demand, evaporation, areas, draw_down
):
    minimum, initial = 0.9 * shares[0] * capacity, shares[1] * capacity
    reserve = max(shares[2], 0.01) * (capacity - minimum)
    geometry = Geometry([0, 50, 300, 800], sorted(areas))
    reservoir = Reservoir(capacity, minimum, initial, geometry, evaporation, 0, reserve, draw_down)
    with collect_warnings():  # of odd lakes and flows
        out = operate(monthly(inflow), reservoir, [steady(demand)])
    leaving = out.release_hm3 + out.drawdown_hm3 + out.spill_hm3 + out.evaporation_hm3
    gain = np.diff(out.storage_hm3, prepend=initial)
    np.testing.assert_allclose(gain, out.inflow_hm3 - leaving, atol=1e-9, rtol=0)
    assert 0 <= out.storage_hm3.min() <= out.storage_hm3.max() <= capacity
    assert (out.storage_hm3[out.release_hm3 > 0] >= minimum - 1e-9).all()
    area = np.interp(
        (out.start_storage_hm3 + out.storage_hm3) / 2, [0, 50, 300, 800], sorted(areas)
    )
    wet = out.storage_hm3.values > 0
    np.testing.assert_allclose(out.evaporation_hm3[wet], evaporation / 1000 * area[wet], atol=1e-9)


def test_members_broadcast():
    members = [as_monthly(monthly(np.arange(24) * k)) for k in (0.1, 1)]
    together = operate(xr.concat(members, "member"), Reservoir(30), [steady(5)])
    xr.testing.assert_equal(
        together.isel(member=1), operate(members[1], Reservoir(30), [steady(5)])
    )


def test_a_gap_in_the_inflow_is_named():
    with pytest.raises(InputError, match=r"no value in 1 month \(2000-11\)"):
        operate(monthly([1, np.nan, 1]), Reservoir(10), [steady(1)])
