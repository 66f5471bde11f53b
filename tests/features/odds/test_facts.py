from tests.combinations.studies import assess
from tests.confirming import confirm_each_code
from tests.features.options.studies import AIM, DRYING, PLAIN
from tests.study.keys.studies import varied

WETTER = [{"name": f"{pct}% more", "flow_change_pct": pct} for pct in (50, 80)]
NO_FLOODS = {"purpose": "flood", "index": "mission_reliability", "at_least": 0.5}
CHANGES = [
    {"uncertainty.traces": 20},
    {"climate.what_if": DRYING[:1]},
    {"climate.what_if": WETTER, "target": [AIM | {"at_least": 0.5}]},
    {
        "reservoir.flood_reserve_hm3": 10,
        "indices.flood_threshold_hm3": 1e4,
        "climate": None,
        "target": [NO_FLOODS],
    },
]


def test_every_fact_on_the_odds_agrees_with_the_files():
    confirm_each_code(__file__, (assess(varied(PLAIN, changes)) for changes in CHANGES))
