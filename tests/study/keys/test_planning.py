"""Every key of the measures and the timeline acts, is named, or is refused."""

from tests.features.options.studies import MEASURES, PLAIN, PLANNED
from tests.study.keys import test_rules
from tests.study.keys.studies import changed, check_acts, check_refused, check_unused, each, varied

QUICK = {"uncertainty": {"resample": False}, "climate.what_if": PLAIN["climate"]["what_if"][1:2]}
TIMED = varied(PLANNED, QUICK | {"timeline.every_years": 40})
PRICED = changed(TIMED, "timeline", None)
TWO = varied(PRICED, {"option": [MEASURES[2], MEASURES[3]], "target.at_least": 0.999})
ONE = changed(PRICED, "option", MEASURES[1:2])
SYSTEM = test_rules.as_a_system(test_rules.POLICY)

ACT = [
    (TWO, "option.capital_cost", 300),
    (TWO, "option.yearly_cost", 3),
    (TWO, "option.life_years", 20),
    (TWO, "option.excludes", "meters"),
    (TWO, "option.new_supply_hm3", {"town": 50}),
    (TWO, "adaptation.combine", False),
    (changed(TIMED, "option", MEASURES[1:2]), "option.lead_years", 5),
    (TIMED, "timeline.every_years", 30),
    (TIMED, "timeline.this_year", 2000),
    *(
        (changed(SYSTEM, "policy.at", {"dam": {}}), f"policy.at.dam.{key}", 1)
        for key in ("min_storage_hm3", "extra_capacity_hm3", "minimum_flow_m3s", "seepage_pct")
    ),
]
"""An `[[option]]` takes a policy's keys too, through the same code."""

UNUSED = [
    (TWO, "option.lead_years", 5, "there is no [timeline]"),
    (TWO, "option[2].life_years", 5, "no capital_cost"),
    (ONE, "adaptation.combine", False, "two things with a cost"),
    (varied(PLAIN, QUICK | {"timeline": {}}), "timeline.this_year", 2000, "no [[option]]"),
    (varied(PLAIN, QUICK), "report.currency", "EUR", "no cost or price"),
]

MANY = [MEASURES[0] | {"name": f"wells {number}"} for number in range(20)]
REFUSED = [
    (
        TWO,
        "option[2].yearly_cost",
        None,
        "missing_key",
        "'meters': it has no cost.*yearly_cost = 0",
    ),
    (TWO, "option.life_years", None, "missing_key", "capital_cost needs life_years"),
    (TWO, "option.capital_cost", -1, "out_of_range", "must be at least 0"),
    (ONE, "option.new_supply_hm3", None, "missing_key", "it changes nothing"),
    (TWO, "option.new_supply_hm3", {"city": 5}, "unknown_name", "unknown demand 'city'"),
    (TWO, "option.name", "meters", "repeated_name", "that name is taken"),
    (TWO, "option.excludes", "metres", "unknown_name", "Did you mean 'meters'"),
    (TWO, "option", MANY, "too_large", "too large: 1,048,576 packages in 2 scenarios"),
    (TIMED, "option", MANY[:11], "too_large", "11 options make 2,048 sets"),
    (
        TIMED,
        "option.lead_years",
        80,
        "lead_time_too_long",
        "not serve before 2072, beyond the last horizon, 2060",
    ),
    (TIMED, "timeline.this_year", 2070, "out_of_range", "outside the years 1986 to 2060"),
    (TIMED, "climate.what_if.horizon", None, "no_horizon", "no future has a horizon"),
    (
        TIMED,
        "climate.what_if.horizon",
        1985,
        "horizon_too_early",
        "not after 1986, the middle of the record",
    ),
    (
        test_rules.POLICY,
        "policy.at",
        {"dam": {"seepage_pct": 1}},
        "needs_a_system",
        "nodes of a .system.",
    ),
    (SYSTEM, "policy.at", {"dan": {"seepage_pct": 1}}, "unknown_name", "unknown reservoir 'dan'"),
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
