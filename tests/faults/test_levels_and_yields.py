"""What counts against a level of service, and what a firm yield counts on. Data are invented."""

import numpy as np
import pandas as pd
import pytest

import climres
from climres.model.reservoir.stages import Stage, counting_the_cut, shares_of_years
from tests.support import said, write

MONTHS = pd.period_range("1980-10", periods=360, freq="M")
TOWN = '[[demand]]\nname = "town"\nannual_hm3 = {}\n'
BAN = '[[stage]]\nname = "ban"\ntrigger_hm3 = 30\nration = { town = 0.9 }\nonce_in_years = 10\n'


def river():
    """About 120 hm³ a year, of which three years bring a third."""
    flow = pd.Series(np.random.default_rng(1).gamma(9, 10 / 9, MONTHS.size), MONTHS)
    flow.iloc[120:156] /= 3
    return flow


@pytest.fixture
def assessed(tmp_path):
    def run(keys, flow=None):
        flow = river() if flow is None else flow
        flow.rename("inflow_hm3").rename_axis("month").to_csv(tmp_path / "q.csv")
        return climres.assess(write(tmp_path / "study.toml", keys))

    return run


def dam(keys):
    return f'[reservoir]\ninflow = "q.csv"\ncapacity_hm3 = 100\n{keys}'


def test_an_incomplete_year_counts_once_it_has_reached_the_stage():
    year = np.arange(35) // 12
    stage = np.zeros(35, np.int64)
    assert shares_of_years(stage, year, 2).tolist() == [0, 0]
    stage[[3, 33]] = 2, 1
    assert shares_of_years(stage, year, 2).tolist() == [2 / 3, 1 / 2]


def test_an_option_that_cuts_by_hedging_is_held_to_the_level_of_service(assessed):
    options = (
        '[uncertainty]\ntraces = 20\n[[option]]\nname = "reuse"\nnew_supply_hm3 = { town = 70 }\n'
        'yearly_cost = 1e6\n[[option]]\nname = "cut"\nyearly_cost = 1\n'
        "hedging = { town = { trigger_hm3 = 99, ration = 0.5 } }"
    )
    packages = assessed(dam(TOWN.format(115) + BAN + options)).tables["packages"]
    assert set(packages.query("meets_target")["package"]) >= {"reuse"}
    assert not packages.query("package == 'cut'")["meets_target"].any()


def test_the_stage_that_counts_a_cut_changes_no_release():
    mild, ban = Stage("mild", 60, {"town": 0.95}), Stage("ban", 30, {"town": 0.8}, 10)
    _, counting, _ = counting_the_cut([mild, ban], "town", 50, 0.7)
    assert (counting.trigger_hm3, counting.once_in_years) == ([50] * 12, 10)
    assert counting.ration == mild.ration
    assert counting_the_cut([mild, ban], "town", 50, 0.9) == (mild, ban)
    assert counting_the_cut([mild, ban], "town", 20, 0.7) == (mild, ban)


def test_at_one_reservoir_too_the_cut_goes_to_a_demand_that_can_help(assessed):
    keys = (
        '[[demand]]\nname = "park"\nannual_hm3 = 1\n[[target]]\npurpose = "town"\nat_least = 0.98\n'
        '[uncertainty]\ntraces = 20\n[adaptation]\noptions = ["less_demand"]'
    )
    options = assessed(dam(TOWN.format(130) + keys)).tables["options"]
    cut = options.query("option == 'less_demand'")
    assert set(cut["acts_on"]) == {"town"}
    assert cut["meets_target"].all()


def test_the_minimum_flow_serves_the_firm_yield_of_turbines():
    lake = climres.Reservoir(100, minimum_flow_m3s=1)

    def operated(annual_hm3):
        turbines = climres.Demand("turbines", annual_hm3, pass_through=True)
        return climres.operate(river(), lake, [turbines]).sel(purpose="turbines")

    firm_hm3 = float(operated(50)["firm_yield_hm3"])
    assert operated(0.999 * firm_hm3)["monthly_shortfall_hm3"].max() < 1e-9
    assert operated(1.001 * firm_hm3)["monthly_shortfall_hm3"].max() > 1e-3


def test_a_systems_firm_yield_starts_full(assessed):
    def firm_yields(start):
        keys = (
            '[system]\nstep = "month"\n[[system.node]]\nname = "dam"\ninflow = "q.csv"\n'
            f'capacity_hm3 = 100\n{start}\n[[system.demand]]\nname = "town"\nnode = "dam"\n'
            "annual_hm3 = 90\n[system.reliability]\nsamples = 500"
        )
        return assessed(keys, river()[120:]).tables["system_firm_yield"]["firm_yield_hm3"].tolist()

    assert firm_yields("initial_storage_hm3 = 5") == pytest.approx(firm_yields(""), nan_ok=True)


@pytest.mark.parametrize(
    ("gaps", "code"), [([125, 137, 149], "dry_years_not_drawn"), ([5, 17, 29], "years_not_drawn")]
)
def test_years_that_a_gap_keeps_out_of_the_traces_are_named(assessed, gaps, code):
    flow = river()
    flow.iloc[gaps] = np.nan
    results = assessed(dam(TOWN.format(90) + "[storage_yield]\n[uncertainty]\ntraces = 20"), flow)
    (warning,) = said(results, code, months=33)
    assert warning.numbers["share"] == pytest.approx(1 / 3 if gaps[0] > 100 else 1, rel=0.15)


def test_a_node_that_is_given_by_its_full_level_may_have_a_record(assessed, tmp_path):
    write(tmp_path / "survey.csv", "elevation_m,volume_hm3,area_km2\n100,0,0\n130,100,6")
    pd.Series(5.0, MONTHS, name="release_hm3").rename_axis("month").to_csv(tmp_path / "out.csv")
    results = assessed(
        '[system]\nstep = "month"\n[[system.node]]\nname = "dam"\ninflow = "q.csv"\n'
        'geometry = "survey.csv"\nfull_level_m = 130\nrecorded_release = "out.csv"\n'
        '[[system.demand]]\nname = "town"\nnode = "dam"\nannual_hm3 = 60'
    )
    assert len(results.tables["operation_skill"]) > 0
