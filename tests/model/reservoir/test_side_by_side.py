"""A member gives the same bits in a block, where vector instructions run it, as by itself."""

import numpy as np
import pandas as pd
import pytest

from climres import Demand, Economics, Geometry, Hedging, Hydropower, Reservoir
from climres.core.vectorised import BLOCK
from climres.model.ensembles.one_reservoir import OneReservoir
from climres.model.ensembles.scheme import Scoring
from climres.model.network.steps import Steps
from climres.model.reservoir import balance
from climres.model.reservoir.description import EnergyDemand
from climres.model.reservoir.energy import ENERGIES
from climres.model.reservoir.plan import DemandSchedule, lay_out
from climres.model.reservoir.policy import Policy
from climres.model.reservoir.routing import END, route
from climres.model.reservoir.stages import Stage

TIME = pd.date_range("2000-03", periods=100, freq="MS").values
FLAT_SHORE = Geometry([0, 50, 60, 250, 400], [0, 1, 30, 32, 35], [100, 110, 120, 130, 138])
INFLOW = np.random.default_rng(0).lognormal(3.4, 0.9, (2 * BLOCK + 13, TIME.size))


def test_every_measure_of_a_member_is_that_of_its_own_run():
    reservoir = Reservoir(
        400,
        min_storage_hm3=30,
        geometry=FLAT_SHORE,
        evaporation_mm=150,
        flood_reserve_hm3=60,
        hydropower=Hydropower(tailwater_m=90, installed_mw=3),
        minimum_flow_m3s=2,
        seepage_pct=0.5,
    )
    demands = (
        Demand("town", 250, hedging=Hedging(150, 0.7), new_supply_hm3=40),
        Demand("farms", 200),
        EnergyDemand("energy", 300, pass_through=True, gwh_per_hm3=0.1),
    )
    scheme = OneReservoir(reservoir, demands, (Stage("ban", 200, {"farms": 0.6}, 5),))
    prices = Economics({"town": 2}, {"town": 3, "farms": 1}, loss_exponent=2, discount_rate_pct=5)
    scoring = Scoring(flood_threshold_hm3=80.0, economics=prices)
    operator = scheme.operator(Policy(), Steps(TIME, daily=False), scoring)
    gaps = np.random.default_rng(1).random(INFLOW.shape) < 0.005
    inflow = np.where(gaps, np.nan, INFLOW)[:, None]

    alone = np.concatenate([operator.measure(member[None]) for member in inflow])
    np.testing.assert_array_equal(operator.measure(inflow), alone)


@pytest.mark.parametrize("weather", [{"evaporation_mm": 400}, {"rain_mm": 4000}])
def test_a_block_follows_the_mass_balance_in_plain_python(weather):
    plan = lay_out(Reservoir(400, geometry=FLAT_SHORE, **weather), TIME)
    draft = 140.0 if "rain_mm" in weather else 40.0
    series, _ = route(plan, DemandSchedule.single(np.full(TIME.size, draft)), INFLOW[:20])
    for inflows, ends in zip(INFLOW, series[END], strict=False):
        storage = 400.0
        for inflow, end in zip(inflows, ends, strict=True):
            storage, *_ = balance.step(
                storage, inflow, draft, 0, 400, plan.depth_m[0], plan.area_lines
            )
            assert end == storage


@pytest.mark.parametrize(
    "plant",
    [
        Hydropower(m3_per_kwh=4.9),
        Hydropower(head_m=40, turbine_m3s=25),
        Hydropower(tailwater_m=90, installed_mw=5),
    ],
)
def test_the_energy_of_an_ensemble_is_that_of_the_plain_run(plant):
    reservoir = Reservoir(
        400, geometry=FLAT_SHORE, flood_reserve_hm3=60, draw_down=True, hydropower=plant
    )
    scheme, steps = OneReservoir(reservoir, (Demand("town", 400),)), Steps(TIME, daily=False)
    inflow = 2 * INFLOW[:9, None]
    operator = scheme.operator(Policy(), steps, Scoring())
    measured = dict(zip(operator.names, operator.measure(inflow)[0, 0], strict=True))
    plain = scheme.indices(Policy(), inflow[0], steps, Scoring())
    for name in ENERGIES:
        assert measured[name] == pytest.approx(plain[name].values[0], rel=1e-12)
