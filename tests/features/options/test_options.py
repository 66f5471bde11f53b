import tomllib

import numpy as np
import pytest

import climres
from climres import Demand, Hedging, Reservoir, operate
from climres.model.analyses.hedging import on_the_front
from climres.model.analyses.option_sizes import SizeRange
from climres.model.reservoir.policy import Policy
from tests.confirming import stated
from tests.report.studies import findings
from tests.support import append, edit, has, monthly, refused, write

pytestmark = pytest.mark.usefixtures("blank_pictures")


def with_one_future(kemer):
    edit(kemer, "horizons = [2030, 2050]", 'horizons = [2030]\nscenarios = "B2"')


def test_hedging_rations_below_its_trigger():
    farms = Demand("farms", 120, hedging=Hedging(25, 0.5))
    out = operate(monthly([0] * 3), Reservoir(40), [Demand("town", 24), farms])
    assert out.release_hm3.values == pytest.approx([12, 12, 7])
    assert out.monthly_shortfall_hm3.values[:, 2] == pytest.approx([0, 5])


def test_a_range_gives_the_first_dose_that_works_even_if_larger_ones_do_not():
    doses = SizeRange(lambda dose: Policy(extra_capacity_hm3=dose), 100)
    assert doses.least_dose(lambda policy: 12.34 < policy.extra_capacity_hm3 < 40) == 12.4
    assert doses.least_dose(lambda policy: False) is None
    assert on_the_front([1, 2, 3], [3, 1, 2]) == [True, True, False]


def test_a_stress_point_is_a_what_if_and_its_break_is_where_the_target_turns(kemer):
    target = '[[target]]\npurpose = "irrigation"\nat_least = 0.62'
    stress_test = "[stress_test]\ntemp_change_c = [0, 2]"
    results = climres.assess(append(kemer, f"{target}\n{stress_test}"))
    broken = results.tables["breaking_points"].precip_change_pct[1]
    assert stated(results, "missed_once", stress=2, change=broken)
    results.write(kemer.parent / "out")
    edit(kemer, stress_test, "")
    for name, change in {"grid": -10, "holds": broken + 0.1, "fails": broken - 0.1}.items():
        append(kemer, f'[[climate.what_if]]\nname = "{name}"')
        append(kemer, f"temp_change_c = 2\nprecip_change_pct = {change}")
    plain = (
        climres.assess(kemer).indices.sel(policy="standard", purpose="irrigation").to_dataframe()
    )
    assert plain.volume_reliability["fails"] < 0.62 < plain.volume_reliability["holds"]
    surface = results.tables["stress_test"].set_index(
        ["temp_change_c", "precip_change_pct", "purpose"]
    )
    for point, scenario in (((0, 0), "baseline"), ((2, -10), "grid")):
        row = surface.loc[(*point, "irrigation")]
        np.testing.assert_allclose(row, plain.loc[scenario, row.index].astype(float), rtol=1e-12)


@pytest.mark.parametrize(
    ("target", "index", "expected"),
    [
        (
            'purpose = "irrigation"\nat_least = 0.665',
            "volume_reliability",
            {"less_demand", "more_capacity", "lower_minimum"},
        ),
        (
            'purpose = "irrigation"\nindex = "vulnerability"\nat_most = 0.7',
            "vulnerability",
            {"less_demand", "hedging"},
        ),
    ],
)
def test_a_reported_option_meets_its_target_as_a_policy_and_a_smaller_dose_does_not(
    kemer, target, index, expected
):
    with_one_future(kemer)
    ensemble = '[uncertainty]\ngenerator = "reshuffle"\ntraces = 40'  # the targets are set for it
    plain = append(kemer, f"[[target]]\n{target}\n{ensemble}").read_text("utf-8")
    results = climres.assess(
        append(kemer, "[economics]\nbenefit_per_hm3 = { irrigation = 1 }\n[adaptation]")
    )
    assert findings(results, "target")
    assert "target" in results.summary.splitlines()[1]  # the verdict
    assert results.write(kemer.parent / "out").with_name("policies.toml").exists()
    options = (
        results.tables["options"]
        .query("scenario == 'B2-2030' and purpose == 'irrigation'")
        .set_index("option")
    )
    assert set(options.index[options.meets_target]) >= expected

    write(kemer, plain)
    for name, row in options.loc[sorted(expected)].iterrows():
        smaller = {
            "less_demand": f"scale = {{ irrigation = {1 - (row.dose - 0.1) / 100} }}",
            "more_capacity": f"extra_capacity_hm3 = {row.dose - 1}",
            "lower_minimum": f"min_storage_hm3 = {57.6 - row.dose + 0.1}",
        }
        if name == "hedging":
            trigger = np.array(tomllib.loads(row.setting)["hedging"]["irrigation"]["trigger_hm3"])
            lower = (57.6 + (trigger - 57.6) * (row.dose - 0.1) / row.dose).tolist()
            smaller[name] = (
                f"hedging.irrigation = {{ trigger_hm3 = {lower}, ration = {row.ration} }}"
            )
        append(kemer, f'[[policy]]\nname = "{name}"\n{row.setting}')
        append(kemer, f'[[policy]]\nname = "less {name}"\n{smaller[name]}')
    tables = climres.assess(kemer).tables
    labels = ["scenario", "purpose", "index", "policy"]
    own = ("B2-2030", "irrigation", index)
    median = tables["uncertainty"].set_index(labels).sort_index().p50[own]
    chance = tables["targets"].set_index(labels).sort_index().chance[own]
    for name in expected:
        assert median[name] == pytest.approx(options[index][name], rel=1e-12)
        assert chance[f"less {name}"] < 0.5 <= chance[name]


