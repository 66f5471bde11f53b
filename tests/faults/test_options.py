"""An option is held to the study's targets, acts where it helps, and "cheapest" is the least."""

import pandas as pd
import pytest

import climres
from tests.confirming import stated
from tests.faults.test_definitions import as_a_system
from tests.support import append, edit, has, write

OWN_STAGE = '[[option.stage]]\nname = "ban"\ntrigger_hm3 = 60\nration = { town = 0.9 }\n'


def cheapest(results):
    return results.tables["packages"].query("scenario == 'all' and cheapest").iloc[0]


@pytest.mark.parametrize(
    "stages",
    [
        OWN_STAGE,
        OWN_STAGE.replace('"ban"', '"savings"'),
        OWN_STAGE + "once_in_years = 1\n",
        OWN_STAGE.replace('"ban"', '"appeal"').replace("0.9", "0.99"),
        "stage = []\n",
    ],
)
def test_an_option_keeps_the_studys_level_of_service(fault, stages):
    study = edit(fault("option-drops-level-of-service") / "study.toml", OWN_STAGE, stages)
    results = climres.assess(study)
    assert stated(results, "cheapest_plan", plan="reuse", aim=2)
    assert not results.tables["packages"].query("package == 'earlier ban'").meets_target.any()


def test_so_does_an_option_of_a_system_and_a_policy(fault):
    study = fault("option-drops-level-of-service") / "study.toml"
    append(study, '[[policy]]\nname = "sooner"\n' + OWN_STAGE.replace("option", "policy"))
    results = climres.assess(as_a_system(edit(study, "traces = 40", "traces = 10")))
    assert cheapest(results).package == "reuse"
    odds = results.tables["targets"].query("scenario == 'baseline'")
    chances = odds[odds["index"] == "restriction_ratio"].set_index("policy").chance
    assert chances["sooner"] < chances["standard"]


def test_options_act_above_the_demand_that_fails(fault):
    results = climres.assess(fault("options-tried-at-wrong-node") / "study.toml")
    options = results.tables["options"].query("purpose == 'town'").set_index("option")
    tried = options.loc[["more_capacity", "less_demand"]]
    assert tried.acts_on.tolist() == ["upper", "town"]
    assert tried.dose.tolist() == pytest.approx([10.2, 9.2])
    assert "10.2 hm³ more capacity at upper, or by 9.2% less demand for town" in results.summary


def test_where_nothing_is_needed_the_lake_above_the_target_is_tried(fault):
    study = fault("options-tried-at-wrong-node") / "study.toml"
    edit(study, "traces = 100", "resample = false")
    results = climres.assess(edit(study, "at_least = 0.98", "at_least = 0.1"))
    assert set(results.tables["options"].query("option == 'more_capacity'").acts_on) == {"upper"}


def test_a_stated_place_that_cannot_help_is_named(fault):
    study = fault("options-tried-at-wrong-node") / "study.toml"
    edit(study, "[adaptation]", '[adaptation]\nnode = "lower"\ndemand = "farms"')
    results = climres.assess(edit(study, "traces = 100", "traces = 10"))
    assert has(results.warnings, "node is 'lower', but more capacity there does nothing")
    assert has(results.warnings, "demand is 'farms', but less demand there does nothing")
    assert "more capacity at lower or less demand for farms" in results.summary


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_cheapest_package_costs_no_more_than_any_remedy_that_is_shown(fault, seed):
    study = fault("cheapest-hedging-not-cheapest") / "study.toml"
    results = climres.assess(write(study, f"seed = {seed}\n" + study.read_text()))
    tables, plan = results.tables, cheapest(results)
    packages = tables["packages"].query("scenario == 'all'")
    assert plan.cost_per_year == packages.query("meets_target").cost_per_year.min()
    remedy = tables["options"].query("scenario == 'dry-2050' and option == 'hedging'").iloc[0]
    assert (
        remedy.dose <= tables["hedging"].query("scenario == 'dry-2050' and meets_target").dose.min()
    )
    on_the_search_traces = packages.query("meets_on_search_traces").cost_per_year.min()
    assert on_the_search_traces <= remedy.cost_per_year
    assert plan.cost_per_year < 2 * remedy.cost_per_year
    if seed == 1:
        assert "rationing town to 35% of demand when storage is below 8.44 hm³" in results.summary


@pytest.mark.parametrize("better", ["desal", "wells"])
def test_of_two_plans_that_cost_the_same_the_better_is_taken(fault, better):
    results = climres.assess(edit(fault("tie-names-worse-plan") / "study.toml", "desal", better))
    assert (cheapest(results).package, cheapest(results).on_front) == (better, True)
    assert stated(results, "cheapest_plan", plan=better)
    assert stated(results, "plans_at_the_same_cost", plans=["reuse"])
    assert results.tables["pathway"].option.tolist() == [better]


@pytest.mark.parametrize("name", ["study", "out-of-reach"])
def test_a_trigger_that_never_acts_is_called_never_restricting(fault, name):
    folder = fault("hedging-means-no-hedging")
    results = climres.assess(folder / f"{name}.toml")
    (section,) = (s for s in results._report.sections if "options" in [f.code for f in s.findings])
    cells = [cell for block in section.blocks for row in getattr(block, "rows", ()) for cell in row]
    assert "moving the drought triggers (never restricting)" in cells
    assert not has([*cells, *section.findings, results.summary], "[Hh]edging|of the way")
    if name == "study":
        storages = [60.0]
        for inflow_hm3 in pd.read_csv(folder / "inflow.csv").iloc[:, 1]:
            storages.append(min(storages[-1] + inflow_hm3 - 100 / 12, 60))
        (lowest,) = stated(results, "lowest_storage_with_lower_triggers")
        assert lowest["storage"] == pytest.approx(min(storages))
        for words in ("trigger to 5.22 hm³ for ban", "never restricting", "as low as 5.22 hm³"):
            assert words in results.summary


def test_a_plan_that_fails_only_on_the_second_set_says_so_and_is_not_said_to_hold(fault):
    results = climres.assess(fault("no-package-but-holds") / "study.toml")
    (nearest,) = stated(results, "nearest_plan_fails_unseen", plan="lower intake + reuse")
    assert nearest["chance"] == 19 / 40
    assert "a chance of only 48% on a second set" in results.summary
    assert "holds through" not in results.summary
