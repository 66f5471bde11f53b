from tests.combinations.studies import assess
from tests.confirming import confirm_each_code
from tests.features.options.studies import AIM, DRYING, MEASURES, PLAIN
from tests.study.keys.studies import varied

WELLS, TRANSFER, DAM, METERS = MEASURES
TWO_DEMANDS = [{"name": "town", "annual_hm3": 200}, {"name": "farms", "annual_hm3": 80}]
CUTS = {"name": "cuts", "scale": {"town": 0.7, "farms": 0.5}, "minimum_flow_m3s": 0}
WETTER = {"name": "wet", "flow_change_pct": 40}
NO_FLOODS = {"purpose": "flood", "index": "time_reliability", "at_least": 0.2}
ONE_RUN = {"uncertainty": {"resample": False}}
SEARCH = {"adaptation.options": "new_supply"}
JUST_ENOUGH = SEARCH | {"seed": 2, "climate.what_if": [DRYING[1]]}
CHANGES = [
    # met everywhere; and missed, with nothing to try
    ONE_RUN | SEARCH | {"climate.what_if": [WETTER], "target.at_least": 0.5},
    ONE_RUN | {"adaptation.options": "less_demand", "demand.protected": True},
    # a junior demand that gets nothing in a drought, so the new supply must be all of it
    ONE_RUN
    | SEARCH
    | {
        "climate": None,
        "demand": [TWO_DEMANDS[0] | {"annual_hm3": 900}, TWO_DEMANDS[1]],
        "target": [{"purpose": "farms", "at_least": 1}],
    },
    # single options, of which some are in vain
    {
        "adaptation.options": ["less_demand", "flood_reserve", "more_capacity"],
        "adaptation.most": {"more_capacity": 1},
        "reservoir.flood_reserve_hm3": 20,
        "seed": 2,
        "units": "us",
    },
    # triggers so low that they never act
    ONE_RUN
    | {
        "adaptation.options": "hedging",
        "climate": None,
        "demand.annual_hm3": 200,
        "stage": [{"name": "ban", "trigger_hm3": 58, "ration": {"town": 0.7}}],
        "target.at_least": 1,
    },
    # a tie, with prices
    SEARCH
    | {
        "option": [TRANSFER | {"name": name, "lead_years": 20} for name in ("pipe", "desal")],
        "economics.benefit_per_hm3": {"town": 1},
    },
    # a plan that gives up water, of which some has a price
    SEARCH
    | {
        "demand": TWO_DEMANDS,
        "reservoir.minimum_flow_m3s": 1,
        "option": [CUTS | {"yearly_cost": 1}],
        "economics.benefit_per_hm3": {"town": 1},
        "target": [AIM, AIM | {"purpose": "farms", "at_least": 0.5}],
    },
    # no plan for the driest future
    SEARCH | {"option": [WELLS, METERS]},
    # what a dry future needs does harm in the baseline
    ONE_RUN
    | SEARCH
    | {
        "climate.what_if": [DRYING[1]],
        "reservoir.flood_reserve_hm3": 20,
        "target": [AIM, NO_FLOODS],
        "option": [TRANSFER],
    },
]


def just_enough(*measures):
    """A study whose target is just what the transfer gives on the runs of the search."""
    study = varied(PLAIN, JUST_ENOUGH | {"option": list(measures)})
    rows = assess(study).tables["packages"].query("scenario == 'all' and package == 'a transfer'")
    return varied(study, {"target.at_least": rows["target_value"].item() - 1e-9})


def test_every_fact_on_the_options_agrees_with_the_files():
    studies = [varied(PLAIN, changes) for changes in CHANGES]
    studies += [just_enough(TRANSFER), just_enough(TRANSFER, METERS)]
    confirm_each_code(__file__, map(assess, studies))