def test_a_cut_is_shown_beside_what_it_delivers_and_on_unseen_traces(kemer):
    results = climres.assess(
        append(
            kemer,
            '[uncertainty]\ntraces = 15\n[adaptation]\noptions = ["less_demand", "lower_minimum"]',
        )
    )
    rows = (
        results.tables["options"]
        .query("scenario == 'A2-2050' and purpose == 'irrigation'")
        .set_index("option")
    )
    cut, idle = rows.loc["less_demand"], rows.loc["none"]
    assert rows.meets_target.to_dict() == {
        "none": False,
        "less_demand": True,
        "lower_minimum": False,
    }
    assert cut.original_volume_reliability == pytest.approx(cut.delivered_hm3 / 9800)
    assert cut.delivered_hm3 < idle.delivered_hm3
    assert cut.unseen_volume_reliability != cut.volume_reliability
    regret = results.tables["regret"]
    assert regret.groupby("scenario").regret.min().eq(0).all()
    assert regret.query("designed_for == 'A2-2050'").meets_target.all()


def test_a_flood_target_is_met_by_drawing_down(kemer):
    with_one_future(kemer)
    text = '[[target]]\npurpose = "flood"\nindex = "time_reliability"\nat_least = 0.95\n'
    text += "[uncertainty]\ntraces = 10\n"
    results = climres.assess(
        append(kemer, text + '[adaptation]\noptions = ["flood_reserve", "flood_reserve_draw_down"]')
    )
    rows = (
        results.tables["options"].query("scenario == 'baseline'").set_index(["option", "purpose"])
    )
    assert rows.meets_target["flood_reserve_draw_down", "flood"]
    assert (
        rows.volume_reliability["flood_reserve_draw_down", "irrigation"]
        < rows.volume_reliability["none", "irrigation"]
    )
    results.write(kemer.parent / "out")


def test_a_cut_pass_through_demand_still_gets_what_the_others_release(kemer):
    with_one_future(kemer)
    text = '[[target]]\npurpose = "energy"\nat_least = 0.9\n[uncertainty]\nresample = false\n'
    results = climres.assess(
        append(kemer, text + '[adaptation]\ndemand = "energy"\noptions = "less_demand"')
    )
    rows = results.tables["options"].query("scenario == 'baseline' and purpose == 'energy'")
    cut = rows.set_index("option").loc["less_demand"]
    append(kemer, f'[[policy]]\nname = "cut"\n{cut.setting}')
    run = climres.assess(kemer).dataset.sel(scenario="baseline", purpose="energy")
    wanted = run.monthly_demand_hm3.sel(policy="standard")
    served = np.minimum(run.release_hm3.sel(policy="cut"), wanted).sum() / wanted.sum()
    assert cut.dose > 0
    assert cut.original_volume_reliability == pytest.approx(served.item())


def test_a_narrow_window_between_two_targets_is_found_and_most_raises_a_limit():
    doses = SizeRange(lambda dose: Policy(extra_capacity_hm3=dose), 100)
    assert doses.least_dose(lambda policy: 13 <= policy.extra_capacity_hm3 < 14, [13]) == 13
    lake = Reservoir(1, {"2000-10": 0.2, "2005-10": 0.5})
    inflow, town = monthly(([20] * 6 + [0] * 6) * 10), Demand("town", 120)
    options = climres.find_options(
        inflow,
        lake,
        town,
        targets=climres.Target("town", level=1),
        most={"more_capacity": 1000},
    )["options"].set_index("option")
    assert options.dose["more_capacity"] == 60  # for the six dry months
    assert options.setting["lower_minimum"] == "min_storage_hm3 = 0.0"


def test_the_junior_demand_gives_way_and_the_finding_holds_in_every_future(kemer):
    edit(
        kemer,
        '[[demand]]\nname = "irrigation"',
        '[[demand]]\nname = "town"\nannual_hm3 = 60\n[[demand]]\nname = "irrigation"',
    )
    edit(kemer, "horizons = [2030, 2050]", "horizons = [2030]")  # by 2050 no cut is enough
    append(
        kemer,
        '[[target]]\npurpose = "town"\nindex = "time_reliability"\n[uncertainty]\ntraces = 10',
    )
    results = climres.assess(append(kemer, '[adaptation]\noptions = "less_demand"'))
    dose = results.tables["options"].dose.max()
    assert has(
        findings(results, "options"),
        f"In every future, the target is met by {dose:g}% less demand for irrigation",
    )
    assert stated(results, "purpose_gets_less", purpose="irrigation")
    assert not stated(results, "cut_lowers_the_bar")


def test_an_energy_target_is_met_by_the_capacity_that_is_reported(kemer):
    target = '[[target]]\npurpose = "energy"\nindex = "firm_energy_gwh_per_year"\nat_least = 78\n'
    with_one_future(kemer)
    append(
        kemer, target + '[uncertainty]\nresample = false\n[adaptation]\noptions = "more_capacity"'
    )
    results = climres.assess(kemer)
    assert stated(results, "missed_without_adapting")
    dose = results.tables["options"].query("scenario == 'B2-2030'").dose.max()
    for name, size in (("enough", dose), ("less", 0.97 * dose)):
        append(kemer, f'[[policy]]\nname = "{name}"\nextra_capacity_hm3 = {size}')
    energy = climres.assess(kemer).indices.firm_energy_gwh_per_year.sel(
        scenario="B2-2030", purpose="energy"
    )
    assert energy.sel(policy="less") < 78 <= energy.sel(policy="enough")
    with refused("missing_key", match="needs hydropower"):
        climres.assess(edit(kemer, "hydropower =", "# hydropower ="))
