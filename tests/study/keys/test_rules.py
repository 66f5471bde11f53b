"""Every key of the operating rules acts, is named, or is refused: alone and in a system."""

from tests.study.keys.studies import (
    DAM,
    TOWN,
    changed,
    check_acts,
    check_refused,
    check_unused,
    each,
    varied,
)

LEVELS = changed(DAM, "reservoir.geometry", "lake.csv")  # 60 hm³ stand at 122.7 m
BY_LEVEL = varied(LEVELS, {"reservoir.capacity_hm3": None, "reservoir.full_level_m": 122})
ASSUMED = varied(DAM, {"reservoir.full_area_km2": 5, "reservoir.evaporation_mm": 90})
TAILWATER = {"flow_m3s": [0, 30], "level_m": [90, 95]}
PLANT = changed(LEVELS, "reservoir.hydropower", {"tailwater_curve": TAILWATER})
BY_FLOW = {"flow_m3s": [5, 20], "efficiency": [0.7, 0.9]}
BY_HEAD = {"head_m": [10, 30], "efficiency": [0.7, 0.9]}
FLOW_CURVE = changed(PLANT, "reservoir.hydropower.efficiency_curve", BY_FLOW)
HEAD_CURVE = changed(PLANT, "reservoir.hydropower.efficiency_curve", BY_HEAD)
SERIES = changed(DAM, "demand", [{"name": "town", "series": "less.csv"}])
FIELDS = changed(DAM, "demand", [{"name": "town", "area_ha": 30_000, "duty_mm": 1000}])
ENERGY = changed(PLANT, "demand", [{"name": "town", "annual_gwh": 20}])
STAGE = {"name": "ban", "trigger_hm3": 30, "ration": {"town": 0.8}, "once_in_years": 2}
LEVEL_STAGE = {"name": "ban", "trigger_level_m": 115, "ration": {"town": 0.8}}
STAGED = changed(DAM, "stage", [STAGE])
POLICY = changed(LEVELS, "policy", [{"name": "other"}])
LATER = {"climate.what_if": [{"name": "later", "flow_change_pct": 0, "horizon": 2050}]}


def as_a_system(study):
    """The same reservoir as the one node of a system."""
    study = dict(study)
    node, demands = study.pop("reservoir") | {"name": "dam"}, study.pop("demand")
    return study | {"system": {"node": [node], "demand": [d | {"node": "dam"} for d in demands]}}


IN_BOTH = [
    (BY_LEVEL, "reservoir.full_level_m", 125),
    (LEVELS, "reservoir.min_level_m", 110),
    (LEVELS, "reservoir.initial_level_m", 110),
    (ASSUMED, "reservoir.full_area_km2", 8),
    (LEVELS, "reservoir.evaporation", "pan.csv"),
    (DAM, "reservoir.seepage_pct", 1),
    (DAM, "reservoir.minimum_flow_m3s", 1),
    (DAM, "reservoir.flood_curve_hm3", 40),
    (LEVELS, "reservoir.flood_level_m", 118),
    (changed(DAM, "reservoir.capacity_hm3", 140), "reservoir.flood_curve", "storage.csv"),
    (PLANT, "reservoir.hydropower.tailwater_curve.flow_m3s", [0, 15]),
    (PLANT, "reservoir.hydropower.tailwater_curve.level_m", [90, 99]),
    (FLOW_CURVE, "reservoir.hydropower.efficiency_curve.flow_m3s", [5, 12]),
    (FLOW_CURVE, "reservoir.hydropower.efficiency_curve.efficiency", [0.6, 0.9]),
    (HEAD_CURVE, "reservoir.hydropower.efficiency_curve.head_m", [10, 40]),
    (SERIES, "demand.series", "flow.csv"),
    (FIELDS, "demand.area_ha", 35_000),
    (FIELDS, "demand.duty_mm", 1100),
    (ENERGY, "demand.annual_gwh", 25),
]
RIVER = {
    "system": {
        "node": [
            {"name": "dam", "to": "weir", "geometry": "lake.csv", **DAM["reservoir"]},
            {"name": "weir", "to": "mouth"},
            {"name": "mouth"},
        ],
        "demand": [TOWN | {"node": "dam"}, {"name": "farms", "node": "weir", "annual_hm3": 90}],
    }
}
RANKED = varied(RIVER, {"system.demand.priority": 1, "system.demand[2].priority": 2})
RETURNING = changed(RIVER, "system.demand.return_share", 0.2)
STAGE_KEYS = [
    (STAGE, "trigger_hm3", 45),
    (LEVEL_STAGE, "trigger_level_m", 120),
    (STAGE, "ration", {"town": 0.6}),
    (STAGE, "once_in_years", 4),
]

ACT = [
    *IN_BOTH,
    *(
        (
            as_a_system(study),
            key.replace("reservoir.", "system.node.").replace("demand.", "system.demand."),
            value,
        )
        for study, key, value in IN_BOTH
    ),
    *((changed(LEVELS, "stage", [stage]), f"stage.{key}", v) for stage, key, v in STAGE_KEYS),
    *((changed(POLICY, "policy.stage", [s]), f"policy.stage.{key}", v) for s, key, v in STAGE_KEYS),
    (POLICY, "policy.new_supply_hm3", {"town": 30}),
    (POLICY, "policy.min_level_m", 110),
    (POLICY, "policy.minimum_flow_m3s", 1),
    (POLICY, "policy.seepage_pct", 1),
    (as_a_system(POLICY), "policy.licence_hm3", {"town": 200}),
    (varied(ENERGY, LATER), "future.annual_gwh", {"town": {2050: 25}}),
    (RIVER, "system.node.upper_level_m", 118),
    (changed(RIVER, "system.node.ration", 0.5), "system.node.lower_level_m", 118),
    (RANKED, "system.demand.priority", 2),
    (RIVER, "system.demand.licence_hm3", 200),
    (RIVER, "system.demand.return_share", 0.2),
    (RETURNING, "system.demand.return_to", "mouth"),
]

UNUSED = [
    (DAM, "reservoir.full_area_km2", 5, "evaporation and rain"),
    (as_a_system(DAM), "system.node.full_area_km2", 5, "evaporation and rain"),
    (RIVER, "system.demand.return_to", "mouth", "no return_share"),
]

DEEPER = {"name": "worse", "trigger_hm3": [20] * 6 + [35] + [20] * 5, "ration": {"town": 0.5}}
REFUSED = [
    (
        STAGED,
        "stage",
        [STAGE, DEEPER],
        "crossing_triggers",
        "triggers cross: in July, that of 'worse' .35",
    ),
    (STAGED, "stage", [STAGE, STAGE], "repeated_name", "two stages are named 'ban'"),
    (STAGED, "stage.ration", {"twon": 0.8}, "unknown_name", "Did you mean 'town'"),
    (STAGED, "stage.ration", {"town": 80}, "out_of_range", "a share, such as 0.9"),
    (
        STAGED,
        "stage.trigger_level_m",
        115,
        "conflicting_keys",
        "trigger_hm3 and trigger_level_m say the same",
    ),
    (STAGED, "stage.trigger_hm3", None, "missing_key", "'trigger_hm3' is missing"),
    (
        LEVELS,
        "reservoir.min_level_m",
        95,
        "level_outside_survey",
        "95 m is outside the survey.* from 100( m)? to 160",
    ),
    (
        LEVELS,
        "reservoir.full_level_m",
        120,
        "conflicting_keys",
        "capacity_hm3 and full_level_m say the same",
    ),
    (DAM, "reservoir.min_level_m", 110, "needs_survey", "min_level_m needs a geometry"),
    (DAM, "reservoir.capacity_hm3", None, "missing_key", "'capacity_hm3' is missing"),
    (
        LEVELS,
        "reservoir.full_area_km2",
        5,
        "conflicting_keys",
        "geometry and full_area_km2 say the same",
    ),
    (DAM, "reservoir.flood_curve_hm3", 90, "flood_curve_above_capacity", "above the capacity"),
    (
        SERIES,
        "demand.series",
        "gap.csv",
        "gap_in_record",
        r"no value in 1 month \(1985-01\).*fill_gaps",
    ),
    (
        SERIES,
        "demand.series",
        "days.csv",
        "short_record",
        "of the inflow's record. Extend it, or set period",
    ),
    (SERIES, "demand.annual_hm3", 10, "conflicting_keys", "annual_hm3 and series each give it"),
    (FIELDS, "demand.duty_mm", None, "missing_key", "area_ha and duty_mm go together"),
    (
        ENERGY,
        "reservoir.hydropower",
        None,
        "missing_key",
        "annual_gwh needs a reservoir with hydropower",
    ),
    (
        varied(ENERGY, LATER),
        "future.annual_hm3",
        {"town": 300},
        "conflicting_keys",
        "give its future in annual_gwh",
    ),
    (
        PLANT,
        "reservoir.hydropower.tailwater_curve.flow_m3s",
        [30, 0],
        "points_out_of_order",
        "must rise",
    ),
    (
        FLOW_CURVE,
        "reservoir.hydropower.efficiency_curve.efficiency",
        [70, 90],
        "out_of_range",
        "between 0.01 and 1",
    ),
    (
        POLICY,
        "policy.licence_hm3",
        {"town": 200},
        "needs_a_system",
        "for the demands of a .system.",
    ),
    (RIVER, "system.demand.priority", 1, "missing_key", "every demand a priority, or none: farms"),
    (
        RETURNING,
        "system.demand.return_to",
        "dam",
        "misplaced_return_flow",
        "a node below 'dam'. Set return_to to 'weir' or",
    ),
    (RIVER, "system.node[2].seepage_pct", 1, "missing_key", "seepage_pct is for a reservoir"),
]


@each(ACT)
def test_a_key_changes_a_result(case):
    check_acts(*case)


@each(UNUSED)
def test_a_key_that_cannot_act_is_named(case):
    check_unused(*case)


@each(REFUSED)
def test_a_key_that_cannot_apply_is_refused(case):
    check_refused(*case)
